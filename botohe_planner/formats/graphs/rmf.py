"""Open-RMF nav graphs, and what they share with building files: levels, lanes and lifts."""
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ...model import Position
from ...model.errors import quote
from ..draft import Draft
from ..faults import Faults
from ..record import Record, shown
from .metadata import custom_fields

#: Metres between levels, which a nav graph does not give.
_STOREY = 4.0


@dataclass(frozen=True)
class Vertex:
    """``index`` is its place in its level's list."""

    level: str
    index: int
    name: str
    position: Position
    lift: str
    params: Record


@dataclass(frozen=True)
class Lane:
    """A lane between two vertices of one level."""

    level: str
    ends: tuple[int, int]
    two_way: bool
    params: Record


def levels_of(top: Record) -> Iterator[tuple[str, Record]]:
    """Yield the levels with their names as typed."""
    levels = top.fields.get('levels')
    if not isinstance(levels, dict) or not levels:
        raise top.faults.fatal(f'levels is {shown(levels)}; give a mapping of names to levels',
                               top.line_of('levels'))
    for name, level in levels.items():
        yield str(name), Record(level, f'level {quote(name)}', top.faults)


def lane_ends(lane: Record, vertices: int) -> tuple[int, int] | None:
    """Read the two vertex numbers of a lane or a measurement."""
    source, target = lane.whole_number('from'), lane.whole_number('to')
    if (source is not None and target is not None
            and 0 <= source < vertices and 0 <= target < vertices):
        return source, target
    lane.fault(f'it joins the vertices {shown(lane.fields.get("from"))} and '
               f'{shown(lane.fields.get("to"))}; give numbers from 0 to {vertices - 1}')
    return None


def read_nav_graph(tree: Any, faults: Faults) -> Draft:
    """Read a nav graph, whose coordinates are metres and whose lanes are directed."""
    top, draft = Record(tree, '', faults), Draft(faults)
    vertices, lanes = [], []
    levels = list(levels_of(top))
    draft.check_size(sum(len(level.items('vertices')) for _, level in levels),
                     sum(len(level.items('lanes')) for _, level in levels))
    for storey, (name, level) in enumerate(levels):
        listed = level.sequences('vertices', 'vertex', ('x', 'y', 'params'))
        for index, vertex in enumerate(listed):
            params = vertex.child('params')
            position = vertex.number('x', 0.0), vertex.number('y', 0.0), storey * _STOREY
            vertex.require('y', 'a vertex is [x, y, {params}]')
            vertices.append(
                Vertex(name, index, params.text('name'), position, params.text('lift'), params))
        for lane in level.sequences('lanes', 'lane', ('from', 'to', 'params')):
            if ends := lane_ends(lane, len(level.items('vertices'))):
                params = lane.child('params')
                lanes.append(Lane(name, ends, params.flag('is_bidirectional'), params))
    if len(levels) > 1:
        draft.notes.append(f'assumed {_STOREY:g} m between levels, in the order of the file')
    return assemble(draft, vertices, lanes)


def assemble(draft: Draft, vertices: Sequence[Vertex], lanes: Sequence[Lane]) -> Draft:
    """Add vertices, lanes and lifts. A vertex without a name of its own is LEVEL_INDEX."""
    draft.check_size(len(vertices), len(lanes))
    uses = Counter(vertex.name for vertex in vertices)
    ids, cabins = {}, dict[str, str]()
    for vertex in vertices:
        node = numbered = f'{vertex.level}_{vertex.index}'
        if vertex.name and uses[vertex.name] == 1:
            node = draft.aliases[numbered] = vertex.name
        elif vertex.name:
            node = f'{numbered}_{vertex.name}'
        while node != vertex.name and node in uses:
            node += '_'
        ids[vertex.level, vertex.index] = node
        draft.add_node(node, vertex.position, custom_fields(vertex.params, vertex.params.fields),
                       floor=vertex.level)
        if vertex.params.flag('is_charger'):
            draft.likely_bases.append(node)
        if vertex.lift in cabins:
            draft.add_edge(cabins[vertex.lift], node, Record({}, '', draft.faults), one_way=False)
        if vertex.lift:
            cabins[vertex.lift] = node
    for lane in lanes:
        source, target = (ids.get((lane.level, end), '') for end in lane.ends)
        draft.add_edge(source, target, custom_fields(lane.params, lane.params.fields),
                       one_way=not lane.two_way)
    return draft
