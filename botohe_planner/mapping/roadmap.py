"""A sparse graph of straight arcs through the free space of an occupancy map.

Sites are spread over the floor, and neighbours are joined. Then arcs that brush an obstacle are
led round it, nodes that the others make needless are removed, and short cuts are added.
"""
from collections import Counter
from collections.abc import Sequence
import itertools
import math

import numpy as np
from scipy.spatial import cKDTree

from ..model import Arc, InputError, Node
from ..model.errors import quote
from ..model.limits import MAX_NODES
from .cover import Cover
from .free_space import FreeSpace, MAX_REACH
from .network import Network
from .raster import Occupancy, Points
from .thinning import Thinning

#: No place is further from a node, in metres, unless the map would then have too many.
SPACING = 2.0

# The nodes that a square of that side needs, on a cluttered floor.
_NODES_A_SQUARE = 1.6
# A way that is this much longer than the straight line is worth an arc.
_DETOUR = 1.18
# How many metres beyond its radius a robot may stand from a place where it does not fit.
_ARMS_LENGTH = 0.5


class Roadmap:
    """Covers the part of the floor that holds most of ``places``, or else the largest.

    Add each place that needs a node of its own, and then `finish`.
    """

    def __init__(self, raster: Occupancy, radius: float, places: Sequence[complex] = ()) -> None:
        self._space = space = FreeSpace(raster, radius)
        self._radius, self._metre = radius, 1 / raster.resolution
        self.notes = list(space.notes)
        rooms = (self._room_near(point, 0) for point in places if not raster.obstacle_at(point))
        held = Counter(space.parts[int(room.imag), int(room.real)] for room in rooms if room)
        self._part = int(max(held or np.flatnonzero(space.areas),
                             key=lambda part: (held[part], space.areas[part])))
        self._note_cut_off_floor()
        self._places: dict[int, str] = {}
        spacing = max(SPACING, math.sqrt(_NODES_A_SQUARE * space.areas[self._part] / MAX_NODES))
        if spacing > SPACING:
            self.notes.append(f'spread nodes {spacing:.1f} m apart, to keep to the limit of '
                              f'{MAX_NODES:,} on so large a floor')
        self._reach = min(MAX_REACH - 1, max(2, int(spacing * self._metre + 1e-6)))
        self._cover = Cover(space, space.parts == self._part, self._reach)
        self._network = Network()
        for site in self._cover.sites:
            self._network.add(site)
        self._by_cell = {site: node for node, site in enumerate(self._cover.sites)}
        self._join_neighbours()

    def _note_cut_off_floor(self) -> None:
        areas = self._space.areas
        if (lost := areas.sum() - areas[self._part]) > 0.05 * areas.sum():
            self.notes.append(
                f'the graph covers {areas[self._part]:,.0f} m² of floor, and leaves out '
                f'{lost:,.0f} m² that a robot of radius {self._radius:g} m cannot reach from it')

    def _room_near(self, point: complex, part: int) -> complex | None:
        reach = self._space.needed + _ARMS_LENGTH * self._metre
        return self._space.nearest_room(self._space.to_cells(point), reach, part)

    def _node_at(self, cell: complex) -> int:
        if self._by_cell.get(cell) not in self._network.links:
            self._by_cell[cell] = self._network.add(cell)
        return self._by_cell[cell]

    def _join_neighbours(self) -> None:
        """Join sites directly, or through the gate that leaves most room where that is more."""
        space, network = self._space, self._network
        pairs, gates, far_sides = self._cover.borders()
        starts, ends = np.array(self._cover.sites)[pairs].T
        direct = space.least(starts, ends)
        is_clear = direct >= space.wanted(np.minimum(space.at(starts), space.at(ends)))
        for one, other in pairs[is_clear].tolist():
            network.join(one, other)
        for index in np.flatnonzero(~is_clear):
            (one, other), gate = pairs[index].tolist(), gates[index]
            legs = space.least([*gate, *gate], np.repeat([starts[index], ends[index]], len(gate)))
            room = np.minimum(legs.reshape(2, -1).min(axis=0), space.ample)
            best = int(room.argmax())
            if direct[index] >= space.wanted(room[best]):
                network.join(one, other)
            elif room[best] >= space.barely:
                network.join(one, self._node_at(gate[best]), other)
            else:
                network.join(
                    one, self._node_at(gate[0]), self._node_at(far_sides[index, 0]), other)

    def add_place(self, name: str, point: complex) -> complex:
        """Give a place a node and return its position, or raise an `InputError` with the cause.

        A place that is too near to an obstacle for the robot is moved to where it fits.
        """
        space, network = self._space, self._network
        if obstacle := space.raster.obstacle_at(point):
            raise InputError(f'is {obstacle}; give the place where a robot should stand')
        if (room := self._room_near(point, self._part)) is None:
            raise InputError(f'cannot be reached by a robot of radius {self._radius:g} m: the way '
                             'there is closed, too narrow or unexplored')
        cell, owner = space.to_cells(point), self._cover.owner(room)
        fits = space.least([cell], [room])[0] >= space.radius
        node = network.add(cell if fits else room)
        self._places[node] = name
        if space.least([network.points[node]], [network.points[owner]])[0] >= space.barely:
            network.join(node, owner)
        else:
            network.join(node, self._node_at(room), owner)
        return point if fits else _rounded(space.to_frame(room))

    def finish(self) -> tuple[list[Node], list[Arc]]:
        """Return the nodes other than places, named by their pixels, and all arcs."""
        space, network = self._space, self._network
        thinning = Thinning(space, self._cover, network)
        thinning.thin(self._places)
        self._centre_arcs()
        thinning.thin(self._places)
        self._add_short_cuts()
        ids, taken, nodes = dict(self._places), set(self._places.values()), []
        for node in sorted(network.links.keys() - ids.keys()):
            pixel, at = space.pixel(network.points[node]), space.to_frame(network.points[node])
            ids[node] = f'n{pixel.real:.0f}_{pixel.imag:.0f}'
            if ids[node] in taken:
                raise InputError(f'{quote(ids[node])} is the id of a node of the graph; give the '
                                 'target another name')
            at = _rounded(at)
            nodes.append(Node(ids[node], position=(at.real, at.imag, 0.0)))
        pairs = list(network.pairs())
        narrow = space.is_single_lane(*self._ends(pairs))
        return nodes, [Arc(ids[source], ids[target], 1.0, single_lane=single)
                       for pair, single in zip(pairs, narrow.tolist())
                       for source, target in (pair, pair[::-1])]

    def _ends(self, pairs: list[tuple[int, int]]) -> Points:
        points = self._network.points
        return np.array([(points[one], points[other]) for one, other in pairs],
                        complex).reshape(-1, 2).T

    def _are_clear(self, pairs: list[tuple[int, int]]) -> list[bool]:
        """Tell the pairs whose straight line is about as open as its ends."""
        space, (starts, ends) = self._space, self._ends(pairs)
        wanted = space.wanted(np.minimum(space.at(starts), space.at(ends)))
        return list(space.least(starts, ends) >= wanted)

    def _add_short_cuts(self) -> None:
        network = self._network
        nodes = list(network.links)
        tree = cKDTree([(network.points[node].real, network.points[node].imag) for node in nodes])
        near = ((nodes[one], nodes[other]) for one, other in tree.query_pairs(2.5 * self._reach))
        pairs = sorted(((one, other) for one, other in near if other not in network.links[one]),
                       key=lambda pair: (network.gap(*pair), pair))
        for pair in itertools.compress(pairs, self._are_clear(pairs)):
            if not network.has_way(*pair, _DETOUR * network.gap(*pair)):
                network.join(*pair)

    def _centre_arcs(self) -> None:
        """Lead an arc that brushes an obstacle through the middle of the gap beside it."""
        space, network = self._space, self._network
        pairs = list(network.pairs())
        middles: list[int] = []
        for (one, other), is_clear in zip(pairs, self._are_clear(pairs)):
            start, end = network.points[one], network.points[other]
            if is_clear or abs(end - start) < 2:
                continue
            line = np.linspace(start, end, 2 + int(abs(end - start)), dtype=np.complex128)
            tightest, room = line[space.at(line).argmin()], space.at(line).min()
            near = [node for node in (*middles[-40:], *network.links[one], *network.links[other])
                    if abs(network.points[node] - tightest) < space.ample]
            aside = np.linspace(-1, 1, 21) * space.ample * 1j * (end - start) / abs(end - start)
            cells = np.array([*(network.points[node] for node in near),
                              *np.round(tightest + aside[np.argsort(np.abs(aside))])])
            legs = space.least([*cells, *cells], np.repeat([start, end], len(cells)))
            rooms = np.minimum(legs.reshape(2, -1).min(axis=0), space.ample)
            if rooms.max() >= space.needed and space.wanted(rooms.max()) > room + 1:
                best = int(np.argmax(rooms >= 0.9 * rooms.max()))
                middles.append(near[best] if best < len(near) else self._node_at(cells[best]))
                network.part(one, other)
                network.join(one, middles[-1], other)


def _rounded(point: complex) -> complex:
    """Round off the last bits, which differ between platforms."""
    return complex(round(point.real, 4) + 0.0, round(point.imag, 4) + 0.0)
