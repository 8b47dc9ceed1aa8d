"""An area of open ground, from the polygons of GeoJSON or KML. Its graph is laid later."""
import re
from typing import Any, NamedTuple

import numpy as np
import shapely
import shapely.affinity

from ...mapping import areas
from ...mapping.exposed_map import RATES
from ...mapping.pictures import extended
from ...mapping.raster import Points
from ...model.backdrop import Backdrop, MAX_AREA_CORNERS, Rings
from ...model.phrases import quote
from ..crs import CHOICES, DEGREES, METRES, System, system_named
from ..draft import Draft
from ..geodesy import origin_at
from ..geojson import crs_of, features_of, Line
from ..overlays.keep_outs import marked_keep_outs
from ..overlays.places import Places
from ..overlays.properties import Properties
from ..overlays.surroundings import on_plane, rings_in_degrees
from ..overlays.zone_files import ZoneFile
from ..overlays.zones import feature_zones
from ..record import Record
from ..source import Source

# Numbers that span less than the first are degrees, and more than the second are metres.
_SPAN_OF_DEGREES, _SPAN_OF_METRES = 1.0, 5.0
_WIDEST_METRES = 1_000_000.0

# Surveyed outlines have tiny loops. One with more than this share of the area is a mistake.
_TINY_LOOPS = 0.001

# Neighbours that were drawn by hand overlap by up to so many metres.
_SLIVER = 2.0
_METRES_A_DEGREE = 111_000.0

_HAZARDS = (*RATES, 'chance')

_NO_FLY = re.compile(r'(?<![a-z])(no[\W_]?(fly|flight|go|entry)|nfz|keep[\W_]?out|exclusion|'
                     r'prohibited|restricted|forbidden)(zone|area|s)?(?![a-z])', re.IGNORECASE)
_KEEP_OUT_ADVICE = ('if robots must stay out of one, move it to a file of its own for --keep-out, '
                    'or set its keep_out to true')


class _Polygon(NamedTuple):
    """A feature's keys, one of its polygons, and whether its properties have words for no-fly."""

    keys: Record
    rings: list[Line]
    sounds_barred: bool


def read_area(source: Source, tree: Any, notes: list[str], *, lon_and_lat: bool = False) -> Draft:
    """Read all polygons as one area, but for those that say keep_out."""
    top, draft = Record(tree, '', source.faults), Draft(source.faults, notes=notes)
    polygons, barred = _features(source, top, draft)
    points = np.array([point for each in polygons for ring in each.rings for point in ring])
    system = draft.system = _system(source, DEGREES.name if lon_and_lat else crs_of(top), points,
                                    lon_and_lat)
    area = _united(polygons, system, notes)
    if system is not METRES:
        west, south, east, north = area.bounds
        centre = complex(round((west + east) / 2, 6), round((south + north) / 2, 6))
        draft.origin = origin_at(centre)
        area = on_plane(draft.origin, area)
    left, bottom, right, upper = area.bounds
    if (width := max(right - left, upper - bottom)) > _WIDEST_METRES:
        raise source.faults.fatal(
            f'in {system.name} the area is {width / 1000:,.0f} km across, and the limit is '
            f'{_WIDEST_METRES / 1000:,.0f} km; correct its corners, or say what they are with '
            f'{CHOICES}')
    draft.backdrop = Backdrop(area=_outlines(area, notes), in_degrees=system is not METRES)
    draft.repeat_arcs = True  # Open ground has room for a robot to pass the same way again.
    if barred:
        places, keep_outs = Places(draft), {'features': barred, 'crs': top.fields.get('crs')}
        zones = feature_zones(places, source, keep_outs, [], lon_and_lat=lon_and_lat)
        file = ZoneFile(source, zones, notes=notes)
        draft.backdrop = extended(draft.backdrop, zones=marked_keep_outs(places, file))
    source.faults.check()
    return draft


