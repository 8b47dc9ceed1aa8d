"""A whole team's shift as bare sequences of visits, with what each charge and load has to spare.

Only time, range and load count here, so an edit takes a fraction of the time that a `Tour` needs.
"""
import math

import numpy as np

from ..core.graph import Graph, NONE, RECHARGE, RELOAD
from ..core.intrinsics import copy
from ..core.jit import inlined, kernel
from ..core.structs import Array, record, sparse_zeros, Struct
from .links import FAR, Links
from .team import max_stops

#: A start, an end, work at a target, or one or both ``refills``; with the leg that leads there.
VISIT = record(
    node=np.int32, refills=np.int32,
    last=np.int32,    # The visit that ends the leg's sortie
    charge=np.int32,  # The numbers of the charge and of the load that the leg is part of
    load=np.int32,
    is_new=np.bool_,  # The edit in hand has changed a leg beside it
    seconds=np.float64, length=np.float64,
    # What is gone of the charge and the load when the leg begins
    used_seconds=np.float64, used_length=np.float64, used_load=np.float64)

# It ends at a charger, but for a robot's last. Its slack is by how much it may grow before any
# robot is late, if the turns at the chargers keep their order.
_CHARGE = record(seconds=np.float64, length=np.float64, slack=np.float64, node=np.int64)

_TRACK = record(
    size=np.int64, charges=np.int64, kept_size=np.int64,  # NONE unless the edit has changed it
    keeps_budgets=np.bool_, worth=np.float64, busy=np.float64,
    weight=np.float64,  # The effort of one more second
    clock=np.float64, cursor=np.int64)  # Scratch for `schedule`

# A recharge, in the order of arrival; `ahead` is the one whose place it takes at the charger.
_TURN = record(robot=np.int64, node=np.int64, ahead=np.int64, ready=np.float64, ends=np.float64,
               latest=np.float64)

_HOLDER = record(robot=np.int32, index=np.int32)

#: How many of its nearest targets are listed for each.
ADJACENT = 48


class Ways(Struct):
    """The quickest paths between places. The place after the last is anywhere, as an end."""

    table_of: Array  # By robot,
    layer_of: Array  # as is the layer that they are from
    to: Array        # [table, goal, source]: seconds
    away: Array      # [table, source, goal]: seconds
    lengths: Array   # [table, goal, source]
    adjacent: Array  # [target, rank]
    is_filled: int


class Rota(Struct):
    """``visits[robot, :size]`` begin with the robot's start, and finish with its end."""

    graph: Graph
    ways: Ways
    tracks: Array   # By robot
    visits: Array
    kept: Array     # The visits from before the edit in hand
    charges: Array  # [robot, number]
    loads: Array    # [robot, number]
    turns: Array
    holders: Array  # By target: where it is visited, or the robot NONE
    worths: Array   # By target
    worth: float    # The totals, as of the last `schedule`
    effort: float
    is_valid: int


def tables_of(graph: Graph, links: Links) -> Array:
    """Number the robots so that those with the same paths and times share a number."""
    alike = np.column_stack((links.layers_of, graph.robots['pace']))
    return np.unique(alike, axis=0, return_inverse=True)[1].ravel().astype(np.int64)


def new_ways(graph: Graph, links: Links, *, is_used: bool) -> Ways:
    """Make room for the ways. `fill_ways` must follow."""
    table_of, targets = tables_of(graph, links), graph.targets * is_used
    shape = (table_of.max() + 1) * is_used, graph.places + 1, graph.places + 1
    return Ways(table_of=table_of, layer_of=np.zeros_like(table_of),
                to=np.zeros(shape, np.float32), away=np.zeros(shape, np.float32),
                lengths=np.zeros(shape, np.float32),
                adjacent=np.zeros((targets, min(targets, ADJACENT)), np.int32))


