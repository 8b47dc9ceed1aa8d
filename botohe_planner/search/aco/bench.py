"""One thread's workbench: the plan in hand, and the tours that the current move has opened."""
import numpy as np

from ..core.archive import Archive
from ..core.graph import Graph, NONE
from ..core.intrinsics import copy
from ..core.jit import inlined, kernel
from ..core.random import below, Stream
from ..core.structs import Array, record, sparse_zeros, Struct
from .links import Links
from .pathfinding import new_pathfinder, Pathfinder
from .recipe import Recipe
from .scoring import refresh
from .team import MAX_OPEN, max_stops, new_team, STOP, Team, unclaimed, withdraw
from .tour import assign, holds, new_tour, relink, remark, Tour

MAX_QUEUE = 400

# An effort that is most of a budget.
_MOSTLY_USED = 0.8

_CANDIDATE = record(target=np.int64, rank=np.float64)
_VISIT = record(move=np.int64, position=np.int64)
# Where a tour has a lender's stop, and the first and last of its gaps with arcs of that leg.
_MATCH = record(position=np.int32, earliest=np.int32, latest=np.int32)
_BEFORE = record(reward=np.float64, survivors=np.float64, effort=np.float64, missing=np.int64)


class Bench(Struct):
    """No result depends on what an earlier task left here, so any thread can run any task."""

    graph: Graph
    links: Links
    recipe: Recipe
    archive: Archive  # Frozen while tasks run
    home: Archive     # One plan: every robot's safest trail
    pheromone: Array
    team: Team
    finder: Pathfinder
    random: Stream
    tours: tuple[Tour, ...]
    before: Array     # One element: the team's totals when the move began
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
    open: int
    queue_size: int
    move: int
    move_inward: int  # Whether this move takes neighbours from the inward lists
    price: float      # μ: the reward that one surviving robot is worth
    effort_price: float  # What a unit of effort costs when a move is judged
    work: int


def new_bench(
    graph: Graph, links: Links, recipe: Recipe, archive: Archive, home: Archive, pheromone: Array,
) -> Bench:
    """Make the bench of one thread."""
    team = new_team(graph)
    return Bench(
        graph=graph, links=links, recipe=recipe, archive=archive, home=home, pheromone=pheromone,
        team=team, finder=new_pathfinder(graph, links), random=Stream(),
        tours=tuple(new_tour(graph, links, team) for _ in range(MAX_OPEN)),
        before=np.zeros(1, _BEFORE),
        clipboard=sparse_zeros(max_stops(graph), STOP),
        leg_ends=np.zeros(max_stops(graph), np.int64), queue=np.zeros(MAX_QUEUE, _CANDIDATE),
        queued=np.zeros(graph.targets, np.int64), weights=np.zeros(links.outward.shape[2]),
        pending=sparse_zeros(graph.max_trail, np.int32),
        visits=np.zeros(graph.nodes, _VISIT), arc_uses=sparse_zeros(len(graph.arcs), _VISIT),
        matches=sparse_zeros(max_stops(graph), _MATCH),
        next_visit=sparse_zeros(graph.max_trail + 1, np.int32))


@kernel
def begin_move(bench: Bench) -> None:
    """Start a move, with no tour open."""
    before, team = bench.before[0], bench.team
    before.reward, before.survivors = team.reward, team.survivors
    before.effort, before.missing = team.effort, team.missing
    bench.open = bench.queue_size = 0
    bench.move += 1
    bench.move_inward = below(bench.random, 2)
    bench.work += 200


@kernel
def is_open(bench: Bench, robot: int) -> bool:
    """Tell whether the move has opened a robot's tour."""
    for index in range(bench.open):
        if bench.tours[index].robot == robot:
            return True
    return False


@inlined
def _draw_layer(bench: Bench, robot: int) -> int:
    """Draw a layer. A robot that has used most of its budget tends to one that compromises."""
    choices, row = bench.links.layers_of[robot], bench.team.rows[bench.team.row_of[robot]]
    layer = choices[below(bench.random, len(choices))]
    for _ in range(bench.recipe.redraws if row.effort > _MOSTLY_USED else 0):
        if not bench.links.layers[layer].compromises:
            layer = choices[below(bench.random, len(choices))]
    return layer


@kernel
def open_tour(bench: Bench, robot: int) -> Tour:
    """Take a robot out of the team's totals, and return its trail as a tour to edit."""
    tour = bench.tours[bench.open]
    bench.open += 1
    assign(tour, robot, _draw_layer(bench, robot))
    withdraw(bench.team, bench.team.row_of[robot])
    take_row(bench, tour, bench.team.row_of[robot])
    return tour


@kernel
def take_row(bench: Bench, tour: Tour, row: int) -> None:
    """Make a tour follow the trail in one of the team's rows."""
    tour.size = bench.team.rows[row].stops
    copy(tour.stops, 0, bench.team.stops[row], 0, tour.size)
    if tour.stops[tour.size - 1].node == NONE:
        relink(tour, tour.size - 1)
    bench.work += 10 * tour.size


@inlined
def worth_to(bench: Bench, tour: Tour, target: int) -> float:
    """Return w(v) = r(v) · Π_others (1 - p_k(v)), with the other open tours as they stand."""
    worth = unclaimed(bench.team, target)
    for index in range(bench.open):
        other = bench.tours[index]
        if other.robot != tour.robot and holds(other, target):
            worth *= 1 - other.marks[target].alive
    return worth


@kernel
def visitors(bench: Bench, target: int) -> int:
    """Count the robots that collect a target, open or not."""
    count = int(bench.team.cover[target].visitors)
    for index in range(bench.open):
        count += holds(bench.tours[index], target)
    return count


@kernel
def appraise(bench: Bench) -> None:
    """Work out the worth of every stop of every open tour, after edits of any kind."""
    for index in range(bench.open):
        remark(bench.tours[index])
    for index in range(bench.open):
        tour = bench.tours[index]
        for stop in tour.stops[:tour.size - 1]:
            stop.worth = worth_to(bench, tour, stop.node) if stop.collects else 0.0
        tour.stops[tour.size - 1].worth = bench.price * bench.graph.robots[tour.robot].value
        refresh(tour)
        bench.work += 8 * tour.size


@kernel
def reappraise(bench: Bench, changed: Tour, target: int) -> None:
    """Update the tours after a target has joined or left one of them."""
    refresh(changed)
    bench.work += 40 + 3 * changed.size
    for index in range(bench.open if 0 <= target < bench.graph.targets else 0):
        tour = bench.tours[index]
        if tour.robot != changed.robot and holds(tour, target):
            for stop in tour.stops[:tour.size - 1]:
                if stop.node == target and stop.collects:
                    stop.worth = worth_to(bench, tour, target)
            refresh(tour)
            bench.work += 4 * tour.size
