"""Degrees or metres are decided once for each file, and what cannot be decided is refused."""
import json
import math

import networkx
import numpy as np
from PIL import Image
import pyproj
import pytest

from botohe_planner import from_networkx, InputFile, load_mission, save_mission
from botohe_planner.formats.geodesy import to_degrees, to_metres
from botohe_planner.model import Origin
from support.checks import refusal
from support.geodata import (
    box,
    EARTH,
    feature,
    geojson,
    INPUTS,
    kml,
    kml_polygon,
    leg,
    LINE,
    place,
    says,
    SITE,
)

TO_UTM = pyproj.Transformer.from_crs(4326, 32632, always_xy=True).transform
BAND = box(8.499, 47.3005, 8.501, 47.3015)  # 111 m of the way from gate to tank
DRUM = 8.5001, 47.301  # At (7.6, 111.2)


def zone(*rings, crs=None):
    return geojson(feature('Polygon', rings, risk_per_metre=0.01), crs=crs)


def metres_inside(mission, source='gate', target='tank'):
    return -100 * math.log(mission.arc[source, target].survival)


def graphml(crs, start, end):
    nodes = ''.join(f'<node id="{name}"><data key="x">{x}</data><data key="y">{y}</data></node>'
                    for name, (x, y) in zip('ab', (start, end)))
    return (f'<graphml><graph edgedefault="undirected"><data key="crs">{crs}</data>{nodes}'
            '<edge source="a" target="b"/></graph></graphml>')


def gis_graph(start, end, crs=None):
    return geojson(feature('Point', start, id='a'), feature('Point', end, id='b'),
                   feature('LineString', [start, end], source='a', target='b'), crs=crs)


def length(mission):
    return mission.length(mission.arcs[0])


@pytest.mark.parametrize(('site', 'hazards', 'survivals'), [
    ('site_degrees', 'wide_zone.geojson', [0.641, 0.635]),
    ('long_legs_degrees', 'fire_degrees.geojson', [0.469]),
    ('site_degrees', 'polygon_in_degrees.yaml', [0.329, 1]),
    ('site_degrees', 'zones_circles.csv', [0.670, 1])])
def test_zones_in_degrees_give_the_same_risk_before_and_after_convert(
        tmp_path, site, hazards, survivals):
    save_mission(load_mission(INPUTS / f'{site}.geojson'), tmp_path / 'saved.yaml')
    for path in (INPUTS / f'{site}.geojson', tmp_path / 'saved.yaml'):
        mission = load_mission(path, hazards=INPUTS / hazards)
        assert [arc.survival for arc in mission.arcs[::2]] == pytest.approx(survivals, abs=6e-4)


def test_targets_under_x_and_y_are_degrees_beside_a_map_in_degrees():
    mission = load_mission(SITE, targets=INPUTS / 'targets_XY_degrees.csv')
    assert place(mission, 'drum') == pytest.approx((113.4, 233.5), abs=0.1)
    assert place(mission, 'sump') == pytest.approx((219.3, 211.2), abs=0.1)


def found_at(kind, write, x, y, *, site=SITE, header='x,y', crs=None, **options):
    """Lay one point of some kind of overlay over a map, and return where it was put."""
    column = {'targets': 'reward', 'readings': 'risk_per_metre', 'rewards': 'reward',
              'hazards': 'radius,dose_rate', 'keep_out': 'radius'}[kind]
    path = write(f'{header},{column}\n{x},{y}{",2" * len(column.split(","))}', 'overlay.csv')
    mission = load_mission(site, **{kind: InputFile(path, crs=crs)}, **options)
    if kind == 'readings':
        return mission.backdrop.fields[0].readings[0][:2]
    if kind in ('hazards', 'keep_out'):
        return tuple(np.mean(mission.backdrop.zones[0].rings[0], axis=0))
    return next(node.position[:2] for node in mission.nodes if node.reward == 2)


KINDS = ['targets', 'readings', 'hazards', 'keep_out']


