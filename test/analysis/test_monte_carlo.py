"""Drawn fates against the exact objectives, with time, dose, radio and value."""
import json
import math
from pathlib import Path
import random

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