def fill_ways(ways: Ways, graph: Graph, links: Links) -> None:
    """Copy each robot's quickest layer from the links, once every place has its row."""
    places, rows = graph.places, links.row_of[:graph.places]
    for table, robot in enumerate(np.unique(ways.table_of, return_index=True)[1]):
        layer = min(set(links.layers_of[robot].tolist()),
                    key=lambda each: links.row_timings[each, :, :places]['seconds'].sum())
        ways.layer_of[ways.table_of == table] = layer
        timings = links.row_timings[layer, rows, :places]
        slowness = graph.robots[robot]['pace'] / links.layers[layer]['pace']
        ways.to[table, :places, :places] = np.where(
            links.rows[layer, rows, :places]['risk'] < FAR / 2, timings['seconds'] * slowness, FAR)
        ways.away[table] = ways.to[table].T
        ways.lengths[table, :places, :places] = timings['length']
    both_ways = (ways.to + ways.away).min(axis=0)[:graph.targets, :graph.targets]
    ways.adjacent[:] = np.argsort(both_ways, axis=1, kind='stable')[:, :ADJACENT]
    ways.is_filled = True


def new_rota(graph: Graph, ways: Ways) -> Rota:
    """Make a rota without visits."""
    robots, stops = len(graph.robots), max_stops(graph) if len(ways.to) else 0
    carried = np.isin(np.arange(graph.targets), graph.carried)
    worths = graph.reward[:graph.targets] * ~carried
    return Rota(
        graph=graph, ways=ways, tracks=np.zeros(robots, _TRACK),
        visits=sparse_zeros((robots, stops), VISIT), kept=sparse_zeros((robots, stops), VISIT),
        charges=sparse_zeros((robots, stops), _CHARGE),
        loads=sparse_zeros((robots, stops), np.float64), turns=sparse_zeros(robots * stops, _TURN),
        holders=np.zeros(graph.targets, _HOLDER),
        worths=worths + graph.required[:graph.targets] * (graph.total_reward + 1))


@inlined
def reach_of(rota: Rota, robot: int) -> float:
    """Return the metres that a charge lasts, whether the robot can recharge or not."""
    who = rota.graph.robots[robot]
    return float(min(who.range, who.max_length + who.used_range))


@kernel
def recompute(rota: Rota, robot: int) -> None:
    """Bring a robot's legs, charges and loads up to date after edits. `schedule` must follow."""
    who, track, visits = rota.graph.robots[robot], rota.tracks[robot], rota.visits[robot]
    table, reach = rota.ways.table_of[robot], reach_of(rota, robot)
    seconds, length, load = who.used_endurance, who.used_range, who.used_capacity
    charges, loads, first, busy, worth, keeps_budgets = 0, 0, 1, -seconds, 0.0, True
    for index in range(1, track.size):
        visit, source, is_end = visits[index], visits[index - 1].node, index == track.size - 1
        visit.used_seconds, visit.used_length, visit.used_load = seconds, length, load
        visit.seconds = rota.ways.to[table, visit.node, source]
        visit.length = rota.ways.lengths[table, visit.node, source]
        visit.charge, visit.load = charges, loads
        seconds, length = seconds + visit.seconds, length + visit.length
        if not (visit.refills or is_end):
            site, holder = rota.graph.sites[visit.node], rota.holders[visit.node]
            seconds, load = seconds + site.dwell, load + site.demand
            holder.robot, holder.index, worth = robot, index, worth + rota.worths[visit.node]
            continue
        visits[first].last, first = index, index + 1
        if visit.refills & RELOAD or is_end:
            keeps_budgets &= load <= who.capacity
            rota.loads[robot, loads], loads, load = load, loads + 1, 0.0
            seconds += 0.0 if is_end else who.reload_time
        if visit.refills & RECHARGE or is_end:
            keeps_budgets &= seconds <= who.endurance and length <= reach and seconds < FAR / 2
            charge = rota.charges[robot, charges]
            charge.seconds, charge.length, charge.node = seconds, length, visit.node
            charges, busy, seconds, length = charges + 1, busy + seconds, 0.0, 0.0
    track.charges, track.keeps_budgets, track.worth = charges, keeps_budgets, worth
    track.busy = busy + (charges - 1) * who.recharge_time