@pytest.mark.parametrize('kind', KINDS)
@pytest.mark.parametrize(('point', 'how'), [
    (DRUM, {}), (DRUM, {'header': 'lon,lat'}), ((7.56, 111.18), {}),
    (TO_UTM(*DRUM), {'crs': 'EPSG:32632'})])
def test_every_overlay_takes_degrees_metres_and_named_systems(write, kind, point, how):
    assert found_at(kind, write, *point, **how) == pytest.approx((7.56, 111.18), abs=0.01)


def test_rewards_in_degrees_go_to_the_node_that_is_there(write):
    assert found_at('rewards', write, 8.503, 47.302) == pytest.approx((226.9, 222.4), abs=0.1)


@pytest.mark.parametrize('kind', [*KINDS, 'rewards'])
@pytest.mark.parametrize(('point', 'how', 'cause'), [
    (DRUM[::-1], {'header': 'lon,lat'}, 'wrong way round'), (DRUM[::-1], {}, 'wrong way round'),
    (TO_UTM(*DRUM), {}, '--crs EPSG'), ((8.1, 47.0), {}, '--crs degrees or --crs metres'),
    (DRUM, {'header': 'lon,lat', 'site': LINE}, '--origin LON LAT'),
    (DRUM, {'site': LINE}, '--origin LON LAT'), (DRUM, {'crs': 'EPSG:0'}, 'not a known'),
    ((8.5, 473), {'header': 'lon,lat'}, 'cannot be in degrees')])
def test_every_overlay_refuses_what_it_cannot_place(write, kind, point, how, cause):
    assert cause in refusal(found_at, kind, write, *point, **how)


@pytest.mark.parametrize('how', [{'crs': 'metres'}, {'header': 'x (m),y (m)'}])
def test_metres_that_look_like_the_degrees_of_the_site_can_be_declared(write, how):
    assert found_at('readings', write, *DRUM, **how) == DRUM


def test_readings_from_the_other_hemisphere_are_refused(write):
    assert 'check the signs' in refusal(
        found_at, 'readings', write, -8.5, 47.3, header='lon,lat')


def test_a_log_whose_odometry_and_gps_disagree_is_asked_about(write):
    def first(x, y, crs=None):
        log = write(f'x,y,lon,lat,risk_per_metre\n{x},{y},8.5001,47.301,1', 'log.csv')
        return load_mission(SITE, readings=InputFile(log, crs=crs)).backdrop.fields[0].readings[0]

    assert first(7, 110)[:2] == (7, 110)
    assert 'x and y are 111 m from its lon and lat' in refusal(first, 0, 0)
    assert first(0, 0, 'degrees')[:2] == pytest.approx((7.56, 111.18), abs=0.01)
    assert first(0, 0, 'metres')[:2] == (0, 0)


@pytest.mark.parametrize('text', [
    zone(BAND), zone([TO_UTM(*corner) for corner in BAND], crs='urn:ogc:def:crs:EPSG::32632'),
    zone(box(-5, 55.59, 5, 166.77)), zone(box(-5, 55.59, 5, 166.77), crs='EPSG:3857'),
    zone(box(-21.37, 47.3005, 40.11, 47.3015)),
    geojson(feature('LineString', BAND, risk_per_metre=0.01)),
    json.dumps(feature('MultiPolygon', [[BAND], [BAND]], risk_per_metre=0.01)),
    kml('<ExtendedData><Data name="risk_per_metre"><value>0.01</value></Data></ExtendedData>'
        + kml_polygon(BAND), '<name>a label</name><Point><coordinates>8,47</coordinates></Point>'),
    json.dumps({'zones': [{'risk_per_metre': 0.01,
                           'polygon': [{'lon': lon, 'lat': lat} for lon, lat in BAND]}]})],
    ids=['degrees', 'UTM', 'metres', 'labelled', 'long edges', 'line', 'twice', 'KML', 'keys'])
