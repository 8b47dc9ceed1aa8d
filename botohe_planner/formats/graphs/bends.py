"""Edges whose lines bend get a node at each bend, so that hazards, robots and pictures follow."""
from collections import Counter
from collections.abc import Sequence
import itertools

from ...mapping.pieces import cut
from ...model import Node
from ...model.limits import MAX_ARCS, MAX_NODES
from ...model.phrases import count
from ..draft import Draft

# A line may stray from its arcs by this share of its length, but within these metres.
_STRAY = 0.02
_STRAY_METRES = 0.1, 2.5

#: The ends of an edge in rising order, and the points of its line from the first to the second.
_Way = tuple[str, str, tuple[complex, ...]]


def follow_bends(draft: Draft) -> None:
    """Cut the arcs that have a line in ``draft.shapes``."""
    nodes = {node.id: node for node in draft.nodes if node.position}
    ways, apart = dict[int, _Way](), 0
    for index, line in draft.shapes.items():
        first, last = sorted((draft.arcs[index].source, draft.arcs[index].target))
        if first != last and first in nodes and last in nodes:
            start, end = (complex(*(nodes[node].position or ())[:2]) for node in (first, last))
            gap, step = min((abs(line[0] - start) + abs(line[-1] - end), 1),
                            (abs(line[-1] - start) + abs(line[0] - end), -1))
            if gap <= max(1.0, 0.25 * _length(line)):
                ways[index] = first, last, (start, *line[1:-1][::step], end)
            else:
                apart += 1
    if apart:
        draft.notes.append(f'took {count(apart, "arc")} to be straight, since their lines do not '
                           'end at their nodes')
    if not ways:
        return
    for coarseness in (2 ** power for power in range(60)):
        bends = {way: _bends(way[2], coarseness) for way in ways.values()}
        if (len(draft.nodes) + sum(map(len, bends.values())) <= MAX_NODES
                and len(draft.arcs) + sum(len(bends[way]) for way in ways.values()) <= MAX_ARCS):
            break
    before = len(draft.nodes)
    stops = _add_nodes(draft, nodes, bends)
    for index, way in ways.items():
        arc = draft.arcs[index]
        if stops[way]:
            draft.arcs[index], *rest = cut(arc, stops[way] if arc.source == way[0] else [
                (node, 1 - share) for node, share in reversed(stops[way])])
            draft.arcs += rest
    if added := len(draft.nodes) - before:
        draft.notes.append(f'added {count(added, "node")} where the lines of edges bend')
    if coarseness > 1:
        draft.notes.append(f'left out bends of up to {coarseness * _STRAY_METRES[1]:g} m, to keep '
                           'to the limits of nodes and arcs')


def _add_nodes(
    draft: Draft, nodes: dict[str, Node], bends: dict[_Way, list[complex]],
) -> dict[_Way, list[tuple[str, float]]]:
    """Add a node at each bend, and return their ids and their shares of each way."""
    stops: dict[_Way, list[tuple[str, float]]] = {way: [] for way in bends}
    numbers, taken = Counter[tuple[str, str]](), {node.id for node in draft.nodes}
    for way, points in bends.items():
        first, last, line = way
        corners = [line[0], *points, line[-1]]
        *reached, total = itertools.accumulate(abs(b - a) for a, b in itertools.pairwise(corners))
        low, high = ((nodes[end].position or (0, 0, 0))[2] for end in (first, last))
        for point, distance in zip(points, reached):
            numbers[first, last] += 1
            node, share = f'{first}~{last}~{numbers[first, last]}', round(distance / total, 12)
            while node in taken:
                node += '_'
            position = point.real, point.imag, low + share * (high - low)
            draft.nodes.append(Node(node, position=position, floor=nodes[first].floor))
            draft.cuts.add(node)
            stops[way].append((node, share))
    return stops


def _length(line: Sequence[complex]) -> float:
    return sum(abs(after - before) for before, after in itertools.pairwise(line))


def _bends(line: tuple[complex, ...], coarseness: float) -> list[complex]:
    """Return the inner points that Douglas and Peucker's simplification keeps."""
    stray = coarseness * min(max(_STRAY * _length(line), _STRAY_METRES[0]), _STRAY_METRES[1])
    kept, pending = [], [(0, len(line) - 1)]
    while pending:
        first, last = pending.pop()
        distance, index = max(((_off(line[inner], line[first], line[last]), inner)
                               for inner in range(first + 1, last)), default=(0.0, 0))
        if distance > stray:
            kept.append(index)
            pending += (first, index), (index, last)
    return [line[index] for index in sorted(kept)]


def _off(point: complex, start: complex, end: complex) -> float:
    share = min(1.0, max(0.0, ((point - start) / (end - start)).real)) if end != start else 0.0
    return abs(point - start - share * (end - start))
