"""Targets, readings, rates and GeoJSON zones on a graph, and the backdrop that they leave."""
import json
import math
from pathlib import Path

import pytest
import yaml

from botohe_planner import (
    Front,
    load_front,
    load_mission,
    Plan,
    save_front,
    save_mission,
)
from botohe_planner.formats.bundled import config_folder
from support.checks import refusal
from support.missions import square
from support.spreadsheets import write_workbook

SITE = config_folder() / 'valve_hall'


@pytest.fixture
def laid(write, tmp_path):
    """Lay texts over a square of 10 m, whose corners are base, a, b and c."""
    save_mission(square(survival=0.9), path := tmp_path / 'square.yaml')

    def lay(base=None, base_at=None, **texts):
        return load_mission(path, base=base, base_at=base_at, **{
            kind: write(text, f'{kind}.txt') for kind, text in texts.items()})
    return lay


@pytest.mark.parametrize('text', [
    'Tag;X (m);Y (m);Yaw (deg);Dwell (min);Level\nV-1;4;-2;90;1,5;G\nV-2;4,1;-2;;;G',
    '- {name: V-1, x: 4, y: -2, yaw: 1.5707963267949, dwell: 90s}\n- {id: V-2, x: 4.1, y: -2}',
    json.dumps({'features': [
        {'geometry': {'coordinates': [4, -2]},
         'properties': {'name': 'V-1', 'yaw': math.pi / 2, 'dwell': 90}},
        {'id': 'V-2', 'geometry': {'coordinates': [4.1, -2]}}]})])
def test_each_target_has_its_own_node_and_no_risk_is_lost(laid, text):
    mission = laid(targets=text)
    one, other = mission.node['V-1'], mission.node['V-2']
    assert (one.position, one.reward, one.dwell, other.yaw) == ((4, -2, 0), 1, 90, None)
    assert one.yaw == pytest.approx(math.pi / 2)
    way = mission.arcs_along(['base', 'V-1_junction', 'a'])
    assert math.prod(arc.survival for arc in way) == pytest.approx(0.9)
    assert mission.arc['V-1_junction', 'V-1'].survival == pytest.approx(0.9 ** 0.2)
    assert not mission.unreachable


def test_targets_on_a_saved_mission_get_its_zones_and_readings(laid, write, tmp_path):
    hazards = {
        'hazards': 'zones: [{circle: {x: 4, y: -3, radius: 1}, risk_per_metre: 0.5, '
                   'risk_per_second: 0.01}]',
        'readings': 'x,y,dose_rate_mSv_h\n0,0,1\n4,0,1\n10,0,1\n4,-3,900'}
    targets = 'name,x,y,dwell\nV,4,-3,60'
    save_mission(laid(**hazards), saved := tmp_path / 'saved.yaml')
    later, at_once = load_mission(saved, targets=write(targets)), laid(targets=targets, **hazards)
    assert (later.node['V'].dose_rate, later.node['V'].risk_per_second) == (900, 0.01)
    spur, exact = (mission.arc['V', 'V_junction'] for mission in (later, at_once))
    assert spur.survival == pytest.approx(0.9 ** 0.3 * math.exp(-0.5))
    assert spur.dose_rate == pytest.approx(exact.dose_rate, rel=0.01)
    assert "dose_rate 900 at 'V'" in later.notes[-1]
    again = load_mission(saved, readings=tmp_path / 'readings.txt')
    assert 'already has readings of dose_rate' in again.notes[-1]


def test_a_target_and_its_spur_are_as_bad_as_the_map_beside_them(write):
    mission = load_mission(write("""
base: a
nodes: [{id: a, x: 0, y: 0}, {id: b, x: 10, y: 0, risk_per_second: 0.5, reward: 7}]
edges: [{from: a, to: b, survival: 0.9, one_way: true},
        {from: b, to: a, survival: 0.5, dose_rate: 40, one_way: true}]""", 'sloped.yaml'),
        targets=write('name,x,y,dose_rate,risk_per_second\nV,2,3\nown,8,1,5\nb,,,,0.1'))
    assert (mission.node['V'].dose_rate, mission.node['V'].risk_per_second) == (40, 0.1)
    assert mission.arc['V_junction', 'V'].survival == pytest.approx(0.5 ** 0.3)
    assert (mission.node['own'].dose_rate, mission.node['b'].reward) == (5, 7)
    assert "lowered the risk_per_second of 'b' from 0.5 to 0.1" in mission.notes


