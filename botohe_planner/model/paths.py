"""Safest and shortest paths in plain Python, for checks and for robots that have no numba.

Risk is -log ω, so it adds up along a path, and a robot survives it with exp(-risk_factor · risk).
"""
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
import heapq
import math

from .elements import Arc, Robot
from .mission import Mission

Step = tuple[str, str]

# The search for a path within limits is exponential at worst; past this it gives up.
_MAX_LABELS = 200_000
_MAX_KEPT_REACHES = 2_000_000


@dataclass(frozen=True, slots=True)
class Reach:
    """The best path between a node and the root of a tree: its totals, and its arc at the node."""

    risk: float
    length: float
    arc: Arc | None


class PathTree:
    """The best paths from every node to ``root``, or with ``outward`` from ``root`` to them.

    Best is least risk and then least length, or with ``shortest`` the other way round. Only
    arcs that ``robot`` can pass are used, and none in ``without``. The tree stops growing once it
    holds the node ``until``.
    """

    def __init__(
        self, paths: 'Paths', robot: Robot, root: str, *,
        outward: bool = False, shortest: bool = False, without: Container[Step] = (),
        until: str | None = None,
    ) -> None:
        self._outward = outward
        self.reach: dict[str, Reach] = {}
        arcs_at, best = paths.arcs_from if outward else paths.arcs_into, {root: 0.0}
        queue: list[tuple[float, float, int, str, Arc | None]] = [(0.0, 0.0, 0, root, None)]
        pushed = 0
        while queue:
            first, second, _, node, via = heapq.heappop(queue)
            if node in self.reach:
                continue
            risk, length = (second, first) if shortest else (first, second)
            self.reach[node] = Reach(risk, length, via)
            if node == until:
                break
            for arc in arcs_at[node]:
                other = arc.target if outward else arc.source
                if other in self.reach:
                    continue
                riskier = risk - math.log(arc.survival)
                first = length + paths.mission.length(arc) if shortest else riskier
                if (first <= best.get(other, math.inf) and robot.meets(arc.needs)
                        and (arc.source, arc.target) not in without):
                    second = riskier if shortest else length + paths.mission.length(arc)
                    best[other], pushed = first, pushed + 1
                    heapq.heappush(queue, (first, second, pushed, other, arc))

    def path(self, node: str) -> list[str]:
        """Return the nodes between ``node`` and the root, in the order travelled."""
        nodes = [node]
        while (arc := self.reach[nodes[-1]].arc) is not None:
            nodes.append(arc.source if self._outward else arc.target)
        return nodes[::-1] if self._outward else nodes


class GaveUpError(Exception):
    """The search for a path within limits grew too large to finish."""


class Paths:
    """Answers questions about one mission's paths, sharing trees among robots that pass alike.

    ``changes`` replace some of its arcs, or with None close them. On a large map, that is far
    quicker than building the changed mission.
    """

    def __init__(self, mission: Mission, changes: Mapping[Step, Arc | None] | None = None) -> None:
        self.mission = mission
        self._changes = changes or {}
        self._trees: dict[object, PathTree] = {}

    @cached_property
    def arcs_from(self) -> Mapping[str, Sequence[Arc]]:
        """The open arcs that leave each node."""
        return self._changed(self.mission.arcs_from)

    @cached_property
    def arcs_into(self) -> Mapping[str, Sequence[Arc]]:
        """The open arcs that enter each node."""
        return self._changed(self.mission.arcs_into)

    def _changed(self, arcs_at: Mapping[str, Sequence[Arc]]) -> Mapping[str, Sequence[Arc]]:
        def present(arc: Arc) -> Arc | None:
            return self._changes.get((arc.source, arc.target), arc)

        return {**arcs_at, **{node: list(filter(None, map(present, arcs_at[node])))
                              for step in self._changes for node in step}}

    def tree(
        self, robot: Robot, root: str, *, outward: bool = False, shortest: bool = False,
        without: Step | None = None,
    ) -> PathTree:
        """Return a `PathTree`, built on first use."""
        key = (frozenset(robot.capabilities), root, outward, shortest, without)
        if (tree := self._trees.get(key)) is None:
            if len(self._trees) * len(self.mission.nodes) > _MAX_KEPT_REACHES:
                self._trees.clear()
            tree = self._trees[key] = PathTree(
                self, robot, root, outward=outward, shortest=shortest,
                without=(without,) if without else ())
        return tree

    def between(
        self, robot: Robot, start: str, end: str, *, shortest: bool = False,
        without: Container[Step] = (),
    ) -> list[str] | None:
        """Return the best path, or None. For two nodes close together, this beats a tree."""
        tree = PathTree(
            self, robot, start, outward=True, shortest=shortest, without=without, until=end)
        return tree.path(end) if end in tree.reach else None

    def safest_in_range(self, robot: Robot, start: str, end: str) -> list[str] | None:
        """Return the safest path that the robot's range allows, or None if there is none.

        Raises `GaveUpError` if the answer is out of reach.
        """
        if start == end:
            return [start]
        safest = self.tree(robot, end, shortest=robot.risk_factor == 0)
        if start not in safest.reach:
            return None
        if robot.within_range(safest.reach[start].length):
            return safest.path(start)
        return self._compromise(robot, start, end)

    def _compromise(self, robot: Robot, start: str, end: str) -> list[str] | None:
        """Grow paths in order of their least possible risk, dropping those that another beats."""
        safest, shortest = self.tree(robot, end).reach, self.tree(robot, end, shortest=True).reach
        labels = [(start, -1)]
        queue = [(safest[start].risk, 0.0, 0.0, 0)]
        least_length: dict[str, float] = {}
        while queue:
            _, length, risk, label = heapq.heappop(queue)
            node = labels[label][0]
            if length >= least_length.get(node, math.inf):
                continue
            least_length[node] = length
            if node == end:
                nodes = []
                while label >= 0:
                    node, label = labels[label]
                    nodes.append(node)
                return nodes[::-1]
            if len(labels) > _MAX_LABELS:
                raise GaveUpError
            for arc in self.arcs_from[node]:
                longer = length + self.mission.length(arc)
                if (arc.target in shortest and robot.meets(arc.needs)
                        and robot.within_range(longer + shortest[arc.target].length)):
                    riskier = risk - math.log(arc.survival)
                    heapq.heappush(
                        queue, (riskier + safest[arc.target].risk, longer, riskier, len(labels)))
                    labels.append((arc.target, label))
        return None
