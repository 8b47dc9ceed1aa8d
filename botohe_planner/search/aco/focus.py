"""Chooses where a move happens: a target, and the robots and the legs that are near it."""
import numpy as np

from ..core.graph import NONE
from ..core.jit import kernel
from ..core.random import below, happens, uniform
from .bench import Bench, is_open, open_tour
from .links import FAR, NEIGHBOURS
from .tour import between, burden_of, Tour


@kernel
def neighbour(bench: Bench, layer: int, place: int) -> int:
    """Draw one of the targets near a place, the nearer the likelier, or else NONE."""
    if not 0 <= place < bench.graph.places:
        return NONE
    lists = bench.links.inward if happens(bench.random, 0.5) else bench.links.outward
    rank = int(uniform(bench.random) ** 2 * min(NEIGHBOURS, bench.graph.targets))
    return lists[layer, place, rank].via


@kernel
def busy_robot(bench: Bench) -> int:
    """Draw a robot, rarely one that has no stops."""
    team, robot = bench.team, 0
    for _ in range(6):
        robot = below(bench.random, len(bench.graph.robots))
        if team.rows[team.row_of[robot]].stops > 2:
            break
    return robot


@kernel
def _visitor_near(bench: Bench, target: int) -> int:
    """Draw a robot that is not open and passes near a target, or else NONE."""
    for _ in range(8):
        other = neighbour(bench, bench.links.layers_of[0, 0], target)
        if other != NONE and bench.team.cover[other].visitors:
            robot = bench.team.cover[other].visitor
            if not is_open(bench, robot):
                return robot
    return NONE


@kernel
def open_first(bench: Bench) -> int:
    """Open one tour, and return the target that the move centres on."""
    graph, random = bench.graph, bench.random
    centre = below(random, graph.targets)
    if bench.team.missing and happens(random, 0.7):
        while not (graph.required[centre] and bench.team.cover[centre].visitors == 0):
            centre = (centre + 1) % graph.targets
        open_tour(bench, below(random, len(graph.robots)))
    elif happens(random, 0.25):
        robot = _visitor_near(bench, centre) if happens(random, 0.7) else NONE
        open_tour(bench, below(random, len(graph.robots)) if robot == NONE else robot)
    else:
        tour = open_tour(bench, busy_robot(bench))
        node = tour.stops[below(random, tour.size - 1)].node
        if node >= graph.targets or happens(random, 0.3):
            node = neighbour(bench, tour.layer, node)
        centre = centre if node == NONE else node
    return centre


@kernel
def open_another(bench: Bench, centre: int) -> bool:
    """Open one more tour, most often one that passes near the centre."""
    robot = _visitor_near(bench, centre)
    if happens(bench.random, 0.3 if robot == NONE else 0.05):
        robot = below(bench.random, len(bench.graph.robots))
    if robot == NONE or is_open(bench, robot):
        return False
    open_tour(bench, robot)
    return True


@kernel
def focus(bench: Bench, tour: Tour, centre: int) -> int:
    """Mark the gaps that pass near a target. Returns the stop nearest to it, or 0 if none."""
    blend, radius = bench.links.layers[tour.layer].blend, 0.0
    for path in bench.links.inward[tour.layer, centre, :bench.recipe.candidates]:
        radius = bench.recipe.reach * (path.risk + blend * path.burden)
    nearest, least = 0, np.inf
    for index in range(tour.size - 1):
        risk, burden = between(tour, tour.stops[index].node, centre)
        cost, leg = risk + blend * burden, tour.stops[index + 1]
        leg.near |= (tour.size <= bench.recipe.all_near
                     or cost - leg.risk - blend * burden_of(tour, leg) <= radius)
        if index > 0 and cost < least:
            nearest, least = index, cost
    tour.stops[1].near |= tour.size == 2 or least >= FAR / 2
    tour.stops[nearest + 1].near = tour.stops[max(nearest, 1)].near = True
    bench.work += 5 * tour.size
    return nearest


@kernel
def string_around(bench: Bench, tour: Tour, index: int, longest: int) -> tuple[int, int]:
    """Draw a string of stops that holds stop ``index``, as its first stop and its size."""
    count = 1 + below(bench.random, min(longest, tour.size - 2))
    return min(max(1, index - below(bench.random, count)), tour.size - 1 - count), count


@kernel
def near_gap(bench: Bench, tour: Tour) -> int:
    """Draw one of the gaps that are marked near."""
    chosen, seen = 1, 0
    for gap in range(1, tour.size):
        if tour.stops[gap].near:
            seen += 1
            chosen = gap if below(bench.random, seen) == 0 else chosen
    return chosen
