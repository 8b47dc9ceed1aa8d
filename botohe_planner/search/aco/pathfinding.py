"""Dijkstra's algorithm to fill the `Links`, and A* to go round arcs that a trail has used."""
import numpy as np

from ..core.graph import find_arc, Graph, is_timed, NONE, passing
from ..core.hazards import BITS, either_way
from ..core.heap import Heap, new_heap, pop, push
from ..core.intrinsics import copy, fetch_add, lowest_bit
from ..core.jit import entry, inlined, kernel
from ..core.structs import Array, Element, record, Struct
from .links import (
    adds_tolls,
    AGAIN,
    cheaper_twin,
    crossings_between,
    exists,
    FAR,
    FIRST,
    has_tolls,
    Links,
    NEIGHBOURS,
    NO_RADIO,
    TIMING,
)

_LABEL = record(cost=np.float64, risk=np.float64, burden=np.float64, arc=np.int32, stamp=np.int32)

# A row starts with the paths from as far as this many targets.
_NEAR_BY = 2 * NEIGHBOURS


class Pathfinder(Struct):
    """One thread's scratch. A label is open at the current stamp, and closed at one more."""

    graph: Graph
    links: Links
    heap: Heap
    labels: Array
    timings: Array  # TIMING by node, of the settled labels of an inward search in a timed mission
    taken: Array    # By arc: equal to trail_stamp where the trail being built has used it
    tolls: Array    # [FIRST or AGAIN, hazard]
    met: Array      # By node: the hazards that its label's path has crossed
    is_tolled: int
    stamp: int
    trail_stamp: int
    settled: int    # Counts the nodes that A* settles, as a measure of work


def new_pathfinder(graph: Graph, links: Links) -> Pathfinder:
    """Make the scratch for one thread."""
    return Pathfinder(
        graph=graph, links=links, heap=new_heap(len(graph.arcs) + 1),
        labels=np.zeros(graph.nodes, _LABEL), timings=np.zeros(len(graph.sites), TIMING),
        taken=np.zeros(len(graph.arcs), np.int64), tolls=np.zeros((2, BITS)),
        met=np.zeros(graph.nodes, np.int32))


@kernel
def be_wary(finder: Pathfinder, factor: float) -> None:
    """Take the tolls of a robot with some risk factor that has crossed no hazard yet."""
    hazards = finder.graph.hazards.each
    finder.is_tolled = len(hazards) > 0
    for number in range(len(hazards)):
        finder.tolls[FIRST, number] = hazards[number].risk / factor
        finder.tolls[AGAIN, number] = finder.tolls[FIRST, number] * hazards[number].survival


@kernel
def _take_layer(finder: Pathfinder, layer: int) -> None:
    be_wary(finder, 1.0)
    finder.is_tolled &= not adds_tolls(finder.links, layer)


@kernel
def _note_crossings(finder: Pathfinder, layer: int, row: int, node: int) -> None:
    """Note the crossings on the path from a settled node to the root of an inward search."""
    graph, arc, crossings = finder.graph, finder.labels[node].arc, finder.links.crossings
    if arc != NONE:
        crossings[layer, row, node] = (
            graph.hazards.on[arc].crossings | crossings[layer, row, graph.arcs[arc].head])


@entry
def fill_lists(finder: Pathfinder, counter: Array, first: int, last: int) -> None:
    """Find the nearest targets, both ways and in every layer, of the places in a range."""
    links = finder.links
    while True:
        place = first + fetch_add(counter, 0, 1)
        if place >= last:
            return
        for layer in range(len(links.layers)):
            _list_nearest(finder, layer, place, True, links.inward[layer, place])
            _list_nearest(finder, layer, place, False, links.outward[layer, place])


