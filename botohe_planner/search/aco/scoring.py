"""What a tour is worth, and what a change to it would gain and use, in O(1).

With the other robots fixed, a robot maximises Σ w(v) · p(v) + μ · (value · s - the price of
its dose). A timed tour keeps the `Stretch` up to each stop and the one from it on, and a change is
scored by merging. Without time, merging comes down to two numbers for each stop, ``alive`` and
``onward``; the functions here take that short cut, on which the plain problem's speed depends.
"""
import math
from typing import NamedTuple

import numpy as np

from ..core.graph import Cost, is_timed, NONE, RECHARGE, refill_seconds, timed_effort, working
from ..core.jit import inlined, kernel
from ..core.structs import Element
from .links import NO_RADIO, timing
from .queueing import turn_at
from .sorties import (
    action_at,
    at_start,
    driving,
    excess_of,
    join,
    refilled,
    serving,
    store_usage,
    stored_usage,
    through,
    Usage,
)
from .stretch import ESTIMATE_SLACK, merge, NEVER, store, stored, Stretch, untimed
from .team import fresh_share, unclaimed
from .tour import between, survives, Tour


class Change(NamedTuple):
    """The differences that an edit makes, and the tour's ``late`` and ``excess`` after it."""

    gain: float
    risk: float
    length: float
    dose: float
    seconds: float
    late: float
    excess: float


@inlined
def no_change(tour: Tour) -> Change:
    """Describe the tour as it is."""
    return Change(0.0, 0.0, 0.0, 0.0, 0.0, tour.late, tour.excess)


@inlined
def fits(tour: Tour, change: Change) -> bool:
    """Tell whether the tour would keep its limits."""
    return (tour.length + change.length <= tour.max_length
            and tour.risk + change.risk <= tour.max_risk
            and tour.dose + change.dose <= tour.max_dose and change.late <= 0
            and change.excess <= 0)


@inlined
def scarcity(tour: Tour, change: Change) -> float:
    """Return the shares of the robot's budgets that a change uses, added up."""
    return (change.length * tour.per_metre + change.risk * tour.per_risk
            + change.dose * tour.per_dose + change.seconds * tour.per_second)


@inlined
def relief(tour: Tour, change: Change) -> float:
    """Return the shares that a change saves of the budgets that the tour overruns."""
    sooner = min(tour.late - change.late, tour.late - change.seconds) if tour.late > 0 else 0.0
    return (sooner * tour.per_second + (tour.excess - change.excess) / (1 + tour.refills)
            - change.length * tour.per_metre * (tour.length > tour.max_length)
            - change.risk * tour.per_risk * (tour.risk > tour.max_risk)
            - change.dose * tour.per_dose * (tour.dose > tour.max_dose))


@inlined
def overrun(tour: Tour, change: Change) -> float:
    """Return the shares of its budgets by which the tour would overrun them."""
    return (max(0.0, tour.length + change.length - tour.max_length) * tour.per_metre
            + max(0.0, tour.risk + change.risk - tour.max_risk) * tour.per_risk
            + max(0.0, tour.dose + change.dose - tour.max_dose) * tour.per_dose
            + max(0.0, change.late) * tour.per_second + change.excess / (1 + tour.refills))


@inlined
def _leg(tour: Tour, crossing: float, risk: float, length: float, timed: Element) -> Stretch:
    """Make the stretch of a leg. ``timed`` is a stop, or the `TIMING` of a path."""
    seconds, sends = np.float64(timed.seconds), timed.radio_seconds != NO_RADIO
    return Stretch(
        crossing=crossing, risk=risk, length=length, dose=np.float64(timed.dose), seconds=seconds,
        value=0.0, fading=0.0, carried=0.0, carried_fading=0.0,
        to_radio=survives(tour, timed.radio_risk) if sends else 0.0,
        radio_seconds=np.float64(timed.radio_seconds),
        busy=seconds, earliest=seconds, latest=NEVER, late=-NEVER)


@inlined
def leg_into(tour: Tour, stop: Element) -> Stretch:
    """Return the leg that a stop has."""
    return _leg(tour, stop.crossing, stop.risk, stop.length, stop)


