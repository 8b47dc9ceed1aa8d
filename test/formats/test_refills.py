"""Chargers, cargo and wind in every kind of file, and files where those words mean otherwise."""
import json
from pathlib import Path

import networkx
import pytest

from botohe_planner import (
    from_networkx,
    InputError,
    load_front,
    load_mission,
    Robot,
    save_mission,
    Wind,
)
from botohe_planner.cli import main
from botohe_planner.control.journal.history import read_run
from botohe_planner.model import broken_rules

FIXTURES, INPUTS = (Path(__file__).parent / name for name in ('fixtures', 'inputs'))
LINE = """base: dock
nodes: [{id: dock, x: 0, y: 0}, {id: a, x: 10, y: 0, reward: 2%s}, {id: b, x: 20, y: 0}]
edges: [{from: dock, to: a, survival: 0.9}, {from: a, to: b, survival: 0.9}]
"""
CARRIERS = '[{name: r, endurance: 1h, recharge_time: 5 min, capacity: 4}]'


@pytest.fixture
def load(tmp_path):
    def load(source=LINE % '', **options):
        def written(name, text):
            suffix = {'{': 'geojson', '<': 'graphml'}.get(
                text[0], 'yaml' if ': ' in text else 'csv')
            (path := tmp_path / f'{name}.{suffix}').write_text(text)
            return path

        files = {name: written(name, options.pop(name))
                 for name in ('team', 'targets', 'rewards') if name in options}
        return load_mission(
            source if isinstance(source, Path) else written('map', source), **files, **options)

    return load


def test_a_team_table_gives_every_key_in_its_own_units(load):
    mission = load(team='Robot,Endurance (min),Charge time (h),Payload (lb),Loading time,'
                        'Reserve (%),Altitude (ft),Wind speed (km/h),Wind direction\n'
                        'kite,20,1.5,10,90 s,20,100,18,NW\ncart,60,,500 g,,,0,,\n')
    kite, cart = mission.robots
    assert (kite.recharge_time, kite.capacity, kite.reload_time, kite.reserve, kite.altitude) == (
        pytest.approx((5400, 4.5359237, 90, 0.2, 30.48)))
    assert (cart.recharge_time, cart.capacity, cart.altitude) == (None, 0.5, None)
    assert mission.wind == Wind(5, 315)


@pytest.mark.parametrize(('text', 'speed', 'bearing'), [
    ('{speed: 5, from: 270}', 5, 270), ('{speed: 36 km/h, from: nne}', 10, 22.5),
    ('{speed: 10 knots, from: South-West}', 5.144, 225), ('12 kt from 90°', 6.173, 90),
    ('NW 18 km/h', 5, 315), ('10 mph, E', 4.470, 90), ('4 m/s from the north', 4, 0)])
def test_wind_is_read_as_a_forecast_gives_it(load, text, speed, bearing):
    wind = load(team=f'robots: [{{name: r, altitude: 30, reserve: 20%}}]\nwind: {text}').wind
    assert (wind.speed, wind.blows_from) == pytest.approx((speed, bearing), abs=1e-3)


@pytest.mark.parametrize(('team', 'words'), [
    ('wind: {speed: 5 Bft, from: N}', 'line 1.*5 Bft'), ('wind: 5 270', '5 270'),
    ('wind: {speed: 5, from: 400}', '400'), ('wind: {speed: 5}', 'from is missing'),
    ('name,altitude,wind_speed,wind_from\nr,30,5,up', "line 2.*'up'"),
    ('name,reserve\nr,20', 'line 2.*reserve is 20'),
    ('name,capacity\nr,lots', "line 2.*'lots'"),
    ('[{name: r, capacity: 2}]', 'least is 3'),
    ('[{name: r, capacity: 3, used_capacity: 4}]', 'line 1.*used_capacity is 4'),
    ('[{name: r, capacity: 3, range: 9, used_range: 10}]', 'used_range is 10'),
    ('[{name: r, speed: 1}]', 'no robot can carry')])
