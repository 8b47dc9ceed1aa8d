"""Missions from networkx graphs."""
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from ..model import Mission, Position, Robot
from ..model.elements import Terms
from ..model.phrases import quote
from .described import read_fields, read_position
from .draft import Declaration, Draft
from .faults import Faults
from .graphs.bends import follow_bends
from .graphs.coordinates import line_in, position_in
from .map_units import settle_units
from .mission_file import read_robots
from .record import Record, shown
from .refills import settled


def from_networkx(
    graph: Any, base: Hashable | None = None,
    robots: int | Iterable[Robot | str | dict[str, Any]] | None = None, *,
    repeat_arcs: bool = False,
) -> Mission:
    """Build a mission from a graph whose attributes are named as in the mission file.

    Nodes become ids with `str`, and may have ``pos`` in place of ``x`` and ``y``. Edges of an
    undirected graph are two-way. ``base`` and ``robots`` default to the graph's own attributes.
    A robot is a `Robot`, a name, or a dict with the mission file's keys.
    """
    faults = Faults('networkx graph')
    top = Record(graph.graph, 'graph', faults)
    robots = graph.graph.get('robots') if robots is None else robots
    if isinstance(robots, Iterable) and not isinstance(robots, str | Mapping):
        robots = list(robots)
    draft = Draft(
        faults, name=top.text('name'), frame_id=top.text('frame_id', 'map'),
        base=str(graph.graph.get('base', '') if base is None else base),
        robots=read_robots(Record({'robots': robots}, '', faults), {}),
        repeat_arcs=repeat_arcs or top.flag('repeat_arcs'),
        terms=Terms(**read_fields(Terms, top)))
    draft.check_size(len(graph), graph.number_of_edges())
    draft.wind = draft.borrowed.read_wind(top)
    in_degrees = False
    for node, attributes in graph.nodes(data=True):
        fields = Record(attributes, f'node {quote(str(node))}', faults)
        if 'pos' in fields.fields:
            position, is_in_degrees = _pos(fields), False
        else:
            position, is_in_degrees = position_in(fields)
        in_degrees |= is_in_degrees
        draft.add_node(str(node), position, fields)
    for source, target, attributes in graph.edges(data=True):
        fields = Record(attributes, f'edge {quote(str(source))} -> {quote(str(target))}', faults)
        fields.require('survival', 'give the chance of getting across, such as 0.95')
        draft.add_edge(str(source), str(target), fields, one_way=graph.is_directed(),
                       line=line_in(fields))
    draft.declaration = Declaration(str(graph.graph.get('crs') or ''), in_degrees)
    settle_units(draft)
    follow_bends(draft)
    draft.notes += draft.omissions()
    return settled(draft.build(), draft)


def _pos(fields: Record) -> Position | None:
    pos = fields.fields.get('pos')
    if pos is None:
        return read_position(fields)
    if isinstance(pos, str) or not isinstance(pos, Iterable):
        fields.fault(f'pos is {shown(pos)}; give (x, y) or (x, y, z)')
        return None
    if len(numbers := list(pos)) > 3:
        fields.fault(f'pos has {len(numbers)} numbers; give (x, y) or (x, y, z)')
    return read_position(Record(dict(zip('xyz', numbers)), fields.what, fields.faults))
