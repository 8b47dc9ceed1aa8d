"""Ruins a part of a `Rota` and recreates it, after Christiaens and Vanden Berghe (2020)."""
import math
from typing import NamedTuple

import numpy as np

from ..core.graph import NONE, RECHARGE, refill_seconds, RELOAD
from ..core.intrinsics import copy
from ..core.jit import inlined, kernel
from ..core.random import below, happens, uniform
from ..core.structs import Element
from .refill import enqueue
from .rota import add_visit, drop_visit, reach_of, recompute, Rota, schedule, touch
from .workspace import Workspace

# The chance of overlooking the best gap.
_BLINK = 0.02


class _Offer(NamedTuple):
    """A way to put a target into a gap, with the ``refills`` that this needs at a station."""

    seconds: float
    gap: int
    refills: int
    station: int
    refills_first: bool


@kernel
def ruin(space: Workspace, rota: Rota, centre: int) -> None:
    """Take out a few strings of targets near one, and queue them with those that are left out."""
    tuning, random = space.tuning, space.random
    strings, others = 1 + below(random, tuning.shift_strings), tuning.shift_candidates
    longest = 1 + below(random, tuning.shift_string)
    for target in rota.ways.adjacent[centre]:
        robot, index = rota.holders[target].robot, rota.holders[target].index
        if robot == NONE and others and space.queued[target] != space.move:
            others -= 1
            enqueue(space, target)
        elif robot != NONE and strings:
            touch(rota, robot)
            if not rota.visits[robot, index].is_new:
                strings -= 1
                _take_string(space, rota, robot, index, 1 + below(random, longest))
    for _ in range(tuning.shift_strays):
        target = below(random, space.graph.targets)
        if rota.holders[target].robot == NONE:
            enqueue(space, target)


@kernel
def _take_string(space: Workspace, rota: Rota, robot: int, index: int, count: int) -> None:
    """Take out the targets among so many visits round one. The refills stay."""
    first = max(1, index - below(space.random, count))
    for at in range(min(first + count, rota.tracks[robot].size - 1) - 1, first - 1, -1):
        if not rota.visits[robot, at].refills:
            enqueue(space, rota.visits[robot, at].node)
            drop_visit(rota, robot, at)
    recompute(rota, robot)
    space.work += 4 * rota.tracks[robot].size


@kernel
def uncross(space: Workspace, rota: Rota, centre: int) -> None:
    """Let a neighbour follow a target: turn the visits between round, or trade two robots' rests.

    That mostly breaks a budget, which the ruin that follows may mend.
    """
    adjacent, robots = rota.ways.adjacent[centre], space.graph.robots
    one = rota.holders[centre]
    other = rota.holders[adjacent[int(uniform(space.random) ** 2 * len(adjacent))]]
    robot, partner, index, other_index = one.robot, other.robot, one.index, other.index
    if min(robot, partner) == NONE or robots[robot].kind != robots[partner].kind:
        return
    touch(rota, robot)
    touch(rota, partner)
    if robot == partner:
        first, last = min(index, other_index) + 1, max(index, other_index)
        for at in range(first, last + 1):
            rota.visits[robot, at] = rota.kept[robot, first + last - at]
    elif rota.tracks[robot].size + rota.tracks[partner].size <= rota.visits.shape[1]:
        _take_rest(rota, robot, index + 1, partner, other_index)
        _take_rest(rota, partner, other_index, robot, index + 1)
        recompute(rota, partner)
    recompute(rota, robot)
    space.work += 8 * rota.tracks[robot].size


@kernel
def _take_rest(rota: Rota, robot: int, index: int, giver: int, first: int) -> None:
    count = rota.tracks[giver].kept_size - first
    copy(rota.visits[robot], index, rota.kept[giver], first, count)
    rota.tracks[robot].size = index + count


@kernel
def tidy_refills(space: Workspace, rota: Rota, eagerness: float) -> None:
    """Drop each needless refill by some chance, and move one by a new leg to the best station."""
    for robot in range(len(rota.tracks)):
        if rota.tracks[robot].kept_size != NONE:
            for index in range(rota.tracks[robot].size - 2, 0, -1):
                visit = rota.visits[robot, index]
                if not visit.refills:
                    continue
                needed = _needed(rota, robot, index)
                if needed != visit.refills and happens(space.random, eagerness):
                    if needed:
                        visit.refills = needed
                    else:
                        drop_visit(rota, robot, index)
                elif not (visit.is_new and _change_station(space, rota, robot, index)):
                    continue
                recompute(rota, robot)
            space.work += 5 * rota.tracks[robot].size
    schedule(rota)


