"""Each export, read back with GDAL or pymavlink."""
import csv
import dataclasses
import json
import math

from pymavlink import mavwp
from pymavlink.dialects.v20 import common as mav
import pyogrio
import pyogrio.raw
import pytest
import shapely

from botohe_planner.formats import load_mission, save_front, save_mission
from botohe_planner.formats.assumed_base import ASSUMED_BASE
from botohe_planner.model import Front, Node, Origin, Route
from botohe_planner.model.backdrop import Backdrop
from support.sky import BACKDROP, metres_off, NODES, ORIGIN, ROBOTS, sky_plan, TRAILS

PLACE = {node.id: node.position for node in NODES}
SORTIES = [TRAILS['uav1'][:4], TRAILS['uav1'][3:], TRAILS['uav2'], TRAILS['rover']]
FILES = ['p.uav1.sortie-1', 'p.uav1.sortie-2', 'p.uav2.sortie-1', 'p.rover.sortie-1']
ORIGINS = [ORIGIN, Origin(179.99, -16.8)]


@pytest.fixture
def export(botohe):
    def run(output, *words, plan=None, status=0):
        plan = plan or sky_plan()
        save_front(Front(plan.mission, (plan,)), 'f.json')
        return botohe('export', 'f.json', 'knee', *words, '--output', output, status=status).err
    return run


def features(path, layer=None):
    """Return the fields of each feature, with its shape."""
    meta, _, shapes, columns = pyogrio.raw.read(path, layer=layer)
    assert meta['crs'] in ('EPSG:4326', 'EPSG:4979')
    return [dict(zip(meta['fields'], row), shape=shapely.from_wkb(shape))
            for shape, *row in zip(shapes, *columns)]


def mission_items(path):
    """Return the items of either format as pymavlink has them, without home."""
    loader = mavwp.MAVWPLoader()
    if path.suffix == '.waypoints':
        loader.load(str(path))
        return loader.wpoints[1:]
    return [mav.MAVLink_mission_item_message(
        0, 0, item['doJumpId'], item['frame'], item['command'], 0, item['autoContinue'],
        *(math.nan if param is None else param for param in item['params']))
        for item in json.loads(path.read_text())['mission']['items']]


def only(items, command):
    return [item for item in items if item.command == command]


def assert_at(origin, degrees, names):
    assert len(degrees) == len(names)
    for (lon, lat, *_), name in zip(degrees, names):
        assert -180 <= lon <= 180
        assert metres_off(origin, lon, lat, PLACE[name]) < 0.1


@pytest.mark.parametrize('origin', ORIGINS)
def test_geojson_is_in_degrees_and_cut_at_the_date_line(export, origin):
    export('p.geojson', plan=sky_plan(origin=origin))
    found = features('p.geojson')
    for trail, nodes in zip(found, TRAILS.values()):
        points = shapely.get_coordinates(trail['shape']).tolist()
        assert_at(origin, [point for point in points if abs(point[0]) != 180], nodes)
        assert trail['shape'].length < 0.2
    marks = [each for each in found[4:] if each['robot'] == 'uav1']
    assert [(each['kind'], each['sortie']) for each in marks] == [
        ('take-off', 1), *[('stay', 1)] * 4, ('landing', 1), ('take-off', 2), ('stay', 2),
        ('landing', 2)]
    assert_at(origin, [each['shape'].coords[0] for each in marks],
              [each['node'] for each in marks])
    assert [each['node'] for each in marks if each['recharge'] and each['reload']] == ['hill']


@pytest.mark.parametrize('origin', ORIGINS)
def test_kml_has_each_sortie_from_the_ground_up_and_the_zones(export, origin):
    export('p.kml', plan=sky_plan(origin=origin))
    layers = [features('p.kml', name) for name, _ in pyogrio.list_layers('p.kml')]
    for layer, nodes in zip(layers, SORTIES[:3]):
        assert_at(origin, layer[0]['shape'].coords, [nodes[0], *nodes, nodes[-1]])
    assert [z for _, _, z in layers[0][0]['shape'].coords] == [0, 40, 40, 40, 28, 0]
    assert_at(origin, layers[3][0]['shape'].coords, SORTIES[3])
    assert r'<b>=&\x07é' in [each['Name'] for each in layers[1]]
    assert [each['Name'] for each in layers[-1]] == ['area', 'school']
    assert len(layers[-1][0]['shape'].interiors) == 1


