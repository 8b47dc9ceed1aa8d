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
from .bench import begin_move, Bench
from .learning import learn
from .recipe import Move
from .settle import settle
from .survey import load
from .team import save

TASKS = 16


class Task(Struct):
    """A walk, which may go on in the next iteration, and what it has found in this one."""

    finds: Archive
    paused: Archive   # The walk's plan between iterations
    ants: int         # How many robots still get their first trail from an ant
    kicks: int        # Whether a kick is still to come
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


def new_tasks(graph: Graph) -> Tasks:
    """Make tasks that have no walks yet."""
    return Tasks(each=tuple(
        Task(finds=new_archive(graph, 200, 400_000), paused=new_archive(graph, 1, 0))
        for _ in range(TASKS)))


@entry
def run_tasks(bench: Bench, counter: Array, tasks: Tasks, iteration: int) -> None:
    """Run tasks until none is left."""
    while True:
        number = fetch_add(counter, 0, 1)
        if number >= TASKS:
            return
        reseed(bench.random, bench.recipe.seed, iteration, number)
        _run_task(bench, tasks.each[number], number, iteration)


@entry
def gather(bench: Bench, tasks: Tasks, iteration: int) -> None:
    """End an iteration: merge the tasks' finds into the archive, which then lays pheromone."""
    for task in tasks.each:
        absorb(bench.archive, task.finds)
    if bench.recipe.use_pheromone:
        reseed(bench.random, bench.recipe.seed, iteration, TASKS)
        lay_pheromone(bench)


@kernel
def _run_task(bench: Bench, task: Task, number: int, iteration: int) -> None:
    recipe = bench.recipe
    long = number < recipe.long_walks
    # The last tasks are the shortest, so that the threads end together.
    share = recipe.long_share if long else 2 * (TASKS - number) / (TASKS - recipe.long_walks + 1)
    budget = int(recipe.task_work * min(share, recipe.long_share))
    bench.work = 0
    clear(task.finds)
    if task.work_left > 0:
        _load(bench, task.paused, 0)
        bench.origin = first_with(bench.archive, bench.team.reward)
    while bench.work < budget:
        if task.work_left <= 0:
            _begin_walk(bench, task, long, iteration, budget)
        before = bench.work
        _step(bench, task)
        if task.ants == 0:
            task.work_left -= bench.work - before if recipe.local_search else task.work
    if task.work_left > 0:
        clear(task.paused)
        save(bench.team, task.paused)


@kernel
def _load(bench: Bench, archive: Archive, plan: int) -> None:
    load(bench.team, archive, plan)
    bench.work += 300 + 4 * bench.graph.targets
    for robot in range(len(bench.graph.robots)):
        bench.work += 6 * bench.team.rows[bench.team.row_of[robot]].size


@kernel
def _begin_walk(bench: Bench, task: Task, long: bool, iteration: int, budget: int) -> None:
    """Start from a plan of the front at the front's slope there, or from home with ants."""
    archive, recipe, random = bench.archive, bench.recipe, bench.random
    robots = len(bench.graph.robots)
    plan = bench.origin = _pick_plan(bench)
    task.price = _pick_price(bench, plan)
    fresh = (archive.count == 0 or iteration == 0 and archive.count == 1
             or not recipe.local_search or long and happens(random, recipe.fresh_start))
    if fresh:
        _load(bench, bench.home, 0)
    else:
        _load(bench, archive, plan)
    task.ants = robots if fresh else 0
    task.kicks = not fresh and happens(random, recipe.kick)
    if long:
        task.work = int(budget * (1 + iteration * recipe.long_span * uniform(random)))
        ripeness = task.work / (task.work + recipe.ripe * bench.graph.targets)
        task.heat = recipe.unit * recipe.hot * ripeness * log_uniform(random, 0.3, 3.0)
        task.cooling = min(1.0, recipe.unit * recipe.cold / task.heat)
        task.drift = log_uniform(random, 1 / recipe.price_drift, recipe.price_drift)
    else:
        stops = 0
        for robot in range(robots):
            stops += bench.team.rows[bench.team.row_of[robot]].stops
        task.work = int(recipe.short_steps * (1000 + 50 * stops / robots)
                        * log_uniform(random, 0.3, 3.0))
        task.heat = recipe.unit * recipe.short_heat * log_uniform(random, 0.1, 10.0)
        task.cooling = task.drift = 1.0
    task.work_left, task.thrift = task.work, recipe.thrift * log_uniform(random, 0.3, 2.0)


