"""An image that lies somewhere in the map's frame. Points are complex numbers, x + iy."""
import cmath
from dataclasses import dataclass
import math

import numpy as np
from numpy.typing import NDArray

from ..model.backdrop import FREE, Grid, OCCUPIED, UNKNOWN

Points = NDArray[np.complex128]
Numbers = NDArray[np.float64]

#: A cell that is less likely than this to be occupied is floor. Cartographer gives floor that it
#: has seen thinly up to 49%, and Nav2 drives there.
WALL = 0.495


@dataclass(frozen=True, eq=False)
class Occupancy:
    """``levels[shades[row, column]]`` is from 0 to 1, or NaN if unknown. Row 0 is the bottom.

    ``notes`` are what its reader assumed.
    """

    shades: NDArray[np.uint16]
    levels: Numbers
    resolution: float
    origin: tuple[float, float]
    yaw: float
    notes: tuple[str, ...] = ()

    @classmethod
    def of_floor_plan(cls, plan: Grid) -> 'Occupancy':
        """Return the raster that a backdrop's floor plan shows."""
        levels = np.zeros(3)
        levels[[OCCUPIED, UNKNOWN]] = 1.0, math.nan
        return cls.of_grid(plan, levels)

    @classmethod
    def of_grid(cls, grid: Grid, levels: Numbers) -> 'Occupancy':
        """Return the raster of a grid whose cells stand for ``levels``."""
        shades = np.frombuffer(grid.cells, np.uint8).reshape(-1, grid.columns).astype(np.uint16)
        return cls(shades, levels, grid.resolution, grid.origin, grid.yaw)

    @property
    def step(self) -> complex:
        """The way from one cell to the next in its row."""
        return cmath.exp(1j * self.yaw) * self.resolution

    @property
    def corners(self) -> Points:
        """The four corners of the image."""
        rows, columns = self.shades.shape
        in_cells = np.array([0, columns, columns + 1j * rows, 1j * rows])
        return np.asarray(in_cells * self.step + complex(*self.origin))

    def states(self) -> NDArray[np.uint8]:
        """Return `FREE`, `OCCUPIED` or `UNKNOWN` for each cell."""
        states = np.select([np.isnan(self.levels), self.levels >= WALL], [UNKNOWN, OCCUPIED], FREE)
        return states.astype(np.uint8)[self.shades]

    def covers(self, points: Points) -> NDArray[np.bool_]:
        """Tell which points lie on the image."""
        seen, (rows, columns) = (points - complex(*self.origin)) / self.step, self.shades.shape
        return np.asarray(
            (seen.real >= 0) & (seen.real < columns) & (seen.imag >= 0) & (seen.imag < rows))

    def obstacle_at(self, point: complex) -> str:
        """Say why no robot can be at a point, or return '' for a free cell."""
        if not self.covers(np.array([point]))[0]:
            return 'outside the map'
        seen = (point - complex(*self.origin)) / self.step
        level = self.levels[self.shades[int(seen.imag), int(seen.real)]]
        if math.isnan(level):
            return 'in unexplored space'
        return 'in a wall' if level >= WALL else ''