def _features(source: Source, top: Record, draft: Draft) -> tuple[list[_Polygon], list[Any]]:
    """Return the polygons of the area, and the features that are keep-outs."""
    properties = Properties(('name', 'keep_out', *_HAZARDS), source)
    polygons, barred = list[_Polygon](), []
    for feature, geometry in features_of(top, 'feature'):
        keys = properties.of(feature)
        keys.what = f'polygon {quote(keys.text("name"))}' if keys.has('name') else (
            keys.what or 'the polygon')
        if keys.flag('keep_out'):
            barred.append(feature.fields)
            continue
        drawn = geometry.polygons + [[line] for line in geometry.lines
                                     if len(line) > 3 and line[0] == line[-1]]
        # Airspace is drawn as a solid, whose walls have no area when seen from above.
        flat = [rings for rings in drawn if rings and len(set(rings[0])) >= 3]
        if drawn and not flat:
            keys.fault('it has fewer than three corners; give at least three')
        if flat and (key := next(filter(keys.has, _HAZARDS), None)):
            keys.fault(f'it has a {key}, so it is a hazard and no area; give the outline of the '
                       'ground as the map, and hazards in a file of their own with --hazards')
        polygons += [_Polygon(keys, [ring for ring in rings if len(set(ring)) >= 3],
                              _sounds_barred(feature)) for rings in flat]
        draft.other_features += not drawn
    source.faults.check()
    if not polygons:
        raise source.faults.fatal(
            'it has no polygon that robots may be in, so it is no area; give the outline of the '
            'ground as the map, points with --targets, and no-fly zones with --keep-out')
    draft.notes += properties.finish()
    return polygons, barred


def _sounds_barred(feature: Record) -> bool:
    table = feature.fields.get('properties')
    return isinstance(table, dict) and any(
        isinstance(value, str) and _NO_FLY.search(value) for value in table.values())


def _system(source: Source, crs: str, points: Points, lon_and_lat: bool) -> System:
    """Return what the coordinates are in, or raise if they cannot be, or it cannot be told."""
    fatal = source.faults.fatal
    try:
        said = None if source.hints.crs is None else system_named(source.hints.crs)
        named = system_named(crs) if crs and said is None else None
    except ValueError as error:
        raise fatal(f'{error}; give {CHOICES}') from None
    if lon_and_lat:
        system = said if said and said.in_degrees else DEGREES
    else:
        system = said or _likely_system(source, named, points)
    if system.in_degrees:
        is_off = (abs(points.real) > 360) | (abs(points.imag) > 90)
        for point in points[is_off][:1].tolist():
            advice = ('longitude and latitude are the wrong way round; put the longitude first'
                      if abs(point.real) <= 90 and abs(point.imag) <= 360
                      else 'correct it, or say what they are with --crs')
            raise fatal(f'positions are degrees, but a corner is at lon {point.real:.10g}, lat '
                        f'{point.imag:.10g}: {advice}')
    if system is not METRES and not system.is_used_at(system.to_degrees(points)):
        raise fatal(f'the corners are far from where {quote(system.name)} is used; check that x '
                    'is the easting, or name the right system with --crs')
    return system


def _likely_system(source: Source, named: System | None, points: Points) -> System:
    if named is METRES:
        return METRES
    if named and named.is_projected:
        is_label = named.is_only_a_label(points) and named.metres_a_unit == 1
        return METRES if is_label else named
    # Near 180, an axis may be a longitude on both sides of the date line.
    span = max(np.ptp(axis % 360 if abs(axis).min() > 170 else axis)
               for axis in (points.real, points.imag))
    # Degrees have many decimals, so with those a wide span is one stray corner, or a wide area.
    is_precise = np.abs(points - points.round(4)).max() > 1e-9
    if span < _SPAN_OF_DEGREES and abs(points).max() <= 400:
        return named or DEGREES
    if abs(points.real).max() <= 360 and abs(points.imag).max() <= 360 and (
            span < _SPAN_OF_METRES or is_precise and _is_clustered(points)):
        raise source.faults.fatal(
            f'the corners could be degrees or metres, as the area is {span:.3g} across; correct '
            'any stray corner, or say which with --crs degrees or --crs metres after its name')
    return METRES


def _is_clustered(points: Points) -> bool:
    """Tell whether most corners lie as near together as those of an area in degrees do."""
    corners = np.unique(points)
    middle = complex(np.median(corners.real), np.median(corners.imag))
    return bool(np.median(abs(corners - middle)) < _SPAN_OF_DEGREES / 2)


