"""A sparse graph of straight arcs through the free space of an occupancy map.

Sites are spread over the floor, and neighbours are joined. Then arcs that brush an obstacle are
led round it, nodes that the others make needless are removed, and short cuts are added.
"""
from collections import Counter
from collections.abc import Sequence
import functools
import math

import numpy as np

from ..model import Arc, InputError, Node
from ..model.limits import MAX_NODES
from ..model.phrases import quote
from .cover import Cover
from .free_space import FreeSpace, Mask, MAX_REACH
from .network import Network
from .raster import Occupancy
from .thinning import Thinning

#: No place is further from a node, in metres, unless the map would then have too many.
SPACING = 2.0

# The nodes that a square of that side needs, on a cluttered floor.
_NODES_A_SQUARE = 2.0
# A way that is this much longer than the straight line is worth an arc.
_DETOUR = 1.18
# With more sites, less time is spent on polish.
_MANY_SITES = 4000
#: How many metres beyond its radius a robot may stand from a place where it does not fit.
ARMS_LENGTH = 0.5
# Where the middle of a gap is looked for, nearest first, as shares of ample room.
_ASIDE = np.outer(np.arange(1, 9) / 8, (1, -1)).ravel()


class CutOffError(InputError):
    """A place is on free floor, but no robot gets there."""


