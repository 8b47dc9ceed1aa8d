"""One thread's workspace: the plan in hand, and the tours that the current move has opened."""
import numpy as np

from ..core.archive import Archive
from ..core.graph import Graph, has_hazards, NONE
from ..core.hazards import ALL
from ..core.intrinsics import copy
from ..core.jit import inlined, kernel
from ..core.random import below, happens, Stream
from ..core.structs import Array, record, sparse_zeros, Struct
from .links import Links, NEIGHBOURS, twin_of
from .pathfinding import new_pathfinder, Pathfinder
from .scoring import refresh
from .team import MAX_OPEN, max_stops, new_team, STOP, Team, unclaimed, withdraw
from .tolls import charge_legs, cover_given, set_tolls
from .tour import assign, holds, mark_stops, new_tour, relink, Tour
from .tuning import Tuning

MAX_QUEUE = 400

# An effort that is most of a budget.
_MOSTLY_USED = 0.8

_CANDIDATE = record(target=np.int64, rank=np.float64)
_VISIT = record(move=np.int64, position=np.int64)
# Where a tour has a lender's stop, and the first and last of its gaps with arcs of that leg.
_MATCH = record(position=np.int32, earliest=np.int32, latest=np.int32)


class Totals(Struct):
    """The figures of a `Team` by which a move is judged."""

    reward: float
    survivors: float
    effort: float
    missing: int


class Workspace(Struct):
    """No result depends on what an earlier task left here, so any thread can run any task."""

    graph: Graph
    links: Links
    tuning: Tuning
    archive: Archive  # Frozen while tasks run
    home: Archive     # One plan: every robot's safest trail
    pheromone: Array
    team: Team
    finder: Pathfinder
    random: Stream
    tours: tuple[Tour, ...]
    before: Totals    # When the move began
    bias: Totals      # With shared hazards: what the open tours' estimate lacked at first
    clipboard: Array  # STOP
    leg_ends: Array   # Scratch for `realize`
    queue: Array      # Targets that the move may insert
    queued: Array     # By target: it has been in the queue if this is the move's number
    weights: Array    # Scratch for the ants
    visits: Array     # Scratch for `crossing`, by node
    next_visit: Array
    arc_uses: Array   # Scratch for `learning`, by arc
    matches: Array    # and by stop
    pending: Array    # Scratch for `unwind`
    origin: int       # The plan of the archive that the walk is nearest to
    open: int         # How many of the tours the move has opened
    queue_size: int
    move: int         # The move's number, which stamps what it writes to the scratch arrays
    move_inward: int  # Whether this move takes neighbours from the inward lists
    sinks: int        # Whether it takes the hazards that a trail crosses as sunk,
    sound: int        # and the set of those that it takes not to hold when it rates a backup
    price: float      # μ: the reward that one surviving robot is worth
    effort_price: float  # What a unit of effort costs when a move is judged
    work: int         # Stands in for time: each kernel adds about the nanoseconds that it takes


def new_workspace(
    graph: Graph, links: Links, tuning: Tuning, archive: Archive, home: Archive, pheromone: Array,
) -> Workspace:
    """Make the workspace of one thread."""
    team = new_team(graph)
    return Workspace(
        graph=graph, links=links, tuning=tuning, archive=archive, home=home, pheromone=pheromone,
        team=team, finder=new_pathfinder(graph, links), random=Stream(),
        tours=tuple(new_tour(graph, links, team) for _ in range(MAX_OPEN)),
        before=Totals(), bias=Totals(), clipboard=sparse_zeros(max_stops(graph), STOP),
        leg_ends=np.zeros(max_stops(graph), np.int64), queue=np.zeros(MAX_QUEUE, _CANDIDATE),
        queued=np.zeros(graph.targets, np.int64), weights=np.zeros(NEIGHBOURS),
        pending=sparse_zeros(graph.max_trail, np.int32),
        visits=np.zeros(graph.nodes, _VISIT), arc_uses=sparse_zeros(len(graph.arcs), _VISIT),
        matches=sparse_zeros(max_stops(graph), _MATCH),
        next_visit=sparse_zeros(graph.max_trail + 1, np.int32))


@kernel
def begin_move(space: Workspace) -> None:
    """Start a move, with no tour open."""
    before, team = space.before, space.team
    before.reward, before.survivors = team.reward, team.survivors
    before.effort, before.missing = team.effort, team.missing
    space.open = space.queue_size = 0
    space.move += 1
    space.move_inward = below(space.random, 2)
    space.work += 200


@kernel
def is_open(space: Workspace, robot: int) -> bool:
    """Tell whether the move has opened a robot's tour."""
    for index in range(space.open):
        if space.tours[index].robot == robot:
            return True
    return False


@inlined
def _draw_layer(space: Workspace, robot: int) -> int:
    """Draw a layer. A robot that has used most of its budget tends to one that compromises."""
    choices, row = space.links.layers_of[robot], space.team.rows[space.team.row_of[robot]]
    layer = choices[below(space.random, len(choices))]
    for _ in range(space.tuning.redraws if row.effort > _MOSTLY_USED else 0):
        if not space.links.layers[layer].compromises:
            layer = choices[below(space.random, len(choices))]
    return layer


