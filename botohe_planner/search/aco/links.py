"""The best paths between stops.

A *layer* is one way of choosing paths: the arcs that some robots can pass, at a cost of
risk + blend · burden. In each layer, every place has lists of its nearest targets. As many places
as memory allows have a *row* for the best paths to them. At first it only has those from the
nodes near by. While the search runs, one row after another is filled in, and its place becomes a
*hub*. Where no path is known, one heads for the hub that is nearest to the goal.

With shared hazards, each layer has a *wary* twin, in which they count as a risk of every path that
crosses them. A tour in any other layer takes the cheaper of the twins' paths at its own `tolls`.
"""
import inspect
from typing import NamedTuple

import numpy as np

from ..core.graph import Graph, NONE
from ..core.hazards import BITS, either_way
from ..core.intrinsics import lowest_bit
from ..core.jit import inlined, kernel
from ..core.structs import Array, Element, record, Struct
from .layers import choose_layers, shortlists

#: The risk and the burden of a path that does not exist.
FAR = 1e30

#: The length of a place's lists.
NEIGHBOURS = 24

#: The ``radio_seconds`` of a path that passes no radio.
NO_RADIO = -1.0

#: In a list, ``via`` is the node at the other end. In a row it is the path's first arc plus 1, so
#: that the zeros that a row starts with mean a path that is not known.
PATH = record(risk=np.float32, burden=np.float32, via=np.int32)
#: What a timed mission needs to know of a path too. The last two are up to its first radio.
TIMING = record(length=np.float32, seconds=np.float32, dose=np.float32, radio_risk=np.float32,
                radio_seconds=np.float32)
#: It is ``exact`` if the row is the goal's own and there are no tolls to add.
HUB = record(row=np.int32, exact=np.bool_, cost=np.float32)

#: The rows of ``tolls``. By hazard, the risk of a path's first crossing and of each one after it;
#: and by crossing, the risk that it adds to a leg, and that it has in a wary layer.
FIRST, AGAIN, LEG, WARY = range(4)

#: A toll that a path pays only if there is no way round.
SHUNNED = 1e3

_ROW_BYTES = 256 * 2**20
_GOLDEN_SECTION = (5**0.5 - 1) / 2


class Timing(NamedTuple):
    """A `TIMING`, by value."""

    length: float
    seconds: float
    dose: float
    radio_risk: float
    radio_seconds: float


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
    inward_timings: Array  # TIMING beside `inward` and `rows`, in a timed mission
    row_timings: Array
    crowd_of: Array     # [inward, node]: its number if it has very many arcs that way, or NONE
    shortlists: Array   # [layer, crowd]: its cheapest arcs, which are all that the lists look at
    crossings: Array    # Beside `rows`, with shared hazards
    tolls: Array        # These and the next are a tour's own
    patience: int       # How many nodes A* may settle to find a better way than the twins'


def new_links(graph: Graph) -> Links:
    """Choose the layers and the hubs. No path is known yet."""
    layers, layers_of = choose_layers(graph)
    has_twins = len(graph.hazards.each) > 0
    layers = np.tile(layers, 1 + has_twins)
    tolls = np.zeros((4, 2 * BITS))
    tolls[WARY, :len(graph.hazards.each)] = graph.hazards.each['risk']
    timed_layers = len(layers) if graph.timed else 0
    ends = np.unique(graph.robots['end'])
    ends = ends[ends != NONE]
    others = np.setdiff1d(np.arange(graph.places), ends)
    # Any start of this order is spread over the map.
    others = others[np.argsort(others * _GOLDEN_SECTION % 1)]
    affordable = _ROW_BYTES // (
        graph.nodes * (len(layers) * PATH.itemsize + timed_layers * TIMING.itemsize))
    hubs = np.concatenate((ends, others)).astype(np.int32)[:max(affordable, len(ends), 1)]
    nearest_hub = np.zeros((len(layers), graph.nodes), HUB)
    nearest_hub['cost'] = np.inf
    row_of = np.full(graph.nodes, NONE, np.int32)
    row_of[hubs] = np.arange(len(hubs))
    lists = len(layers), graph.places, NEIGHBOURS
    crowd_of, cheapest = shortlists(graph, layers)
    return Links(
        crowd_of=crowd_of, shortlists=cheapest,
        layers=layers, layers_of=layers_of, inward=np.zeros(lists, PATH),
        outward=np.zeros(lists, PATH), hubs=hubs, row_of=row_of, nearest_hub=nearest_hub,
        rows=np.zeros((len(layers), len(hubs), graph.nodes), PATH),
        inward_timings=np.zeros((timed_layers, *lists[1:]), TIMING),
        row_timings=np.zeros((timed_layers, len(hubs), graph.nodes), TIMING),
        crossings=np.zeros((has_twins * len(layers), len(hubs), graph.nodes), np.int32),
        tolls=tolls)


