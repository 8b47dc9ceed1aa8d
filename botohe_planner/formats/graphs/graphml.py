"""GraphML, as networkx, OSMnx and yEd write it."""
import dataclasses
import re

from ...model import Position
from ...model.errors import count, quote
from ...model.limits import MAX_ARCS
from ..described import read_position
from ..draft import Draft
from ..faults import Faults
from ..record import plain_key, Record
from ..tree import Table
from .xml_tree import Element, parse_xml

_DEGREES = re.compile(r'4326|longlat|latlong|crs84', re.IGNORECASE)

# What is read. Defaults of other keys are not copied into every element.
_FIELDS = frozenset((
    'x', 'y', 'z', 'lon', 'lat', 'reward', 'must_visit', 'needs', 'yaw', 'dwell', 'floor',
    'survival', 'length', 'oneway', 'one_way', 'crs', 'base', 'robots', 'frame_id'))


class _Keys:
    """The declared attributes, by which an element's data are read."""

    def __init__(self, root: Element, faults: Faults) -> None:
        self._faults = faults
        self._names: dict[str, str] = {}
        self._defaults: dict[str, dict[str, str]] = {'graph': {}, 'node': {}, 'edge': {}}
        for key in root.named('key'):
            number = key.attributes.get('id', '')
            if (name := plain_key(key.attributes.get('attr.name', number))) not in _FIELDS:
                continue
            self._names[number] = name
            for default in key.named('default'):
                for tag, defaults in self._defaults.items():
                    if key.attributes.get('for', 'all') in (tag, 'all'):
                        defaults[name] = default.text.strip()

    def has(self, name: str) -> bool:
        return name in self._names.values()

    def read(self, element: Element, what: str) -> Record:
        table = Table.at(element.line, self._defaults[element.tag])
        for data in element.children:
            if data.tag == 'data' and (name := self._names.get(data.attributes.get('key', ''))):
                table[name] = data.text.strip()
        return Record(table, what, self._faults, _FIELDS)


def read_graphml(text: str, faults: Faults) -> Draft:
    """Read the first graph of a file, with the graphs that are nested in it."""
    root = parse_xml(text, faults)
    if root.tag != 'graphml' or not root.named('graph'):
        raise faults.fatal(
            f'this is XML, but not GraphML with a graph: it starts with <{root.tag}>')
    keys, graph = _Keys(root, faults), root.named('graph')[0]
    top = keys.read(graph, 'graph')
    draft = Draft(faults, base=top.text('base'), frame_id=top.text('frame_id', 'map'))
    draft.robots = top.whole_number('robots')
    graphs = [graph, *graph.descendants('graph')]
    edges = [(edge, part) for part in graphs for edge in part.named('edge')]
    ends = {edge.attributes.get(end) for edge, _ in edges for end in ('source', 'target')}
    nodes = [node for part in graphs for node in part.named('node')
             if not node.named('graph') or node.attributes.get('id') in ends]
    draft.check_edges(
        (edge.attributes.get('source', ''), edge.attributes.get('target', ''),
         keys.has('one_way') or _is_directed(edge, part))
        for edge, part in (edges if len(edges) > MAX_ARCS // 2 else ()))
    in_degrees = _add_nodes(draft, nodes, keys)
    if in_degrees or _DEGREES.search(top.text('crs')) and 'utm' not in top.text('crs').lower():
        draft.project()
    overruled = 0
    for edge, part in edges:
        source, target = (draft.aliases.get(end, end) for end in (
            edge.attributes.get('source', ''), edge.attributes.get('target', '')))
        fields = keys.read(edge, f'edge {quote(source)} -> {quote(target)}')
        one_way = _is_directed(edge, part) or fields.flag('one_way')
        overruled += not one_way and fields.text('oneway').lower() == 'true'
        draft.add_edge(source, target, fields, one_way=one_way)
    if overruled:
        draft.notes.append(f'the graph is undirected, so {count(overruled, "one-way street")} '
                           'count as two-way; save a directed graph to keep them one-way')
    return draft


def _add_nodes(draft: Draft, nodes: list[Element], keys: _Keys) -> bool:
    """Add the nodes, and tell whether their positions are longitudes and latitudes."""
    labels = [_label(node) for node in nodes]
    labelled = all(labels) and len(set(labels)) == len(labels)
    drawn = in_degrees = False
    for node, label in zip(nodes, labels):
        number = node.attributes.get('id', '')
        fields = keys.read(node, f'node {quote(number)}')
        position = read_position(fields)
        if position is None and fields.has('lon'):
            position = fields.number('lon', 0.0), fields.number('lat', 0.0), 0.0
            in_degrees = True
        if position is None and (position := _drawn_position(node, fields)):
            drawn = True
        if labelled:
            draft.aliases[number] = label
        draft.add_node(label if labelled else number, position, fields)
    if drawn:
        draft.notes.append("assumed that a unit of yEd's drawing is a metre")
    if any(labels) and not labelled:
        draft.notes.append(
            'nodes go by their GraphML ids, since some labels are empty or repeated')
    if any(node.position is None for node in draft.nodes) and any(
            node.position for node in draft.nodes):
        draft.nodes = [dataclasses.replace(node, position=None) for node in draft.nodes]
        draft.notes.append('left out all positions, since some nodes have none')
    return in_degrees


def _graphics(element: Element, tag: str) -> list[Element]:
    return [found for data in element.named('data') for found in data.descendants(tag)]


def _label(node: Element) -> str:
    return next((text for label in _graphics(node, 'NodeLabel')
                 if (text := ' '.join(label.text.split()))), '')


def _drawn_position(node: Element, fields: Record) -> Position | None:
    """Return the centre of yEd's shape, whose corner is given with y pointing down."""
    for geometry in _graphics(node, 'Geometry')[:1]:
        box = Record(Table.at(geometry.line, geometry.attributes), fields.what, fields.faults)
        x, y, width, height = (box.number(key, 0.0) for key in ('x', 'y', 'width', 'height'))
        return x + width / 2, -(y + height / 2), 0.0
    return None


def _is_directed(edge: Element, graph: Element) -> bool:
    """Read an edge's direction. yEd calls every edge directed, and shows the truth in arrows."""
    for arrows in _graphics(edge, 'Arrows')[:1]:
        if [arrows.attributes.get(end) for end in ('source', 'target')].count('none') != 1:
            return False
    if 'directed' in edge.attributes:
        return edge.attributes['directed'].lower() in ('true', '1')
    return graph.attributes.get('edgedefault', 'directed').lower() == 'directed'
