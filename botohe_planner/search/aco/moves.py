"""The moves. Each opens some tours and edits them; `settle` then judges the result.

`tuning` has the odds of each move. The chances written out here only choose among its variants.
"""
from ..core.graph import is_timed, NONE
from ..core.intrinsics import copy
from ..core.jit import kernel
from ..core.random import below, happens, log_uniform
from .ants import send_ant, send_on_errands
from .focus import busy_robot, focus, near_gap, open_another, open_first, string_around
from .links import exists, FAR
from .refill import enqueue, enqueue_around, place, refill, strain, take_out, trim
from .scoring import (
    leaving,
    leg_into,
    refill_at,
    rejoining,
    then,
    then_to,
    usage_to,
    with_usage,
    work_at,
)
from .sorties import driving, join, past, stored_usage, through
from .stations import add_refill
from .stretch import untimed
from .survey import put_stored
from .team import scratch_row
from .tour import has_room, insert, relink, remove, reverse, splice, take_over, Tour
from .workspace import appraise, open_tour, take_row, Workspace

# The most stops of a trail that an ant builds from nothing.
_ANT_HOPS = 200

# How many neighbours become candidates, of each end of a new leg and of each stop of an ant.
_AROUND_LEG, _AROUND_HOP = 4, 3


@kernel
def rework(space: Workspace) -> None:
    """Remove a string of stops near one target from a few tours, and refill that area."""
    tuning, random = space.tuning, space.random
    centre = open_first(space)
    if (happens(random, tuning.second_tour) and open_another(space, centre)
            and happens(random, tuning.third_tour)):
        open_another(space, centre)
    for index in range(space.open):
        tour = space.tours[index]
        nearest = focus(space, tour, centre)
        for _ in range(1 + happens(random, 0.25)):
            if nearest and tour.size > 2 and happens(random, 0.9):
                first, count = string_around(space, tour, nearest, tuning.string)
                take_out(space, tour, first, count)
            nearest = near_gap(space, tour)
    enqueue(space, centre)
    enqueue_around(space, centre, tuning.candidates)
    appraise(space)
    refill(space, centre if happens(random, tuning.forcing) else NONE)


@kernel
def toggle(space: Workspace) -> None:
    """Force one target in, or a few stops out. This fills the gaps of the front."""
    centre = open_first(space)
    tour = space.tours[0]
    nearest = focus(space, tour, centre)
    if nearest and tour.stops[nearest].node == centre:
        first, count = string_around(space, tour, nearest, 3)
        remove(tour, first, count)
        appraise(space)
        trim(space, tour, NONE)
    else:
        appraise(space)
        place(space, centre, greed=1.0, thrift=0.0, forced=True)
        trim(space, tour, centre)


@kernel
def _mend(space: Workspace) -> None:
    """Finish a move that made new legs: sometimes refill round them, always keep the limits."""
    appraise(space)
    if happens(space.random, 0.5):
        for index in range(space.open):
            tour = space.tours[index]
            for gap in tour.gaps[:tour.gap_count]:
                if tour.stops[gap].first == NONE:
                    enqueue_around(space, tour.stops[gap - 1].node, _AROUND_LEG)
                    enqueue_around(space, tour.stops[gap].node, _AROUND_LEG)
        refill(space, NONE)
    else:
        for index in range(space.open):
            trim(space, space.tours[index], NONE)


@kernel
def turn_round(space: Workspace) -> None:
    """Reverse the stops between two gaps that are near each other, or all of them."""
    centre = open_first(space)
    tour = space.tours[0]
    focus(space, tour, centre)
    one, other = near_gap(space, tour), near_gap(space, tour)
    if happens(space.random, 0.1):
        one, other = 1, tour.size - 1
    elif happens(space.random, 0.1):
        other = 1 if happens(space.random, 0.5) else tour.size - 1
    reverse(tour, min(one, other), abs(one - other))
    space.work += 10 * abs(one - other)
    _mend(space)


@kernel
def relocate(space: Workspace) -> None:
    """Move a string of stops, perhaps reversed, to the best gap of this tour or another."""
    centre = open_first(space)
    source = target = space.tours[0]
    nearest = focus(space, source, centre)
    if nearest:
        if happens(space.random, 0.5) and open_another(space, centre):
            target = space.tours[1]
        longest = int(log_uniform(space.random, 2, source.size))
        first, count = string_around(space, source, nearest, longest)
        if happens(space.random, 0.4):
            reverse(source, first, count)
        appraise(space)
        copy(space.clipboard, 0, source.stops, first, count)
        remove(source, first, count)
        appraise(space)
        take_over(target, source, space.clipboard[:count])
        gap = _best_gap_for_string(
            space, target, count, leaving(source, first - 1).seconds,
            first if target.robot == source.robot else 0)
        if gap != NONE and has_room(target, count):
            splice(target, gap, space.clipboard, 0, count)
    _mend(space)


