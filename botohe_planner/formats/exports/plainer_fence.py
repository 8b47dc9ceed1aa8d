"""A fence with few enough corners for an autopilot. It allows no more, and holds every leg."""
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from ...mapping.areas import Area, pairs_of, parts_of, rings_of
from ...mapping.raster import Points
from .fence import Fence

#: PX4 stores 64 corners. ArduCopter on a Pixhawk stores 70, less a little for each polygon.
MAX_CORNERS = 60

# A changed edge keeps the first of these metres from the legs that will do, if the exact fence
# keeps as much. It always keeps the error of GPS, and half the robot's radius.
_CLEARANCES = (20.0, 8.0)
GPS_ERROR = 4.0

# Keep-outs that are too many are gathered into so many polygons.
_MOST_POLYGONS = (12, 6, 1)

# A polygon with more corners is first made coarse all at once, which is quicker.
_MANY_CORNERS = 400


def fitted(fence: Fence, radius: float = 0.0) -> Fence:
    """Return a fence of at most `MAX_CORNERS`, or else the plainest that the legs allow."""
    if fence.corners <= MAX_CORNERS:
        return fence
    shapely.prepare(fence.legs)
    least = max(GPS_ERROR, radius / 2)
    inside = _coarse(fence.inside, fence.legs, -1, least) if fence.inside else None
    outside = [_coarse(polygon, fence.legs, 1, least) for polygon in fence.outside]
    tries = [Fence(fence.legs, inside, tuple(_gathered(outside, fence.legs, most, least)))
             for most in _MOST_POLYGONS]
    for clearance in (*(each for each in _CLEARANCES if least < each <= fence.clearance), least):
        for number, tried in enumerate(tries):
            tries[number] = _thinned(tried, clearance)
            if tries[number].corners <= MAX_CORNERS:
                return tries[number]
    return min(tries, key=lambda each: each.corners)


def _coarse(polygon: Area, legs: Any, grows: int, clearance: float) -> Area:
    """Grow or shrink a polygon to a plainer outline, except near the legs."""
    if len(polygon.exterior.coords) <= _MANY_CORNERS:
        return polygon
    tolerance = shapely.minimum_bounding_radius(polygon) / 200
    plain = polygon.simplify(tolerance).buffer(
        2 * grows * tolerance, join_style='mitre', mitre_limit=2)
    near = legs.buffer(max(_CLEARANCES[0], clearance), cap_style='square', join_style='mitre',
                       mitre_limit=2)
    changed = (plain - near) | polygon if grows > 0 else (plain | near) & polygon
    for part in parts_of(changed):
        whole = shapely.Polygon(part.exterior)
        if grows < 0 and whole.covers(legs):
            return whole
        if grows > 0 and whole.intersects(polygon.representative_point()) and (
                not whole.intersects(legs)):
            return whole
    return polygon


def _gathered(polygons: Sequence[Area], legs: Any, most: int, clearance: float) -> list[Area]:
    """Put the hulls of groups in place of polygons, as far as the legs allow.

    One group of all is halved until no hull is near a leg, and then until there are ``most``.
    """
    if len(polygons) <= most:
        return list(polygons)
    pending, groups = [list(polygons)], []
    while pending:
        group = pending.pop()
        if len(group) > 1 and legs.distance(_hull(group)) < clearance:
            pending += _halves(group)
        else:
            groups.append(group)
    while len(groups) < most:
        widest = max((group for group in groups if len(group) > 1),
                     key=lambda group: _hull(group).area)
        groups = [*(group for group in groups if group is not widest), *_halves(widest)]
    return [_hull(group) if len(group) > 1 else group[0] for group in groups]


def _hull(group: Sequence[Area]) -> Area:
    return shapely.multipolygons(group).convex_hull


def _halves(group: Sequence[Area]) -> list[list[Area]]:
    centres = shapely.get_coordinates(shapely.centroid(group))
    order = np.argsort(centres[:, np.ptp(centres, axis=0).argmax()], kind='stable')
    return [[group[index] for index in half] for half in np.array_split(order, 2)]