def with_own_tolls(links: Links) -> Links:
    """Return links that share all paths with these."""
    shared = {name: getattr(links, name) for name in inspect.get_annotations(Links)}
    return Links(**shared | {'tolls': links.tolls.copy()}) if len(links.crossings) else links


@inlined
def has_tolls(links: Links) -> bool:
    """Tell whether there are shared hazards."""
    return len(links.crossings) > 0


@inlined
def adds_tolls(links: Links, layer: int) -> bool:
    """Tell whether a layer has a wary twin."""
    return has_tolls(links) and 2 * layer < len(links.layers)


@inlined
def twin_of(links: Links, layer: int) -> int:
    """Return the other of two twins."""
    return (layer + len(links.layers) // 2) % len(links.layers)


@kernel
def toll_of(links: Links, kind: int, crossings: int) -> float:
    """Add up one row of the tolls over some crossings."""
    toll = 0.0
    while crossings:
        toll += links.tolls[kind, lowest_bit(crossings)]
        crossings &= crossings - 1
    return toll


@kernel
def _surcharge(links: Links, layer: int, crossings: int) -> float:
    """Return what a tour's tolls add to the risk that a path has in a layer."""
    included = 0.0 if adds_tolls(links, layer) else toll_of(links, WARY, either_way(crossings))
    return toll_of(links, LEG, crossings) - included


@inlined
def exists(risk: float) -> bool:
    """Tell whether a risk is that of real paths, with no `FAR` in it."""
    return risk < FAR / 2


@inlined
def link(links: Links, layer: int, source: int, goal: int) -> tuple[float, float]:
    """Return the risk and the burden of the best path. The goal NONE is wherever one is."""
    if goal == NONE:
        return 0.0, 0.0
    hub = links.nearest_hub[layer, goal]
    if hub.exact:
        path = links.rows[layer, hub.row, source]
        return np.float64(path.risk), np.float64(path.burden)
    return _estimate(links, layer, source, goal)


@inlined
def _in_own_row(links: Links, layer: int, source: int, goal: int) -> bool:
    return links.row_of[goal] != NONE and links.rows[layer, links.row_of[goal], source].via != 0


@inlined
def _rank_in_list(links: Links, layer: int, source: int, goal: int) -> int:
    if links.row_of[goal] == NONE and goal < links.inward.shape[1]:
        for rank in range(NEIGHBOURS):
            if links.inward[layer, goal, rank].via == source:
                return rank
    return NONE


@inlined
def is_known(links: Links, layer: int, source: int, goal: int) -> bool:
    """Tell whether the `link` between two nodes is a path, and not an estimate."""
    return (_in_own_row(links, layer, source, goal)
            or _rank_in_list(links, layer, source, goal) != NONE)


@kernel
def crossings_between(links: Links, layer: int, source: int, goal: int) -> int:
    """Return the crossings of a path, or a guess at them."""
    if _in_own_row(links, layer, source, goal):
        return int(links.crossings[layer, links.row_of[goal], source])
    row = links.crossings[layer, links.nearest_hub[layer, goal].row]
    return int(row[source] ^ row[goal])


@kernel
def cheaper_twin(links: Links, layer: int, source: int, goal: int) -> int:
    """Return a layer or its wary twin, whichever has the better path at the tolls."""
    wary, row = layer + (len(links.layers) >> 1), links.row_of[goal]
    if not _in_own_row(links, layer, source, goal):
        return wary
    if links.crossings[layer, row, source] == 0 or not _in_own_row(links, wary, source, goal):
        return layer
    plain, other = links.rows[layer, row, source], links.rows[wary, row, source]
    detour = other.risk - plain.risk + links.layers[layer].blend * (other.burden - plain.burden)
    saved = (_surcharge(links, layer, links.crossings[layer, row, source])
             - _surcharge(links, wary, links.crossings[wary, row, source]))
    return wary if detour < saved else layer


@kernel
def _estimate(links: Links, layer: int, source: int, goal: int) -> tuple[float, float]:
    if source == goal:
        return 0.0, 0.0
    if not adds_tolls(links, layer):
        return _toll_free(links, layer, source, goal)
    row = links.row_of[goal]
    if _in_own_row(links, layer, source, goal) and links.crossings[layer, row, source] == 0:
        path = links.rows[layer, row, source]
        return np.float64(path.risk), np.float64(path.burden)
    layer = cheaper_twin(links, layer, source, goal)
    risk, burden = _toll_free(links, layer, source, goal)
    toll = _surcharge(links, layer, crossings_between(links, layer, source, goal))
    return max(0.0, risk + toll), burden


@inlined
def _toll_free(links: Links, layer: int, source: int, goal: int) -> tuple[float, float]:
    if _in_own_row(links, layer, source, goal):
        path = links.rows[layer, links.row_of[goal], source]
        return np.float64(path.risk), np.float64(path.burden)
    rank = _rank_in_list(links, layer, source, goal)
    if rank != NONE:
        path = links.inward[layer, goal, rank]
        return np.float64(path.risk), np.float64(path.burden)
    row = links.rows[layer, links.nearest_hub[layer, goal].row]
    # By way of the hub, as if the way from it to the goal were the way back reversed.
    return (np.float64(row[source].risk + row[goal].risk),
            np.float64(row[source].burden + row[goal].burden))


@inlined
def _slowed(path: Element, slowness: float) -> Timing:
    sends = path.radio_seconds != NO_RADIO
    return Timing(np.float64(path.length), path.seconds * slowness, path.dose * slowness,
                  np.float64(path.radio_risk),
                  path.radio_seconds * slowness if sends else NO_RADIO)


@inlined
def timing(
    links: Links, layer: int, source: int, goal: int, slowness: float,
) -> tuple[float, Timing]:
    """Return the risk and the timing of the `link`, for a robot so much slower than its layer."""
    if goal in (NONE, source):
        return 0.0, Timing(0.0, 0.0, 0.0, 0.0, NO_RADIO)
    hub = links.nearest_hub[layer, goal]
    if hub.exact:
        return (np.float64(links.rows[layer, hub.row, source].risk),
                _slowed(links.row_timings[layer, hub.row, source], slowness))
    return _estimate(links, layer, source, goal)[0], _estimate_timing(
        links, layer, source, goal, slowness)


@kernel
def _estimate_timing(links: Links, layer: int, source: int, goal: int, slowness: float) -> Timing:
    if adds_tolls(links, layer):
        layer = cheaper_twin(links, layer, source, goal)
    if _in_own_row(links, layer, source, goal):
        return _slowed(links.row_timings[layer, links.row_of[goal], source], slowness)
    rank = _rank_in_list(links, layer, source, goal)
    if rank != NONE:
        return _slowed(links.inward_timings[layer, goal, rank], slowness)
    row = links.row_timings[layer, links.nearest_hub[layer, goal].row]
    there, back = _slowed(row[source], slowness), _slowed(row[goal], slowness)
    return Timing(there.length + back.length, there.seconds + back.seconds, there.dose + back.dose,
                  there.radio_risk, there.radio_seconds)
