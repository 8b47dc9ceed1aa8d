"""Ants, which hop from stop to stop by pheromone and by worth, and the pheromone they follow.

``pheromone[layer, place, rank]`` holds τ_R and τ_S for the hop from a place to the target of
that rank in its outward list.
"""
import numpy as np

from ..core.graph import Graph, NONE
from ..core.jit import inlined, kernel
from ..core.random import below, happens, uniform
from ..core.structs import Array
from .bench import Bench, worth_to
from .links import FAR, Links, NEIGHBOURS
from .team import put_stored
from .tour import between, fits, has_room, holds, splice, survives, Tour

REWARD, SURVIVAL = 0, 1

#: What evaporation tends to. It keeps unused hops possible, and the numbers from going denormal.
TRACE = 0.02
_EVAPORATION = 0.1
_LAYING_PLANS = 3

# An ant gives up after so many hops that have not improved on its best place to turn home.
_PATIENCE = 12
_JUMP_CHOICES = 10

# It looks ever further for its next hop, until it has seen this many uncollected targets.
_HOP_CHOICES = 5


def new_pheromone(graph: Graph, links: Links) -> Array:
    """Make pheromone that favours no hop."""
    return np.full((len(links.layers), graph.places, NEIGHBOURS, 2), TRACE, np.float32)


@inlined
def _appeal(bench: Bench, tour: Tour, target: int, risk: float, length: float) -> float:
    """Return (worth / cost)³ for a hop, or 0 if there is nothing to collect."""
    if risk > FAR / 2 or holds(tour, target) or not bench.graph.collects[tour.access, target]:
        return 0.0
    worth = worth_to(bench, tour, target) / bench.recipe.unit
    if bench.graph.required[target] and bench.team.cover[target].visitors == 0:
        worth += 1.0
    return (worth / (risk + bench.links.layers[tour.layer].blend * length + 1e-30)) ** 3


@kernel
def _hop(bench: Bench, tour: Tour, node: int, caution: float) -> int:
    """Draw a near target with weight ((1 - λ) · τ_R + λ · τ_S)² · appeal, or else NONE."""
    if node >= bench.graph.places:
        return NONE
    paths, scent = bench.links.outward[tour.layer, node], bench.pheromone[tour.layer, node]
    total, choices, ranks = 0.0, 0.0, 0
    while ranks < NEIGHBOURS and choices < _HOP_CHOICES:
        path = paths[ranks]
        appeal = _appeal(bench, tour, path.via, path.risk, path.length)
        if appeal > 0:
            strength = (1 - caution) * scent[ranks, REWARD] + caution * scent[ranks, SURVIVAL]
            total += strength**2 * appeal
            choices += bench.team.cover[path.via].miss
        bench.weights[ranks] = total
        ranks += 1
    bench.work += 6 * ranks
    drawn = uniform(bench.random) * total
    for rank in range(ranks):
        if drawn < bench.weights[rank]:
            return paths[rank].via
    return NONE


@kernel
def _jump(bench: Bench, tour: Tour, node: int) -> int:
    """Return the most appealing of a few targets from anywhere on the map, or else NONE."""
    best, most = NONE, 0.0
    for _ in range(_JUMP_CHOICES):
        target = below(bench.random, bench.graph.targets)
        risk, length = between(tour, node, target)
        appeal = _appeal(bench, tour, target, risk, length)
        if appeal > most:
            best, most = target, appeal
    return best


@kernel
def send_ant(bench: Bench, tour: Tour, gap: int, hops: int) -> int:
    """Let an ant fill a gap of an appraised tour, and cut its way where going on stops paying.

    Returns the number of stops put in. The tour must be appraised again.
    """
    node, after = int(tour.stops[gap - 1].node), tour.stops[gap]
    caution = bench.before[0].survivors / len(bench.graph.robots)
    alive, value, risk, length = 1.0, 0.0, -after.risk, -after.length
    best, most, count = 0, -FAR, 0
    while count < hops and count - best < _PATIENCE and has_room(tour, count + 1):
        far = count == 0 and tour.size == 2 and happens(bench.random, 0.5)
        target = NONE if far else _hop(bench, tour, node, caution)
        target = _jump(bench, tour, node) if target == NONE else target
        if target == NONE:
            break
        stop = bench.clipboard[count]
        stop.node, stop.first, stop.near = target, NONE, True
        stop.risk, stop.length = between(tour, node, target)
        tour.marks[target].stamp = tour.stamp
        alive *= survives(tour, stop.risk)
        value += alive * worth_to(bench, tour, target)
        node, count, risk, length = target, count + 1, risk + stop.risk, length + stop.length
        risk_on, length_on = between(tour, node, after.node)
        total = value + alive * survives(tour, risk_on) * after.onward
        if total > most and risk_on < FAR / 2 and fits(tour, risk + risk_on, length + length_on):
            best, most = count, total
    bench.work += 60 * count
    splice(tour, gap, bench.clipboard, 0, best)
    return best


@kernel
def lay_pheromone(bench: Bench) -> None:
    """Evaporate, and let a few plans from across the front mark their hops.

    Bold plans lay mostly reward pheromone, and safe ones mostly survival pheromone.
    """
    archive, team, pheromone = bench.archive, bench.team, bench.pheromone
    rate, plans = _EVAPORATION, _LAYING_PLANS
    for scent in pheromone:
        for place in range(scent.shape[0]):
            for rank in range(NEIGHBOURS):
                for kind in range(2):
                    scent[place, rank, kind] += rate * (TRACE - scent[place, rank, kind])
    scratch = team.row_of[-1]
    for _ in range(plans if archive.count else 0):
        plan = below(bench.random, archive.count)
        boldness = (plan + 0.5) / archive.count
        for robot in range(len(bench.graph.robots)):
            put_stored(team, scratch, robot, archive, plan, robot)
            layer, stops = bench.links.layers_of[robot, 0], team.stops[scratch]
            for index in range(1, team.rows[scratch].stops - 1):
                place = stops[index - 1].node
                for rank in range(NEIGHBOURS):
                    if bench.links.outward[layer, place, rank].via == stops[index].node:
                        pheromone[layer, place, rank, REWARD] += rate * boldness / plans
                        pheromone[layer, place, rank, SURVIVAL] += rate * (1 - boldness) / plans
                        break
