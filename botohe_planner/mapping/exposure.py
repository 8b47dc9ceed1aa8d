"""The share of each straight arc that lies in a circle, a polygon or the cells of a raster.

Points are complex numbers, x + iy. Every result is exact, and the same in both directions.
"""
from collections.abc import Iterable
import math

import numpy as np
from numpy.typing import NDArray

from .raster import Occupancy, Points

Shares = NDArray[np.float64]

# Arcs times polygon edges that are worked on at once.
_CHUNK = 1_000_000


class Segments:
    """Arcs seen from above."""

    def __init__(self, sources: Points, targets: Points) -> None:
        self._starts, ends = np.minimum(sources, targets), np.maximum(sources, targets)
        # A lift has no extent from above, so it is given a little, to be inside or outside.
        self._steps = np.where(np.abs(ends - self._starts) < 1e-6, 1e-6, ends - self._starts)
        self._boxes = [(np.minimum(one, other), np.maximum(one, other)) for one, other in (
            (sources.real, targets.real), (sources.imag, targets.imag))]

    def __len__(self) -> int:
        return len(self._starts)

    def _near(self, corners: Points) -> NDArray[np.intp]:
        (left, right), (bottom, top) = self._boxes
        return np.flatnonzero((right >= corners.real.min()) & (left <= corners.real.max())
                              & (top >= corners.imag.min()) & (bottom <= corners.imag.max()))

    def in_circle(self, centre: complex, radius: float) -> Shares:
        """Return the share of each arc that is inside a circle."""
        shares = np.zeros(len(self._starts))
        near = self._near(centre + radius * np.array([1 + 1j, -1 - 1j]))
        seen = (centre - self._starts[near]) / self._steps[near]
        half = np.sqrt(np.maximum(0, (radius / np.abs(self._steps[near])) ** 2 - seen.imag ** 2))
        shares[near] = np.clip(seen.real + half, 0, 1) - np.clip(seen.real - half, 0, 1)
        return shares

    def in_polygon(self, corners: Points) -> Shares:
        """Return the share of each arc that is inside a polygon, by the even-odd rule."""
        shares, near = np.zeros(len(self._starts)), self._near(corners)
        if len(near) * len(corners) > _CHUNK:
            near, within = self._crossing_and_within(near, corners)
            shares[within] = 1.0
        for part in np.array_split(near, 1 + len(near) * len(corners) // _CHUNK):
            # In an arc's own frame it runs from 0 to 1 along the real axis.
            one = (corners - self._starts[part, None]) / self._steps[part, None]
            other = np.roll(one, 1, axis=1)
            crosses = (one.imag > 0) != (other.imag > 0)
            rise = np.where(crosses, other.imag - one.imag, 1.0)
            where = np.where(crosses, one.real - one.imag * (other.real - one.real) / rise, 1.0)
            where = np.sort(np.clip(where, 0, 1), axis=1)[:, :len(corners) // 2 * 2]
            shares[part] = (where[:, 1::2] - where[:, ::2]).sum(axis=1)
        return shares

    def _crossing_and_within(
        self, near: NDArray[np.intp], corners: Points,
    ) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Return the arcs that meet a polygon's outline, and those that lie wholly inside it."""
        import shapely  # Small polygons do without.

        starts = self._starts[near]
        ends = np.stack((starts, starts + self._steps[near]), axis=1)
        polygon = shapely.Polygon(np.column_stack((corners.real, corners.imag)))
        outline = polygon.exterior
        shapely.prepare([polygon, outline])
        meets = shapely.intersects(
            outline, shapely.linestrings(np.stack((ends.real, ends.imag), axis=-1)))
        return near[meets], near[~meets & shapely.contains_xy(polygon, starts.real, starts.imag)]

    def in_rings(self, rings: Iterable[Points]) -> Shares:
        """Return the share of each arc that is inside the first ring, and in none of its holes."""
        outer, *holes = map(self.in_polygon, rings)
        return np.asarray(np.maximum(0, outer - sum(holes)))

    def on_raster(self, raster: Occupancy) -> tuple[Shares, Shares, Shares]:
        """Return each arc's mean level, its share on unknown cells, and its share on any."""
        turn = raster.step
        rows, columns = raster.shades.shape
        found = np.zeros((len(self._starts), 3))
        lines, places = np.unique(
            np.stack(((self._starts - complex(*raster.origin)) / turn, self._steps / turn), axis=1)
            .view(np.float64), axis=0, return_inverse=True)
        for index, (x, y, dx, dy) in enumerate(lines.tolist()):
            cuts = np.sort(np.concatenate((
                (0.0, 1.0), _grid_cuts(x, dx, columns), _grid_cuts(y, dy, rows))))
            middles = (cuts[1:] + cuts[:-1]) / 2
            across, up = x + middles * dx, y + middles * dy
            inside = (across >= 0) & (across < columns) & (up >= 0) & (up < rows)
            cells = up[inside].astype(int), across[inside].astype(int)
            levels = raster.levels[raster.shades[cells]]
            shares, unknown = np.diff(cuts)[inside], np.isnan(levels)
            found[index] = shares[~unknown] @ levels[~unknown], shares[unknown].sum(), shares.sum()
        level, unknown_share, covered = found[places.ravel()].T
        return level, unknown_share, covered


def _grid_cuts(start: float, step: float, size: int) -> Shares:
    """Return the shares of a step at which it crosses the grid lines from 0 to ``size``."""
    low, high = sorted((start, start + step))
    first, last = math.ceil(min(max(low, 0), size + 1)), math.floor(max(min(high, size), -1))
    lines = np.arange(first, last + 1)
    return (lines - start) / step if step else np.empty(0)
