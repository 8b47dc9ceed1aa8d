"""Turns the plans of an archive back into the model's."""
from collections.abc import Callable, Sequence
import dataclasses
import math
from typing import Any

import numpy as np

from ...model import Plan, Trail
from .archive import Archive, rank_out
from .encoding import Encoding
from .graph import (
    action_of,
    Cost,
    crossing,
    Graph,
    has_hazards,
    is_timed,
    passing,
    plus,
    refill_seconds,
    staying,
    working,
)
from .hazards import spared_along
from .jit import entry
from .store import TrailStore
from .structs import Array

#: For the number of a plan in the archive: by robot, the fields of its `Trail` that waits change.
Timetable = Callable[[int], Sequence[dict[str, Any]]]


def decode_plans(
    encoding: Encoding, archive: Archive, max_plans: int, timetable: Timetable | None = None,
) -> tuple[Plan, ...]:
    """Return the ``max_plans`` plans that keep most area, with both ends; or with 0, all."""
    graph, store, mission = encoding.graph, archive.store, encoding.mission
    chosen = np.arange(archive.count)
    if 0 < max_plans < len(chosen):
        rank_out(archive, max_plans)
        chosen = chosen[archive.links['area'][:len(chosen)] >= 0][:max_plans]
    points = archive.points[chosen]
    stored = archive.members[points['slot']]
    order = _canonical_order(graph, store, stored)
    teams, survivals = _decode_trails(encoding, store, np.take_along_axis(stored, order, axis=1))
    if timetable is not None:
        for number, (plan, members) in enumerate(zip(chosen.tolist(), order.tolist())):
            changes = timetable(plan)
            for robot, member in enumerate(members):
                if changes[member]:
                    trail = dataclasses.replace(teams[number, robot], **changes[member])
                    teams[number, robot], survivals[number, robot] = trail, trail.survival
    kept = survivors = points['survivors'] * (mission.total_value / len(mission.robots))
    if graph.robots['dose_price'].any():
        kept = survivors = (survivals * [robot.value for robot in mission.robots]).sum(axis=1)
    if mission.has_values:
        survivors = survivals.sum(axis=1)
    return tuple(
        Plan(mission, tuple(team), reward, alive, value, encoding.dose_cost)
        for team, reward, alive, value in zip(
            teams.tolist(), points['reward'].tolist(), survivors.tolist(), kept.tolist()))


def _decode_trails(encoding: Encoding, store: TrailStore, members: Array) -> tuple[Array, Array]:
    """Return each `Trail` as it is without waits, and its survival, by [plan, robot]."""
    graph, mission = encoding.graph, encoding.mission
    robots = len(mission.robots)
    pairs, places = np.unique(members.astype(np.int64) * robots + np.arange(robots),
                              return_inverse=True)
    numbers, owners = np.divmod(pairs, robots)
    totals = np.empty((len(pairs), 3))
    hazards = len(graph.hazards.each)
    _trail_totals(graph, store, numbers, owners, totals, np.empty(hazards), np.empty(1 << hazards))

    heads = encoding.ids[graph.arcs['head']]
    starts = [mission.start_of(robot) for robot in mission.robots]
    bounds = graph.first_work, graph.first_reload, graph.first_recharge
    trails = np.empty(len(pairs), object)
    last = None
    for index, ((_, first, size), owner, (survival, seconds, dose)) in enumerate(
            zip(store.trails[numbers].tolist(), owners.tolist(), totals.tolist())):
        if last != (first, size, starts[owner]):  # Robots with one trail share its tuple of nodes.
            last = first, size, starts[owner]
            arcs = store.arcs[first:first + size]
            if mission.is_timed:
                arcs, (work, reloads, recharges) = _without_actions(arcs, bounds)
            nodes = (starts[owner], *heads.take(arcs).tolist())
        trails[index] = Trail(
            mission.robots[owner].name, nodes, survival,
            *((work, seconds, dose, (), reloads, recharges) if mission.is_timed else ()))
    places = places.reshape(members.shape)
    return trails[places], totals[places, 0]


def _without_actions(
    arcs: Array, bounds: tuple[int, int, int],
) -> tuple[Array, list[tuple[int, ...]]]:
    """Split a timed trail into the arcs that it drives, and the indices of each kind of action."""
    first_work, first_reload, first_recharge = bounds
    is_action = arcs >= first_work
    positions = is_action.nonzero()[0]
    indices: list[list[int]] = [[], [], []]
    for before, (at, arc) in enumerate(zip(positions.tolist(), arcs[positions].tolist())):
        indices[(arc >= first_reload) + (arc >= first_recharge)].append(at - before)
    return arcs[~is_action], list(map(tuple, indices))


def _canonical_order(graph: Graph, store: TrailStore, members: Array) -> Array:
    """Return by [plan, robot] whose trail a robot gets.

    Robots of one kind get their trails longest first, so that one plan has one id.
    """
    kinds, order = graph.robots['kind'], np.empty(members.shape, np.int64)
    for kind in set(kinds.tolist()):
        robots = np.flatnonzero(kinds == kind)
        alike = store.trails[members[:, robots]]
        order[:, robots] = robots[np.lexsort((alike['key'], -alike['size']))]
    return order


@entry
def _trail_totals(
    graph: Graph, store: TrailStore, numbers: Array, owners: Array, totals: Array,
    by_hazard: Array, by_draw: Array,
) -> None:
    """Write each trail's survival, and if it is timed its time and dose. The rest is scratch."""
    for index in range(len(numbers)):
        trail, who = store.trails[numbers[index]], graph.robots[owners[index]]
        alive, whole = 1.0, Cost(0.0, 0.0, who.start_time, who.start_dose)
        arcs = store.arcs[trail.first:trail.first + trail.size]
        if has_hazards(graph):
            alive = spared_along(graph.hazards, arcs, by_hazard, by_draw)
        for arc in arcs:
            if not is_timed(graph):
                alive *= crossing(graph, arc, who.factor)
            elif arc < graph.first_work:
                whole = plus(whole, passing(graph, arc, who.pace, who.flies))
            elif arc < graph.first_reload:
                whole = plus(whole, working(graph, arc - graph.first_work, whole.seconds))
            else:
                seconds = refill_seconds(who, action_of(graph, arc))
                whole = plus(whole, staying(graph.sites[graph.arcs[arc].head], seconds))
        totals[index, 0] = alive * math.exp(-who.factor * whole.risk)
        totals[index, 1], totals[index, 2] = whole.seconds, whole.dose
