"""Decides once for a whole map what its coordinates are, and ties it to the earth."""
import cmath
from collections.abc import Sequence
import dataclasses
import math
import statistics

from ..model import InputError, Origin
from ..model.fields import is_within
from ..model.phrases import quote
from .crs import CHOICES, DEGREES, METRES, System, system_named
from .draft import Declaration, Draft
from .geodesy import distances_between, origin_at, to_degrees, to_metres

# No robot's arcs are this short in metres.
_TINY_ARC = 0.05
# Within so many metres of the origin, straight lines on the plane are right to 0.004%.
_FLAT = 100_000


def settle_units(draft: Draft, crs: str | None = None) -> None:
    """Turn positions into metres. ``crs`` is what the user says they are, and wins."""
    try:
        said = None if crs is None else system_named(crs)
    except ValueError as error:
        raise draft.faults.fatal(f'{error}; give {CHOICES}') from None
    points = {node.id: complex(*node.position[:2]) for node in draft.nodes if node.position}
    if draft.declaration is None or not points:
        if said not in (None, draft.system):
            raise draft.faults.fatal(
                f'--crs is {quote(crs)}, but this map has no coordinates that could be in another '
                'system; leave it out, and tie the map to the earth with --origin LON LAT')
        return
    if draft.faults or not all(map(cmath.isfinite, points.values())):
        return  # Building the mission reports these, and a faulty position would mislead.
    system = said or _declared(draft, draft.declaration, points)
    if system is not METRES:
        draft.project(system)
        _measure_far_arcs(draft)


def _declared(draft: Draft, declaration: Declaration, points: dict[str, complex]) -> System:
    """Return the system that a file names, unless its numbers show that to be a mere label."""
    try:
        system = system_named(declaration.crs) if declaration.crs.strip() else None
    except ValueError as error:
        raise draft.faults.fatal(f'its crs {error}; say what it is with {CHOICES}') from None
    if declaration.lon_and_lat:
        return system if system and system.in_degrees else DEGREES
    if system is METRES:
        return METRES
    if system is None or system.in_degrees:
        return _degrees_or_metres(draft, declaration, system, points)
    import numpy as np

    if not system.is_only_a_label(np.array(list(points.values()))):
        return system
    if (unit := system.metres_a_unit) != 1:
        draft.place(lambda points: unit * points)
        draft.notes.append(f'turned the positions into metres, at {unit:.4g} a unit, and overlays '
                           'must use those')
    return METRES


def _degrees_or_metres(
    draft: Draft, declaration: Declaration, named: System | None, points: dict[str, complex],
) -> System:
    spans = [(span, arc.length) for arc in draft.arcs
             if arc.source in points and arc.target in points
             and (span := abs(points[arc.source] - points[arc.target])) > 0]
    ratios = [length / span for span, length in spans if length]
    metres_a_unit = statistics.median(ratios) if ratios else math.nan
    if named and not declaration.is_geojson and not 0.5 < metres_a_unit < 5:
        return named
    xs, ys = [point.real for point in points.values()], [point.imag for point in points.values()]
    sizes = sorted(max(map(abs, axis)) for axis in (xs, ys))
    # A drawing in the unit square has tiny arcs too, and nobody has robots at 0° N, 0° E.
    could_be_degrees = bool(spans) and sizes[0] <= 90 and 1 < sizes[1] <= 360
    if could_be_degrees and min(map(abs, xs)) > 170:  # Perhaps on both sides of the date line.
        xs = [x % 360 for x in xs]
    width = max(max(xs) - min(xs), max(ys) - min(ys))
    arc = statistics.median(span for span, _ in spans) if spans else math.inf
    is_too_small = arc < _TINY_ARC or (width < 1 and sizes[1] > 5)
    if could_be_degrees and (metres_a_unit > 20_000 if ratios else is_too_small):
        draft.notes.append('took the positions for longitudes and latitudes, since the map would '
                           'be too small in metres')
        return named or DEGREES
    is_standard = declaration.is_geojson and not declaration.is_nav2
    # A map in metres is seldom both this small and this far from (0, 0).
    if could_be_degrees and not ratios and sizes[1] > 4 * width and (
            width < 10 if is_standard else arc < 1 and width < 5):
        raise draft.faults.fatal(
            f'the positions could be degrees or metres, as the map is {width:.3g} across; say '
            'which with --crs degrees or --crs metres after its name')
    if named:
        draft.notes.append('took the positions for metres, by the lengths of the arcs, though the '
                           f'crs is {quote(declaration.crs)}; --crs degrees says otherwise')
    return METRES


