"""Cuts off the bays and spikes of a room that no shortest way between some places enters.

A corner that points out of the room is cut off if its triangle holds no place and no other corner.
A way into that triangle must come out through the same side, and so is no shorter than the side.
The room only shrinks, no way gets longer, and few of a real perimeter's corners are left.
"""
from collections.abc import Iterator

import numpy as np
import shapely
import shapely.geometry.polygon

from ..areas import Area, parts_of, rings_of
from ..raster import Points

# No cut comes within so many metres of a place or of another corner.
_MARGIN = 0.005


def oriented_rings(room: Area) -> Iterator[Points]:
    """Yield each outline and hole, running with the room on its left."""
    for part in parts_of(shapely.remove_repeated_points(room)):
        yield from rings_of(shapely.geometry.polygon.orient(part))


def without_pockets(part: Area, places: Points) -> list[Points]:
    """Return what is left of the `oriented_rings` of one part of a room."""
    rings = list(oriented_rings(part))
    numbers = np.split(np.arange(sum(map(len, rings))), np.cumsum(list(map(len, rings)))[:-1])
    points = _Points(np.concatenate([*rings, places]))
    return [ring[_kept(points, own.tolist())] for ring, own in zip(rings, numbers)]


def _kept(points: '_Points', ring: list[int]) -> list[bool]:
    before = dict(zip(ring, [ring[-1], *ring[:-1]]))
    after = dict(zip(ring, [*ring[1:], ring[0]]))
    pending = dict.fromkeys(ring)
    while pending and len(after) > 3:
        corner, _ = pending.popitem()
        one, other = before[corner], after[corner]
        if points.can_cut(one, corner, other):
            points.remove(corner)
            del before[corner], after[corner]
            after[one], before[other] = other, one
            pending[one] = pending[other] = None
    return [corner in after for corner in ring]


class _Points:
    """The corners and places that are left, sorted from west to east."""

    def __init__(self, points: Points) -> None:
        order = np.argsort(points.real, kind='stable')
        self._points: list[complex] = points.tolist()
        self._rank: list[int] = np.argsort(order).tolist()
        self._sorted, self._xs, self._ys = points[order], points.real[order], points.imag[order]

    def remove(self, number: int) -> None:
        self._ys[self._rank[number]] = np.inf

    def can_cut(self, *triangle: int) -> bool:
        one, corner, other = (self._points[number] for number in triangle)
        if ((other - corner) * (corner - one).conjugate()).imag < 0:
            return False
        xs, ys = (one.real, corner.real, other.real), (one.imag, corner.imag, other.imag)
        first, last = self._xs.searchsorted((min(xs) - _MARGIN, max(xs) + _MARGIN)).tolist()
        heights = self._ys[first:last]
        in_box = (heights >= min(ys) - _MARGIN) & (heights <= max(ys) + _MARGIN)
        for number in triangle:
            in_box[self._rank[number] - first] = False
        near = self._sorted[first:last][in_box]
        for start, end, margin in ((other, one, _MARGIN), (one, corner, 1e-9),
                                   (corner, other, 1e-9)):
            if len(near):
                left = ((near - start) * (end - start).conjugate()).imag
                near = near[left >= -margin * abs(end - start)]
        return not len(near)
