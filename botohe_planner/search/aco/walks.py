"""Walks: runs of moves from one plan at one price, which are what the threads share out.

An iteration is a fixed set of tasks, each with its own random stream and a fixed amount of work.
They read the archive and write only their own finds, which are merged in order afterwards. So
the result does not depend on how many threads there are, or on which runs what.
"""
import math

from ..core.archive import absorb, Archive, clear, first_with, new_archive
from ..core.graph import Graph
from ..core.intrinsics import fetch_add
from ..core.jit import entry, kernel
from ..core.random import below, happens, log_uniform, reseed, uniform
from ..core.structs import Array, Struct
from . import crossing, moves
from .ants import lay_pheromone
from .learning import learn
from .links import Links
from .other_way import other_way
from .rota import Ways
from .rounds import new_round, Round, run_round
from .settle import settle
from .shifts import new_shift, run_shift, Shift
from .survey import load
from .team import save
from .tuning import Move, Tuning
from .workspace import begin_move, Workspace

TASKS = 16

# How many `rounds` or `shifts` anneal beside them, in a mission that suits either.
_ROUNDS = 2

# About how many plans a task keeps of what it finds in an iteration, and how many arcs.
_FOUND_PLANS, _FOUND_ARCS = 200, 400_000

# The chances that a walk starts from any plan, that its price ignores the front's slope, and that
# a move is built although its estimate may speak against it.
_ANY_PLAN, _ANY_PRICE, _DISTRUST = 0.15, 0.03, 0.03

# While there is no plan and more required nodes than this are missing, half the ants run errands.
_MANY_MISSING = 32


class Task(Struct):
    """A walk, which may go on in the next iteration, and what it has found in this one."""

    finds: Archive
    paused: Archive   # The walk's plan between iterations
    ants: int         # How many robots still get their first trail from an ant
    kick_is_due: int
    work_left: int
    work: int         # The whole walk's
    price: float
    drift: float      # The factor by which the price changes over the walk
    thrift: float
    heat: float
    cooling: float    # Likewise for the temperature


class Tasks(Struct):
    """All tasks, as one argument: numba would check the type of each at every call."""

    each: tuple[Task, ...]
    rounds: tuple[Round, ...]
    shifts: tuple[Shift, ...]


def new_tasks(graph: Graph, links: Links, ways: Ways, tuning: Tuning) -> Tasks:
    """Make tasks that have no walks yet."""
    return Tasks(
        each=tuple(
            Task(finds=new_archive(graph, _FOUND_PLANS, _FOUND_ARCS),
                 paused=new_archive(graph, 1, 0))
            for _ in range(TASKS)),
        rounds=tuple(
            new_round(graph, links, is_used=tuning.round_work > 0,
                      head_start=2 ** (number / _ROUNDS)) for number in range(_ROUNDS)),
        shifts=tuple(new_shift(graph, ways, head_start=tuning.shift_growth ** (number / _ROUNDS))
                     for number in range(_ROUNDS)))


@entry
def run_tasks(space: Workspace, counter: Array, tasks: Tasks, iteration: int) -> None:
    """Run tasks until none is left. The rounds or shifts, if there are any, are the longest."""
    rounds = _ROUNDS if space.tuning.round_work or space.tuning.shift_work else 0
    while True:
        number = fetch_add(counter, 0, 1) - rounds
        if number >= TASKS:
            return
        reseed(space.random, space.tuning.seed, iteration, number)
        if number < 0 and space.tuning.shift_work:
            run_shift(space, tasks.shifts[rounds + number], space.tuning.shift_work)
        elif number < 0:
            run_round(space, tasks.rounds[rounds + number], space.tuning.round_work)
        else:
            _run_task(space, tasks.each[number], number, iteration)


@entry
def gather(space: Workspace, tasks: Tasks, iteration: int) -> None:
    """End an iteration: merge the tasks' finds into the archive, which then lays pheromone."""
    for task in tasks.each:
        absorb(space.archive, task.finds)
    for state in tasks.rounds:
        absorb(space.archive, state.finds)
    for shift in tasks.shifts:
        absorb(space.archive, shift.finds)
    if space.tuning.use_pheromone:
        reseed(space.random, space.tuning.seed, iteration, TASKS)
        lay_pheromone(space)