def test_a_spur_follows_the_values_that_its_arc_is_given(laid):
    mission = laid(targets='name,x,y\nV,4,-2\nW,12,5',
                   hazards='from,to,survival,dose_rate\na,base,0.5,30')
    spur = mission.arc['V', 'V_junction']
    assert (spur.survival, spur.dose_rate) == (pytest.approx(0.5 ** 0.2), 30)
    assert (mission.node['V'].dose_rate, mission.node['W'].dose_rate) == (30, 0)


@pytest.mark.parametrize('text', [
    'x,y,dose rate,Unit\n0,0,2,Sv/h\n10,0,500,µSv/h',
    'x;y;dose_rate_uSv_h\n0 m;0;2,0 Sv/h\n10;0;500'])
def test_a_reading_may_have_its_own_unit(laid, text):
    mission = laid(readings=text)
    assert (mission.node['base'].dose_rate, mission.node['a'].dose_rate) == (2000, 0.5)


def test_units_in_a_team(laid):
    mission = laid(team='name,speed,max_dose\nspot,3.6 km/h,2 Gy')
    assert (mission.robots[0].speed, mission.robots[0].max_dose) == (1, 2000)
    assert 'a bare dose_rate in mSv/h' in mission.notes[0]
    assert laid(team='name,range\nspot,2 km').robots[0].range == 2000
    assert laid(team='- {name: a, speed: 36 km/h}').robots[0].speed == pytest.approx(10)


def test_geojson_properties_may_name_their_unit(laid):
    def point(**properties):
        return json.dumps({'features': [{
            'properties': properties, 'geometry': {'type': 'Point', 'coordinates': [4, -2]}}]})

    mission = laid(targets=point(name='V', dwell_min=5),
                   hazards=point(radius=1, dose_rate_uSv_h=5000))
    assert (mission.node['V'].dwell, mission.node['V'].dose_rate) == (300, 5)
    assert 'converted the doses' in mission.notes[-1]
    assert '--factor' in refusal(laid, hazards=point(radius=1, dose_rate_cps=5))


def test_bad_targets_are_each_named(laid):
    message = refusal(
        laid, targets='name,x,y,dwell\nfar,260,5\nok,1,1\nok,2,2\na,5,5\nslow,1,1,-1')
    for part in ("line 2: target 'far': (260, 5) is 250.0 m from the graph", 'used twice',
                 "'a': a node of the map at (10, 0) has that name", "'slow': dwell is -1"):
        assert part in message


def test_a_base_by_position_or_at_a_target(laid):
    mission = laid(base_at=(5, 1))
    assert mission.node[mission.base].position == (5, 1, 0)
    assert laid(targets='name,x,y\ndock,5,1', base='dock').base == 'dock'
    assert '--base-at: the base: (50, 1) is 40.0 m' in refusal(laid, base_at=(50, 1))


def test_targets_keep_to_their_floor(write, request):
    tower = request.path.with_name('fixtures') / 'nav_graph.yaml'
    assert 'add z or floor' in refusal(load_mission, tower, targets=write('name,x,y\nV,6,1'))
    node = load_mission(tower, targets=write('name,x,y,floor\nV,6,1,L2')).node['V']
    assert (node.floor, node.position) == ('L2', (6, 1, 4))


def test_rewards_set_any_key_of_a_node(laid, tmp_path):
    node = laid(rewards='node,closes,radio,half life (min)\na,1h,yes,2').node['a']
    assert (node.reward, node.closes, node.radio, node.half_life) == (1, 3600, True, 120)
    assert 'line 1: reward #1: it opens at 1 min,' in refusal(
        laid, rewards='a: {opens: 1 min, closes: 5}')
    book = write_workbook(tmp_path / 'rewards.xlsx', ['node', 'reward'], ['a', 7])
    assert load_mission(tmp_path / 'square.yaml', rewards=book).node['a'].reward == 7


def test_zones_give_rates_to_arcs_and_nodes_and_add_up(laid):
    mission = laid(hazards="""
background: {dose_rate: 1}
zones: [{circle: {x: 10, y: 0, radius: 2}, dose_rate: 50, risk_per_second: 0.01}]
arcs: [{from: b, to: c, speed_limit: 0.2, single_lane: true}]""")
    arc, node = mission.arc['base', 'a'], mission.node['a']
    assert (arc.survival, arc.dose_rate, arc.risk_per_second) == (0.9, 11, 0.002)
    assert (node.dose_rate, node.risk_per_second, mission.node['b'].dose_rate) == (51, 0.01, 1)
    assert (mission.arc['c', 'b'].speed_limit, mission.arc['c', 'b'].dose_rate) == (0.2, 1)


