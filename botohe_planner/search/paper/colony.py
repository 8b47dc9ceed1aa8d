"""The paper's ant colony, its ablations and random search."""
from collections.abc import Iterator
import math

import numpy as np

from ...model import Pheromone
from ..core.archive import Archive
from ..core.encoding import Encoding
from ..core.intrinsics import fetch, fetch_add, give_way
from ..core.jit import entry
from ..core.random import reseed
from ..core.structs import Array, PADDING, Struct
from ..core.workers import Workers
from ..settings import Settings, usable_cores
from .ants import Ant, build_plan, new_ant, new_senses, Senses
from .pacing import pieces
from .pheromone import end_iteration, new_pheromone, PheromoneState, set_lures
from .plans import new_plans, new_results, Plans

# Places in ColonyState.progress, a cache line apart.
_JOBS_DONE, _ITERATIONS_DONE = 0, PADDING

# Ants in one job: as many as might walk this many arcs, so that small maps need few jobs.
_JOB_ARCS = 2500


class ColonyState(Struct):
    """What the threads share. An iteration is ``jobs`` jobs of ``squad`` ants each."""

    senses: Senses
    pheromone: PheromoneState
    plans: Plans
    archive: Archive
    progress: Array
    seed: int
    squad: int
    jobs: int


class PaperColony:
    """One run. It ends by itself after ``iterations``, if those are given."""

    has_begun = True

    def __init__(self, encoding: Encoding, settings: Settings, iterations: int | None) -> None:
        self._encoding, graph = encoding, encoding.graph
        self._pairs = len(graph.robots) if settings.algorithm == 'paper-aco-per-robot' else 1
        plans = new_plans(graph, settings.ants)
        self.archive = new_results(plans)
        threads = min(settings.threads, usable_cores())
        squad = max(1, min(_JOB_ARCS // (len(graph.robots) * graph.max_trail),
                           settings.ants // (4 * threads)))
        self._state = ColonyState(
            senses=new_senses(graph, settings, self._pairs), plans=plans, archive=self.archive,
            pheromone=new_pheromone(graph, settings, self._pairs),
            progress=np.zeros(2 * PADDING, np.int64), seed=settings.seed, squad=squad,
            jobs=math.ceil(settings.ants / squad))
        self._ants = [new_ant(graph) for _ in range(min(threads, self._state.jobs))]
        self._total = iterations and iterations * self._state.jobs
        set_lures(self._state.pheromone, self._state.senses)

    def run(self, workers: Workers) -> Iterator[int]:
        """Search, yielding the number of iterations done after each piece of work."""
        for first, last in pieces(self._total, self._state.jobs, len(self._ants)):
            workers.run(_do_jobs, self._ants, self._state, first, last)
            yield last // self._state.jobs

    def pheromone(self) -> Pheromone | None:
        """Return the pheromone on every arc: with a pair of maps for each robot, their mean."""
        if not self._state.pheromone.use_pheromone:
            return None
        ids, arcs = self._encoding.ids, self._encoding.graph.arcs
        steps = list(zip(ids[arcs['tail']].tolist(), ids[arcs['head']].tolist()))
        amounts = self._state.pheromone.amounts.reshape(self._pairs, -1)
        return Pheromone(*(dict(zip(steps, amounts[kind].mean(axis=0).tolist()))
                           for kind in ('reward', 'survival')))


@entry
def _do_jobs(ant: Ant, counter: Array, state: ColonyState, first: int, last: int) -> None:
    """Take jobs in turn. Whoever ends an iteration's last job lays the pheromone for the next.

    An iteration can be shorter than waking a thread takes, so the others wait for it in here.
    """
    ants = len(state.plans.totals)
    while True:
        job = first + fetch_add(counter, 0, 1)
        if job >= last:
            return
        iteration, squad = divmod(job, state.jobs)
        while fetch(state.progress, _ITERATIONS_DONE) < iteration:
            give_way()
        for number in range(squad * state.squad, min(ants, (squad + 1) * state.squad)):
            reseed(ant.random, state.seed, iteration, number)
            build_plan(ant, state.senses, state.plans, number, number / max(1, ants - 1))
        if fetch_add(state.progress, _JOBS_DONE, 1) + 1 == (iteration + 1) * state.jobs:
            end_iteration(state.pheromone, state.senses, state.plans, state.archive)
            fetch_add(state.progress, _ITERATIONS_DONE, 1)
