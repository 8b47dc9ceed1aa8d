"""Anneals one robot's long round under its range, by millions of small edits to a `Ring`.

An ordinary move costs as much as its tour is long, which is too much at hundreds of stops. Here
risk is ignored, and a metre has a price that adapts until the round fills the range. Each round
lasts twice as long as the one before. Its result is built and judged like that of any move.
"""
import math

import numpy as np

from ..core.archive import Archive, clear, new_archive
from ..core.graph import Graph, NONE
from ..core.jit import inlined, kernel
from ..core.random import below, bits, log_uniform, uniform
from ..core.structs import Array, Struct
from .links import Links
from .refill import trim
from .ring import distance, is_in, new_ring, reset, Ring, start_of
from .ring_edits import (
    FEWEST_STOPS,
    put_in,
    try_insert,
    try_move,
    try_remove,
    try_replace,
    try_shortcut,
    try_uncross,
)
from .settle import settle
from .survey import load
from .team import is_missing, unclaimed
from .tour import relink, remove, Tour
from .workspace import appraise, begin_move, open_tour, Workspace

# The units of work of one edit that is tried.
_EDIT_WORK = 10

# So many edits are tried in one place, while its lengths are in the cache.
_VISIT = 8

# The share of a run after which the round is held to the range.
_SETTLED = 0.6

# A mean edge never costs more than so many mean rewards, lest worth stop mattering in the heat.
_DEAREST = 5.0

# The shortest run tries twice so many edits for each target.
_FIRST_EDITS = 30

# An edit's kind is drawn from 0 to 15. For a target that is left out, those below the first
# insert it and the rest replace a stop. For two stops, the others bound shortcuts, removals and
# uncrossings, and the rest move a string.
_INSERTS = 10
_SHORTCUTS, _REMOVALS, _UNCROSSINGS = 1, 3, 8

# Quantiles of the exponential distribution. A logarithm would take as long as the edit.
_EXPONENTIAL = -np.log((np.arange(1024) + 0.5) / 1024)


class Round(Struct):
    """One annealing run, which goes on over many iterations."""

    ring: Ring
    finds: Archive
    best: Array    # The targets of the best round within the range, in order
    best_size: int
    best_score: float
    robot: int
    edits: int     # How many the whole run tries
    edits_left: int
    heat: float    # The first temperature, in mean edges
    excess: float  # The share by which it may overrun the range at first
    price: float   # Of a metre
    limit: float


def new_round(graph: Graph, links: Links, *, is_used: bool, head_start: float) -> Round:
    """Make a round, whose first run is ``head_start`` times as long as the shortest."""
    targets = graph.targets if is_used else 0
    return Round(ring=new_ring(links, targets), finds=new_archive(graph, 1, 0),
                 best=np.zeros(targets, np.int32), edits=int(head_start * _FIRST_EDITS * targets))


@kernel
def run_round(space: Workspace, state: Round, budget: int) -> None:
    """Go on annealing for so much work."""
    space.work = 0
    clear(state.finds)
    while space.work < budget and (state.edits_left > 0 or _begin(space, state)):
        _sweep(space, state)
        if state.edits_left <= 0 and state.best_size:
            _hand_in(space, state)


@kernel
def _begin(space: Workspace, state: Round) -> bool:
    """Take a robot's trail from the boldest plan, and tell whether it is one to anneal."""
    graph, ring, tuning = space.graph, state.ring, space.tuning
    robot = state.robot = below(space.random, len(graph.robots))
    who = graph.robots[robot]
    if space.archive.count == 0 or who.max_length == math.inf:
        return False
    tour = _open(space, robot)
    if tour.size < FEWEST_STOPS:
        return False
    reset(ring, space.links.layers_of[robot, -1], who.start, who.end)
    for target in range(graph.targets):
        worth = unclaimed(space.team, target) * graph.collects[who.access, target]
        is_due = is_missing(space.team, target)
        ring.worth[target] = (worth + is_due * graph.total_reward) * (target != who.start)
    last = graph.targets
    for stop in tour.stops[1:tour.size - 1]:
        put_in(ring, stop.node, last, 0, distance(ring, last, stop.node),
               distance(ring, stop.node, graph.targets + 1))
        last = stop.node
    most = int(tuning.longest_round * graph.targets)
    state.edits = state.edits_left = min(2 * state.edits, most)
    state.limit, state.best_size, state.best_score = who.max_length, 0, 0.0
    state.heat = tuning.round_hot * log_uniform(space.random, 1 / tuning.round_spread,
                                                tuning.round_spread)
    state.excess = tuning.round_excess * uniform(space.random)
    if state.price == 0:
        state.price = 0.7 * tuning.unit * ring.size / (ring.length + 1e-30)
    space.work += 200 * graph.targets
    return True


@kernel
def _open(space: Workspace, robot: int) -> Tour:
    load(space.team, space.archive, space.archive.count - 1)
    space.price = space.effort_price = 0.0
    begin_move(space)
    return open_tour(space, robot)


