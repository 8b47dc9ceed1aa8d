"""Waypoint files, as ROS users and GPS receivers write them."""
import math

import pytest

from botohe_planner import InputFile, load_mission
from support.checks import refusal
from support.geodata import feature, geojson, INPUTS, kml, LINE, place, says, SITE

LEFT = math.pi / 2


def poses(site, targets, **options):
    """Return the x, y and yaw of each target that a file adds."""
    mission, own = load_mission(site, targets=targets, **options), load_mission(site).node
    return [pytest.approx((*node.position[:2], node.yaw), abs=0.01) for node in mission.nodes
            if node.reward and node.id not in own]


@pytest.mark.parametrize(('site', 'name', 'expected'), [
    (LINE, 'waypoints_rviz.yaml', [(20, 1, 0), (60, -1, LEFT)]),
    (LINE, 'waypoints_list.yaml', [(20, 1, 0), (60, -1, LEFT)]),
    (LINE, 'waypoints_pose.csv', [(20, 1, 3.14)]),
    (SITE, 'waypoints_gps.yaml', [(7.56, 111.18, 0)]),
    (SITE, 'waypoints.gpx', [(7.56, 111.18, None)])])
def test_the_files_of_common_tools(site, name, expected):
    assert poses(site, INPUTS / name) == expected


@pytest.mark.parametrize('text', [
    'header: {frame_id: map}\nposes:\n- position: {x: 20, y: 1, z: 90}\n'
    '  orientation: {x: 0, y: 0, z: 0.7071, w: 0.7071}',
    '- header: {stamp: {sec: 1}, frame_id: /map}\n'
    '  pose: {position: {x: 20, y: 1}, orientation: {z: 1, w: 1}}',
    'waypoints: {a: {pose: [20, 1, 0], orientation: [0, 0, 0.7071, 0.7071]}}',
    'goals: [{position: [20, 1, 0], orientation: [0.7071, 0, 0, 0.7071]}]',
    'waypoints: [{name: a, pose: {x: 20, y: 1, yaw: 1.5708}, tolerance: 1}]',
    'waypoints: [{point: {x: 20, y: 1, th: 1.5708}}]', 'lobby: {x: 20, y: 1, theta: 1.5708}',
    'waypoints: [{a: {X: 20, Y: 1, yaw_deg: 90}}]', 'wp0: [20, 1, 0, 0, 0, 0.7071, 0.7071]',
    'node: {ros__parameters: {waypoints_x: [20.0], waypoints_y: [1.0], waypoints_yaw: [1.5708]}}',
    'start: {x: 0, y: 0}\nwaypoints: {frame_id: map, poses: [{x: 20, y: 1, yaw: 1.5708}]}',
    'x,y,z,qx,qy,qz,qw\n20,1,0,0,0,0.7071,0.7071',
    'pose.position.x,pose.position.y,pose.orientation.z,pose.orientation.w\n20,1,1,1'])
def test_one_pose_in_many_layouts(write, text):
    assert poses(LINE, write(text)) == [(20, 1, LEFT)]


@pytest.mark.parametrize(('text', 'yaw'), [
    ('waypoints: {a: {pose: [20, 1, 0], orientation: [0, 0, 0, 1]}}', math.pi),
    ('waypoints: {a: {position: [20, 1, 0], orientation: [0, 0, 0, 1]}}', 0)])
def test_a_quaternion_that_fits_both_orders_goes_by_the_layout(write, text, yaw):
    assert poses(LINE, write(text)) == [(20, 1, yaw)]


def test_a_third_number_that_could_be_a_height_or_an_angle_is_not_guessed(write):
    mission = load_mission(LINE, targets=write('site_waypoints: {a: [20, 1, 1.57], b: [30, 2]}'))
    assert (place(mission, 'a'), mission.node['a'].yaw) == ((20, 1), None)
    assert says(mission, 'read only x and y')


@pytest.mark.parametrize(('text', 'cause'), [
    ('waypoints: [20, 1, 0, 60, -1, 0]', 'how many make a place'),
    ('x: [1, 2, 3]\ny: [1, 2]', 'differ in length'),
    ('day: [{x: 1, y: 1}]\nnight: [{x: 2, y: 1}]', "'day', 'night'"),
    ('waypoints: [{x: 1, y: 1, rewrd: 5}]', "did you mean 'reward'"),
    ('- {x: 1, y: 1, colour: red}', "unknown key 'colour'"),
    ('waypoints: [{x: 1, y: 1}, {x: 2}]', 'y is missing'),
    ('waypoints: [{x: 1, y: 1}, oops]', "'oops'"), ('speed: 3', 'holds no targets'),
    ('header: {frame_id: odom}\nposes: [{x: 1, y: 1}]', "the frame 'odom'"),
    ('<gpx><trk><trkseg><trkpt lat="1" lon="1"/></trkseg></trk></gpx>', 'no waypoints'),
    ('<gpx><wpt lat="47,3" lon="8"/></gpx>', 'a position is'), ('<svg/>', 'not KML or GPX'),
    ('<gpx><wpt lat="1" lon="1"></gpx>', 'not valid XML'),
    ('<!DOCTYPE gpx [<!ENTITY e "x">]><gpx>&e;</gpx>', 'entities are not read')])
def test_a_file_that_could_be_misread_is_refused(write, text, cause):
    assert cause in refusal(load_mission, LINE, targets=write(text))


def test_another_frame_can_be_declared_the_same(write):
    path = write('frame_id: world\nposes: [{x: 20, y: 1}]')
    assert poses(LINE, InputFile(path, crs='metres')) == [(20, 1, None)]


def test_kml_pins_keep_their_data_and_are_named_apart(write):
    def pin(lat, more=''):
        return (f'<name>Pin</name>{more}<gx:drawOrder>1</gx:drawOrder>'
                f'<Point><coordinates> 8.5001, {lat},412 </coordinates></Point>')

    mission = load_mission(SITE, targets=write(kml(
        pin(47.301, '<ExtendedData><SchemaData><SimpleData name="Reward">4</SimpleData>'
            '</SchemaData></ExtendedData>'), pin(47.3015),
        '<LineString><coordinates>8,47 9,48</coordinates></LineString>')))
    assert (mission.node['Pin_1'].reward, mission.node['Pin_2'].reward) == (4, 1)
    assert mission.node['Pin_1'].position == pytest.approx((7.56, 111.18, 0), abs=0.01)
    assert says(mission, 'left out 1 feature other than points')


def test_a_gpx_route_counts_only_without_waypoints(write):
    route = '<rte><rtept lat="47.301" lon="8.5001"/></rte>'
    head = '<gpx xmlns="http://www.topografix.com/GPX/1/1">'
    assert poses(SITE, write(f'{head}{route}</gpx>')) == [(7.56, 111.18, None)]
    assert poses(SITE, write(f'{head}<wpt lat="47.3" lon="8.5001"/>{route}</gpx>')) == [
        (7.56, 0, None)]


def test_a_yaw_beside_degrees_is_from_east_and_a_compass_heading_is_not_read(write):
    def pose(text):
        return poses(LINE, write(text), origin=(8.5, 47.3, LEFT))

    assert pose('waypoints: [{latitude: 47.3002, longitude: 8.5, yaw: 0}]') == [(22.24, 0, -LEFT)]
    assert pose(geojson(feature('Point', [8.5, 47.3002], yaw=LEFT, X=1, Y=2))) == [(22.24, 0, 0)]
    assert pose('x,y,yaw\n20,1,0.5') == [(20, 1, 0.5)]
    assert pose('lon,lat,heading\n8.5,47.3002,3') == [(22.24, 0, None)]