@kernel
def _pick_plan(bench: Bench) -> int:
    """Draw a plan, mostly in proportion to the area that more reward would add there."""
    archive = bench.archive
    if happens(bench.random, 0.15):
        return below(bench.random, archive.count)
    survivors = uniform(bench.random) * archive.points[0].survivors
    low, high = 0, archive.count - 1
    while low < high:
        middle = (low + high + 1) >> 1
        if archive.points[middle].survivors >= survivors:
            low = middle
        else:
            high = middle - 1
    return low


@kernel
def _pick_price(bench: Bench, plan: int) -> float:
    """Draw μ around the slope of the front near a plan."""
    archive, random = bench.archive, bench.random
    if archive.count < 2 or happens(random, 0.03):
        share = max(bench.graph.total_reward, bench.recipe.unit) / len(bench.graph.robots)
        return share * (log_uniform(random, 0.01, 30.0) if archive.count > 1
                        else log_uniform(random, 0.1, 3.0))
    span = int(log_uniform(random, 1, 2 + archive.count / 10))
    safer = archive.points[max(plan - span, 0)]
    bolder = archive.points[min(plan + span, archive.count - 1)]
    slope = (bolder.reward - safer.reward) / (safer.survivors - bolder.survivors)
    if plan == archive.count - 1:
        slope *= uniform(random) ** 2
    noise = bench.recipe.price_noise
    return slope * log_uniform(random, 1 / noise, noise)


@kernel
def _step(bench: Bench, task: Task) -> None:
    """Make one move, and keep it by the Metropolis rule."""
    done = 1 - task.work_left / task.work
    bench.price = task.price * task.drift ** done
    bench.effort_price = (
        bench.recipe.metre + task.thrift * bench.team.reward / bench.recipe.team_effort)
    least_gain = task.heat * task.cooling ** done * math.log(1 - uniform(bench.random))
    begin_move(bench)
    trust_estimate = False
    if task.ants:
        task.ants -= 1
        moves.ant_trail(bench, (task.ants + task.work) % len(bench.graph.robots))
    elif task.kicks:
        task.kicks, least_gain = 0, -math.inf
        moves.kick(bench)
    else:
        trust_estimate = _move(bench)
    settle(bench, task.finds, least_gain, trust_estimate)


@kernel
def _move(bench: Bench) -> bool:
    """Draw a move and make it. Tells whether its estimate can be trusted."""
    drawn, move = uniform(bench.random), 0
    while drawn >= bench.recipe.move_odds[move]:
        move += 1
    make_move(bench, move)
    return move != Move.WANDER and not happens(bench.random, 0.03)


@kernel
def make_move(bench: Bench, move: int) -> None:
    """Open some tours, and edit them by one of the `Move`s."""
    if move == Move.REWORK:
        moves.rework(bench)
    elif move == Move.TOGGLE:
        moves.toggle(bench)
    elif move == Move.REVERSE:
        moves.turn_round(bench)
    elif move == Move.RELOCATE:
        moves.relocate(bench)
    elif move == Move.SWAP_TAILS:
        moves.swap_tails(bench)
    elif move == Move.BORROW:
        moves.borrow(bench)
    elif move == Move.ANT_STRETCH:
        moves.ant_stretch(bench)
    elif move == Move.ANT_TRAIL:
        moves.ant_trail(bench, below(bench.random, len(bench.graph.robots)))
    elif move == Move.CUT:
        moves.cut(bench)
    elif move == Move.EXCHANGE:
        crossing.exchange(bench)
    elif move == Move.LEARN:
        learn(bench)
    elif move == Move.REORDER:
        crossing.reorder(bench)
    elif move == Move.REROUTE:
        moves.reroute(bench)
    else:
        moves.wander(bench)
