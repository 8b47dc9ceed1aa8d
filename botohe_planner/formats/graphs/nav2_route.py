"""GeoJSON graphs: the Nav2 Route Server's, and those of a GIS, whose lines name their ends."""
from typing import Any

from ...model.paths import Step
from ...model.phrases import count, quote, some
from ..described import read_position
from ..draft import ARC_FIELDS, Declaration, Draft, NODE_FIELDS
from ..faults import Faults
from ..geojson import crs_of
from ..record import plain_key, Record
from .metadata import gathered
from .nav2_pace import mark_operations, Operation, PACE_KEYS, read_paces

_NAV2_ENDS = 'startid', 'endid'
_ENDS = (_NAV2_ENDS, ('from', 'to'), ('source', 'target'), ('u', 'v'), ('from_id', 'to_id'),
         ('from_node', 'to_node'), ('from_node_id', 'to_node_id'), ('start_id', 'end_id'),
         ('start', 'end'))
_FEATURE_ID = 'feature id'
_IDS = ('id', _FEATURE_ID, 'node_id', 'osmid', 'name')
_DIRECTIONS = ('one_way', 'oneway', 'directed')
_OWN_KEYS = ('id', 'frame', 'overridable', *_NAV2_ENDS)

#: Its properties and its geometry.
_Feature = tuple[Record, Record]


def is_route_graph(tree: Any) -> bool:
    """Tell a graph from an area. Beside polygons, a graph has edges that name their ends."""
    features = _plain(tree).get('features')
    if not isinstance(features, list):
        return 'features' in _plain(tree)
    features = list(map(_plain, features))
    kinds = set(map(_kind, features))
    if kinds and kinds <= {'linestring', 'multilinestring'}:  # A closed line is an outline.
        return _names_ends(features)
    has_polygons = not kinds.isdisjoint({'polygon', 'multipolygon', 'geometrycollection'})
    return not has_polygons or 'point' in kinds and _names_ends(features)


def _kind(feature: dict[str, Any]) -> str:
    return str(_plain(feature.get('geometry')).get('type')).lower()


def _names_ends(features: list[dict[str, Any]]) -> bool:
    for feature in features:
        keys = _plain(feature.get('properties')).keys()
        if 'startid' in keys or 'line' in _kind(feature) and any(
                start in keys and end in keys for start, end in _ENDS):
            return True
    return False


def _plain(table: Any) -> dict[str, Any]:
    if not isinstance(table, dict):
        return {}
    return {plain_key(str(key)): value for key, value in table.items()}


def read_route_graph(tree: Any, faults: Faults) -> Draft:
    """Read a feature collection in which a point is a node and a line is an edge."""
    top, draft = Record(tree, '', faults), Draft(faults)
    draft.check_size(0, sum(map(_is_plainly_an_arc, top.items('features'))))
    points, lines, others = [], [], 0
    for feature in top.records('features', 'feature'):
        geometry, properties = feature.child('geometry'), feature.child('properties')
        properties.fields[_FEATURE_ID] = feature.fields.get('id')
        kind = geometry.text('type').lower()
        if kind == 'point':
            points.append((properties, geometry))
        elif 'line' in kind or properties.has('startid'):
            lines.append((properties, geometry))
        else:
            others += 1
        draft.check_size(len(points), len(lines))
    if not points:
        raise faults.fatal('this GeoJSON has no points, so it is no graph; give a point for each '
                           'node, or give zones with --hazards')
    ends = max(_ENDS, key=lambda keys: any(line.has(keys[0]) for line, _ in lines))
    named = {_whole(line.text(key)) for line, _ in lines for key in ends}
    id_key = max(_IDS, key=lambda key: (
        len(named & {_whole(point.text(key)) for point, _ in points if point.has(key)}),
        any(point.has(key) for point, _ in points)))
    at_nodes, timed = _add_nodes(draft, points, id_key), set[Step]()
    on_arcs = _add_edges(draft, lines, ends, timed)
    mark_operations(draft, at_nodes, on_arcs, timed)
    operations = [f'{quote(each.type)} at {quote(node)}' for node, each in at_nodes] + [
        f'{quote(each.type)} on {quote(step[0])} -> {quote(step[1])}' for step, each in on_arcs]
    draft.forget_unread(*_OWN_KEYS, *ends, id_key)
    draft.declaration = Declaration(crs_of(top), is_geojson=True, is_nav2=ends == _NAV2_ENDS)
    if others:
        draft.notes.append(f'left out {count(others, "feature")} other than points and lines')
    if operations:
        draft.notes.append(
            f'left out {count(len(operations), "operation")} of the route server, which no robot '
            f'will perform: {some(operations)}')
    return draft


