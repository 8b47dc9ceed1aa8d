"""A move that scores every stretch of another plan's trail in place of the tour's own.

This is how a gain made at one place of the front spreads along it. A blind draw of one stretch
costs nearly as much, and rarely fits.
"""
from ..core.graph import has_hazards, is_timed, NONE
from ..core.intrinsics import assume, copy
from ..core.jit import inlined, kernel
from ..core.random import below, log_uniform
from ..core.structs import Array, Element
from .focus import busy_robot
from .links import FAR
from .refill import strain, trim
from .scoring import leaving, leg_into, refill_at, rejoining, then, with_usage, work_at
from .sorties import driving, join, past, stored_usage
from .survey import put_stored
from .team import scratch_row
from .tolls import charge_legs
from .tour import has_room, holds, locate, relink, survives, Tour
from .workspace import appraise, open_tour, Workspace, worth_to

# A lender is the best of so many trails, each judged by a sample of its arcs.
_CANDIDATES = 3
_SAMPLE = 8

# How many shared stops a stretch may pass, at most. One from the start may pass them all.
_MEETINGS = 16


@kernel
def learn(space: Workspace) -> None:
    """Look through a few trails of the front until one has a stretch that gains, and take it."""
    tour, team = open_tour(space, busy_robot(space)), space.team
    appraise(space)
    locate(tour)
    _locate_arcs(space, tour)
    if space.archive.count == 0:
        return
    row = scratch_row(team)
    for left in range(space.tuning.lenders, 0, -1):
        plan, lender = _draw_lender(space)
        own, other = space.graph.robots[tour.robot], space.graph.robots[lender]
        if is_timed(space.graph) and (own.start != other.start or own.end != other.end):
            continue
        # A timed trail is walked as this robot would, at its own pace.
        walker = tour.robot if is_timed(space.graph) else lender
        put_stored(team, row, walker, space.archive, plan, lender)
        space.work += 100 + 6 * team.rows[row].size
        stops = team.stops[row, :team.rows[row].stops]
        if has_hazards(space.graph):
            charge_legs(tour, stops, row)
        _match(space, tour, stops)
        gain, first, last = (_best_timed_stretch(space, tour, stops) if is_timed(tour.graph)
                             else _best_untimed_stretch(space, tour, stops))
        if gain > (0.0 if left > 1 else -FAR):  # The last lender's best is taken even at a loss.
            _take_stretch(space, tour, stops, first, last)
            return


@kernel
def _locate_arcs(space: Workspace, tour: Tour) -> None:
    """Note the gap that each of a tour's arcs lies in."""
    for gap in range(1, tour.size):
        leg = tour.stops[gap]
        if leg.first != NONE:
            for arc in space.team.arcs[leg.first:leg.first + leg.count]:
                space.arc_uses[arc].move, space.arc_uses[arc].position = space.move, gap
    space.work += 8 * tour.size


@kernel
def _draw_lender(space: Workspace) -> tuple[int, int]:
    """Draw a plan, most often near the walk's own, and a robot of it that goes out."""
    archive, random = space.archive, space.random
    most, chosen, judged = -1, (0, 0), 0
    for _ in range(6 * _CANDIDATES):
        reach = int(log_uniform(random, 1, 1 + archive.count)) * (2 * below(random, 2) - 1)
        plan = abs(space.origin + reach) % archive.count
        lender = below(random, len(space.graph.robots))
        trail = archive.store.trails[archive.members[archive.points[plan].slot, lender]]
        space.work += 20
        if trail.size:
            promise, judged = _promise(space, trail), judged + 1
            if promise > most:
                most, chosen = promise, (plan, lender)
            if judged == _CANDIDATES:
                break
    return chosen


