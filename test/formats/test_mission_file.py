import json
import os
from pathlib import Path

import networkx
import pytest
import yaml

from botohe_planner import from_networkx, InputError, load_mission, Robot, save_mission
from botohe_planner.formats.faults import Faults
from botohe_planner.formats.files import replacing
from botohe_planner.formats.mission_file import check_written_edges
from support.checks import refusal
from support.missions import nasty, random_mission

FIXTURES = Path(__file__).with_name('fixtures')


def test_every_field_is_read():
    mission = load_mission(FIXTURES / 'mission.yaml')
    spot, rover = mission.robots
    assert (spot.end, spot.range, spot.min_survival, spot.risk_factor) == ('exit', 800, 0.5, 0.5)
    assert rover.park == (1, 0, 3)
    node = mission.node['Süd']
    assert (node.reward, node.must_visit, node.needs, node.yaw, node.dwell) == (
        1.5, True, ('legs',), 0, 2)
    assert {step: mission.length(arc) for step, arc in mission.arc.items()} == {
        ('dock', 'Süd'): 5, ('Süd', 'dock'): 5, ('Süd', 'exit'): 20}


@pytest.mark.parametrize('name', ['mission.yaml', 'mission.json'])
def test_write_then_read_gives_the_same_mission(tmp_path, name):
    for mission in (nasty(), *(random_mission(seed, limits=True) for seed in range(100))):
        save_mission(mission, tmp_path / name)
        assert load_mission(tmp_path / name) == mission


def test_other_yaml_readers_get_the_same_ids(tmp_path):
    save_mission(nasty(), tmp_path / 'm.yaml')
    assert '{id: "1.10", ' in (tmp_path / 'm.yaml').read_text()
    nodes = yaml.safe_load((tmp_path / 'm.yaml').read_text())['nodes']
    assert [node['id'] for node in nodes] == list(nasty().node)


def test_ids_are_text_as_typed(write):
    path = write('base: 007\nnodes: [{id: 007}, {id: no}, {id: 1.10}, {id: null}]')
    assert list(load_mission(path).node) == ['007', 'no', '1.10', 'null']


def test_every_fault_is_named_with_its_line_its_value_and_its_fix(write):
    message = refusal(load_mission, path := write("""\
base: dok
robots: [{name: my robot}]
nodes:
  - {id: dock, rewrd: 1}
  - {id: dock, reward: -2}
  - {id: hall, reward: 1, reward: 2}
edges:
  - {from: dock, to: hall, survival: 1.2}
  - {from: dock, to: hal, survival: .nan, one_way: true}
"""))
    for line, part in ((1, "did you mean 'dock'?"), (2, 'ROS topic'),
                       (4, "did you mean 'reward'?"),
                       (5, 'reward is -2'), (5, 'used twice'), (6, 'given twice'),
                       (8, 'survival is 1.2; give a probability'), (9, "did you mean 'hall'?"),
                       (9, 'survival is nan')):
        assert any(text.startswith(f'{path}, line {line}: ') and part in text
                   for text in message.split('\n')), part


@pytest.mark.parametrize(('text', 'reason'), [
    ('', 'empty'), ('format: 4\nnodes: []', 'upgrade'), ('nodes:\n\t- a', 'not tabs'),
    ('{"nodes": [', 'not valid JSON'), ('hello', 'not a map that can be read'),
    ('base: !!python/object/apply:os.getcwd []\nnodes: [{id: a}]', 'no base')])
def test_unreadable_files_are_refused(write, text, reason):
    assert reason in refusal(load_mission, write(text))


def test_a_team_size_replaces_a_number_but_not_a_list():
    assert len(load_mission('art_museum', robots=5).robots) == 5
    assert 'lists its robots' in refusal(load_mission, FIXTURES / 'mission.yaml', robots=3)
    assert "did you mean 'art_museum'?" in refusal(load_mission, 'art_musem')


