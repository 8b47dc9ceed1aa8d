from collections import Counter
import itertools
import math

import numpy as np
import pytest

from botohe_planner import Arc, Front, Mission, Node, Plan, Robot
from botohe_planner.analysis.explanation import explain
from botohe_planner.analysis.left_out import left_out
from botohe_planner.analysis.monte_carlo import simulate
from botohe_planner.analysis.survivors import survivor_distribution
from support.missions import square, two_way

TRAILS = {'robot_1': ['base', 'a', 'b', 'a', 'base'], 'robot_2': ['base', 'c', 'b', 'c', 'base']}
PLAN = Plan.from_trails(square(survival=0.8), TRAILS)


def exact_outcomes():
    """Return the chance of each (reward, survivors), from how many arcs each robot crosses."""
    outcomes = Counter()
    for crossed in itertools.product(range(5), repeat=2):
        seen = {node for nodes, arcs in zip(TRAILS.values(), crossed) for node in nodes[:arcs + 1]}
        reward = sum(PLAN.mission.node[node].reward for node in seen)
        outcomes[reward, crossed.count(4)] += math.prod(
            0.8**arcs * (1 if arcs == 4 else 0.2) for arcs in crossed)
    return outcomes


def test_monte_carlo_agrees_with_the_exact_outcomes():
    runs = simulate(PLAN, 100_000, seed=1)
    drawn = Counter(zip(runs.rewards.tolist(), runs.survivors.tolist()))
    exact = exact_outcomes()
    assert drawn.keys() == exact.keys()
    for outcome, chance in exact.items():
        error = 4 * math.sqrt(chance / 100_000)
        assert drawn[outcome] / 100_000 == pytest.approx(chance, abs=error)
    assert np.array_equal(runs.rewards, simulate(PLAN, 100_000, seed=1).rewards)


def test_the_survivor_distribution_is_exact():
    assert survivor_distribution(PLAN) == pytest.approx([
        sum(chance for (_, back), chance in exact_outcomes().items() if back == number)
        for number in range(3)])


def test_an_explanation_has_the_right_numbers():
    home = Plan.from_trails(PLAN.mission, {robot: ['base'] for robot in TRAILS})
    facts = explain(Front(PLAN.mission, (home, PLAN)), PLAN)
    # Reward 0 has a chance of 4%, 1 of 3.2%, and 3 of 16%.
    assert (facts['reward']['p5'], facts['reward']['p50'], facts['reward']['p95']) == (1, 6, 6)
    assert facts['reward']['worst_tenth_mean'] == pytest.approx(0.32 * 1 + 0.28 * 3, abs=0.05)
    assert [(visit['node'], visit['backup']) for visit in facts['visits']] == [
        ('c', False), ('b', True), ('a', False)]
    assert facts['double_risk']['expected_survivors'] == pytest.approx(2 * 0.8**8)
    worst = facts['costliest_arcs'][0]
    assert (worst['to'], worst['expected_losses']) == ('a', pytest.approx(0.2))
    assert worst['reward_lost'] == pytest.approx(1 * 0.2 + 2 * 0.36 * 0.16)
    assert (facts['safer']['drops'], facts['bolder']) == (['c', 'b', 'a'], None)


def test_every_node_left_out_has_its_reason():
    nodes = [Node('base'), Node('island', 5), Node('far', 4), Node('deadly', 3),
             Node('dark', 2, needs=['lamp']), Node('near', 1)]
    arcs = [Arc('island', 'base', 1, 1), *two_way(
        ('base', 'far', 1, 99), ('base', 'deadly', 0.1, 1), ('base', 'dark', 1, 1),
        ('base', 'near', 0.9, 1))]
    mission = Mission(nodes, arcs, 'base', [Robot('r', range=50, min_survival=0.5)])
    assert [entry['reason'] for entry in left_out(Plan.from_trails(mission, {'r': ['base']}))] == [
        'unreachable', 'out of range', 'below a floor', 'no capable robot', 'not worth the risk']
