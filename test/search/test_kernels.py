"""The kernels of the default search, one by one. scripts/test runs these with bounds checking."""
import dataclasses
import os
import random

import numpy as np
import pytest

from botohe_planner import IterationLimit, Mission, Node, Robot
from botohe_planner.model.wind import Wind
from botohe_planner.search import solve
from botohe_planner.search.aco import layers, links
from botohe_planner.search.aco.stretch import Stretch
from botohe_planner.search.aco.tuning import Move
from support.checks import assert_sound
from support.hazards import with_shared_hazards
from support.missions import random_mission, two_way, with_field_keys, with_shift_keys, yard
from support.probes import merged_both_ways, Workshop

# Paths are kept in single precision.
CLOSE = {'rel': 1e-5, 'abs': 1e-4}


def corridors(seed, *, timed, side=4, without=(), **features):
    """A grid with its targets in dead ends, so that a trail collects only what its tour does."""
    draw = random.Random(seed)
    cells = [(x, y) for x in range(side) for y in range(side)]
    nodes = [Node(f'{kind}{x}_{y}', draw.uniform(1, 5) * (kind == 'room'),
                  (6.0 * x + (kind == 'room'), 6.0 * y, 0.0))
             for x, y in cells for kind in ('hall', 'room')]
    edges = [(f'hall{x}_{y}', other, draw.uniform(0.97, 1)) for x, y in cells
             for other in (f'room{x}_{y}', f'hall{x + 1}_{y}', f'hall{x}_{y + 1}')]
    known = {node.id for node in nodes}
    robots = [Robot('a', range=90), Robot('b', risk_factor=2), Robot('c', end_anywhere=True)]
    mission = Mission(nodes, two_way(*(edge for edge in edges if edge[1] in known)), 'hall0_0',
                      robots, repeat_arcs=True)
    if not timed:
        return mission
    mission = with_field_keys(mission, seed, **features)
    return mission.replace(nodes=[
        dataclasses.replace(node, **{'dwell': node.dwell or 1.0} | dict(without))
        for node in mission.nodes], deadline=mission.deadline or 200)


def with_sorties(mission):
    """Put chargers and depots into the halls of some corridors, and let one robot fly."""
    stations = {'hall0_0': {'charger': True, 'depot': True}, 'hall2_1': {'charger': True},
                'hall1_3': {'depot': True}}
    nodes = [dataclasses.replace(node, demand=1.0 * (node.reward > 2), **stations.get(node.id, {}))
             for node in mission.nodes]
    robots = [dataclasses.replace(
        robot, range=50, endurance=70, recharge_time=8, capacity=2, reload_time=3, used_range=5,
        altitude=9 if robot.name == 'b' else None) for robot in mission.robots]
    return mission.replace(nodes=nodes, robots=robots, deadline=300, wind=Wind(0.2, 70))


@pytest.fixture(scope='module')
def workshops():
    # An estimate hopes that a wait costs nothing, so here no window opens where a wait would.
    missions = [corridors(seed, timed=seed > 1, without=(
        {'opens': 0.0} if seed % 2 else {'risk_per_second': 0.0, 'dose_rate': 0.0}))
        for seed in range(18)]
    missions[14:] = map(with_sorties, missions[14:])
    return [(mission, Workshop(mission)) for mission in missions]


# A wander and another way have no estimate: their trails are always built.
@pytest.mark.parametrize('move', sorted(set(Move) - {Move.WANDER, Move.OTHER_WAY}))
def test_a_moves_estimate_is_the_exact_score(workshops, move):
    compared = 0
    for mission, workshop in workshops:
        # What two open tours take from each other is rough where the order of findings counts.
        is_rough = not {'half_life', 'carries'}.isdisjoint(mission.timed_keys)
        for outcome in filter(None, (workshop.move(move, seed) for seed in range(40))):
            estimated, exact, tours = outcome
            if tours == 1 or not is_rough:
                assert estimated == pytest.approx(exact, **CLOSE)
                compared += 1
    assert compared > 100


