"""Positions and lines as other tools write them, and the units that they are in."""
import math
import re
import statistics

from ...model import Position
from ...model.phrases import quote
from ..described import read_position
from ..draft import Draft
from ..record import Record, shown

_LONGITUDES, _LATITUDES = ('lon', 'long', 'lng', 'longitude'), ('lat', 'latitude')
_PACKED = ('pos', 'position', 'coords', 'coordinates', 'geometry')

#: The keys that may give a node's position.
POSITION_KEYS = (*'xyz', *_LONGITUDES, *_LATITUDES, *_PACKED)

_NUMBER = re.compile(r'(?<![\w.])[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?')
_DEGREES = re.compile(r'\b(4326|4258|4269|4979)\b|longlat|latlong|crs84|^wgs ?84$|^geogc')
_PROJECTED = re.compile(r'utm|^projc')
_MERCATOR = re.compile(r'\b(3857|900913)\b|pseudo.mercator')
_METRES = re.compile(r'utm|units=m\b|met(re|er)|\b(32[67]\d\d|258\d\d|269[012]\d|27700|2154)\b')
_FEET = re.compile(r'units=(us-)?ft|unit\["[^"]*f(oo|ee)t')

# No robot's arcs are this short in metres, and few are longer in degrees.
_TINY_ARC = 0.05


def position_in(fields: Record) -> tuple[Position | None, bool]:
    """Return a node's position, and whether its keys say that it is in degrees."""
    if position := read_position(fields):
        return position, False
    lon, lat = (next(filter(fields.has, keys), '') for keys in (_LONGITUDES, _LATITUDES))
    if lon and lat:
        return (fields.number(lon, 0.0), fields.number(lat, 0.0), 0.0), True
    for key in filter(fields.has, _PACKED):
        if len(numbers := list(map(float, _NUMBER.findall(str(fields.fields[key]))))) in (2, 3):
            return (numbers[0], numbers[1], sum(numbers[2:], 0.0)), False
    return None, False


def line_in(fields: Record) -> list[complex]:
    """Return the points of an edge's line, which is written as well-known text."""
    text = str(fields.fields.get('geometry') or '')
    if 'linestring' not in text[:40].lower() or '(' not in text:
        return []
    points = [_NUMBER.findall(part) for part in text[text.index('('):].split(',')]
    if min(map(len, points)) < 2:
        fields.fault(f'geometry is {shown(text)}; give a line such as LINESTRING (0 0, 3 4)',
                     'geometry')
        return []
    return [complex(float(x), float(y)) for x, y, *_ in points]


def settle_units(
    draft: Draft, crs: str, *, in_degrees: bool = False, stamped: bool = False,
) -> None:
    """Turn positions into metres, or say what they were taken for.

    A ``stamped`` crs is one that tools write whatever the coordinates are.
    """
    positions = {node.id: node.position for node in draft.nodes if node.position}
    if not positions:
        return
    system = crs.strip().lower()
    says_degrees = bool(_DEGREES.search(system)) and not _PROJECTED.search(system)
    spans = [(span, arc.length) for arc in draft.arcs
             if arc.source in positions and arc.target in positions
             and (span := math.dist(positions[arc.source][:2], positions[arc.target][:2])) > 0]
    ratios = [length / span for span, length in spans if length]
    metres_a_unit = statistics.median(ratios) if ratios else math.nan
    extent = max(max(abs(x) / 2, abs(y)) for x, y, _ in positions.values())
    is_tiny = bool(spans) and statistics.median(span for span, _ in spans) < _TINY_ARC
    # A drawing in the unit square has tiny arcs too, and nobody has robots at 0° N, 0° E.
    looks_like_degrees = 1 < extent <= 90 and (metres_a_unit > 20_000 if ratios else is_tiny)
    if in_degrees or (says_degrees and not stamped and not 0.5 < metres_a_unit < 5):
        draft.project()
    elif looks_like_degrees:
        draft.notes.append('took the positions for longitudes and latitudes, since the arcs would '
                           'be too short in metres')
        draft.project()
    elif says_degrees:
        draft.notes.append(f'took the positions for metres, by the lengths of the arcs, though '
                           f'the crs is {quote(crs)}')
    elif _FEET.search(system):
        draft.place(lambda x, y: (0.3048 * x, 0.3048 * y))
        draft.notes.append('turned the positions from feet into metres, which overlays must use')
    elif _MERCATOR.search(system):
        if not stamped or extent >= 1e5:
            draft.notes.append(
                'took Web Mercator coordinates for metres, which overstates distances away from '
                'the equator; export the map in degrees or in UTM')
    elif system and not _METRES.search(system):
        draft.notes.append(f'the unit of the crs {quote(crs)} is not known here, and was taken to '
                           'be the metre; if it is not, export the map in degrees or in UTM')
