"""Where a round robot fits on an occupancy map.

Lengths are in cells. A point is column + i row, and whole numbers are the centres of cells.
"""
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ..model.backdrop import FREE
from ..model.errors import InputError
from ..model.phrases import count
from .raster import Numbers, Occupancy, Points

Mask = NDArray[np.bool_]

#: No window round a cell reaches further, so that the cells are padded by this at most.
MAX_REACH = 250

_MAX_SIDE = 20_000
_EIGHT_WAYS = np.ones((3, 3), bool)
# Steps to the left and to the right, up to a robot's width.
_SIDEWAYS = np.outer((1, -1), np.arange(1, 13) / 12)

# An arc keeps this share of the room that its passage has, up to so many metres beside a robot.
_CENTRED = 0.8
_AMPLE = 0.5

# An obstacle of up to so many cells and square metres is a speck. Specks are noise, and not legs
# of furniture, where there are many and the floor is this much larger without them.
_SPECK_CELLS, _SPECK_AREA = 3, 0.011
_MANY_SPECKS = 10
_NOISY = 1.25


class FreeSpace:
    """``clearance`` is each cell's distance from the nearest that is occupied or unexplored.

    A robot has room where that is at least ``needed``: its radius, and a cell to spare. Cells
    that are ``barred`` count as occupied, and are never taken for noise.
    """

    def __init__(self, raster: Occupancy, radius: float, barred: Mask | None = None) -> None:
        self.raster, self.notes = raster, list[str]()
        self.radius = radius / raster.resolution
        self.needed = self.radius + 1 - 1e-4
        #: With this much, it would touch the edge of a cell.
        self.barely = max(self.radius + 0.5, 1.2)
        #: More clearance than this is of no use.
        self.ample = self.needed + min(_AMPLE / raster.resolution, MAX_REACH / 2)
        free = raster.states() == FREE
        if not free.any():
            raise InputError('no cell of the map is free; check negate and free_thresh')
        allowed = np.ones_like(free) if barred is None else ~barred
        rows, columns = (np.flatnonzero(free.any(axis=axis)) for axis in (1, 0))
        if max(np.ptp(rows), np.ptp(columns)) >= _MAX_SIDE:
            raise InputError(f'the floor spans more than the limit of {_MAX_SIDE:,} cells; '
                             'crop the map, or scale it down')
        self._corner = complex(columns[0] - MAX_REACH, rows[0] - MAX_REACH)
        floor = np.s_[rows[0]:rows[-1] + 1, columns[0]:columns[-1] + 1]
        self._measure(np.pad(free[floor], 1), np.pad(allowed[floor], 1, constant_values=True))
        if not self.areas.any() and not allowed[floor].all():
            raise InputError('the keep-outs leave no room for a robot anywhere on the map; check '
                             'their coordinates, and the negate of a mask')
        if not self.areas.any():
            raise InputError(
                f'a robot of radius {radius:g} m fits nowhere on the map, whose widest place has '
                f'room for {max(0.0, self.clearance.max() - 1) * raster.resolution:.2f} m; check '
                '--robot-radius, and the resolution and negate of the map')

    def _measure(self, free: Mask, allowed: Mask) -> None:
        clearance, parts, self.areas = self._rooms(free & allowed)
        largest = min(_SPECK_CELLS, _SPECK_AREA / self.raster.resolution ** 2)
        specks, number = _specks(free, largest)
        blocked = number * math.pi * self.needed ** 2
        if number >= _MANY_SPECKS and blocked > 0.01 * np.count_nonzero(free):
            cleaned = self._rooms((free | specks) & allowed)
            if cleaned[2].max() > _NOISY * self.areas.max():
                clearance, parts, self.areas = cleaned
                self.notes.append(f'took {count(number, "lone speck")} on the map for noise, '
                                  'since they block much of the floor; arcs may cross them')
        self.clearance = np.pad(clearance, MAX_REACH - 1)
        self._cells: Any = self.clearance.data  # Far quicker than numpy for one cell
        #: The number of the connected part with room that each cell is in, or 0.
        self.parts = np.pad(parts, MAX_REACH - 1)

    def _rooms(self, free: Mask) -> tuple[NDArray[np.float32], NDArray[np.int32], Numbers]:
        clearance = ndimage.distance_transform_edt(free).astype(np.float32)
        parts, _ = ndimage.label(clearance >= self.needed, _EIGHT_WAYS)
        areas = np.asarray(np.bincount(parts.ravel()) * self.raster.resolution ** 2, float)
        areas[0] = 0
        return clearance, parts, areas

    def to_cells(self, point: complex) -> complex:
        """Return a point of the map's frame in cells."""
        seen = (point - complex(*self.raster.origin)) / self.raster.step
        return seen - (0.5 + 0.5j) - self._corner

    def to_frame(self, point: complex) -> complex:
        """Return a point in cells in the map's frame."""
        return (self.pixel(point) + 0.5 + 0.5j) * self.raster.step + complex(*self.raster.origin)

    def pixel(self, point: complex) -> complex:
        """Return a point's column and row in the image, from its lower left corner."""
        return point + self._corner

    def at(self, points: Points) -> Numbers:
        """Return the clearance at points."""
        rows, columns = (np.rint(part).astype(np.intp) for part in (points.imag, points.real))
        return np.asarray(self.clearance.take(rows * self.clearance.shape[1] + columns,
                                              mode='clip'), float)

    def at_point(self, point: complex) -> float:
        """Return the clearance at one point."""
        clearance: float = self._cells[int(point.imag + 0.5), int(point.real + 0.5)]
        return clearance

    def least(self, start: complex, end: complex, enough: float = math.inf) -> float:
        """Return the least clearance on a straight line, up to ``enough`` and to ``ample``."""
        return self._trace(start, end, min(enough, self.ample), 0.0)

    def least_by(self, start: complex, middle: complex, end: complex) -> float:
        """Return the least clearance on two lines that meet."""
        return self.least(middle, end, self.least(middle, start))

    def keeps(self, start: complex, end: complex, clearance: float) -> bool:
        """Tell whether a straight line has a clearance all along."""
        return (self.at_point((start + end) / 2) >= clearance
                and self._trace(start, end, clearance, clearance) >= clearance)

    def _trace(self, start: complex, end: complex, least: float, give_up: float) -> float:
        """Walk a line in strides as long as the clearance there is beyond the least so far."""
        cells, length = self._cells, abs(end - start)
        x, y, way, gone = start.real + 0.5, start.imag + 0.5, (end - start) / (length or 1), 0.0
        across, up = way.real, way.imag
        while True:
            here = cells[int(y + gone * up), int(x + gone * across)]
            if here < least:
                least = here
            if gone == length or least < give_up or not least:
                return least
            gone += here - least - 1 if here > least + 1.8 else 0.8
            if gone > length:
                gone = length

    def wanted(self, room: float) -> float:
        """Return the clearance that an arc should keep, where the best way would have ``room``."""
        return max(self.barely, _CENTRED * min(room, self.ample))

    def is_clear(self, start: complex, end: complex) -> bool:
        """Tell whether a straight line is about as open as its ends."""
        room = min(self.at_point(start), self.at_point(end))
        return self.keeps(start, end, self.wanted(room))

    def is_single_lane(self, start: complex, end: complex) -> bool:
        """Tell whether a line leads through a place where two robots do not fit side by side."""
        if self.keeps(start, end, 2 * self.radius + 1):
            return False
        way, pieces = end - start, 1 + int(3 * abs(end - start) / self.needed)
        points = start + way / pieces * np.arange(pieces + 1)
        aside = 2j * self.radius * way / (abs(way) or 1) * _SIDEWAYS
        fits = self.at(points[:, None, None] + aside) >= self.radius
        steps = np.logical_and.accumulate(fits, axis=2).sum(axis=(1, 2))
        return bool(steps.min() < _SIDEWAYS.shape[1])

    def nearest_room(self, point: complex, reach: float, part: int = 0) -> complex | None:
        """Return the nearest cell with room that a point sees, in one part if that is given."""
        reach = min(math.ceil(reach), MAX_REACH - 1)
        row, column = round(point.imag) - reach, round(point.real) - reach
        window = self.parts[row:row + 2 * reach + 1, column:column + 2 * reach + 1]
        rows, columns = np.nonzero(window == part if part else window)
        cells = columns + column + 1j * (rows + row)
        cells = cells[np.argsort(np.abs(cells - point), kind='stable')]
        # A line may slip between two cells of a slanting wall, but not without coming nearer.
        own = min(max(self.at_point(point), 1.0), 1.2)
        return next((cell for cell in cells[::1 + len(cells) // 2000].tolist()
                     if self.keeps(point, cell, own)), None)


def _specks(free: Mask, most_cells: float) -> tuple[Mask, int]:
    obstacles, _ = ndimage.label(~free, _EIGHT_WAYS)
    small = np.bincount(obstacles.ravel()) <= most_cells
    small[0] = False
    return small[obstacles], int(small.sum())