@pytest.mark.parametrize('origin', ORIGINS)
def test_gpx_has_a_route_for_each_sortie(export, origin):
    export('p.gpx', plan=sky_plan(origin=origin))
    routes = features('p.gpx', 'routes')
    assert len(routes) == len(SORTIES)
    for route, nodes in zip(routes, SORTIES):
        assert_at(origin, route['shape'].coords, nodes)
    assert [each['type'] for each in features('p.gpx', 'waypoints')][-4:] == [
        'start', 'stay', 'end', 'stay']


def test_csv_has_sorties_and_the_limit_of_each_battery(export, tmp_path):
    export('p.csv', '--robot', 'uav1')
    rows = list(csv.DictReader((tmp_path / 'p.csv').read_text('utf-8-sig').splitlines()))

    def column(name):
        return [float(row[name]) for row in rows]

    walk = sky_plan().walks[0]
    assert column('sortie') == [1, 1, 1, 1, 2, 2]
    assert column('wait') == pytest.approx([60, 0, 700 - walk.arrivals[2], 45, 0, 0])
    assert column('reload') == column('recharge') == [0, 0, 0, 1, 0, 0]
    assert column('time_limit') == [1260] * 4 + [walk.departures[3] + 1200] * 2
    assert_at(ORIGIN, list(zip(column('lon'), column('lat'))), TRAILS['uav1'])


@pytest.mark.parametrize('origin', ORIGINS)
@pytest.mark.parametrize('suffix', ['.plan', '.waypoints'])
def test_each_sortie_takes_off_follows_its_legs_and_lands(export, tmp_path, suffix, origin):
    export(f'p{suffix}', plan=sky_plan(origin=origin))
    assert {path.stem for path in tmp_path.glob(f'*{suffix}')} == set(FILES)
    for name, nodes, height, landing in zip(FILES, SORTIES, (40, 28, 60, 0), (12, -12, 0, None)):
        items = mission_items(tmp_path / f'{name}{suffix}')
        assert [item.seq for item in items] == list(range(1, len(items) + 1))
        waypoints = only(items, mav.MAV_CMD_NAV_WAYPOINT)
        assert_at(origin, [(item.y, item.x) for item in waypoints], nodes)
        assert {(item.z, item.frame) for item in waypoints} == {
            (height, mav.MAV_FRAME_GLOBAL_RELATIVE_ALT)}
        ends = [*only(items, mav.MAV_CMD_NAV_TAKEOFF), *only(items, mav.MAV_CMD_NAV_LAND)]
        if height:
            assert ends == [items[0], items[-1]]
            assert_at(origin, [(item.y, item.x) for item in ends], [nodes[0], nodes[-1]])
            assert [item.z for item in ends] == [height, landing]
        else:
            assert not ends
        assert not only(items, mav.MAV_CMD_NAV_RETURN_TO_LAUNCH)


@pytest.mark.parametrize('suffix', ['.plan', '.waypoints'])
def test_flying_the_items_keeps_the_plans_times_in_wind(export, tmp_path, suffix):
    export(f'p{suffix}')
    walk, time, here, speed, arrivals = sky_plan().walks[0], 60, PLACE['base'], None, []
    nodes = iter(SORTIES[0])
    for item in mission_items(tmp_path / f'{FILES[0]}{suffix}'):
        if item.command == mav.MAV_CMD_DO_CHANGE_SPEED:
            speed = item.param2
        elif item.command == mav.MAV_CMD_NAV_WAYPOINT:
            there = PLACE[next(nodes)]
            time, here = time + math.dist(here, there) / speed, there
            arrivals.append(time)
        if item.command in (mav.MAV_CMD_NAV_WAYPOINT, mav.MAV_CMD_NAV_DELAY):
            time += item.param1
    assert arrivals == pytest.approx([60, *walk.arrivals[1:4]], abs=2)
    assert time == arrivals[-1]  # It waits for the charger on the ground.


def test_each_autopilot_is_given_a_heading_in_its_own_way(export, tmp_path):
    heading = pytest.approx(360 - math.degrees(ORIGIN.yaw), abs=0.1)
    for name in ('p.plan', 'p.waypoints'):
        export(name, '--robot', 'uav2')
    px4, ardupilot = (mission_items(tmp_path / name) for name in ('p.plan', 'p.waypoints'))
    assert [item.param4 for item in only(px4, mav.MAV_CMD_NAV_WAYPOINT)
            if not math.isnan(item.param4)] == [heading]
    assert not only(px4, mav.MAV_CMD_CONDITION_YAW)
    assert [item.param1 for item in only(ardupilot, mav.MAV_CMD_CONDITION_YAW)] == [heading]