def test_one_band_in_many_forms_gives_one_risk(write, text):
    mission = load_mission(SITE, hazards=write(text))
    assert metres_inside(mission) == pytest.approx(111.18, abs=0.05)


def test_a_zone_that_fits_both_ways_is_refused_until_the_user_says(write):
    path = write(zone(box(-10, 20, 30, 80)))
    assert '--crs degrees or --crs metres' in refusal(load_mission, SITE, hazards=path)
    assert [metres_inside(load_mission(SITE, hazards=InputFile(path, crs=crs)))
            for crs in ('metres', 'degrees')] == pytest.approx([60, 222.35], abs=0.01)


@pytest.mark.parametrize('name', ['wide_zone.geojson', 'polygon_in_degrees.yaml'])
def test_zones_in_degrees_are_refused_beside_a_map_that_is_not_on_the_earth(name):
    assert '--origin' in refusal(load_mission, LINE, hazards=INPUTS / name)


@pytest.mark.parametrize('make', [zone, lambda ring: kml(kml_polygon(ring))])
def test_zones_with_the_latitude_first_are_refused(write, make):
    assert 'wrong way round' in refusal(
        load_mission, SITE, keep_out=write(make([corner[::-1] for corner in BAND])))


@pytest.mark.parametrize(('rings', 'inside'), [
    ([[[10, -5], [30, 5], [30, -5], [10, 5]]], 18),
    ([box(10, -5, 40, 5)[:-1] + [[10, -5]] + box(20, -2, 30, 2)], 30),
    ([box(10, -5, 40, 5), box(20, -2, 30, 2), box(25, -1, 35, 1)], 15),
    ([box(10, -5, 20, 5), box(50, -5, 60, 5)], 20)],
    ids=['bow tie', 'wound twice', 'holes that overlap', 'island'])
def test_a_polygon_that_is_not_valid_loses_no_ground(write, rings, inside):
    raised = [[[x, y + 0.5] for x, y in ring] for ring in rings]
    mission = load_mission(LINE, hazards=write(zone(*raised)))
    assert metres_inside(mission, 'dock', 'far') == pytest.approx(inside)


def test_a_perimeter_of_many_corners_is_measured_and_kept_for_later_targets(write):
    angles = np.linspace(0, math.tau, 12_000)
    ring = np.column_stack((50 + 20 * np.cos(angles), 20 * np.sin(angles))).round(5).tolist()
    nodes = [{'id': x, 'x': x, 'y': 0} for x in range(101)]
    edges = [{'from': x, 'to': x + 1} for x in range(100)]
    site = write(json.dumps({'base': 0, 'nodes': nodes, 'edges': edges}), 'site.json')
    mission = load_mission(site, hazards=write(zone(ring)))
    assert math.prod(arc.survival for arc in mission.arcs[::2]) == pytest.approx(math.exp(-0.4))
    (stored,) = mission.backdrop.zones
    assert all(20 <= math.hypot(x - 50, y) < 20.3 for x, y in stored.rings[0])


@pytest.mark.parametrize('ring', [
    box(179.999, -17.01, -179.999, -16.99), box(179.999, -17.01, 180.001, -16.99),
    box(-180.001, -17.01, -179.999, -16.99)])
@pytest.mark.parametrize('make', [leg, gis_graph])
def test_a_site_and_a_zone_on_the_date_line(write, make, ring):
    site = write(make([179.998, -17.0001], [-179.998, -17.0001]), 'site.txt')
    mission = load_mission(site, hazards=write(zone(ring)))
    assert length(mission) == pytest.approx(425.9, abs=0.1)
    assert metres_inside(mission, 'a', 'b') == pytest.approx(425.9 / 2, abs=0.1)


def test_arcs_far_from_the_origin_have_their_true_lengths(write):
    text = leg((8.5, 47.3), (30, 47.3)) + '\nb,c,30,47.3,30,47.31'
    mission = load_mission(write(text))
    assert mission.length(mission.arc['b', 'c']) == pytest.approx(
        EARTH.inv(30, 47.3, 30, 47.31)[2], abs=0.01)


