"""The features of GeoJSON, and of the KML and GPX that have been put into its form."""
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ..model.limits import MAX_MAGNITUDE
from .record import plain_key, Record, shown

_KINDS = ('point', 'linestring', 'polygon')

Line = list[complex]


@dataclass
class Geometry:
    """The parts of one feature as x + iy, in the file's own coordinates. Heights are left out."""

    points: list[complex] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    polygons: list[list[Line]] = field(default_factory=list)


def is_geojson(tree: Any) -> bool:
    """Tell a collection of features, a feature or a bare geometry."""
    keys = set(map(plain_key, tree)) if isinstance(tree, dict) else set()
    return bool(keys & {'features', 'geometry', 'geometries'}) or {'type', 'coordinates'} <= keys


def crs_of(top: Record) -> str:
    """Return the name of the system that a file says it is in, as GeoJSON of 2008 could."""
    crs = top.fields.get('crs')
    if not isinstance(crs, dict):
        return crs if isinstance(crs, str) and top.has('crs') else ''
    properties = top.child('crs').child('properties')
    return properties.text('name') or properties.text('code') or properties.text('href')


def features_of(top: Record, noun: str) -> Iterator[tuple[Record, Geometry]]:
    """Yield each feature, named by ``noun`` in faults, with its geometry."""
    for feature in top.records('features', noun) if 'features' in top.fields else [top]:
        geometry = Geometry()
        if feature.has('geometry'):
            _gather(feature.child('geometry'), geometry)
        elif feature.has('coordinates') or feature.has('geometries'):
            _gather(feature, geometry)
        yield feature, geometry


def _gather(table: Record, geometry: Geometry) -> None:
    kind = table.text('type', 'Point').lower()
    if kind == 'geometrycollection':
        for member in table.records('geometries', f'{table.what} part'):
            _gather(member, geometry)
        return
    if kind.removeprefix('multi') not in _KINDS:
        table.fault(f'its type is {shown(table.fields.get("type"))}; give a GeoJSON type, such as '
                    'Point or Polygon')
        return
    coordinates = table.items('coordinates')
    try:
        for part in coordinates if kind.startswith('multi') else filter(None, [coordinates]):
            if kind.endswith('point'):
                geometry.points.append(_position(part))
            elif kind.endswith('linestring'):
                geometry.lines.append(_line(part))
            else:
                geometry.polygons.append(list(map(_line, _list(part))))
    except ValueError as error:
        table.fault(str(error), 'coordinates')


def _list(value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise ValueError(f'{shown(value)} stands where a list of positions belongs; check the '
                         'brackets')
    return value


def _line(positions: Any) -> Line:
    return list(map(_position, _list(positions)))


def _position(pair: Any) -> complex:
    try:
        x, y = map(float, pair[:2] if isinstance(pair, list) else ())
        if abs(x) + abs(y) <= MAX_MAGNITUDE:
            return complex(x, y)
    except (OverflowError, TypeError, ValueError):
        pass
    raise ValueError(f'a position is {shown(pair)}; give two finite numbers, x or longitude first')
