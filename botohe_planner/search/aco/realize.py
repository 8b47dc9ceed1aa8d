"""Turns a tour into a real trail, which uses no arc twice and gets to its end."""
from ..core.graph import NONE
from ..core.jit import kernel
from ..core.random import happens
from ..core.structs import Array
from .pathfinding import find_path, is_free, Pathfinder
from .survey import survey
from .tour import Tour, with_work
from .unwind import unwind
from .workspace import Workspace

# A tour is given up when more than this many stops, and a share of all, cannot be reached.
_SKIPS = 3
_SKIP_SHARE = 8

# How often a stranded trail is cut back, twice as far each time, to look for a way to its end.
_RETREATS = 4


@kernel
def realize(space: Workspace, tour: Tour, row: int) -> bool:
    """Build a tour's trail in a row, and tell whether it keeps the robot's limits."""
    graph, size = space.graph, NONE
    out = space.team.arcs[row * graph.max_trail:(row + 1) * graph.max_trail]
    space.finder.settled = 0
    if happens(space.random, space.tuning.unwinding):
        size = unwind(space, tour, out)
    if size == NONE:
        size = _go_round(space, tour, out, happens(space.random, 0.5))
    space.work += 20 * tour.size + 8 * max(size, 0) + 120 * space.finder.settled
    if size == NONE:
        return False
    survey(space.team, row, tour.robot, size)
    return space.team.rows[row].valid


@kernel
def _go_round(space: Workspace, tour: Tour, out: Array, keep_old_legs: bool) -> int:
    """Write a trail, and return its size, or NONE.

    Where two legs want one arc, the earlier gets it, or with ``keep_old_legs`` the one that the
    move left alone. The other goes round, and a stop with no way to it is skipped.
    """
    graph, finder, ends = space.graph, space.finder, space.leg_ends
    finder.trail_stamp += 1
    if keep_old_legs:
        _reserve(space, tour)
    node, size, legs, skips = int(tour.stops[0].node), 0, 0, _SKIPS + tour.size // _SKIP_SHARE
    for index in range(1, tour.size):
        stop, last = tour.stops[index], index == tour.size - 1
        if keep_old_legs and stop.first != NONE:
            _mark(finder, space.team.arcs, stop.first, stop.count, 0)
        count = NONE
        if stop.first != NONE and node == tour.stops[index - 1].node:
            count = _reuse(space, tour, stop.first, stop.count, out[size:])
        if count == NONE and stop.node != NONE:
            count = find_path(finder, tour.layer, tour.access, node, stop.node, out[size:],
                              graph.nodes if last else space.tuning.patience)
            _mark(finder, out, size, count, finder.trail_stamp)
        if count != NONE:
            ends[legs] = size
            node, size, legs = stop.node, with_work(tour, stop, out, size + count), legs + 1
        elif last and stop.node != NONE:
            size = _retreat(space, tour, out, size, legs)
        elif not last:
            skips -= 1
            if skips < 0:
                return NONE
    return size


@kernel
def _mark(finder: Pathfinder, arcs: Array, first: int, count: int, stamp: int) -> None:
    for at in range(first, first + count):
        finder.taken[arcs[at]] = stamp


@kernel
def _reserve(space: Workspace, tour: Tour) -> None:
    """Hold the arcs of the old legs. A leg that overlaps an earlier one is made new."""
    finder, arcs = space.finder, space.team.arcs
    for stop in tour.stops[1:tour.size]:
        if stop.first != NONE:
            for at in range(stop.first, stop.first + stop.count):
                if finder.taken[arcs[at]] == finder.trail_stamp and not space.graph.repeat_arcs:
                    _mark(finder, arcs, stop.first, at - stop.first, 0)
                    stop.first = NONE
                    break
                finder.taken[arcs[at]] = finder.trail_stamp


@kernel
def _reuse(space: Workspace, tour: Tour, first: int, count: int, out: Array) -> int:
    """Take an old leg if all its arcs are free, and return their number or NONE."""
    finder = space.finder
    if count > len(out):
        return NONE
    for step in range(count):
        arc = space.team.arcs[first + step]
        if not is_free(finder, tour.access, arc):
            _mark(finder, out, 0, step, 0)
            return NONE
        out[step] = arc
        finder.taken[arc] = finder.trail_stamp
    return count


@kernel
def _retreat(space: Workspace, tour: Tour, out: Array, size: int, legs: int) -> int:
    """Give up the last legs until the end can be reached. Returns the trail's size, or NONE."""
    graph, end = space.graph, tour.stops[tour.size - 1].node
    for attempt in range(_RETREATS):
        if legs == 0:
            break
        legs = max(0, legs - (1 << attempt))
        kept = space.leg_ends[legs]
        _mark(space.finder, out, kept, size - kept, 0)
        size = kept
        node = graph.arcs[out[size - 1]].head if size else tour.stops[0].node
        count = find_path(
            space.finder, tour.layer, tour.access, node, end, out[size:], graph.nodes)
        if count != NONE:
            return size + count
    return NONE
