"""Positions and lines as other tools write them."""
import re

from ...model import Position
from ..described import read_position
from ..record import Record, shown

_LONGITUDES, _LATITUDES = ('lon', 'long', 'lng', 'longitude'), ('lat', 'latitude')
_PACKED = ('pos', 'position', 'coords', 'coordinates', 'geometry')

#: The keys that may give a node's position.
POSITION_KEYS = (*'xyz', *_LONGITUDES, *_LATITUDES, *_PACKED)

_NUMBER = re.compile(r'(?<![\w.])[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?')


def position_in(fields: Record) -> tuple[Position | None, bool]:
    """Return a node's position, and whether its keys say that it is in degrees."""
    if position := read_position(fields):
        return position, False
    lon, lat = (next(filter(fields.has, keys), '') for keys in (_LONGITUDES, _LATITUDES))
    if lon and lat:
        return (fields.number(lon, 0.0), fields.number(lat, 0.0), 0.0), True
    for key in filter(fields.has, _PACKED):
        numbers = list(map(float, _NUMBER.findall(str(fields.fields[key]))))
        if len(numbers) in (2, 3):
            return (numbers[0], numbers[1], sum(numbers[2:], 0.0)), False
        if len(numbers) > 3:
            fields.fault(f'{key} has {len(numbers)} numbers, so it is not known which are the '
                         'position; give x and y, or only two or three numbers', key)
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
