"""Decides once for a whole overlay what its coordinates are, and turns them into the map's.

A file that does not say is tried as degrees and as metres, and the map beside it decides.
"""
import cmath
from collections.abc import Sequence
import dataclasses
from dataclasses import dataclass

import numpy as np

from ...mapping.raster import Numbers, Occupancy, Points
from ...model import Origin
from ..crs import CHOICES, DEGREES, METRES, System, system_named
from ..draft import Draft
from ..geodesy import distances_between, to_degrees, to_metres
from ..source import Source

# Metres from the map: what is beside it, on the same site, and in the same region.
_BESIDE, _ON_SITE, _IN_REGION = 10.0, 1_000.0, 100_000.0

# Metres would not all fall within so many units of the map's longitude and latitude by chance.
_COMPACT = 5.0


@dataclass(frozen=True)
class Claims:
    """What a file says of its coordinates.

    ``crs`` is GeoJSON's, which a GIS writes whatever they are. ``is_geojson`` hints at degrees.
    ``are_lengths`` rules those out, as a header `x (m)` does. Only some of a file's ``zones`` need
    be near the map, but most of its other places.
    """

    crs: str = ''
    is_geojson: bool = False
    are_lengths: bool = False
    zones: bool = False


class Boxes:
    """The box round each of a file's shapes, in its own coordinates."""

    def __init__(self, lows: Points, highs: Points, *, zones: bool) -> None:
        self.lows, self.highs, self._zones = lows, highs, zones
        self.corners = corners = np.concatenate((lows, highs))
        self.width = float(max(np.ptp(corners.real), np.ptp(corners.imag)))
        self.has_areas = bool((lows != highs).any())
        self.could_be_degrees = bool(
            np.abs(corners.real).max() <= 360 and np.abs(corners.imag).max() <= 90)

    @classmethod
    def of(cls, shapes: Sequence[Sequence[complex]], *, zones: bool) -> 'Boxes':
        """Return the boxes of points and rings, none of which is empty."""
        points = np.array([point for shape in shapes for point in shape])
        firsts = np.cumsum([0, *map(len, shapes)])[:-1]
        lows, highs = (end.reduceat(points.real, firsts) + 1j * end.reduceat(points.imag, firsts)
                       for end in (np.minimum, np.maximum))
        return cls(lows, highs, zones=zones)

    def swapped(self) -> 'Boxes':
        """Return the boxes with x for y, and y for x."""
        return Boxes(1j * self.lows.conjugate(), 1j * self.highs.conjugate(), zones=self._zones)

    def has_decimals(self, places: int) -> bool:
        """Tell whether some coordinate needs that many decimals."""
        return bool(np.abs(self.corners - self.corners.round(places - 1)).max() > 1e-9)

    def typical(self, gaps: Numbers) -> float:
        """Return how far off the file is, from how far each shape is."""
        return float(gaps.min() if self._zones else np.median(gaps))


class Site:
    """Where a map lies: in the box from ``low`` to ``high``, and perhaps on the earth."""

    def __init__(self, draft: Draft) -> None:
        self.origin, self.system = draft.origin, draft.system
        self.file = draft.faults.source
        self.has_floor_plan = bool(
            draft.occupancy or (draft.backdrop and draft.backdrop.floor_plan))
        if draft.occupancy is not None:
            points = draft.occupancy.corners
        elif draft.backdrop and draft.backdrop.area:
            points = np.concatenate([rings[0] for rings in draft.backdrop.area]) @ [1, 1j]
        else:
            points = np.array([complex(*node.position[:2]) for node in draft.nodes
                               if node.position] or [0j])
        self.low = complex(points.real.min(), points.imag.min())
        self.high = complex(points.real.max(), points.imag.max())
        self.centre, self.radius = (self.low + self.high) / 2, abs(self.high - self.low) / 2

    def gap_in_metres(self, boxes: Boxes) -> float:
        """Return how far from the map a file is, if it is in the map's metres."""
        before, beyond = self.low - boxes.highs, boxes.lows - self.high
        return boxes.typical(np.hypot(np.maximum(before.real, beyond.real).clip(0),
                                      np.maximum(before.imag, beyond.imag).clip(0)))

    def gap_to(self, ring: Points) -> float:
        """Return how far the box round a ring on the map is from the map's."""
        return self.gap_in_metres(Boxes.of([ring.tolist()], zones=True))

    def gap_on_earth(self, boxes: Boxes, system: System = DEGREES) -> float:
        """Return roughly how far from the map a file is, if it is in a system of the earth."""
        if self.origin is None or (system.in_degrees and not boxes.could_be_degrees):
            return np.inf
        lows, highs = system.to_degrees(boxes.lows), system.to_degrees(boxes.highs)
        if not np.isfinite(lows + highs).all():
            return np.inf
        centre = to_degrees(self.origin, self.centre)
        middles, halves = (lows + highs) / 2, (highs - lows) / 2
        east = (centre.real - middles.real + 180) % 360 - 180
        nearest = middles + east.clip(-abs(halves.real), abs(halves.real)) + 1j * (
            centre.imag - middles.imag).clip(-abs(halves.imag), abs(halves.imag))
        distances = distances_between(np.repeat(centre, len(nearest)), nearest)
        return boxes.typical((distances - self.radius).clip(0))