class Roadmap:
    """Covers the part of the floor that holds most of ``places``, or else the largest.

    Add each place that needs a node of its own, and then `finish`. No robot reaches into the
    cells that are ``barred``.
    """

    def __init__(
        self, raster: Occupancy, radius: float, places: Sequence[complex] = (),
        barred: Mask | None = None,
    ) -> None:
        self._space = space = FreeSpace(raster, radius, barred)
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
        reach = self._space.needed + ARMS_LENGTH * self._metre
        return self._space.nearest_room(self._space.to_cells(point), reach, part)

    def _node_at(self, cell: complex) -> int:
        if self._by_cell.get(cell) not in self._network.links:
            self._by_cell[cell] = self._network.add(cell)
        return self._by_cell[cell]

    def _join_neighbours(self) -> None:
        """Join sites directly, or through the gate that leaves most room where that is more."""
        space, network = self._space, self._network
        borders = (part.tolist() for part in self._cover.borders())
        for (one, other), gates, far_sides in zip(*borders):
            start, end = network.points[one], network.points[other]
            if space.is_clear(start, end):
                network.join(one, other)
                continue
            room, gate = self._most_open(start, gates, end)
            if space.keeps(start, end, space.wanted(room)):
                network.join(one, other)
            elif room >= space.barely:
                network.join(one, self._node_at(gate), other)
            else:
                network.join(one, self._node_at(gates[0]), self._node_at(far_sides[0]), other)

    def _most_open(
        self, start: complex, middles: list[complex], end: complex,
    ) -> tuple[float, complex]:
        """Return the room of the best way by one of some cells, and the first such cell."""
        space, best = self._space, (0.0, start)
        for middle in middles:
            better = max(space.barely, 1.05 * best[0])
            if space.keeps(middle, start, better) and space.keeps(middle, end, better):
                best = space.least_by(start, middle, end), middle
                if 1.05 * best[0] > space.ample:
                    break
        return best

    def add_place(self, name: str, point: complex) -> complex:
        """Give a place a node and return its position, or raise an `InputError` with the cause.

        A place that is too near to an obstacle for the robot is moved to where it fits.
        """
        space, network = self._space, self._network
        if obstacle := space.raster.obstacle_at(point):
            raise InputError(f'is {obstacle}; give the place where a robot should stand')
        if (room := self._room_near(point, self._part)) is None:
            raise CutOffError(f'cannot be reached by a robot of radius {self._radius:g} m: the '
                              'way there is closed, too narrow or unexplored')
        cell, owner = space.to_cells(point), self._cover.owner(room)
        fits = space.keeps(cell, room, max(1.0, space.radius))
        node = network.add(cell if fits else room)
        self._places[node] = name
        if space.keeps(network.points[node], network.points[owner], space.barely):
            network.join(node, owner)
        else:
            network.join(node, self._node_at(room), owner)
        return point if fits else _rounded(space.to_frame(room))

    def is_open_but_for_barred(self, point: complex) -> bool:
        """Tell whether a robot would get to a place if no cells were barred."""
        space = self._unbarred
        site = self._cover.sites[0]
        part = int(space.parts[int(site.imag), int(site.real)])
        reach = space.needed + ARMS_LENGTH * self._metre
        return space.nearest_room(space.to_cells(point), reach, part) is not None

    @functools.cached_property
    def _unbarred(self) -> FreeSpace:
        return FreeSpace(self._space.raster, self._radius)

    def finish(self) -> tuple[list[Node], list[Arc]]:
        """Return the nodes other than places, named by their pixels, and all arcs."""
        space, network = self._space, self._network
        self._polish()
        ids, taken, nodes = dict(self._places), set(self._places.values()), []
        for node in sorted(network.links.keys() - ids.keys()):
            pixel, at = space.pixel(network.points[node]), space.to_frame(network.points[node])
            ids[node] = f'n{pixel.real:.0f}_{pixel.imag:.0f}'
            if ids[node] in taken:
                raise InputError(f'{quote(ids[node])} is the id of a node of the graph; give the '
                                 'target another name')
            at = _rounded(at)
            nodes.append(Node(ids[node], position=(at.real, at.imag, 0.0)))
        arcs: list[Arc] = []
        for one, other in network.pairs():
            narrow = space.is_single_lane(network.points[one], network.points[other])
            arcs += (Arc(ids[source], ids[target], 1.0, single_lane=narrow)
                     for source, target in ((one, other), (other, one)))
        return nodes, arcs

    def _polish(self) -> None:
        thinning, reach = Thinning(self._space, self._cover, self._network), self._reach
        if len(self._cover.sites) > _MANY_SITES:
            big = {site for site, gain in enumerate(self._cover.gains) if gain > reach ** 2 / 10}
            thinning.thin(big | self._places.keys())
            self._centre_arcs()
            self._add_short_cuts(1.5 * reach)
            return
        thinning.thin(self._places)
        self._centre_arcs()
        self._add_short_cuts(reach / 5)  # Twins must be linked for one of them to go.
        thinning.thin(self._places)
        self._add_short_cuts(2.5 * reach)

    def _add_short_cuts(self, reach: float) -> None:
        network = self._network
        for gap, one, other in network.unlinked_pairs(reach):
            if (not network.has_two_links(one, other, _DETOUR * gap)
                    and self._space.is_clear(network.points[one], network.points[other])
                    and not network.has_way(one, other, _DETOUR * gap)):
                network.join(one, other)

    def _centre_arcs(self) -> None:
        """Lead an arc that brushes an obstacle through the middle of the gap beside it."""
        space, network = self._space, self._network
        for one, other in list(network.pairs()):
            start, end = network.points[one], network.points[other]
            if abs(end - start) < 2 or space.is_clear(start, end):
                continue
            line = np.linspace(start, end, 2 + int(abs(end - start)), dtype=np.complex128)
            tightest = line[space.at(line).argmin()]
            left = 1j * (end - start) / abs(end - start)
            aside = np.round(tightest + space.ample * left * _ASIDE)
            near = [network.points[node] for node in (*network.links[one], *network.links[other])
                    if abs(network.points[node] - tightest) < space.ample
                    and node not in self._places]
            room, middle = self._most_open(
                start, near + aside[space.at(aside) >= space.needed].tolist(), end)
            if room >= space.needed and space.wanted(room) > space.least(start, end) + 1:
                network.part(one, other)
                network.join(one, self._node_at(middle), other)


def _rounded(point: complex) -> complex:
    """Round off the last bits, which differ between platforms."""
    return complex(round(point.real, 4) + 0.0, round(point.imag, 4) + 0.0)
