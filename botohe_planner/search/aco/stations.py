"""Chooses the refills of a tour: where one that overruns a charge or a load gets another."""
import math

from ..core.graph import NONE, RECHARGE, RELOAD
from ..core.jit import kernel
from ..core.random import below, happens, uniform
from .links import exists
from .scoring import (
    Change,
    fits,
    leaving,
    no_change,
    overrun,
    refill_at,
    rejoining,
    removal,
    then,
    then_to,
    usage_to,
    with_usage,
)
from .sorties import driving, join, overuse, refilled, stored_usage
from .stretch import ESTIMATE_SLACK
from .tour import has_room, insert, remove, Tour
from .workspace import reappraise, Workspace

# So many stations from anywhere are tried in a gap, and those among as many of its neighbours.
_FEW_STATIONS = 8

# The chance of refilling at any cost, so that other stops have to go.
_AT_ANY_COST = 0.1

# The chance of keeping a refill that no budget needs, where it lets a trail use its arcs again.
_FOR_THE_ARCS = 0.3


@kernel
def add_refill(space: Workspace, tour: Tour, gap: int, station: int) -> None:
    """Put the refill of one of the graph's ``stations`` into a gap."""
    insert(tour, gap, space.graph.stations[station].node, 0.0, True)
    tour.stops[gap].refill = space.graph.stations[station].refill
    reappraise(space, tour, NONE)


@kernel
def refilling(tour: Tour, gap: int, station: int) -> Change:
    """Score a refill in a gap."""
    who, offer = tour.graph.robots[tour.robot], tour.graph.stations[station]
    before, after = tour.stops[gap - 1].node, tour.stops[gap].node
    detour = then_to(tour, leaving(tour, gap - 1), before, offer.node)
    detour = then(tour, detour, refill_at(tour, offer.node, offer.refill, detour.seconds))
    usage = usage_to(tour, stored_usage(tour.since, gap - 1), before, offer.node)
    if offer.refill == RELOAD:
        usage = join(usage, driving(who.reload_time, 0.0))
    usage = usage_to(tour, refilled(who, usage, offer.refill), offer.node, after)
    change = rejoining(tour, then_to(tour, detour, offer.node, after), gap - 1, gap)
    return with_usage(tour, change, usage, gap)


@kernel
def _wanted(tour: Tour, gap: int) -> int:
    """Return the refills whose budgets are overrun in the charge and the load that hold a gap."""
    who, leg = tour.graph.robots[tour.robot], tour.stops[gap]
    usage = join(join(stored_usage(tour.since, gap - 1), driving(leg.seconds, leg.length)),
                 stored_usage(tour.until, gap))
    wanted = 0
    for refill in (RELOAD, RECHARGE):
        if overuse(who, usage, refill, ESTIMATE_SLACK) > 0:
            wanted |= refill
    return wanted & who.refills


@kernel
def _merit(space: Workspace, tour: Tour, gap: int, station: int, bearable: float) -> float:
    """Return the excess that a refill takes away for its cost, or 0 if it overruns too much."""
    who, offer = tour.graph.robots[tour.robot], tour.graph.stations[station]
    before = tour.stops[gap - 1]
    if before.refill == RECHARGE and before.node == offer.node:
        return 0.0  # A robot reloads before it recharges.
    change = refilling(tour, gap, station)
    space.work += 40
    if not exists(change.risk) or overrun(tour, change) >= bearable:
        return 0.0
    cost = (who.per_second * change.seconds + who.per_metre * change.length
            + who.per_dose * change.dose - change.gain / max(tour.value, space.tuning.unit))
    relief = tour.excess - change.excess
    return float(relief / max(cost, 1e-9)) if relief > 1e-9 else 0.0


@kernel
def add_refills(space: Workspace, tour: Tour) -> None:
    """Put in the best refill, again and again, for as long as the tour overruns less for it."""
    graph, random, stations = space.graph, space.random, space.graph.stations
    boldness = math.inf if happens(random, _AT_ANY_COST) else 1 + uniform(random)
    while tour.excess > 0 and has_room(tour, 1):
        bearable = boldness * overrun(tour, no_change(tour))
        best_gap, best, most = NONE, NONE, 0.0
        for gap in range(1, tour.size):
            wanted = _wanted(tour, gap)
            count = _list_stations(space, tour, gap) if wanted else 0
            for station in tour.beside[:count]:
                if stations[station].refill & wanted:
                    merit = _merit(space, tour, gap, station, bearable)
                    merit *= 1 + space.tuning.refill_noise * uniform(random)
                    if merit > most:
                        best_gap, best, most = gap, station, merit
        space.work += 4 * tour.size
        if best == NONE or tour.refills >= graph.max_refills:
            return
        add_refill(space, tour, best_gap, best)


@kernel
def _list_stations(space: Workspace, tour: Tour, gap: int) -> int:
    """List in ``beside`` the stations to try in a gap, and return their number."""
    graph = space.graph
    total, node = len(graph.stations), tour.stops[gap - 1].node
    count, first = min(total, _FEW_STATIONS), below(space.random, total)
    for index in range(count):
        tour.beside[index] = (first + index) % total
    if total > _FEW_STATIONS and node < graph.places:
        for rank in range(_FEW_STATIONS):
            near = space.links.outward[tour.layer, node, rank - 1].via if rank else node
            if 0 <= near < graph.targets:
                for station in graph.stations_at[near]:
                    tour.beside[count] = station
                    count += station != NONE
    return count


@kernel
def drop_idle_refills(space: Workspace, tour: Tour) -> None:
    """Remove the refills that a tour can do without."""
    if not space.graph.repeat_arcs and happens(space.random, _FOR_THE_ARCS):
        return
    for index in range(tour.size - 2, 0, -1):
        if tour.stops[index].refill:
            change = removal(tour, index)
            if fits(tour, change) and change.gain >= -1e-7 * abs(tour.value):
                remove(tour, index, 1)
                reappraise(space, tour, NONE)
    space.work += 12 * tour.refills
