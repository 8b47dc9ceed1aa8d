"""Greedy insertion and removal of stops, which ends nearly every move."""
import numpy as np

from ..core.graph import NONE
from ..core.jit import inlined, kernel
from ..core.random import below, happens, uniform
from .bench import Bench, MAX_QUEUE, reappraise, visitors, worth_to
from .links import FAR
from .team import unclaimed
from .tour import between, fits, gaps_beside, has_room, holds, insert, remove, survives, Tour

# The chance of overlooking the best gap, which varies what the same candidates lead to.
_BLINK = 0.03

# How many neighbours of a target become candidates when it is inserted.
_FOLLOWERS = 3


@kernel
def enqueue(bench: Bench, node: int) -> None:
    """Make a node a candidate for insertion, once in a move, if it is a target."""
    if (0 <= node < bench.graph.targets and bench.queued[node] != bench.move
            and bench.queue_size < MAX_QUEUE):
        bench.queued[node] = bench.move
        bench.queue[bench.queue_size].target = node
        bench.queue_size += 1


@kernel
def enqueue_around(bench: Bench, place: int, count: int) -> None:
    """Make the targets nearest to a place candidates."""
    if 0 <= place < bench.graph.places:
        lists = bench.links.inward if bench.move_inward else bench.links.outward
        for path in lists[bench.tours[0].layer, place, :count]:
            enqueue(bench, path.via)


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
def _scarcity(tour: Tour, risk: float, length: float) -> float:
    """Return the share of the robot's range and floor that this much more would use."""
    return length / (tour.max_length + 1e-300) + risk / (tour.max_risk + 1e-300)


@kernel
def best_gap(
    bench: Bench, tour: Tour, target: int, worth: float, least: float, thrift: float,
    overrun: bool,
) -> tuple[int, float]:
    """Find the near gap where a target gains most, if that is more than ``least``.

    gain = alive · (q_in · (w + q_out · onward) - q_old · onward), less ``thrift`` for each share
    of a limit that it uses. With ``overrun`` the tour's limits may be passed.
    """
    best, metre = NONE, bench.recipe.metre
    gaps = tour.gaps[:tour.gap_count]
    if len(gaps) > bench.recipe.few_gaps and least > -FAR:
        gaps = tour.beside[:gaps_beside(tour, target, bench.recipe.beside)]
        bench.work += 40
    for gap in gaps:
        before, after = tour.stops[gap - 1], tour.stops[gap]
        risk_in, length_in = between(tour, before.node, target)
        q_in = survives(tour, risk_in)
        kept = after.crossing * after.onward
        if before.alive * (q_in * (worth + after.onward) - kept) < least and thrift == 0:
            continue
        risk_out, length_out = between(tour, target, after.node)
        risk, length = risk_in + risk_out - after.risk, length_in + length_out - after.length
        if risk > FAR / 2 or not (overrun or fits(tour, risk, length)):
            continue
        gain = before.alive * (q_in * (worth + survives(tour, risk_out) * after.onward) - kept)
        gain -= metre * length + (thrift * _scarcity(tour, risk, length) if thrift else 0.0)
        if gain > least and not (best != NONE and happens(bench.random, _BLINK)):
            best, least = gap, gain
    bench.work += 20 + 9 * len(gaps)
    return best, least


@kernel
def place(bench: Bench, target: int, greed: float, thrift: float, forced: bool) -> bool:
    """Insert a target where it gains most, at ``greed`` times its worth, if it gains at all.

    A ``forced`` target goes in at a loss too, and past a limit if need be.
    """
    forced = forced or _is_lacking(bench, target)
    for overrun in range(1 + forced):
        chosen, best, least = bench.tours[0], NONE, -FAR if forced else 0.0
        for index in range(bench.open):
            tour = bench.tours[index]
            if (bench.graph.collects[tour.access, target] and not holds(tour, target)
                    and has_room(tour, 1)):
                worth = worth_to(bench, tour, target)
                if worth > 0 or forced:
                    gap, least = best_gap(
                        bench, tour, target, worth * greed, least, thrift, overrun == 1)
                    if gap != NONE:
                        chosen, best = tour, gap
        if best != NONE:
            insert(chosen, best, target, worth_to(bench, chosen, target))
            reappraise(bench, chosen, target)
            return True
    return False


@inlined
def _removal(tour: Tour, index: int) -> tuple[float, float, float]:
    """Return the value gained, and the risk and the length saved, by removing one stop."""
    before, stop, after = tour.stops[index - 1], tour.stops[index], tour.stops[index + 1]
    risk, length = between(tour, before.node, after.node)
    return (before.alive * (survives(tour, risk) * after.onward - stop.crossing * stop.onward),
            stop.risk + after.risk - risk, stop.length + after.length - length)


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
            gain, risk, length = _removal(tour, index)
            if (gain + bench.recipe.metre * length > 1e-7 * tour.stops[index].onward
                    and fits(tour, -risk, -length) and not _is_pinned(bench, tour, index)):
                _drop(bench, tour, index)
    bench.work += tour.size + 12 * tour.gap_count


@kernel
def trim(bench: Bench, tour: Tour, spared: int) -> None:
    """Remove the stops that bring least for what they use, until the tour keeps its limits."""
    while tour.size > 2 and not fits(tour, 0.0, 0.0):
        worst, least = 1 + below(bench.random, tour.size - 2), np.inf
        for index in range(1, tour.size - 1):
            gain, risk, length = _removal(tour, index)
            saved = _scarcity(tour, risk * (tour.risk > tour.max_risk),
                              length * (tour.length > tour.max_length))
            loss = -gain / max(saved, 1e-9) * (1 + 0.3 * uniform(bench.random))
            if (loss < least and tour.stops[index].node != spared
                    and not _is_pinned(bench, tour, index)):
                worst, least = index, loss
        bench.work += 15 * tour.size
        _drop(bench, tour, worst)


@kernel
def _thrift(bench: Bench) -> float:
    """Draw a price for a robot's whole range or floor, around the reward that it buys now."""
    for index in range(bench.open):
        tour = bench.tours[index]
        if min(tour.max_length, tour.max_risk) < np.inf:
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
