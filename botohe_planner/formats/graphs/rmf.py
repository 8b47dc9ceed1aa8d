"""Open-RMF nav graphs, and what they share with building files: levels, lanes and lifts."""
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
import re
from typing import Any

from ...model import Position
from ...model.phrases import quote, some
from ..draft import ARC_FIELDS, Draft, NODE_FIELDS
from ..faults import Faults
from ..record import Record, shown
from .delays import LANDING_SHARE, LEVEL_SHARE
from .metadata import gathered

#: Metres between levels, which a nav graph does not give.
_LEVEL_GAP = 4.0

_BASEMENT = re.compile(r'(?:b|basement|ug|l?-)[ _]?(\d{0,6})', re.IGNORECASE)
_GROUND = re.compile(r'(g|gf|eg|ground)([ _]?floor)?', re.IGNORECASE)
_OWN_KEYS = ('name', 'lift', 'lift_cabin', 'is_charger', 'is_bidirectional', 'bidirectional',
             'graph_idx', 'door_name', 'speed_limit', 'demo_mock_floor_name',
             'demo_mock_lift_name')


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
    """A lane between two vertices of one level, which passes so many ``doors``."""

    level: str
    ends: tuple[int, int]
    two_way: bool
    params: Record
    doors: int = 0


def levels_of(top: Record) -> Iterator[tuple[str, Record]]:
    """Yield the levels with their names as typed."""
    levels = top.fields.get('levels')
    if not isinstance(levels, dict) or not levels:
        raise top.faults.fatal(f'levels is {shown(levels)}; give a mapping of names to levels',
                               top.line_of('levels'))
    for name, level in levels.items():
        yield str(name), Record(level, f'level {quote(name)}', top.faults)


def in_rising_order(names: Sequence[str]) -> list[str]:
    """Order levels by their names, as B2, B1, G, L1, L2, L10, if a tool has sorted them as text.

    Any other order is somebody's choice, and stays.
    """
    def height(name: str) -> tuple[int, list[str]]:
        if below := _BASEMENT.fullmatch(name):
            return -int(below[1] or 1), []
        return (0 if _GROUND.fullmatch(name) else 1,
                [part.zfill(20) if part.isdigit() else part for part in re.split(r'(\d+)', name)])

    return sorted(names, key=height) if list(names) == sorted(names) else list(names)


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
    by_name = dict(levels_of(top))
    levels = [(name, by_name[name]) for name in in_rising_order(list(by_name))]
    draft.check_size(sum(len(level.items('vertices')) for _, level in levels),
                     sum(len(level.items('lanes')) for _, level in levels))
    for storey, (name, level) in enumerate(levels):
        listed = level.sequences('vertices', 'vertex', ('x', 'y', 'params'))
        for index, vertex in enumerate(listed):
            params = vertex.child('params')
            position = vertex.number('x', 0.0), vertex.number('y', 0.0), storey * _LEVEL_GAP
            vertex.require('y', 'a vertex is [x, y, {params}]')
            vertices.append(
                Vertex(name, index, params.text('name'), position, params.text('lift'), params))
        for lane in level.sequences('lanes', 'lane', ('from', 'to', 'params')):
            if ends := lane_ends(lane, len(level.items('vertices'))):
                params = lane.child('params')
                lanes.append(Lane(name, ends, params.flag('is_bidirectional'), params,
                                  doors=1 if params.text('door_name') else 0))
    if len(levels) > 1:
        draft.notes.append(f'assumed {_LEVEL_GAP:g} m between levels, in the order '
                           + some((quote(name) for name, _ in levels), 12))
    return assemble(draft, vertices, lanes)


def assemble(draft: Draft, vertices: Sequence[Vertex], lanes: Sequence[Lane]) -> Draft:
    """Add vertices, lanes and lifts. A vertex without a name of its own is LEVEL_INDEX."""
    draft.check_size(len(vertices), len(lanes))
    uses = Counter(vertex.name for vertex in vertices)
    ids, lifts, last_stops = {}, dict[str, str](), dict[str, Vertex]()
    for vertex in vertices:
        node = numbered = f'{vertex.level}_{vertex.index}'
        if vertex.name and uses[vertex.name] == 1:
            node = draft.aliases[numbered] = vertex.name
        elif vertex.name:
            node = f'{numbered}_{vertex.name}'
        while node != vertex.name and node in uses:
            node += '_'
        ids[vertex.level, vertex.index] = node
        draft.made_up |= {numbered, node} - uses.keys()
        fields = gathered(vertex.params, [vertex.params.fields], NODE_FIELDS, draft.unread)
        if vertex.params.flag('is_charger'):
            fields.fields.setdefault('charger', '1')  # One robot stands on a vertex.
            draft.likely_bases.append(node)
        draft.add_node(node, vertex.position, fields, floor=vertex.level)
        if below := last_stops.get(vertex.lift):
            stop = ids[below.level, below.index]
            draft.add_edge(stop, node, Record({}, '', draft.faults), one_way=False)
            if below.level != vertex.level:
                draft.lifts[stop, node] = draft.lifts[node, stop] = LEVEL_SHARE
        if vertex.lift:
            lifts[node], last_stops[vertex.lift] = vertex.lift, vertex
    for lane in lanes:
        source, target = (ids.get((lane.level, end), '') for end in lane.ends)
        _add_lane(draft, lane, source, target, is_landing=lifts.get(source) != lifts.get(target))
    draft.forget_unread(*_OWN_KEYS)
    if not any(vertex.params.has('mutex') for vertex in vertices):
        draft.forget_unread('mutex')
    return draft


def _add_lane(draft: Draft, lane: Lane, source: str, target: str, *, is_landing: bool) -> None:
    """Add a lane's arcs, and mark its doors. A landing leads into a lift or out of one."""
    fields = gathered(lane.params, [lane.params.fields], ARC_FIELDS, draft.unread)
    if lane.params.text('mutex'):
        fields.fields.setdefault('single_lane', 'true')
    limit = fields.number('speed_limit', 0.0)
    draft.add_edge(source, target, fields, one_way=not lane.two_way,
                   speed_limit=None if limit <= 0 else limit)
    if fields.has('delay'):
        return
    for step in [(source, target), (target, source)] if lane.two_way else [(source, target)]:
        if lane.doors:
            draft.doors[step] = lane.doors
        if is_landing:
            draft.lifts[step] = LANDING_SHARE
        elif lane.params.text('demo_mock_floor_name'):  # The lane stands for a whole ride.
            draft.lifts[step] = 1.0
