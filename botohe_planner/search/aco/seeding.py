"""The plans that a search starts from: the safest, and those of an earlier front."""
from ..core.archive import absorb, Archive, clear
from ..core.graph import find_arc, NONE, RECHARGE, RELOAD, WORK
from ..core.jit import entry, kernel
from ..core.random import reseed
from ..core.structs import Array
from .links import FAR
from .refill import trim
from .settle import offer, settle
from .survey import load, put_trail, take_turns
from .team import recount, save, scratch_row
from .tour import has_room, holds, insert, remove, Tour
from .workspace import appraise, begin_move, open_tour, Workspace


@entry
def set_home(space: Workspace, finds: Archive, arcs: Array, bounds: Array) -> bool:
    """Take each robot's safest trail, ``arcs[bounds[k]:bounds[k + 1]]``, as the plan at home.

    Tells whether those keep their limits when they queue at the chargers.
    """
    team = space.team
    for robot in range(len(space.graph.robots)):
        put_trail(team, team.row_of[robot], robot, arcs, bounds[robot],
                  bounds[robot + 1] - bounds[robot])
    recount(team)
    if not take_turns(team):
        return False
    save(team, space.home)
    offer(space, finds)
    absorb(space.archive, finds)
    return True


@entry
def adopt(space: Workspace, finds: Archive, nodes: Array, actions: Array, bounds: Array) -> None:
    """Offer a plan whose robots pass ``nodes[bounds[k]:bounds[k + 1]]``, as far as they can.

    ``actions`` says what they do at each of those nodes, if they can. Waits are found anew.
    """
    reseed(space.random, space.tuning.seed, -1, len(nodes))
    clear(finds)
    load(space.team, space.home, 0)
    space.price = space.effort_price = 0.0
    for robot in range(len(space.graph.robots)):
        begin_move(space)
        tour = open_tour(space, robot)
        remove(tour, 1, tour.size - 2)
        appraise(space)
        first, last = bounds[robot], bounds[robot + 1]
        _follow(space, tour, nodes[first:last], actions[first:last])
        appraise(space)
        trim(space, tour, NONE)
        settle(space, finds, -FAR, trust_estimate=False)
    absorb(space.archive, finds)


@kernel
def _follow(space: Workspace, tour: Tour, nodes: Array, actions: Array) -> None:
    """Make stops of the targets among some nodes, with the old legs where those still exist."""
    graph, arcs = space.graph, space.team.arcs
    at = first = scratch_row(space.team) * graph.max_trail
    room = first + graph.max_trail
    previous, whole = int(tour.stops[0].node), True
    for index in range(len(nodes)):
        node = nodes[index]
        if node != previous:
            arc = find_arc(graph, previous, node)
            whole = whole and arc != NONE and at < room
            if whole:
                arcs[at] = arc
                at += 1
        previous = node
        for action in (WORK, RELOAD, RECHARGE):
            if actions[index] & action and _can_do(tour, node, action) and has_room(tour, 1):
                insert(tour, tour.size - 1, node, 0.0, action != WORK)
                stop = tour.stops[tour.size - 2]
                stop.refill = 0 if action == WORK else action
                if whole:
                    stop.first, stop.count = first, at - first
                first, whole = at, True
    end = tour.stops[tour.size - 1]
    if whole and previous == end.node:
        end.first, end.count = first, at - first


@kernel
def _can_do(tour: Tour, node: int, action: int) -> bool:
    graph = tour.graph
    if action == WORK:
        return graph.collects[tour.access, node] and not holds(tour, node)
    return node < graph.targets and graph.stations_at[node, 0 if action == RELOAD else 1] != NONE