def _custom(draft: Draft, properties: Record, wanted: tuple[str, ...]) -> Record:
    others = {key: value for key, value in properties.fields.items()
              if key not in ('operations', 'metadata', _FEATURE_ID)}
    return gathered(properties, [properties.fields.get('metadata'), others], wanted, draft.unread)


def _add_nodes(draft: Draft, points: list[_Feature], id_key: str) -> list[tuple[str, Operation]]:
    """Add the nodes, and return each operation with its node."""
    frames, operations = set(), []
    for properties, geometry in points:
        if node := _whole(properties.name(id_key)):
            properties.what = f'node {quote(node)}'
            geometry.require('coordinates', 'a point needs [x, y]')
            position = read_position(geometry.sequence('coordinates', 'xyz'))
            draft.add_node(node, position, _custom(draft, properties, NODE_FIELDS))
            frames.add(properties.text('frame', 'map'))
            operations += [(node, each) for each in _operations(properties)]
    if len(frames) > 1:
        draft.faults.add(
            f'the nodes are in several frames ({", ".join(map(quote, sorted(frames)))}); '
            'transform them into one')
    draft.frame_id = min(frames, default='map')
    return operations


def _add_edges(
    draft: Draft, lines: list[_Feature], ends: tuple[str, str], timed: set[Step],
) -> list[tuple[Step, Operation]]:
    """Add the edges, and return each operation with its arc.

    Those that give their own delay or time are added to ``timed``. For Nav2 each is one straight
    arc: it never reads a line, which often disagrees with its ends.
    """
    is_nav2, operations, edges = ends == _NAV2_ENDS, [], []
    steps = [(_whole(line.name(ends[0])), _whole(line.name(ends[1]))) for line, _ in lines]
    direction = '' if is_nav2 else next(
        (key for key in _DIRECTIONS if any(line.has(key) for line, _ in lines)), '')
    listed = {step for step in steps if step[0] != step[1]}
    are_arcs = is_nav2 or any(step[::-1] in listed for step in listed)
    for (source, target), (properties, geometry) in zip(steps, lines):
        if source and target:
            is_arc = (target, source) in listed or (
                properties.flag(direction) if direction else are_arcs)
            fields = _custom(draft, properties, ARC_FIELDS + (PACE_KEYS if is_nav2 else ()))
            fields.what = f'edge {quote(source)} -> {quote(target)}'
            draft.add_edge(source, target, fields, one_way=is_arc,
                           line=[] if is_nav2 else _line(geometry))
            edges.append(((source, target), fields))
            if fields.has('delay') or fields.has('abs_time_taken'):
                timed.add((source, target))
            operations += [((source, target), each) for each in _operations(properties)]
    if is_nav2:
        read_paces(draft, edges)
    draft.forget_unread(direction)
    if not (are_arcs or direction):
        draft.notes.append('assumed that every edge is two-way; a one_way property says otherwise')
    return operations


def _line(geometry: Record) -> list[complex]:
    points = geometry.items('coordinates')
    if points and all(isinstance(part, list) and part and isinstance(part[0], list)
                      for part in points):
        points = [point for part in points for point in part]
    line = Record({'line': points}, geometry.what, geometry.faults)
    return [complex(point.number('x', 0.0), point.number('y', 0.0))
            for point in line.sequences('line', 'point', 'xy')]


def _operations(properties: Record) -> list[Operation]:
    """Return a feature's operations, which Nav2 takes from a table or from a list."""
    given = properties.fields.get('operations')
    if isinstance(given, list):
        given = dict(enumerate(given, 1))
    if not isinstance(given, dict):
        return []
    return [Operation(str(name), str(entry.get('type', name) if isinstance(entry, dict) else name))
            for name, entry in given.items()]


def _is_plainly_an_arc(feature: Any) -> bool:
    """Tell at a glance, so that a graph with too many is refused without reading it through."""
    properties = feature.get('properties') if isinstance(feature, dict) else None
    return isinstance(properties, dict) and 'startid' in properties and 'endid' in properties


def _whole(node: str) -> str:
    """Undo the 7.0 that a GIS may write for the id 7."""
    return node.removesuffix('.0') if node.removesuffix('.0').isdigit() else node