@kernel
def _needed(rota: Rota, robot: int, index: int) -> int:
    """Return those of a visit's refills without which a budget would be overrun."""
    who, ways, table = rota.graph.robots[robot], rota.ways, rota.ways.table_of[robot]
    visit, after = rota.visits[robot, index], rota.visits[robot, index + 1]
    source, needed = rota.visits[robot, index - 1].node, visit.refills
    if rota.loads[robot, visit.load] + rota.loads[robot, after.load] <= who.capacity:
        needed &= RECHARGE
    if needed & RECHARGE:
        one, other = rota.charges[robot, visit.charge], rota.charges[robot, after.charge]
        seconds, length = one.seconds + other.seconds, one.length + other.length
        if needed == RECHARGE:
            seconds += (ways.to[table, after.node, source] - visit.seconds - after.seconds
                        - refill_seconds(who, visit.refills & RELOAD))
            length += ways.lengths[table, after.node, source] - visit.length - after.length
        if seconds <= who.endurance and length <= who.range:
            needed &= RELOAD
    return int(needed)


@inlined
def _offers(rota: Rota, station: int, refills: int) -> bool:
    """Tell whether a station is the one to go to for some refills: for both, a charger's."""
    offer = rota.graph.stations[station]
    if refills == RELOAD | RECHARGE:
        return bool(offer.refill == RECHARGE and rota.graph.stations_at[offer.node, 0] != NONE)
    return bool(offer.refill == refills)


@kernel
def _change_station(space: Workspace, rota: Rota, robot: int, index: int) -> bool:
    """Move a refill to the station that is least out of the way, or now and then to any."""
    visit, after = rota.visits[robot, index], rota.visits[robot, index + 1]
    who, table, stations = rota.graph.robots[robot], rota.ways.table_of[robot], rota.graph.stations
    old, is_blind = visit.node, happens(space.random, space.tuning.shift_roaming)
    there = rota.ways.away[table, rota.visits[robot, index - 1].node]
    back = rota.ways.to[table, after.node]
    spare = who.endurance - rota.charges[robot, visit.charge].seconds + visit.seconds
    spare_after = who.endurance - rota.charges[robot, after.charge].seconds + after.seconds
    least = math.inf if is_blind else visit.seconds + after.seconds
    for station in range(len(stations)):
        node = stations[station].node
        cost = uniform(space.random) if is_blind else there[node] + back[node]
        if (cost < least and _offers(rota, station, visit.refills) and there[node] <= spare
                and back[node] <= spare_after):
            visit.node, least = node, cost
    return bool(visit.node != old)


