"""Many best ways between nearby nodes, quickly enough to shorten a trail between two reports."""
from collections.abc import Iterator
from dataclasses import dataclass, field
import heapq
import weakref

from ...model import Arc, Robot
from ...model.paths import Measure, Reach, Step
from .site import Site

# Ties go to the shorter way, and an arc to avoid costs more than any way round it.
_A_METRE = 1e-9
_AVOIDED = 1e6


@dataclass
class _Known:
    """What has been worked out for one site and one kind of way. Any thread may add to it."""

    leaving: dict[str, list[tuple[str, float]]] = field(default_factory=dict)
    ways: dict[tuple[str, str], list[str] | None] = field(default_factory=dict)


_KNOWN = weakref.WeakKeyDictionary[Site, dict[object, _Known]]()


class Shortcuts:
    """Searches outwards from each source only as far as has been asked."""

    def __init__(self, site: Site, robot: Robot, least: Measure, avoid: frozenset[Step]) -> None:
        self._site, self._least, self._avoid = site, least, avoid
        self._robot = robot = site.whole.robot.get(robot.name, robot)
        self._known = _KNOWN.setdefault(site, {}).setdefault(
            (robot.speed, robot.altitude is None, frozenset(robot.capabilities), least, avoid),
            _Known())
        self._searches: dict[str, tuple[dict[str, str], Iterator[str]]] = {}

    def between(self, source: str, target: str) -> list[str] | None:
        """Return the best way over open arcs, if there is one."""
        if (source, target) not in self._known.ways:
            self._known.ways[source, target] = self._search(source, target)
        return self._known.ways[source, target]

    def _search(self, source: str, target: str) -> list[str] | None:
        if source not in self._searches:
            came_from: dict[str, str] = {}
            self._searches[source] = came_from, self._spread(source, came_from)
        came_from, reached = self._searches[source]
        if target not in came_from and target not in reached:
            return None
        nodes = [target]
        while nodes[-1] != source:
            nodes.append(came_from[nodes[-1]])
        return nodes[::-1]

    def _spread(self, source: str, came_from: dict[str, str]) -> Iterator[str]:
        queue = [(0.0, source, source)]
        while queue:
            cost, node, last = heapq.heappop(queue)
            if node not in came_from:
                came_from[node] = last
                yield node
                for other, weight in self._leaving(node):
                    if other not in came_from:
                        heapq.heappush(queue, (cost + weight, other, node))

    def _leaving(self, node: str) -> list[tuple[str, float]]:
        if node not in self._known.leaving:
            arcs = self._site.paths.arcs_from.get(node, ())
            self._known.leaving[node] = [
                (arc.target, self._weight(arc)) for arc in arcs if self._robot.meets(arc.needs)]
        return self._known.leaving[node]

    def _weight(self, arc: Arc) -> float:
        takes = Reach().then(self._site.whole, self._robot, arc)
        weight: float = getattr(takes, self._least) + _A_METRE * takes.length
        return weight + _AVOIDED if (arc.source, arc.target) in self._avoid else weight
