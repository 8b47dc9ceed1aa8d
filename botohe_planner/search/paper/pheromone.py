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

# Plans of the global front that lay pheromone. The paper's missions stay far below this.
_MAX_LAYING = 10_000
_MAX_MARKS = 16_000_000

# Below this, pheromone would go denormal and slow the arithmetic.
_TRACE = 1e-280

_MEMBER = record(reward=np.float64, survivors=np.float64, key=np.int64, first=np.int64,
                 size=np.int64)


class PheromoneState(Struct):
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


def new_pheromone(graph: Graph, settings: Settings, pairs: int) -> PheromoneState:
    """Start with τ_R = Σ r and τ_S = K everywhere."""
    amounts = np.ones(pairs * (len(graph.arcs) + 1), LURE)
    used = settings.algorithm not in ('paper-aco-no-pheromone', 'random')
    if used:
        amounts['reward'], amounts['survival'] = max(graph.total_reward, _TRACE), len(graph.robots)
    return PheromoneState(
        amounts=amounts, laid=np.zeros_like(amounts), members=np.zeros(_MAX_LAYING, _MEMBER),
        marks=sparse_zeros(_MAX_MARKS + len(graph.robots) * (graph.max_trail + 1), np.int32),
        leaders=np.zeros(settings.ants, np.int64), keys=np.zeros(settings.ants, np.int64),
        evaporation=settings.evaporation, use_pheromone=used)


@entry
def set_lures(state: PheromoneState, senses: Senses) -> None:
    """Let the ants sense the pheromone as it stands."""
    arcs = len(senses.heuristic)
    for pair in range(len(senses.lures)):
        for arc in range(arcs):
            lure, amount = senses.lures[pair, arc], state.amounts[pair * arcs + arc]
            lure.reward = math.log(amount.reward)
            lure.survival = math.log(amount.survival) + senses.heuristic[arc].survival


@kernel
def end_iteration(state: PheromoneState, senses: Senses, plans: Plans, archive: Archive) -> None:
    """Merge the iteration's front into the global one, evaporate, and let both lay."""
    leaders, changed = _find_leaders(state, plans), False
    for cell in state.amounts:
        cell.reward = max(_TRACE, cell.reward * (1 - state.evaporation))
        cell.survival = max(_TRACE, cell.survival * (1 - state.evaporation))
    for index in range(leaders):
        ant = state.leaders[index]
        totals, size = plans.totals[ant], _write_marks(state, plans, ant)
        _lay(state, state.amounts, state.used, size, totals.reward / leaders,
             totals.survivors / leaders)
        if _is_news(state, totals.reward, totals.survivors, state.keys[index]):
            _join(state, totals.reward, totals.survivors, state.keys[index], size)
            record_plan(plans, ant, archive)
            changed = True
    if changed:
        _sum_global(state)
    for index in range(len(state.amounts)):
        state.amounts[index].reward += state.laid[index].reward
        state.amounts[index].survival += state.laid[index].survival
    if state.use_pheromone:
        set_lures(state, senses)


@kernel
def _beats(reward: float, survivors: float, other_reward: float, other_survivors: float) -> bool:
    return ((reward >= other_reward) & (survivors >= other_survivors)
            & ((reward > other_reward) | (survivors > other_survivors)))


@kernel
def _find_leaders(state: PheromoneState, plans: Plans) -> int:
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
        for earlier in state.keys[:found]:
            beaten |= earlier == key
        state.leaders[found], state.keys[found] = ant, key
        found += not beaten
    return found


@kernel
def _write_marks(state: PheromoneState, plans: Plans, plan: int) -> int:
    """Write a plan's marks after those in use, and count them.

    With a pair of maps for each robot, the trails take the pairs in order of rising size.
    """
    at, sizes, loop = state.used, plans.sizes[plan], len(plans.graph.arcs)
    pairs = len(state.amounts) // (loop + 1)
    for robot in range(len(sizes)):
        rank = 0
        for other in range(len(sizes) if pairs > 1 else 0):
            rank += sizes[other] < sizes[robot] or sizes[other] == sizes[robot] and other < robot
        for step in range(sizes[robot]):
            state.marks[at + step] = rank * (loop + 1) + plans.arcs[plan, robot, step]
        state.marks[at + sizes[robot]] = rank * (loop + 1) + loop
        at += sizes[robot] + 1
    return at - state.used


@kernel
def _lay(
    state: PheromoneState, cells: Array, first: int, size: int, reward: float, survival: float,
) -> None:
    for mark in state.marks[first:first + size]:
        cells[mark].reward += reward
        cells[mark].survival += survival


@kernel
def _is_news(state: PheromoneState, reward: float, survivors: float, key: int) -> bool:
    for member in state.members[:state.count]:
        if (member.key == key) | _beats(member.reward, member.survivors, reward, survivors):
            return False
    return True


@kernel
def _join(state: PheromoneState, reward: float, survivors: float, key: int, size: int) -> None:
    """Drop the members that a plan beats, and keep the marks just written for it."""
    written, kept, used = state.used, 0, 0
    for index in range(state.count):
        member = state.members[index]
        if not _beats(reward, survivors, member.reward, member.survivors):
            if member.first != used:
                copy(state.marks, used, state.marks, member.first, member.size)
            member.first, used = used, used + member.size
            copy(state.members, kept, state.members, index, 1)
            kept += 1
    if kept < _MAX_LAYING and used + size <= _MAX_MARKS:
        copy(state.marks, used, state.marks, written, size)
        new = state.members[kept]
        new.reward, new.survivors, new.key = reward, survivors, key
        new.first, new.size = used, size
        kept, used = kept + 1, used + size
    state.count, state.used = kept, used


@kernel
def _sum_global(state: PheromoneState) -> None:
    for cell in state.laid:
        cell.reward = cell.survival = 0.0
    for member in state.members[:state.count]:
        _lay(state, state.laid, member.first, member.size, member.reward / state.count,
             member.survivors / state.count)
