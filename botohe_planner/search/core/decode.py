"""Turns the plans of an archive back into the model's."""
import numpy as np

from ...model import Plan, Trail
from .archive import Archive, rank_out
from .graph import crossing, Encoding, Graph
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
    survivals = np.empty(len(pairs))
    _trail_survivals(graph, store, numbers, owners, survivals)

    heads = encoding.ids[graph.arcs['head']]
    starts = [mission.start_of(robot) for robot in mission.robots]
    trails = np.empty(len(pairs), object)
    last = None
    for index, ((_, first, size), owner, survival) in enumerate(
            zip(store.trails[numbers].tolist(), owners.tolist(), survivals.tolist())):
        if last != (first, size, starts[owner]):
            last = first, size, starts[owner]
            nodes = (starts[owner], *heads.take(store.arcs[first:first + size]).tolist())
        trails[index] = Trail(mission.robots[owner].name, nodes, survival)
    return tuple(
        Plan(mission, tuple(team), reward, survivors) for team, reward, survivors in zip(
            trails[places.reshape(members.shape)].tolist(), points['reward'].tolist(),
            points['survivors'].tolist()))


def _in_canonical_order(graph: Graph, store: TrailStore, members: Array) -> Array:
    """Give robots of one kind their trails longest first, so that one plan has one id."""
    kinds = graph.robots['kind']
    for kind in set(kinds.tolist()):
        alike = members[:, kinds == kind]
        order = np.lexsort((store.trails['key'][alike], -store.trails['size'][alike]))
        members[:, kinds == kind] = np.take_along_axis(alike, order, axis=1)
    return members


@entry
def _trail_survivals(
    graph: Graph, store: TrailStore, numbers: Array, owners: Array, survivals: Array,
) -> None:
    for index in range(len(numbers)):
        trail, alive = store.trails[numbers[index]], 1.0
        for arc in store.arcs[trail.first:trail.first + trail.size]:
            alive *= crossing(graph, arc, graph.robots[owners[index]].factor)
        survivals[index] = alive
