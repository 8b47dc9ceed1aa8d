"""Greedy insertion and removal of stops, which ends nearly every move."""
from typing import NamedTuple

import numpy as np

from ..core.graph import is_timed, NONE
from ..core.intrinsics import assume
from ..core.jit import inlined, kernel
from ..core.random import below, happens, uniform
from .bench import Bench, MAX_QUEUE, reappraise, visitors, worth_to
from .links import FAR
from .scoring import Change, fits, insertion, no_change, overrun, relief, removal, scarcity
from .team import unclaimed
from .tour import gaps_beside, has_room, holds, insert, remove, Tour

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
def enqueue(bench: Bench, node: int) -> None:
    """Make a node a candidate for insertion, once in a move, if it is a target."""
    if (0 <= node < bench.graph.targets and bench.queued[node] != bench.move
            and bench.queue_size < MAX_QUEUE):
        bench.queued[node] = bench.move
        bench.queue[bench.queue_size].target = node
        bench.queue_size += 1


@inlined
def _is_overlooked(bench: Bench, target: int) -> bool:
    """Draw whether to pass over a target because another robot has it, and a backup is dear."""
    return (bench.recipe.overlooking > 0 and target != NONE
            and bench.team.cover[target].visitors > 0
            and happens(bench.random, bench.recipe.overlooking))


@kernel
def enqueue_around(bench: Bench, place: int, count: int) -> None:
    """Make the targets nearest to a place candidates, and the nearest relay too."""
    if 0 <= place < bench.graph.places:
        lists = bench.links.inward if bench.move_inward else bench.links.outward
        paths = lists[bench.tours[0].layer, place]
        for path in paths[:count]:
            if not _is_overlooked(bench, path.via):
                enqueue(bench, path.via)
        if len(bench.graph.relays):
            for path in paths:
                if path.via != NONE and bench.graph.sites[path.via].relay:
                    enqueue(bench, path.via)
                    break


@kernel
def take_out(bench: Bench, tour: Tour, first: int, count: int) -> None:
    """Remove a string of stops, and make them candidates."""
    for stop in tour.stops[first:first + count]:
        enqueue(bench, stop.node)
    remove(tour, first, count)


@kernel
def _is_lacking(bench: Bench, target: int) -> bool:
    return bench.graph.required[target] and visitors(bench, target) == 0


