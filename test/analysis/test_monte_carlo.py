"""Drawn fates against the exact objectives, with time, dose, radio and value."""
import dataclasses
import json
import math
from pathlib import Path
import random

import numpy as np
import pytest

from botohe_planner import load_mission, Plan, Route
from botohe_planner.analysis.monte_carlo import simulate
from support.missions import random_mission, with_field_keys

MODEL = Path(__file__).parents[1] / 'model'
RUNS = 40_000


def assert_agrees(plan):
    runs = simulate(plan, RUNS, seed=1)
    for drawn, exact in ((runs.rewards, plan.expected_reward),
                         (runs.survivors, plan.expected_survivors),
                         (runs.values_kept, plan.expected_value_kept)):
        assert drawn.mean() == pytest.approx(exact, abs=4.5 * drawn.std() / math.sqrt(RUNS) + 1e-9)


@pytest.mark.parametrize('case', json.loads((MODEL / 'field_evaluations.json').read_text()))
def test_it_agrees_on_plans_from_a_second_scorer(case, write):
    mission = load_mission(MODEL / 'reactor.yaml' if case['mission'] == 'reactor'
                           else write(json.dumps(case['mission']), 'mission.json'))
    assert_agrees(Plan.from_trails(mission, {
        trail['robot']: Route(trail['nodes'], trail['work']) for trail in case['trails']}))


def wandering(mission, robot, draw):
    nodes = [mission.start_of(robot)]
    while len(nodes) < 7 and (arcs := mission.arcs_from[nodes[-1]]):
        nodes.append(draw.choice(arcs).target)
    return Route(nodes, [index for index in range(len(nodes)) if draw.random() < 0.7])


def test_it_agrees_on_random_missions():
    for seed in range(80):
        mission = with_field_keys(random_mission(seed, limits=True), seed)
        draw = random.Random(seed)
        assert_agrees(Plan.from_trails(
            mission, {robot.name: wandering(mission, robot, draw) for robot in mission.robots}))


def test_each_run_gets_the_best_finding_of_every_node_that_arrives():
    mission, draw = load_mission(MODEL / 'reactor.yaml'), random.Random(0)
    mission = mission.replace(nodes=[
        dataclasses.replace(node, reward=1 + draw.random(), half_life=draw.choice([None, 900.0]))
        for node in mission.nodes])
    trails = {robot.name: [mission.start_of(robot)] for robot in mission.robots}
    for nodes in trails.values():
        nodes += (draw.choice(mission.arcs_from[nodes[-1]]).target for _ in range(800))
    plan = Plan.from_trails(mission, trails)
    luck, best = np.random.default_rng(1).random((len(trails), 5000)), {}
    for walk, draws in zip(plan.walks, luck):
        for name, finding in walk.findings.items():
            worth = mission.node[name].reward * mission.node[name].freshness(finding.time)
            best[name] = np.maximum(best.get(name, 0), worth * (draws < finding.chance))
    assert sum(len(walk.findings) for walk in plan.walks) > len(best) + 128
    assert simulate(plan, 5000, seed=1).rewards == pytest.approx(sum(best.values()))
