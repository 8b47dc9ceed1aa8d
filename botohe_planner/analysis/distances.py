"""How far every node is from some others. A front asks this for hundreds of trails."""
from collections.abc import Iterator
from dataclasses import dataclass
import functools
from functools import cached_property
from typing import Any

from ..model import Mission, Robot
from ..model.paths import Measure, Reach, Step

# The answers that are kept have so many nodes in all.
_MOST_KEPT = 500_000


@dataclass(frozen=True)
class Nearest:
    """For each node by its number: the least of a measure, and at which of the given nodes."""

    costs: list[float]
    ends: list[int]
    #: The next node towards that end, or below 0 if there is none.
    towards: Any


class Distances:
    """One mission's map, weighed for robots that pass alike."""

    def __init__(self, mission: Mission, robot: Robot) -> None:
        self.mission, self._robot = mission, robot
        self._graphs: dict[tuple[Measure, bool], Any] = {}
        #: Finds the least from any of some nodes to every other, or without ``outward`` back.
        self.nearest = functools.lru_cache(_MOST_KEPT // len(mission.nodes))(self._nearest)

    @staticmethod
    def key(robot: Robot) -> object:
        """Return what robots that pass alike have in common."""
        return frozenset(robot.capabilities), robot.speed, robot.altitude is None

    @cached_property
    def number(self) -> dict[str, int]:
        """The place of each node in the mission."""
        return {node: index for index, node in enumerate(self.mission.node)}

    @cached_property
    def legs(self) -> dict[Step, Reach]:
        """What each arc that the robot can pass takes. Its risk is the arc's own."""
        mission, robot = self.mission, self._robot
        if mission.shared_hazards:
            mission = mission.with_hazards((), ())
        return {step: Reach().then(mission, robot, arc) for step, arc in mission.arc.items()
                if robot.meets(arc.needs) and (not mission.air or mission.speed(robot, arc))}

    def safest_steps(self, nodes: frozenset[str], node: str, *, outward: bool) -> Iterator[Step]:
        """Yield the arcs of the safest way from any of some nodes to another, or back."""
        towards, names = self.nearest('risk', nodes, outward).towards, self.mission.nodes
        while (number := towards[self.number[node]]) >= 0:
            yield (names[number].id, node) if outward else (node, names[number].id)
            node = names[number].id

    def _nearest(self, measure: Measure, nodes: frozenset[str], outward: bool) -> Nearest:
        from scipy.sparse.csgraph import dijkstra  # It is slow to load, and few commands need it.

        costs, towards, ends = dijkstra(
            self._graph(measure, outward), indices=sorted(self.number[node] for node in nodes),
            min_only=True, return_predecessors=True)
        return Nearest(costs.tolist(), ends.tolist(), towards)

    def _graph(self, measure: Measure, outward: bool) -> Any:
        from scipy.sparse import csr_matrix

        if (measure, outward) not in self._graphs:
            mission, number = self.mission, self.number
            weights = [getattr(leg, measure) for leg in self.legs.values()]
            if measure == 'risk' and mission.shared_hazards:
                weights = [weight + mission.shared_risk(mission.arc[step])
                           for weight, step in zip(weights, self.legs)]
            ends = tuple([number[step[end]] for step in self.legs] for end in (0, 1))
            graph = csr_matrix((weights, ends), shape=(len(number), len(number)), dtype=float)
            self._graphs[measure, True], self._graphs[measure, False] = graph, graph.T.tocsr()
        return self._graphs[measure, outward]