def _measure_far_arcs(draft: Draft) -> None:
    """Give straight arcs far from the origin their lengths on the ground."""
    import numpy as np

    at = {node.id: node.position for node in draft.nodes if node.position}
    far = [index for index, arc in enumerate(draft.arcs)
           if arc.length is None and index not in draft.shapes
           and arc.source in at and arc.target in at
           and max(math.hypot(*at[arc.source]), math.hypot(*at[arc.target])) > _FLAT]
    if not far or draft.origin is None:
        return
    starts, ends = (np.array([at[getattr(draft.arcs[index], end)] for index in far])
                    for end in ('source', 'target'))
    ground = distances_between(*(to_degrees(draft.origin, side[:, 0] + 1j * side[:, 1])
                                 for side in (starts, ends)))
    for index, length in zip(far, np.hypot(ground, ends[:, 2] - starts[:, 2]).round(3).tolist()):
        draft.arcs[index] = dataclasses.replace(draft.arcs[index], length=length)


def tie_to_earth(draft: Draft, given: Sequence[float] | Origin) -> None:
    """Put a map's (0, 0) at (lon, lat) or (lon, lat, yaw).

    A map in metres keeps its numbers. One that was read in degrees keeps its place on the earth.
    """
    origin, old = _origin_of(given), draft.origin
    if old is not None and draft.system is not METRES:
        gap = abs(to_metres(old, complex(origin.lon, origin.lat))[0])
        if gap > _FLAT:
            raise InputError(f'--origin is {gap / 1000:,.0f} km from the map; give the longitude '
                             'first, and then the latitude, of a place on the site')
        draft.place(lambda points: to_metres(origin, to_degrees(old, points)))
        draft.nodes = [node if node.yaw is None else dataclasses.replace(
            node, yaw=node.yaw - origin.yaw) for node in draft.nodes]
        draft.notes = [note for note in draft.notes if not note.startswith('positions are metres')]
    elif old is not None and old != origin and draft.backdrop and draft.backdrop.in_degrees and (
            draft.has_area):
        raise InputError('--origin would move this saved area to another place on the earth; '
                         'give it together with the file of the area itself')
    elif old is not None and old != origin:
        draft.notes.append(f'--origin replaces the origin of the mission, which was lon '
                           f'{old.lon:.7f}, lat {old.lat:.7f}')
    draft.origin = origin


def _origin_of(given: Sequence[float] | Origin) -> Origin:
    numbers = dataclasses.astuple(given) if isinstance(given, Origin) else given
    if (not isinstance(numbers, list | tuple) or len(numbers) not in (2, 3)
            or not all(is_within(number, -360, 360) for number in numbers)):
        raise InputError(f'--origin is {quote(given)}; give LON LAT in degrees, and perhaps YAW '
                         'in radians, such as 8.5 47.3')
    lon, lat, yaw = map(float, (*numbers, 0.0)[:3])
    if abs(lat) > 90:
        raise InputError(f'--origin has the latitude {lat:g}; give the longitude first, and then '
                         'a latitude from -90 to 90')
    if abs(yaw) > math.tau:
        raise InputError(f'--origin has the yaw {yaw:g}; give radians, such as '
                         f'{math.radians(yaw):.4f} for {yaw:g}°')
    return origin_at(complex(lon, lat), yaw)
