"""The shortest ways between places in a room, which are straight or bend at its corners."""
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from ..raster import Numbers, Points
from .sight import Sight

# A way bends so many metres off a corner, so that no leg lies exactly on an edge.
_OFF_THE_CORNER = 0.001

# The sine of the angle by which a leg may miss being a tangent.
_NEARLY = 0.01


class Corners(NamedTuple):
    """The corners that jut into a room, with the directions of the edges into and out of each."""

    points: Points
    into: Points
    out_of: Points

    @classmethod
    def of(cls, rings: Iterable[Points], sight: Sight) -> 'Corners':
        """Return those corners of some oriented rings that lie in the room of ``sight``."""
        rings = [np.zeros(0, complex), *rings]
        points = np.concatenate(rings)
        into = np.concatenate([_unit(ring - np.roll(ring, 1)) for ring in rings])
        out_of = np.concatenate([_unit(np.roll(ring, -1) - ring) for ring in rings])
        points = (points + 1j * _OFF_THE_CORNER * _unit(into + out_of)).round(4) + 0j
        is_kept = ((out_of * into.conjugate()).imag < 0) & sight.holds(points)
        return cls(points[is_kept], into[is_kept], out_of[is_kept])

    def are_grazed(self, which: int | NDArray[np.intp], legs: Points) -> NDArray[np.bool_]:
        """Tell which legs pass by their corners as tangents. No other is on a shortest way."""
        lengths = np.abs(legs)
        one, other = ((legs * edges[which].conjugate()).imag for edges in (self.into, self.out_of))
        return np.asarray((one * other <= 0) | (
            np.minimum(abs(one), abs(other)) <= _NEARLY * lengths + 3 * _OFF_THE_CORNER))


class BentWays:
    """The shortest way from each place to each other that bends at some of these corners."""

    def __init__(self, sight: Sight, places: Points, corners: Corners) -> None:
        #: The places come first.
        self.points = points = np.concatenate((places, corners.points))
        numbers = np.arange(len(points))
        seen_from = [numbers[:0]] * len(places)
        for corner, eye in enumerate(corners.points.tolist()):
            others = numbers[:len(places) + corner]
            others = others[corners.are_grazed(corner, points[others] - eye)]
            at_places, at_corners = np.split(others, [others.searchsorted(len(places))])
            others = np.concatenate((at_places, at_corners[corners.are_grazed(
                at_corners - len(places), points[at_corners] - eye)]))
            seen_from.append(others[sight.sees(eye, points[others])])
        starts, ends = np.repeat(numbers, list(map(len, seen_from))), np.concatenate(seen_from)
        lengths, self._previous = csgraph.dijkstra(
            graph_of(points, starts, ends), directed=False, indices=numbers[:len(places)],
            return_predecessors=True)
        self.lengths: Numbers = lengths[:, :len(places)].copy()

    def way(self, start: int, end: int) -> list[int]:
        """Return the numbers of the points on the way between two places, if there is a way."""
        way = [end]
        while way[-1] != start:
            way.append(int(self._previous[start, way[-1]]))
        return way[::-1]


def graph_of(
    points: Points, starts: NDArray[np.intp], ends: NDArray[np.intp],
) -> sparse.csr_matrix:
    """Return legs between numbered points as scipy has them. There, a length of 0 is no leg."""
    lengths = np.abs(points[starts] - points[ends]).clip(1e-12)
    return sparse.csr_matrix((lengths, (starts, ends)), shape=(len(points), len(points)))


def straight_lengths(sight: Sight, places: Points) -> Numbers:
    """Return the distances between the places that see each other, and infinity for the rest."""
    is_seen = np.zeros((len(places), len(places)), bool)
    for number, eye in enumerate(places.tolist()):
        is_seen[number, :number] = sight.sees(eye, places[:number])
    return np.where(is_seen | is_seen.T, np.abs(places - places[:, None]), np.inf)


def _unit(steps: Points) -> Points:
    return np.asarray(steps / np.abs(steps).clip(1e-300))
