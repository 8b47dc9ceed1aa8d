"""Ways into single kernels of the default search, for the tests."""
import math

import numba
import numpy as np

from botohe_planner.search.aco.colony import Colony
from botohe_planner.search.aco.scoring import fits, insertion, removal
from botohe_planner.search.aco.settle import settle
from botohe_planner.search.aco.stations import add_refill, refilling
from botohe_planner.search.aco.stretch import merge, stored
from botohe_planner.search.aco.survey import load
from botohe_planner.search.aco.tour import holds, insert, remove
from botohe_planner.search.aco.walks import make_move
from botohe_planner.search.aco.workspace import (
    appraise,
    begin_move,
    estimate,
    open_tour,
    worth_to,
)
from botohe_planner.search.core.compiler import KernelCompiler
from botohe_planner.search.core.encoding import Encoding
from botohe_planner.search.core.graph import RECHARGE, RELOAD
from botohe_planner.search.core.random import below, reseed
from botohe_planner.search.core.workers import Workers
from botohe_planner.search.settings import Settings

probe = numba.njit(pipeline_class=KernelCompiler, _nrt=False, error_model='numpy')


class Workshop:
    """A search that has run for a while, and knows all its paths."""

    def __init__(self, mission):
        self._colony = Colony(Encoding(mission, dose_cost=0.3), Settings(threads=1), None)
        next(done for done in self._colony.run(Workers(1)) if done == 3)
        self.space = self._colony._spaces[0]
        self._finds = self._colony._tasks.each[0].finds

    def move(self, move, seed):
        """Return a move's estimate of (reward, survivors), the exact ones, and its open tours.

        It is None if no trail came of it, or one without a refill that proved needless.
        """
        figures = np.zeros(4)
        built = _move(self.space, self._finds, int(move), seed, figures)
        return (figures[:2], figures[2:], self.space.open) if built else None

    def edit(self, seed):
        """Return the O(1) score of one insertion or removal, and the same from the whole tour."""
        figures = np.zeros((2, 7))
        return figures if _edit(self.space, seed, figures) else None

    def bounded_insertion(self, seed, least):
        """Return an insertion's gain with the bounds, and without them if it fits."""
        return _bounded_insertion(self.space, seed, least)


@probe
def _begin(space, seed):
    reseed(space.random, seed, 0, 0)
    load(space.team, space.archive, below(space.random, space.archive.count))
    space.price, space.effort_price = 1.0, 0.0
    begin_move(space)


@probe
def _move(space, finds, move, seed, figures):
    _begin(space, seed)
    make_move(space, move)
    figures[0], figures[1], _, _ = estimate(space)
    built = settle(space, finds, -math.inf, False)
    figures[2], figures[3] = space.team.reward, space.team.survivors
    for index in range(space.open):
        tour = space.tours[index]
        built &= tour.refills == space.team.rows[space.team.row_of[tour.robot]].refills
    return built


@probe
def _net_value(tour):
    return tour.value - tour.dose_price * tour.dose


@probe
def _edit(space, seed, figures):
    _begin(space, seed)
    tour = open_tour(space, below(space.random, len(space.graph.robots)))
    appraise(space)
    before = (_net_value(tour), tour.risk, tour.length, tour.dose, tour.seconds, 0.0, 0.0)
    target, gap = below(space.random, space.graph.targets), 1 + below(space.random, tour.size - 1)
    if seed % 2 and gap < tour.size - 1:
        change = removal(tour, gap)
        remove(tour, gap, 1)
    elif seed % 4 == 0 and space.graph.robots[tour.robot].refills == RELOAD | RECHARGE:
        station = below(space.random, len(space.graph.stations))
        change = refilling(tour, gap, station)
        add_refill(space, tour, gap, station)
    else:
        passes = holds(tour, target) or not space.graph.collects[tour.access, target]
        if passes and len(space.graph.sites) == 0:
            return False
        change = insertion(tour, gap, target, worth_to(space, tour, target), passes, -math.inf)
        insert(tour, gap, target, 0.0, passes)
    appraise(space)
    after = (_net_value(tour), tour.risk, tour.length, tour.dose, tour.seconds, tour.late,
             tour.excess)
    for field in range(7):
        figures[0, field], figures[1, field] = change[field], after[field] - before[field]
    return True


@probe
def _bounded_insertion(space, seed, least):
    _begin(space, seed)
    tour = open_tour(space, below(space.random, len(space.graph.robots)))
    appraise(space)
    target, gap = below(space.random, space.graph.targets), 1 + below(space.random, tour.size - 1)
    if holds(tour, target) or not space.graph.collects[tour.access, target]:
        return math.nan, math.nan
    worth = worth_to(space, tour, target)
    full = insertion(tour, gap, target, worth, False, -math.inf)
    bounded = insertion(tour, gap, target, worth, False, least)
    return bounded.gain, full.gain if fits(tour, full) else -math.inf


@probe
def merged_both_ways(stretches):
    one, two, three = stored(stretches, 0), stored(stretches, 1), stored(stretches, 2)
    return merge(merge(one, two), three), merge(one, merge(two, three))
