"""Each robot's first trail: a safe way from its start to its end, within its limits."""
from collections.abc import Generator, Sequence

import numpy as np

from ...model.feasibility import safest_trails
from ..core.encoding import Encoding
from ..core.graph import NONE
from ..core.hazards import LEAST_CHANCE
from ..core.intrinsics import copy, fetch_add
from ..core.jit import entry, kernel
from ..core.structs import Array, sparse_zeros
from ..core.workers import Workers
from .layers import layers_home
from .links import AGAIN, FIRST, SHUNNED
from .pathfinding import be_wary, direct_path
from .survey import put_trail
from .team import scratch_row
from .workspace import Workspace

# How many arcs the searches of one piece of work may cover, in the kernels and in plain Python.
_BATCH_WORK, _EXACT_WORK = 600_000, 20_000

# How many arcs all robots' searches within sets of shared hazards may cover.
_SETS_WORK = 1_000_000


def first_trails(
    encoding: Encoding, spaces: Sequence[Workspace], workers: Workers,
) -> Generator[int, None, list[Array]]:
    """Return each robot's arcs, yielding 0 between pieces of work; or raise `InfeasibleError`.

    The safest path is found here. Where that breaks a limit, the model finds the safest that
    does not; on a large map it is asked only if no lighter path will do.
    """
    graph, mission = encoding.graph, encoding.mission
    robots, ends, layers = len(graph.robots), graph.robots['end'], layers_home(graph)
    ways = sparse_zeros((robots, graph.nodes), np.int32)
    sizes, choices = np.zeros((2, robots), np.int64)
    travellers = np.cumsum((ends != NONE) & (ends != graph.robots['start']))
    batch, first = max(len(spaces), _BATCH_WORK // (len(graph.arcs) + 1)), 0
    attempts = _SETS_WORK // (max(1, travellers[-1]) * layers.shape[1] * (len(graph.arcs) + 1))
    sets = np.argsort(-graph.hazards.spared_by, kind='stable')[:attempts]
    while first < robots:
        if first:
            yield 0
        last = int(np.searchsorted(travellers, travellers[first] + batch - 1, 'right'))
        workers.run(_find_ways, spaces, first, last, layers, sets, ways, sizes, choices)
        first = last
    # A choice above 0 keeps the limits, but may not be the safest that does.
    is_small = np.count_nonzero(choices) * len(graph.arcs) <= _EXACT_WORK
    doubtful = [robot.name for robot, size, choice in zip(mission.robots, sizes, choices)
                if size == NONE or (choice > 0 and is_small)]
    exact = safest_trails(mission, encoding.forbidden, doubtful)
    return [encoding.arcs_along(exact[robot.name]) if robot.name in exact else way[:size]
            for robot, way, size in zip(mission.robots, ways, sizes)]


@entry
def _find_ways(
    space: Workspace, counter: Array, first: int, last: int, layers: Array, sets: Array,
    ways: Array, sizes: Array, choices: Array,
) -> None:
    """Try each robot's ``layers`` in turn, and note the first whose path keeps its limits."""
    team = space.team
    while True:
        robot = first + fetch_add(counter, 0, 1)
        if robot >= last:
            return
        who, sizes[robot] = space.graph.robots[robot], NONE
        be_wary(space.finder, max(who.factor, LEAST_CHANCE))
        survival = -np.inf
        for choice in range(layers.shape[1]):
            size = 0 if who.end == NONE else direct_path(
                space.finder, layers[robot, choice], who.start, who.end, ways[robot])
            if size == NONE:
                break
            put_trail(team, scratch_row(team), robot, ways[robot], 0, size)
            if team.rows[scratch_row(team)].valid:
                sizes[robot], choices[robot] = size, choice
                survival = team.rows[scratch_row(team)].survival
                break
        if space.finder.is_tolled and sizes[robot] != 0 and who.end != NONE:
            size = _safer_way(space, robot, layers[robot], sets, survival, ways[robot])
            sizes[robot] = sizes[robot] if size == NONE else size
            if size != NONE or space.graph.hazards.floors[robot] > 0:
                choices[robot] = 0  # The model's paths count a hazard at every crossing.


@kernel
def _safer_way(
    space: Workspace, robot: int, layers: Array, sets: Array, survival: float, out: Array,
) -> int:
    """Look within each set of hazards for a way that beats a survival. Returns its size, or NONE.

    The best way to a node may not begin the best way beyond, if that crosses a hazard anyhow.
    """
    team, finder, hazards, found = space.team, space.finder, space.graph.hazards, NONE
    who, row = space.graph.robots[robot], team.rows[scratch_row(team)]
    for dared in sets:
        if who.value * hazards.spared_by[dared] <= survival:
            break
        be_wary(finder, max(who.factor, LEAST_CHANCE))
        for hazard in range(len(hazards.each)):
            if not dared >> hazard & 1:
                finder.tolls[AGAIN, hazard] += SHUNNED
            finder.tolls[FIRST, hazard] = finder.tolls[AGAIN, hazard]
        for layer in layers:
            size = direct_path(finder, layer, who.start, who.end, space.pending)
            if size == NONE:
                return NONE
            put_trail(team, scratch_row(team), robot, space.pending, 0, size)
            if row.valid and row.survival > survival:
                found, survival = size, row.survival
                copy(out, 0, space.pending, 0, size)
            if row.valid:
                break
    return found