def test_a_bad_team_is_refused_with_the_place_and_the_value(load, team, words):
    with pytest.raises(InputError, match=words):
        load(LINE % ', demand: 3', team=team)


def points(*rows):
    return json.dumps({'type': 'FeatureCollection', 'features': [
        {'type': 'Feature', 'geometry': {'type': 'Point', 'coordinates': [x, y]},
         'properties': keys} for x, y, keys in rows]})


@pytest.mark.parametrize('targets', [
    'name,x,y,Demand (g),Charger,Depot\nward,15,2,1500,,\nplug,5,2,,2,no\nhome,0.2,0,,yes,yes\n',
    'name,x,y,qty,charger,depot\nward,15,2,1.5,,\nplug,5,2,,2,\nbase,,,,true,true\n',
    points((15, 2, {'name': 'ward', 'demand': 1.5}), (5, 2, {'name': 'plug', 'charger': 2}),
           (0, 0, {'name': 'dock', 'charger': True, 'depot': True}))])
def test_targets_give_demands_and_places_to_refill_which_earn_nothing(load, targets):
    mission = load(targets=targets, team=CARRIERS)
    assert (mission.rewards, mission.node['ward'].demand) == ({'a': 2, 'ward': 1}, 1.5)
    assert (mission.chargers, mission.depots) == ({'dock': float('inf'), 'plug': 2}, ('dock',))


@pytest.mark.parametrize(('rows', 'options'), [
    ('base,,,1,yes\n', {'base_at': (1, 1)}), ('base,1,1.2,1,yes\n', {'base_at': (1, 1)}),
    ('base,1,1,1,yes\n', {}), ('', {'base_at': (1, 1), 'base_charger': 1, 'base_depot': True})])
def test_the_base_of_an_occupancy_map_can_be_a_charger_and_a_depot(load, rows, options):
    mission = load(INPUTS / 'room.yaml', team=CARRIERS,
                   targets=f'name,x,y,charger,depot\nward,2,1,,\n{rows}', **options)
    assert (mission.base, mission.chargers, mission.depots, mission.targets) == (
        'base', {'base': 1}, ('base',), {'ward'})


def test_graphs_of_other_tools_give_the_keys(load, tmp_path):
    graph = networkx.Graph(base='dock', wind='5 m/s from W')
    graph.add_node('dock', x=0, y=0, charger=2, depot=True)
    graph.add_node('a', x=900, y=0, reward=1, demand=3)
    graph.add_edge('dock', 'a', survival=0.9)
    networkx.write_graphml(graph, tmp_path / 'site.graphml')
    robot = {'name': 'r', 'recharge_time': 60, 'capacity': 4, 'altitude': 30}
    route = json.loads(points(*((keys['x'], 0, {'id': name, 'metadata': keys})
                                for name, keys in graph.nodes(data=True))))
    route['features'].append({'type': 'Feature', 'properties': {'startid': 'dock', 'endid': 'a'},
                              'geometry': {'type': 'LineString', 'coordinates': []}})
    team = f'robots: [{json.dumps(robot)}]\n'
    for mission in (from_networkx(graph, robots=[robot]),
                    load(tmp_path / 'site.graphml', team=team),
                    load(json.dumps(route), team=f'{team}wind: W 5', base='dock')):
        assert (mission.chargers, mission.depots, mission.node['a'].demand, mission.wind) == (
            {'dock': 2}, ('dock',), 3, Wind(5, 270))


def test_an_open_rmf_charger_has_room_for_one_and_changes_nothing_until_a_robot_can_use_it(load):
    text = (FIXTURES / 'nav_graph.yaml').read_text()
    options = {'door_delay': 0, 'lift_delay': 0}
    mission = load(text, **options)
    assert list(mission.chargers.values()) == [1]
    plain = load(text.replace('is_charger', 'is_other'), base=mission.base, **options)
    assert (mission.digest, mission.later_keys) == (plain.digest, plain.later_keys)
    assert 'charger' in load(text, team=CARRIERS).later_keys


