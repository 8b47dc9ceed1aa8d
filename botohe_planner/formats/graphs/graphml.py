"""GraphML, as networkx, OSMnx and yEd write it."""
import re

from ...model import Position
from ...model.elements import Terms
from ...model.limits import MAX_ARCS
from ...model.phrases import count, quote
from ..described import keys_of, read_fields
from ..draft import ARC_FIELDS, Declaration, Draft, NODE_FIELDS
from ..faults import Faults
from ..record import plain_key, Record
from ..tree import Table
from ..wind_key import WIND_KEYS
from .coordinates import line_in, position_in, POSITION_KEYS
from .metadata import gathered
from .xml_tree import Element, parse_xml, text_of

# What is read. Defaults of other keys are not copied into every element.
_FIELDS = {
    'graph': frozenset(('crs', 'base', 'robots', 'frame_id', *keys_of(Terms), *WIND_KEYS)),
    'node': frozenset((*POSITION_KEYS, *NODE_FIELDS, 'metadata')),
    'edge': frozenset((*ARC_FIELDS, 'oneway', 'one_way', 'geometry', 'metadata', 'maxspeed')),
}

# OpenStreetMap's maxspeed is in km/h unless it says mph. OSMnx lists those of merged ways.
_MAXSPEED = re.compile(r'(?<![\w:.])(\d+(?:\.\d+)?) ?(mph)?')
# A limit for cars of this many km/h or more slows no ground robot.
_FAST_ROAD = 30


class _Keys:
    """The declared attributes, by which an element's data are read."""

    def __init__(self, root: Element, draft: Draft) -> None:
        self._draft = draft
        self._names: dict[str, str] = {}
        self._defaults: dict[str, dict[str, str]] = {tag: {} for tag in _FIELDS}
        for key in root.findall('key'):
            number = key.get('id', '')
            name = self._names[number] = plain_key(key.get('attr.name', number))
            for default in key.findall('default'):
                for tag, defaults in self._defaults.items():
                    if key.get('for', 'all') in (tag, 'all') and name in _FIELDS[tag]:
                        defaults[name] = text_of(default)

    def has(self, name: str) -> bool:
        return name in self._names.values()

    def read(self, element: Element, what: str) -> Record:
        table = Table.at(element.sourceline, self._defaults[element.tag])
        wanted = _FIELDS[element.tag]
        for data in element.findall('data'):
            name = self._names.get(key := data.get('key', ''), key)
            if name in wanted:
                table[name] = text_of(data)
            elif element.tag != 'graph' and text_of(data):
                self._draft.unread[name] = None
        fields = Record(table, what, self._draft.faults, wanted)
        return gathered(fields, [table.pop('metadata'), table], wanted,
                        self._draft.unread) if 'metadata' in table else fields


def read_graphml(text: str, faults: Faults) -> Draft:
    """Read the first graph of a file, with the graphs that are nested in it."""
    root = parse_xml(text, faults)
    if root.tag != 'graphml' or not root.findall('graph'):
        raise faults.fatal(
            f'this is XML, but not GraphML with a graph: it starts with <{root.tag}>')
    draft = Draft(faults)
    keys, graph = _Keys(root, draft), root.findall('graph')[0]
    top = keys.read(graph, 'graph')
    draft.base, draft.frame_id = top.text('base'), top.text('frame_id', 'map')
    draft.robots, draft.terms = top.whole_number('robots'), Terms(**read_fields(Terms, top))
    draft.wind = draft.borrowed.read_wind(top)
    if (others := len(root.findall('graph')) - 1) > 0:
        draft.notes.append(f'read the first graph, and left out {others:,} more')
    graphs = [graph, *graph.iterdescendants('graph')]
    edges = [(edge, part) for part in graphs for edge in part.findall('edge')]
    ends = {edge.get(end) for edge, _ in edges for end in ('source', 'target')}
    nodes = [node for part in graphs for node in part.findall('node')
             if not node.findall('graph') or node.get('id') in ends]
    if len(edges) > MAX_ARCS // 2:
        draft.check_edges(
            (*_ends(edge), keys.has('one_way') or _is_directed(edge, part))
            for edge, part in edges)
    in_degrees = _add_nodes(draft, nodes, keys)
    overruled = 0
    for edge, part in edges:
        source, target = (draft.aliases.get(end, end) for end in _ends(edge))
        fields = keys.read(edge, f'edge {quote(source)} -> {quote(target)}')
        one_way = _is_directed(edge, part) or fields.flag('one_way')
        overruled += not one_way and fields.text('oneway').lower() == 'true'
        if _points_back(edge):
            source, target = target, source
        draft.add_edge(source, target, fields, one_way=one_way, line=line_in(fields),
                       speed_limit=_road_limit(fields))
    draft.declaration = Declaration(top.text('crs'), in_degrees)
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
        number = node.get('id', '')
        fields = keys.read(node, f'node {quote(number)}')
        position, is_in_degrees = position_in(fields)
        in_degrees |= is_in_degrees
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
    draft.drop_partial_positions()
    return in_degrees


def _road_limit(fields: Record) -> float | None:
    """Return the lowest of a street's speed limits in metres a second, if it can matter."""
    limits = [float(number) * (1.609344 if mph else 1)
              for number, mph in _MAXSPEED.findall(fields.text('maxspeed'))]
    return min((limit / 3.6 for limit in limits if 0 < limit < _FAST_ROAD), default=None)


def _ends(element: Element) -> tuple[str, str]:
    """Return what an edge, or its arrows, give for its source and its target."""
    return element.get('source', ''), element.get('target', '')


def _graphics(element: Element, tag: str) -> list[Element]:
    return [found for data in element.findall('data') for found in data.iterdescendants(tag)]


def _label(node: Element) -> str:
    return next((text for label in _graphics(node, 'NodeLabel')
                 if (text := ' '.join(text_of(label).split()))), '')


def _drawn_position(node: Element, fields: Record) -> Position | None:
    """Return the centre of yEd's shape, whose corner is given with y pointing down."""
    if not (shapes := _graphics(node, 'Geometry')):
        return None
    box = Record(Table.at(shapes[0].sourceline, shapes[0].attrib), fields.what, fields.faults)
    x, y, width, height = (box.number(key, 0.0) for key in ('x', 'y', 'width', 'height'))
    return x + width / 2, -(y + height / 2), 0.0


def _points_back(edge: Element) -> bool:
    """Tell an edge of yEd's whose only arrow is at its source."""
    if not (arrows := _graphics(edge, 'Arrows')):
        return False
    at_source, at_target = _ends(arrows[0])
    return at_source not in ('', 'none') and at_target == 'none'


def _is_directed(edge: Element, graph: Element) -> bool:
    """Read an edge's direction. yEd calls every edge directed, and shows the truth in arrows."""
    if (arrows := _graphics(edge, 'Arrows')) and _ends(arrows[0]).count('none') != 1:
        return False
    if 'directed' in edge.attrib:
        return edge.attrib['directed'].lower() in ('true', '1')
    return str(graph.get('edgedefault', 'directed')).lower() == 'directed'
