"""A sparse graph in which the ways between places are nearly the shortest: a greedy spanner.

Pairs of places are taken from the nearest up, and a pair gets a way of its own only if the legs so
far give none that is short enough.
"""
from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph
import shapely

from ...model import InputError
from ..areas import Area, lines_of, parts_of
from ..network import Network
from ..raster import Numbers, Points
from .allowed import AllowedGround
from .pockets import oriented_rings, without_pockets
from .sight import Sight
from .ways import BentWays, Corners, graph_of, straight_lengths

# With more corners, the exact outline is too slow and a plain one has to do. That has a limit too.
_MOST_EXACT_CORNERS, _MOST_CORNERS = 4_000, 12_000

_PAIRS_AT_ONCE = 2_000


class Room(NamedTuple):
    """Legs stay in the ``exact`` shape. They bend at its corners, or at the fewer of a ``plain``
    shape inside it. Those go from the plainest to the closest.
    """

    exact: Area
    plain: tuple[Area, ...]


class Legs(Network):
    """A network whose corners are shared between the ways that bend there."""

    def __init__(self) -> None:
        super().__init__()
        self._corners: dict[complex, int] = {}

    def corner(self, point: complex) -> int:
        """Return the node of a corner, which is added if it is new."""
        return self._corners[point] if point in self._corners else self.add_corner(point)

    def add_corner(self, point: complex) -> int:
        """Add a node at which later ways may bend too, and return its number."""
        self._corners[point] = self.add(point)
        return self._corners[point]

    def span(self, room: Room, nodes: Sequence[int], stretches: Numbers) -> None:
        """Join some nodes by legs in a room.

        For each pair, ``stretches`` has how many times the shortest its way may be, or infinity
        if the pair needs none. The pairs with the least stretch are served first.
        """
        places = np.array([self.points[node] for node in nodes], complex)
        for part in parts_of(room.exact):
            shapely.prepare(part)
            inside = np.flatnonzero(shapely.contains_xy(part, places.real, places.imag))
            if len(inside) > 1:
                own = [nodes[number] for number in inside.tolist()]
                self._span(Choices(part, room.plain, places[inside]), own,
                           self._lengths_within(part, own), stretches[np.ix_(inside, inside)])

    def _span(
        self, choices: 'Choices', nodes: list[int], lengths: Numbers, stretches: Numbers,
    ) -> None:
        limits = (choices.shortest + 1e-6) * stretches
        for one, other in _unserved(lengths, limits, stretches):
            way, length = choices.plainest(one, other, limits[one, other])
            self.join(*(self.corner(stop) if isinstance(stop, complex) else nodes[stop]
                        for stop in way))
            _shorten(lengths, one, other, length)

    def keep_clear(self, ground: AllowedGround, but: Container[tuple[int, int]]) -> None:
        """Cut up each long leg that could come too near to an edge by bowing as it is flown.

        This is also the last check against the exact outlines, and drops any leg that fails it.
        """
        points, (starts, ends) = np.array(self.points), self._ends()
        is_close = ~ground.are_clear(points[starts], points[ends])
        starts, ends = starts[is_close], ends[is_close]
        are_allowed = ground.are_clear(points[starts], points[ends], flown=False)
        for one, other, is_allowed in zip(starts.tolist(), ends.tolist(), are_allowed):
            if (one, other) in but:
                continue
            self.part(one, other)
            if is_allowed:
                stops = ground.stops_on(self.points[one], self.points[other])
                self.join(one, *map(self.corner, stops), other)

    def _ends(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Return the nodes at the two ends of each leg."""
        starts, ends = np.array(list(self.pairs()), np.intp).reshape(-1, 2).T
        return starts, ends

    def _lengths_within(self, part: Area, nodes: list[int]) -> Numbers:
        """Return the distances between nodes over those legs that stay in a part of a room."""
        points, (starts, ends) = np.array(self.points), self._ends()
        inside = shapely.contains_properly(part, lines_of(points[starts], points[ends]))
        graph = graph_of(points, starts[inside], ends[inside])
        return np.asarray(csgraph.dijkstra(graph, directed=False, indices=nodes)[:, nodes])


class Choices:
    """The ways between the places in one part of a room, round each of its outlines."""

    def __init__(self, part: Area, plain: Sequence[Area], places: Points) -> None:
        rings = without_pockets(part, places)
        sight = Sight(rings)
        outlines = [Corners.of(oriented_rings(shape), sight) for shape in plain]
        if (most := max(len(corners.points) for corners in outlines)) > _MOST_CORNERS:
            raise InputError(f'there are {most:,} corners to go round, and the limit is '
                             f'{_MOST_CORNERS:,}; join small keep-outs, or give a smaller area')
        if len((exact := Corners.of(rings, sight)).points) <= _MOST_EXACT_CORNERS:
            outlines.append(exact)
        self._straight, self._places = straight_lengths(sight, places), len(places)
        self._bent = [BentWays(sight, places, corners) for corners in outlines]
        self.shortest = np.min([self._straight, *(ways.lengths for ways in self._bent)], axis=0)

    def plainest(self, one: int, other: int, limit: float) -> tuple[list[int | complex], float]:
        """Return the way with the fewest bends that is within a limit, and its length.

        It has the numbers of places, and the points of corners.
        """
        if (length := self._straight[one, other]) <= limit:
            return [one, other], length
        found = [(ways.way(one, other), ways.lengths[one, other], ways) for ways in self._bent
                 if ways.lengths[one, other] <= limit]
        way, length, ways = min(found, key=lambda each: (len(each[0]), each[1]))
        stops = [stop if stop < self._places else complex(ways.points[stop]) for stop in way]
        return stops, length


def _unserved(lengths: Numbers, limits: Numbers, stretches: Numbers) -> Iterator[tuple[int, int]]:
    """Yield each pair whose way is too long by the time of its turn."""
    ones, others = np.nonzero(np.triu(lengths > limits, 1))
    order = np.lexsort((limits[ones, others].round(6), stretches[ones, others]))
    for first in range(0, len(order), _PAIRS_AT_ONCE):
        batch = order[first:first + _PAIRS_AT_ONCE]
        batch = batch[lengths[ones[batch], others[batch]] > limits[ones[batch], others[batch]]]
        for one, other in zip(ones[batch].tolist(), others[batch].tolist()):
            if lengths[one, other] > limits[one, other]:
                yield one, other


def _shorten(lengths: Numbers, one: int, other: int, length: float) -> None:
    """Bring the distances between all places up to date with a new way between two."""
    before = np.flatnonzero(lengths[one] + length < lengths[other])[:, None]
    beyond = np.flatnonzero(lengths[other] + length < lengths[one])
    shorter = np.minimum(lengths[before, beyond],
                         lengths[one, before] + length + lengths[other, beyond])
    lengths[before, beyond] = lengths[beyond, before] = shorter
