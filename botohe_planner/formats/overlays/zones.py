"""Zones, from a hazard file, a table of circles, GeoJSON or KML."""
from collections.abc import Iterator
from dataclasses import dataclass, field
import math
from typing import Any

import numpy as np

from ...mapping import areas
from ...mapping.exposed_map import RATES
from ...mapping.exposure import Segments, Shares
from ...model.backdrop import ring_round
from ...model.phrases import count, quote
from ..geojson import crs_of, features_of, Geometry, Line
from ..record import Record
from ..sheet import Columns, POSITION_COLUMNS, Sheet
from ..source import Source
from .frames import Claims, Frame, frame_of, frame_of_degrees
from .places import amount, Places, position_of, says_lengths
from .properties import Properties
from .surroundings import area_on_map, SURROUNDINGS

#: What makes a zone a shared hazard.
SHARED = ('chance', 'survival')

ZONE_KEYS = ('name', 'circle', 'polygon', *RATES, *SHARED, 'keep_out', 'floor', 'z')
_PROPERTIES = ('name', 'radius', 'diameter', *RATES, *SHARED, 'keep_out', 'floor', 'z')

CIRCLE_COLUMNS = Columns(
    POSITION_COLUMNS | dict.fromkeys((*RATES, *SHARED), ())
    | {'name': ('id', 'label', 'zone'), 'radius': (), 'diameter': (), 'keep_out': ('keepout',)},
    required=[(*position, size) for position in (('x', 'y'), ('lon', 'lat'))
              for size in ('radius', 'diameter')])


@dataclass(frozen=True)
class ZoneEntry:
    """A zone's own keys, and where it is on the map: in ``area``, or round ``centre``."""

    keys: Record
    area: areas.Area
    centre: complex | None = None
    radius: float = 0.0

    def shares(self, segments: Segments) -> Shares:
        """Return the share of each segment that is inside."""
        if self.centre is not None:
            return segments.in_circle(self.centre, self.radius)
        parts = (segments.in_rings(areas.rings_of(part)) for part in areas.parts_of(self.area))
        return np.minimum(sum(parts, np.zeros(len(segments))), 1.0)

    def outlines(self, tolerance: float = 0.0) -> list[areas.Rings]:
        """Return the rings of each part of its picture."""
        if self.centre is not None and not tolerance and not self.area.is_empty:
            return [(ring_round(self.centre.real, self.centre.imag, self.radius),)]
        return areas.outlines_of(self.area, tolerance)


@dataclass
class _Drawn:
    """A zone in its file's coordinates. Its keys may have called those ``lon_and_lat``."""

    keys: Record
    lon_and_lat: bool = False
    polygons: list[list[Line]] = field(default_factory=list)
    centres: list[complex] = field(default_factory=list)
    radius: float = 0.0

    def __post_init__(self) -> None:
        if self.keys.has('name'):
            self.keys.what = f'zone {quote(self.keys.text("name"))}'

    def add_circle(self, entry: Record) -> None:
        if not entry.has('diameter'):
            entry.require('radius', 'give it in metres')
        self.radius = _radius(entry)
        if position := position_of(entry):
            self.centres, self.lon_and_lat = [position.point], position.lon_and_lat

    def add_polygon(self, rings: list[Line]) -> None:
        corners = len(set(rings[0])) if rings else 0
        if corners < 3:
            self.keys.fault(f'the polygon has {count(corners, "corner")}; give at least three, as '
                            '[[x, y], ...]', 'polygon')
        else:
            self.polygons.append([ring for ring in rings if len(set(ring)) >= 3])

    @property
    def shapes(self) -> list[Line]:
        return [ring for rings in self.polygons for ring in rings] + [
            [centre] for centre in self.centres]


def listed_zones(places: Places, source: Source, top: Record, notes: list[str]) -> list[ZoneEntry]:
    """Read the zones of a hazard file."""
    drawn = []
    for keys in top.records('zones', 'zone', ZONE_KEYS):
        drawn.append(zone := _Drawn(keys))
        if keys.has('circle') == keys.has('polygon'):
            keys.fault('give either a circle or a polygon')
        elif keys.has('circle'):
            zone.add_circle(keys.child('circle', ('x', 'y', 'lon', 'lat', 'radius', 'diameter')))
        else:
            corners = list(map(position_of, keys.sequences('polygon', 'corner', 'xy')))
            kinds = {corner.lon_and_lat for corner in corners if corner}
            if len(kinds) > 1:
                keys.fault('some corners are lon and lat, and some x and y; keep one', 'polygon')
            elif all(corners):
                zone.lon_and_lat = True in kinds
                zone.add_polygon([[corner.point for corner in corners if corner]])
    return _placed(places, source, drawn, Claims(zones=True), notes)


