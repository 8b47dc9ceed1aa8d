"""Takes out of a roadmap the nodes and links that the rest makes needless."""
from collections import defaultdict
from collections.abc import Container
from typing import NamedTuple

import numpy as np

from .cover import Cover
from .free_space import FreeSpace
from .network import Network

# A node may go if that makes no way longer than by this factor and so many metres, and a link
# if the next best way is this nearly as short.
_NODE_DETOUR, _NODE_SLACK = 1.1, 0.15
_LINK_DETOUR = 1.05
# The share of the floor, in nooks, that may be left out of reach of a node.
_NOOKS = 0.005


class _Patch(NamedTuple):
    """A sample of the floor that relies on a node: so many cells, so far beyond a point."""

    point: complex
    beyond: float
    cells: float


class Thinning:
    """Thins a network whose first nodes are a cover's sites, and keeps the floor covered."""

    def __init__(self, space: FreeSpace, cover: Cover, network: Network) -> None:
        self._space, self._network, self._reach = space, network, cover.reach
        self._patches = defaultdict(list, {
            site: [_Patch(point, 0.0, gain / len(points)) for point in points.tolist()]
            for site, (gain, points) in enumerate(zip(cover.gains, cover.samples))})
        self._spare_cells = _NOOKS * sum(cover.gains)
        #: The neighbours that a node had when it was last found to be needed.
        self._needed: dict[int, set[int]] = {}

    def thin(self, kept: Container[int]) -> None:
        """Remove needless links, and then nodes but the ``kept``, the least useful first."""
        links = self._network.links
        self._thin_links()
        for node in sorted(links, key=lambda node: (
                sum(patch.cells for patch in self._patches[node]), -node)):
            if links[node] and node not in kept and links[node].keys() != self._needed.get(node):
                self._needed[node] = set(links[node])
                self._try_without(node)
        self._thin_links()

    def _thin_links(self) -> None:
        network = self._network
        for one, other in sorted(network.pairs(), key=lambda pair: -network.gap(*pair)):
            if network.has_two_links(one, other, _LINK_DETOUR * network.links[one][other]):
                network.part(one, other)

    def _try_without(self, node: int) -> None:
        may_lose, lost, heirs = min(self._spare_cells, 0.02 * self._reach ** 2), 0.0, []
        near = [self._network.points[other] for other in self._network.links[node]]
        patches = np.array(self._patches[node], complex).reshape(-1, 3)
        distances = np.abs(patches[:, :1] - near).min(axis=1) + patches[:, 1].real
        if patches[distances > self._reach, 2].real.sum() > may_lose:
            return
        # The furthest are the likeliest to find no heir.
        for patch in map(self._patches[node].__getitem__, np.argsort(-distances, kind='stable')):
            if heir := self._heir(node, patch):
                heirs.append(heir)
            elif (lost := lost + patch.cells) > may_lose:
                return
        if self._bypass(node):
            self._spare_cells -= lost
            for other, patch in heirs:
                self._patches[other].append(patch)

    def _heir(self, node: int, patch: _Patch) -> tuple[int, _Patch] | None:
        """Find a neighbour that sees a patch, or is near enough to it by way of this node."""
        points, links = self._network.points, self._network.links[node]
        distances = [(abs(points[other] - patch.point), other) for other in links]
        for distance, other in sorted(distances):
            if distance + patch.beyond > self._reach:
                break
            if self._space.keeps(patch.point, points[other], self._space.barely):
                return other, patch
        beyond = patch.beyond + abs(patch.point - points[node])
        length, other = min((length, other) for other, length in links.items())
        is_near = beyond + length <= self._reach
        return (other, _Patch(points[node], beyond, patch.cells)) if is_near else None

    def _bypass(self, node: int) -> bool:
        """Remove a node, if its neighbours have or can be given nearly as short ways."""
        network, links = self._network, self._network.links[node]
        added: list[tuple[int, int]] = []
        slack = _NODE_SLACK / self._space.raster.resolution
        pairs = sorted(((one, other) for one in links for other in links if one < other),
                       key=lambda pair: (network.gap(*pair), pair))
        for one, other in pairs:
            limit = _NODE_DETOUR * (links[one] + links[other]) + slack
            if network.has_way(one, other, limit, node):
                continue
            if not self._can_cut(one, node, other):
                for pair in added:
                    network.part(*pair)
                return False
            network.join(one, other)
            added.append((one, other))
        network.remove(node)
        return True

    def _can_cut(self, *corner: int) -> bool:
        """Tell whether the straight line across a corner is about as open as the way round."""
        start, middle, end = (self._network.points[node] for node in corner)
        space = self._space
        if abs(end - start) > 2 * self._reach or not space.keeps(start, end, space.barely):
            return False
        return space.keeps(start, end, space.wanted(space.least_by(start, middle, end)))