@kernel
def best_leg(tour: Tour, source: int, goal: int) -> Stretch:
    """Return this robot's best path from one node to another, in a timed mission."""
    risk, path = timing(tour.links, tour.layer, source, goal, tour.slowness)
    return _leg(tour, survives(tour, risk), risk, path.length, path)


@inlined
def _finding(tour: Tour, target: int, worth: float, sent: float) -> tuple[float, float, float]:
    """Return a finding's `fresh_share` if it counts at ``sent``, and a and b of a - b · time."""
    fading = tour.graph.sites[target].fading
    if fading == 0:
        return 1.0, worth, 0.0
    share, own = fresh_share(tour.team, target, math.exp(-fading * sent))
    slope = worth * own * fading
    return share, worth * share + slope * sent, slope


@inlined
def _work(
    tour: Tour, target: int, worth: float, arrival: float, delay: float,
) -> tuple[Stretch, float]:
    """Return the stretch of the work at a target, and the `fresh_share` of its finding.

    ``delay`` is the time from the end of the work to the next radio.
    """
    site, seconds = tour.graph.sites[target], working(tour.graph, target, arrival).seconds
    cost = Cost(site.risk_rate * site.dwell, 0.0, seconds, site.dose_rate * site.dwell)
    done, crossing = arrival + cost.seconds, survives(tour, cost.risk)
    share, value, fading = _finding(tour, target, worth, done if site.sends else done + delay)
    sent, unsent = (crossing, 0.0) if site.sends else (0.0, 1.0)
    return Stretch(
        crossing=crossing, risk=cost.risk, length=0.0, dose=cost.dose, seconds=cost.seconds,
        value=sent * (value - fading * cost.seconds), fading=sent * fading,
        carried=unsent * value, carried_fading=unsent * fading,
        to_radio=sent, radio_seconds=cost.seconds,
        busy=site.dwell, earliest=site.opens + site.dwell,
        latest=min(site.closes * ESTIMATE_SLACK, NEVER), late=-NEVER), share


@kernel
def refill_at(tour: Tour, node: int, refill: int, arrival: float) -> Stretch:
    """Return the stretch of a refill, with the wait for its turn behind the other robots."""
    site, busy = tour.graph.sites[node], refill_seconds(tour.graph.robots[tour.robot], refill)
    turn = arrival
    if refill == RECHARGE and site.room > 0 and busy > 0:
        turn = turn_at(tour.team, tour.robot, node, arrival)
    risk = site.risk_rate * busy
    return Stretch(
        crossing=survives(tour, risk), risk=risk, length=0.0, dose=site.dose_rate * busy,
        seconds=turn - arrival + busy, value=0.0, fading=0.0, carried=0.0, carried_fading=0.0,
        to_radio=0.0, radio_seconds=0.0, busy=busy,
        earliest=turn + busy if turn > arrival else busy, latest=NEVER, late=-NEVER)


@kernel
def _start(tour: Tour, onward: Stretch) -> Stretch:
    """Return what lies behind the robot at its start, and note what its findings should bring."""
    graph, who = tour.graph, tour.graph.robots[tour.robot]
    sends = graph.sites[who.start].sends
    sent = who.start_time + (0.0 if sends else onward.radio_seconds)
    value, fading = 0.0, 0.0
    for target in graph.carried[who.first_carried:who.last_carried]:
        _, more, faster = _finding(tour, target, unclaimed(tour.team, target), sent)
        value, fading = value + more, fading + faster
    tour.brought = (value - fading * sent) * (1.0 if sends else onward.to_radio)
    return Stretch(
        crossing=1.0, risk=0.0, length=0.0, dose=who.start_dose, seconds=who.start_time,
        value=tour.brought if sends else 0.0, fading=0.0,
        carried=0.0 if sends else value, carried_fading=0.0 if sends else fading,
        to_radio=0.0, radio_seconds=0.0,
        busy=0.0, earliest=who.start_time, latest=NEVER, late=-NEVER)


@inlined
def _end(tour: Tour) -> Stretch:
    """Return what lies ahead of the robot at its end, where it sends unless that is anywhere."""
    who = tour.graph.robots[tour.robot]
    return Stretch(
        crossing=1.0, risk=0.0, length=0.0, dose=0.0, seconds=0.0,
        value=tour.stops[tour.size - 1].worth, fading=0.0, carried=0.0, carried_fading=0.0,
        to_radio=0.0 if who.end == NONE else 1.0, radio_seconds=0.0,
        busy=0.0, earliest=0.0, latest=min(who.max_time * ESTIMATE_SLACK, NEVER), late=-NEVER)


