"""The best paths between stops.

A *layer* is one way of choosing paths: the arcs that some robots can pass, at a cost of
risk + blend · length. In each layer, every place has lists of its nearest targets. As many places
as memory allows have a *row* for the best paths to them. At first it only has those from the
nodes near by. While the search runs, one row after another is filled in, and its place becomes a
*hub*. Where no path is known, one heads for the hub that is nearest to the goal.
"""
import numpy as np

from ..core.graph import Graph, NONE
from ..core.jit import inlined, kernel
from ..core.structs import Array, record, Struct

#: The risk and the length of a path that does not exist.
FAR = 1e30

NEIGHBOURS = 24

LAYER = record(access=np.int64, blend=np.float64)
#: In a list, ``via`` is the node at the other end. In a row it is the path's first arc plus 1, so
#: that the zeros that a row starts with mean a path that is not known.
PATH = record(risk=np.float32, length=np.float32, via=np.int32)
HUB = record(row=np.int32, exact=np.bool_, cost=np.float32)

_ROW_BYTES = 256 * 2**20
_MAX_LAYERS = 12

# Multiples of the map's mean risk per metre: the safest path, a compromise and the shortest.
_BLENDS = (1e-9, 1.0, 1e5)


class Links(Struct):
    """What is known of the best paths. Only `pathfinding` writes to it."""

    layers: Array       # LAYER
    layers_of: Array    # [robot, choice]: the layers that a robot chooses among
    inward: Array       # [layer, place, rank] PATH: the nearest targets that lead to a place
    outward: Array      # [layer, place, rank] PATH: the nearest that it leads to
    hubs: Array         # Places, in the order that they get their rows
    row_of: Array       # By node, or NONE
    rows: Array         # [layer, hub, node] PATH
    nearest_hub: Array  # [layer, node] HUB


def new_links(graph: Graph) -> Links:
    """Choose the layers and the hubs. No path is known yet."""
    layers, layers_of = _layers(graph)
    ends = np.unique(graph.robots['end'])
    ends = ends[ends != NONE]
    others = np.setdiff1d(np.arange(graph.places), ends)
    # Any start of this order is spread over the map.
    others = others[np.argsort(others * 0.6180339887498949 % 1)]
    affordable = _ROW_BYTES // (len(layers) * graph.nodes * PATH.itemsize)
    hubs = np.concatenate((ends, others)).astype(np.int32)[:max(affordable, len(ends), 1)]
    nearest_hub = np.zeros((len(layers), graph.nodes), HUB)
    nearest_hub['cost'] = np.inf
    row_of = np.full(graph.nodes, NONE, np.int32)
    row_of[hubs] = np.arange(len(hubs))
    lists = len(layers), graph.places, NEIGHBOURS
    return Links(
        layers=layers, layers_of=layers_of, inward=np.zeros(lists, PATH),
        outward=np.zeros(lists, PATH), hubs=hubs, row_of=row_of, nearest_hub=nearest_hub,
        rows=np.zeros((len(layers), len(hubs), graph.nodes), PATH))


def _layers(graph: Graph) -> tuple[Array, Array]:
    """Share layers among robots. Past a limit, they use layers that ignore what arcs need."""
    risk, length = graph.arcs['risk'].sum(), graph.arcs['length'].sum()
    scale = risk / length if risk > 0 and length > 0 else 1.0
    masks = [mask.tobytes() for mask in graph.passable]
    numbers: dict[tuple[int, float], int] = {}
    layers_of = np.zeros((len(graph.robots), len(_BLENDS)), np.int32)
    for index, robot in enumerate(graph.robots):
        ranged = robot['max_length'] < np.inf and risk > 0
        for choice, blend in enumerate(_BLENDS):
            layer = masks.index(masks[robot['access']]), scale * (blend if ranged else _BLENDS[0])
            if layer not in numbers and len(numbers) >= _MAX_LAYERS:
                layer = masks.index(masks[-1]), layer[1]
            layers_of[index, choice] = numbers.setdefault(layer, len(numbers))
    return np.array(list(numbers), LAYER), layers_of


@inlined
def link(links: Links, layer: int, source: int, goal: int) -> tuple[float, float]:
    """Return the risk and the length of the best path. The goal NONE is wherever one is."""
    if goal == NONE:
        return 0.0, 0.0
    hub = links.nearest_hub[layer, goal]
    if hub.exact:
        path = links.rows[layer, hub.row, source]
        return np.float64(path.risk), np.float64(path.length)
    return _estimate(links, layer, source, goal)


@kernel
def _estimate(links: Links, layer: int, source: int, goal: int) -> tuple[float, float]:
    if source == goal:
        return 0.0, 0.0
    if links.row_of[goal] != NONE:
        path = links.rows[layer, links.row_of[goal], source]
        if path.via:
            return np.float64(path.risk), np.float64(path.length)
    elif goal < links.inward.shape[1]:
        for path in links.inward[layer, goal]:
            if path.via == source:
                return np.float64(path.risk), np.float64(path.length)
    row = links.rows[layer, links.nearest_hub[layer, goal].row]
    # By way of the hub, as if the way from it to the goal were the way back reversed.
    return (np.float64(row[source].risk + row[goal].risk),
            np.float64(row[source].length + row[goal].length))