def _thinned(fence: Fence, clearance: float) -> Fence:
    """Take corners away one by one, each time giving up the least ground."""
    rings = []
    for polygon in fence.polygons:
        ring = rings_of(shapely.remove_repeated_points(polygon))[0]
        rings.append(ring if polygon.exterior.is_ccw == (polygon is fence.inside) else ring[::-1])
    refused: set[tuple[complex, ...]] = set()
    cuts = [_least_cut(ring, fence.legs, clearance, refused) for ring in rings]
    while sum(map(len, rings)) > MAX_CORNERS:
        index = min(range(len(cuts)), key=lambda index: cuts[index][0])
        if cuts[index][0] == np.inf:
            break
        rings[index] = cuts[index][1]
        cuts[index] = _least_cut(rings[index], fence.legs, clearance, refused)
        if fence.inside and index == 0:  # A keep-out that is now beyond the area needs no corners.
            area = _polygon(rings[0])
            kept = [number for number, ring in enumerate(rings) if area.intersects(_polygon(ring))]
            rings, cuts = [rings[number] for number in kept], [cuts[number] for number in kept]
    polygons = list(map(_polygon, rings))
    if fence.inside:
        return Fence(fence.legs, polygons[0], tuple(polygons[1:]))
    return Fence(fence.legs, None, tuple(polygons))


def _polygon(corners: Sequence[complex] | Points) -> Area:
    return shapely.Polygon(pairs_of(corners))


def _least_cut(
    ring: Points, legs: Any, clearance: float, refused: set[tuple[complex, ...]],
) -> tuple[float, Points]:
    """Return the least ground that one corner fewer costs, and the ring without that corner."""
    turns_left = _cross(ring, np.roll(ring, -1)).sum() > 0
    for area, triangle, index, is_corner in _cuts(ring):
        if triangle in refused:
            continue
        plainer = np.delete(ring, index)
        if not is_corner:
            plainer[index % len(plainer)] = triangle[1]
        outline = shapely.LinearRing(pairs_of(plainer))
        is_clear = area == 0 or legs.distance(_polygon(triangle)) >= clearance
        if is_clear and outline.is_simple and outline.is_ccw == turns_left:
            return area, plainer
        refused.add(triangle)
    return np.inf, ring


def _cuts(ring: Points) -> Iterator[tuple[float, tuple[complex, ...], int, bool]]:
    """Yield each triangle of allowed ground that would save a corner, from the smallest up.

    The allowed ground is on the ring's left. A corner that turns left can be cut off. Between two
    that turn right, an edge can give way to the point where its neighbours meet. With the area
    and the triangle come the corner's index, and whether it is the first kind.
    """
    if len(ring) <= 3:
        return
    before, after, beyond = np.roll(ring, 1), np.roll(ring, -1), np.roll(ring, -2)
    into, edge, onward = ring - before, after - ring, beyond - after
    turns = _cross(into, edge)
    can_meet = (turns < 0) & (_cross(edge, onward) < 0) & (_cross(into, onward) < 0)
    meeting = ring + into * _cross(edge, onward) / np.where(can_meet, _cross(into, onward), 1)
    can_meet &= abs(meeting - ring) < 2 * abs(ring - ring[0]).max()  # No far-reaching spikes
    areas = np.concatenate((np.where(turns >= 0, turns / 2, np.inf),
                            np.where(can_meet, abs(_cross(edge, meeting - ring)) / 2, np.inf)))
    for choice in np.argsort(areas, kind='stable')[:np.isfinite(areas).sum()].tolist():
        index, is_corner = choice % len(ring), choice < len(ring)
        triangle = ((before[index], ring[index], after[index]) if is_corner
                    else (ring[index], meeting[index], after[index]))
        yield areas[choice], triangle, index, is_corner


def _cross(first: Points, second: Points) -> Any:
    return (first.conjugate() * second).imag
