"""One robot's trail while a move edits it: a sequence of stops, joined by estimated legs.

With the other robots fixed, the robot maximises Σ w(v) · p(v) + μ · s. Each stop holds the
survival up to it and the value from it on, so an insertion or a removal is scored in O(1).
"""
import math

import numpy as np

from ..core.graph import Graph, NONE
from ..core.intrinsics import copy
from ..core.jit import inlined, kernel
from ..core.structs import Array, record, sparse_zeros, Struct
from .links import link, Links, NEIGHBOURS
from .team import max_stops, STOP

_MARK = record(stamp=np.int64, alive=np.float64, position=np.int64)

# Links are single precision, so an estimate may pass a limit that the real trail keeps.
_ESTIMATE_SLACK = 1 + 1e-6


class Tour(Struct):
    """``stops[0]`` is the start and ``stops[size - 1]`` the end. Gap i is the leg into stop i."""

    links: Links
    stops: Array  # STOP
    gaps: Array   # The gaps that are `near`
    beside: Array  # Scratch for `gaps_beside`
    marks: Array  # By target: it is a stop if it has the current stamp
    size: int
    gap_count: int
    placed: int   # Whether the marks' positions are up to date
    stamp: int
    robot: int
    access: int
    layer: int
    factor: float
    max_length: float
    max_risk: float
    risk: float
    length: float


def new_tour(graph: Graph, links: Links) -> Tour:
    """Make an empty tour."""
    return Tour(links=links, stops=sparse_zeros(max_stops(graph), STOP),
                gaps=np.zeros(max_stops(graph), np.int32), marks=np.zeros(graph.targets, _MARK),
                beside=np.zeros(2 * NEIGHBOURS + 2, np.int32))


@kernel
def assign(tour: Tour, graph: Graph, robot: int, layer: int) -> None:
    """Say whose tour this is, and in which layer its new legs are found."""
    who = graph.robots[robot]
    tour.robot, tour.layer, tour.access, tour.factor = robot, layer, who.access, who.factor
    tour.max_length = who.max_length * _ESTIMATE_SLACK
    tour.max_risk = who.max_risk * _ESTIMATE_SLACK


@inlined
def survives(tour: Tour, risk: float) -> float:
    """Return exp(-factor · risk), by its series for the small risks that most legs have."""
    x = tour.factor * risk
    if x > 0.125:
        return math.exp(-x)
    return 1 - x + x * x * (1 / 2 - x * (1 / 6) + x * x * (1 / 24 - x * (1 / 120)))


@inlined
def between(tour: Tour, source: int, goal: int) -> tuple[float, float]:
    """Return the risk and the length of this robot's best path from one node to another."""
    return link(tour.links, tour.layer, source, goal)


@inlined
def holds(tour: Tour, target: int) -> bool:
    """Tell whether a target is a stop."""
    return tour.marks[target].stamp == tour.stamp


@inlined
def fits(tour: Tour, risk: float, length: float) -> bool:
    """Tell whether the tour would keep its limits with this much more risk and length."""
    return tour.length + length <= tour.max_length and tour.risk + risk <= tour.max_risk


@kernel
def relink(tour: Tour, gap: int) -> None:
    """Replace a leg by the best path."""
    stop = tour.stops[gap]
    stop.risk, stop.length = between(tour, tour.stops[gap - 1].node, stop.node)
    stop.crossing, stop.first, stop.near = survives(tour, stop.risk), NONE, True


@kernel
def refresh(tour: Tour) -> None:
    """Bring the totals, and each stop's survival and value, up to date after edits.

    onward(i) = worth(i) + crossing(i + 1) · onward(i + 1), and the worth of the end is μ.
    """
    stops, last = tour.stops, tour.size - 1
    alive, risk, length, gaps = 1.0, 0.0, 0.0, 0
    onward = stops[last].onward = stops[last].worth
    for index in range(1, last + 1):
        stop, back = stops[index], stops[last - index]
        alive *= stop.crossing
        stop.alive = alive
        risk += stop.risk
        length += stop.length
        tour.gaps[gaps] = index
        gaps += stop.near
        onward = back.worth + stops[last - index + 1].crossing * onward
        back.onward = onward
    tour.risk, tour.length, tour.gap_count, tour.placed = risk, length, gaps, False