def test_a_small_site_is_within_centimetres_of_a_flat_earth():
    assert place(load_mission(SITE), 'stack') == pytest.approx((226.89, 222.35), abs=0.02)


@pytest.mark.parametrize('origin', [Origin(8.5, 47.3, 0.7), Origin(179.9, -89.9, -2)])
def test_metres_become_degrees_and_come_back(origin):
    points = np.array([0, 3 + 4j, -80_000 + 50_000j])
    assert to_metres(origin, to_degrees(origin, points)) == pytest.approx(points, abs=1e-5)


@pytest.mark.parametrize('make', [graphml, lambda crs, *ends: gis_graph(*ends, crs)])
@pytest.mark.parametrize('crs', [
    'EPSG:32618', 'EPSG:2263', 'EPSG:3857', 'EPSG:4269', '+init=epsg:4326',
    '+proj=utm +zone=18 +ellps=WGS84 +units=us-ft'])
def test_a_map_in_any_named_system_has_true_lengths_and_an_origin(write, make, crs):
    project = pyproj.Transformer.from_crs(4326, crs.removeprefix('+init='), always_xy=True)
    ends = (-73.98, 40.75), (-73.97, 40.75)
    mission = load_mission(write(make(crs, *(project.transform(*end) for end in ends))))
    assert length(mission) == pytest.approx(EARTH.inv(*ends[0], *ends[1])[2], abs=0.05)
    assert (mission.origin.lon, mission.origin.lat) == pytest.approx(ends[0])


def test_overlays_may_stay_in_the_eastings_and_northings_of_their_map(write, tmp_path):
    (x, y), site = TO_UTM(8.5, 47.3), tmp_path / 'site.graphml'
    site.write_text(graphml('EPSG:32632', (x, y), (x + 100, y)))
    Image.new('L', (10, 4)).save(tmp_path / 'hot.png')
    raster = write(f'image: hot.png\nresolution: 2\norigin: [{x + 30}, {y - 4}, 0]\n'
                   'risk_per_metre: 0.01')
    for hazards in (raster, write(zone(box(x + 30, y - 4, x + 50, y + 4)), 'zone.json')):
        mission = load_mission(site, hazards=hazards, base_at=(x, y + 3))
        assert metres_inside(mission, 'a', 'b') == pytest.approx(20, abs=0.02)
        assert math.hypot(*place(mission, 'base')) == pytest.approx(3, abs=0.01)


@pytest.mark.parametrize(('text', 'cause'), [
    (graphml('EPSG:99999', (0, 0), (5, 0)), 'not a known coordinate system'),
    (graphml('site grid', (0, 0), (5, 0)), '--crs metres'),
    (graphml('+proj=longlat +nadgrids=other.gsb', (0, 0), (5, 0)), 'not a known'),
    (graphml('EPSG:32632', (5238000, 462000), (5238010, 462000)), 'x is the easting'),
    (graphml('', (38.16, -122.45), (38.161, -122.45)), 'wrong way round'),
    (leg((38.16, -122.45), (38.161, -122.45)), 'wrong way round'),
    (gis_graph(['n/a', 47.3], [8.56, 47.3]), "x is 'n/a'"),
    (gis_graph([8.5, 47.3], [10.5, 47.3]), '--crs degrees or --crs metres')])
def test_a_map_whose_coordinates_are_in_doubt_is_refused(write, text, cause):
    assert cause in refusal(load_mission, write(text))


def test_the_user_settles_what_a_map_is_in(write):
    path = write(gis_graph([8.5, 47.3], [10.5, 47.3]))
    assert [length(load_mission(InputFile(path, crs=crs))) for crs in ('metres', 'degrees')
            ] == pytest.approx([2, 151_253], abs=10)
    assert '--origin' in refusal(load_mission, InputFile(LINE, crs='degrees'))