@kernel
def _list_nearest(finder: Pathfinder, layer: int, place: int, inward: bool, paths: Array) -> None:
    links, timed = finder.links, inward and is_timed(finder.graph)
    found, row = 0, links.row_of[place] if inward else NONE
    _take_layer(finder, layer)
    _begin(finder, place)
    node = _settle(finder)
    while found < (NEIGHBOURS if row == NONE else _NEAR_BY) and node != NONE:
        label = finder.labels[node]
        if timed:
            _time(finder, layer, node)
        if row != NONE:
            _note(links.rows[layer, row, node], label)
            if has_tolls(links):
                _note_crossings(finder, layer, row, node)
            if timed:
                links.row_timings[layer, row, node] = finder.timings[node]
        if node < finder.graph.targets and node != place:
            if found < NEIGHBOURS:
                paths[found].risk, paths[found].burden = label.risk, label.burden
                paths[found].via = node
                if timed:
                    links.inward_timings[layer, place, found] = finder.timings[node]
            found += 1
        _spread_near(finder, layer, node, inward)
        node = _settle(finder)
    for path in paths[found:]:
        path.risk, path.burden, path.via = FAR, FAR, NONE


@inlined
def _note(path: Element, label: Element) -> None:
    path.risk, path.burden = label.risk, label.burden
    path.via = NONE if label.arc == NONE else label.arc + 1


@inlined
def _time(finder: Pathfinder, layer: int, node: int) -> None:
    """Time the path from a settled node to the root: its first arc, and then the rest."""
    graph, arc, own = finder.graph, finder.labels[node].arc, finder.timings[node]
    if arc == NONE:
        own.length, own.seconds, own.dose, own.radio_risk = 0.0, 0.0, 0.0, 0.0
        own.radio_seconds = NO_RADIO
        return
    way = finder.links.layers[layer]
    head, step = graph.arcs[arc].head, passing(graph, arc, way.pace, way.flies)
    rest = finder.timings[head]
    own.length, own.seconds = step.length + rest.length, step.seconds + rest.seconds
    own.dose, own.radio_risk, own.radio_seconds = step.dose + rest.dose, step.risk, step.seconds
    if not graph.sites[head].sends:
        own.radio_risk += rest.radio_risk
        own.radio_seconds = (NO_RADIO if rest.radio_seconds == NO_RADIO
                             else step.seconds + rest.radio_seconds)


@entry
def fill_rows(finder: Pathfinder, counter: Array, first: int, last: int) -> None:
    """Find the best paths from everywhere, in every layer, to the hubs in a range."""
    links = finder.links
    layers = len(links.layers)
    while True:
        job = fetch_add(counter, 0, 1)
        layer, hub = job % layers, first + job // layers
        if hub >= last:
            return
        _take_layer(finder, layer)
        _begin(finder, links.hubs[hub])
        node = _settle(finder)
        while node != NONE:
            if has_tolls(links):
                _note_crossings(finder, layer, hub, node)
            if is_timed(finder.graph):
                _time(finder, layer, node)
                links.row_timings[layer, hub, node] = finder.timings[node]
            _spread(finder, links.layers[layer], node, True)
            node = _settle(finder)
        for node in range(finder.graph.nodes):
            label, path = finder.labels[node], links.rows[layer, hub, node]
            if label.stamp > finder.stamp:
                _note(path, label)
            else:
                path.risk, path.burden, path.via = FAR, FAR, NONE


@entry
def open_rows(links: Links, first: int, last: int) -> None:
    """Put newly filled rows to use."""
    for layer in range(len(links.layers)):
        blend = links.layers[layer].blend
        for row in range(first, last):
            for node in range(links.rows.shape[2]):
                path, hub = links.rows[layer, row, node], links.nearest_hub[layer, node]
                if path.risk + blend * path.burden < hub.cost:
                    hub.row, hub.cost = row, path.risk + blend * path.burden
            own = links.nearest_hub[layer, links.hubs[row]]
            own.row, own.exact, own.cost = row, not adds_tolls(links, layer), -1.0


