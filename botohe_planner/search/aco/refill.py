"""Greedy insertion and removal of stops, which ends nearly every move."""
from typing import NamedTuple

import numpy as np

from ..core.graph import is_timed, NONE
from ..core.intrinsics import assume
from ..core.jit import inlined, kernel
from ..core.random import below, happens, uniform
from .links import exists, FAR
from .scoring import Change, fits, insertion, no_change, overrun, relief, removal, scarcity
from .stations import add_refills, drop_idle_refills
from .team import unclaimed
from .tour import gaps_beside, has_room, holds, insert, remove, Tour
from .workspace import MAX_QUEUE, reappraise, visitors, Workspace, worth_to

# The chance of overlooking the best gap, which varies what the same candidates lead to.
_BLINK = 0.03

# How many neighbours of a target become candidates when it is inserted.
_FOLLOWERS = 3

# The chances of trying a relay from anywhere, and of only sending from one that is a target too.
_FAR_RELAY = 0.2
_ONLY_SENDING = 0.3


class _Bid(NamedTuple):
    """A stop that asks for a place in a tour."""

    target: int
    worth: float
    passes: bool
    thrift: float  # It is charged this for each share of a budget that it uses
    unbound: bool  # It may overrun the tour's limits


@kernel
def enqueue(space: Workspace, node: int) -> None:
    """Make a node a candidate for insertion, once in a move, if it is a target."""
    if (0 <= node < space.graph.targets and space.queued[node] != space.move
            and space.queue_size < MAX_QUEUE):
        space.queued[node] = space.move
        space.queue[space.queue_size].target = node
        space.queue_size += 1


@inlined
def _is_overlooked(space: Workspace, target: int) -> bool:
    """Draw whether to pass over a target because another robot has it, and a backup is dear."""
    return (space.tuning.overlooking > 0 and target != NONE
            and space.team.cover[target].visitors > 0
            and happens(space.random, space.tuning.overlooking))


@kernel
def enqueue_around(space: Workspace, place: int, count: int) -> None:
    """Make the targets nearest to a place candidates, and the nearest relay too."""
    if 0 <= place < space.graph.places:
        lists = space.links.inward if space.move_inward else space.links.outward
        paths = lists[space.tours[0].layer, place]
        for path in paths[:count]:
            if not _is_overlooked(space, path.via):
                enqueue(space, path.via)
        if len(space.graph.relays):
            for path in paths:
                if path.via != NONE and space.graph.sites[path.via].relay:
                    enqueue(space, path.via)
                    break


@kernel
def take_out(space: Workspace, tour: Tour, first: int, count: int) -> None:
    """Remove a string of stops, and make them candidates. Mostly, its refills stay."""
    for stop in tour.stops[first:first + count]:
        enqueue(space, stop.node)
    if len(space.graph.stations) and happens(space.random, space.tuning.refills_stay):
        for index in range(first + count - 1, first - 1, -1):
            if tour.stops[index].refill:
                remove(tour, index + 1, first + count - index - 1)
                count = index - first
    remove(tour, first, count)


@kernel
def _is_lacking(space: Workspace, target: int) -> bool:
    return space.graph.required[target] and visitors(space, target) == 0