@kernel
def _best_gap_for_string(
    space: Workspace, tour: Tour, count: int, clock: float, banned: int,
) -> int:
    """Score the clipboard as one stretch, which began at about ``clock``, in every gap."""
    stops, string = space.clipboard, untimed(1.0, 0.0, 0.0, 0.0)
    is_one_sortie = tour.has_sorties != 0  # If it brings refills, `trim` sees to the budgets.
    for index in range(count):
        stop = stops[index]
        if index:
            string = then(tour, string, leg_into(tour, stop))
        if stop.collects:
            string = then(
                tour, string, work_at(tour, stop.node, stop.worth, clock + string.seconds))
        elif stop.refill:
            string = then(
                tour, string, refill_at(tour, stop.node, stop.refill, clock + string.seconds))
            is_one_sortie = False
    usage, who = driving(0.0, 0.0), space.graph.robots[tour.robot]
    if is_one_sortie:
        usage = past(space.graph, who, usage, stops[0])
        for stop in stops[1:count]:
            usage = through(space.graph, who, usage, stop)
    best, most = NONE, -FAR
    for gap in range(1, tour.size):
        detour = then_to(tour, leaving(tour, gap - 1), tour.stops[gap - 1].node, stops[0].node)
        detour = then_to(
            tour, then(tour, detour, string), stops[count - 1].node, tour.stops[gap].node)
        change = rejoining(tour, detour, gap - 1, gap)
        if is_one_sortie:
            used = usage_to(
                tour, stored_usage(tour.since, gap - 1), tour.stops[gap - 1].node, stops[0].node)
            used = usage_to(tour, join(used, usage), stops[count - 1].node, tour.stops[gap].node)
            change = with_usage(tour, change, used, gap)
        gain = change.gain - space.tuning.metre * change.length
        if is_timed(space.graph):
            gain -= strain(space, tour, change)
        if gain > most and gap != banned and exists(change.risk):
            best, most = gap, gain
    space.work += 12 * tour.size
    return best


@kernel
def swap_tails(space: Workspace) -> None:
    """Let two robots that pass near each other trade the rest of their stops."""
    centre = open_first(space)
    if open_another(space, centre):
        one, other = space.tours[0], space.tours[1]
        if happens(space.random, 0.2):
            reverse(other, 1, other.size - 2)
        focus(space, one, centre)
        focus(space, other, centre)
        cut, other_cut = near_gap(space, one), near_gap(space, other)
        if happens(space.random, 0.05):
            cut = other_cut = 1
        tail, other_tail = one.size - 1 - cut, other.size - 1 - other_cut
        if has_room(one, other_tail) and has_room(other, tail):
            copy(space.clipboard, 0, one.stops, cut, tail)
            take_over(other, one, space.clipboard[:tail])
            remove(one, cut, tail)
            splice(one, cut, other.stops, other_cut, other_tail)
            take_over(one, other, one.stops[cut:cut + other_tail])
            remove(other, other_cut, other_tail)
            splice(other, other_cut, space.clipboard, 0, tail)
    _mend(space)


@kernel
def borrow(space: Workspace) -> None:
    """Give a robot a whole trail from a plan on the front, most often in place of its like."""
    archive, team, robots, random = space.archive, space.team, space.graph.robots, space.random
    lender, scratch = below(random, len(robots)), scratch_row(team)
    if archive.count:
        put_stored(team, scratch, lender, archive, below(random, archive.count), lender)
        stop = team.stops[scratch, below(random, team.rows[scratch].stops)]
        robot = below(random, len(robots))
        if stop.collects and team.cover[stop.node].visitors and happens(random, 0.7):
            robot = team.cover[stop.node].visitor
        tour = open_tour(space, robot if robots[robot].kind == robots[lender].kind else lender)
        take_row(space, tour, scratch)
        space.work += 6 * team.rows[scratch].size
        appraise(space)


@kernel
def wander(space: Workspace) -> None:
    """Leave a trail by a few random arcs, and rejoin it at a later stop.

    Best paths alone miss the trails that take a worse way early to leave an arc free for later.
    """
    graph, team, random = space.graph, space.team, space.random
    tour = open_tour(space, busy_robot(space) if happens(random, 0.8)
                     else below(random, len(graph.robots)))
    gap = 1 + below(random, tour.size - 1)
    leg, node = tour.stops[gap], int(tour.stops[gap - 1].node)
    first = scratch_row(team) * graph.max_trail
    count = below(random, leg.count + 1) if leg.first != NONE else 0
    if count:
        copy(team.arcs, first, team.arcs, leg.first, count)
        node = graph.arcs[team.arcs[first + count - 1]].head
    for _ in range(1 + below(random, 3)):
        ways = graph.first_out[node + 1] - graph.first_out[node]
        if ways and count < graph.max_trail:
            team.arcs[first + count] = graph.first_out[node] + below(random, ways)
            node, count = graph.arcs[team.arcs[first + count]].head, count + 1
    if happens(random, 0.5):
        remove(tour, gap, below(random, min(4, tour.size - gap)))
    waypoint = space.clipboard[0]
    waypoint.node, waypoint.risk, waypoint.collects, waypoint.passes = node, 0.0, False, True
    waypoint.refill = 0
    splice(tour, gap, space.clipboard, 0, 1)
    tour.stops[gap].first, tour.stops[gap].count = first, count
    if happens(random, 0.3):
        for later in range(gap + 2, min(gap + 6, tour.size)):
            relink(tour, later)
    if is_timed(graph) and happens(random, 0.3) and has_room(tour, 1):
        # Driving about may beat waiting where it is hot.
        insert(tour, gap + 1, below(random, graph.targets), 0.0, False)


