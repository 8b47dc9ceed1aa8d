import json

import pytest

from botohe_planner import load_mission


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