@pytest.mark.parametrize(('kind', 'header', 'cells'), [
    ('targets', 'depot,demand', 'Leeds,high'), ('targets', 'depot,demand', '1,12'),
    ('targets', 'Demand (kW),charge,altitude,capacity', '3,80,12,4'),
    ('targets', 'charger', 'ABB Terra'), ('team', 'capacity,altitude,reserve', '5 Ah,30,yes'),
    ('team', 'Capacity (Ah),Wind,charge_time,payload', '5,12,90,camera'),
    ('team', 'capacity,reserved', '20,1')])
def test_a_column_that_the_mission_cannot_use_changes_no_id(load, kind, header, cells):
    table = {'targets': 'name,x,y{}\nward,15,2{}\n', 'team': 'name,range{}\nr,90{}\n'}[kind]
    mission = load(**{kind: table.format(f',{header}', f',{cells}')})
    assert (mission, mission.is_timed) == (load(**{kind: table.format('', '')}), False)


def test_networkx_s_demand_of_a_flow_is_no_cargo():
    graph = networkx.Graph([('dock', 'a', {'survival': 0.9})])
    plain = from_networkx(graph, 'dock')
    networkx.set_node_attributes(graph, {'dock': -5, 'a': 5}, 'demand')
    assert from_networkx(graph, 'dock') == plain
    with pytest.raises(InputError, match='demand is -5'):
        from_networkx(graph, 'dock', [Robot('r', capacity=5)])


@pytest.mark.parametrize(('node', 'robot', 'named'), [
    ('', 'range: 90, recharge_time: 9', 'NO CHARGER'), (', charger: 1', 'range: 90', 'chargers'),
    (', charger: 1', 'recharge_time: 9', 'no endurance or range'), ('', 'capacity: 2', 'capacity'),
    ('', 'reserve: 0.1', 'reserve'), ('', 'used_range: 5', 'used_range'),
    (', demand: 1', 'capacity: 1, reload_time: 5', 'NO DEPOT'),
    (', demand: 1}, {id: c, x: 0, y: 1, reward: 1, demand: 9', 'capacity: 1', "demand of 'c'")])
def test_a_key_without_its_effect_is_named(load, node, robot, named):
    assert any(named in it for it in load(LINE % node, team=f'[{{name: r, {robot}}}]').warnings)


def test_wind_without_a_flying_robot_is_named_and_changes_no_id(load):
    mission = load(team='wind: N 5')
    assert mission == load()
    assert any('wind' in it for it in mission.warnings)


def test_format_3_keeps_opening_with_the_same_ids():
    mission = load_mission(FIXTURES / 'mission_format_3.yaml')
    front = load_front(FIXTURES / 'front_format_3.json')
    stored = json.loads((FIXTURES / 'front_format_3.json').read_text())
    assert (front.mission, front.dose_cost) == (mission, 0.05)
    assert [plan.id for plan in front] == [plan['id'] for plan in stored['plans']]
    trail = front.plans[-1].trails[0]
    assert all((trail.waits, trail.reloads, trail.recharges))
    assert not broken_rules(mission, front.plans[-1].nodes_by_robot)


def test_the_command_line_takes_a_journal_and_the_base_s_keys(tmp_path):
    journal = Path(__file__).parents[1] / 'release' / 'journals' / 'finished.jsonl'
    flown, path = read_run(journal).last, str(tmp_path / 'site.yaml')
    save_mission(flown.site.published, path)
    assert main(['convert', path, '--base-charger', '2', '--base-depot', '--after', str(journal),
                 '--output', str(tmp_path / 'next.yaml')]) == 0
    mission = load_mission(tmp_path / 'next.yaml')
    assert (mission.chargers, mission.depots) == ({mission.base: 2}, (mission.base,))
    assert mission.targets == flown.site.targets - flown.last_run.deliveries.keys()
