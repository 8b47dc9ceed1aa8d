"""Spreads sites over a region, so that each of its cells sees one that is near.

The most open cell that no site sees yet becomes the next site, which puts sites in the middle of
corridors and rooms. A cell belongs to the nearest site that it sees. So where the cells of two
sites touch, two straight lines join the sites through that border. Units are `FreeSpace`'s.
"""
import math

import numpy as np
from numpy.typing import NDArray

from ..model.errors import InputError
from ..model.limits import MAX_NODES
from .free_space import FreeSpace, Mask
from .raster import Points

_NOBODY = -1
_UNSEEN = 2**16 - 1
_MAX_SITES = 3 * MAX_NODES // 2
_CHUNK = 8192
_GATES = 6
_SAMPLES = 20


class _Sight:
    """The cells that the middle of a window sees, by rays that end at the first obstacle."""

    def __init__(self, reach: int, stride: int) -> None:
        rays = 8 * math.ceil(1.25 * reach)
        steps = np.exp(1j * math.tau * np.arange(rays) / rays)[:, None] * np.arange(reach + 1)
        self._ray_cells = (np.rint(steps.imag) * stride + np.rint(steps.real)).astype(np.intp)
        rows, columns = np.mgrid[-reach:reach + 1, -reach:reach + 1].reshape(2, -1)
        squares = rows ** 2 + columns ** 2
        rows, columns, squares = (part[squares <= reach ** 2] for part in (rows, columns, squares))
        self._cells, self._squares = rows * stride + columns, squares.astype(np.uint16)
        ray = np.rint(np.arctan2(rows, columns) / math.tau * rays).astype(np.intp) % rays
        self._on_ray = ray * (reach + 1) + np.sqrt(squares).astype(np.intp)

    def seen_from(self, cell: int, region: Mask) -> tuple[NDArray[np.intp], NDArray[np.uint16]]:
        """Return the cells in sight, and the squares of their distances."""
        cells = cell + self._cells
        seen = region.take(cells)
        if seen.all():
            return cells, self._squares
        rays = np.logical_and.accumulate(region.take(cell + self._ray_cells), axis=1)
        seen &= rays.take(self._on_ray)
        return cells[seen], self._squares[seen]


class Cover:
    """``sites`` in the order of their choice, each within ``reach`` of its cells.

    For each, ``gains`` counts the cells that no earlier site sees, and ``samples`` has some
    of those.
    """

    def __init__(self, space: FreeSpace, region: Mask, reach: int) -> None:
        self._space, self._stride = space, region.shape[1]
        self.reach = reach
        self.sites, self.gains, self.samples = list[complex](), list[int](), list[Points]()
        self._owners = np.full(region.size, _NOBODY, np.int32)
        self._squares = np.full(region.size, _UNSEEN, np.uint16)
        sight, inside = _Sight(reach, self._stride), region.ravel()
        cells = np.flatnonzero(inside)
        # Open floor counts as equally open, so that it is covered row by row, which packs evenly.
        openness = np.minimum(space.clearance.ravel()[cells], 2 * reach) * 16
        cells = cells[np.argsort(-openness.astype(np.int16), kind='stable')]
        for start in range(0, len(cells), _CHUNK):
            pending = cells[start:start + _CHUNK]
            while len(pending := pending[self._owners.take(pending) == _NOBODY]):
                self._add(int(pending[0]), *sight.seen_from(int(pending[0]), inside))

    def _add(self, cell: int, seen: NDArray[np.intp], squares: NDArray[np.uint16]) -> None:
        if len(self.sites) >= _MAX_SITES:
            raise InputError(f'the floor is so large and cluttered that its graph would pass the '
                             f'limit of {MAX_NODES:,} nodes; crop the map, or clean it')
        before = self._squares.take(seen)
        new = seen[before == _UNSEEN]
        self.gains.append(len(new))
        self.samples.append(self._points(new[::math.ceil(len(new) / _SAMPLES)]))
        nearer = squares < before
        won = seen[nearer]
        self._owners[won], self._squares[won] = len(self.sites), squares[nearer]
        self.sites.append(complex(cell % self._stride, cell // self._stride))

    def _points(self, cells: NDArray[np.intp]) -> Points:
        return np.asarray(cells % self._stride + 1j * (cells // self._stride))

    def owner(self, cell: complex) -> int:
        """Return the site of a cell of the region."""
        return int(self._owners[round(cell.imag) * self._stride + round(cell.real)])

    def borders(self) -> tuple[NDArray[np.intp], Points, Points]:
        """Return the pairs of sites that touch, and for each pair some gates on their border.

        A gate is two cells side by side, one of each site. The first is the most open.
        """
        owners, owned, found = self._owners, self._owners != _NOBODY, []
        for shift in (1, self._stride - 1, self._stride, self._stride + 1):
            here = np.flatnonzero(
                (owners[:-shift] != owners[shift:]) & owned[:-shift] & owned[shift:])
            found.append(np.stack((here, here + shift), axis=1))
        gates = np.concatenate(found)
        swapped = owners[gates[:, 0]] > owners[gates[:, 1]]
        gates[swapped] = gates[swapped, ::-1]
        pairs = owners[gates].astype(np.intp)
        keys = pairs[:, 0] * len(self.sites) + pairs[:, 1]
        order = np.lexsort((-self._space.clearance.ravel()[gates].sum(axis=1), keys))
        _, first, sizes = np.unique(keys[order], return_index=True, return_counts=True)
        ranks = (sizes[:, None] * (np.arange(_GATES) / _GATES) ** 2).astype(np.intp)
        points = self._points(gates[order[first[:, None] + ranks]])
        return pairs[order[first]], points[..., 0], points[..., 1]
