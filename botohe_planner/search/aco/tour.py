"""One robot's trail while a move edits it: a sequence of stops, joined by estimated legs.

`scoring` says what it is worth, and what an edit would gain.
"""
import math

import numpy as np

from ..core.graph import Graph, is_timed, NONE
from ..core.intrinsics import copy
from ..core.jit import inlined, kernel
from ..core.structs import Array, Element, record, sparse_zeros, Struct
from .links import link, Links, NEIGHBOURS, timing, with_own_tolls
from .sorties import new_usages
from .stretch import ESTIMATE_SLACK, new_stretches
from .team import max_stops, STOP, Team

_MARK = record(stamp=np.int64, alive=np.float64, position=np.int64)


class Tour(Struct):
    """``stops[0]`` is the start and ``stops[size - 1]`` the end. Gap i is the leg into stop i."""

    graph: Graph
    links: Links
    team: Team
    stops: Array     # STOP
    gaps: Array      # The gaps that are `near`
    beside: Array    # Scratch for `gaps_beside`
    marks: Array     # By target: it is a stop if it has the current stamp
    heads: Array     # Timed, by stop: the stretch from the start to leaving it,
    tails: Array     # the stretch from getting there to the end,
    arrivals: Array  # the time of getting there,
    shares: Array    # and the `fresh_share` of its finding
    since: Array     # With sorties, by stop: the `Usage` up to leaving it,
    until: Array     # and the one from getting there on
    size: int
    gap_count: int
    placed: int      # Whether the marks' positions are up to date
    stamp: int

    robot: int
    access: int
    layer: int
    has_sorties: int
    factor: float
    slowness: float  # The robot's pace over its layer's
    max_length: float
    max_risk: float
    max_dose: float
    per_metre: float  # The share of its budgets that a unit uses
    per_risk: float
    per_second: float
    per_dose: float
    dose_price: float  # The reward that a unit of dose costs

    value: float     # The totals, as of the last `refresh`
    brought: float   # The value of the findings that the robot starts with
    risk: float
    length: float
    seconds: float
    dose: float
    late: float
    excess: float    # The shares by which its charges and loads are overrun
    refills: int
    effort: float


def new_tour(graph: Graph, links: Links, team: Team) -> Tour:
    """Make an empty tour."""
    timed_stops = max_stops(graph) if graph.timed else 0
    return Tour(
        graph=graph, links=with_own_tolls(links), team=team,
        stops=sparse_zeros(max_stops(graph), STOP),
        gaps=np.zeros(max_stops(graph), np.int32), marks=np.zeros(graph.targets, _MARK),
        beside=np.zeros(2 * NEIGHBOURS + 2, np.int32), heads=new_stretches(timed_stops),
        tails=new_stretches(timed_stops), arrivals=np.zeros(timed_stops),
        since=new_usages(timed_stops), until=new_usages(timed_stops),
        shares=np.ones(max_stops(graph)))


@kernel
def assign(tour: Tour, robot: int, layer: int) -> None:
    """Say whose tour this is, and in which layer its new legs are found."""
    who = tour.graph.robots[robot]
    tour.robot, tour.layer, tour.access, tour.factor = robot, layer, who.access, who.factor
    tour.has_sorties, tour.excess, tour.refills = who.has_sorties, 0.0, 0
    tour.slowness = who.pace / tour.links.layers[layer].pace
    tour.max_length = who.max_length * ESTIMATE_SLACK
    tour.max_risk = who.max_risk * ESTIMATE_SLACK
    tour.max_dose = who.max_dose * ESTIMATE_SLACK
    tour.per_metre, tour.per_risk = 1 / (who.max_length + 1e-100), 1 / (who.max_risk + 1e-100)
    tour.per_second, tour.per_dose = 1 / who.horizon, 1 / (who.max_dose - who.start_dose + 1e-100)


@inlined
def survives(tour: Tour, risk: float) -> float:
    """Return exp(-factor · risk), by its series for the small risks that most legs have."""
    x = tour.factor * risk
    if x > 0.125:
        return math.exp(-x)
    return 1 - x + x * x * (1 / 2 - x * (1 / 6) + x * x * (1 / 24 - x * (1 / 120)))


