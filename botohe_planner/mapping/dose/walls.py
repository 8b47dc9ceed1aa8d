"""How many metres of wall lie between two points. Each row of ``points`` is a position."""
import cmath
import math

import numpy as np
from numpy.typing import NDArray

from ...model.backdrop import Backdrop, Grid, OCCUPIED, UNKNOWN
from ..raster import Numbers

# Rays go out in steps of about this many metres, and walls beyond their last do not count.
_STEP, _MOST_STEPS = 0.1, 400
_RAYS = 360
# Nobody measures inside a wall, but a reading's position may be this many steps out.
_MOST_ASTRAY = 4
_WRAPPED = np.arange(4 * _RAYS) % _RAYS  # To look up is quicker than to divide.
# Thickness is counted in bytes of this many metres. More than a byte holds does not count.
_UNIT = 0.01
# Between heights, about this share of the way is taken to be floor slabs.
_SLABS = 0.07


class Walls:
    """The occupied cells of a floor plan. What is unexplored is not relied on to shield."""

    def __init__(self, plan: Grid) -> None:
        factor = max(1, round(_STEP / plan.resolution))
        cells = np.frombuffer(plan.cells, np.uint8).reshape(-1, plan.columns)
        self._is_site = np.pad(_between(cells != UNKNOWN)[::factor, ::factor], 1)
        counts = (cells == OCCUPIED).astype(float)
        for axis in (0, 1):
            counts = np.add.reduceat(counts, np.arange(0, counts.shape[axis], factor), axis=axis)
        self._side = plan.resolution * factor
        self._origin, self._turn = complex(*plan.origin), cmath.exp(-1j * plan.yaw) / self._side
        self._steps = min(_MOST_STEPS, math.ceil(math.hypot(*counts.shape)) + 1)
        thickness = np.rint(counts / factor ** 2 * self._side / _UNIT).clip(max=255)
        # The margin lets rays run off the plan, from as far outside as it can be seen.
        self._cells = np.pad(thickness.astype(np.uint8), 2 * self._steps + 1)
        ahead = np.exp(1j * math.tau * np.arange(_RAYS) / _RAYS)[:, None] * np.arange(self._steps)
        self._rays = (np.rint(ahead.imag) * self._cells.shape[1] + np.rint(ahead.real)).astype(int)

    def surround(self, points: Numbers) -> NDArray[np.bool_]:
        """Tell which points are on what was explored, or between parts of it."""
        cells = (points[:, 0] + 1j * points[:, 1] - self._origin) * self._turn + (1 + 1j)
        places = cells.imag.astype(np.intp), cells.real.astype(np.intp)
        return np.asarray(
            self._is_site.take(np.ravel_multi_index(places, self._is_site.shape, mode='clip')))

    def cell_at(self, point: Numbers) -> int:
        """Return the number of a point's cell."""
        cell = (complex(point[0], point[1]) - self._origin) * self._turn
        row, column = (
            min(max(math.floor(part) + 2 * self._steps + 1, self._steps), side - self._steps - 1)
            for part, side in zip((cell.imag, cell.real), self._cells.shape))
        return int(row * self._cells.shape[1] + column)

    def clear_cell_at(self, point: Numbers) -> int:
        """Return a point's cell or, if that is in a wall, the nearest one beside the wall."""
        near = self._rays[:, :_MOST_ASTRAY + 1].T.ravel() + self.cell_at(point)
        return int(near[self._cells.take(near).argmin()])

    def cast(self, cell: int, rays: NDArray[np.intp] | slice) -> NDArray[np.uint8]:
        """Return the thickness up to each step of some rays from a cell."""
        met = self._cells.take(self._rays[rays] + cell)
        return np.asarray(np.minimum(met.cumsum(axis=1, dtype=np.int32), 255), np.uint8)

    def ray_and_step(
        self, east: Numbers, north: Numbers, metres: Numbers,
    ) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Return where on the rays from a point some offsets from it lie."""
        turns = (np.arctan2(north, east) + cmath.phase(self._turn)) * (_RAYS / math.tau)
        rays = _WRAPPED.take((turns + (2 * _RAYS + 0.5)).astype(np.intp))
        return rays, np.minimum(metres / self._side + 0.5, self._steps - 1).astype(np.intp)


def walls_of(backdrop: Backdrop, has_heights: bool) -> Walls | None:
    """Return the walls of a map's floor plan, if it has one and is all on one level."""
    return None if backdrop.floor_plan is None or has_heights else Walls(backdrop.floor_plan)


def thickness_from(
    walls: Walls | None, point: Numbers, offsets: Numbers, metres: Numbers,
) -> Numbers | float:
    """Return the metres of wall from one point to many. ``offsets`` has a row for each axis."""
    if walls is None:
        return _slabs(offsets)
    rays, steps = walls.ray_and_step(offsets[0], offsets[1], metres)
    is_used = np.bincount(rays) > 0
    seen = walls.cast(walls.cell_at(point), np.flatnonzero(is_used))
    return np.asarray(seen[is_used.cumsum()[rays] - 1, steps] * _UNIT)


class Views:
    """The walls as they are seen from fixed ``points``, to be looked up many times."""

    def __init__(self, walls: Walls | None, points: Numbers) -> None:
        self._walls, self._firsts = walls, np.arange(len(points)) * _RAYS
        if walls is not None:
            self._seen = np.array([walls.cast(walls.clear_cell_at(point), slice(None))
                                   for point in points])

    def thickness(self, offsets: Numbers, metres: Numbers) -> Numbers | float:
        """Return the metres of wall at ``offsets``, indexed by axis, any row, and point."""
        if self._walls is None:
            return _slabs(offsets)
        rays, steps = self._walls.ray_and_step(offsets[0], offsets[1], metres)
        cells = (self._firsts + rays) * self._seen.shape[2] + steps
        return np.asarray(self._seen.take(cells) * _UNIT)


def _between(cells: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Return the cells that have one of some ``cells`` on both sides, in their row or column."""
    in_column, in_row = (
        np.logical_or.accumulate(cells, axis)
        & np.flip(np.logical_or.accumulate(np.flip(cells, axis), axis), axis) for axis in (0, 1))
    return np.asarray(in_column | in_row)


def _slabs(offsets: Numbers) -> Numbers | float:
    return _SLABS * np.abs(offsets[2]) if len(offsets) == 3 else 0.0
