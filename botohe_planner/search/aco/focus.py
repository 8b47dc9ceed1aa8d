"""Chooses where a move happens: a target, and the robots and the legs that are near it."""
import numpy as np

from ..core.graph import NONE
from ..core.jit import kernel
from ..core.random import below, happens, uniform
from .links import exists, NEIGHBOURS
from .team import is_missing
from .tour import between, burden_of, Tour
from .workspace import is_open, open_tour, Workspace

# How often a robot is drawn before one without stops will do, and a neighbour before giving up.
_ROBOT_DRAWS, _NEIGHBOUR_DRAWS = 6, 8

# The chances that a move centres on a required node that nobody visits, if there is one; or else
# on any target, and not on a stop.
_AT_MISSING, _ANYWHERE = 0.7, 0.25


@kernel
def neighbour(space: Workspace, layer: int, place: int) -> int:
    """Draw one of the targets near a place, the nearer the likelier, or else NONE."""
    if not 0 <= place < space.graph.places:
        return NONE
    lists = space.links.inward if happens(space.random, 0.5) else space.links.outward
    rank = int(uniform(space.random) ** 2 * min(NEIGHBOURS, space.graph.targets))
    return lists[layer, place, rank].via


@kernel
def busy_robot(space: Workspace) -> int:
    """Draw a robot, rarely one that has no stops."""
    team, robot = space.team, 0
    for _ in range(_ROBOT_DRAWS):
        robot = below(space.random, len(space.graph.robots))
        if team.rows[team.row_of[robot]].stops > 2:
            break
    return robot


@kernel
def _visitor_near(space: Workspace, target: int) -> int:
    """Draw a robot that is not open and passes near a target, or else NONE."""
    for _ in range(_NEIGHBOUR_DRAWS):
        other = neighbour(space, space.links.layers_of[0, 0], target)
        if other != NONE and space.team.cover[other].visitors:
            robot = space.team.cover[other].visitor
            if not is_open(space, robot):
                return robot
    return NONE


@kernel
def open_first(space: Workspace) -> int:
    """Open one tour, and return the target that the move centres on."""
    graph, random = space.graph, space.random
    centre = below(random, graph.targets)
    if space.team.missing and happens(random, _AT_MISSING):
        while not is_missing(space.team, centre):
            centre = (centre + 1) % graph.targets
        open_tour(space, below(random, len(graph.robots)))
    elif happens(random, _ANYWHERE):
        robot = _visitor_near(space, centre) if happens(random, 0.7) else NONE
        open_tour(space, below(random, len(graph.robots)) if robot == NONE else robot)
    else:
        tour = open_tour(space, busy_robot(space))
        node = tour.stops[below(random, tour.size - 1)].node
        if node >= graph.targets or happens(random, 0.3):
            node = neighbour(space, tour.layer, node)
        centre = centre if node == NONE else node
    return centre


@kernel
def open_another(space: Workspace, centre: int) -> bool:
    """Open one more tour, most often one that passes near the centre."""
    robot = _visitor_near(space, centre)
    if happens(space.random, 0.3 if robot == NONE else 0.05):
        robot = below(space.random, len(space.graph.robots))
    if robot == NONE or is_open(space, robot):
        return False
    open_tour(space, robot)
    return True


@kernel
def focus(space: Workspace, tour: Tour, centre: int) -> int:
    """Mark the gaps that pass near a target. Returns the stop nearest to it, or 0 if none."""
    blend, radius = space.links.layers[tour.layer].blend, 0.0
    for path in space.links.inward[tour.layer, centre, :space.tuning.candidates]:
        radius = space.tuning.reach * (path.risk + blend * path.burden)
    nearest, least = 0, np.inf
    for index in range(tour.size - 1):
        risk, burden = between(tour, tour.stops[index].node, centre)
        cost, leg = risk + blend * burden, tour.stops[index + 1]
        leg.near |= (tour.size <= space.tuning.all_near
                     or cost - leg.risk - blend * burden_of(tour, leg) <= radius)
        if index > 0 and cost < least:
            nearest, least = index, cost
    tour.stops[1].near |= tour.size == 2 or not exists(least)
    tour.stops[nearest + 1].near = tour.stops[max(nearest, 1)].near = True
    space.work += 5 * tour.size
    return nearest


@kernel
def string_around(space: Workspace, tour: Tour, index: int, longest: int) -> tuple[int, int]:
    """Draw a string of stops that holds stop ``index``, as its first stop and its size."""
    count = 1 + below(space.random, min(longest, tour.size - 2))
    return min(max(1, index - below(space.random, count)), tour.size - 1 - count), count


@kernel
def near_gap(space: Workspace, tour: Tour) -> int:
    """Draw one of the gaps that are marked near."""
    chosen, seen = 1, 0
    for gap in range(1, tour.size):
        if tour.stops[gap].near:
            seen += 1
            chosen = gap if below(space.random, seen) == 0 else chosen
    return chosen
