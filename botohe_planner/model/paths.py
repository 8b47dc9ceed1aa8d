"""Best paths in plain Python, for checks and for robots that have no numba.

Risk is -log ω + risk_per_second · seconds, so it adds up along a path, and a robot survives it
with exp(-risk_factor · risk). A shared hazard counts in full on each of its arcs, which serves to
choose a way; only a `walk` tells the exact survival.
"""
from collections.abc import Callable, Collection, Container, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
import heapq
import math
from typing import Literal, NamedTuple

from .elements import Arc, dose_in, Node, Robot, within_limit
from .mission import Mission
from .walk import Route

Step = tuple[str, str]

#: The arcs that each robot, by name, may not take.
Forbidden = Mapping[str, Collection[Step]]

#: What adds up along a path.
Measure = Literal['risk', 'length', 'seconds', 'dose']

#: What a robot starts with, and what a plan may let that grow to, for each measure with a limit.
Budgets = dict[Measure, tuple[float, float]]

# The search for a path within limits is exponential at worst; past this it gives up.
_MAX_LABELS = 200_000
_MAX_KEPT_REACHES = 2_000_000

# Risks that agree to so many decimals differ only by the order of adding.
_RISK_DIGITS = 12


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
        risk = self.risk - math.log(arc.survival) + arc.risk_per_second * seconds
        if mission.shared_hazards:
            risk += mission.shared_risk(arc)
        return Reach(risk, self.length + length, self.seconds + seconds,
                     self.dose + dose_in(arc, seconds), arc)

    def staying(self, node: Node, seconds: float) -> 'Reach':
        """Add a stay at a node."""
        return Reach(self.risk + node.risk_per_second * seconds, self.length,
                     self.seconds + seconds, self.dose + dose_in(node, seconds))


class _Label(NamedTuple):
    """A way from the start. Its ``reach`` has no arc if the last thing on it is a recharge."""

    node: str
    reach: Reach
    #: What ``reach`` was when the charge was full.
    full: Reach
    parent: int
    recharges: int = 0


def may_recharge(mission: Mission, robot: Robot) -> bool:
    """Tell whether a robot has a battery that runs down, and somewhere to recharge it."""
    return (robot.recharge_time is not None and bool(mission.chargers)
            and (robot.endurance is not None or robot.range is not None))


def charge_budgets(robot: Robot) -> Budgets:
    """Return the budgets of a robot's present charge."""
    return _limited({'length': (robot.used_range, robot.usable(robot.range)),
                     'seconds': (robot.used_endurance, robot.usable(robot.endurance))})


def tireless(robot: Robot) -> Robot:
    """Return a robot with only those limits that no recharge resets."""
    return replace(robot, endurance=None, range=None)


def _limited(limits: Mapping[Measure, tuple[float, float | None]]) -> Budgets:
    return {measure: (spent, limit) for measure, (spent, limit) in limits.items()
            if limit is not None}