@kernel
def remark(tour: Tour, graph: Graph) -> None:
    """Work out which stops collect, and mark them, after edits that moved many."""
    stamp = tour.stamp = tour.stamp + 1
    collects, alive = graph.collects[tour.access], 1.0
    for stop in tour.stops[:tour.size - 1]:
        alive *= stop.crossing
        stop.collects = collects[stop.node] and tour.marks[stop.node].stamp != stamp
        if stop.collects:
            tour.marks[stop.node].stamp, tour.marks[stop.node].alive = stamp, alive


@inlined
def locate(tour: Tour) -> None:
    """Bring the marks' positions up to date."""
    if not tour.placed:
        tour.placed = True
        for index in range(tour.size - 1):
            if tour.stops[index].collects:
                tour.marks[tour.stops[index].node].position = index


@kernel
def gaps_beside(tour: Tour, target: int, neighbours: int) -> int:
    """List in ``beside`` the gaps next to those of a target's neighbours that are stops."""
    locate(tour)
    found, links = 0, tour.links
    for rank in range(neighbours):
        before = links.inward[tour.layer, target, rank].via
        after = links.outward[tour.layer, target, rank].via
        if after == NONE or before == NONE:
            break
        tour.beside[found] = tour.marks[before].position + 1
        found += holds(tour, before)
        tour.beside[found] = tour.marks[after].position
        found += holds(tour, after) & (tour.marks[after].position > 0)
    return found


@kernel
def has_room(tour: Tour, stops: int) -> bool:
    """Tell whether so many more stops can be held."""
    return tour.size + stops <= len(tour.stops)


@kernel
def insert(tour: Tour, gap: int, target: int, worth: float) -> None:
    """Put a target into a gap, as a stop that collects."""
    copy(tour.stops, gap + 1, tour.stops, gap, tour.size - gap)
    tour.size += 1
    stop = tour.stops[gap]
    stop.node, stop.worth, stop.collects = target, worth, True
    relink(tour, gap)
    relink(tour, gap + 1)
    stop.alive = tour.stops[gap - 1].alive * stop.crossing
    tour.marks[target].stamp, tour.marks[target].alive = tour.stamp, stop.alive


@kernel
def remove(tour: Tour, first: int, count: int) -> None:
    """Take out a string of stops, and join what is left by the best path."""
    for stop in tour.stops[first:first + count]:
        if stop.collects:
            tour.marks[stop.node].stamp = 0
    copy(tour.stops, first, tour.stops, first + count, tour.size - first - count)
    tour.size -= count
    relink(tour, first)


@kernel
def splice(tour: Tour, gap: int, stops: Array, first: int, count: int) -> None:
    """Put a string of stops into a gap, with the legs that it has inside it."""
    copy(tour.stops, gap + count, tour.stops, gap, tour.size - gap)
    copy(tour.stops, gap, stops, first, count)
    tour.size += count
    for stop in tour.stops[gap:gap + count]:
        stop.crossing = survives(tour, stop.risk)
    relink(tour, gap)
    relink(tour, gap + count)


@kernel
def reverse(tour: Tour, first: int, count: int) -> None:
    """Visit a string of stops in the opposite order."""
    stops = tour.stops
    for offset in range(count // 2):
        early, late = stops[first + offset], stops[first + count - 1 - offset]
        early.node, late.node = late.node, early.node
    for gap in range(first, first + count + 1):
        relink(tour, gap)
        stops[gap].near = gap in (first, first + count)