@kernel
def refresh(tour: Tour) -> None:
    """Bring the totals, and what is kept for each stop, up to date after edits."""
    tour.placed = False
    if is_timed(tour.graph):
        _refresh_timed(tour)
        return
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
    tour.risk, tour.length, tour.effort, tour.value = risk, length, length, onward
    tour.gap_count = gaps


@kernel
def _refresh_timed(tour: Tour) -> None:
    """Go forwards for the schedule, backwards for the tails, and forwards for the heads."""
    graph, stops, last = tour.graph, tour.stops, tour.size - 1
    who = graph.robots[tour.robot]
    clock, gaps = who.start_time, 0
    for index in range(1, last + 1):
        stop = stops[index]
        clock = tour.arrivals[index] = clock + stop.seconds
        if stop.collects:
            clock += working(graph, stop.node, clock).seconds
        elif stop.refill:
            stop.refill &= who.refills  # It may have come from another robot's tour.
            store(tour.heads, index, refill_at(tour, stop.node, stop.refill, clock))
            clock += stored(tour.heads, index).seconds
        tour.gaps[gaps] = index
        gaps += stop.near
    tail = _end(tour)
    for index in range(last, 0, -1):
        stop = stops[index]
        if stop.collects:
            work, tour.shares[index] = _work(
                tour, stop.node, stop.worth, tour.arrivals[index], tail.radio_seconds)
            stop.alive = 1.0 if graph.sites[stop.node].sends else tail.to_radio
            store(tour.heads, index, work)
            tail = merge(work, tail)
        elif stop.refill:
            tail = merge(stored(tour.heads, index), tail)
        store(tour.tails, index, tail)
        tail = merge(leg_into(tour, stop), tail)
    head = _start(tour, tail)
    whole = merge(head, tail)
    store(tour.heads, 0, head)
    for index in range(1, last):
        stop = stops[index]
        head = merge(head, leg_into(tour, stop))
        if stop.collects or stop.refill:
            head = merge(head, stored(tour.heads, index))
        if stop.collects:
            stop.alive = tour.marks[stop.node].alive = stop.alive * head.crossing
        store(tour.heads, index, head)
    stops[last].alive, tour.value, tour.late = whole.crossing, whole.value, whole.late
    tour.risk, tour.length, tour.dose = whole.risk, whole.length, whole.dose
    tour.seconds, tour.gap_count = whole.seconds, gaps
    tour.effort = timed_effort(
        who, Cost(whole.risk, whole.length, whole.seconds, whole.dose), whole.busy)
    if tour.has_sorties:
        _refresh_usages(tour)


@kernel
def _refresh_usages(tour: Tour) -> None:
    graph, stops, who = tour.graph, tour.stops, tour.graph.robots[tour.robot]
    usage, tour.refills = at_start(who), 0
    for index in range(1, tour.size):
        store_usage(tour.since, index - 1, usage)
        usage = through(graph, who, usage, stops[index])
        tour.refills += stops[index].refill != 0
    ahead = driving(0.0, 0.0)
    tour.excess = excess_of(who, usage, ahead)
    for index in range(tour.size - 1, 0, -1):
        stop = stops[index]
        if stop.refill:
            ahead = refilled(who, ahead, stop.refill)
        ahead = join(action_at(graph, who, stop), ahead)
        store_usage(tour.until, index, ahead)
        ahead = join(driving(stop.seconds, stop.length), ahead)


@inlined
def _timed_change(tour: Tour, whole: Stretch, excess: float) -> Change:
    dose = whole.dose - tour.dose
    return Change(whole.value - tour.value - tour.dose_price * dose, whole.risk - tour.risk,
                  whole.length - tour.length, dose, whole.seconds - tour.seconds, whole.late,
                  excess)


@kernel
def _excess_with(tour: Tour, first: int, middle: Usage, last: int) -> float:
    """Return the tour's excess with another usage between two of its stops."""
    return excess_of(tour.graph.robots[tour.robot], join(stored_usage(tour.since, first), middle),
                     stored_usage(tour.until, last))


