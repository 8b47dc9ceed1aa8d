"""The kernels' exact walk along a trail: from the arcs in a row to its stops and its totals."""
import math

import numpy as np

from ..core.archive import Archive
from ..core.graph import (
    action_of,
    Cost,
    crossing,
    has_hazards,
    is_timed,
    NONE,
    passing,
    plus,
    RECHARGE,
    refill_arc,
    refill_seconds,
    RELOAD,
    staying,
    timed_effort,
    WORK,
    working,
)
from ..core.intrinsics import copy
from ..core.jit import inlined, kernel
from ..core.roster import SLACK
from ..core.structs import Array, Element
from .claims import forget
from .exposing import expose
from .links import NO_RADIO
from .queueing import book
from .team import deposit, recount, rescore, Team, withdraw
from .waiting import CHEAPLY, ON_THE_SPOT, place_waits


@kernel
def survey(team: Team, row: int, robot: int, size: int) -> None:
    """Work out the stops and the totals of the trail of ``size`` arcs that is in a row.

    The robot is taken to have the chargers to itself, until `take_turns`.
    """
    totals = team.rows[row]
    totals.size, totals.keyed = size, False
    if is_timed(team.graph):
        totals.queued = totals.stale = totals.retimed = False
        if _survey_timed(team, row, robot):
            _retime(team, row, robot)
    else:
        totals.stops = 0
        team.stamp += 1
        _survey_untimed(team, row, robot)
        if has_hazards(team.graph):
            expose(team, row, robot)


@kernel
def _retime(team: Team, row: int, robot: int) -> None:
    """Let the robot of a surveyed trail wait in the first manner that keeps its limits."""
    team.rows[row].retimed, team.rows[row].stale = True, False
    for manner in range(CHEAPLY, ON_THE_SPOT + 1):
        place_waits(team, row, robot, manner)
        _survey_timed(team, row, robot)
        if team.rows[row].valid:
            return


@kernel
def take_turns(team: Team) -> bool:
    """Let the deposited robots queue at the chargers, and tell whether all keep their limits.

    The team's figures are then up to date.
    """
    if team.graph.has_queues:
        book(team)
    valid = True
    for robot in range(len(team.graph.robots)):
        row = team.row_of[robot]
        if team.rows[row].stale:
            withdraw(team, row)
            if team.rows[row].queued:
                _retime(team, row, robot)
            else:
                survey(team, row, robot, team.rows[row].size)
            deposit(team, row, robot)
        valid &= team.rows[row].valid
    rescore(team, exactly=False)
    return valid


@inlined
def _add_stop(team: Team, row: int, node: int, collects: bool, first: int, count: int) -> Element:
    stop = team.stops[row, team.rows[row].stops]
    team.rows[row].stops += 1
    stop.node, stop.collects, stop.passes, stop.near = node, collects, False, False
    stop.first, stop.count, stop.refill = first, count, 0
    return stop


@inlined
def _survey_untimed(team: Team, row: int, robot: int) -> None:
    graph, totals, who = team.graph, team.rows[row], team.graph.robots[robot]
    collects, seen, factor, stamp = graph.collects[who.access], team.seen, who.factor, team.stamp
    first = row * graph.max_trail
    end = first + totals.size
    node: Element = np.int64(who.start)
    stop = _add_stop(team, row, node, collects[node], first, 0)
    stop.risk, stop.length, stop.crossing, stop.alive = 0.0, 0.0, 1.0, 1.0
    seen[node] = stamp
    risk, length, chance = 0.0, 0.0, 1.0
    whole_risk, whole_length, alive = 0.0, 0.0, 1.0
    for at in range(first, end):
        arc = team.arcs[at]
        node = graph.arcs[arc].head
        risk += graph.arcs[arc].risk
        length += graph.arcs[arc].length
        chance *= crossing(graph, arc, factor)
        if collects[node] and seen[node] != stamp:
            seen[node] = stamp
            whole_risk, whole_length = whole_risk + risk, whole_length + length
            alive *= chance
            stop = _add_stop(team, row, node, True, first, at + 1 - first)
            stop.risk, stop.length, stop.crossing, stop.alive = risk, length, chance, alive
            first, risk, length, chance = at + 1, 0.0, 0.0, 1.0
    stop = _add_stop(team, row, who.end, False, first, end - first)
    stop.risk, stop.length, stop.crossing, stop.alive = risk, length, chance, alive * chance
    totals.survival, totals.effort = stop.alive, whole_length + length
    totals.valid = totals.effort <= who.max_length and whole_risk + risk <= who.max_risk


