"""Nav2 Route Server graphs: GeoJSON whose coordinates are plain metres, whatever its crs says."""
from typing import Any

from ...model.errors import count, quote, some
from ..described import read_position
from ..draft import Draft
from ..faults import Faults
from ..record import Record
from .metadata import custom_fields


def read_route_graph(tree: Any, faults: Faults) -> Draft:
    """Read a feature collection in which a point is a node and a line is one directed arc."""
    top, draft = Record(tree, '', faults), Draft(faults)
    draft.check_size(0, sum(map(_is_plainly_an_arc, top.items('features'))))
    frames = set()
    operations: list[str] = []
    for feature in top.records('features', 'feature'):
        geometry, properties = feature.child('geometry'), feature.child('properties')
        metadata = properties.fields.get('metadata')
        if geometry.text('type').lower() == 'point':
            if node := _whole(properties.name('id')):
                properties.what = f'node {quote(node)}'
                geometry.require('coordinates', 'a point needs [x, y]')
                position = read_position(geometry.sequence('coordinates', 'xyz'))
                draft.add_node(
                    node, position, custom_fields(properties, metadata, properties.fields))
                frames.add(properties.text('frame', 'map'))
                operations += _operations(properties, f'at {quote(node)}')
        elif 'line' in geometry.text('type').lower() or properties.has('startid'):
            # The line's own coordinates often disagree with its ends, and Nav2 never reads them.
            source, target = _whole(properties.name('startid')), _whole(properties.name('endid'))
            if source and target:
                draft.add_edge(source, target,
                               custom_fields(properties, metadata, properties.fields),
                               one_way=True)
                operations += _operations(properties, f'on {quote(source)} -> {quote(target)}')
        draft.check_size(len(draft.nodes), len(draft.arcs))
    if len(frames) > 1:
        faults.add(f'the nodes are in several frames ({", ".join(map(quote, sorted(frames)))}); '
                   'transform them into one')
    draft.frame_id = min(frames, default='map')
    if operations:
        draft.notes.append(
            f'left out {count(len(operations), "operation")} of the route server, which no robot '
            f'will perform: {some(operations)}')
    return draft


def _operations(properties: Record, place: str) -> list[str]:
    """Describe a feature's operations, which Nav2 takes from a table or from a list."""
    given = properties.fields.get('operations')
    if isinstance(given, list):
        given = dict(enumerate(given, 1))
    if not isinstance(given, dict):
        return []
    return [f'{quote(entry.get("type", name) if isinstance(entry, dict) else name)} {place}'
            for name, entry in given.items()]


def _is_plainly_an_arc(feature: Any) -> bool:
    """Tell at a glance, so that a graph with too many is refused without reading it through."""
    properties = feature.get('properties') if isinstance(feature, dict) else None
    return isinstance(properties, dict) and 'startid' in properties and 'endid' in properties


def _whole(node: str) -> str:
    """Undo the 7.0 that a GIS may write for the id 7."""
    return node.removesuffix('.0') if node.removesuffix('.0').isdigit() else node