@kernel
def _promise(space: Workspace, trail: Element) -> int:
    """Rate a stored trail. There is most to learn from one that shares three arcs in four."""
    shared = 0
    for _ in range(_SAMPLE):
        arc = space.archive.store.arcs[trail.first + below(space.random, trail.size)]
        shared += space.arc_uses[arc].move == space.move
    space.work += 40
    return min(shared, 3 * _SAMPLE // 2 - shared)


@kernel
def _match(space: Workspace, tour: Tour, stops: Array) -> None:
    """Find where a tour has each of the lender's stops, and in which gaps it uses their arcs."""
    may_repeat = space.graph.repeat_arcs or len(space.graph.stations)  # In another sortie
    for index in range(len(stops)):
        stop, match = stops[index], space.matches[index]
        collects = stop.collects and space.graph.collects[tour.access, stop.node]
        shared = collects and holds(tour, stop.node)
        match.position = tour.marks[stop.node].position if shared else NONE
        stop.worth = worth_to(space, tour, stop.node) if collects else 0.0
        stop.crossing = survives(tour, stop.risk)
        earliest, latest = tour.size, 0
        for arc in space.team.arcs[stop.first:stop.first + stop.count]:
            use = space.arc_uses[arc]
            if use.move == space.move and not may_repeat:
                earliest, latest = min(earliest, use.position), max(latest, use.position)
        match.earliest, match.latest = earliest, latest
    if stops[0].node == tour.stops[0].node:
        space.matches[0].position = 0
    if stops[-1].node == tour.stops[tour.size - 1].node:
        space.matches[len(stops) - 1].position = tour.size - 1
    space.work += 20 * len(stops)


# The search for a stretch is the hottest loop, so it is compiled once for each kind of mission.

@kernel
def _best_timed_stretch(space: Workspace, tour: Tour, stops: Array) -> tuple[float, int, int]:
    assume(is_timed(tour.graph))
    return _best_stretch(space, tour, stops)


@kernel
def _best_untimed_stretch(space: Workspace, tour: Tour, stops: Array) -> tuple[float, int, int]:
    assume(not is_timed(tour.graph))
    return _best_stretch(space, tour, stops)


@inlined
def _best_stretch(space: Workspace, tour: Tour, stops: Array) -> tuple[float, int, int]:
    """Find the two shared stops between which the lender's way gains most, and that gain."""
    best, meetings = (-FAR, 0, 0), int(log_uniform(space.random, 2, _MEETINGS))
    for first in range(len(stops) - 1):
        start = space.matches[first].position
        if start == NONE:
            continue
        goes_the_same_way = (space.matches[first + 1].position == start + 1
                             and stops[first + 1].risk == tour.stops[start + 1].risk)
        if not goes_the_same_way:
            gain, last = _best_end(space, tour, stops, first, meetings if first else len(stops))
            if gain > best[0]:
                best = gain, first, last
    return best


@inlined
def _best_end(
    space: Workspace, tour: Tour, stops: Array, first: int, meetings: int,
) -> tuple[float, int]:
    """Follow the lender from a shared stop, and find the best stop at which to rejoin the tour.

    The stretch that is replaced must hold every arc of the new one that the tour uses, so that
    none is used twice.
    """
    start = passed = space.matches[first].position
    detour, who = leaving(tour, start), space.graph.robots[tour.robot]
    has_sorties = is_timed(tour.graph) and tour.has_sorties
    usage = stored_usage(tour.since, start) if has_sorties else driving(0.0, 0.0)
    most, best, last = -FAR, NONE, first + 1
    while last < len(stops) and meetings and space.matches[last].earliest > start:
        stop, match = stops[last], space.matches[last]
        detour = then(tour, detour, leg_into(tour, stop))
        if has_sorties:
            usage = join(usage, driving(stop.seconds, stop.length))
        passed = max(passed, match.latest - 1)
        if match.position > passed:
            change = rejoining(tour, detour, start, match.position)
            if has_sorties:
                change = with_usage(tour, change, usage, match.position)
            gain = change.gain
            if is_timed(tour.graph):
                gain -= strain(space, tour, change)
            if gain > most and abs(gain) > 1e-9 * tour.value:
                most, best = gain, last
            passed, meetings = match.position, meetings - 1
        works = stop.collects and (match.position == NONE or match.position > start)
        if works:
            detour = then(tour, detour, work_at(tour, stop.node, stop.worth, detour.seconds))
        if has_sorties and (works or stop.refill):
            usage = past(space.graph, who, usage, stop)
            if stop.refill:
                refill = refill_at(tour, stop.node, stop.refill, detour.seconds)
                detour = then(tour, detour, refill)
        last += 1
    space.work += 4 * (last - first)
    return most, best


@kernel
def _take_stretch(space: Workspace, tour: Tour, stops: Array, first: int, last: int) -> None:
    start, end = space.matches[first].position, space.matches[last].position
    more = (last - first) - (end - start)
    if has_room(tour, more):
        copy(tour.stops, end + 1 + more, tour.stops, end + 1, tour.size - end - 1)
        copy(tour.stops, start + 1, stops, first + 1, last - first)
        tour.size += more
        if tour.stops[tour.size - 1].node == NONE:
            relink(tour, tour.size - 1)
        appraise(space)
        trim(space, tour, NONE)
