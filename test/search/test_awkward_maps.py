"""Long trails, crowded nodes and scattered teams."""
import dataclasses
import itertools
import math
import random
import threading

import pytest

from botohe_planner import Arc, IterationLimit, Mission, Node, Robot, solve
from botohe_planner.search import driver
from botohe_planner.search.aco import homing, tuning
from support.checks import assert_sound, refusal
from support.missions import square, two_way


def lattice(side, robots, survival=1.0, reward=1.0):
    """Nodes a metre apart, of which the base is a corner."""
    cells = list(itertools.product(range(side), repeat=2))
    edges = [(f'{x}_{y}', f'{x + dx}_{y + dy}', survival) for x, y in cells
             for dx, dy in ((0, 1), (1, 0)) if max(x + dx, y + dy) < side]
    return Mission([Node(f'{x}_{y}', reward, (x, y, 0)) for x, y in cells], two_way(*edges), '0_0',
                   robots)


@pytest.mark.parametrize(('ends', 'most'), [
    ({}, 200), ({'end': '0_6'}, 201), ({'end_anywhere': True}, 201)])
def test_a_long_round_finds_a_new_place_with_nearly_every_metre(ends, most):
    front = solve(lattice(20, [Robot('r', range=200, **ends)]), IterationLimit(12), threads=1)
    assert_sound(front)
    assert most - 1 <= front.plans[-1].expected_reward <= most


def test_long_rounds_do_not_depend_on_the_threads():
    draw, mission = random.Random(1), lattice(16, [Robot('r', range=120)], survival=0.9999)
    mission = mission.replace(nodes=[
        Node(node.id, draw.uniform(1, 9), node.position, must_visit=node.id == '9_9')
        for node in mission.nodes])
    one, three = (solve(mission, IterationLimit(5), threads=threads) for threads in (1, 3))
    assert_sound(one)
    assert [plan.id for plan in one] == [plan.id for plan in three]


def round_an_aisle(bays):
    """A one-way aisle of 50 nodes, from whose end each bay leads back to its start."""
    aisle = [f'aisle{index}' for index in range(50)]
    arcs = [Arc(*step, 1.0) for step in itertools.pairwise(aisle)]
    arcs += [Arc(*step, 1.0) for bay in bays for step in ((aisle[-1], bay.id), (bay.id, aisle[0]))]
    return Mission([*map(Node, aisle), *bays], arcs, aisle[0], repeat_arcs=True)


def test_a_trail_may_be_as_long_as_its_required_stops_make_it():
    bays = [Node(f'bay{index}', must_visit=True) for index in range(21)]
    (plan,) = solve(round_an_aisle(bays), IterationLimit(30))
    assert len(plan.trails[0].nodes) == 21 * 51 + 1


def test_walks_go_on_when_loading_a_trail_takes_all_the_work_of_an_iteration(monkeypatch):
    monkeypatch.setattr(tuning, '_TASK_WORK', (20_000,) * 4)
    bays = [Node(f'bay{index}', 1) for index in range(210)]
    (plan,) = solve(round_an_aisle(bays), IterationLimit(300))
    assert (plan.expected_reward, len(plan.trails[0].nodes)) == (210, 210 * 51 + 1)


@pytest.mark.parametrize(('robots', 'terms'), [
    (1, {}), ([Robot('r', range=1750)], {}), (4, {'deadline': 640})])
def test_an_inspection_of_very_many_required_nodes_has_a_plan_soon(robots, terms):
    mission = lattice(40, robots, survival=0.9999)
    mission = mission.replace(
        nodes=[dataclasses.replace(node, must_visit=True) for node in mission.nodes], **terms)
    assert_sound(solve(mission, IterationLimit(10), max_plans=3))


def test_every_leaf_of_a_crowded_node_can_be_had():
    leaves = [Node(f'n{index}', 1 + 1000 * (index == 599)) for index in range(600)]
    arcs = two_way(*(('base', leaf.id, 0.999 - index * 1e-4) for index, leaf in enumerate(leaves)))
    front = solve(Mission([Node('base'), *leaves], arcs, 'base'), IterationLimit(6))
    assert_sound(front)
    assert front.plans[-1].trails[0].nodes[1] == 'n599'


@pytest.fixture
def scattered(monkeypatch):
    """A team whose ways home are found two at a time."""
    monkeypatch.setattr(homing, '_BATCH_WORK', 1)
    return lattice(8, [Robot(f'r{x}', start=f'{x}_0', end=f'{x}_7', range=7) for x in range(8)],
                   survival=0.99)


def test_a_limit_that_is_too_short_still_gives_a_first_plan(scattered):
    (plan,) = solve(scattered, lambda now: True, threads=2)
    assert plan.expected_survivors == pytest.approx(8 * 0.99**7)


def test_a_cancel_in_a_slow_preparation_gives_the_plan_that_needs_no_search(museum, monkeypatch):
    monkeypatch.setattr(driver, '_PROMPT_SECONDS', 0.0)
    (cancel := threading.Event()).set()
    front = solve(museum, cancel=cancel)
    assert front.cancelled
    assert [plan.expected_survivors for plan in front] == [3]


def test_a_cancel_is_heard_before_the_first_plan(scattered):
    cancel = threading.Event()
    cancel.set()
    assert 'cancelled before' in refusal(solve, scattered, cancel=cancel, threads=2)


@pytest.mark.parametrize('exact_work', [0, math.inf])
def test_a_way_home_keeps_a_range_that_the_safest_breaks(monkeypatch, exact_work):
    monkeypatch.setattr(homing, '_EXACT_WORK', exact_work)
    arcs = [Arc('a', 'b', 0.5, 1), Arc('a', 'c', 0.99, 5), Arc('c', 'b', 0.99, 5)]
    (plan,) = solve(Mission(map(Node, 'abc'), arcs, 'a', [Robot('r', end='b', range=2)]))
    assert plan.trails[0].nodes == ('a', 'b')


def test_a_number_is_a_time_limit():
    assert solve(square(survival=0.9), 0.05).settings['time_limit'] == 0.05
    assert 'give seconds above 0' in refusal(solve, square(), '1 s')
