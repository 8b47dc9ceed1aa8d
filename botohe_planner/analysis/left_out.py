"""Why a plan does without some rewards."""
from collections.abc import Iterable, Sequence
import dataclasses
import functools
from functools import cached_property
import math
from typing import Any

from ..model import Mission, Node, Plan, Robot, Walk
from ..model.dose_price import dose_weight
from ..model.durations import duration
from ..model.elements import dose_in
from ..model.feasibility import Obstacle, obstacles, Reason
from ..model.paths import Paths
from ..model.phrases import some
from .budgets import usages
from .distances import Distances
from .shortages import IN_RESERVE, Shortage
from .side_trips import SideTrips
from .trade_off import has_risk
from .wording import amount

_MOST_DETAILS = 2
_WIND = 'too much wind'


class Access:
    """What the map allows, whatever the plan. Plans of one mission can share it."""

    def __init__(self, mission: Mission) -> None:
        self.mission, self._paths = mission, Paths(mission)
        self._distances: dict[object, Distances] = {}
        #: Gives the reason and its detail if no robot could do a node, and else None.
        self.hindrance = functools.cache(self._hindrance)
        self.richest_first = sorted(
            (node for node in mission.nodes if node.reward), key=lambda node: -node.reward)

    def side_trips(self, walk: Walk, team: Sequence[Walk]) -> SideTrips:
        """Return the judge of one trail's detours."""
        key = Distances.key(walk.robot)
        if key not in self._distances:
            self._distances[key] = Distances(self.mission, walk.robot)
        return SideTrips(self._distances[key], walk, team)

    @cached_property
    def has_risk(self) -> bool:
        """Whether a robot can be lost anywhere."""
        return has_risk(self.mission)

    @cached_property
    def in_still_air(self) -> 'Access':
        """The same without the wind."""
        return Access(self.mission.replace(wind=None))

    @cached_property
    def _without_reserve(self) -> 'Access':
        return Access(self.mission.replace(
            robots=[dataclasses.replace(robot, reserve=0.0) for robot in self.mission.robots]))

    def _hindrance(self, name: str) -> tuple[str, str] | None:
        mission, node = self.mission, self.mission.node[name]
        if not (found := obstacles(self._paths, node)):
            return None
        reason, detail = _summary(found)
        if 'reserve' in mission.later_keys and not self._without_reserve.hindrance(name):
            return IN_RESERVE, detail
        if mission.air and not self.in_still_air.hindrance(name):
            return _WIND, f'{detail}; in still air it could'
        return reason, detail


def _summary(hindrances: Sequence[Obstacle]) -> tuple[str, str]:
    """Return the reason of the robot that comes nearest to a node, and what stops the team."""
    nearest_first = sorted(hindrances, key=lambda each: -list(Reason).index(each.reason))
    robots: dict[str, list[str]] = {}
    for each in nearest_first:
        robots.setdefault(each.what, []).append(each.who)
    details = [f'{some(names, 3)} {why}' for why, names in robots.items()]
    if len(details) > _MOST_DETAILS:
        details[_MOST_DETAILS:] = ['nor can any other robot']
    return nearest_first[0].reason.value, '; '.join(details)


def beyond_reach(mission: Mission, nodes: Iterable[Node]) -> list[str]:
    """Say why no robot could collect some of these nodes, the richest first.

    Those that the map itself cuts off are among the mission's own warnings.
    """
    hindrance, cut_off = Access(mission).hindrance, set(mission.unreachable)
    return [found[1] for node in sorted(nodes, key=lambda node: -node.reward)
            if node.reward and node.id not in cut_off and (found := hindrance(node.id))]


def left_out(plan: Plan, access: Access | None = None) -> list[dict[str, Any]]:
    """Say why each rewarded node where no robot works is left out, the richest first."""
    access = access or Access(plan.mission)
    worked = {node for walk in plan.walks for node in walk.findings}
    team, found = _Team(plan, access), []
    for node in access.richest_first:
        if node.id not in worked:
            reason, detail = access.hindrance(node.id) or team.why_not(node)
            passing = [each.walk.robot.name for each in team.members if node.id in each.passes]
            found.append({'node': node.id, 'reward': node.reward, 'reason': reason,
                          'detail': detail, 'passed_by': passing})
    return found


class _Team:
    """Asks the robots of one plan whether they have room for a node."""

    def __init__(self, plan: Plan, access: Access) -> None:
        self._plan, self._mission, self._access = plan, plan.mission, access
        self.members = [access.side_trips(walk, plan.walks) for walk in plan.walks]
        # Asking takes a search of the map, so those that are likeliest to have room go first.
        self._freest_first = sorted(self.members, key=lambda each: max(
            usage.share or 0.0 for usage in usages(plan.mission, each.walk).values()))

    @cached_property
    def _in_still_air(self) -> dict[str, SideTrips]:
        walks = self._plan.walks
        return {walk.robot.name: self._access.in_still_air.side_trips(walk, walks)
                for walk in walks if walk.robot.altitude is not None}

    def why_not(self, node: Node) -> tuple[str, str]:
        """Look for a robot with room for a node. If some pass it, only they are asked."""
        capable = self._freest_first
        if node.needs or node.demand:
            capable = [each for each in capable if each.walk.robot.meets(node.needs)
                       and each.walk.robot.can_supply(node.demand, 0.0)]
        shortages: dict[str, Shortage] = {}
        for trips in [each for each in capable if node.id in each.passes] or capable:
            if (shortage := trips.shortage(node)) is None:
                return self._not_worth_it(trips, node)
            shortages[trips.walk.robot.name] = shortage
        for name in shortages if self._mission.air else ():
            if name in self._in_still_air and self._in_still_air[name].shortage(node) is None:
                return _WIND, f'{shortages[name].words()[1]}; in still air it would fit'
        return min(shortages.values()).words()

    def _not_worth_it(self, trips: SideTrips, node: Node) -> tuple[str, str]:
        """Name the higher of the two prices that a robot with room would pay."""
        mission, robot = self._mission, trips.walk.robot
        fades = ' or the delay' if 'half_life' in mission.later_keys else ''
        if self._plan.dose_cost and 'dose_rate' in mission.later_keys:
            dose = trips.least(node, 'dose') + dose_in(node, node.dwell)
            price = self._plan.dose_cost * dose_weight(mission, robot) * dose
            if dose < math.inf and price > self._value_at_risk(trips, node):
                return f'not worth the dose{fades}', (
                    f'it would add {amount("dose", dose)} or more to the dose of {robot.name}')
        if self._access.has_risk:
            return Reason.NOT_WORTH_THE_RISK.value + fades, _risk(robot, node, trips.passes)
        if fades:
            return 'not worth the delay', f'it is within reach of {robot.name}'
        return 'not planned', f'{robot.name} may have room for it, so a longer search may add it'

    def _value_at_risk(self, trips: SideTrips, node: Node) -> float:
        if not self._access.has_risk:
            return 0.0
        robot = trips.walk.robot
        spared = math.exp(-robot.risk_factor * trips.least(node, 'risk'))
        return robot.value * trips.walk.survival * (1 - spared * robot.outlasts(node, node.dwell))


def _risk(robot: Robot, node: Node, passed: frozenset[str]) -> str:
    if node.id not in passed:
        return f'it is within reach of {robot.name}'
    opening = f' once it opens at {duration(node.opens)}' if node.opens else ''
    return (f'the work takes {duration(node.dwell)}{opening}, and {robot.name} would '
            f'survive it with {robot.outlasts(node, node.dwell):.4g}')
