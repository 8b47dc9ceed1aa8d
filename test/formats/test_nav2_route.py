import itertools
import json

import pytest

from botohe_planner import load_mission, save_mission
from support.checks import refusal


def graph(at_node, on_edge):
    points = [{'properties': {'id': index, **more},
               'geometry': {'type': 'Point', 'coordinates': [index, 0]}}
              for index, more in enumerate([{}, at_node])]
    lines = [{'properties': {'id': 2 + start, 'startid': start, 'endid': 1 - start, **more},
              'geometry': {'type': 'LineString'}}
             for start, more in enumerate([on_edge, {}])]
    return json.dumps({'type': 'FeatureCollection', 'features': points + lines})


def operation_notes(write, at_node, on_edge):
    mission = load_mission(write(graph(at_node, on_edge), 'graph.geojson'))
    return [note for note in mission.notes if 'operation' in note]


@pytest.mark.parametrize('door', [
    {'front': {'type': 'open_door', 'trigger': 'ON_ENTER'}}, [{'type': 'open_door'}],
    {'open_door': None}], ids=['table', 'list', 'no type'])
def test_operations_that_are_dropped_are_named_with_their_places(write, door):
    assert operation_notes(write, {'operations': {'wait': {'type': 'stop'}}},
                           {'operations': door}) == [
        'left out 2 operations of the route server, which no robot will perform: '
        "'stop' at '1', 'open_door' on '0' -> '1'"]


@pytest.mark.parametrize('nothing', [{}, {'operations': None}, {'operations': {}}])
def test_a_graph_without_operations_has_no_such_note(write, nothing):
    assert operation_notes(write, nothing, nothing) == []


def load(write, at_node=(), on_edge=(), **options):
    return load_mission(write(graph(dict(at_node), dict(on_edge)), 'graph.geojson'), **options)


@pytest.mark.parametrize(('metadata', 'limit'), [
    ({'speed_limit': 25.0}, 0.1), ({'speed_limit': 0.25}, 0.1), ({'abs_speed_limit': 0.3}, 0.3),
    ({'speed_limit': 50, 'abs_speed_limit': 0.3}, 0.2), ({'abs_time_taken': 8.0}, 0.125),
    ({'speed_limit': 100.0}, None), ({'speed_limit': 0.0, 'abs_speed_limit': 0.0}, None)])
def test_limits_become_metres_a_second_for_the_slowest_robot(write, metadata, limit):
    mission = load(write, on_edge={'metadata': metadata},
                   team=write('name,speed\nslow,0.4\nfast,2', 'team.csv'))
    assert [arc.speed_limit for arc in mission.arcs] == [pytest.approx(limit), None]
    assert not any('did not read' in note for note in mission.notes)


def test_a_saved_share_of_a_speed_is_refused_for_a_slower_team(write, tmp_path):
    save_mission(load(write, on_edge={'metadata': {'speed_limit': 50}}), saved := tmp_path / 's')
    assert load_mission(saved, team=write('name,speed\nfast,2', 'team.csv')).arcs[0].speed_limit
    assert "robot 'slow' makes only 0.5 m/s" in refusal(
        load_mission, saved, team=write('name,speed\nslow,0.5', 'team.csv'))


@pytest.mark.parametrize('metadata', [{'speed_limit': 150}, {'abs_speed_limit': -1}])
def test_a_limit_that_cannot_be_is_refused(write, metadata):
    assert "edge '0' -> '1'" in refusal(load, write, on_edge={'metadata': metadata})


@pytest.mark.parametrize(('kind', 'delay'), [
    ('open_door', 5), ('call_elevator', 40), ('close_door', 0), ('outdoor_mode', 0),
    ('lift_pallet', 0), ('open_gate', 5), ('OpenGate', 5), ('navigate', 0), ('close_gate', 0)])
def test_a_door_or_a_lift_delays_its_edge_or_the_way_to_its_node(write, kind, delay):
    for where, operations in itertools.product(
            ('at_node', 'on_edge'), ({'it': {'type': kind}}, {kind: {'type': 'TriggerEvent'}})):
        mission = load(write, **{where: {'operations': operations}}, door_delay=5, lift_delay=40)
        assert [arc.delay for arc in mission.arcs] == [delay, 0]


def test_an_edge_that_gives_its_own_time_gets_no_assumed_delay(write):
    door = {'operations': [{'type': 'open_door'}]}
    assert [load(write, on_edge=door | {'metadata': {key: 3}}).arcs[0].delay
            for key in ('delay', 'abs_time_taken')] == [3, 0]


def test_no_way_to_a_junction_skips_the_delay_of_its_arc(write):
    line = write('from,to,x1,y1,x2,y2\na,b,0,0,10,0')
    mission = load_mission(line, targets=write('name,x,y\nt,4,1', 'targets.csv'),
                           hazards=write('arcs: [{from: a, to: b, delay: 10}]', 'hazards.yaml'))
    assert [arc.delay for arc in mission.arcs_along(['a', 't_junction', 'b'])] == [10, 10]


@pytest.mark.parametrize(('maxspeed', 'limit'), [
    ('10', 10 / 3.6), ("['25 mph', '5 mph']", 2.2352), ('50', None), ('DE:zone20', None)])
def test_a_slow_street_of_osmnx_has_its_limit(write, maxspeed, limit):
    mission = load_mission(write(
        '<graphml><graph><node id="a"/><node id="b"/><edge source="a" target="b">'
        f'<data key="maxspeed">{maxspeed}</data></edge></graph></graphml>'))
    assert mission.arcs[0].speed_limit == pytest.approx(limit)
