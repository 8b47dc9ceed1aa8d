"""One trail for each robot."""
from dataclasses import dataclass, field
from functools import cached_property
import hashlib
import math

from .errors import InputError
from .mission import Mission
from .objectives import expected_reward, trail_survival, Trails, visit_chances
from .rules import unwalkable


@dataclass(frozen=True)
class Trail:
    """The nodes that one robot visits, in order, and its chance of getting to the last."""

    robot: str
    nodes: tuple[str, ...]
    survival: float

    @cached_property
    def digest(self) -> bytes:
        """A hash of the robot and its nodes, kept because the plans of a front share trails."""
        return hashlib.sha256('\0'.join((self.robot, *self.nodes)).encode()).digest()


@dataclass(frozen=True)
class Plan:
    """A trail for every robot of a mission, in the mission's order, with both objectives."""

    mission: Mission = field(repr=False)
    trails: tuple[Trail, ...]
    expected_reward: float
    expected_survivors: float

    @classmethod
    def from_trails(cls, mission: Mission, trails: Trails) -> 'Plan':
        """Score trails. They must follow the map; `broken_rules` checks the other rules."""
        if faults := unwalkable(mission, trails):
            raise InputError(*faults)
        scored = tuple(
            Trail(robot.name, tuple(trails[robot.name]),
                  trail_survival(mission, robot, trails[robot.name]))
            for robot in mission.robots)
        return cls(mission, scored, expected_reward(mission, trails),
                   math.fsum(trail.survival for trail in scored))

    @property
    def must_visit_chances(self) -> dict[str, float]:
        """The chance that each must_visit node is reached, in the mission's order."""
        required = {node.id: 0.0 for node in self.mission.nodes if node.must_visit}
        if not required:
            return {}
        return required | visit_chances(self.mission, self.nodes_by_robot, among=required)

    @cached_property
    def id(self) -> str:
        """A hash of the mission and the trails, behind a letter so that YAML reads it as text."""
        parts = [self.mission.digest.encode(), *sorted(trail.digest for trail in self.trails)]
        return 'p' + hashlib.sha256(b''.join(parts)).hexdigest()[:10]

    @property
    def nodes_by_robot(self) -> dict[str, tuple[str, ...]]:
        """The trails in the form that the objectives take."""
        return {trail.robot: trail.nodes for trail in self.trails}

    @property
    def objectives(self) -> tuple[float, float]:
        """Expected reward and expected survivors."""
        return self.expected_reward, self.expected_survivors

    def __str__(self) -> str:
        return (f'{self.id} (expected reward {self.expected_reward:.4g}, '
                f'expected survivors {self.expected_survivors:.4g} of {len(self.trails)})')
