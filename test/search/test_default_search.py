from concurrent.futures import ThreadPoolExecutor
import os
import subprocess
import sys
import threading

import pytest

from botohe_planner import (
    Arc,
    InfeasibleError,
    IterationLimit,
    load_mission,
    Mission,
    Node,
    Robot,
)
from botohe_planner.search import solve
from botohe_planner.search.settings import Settings
from support.checks import assert_sound, refusal
from support.exhaustive import true_front
from support.missions import random_mission, small_shift, square, two_way, with_field_keys


def ids(front):
    return [plan.id for plan in front]


SMALL_MISSIONS = {
    'plain': random_mission,
    'limits': lambda seed: random_mission(seed, limits=True),
    'timed': lambda seed: with_field_keys(
        random_mission(seed, limits=seed % 2, most_nodes=5, most_arcs=9), seed),
    'shift': small_shift,
}

# SHIFTS=2000 is a longer run.
COUNTS = {'shift': int(os.environ.get('SHIFTS', '100'))}


@pytest.mark.parametrize('kind', SMALL_MISSIONS)
def test_it_finds_the_true_front_of_at_least_99_in_100_small_missions(kind):
    missed, count = [], COUNTS.get(kind, 200)
    for seed in range(count):
        mission = SMALL_MISSIONS[kind](seed)
        expected = true_front(mission, Settings.dose_cost)
        try:
            front = solve(mission, IterationLimit(12), max_plans=0, threads=1)
        except InfeasibleError as error:
            assert not (error.proved and expected)  # noqa: PT017
            found = []
        else:
            assert_sound(front)  # So no plan is better than can be.
            found = [plan.objectives for plan in front]
        if not all(any(reward > least_reward - 1e-9 and safety > least_safety - 1e-9
                       for reward, safety in found) for least_reward, least_safety in expected):
            missed.append(seed)
    assert len(missed) <= count // 100, missed


@pytest.mark.parametrize('seed', range(12))
def test_plans_keep_every_limit_on_larger_maps(seed):
    mission = random_mission(seed, limits=True, most_nodes=50, most_arcs=600)
    nodes = [Node(node.id, node.reward, node.position, needs=node.needs) for node in mission.nodes]
    robots = [*mission.robots, Robot('extra', range=60)]
    assert_sound(solve(mission.replace(nodes=nodes, robots=robots), IterationLimit(5)))


@pytest.mark.parametrize(('name', 'papers_area'), [
    ('two_communities', 0.4332), ('art_museum', 0.5295), ('power_plant', 0.3239)])
def test_it_beats_the_papers_final_area_in_ten_iterations(name, papers_area):
    front = solve(load_mission(name), IterationLimit(10), max_plans=0)
    assert front.area > papers_area
    assert_sound(front)


def test_the_seed_settles_the_front_on_any_number_of_threads(museum):
    one, three, other = (solve(museum, IterationLimit(6), seed=seed, threads=threads, max_plans=0)
                         for seed, threads in ((7, 1), (7, 3), (8, 1)))
    assert ids(one) == ids(three) != ids(other)


def test_searches_may_overlap(museum):
    with ThreadPoolExecutor(2) as pool:
        one, other = pool.map(lambda _: solve(museum, IterationLimit(6)), range(2))
    assert ids(one) == ids(other)


def test_a_capped_front_keeps_both_ends_and_nearly_all_the_area(museum):
    whole, capped = (solve(museum, IterationLimit(20), max_plans=most) for most in (0, 100))
    assert len(whole) > len(capped) == 100
    assert (ids(capped)[0], ids(capped)[-1]) == (ids(whole)[0], ids(whole)[-1])
    assert capped.area >= 0.995 * whole.area


def test_cancelling_returns_the_front_so_far_with_the_safest_plan(museum):
    cancel, seen = threading.Event(), []

    def progress(now):
        seen.append(now.area)
        if now.iterations >= 3:
            cancel.set()

    front = solve(museum, IterationLimit(10**9), progress=progress, cancel=cancel)
    assert (front.cancelled, front.iterations) == (True, 3)
    assert seen == sorted(seen)
    assert front.plans[0].objectives == (0, 3)


def test_without_a_limit_it_stops_by_itself():
    assert solve(square(survival=0.9)).iterations < 200


def test_without_risk_the_front_is_the_one_shortest_plan():
    (plan,) = solve(square(), IterationLimit(5))
    assert plan.objectives == (6, 2)
    assert sum(len(trail.nodes) - 1 for trail in plan.trails) == 4


def test_the_bases_reward_is_certain_and_an_unreachable_one_is_left():
    mission = Mission([Node('base', 2), Node('island', 5)], [], 'base', 1)
    assert [plan.objectives for plan in solve(mission)] == [(2, 1)]


def test_a_mission_without_rewards_has_no_area():
    front = solve(Mission([Node('a'), Node('b')], two_way(('a', 'b', 0.9)), 'a', 2))
    assert (len(front), front.area) == (1, 0)


def test_repeat_arcs_opens_what_trails_cannot_reach():
    arcs = [Arc(*step, 1.0) for step in ('bg', 'gx', 'gy', 'xb', 'yb')]
    mission = Mission([Node('b'), Node('g'), Node('x', 1), Node('y', 1)], arcs, 'b')
    assert solve(mission).knee.expected_reward == 1
    assert solve(mission.replace(repeat_arcs=True)).knee.expected_reward == 2


def test_required_stops_that_cannot_all_be_made_are_none_found_and_not_proved():
    nodes = [Node('base'), Node('east', must_visit=True), Node('west', must_visit=True)]
    arcs = two_way(('base', 'east', 0.9, 10), ('base', 'west', 0.9, 10))
    assert 'none found' in refusal(
        solve, Mission(nodes, arcs, 'base', [Robot('r', range=25)]), IterationLimit(3))


def test_a_warm_start_beats_a_cold_one_at_first(museum, museum_front):
    cold, warm = (
        solve(museum, IterationLimit(1), warm_start=start) for start in (None, museum_front))
    assert warm.area > cold.area
    assert_sound(warm)


@pytest.mark.parametrize('part', ['local_search', 'use_pheromone'])
def test_each_part_can_be_switched_off(museum, part):
    front = solve(museum, IterationLimit(5), **{part: False})
    assert_sound(front)
    assert ids(front) != ids(solve(museum, IterationLimit(5)))


def test_bad_settings_are_refused_together():
    message = refusal(solve, square(), algorithm='anealing', seed=-1)
    assert "did you mean 'annealing'?" in message
    assert 'seed is -1' in message


def test_a_missing_numba_says_what_to_install():
    code = ('import sys; sys.modules["numba"] = None; from botohe_planner.cli import main; '
            'sys.exit(main(["plan", "art_museum"]))')
    result = subprocess.run([sys.executable, '-c', code], capture_output=True, text=True)
    assert result.returncode == 1
    assert 'scripts/make-venv' in result.stderr
    assert 'Traceback' not in result.stderr