@dataclass(frozen=True)
class Frame:
    """A file's ``system``, beside a map. Unless it is metres, the map has an origin."""

    system: System
    site: Site

    @property
    def origin(self) -> Origin:
        """The map's."""
        assert self.site.origin is not None
        return self.site.origin

    def metres(self, points: Sequence[complex]) -> list[complex]:
        """Return where some of the file's points are on the map."""
        if self.system is METRES or not points:
            return list(points)
        return list(to_metres(self.origin, self.system.to_degrees(np.array(points))).tolist())


def frame_of_degrees(
    site: Site, source: Source, shapes: Sequence[Sequence[complex]], *, zones: bool = False,
) -> Frame:
    """Return the frame of shapes that a file calls longitudes and latitudes."""
    said = _said(source)
    system = said if said and said.in_degrees else DEGREES
    if system is said:
        source.use_hint('--crs')
    if shapes:
        _check_on_earth(site, source, Boxes.of(shapes, zones=zones), system, zones)
    return Frame(system, site)


def frame_of(
    site: Site, source: Source, shapes: Sequence[Sequence[complex]], claims: Claims,
    notes: list[str],
) -> Frame:
    """Return the frame of shapes that a file gives as x and y, or raise if it cannot be told."""
    if not shapes:
        return Frame(METRES, site)
    boxes, system = Boxes.of(shapes, zones=claims.zones), _said(source)
    source.use_hint('--crs')
    if system is None:
        system = _likely_system(site, source, boxes, claims)
        if system is not METRES and not (claims.crs or claims.is_geojson):
            notes.append('took x and y for longitude and latitude' if system.in_degrees
                         else f'took x and y to be in {system.name}, as the map was')
    if system is not METRES:
        _check_on_earth(site, source, boxes, system, claims.zones,
                        ". If they are the map's metres, put --crs metres after the file's name")
    return Frame(system, site)


def raster_on_map(site: Site, source: Source, raster: Occupancy) -> Occupancy:
    """Return a raster in the map's metres. Its origin may be an easting and a northing."""
    said = _said(source)
    if said and said.in_degrees:  # That is said of the zones in the file which names it.
        return raster
    frame = frame_of(site, source, [raster.corners.tolist()],
                     Claims(are_lengths=True, zones=True), [])
    if frame.system is METRES:
        return raster
    # Over a raster, one projection differs from another by a shift, a turn and a scale.
    corner, _, opposite, _ = raster.corners.tolist()
    start, end = frame.metres([corner, opposite])
    step = raster.step * (end - start) / (opposite - corner)
    return dataclasses.replace(raster, origin=(start.real, start.imag), resolution=abs(step),
                               yaw=cmath.phase(step))


def frame_of_typed(site: Site, point: complex) -> Frame:
    """Return the frame of a position that was typed: metres, unless it names a place on site."""
    boxes = Boxes.of([[point]], zones=False)
    for system in (DEGREES, site.system):
        if system is not METRES and site.gap_on_earth(boxes, system) <= _ON_SITE:
            return Frame(system, site)
    return Frame(METRES, site)


def says_degrees(source: Source) -> bool:
    """Tell whether the user has said that a file is in degrees."""
    return bool((said := _said(source)) and said.in_degrees)


def _said(source: Source) -> System | None:
    try:
        return None if source.hints.crs is None else system_named(source.hints.crs)
    except ValueError as error:
        raise source.faults.fatal(f'{error}; give {CHOICES}') from None