@inlined
def between(tour: Tour, source: int, goal: int) -> tuple[float, float]:
    """Return the risk and the burden of this robot's best path from one node to another."""
    return link(tour.links, tour.layer, source, goal)


@inlined
def holds(tour: Tour, target: int) -> bool:
    """Tell whether a target is a stop."""
    return tour.marks[target].stamp == tour.stamp


@inlined
def burden_of(tour: Tour, stop: Element) -> float:
    """Return the burden of a stop's leg in the tour's layer."""
    if not is_timed(tour.graph):
        return stop.length
    way = tour.links.layers[tour.layer]
    return way.per_metre * stop.length + (
        way.per_second * stop.seconds + way.per_dose * stop.dose) / tour.slowness


@inlined
def set_leg(tour: Tour, stop: Element, source: int) -> None:
    """Give a stop the best path from a node as its leg."""
    if is_timed(tour.graph):
        _set_timed_leg(tour, stop, source)
    else:
        stop.risk, stop.length = between(tour, source, stop.node)
    stop.crossing, stop.first = survives(tour, stop.risk), NONE


@kernel
def _set_timed_leg(tour: Tour, stop: Element, source: int) -> None:
    stop.risk, path = timing(tour.links, tour.layer, source, stop.node, tour.slowness)
    stop.length, stop.seconds, stop.dose, stop.radio_risk, stop.radio_seconds = path


@kernel
def relink(tour: Tour, gap: int) -> None:
    """Replace a leg by the best path."""
    set_leg(tour, tour.stops[gap], tour.stops[gap - 1].node)
    tour.stops[gap].near = True


@kernel
def take_over(tour: Tour, other: Tour, stops: Array) -> None:
    """Find the legs within a string of another tour's stops anew, if their times do not hold."""
    robots = tour.graph.robots
    who, giver = robots[tour.robot], robots[other.robot]
    if who.pace != giver.pace or who.flies != giver.flies:
        for index in range(1, len(stops)):
            set_leg(tour, stops[index], stops[index - 1].node)


@kernel
def mark_stops(tour: Tour) -> None:
    """Work out which stops collect, and mark them, after edits that moved many."""
    stamp = tour.stamp = tour.stamp + 1
    collects, alive = tour.graph.collects[tour.access], 1.0
    for stop in tour.stops[:tour.size - 1]:
        alive *= stop.crossing
        stop.collects = (collects[stop.node] and not stop.passes
                         and tour.marks[stop.node].stamp != stamp)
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
def insert(tour: Tour, gap: int, target: int, worth: float, passes: bool) -> None:
    """Put a target into a gap, as a stop that collects or as one that ``passes``."""
    copy(tour.stops, gap + 1, tour.stops, gap, tour.size - gap)
    tour.size += 1
    stop = tour.stops[gap]
    stop.node, stop.worth, stop.collects, stop.passes = target, worth, not passes, passes
    stop.refill = 0
    relink(tour, gap)
    relink(tour, gap + 1)
    if not passes:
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
        early.passes, late.passes = late.passes, early.passes
        early.refill, late.refill = late.refill, early.refill
    for gap in range(first, first + count + 1):
        relink(tour, gap)
        stops[gap].near = gap in (first, first + count)


@inlined
def with_work(tour: Tour, stop: Element, out: Array, size: int) -> int:
    """Add the arc of a stop's work to ``size`` arcs of a timed trail, and return the new size."""
    if is_timed(tour.graph) and stop.collects and size < len(out):
        out[size] = tour.graph.first_work + stop.node
        return size + 1
    return size


@kernel
def sortie_end(tour: Tour, first: int) -> int:
    """Return the stop that ends the sortie which leaves stop ``first``."""
    if len(tour.graph.stations):
        for index in range(first + 1, tour.size - 1):
            if tour.stops[index].refill:
                return index
    return tour.size - 1