@kernel
def _shuffle_queue(bench: Bench) -> None:
    """Order the candidates at random or by noisy worth, with lacking required nodes first."""
    queue, by_worth = bench.queue, happens(bench.random, 0.5)
    for index in range(bench.queue_size):
        target, rank = queue[index].target, uniform(bench.random)
        if _is_lacking(bench, target):
            rank = FAR * (1 + rank)
        elif by_worth:
            rank = (0.5 + rank) * unclaimed(bench.team, target)
        while index > 0 and queue[index - 1].rank < rank:
            queue[index].target, queue[index].rank = queue[index - 1].target, queue[index - 1].rank
            index -= 1
        queue[index].target, queue[index].rank = target, rank
    bench.work += bench.queue_size * (20 + bench.queue_size // 4)


@inlined
def strain(bench: Bench, tour: Tour, change: Change) -> float:
    """Put a price on the budgets that a change uses, and on those that it overruns."""
    return (bench.effort_price * scarcity(tour, change)
            + bench.recipe.strictness * tour.value * overrun(tour, change))


# Like the search for a stretch to learn, this one is compiled once for each kind of mission.

@kernel
def _best_timed_gap(bench: Bench, tour: Tour, bid: _Bid, least: float) -> tuple[int, float]:
    assume(is_timed(tour.graph))
    return _best_gap(bench, tour, bid, least)


@kernel
def _best_untimed_gap(bench: Bench, tour: Tour, bid: _Bid, least: float) -> tuple[int, float]:
    assume(not is_timed(tour.graph))
    return _best_gap(bench, tour, bid, least)


@inlined
def _best_gap(bench: Bench, tour: Tour, bid: _Bid, least: float) -> tuple[int, float]:
    """Find the near gap where a target gains most, if that is more than ``least``."""
    target, worth, passes, thrift, unbound = bid
    best, metre, timed = NONE, bench.recipe.metre, is_timed(tour.graph)
    gaps = tour.gaps[:tour.gap_count]
    if len(gaps) > bench.recipe.few_gaps and least > -FAR:
        gaps = tour.beside[:gaps_beside(tour, target, bench.recipe.beside)]
        bench.work += 40
    for gap in gaps:
        hopeless = -np.inf if unbound else least if thrift == 0 or timed else -FAR
        change = insertion(tour, gap, target, worth, passes, hopeless)
        if change.gain > -FAR and change.risk < FAR / 2 and (unbound or fits(tour, change)):
            gain = change.gain - metre * change.length
            if thrift:
                gain -= thrift * scarcity(tour, change)
            if gain > least and not (best != NONE and happens(bench.random, _BLINK)):
                best, least = gap, gain
    bench.work += 20 + 9 * len(gaps)
    return best, least


@kernel
def place(bench: Bench, target: int, greed: float, thrift: float, forced: bool) -> bool:
    """Insert a target where it gains most, at ``greed`` times its worth, if it gains at all.

    A ``forced`` target goes in at a loss too, and past a limit if need be. A relay may go in only
    to send from.
    """
    graph, lacking = bench.graph, _is_lacking(bench, target)
    forced = forced or lacking
    relays = is_timed(graph) and graph.sites[target].relay and not lacking
    only_sends = relays and happens(bench.random, _ONLY_SENDING)
    for unbound in range(1 + forced):
        chosen, best, least, chosen_passes = bench.tours[0], NONE, -FAR if forced else 0.0, False
        for index in range(bench.open):
            tour = bench.tours[index]
            passes = only_sends or not graph.collects[tour.access, target] or holds(tour, target)
            if (relays or not passes) and has_room(tour, 1):
                worth = 0.0 if passes else worth_to(bench, tour, target)
                if worth > 0 or forced or passes:
                    noise = 1e-6 * tour.value if passes and not forced else -FAR
                    bid = _Bid(target, worth * greed, passes, thrift, unbound == 1)
                    gap, gain = (
                        _best_timed_gap(bench, tour, bid, max(least, noise)) if is_timed(graph)
                        else _best_untimed_gap(bench, tour, bid, least))
                    if gap != NONE:
                        chosen, best, least, chosen_passes = tour, gap, gain, passes
        if best != NONE:
            worth = 0.0 if chosen_passes else worth_to(bench, chosen, target)
            insert(chosen, best, target, worth, chosen_passes)
            reappraise(bench, chosen, target)
            return True
    return False


@kernel
def _is_pinned(bench: Bench, tour: Tour, index: int) -> bool:
    stop = tour.stops[index]
    return stop.collects and bench.graph.required[stop.node] and visitors(bench, stop.node) == 1


@kernel
def _drop(bench: Bench, tour: Tour, index: int) -> None:
    node = tour.stops[index].node
    take_out(bench, tour, index, 1)
    reappraise(bench, tour, node)


@kernel
def prune(bench: Bench, tour: Tour) -> None:
    """Remove the stops beside near gaps that cost more than they bring."""
    for index in range(tour.size - 2, 0, -1):
        if tour.stops[index].near or tour.stops[index + 1].near:
            change = removal(tour, index)
            if (change.gain - bench.recipe.metre * change.length > 1e-7 * tour.value
                    and fits(tour, change) and not _is_pinned(bench, tour, index)):
                _drop(bench, tour, index)
    bench.work += tour.size + 12 * tour.gap_count


@kernel
def trim(bench: Bench, tour: Tour, spared: int) -> None:
    """Remove the stops that bring least for what they use, until the tour keeps its limits."""
    while tour.size > 2 and not fits(tour, no_change(tour)):
        worst, least = 1 + below(bench.random, tour.size - 2), np.inf
        for index in range(1, tour.size - 1):
            change = removal(tour, index)
            loss = (-change.gain / max(relief(tour, change), 1e-9)
                    * (1 + 0.3 * uniform(bench.random)))
            if (loss < least and tour.stops[index].node != spared
                    and not _is_pinned(bench, tour, index)):
                worst, least = index, loss
        bench.work += 15 * tour.size
        _drop(bench, tour, worst)


@kernel
def _thrift(bench: Bench) -> float:
    """Draw a price for the whole of a robot's budget, around the reward that it buys now."""
    for index in range(bench.open):
        tour = bench.tours[index]
        if tour.per_metre + tour.per_risk + tour.per_second + tour.per_dose > 0:
            return uniform(bench.random) * bench.before[0].reward / len(bench.graph.robots)
    return 0.0


@kernel
def refill(bench: Bench, forced: int) -> None:
    """Insert the candidates that pay, and their neighbours in turn; then drop what does not.

    A cluster may pay where no single target does, so worth is overrated at first, and the
    target ``forced`` goes in whatever it costs. Robots with limits first take only bargains.
    """
    thrift = _thrift(bench)
    greed = 1.0 if happens(bench.random, 0.5) else 1 + bench.recipe.greed * uniform(bench.random)
    if forced != NONE:
        place(bench, forced, 1.0, thrift, True)
    for index in range(bench.open):
        trim(bench, bench.tours[index], forced)
    relays = bench.graph.relays
    if len(relays) and happens(bench.random, _FAR_RELAY):
        enqueue(bench, relays[below(bench.random, len(relays))])
    for _ in range(bench.recipe.strays):
        stray = below(bench.random, bench.graph.targets)
        if bench.team.cover[stray].visitors == 0:
            enqueue(bench, stray)
    _shuffle_queue(bench)
    for _ in range(2 if thrift else 1):
        at, given = 0, bench.queue_size
        while at < bench.queue_size:
            target = bench.queue[at].target
            fresh = at >= given or bench.team.cover[target].visitors == 0
            if place(bench, target, greed, thrift, False) and fresh:
                enqueue_around(bench, target, _FOLLOWERS)
            at += 1
        thrift *= 1e-3
    for index in range(bench.open):
        trim(bench, bench.tours[index], NONE)
        prune(bench, bench.tours[index])
