"""Tells a map's format from its content, and reads it."""
import re
from typing import Any

from ..model.phrases import quote
from .draft import Draft, MISSION_FILE
from .geojson import is_geojson
from .graphs import chao, edge_list, tmap_text
from .graphs.bends import follow_bends
from .graphs.graphml import read_graphml
from .graphs.nav2_route import is_route_graph, read_route_graph
from .graphs.rmf import read_nav_graph
from .graphs.rmf_building import read_building
from .graphs.tmap import read_tmap
from .graphs.xml_tree import is_xml
from .headings import Heading
from .map_units import settle_units
from .mission_file import check_written_edges, commented_backdrop, read_mission
from .overlays.geo_xml import read_geo_xml
from .record import plain_key, Record
from .source import Source
from .tidy import tidy
from .units import DOSE_RATE, DOSE_UNIT

_AREA, _BUILDING = 'area', 'Open-RMF building'
_KML = re.compile(r'<(\w+:)?(kml|Document|Folder|Placemark|gpx)[\s>]')
_KNOWN = ('a mission file, a Nav2 occupancy map or route graph, an Open-RMF nav graph or '
          'building, a tmap2, GraphML, an area in GeoJSON or KML, a Chao benchmark, or an edge '
          'list with a header such as from,to,survival')


def read_map(source: Source, *, graph: int | None, needs_survival: bool) -> Draft:
    """Read a map of any format. Only our own is held to being tidy."""
    name, draft = _read(source, graph, needs_survival)
    draft.format = name
    if graph is not None and name != _BUILDING:
        source.faults.add(
            f'graph is {graph}, but only an Open-RMF building holds several; leave it out')
    settle_units(draft, source.hints.crs)
    source.use_hint('--crs')
    _refuse_unread_hazards(draft, source)
    omissions = draft.omissions()
    if name != MISSION_FILE:
        follow_bends(draft)
        tidy(draft)
    draft.notes += omissions
    return draft


def _refuse_unread_hazards(draft: Draft, source: Source) -> None:
    """A graph's attributes take no units, so dose_rate_uSv_h would be left out."""
    for name in draft.unread:
        heading = Heading(name)
        if heading.name[:2] == ('risk', 'per'):
            key, wanted = 'risk_per_metre', 'risk_per_metre or risk_per_second'
        elif DOSE_RATE.factors.get(heading.dose_unit) or heading.name[:2] == ('dose', 'rate'):
            key, wanted = 'dose_rate', f'dose_rate in {DOSE_UNIT}/h'
        else:
            continue
        if source.hints.columns.get(key) == '':
            source.use_hint('--column', key)
        else:
            source.faults.add(f'the attribute {quote(name)} would not be read; give {wanted} in '
                              f'its place, or leave it unread by --column {key}=')


def _read(source: Source, graph: int | None, needs_survival: bool) -> tuple[str, Draft]:
    text, faults = source.text, source.faults
    if is_xml(text) and _KML.search(text[:5000]):
        from .graphs.area import read_area  # It needs numpy and shapely.

        notes: list[str] = []
        return _AREA, read_area(source, read_geo_xml(text, faults, notes), notes, lon_and_lat=True)
    if is_xml(text):
        return 'GraphML', read_graphml(text, faults)
    if head := chao.HEAD.match(text):
        return 'Chao benchmark', chao.read_chao(head, faults)
    if tmap_text.HEAD.match(text[:5000]):
        return 'tmap, text form', tmap_text.read_tmap_text(text, faults)
    if sheet := source.sheet(edge_list.COLUMNS):
        return 'edge list', edge_list.read_edge_list(sheet)
    check_written_edges(text, faults)
    tree = source.tree()
    top = _folded(tree)
    if is_route_graph(tree):
        return 'Nav2 route graph', read_route_graph(tree, faults)
    if is_geojson(tree) and 'nodes' not in top:
        from .graphs.area import read_area

        return _AREA, read_area(source, tree, [])
    if 'levels' in top and top.keys() & {'format_version', 'navigation'}:
        raise faults.fatal("this is a file of Open-RMF's site editor, which is not read; export "
                           'its nav graph, and give that')
    if 'levels' in top and _is_building(top):
        return _BUILDING, read_building(tree, faults, graph)
    if 'levels' in top:
        return 'Open-RMF nav graph', read_nav_graph(tree, faults)
    if isinstance(_folded(_first(top.get('nodes', tree))).get('node'), dict):
        return 'tmap2' if top else 'tmap, list form', read_tmap(tree, faults)
    if 'image' in top and 'resolution' in top:
        from .occupancy import MAX_MAP_PIXELS, read_occupancy  # It needs numpy and Pillow.

        raster = read_occupancy(Record(tree, '', faults), source.path, MAX_MAP_PIXELS)
        return 'occupancy map', Draft(faults, occupancy=raster)
    if 'nodes' in top and ('links' in top or {'directed', 'multigraph'} <= top.keys()):
        raise faults.fatal("this is networkx's node-link JSON, which is not read; write GraphML "
                           'with networkx.write_graphml, and give that')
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
