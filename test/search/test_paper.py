from statistics import fmean
import threading

import pytest

from botohe_planner import IterationLimit, load_mission, Robot, solve
from botohe_planner.search import ALGORITHMS
from botohe_planner.study.published import AREAS
from support.checks import assert_sound, refusal
from support.missions import random_mission, square

PAPER = ALGORITHMS[1:]


@pytest.mark.parametrize('name', AREAS)
@pytest.mark.parametrize('algorithm', AREAS['art_museum'])
def test_areas_after_1000_iterations_are_the_papers(name, algorithm):
    mission = load_mission(name)
    area = fmean(solve(mission, IterationLimit(1000), seed=seed, algorithm=algorithm,
                       max_plans=0).area for seed in range(4))
    tolerance = 0.02 if algorithm != 'paper-aco' else 0.01 if name == 'power_plant' else 0.005
    assert area == pytest.approx(AREAS[name][algorithm][2], abs=tolerance)


@pytest.mark.parametrize('algorithm', PAPER)
def test_trails_are_valid_on_one_way_maps(algorithm):
    for seed in range(40):
        mission = random_mission(seed, most_nodes=9, most_arcs=18)
        assert_sound(solve(mission, IterationLimit(8), algorithm=algorithm))


@pytest.mark.parametrize('algorithm', PAPER)
def test_the_seed_settles_the_front_on_any_number_of_threads(museum, algorithm):
    one, two, other = (
        [plan.id for plan in solve(museum, IterationLimit(30), algorithm=algorithm, seed=seed,
                                   threads=threads)]
        for seed, threads in ((1, 1), (1, 2), (2, 1)))
    assert one == two != other


@pytest.mark.parametrize('algorithm', PAPER)
def test_it_can_be_cancelled(museum, algorithm):
    (cancel := threading.Event()).set()
    assert solve(museum, IterationLimit(10**7), algorithm=algorithm, cancel=cancel).cancelled


def test_results_carry_the_history_and_the_pheromone(museum):
    front = solve(museum, IterationLimit(123), algorithm='paper-aco', max_plans=0)
    assert {1, 10, 100, 123} <= {point.iterations for point in front.history}
    assert front.history[-1].area == pytest.approx(front.area)
    assert front.pheromone.reward.keys() == museum.arc.keys()


def test_features_beyond_the_paper_are_refused_by_name():
    message = refusal(solve, square([Robot('spot', range=5, end='a')], repeat_arcs=True),
                      algorithm='paper-aco')
    assert all(part in message for part in ('range (spot)', 'end (spot)', 'repeat_arcs'))
