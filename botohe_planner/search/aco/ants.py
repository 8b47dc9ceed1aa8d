"""Ants, which hop from stop to stop by pheromone and by worth, and the pheromone they follow.

``pheromone[layer, place, rank]`` holds τ_R and τ_S for the hop from a place to the target of
that rank in its outward list.
"""
import math

import numpy as np

from ..core.graph import Graph, is_timed, NONE, working
from ..core.jit import inlined, kernel
from ..core.random import below, happens, uniform
from ..core.structs import Array
from .links import exists, FAR, has_tolls, Links, NEIGHBOURS, twin_of
from .scoring import (
    best_leg,
    fits,
    leaving,
    leg_into,
    rejoining,
    then,
    then_to,
    usage_to,
    with_usage,
    work_at,
)
from .sorties import driving, stored_usage, through
from .stretch import stored, Stretch
from .survey import put_stored
from .team import fresh_share, is_missing, scratch_row
from .tour import between, has_room, holds, set_leg, splice, Tour
from .workspace import Workspace, worth_to

REWARD, SURVIVAL = 0, 1

#: What evaporation tends to. It keeps unused hops possible, and the numbers from going denormal.
TRACE = 0.02
_EVAPORATION = 0.1
_LAYING_PLANS = 3

# An ant gives up after so many hops that have not improved on its best place to turn home.
_PATIENCE = 12

# With no near target left, it jumps to the best of so many from anywhere.
_JUMP_CHOICES = 10

# It looks ever further for its next hop, until it has seen this many uncollected targets.
_HOP_CHOICES = 5

# The chance that an ant in a gap ignores charge and load, and leaves them to new refills.
_HEEDLESS = 0.15

# On errands, with no missing node near, it jumps to the best of so many.
_ERRAND_CHOICES = 64


def new_pheromone(graph: Graph, links: Links) -> Array:
    """Make pheromone that favours no hop."""
    return np.full((len(links.layers), graph.places, NEIGHBOURS, 2), TRACE, np.float32)


@inlined
def _appeal(
    space: Workspace, tour: Tour, node: int, clock: float, target: int, risk: float, burden: float,
) -> float:
    """Return (worth / cost)³ for a hop from a node, or 0 if there is nothing to collect."""
    if not (exists(risk) and space.graph.collects[tour.access, target]) or holds(tour, target):
        return 0.0
    worth = worth_to(space, tour, target) / space.tuning.unit
    cost = risk + space.links.layers[tour.layer].blend * burden + 1e-30
    share = 1.0
    if is_timed(space.graph):
        share, work_cost = _timeliness(tour, node, clock, target)
        worth, cost = worth * share, cost + work_cost
    if is_missing(space.team, target) and share > 0:
        worth += 1.0
    return (worth / cost) ** 3


@kernel
def _timeliness(tour: Tour, node: int, clock: float, target: int) -> tuple[float, float]:
    """Return the share of a target's worth that is left on getting there, and the work's cost."""
    site, way = tour.graph.sites[target], tour.links.layers[tour.layer]
    if site.opens or site.fading or site.closes < math.inf:
        clock += best_leg(tour, node, target).seconds
    work, share = working(tour.graph, target, clock), 1.0 if clock <= site.closes else 0.0
    if site.fading:
        share *= fresh_share(tour.team, target, math.exp(-site.fading * (clock + work.seconds)))[0]
    burden = (way.per_second * work.seconds + way.per_dose * work.dose) / tour.slowness
    return share, work.risk + way.blend * burden


@kernel
def _hop(space: Workspace, tour: Tour, node: int, clock: float, caution: float) -> int:
    """Draw a near target with weight ((1 - λ) · τ_R + λ · τ_S)² · appeal, or else NONE."""
    if node >= space.graph.places:
        return NONE
    paths, scent = space.links.outward[tour.layer, node], space.pheromone[tour.layer, node]
    total, choices, ranks = 0.0, 0.0, 0
    while ranks < NEIGHBOURS and choices < _HOP_CHOICES:
        path = paths[ranks]
        appeal = _appeal(space, tour, node, clock, path.via, path.risk, path.burden)
        if appeal > 0:
            strength = (1 - caution) * scent[ranks, REWARD] + caution * scent[ranks, SURVIVAL]
            total += strength**2 * appeal
            choices += space.team.cover[path.via].miss
        space.weights[ranks] = total
        ranks += 1
    space.work += 6 * ranks
    drawn = uniform(space.random) * total
    for rank in range(ranks):
        if drawn < space.weights[rank]:
            return paths[rank].via
    return NONE


@kernel
def _jump(space: Workspace, tour: Tour, node: int, clock: float, choices: int) -> int:
    """Return the most appealing of so many targets from anywhere on the map, or else NONE."""
    best, most = NONE, 0.0
    for _ in range(choices):
        target = below(space.random, space.graph.targets)
        risk, burden = between(tour, node, target)
        appeal = _appeal(space, tour, node, clock, target, risk, burden)
        if appeal > most:
            best, most = target, appeal
    return best


@inlined
def _go_on(
    space: Workspace, tour: Tour, way: Stretch, count: int, node: int, target: int,
) -> Stretch:
    """Put a hop on the clipboard after ``count`` others, and return the ant's way with it."""
    stop = space.clipboard[count]
    stop.node, stop.collects, stop.passes, stop.near, stop.refill = target, True, False, True, 0
    set_leg(tour, stop, node)
    tour.marks[target].stamp = tour.stamp
    way = then(tour, way, leg_into(tour, stop))
    return then(tour, way, work_at(tour, target, worth_to(space, tour, target), way.seconds))


