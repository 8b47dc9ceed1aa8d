"""A field through point readings.

Its value is a mean of the nearest readings, by the inverse square of their distance, with weights
that fade to nothing at the first reading left out. So it is continuous, is never above the highest
reading or below the lowest, and passes through every reading: a hot spot keeps its full height.
"""
import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from .raster import Numbers
from .sampling import along

_NEIGHBOURS = 6
# Of readings within a cube with this side in metres, the highest counts.
_SAME_PLACE = 0.1
_MAX_SAMPLES = 2_000_000


class Interpolation:
    """Each row of ``points`` is a position. ``kept`` are the indices of the readings in use."""

    def __init__(self, points: Numbers, values: Numbers) -> None:
        falling = np.argsort(-values, kind='stable')
        cubes = np.rint(points[falling] / _SAME_PLACE) + 0.0
        self.kept: NDArray[np.intp] = falling[np.unique(cubes, axis=0, return_index=True)[1]]
        self.points, self.values = points[self.kept], values[self.kept]
        self._tree = cKDTree(self.points)
        #: The median distance from a reading to the next, which is infinite for a lone one.
        self.spacing = float(np.median(self._tree.query(self.points, 2)[0][:, 1]))

    def at(self, points: Numbers) -> Numbers:
        """Return the field at some positions."""
        return self._weighed(*self._tree.query(points, _NEIGHBOURS + 1))

    def from_the_others(self) -> Numbers:
        """Return what the field would be at each reading without it. There must be two."""
        distances, indices = self._tree.query(self.points, _NEIGHBOURS + 2)
        return self._weighed(distances[:, 1:], indices[:, 1:])

    def _weighed(self, distances: Numbers, indices: NDArray[np.intp]) -> Numbers:
        # A reading that does not exist is infinitely far. The margin gives ties a weight.
        nearness = 1 / np.maximum(distances, 1e-9)
        weights = np.maximum(nearness - nearness[:, -1:] * (1 - 1e-3), 0) ** 2
        values = np.append(self.values, 0.0)[indices]
        return np.asarray((weights * values).sum(axis=1) / weights.sum(axis=1))

    def along(self, starts: Numbers, ends: Numbers) -> tuple[Numbers, Numbers]:
        """Return the mean on each straight line, and how far it gets from every reading."""
        lines, places = np.unique(_undirected(starts, ends), axis=0, return_inverse=True)
        starts, ends = np.hsplit(lines, 2)
        total = float(np.linalg.norm(ends - starts, axis=1).sum())
        step = max(min(self.spacing / 8, 0.25), total / _MAX_SAMPLES, 0.02)
        sums, pieces = along(starts, ends, step, self.at, np.add)
        furthest, _ = along(
            starts, ends, 2 * step, lambda points: self._tree.query(points)[0], np.maximum)
        return (sums / pieces)[places.ravel()], furthest[places.ravel()]


def _undirected(starts: Numbers, ends: Numbers) -> Numbers:
    """Put the ends of each line in one order, so that both directions get the same result."""
    steps = ends - starts
    backward = steps[np.arange(len(steps)), (steps != 0).argmax(axis=1)] < 0
    return np.where(backward[:, None], np.hstack((ends, starts)), np.hstack((starts, ends)))