@kernel
def _survey_timed(team: Team, row: int, robot: int) -> bool:
    """Walk a timed trail, and tell whether the robot might do better to wait elsewhere.

    The first walk also puts the trail's actions right: it adds the work that is free, and drops
    what the robot cannot do. Once the trail is ``retimed``, its actions stand.
    """
    graph, totals, who = team.graph, team.rows[row], team.graph.robots[robot]
    totals.stops = totals.findings = totals.refills = totals.bookings = 0
    team.stamp += 1
    base, retimed = row * graph.max_trail, totals.retimed
    at, end, size, node, visit = base, base + totals.size, 0, int(who.start), base
    whole, leg = Cost(0.0, 0.0, who.start_time, who.start_dose), Cost(0.0, 0.0, 0.0, 0.0)
    to_radio, leg_start = Cost(0.0, 0.0, NO_RADIO, 0.0), 0
    waited, sent = who.start_time, 0  # The seconds that are no effort, and the findings that count
    # The clock and the metres at which the charge was full, and what is gone of the load
    full_at, full_metres = who.start_time - who.used_endurance, -who.used_range
    load, waited_at_booking = who.used_capacity, waited
    keeps_limits, is_idle, is_exposed = True, False, False
    _add_timed_stop(team, row, who, node, False, base, 0, leg, to_radio)
    for target in graph.carried[who.first_carried:who.last_carried]:
        _add_finding(team, row, robot, target)
    is_whole = False  # If the row has no room for all its work, the way to the end stays open.
    room = graph.max_trail - (3 if who.refills else 1)
    while size < room:
        site, asked = graph.sites[node], 0
        while at < end and team.arcs[at] >= graph.first_work:
            asked, at = asked | action_of(graph, team.arcs[at]), at + 1
        refills = asked & who.refills if totals.refills + 2 <= graph.max_refills else 0
        relays = site.relay and sent < totals.findings and size > leg_start
        if site.sends:
            sent = _send(team, row, who, sent, whole)
            if to_radio.seconds == NO_RADIO and size > leg_start:
                to_radio = leg
        if retimed:
            wait, is_sheltered = team.waits[visit], visit == base and not who.under_way
            stay = Cost(0.0, 0.0, wait, 0.0) if is_sheltered else staying(site, wait)
            whole, leg, waited = plus(whole, stay), _exposed(leg, stay), waited + wait
            full_at += wait if is_sheltered or refills & RECHARGE else 0.0
            works = asked & WORK != 0
            keeps_limits &= not works or whole.seconds <= site.closes
        else:
            works = ((asked & WORK != 0 or not site.takes_work)
                     and graph.collects[who.access, node] and team.seen[node] != team.stamp
                     and whole.seconds <= site.closes and load + site.demand <= who.capacity)
        if works and site.opens > whole.seconds:
            leg = _exposed(leg, staying(site, site.opens - whole.seconds))
            is_idle, is_exposed = True, is_exposed or site.risk_rate + site.dose_rate > 0
        if works or (relays and not refills and (at < end or who.end == NONE)):
            _add_timed_stop(
                team, row, who, node, works, base + leg_start, size - leg_start, leg, to_radio)
            if works:
                work = working(graph, node, whole.seconds)
                whole, waited = plus(whole, work), waited + work.seconds - site.dwell
                team.seen[node], team.tidied[size] = team.stamp, graph.first_work + node
                size, load = size + 1, load + site.demand
                _add_finding(team, row, robot, node)
                sent = _send(team, row, who, sent, whole) if site.sends else sent
            leg, to_radio = Cost(0.0, 0.0, 0.0, 0.0), Cost(0.0, 0.0, NO_RADIO, 0.0)
            leg_start = size
        while refills:
            refill = RELOAD if refills & RELOAD else RECHARGE
            _add_timed_stop(team, row, who, node, False, base + leg_start, size - leg_start, leg,
                            to_radio).refill = refill
            if refill == RELOAD:
                load = 0.0
            else:
                keeps_limits &= _lasts(who, whole, full_at, full_metres)
                if site.room > 0 and who.recharge_time > 0:
                    keeps_limits &= _add_booking(
                        team, row, node, whole.seconds, waited - waited_at_booking)
                    waited_at_booking = waited
                full_at, full_metres = whole.seconds + who.recharge_time, whole.length
            whole = plus(whole, staying(site, refill_seconds(who, refill)))
            team.tidied[size], totals.refills = refill_arc(graph, node, refill), totals.refills + 1
            leg, to_radio = Cost(0.0, 0.0, 0.0, 0.0), Cost(0.0, 0.0, NO_RADIO, 0.0)
            size, leg_start, refills = size + 1, size + 1, refills - refill
        if at == end:
            is_whole = True
            break
        arc = team.tidied[size] = team.arcs[at]
        step = passing(graph, arc, who.pace, who.flies)
        whole, leg, node = plus(whole, step), plus(leg, step), graph.arcs[arc].head
        at, size, visit = at + 1, size + 1, visit + 1
    _add_timed_stop(team, row, who, who.end, False, base + leg_start if is_whole else NONE,
                    (size - leg_start) * is_whole, leg, to_radio)
    if who.end != NONE:
        _send(team, row, who, sent, whole)
    copy(team.arcs, base, team.tidied, 0, size)
    totals.size, totals.visits = size, visit - base + 1
    totals.alive = math.exp(-who.factor * whole.risk)
    totals.seconds, totals.dose = whole.seconds, whole.dose
    totals.survival = who.value * totals.alive - who.dose_price * whole.dose
    totals.effort = timed_effort(who, whole, whole.seconds - waited)
    totals.valid = (is_whole and keeps_limits and _lasts(who, whole, full_at, full_metres)
                    and whole.length <= who.max_length and whole.risk <= who.max_risk
                    and whole.seconds <= who.max_time and whole.dose <= who.max_dose)
    if has_hazards(graph):
        expose(team, row, robot)
    return is_whole and is_idle and (is_exposed or (who.has_sorties and not totals.valid))


