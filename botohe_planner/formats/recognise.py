"""Tells a map's format from its content, and reads it."""
from typing import Any

from ..model.errors import quote
from .draft import Draft, MISSION_FILE
from .faults import Faults
from .graphs import chao, edge_list
from .graphs.graphml import read_graphml
from .graphs.nav2_route import read_route_graph
from .graphs.rmf import read_nav_graph
from .graphs.rmf_building import read_building
from .graphs.tmap import read_tmap
from .mission_file import check_written_edges, commented_backdrop, read_mission
from .record import plain_key, Record
from .sheet import Sheet
from .tidy import tidy
from .tree import parse_tree

_BUILDING = 'Open-RMF building'
_KNOWN = ('a mission file, a Nav2 route graph, an Open-RMF nav graph or building, a tmap2, '
          'GraphML, a Chao benchmark, or an edge list with a header such as from,to,survival')


def read_map(text: str, faults: Faults, *, graph: int | None, needs_survival: bool) -> Draft:
    """Read a map of any format. Only our own is held to being tidy."""
    name, draft = _read(text, faults, graph, needs_survival)
    draft.format = name
    if graph is not None and name != _BUILDING:
        faults.add(f'graph is {graph}, but only an Open-RMF building holds several; leave it out')
    if name != MISSION_FILE:
        tidy(draft)
    return draft


def _read(text: str, faults: Faults, graph: int | None, needs_survival: bool) -> tuple[str, Draft]:
    if text[:1000].lstrip().startswith('<'):
        return 'GraphML', read_graphml(text, faults)
    if head := chao.HEAD.match(text):
        return 'Chao benchmark', chao.read_chao(head, faults)
    if sheet := Sheet.find(text, faults, edge_list.COLUMNS):
        return 'edge list', edge_list.read_edge_list(sheet, needs_survival=needs_survival)
    check_written_edges(text, faults)
    tree = parse_tree(text, faults)
    top = _folded(tree)
    if 'features' in top:
        return 'Nav2 route graph', read_route_graph(tree, faults)
    if 'levels' in top and _is_building(top):
        return _BUILDING, read_building(tree, faults, graph)
    if 'levels' in top:
        return 'Open-RMF nav graph', read_nav_graph(tree, faults)
    if isinstance(_folded(_first(top.get('nodes', tree))).get('node'), dict):
        return 'tmap2' if top else 'tmap, list form', read_tmap(tree, faults)
    if 'image' in top and 'resolution' in top:
        raise faults.fatal('this is an occupancy map, which has no nodes or arcs; give a route '
                           'graph, and use this file with --underlay or --hazards')
    if 'plans' in top and isinstance(top.get('mission'), dict):
        draft = read_mission(top['mission'], faults)
        draft.take_backdrop(Record(tree, '', faults).text('backdrop'))
        return MISSION_FILE, draft
    if top.keys() & {'nodes', 'edges', 'base', 'robots', 'format'}:
        draft = read_mission(tree, faults, needs_survival=needs_survival)
        draft.take_backdrop(commented_backdrop(text))
        return MISSION_FILE, draft
    first = text[:1000].lstrip().partition('\n')[0]
    raise faults.fatal(f'this is not a map that can be read (it starts with {quote(first)}); '
                       f'give {_KNOWN}')


def _folded(table: Any) -> dict[str, Any]:
    if not isinstance(table, dict):
        return {}
    return {plain_key(key): value for key, value in table.items()}


def _first(items: Any) -> Any:
    return items[0] if isinstance(items, list) and items else None


def _is_building(top: dict[str, Any]) -> bool:
    """A building's vertices are [x, y, z, name], and a nav graph's [x, y, {params}]."""
    for level in top['levels'].values() if isinstance(top['levels'], dict) else ():
        if isinstance(vertex := _first(_folded(level).get('vertices')), list):
            return len(vertex) > 3
    return 'coordinate_system' in top or 'name' in top
