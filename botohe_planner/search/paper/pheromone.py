"""The end of an iteration: its front and the global front lay pheromone."""
import math

import numpy as np

from ..core.archive import Archive
from ..core.graph import Graph
from ..core.intrinsics import copy
from ..core.jit import entry, kernel
from ..core.random import scramble
from ..core.store import trail_key
from ..core.structs import Array, record, sparse_zeros, Struct
from ..settings import Settings
from .ants import LURE, Senses
from .plans import Plans, record_plan

#: Plans of the global front that lay pheromone. The paper's missions stay far below this.
MAX_LAYING = 10_000
_MAX_MARKS = 16_000_000

# Below this, pheromone would go denormal and slow the arithmetic.
_TRACE = 1e-280

_MEMBER = record(reward=np.float64, survivors=np.float64, key=np.int64, first=np.int64,
                 size=np.int64)


class Trace(Struct):
    """The pheromone, and the global front as the paper keeps it: with plans that tie.

    A plan's *marks* are the cells of ``amounts`` that it lays on, once for each use.
    """

    amounts: Array  # By pair of maps and then by arc, LURE: τ_R and τ_S
    laid: Array     # Likewise: what the global front lays, summed when it changes
    members: Array  # The global front, in no order
    marks: Array
    leaders: Array  # Scratch: the ants on this iteration's front,
    keys: Array     # and a hash of each one's set of trails
    count: int
    used: int
    evaporation: float
    use_pheromone: int


def new_trace(graph: Graph, settings: Settings, pairs: int) -> Trace:
    """Start with τ_R = Σ r and τ_S = K everywhere."""
    amounts = np.ones(pairs * (len(graph.arcs) + 1), LURE)
    used = settings.algorithm not in ('paper-aco-no-pheromone', 'random')
    if used:
        amounts['reward'], amounts['survival'] = max(graph.total_reward, _TRACE), len(graph.robots)
    return Trace(
        amounts=amounts, laid=np.zeros_like(amounts), members=np.zeros(MAX_LAYING, _MEMBER),
        marks=sparse_zeros(_MAX_MARKS + len(graph.robots) * (graph.max_trail + 1), np.int32),
        leaders=np.zeros(settings.ants, np.int64), keys=np.zeros(settings.ants, np.int64),
        evaporation=settings.evaporation, use_pheromone=used)


@entry
def set_lures(trace: Trace, senses: Senses) -> None:
    """Let the ants sense the pheromone as it stands."""
    arcs = len(senses.heuristic)
    for pair in range(len(senses.lures)):
        for arc in range(arcs):
            lure, amount = senses.lures[pair, arc], trace.amounts[pair * arcs + arc]
            lure.reward = math.log(amount.reward)
            lure.survival = math.log(amount.survival) + senses.heuristic[arc].survival


@kernel
def end_iteration(trace: Trace, senses: Senses, plans: Plans, archive: Archive) -> None:
    """Merge the iteration's front into the global one, evaporate, and let both lay."""
    leaders, changed = _find_leaders(trace, plans), False
    for cell in trace.amounts:
        cell.reward = max(_TRACE, cell.reward * (1 - trace.evaporation))
        cell.survival = max(_TRACE, cell.survival * (1 - trace.evaporation))
    for index in range(leaders):
        ant = trace.leaders[index]
        totals, size = plans.totals[ant], _write_marks(trace, plans, ant)
        _lay(trace, trace.amounts, trace.used, size, totals.reward / leaders,
             totals.survivors / leaders)
        if _is_news(trace, totals.reward, totals.survivors, trace.keys[index]):
            _join(trace, totals.reward, totals.survivors, trace.keys[index], size)
            record_plan(plans, ant, archive)
            changed = True
    if changed:
        _sum_global(trace)
    for index in range(len(trace.amounts)):
        trace.amounts[index].reward += trace.laid[index].reward
        trace.amounts[index].survival += trace.laid[index].survival
    if trace.use_pheromone:
        set_lures(trace, senses)


@kernel
def _beats(reward: float, survivors: float, other_reward: float, other_survivors: float) -> bool:
    return ((reward >= other_reward) & (survivors >= other_survivors)
            & ((reward > other_reward) | (survivors > other_survivors)))


@kernel
def _find_leaders(trace: Trace, plans: Plans) -> int:
    """List the undominated ants, those with the same set of trails once, and count them."""
    found, totals = 0, plans.totals
    for ant in range(len(totals)):
        reward, survivors, beaten = totals[ant].reward, totals[ant].survivors, False
        for other in totals:
            beaten |= _beats(other.reward, other.survivors, reward, survivors)
        if beaten:
            continue
        key = 0
        for robot in range(len(plans.graph.robots)):
            key += scramble(trail_key(plans.arcs[ant, robot], 0, plans.sizes[ant, robot]))
        for earlier in trace.keys[:found]:
            beaten |= earlier == key
        trace.leaders[found], trace.keys[found] = ant, key
        found += not beaten
    return found


@kernel
def _write_marks(trace: Trace, plans: Plans, plan: int) -> int:
    """Write a plan's marks after those in use, and count them.

    With a pair of maps for each robot, the trails take the pairs in order of rising size.
    """
    at, sizes, loop = trace.used, plans.sizes[plan], len(plans.graph.arcs)
    pairs = len(trace.amounts) // (loop + 1)
    for robot in range(len(sizes)):
        rank = 0
        for other in range(len(sizes) if pairs > 1 else 0):
            rank += sizes[other] < sizes[robot] or sizes[other] == sizes[robot] and other < robot
        for step in range(sizes[robot]):
            trace.marks[at + step] = rank * (loop + 1) + plans.arcs[plan, robot, step]
        trace.marks[at + sizes[robot]] = rank * (loop + 1) + loop
        at += sizes[robot] + 1
    return at - trace.used


@kernel
def _lay(
    trace: Trace, cells: Array, first: int, size: int, reward: float, survival: float,
) -> None:
    for mark in trace.marks[first:first + size]:
        cells[mark].reward += reward
        cells[mark].survival += survival


@kernel
def _is_news(trace: Trace, reward: float, survivors: float, key: int) -> bool:
    for member in trace.members[:trace.count]:
        if (member.key == key) | _beats(member.reward, member.survivors, reward, survivors):
            return False
    return True


@kernel
def _join(trace: Trace, reward: float, survivors: float, key: int, size: int) -> None:
    """Drop the members that a plan beats, and keep the marks just written for it."""
    written, kept, used = trace.used, 0, 0
    for index in range(trace.count):
        member = trace.members[index]
        if not _beats(reward, survivors, member.reward, member.survivors):
            if member.first != used:
                copy(trace.marks, used, trace.marks, member.first, member.size)
            member.first, used = used, used + member.size
            copy(trace.members, kept, trace.members, index, 1)
            kept += 1
    if kept < MAX_LAYING and used + size <= _MAX_MARKS:
        copy(trace.marks, used, trace.marks, written, size)
        new = trace.members[kept]
        new.reward, new.survivors, new.key = reward, survivors, key
        new.first, new.size = used, size
        kept, used = kept + 1, used + size
    trace.count, trace.used = kept, used


@kernel
def _sum_global(trace: Trace) -> None:
    for cell in trace.laid:
        cell.reward = cell.survival = 0.0
    for member in trace.members[:trace.count]:
        _lay(trace, trace.laid, member.first, member.size, member.reward / trace.count,
             member.survivors / trace.count)