@kernel
def _begin(finder: Pathfinder, root: int) -> None:
    finder.stamp += 2
    if finder.stamp > 2**30:
        for label in finder.labels:
            label.stamp = 0
        finder.stamp = 2
    label = finder.labels[root]
    label.cost = label.risk = label.burden = 0.0
    label.arc, label.stamp, finder.met[root] = NONE, finder.stamp, 0
    finder.heap.size = 0
    push(finder.heap, 0.0, root)


@inlined
def _settle(finder: Pathfinder) -> int:
    """Close the best open label and return its node, or NONE if there is none."""
    while finder.heap.size:
        node = pop(finder.heap)
        if finder.labels[node].stamp == finder.stamp:
            finder.labels[node].stamp += 1
            return node
    return NONE


@inlined
def _improve(finder: Pathfinder, node: int, arc: int, other: int, way: Element) -> bool:
    """Relabel ``other`` if the way over ``arc`` from the settled ``node`` is better in a layer."""
    label, known, graph = finder.labels[node], finder.labels[other], finder.graph
    risk, burden = graph.arcs[arc].risk, graph.arcs[arc].length
    if is_timed(graph):
        risk, length, seconds, dose = passing(graph, arc, way.pace, way.flies)
        burden = way.per_metre * length + way.per_second * seconds + way.per_dose * dose
    if finder.is_tolled and graph.hazards.on[arc].crossings:
        risk += _toll(finder, node, arc)
    cost = label.cost + risk + way.blend * burden
    if known.stamp >= finder.stamp and (cost >= known.cost or known.stamp > finder.stamp):
        return False
    known.cost, known.arc, known.stamp = cost, arc, finder.stamp
    known.risk, known.burden = label.risk + risk, label.burden + burden
    if finder.is_tolled:
        finder.met[other] = finder.met[node] | either_way(graph.hazards.on[arc].crossings)
    return True


@kernel
def _toll(finder: Pathfinder, node: int, arc: int) -> float:
    toll, hazards = 0.0, either_way(finder.graph.hazards.on[arc].crossings)
    while hazards:
        hazard, hazards = lowest_bit(hazards), hazards & (hazards - 1)
        toll += finder.tolls[AGAIN if finder.met[node] >> hazard & 1 else FIRST, hazard]
    return toll


@inlined
def _relax(finder: Pathfinder, way: Element, node: int, arc: int, inward: bool) -> None:
    other = finder.graph.arcs[arc].tail if inward else finder.graph.arcs[arc].head
    if finder.graph.passable[way.access, arc] and _improve(finder, node, arc, other, way):
        push(finder.heap, finder.labels[other].cost, other)


@inlined
def _spread(finder: Pathfinder, way: Element, node: int, inward: bool) -> None:
    graph = finder.graph
    first = graph.first_in if inward else graph.first_out
    for index in range(first[node], first[node + 1]):
        _relax(finder, way, node, graph.arcs_in[index] if inward else index, inward)


@inlined
def _spread_near(finder: Pathfinder, layer: int, node: int, inward: bool) -> None:
    way, crowd = finder.links.layers[layer], finder.links.crowd_of[1 if inward else 0, node]
    if crowd == NONE:
        _spread(finder, way, node, inward)
    else:
        for arc in finder.links.shortlists[layer, crowd]:
            _relax(finder, way, node, arc, inward)


@kernel
def direct_path(finder: Pathfinder, way: Element, source: int, goal: int, out: Array) -> int:
    """Write the best path in a `LAYER` that needs no links, and return its size, or NONE."""
    _begin(finder, source)
    node = _settle(finder)
    while node not in (goal, NONE):
        _spread(finder, way, node, False)
        node = _settle(finder)
    return NONE if node == NONE else _trace(finder, goal, out)


