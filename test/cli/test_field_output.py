"""What the commands show of time, dose, radio and value."""
import csv
import dataclasses
import json
from pathlib import Path
import re

import pytest

from botohe_planner import IterationLimit, load_mission, save_front, save_mission, solve
from botohe_planner.cli import main
from botohe_planner.cli.listing import show_front
from support.missions import square
from support.survey import survey_front

FRONT = survey_front()


@pytest.fixture
def botohe(capsys, tmp_path, monkeypatch):
    """Run a command beside f.json and m.yaml, and return its lines with single spaces."""
    def run(*words, status=0):
        assert main(list(map(str, words))) == status
        return [' '.join(line.split()) for line in ''.join(capsys.readouterr()).splitlines()]

    monkeypatch.chdir(tmp_path)
    save_front(FRONT, 'f.json')
    save_mission(FRONT.mission, 'm.yaml')
    return run


def test_a_front_has_columns_for_value_time_and_dose_only_where_they_matter(capsys, museum_front):
    show_front(FRONT)
    lines = [' '.join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert lines[1] == (
        'plan reward value kept of 6 survivors all return duration team dose most dose')
    assert 'cart 1 0.486 1 180 m 7 min 30 s of 12 min 30 s 1.5 of 6' in lines
    show_front(museum_front)
    assert capsys.readouterr().out.splitlines()[1].split() == [
        'plan', 'reward', 'survivors', 'all', 'return']


def test_a_single_lane_alone_brings_no_times_into_the_output(botohe):
    def shown(mission):
        save_mission(mission, 'm.yaml')
        lines = [*botohe('check', 'm.yaml'),
                 *botohe('plan', 'm.yaml', '--iterations', 2, '--output', 'f.json'),
                 *botohe('explain', 'f.json', '--runs', 10)]
        return [re.sub(r'p[0-9a-f]{10}|found in .*', '', line) for line in lines
                if not line.startswith('lanes: ')]

    plain = square(survival=0.9)
    assert shown(plain) == shown(plain.replace(
        arcs=[dataclasses.replace(arc, single_lane=True) for arc in plain.arcs]))


def test_explain_has_a_timetable(botohe):
    lines = botohe('explain', 'f.json', '--runs', 10)
    start = lines.index('arrives at dose alive')
    assert '7 min 30 s of 12 min 30 s, dose 1.5 of 6' in lines[start - 1]
    assert lines[start + 1:start + 5] == [
        '1 min gauge 0 90.0% only passes',
        '2 min valve 1.5 74.0% waits 30 s; works 1 min (open 2 min 30 s to 10 min)',
        '4 min 30 s mast 1.5 66.6% sends valve', '7 min 30 s base 1.5 48.6% ends']
    assert any(line.startswith('gauge 2 passed by cart, but not worked') for line in lines)
    assert any(line.startswith('work at valve') for line in lines)


def test_evaluate_takes_the_work_and_names_the_limit_that_it_breaks(botohe, write):
    nodes = list(FRONT.knee.trails[0].nodes)
    trails = write(json.dumps({'mission': 'survey', 'expected_reward': 0, 'trails': [
        {'robot': 'cart', 'nodes': nodes, 'work': [2], 'seconds': 450}]}), 'plan.json')
    lines = botohe('evaluate', 'm.yaml', trails, '--front', 'f.json')
    assert lines[0].startswith(f'plan {FRONT.knee.id}')
    assert 'it is on the front' in lines
    save_mission(FRONT.mission.replace(deadline=500), 'short.yaml')
    both = write(f'cart: {{nodes: {nodes}, work: [2, 5]}}', 'both.yaml')
    assert 'after the deadline' in botohe('evaluate', 'short.yaml', both, status=2)[-1]


def test_check_summarises_the_example_which_uses_every_key(botohe):
    lines = botohe('check', 'pump_house')
    assert lines[-1] == 'it can be planned, with 0 warnings'
    assert {line.partition(':')[0] for line in lines} > {
        'deadline', 'work', 'windows', 'fading', 'radio', 'hazard', 'dose rate', 'robot cart'}


def test_check_lists_tasks_and_single_lanes(botohe):
    lines = botohe('check', Path(__file__).parents[1] / 'formats/fixtures/mission_format_2.yaml')
    assert {'lanes: 1 arc single-lane', 'tasks: photograph at 1 node'} < {
        ' '.join(line.split()) for line in lines}


def test_the_front_of_the_example_has_real_choices():
    front = solve(load_mission('pump_house'), IterationLimit(5))
    walks = [walk for plan in front for walk in plan.walks]
    assert {'flow_meter' in walk.findings for walk in walks if 'flow_meter' in walk.nodes} == {
        True, False}
    assert {node for walk in walks for node in walk.nodes} > {'north_relay', 'tunnel_mid'}
    assert [trail.robot for trail in front.plans[1].trails if trail.work] == ['cart']


def test_exports_have_times_work_and_dose(botohe, tmp_path):
    botohe('export', 'f.json', '--output', 'p.csv')
    rows = list(csv.DictReader((tmp_path / 'p.csv').read_text().splitlines()))
    assert [[row[key] for key in ('node', 'arrival', 'departure', 'work', 'sent', 'dose')]
            for row in rows[1:3]] == [['gauge', '60.0', '60.0', '0', '', '0.0'],
                                      ['valve', '120.0', '210.0', '1', '270.0', '1.5']]
    assert float(rows[6]['alive']) == pytest.approx(FRONT.knee.trails[0].survival)
    botohe('export', 'f.json', '--output', 'p.geojson')
    cart = json.loads((tmp_path / 'p.geojson').read_text())['features'][0]['properties']
    assert [cart[key] for key in ('seconds', 'time_limit', 'work', 'sent')] == [
        450, 750, [2], [270]]


def test_an_underlay_that_lies_elsewhere_is_warned_of(botohe, write):
    write(b'P5 2 2 255\n\xfe\xfe\xfe\xfe', 'floor.pgm')
    write('{image: floor.pgm, resolution: 1, origin: [500, 500, 0]}', 'far.yaml')
    lines = botohe('plot', 'map', 'm.yaml', '--underlay', 'far.yaml', '--output', 'm.svg')
    assert 'no node lies on the underlay far.yaml' in lines[0]


@pytest.mark.parametrize('command', [('check',), ('plan', '--iterations', 1, '--threads', 1)])
def test_a_target_beyond_every_robot_is_named_with_what_stops_each(botohe, write, command):
    path = write("""
base: door
robots: [{name: a, max_dose: 1}, {name: b, max_dose: 1}, {name: c, endurance: 30}]
nodes: [{id: door}, {id: valve, reward: 1, dwell: 1 min, dose_rate: 120}]
edges: [{from: door, to: valve, survival: 0.9}]""")
    assert ("warning: a, b cannot reach 'valve': a dose of 2 there and back with the work, "
            "max_dose 1; c cannot reach 'valve': 1 min 2 s there and back with the work, "
            'endurance 30 s') in botohe(*command, path)
