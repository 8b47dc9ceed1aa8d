"""The paper's simulated annealing: i steps for each of i weights, on one thread."""
from collections.abc import Iterator
import itertools
import math

import numpy as np

from ..core.archive import Archive
from ..core.encoding import Encoding
from ..core.intrinsics import copy
from ..core.jit import entry, kernel
from ..core.random import happens, reseed, Stream, uniform
from ..core.structs import Struct
from ..core.workers import Workers
from ..settings import Settings
from .moves import Mover, perturb
from .pacing import pieces
from .plans import new_plans, new_results, new_tally, Plans, record_plan, score

_PLANS_PER_ITERATION = 100

_PLANS = 4
_CURRENT, _TRIAL, _BEST, _HOME = range(_PLANS)


class AnnealingState(Struct):
    """The state of the annealing between two steps."""

    plans: Plans
    mover: Mover
    archive: Archive
    seed: int
    first_temperature: float
    cooling: float
    restart_chance: float
    temperature: float
    value: float
    best_value: float


class Annealing:
    """One run of ``iterations``; or without those, runs from scratch, each twice as long."""

    has_begun = True

    def __init__(self, encoding: Encoding, settings: Settings, iterations: int | None) -> None:
        graph, self._iterations = encoding.graph, iterations
        plans = new_plans(graph, _PLANS)
        self.archive = new_results(plans)
        mover = Mover(graph=graph, tally=new_tally(graph), random=Stream(),
                      arcs=np.zeros(plans.arcs.shape[2], np.int32))
        self._state = AnnealingState(
            plans=plans, mover=mover, archive=self.archive, seed=settings.seed,
            first_temperature=settings.temperature, cooling=settings.cooling,
            restart_chance=settings.restart_chance)

    def run(self, workers: Workers) -> Iterator[int]:
        """Search, yielding the number of iterations done after each piece of work."""
        done, doubling = 0, (2**n for n in itertools.count())
        for budget in [self._iterations] if self._iterations else doubling:
            side = round(math.sqrt(_PLANS_PER_ITERATION * budget))
            for first, last in pieces(side * side, _PLANS_PER_ITERATION):
                _anneal(self._state, side, first, last)
                yield done + budget * last // side**2
            done += budget

    def pheromone(self) -> None:
        """Annealing has none."""


@entry
def _anneal(state: AnnealingState, side: int, first: int, last: int) -> None:
    """Make a range of a run's side² steps. Each weight starts from the best plan of the last."""
    for number in range(first, last):
        weight, step = divmod(number, side)
        if step == 0:
            reseed(state.mover.random, state.seed, side, weight)
            _copy_plan(state.plans, _BEST if weight else _HOME, _CURRENT)
            # The first plan is not scored, so the first move is always accepted.
            state.value = state.best_value = -np.inf
            state.temperature = state.first_temperature
        _step(state, weight / (side - 1))
        if step == side - 1:
            record_plan(state.plans, _BEST, state.archive)


@kernel
def _step(state: AnnealingState, weight: float) -> None:
    """Perturb every trail, and judge by w · E[R] / Σ r + (1 - w) · E[S] / K."""
    plans, mover, graph = state.plans, state.mover, state.plans.graph
    for robot in range(len(graph.robots)):
        mover.size = plans.sizes[_CURRENT, robot]
        copy(mover.arcs, 0, plans.arcs[_CURRENT, robot], 0, mover.size)
        perturb(mover)
        copy(plans.arcs[_TRIAL, robot], 0, mover.arcs, 0, mover.size)
        plans.sizes[_TRIAL, robot] = mover.size
    score(plans, mover.tally, _TRIAL)
    value = (weight * plans.totals[_TRIAL].reward / max(graph.total_reward, 1e-300)
             + (1 - weight) * plans.totals[_TRIAL].survivors / len(graph.robots))
    if value - state.value >= state.temperature * math.log(1 - uniform(mover.random)):
        state.value = value
        _copy_plan(plans, _TRIAL, _CURRENT)
        if value > state.best_value:
            state.best_value = value
            _copy_plan(plans, _TRIAL, _BEST)
    elif happens(mover.random, state.restart_chance):
        state.value = state.best_value
        _copy_plan(plans, _BEST, _CURRENT)
    state.temperature *= state.cooling


@kernel
def _copy_plan(plans: Plans, source: int, target: int) -> None:
    for robot in range(len(plans.graph.robots)):
        size = plans.sizes[target, robot] = plans.sizes[source, robot]
        copy(plans.arcs[target, robot], 0, plans.arcs[source, robot], 0, size)
    copy(plans.totals, target, plans.totals, source, 1)
