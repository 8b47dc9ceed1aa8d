from pathlib import Path
import random
import re

import networkx
import pytest

from botohe_planner import InputError, IterationLimit, load_mission, solve
from support.checks import refusal

FIXTURES = Path(__file__).with_name('fixtures')
MAPS = sorted(path.name for path in FIXTURES.iterdir() if path.name != 'front_format_1.json')


def load(name, **options):
    return load_mission(FIXTURES / name, **options)


def survivals(mission):
    return {step: arc.survival for step, arc in mission.arc.items()}


def test_an_untidy_nav2_graph_loads_with_one_warning_and_all_its_nodes():
    mission = load('route.geojson')
    assert survivals(mission) == {('0', '1'): 0.8, ('1', '0'): 1}
    assert (mission.length(mission.arcs[0]), mission.node['1'].reward) == (5, 2)
    assert re.match(r'left out 1 self-loop .* 1 repeated arc', mission.notes[0])
    assert mission.unreachable == ('2',)


def test_an_rmf_nav_graph_gains_its_lifts_and_starts_at_a_charger():
    mission = load('nav_graph.yaml')
    assert (mission.base, len(mission.arcs), mission.unreachable) == ('dock', 8, ())
    assert (mission.node['007'].reward, mission.node['007'].floor) == (5, 'L2')
    assert mission.arc['L1_0', 'dock'].survival == 0.9


def test_an_rmf_lane_in_a_mutex_group_is_single_lane(tmp_path):
    text = (FIXTURES / 'nav_graph.yaml').read_text()
    (path := tmp_path / 'nav_graph.yaml').write_text(text.replace(
        '[1, 0, {}]', '[1, 0, {mutex: door}]').replace('[1, 2, {}]', "[1, 2, {mutex: ''}]"))
    mission = load_mission(path)
    assert [arc.source for arc in mission.arcs if arc.single_lane] == ['dock']
    assert not any('mutex' in note for note in mission.notes)


def test_an_rmf_building_is_scaled_and_its_levels_are_lined_up():
    mission = load('tower.building.yaml')
    assert {node.id: node.position for node in mission.nodes} == {
        'dock': (0, 0, 0), 'L1_1': (5, -2, 0), 'L2_0': pytest.approx((5, -2, 5)),
        '101': pytest.approx((10, 0, 5))}
    assert (mission.unreachable, mission.total_reward) == ((), 5)
    assert list(load('tower.building.yaml', graph=3).arc) == [('dock', 'other_fleet')]
    assert 'the graphs are 0, 3' in refusal(load, 'tower.building.yaml', graph=1)


def test_tmaps_load_in_both_forms():
    farm = load('farm.tmap2')
    assert survivals(farm) == {('gate', 'row'): 0.9, ('row', 'gate'): 1}
    assert (farm.node['gate'].position, farm.total_reward) == ((10, 0, 0), 2)
    assert "'gate' -> 'removed'" in farm.notes[0]
    assert set(load('ward.tplg').arc) == {('desk', 'bed'), ('bed', 'desk')}


def test_graphml_in_degrees_becomes_metres():
    mission = load('streets.graphml')
    assert mission.node['42'].position == pytest.approx((55.8, 111.4, 0), abs=0.05)
    assert survivals(mission) == {('41', '42'): 0.99, ('42', '41'): 0.5}
    assert mission.length(mission.arc['41', '42']) == 150


def test_yed_nodes_go_by_their_labels():
    mission = load('drawn.graphml', base='n1::n0')
    assert (mission.base, mission.node['store'].position) == ('store', (4, -5, 0))
    assert set(mission.arc) == {('hall', 'store'), ('store', 'hall')}


def test_graphml_from_networkx(tmp_path):
    graph = networkx.Graph(base='b', robots=2)
    graph.add_node('a', reward=3.0)
    graph.add_edge('a', 'b', survival=0.7)
    networkx.write_graphml(graph, tmp_path / 'g')
    mission = load_mission(tmp_path / 'g')
    assert (mission.base, len(mission.robots), mission.total_reward) == ('b', 2, 3)
    assert survivals(mission) == {('a', 'b'): 0.7, ('b', 'a'): 0.7}


def test_xml_never_reads_another_file(write):
    secret = write('SECRET', 'secret.txt')
    message = refusal(load_mission, write(
        f'<!DOCTYPE g [<!ENTITY e SYSTEM "{secret.as_uri()}">]><graphml>&e;</graphml>'))
    assert 'external' in message
    assert 'SECRET' not in message


def test_a_chao_file_is_a_team_orienteering_problem():
    (plan,) = solve(load('chao.txt'), IterationLimit(3))
    assert plan.objectives == (7, 2)
    assert {trail.nodes for trail in plan.trails} == {('0', '1', '3'), ('0', '3')}


@pytest.mark.parametrize('text', [
    'sep=;\nSite survey;;\n\nFROM;To;Survival;Length (m);One way\n'
    'dock;Süd;0,95;1,5;no\n;;;;\nSüd;007;1e-3;1.250,0;yes\n007;dock;100%;3;\n',
    'source\ttarget\tsurvival (%)\tdistance\tdirected\tremark\n'
    '"dock"\tSüd\t95\t"1.5"\tFALSE\nSüd\t007\t0.1\t1250\tTRUE\tsteep\n007\tdock\t100\t3\n'])
def test_a_spreadsheet_as_people_save_it_is_the_clean_one(write, text):
    assert load_mission(write(text)) == load('edges.csv')


@pytest.mark.parametrize(('text', 'reason'), [
    ('from,to,survivl\na,b,0.9', "did you mean 'survival'?"),
    ('from,to,survival\na,b,0,9', 'line 2: the row has 4 cells'),
    ('from;to;length\na;b;1,250', 'can be read two ways'),
    ('from,to,length (px)\na,b,1', 'no known unit of length'),
    ('a,b,0.9', 'header such as from,to')])
def test_an_ambiguous_spreadsheet_names_the_cause(write, text, reason):
    assert reason in refusal(load_mission, write(text))


@pytest.mark.parametrize('name', MAPS)
def test_content_decides_whatever_the_name_the_mark_and_the_line_ends(write, name):
    text = (FIXTURES / name).read_text(encoding='utf-8').replace('\n', '\r\n')
    assert load_mission(write(text.encode('utf-8-sig'), 'map.dat')) == load(name)


@pytest.mark.parametrize('encoding', ['utf-16', 'utf-16-be', 'utf-32', 'cp1252'])
def test_any_other_encoding_is_refused_with_how_to_save_it(write, encoding):
    path = write('from,to\ndock,Süd'.encode(encoding))
    assert 'not UTF-8 text; save it as UTF-8' in refusal(load_mission, path)


def damaged(text, draw):
    junk = ['', 'nan', '-1', '1e999', '[]', '{}', 'null', '""', '[[1]]', '9' * 400, 'x', '<', '*a']
    start, end = draw.choice([match.span() for match in re.finditer(r'[\w.]+|\[[^][]*\]', text)])
    return draw.choice([
        text[:start], text[:start] + text[end + draw.randint(0, 40):],
        *[text[:start] + draw.choice(junk) + text[end:]] * 4])


@pytest.mark.parametrize('name', MAPS)
def test_a_damaged_file_gives_a_mission_or_an_error_that_names_it(write, name):
    draw, text, refused = random.Random(name), (FIXTURES / name).read_text(encoding='utf-8'), []
    for _ in range(400):
        path = write(damaged(text, draw))
        try:
            load_mission(path)
        except InputError as error:
            refused += error.problems
    assert refused
    assert all(problem.startswith(str(path)) for problem in refused)
