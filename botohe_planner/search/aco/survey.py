"""The kernels' exact walk along a trail: from the arcs in a row to its stops and its totals."""
import math

import numpy as np

from ..core.archive import Archive
from ..core.graph import Cost, crossing, is_timed, NONE, passing, plus, timed_effort, working
from ..core.intrinsics import copy
from ..core.jit import inlined, kernel
from ..core.structs import Array, Element
from .links import NO_RADIO
from .team import recount, Team


@kernel
def survey(team: Team, row: int, robot: int, size: int) -> None:
    """Work out the stops and the totals of the trail of ``size`` arcs that is in a row."""
    totals = team.rows[row]
    totals.size, totals.stops, totals.findings, totals.keyed = size, 0, 0, False
    team.stamp += 1
    if is_timed(team.graph):
        _survey_timed(team, row, robot)
    else:
        _survey_untimed(team, row, robot)


@inlined
def _add_stop(team: Team, row: int, node: int, collects: bool, first: int, count: int) -> Element:
    stop = team.stops[row, team.rows[row].stops]
    team.rows[row].stops += 1
    stop.node, stop.collects, stop.passes, stop.near = node, collects, False, False
    stop.first, stop.count = first, count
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
def _survey_timed(team: Team, row: int, robot: int) -> None:
    """Also put the trail's work right: add what is free, and drop what the robot cannot do."""
    graph, totals, who = team.graph, team.rows[row], team.graph.robots[robot]
    base = row * graph.max_trail
    at, end, size, node = base, base + totals.size, 0, int(who.start)
    whole, leg = Cost(0.0, 0.0, who.start_time, who.start_dose), Cost(0.0, 0.0, 0.0, 0.0)
    to_radio, leg_start = Cost(0.0, 0.0, NO_RADIO, 0.0), 0
    waited, sent = who.start_time, 0  # The seconds that are no effort, and the findings that count
    _add_timed_stop(team, row, who, node, False, base, 0, leg, to_radio)
    for target in graph.carried[who.first_carried:who.last_carried]:
        _add_finding(team, row, robot, target)
    is_whole = False  # If the row has no room for all its work, the way to the end stays open.
    while size < graph.max_trail - 1:
        site, asked = graph.sites[node], False
        while at < end and team.arcs[at] >= graph.first_work:
            asked, at = True, at + 1
        relays = site.relay and sent < totals.findings and size > leg_start
        if site.sends:
            sent = _send(team, row, who, sent, whole)
            if to_radio.seconds == NO_RADIO and size > leg_start:
                to_radio = leg
        works = ((asked or not site.takes_work) and graph.collects[who.access, node]
                 and team.seen[node] != team.stamp and whole.seconds <= site.closes)
        if works or (relays and (at < end or who.end == NONE)):
            _add_timed_stop(
                team, row, who, node, works, base + leg_start, size - leg_start, leg, to_radio)
            if works:
                work = working(graph, node, whole.seconds)
                whole, waited = plus(whole, work), waited + work.seconds - site.dwell
                team.seen[node], team.tidied[size] = team.stamp, graph.first_work + node
                size += 1
                _add_finding(team, row, robot, node)
                sent = _send(team, row, who, sent, whole) if site.sends else sent
            leg, to_radio = Cost(0.0, 0.0, 0.0, 0.0), Cost(0.0, 0.0, NO_RADIO, 0.0)
            leg_start = size
        if at == end:
            is_whole = True
            break
        arc = team.tidied[size] = team.arcs[at]
        step = passing(graph, arc, who.pace)
        whole, leg, node = plus(whole, step), plus(leg, step), graph.arcs[arc].head
        at, size = at + 1, size + 1
    _add_timed_stop(team, row, who, who.end, False, base + leg_start if is_whole else NONE,
                    (size - leg_start) * is_whole, leg, to_radio)
    if who.end != NONE:
        _send(team, row, who, sent, whole)
    copy(team.arcs, base, team.tidied, 0, size)
    totals.size, totals.survival = size, who.value * math.exp(-who.factor * whole.risk)
    totals.effort = timed_effort(who, whole.length, whole.seconds - waited, whole.dose)
    totals.valid = (is_whole and whole.length <= who.max_length and whole.risk <= who.max_risk
                    and whole.seconds <= who.max_time and whole.dose <= who.max_dose)


@inlined
def _add_timed_stop(
    team: Team, row: int, who: Element, node: int, works: bool, first: int, count: int, leg: Cost,
    to_radio: Cost,
) -> None:
    stop = _add_stop(team, row, node, works, first, count)
    stop.passes, stop.crossing = not works, math.exp(-who.factor * leg.risk)
    stop.risk, stop.length, stop.seconds, stop.dose = leg
    stop.radio_risk, stop.radio_seconds = to_radio.risk, to_radio.seconds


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
def load(team: Team, archive: Archive, plan: int) -> None:
    """Become a plan of an archive."""
    for robot in range(len(team.graph.robots)):
        put_stored(team, team.row_of[robot], robot, archive, plan, robot)
    recount(team)