@kernel
def open_tour(space: Workspace, robot: int) -> Tour:
    """Take a robot out of the team's totals, and return its trail as a tour to edit."""
    tour = space.tours[space.open]
    space.open += 1
    assign(tour, robot, _draw_layer(space, robot))
    withdraw(space.team, space.team.row_of[robot])
    if has_hazards(space.graph):
        _take_exposed_row(space, tour, space.team.row_of[robot])
    else:
        take_row(space, tour, space.team.row_of[robot])
    return tour


@kernel
def _take_exposed_row(space: Workspace, tour: Tour, row: int) -> None:
    """Draw a view of the shared hazards. Only the differences that it estimates can be trusted."""
    random, tuning = space.random, space.tuning
    if space.open == 1:
        space.sinks = happens(random, tuning.sinking)
        space.sound = ALL * happens(random, tuning.same_way)
    met = space.team.claims.trails[row].met
    if happens(random, tuning.wary_if_exposed if met else tuning.wary):
        tour.layer = twin_of(space.links, tour.layer)
    space.sound |= met
    cover_given(space.team, space.sound)
    set_tolls(tour, row, random, space.sinks != 0)
    tour.links.patience = tuning.patience * happens(random, tuning.thorough)
    take_row(space, tour, row)
    appraise(space)
    reward, survivors, _, _ = estimate(space)
    space.bias.reward = space.before.reward - reward
    space.bias.survivors = space.before.survivors - survivors


@kernel
def take_row(space: Workspace, tour: Tour, row: int) -> None:
    """Make a tour follow the trail in one of the team's rows."""
    tour.size = space.team.rows[row].stops
    copy(tour.stops, 0, space.team.stops[row], 0, tour.size)
    if has_hazards(space.graph):
        charge_legs(tour, tour.stops[:tour.size], row)
    if tour.stops[tour.size - 1].node == NONE:
        relink(tour, tour.size - 1)
    space.work += 10 * tour.size


@inlined
def worth_to(space: Workspace, tour: Tour, target: int) -> float:
    """Return w(v) = r(v) · Π_others (1 - p_k(v)), with the other open tours as they stand."""
    worth = unclaimed(space.team, target)
    for index in range(space.open):
        other = space.tours[index]
        if other.robot != tour.robot and holds(other, target):
            worth *= 1 - other.marks[target].alive
    return worth


@kernel
def visitors(space: Workspace, target: int) -> int:
    """Count the robots that collect a target, open or not."""
    count = int(space.team.cover[target].visitors)
    for index in range(space.open):
        count += holds(space.tours[index], target)
    return count


@kernel
def appraise(space: Workspace) -> None:
    """Work out the worth of every stop of every open tour, after edits of any kind."""
    for index in range(space.open):
        mark_stops(space.tours[index])
    for index in range(space.open):
        tour = space.tours[index]
        for stop in tour.stops[:tour.size - 1]:
            stop.worth = worth_to(space, tour, stop.node) if stop.collects else 0.0
        tour.stops[tour.size - 1].worth = space.price * space.graph.robots[tour.robot].value
        tour.dose_price = space.price * space.graph.robots[tour.robot].dose_price
        refresh(tour)
        space.work += 8 * tour.size


@kernel
def estimate(space: Workspace) -> tuple[float, float, float, int]:
    """Estimate the reward, survivors, effort and missing nodes of the team with its tours."""
    team = space.team
    reward, survivors, effort, missing = team.reward, team.survivors, team.effort, team.missing
    for index in range(space.open):
        tour = space.tours[index]
        who = space.graph.robots[tour.robot]
        survivors += tour.stops[tour.size - 1].alive * who.value - who.dose_price * tour.dose
        reward += tour.brought
        effort += tour.effort
        for at in range(tour.size - 1):
            stop = tour.stops[at]
            if stop.collects:
                worth, first = unclaimed(team, stop.node), team.cover[stop.node].visitors == 0
                for earlier in range(index):
                    if holds(space.tours[earlier], stop.node):
                        worth *= 1 - space.tours[earlier].marks[stop.node].alive
                        first = False
                reward += worth * stop.alive * tour.shares[at]
                missing -= first and space.graph.required[stop.node]
                tour.marks[stop.node].alive = stop.alive
        space.work += 4 * tour.size
    return reward, survivors, effort, missing


@kernel
def reappraise(space: Workspace, changed: Tour, target: int) -> None:
    """Update the tours after a target has joined or left one of them."""
    refresh(changed)
    space.work += 40 + 3 * changed.size
    if not 0 <= target < space.graph.targets:
        return
    for index in range(space.open):
        tour = space.tours[index]
        if tour.robot != changed.robot and holds(tour, target):
            for stop in tour.stops[:tour.size - 1]:
                if stop.node == target and stop.collects:
                    stop.worth = worth_to(space, tour, target)
            refresh(tour)
            space.work += 4 * tour.size