def test_a_hold_beyond_16_bits_is_split(export, tmp_path):
    trails = TRAILS | {'rover': Route(TRAILS['rover'], [], [(1, 70_000)])}
    export('p.waypoints', '--robot', 'rover', plan=sky_plan(trails))
    waypoints = only(mission_items(tmp_path / 'p.waypoints'), mav.MAV_CMD_NAV_WAYPOINT)
    assert [item.param1 for item in waypoints] == [0, 65_535, 4_465, 0]


@pytest.mark.parametrize(('words', 'heights'), [
    ((), [50]), (('--altitude', '80'), [80]), (('--altitude', '0'), [])])
def test_a_team_without_altitudes_takes_off_unless_it_is_called_rovers(
        export, tmp_path, words, heights):
    robots = [dataclasses.replace(robot, altitude=None) for robot in ROBOTS]
    export('p.waypoints', '--robot', 'uav2', *words, plan=sky_plan(robots=robots, wind=None))
    items = mission_items(tmp_path / 'p.waypoints')
    assert [item.z for item in only(items, mav.MAV_CMD_NAV_TAKEOFF)] == heights


@pytest.mark.parametrize(('words', 'status'), [
    ((), 2), (('--altitude', '80'), 2), (('--altitude', '0'), 0)])
def test_a_plan_that_ignored_the_wind_is_no_flight(export, tmp_path, words, status):
    robots = [dataclasses.replace(robot, altitude=None) for robot in ROBOTS]
    export('p.plan', '--robot', 'uav2', *words, plan=sky_plan(robots=robots), status=status)
    assert (tmp_path / 'p.plan').exists() == (not status)


def lone_flight(**keys):
    """Return a flight of 420.5 s and 4 km. Climbing to 50 m and landing take 70 s more."""
    return sky_plan({'uav2': TRAILS['uav2']}, wind=None,
                    robots=[dataclasses.replace(ROBOTS[1], **{'altitude': 50} | keys)])


@pytest.mark.parametrize(('keys', 'words', 'status', 'reserve'), [
    ({'endurance': 520}, (), 0, None), ({'endurance': 495}, (), 0, 0.25),
    ({'endurance': 490}, (), 2, 0.25), ({'endurance': 495, 'park': (0, 25, 0)}, (), 2, 0.3),
    ({'range': 4010}, (), 0, 0.1), ({'range': 4010, 'park': (0, 25, 0)}, (), 2, 0.15),
    ({'endurance': 425, 'altitude': None}, (), 0, 0.3),
    ({'endurance': 425, 'altitude': None}, ('--altitude', '50'), 2, 0.3),
    ({'endurance': 425, 'altitude': None}, ('--altitude', '0'), 0, None)])
def test_a_flight_must_fit_its_battery_with_climb_and_landing(
        export, tmp_path, keys, words, status, reserve):
    said = export('p.plan', *words, plan=lone_flight(**keys), status=status)
    assert (tmp_path / 'p.plan').exists() == (not status)
    assert f'reserve: {reserve} ' in said if reserve else 'reserve' not in said


def test_every_command_names_the_reserve_that_a_drone_lacks(export, botohe):
    plan = lone_flight(endurance=495)
    assert 'reserve: 0.25' in export('p.kml', plan=plan)
    assert 'reserve: 0.25' in botohe('explain', 'f.json', '--runs', 10).err
    save_mission(plan.mission, 'm.yaml')
    assert 'reserve: 0.25' in botohe('plan', 'm.yaml', '--iterations', 5).err


def test_a_pilot_is_told_of_an_assumed_base_until_one_is_given(export, tmp_path):
    note = f'{ASSUMED_BASE} here'
    plan = sky_plan(notes=[note])
    assert note in export('p.plan', plan=plan)
    save_mission(plan.mission, 'm.yaml')
    assert note not in load_mission('m.yaml', base='base').notes


def test_a_drone_with_a_far_park_gets_no_file(export):
    assert '200 m' in export('p.plan', plan=lone_flight(park=(0, 200, 0)), status=2)


def test_an_assumed_altitude_leaves_the_plans_id_as_the_front_has_it(export):
    robots = [dataclasses.replace(robot, altitude=None) for robot in ROBOTS]
    plan = sky_plan(robots=robots, wind=None)
    assert plan.id in export('p.waypoints', '--robot', 'uav2', plan=plan)