@kernel
def _shuffle_queue(space: Workspace) -> None:
    """Order the candidates at random or by noisy worth, with lacking required nodes first."""
    queue, by_worth = space.queue, happens(space.random, 0.5)
    for index in range(space.queue_size):
        target, rank = queue[index].target, uniform(space.random)
        if _is_lacking(space, target):
            rank = FAR * (1 + rank)
        elif by_worth:
            rank = (0.5 + rank) * unclaimed(space.team, target)
        while index > 0 and queue[index - 1].rank < rank:
            queue[index].target, queue[index].rank = queue[index - 1].target, queue[index - 1].rank
            index -= 1
        queue[index].target, queue[index].rank = target, rank
    space.work += space.queue_size * (20 + space.queue_size // 4)


@inlined
def strain(space: Workspace, tour: Tour, change: Change) -> float:
    """Put a price on the budgets that a change uses, and on those that it overruns."""
    return (space.effort_price * scarcity(tour, change)
            + space.tuning.strictness * tour.value * overrun(tour, change))


# Like the search for a stretch to learn, this one is compiled once for each kind of mission.

@kernel
def _best_timed_gap(space: Workspace, tour: Tour, bid: _Bid, least: float) -> tuple[int, float]:
    assume(is_timed(tour.graph))
    return _best_gap(space, tour, bid, least)


@kernel
def _best_untimed_gap(space: Workspace, tour: Tour, bid: _Bid, least: float) -> tuple[int, float]:
    assume(not is_timed(tour.graph))
    return _best_gap(space, tour, bid, least)


@inlined
def _best_gap(space: Workspace, tour: Tour, bid: _Bid, least: float) -> tuple[int, float]:
    """Find the near gap where a target gains most, if that is more than ``least``."""
    target, worth, passes, thrift, unbound = bid
    best, metre = NONE, space.tuning.metre
    gaps = tour.gaps[:tour.gap_count]
    if len(gaps) > space.tuning.few_gaps and least > -FAR:
        gaps = tour.beside[:gaps_beside(tour, target, space.tuning.beside)]
        space.work += 40
    # Untimed, a bound on the gain would miss a stop that only pays by the budget that it saves.
    is_bounded = thrift == 0 or is_timed(tour.graph)
    for gap in gaps:
        hopeless = least if is_bounded else -FAR
        change = insertion(tour, gap, target, worth, passes, -np.inf if unbound else hopeless)
        if change.gain > -FAR and exists(change.risk) and (unbound or fits(tour, change)):
            gain = change.gain - metre * change.length
            if thrift:
                gain -= thrift * scarcity(tour, change)
            if gain > least and not (best != NONE and happens(space.random, _BLINK)):
                best, least = gap, gain
    space.work += 20 + 9 * len(gaps)
    return best, least


@kernel
def place(space: Workspace, target: int, greed: float, thrift: float, forced: bool) -> bool:
    """Insert a target where it gains most, at ``greed`` times its worth, if it gains at all.

    A ``forced`` target goes in at a loss too, and past a limit if need be. A relay may go in only
    to send from.
    """
    graph, lacking = space.graph, _is_lacking(space, target)
    forced = forced or lacking
    relays = is_timed(graph) and graph.sites[target].relay and not lacking
    only_sends = relays and happens(space.random, _ONLY_SENDING)
    for unbound in range(1 + forced):  # Within the limits first
        chosen, best, least, chosen_passes = space.tours[0], NONE, -FAR if forced else 0.0, False
        for index in range(space.open):
            tour = space.tours[index]
            passes = only_sends or not graph.collects[tour.access, target] or holds(tour, target)
            if (passes and not relays) or not has_room(tour, 1):
                continue
            worth = 0.0 if passes else worth_to(space, tour, target)
            if not (worth > 0 or forced or passes):
                continue
            bid = _Bid(target, worth * greed, passes, thrift, unbound == 1)
            if is_timed(graph):
                noise = 1e-6 * tour.value if passes and not forced else -FAR
                gap, gain = _best_timed_gap(space, tour, bid, max(least, noise))
            else:
                gap, gain = _best_untimed_gap(space, tour, bid, least)
            if gap != NONE:
                chosen, best, least, chosen_passes = tour, gap, gain, passes
        if best != NONE:
            worth = 0.0 if chosen_passes else worth_to(space, chosen, target)
            insert(chosen, best, target, worth, chosen_passes)
            reappraise(space, chosen, target)
            return True
    return False


@kernel
def _is_pinned(space: Workspace, tour: Tour, index: int) -> bool:
    stop = tour.stops[index]
    return stop.collects and space.graph.required[stop.node] and visitors(space, stop.node) == 1


@kernel
def _drop(space: Workspace, tour: Tour, index: int) -> None:
    node = tour.stops[index].node
    enqueue(space, node)
    remove(tour, index, 1)
    reappraise(space, tour, node)


@kernel
def prune(space: Workspace, tour: Tour) -> None:
    """Remove the stops beside near gaps that cost more than they bring."""
    for index in range(tour.size - 2, 0, -1):
        if tour.stops[index].near or tour.stops[index + 1].near:
            change = removal(tour, index)
            if (change.gain - space.tuning.metre * change.length > 1e-7 * tour.value
                    and fits(tour, change) and not _is_pinned(space, tour, index)):
                _drop(space, tour, index)
    space.work += tour.size + 12 * tour.gap_count
    if tour.refills:
        drop_idle_refills(space, tour)


@kernel
def trim(space: Workspace, tour: Tour, spared: int) -> None:
    """Make a tour keep its limits: add refills, and remove what brings least for what it uses."""
    if tour.excess > 0 and space.graph.robots[tour.robot].refills:
        add_refills(space, tour)
    while tour.size > 2 and not fits(tour, no_change(tour)):
        worst, least = 1 + below(space.random, tour.size - 2), np.inf
        for index in range(1, tour.size - 1):
            change = removal(tour, index)
            loss = (-change.gain / max(relief(tour, change), 1e-9)
                    * (1 + 0.3 * uniform(space.random)))
            if tour.stops[index].refill and change.excess > tour.excess:
                continue
            if (loss < least and tour.stops[index].node != spared
                    and not _is_pinned(space, tour, index)):
                worst, least = index, loss
        space.work += 15 * tour.size
        _drop(space, tour, worst)


@kernel
def _thrift(space: Workspace) -> float:
    """Draw a price for the whole of a robot's budget, around the reward that it buys now."""
    for index in range(space.open):
        tour = space.tours[index]
        if tour.per_metre + tour.per_risk + tour.per_second + tour.per_dose > 0:
            return uniform(space.random) * space.before.reward / len(space.graph.robots)
    return 0.0


@kernel
def refill(space: Workspace, forced: int) -> None:
    """Insert the candidates that pay, and their neighbours in turn; then drop what does not.

    A cluster may pay where no single target does, so worth is overrated at first, and the
    target ``forced`` goes in whatever it costs. Robots with limits first take only bargains.
    """
    thrift = _thrift(space)
    greed = 1.0 if happens(space.random, 0.5) else 1 + space.tuning.greed * uniform(space.random)
    if forced != NONE:
        place(space, forced, greed=1.0, thrift=thrift, forced=True)
    for index in range(space.open):
        trim(space, space.tours[index], forced)
    relays = space.graph.relays
    if len(relays) and happens(space.random, _FAR_RELAY):
        enqueue(space, relays[below(space.random, len(relays))])
    for _ in range(space.tuning.strays):
        stray = below(space.random, space.graph.targets)
        if space.team.cover[stray].visitors == 0:
            enqueue(space, stray)
    _shuffle_queue(space)
    for _ in range(2 if thrift else 1):  # The bargains, and then whatever still fits
        at, given = 0, space.queue_size
        while at < space.queue_size:
            target = space.queue[at].target
            fresh = at >= given or space.team.cover[target].visitors == 0
            if place(space, target, greed, thrift, forced=False) and fresh:
                enqueue_around(space, target, _FOLLOWERS)
            at += 1
        thrift *= 1e-3
    for index in range(space.open):
        trim(space, space.tours[index], NONE)
        prune(space, space.tours[index])