def test_long_legs_in_degrees_in_every_reader_that_does_not_say(write):
    graph = networkx.Graph([('a', 'b', {'survival': 1})], base='a')
    networkx.set_node_attributes(graph, {'a': (8.5, 47.3), 'b': (8.56, 47.3)}, 'pos')
    for mission in (
            from_networkx(graph), load_mission(write(graphml('', (8.5, 47.3), (8.56, 47.3)))),
            load_mission(write('from,to,x1,y1,x2,y2\na,b,8.5,47.3,8.56,47.3'))):
        assert length(mission) == pytest.approx(4537.8, abs=0.1)


def test_origin_lays_a_gps_survey_on_a_slam_map(write, tmp_path):
    lon, lat, _ = EARTH.fwd(8.5, 47.3, 0, 3)  # 3 m north, which is along the map's x
    room = load_mission(INPUTS / 'room.yaml', origin=(8.5, 47.3, math.pi / 2))
    save_mission(room, tmp_path / 'room.yaml')
    assert room == load_mission(INPUTS / 'room.yaml')
    assert found_at('readings', write, lon, lat, header='lon,lat', site=tmp_path / 'room.yaml'
                    ) == pytest.approx((3, 0), abs=1e-4)


def test_origin_moves_the_zero_of_a_map_in_degrees_and_not_the_map():
    mission = load_mission(SITE, origin=(8.5, 47.302), hazards=INPUTS / 'zones_circles.csv',
                           base_at=(8.5, 47.30001))
    assert place(mission, 'gate') == pytest.approx((0, -222.35), abs=0.01)
    assert place(mission, 'base') == pytest.approx((0, -221.24), abs=0.01)
    assert min(arc.survival for arc in mission.arcs) == pytest.approx(0.670, abs=1e-3)
    assert not says(mission, 'east and north')


@pytest.mark.parametrize(('site', 'origin', 'cause'), [
    (LINE, (38.2, -122.5), 'longitude first'), (SITE, (47.3, 8.5), 'longitude first'),
    (LINE, (8.5, 47.3, 90), '1.5708 for 90'), (LINE, (8.5,), 'LON LAT'),
    (LINE, (math.nan, 0), 'LON LAT'), (LINE, '8 47', 'LON LAT')])
def test_an_origin_that_cannot_be_right_is_refused(site, origin, cause):
    assert cause in refusal(load_mission, site, origin=origin)


def test_one_rate_for_a_whole_download(write):
    site, fire = INPUTS / 'long_legs_degrees.geojson', INPUTS / 'zone_without_rate.geojson'
    assert '--rate risk_per_metre=' in refusal(load_mission, site, hazards=fire)
    rates = {'risk_per_metre': 0.0005, 'dose_rate': '3000 uSv/h'}
    arc = load_mission(site, hazards=InputFile(fire, rates=rates)).arcs[0]
    assert (arc.survival, arc.dose_rate) == pytest.approx((0.469, 1), abs=1e-3)
    assert says(load_mission(site, hazards=InputFile(write(geojson()), rates=rates)), 'no zones')


def test_a_rate_of_the_file_wins_over_the_one_for_all(write):
    path = write(geojson(feature('Polygon', [box(0, -1, 10, 1)], risk_per_metre=0.03),
                         feature('Polygon', [box(20, -1, 30, 1)])))
    mission = load_mission(LINE, hazards=InputFile(path, rates={'risk_per_metre': 0.01}))
    assert metres_inside(mission, 'dock', 'far') == pytest.approx(40)


def test_a_position_of_many_numbers_is_refused_and_not_dropped(write):
    text = ('<graphml><graph><node id="a"><data key="coords">1 2 0 0 0 0 1</data></node></graph>'
            '</graphml>')
    assert "node 'a': coords has 7 numbers" in refusal(load_mission, write(text))
    graph = networkx.Graph(base='a')
    graph.add_node('a', pos=(1, 2, 3, 4))
    assert 'pos has 4 numbers' in refusal(from_networkx, graph)