def _united(polygons: list[_Polygon], system: System, notes: list[str]) -> areas.Area:
    """Return the ground of all polygons, in metres, or else in degrees that run on past 180."""
    shapes: list[areas.Area] = []
    for keys, rings, _ in polygons:
        shape = _ground(keys, rings_in_degrees(system, rings), notes)
        if shapes and system is not METRES:
            turns = round((shapes[0].bounds[0] - shape.bounds[0]) / 360)
            shape = shapely.affinity.translate(shape, 360 * turns)
        shapes.append(shape)
    _check_overlaps(polygons, shapes, _SLIVER / (1 if system is METRES else _METRES_A_DEGREE),
                    notes)
    return areas.united(shapes)


def _check_overlaps(
    polygons: list[_Polygon], shapes: list[areas.Area], sliver: float, notes: list[str],
) -> None:
    """Note a fault for each feature that may be meant as a keep-out in another."""
    merged = False
    for pair in shapely.STRtree(shapes).query(shapes, 'intersects').T.tolist():
        smaller, larger = sorted(pair, key=lambda index: (shapes[index].area, -index))
        one, other = polygons[smaller], polygons[larger]
        if one.keys is other.keys or pair[0] != smaller:
            continue
        shape, beside = shapes[smaller], shapes[larger]
        if shape.within(beside) and not shape.equals(beside):
            one.keys.fault(f'it lies within {other.keys.what}, so it adds nothing; '
                           f'{_KEEP_OUT_ADVICE}, and otherwise remove it')
        elif one.sounds_barred != other.sounds_barred:
            barred, free = (one, other) if one.sounds_barred else (other, one)
            barred.keys.fault('it is described as ground to stay out of, but would be joined to '
                              f'{free.keys.what}; {_KEEP_OUT_ADVICE}, and otherwise reword it')
        elif not (shape & beside).buffer(-sliver / 2).is_empty:
            merged = True
            if one.keys.text('name') != other.keys.text('name'):
                one.keys.fault(f'it overlaps {other.keys.what}; {_KEEP_OUT_ADVICE}. If both are '
                               'the area, give them the same name')
    if merged:
        notes.append(f'joined polygons that overlap into one area; {_KEEP_OUT_ADVICE}')


def _ground(keys: Record, rings: list[Points], notes: list[str]) -> areas.Area:
    """Return what a polygon surely holds, or raise if its outline crosses itself."""
    shell, *holes = rings
    drawn = shapely.Polygon(areas.pairs_of(shell))
    outer = areas.united([shapely.make_valid(drawn)])
    if outer.is_empty or abs(outer.area - drawn.area) > _TINY_LOOPS * outer.area:
        where = shapely.is_valid_reason(drawn).partition('[')[2].rstrip(']').split()
        near = ' near ({:.10g}, {:.10g})'.format(*map(float, where[:2])) if where else ''
        keys.fault('its corners are all on one line; give an outline with an inside'
                   if outer.is_empty else f'its outline crosses itself{near}, so its inside is '
                   'not clear; give the corners in their order round the edge')
        keys.faults.check()
    if not drawn.is_valid:
        notes.append(f'the outline of {keys.what} touches itself or has tiny loops; kept the '
                     'ground that it goes round once')
    inner = [areas.area_of([hole]) for hole in holes]
    # Some exporters write islands where holes belong.
    islands = [hole for hole in inner if not (hole & outer).area]
    ground = areas.united([outer - areas.united(inner), *islands])
    if ground.is_empty:
        keys.fault('its holes cover all of it; give the outline first, and then the holes')
        keys.faults.check()
    return ground


def _outlines(area: areas.Area, notes: list[str]) -> tuple[Rings, ...]:
    """Return an area as a backdrop stores it. With too many corners it shrinks a little."""
    plainer, tolerance = area, 0.005
    while shapely.get_num_coordinates(plainer) > MAX_AREA_CORNERS:
        tolerance *= 2
        plainer = area.buffer(-1.5 * tolerance, join_style='mitre').simplify(tolerance)
    if plainer is not area:
        notes.append(f'moved the edge of the area in by up to {2.5 * tolerance:g} m, since it has '
                     f'more than {MAX_AREA_CORNERS:,} corners')
    return tuple(areas.outlines_of(plainer))