def tabled_zones(
    places: Places, source: Source, sheet: Sheet, notes: list[str],
) -> list[ZoneEntry]:
    """Read a circle from each row."""
    drawn = []
    for row in sheet.rows():
        row.what = f'the zone of line {row.line}'
        drawn.append(zone := _Drawn(row))
        zone.add_circle(row)
    notes += sheet.notes
    return _placed(places, source, drawn, Claims(are_lengths=says_lengths(sheet), zones=True),
                   notes)


def feature_zones(
    places: Places, source: Source, tree: Any, notes: list[str], *, lon_and_lat: bool = False,
) -> list[ZoneEntry]:
    """Read polygons, closed lines, and points with a radius."""
    top, properties = Record(tree, '', source.faults), Properties(_PROPERTIES, source)
    drawn, bare = list[_Drawn](), list[_Drawn]()
    for feature, geometry in features_of(top, 'zone'):
        zone = _Drawn(properties.of(feature), lon_and_lat)
        zone.keys.what = zone.keys.what or 'the zone'
        _draw(zone, geometry)
        (drawn if zone.shapes else bare).append(zone)
    # Downloads have pins that label their areas. One with a rate of its own is meant as a zone.
    for zone in bare:
        if not drawn or any(map(zone.keys.has, (*RATES, 'chance', 'keep_out'))):
            zone.keys.fault('it has no area; give a polygon, or a point with a radius in metres')
    if bare:
        notes.append(f'left out {count(len(bare), "feature")} with no area and no radius')
    elif not drawn:
        notes.append('there are no zones in it')
        source.use_hint('--crs')  # A daily download may be empty, and its hints are still right.
        for key in source.hints.rates:
            source.use_hint('--rate', key)
    notes += properties.finish()
    return _placed(places, source, drawn, Claims(crs_of(top), is_geojson=True, zones=True), notes)


def _draw(zone: _Drawn, geometry: Geometry) -> None:
    # Airspace is drawn as a solid, whose walls have no area when seen from above.
    flat = [rings for rings in geometry.polygons if rings and len(set(rings[0])) >= 3]
    for rings in flat or geometry.polygons[:1]:
        zone.add_polygon(rings)
    for line in geometry.lines:
        if len(set(line)) >= 3 and line[0] == line[-1]:
            zone.add_polygon([line])
        elif not geometry.polygons:
            zone.keys.fault('it is a line that does not close, and has no inside; give a polygon, '
                            'or a point with a radius')
    if geometry.points and (zone.keys.has('radius') or zone.keys.has('diameter')):
        zone.centres, zone.radius = geometry.points, _radius(zone.keys)


def _radius(entry: Record) -> float:
    half = amount(entry, 'diameter') / 2
    radius = amount(entry, 'radius', half)
    if entry.has('diameter') and not math.isclose(radius, half, rel_tol=0.01):
        entry.fault(f'radius is {radius:g} and diameter {2 * half:g}; keep one', 'diameter')
    return radius


def _placed(
    places: Places, source: Source, drawn: list[_Drawn], claims: Claims, notes: list[str],
) -> list[ZoneEntry]:
    """Decide on the coordinates of all the zones together, and put each on the map."""
    def shapes(lon_and_lat: bool) -> list[Line]:
        return [shape for zone in drawn if zone.lon_and_lat == lon_and_lat
                for shape in zone.shapes]

    if not places.has_positions and any(zone.shapes for zone in drawn):
        raise source.faults.fatal(
            'it gives a position, but the map has none; name nodes and arcs instead')
    if places.is_outdoors and any(zone.keys.has('floor') for zone in drawn):
        notes.append('did not read floor; outdoors a zone holds from the ground up, at any height')
        for zone in drawn:
            zone.keys.fields.pop('floor', None)
    frames = {False: frame_of(places.site, source, shapes(False), claims, notes)}
    if shapes(True):
        frames[True] = frame_of_degrees(places.site, source, shapes(True), zones=True)
    return [_entry(zone, frames.get(zone.lon_and_lat, frames[False])) for zone in drawn]


def _entry(zone: _Drawn, frame: Frame) -> ZoneEntry:
    centres = frame.metres(zone.centres)
    area = areas.united([*(area_on_map(frame, rings) for rings in zone.polygons),
                         *_near_circles(frame, centres, zone.radius)])
    is_circle = len(centres) == 1 and not zone.polygons
    return ZoneEntry(zone.keys, area, centres[0] if is_circle else None, zone.radius)


def _near_circles(frame: Frame, centres: list[complex], radius: float) -> Iterator[areas.Area]:
    for centre in centres:
        if abs(centre - frame.site.centre) <= radius + frame.site.radius + SURROUNDINGS:
            yield areas.round_circle(centre, radius)