@pytest.mark.parametrize('seed', range(15))
def test_an_edit_is_scored_as_the_whole_tour_would_be(seed):
    mission = corridors(seed, timed=seed > 1, without={'half_life': None, 'opens': 0.0})
    workshop = Workshop(with_sorties(mission) if seed >= 12 else mission)
    edits = [edit for edit in map(workshop.edit, range(200)) if edit is not None]
    assert len(edits) > 50
    for scored, whole in edits:
        assert scored == pytest.approx(whole, **CLOSE)


@pytest.mark.parametrize('seed', range(15))
def test_waits_and_fading_leave_an_edits_lateness_and_excess_exact(seed):
    mission = corridors(seed, timed=True)
    workshop = Workshop(with_sorties(mission) if seed >= 12 else mission)
    for scored, whole in map(workshop.edit, range(200)):
        assert scored[-2:] == pytest.approx(whole[-2:], **CLOSE)


@pytest.mark.parametrize('least', [0.0, 1.0])
def test_the_bounds_refuse_no_stop_that_fits_and_gains_enough(workshops, least):
    bounded, full = np.array([workshop.bounded_insertion(seed, least)
                              for _, workshop in workshops for seed in range(1500)]).T
    is_good = full > least + CLOSE['abs']
    assert is_good.sum() > 200
    assert (bounded == -np.inf).sum() > 200
    assert bounded[is_good] == pytest.approx(full[is_good])


@pytest.mark.parametrize('seed', range(20))
def test_merging_is_associative(seed):
    draw = np.random.default_rng(seed)
    stretches = draw.uniform(0.1, 1, (3, len(Stretch._fields)))
    stretches[:, Stretch._fields.index('to_radio')] *= draw.integers(2, size=3)
    left, right = merged_both_ways(stretches)
    assert left == pytest.approx(right)


@pytest.mark.parametrize('timed', [False, True])
@pytest.mark.parametrize('short_of', ['rows', 'layers'])
def test_the_fallbacks_for_large_maps_lose_little(monkeypatch, timed, short_of):
    mission = corridors(4, timed=timed, side=8, doors=False)
    # A price on dose adds layers, which would leave even fewer rows.
    full = solve(mission, IterationLimit(3), threads=1, dose_cost=0)
    if short_of == 'rows':
        monkeypatch.setattr(links, '_ROW_BYTES', 40_000)
    else:
        monkeypatch.setattr(layers, '_FEW_LAYERS', 1)
        monkeypatch.setattr(layers, '_MOST_LAYERS', 1)
        mission = mission.replace(arcs=[
            dataclasses.replace(mission.arcs[-1], needs=('wings',)), *mission.arcs[:-1]])
    front = solve(mission, IterationLimit(3), threads=1, dose_cost=0)
    assert_sound(front)
    # With only a few rows, so short a search reaches 93 to 98%.
    assert front.area > 0.9 * full.area
    assert [plan.id for plan in front] != [plan.id for plan in full]


@pytest.mark.parametrize('seed', range(40))
def test_random_missions_stay_within_every_array(seed):
    mission = random_mission(seed, limits=True, most_nodes=4 + seed, most_arcs=8 * seed)
    mission = mission.replace(
        nodes=[dataclasses.replace(node, must_visit=False) for node in mission.nodes],
        robots=[robot if robot.end_anywhere else dataclasses.replace(robot, end=robot.start)
                for robot in mission.robots])
    mission = with_field_keys(mission, seed) if seed % 4 else mission
    mission = with_shared_hazards(mission, seed, 12) if seed % 5 < 2 else mission
    if seed % 3 == 0:
        mission = with_shift_keys(mission, seed)
    front = solve(mission, IterationLimit(2), threads=1)
    assert_sound(solve(mission, IterationLimit(1), threads=1, warm_start=front))


@pytest.mark.parametrize('seed', range(3))
def test_a_shift_stays_within_every_array(seed):
    front = solve(yard(seed), IterationLimit(3), threads=1)
    assert_sound(solve(front.mission, IterationLimit(1), threads=1, warm_start=front))


@pytest.mark.skipif(os.environ.get('NUMBA_BOUNDSCHECK') != '1', reason='bounds are not checked')
def test_an_index_out_of_bounds_would_be_noticed():
    with pytest.raises(IndexError):
        merged_both_ways(np.zeros((2, len(Stretch._fields))))
