import json
from pathlib import Path

import pytest

from botohe_planner import (
    Arc,
    area_indicator,
    expected_reward,
    expected_survivors,
    load_mission,
    Mission,
    Node,
    Plan,
    Robot,
)
from botohe_planner.model.front import knee_index
from support.missions import square

# Plans with their objectives as the paper's own code computes them.
EVALUATIONS = json.loads(Path(__file__).with_name('paper_evaluations.json').read_text())


@pytest.mark.parametrize('case', EVALUATIONS)
def test_objectives_match_the_papers_code(case):
    mission = load_mission(case['mission'])
    trails = dict(zip(mission.robot, case['trails']))
    assert expected_reward(mission, trails) == pytest.approx(case['expected_reward'], abs=1e-9)
    assert expected_survivors(mission, trails) == pytest.approx(
        case['expected_survivors'], abs=1e-9)


def test_a_reward_counts_once_and_a_second_robot_backs_the_first_up():
    trails = {'robot_1': ['base', 'a', 'b', 'a', 'base'], 'robot_2': ['base', 'a', 'base']}
    assert expected_reward(square(survival=0.5), trails) == 1 * 0.75 + 2 * 0.25


def test_risk_factor_is_a_power_and_needs_decide_who_collects():
    mission = square([Robot('spot', risk_factor=2)], survival=0.5)
    nodes = [Node('a', 1, node.position, needs=['camera']) if node.id == 'a' else node
             for node in mission.nodes]
    plan = Plan.from_trails(
        mission.replace(nodes=nodes), {'spot': ['base', 'a', 'b', 'a', 'base']})
    assert plan.objectives == (2 * 0.5**4, 0.5**8)


def test_area_is_the_union_of_rectangles():
    assert area_indicator(square(), [(3, 2), (6, 1), (2, 1)]) == (3 * 2 + 3 * 1) / (2 * 6)


@pytest.mark.parametrize(('points', 'knee'), [
    ([(0, 2)], 0), ([(0, 2), (5, 1)], 1), ([(0, 2), (1, 1.9), (4, 1.8), (5, 0)], 2),
    ([(0, 4), (2, 3), (3, 2), (4, 0)], 1)])
def test_the_knee_is_furthest_above_the_chord_and_ties_go_to_the_safer(points, knee):
    assert knee_index(points) == knee


def test_ids_depend_on_content_alone_and_never_change():
    mission, trails = square(), {'robot_1': ['base', 'a', 'base'], 'robot_2': ['base']}
    shuffled = mission.replace(nodes=mission.nodes[::-1], arcs=mission.arcs[::-1], name='other',
                               robots=[Robot('robot_2', start='base'), Robot('robot_1')])
    assert {Plan.from_trails(each, trails).id for each in (mission, shuffled)} == {'p3c640f516d'}
    assert Plan.from_trails(square(survival=0.9), trails).id != 'p3c640f516d'


def test_a_plan_gives_the_chance_of_each_must_visit_node_in_the_missions_order():
    nodes = [Node('base'), *(Node(name, must_visit=True) for name in 'cba')]
    arcs = [Arc(*step, 0.5) for step in (('base', 'a'), ('a', 'b'), ('b', 'base'))]
    trails = {'robot_1': ['base', 'a', 'b', 'base']}
    plan = Plan.from_trails(Mission(nodes, arcs, 'base', 1), trails)
    assert list(plan.must_visit_chances.items()) == [('c', 0), ('b', 0.25), ('a', 0.5)]