def bomb():
    return 'a0: &a0 [x, x]\n' + ''.join(
        f'a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n' for n in range(1, 40))


def entity_bomb():
    entities = ''.join(f'<!ENTITY e{n} "&e{n - 1};&e{n - 1};">' for n in range(1, 40))
    return f'<!DOCTYPE g [<!ENTITY e0 "x">{entities}]><graphml>&e39;</graphml>'


@pytest.mark.parametrize(('make', 'limit'), [
    (lambda: json.dumps({'base': '0', 'nodes': [{'id': n} for n in range(20_001)]}), '20,000'),
    (lambda: 'n 501\nm 1\ntmax 1\n', '250,000'), (lambda: 'robots: 129\nnodes: []', '128'),
    (lambda: '#' * (32 * 2**20 + 1), '32 MB'), (lambda: '[' * 100_000, '64'),
    (lambda: 'a: ' + '[' * 100_000, '64'), (lambda: '<a>' * 100, '64'), (bomb, 'aliases'),
    (entity_bomb, 'entities expand')])
def test_limits_are_enforced(write, make, limit):
    assert limit in refusal(load_mission, write(make()))


def edges(count, line):
    return ''.join(line.format(n % 500, 500 + n // 500) for n in range(count))


@pytest.mark.parametrize(('head', 'line', 'tail'), [
    ('edges:\n', '- {{from: {}, to: {}}}\n', ''), ('from,to\n', '{},{}\n', ''),
    ('{"edges": [', '{{"from": {}, "to": {}}},', '{}]}'),
    ('<graphml><graph edgedefault="undirected">', '<edge source="{}" target="{}"/>',
     '</graph></graphml>')])
def test_a_two_way_edge_counts_twice_towards_the_limit(write, head, line, tail):
    assert 'limit of 250,000' in refusal(load_mission, write(head + edges(125_001, line) + tail))


@pytest.mark.parametrize('line', [
    '- {{from: "#{}", to: {}, One way: yes}}\n', '- {{from: {}, to: {}, <<: *lane}}\n',
    '# - {{from: {}, to: {}}}\n'])
def test_the_quick_count_of_edges_refuses_no_map_within_the_limit(line):
    check_written_edges(edges(250_000, line), faults := Faults('map'))
    with pytest.raises(InputError, match='250,002 arcs'):
        check_written_edges(edges(125_001, '- from: {}\n  to: {}\n'), faults)


def test_a_networkx_graph_is_a_mission():
    graph = networkx.Graph()
    graph.add_node(1, reward=2)
    graph.add_edge(0, 1, survival=0.9)
    mission = from_networkx(graph, base=0, robots=2)
    assert (mission.total_reward, set(mission.arc)) == (2, {('0', '1'), ('1', '0')})
    graph.add_edge(1, 2)
    assert "'1' -> '2': survival is missing" in refusal(from_networkx, graph, base=0)


def test_the_robots_of_a_networkx_graph_may_be_given_as_in_a_file():
    graph = networkx.Graph([(0, 1, {'survival': 0.9})], base=0)
    mission = from_networkx(graph, robots=({'name': 'a', 'endurance': '2 min'}, 'b', Robot('c')))
    assert mission.robots == (Robot('a', endurance=120), Robot('b'), Robot('c'))
    assert "did you mean 'speed'?" in refusal(
        from_networkx, graph, robots=[{'name': 'a', 'sped': 1}])
    assert 'or a list of robots' in refusal(from_networkx, graph, robots={'a': {}})
    assert "holds {'name': 'a'}; give Robot objects" in refusal(
        mission.replace, robots=[{'name': 'a'}])


def test_a_write_that_fails_leaves_the_old_file(write):
    path = write('old')

    def fail_halfway():
        with replacing(path) as file:
            file.write(b'new')
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fail_halfway()
    assert (path.read_text(), os.listdir(path.parent)) == ('old', [path.name])
