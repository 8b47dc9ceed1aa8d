"""Turns the plans of an archive back into the model's."""
import math

import numpy as np

from ...model import Plan, Trail
from .archive import Archive, rank_out
from .encoding import Encoding
from .graph import Cost, crossing, Graph, is_timed, passing, plus, working
from .jit import entry
from .store import TrailStore
from .structs import Array


def decode_plans(encoding: Encoding, archive: Archive, max_plans: int) -> tuple[Plan, ...]:
    """Return the ``max_plans`` plans that keep most area, with both ends; or with 0, all."""
    graph, store, mission = encoding.graph, archive.store, encoding.mission
    points = archive.points[:archive.count]
    if 0 < max_plans < len(points):
        rank_out(archive, max_plans)
        points = points[archive.links['area'][:len(points)] >= 0][:max_plans]
    members = _in_canonical_order(graph, store, archive.members[points['slot']])
    robots = len(mission.robots)
    pairs, places = np.unique(members.astype(np.int64) * robots + np.arange(robots),
                              return_inverse=True)
    numbers, owners = np.divmod(pairs, robots)
    totals = np.empty((len(pairs), 3))
    _trail_totals(graph, store, numbers, owners, totals)

    heads = encoding.ids[graph.arcs['head']]
    starts = [mission.start_of(robot) for robot in mission.robots]
    trails = np.empty(len(pairs), object)
    last = None
    for index, ((_, first, size), owner, (survival, seconds, dose)) in enumerate(
            zip(store.trails[numbers].tolist(), owners.tolist(), totals.tolist())):
        if last != (first, size, starts[owner]):  # Robots with one trail share its tuple of nodes.
            last = first, size, starts[owner]
            arcs = store.arcs[first:first + size]
            if mission.is_timed:
                arcs, work = _without_work(graph, arcs)
            nodes = (starts[owner], *heads.take(arcs).tolist())
        trails[index] = Trail(mission.robots[owner].name, nodes, survival,
                              *((work, seconds, dose) if mission.is_timed else ()))
    places = places.reshape(members.shape)
    kept = points['survivors'] * (mission.total_value / robots)
    survivors = totals[places, 0].sum(axis=1) if mission.has_values else kept
    return tuple(
        Plan(mission, tuple(team), *figures) for team, *figures in zip(
            trails[places].tolist(), points['reward'].tolist(), survivors.tolist(), kept.tolist()))


def _without_work(graph: Graph, arcs: Array) -> tuple[Array, tuple[int, ...]]:
    """Split a timed trail into the arcs that it drives, and the indices of the nodes worked."""
    is_work = arcs >= graph.first_work
    worked = is_work.nonzero()[0].tolist()
    return arcs[~is_work], tuple(at - before for before, at in enumerate(worked))


def _in_canonical_order(graph: Graph, store: TrailStore, members: Array) -> Array:
    """Give robots of one kind their trails longest first, so that one plan has one id."""
    kinds = graph.robots['kind']
    for kind in set(kinds.tolist()):
        alike = members[:, kinds == kind]
        order = np.lexsort((store.trails['key'][alike], -store.trails['size'][alike]))
        members[:, kinds == kind] = np.take_along_axis(alike, order, axis=1)
    return members


@entry
def _trail_totals(
    graph: Graph, store: TrailStore, numbers: Array, owners: Array, totals: Array,
) -> None:
    """Write each trail's survival, and for a timed mission its time and its dose."""
    for index in range(len(numbers)):
        trail, who = store.trails[numbers[index]], graph.robots[owners[index]]
        alive, whole = 1.0, Cost(0.0, 0.0, who.start_time, who.start_dose)
        for arc in store.arcs[trail.first:trail.first + trail.size]:
            if not is_timed(graph):
                alive *= crossing(graph, arc, who.factor)
            elif arc < graph.first_work:
                whole = plus(whole, passing(graph, arc, who.pace))
            else:
                whole = plus(whole, working(graph, arc - graph.first_work, whole.seconds))
        totals[index, 0] = alive * math.exp(-who.factor * whole.risk)
        totals[index, 1], totals[index, 2] = whole.seconds, whole.dose
