"""Runs the default search, one short piece of work at a time."""
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ...model import Front, InfeasibleError, Pheromone, Plan, Trail
from ..core.archive import new_archive, new_front_archive
from ..core.encoding import Encoding
from ..core.graph import RECHARGE, RELOAD, WORK
from ..core.structs import Array
from ..core.workers import Workers
from ..settings import Settings
from .ants import new_pheromone, REWARD, SURVIVAL, TRACE
from .homing import first_trails
from .links import NEIGHBOURS, new_links
from .pathfinding import fill_lists, fill_rows, open_rows
from .rota import fill_ways, new_ways
from .seeding import adopt, set_home
from .tuning import new_tuning
from .walks import gather, new_tasks, run_tasks, TASKS
from .workspace import new_workspace

# A warm start takes so many plans, and no more pheromone than this: the paper's colonies lay far
# larger amounts.
_WARM_PLANS, _WARM_PHEROMONE = 16, 4.0

# How many arcs Dijkstra's algorithm may relax between two iterations.
_PATH_WORK = 400_000

# A place's lists take about as long as its row would on a map with only so many targets.
_LISTED_TARGETS = 3 * NEIGHBOURS


class Colony:
    """One run of the default search, as a `Search`.

    It owns all that the kernels share, and one `Workspace` for each thread. Only the thread that
    drives `run` may use it, and the archive may be read only while `run` is suspended.
    """

    def __init__(self, encoding: Encoding, settings: Settings, warm_start: Front | None) -> None:
        self._encoding = encoding
        self._warm_start = warm_start
        graph = encoding.graph
        self._links = new_links(graph)
        self._pheromone = new_pheromone(graph, self._links)
        self.archive = new_front_archive(graph)
        self._tuning = new_tuning(
            graph, self._links, settings.seed, local_search=settings.local_search,
            use_pheromone=settings.use_pheromone)
        home = new_archive(graph, 1, 0)
        self._spaces = [
            new_workspace(graph, self._links, self._tuning, self.archive, home, self._pheromone)
            for _ in range(min(settings.threads, TASKS))]
        self._finders = [space.finder for space in self._spaces]
        self._ways = new_ways(graph, self._links, is_used=self._tuning.shift_work > 0)
        self._tasks = new_tasks(graph, self._links, self._ways, self._tuning)
        self._listed = self._rows = 0
        self._row_batch = max(
            2, _PATH_WORK // (len(self._links.layers) * (len(graph.arcs) + 1)))
        self.has_begun = False

    def run(self, workers: Workers) -> Iterator[int]:
        """Search for ever, yielding the number of iterations done after each piece of work."""
        graph, space = self._encoding.graph, self._spaces[0]
        trails = yield from first_trails(self._encoding, self._spaces, workers)
        if not set_home(space, self._tasks.each[0].finds, *_packed(trails)):
            raise InfeasibleError(
                'robots must recharge on the way to their ends, and miss a limit if they take '
                'turns as they come; give a charger more room, or relax a limit', proved=False)
        self.has_begun = True
        if graph.targets == 0:
            return
        yield from self._find_first_paths(workers)
        if self._warm_start is not None:
            self._take_pheromone(self._warm_start.pheromone)
            for plan in _spread(self._warm_start.plans):
                adopt(space, self._tasks.each[0].finds, *self._numbered(plan))
                yield 0
        iteration = 0
        while True:
            workers.run(run_tasks, self._spaces, self._tasks, iteration)
            gather(space, self._tasks, iteration)
            iteration += 1
            yield iteration
            if self._rows < len(self._links.hubs):
                self._add_rows(workers)
                yield iteration

    def _find_first_paths(self, workers: Workers) -> Iterator[int]:
        """Fill in every place's lists, and the rows of the robots' ends."""
        graph = self._encoding.graph
        batch = self._row_batch * max(1, graph.targets // _LISTED_TARGETS)
        while self._listed < graph.places:
            yield 0
            # The first lists are slow, since they wait for the system to hand over the memory.
            last = min(self._listed + min(batch, max(8, self._listed // 2)), graph.places)
            workers.run(fill_lists, self._finders, self._listed, last)
            self._listed = last
        while self._rows < min(len(self._links.hubs), len(set(graph.robots['end'].tolist()))):
            self._add_rows(workers)
            yield 0

    def _add_rows(self, workers: Workers) -> None:
        last = min(self._rows + self._row_batch, len(self._links.hubs))
        workers.run(fill_rows, self._finders, self._rows, last)
        open_rows(self._links, self._rows, last)
        self._rows = last
        if self._tuning.shift_work and last == len(self._links.hubs):
            fill_ways(self._ways, self._encoding.graph, self._links)

    def _numbered(self, plan: Plan) -> tuple[Array, Array, Array]:
        """Return what is on this map of a plan's trails, robots being matched by name."""
        number, trails = self._encoding.number, {trail.robot: trail for trail in plan.trails}

        def steps(trail: Trail | None) -> Array:
            if trail is None:
                return np.zeros((0, 2), np.int32)
            actions = np.full(len(trail.nodes), WORK if trail.work is None else 0)
            for action, indices in (
                    (WORK, trail.work), (RELOAD, trail.reloads), (RECHARGE, trail.recharges)):
                actions[list(indices or ())] |= action
            return np.array([(number[node], action)
                             for node, action in zip(trail.nodes, actions.tolist())
                             if node in number], np.int32).reshape(-1, 2)

        packed, bounds = _packed(
            steps(trails.get(robot.name)) for robot in self._encoding.mission.robots)
        return packed[:, 0].copy(), packed[:, 1].copy(), bounds

    def pheromone(self) -> Pheromone:
        """Return the pheromone on the hops, from stop to stop, that carry more than a trace."""
        laid = self._pheromone[:, :self._listed]
        layers, places, ranks = np.nonzero(
            np.maximum(laid[..., REWARD], laid[..., SURVIVAL]) > 1.5 * TRACE)
        ids, targets = self._encoding.ids, self._links.outward['via'][layers, places, ranks]
        hops = list(zip(ids[places].tolist(), ids[targets].tolist()))
        amounts = laid[layers, places, ranks].astype(np.float64).round(6)
        return Pheromone(dict(zip(hops, amounts[:, REWARD].tolist())),
                         dict(zip(hops, amounts[:, SURVIVAL].tolist())))

    def _take_pheromone(self, earlier: Pheromone | None) -> None:
        if earlier is None or not earlier.reward or not self._tuning.use_pheromone:
            return
        number, places = self._encoding.number, self._encoding.graph.places
        known = np.array([
            (number[source], number[target], amount, earlier.survival[source, target])
            for (source, target), amount in earlier.reward.items()
            if number.get(source, places) < places and target in number]).reshape(-1, 4)
        sources, targets = known[:, :2].T.astype(np.int64)
        layers, hops, ranks = np.nonzero(
            self._links.outward['via'][:, sources] == targets[:, None])
        self._pheromone[layers, sources[hops], ranks] = np.clip(
            known[hops, 2:], TRACE, _WARM_PHEROMONE)


def _packed(trails: Iterable[Array]) -> tuple[Array, Array]:
    """Return arrays end to end, and the bounds of each."""
    parts = list(trails)
    return np.concatenate(parts), np.cumsum([0, *map(len, parts)])


def _spread(plans: Sequence[Plan]) -> list[Plan]:
    indices = np.linspace(0, len(plans) - 1, min(len(plans), _WARM_PLANS))
    return [plans[index] for index in indices.round().astype(int)]