def _weigher(mission: Mission, robot: Robot, measure: Measure) -> Callable[[Arc], float]:
    if measure == 'length':
        return mission.length
    if measure == 'risk' and not (mission.is_timed or mission.shared_hazards):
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
        mission, may_pass = paths.mission, paths.passage(robot)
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
                if (further <= best.get(other, math.inf) and may_pass(arc)
                        and (arc.source, arc.target) not in without):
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
        self._drains: dict[object, dict[str, float]] = {}

    def forbidden_to(self, robot: Robot) -> frozenset[Step]:
        """Return the arcs that a robot may not take."""
        return self._forbidden.get(robot.name, frozenset())

    def passage(self, robot: Robot) -> Callable[[Arc], bool]:
        """Return the test of whether a robot can and may take an arc."""
        mission, forbidden = self.mission, self.forbidden_to(robot)
        feels_wind = robot.altitude is not None and bool(mission.air)
        return lambda arc: (robot.meets(arc.needs) and (arc.source, arc.target) not in forbidden
                            and not (feels_wind and mission.speed(robot, arc) == 0))

    def passing_key(self, robot: Robot) -> object:
        """Return what robots that pass alike have in common."""
        return (frozenset(robot.capabilities), robot.speed, robot.altitude is None,
                self.forbidden_to(robot))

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
        key = self.passing_key(robot), root, outward, least, without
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

    def budgets(self, robot: Robot) -> Budgets:
        """Return the budgets of a robot that sets off at once and does not recharge.

        They keep its reserve. The seconds are the mission's.
        """
        ends = [self.mission.deadline]
        if (endurance := robot.usable(robot.endurance)) is not None:
            ends.append(robot.start_time + endurance - robot.used_endurance)
        return _limited({
            'length': (robot.used_range, robot.usable(robot.range)),
            'seconds': (robot.start_time,
                        min((end for end in ends if end is not None), default=None)),
            'dose': (robot.start_dose, robot.usable(robot.max_dose))})

    def least_drain(self, robot: Robot, measure: Measure, *, outward: bool) -> dict[str, float]:
        """Return the least of one of its `charge_budgets` that a robot has used at each node.

        That is since the last charger on the way from its start, or if not ``outward``, up to the
        next one on the way to its end. The robot gets no further than the nodes beyond its limit.
        """
        mission = self.mission
        root = mission.start_of(robot) if outward else mission.end_of(robot)
        key = mission.kind_of(robot), self.forbidden_to(robot), measure, outward
        if root is None:
            return dict.fromkeys(mission.node, 0.0)
        if key not in self._drains:
            spent, limit = charge_budgets(robot)[measure]
            weight, may_pass = _weigher(mission, robot, measure), self.passage(robot)
            least = self._drains[key] = {}
            queue = [(spent if outward else 0.0, root)]
            while queue:
                used, node = heapq.heappop(queue)
                if node in mission.chargers and within_limit(used, limit):
                    used = 0.0
                if used < least.get(node, math.inf):
                    least[node] = used
                    for arc in filter(
                            may_pass, (self.arcs_from if outward else self.arcs_into)[node]):
                        heapq.heappush(
                            queue, (used + weight(arc), arc.target if outward else arc.source))
        return self._drains[key]

    def safest_within_limits(self, robot: Robot, start: str, end: str) -> list[str] | None:
        """Return the safest path that the robot's range, time and dose allow, or else None.

        The robot neither works nor recharges on the way. Raises `GaveUpError` if the answer is out
        of reach.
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
        route = self._compromise(robot, start, end, {})
        return None if route is None else list(route)

    def safest_with_recharges(self, robot: Robot, start: str, end: str) -> Route | None:
        """Like `safest_within_limits`, for a way on which the robot recharges where it must."""
        if not may_recharge(self.mission, robot):
            nodes = self.safest_within_limits(robot, start, end)
            return None if nodes is None else Route(nodes, ())
        if start not in self.tree(robot, end).reach or not all(
                within_limit(*budget) for budget in self.budgets(robot).values()):
            return None
        return self._compromise(tireless(robot), start, end, charge_budgets(robot))

    def _compromise(self, robot: Robot, start: str, end: str, charge: Budgets) -> Route | None:
        """Grow ways in order of their least possible risk, dropping those that another beats.

        A charger resets the budgets in ``charge``. Of equally safe ways, the one with the fewest
        recharges wins, and then the shortest.
        """
        mission, may_pass = self.mission, self.passage(robot)
        safest, budgets = self.tree(robot, end).reach, self.budgets(robot)
        bounds = [(measure, self.tree(robot, end, least=measure).reach, *budget)
                  for measure, budget in budgets.items()]
        labels: list[_Label] = []
        queue: list[tuple[float, int, float, int]] = []

        def drains(label: _Label) -> list[float]:
            return [getattr(label.reach, measure) - getattr(label.full, measure)
                    for measure in charge]

        def add(label: _Label) -> None:
            if all(within_limit(spent + getattr(label.reach, measure)
                                + getattr(least[label.node], measure), limit)
                   for measure, least, spent, limit in bounds) and all(
                       map(within_limit, drains(label), (limit for _, limit in charge.values()))):
                risk = round(label.reach.risk + safest[label.node].risk, _RISK_DIGITS)
                heapq.heappush(queue, (risk, label.recharges, label.reach.length, len(labels)))
                labels.append(label)

        add(_Label(start, Reach(), Reach(0.0, -robot.used_range, -robot.used_endurance), -1))
        settled: dict[str, list[list[float]]] = {}
        while queue:
            number = heapq.heappop(queue)[-1]
            node, reach, full, _, recharges = labels[number]
            used = [*(getattr(reach, measure) for measure in budgets), *drains(labels[number])]
            rivals = settled.setdefault(node, [])
            if any(all(map(float.__le__, rival, used)) for rival in reversed(rivals)):
                continue
            rivals[:] = [*(rival for rival in rivals if not all(map(float.__le__, used, rival))),
                         used]
            if node == end:
                return _route_to(labels, number)
            if len(labels) > _MAX_LABELS:
                raise GaveUpError
            if charge and node in mission.chargers:
                rested = reach.staying(mission.node[node], robot.recharge_time or 0.0)
                add(_Label(node, rested, rested, number, recharges + 1))
            for arc in self.arcs_from[node]:
                if arc.target in safest and may_pass(arc):
                    add(_Label(arc.target, reach.then(mission, robot, arc), full, number,
                               recharges))
        return None


def _route_to(labels: Sequence[_Label], number: int) -> Route:
    way = []
    while number >= 0:
        way.append(labels[number])
        number = labels[number].parent
    nodes, recharges = [way.pop().node], []
    for label in reversed(way):
        if label.reach.arc is None:
            recharges.append(len(nodes) - 1)
        else:
            nodes.append(label.node)
    return Route(nodes, (), recharges=recharges)
