"""An undirected graph of points in a plane, while it is being built."""
from collections.abc import Iterator
import heapq
import itertools

from scipy.spatial import cKDTree


class Network:
    """Nodes are numbered as they are added. ``links`` has the lengths to each one's neighbours."""

    def __init__(self) -> None:
        self.points: list[complex] = []
        self.links: dict[int, dict[int, float]] = {}

    def add(self, point: complex) -> int:
        """Add a node, and return its number."""
        self.links[len(self.points)] = {}
        self.points.append(point)
        return len(self.points) - 1

    def remove(self, node: int) -> None:
        """Remove a node with its links."""
        for other in self.links.pop(node):
            del self.links[other][node]

    def join(self, *nodes: int) -> None:
        """Link each node to the next."""
        for one, other in itertools.pairwise(nodes):
            if one != other:
                self.links[one][other] = self.links[other][one] = self.gap(one, other)

    def part(self, one: int, other: int) -> None:
        """Remove a link."""
        del self.links[one][other], self.links[other][one]

    def gap(self, one: int, other: int) -> float:
        """Return the length of the straight line between two nodes."""
        return abs(self.points[one] - self.points[other])

    def pairs(self) -> Iterator[tuple[int, int]]:
        """Yield each link once."""
        return ((one, other) for one, others in self.links.items() for other in others
                if one < other)

    def unlinked_pairs(self, reach: float) -> list[tuple[float, int, int]]:
        """Return (gap, one, other) for the nodes that are near but not linked, nearest first."""
        nodes = list(self.links)
        tree = cKDTree([(self.points[node].real, self.points[node].imag) for node in nodes])
        near = ((nodes[one], nodes[other]) for one, other in tree.query_pairs(reach))
        return sorted((self.gap(one, other), one, other) for one, other in near
                      if other not in self.links[one])

    def has_two_links(self, start: int, end: int, limit: float) -> bool:
        """Tell whether a way by one other node is within a limit."""
        mine, theirs = self.links[start], self.links[end]
        return any(mine[node] + theirs[node] <= limit for node in mine.keys() & theirs.keys())

    def has_way(self, start: int, end: int, limit: float, avoid: int = -1) -> bool:
        """Tell whether links lead from one node to another within a limit, avoiding a third."""
        goal, done, pending = self.points[end], {avoid}, [(0.0, 0.0, start)]
        while pending:
            _, distance, node = heapq.heappop(pending)
            if node in done:
                continue
            done.add(node)
            for other, length in self.links[node].items():
                least = distance + length + abs(self.points[other] - goal)
                if least <= limit and other not in done:
                    if other == end:
                        return True
                    heapq.heappush(pending, (least, distance + length, other))
        return False