@inlined
def insertion(
    tour: Tour, gap: int, target: int, worth: float, passes: bool, least: float,
) -> Change:
    """Score a new stop in a gap. One that cannot fit, or cannot gain ``least``, may score -∞.

    With ``least`` at -∞ it is always scored. Untimed, the gain is
    alive · (q_in · (w + q_out · onward) - q_old · onward).
    """
    if is_timed(tour.graph):
        return _timed_insertion(tour, gap, target, worth, passes, least)
    before, after = tour.stops[gap - 1], tour.stops[gap]
    risk_in, length_in = between(tour, before.node, target)
    q_in, kept = survives(tour, risk_in), after.crossing * after.onward
    if before.alive * (q_in * (worth + after.onward) - kept) < least:
        return Change(-math.inf, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    risk_out, length_out = between(tour, target, after.node)
    return Change(
        before.alive * (q_in * (worth + survives(tour, risk_out) * after.onward) - kept),
        risk_in + risk_out - after.risk, length_in + length_out - after.length,
        0.0, 0.0, 0.0, 0.0)


@inlined
def _timed_insertion(
    tour: Tour, gap: int, target: int, worth: float, passes: bool, least: float,
) -> Change:
    """Most stops that are tried fail, so bounds come first, the cheapest at the top."""
    hopeless = Change(-math.inf, 0.0, 0.0, 0.0, 0.0, NEVER, 0.0)
    head, tail, old = stored(tour.heads, gap - 1), stored(tour.tails, gap), tour.stops[gap]
    site, bounded = tour.graph.sites[target], least > -math.inf and not passes
    if bounded and _is_too_late(site, head.earliest, tail.latest):
        return hopeless
    risk_in, way_in = timing(tour.links, tour.layer, tour.stops[gap - 1].node, target,
                             tour.slowness)
    risk_out, way_out = timing(tour.links, tour.layer, target, old.node, tour.slowness)
    dose = way_in.dose + site.dose_rate * site.dwell + way_out.dose - old.dose
    if bounded and (
            _is_too_late(site, head.earliest + way_in.seconds, tail.latest - way_out.seconds)
            or tour.dose + dose > tour.max_dose):
        return hopeless
    excess = 0.0
    if tour.has_sorties:
        usage = driving(way_in.seconds, way_in.length)
        if not passes:
            usage = join(usage, serving(site))
        usage = join(usage, driving(way_out.seconds, way_out.length))
        excess = _excess_with(tour, gap - 1, usage, gap)
        if bounded and excess > 0:
            return hopeless
    sends_sooner = head.carried > 0 and max(way_in.radio_seconds, way_out.radio_seconds) >= 0
    ends_sooner = way_in.seconds + site.dwell + way_out.seconds < old.seconds
    risk = risk_in + site.risk_rate * site.dwell + risk_out - old.risk
    price = tour.dose_price * dose
    only_costs = (risk > 0 or (risk == 0 and price > 0)) and not (sends_sooner or ends_sooner)
    if bounded and only_costs and _most_gain(tour, gap, worth, risk) - price < least:
        return hopeless
    head = merge(head, _leg(tour, survives(tour, risk_in), risk_in, way_in.length, way_in))
    tail = merge(_leg(tour, survives(tour, risk_out), risk_out, way_out.length, way_out), tail)
    if not passes:
        head = merge(head, _work(tour, target, worth, head.seconds, tail.radio_seconds)[0])
    return _timed_change(tour, merge(head, tail), excess)


@inlined
def _is_too_late(site: Element, arrival: float, latest_departure: float) -> bool:
    return bool(arrival > site.closes * ESTIMATE_SLACK
                or max(arrival, site.opens) + site.dwell > latest_departure)


@inlined
def _most_gain(tour: Tour, gap: int, worth: float, risk: float) -> float:
    """Bound the gain of a stop that adds ``risk``, by 1 - exp(-x) ≥ x / (1 + x)."""
    tail, hazard = stored(tour.tails, gap), tour.factor * risk
    at_stake = tour.stops[gap].crossing * (tail.value - tail.fading * tour.arrivals[gap])
    return float(stored(tour.heads, gap - 1).crossing * (worth - at_stake * hazard / (1 + hazard)))


@inlined
def removal(tour: Tour, index: int) -> Change:
    """Score taking one stop out."""
    if is_timed(tour.graph):
        return _timed_removal(tour, index)
    before, stop, after = tour.stops[index - 1], tour.stops[index], tour.stops[index + 1]
    risk, length = between(tour, before.node, after.node)
    return Change(
        before.alive * (survives(tour, risk) * after.onward - stop.crossing * stop.onward),
        risk - stop.risk - after.risk, length - stop.length - after.length, 0.0, 0.0, 0.0, 0.0)


@kernel
def _timed_removal(tour: Tour, index: int) -> Change:
    shortcut = best_leg(tour, tour.stops[index - 1].node, tour.stops[index + 1].node)
    excess = 0.0
    if tour.has_sorties:
        excess = _excess_with(
            tour, index - 1, driving(shortcut.seconds, shortcut.length), index + 1)
    return _timed_change(tour, merge(
        merge(stored(tour.heads, index - 1), shortcut), stored(tour.tails, index + 1)), excess)


# A longer change is a *detour*: it leaves one stop, is extended, and rejoins at a later one.
# Where the tour has sorties, its `Usage` is extended beside it, and counted in by `with_usage`.

@inlined
def leaving(tour: Tour, index: int) -> Stretch:
    """Begin a detour after a stop."""
    if is_timed(tour.graph):
        return stored(tour.heads, index)
    return untimed(tour.stops[index].alive, 0.0, 0.0, 0.0)


@inlined
def then(tour: Tour, detour: Stretch, more: Stretch) -> Stretch:
    """Extend a detour by a stretch."""
    if is_timed(tour.graph):
        return merge(detour, more)
    return untimed(detour.crossing * more.crossing, detour.value + detour.crossing * more.value,
                   detour.risk + more.risk, detour.length + more.length)


@inlined
def then_to(tour: Tour, detour: Stretch, source: int, goal: int) -> Stretch:
    """Extend a detour by the best path between two nodes."""
    if is_timed(tour.graph):
        return merge(detour, best_leg(tour, source, goal))
    risk, length = between(tour, source, goal)
    return untimed(detour.crossing * survives(tour, risk), detour.value, detour.risk + risk,
                   detour.length + length)


@kernel
def _timed_work(tour: Tour, target: int, worth: float, arrival: float) -> Stretch:
    return _work(tour, target, worth, arrival, 0.0)[0]


@inlined
def work_at(tour: Tour, target: int, worth: float, arrival: float) -> Stretch:
    """Return the stretch of collecting a target on a detour."""
    if is_timed(tour.graph):
        return _timed_work(tour, target, worth, arrival)
    return untimed(1.0, worth, 0.0, 0.0)


@inlined
def rejoining(tour: Tour, detour: Stretch, first: int, last: int) -> Change:
    """Score a detour that has left stop ``first`` and got to the node of stop ``last``."""
    if is_timed(tour.graph):
        return _timed_change(tour, merge(detour, stored(tour.tails, last)), 0.0)
    risk, length, old = detour.risk, detour.length, tour.stops[first + 1]
    for index in range(first + 1, last + 1):
        risk, length = risk - tour.stops[index].risk, length - tour.stops[index].length
    kept = tour.stops[first].alive * old.crossing * old.onward
    return Change(detour.value + detour.crossing * tour.stops[last].onward - kept, risk, length,
                  0.0, 0.0, 0.0, 0.0)


@kernel
def usage_to(tour: Tour, usage: Usage, source: int, goal: int) -> Usage:
    """Extend a usage by the best path between two nodes."""
    _, path = timing(tour.links, tour.layer, source, goal, tour.slowness)
    return join(usage, driving(path.seconds, path.length))


@kernel
def with_usage(tour: Tour, change: Change, usage: Usage, last: int) -> Change:
    """Add the excess to the score of a detour whose usage has got to the node of stop ``last``."""
    excess = excess_of(tour.graph.robots[tour.robot], usage, stored_usage(tour.until, last))
    return Change(change.gain, change.risk, change.length, change.dose, change.seconds,
                  change.late, excess)