@inlined
def _exposed(leg: Cost, wait: Cost) -> Cost:
    """Add a wait's risk and dose to a leg. Its seconds depend on the schedule, and stay out."""
    return Cost(leg.risk + wait.risk, leg.length, leg.seconds, leg.dose + wait.dose)


@inlined
def _lasts(who: Element, now: Cost, full_at: float, full_metres: float) -> bool:
    return bool(now.seconds - full_at <= who.endurance and now.length - full_metres <= who.range)


@kernel
def _add_booking(team: Team, row: int, node: int, begins: float, idle: float) -> bool:
    """Note a recharge that may have to queue; or if it has its turn, tell whether it keeps it."""
    totals = team.rows[row]
    booking = team.bookings[row, totals.bookings]
    totals.bookings += 1
    if totals.queued:
        return bool(abs(begins - booking.begins) <= SLACK / 2 * (1 + begins))
    booking.node, booking.idle = node, idle
    booking.alone = booking.ready = booking.begins = begins
    return True


@inlined
def _add_timed_stop(
    team: Team, row: int, who: Element, node: int, works: bool, first: int, count: int, leg: Cost,
    to_radio: Cost,
) -> Element:
    stop = _add_stop(team, row, node, works, first, count)
    stop.passes, stop.crossing = not works, math.exp(-who.factor * leg.risk)
    stop.risk, stop.length, stop.seconds, stop.dose = leg
    stop.radio_risk, stop.radio_seconds = to_radio.risk, to_radio.seconds
    return stop


@inlined
def _add_finding(team: Team, row: int, robot: int, target: int) -> None:
    finding = team.findings[row, team.rows[row].findings]
    team.rows[row].findings += 1
    finding.target, finding.robot, finding.chance, finding.freshness = target, robot, 0.0, 0.0


@inlined
def _send(team: Team, row: int, who: Element, sent: int, now: Cost) -> int:
    """Let the findings from number ``sent`` on count now, and return how many are sent in all."""
    count = team.rows[row].findings
    if sent < count:
        alive = math.exp(-who.factor * now.risk)
        for finding in team.findings[row, sent:count]:
            fading = team.graph.sites[finding.target].fading
            finding.chance = alive
            finding.freshness = math.exp(-fading * now.seconds) if fading else 1.0
    return count


@kernel
def put_trail(team: Team, row: int, robot: int, arcs: Array, first: int, size: int) -> None:
    """Copy a trail into a row."""
    copy(team.arcs, row * team.graph.max_trail, arcs, first, size)
    survey(team, row, robot, size)


@kernel
def put_stored(team: Team, row: int, robot: int, archive: Archive, plan: int, member: int) -> None:
    """Copy the trail that robot ``member`` has in an archived plan into a row."""
    trail = archive.store.trails[archive.members[archive.points[plan].slot, member]]
    put_trail(team, row, robot, archive.store.arcs, trail.first, trail.size)
    team.rows[row].key, team.rows[row].keyed = trail.key, robot == member


@kernel
def load(team: Team, archive: Archive, plan: int) -> bool:
    """Become a plan of an archive, and tell whether it keeps its limits."""
    forget(team.claims)
    for robot in range(len(team.graph.robots)):
        put_stored(team, team.row_of[robot], robot, archive, plan, robot)
    recount(team)
    return take_turns(team)
