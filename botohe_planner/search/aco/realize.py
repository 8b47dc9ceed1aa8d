"""Turns a tour into a real trail, which uses no arc twice in a sortie and gets to its end."""
from ..core.graph import NONE, refill_arc
from ..core.jit import kernel
from ..core.random import below, happens
from ..core.structs import Array
from .needless import drop_needless_refills
from .pathfinding import find_path, is_free, Pathfinder
from .survey import survey
from .tour import has_room, insert, sortie_end, Tour, with_work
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
    graph, team, size, first = space.graph, space.team, 0, 0
    out = team.arcs[row * graph.max_trail:(row + 1) * graph.max_trail]
    space.finder.settled = 0
    while size != NONE and first < tour.size - 1:
        if first:
            _leave_before_work(space, tour, first)
        last, count = sortie_end(tour, first), NONE
        if happens(space.random, space.tuning.unwinding):
            count = unwind(space, tour, first, last, out[size:])
        if count == NONE:
            count = _go_round(space, tour, first, last, out[size:], happens(space.random, 0.5))
        size = NONE if count == NONE else size + count
        stop, first = tour.stops[last], last
        if stop.refill and 0 <= size < len(out):
            out[size], size = refill_arc(graph, stop.node, stop.refill), size + 1
    space.work += 20 * tour.size + 8 * max(size, 0) + 120 * space.finder.settled
    if size == NONE:
        return False
    survey(team, row, tour.robot, size)
    if team.rows[row].valid and team.rows[row].refills:
        drop_needless_refills(space, row, tour.robot)
    return team.rows[row].valid


@kernel
def _leave_before_work(space: Workspace, tour: Tour, index: int) -> None:
    """Work at a node comes before a refill there. To work after it, a robot must come back."""
    graph, node, after = space.graph, tour.stops[index].node, tour.stops[index + 1]
    ways = graph.first_out[node + 1] - graph.first_out[node]
    if after.collects and after.node == node and ways and has_room(tour, 1):
        arc = graph.first_out[node] + below(space.random, ways)
        insert(tour, index + 1, graph.arcs[arc].head, 0.0, True)


@kernel
def _go_round(
    space: Workspace, tour: Tour, first: int, end: int, out: Array, keep_old_legs: bool,
) -> int:
    """Write the sortie from stop ``first`` to stop ``end``, and return its size, or NONE.

    Where two legs want one arc, the earlier gets it, or with ``keep_old_legs`` the one that the
    move left alone. The other goes round, and a stop with no way to it is skipped.
    """
    graph, finder, ends = space.graph, space.finder, space.leg_ends
    finder.trail_stamp += 1
    if keep_old_legs:
        _reserve(space, tour.stops[first + 1:end + 1])
    node, size, legs = int(tour.stops[first].node), 0, 0
    skips = _SKIPS + (end - first + 1) // _SKIP_SHARE
    for index in range(first + 1, end + 1):
        stop, last = tour.stops[index], index == end
        if keep_old_legs and stop.first != NONE:
            _mark(finder, space.team.arcs, stop.first, stop.count, 0)
        count = NONE
        if stop.first != NONE and node == tour.stops[index - 1].node:
            count = _reuse(space, tour, stop.first, stop.count, out[size:])
        if count == NONE and stop.node != NONE:
            count = find_path(finder, tour.links, tour.layer, tour.access, node, stop.node,
                              out[size:], graph.nodes if last else space.tuning.patience)
            _mark(finder, out, size, count, finder.trail_stamp)
        if count != NONE:
            ends[legs] = size
            node, size, legs = stop.node, with_work(tour, stop, out, size + count), legs + 1
        elif last and stop.node != NONE:
            size = _retreat(space, tour, tour.stops[first].node, stop.node, out, size, legs)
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
def _reserve(space: Workspace, stops: Array) -> None:
    """Hold the arcs of the old legs. A leg that overlaps an earlier one is made new."""
    finder, arcs = space.finder, space.team.arcs
    for stop in stops:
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
def _retreat(
    space: Workspace, tour: Tour, start: int, end: int, out: Array, size: int, legs: int,
) -> int:
    """Give up the last legs until the end can be reached. Returns the trail's size, or NONE."""
    graph = space.graph
    for attempt in range(_RETREATS):
        if legs == 0:
            break
        legs = max(0, legs - (1 << attempt))
        kept = space.leg_ends[legs]
        _mark(space.finder, out, kept, size - kept, 0)
        size = kept
        node = graph.arcs[out[size - 1]].head if size else start
        count = find_path(
            space.finder, tour.links, tour.layer, tour.access, node, end, out[size:], graph.nodes)
        if count != NONE:
            return size + count
    return NONE
