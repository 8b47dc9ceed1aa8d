"""How far every node is from a trail. A front asks this for hundreds of trails."""
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..model import Mission, Robot
from ..model.paths import Measure, Reach


@dataclass(frozen=True)
class Nearest:
    """For each node by its number: the least of a measure, and at which of the given nodes."""

    costs: list[float]
    ends: list[int]


class Distances:
    """Searches one mission's map, which it weighs once for robots that pass alike."""

    def __init__(self, mission: Mission) -> None:
        self.mission = mission
        self._graphs: dict[object, Any] = {}

    @cached_property
    def number(self) -> dict[str, int]:
        """The place of each node in the mission."""
        return {node: index for index, node in enumerate(self.mission.node)}

    def nearest(
        self, robot: Robot, measure: Measure, nodes: Iterable[str], *, outward: bool,
    ) -> Nearest:
        """Find the least from any of some nodes to every other, or without ``outward`` back."""
        from scipy.sparse.csgraph import dijkstra  # It is slow to load, and few commands need it.

        graph = self._graph(robot, measure)
        costs, _, ends = dijkstra(
            graph if outward else graph.T, indices=[self.number[node] for node in nodes],
            min_only=True, return_predecessors=True)
        return Nearest(costs.tolist(), ends.tolist())

    def _graph(self, robot: Robot, measure: Measure) -> Any:
        from scipy.sparse import csr_matrix

        key = frozenset(robot.capabilities), robot.speed, measure
        if key not in self._graphs:
            mission, number = self.mission, self.number
            arcs = [arc for arc in mission.arcs if robot.meets(arc.needs)]
            self._graphs[key] = csr_matrix(
                ([getattr(Reach().then(mission, robot, arc), measure) for arc in arcs],
                 ([number[arc.source] for arc in arcs], [number[arc.target] for arc in arcs])),
                shape=(len(number), len(number)), dtype=float)
        return self._graphs[key]
