"""Tells what a file of hazards or keep-outs holds, and reads its zones."""
from dataclasses import dataclass, field

from ..geojson import is_geojson
from ..graphs import edge_list
from ..graphs.xml_tree import is_xml
from ..mission_file import check_format
from ..record import Record, shown
from ..source import Source
from .geo_xml import read_geo_xml
from .places import Places
from .zones import CIRCLE_COLUMNS, feature_zones, listed_zones, tabled_zones, ZoneEntry

FORMAT = 2

_KEYS = ('format', 'background', 'zones', 'raster', 'arcs', 'shared_hazards', 'rewards')


@dataclass
class ZoneFile:
    """Beside ``zones``, a file may be the YAML of an ``image``, a table of ``arcs``, or our
    own, with the keys ``top``. ``notes`` are yet to get its name.
    """

    source: Source
    zones: list[ZoneEntry] = field(default_factory=list)
    image: Record | None = None
    arcs: list[Record] = field(default_factory=list)
    top: Record | None = None
    notes: list[str] = field(default_factory=list)


def read_zone_file(places: Places, source: Source) -> ZoneFile:
    """Read a file. Faults that do not end the reading are left in the source's."""
    file, faults = ZoneFile(source), source.faults
    if is_xml(source.text):
        tree = read_geo_xml(source.text, faults, file.notes)
        file.zones = feature_zones(places, source, tree, file.notes, lon_and_lat=True)
    elif sheet := source.sheet(edge_list.COLUMNS, CIRCLE_COLUMNS):
        if sheet.wanted is CIRCLE_COLUMNS:
            file.zones = tabled_zones(places, source, sheet, file.notes)
        else:
            file.arcs = list(edge_list.edge_rows(sheet))
            file.notes += sheet.notes
    elif is_geojson(tree := source.tree()):
        file.zones = feature_zones(places, source, tree, file.notes)
    elif not isinstance(tree, dict):
        raise faults.fatal(
            f'{shown(tree)} holds no zones; give YAML with zones, GeoJSON, KML, a map in '
            "Nav2's format, or a table with a header such as x,y,radius or from,to,survival")
    elif (top := Record(tree, '', faults)).has('image'):
        file.image = top
    else:
        check_format(top, FORMAT)
        file.top = Record(tree, '', faults, _KEYS)
        file.zones = listed_zones(places, source, file.top, file.notes)
    return file
