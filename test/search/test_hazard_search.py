"""What the search chooses where hazards strike the whole team or nobody."""
import dataclasses
import itertools
import os
import random

import pytest

from botohe_planner import (
    InfeasibleError,
    IterationLimit,
    Mission,
    Node,
    Robot,
    SharedHazard,
    Start,
)
from botohe_planner.model.objectives import area_indicator
from botohe_planner.model.shared_hazards import KnownLoss
from botohe_planner.search import solve
from botohe_planner.search.settings import Settings
from support.checks import assert_sound
from support.exhaustive import true_front
from support.hazards import EAST, two_roofs, WEST, with_shared_hazards
from support.missions import random_mission, two_way, with_field_keys, with_shift_keys

# HAZARDS=1000 is a longer run.
COUNT = int(os.environ.get('HAZARDS', '40'))


def front_of(mission, iterations=8, **options):
    front = solve(mission, IterationLimit(iterations), max_plans=0, **{'threads': 1} | options)
    assert_sound(front)
    return front


def ways(plan):
    return sorted(trail.nodes for trail in plan.trails)


def with_ties(mission, seed):
    """Cut some hazards' arcs into shares, and let a loss tie two of them together."""
    draw = random.Random(f'ties {seed}')
    hazards = [dataclasses.replace(hazard, shares=[draw.uniform(0.2, 1) for _ in hazard.arcs])
               if draw.random() < 0.3 else hazard for hazard in mission.shared_hazards]
    loss = KnownLoss(tuple((hazard.name, hazard.survival) for hazard in hazards[:2]), 0.8)
    return mission.with_hazards(hazards, [loss] if draw.random() < 0.3 else [])


def small(seed):
    if seed % 4 == 3:
        mission = random_mission(seed, limits=seed % 3, most_nodes=4, most_arcs=7)
        mission = with_shift_keys(with_field_keys(mission, seed) if seed % 5 else mission, seed)
    elif seed % 4 == 2:
        mission = with_field_keys(
            random_mission(seed, limits=seed % 3, most_nodes=5, most_arcs=9), seed)
    else:
        mission = random_mission(seed, limits=seed % 4, most_arcs=10)
    return with_ties(with_shared_hazards(mission, seed), seed)


def test_small_missions_get_the_enumerated_fronts_area():
    short = []
    for seed in range(COUNT):
        mission = small(seed)
        expected = true_front(mission, Settings.dose_cost)
        try:
            found = [plan.objectives for plan in front_of(mission, 12)]
        except InfeasibleError as error:
            if 'no robot can carry' in str(error):
                continue
            assert not expected, seed
        else:
            if area_indicator(mission, found) < 0.995 * area_indicator(mission, expected):
                short.append(seed)
    assert short == []


def test_the_team_spreads_over_separate_ways_and_no_robot_backs_up_another_on_one():
    front = front_of(two_roofs(4))
    assert [ways(plan) for plan in front.plans[1:]] == [
        [('base',), ('base',), ('base',), EAST], [('base',), ('base',), EAST, WEST]]


def test_everyone_goes_one_way_where_the_other_is_worse_than_no_spread():
    front = front_of(two_roofs(3, east=0.05, west=0.9, own=0.6))
    assert ways(front.plans[-1]) == [EAST] * 3


def test_a_third_way_is_found_that_is_neither_the_shortest_nor_the_safest():
    ids = 'short', 'safe', 'third'
    arcs = two_way(*((end, way, 1.0, length) for way, length in zip(ids, (1, 5, 9))
                     for end in ('base', 'far')))
    mission = Mission([Node('base'), Node('far', 1), *map(Node, ids)], arcs, 'base', 3,
                      shared_hazards=[SharedHazard(way, chance, [(way, 'far')])
                                      for way, chance in zip(ids, (0.3, 0.1, 0.2))])
    assert [plan.expected_reward for plan in front_of(mission)] == pytest.approx(
        [0, 0.9, 0.98, 0.994])


@pytest.mark.parametrize('factor', [0, 1, 3])
@pytest.mark.parametrize(('floor', 'reward'), [(0.9, 18), (0.901, 0)])
def test_a_floor_goes_by_the_true_chance(factor, floor, reward):
    mission = two_roofs([Robot('r', min_survival=floor, risk_factor=factor)])
    assert front_of(mission).plans[-1].expected_reward == pytest.approx(reward)


def test_a_robot_under_way_gets_home_by_one_hazard_twice_where_its_floor_allows_no_other_way():
    nodes = map(Node, ('base', 'mid', 'left', 'right', 'far'))
    arcs = two_way(*((*ends, 1.0) for ends in (
        ('far', 'left'), ('far', 'right'), ('left', 'mid'), ('right', 'mid'), ('mid', 'base'))))
    mission = Mission(nodes, arcs, 'base', [Robot('r', min_survival=0.79)], shared_hazards=[
        SharedHazard('wide', 0.2, [('far', 'left'), ('mid', 'base')]),
        SharedHazard('narrow', 0.1, [('far', 'right')])])
    (plan,) = front_of(mission, starts={'r': Start('far')})
    assert ways(plan) == [('far', 'left', 'mid', 'base')]


def crowded(robots):
    """A grid where long trails cross all of twelve hazards, which spare some who cross them."""
    draw, cells = random.Random(1), list(itertools.product(range(5), repeat=2))
    edges = [(f'{x}_{y}', f'{x + dx}_{y + dy}') for x, y in cells
             for dx, dy in ((0, 1), (1, 0)) if (x + dx, y + dy) in cells]
    return Mission(
        [Node(f'{x}_{y}', draw.uniform(1, 5)) for x, y in cells],
        two_way(*((*ends, 0.97) for ends in edges)), '0_0', robots, shared_hazards=[
            SharedHazard(f'h{number}', 0.05, edges[number::12], 0.6) for number in range(12)])


def test_figures_are_exact_where_walks_go_by_rough_ones_and_threads_change_nothing():
    mission = with_ties(crowded(6), 1)
    one, three = (solve(mission, IterationLimit(6), max_plans=12, threads=threads)
                  for threads in (1, 3))
    assert_sound(one)
    assert [(plan.id, plan.objectives) for plan in one] == [
        (plan.id, plan.objectives) for plan in three]


def test_a_warm_start_keeps_the_ways_and_progress_tells_the_true_area():
    mission, areas = two_roofs(), []
    front = front_of(mission, progress=lambda progress: areas.append(progress.area))
    assert areas[-1] == front.history[-1].area == pytest.approx(front.area)
    first = []
    solve(mission, IterationLimit(1), warm_start=front, threads=1,
          progress=lambda now: first.append(now.area) if now.iterations == 0 else None)
    assert first[-1] == pytest.approx(front.area)
