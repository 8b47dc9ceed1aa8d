"""A field through point readings.

Its value is a mean of the nearest readings, by the inverse square of their distance, with weights
that fade to nothing at the first reading left out. So it is continuous, is never above the highest
reading or below the lowest, and passes through every reading: a hot spot keeps its full height.
"""
import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from .raster import Numbers
from .sampling import along, distinct_lines

_NEIGHBOURS = 6
# A reading vouches for twice the readings' spacing, but within these metres.
_REACH = 2.0, 10.0
_MAX_SAMPLES = 2_000_000


class Interpolation:
    """Each row of ``points`` is a position. ``kept`` are the indices of the readings in use.

    Of readings within a cube whose side is ``same_place`` metres, the highest counts.
    """

    def __init__(self, points: Numbers, values: Numbers, same_place: float = 0.1) -> None:
        falling = np.argsort(-values, kind='stable')
        cubes = np.rint(points[falling] / same_place) + 0.0
        self.kept: NDArray[np.intp] = falling[np.unique(cubes, axis=0, return_index=True)[1]]
        self.points, self.values = points[self.kept], values[self.kept]
        self._tree = cKDTree(self.points)
        #: The median distance from a reading to the next, which is infinite for a lone one.
        self.spacing = float(np.median(self._tree.query(self.points, 2)[0][:, 1]))
        #: Further than this from every reading, the field is a guess.
        self.reach = float(np.clip(2 * self.spacing, *_REACH))

    def at(self, points: Numbers) -> Numbers:
        """Return the field at some positions."""
        return weighed(*self.neighbours(points), self.values)

    def neighbours(self, points: Numbers) -> tuple[Numbers, NDArray[np.intp]]:
        """Return the distances and the indices of the readings that count at each position."""
        distances, indices = self._tree.query(points, _NEIGHBOURS + 1)
        return distances, indices

    def from_the_others(self) -> Numbers:
        """Return what the field would be at each reading without it. There must be two."""
        distances, indices = self._tree.query(self.points, _NEIGHBOURS + 2)
        return weighed(distances[:, 1:], indices[:, 1:], self.values)

    def along(self, starts: Numbers, ends: Numbers) -> Numbers:
        """Return the mean on each straight line."""
        starts, ends, places = distinct_lines(starts, ends)
        sums, pieces = along(starts, ends, self._step(starts, ends), self.at, np.add)
        return np.asarray((sums / pieces)[places])

    def furthest(self, starts: Numbers, ends: Numbers) -> Numbers:
        """Return how far each straight line gets from every reading."""
        starts, ends, places = distinct_lines(starts, ends)
        furthest, _ = along(starts, ends, 2 * self._step(starts, ends),
                            lambda points: self._tree.query(points)[0], np.maximum)
        return furthest[places]

    def _step(self, starts: Numbers, ends: Numbers) -> float:
        total = float(np.linalg.norm(ends - starts, axis=1).sum())
        return max(min(self.spacing / 8, 0.25), total / _MAX_SAMPLES, 0.02)


def weighed(distances: Numbers, indices: NDArray[np.intp], values: Numbers) -> Numbers:
    """Return the mean of ``values`` over each row of `Interpolation.neighbours`."""
    # A reading that does not exist is infinitely far. The margin gives ties a weight.
    nearness = 1 / np.maximum(distances, 1e-9)
    weights = np.maximum(nearness - nearness[:, -1:] * (1 - 1e-3), 0) ** 2
    near = np.append(values, 0.0)[indices]
    return np.asarray((weights * near).sum(axis=1) / weights.sum(axis=1))