@kernel
def reroute(space: Workspace) -> None:
    """Drive some legs the way that the tour's layer chooses: a safer, quicker or cooler one."""
    tour = open_tour(space, busy_robot(space))
    count = min(int(log_uniform(space.random, 1, 2 * tour.size)), tour.size - 1)
    first = 1 + below(space.random, tour.size - count)
    for gap in range(first, first + count):
        relink(tour, gap)
    _mend(space)


@kernel
def restation(space: Workspace) -> None:
    """Take out a refill that is near a target, or put one in there, or both; and refill."""
    centre = open_first(space)
    tour, stations, random = space.tours[0], space.graph.stations, space.random
    gap = max(1, focus(space, tour, centre))
    if happens(random, 0.6):
        step = 1 if happens(random, 0.5) else -1
        while 0 < gap < tour.size - 1 and not tour.stops[gap].refill:
            gap += step
        if tour.stops[gap].refill:
            remove(tour, gap, 1)
    appraise(space)
    station = below(random, len(stations))
    if (len(stations) and stations[station].refill & space.graph.robots[tour.robot].refills
            and has_room(tour, 1) and happens(random, 0.7)):
        add_refill(space, tour, near_gap(space, tour), station)
    enqueue(space, centre)
    enqueue_around(space, centre, space.tuning.candidates)
    refill(space, centre if happens(random, space.tuning.forcing) else NONE)


@kernel
def ant_stretch(space: Workspace) -> None:
    """Remove a string of stops, and let an ant find another way across the gap."""
    centre = open_first(space)
    tour, first, count = space.tours[0], 1, 0
    nearest = focus(space, tour, centre)
    if nearest:
        first, count = string_around(space, tour, nearest, 2 * space.tuning.string)
        take_out(space, tour, first, count)
    appraise(space)
    _run_ant(space, tour, first, count + space.tuning.string)


@kernel
def ant_trail(space: Workspace, robot: int) -> None:
    """Let an ant build one robot's trail from nothing."""
    tour = open_tour(space, robot)
    for stop in tour.stops[1:tour.size - 1]:
        if stop.collects and space.graph.required[stop.node]:
            enqueue(space, stop.node)
    remove(tour, 1, tour.size - 2)
    appraise(space)
    _run_ant(space, tour, 1, _ANT_HOPS)


@kernel
def errands(space: Workspace, robot: int) -> None:
    """Give a robot a trail through the required nodes that nobody visits, whatever it costs."""
    tour = open_tour(space, robot)
    remove(tour, 1, tour.size - 2)
    appraise(space)
    send_on_errands(space, tour)
    appraise(space)
    if tour.excess > 0:
        trim(space, tour, NONE)


@kernel
def _run_ant(space: Workspace, tour: Tour, gap: int, hops: int) -> None:
    count = send_ant(space, tour, gap, hops)
    appraise(space)
    if space.tuning.local_search:
        for stop in tour.stops[gap:gap + count]:
            enqueue_around(space, stop.node, _AROUND_HOP)
        refill(space, NONE)
    elif tour.excess > 0:
        trim(space, tour, NONE)


@kernel
def cut(space: Workspace) -> None:
    """Remove a long string of stops or all of them, which another robot may pick up."""
    tour = open_tour(space, busy_robot(space))
    if tour.size > 2:
        index = 1 + below(space.random, tour.size - 2)
        centre = tour.stops[index].node
        first, count = string_around(space, tour, index, 2 * tour.size)
        if happens(space.random, 0.3):
            first, count = 1, tour.size - 2
        take_out(space, tour, first, count)
        if happens(space.random, 0.5) and open_another(space, centre):
            focus(space, space.tours[1], centre)
            appraise(space)
            refill(space, centre)
            return
    appraise(space)
    trim(space, tour, NONE)


@kernel
def kick(space: Workspace) -> None:
    """Make a large change, which the walk is to keep and then repair."""
    if happens(space.random, 0.6):
        ant_trail(space, below(space.random, len(space.graph.robots)))
    else:
        cut(space)
