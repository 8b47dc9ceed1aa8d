"""Where a robot waits. Waits are no part of a stored trail; they follow from its arcs.

A robot that would be early for a window, or for its turn at a charger, waits at the cheapest of
the nodes before, as far as the windows between allow.
"""
import math

from ..core.graph import action_of, passing, RECHARGE, refill_seconds, RELOAD, WORK
from ..core.jit import kernel
from ..core.roster import SLACK
from ..core.structs import Element
from .team import Team

#: The manners of waiting, in the order tried until a trail keeps its limits: where risk and dose
#: cost least, delaying no finding that fades; where it uses least of the budgets; and on the spot.
CHEAPLY, SPARINGLY, ON_THE_SPOT = range(3)

# Fewer seconds than this are rounding.
_NO_WAIT = 1e-10

# Of two nodes that are alike in all else, the one with less dose is the cheaper.
_TIE = 1e-9


@kernel
def _cost(who: Element, site: Element, manner: int, drains: bool) -> float:
    """Return what a second of waiting costs at a site. It ``drains`` the battery or not."""
    cost = who.factor * who.value * site.risk_rate + (who.dose_price + _TIE) * site.dose_rate
    if manner == SPARINGLY:
        cost = (_TIE * cost + drains / (who.endurance + _TIE)
                + site.risk_rate / (who.max_risk + _TIE) + site.dose_rate / (who.max_dose + _TIE))
    return 0.0 if manner == ON_THE_SPOT else float(cost)


@kernel
def place_waits(team: Team, row: int, robot: int, manner: int) -> None:
    """Write the seconds that a robot waits at each node of the surveyed trail in a row.

    ``team.spots[:spots]`` are the nodes so far at which it might wait, in rising order of cost.
    """
    graph, who, base = team.graph, team.graph.robots[robot], row * team.graph.max_trail
    at, end, visit, node, clock = base, base + team.rows[row].size, base, who.start, who.start_time
    spots, bookings, fades = 0, 0, False
    for target in graph.carried[who.first_carried:who.last_carried]:
        fades |= graph.sites[target].fading > 0
    while True:
        site, actions = graph.sites[node], 0
        while at < end and team.arcs[at] >= graph.first_work:
            actions, at = actions | action_of(graph, team.arcs[at]), at + 1
        if fades and site.sends and manner == CHEAPLY:
            spots, fades = 0, False
        cost = _cost(who, site, manner, not actions & RECHARGE)
        if visit == base and not who.under_way:
            cost = -1.0
        while spots > 0 and team.spots[spots - 1].cost >= cost:
            spots -= 1
        here = team.spots[spots]
        here.visit, here.cost, here.slack, here.idle = visit, cost, math.inf, 0.0
        team.waits[visit], spots = 0.0, spots + 1
        opens, closes, dwell = 0.0, math.inf, 0.0
        if actions & WORK:
            opens, closes, dwell = site.opens, site.closes / (1 + SLACK), site.dwell
            fades |= site.fading > 0
        has_turn = team.rows[row].queued and actions & RECHARGE and site.room > 0
        if has_turn:
            opens = closes = (team.bookings[row, bookings].begins - dwell
                              - refill_seconds(who, actions & RELOAD))
            bookings += 1
        if opens - clock > _NO_WAIT:
            seconds = opens - clock
            if team.tidy:
                seconds = max(seconds, min(math.ceil(seconds - _NO_WAIT), closes - clock))
            clock += _wait_earlier(
                team, spots, seconds, cost if has_turn else _cost(who, site, manner, True))
        if opens - clock > _NO_WAIT:
            if has_turn:
                team.waits[visit] += opens - clock
            else:
                here.idle = opens - clock
            team.spots[0] = here  # A wait before this one would only shorten it.
            spots, clock = 1, opens
        if closes < math.inf:
            for spot in team.spots[:spots]:
                spot.slack = min(spot.slack, closes - clock)
        if fades and site.sends and manner == CHEAPLY:
            spots, fades = 0, False
        if at == end:
            return
        clock += dwell + refill_seconds(who, actions)
        clock += passing(graph, team.arcs[at], who.pace, who.flies).seconds
        node, at, visit = graph.arcs[team.arcs[at]].head, at + 1, visit + 1


@kernel
def _wait_earlier(team: Team, spots: int, seconds: float, cost: float) -> float:
    """Spend up to so many seconds at spots that are cheaper than ``cost``. Returns how many."""
    spent = 0.0
    for spot in team.spots[:spots]:
        spot.slack -= spent
        more = min(seconds - spent, spot.slack)
        if more > _NO_WAIT and cost > max(0.0, spot.cost):
            team.waits[spot.visit] += spot.idle + more
            spot.idle, spot.slack, spent = 0.0, spot.slack - more, spent + more
    return spent