def test_geojson_zones_with_holes_and_radii(laid):
    def box(left, right, top=1):
        return [[left, -top], [right, -top], [right, top], [left, top], [left, -top]]

    mission = laid(hazards=json.dumps({'features': [
        {'properties': {'dose_rate': 10, 'colour': 'red'}, 'geometry': {
            'type': 'MultiPolygon', 'coordinates': [[box(1, 5), box(2, 3, 0.5)], [box(6, 7)]]}},
        {'properties': {'dose_rate': 5, 'radius': 1},
         'geometry': {'type': 'Point', 'coordinates': [10, 5]}}]}))
    assert [mission.arc[step].dose_rate for step in (('base', 'a'), ('a', 'b'))] == [4, 1]
    assert [len(zone.rings) for zone in mission.backdrop.zones] == [2, 1, 1]
    assert "'colour'" in mission.notes[0]


def test_readings_keep_a_hot_spot_and_say_how_good_they_are(laid):
    rows = [f'{x},{y},{9000 if (x, y) == (10, 0) else 100}'
            for x in range(0, 11, 2) for y in (0, 2)]
    mission = laid(readings='\n'.join(['x,y,dose_rate_uSv_h', *rows, '10,0,100', '1,1,']))
    assert 9 <= mission.node['a'].dose_rate < 12
    assert 0.1 <= mission.node['base'].dose_rate < 0.13
    assert mission.arc['base', 'a'].dose_rate == mission.arc['a', 'base'].dose_rate > 0.8
    notes = '\n'.join(mission.notes)
    for part in ('line 12 reads 9, over 5 times any', 'a guess on 6 of 8 arcs',
                 'without a reading (line 15)', 'max_dose is in mSv'):
        assert part in notes


def test_readings_of_risk(laid):
    mission = laid(readings='x,y,risk per meter\n0,0,0.01')
    assert mission.arc['b', 'c'].survival == pytest.approx(0.9 * math.exp(-0.1))
    assert not mission.is_timed


@pytest.mark.parametrize(('text', 'reason'), [
    ('x,y,dose rate (cps)\n0,0,1', '--factor'), ('x,y,dose_mSv\n0,0,1', 'each unit of time'),
    ('x,y,dose_rate,unit\n0,0,1,cps', 'is in counts'),
    ('x,y,risk\n0,0,1', 'risk_per_metre or'), ('x,y,dose_rate\n0,0,-1', 'line 2: dose_rate is')])
def test_bad_readings(laid, text, reason):
    assert reason in refusal(laid, readings=text)


@pytest.mark.parametrize('name', ['saved.yaml', 'saved.json'])
def test_a_backdrop_is_a_key_of_the_mission_file(laid, tmp_path, name):
    mission = laid(hazards='zones: [{circle: {x: 0, y: 0, radius: 1}, risk_per_metre: 0.1}]')
    save_mission(mission, path := tmp_path / name)
    assert load_mission(path).backdrop == mission.backdrop
    document = yaml.safe_load(path.read_text())
    assert document['format'] == 3
    path.write_text(json.dumps(document | {'backdrop': document['backdrop'][:-20]}))
    assert (load_mission(path), 'damaged' in load_mission(path).notes[0]) == (mission, True)


def test_yaml_of_format_1_opens_with_the_floor_plan_in_its_last_comment():
    mission = load_mission(Path(__file__).with_name('fixtures') / 'floor_plan_format_1.yaml')
    assert mission.digest == '9cadef1894cf440166b9b35a80bb157b36d8617ae8358d76e2223d4ee7166f5c'
    assert mission.backdrop.floor_plan.columns == 60
    assert [zone.name for zone in mission.backdrop.zones] == ['fire']


def test_the_tutorials_site_with_its_backdrop_through_files(tmp_path, write):
    mission = load_mission(
        SITE / 'floor.yaml', robot_radius=0.3, base_at=(2, 2), targets=SITE / 'valves.csv',
        readings=SITE / 'dose.csv', hazards=SITE / 'hazards.yaml', team=SITE / 'team.yaml')
    assert (mission.total_reward, mission.unreachable) == (23, ())
    assert (len(mission.backdrop.fields), len(mission.backdrop.zones)) == (1, 2)
    home = Plan.from_trails(mission, dict.fromkeys(mission.robot, ('base',)))
    save_front(Front(mission, (home,)), tmp_path / 'front.json')
    save_mission(mission, saved := tmp_path / 'site.json')
    for again in (load_front(tmp_path / 'front.json').mission, load_mission(saved)):
        assert (again, again.backdrop) == (mission, mission.backdrop)
    assert 'is in a wall' in refusal(load_mission, saved, targets=write('name,x,y\nV,5.97,3.5'))
