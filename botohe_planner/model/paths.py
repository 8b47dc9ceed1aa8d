"""Best paths in plain Python, for checks and for robots that have no numba.

Risk is -log ω + risk_per_second · seconds, so it adds up along a path, and a robot survives it
with exp(-risk_factor · risk).
"""
from collections.abc import Callable, Collection, Container, Mapping, Sequence
from functools import cached_property
import heapq
import math
from typing import Literal, NamedTuple

from .elements import Arc, dose_in, Robot, within_limit
from .mission import Mission

Step = tuple[str, str]

#: The arcs that each robot, by name, may not take.
Forbidden = Mapping[str, Collection[Step]]

#: What adds up along a path.
Measure = Literal['risk', 'length', 'seconds', 'dose']

# The search for a path within limits is exponential at worst; past this it gives up.
_MAX_LABELS = 200_000
_MAX_KEPT_REACHES = 2_000_000


class Reach(NamedTuple):
    """The best path between a node and the root of a tree: its totals, and its arc at the node."""

    risk: float = 0.0
    length: float = 0.0
    seconds: float = 0.0
    dose: float = 0.0
    arc: Arc | None = None

    def then(self, mission: Mission, robot: Robot, arc: Arc) -> 'Reach':
        """Add an arc."""
        length = mission.length(arc)
        seconds = mission.seconds(robot, arc)
        return Reach(self.risk - math.log(arc.survival) + arc.risk_per_second * seconds,
                     self.length + length, self.seconds + seconds,
                     self.dose + dose_in(arc, seconds), arc)


def _weigher(mission: Mission, robot: Robot, measure: Measure) -> Callable[[Arc], float]:
    if measure == 'length':
        return mission.length
    if measure == 'risk' and not mission.is_timed:
        return lambda arc: -math.log(arc.survival)
    return lambda arc: getattr(Reach().then(mission, robot, arc), measure)