@kernel
def _sweep(space: Workspace, state: Round) -> None:
    """Try a few edits near some targets at one temperature, and then adapt the price."""
    ring, tuning, targets = state.ring, space.tuning, space.graph.targets
    done = 1 - state.edits_left / state.edits
    # Loops are more easily cut off than grown, so the round is first let grow too long.
    limit = state.limit * (1 + state.excess * max(0.0, 1 - done / _SETTLED))
    edge = limit / (ring.size + 1)
    heat = edge * state.heat * (tuning.round_cold / state.heat) ** done
    give, since_noted = edge * tuning.round_give * math.sqrt(ring.size), 0
    for _ in range(targets // _VISIT):
        centre = below(space.random, targets)
        # Beyond the range a metre costs ever more, and short of it ever less.
        metres = 1 / (state.price * max(0.2, 1 + (ring.length - limit) / give))
        for _ in range(_VISIT):
            one, other, near = _draw_pair(space, ring, centre)
            if other == NONE and not is_in(ring, centre):
                break
            if other != NONE:
                _edit(space, ring, one, other, near, heat, metres)
        since_noted += _VISIT
        if (done > _SETTLED and ring.length <= limit and ring.score > state.best_score + 1e-9
                and since_noted > ring.size // 8):
            _note_best(state)
            since_noted = 0
    state.price *= 1 + 0.05 * min(1.0, max(-1.0, (ring.length - limit) / give))
    state.price = min(state.price, _DEAREST * tuning.unit / edge)
    state.edits_left -= targets
    space.work += _EDIT_WORK * targets
    if state.edits_left <= 0 and state.best_size == 0:
        _note_best(state)


@inlined
def _draw_pair(space: Workspace, ring: Ring, one: int) -> tuple[int, int, float]:
    """Draw a target near another. Return the two, one on the round first, and their distance."""
    graph, drawn = space.graph, bits(space.random)
    choice = drawn & 0xFFFF  # A fraction of 16 bits
    if drawn >> 40 & 7:  # Seven times in eight from the list, the nearer the likelier
        rank = choice * choice * space.tuning.round_ranks >> 32
        path = space.links.outward[ring.layer, one, rank]
        other, near = int(path.via), path.burden
    else:  # The map's own arcs also lead to other clusters.
        ways = graph.first_out[one + 1] - graph.first_out[one]
        other = graph.arcs[graph.first_out[one] + (choice * ways >> 16)].head if ways else NONE
        other = other if other < graph.targets else NONE
        near = distance(ring, one, other) if other != NONE else 0.0
    if other == NONE or is_in(ring, one):
        return one, other, near
    return other, one if is_in(ring, other) else NONE, near


@inlined
def _edit(
    space: Workspace, ring: Ring, one: int, other: int, near: float, heat: float, metres: float,
) -> None:
    """Make a random edit, by the Metropolis rule. A unit of worth pays for so many ``metres``."""
    drawn = bits(space.random)  # One draw serves for all, by its bits.
    side, kind, allowed = drawn & 1, drawn >> 1 & 15, heat * _EXPONENTIAL[drawn >> 8 & 1023]
    if not is_in(ring, other):
        if ring.worth[other] > 0 and kind < _INSERTS:
            try_insert(ring, one, other, side, near, allowed + ring.worth[other] * metres)
        elif ring.worth[other] > 0:
            try_replace(ring, one, other, side, near, allowed, metres)
    elif kind < _SHORTCUTS:
        space.work += try_shortcut(ring, one, other, side, near, allowed, metres,
                                   space.tuning.round_loop)
    elif kind < _REMOVALS:
        try_remove(ring, one, allowed - ring.worth[one] * metres)
    elif kind < _UNCROSSINGS:
        space.work += try_uncross(ring, one, other, side, near, allowed)
    else:
        other_side, more = drawn >> 5 & 1, (kind & 3) * (kind >> 2 & 1)  # 5 in 8 move one stop.
        try_move(ring, one, other, side, other_side, more, near, allowed)


@kernel
def _note_best(state: Round) -> None:
    ring, start = state.ring, start_of(state.ring)
    side = 1 if ring.edges[start, 0] < 0 else 0  # Away from the locked edge
    member = start
    for index in range(ring.size):
        member = state.best[index] = ring.beside[member, side]
    state.best_size, state.best_score = ring.size, ring.score


@kernel
def _hand_in(space: Workspace, state: Round) -> None:
    """Give the best round to its robot in the boldest plan."""
    tour = _open(space, state.robot)
    tour.layer = state.ring.layer
    remove(tour, 1, tour.size - 2)
    tour.size = state.best_size + 2
    tour.stops[tour.size - 1] = tour.stops[1]
    for index in range(1, tour.size):
        if index <= state.best_size:
            tour.stops[index].node, tour.stops[index].passes = state.best[index - 1], False
        relink(tour, index)
    appraise(space)
    trim(space, tour, NONE)
    settle(space, state.finds, -math.inf, trust_estimate=False)
