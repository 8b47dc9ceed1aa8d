"""Which points of a room can be seen from another."""
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
import shapely

from ..areas import pairs_of
from ..raster import Points


class Sight:
    """In a polygon whose outline and holes each run with the room on their left."""

    def __init__(self, rings: Sequence[Points]) -> None:
        self._corners = np.concatenate(rings)
        numbers = np.split(np.arange(len(self._corners)), np.cumsum(list(map(len, rings)))[:-1])
        self._next = np.concatenate([np.roll(ring, -1) for ring in numbers])
        self._turned = (self._corners[self._next] - self._corners).conjugate()
        outline, *holes = map(pairs_of, rings)
        self._polygon = shapely.Polygon(outline, holes)
        shapely.prepare(self._polygon)

    def holds(self, points: Points) -> NDArray[np.bool_]:
        """Tell which points are in the room."""
        return np.asarray(shapely.contains_xy(self._polygon, points.real, points.imag))

    def sees(self, eye: complex, points: Points) -> NDArray[np.bool_]:
        """Tell to which points a straight line from a point of the room stays inside.

        The points are sorted by bearing, so that each edge is tried only on those behind it.
        """
        is_seen = np.ones(len(points), bool)
        if not len(points):
            return is_seen
        bearings = np.angle(points - eye)
        order = np.argsort(bearings)
        bearings, offsets = bearings[order], self._corners - eye
        # A line leaves the room through an edge that has the eye on its left.
        edges = np.flatnonzero((offsets * self._turned).imag < 0)
        starts, ends = np.angle(offsets[edges]), np.angle(offsets[self._next[edges]])
        firsts = bearings.searchsorted(starts, 'left')
        lasts = bearings.searchsorted(ends, 'right') + len(points) * (starts - ends > 1)
        counts = (lasts - firsts).clip(0)
        ranks = np.arange(counts.sum()) + np.repeat(firsts - (counts.cumsum() - counts), counts)
        tried, edges = order[ranks % len(points)], np.repeat(edges, counts)
        is_behind = ((points[tried] - self._corners[edges]) * self._turned[edges]).imag < 0
        is_seen[tried[is_behind]] = False
        return is_seen
