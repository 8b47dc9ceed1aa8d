"""Hazard zones, from a hazard file or from GeoJSON."""
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...mapping.exposed_map import RATES
from ...mapping.exposure import Segments, Shares
from ...mapping.raster import Points
from ...model.backdrop import Point, ring_round
from ...model.phrases import count, quote
from ..record import Record
from .places import amount, Places
from .properties import Properties

ZONE_KEYS = ('name', 'circle', 'polygon', *RATES, 'floor', 'z')
_PROPERTIES = ('name', 'radius', *RATES, 'floor', 'z')


@dataclass(frozen=True)
class Circle:
    """A round zone."""

    centre: complex
    radius: float

    def shares(self, segments: Segments) -> Shares:
        """Return the share of each segment that is inside."""
        return segments.in_circle(self.centre, self.radius)

    def outline(self) -> tuple[tuple[Point, ...], ...]:
        """Return the rings of its picture."""
        return (ring_round(self.centre.real, self.centre.imag, self.radius),)


@dataclass(frozen=True)
class Polygon:
    """The first ring is its outline, and the others are holes."""

    rings: tuple[Points, ...]

    def shares(self, segments: Segments) -> Shares:
        """Return the share of each segment that is inside."""
        return segments.in_rings(self.rings)

    def outline(self) -> tuple[tuple[Point, ...], ...]:
        """Return the rings of its picture."""
        rings = (ring[:-1] if ring[0] == ring[-1] and len(ring) > 3 else ring
                 for ring in self.rings)
        return tuple(tuple(zip(ring.real.tolist(), ring.imag.tolist())) for ring in rings)


#: A zone's own keys, and the areas that it covers.
ZoneEntry = tuple[Record, list[Circle | Polygon]]


def listed_zones(places: Places, top: Record) -> Iterator[ZoneEntry]:
    """Read the zones of a hazard file."""
    for zone in top.records('zones', 'zone', ZONE_KEYS):
        _name(zone)
        shape: Circle | Polygon | None = None
        if zone.has('circle') == zone.has('polygon'):
            zone.fault('give either a circle or a polygon')
        elif zone.has('circle'):
            circle = zone.child('circle', ('x', 'y', 'lon', 'lat', 'radius'))
            shape = _circle(circle, places.point(circle))
        else:
            shape = _polygon(zone, [
                [places.point(corner) for corner in zone.sequences('polygon', 'corner', 'xy')]])
        yield zone, [shape] if shape else []


def geojson_zones(places: Places, top: Record, notes: list[str]) -> Iterator[ZoneEntry]:
    """Read polygons, and points with a radius. What was not read is added to ``notes``."""
    properties = Properties(_PROPERTIES)
    for feature in top.records('features', 'zone') if top.has('features') else [top]:
        zone = properties.of(feature)
        _name(zone)
        geometry = feature.child('geometry')
        kind, parts = geometry.text('type').lower(), geometry.items('coordinates')
        parts = parts if kind.startswith('multi') else [parts]
        shapes: list[Circle | Polygon | None] = []
        if kind.endswith('polygon'):
            shapes += [_polygon(zone, [[places.coordinates(zone, corner) for corner in _list(ring)]
                                       for ring in _list(part)]) for part in parts]
        elif kind.endswith('point'):
            shapes += [_circle(zone, places.coordinates(zone, part)) for part in parts]
        else:
            zone.fault(f'its geometry is {quote(geometry.text("type", "missing"))}; give a '
                       'polygon, or a point with a radius')
        yield zone, list(filter(None, shapes))
    notes += properties.notes


def _name(zone: Record) -> None:
    if zone.has('name'):
        zone.what = f'zone {quote(zone.text("name"))}'


def _list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []


def _circle(entry: Record, centre: complex | None) -> Circle | None:
    entry.require('radius', 'give it in metres')
    return None if centre is None else Circle(centre, amount(entry, 'radius'))


def _polygon(zone: Record, rings: list[list[complex | None]]) -> Polygon | None:
    if (fewest := min(map(len, rings), default=0)) < 3:
        zone.fault(f'the polygon has {count(fewest, "corner")}; give at least three, as '
                   '[[x, y], ...]', 'polygon')
    if fewest < 3 or any(None in ring for ring in rings):
        return None
    return Polygon(tuple(np.array(ring) for ring in rings))