@inlined
def is_free(finder: Pathfinder, access: int, arc: int) -> bool:
    """Tell whether the trail being built may take an arc."""
    return finder.graph.passable[access, arc] and (
        finder.taken[arc] != finder.trail_stamp or finder.graph.repeat_arcs != 0)


@kernel
def find_path(
    finder: Pathfinder, links: Links, layer: int, access: int, source: int, goal: int, out: Array,
    patience: int,
) -> int:
    """Write the best path over free arcs at a tour's tolls, and return its number of arcs.

    Returns NONE if there is none, or none is found by settling ``patience`` nodes.
    """
    twin = layer
    if has_tolls(links):
        finder.is_tolled = True
        for kind in (FIRST, AGAIN):
            copy(finder.tolls[kind], 0, links.tolls[kind], 0, BITS)
    if adds_tolls(links, layer) and source != goal:
        twin = cheaper_twin(links, layer, source, goal)
        if (links.patience and crossings_between(links, layer, source, goal)
                and _a_star(finder, layer, access, source, goal, links.patience)):
            return _trace(finder, goal, out)
    hub, own = links.nearest_hub[twin, goal], links.rows[twin, max(0, links.row_of[goal])]
    node, size = source, 0
    while node != goal and links.row_of[goal] != NONE and size < len(out):
        arc = (own[node].via or links.rows[twin, hub.row, node].via) - 1
        if own[node].via == NONE:
            return NONE
        if arc < 0 or not is_free(finder, access, arc):
            break
        out[size] = arc
        node, size = finder.graph.arcs[arc].head, size + 1
    if node == goal:
        return size
    found = _a_star(finder, twin, access, source, goal, patience)
    return _trace(finder, goal, out) if found else NONE


@inlined
def _has_way_in(finder: Pathfinder, access: int, node: int) -> bool:
    graph = finder.graph
    for index in range(graph.first_in[node], graph.first_in[node + 1]):
        if is_free(finder, access, graph.arcs_in[index]):
            return True
    return False


@kernel
def _a_star(
    finder: Pathfinder, layer: int, access: int, source: int, goal: int, patience: int,
) -> bool:
    """Search with the known or estimated cost to the goal as the heuristic."""
    graph, links, way = finder.graph, finder.links, finder.links.layers[layer]
    if not _has_way_in(finder, access, goal):
        return False
    blend = way.blend
    hubs = links.rows[layer, links.nearest_hub[layer, goal].row]
    own = links.rows[layer, links.row_of[goal]] if links.row_of[goal] != NONE else hubs
    guided = exists(hubs[goal].risk)
    floor = hubs[goal].risk + blend * hubs[goal].burden if links.row_of[goal] == NONE else 0.0
    _begin(finder, source)
    for _ in range(patience):
        node = _settle(finder)
        if node in (goal, NONE):
            return node == goal
        first, last = int(graph.first_out[node]), int(graph.first_out[node + 1])
        if links.crowd_of[0, node] != NONE:
            straight = find_arc(graph, node, goal)
            if straight != NONE and is_free(finder, access, straight):
                first, last = straight, straight + 1
        finder.settled += 1 + (last - first) // 16
        for arc in range(first, last):
            head = graph.arcs[arc].head
            path = own[head] if own[head].via else hubs[head]
            if (is_free(finder, access, arc) and (exists(path.risk) or not guided)
                    and _improve(finder, node, arc, head, way)):
                ahead = max(path.risk + blend * path.burden, floor) if guided else 0.0
                push(finder.heap, finder.labels[head].cost + ahead, head)
    return False


@kernel
def _trace(finder: Pathfinder, goal: int, out: Array) -> int:
    size, arc = 0, finder.labels[goal].arc
    while arc != NONE:
        if size == len(out):
            return NONE
        out[size] = arc
        size, arc = size + 1, finder.labels[finder.graph.arcs[arc].tail].arc
    for at in range(size // 2):
        out[at], out[size - 1 - at] = out[size - 1 - at], out[at]
    return size
