"""Turns a tour into a real trail by driving part of it the other way round.

A walk X, u→v, Y, u→v, Z takes one arc twice. X, Y reversed, Z passes the same nodes with two arcs
fewer. Where passages are two-way and ways round are long, that beats any detour.
"""
from ..core.graph import NONE
from ..core.intrinsics import copy
from ..core.jit import kernel
from ..core.structs import Array
from .pathfinding import find_path
from .tour import Tour, with_work
from .workspace import Workspace


@kernel
def unwind(space: Workspace, tour: Tour, first: int, last: int, out: Array) -> int:
    """Write a trail through all stops of a sortie, and return its size, or NONE if this fails."""
    finder, pending = space.finder, space.pending
    finder.trail_stamp += 1
    size = 0
    for index in range(first + 1, last + 1):
        stop, count = tour.stops[index], NONE
        if stop.first != NONE and size + stop.count <= len(out):
            count = stop.count
            copy(out, size, space.team.arcs, stop.first, count)
        elif stop.node == NONE:
            count = 0
        elif stop.first == NONE:
            count = find_path(
                finder, tour.links, tour.layer, tour.access, tour.stops[index - 1].node, stop.node,
                out[size:], space.tuning.patience)
        if count == NONE:
            return NONE
        size = with_work(tour, stop, out, size + count)
    for at in range(size):
        pending[at] = out[size - 1 - at]
    return _drive(space, tour, size, out)


@kernel
def _drive(space: Workspace, tour: Tour, waiting: int, out: Array) -> int:
    """Take arcs off the stack ``pending``. One that is used puts the way since back, reversed."""
    graph, finder, pending, size = space.graph, space.finder, space.pending, 0
    taken, stamp, passable = finder.taken, finder.trail_stamp, graph.passable[tour.access]
    while waiting:
        waiting -= 1
        arc = pending[waiting]
        if not passable[arc]:
            return NONE
        if taken[arc] != stamp:
            out[size], taken[arc] = arc, stamp
            size += 1
            continue
        first = size - 1
        while out[first] != arc:
            first -= 1
        taken[arc] = 0
        for at in range(first + 1, size):
            if graph.way_back[out[at]] == NONE:
                return NONE
            pending[waiting], taken[out[at]] = graph.way_back[out[at]], 0
            waiting += 1
        space.work += 4 * (size - first)
        size = first
    return size