@kernel
def schedule(rota: Rota) -> None:
    """Work out the totals, and the slack of every charge, with the queues at the chargers."""
    graph, tracks = rota.graph, rota.tracks
    turns = _queue(rota) if graph.has_queues else 0
    rota.worth, rota.effort, rota.is_valid = 0.0, 0.0, True
    for robot in range(len(tracks)):
        who, track = graph.robots[robot], tracks[robot]
        seconds = track.clock - who.start_time if graph.has_queues else track.busy
        slack = who.max_time - who.start_time - seconds
        for charge in rota.charges[robot, :track.charges]:
            charge.slack = slack
        rota.worth += track.worth
        rota.effort += who.per_second * track.busy + who.haste * seconds * seconds
        rota.is_valid &= track.keeps_budgets and slack >= 0
        track.weight, track.clock = who.per_second + 2 * who.haste * seconds, who.max_time
    for number in range(turns - 1, -1, -1):  # A clock is now the latest end of the next charge.
        turn = rota.turns[number]
        track, charges = tracks[turn.robot], rota.charges[turn.robot]
        ends = min(turn.latest, track.clock - charges[track.cursor].seconds)
        track.clock, track.cursor = ends - graph.robots[turn.robot].recharge_time, track.cursor - 1
        charges[track.cursor].slack = track.clock - turn.ready
        if turn.ahead != NONE:
            rota.turns[turn.ahead].latest = track.clock


@kernel
def _queue(rota: Rota) -> int:
    """List the recharges as the robots come, and return their number. Clocks end at the ends."""
    graph, tracks, turns = rota.graph, rota.tracks, 0
    for robot in range(len(tracks)):
        who, tracks[robot].cursor = graph.robots[robot], 0
        tracks[robot].clock = who.start_time - who.used_endurance + rota.charges[robot, 0].seconds
    while True:
        first, ready = NONE, math.inf
        for robot in range(len(tracks)):
            if tracks[robot].cursor < tracks[robot].charges - 1 and tracks[robot].clock < ready:
                first, ready = robot, tracks[robot].clock
        if first == NONE:
            return turns
        track, turn = tracks[first], rota.turns[turns]
        turn.robot, turn.node = first, rota.charges[first, track.cursor].node
        turn.ready, turn.latest, turn.ahead = ready, math.inf, NONE
        room, earlier = graph.sites[turn.node].room, turns - 1
        while room > 0 and earlier >= 0:
            room -= rota.turns[earlier].node == turn.node
            if room == 0:
                turn.ahead, ready = earlier, max(ready, rota.turns[earlier].ends)
            earlier -= 1
        turn.ends, turns = ready + graph.robots[first].recharge_time, turns + 1
        track.cursor += 1
        track.clock = turn.ends + rota.charges[first, track.cursor].seconds


@kernel
def touch(rota: Rota, robot: int) -> None:
    """Keep a robot's visits, before the edit in hand first changes them."""
    track = rota.tracks[robot]
    if track.kept_size == NONE:
        track.kept_size = track.size
        for visit in rota.visits[robot, :track.size]:
            visit.is_new = False
        copy(rota.kept[robot], 0, rota.visits[robot], 0, track.size)


@kernel
def end_edit(rota: Rota, undo: bool) -> None:
    """Keep the edit in hand, or undo it."""
    for robot in range(len(rota.tracks)):
        track = rota.tracks[robot]
        if undo and track.kept_size != NONE:
            for visit in rota.visits[robot, 1:track.size - 1]:
                if not visit.refills:
                    rota.holders[visit.node].robot = NONE
    for robot in range(len(rota.tracks)):
        track = rota.tracks[robot]
        if undo and track.kept_size != NONE:
            track.size = track.kept_size
            copy(rota.visits[robot], 0, rota.kept[robot], 0, track.size)
            recompute(rota, robot)
        track.kept_size = NONE


@kernel
def add_visit(rota: Rota, robot: int, index: int, node: int, refills: int) -> None:
    """Put a visit in before another."""
    visits, track = rota.visits[robot], rota.tracks[robot]
    copy(visits, index + 1, visits, index, track.size - index)
    track.size += 1
    visits[index].node, visits[index].refills = node, refills
    visits[index - 1].is_new = visits[index].is_new = visits[index + 1].is_new = True


@kernel
def drop_visit(rota: Rota, robot: int, index: int) -> None:
    """Take a visit out."""
    visits, track = rota.visits[robot], rota.tracks[robot]
    if not visits[index].refills:
        rota.holders[visits[index].node].robot = NONE
    track.size -= 1
    copy(visits, index, visits, index + 1, track.size - index)
    visits[index - 1].is_new = visits[index].is_new = True