@kernel
def _run_task(space: Workspace, task: Task, number: int, iteration: int) -> None:
    tuning = space.tuning
    long = number < tuning.long_walks
    # The last tasks are the shortest, so that the threads end together.
    share = tuning.long_share if long else 2 * (TASKS - number) / (TASKS - tuning.long_walks + 1)
    budget = int(tuning.task_work * min(share, tuning.long_share))
    space.work = 0
    clear(task.finds)
    if task.work_left > 0:
        _load(space, task.paused, 0)
        space.origin = first_with(space.archive, space.team.reward)
        space.work = min(space.work, budget // 2)  # However long its trails, a walk goes on.
    while space.work < budget:
        if task.work_left <= 0:
            _begin_walk(space, task, long, iteration, budget)
        before = space.work
        _step(space, task)
        if task.ants == 0:
            task.work_left -= space.work - before if tuning.local_search else task.work
        if tuning.local_search and _nears_a_first_plan(space):
            task.work_left = task.work
    if task.work_left > 0:
        clear(task.paused)
        save(space.team, task.paused)


@kernel
def _nears_a_first_plan(space: Workspace) -> bool:
    """Tell whether the last move took in a required node. Only whole plans outlast their walk."""
    return space.archive.count == 0 and space.team.missing < space.before.missing


@kernel
def _load(space: Workspace, archive: Archive, plan: int) -> None:
    load(space.team, archive, plan)
    space.work += 300 + 4 * space.graph.targets
    for robot in range(len(space.graph.robots)):
        space.work += 6 * space.team.rows[space.team.row_of[robot]].size


@kernel
def _begin_walk(space: Workspace, task: Task, long: bool, iteration: int, budget: int) -> None:
    """Start from a plan of the front at the front's slope there, or from home with ants."""
    archive, tuning, random = space.archive, space.tuning, space.random
    robots = len(space.graph.robots)
    plan = space.origin = _pick_plan(space)
    task.price = _pick_price(space, plan)
    has_only_home = archive.count == 0 or (iteration == 0 and archive.count == 1)
    fresh = (has_only_home or not tuning.local_search
             or (long and happens(random, tuning.fresh_start)))
    if fresh:
        _load(space, space.home, 0)
    else:
        _load(space, archive, plan)
    task.ants = robots if fresh else 0
    task.kick_is_due = not fresh and happens(random, tuning.kick)
    if long:
        task.work = int(budget * (1 + iteration * tuning.long_span * uniform(random)))
        ripeness = task.work / (task.work + tuning.ripe * space.graph.targets)
        task.heat = tuning.unit * tuning.hot * ripeness * log_uniform(random, 0.3, 3.0)
        task.cooling = min(1.0, tuning.unit * tuning.cold / task.heat)
        task.drift = log_uniform(random, 1 / tuning.price_drift, tuning.price_drift)
    else:
        stops = 0
        for robot in range(robots):
            stops += space.team.rows[space.team.row_of[robot]].stops
        task.work = int(tuning.short_steps * (1000 + 50 * stops / robots)
                        * log_uniform(random, 0.3, 3.0))
        task.heat = tuning.unit * tuning.short_heat * log_uniform(random, 0.1, 10.0)
        task.cooling = task.drift = 1.0
    task.work_left, task.thrift = task.work, tuning.thrift * log_uniform(random, 0.3, 2.0)


@kernel
def _pick_plan(space: Workspace) -> int:
    """Draw a plan, mostly in proportion to the area that more reward would add there."""
    archive = space.archive
    if happens(space.random, _ANY_PLAN):
        return below(space.random, archive.count)
    least = 0.0
    if space.tuning.prices_dose and happens(space.random, 0.5):
        # Dose alone spans little of the area, and may take the front below 0.
        least = archive.points[max(0, archive.count - 1)].survivors
    survivors = least + uniform(space.random) * (archive.points[0].survivors - least)
    low, high = 0, archive.count - 1
    while low < high:
        middle = (low + high + 1) >> 1
        if archive.points[middle].survivors >= survivors:
            low = middle
        else:
            high = middle - 1
    return low


@kernel
def _pick_price(space: Workspace, plan: int) -> float:
    """Draw μ around the slope of the front near a plan."""
    archive, random = space.archive, space.random
    if archive.count < 2 or happens(random, _ANY_PRICE):
        share = max(space.graph.total_reward, space.tuning.unit) / len(space.graph.robots)
        return share * (log_uniform(random, 0.01, 30.0) if archive.count > 1
                        else log_uniform(random, 0.1, 3.0))
    span = int(log_uniform(random, 1, 2 + archive.count / 10))
    safer = archive.points[max(plan - span, 0)]
    bolder = archive.points[min(plan + span, archive.count - 1)]
    slope = (bolder.reward - safer.reward) / (safer.survivors - bolder.survivors)
    if plan == archive.count - 1:
        slope *= uniform(random) ** 2
    noise = space.tuning.price_noise
    return slope * log_uniform(random, 1 / noise, noise)


@kernel
def _step(space: Workspace, task: Task) -> None:
    """Make one move, and keep it by the Metropolis rule."""
    done = 1 - task.work_left / task.work
    space.price = task.price * task.drift ** done
    worth, effort = space.team.reward, space.tuning.team_effort
    if len(space.graph.stations):  # The budgets of a shift are a guess, and it should end early.
        worth, effort = worth + space.tuning.required_worth, max(effort, space.team.effort)
    space.effort_price = space.tuning.metre + task.thrift * worth / effort
    least_gain = task.heat * task.cooling ** done * math.log(1 - uniform(space.random))
    begin_move(space)
    trust_estimate = False
    if task.ants:
        task.ants -= 1
        robot = (task.ants + task.work) % len(space.graph.robots)
        if (space.archive.count == 0 and space.team.missing > _MANY_MISSING
                and happens(space.random, 0.5)):
            moves.errands(space, robot)
        else:
            moves.ant_trail(space, robot)
    elif task.kick_is_due:
        task.kick_is_due, least_gain = 0, -math.inf
        moves.kick(space)
    else:
        trust_estimate = _move(space)
    settle(space, task.finds, least_gain, trust_estimate)


@kernel
def _move(space: Workspace) -> bool:
    """Draw a move and make it. Tells whether its estimate can be trusted."""
    drawn, move = uniform(space.random), 0
    while drawn >= space.tuning.move_odds[move]:
        move += 1
    make_move(space, move)
    return (move != Move.WANDER and move != Move.OTHER_WAY
            and not happens(space.random, _DISTRUST))


@kernel
def make_move(space: Workspace, move: int) -> None:
    """Open some tours, and edit them by one of the `Move`s."""
    if move == Move.REWORK:
        moves.rework(space)
    elif move == Move.TOGGLE:
        moves.toggle(space)
    elif move == Move.TURN_ROUND:
        moves.turn_round(space)
    elif move == Move.RELOCATE:
        moves.relocate(space)
    elif move == Move.SWAP_TAILS:
        moves.swap_tails(space)
    elif move == Move.BORROW:
        moves.borrow(space)
    elif move == Move.ANT_STRETCH:
        moves.ant_stretch(space)
    elif move == Move.ANT_TRAIL:
        moves.ant_trail(space, below(space.random, len(space.graph.robots)))
    elif move == Move.CUT:
        moves.cut(space)
    elif move == Move.EXCHANGE:
        crossing.exchange(space)
    elif move == Move.LEARN:
        learn(space)
    elif move == Move.REORDER:
        crossing.reorder(space)
    elif move == Move.REROUTE:
        moves.reroute(space)
    elif move == Move.RESTATION:
        moves.restation(space)
    elif move == Move.OTHER_WAY:
        other_way(space)
    else:
        moves.wander(space)
