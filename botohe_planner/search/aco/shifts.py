"""Anneals a whole team's shift, by very many small edits to a `Rota`.

An ordinary move costs as much as its tours are long, and a shift's tours are long and tightly
packed. Each run starts from the boldest plan, and lasts longer than the one before. Risk and dose
are ignored, but the best rota is built and judged like the result of any move.
"""
import math

import numpy as np

from ..core.archive import Archive, clear, new_archive
from ..core.graph import Graph, NONE, RECHARGE, RELOAD
from ..core.intrinsics import copy
from ..core.jit import kernel
from ..core.random import below, happens, log_uniform, uniform
from ..core.structs import Array, sparse_zeros, Struct
from .realize import realize
from .refill import trim
from .rota import add_visit, end_edit, new_rota, recompute, Rota, schedule, VISIT, Ways
from .rota_edits import recreate, ruin, tidy_refills, uncross
from .settle import offer, trade_rows
from .stretch import ESTIMATE_SLACK
from .survey import load, take_turns
from .team import deposit, spare_row
from .tour import assign, has_room, insert, remove, Tour
from .workspace import appraise, begin_move, open_tour, Workspace

# The shortest run makes so many edits for each target.
_FIRST_EDITS = 5

# How often a robot's trail is built, with a stop less each time, before it is given up.
_ATTEMPTS = 4


class Shift(Struct):
    """One annealing run, which goes on over many iterations."""

    rota: Rota
    finds: Archive
    best: Array        # The visits of the run's best rota,
    best_sizes: Array  # and their numbers
    best_worth: float
    best_effort: float
    is_news: int       # The best rota is better than the plan that the run began with
    edits: int         # How many the whole run makes
    edits_left: int
    score: float       # Of the rota that the run stands on
    heat: float        # The first temperature
    price: float       # Of a unit of effort
    rate: float        # The worth that a robot collects in a second


def new_shift(graph: Graph, ways: Ways, *, head_start: float) -> Shift:
    """Make a run, of which the first is ``head_start`` times as long as the shortest."""
    rota = new_rota(graph, ways)
    return Shift(rota=rota, finds=new_archive(graph, 1, 0),
                 best=sparse_zeros(rota.visits.shape, VISIT),
                 best_sizes=np.zeros(len(graph.robots), np.int64),
                 edits=int(head_start * _FIRST_EDITS * graph.targets))


@kernel
def run_shift(space: Workspace, state: Shift, budget: int) -> None:
    """Go on annealing for so much work, or to the end of the run."""
    space.work = 0
    clear(state.finds)
    if not state.rota.ways.is_filled:
        return
    if state.edits_left == 0:
        _begin(space, state)
    while space.work < budget and state.edits_left:
        _edit(space, state)
    if state.is_news:
        state.is_news = False
        _hand_in(space, state)


@kernel
def _begin(space: Workspace, state: Shift) -> None:
    graph, team, rota, tuning = space.graph, space.team, state.rota, space.tuning
    archive = space.archive if space.archive.count else space.home
    load(team, archive, archive.count - 1)
    for holder in rota.holders:
        holder.robot = NONE
    for robot in range(len(graph.robots)):
        row = team.row_of[robot]
        _take_row(rota, robot, team.stops[row, :team.rows[row].stops])
    schedule(rota)
    state.edits = state.edits_left = min(
        int(tuning.shift_growth * state.edits), int(tuning.longest_shift * graph.targets))
    worth, busy, has_all = max(team.reward + tuning.required_worth, tuning.unit), 1.0, True
    for track in rota.tracks:
        busy += track.busy
    for target in range(graph.targets):
        has_all &= rota.holders[target].robot != NONE or rota.worths[target] == 0
    state.rate, state.price = worth / busy, tuning.shift_price * worth / max(rota.effort, 1.0)
    state.heat = (tuning.unit * log_uniform(space.random, 0.5, 2.0)
                  * (tuning.shift_hot_with_all if has_all else tuning.shift_hot))
    state.score, state.best_worth, state.best_effort = -math.inf, -math.inf, math.inf
    if rota.is_valid:
        state.score = rota.worth - state.price * rota.effort
        state.best_worth, state.best_effort = rota.worth, rota.effort