class PathTree:
    """The best paths from every node to ``root``, or with ``outward`` from ``root`` to them.

    Best is the ``least`` of one measure. Ties go to the shorter of safest paths, and otherwise to
    the safer. Only arcs that ``robot`` can and may pass are used, and none in ``without``. The
    tree stops growing once it holds the node ``until``.
    """

    def __init__(
        self, paths: 'Paths', robot: Robot, root: str, *,
        outward: bool = False, least: Measure = 'risk', without: Container[Step] = (),
        until: str | None = None,
    ) -> None:
        self._outward = outward
        self.reach: dict[str, Reach] = {}
        mission, forbidden = paths.mission, paths.forbidden_to(robot)
        weight = _weigher(mission, robot, least)
        tie_weight = _weigher(mission, robot, 'length' if least == 'risk' else 'risk')
        arcs_at, best = paths.arcs_from if outward else paths.arcs_into, {root: 0.0}
        queue: list[tuple[float, float, int, str, Arc | None]] = [(0.0, 0.0, 0, root, None)]
        pushed = 0
        while queue:
            cost, tie, _, node, via = heapq.heappop(queue)
            if node in self.reach:
                continue
            self.reach[node] = Reach() if via is None else self.reach[
                via.source if outward else via.target].then(mission, robot, via)
            if node == until:
                break
            for arc in arcs_at[node]:
                other = arc.target if outward else arc.source
                if other in self.reach:
                    continue
                further = cost + weight(arc)
                if (further <= best.get(other, math.inf) and robot.meets(arc.needs)
                        and (step := (arc.source, arc.target)) not in without
                        and step not in forbidden):
                    best[other], pushed = further, pushed + 1
                    heapq.heappush(queue, (further, tie + tie_weight(arc), pushed, other, arc))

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
    quicker than building the changed mission. ``forbidden`` closes arcs to some robots only.
    """

    def __init__(
        self, mission: Mission, changes: Mapping[Step, Arc | None] | None = None,
        forbidden: Forbidden | None = None,
    ) -> None:
        self.mission = mission
        self._changes = changes or {}
        self._forbidden = {name: frozenset(steps) for name, steps in (forbidden or {}).items()}
        self._trees: dict[object, PathTree] = {}

    def forbidden_to(self, robot: Robot) -> frozenset[Step]:
        """Return the arcs that a robot may not take."""
        return self._forbidden.get(robot.name, frozenset())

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
        self, robot: Robot, root: str, *, outward: bool = False, least: Measure = 'risk',
        without: Step | None = None,
    ) -> PathTree:
        """Return a `PathTree`, built on first use."""
        key = (frozenset(robot.capabilities), robot.speed, self.forbidden_to(robot), root, outward,
               least, without)
        if (tree := self._trees.get(key)) is None:
            if len(self._trees) * len(self.mission.nodes) > _MAX_KEPT_REACHES:
                self._trees.clear()
            tree = self._trees[key] = PathTree(
                self, robot, root, outward=outward, least=least,
                without=(without,) if without else ())
        return tree

    def between(
        self, robot: Robot, start: str, end: str, *, least: Measure = 'risk',
        without: Container[Step] = (),
    ) -> list[str] | None:
        """Return the best path, or None. For two nodes close together, this beats a tree."""
        tree = PathTree(self, robot, start, outward=True, least=least, without=without, until=end)
        return tree.path(end) if end in tree.reach else None

    def budgets(self, robot: Robot) -> dict[Measure, tuple[float, float]]:
        """Return what a robot starts with, and its limit, for each measure that has one."""
        limits: dict[Measure, tuple[float, float | None]] = {
            'length': (0.0, robot.range),
            'seconds': (robot.start_time, self.mission.time_limit(robot)),
            'dose': (robot.start_dose, robot.max_dose)}
        return {measure: (spent, limit) for measure, (spent, limit) in limits.items()
                if limit is not None}

    def safest_within_limits(self, robot: Robot, start: str, end: str) -> list[str] | None:
        """Return the safest path that the robot's range, time and dose allow, or else None.

        The robot does no work on the way. Raises `GaveUpError` if the answer is out of reach.
        """
        budgets = self.budgets(robot)
        if start == end:
            return [start] if all(within_limit(*budget) for budget in budgets.values()) else None
        safest = self.tree(robot, end, least='risk' if robot.risk_factor else 'length')
        if start not in safest.reach:
            return None
        if all(within_limit(spent + getattr(safest.reach[start], measure), limit)
               for measure, (spent, limit) in budgets.items()):
            return safest.path(start)
        return self._compromise(robot, start, end)

    def _compromise(self, robot: Robot, start: str, end: str) -> list[str] | None:
        """Grow paths in order of their least possible risk, dropping those that another beats."""
        safest, budgets = self.tree(robot, end).reach, self.budgets(robot)
        bounds = [(measure, self.tree(robot, end, least=measure).reach, *budget)
                  for measure, budget in budgets.items()]
        labels = [(start, Reach(), -1)]
        queue = [(safest[start].risk, 0.0, 0)]
        settled: dict[str, list[list[float]]] = {}
        while queue:
            _, _, label = heapq.heappop(queue)
            node, reach, _ = labels[label]
            used = [getattr(reach, measure) for measure in budgets]
            rivals = settled.setdefault(node, [])
            if any(all(map(float.__le__, rival, used)) for rival in reversed(rivals)):
                continue
            rivals[:] = [*(rival for rival in rivals if not all(map(float.__le__, used, rival))),
                         used]
            if node == end:
                nodes = []
                while label >= 0:
                    node, _, label = labels[label]
                    nodes.append(node)
                return nodes[::-1]
            if len(labels) > _MAX_LABELS:
                raise GaveUpError
            for arc in self.arcs_from[node]:
                if (arc.target not in safest or not robot.meets(arc.needs)
                        or (node, arc.target) in self.forbidden_to(robot)):
                    continue
                further = reach.then(self.mission, robot, arc)
                if all(within_limit(spent + getattr(further, measure)
                                    + getattr(least[arc.target], measure), limit)
                       for measure, least, spent, limit in bounds):
                    heapq.heappush(queue, (
                        further.risk + safest[arc.target].risk, further.length, len(labels)))
                    labels.append((arc.target, further, label))
        return None
