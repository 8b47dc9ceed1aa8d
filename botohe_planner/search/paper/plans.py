"""Plans of identical robots on closed trails, and their objectives."""
import numpy as np

from ...model import InputError
from ..core.archive import admit, Archive, new_front_archive, next_slot, welcomes
from ..core.graph import Graph
from ..core.jit import entry, inlined, kernel
from ..core.store import intern, trail_key
from ..core.structs import Array, PADDING, record, sparse_zeros, Struct

_TOTALS = record(reward=np.float64, survivors=np.float64)
_MAX_CELLS = 500_000_000


class Plans(Struct):
    """A trail is ``arcs[plan, robot, :sizes[plan, robot]]``."""

    graph: Graph
    arcs: Array
    sizes: Array
    totals: Array


class Tally(Struct):
    """One thread's scratch for building and scoring a plan, robot by robot."""

    missed: Array  # By node: the chance that no robot counted so far gets there
    seen: Array    # By node and
    used: Array    # by arc: equal to ``stamp`` where the trail in hand has been
    stamp: int


def new_plans(graph: Graph, number: int) -> Plans:
    """Make plans in which everybody stays home."""
    shape = number, len(graph.robots), graph.max_trail + 4
    if np.prod(shape) > _MAX_CELLS:
        raise InputError(
            f'{number} plans of {shape[1]} robots on {len(graph.arcs):,} arcs may not fit in '
            "memory with the paper's method; use fewer ants, or the default search")
    return Plans(graph=graph, arcs=sparse_zeros(shape, np.int32),
                 sizes=np.zeros(shape[:2], np.int64), totals=np.zeros(number, _TOTALS))


def new_tally(graph: Graph) -> Tally:
    """Make the scratch for one thread."""
    nodes, arcs = graph.nodes + PADDING, len(graph.arcs) + PADDING
    return Tally(
        missed=np.ones(nodes), seen=np.zeros(nodes, np.int64), used=np.zeros(arcs, np.int64))


def new_results(plans: Plans) -> Archive:
    """Make the archive that a search returns. It starts with the plan of staying home."""
    archive = new_front_archive(plans.graph)
    _record_first(plans, new_tally(plans.graph), archive)
    return archive


@entry
def _record_first(plans: Plans, tally: Tally, archive: Archive) -> None:
    score(plans, tally, 0)
    record_plan(plans, 0, archive)


@inlined
def begin_plan(plans: Plans, tally: Tally, plan: int) -> None:
    """Count no robot yet. The base's reward is certain."""
    graph = plans.graph
    for node in range(graph.nodes):
        tally.missed[node] = 1.0
    tally.missed[graph.robots[0].start] = 0.0
    plans.totals[plan].reward = graph.reward[graph.robots[0].start]
    plans.totals[plan].survivors = 0.0


@inlined
def count_trail(plans: Plans, tally: Tally, plan: int, robot: int) -> None:
    """Add a robot's Σ r(v) · P(v is missed so far) · p(v) to E[R], and its survival to E[S]."""
    graph, totals = plans.graph, plans.totals[plan]
    stamp = tally.stamp = tally.stamp + 1
    alive, reward = 1.0, totals.reward
    for step in range(plans.sizes[plan, robot]):
        arc = graph.arcs[plans.arcs[plan, robot, step]]
        alive *= arc.survival
        arrival = alive * (tally.seen[arc.head] != stamp)
        tally.seen[arc.head] = stamp
        reward += graph.reward[arc.head] * tally.missed[arc.head] * arrival
        tally.missed[arc.head] *= 1 - arrival
    totals.reward, totals.survivors = reward, totals.survivors + alive


@kernel
def score(plans: Plans, tally: Tally, plan: int) -> None:
    """Work out both objectives of a plan."""
    begin_plan(plans, tally, plan)
    for robot in range(len(plans.graph.robots)):
        count_trail(plans, tally, plan, robot)


@kernel
def record_plan(plans: Plans, plan: int, archive: Archive) -> None:
    """Add a scored plan to the results, if it improves them."""
    totals, robots, length = plans.totals[plan], len(plans.graph.robots), 0.0
    for robot in range(robots):
        for arc in plans.arcs[plan, robot, :plans.sizes[plan, robot]]:
            length += plans.graph.arcs[arc].length
    if welcomes(archive, totals.reward, totals.survivors, length):
        members = archive.members[next_slot(archive)]
        for robot in range(robots):
            arcs, size = plans.arcs[plan, robot], plans.sizes[plan, robot]
            members[robot] = intern(archive.store, trail_key(arcs, 0, size), arcs, 0, size)
        admit(archive, totals.reward, totals.survivors, length)