@kernel
def recreate(space: Workspace, rota: Rota, rate: float) -> None:
    """Put in the queued targets that fit: first those that bring about ``rate`` a second."""
    random, queue, tuning = space.random, space.queue, space.tuning
    power, noise = below(random, 3), tuning.shift_noise * uniform(random)
    for index in range(space.queue_size):
        target = queue[index].target
        site, rank = space.graph.sites[target], uniform(random)
        if power or space.graph.required[target]:
            rank = (1 + noise * rank) * rota.worths[target]
        if power == 2:
            rank /= site.dwell + tuning.shift_overhead * tuning.unit / rate * (
                1 + site.demand / tuning.mean_demand)
        while index > 0 and queue[index - 1].rank < rank:
            queue[index].target, queue[index].rank = queue[index - 1].target, queue[index - 1].rank
            index -= 1
        queue[index].target, queue[index].rank = target, rank
    space.work += space.queue_size * (12 + space.queue_size // 4)
    refills = RELOAD | RECHARGE
    for least_rate in (rate * tuning.shift_thrift * uniform(random), rate * 1e-9):
        for candidate in queue[:space.queue_size]:
            target, worth = candidate.target, rota.worths[candidate.target]
            is_wanted = worth > 0 and rota.holders[target].robot == NONE
            if is_wanted and not _place(space, rota, target, worth / least_rate, refills):
                refills = RELOAD


@kernel
def _place(space: Workspace, rota: Rota, target: int, dearest: float, refills: int) -> bool:
    """Put a target where it takes least effort, if that is at most ``dearest`` seconds.

    It may bring some ``refills`` with it. Returns false if a queue had no time for its recharge.
    """
    graph = space.graph
    least, chosen, best = math.inf, NONE, _Offer(0.0, NONE, 0, NONE, False)
    for with_refills in (False, True):  # An offer without any rules out most of those with some.
        for robot in range(len(rota.tracks)):
            who, track = graph.robots[robot], rota.tracks[robot]
            allowed = refills & who.refills if with_refills else 0
            if (graph.collects[who.access, target] and track.size + 2 <= rota.visits.shape[1]
                    and (allowed or not with_refills)):
                offer = _best_offer(
                    space, rota, robot, target, min(dearest, least / track.weight), allowed)
                if offer.gap != NONE:
                    least, chosen, best = offer.seconds * track.weight, robot, offer
    if chosen == NONE:
        return True
    touch(rota, chosen)
    add_visit(rota, chosen, best.gap, target, 0)
    if best.refills:
        add_visit(rota, chosen, best.gap + (not best.refills_first), best.station, best.refills)
    recompute(rota, chosen)
    schedule(rota)
    space.work += 40 + 4 * rota.tracks[chosen].size + 300 * graph.has_queues
    if rota.is_valid or not best.refills & RECHARGE:
        return True
    drop_visit(rota, chosen, best.gap)
    drop_visit(rota, chosen, best.gap)
    recompute(rota, chosen)
    schedule(rota)
    return False


@kernel
def _best_offer(
    space: Workspace, rota: Rota, robot: int, target: int, dearest: float, allowed: int,
) -> _Offer:
    """Find a robot's quickest way to take a target in. If refills are ``allowed``, it has some."""
    who, site, visits = rota.graph.robots[robot], rota.graph.sites[target], rota.visits[robot]
    table, reach = rota.ways.table_of[robot], reach_of(rota, robot)
    to, away = rota.ways.to[table, target], rota.ways.away[table, target]
    lengths = rota.ways.lengths[table]
    best, first = _Offer(dearest, NONE, 0, NONE, False), 1
    while first < rota.tracks[robot].size:  # Most sorties are ruled out as a whole.
        head = visits[first]
        gaps, first = range(first, head.last + 1), head.last + 1
        charge = rota.charges[robot, head.charge]
        spare = who.endurance - charge.seconds
        short = (RELOAD * (rota.loads[robot, head.load] + site.demand > who.capacity)
                 + RECHARGE * (site.dwell > spare))
        certain = RECHARGE if allowed and not short else short
        overhead = refill_seconds(who, certain)
        space.work += 4
        if certain & ~allowed or site.dwell + overhead > min(best.seconds, charge.slack):
            continue
        space.work += 2 * len(gaps)
        for gap in gaps:
            source, visit = visits[gap - 1].node, visits[gap]
            seconds = to[source] + site.dwell + away[visit.node] - visit.seconds
            if seconds + overhead > min(best.seconds, charge.slack):
                continue
            length = lengths[target, source] + lengths[visit.node, target]
            needs = short | RECHARGE * (
                seconds > spare or charge.length + length - visit.length > reach)
            if needs & ~allowed or (source == target and gap > 1):
                continue
            offer = _Offer(seconds, gap, 0, NONE, False)
            if needs:
                offer = _with_refills(rota, robot, gap, target, needs)
                space.work += 8 * len(rota.graph.stations)
            if (offer.seconds <= min(best.seconds, charge.slack)
                    and not happens(space.random, _BLINK)):
                best = offer
    return best


@kernel
def _with_refills(rota: Rota, robot: int, gap: int, target: int, refills: int) -> _Offer:
    """Find the best station just before or after a target in a gap, at ∞ seconds if none fits."""
    who, site, visit = rota.graph.robots[robot], rota.graph.sites[target], rota.visits[robot, gap]
    table, source = rota.ways.table_of[robot], rota.visits[robot, gap - 1].node
    to, lengths, reach = rota.ways.to[table], rota.ways.lengths[table], reach_of(rota, robot)
    charge, best = rota.charges[robot, visit.charge], _Offer(math.inf, gap, refills, NONE, False)
    later_seconds = charge.seconds - visit.used_seconds - visit.seconds
    later_length = charge.length - visit.used_length - visit.length
    later_load = rota.loads[robot, visit.load] - visit.used_load
    for refills_first in (False, True):
        load = later_load if refills_first else visit.used_load
        if refills & RELOAD and load + site.demand > who.capacity:
            continue
        for station in range(len(rota.graph.stations)):
            node: Element = np.int64(rota.graph.stations[station].node)
            if not _offers(rota, station, refills) or (refills_first and node == target):
                continue
            one, two = (node, target) if refills_first else (target, node)
            middle, metres = to[two, one] + site.dwell, lengths[two, one]
            # What the charge before the station, and the one after it, then come to
            seconds = visit.used_seconds + to[one, source] + refill_seconds(who, refills & RELOAD)
            length = visit.used_length + lengths[one, source]
            seconds_after = later_seconds + to[visit.node, two]
            length_after = later_length + lengths[visit.node, two]
            if refills_first:
                seconds_after, length_after = seconds_after + middle, length_after + metres
            else:
                seconds, length = seconds + middle, length + metres
            cost = seconds + seconds_after - charge.seconds
            if refills & RECHARGE:
                cost += who.recharge_time
            else:
                seconds, length = seconds + seconds_after, length + length_after
            if (cost < best.seconds and max(seconds, seconds_after) <= who.endurance
                    and max(length, length_after) <= reach):
                best = _Offer(cost, gap, refills, node, refills_first)
    return best
