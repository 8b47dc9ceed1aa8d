"""Where a round robot fits on an occupancy map.

Lengths are in cells. A point is column + i row, and whole numbers are the centres of cells.
"""
import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage

from ..model.backdrop import FREE
from ..model.errors import count, InputError
from .raster import Numbers, Occupancy, Points
from .sampling import along

Mask = NDArray[np.bool_]

#: No window round a cell reaches further, so that the cells are padded by this at most.
MAX_REACH = 250

_MAX_SIDE = 20_000
_EIGHT_WAYS = np.ones((3, 3), bool)

# An arc keeps this share of the room that its passage has, up to so many metres beside a robot.
_CENTRED = 0.8
_AMPLE = 0.5

# An obstacle of up to so many square metres is a speck. Specks are noise, and not legs of
# furniture, where there are many and the floor is this much larger without them.
_SPECK_AREA = 0.01
_MANY_SPECKS = 10
_NOISY = 1.25


class FreeSpace:
    """``clearance`` is each cell's distance from the nearest that is occupied or unexplored.

    A robot has room where that is at least ``needed``: its radius, and a cell to spare.
    """

    def __init__(self, raster: Occupancy, radius: float) -> None:
        self.raster, self.notes = raster, list[str]()
        self.radius = radius / raster.resolution
        self.needed = self.radius + 1 - 1e-4
        #: With this much, it would touch the edge of a cell.
        self.barely = max(self.radius + 0.5, 1.2)
        #: More clearance than this is of no use.
        self.ample = self.needed + _AMPLE / raster.resolution
        free = raster.states() == FREE
        if not free.any():
            raise InputError('no cell of the map is free; check negate and free_thresh')
        rows, columns = (np.flatnonzero(free.any(axis=axis)) for axis in (1, 0))
        if max(np.ptp(rows), np.ptp(columns)) >= _MAX_SIDE:
            raise InputError(f'the floor spans more than the limit of {_MAX_SIDE:,} cells; '
                             'crop the map, or scale it down')
        self._corner = complex(columns[0] - MAX_REACH, rows[0] - MAX_REACH)
        self._measure(np.pad(free[rows[0]:rows[-1] + 1, columns[0]:columns[-1] + 1], 1))
        if not self.areas.any():
            raise InputError(
                f'a robot of radius {radius:g} m fits nowhere on the map, whose widest place has '
                f'room for {max(0.0, self.clearance.max() - 1) * raster.resolution:.2f} m; check '
                '--robot-radius, and the resolution and negate of the map')

    def _measure(self, free: Mask) -> None:
        clearance, parts, self.areas = self._rooms(free)
        specks, number = _specks(free, max(1, round(_SPECK_AREA / self.raster.resolution ** 2)))
        if number >= _MANY_SPECKS:
            cleaned = self._rooms(free | specks)
            if cleaned[2].max() > _NOISY * self.areas.max():
                clearance, parts, self.areas = cleaned
                self.notes.append(f'took {count(number, "lone speck")} on the map for noise, '
                                  'since they block much of the floor; arcs may cross them')
        self.clearance = np.pad(clearance, MAX_REACH - 1)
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

    def least(self, starts: ArrayLike, ends: ArrayLike) -> Numbers:
        """Return the least clearance on each straight line."""
        return along(_rows(starts), _rows(ends), 0.5,
                     lambda points: self.at(points.view(complex)[:, 0]), np.minimum)[0]

    def wanted(self, room: float | Numbers) -> Numbers:
        """Return the clearance that an arc should keep, where the best way would have ``room``."""
        return np.asarray(np.maximum(self.barely, _CENTRED * np.minimum(room, self.ample)))

    def is_single_lane(self, starts: Points, ends: Points) -> Mask:
        """Tell the lines that lead through a place where two robots do not fit side by side."""
        narrow = self.least(starts, ends) < 2 * self.radius + 1
        offsets = np.linspace(-2, 2, 25) * self.radius
        for index in np.flatnonzero(narrow):
            way = ends[index] - starts[index]
            points = starts[index] + way * np.linspace(0, 1, 2 + int(3 * abs(way) / self.needed))
            fits = self.at(points[:, None] + 1j * way / (abs(way) or 1) * offsets) >= self.radius
            sideways = sum(np.logical_and.accumulate(side, axis=1).sum(axis=1)
                           for side in (fits[:, 13:], fits[:, 11::-1]))
            narrow[index] = np.min(sideways) < 12
        return narrow

    def nearest_room(self, point: complex, reach: float, part: int = 0) -> complex | None:
        """Return the nearest cell with room that a point sees, in one part if that is given."""
        reach = min(math.ceil(reach), MAX_REACH - 1)
        row, column = round(point.imag) - reach, round(point.real) - reach
        window = self.parts[row:row + 2 * reach + 1, column:column + 2 * reach + 1]
        rows, columns = np.nonzero(window == part if part else window)
        cells = columns + column + 1j * (rows + row)
        cells = cells[np.argsort(np.abs(cells - point), kind='stable')]
        # A line may slip between two cells of a slanting wall, but not without coming nearer.
        own = min(float(self.at(np.array([point]))[0]), 1.2)
        for some in (cells[:1], cells[1::max(1, len(cells) // 300)]):
            seen = some[self.least(np.full(len(some), point), some) >= max(own, 1)]
            if len(seen):
                return complex(seen[0])
        return None


def _rows(points: ArrayLike) -> Numbers:
    return np.array(points, complex).view(float).reshape(-1, 2)


def _specks(free: Mask, most_cells: int) -> tuple[Mask, int]:
    obstacles, _ = ndimage.label(~free, _EIGHT_WAYS)
    small = np.bincount(obstacles.ravel()) <= most_cells
    small[0] = False
    return small[obstacles], int(small.sum())
