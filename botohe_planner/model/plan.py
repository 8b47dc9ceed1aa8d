"""One trail for each robot."""
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
import hashlib
import math

from .errors import InputError
from .mission import Mission
from .objectives import any_of, expected_rewards, Trails, value_kept, walks_of
from .rules import unwalkable
from .walk import Route, Walk, walk


@dataclass(frozen=True)
class Trail:
    """The nodes that one robot visits, in order, and its chance of getting to the last.

    In a timed mission it also has the indices of the nodes where the robot works, the time
    at which it has finished and its dose. `Plan.walks` has these and more for any mission.
    """

    robot: str
    nodes: tuple[str, ...]
    survival: float
    work: tuple[int, ...] | None = None
    seconds: float | None = None
    dose: float | None = None

    @property
    def route(self) -> tuple[str, ...]:
        """The nodes, as a `Route` if the trail says where to work."""
        return self.nodes if self.work is None else Route(self.nodes, self.work)

    @cached_property
    def digest(self) -> bytes:
        """A hash of the robot, its nodes and its work, kept because plans share trails."""
        work = () if self.work is None else ('', *map(str, self.work))
        return hashlib.sha256('\0'.join((self.robot, *self.nodes, *work)).encode()).digest()


@dataclass(frozen=True)
class Plan:
    """A trail for every robot of a mission, in the mission's order, with its objectives."""

    mission: Mission = field(repr=False)
    trails: tuple[Trail, ...]
    expected_reward: float
    expected_survivors: float
    #: Σ value · survival. Left out, it is ``expected_survivors``.
    expected_value_kept: float = math.nan

    def __post_init__(self) -> None:
        if math.isnan(self.expected_value_kept):
            object.__setattr__(self, 'expected_value_kept', self.expected_survivors)

    @classmethod
    def from_trails(cls, mission: Mission, trails: Trails) -> 'Plan':
        """Score trails. They must follow the map; `broken_rules` checks the other rules."""
        if faults := unwalkable(mission, trails):
            raise InputError(*faults)
        return cls.from_walks(
            mission, walks_of(mission, {name: trails[name] for name in mission.robot}))

    @classmethod
    def from_walks(cls, mission: Mission, walks: Sequence[Walk]) -> 'Plan':
        """Score trails that have been walked, one for each robot in the mission's order."""
        def trail(each: Walk) -> Trail:
            name, nodes = each.robot.name, tuple(each.nodes)
            if mission.is_timed:
                return Trail(name, nodes, each.survival, each.work, each.seconds, each.dose)
            return Trail(name, nodes, each.survival)

        scored = tuple(map(trail, walks))
        return cls(mission, scored, math.fsum(expected_rewards(mission, walks).values()),
                   math.fsum(each.survival for each in walks), value_kept(walks))

    @cached_property
    def walks(self) -> tuple[Walk, ...]:
        """Each trail's distance, time, dose and survival at every node, and its findings."""
        return tuple(walk(self.mission, self.mission.robot[trail.robot], trail.route)
                     for trail in self.trails)

    @property
    def must_visit_chances(self) -> dict[str, float]:
        """The chance that the work at each must_visit node gets done, in the mission's order."""
        def chance(each: Walk, node: str) -> float:
            index = each.findings[node].made_at
            return 1.0 if index is None else each.chances[index]

        return {node: any_of(chance(each, node) for each in self.walks if node in each.findings)
                for node in self.mission.required}

    @cached_property
    def id(self) -> str:
        """A hash of the mission and the trails, behind a letter so that YAML reads it as text."""
        parts = [self.mission.digest.encode(), *sorted(trail.digest for trail in self.trails)]
        return 'p' + hashlib.sha256(b''.join(parts)).hexdigest()[:10]

    @property
    def nodes_by_robot(self) -> dict[str, tuple[str, ...]]:
        """The trails in the form that the objectives take."""
        return {trail.robot: trail.route for trail in self.trails}

    @property
    def objectives(self) -> tuple[float, float]:
        """Expected reward, and expected value kept: the survivors, where all values are 1."""
        return self.expected_reward, self.expected_value_kept

    def __str__(self) -> str:
        kept = (f', expected value kept {self.expected_value_kept:.4g} of '
                f'{self.mission.total_value:g}' if self.mission.has_values else '')
        return (f'{self.id} (expected reward {self.expected_reward:.4g}, expected survivors '
                f'{self.expected_survivors:.4g} of {len(self.trails)}{kept})')