def test_a_robot_takes_off_from_and_lands_on_its_own_park(export, tmp_path):
    shared = export('p.plan', '--robot', 'uav2').count('warning')
    robots = [ROBOTS[0], dataclasses.replace(ROBOTS[1], park=(10, -5, 0)), *ROBOTS[2:]]
    assert export('p.plan', '--robot', 'uav2',
                  plan=sky_plan(robots=robots)).count('warning') == shared - 1
    take_off, *_, landing = mission_items(tmp_path / 'p.plan')
    for item in (take_off, landing):
        assert metres_off(ORIGIN, item.y, item.x, (10, -5)) < 0.1


def test_the_geofence_is_the_area_its_holes_and_the_keep_outs(export, tmp_path):
    export('p.plan', '--robot', 'uav2')
    polygons = json.loads((tmp_path / 'p.plan').read_text())['geoFence']['polygons']
    assert [polygon['inclusion'] for polygon in polygons] == [True, False, False]
    (outline, hole), = BACKDROP.area
    for polygon, ring in zip(polygons, (outline, BACKDROP.zones[0].rings[0], hole)):
        assert len(polygon['polygon']) == len(ring)
        for lat, lon in polygon['polygon']:
            assert min(metres_off(ORIGIN, lon, lat, corner) for corner in ring) < 0.1


def test_a_pilot_is_told_when_a_straight_return_would_cross_a_keep_out(export):
    clear = sky_plan(backdrop=Backdrop(area=BACKDROP.area))
    assert export('p.plan', '--robot', 'uav1').count('warning') == 1 + export(
        'p.plan', '--robot', 'uav1', plan=clear).count('warning')


def test_earlier_sorties_are_set_aside_and_nothing_is_lost(export, tmp_path):
    def names():
        return sorted(path.name for path in tmp_path.glob('p.*'))

    (tmp_path / 'p.plan').write_text('mine')
    (tmp_path / 'p.notes.plan').write_text('mine too')
    export('p.plan', '--robot', 'uav1')
    first = names()
    assert first == ['p.notes.plan', 'p.plan.old1', *(f'{name}.plan' for name in FILES[:2])]
    export('p.plan', '--robot', 'uav1')
    assert names() == first
    export('p.plan', '--robot', 'uav2')
    assert [name for name in names() if name.endswith('.plan')] == ['p.notes.plan', 'p.plan']
    assert 'spare' in export('p.plan', '--robot', 'spare', status=2)
    assert names() == ['p.notes.plan', 'p.plan.old1', 'p.plan.old2',
                       *(f'{name}.plan.old1' for name in FILES[:2])]
    assert (tmp_path / 'p.plan.old1').read_text() == 'mine'


def test_robots_whose_names_differ_only_in_case_get_files_of_their_own(export, tmp_path):
    names = ['uav', 'UAV', 'uav_1']
    plan = sky_plan(dict.fromkeys(names, TRAILS['uav2']),
                    robots=[dataclasses.replace(ROBOTS[1], name=name) for name in names])
    export('p.plan', plan=plan)
    assert len({path.name.lower() for path in tmp_path.glob('p.*.sortie-1.plan')}) == 3


@pytest.mark.parametrize(('output', 'words', 'changes', 'named'), [
    *((f'p{suffix}', (), {'origin': None}, '--origin')
      for suffix in ('.kml', '.gpx', '.plan', '.waypoints')),
    ('p.kml', ('--robot', 'uav9'), {}, 'uav9'), ('p.shp', (), {}, '.waypoints'),
    ('p.plan', (), {'nodes': [*NODES[:3], Node('hill', 0, (0, 2000, 45), charger=True, depot=True),
                              NODES[4]]}, 'hill'),
    ('p.waypoints', (), {'trails': TRAILS | {'rover': ['base', 'dam', 'base']}}, 'dam')])
def test_what_cannot_be_flown_is_refused_and_writes_nothing(
        export, tmp_path, output, words, changes, named):
    assert named in export(output, *words, plan=sky_plan(**changes), status=2)
    assert not list(tmp_path.glob('p.*'))


def test_export_and_explain_warn_of_robots_that_come_close(export, botohe):
    assert 'uav2' not in export('p.kml')
    robots = [ROBOTS[0], dataclasses.replace(ROBOTS[1], altitude=40), *ROBOTS[2:]]
    assert 'uav2' in export('p.kml', plan=sky_plan(robots=robots))
    assert 'uav2' in botohe('explain', 'f.json', '--runs', 10).err
