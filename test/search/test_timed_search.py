"""What the search chooses where time, dose, radio and values matter."""
import dataclasses

import pytest

from botohe_planner import Arc, IterationLimit, Mission, Node, Robot, Start
from botohe_planner.search import solve
from support.checks import assert_sound, refusal
from support.missions import random_mission, square, two_way, with_field_keys


def front_of(mission, **options):
    front = solve(mission, IterationLimit(8), max_plans=0, **options)
    assert_sound(front)
    return front


def boldest(mission, **options):
    return front_of(mission, **options).plans[-1]


def test_it_passes_a_place_whose_work_would_cost_a_better_one():
    nodes = [Node('base'), Node('slow', 1, dwell=50), Node('rich', 5, dwell=10)]
    arcs = two_way(('base', 'slow', 0.99, 10), ('slow', 'rich', 0.99, 10))
    (trail,) = boldest(Mission(nodes, arcs, 'base', deadline=80)).trails
    assert (trail.nodes[2], trail.work, trail.seconds) == ('rich', (2,), 50)


def test_it_goes_out_of_its_way_to_a_radio_before_a_bad_way_home():
    nodes = [Node('base'), Node('find', 1), Node('mast', radio=True)]
    arcs = [Arc('base', 'find', 0.99), Arc('find', 'base', 0.5), *two_way(('find', 'mast', 0.98))]
    plan = boldest(Mission(nodes, arcs, 'base', delivery='radio'))
    assert plan.trails[0].nodes == ('base', 'find', 'mast', 'find', 'base')
    assert plan.expected_reward == pytest.approx(0.99 * 0.98)


@pytest.mark.parametrize(('robot', 'goal', 'way'), [
    ({}, {}, 'safe'), ({}, {'closes': 15}, 'quick'), ({}, {'half_life': 20}, 'quick'),
    ({'max_dose': 1}, {}, 'cool')])
def test_a_quicker_or_a_cooler_way_beats_the_safest_where_it_must(robot, goal, way):
    ways = {'safe': (0.99, 100, 360), 'quick': (0.9, 10, 720), 'cool': (0.95, 100, 0)}
    arcs = [Arc('goal', 'base', 1, 0)]
    for name, (survival, length, rate) in ways.items():
        arcs += [Arc('base', name, survival, length, dose_rate=rate), Arc(name, 'goal', 1, 0)]
    nodes = [Node('base'), Node('goal', 1, **goal), *map(Node, ways)]
    assert boldest(Mission(nodes, arcs, 'base', [Robot('r', **robot)])).trails[0].nodes[1] == way


def test_the_cheap_robot_goes_before_the_precious_one():
    robots = [Robot('precious', value=10, risk_factor=0.5), Robot('cheap')]
    first_out = front_of(square(robots, survival=0.9)).plans[1]
    assert [len(trail.nodes) > 1 for trail in first_out.trails] == [False, True]


def test_a_later_start_brings_its_clock_and_its_findings():
    mission = square(1, survival=0.9, deadline=100, delivery='radio')
    late = {'robot_1': Start('a', time=85, carries=['b'])}
    (plan,) = front_of(mission, starts=late)
    assert (plan.trails[0].nodes, plan.trails[0].seconds) == (('a', 'base'), 95)
    assert plan.expected_reward == pytest.approx(0.9 * 3)
    assert '1 min 45 s on the clock at least, deadline 1 min 40 s' in refusal(
        solve, mission, starts={'robot_1': Start('a', time=95)})


def test_a_forbidden_arc_is_closed_to_that_robot_alone():
    barred = {'robot_1': [('base', 'a'), ('base', 'c')]}
    front = front_of(square(2, survival=0.9), forbidden=barred)
    assert {plan.trails[0].nodes for plan in front} == {('base',)}
    assert front.plans[-1].expected_reward > 4
    assert 'not an arc' in refusal(solve, square(), forbidden={'robot_1': [('base', 'b')]})
    assert "did you mean 'robot_1'?" in refusal(solve, square(1), forbidden={'robot1': []})


def larger(seed, **features):
    mission = random_mission(seed, limits=True, most_nodes=50, most_arcs=600)
    return with_field_keys(mission.replace(
        nodes=[dataclasses.replace(node, must_visit=False) for node in mission.nodes],
        robots=[dataclasses.replace(robot, end=robot.start) if not robot.end_anywhere else robot
                for robot in (*mission.robots, Robot('extra', range=60))]), seed, **features)


@pytest.mark.parametrize('seed', range(12))
def test_plans_keep_every_limit_on_larger_maps(seed):
    assert_sound(solve(larger(seed), IterationLimit(3)))


def test_threads_change_nothing_and_a_warm_start_keeps_the_work():
    mission = larger(5, doors=False)
    one, three = (solve(mission, IterationLimit(4), threads=threads) for threads in (1, 3))
    assert [plan.id for plan in one] == [plan.id for plan in three]
    best = dataclasses.replace(one, plans=one.plans[-1:])
    warm = solve(mission, lambda now: now.iterations > 0, warm_start=best, local_search=False)
    assert warm.plans[-1].expected_reward >= best.plans[0].expected_reward - 1e-9


def test_the_papers_algorithms_refuse_each_key_by_name():
    mission = square([Robot('r', speed=2, value=3)], deadline=60)
    message = refusal(solve, mission, algorithm='annealing')
    assert all(f'cannot honour {key}' in message for key in ('speed', 'value', 'deadline'))