@kernel
def _take_row(rota: Rota, robot: int, stops: Array) -> None:
    """Give a robot the visits of a trail, but for the targets that an earlier robot has."""
    track, visits, end = rota.tracks[robot], rota.visits[robot], stops[-1].node
    visits[0].node, visits[1].node = stops[0].node, rota.graph.places if end == NONE else end
    track.size, track.kept_size, visits[0].refills, visits[1].refills = 2, NONE, 0, 0
    for stop in stops:
        before = visits[track.size - 2]
        if stop.refill and before.refills and before.node == stop.node:
            before.refills |= stop.refill
        elif stop.refill or (stop.collects and rota.holders[stop.node].robot == NONE):
            add_visit(rota, robot, track.size - 1, stop.node, stop.refill)
    recompute(rota, robot)


@kernel
def _edit(space: Workspace, state: Shift) -> None:
    """Ruin and recreate round one target, and keep that by the Metropolis rule."""
    rota, tuning, random = state.rota, space.tuning, space.random
    heat = state.heat * tuning.shift_cooling ** (1 - state.edits_left / state.edits)
    state.edits_left -= 1
    begin_move(space)
    centre = below(random, space.graph.targets)
    if happens(random, tuning.shift_uncrossing):
        uncross(space, rota, centre)
    ruin(space, rota, centre)
    tidy_refills(space, rota, tuning.shift_merging)
    if rota.is_valid:
        recreate(space, rota, state.rate)
        tidy_refills(space, rota, 1.0)
    score = rota.worth - state.price * rota.effort
    is_kept = rota.is_valid and score > state.score + heat * math.log(1 - uniform(random))
    gain = rota.worth - state.best_worth
    if rota.is_valid and (gain > 1e-9 * rota.worth or (
            gain > -1e-9 * rota.worth and rota.effort < state.best_effort * (1 - 1e-9))):
        state.best_worth, state.best_effort, state.is_news = rota.worth, rota.effort, True
        for robot in range(len(rota.tracks)):
            state.best_sizes[robot] = rota.tracks[robot].size
            copy(state.best[robot], 0, rota.visits[robot], 0, rota.tracks[robot].size)
    if is_kept:
        state.score = score
    end_edit(rota, not is_kept)


@kernel
def _hand_in(space: Workspace, state: Shift) -> None:
    """Build the trails of the best rota, and offer the plan."""
    team = space.team
    load(team, space.home, 0)
    for robot in range(len(space.graph.robots)):
        team.booked[robot] = 0
    space.price = space.effort_price = 0.0
    for robot in range(len(space.graph.robots)):
        begin_move(space)
        tour = open_tour(space, robot)
        assign(tour, robot, state.rota.ways.layer_of[robot])
        remove(tour, 1, tour.size - 2)
        for visit in state.best[robot, 1:state.best_sizes[robot] - 1]:
            for refill in (0, RELOAD, RECHARGE):
                if (visit.refills & refill or visit.refills == refill) and has_room(tour, 1):
                    insert(tour, tour.size - 1, visit.node, 0.0, refill != 0)
                    tour.stops[tour.size - 2].refill = refill
        for _ in range(_ATTEMPTS):
            appraise(space)
            trim(space, tour, NONE)
            if realize(space, tour, spare_row(team, 0)):
                trade_rows(space)
                break
            _drop_a_stop(space, tour, spare_row(team, 0))
        deposit(team, team.row_of[robot], robot)
    if take_turns(team):
        offer(space, state.finds)


@kernel
def _drop_a_stop(space: Workspace, tour: Tour, row: int) -> None:
    """Take a target out of the first sortie that going round used arcs has made longer."""
    real, first = space.team.stops[row], 1
    for index in range(1, min(tour.size, space.team.rows[row].stops)):
        stop = tour.stops[index]
        if real[index].node != stop.node or real[index].seconds > stop.seconds * ESTIMATE_SLACK:
            first = index
            break
    for index in (first, first - 1):
        if tour.stops[index].collects:
            remove(tour, index, 1)
            return