def _likely_system(site: Site, source: Source, boxes: Boxes, claims: Claims) -> System:
    try:
        named = system_named(claims.crs) if claims.crs else None
    except ValueError as error:
        raise source.faults.fatal(f'its crs {error}; say what it is with {CHOICES}') from None
    in_metres = site.gap_in_metres(boxes)
    if named and not named.in_degrees:
        # A map with no origin may have the same eastings and northings for its metres.
        is_like_the_map = site.origin is None and in_metres <= _IN_REGION
        is_plain = named is METRES or is_like_the_map or named.is_only_a_label(boxes.corners)
        return METRES if is_plain else named
    if not claims.are_lengths and _is_in_degrees(site, source, boxes, claims, in_metres):
        return named or DEGREES
    if site.system.is_projected and site.gap_on_earth(boxes, site.system) < min(
            in_metres, _IN_REGION):
        return site.system
    if in_metres > _IN_REGION:
        raise source.faults.fatal(
            f'in metres its places are {in_metres / 1000:,.0f} km from the map; name their system '
            'with a code, such as --crs EPSG:32632, or confirm --crs metres')
    return METRES


def _is_in_degrees(
    site: Site, source: Source, boxes: Boxes, claims: Claims, in_metres: float,
) -> bool:
    """Tell degrees from metres, or raise if both would lie on the map."""
    is_beside = in_metres <= _BESIDE
    if (in_degrees := site.gap_on_earth(boxes)) <= _IN_REGION:
        is_round = boxes.width >= 1 and not boxes.has_decimals(2)
        is_wide = boxes.width > _COMPACT and (site.has_floor_plan or not claims.is_geojson)
        is_stray_point = not boxes.width and in_degrees > _ON_SITE
        if is_beside and not claims.crs and (is_round or is_wide or is_stray_point):
            raise source.faults.fatal(
                'its coordinates lie near the map both as degrees and as metres; say which with '
                '--crs degrees or --crs metres after its name')
        return True
    swapped = boxes.swapped()
    if not (boxes.could_be_degrees or swapped.could_be_degrees) or abs(boxes.corners).max() <= 1:
        return False
    if boxes.has_areas:
        is_too_small = boxes.width < (0.5 if boxes.has_decimals(3) else 0.1)
    else:
        is_too_small = 0 < boxes.width < 0.1 and boxes.has_decimals(3)
    if is_too_small or (boxes.has_decimals(3) and boxes.width < 1
                        and site.gap_on_earth(swapped) <= _ON_SITE):
        return True
    return boxes.could_be_degrees and not is_beside and (
        bool(claims.crs) or (claims.is_geojson and boxes.has_areas)
        or (boxes.has_decimals(4) and boxes.width < 1))


def _check_on_earth(
    site: Site, source: Source, boxes: Boxes, system: System, zones: bool, or_else: str = '',
) -> None:
    """Refuse a file in a system of the earth that cannot be laid on the map."""
    fatal, swapped = source.faults.fatal, boxes.swapped()
    if site.origin is None:
        kind = 'longitudes and latitudes' if system.in_degrees else f'in {system.name}'
        if abs(site.centre) > _IN_REGION:
            raise fatal(f'its coordinates are {kind}, but {site.file} has eastings and northings '
                        "and does not name their system; put its code after the map's name, as in "
                        "--crs EPSG:32632, or give --origin LON LAT for the map's (0, 0)"
                        f'{or_else}')
        raise fatal(f'its coordinates are {kind}, but it is not known where on earth the map is; '
                    f"give --origin LON LAT for the map's (0, 0){or_else}")
    gap = site.gap_on_earth(boxes, system)
    if system.in_degrees:
        is_nearer_swapped = gap > _ON_SITE and site.gap_on_earth(swapped) < min(
            gap / 10, _IN_REGION)
        if ((is_nearer_swapped and not (zones and source.hints.crs and boxes.could_be_degrees))
                or (swapped.could_be_degrees and not boxes.could_be_degrees)):
            whose = f', or else those of {site.file},' if boxes.could_be_degrees else ''
            raise fatal(f'its longitudes and latitudes{whose} seem to be the wrong way round: the '
                        f'map is at lon {site.origin.lon:.4f}, lat {site.origin.lat:.4f}; the '
                        'longitude is x and comes first, here as in the map and in --origin')
    if gap == np.inf:
        raise fatal(f'some of its coordinates cannot be in {system.name}; correct them, or say '
                    f'what they are with {CHOICES}')
    if gap > _IN_REGION and not zones:
        raise fatal(f'in {system.name} its places are {gap / 1000:,.0f} km from the map, which is '
                    f'at lon {site.origin.lon:.4f}, lat {site.origin.lat:.4f}; check the signs '
                    'and --origin, or say what they are with --crs')