@kernel
def send_ant(space: Workspace, tour: Tour, gap: int, hops: int) -> int:
    """Let an ant fill a gap of an appraised tour, and cut its way where going on stops paying.

    Returns the number of stops put in. The tour must be appraised again.
    """
    node, after = int(tour.stops[gap - 1].node), tour.stops[gap]
    caution = max(0.0, space.before.survivors) / len(space.graph.robots)
    detour = leaving(tour, gap - 1)
    latest = stored(tour.tails, gap).latest if is_timed(space.graph) else math.inf
    who, usage = space.graph.robots[tour.robot], driving(0.0, 0.0)
    heeds_usage = tour.has_sorties and not (
        who.refills and (tour.size == 2 or happens(space.random, _HEEDLESS)))
    if heeds_usage:
        usage = stored_usage(tour.since, gap - 1)
    best, most, count = 0, -FAR, 0
    while count < hops and count - best < _PATIENCE and has_room(tour, count + 1):
        far = count == 0 and tour.size == 2 and happens(space.random, 0.5)
        target = NONE if far else _hop(space, tour, node, detour.seconds, caution)
        if target == NONE:
            choices = space.tuning.first_choices if far else _JUMP_CHOICES
            target = _jump(space, tour, node, detour.seconds, choices)
        if target == NONE:
            break
        detour = _go_on(space, tour, detour, count, node, target)
        node, count = target, count + 1
        change = rejoining(tour, then_to(tour, detour, node, after.node), gap - 1, gap)
        if heeds_usage:
            usage = through(space.graph, who, usage, space.clipboard[count - 1])
            change = with_usage(tour, change, usage_to(tour, usage, node, after.node), gap)
        if change.gain > most and exists(change.risk) and fits(tour, change):
            best, most = count, change.gain
        if detour.earliest > latest or usage.busy > who.endurance or usage.load > who.capacity:
            break
    space.work += 60 * count
    splice(tour, gap, space.clipboard, 0, best)
    return best


@kernel
def _next_errand(space: Workspace, tour: Tour, node: int, clock: float) -> int:
    """Return the nearest missing node, or the most appealing of some far ones, or else NONE."""
    for path in space.links.outward[tour.layer, node]:
        if (path.via != NONE and is_missing(space.team, path.via)
                and _appeal(space, tour, node, clock, path.via, path.risk, path.burden) > 0):
            return int(path.via)
    targets = space.graph.targets
    best, most, choices, first = NONE, 0.0, 0, below(space.random, targets)
    for index in range(first, first + targets):
        target = index if index < targets else index - targets
        if is_missing(space.team, target) and not holds(tour, target):
            risk, burden = between(tour, node, target)
            appeal = _appeal(space, tour, node, clock, target, risk, burden)
            if appeal > most:
                best, most = target, appeal
            choices += 1
            if choices == _ERRAND_CHOICES:
                break
    space.work += 20 * choices
    return best


@kernel
def send_on_errands(space: Workspace, tour: Tour) -> None:
    """Fill an empty, appraised tour with all the missing nodes that fit, the nearest first."""
    node, end = int(tour.stops[0].node), tour.stops[1].node
    way, count = leaving(tour, 0), 0
    target = _next_errand(space, tour, node, way.seconds)
    while target != NONE:
        longer = _go_on(space, tour, way, count, node, target)
        change = rejoining(tour, then_to(tour, longer, target, end), 0, 1)
        if exists(change.risk) and fits(tour, change):
            way, node, count = longer, target, count + 1
        space.work += 60
        target = _next_errand(space, tour, node, way.seconds)
    splice(tour, 1, space.clipboard, 0, count)


@kernel
def lay_pheromone(space: Workspace) -> None:
    """Evaporate, and let a few plans from across the front mark their hops.

    Bold plans lay mostly reward pheromone, and safe ones mostly survival pheromone.
    """
    archive, team, pheromone = space.archive, space.team, space.pheromone
    for scent in pheromone:
        for place in range(scent.shape[0]):
            for rank in range(NEIGHBOURS):
                for kind in range(2):
                    scent[place, rank, kind] += _EVAPORATION * (TRACE - scent[place, rank, kind])
    if archive.count == 0:
        return
    scratch = scratch_row(team)
    for _ in range(_LAYING_PLANS):
        plan = below(space.random, archive.count)
        boldness = (plan + 0.5) / archive.count
        for robot in range(len(space.graph.robots)):
            put_stored(team, scratch, robot, archive, plan, robot)
            layer, stops = space.links.layers_of[robot, 0], team.stops[scratch]
            for index in range(1, team.rows[scratch].stops - 1):
                place, target = stops[index - 1].node, stops[index].node
                _mark_hop(space, layer, place, target, boldness)
                if has_tolls(space.links):
                    _mark_hop(space, twin_of(space.links, layer), place, target, boldness)


@inlined
def _mark_hop(space: Workspace, layer: int, place: int, target: int, boldness: float) -> None:
    """Lay one plan's pheromone on a hop, if its target is in the place's list."""
    for rank in range(NEIGHBOURS):
        if space.links.outward[layer, place, rank].via == target:
            scent = space.pheromone[layer, place, rank]
            scent[REWARD] += _EVAPORATION * boldness / _LAYING_PLANS
            scent[SURVIVAL] += _EVAPORATION * (1 - boldness) / _LAYING_PLANS
            return
