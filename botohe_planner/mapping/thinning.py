"""Takes out of a roadmap the nodes and links that the rest makes needless."""
from collections.abc import Container
from dataclasses import dataclass

import numpy as np

from .cover import Cover
from .free_space import FreeSpace
from .network import Network
from .raster import Numbers, Points

# A node may go if that makes no way longer than by this factor and so many metres, and a link
# if the next best way is this nearly as short.
_NODE_DETOUR, _NODE_SLACK = 1.1, 0.15
_LINK_DETOUR = 1.05
# The share of the floor, in nooks, that may be left out of reach of a node.
_NOOKS = 0.005


@dataclass(frozen=True)
class _Duty:
    """Samples of the floor that rely on a node: ``cells`` of it lie ``beyond`` each point."""

    points: Points
    beyond: Numbers
    cells: Numbers

    def __add__(self, other: '_Duty') -> '_Duty':
        return _Duty(np.append(self.points, other.points), np.append(self.beyond, other.beyond),
                     np.append(self.cells, other.cells))

    def __getitem__(self, chosen: np.ndarray) -> '_Duty':
        return _Duty(self.points[chosen], self.beyond[chosen], self.cells[chosen])


_NO_DUTY = _Duty(np.empty(0, complex), np.empty(0), np.empty(0))


class Thinning:
    """Thins a network whose first nodes are a cover's sites, and keeps the floor covered."""

    def __init__(self, space: FreeSpace, cover: Cover, network: Network) -> None:
        self._space, self._network, self._reach = space, network, cover.reach
        self._duties = {
            site: _Duty(points, np.zeros(len(points)), np.full(len(points), gain / len(points)))
            for site, (gain, points) in enumerate(zip(cover.gains, cover.samples))}
        self._spare_cells = _NOOKS * sum(cover.gains)

    def thin(self, kept: Container[int]) -> None:
        """Remove needless links, and then nodes but the ``kept``, the least useful first."""
        network = self._network
        self._thin_links()
        for node in sorted(network.links, key=lambda node: (self._duty(node).cells.sum(), -node)):
            if node not in kept and network.links[node]:
                self._try_without(node)
        self._thin_links()

    def _duty(self, node: int) -> _Duty:
        return self._duties.get(node, _NO_DUTY)

    def _thin_links(self) -> None:
        network = self._network
        for one, other in sorted(network.pairs(), key=lambda pair: -network.gap(*pair)):
            mine, theirs = network.links[one], network.links[other]
            if any(mine[node] + theirs[node] <= _LINK_DETOUR * mine[other]
                   for node in mine.keys() & theirs.keys()):
                network.part(one, other)

    def _try_without(self, node: int) -> None:
        network, duty = self._network, self._duty(node)
        neighbours, here = sorted(network.links[node]), network.points[node]
        heirs = np.array([network.points[other] for other in neighbours])
        may_lose = min(self._spare_cells, 0.02 * self._reach ** 2)
        direct = np.abs(duty.points[:, None] - heirs) + duty.beyond[:, None]
        if duty.cells[direct.min(axis=1) > self._reach].sum() > may_lose:
            return
        # A neighbour takes over a sample that it sees, or that is near enough by way of this node.
        samples, near = np.nonzero(direct <= self._reach)
        in_sight = np.zeros(direct.shape, bool)
        in_sight[samples, near] = (
            self._space.least(duty.points[samples], heirs[near]) >= self._space.needed - 1)
        further = duty.beyond + np.abs(duty.points - here)
        ways = np.where(in_sight, direct, further[:, None] + np.abs(heirs - here))
        is_covered, nearest = ways.min(axis=1) <= self._reach, ways.argmin(axis=1)
        if (lost := duty.cells[~is_covered].sum()) > may_lose or not self._bypass(node):
            return
        self._spare_cells -= lost
        seen = in_sight[np.arange(len(nearest)), nearest]
        duty = _Duty(np.where(seen, duty.points, here), np.where(seen, duty.beyond, further),
                     duty.cells)
        for index, heir in enumerate(neighbours):
            self._duties[heir] = self._duty(heir) + duty[is_covered & (nearest == index)]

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
        *legs, cut = self._space.least([start, middle, start], [middle, end, end])
        return bool(cut >= self._space.wanted(min(legs)) and abs(end - start) <= 2 * self._reach)
