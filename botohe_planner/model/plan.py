"""One trail for each robot."""
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
import hashlib
import math

from .dose_price import dose_weight
from .draws import chance_of_any, Odds
from .errors import InputError
from .mission import Mission
from .objectives import expected_rewards, Trails, value_kept, walks_of
from .rules import unwalkable
from .walk import Route, Walk, walk


@dataclass(frozen=True)
class Trail:
    """The nodes that one robot visits, in order, and its chance of getting to the last.

    In a timed mission it also has the indices of the nodes where the robot works, the time
    at which it has finished and its dose. `Plan.walks` has these and more for any mission.
    ``waits``, ``reloads`` and ``recharges`` are as in a `Route`.
    """

    robot: str
    nodes: tuple[str, ...]
    survival: float
    work: tuple[int, ...] | None = None
    seconds: float | None = None
    dose: float | None = None
    waits: tuple[tuple[int, float], ...] = ()
    reloads: tuple[int, ...] = ()
    recharges: tuple[int, ...] = ()

    @property
    def route(self) -> tuple[str, ...]:
        """The nodes, as a `Route` if the trail says what to do at any."""
        if self.work is None and not (self.waits or self.reloads or self.recharges):
            return self.nodes
        return Route(self.nodes, self.work, self.waits, self.reloads, self.recharges)

    @cached_property
    def digest(self) -> bytes:
        """A hash of the robot, its nodes and what it does, kept because plans share trails."""
        parts = [self.robot, *self.nodes]
        if self.work is not None:
            parts += ['', *map(str, self.work)]
        waits = [f'{index}:{float(seconds).hex()}' for index, seconds in self.waits]
        for name, entries in (('waits', waits), ('reloads', self.reloads),
                              ('recharges', self.recharges)):
            if entries:
                parts += ['', name, *map(str, entries)]
        return hashlib.sha256('\0'.join(parts).encode()).digest()


@dataclass(frozen=True)
class Plan:
    """A trail for every robot of a mission, in the mission's order, with its objectives."""

    mission: Mission = field(repr=False)
    trails: tuple[Trail, ...]
    expected_reward: float
    expected_survivors: float
    #: Σ value · survival. Left out, it is ``expected_survivors``.
    expected_value_kept: float = math.nan
    #: The search's price of dose, which `safety` goes by. It is no part of the plan's id.
    dose_cost: float = 0.0

    def __post_init__(self) -> None:
        if math.isnan(self.expected_value_kept):
            object.__setattr__(self, 'expected_value_kept', self.expected_survivors)

    @classmethod
    def from_trails(cls, mission: Mission, trails: Trails, dose_cost: float = 0.0) -> 'Plan':
        """Score trails. They must follow the map; `broken_rules` checks the other rules."""
        if faults := unwalkable(mission, trails):
            raise InputError(*faults)
        return cls.from_walks(
            mission, walks_of(mission, {name: trails[name] for name in mission.robot}), dose_cost)

    @classmethod
    def from_walks(cls, mission: Mission, walks: Sequence[Walk], dose_cost: float = 0.0) -> 'Plan':
        """Score trails that have been walked, one for each robot in the mission's order."""
        def trail(each: Walk) -> Trail:
            name, nodes = each.robot.name, tuple(each.nodes)
            waits = tuple((index, seconds) for index, seconds in each.waits.items() if seconds)
            if mission.is_timed:
                return Trail(name, nodes, each.survival, each.work, each.seconds, each.dose,
                             waits, each.reloads, each.recharges)
            return Trail(name, nodes, each.survival, waits=waits)

        scored = tuple(map(trail, walks))
        return cls(mission, scored, math.fsum(expected_rewards(mission, walks).values()),
                   math.fsum(each.survival for each in walks), value_kept(walks), dose_cost)

    @cached_property
    def walks(self) -> tuple[Walk, ...]:
        """Each trail's distance, time, dose and survival at every node, and its findings."""
        return tuple(walk(self.mission, self.mission.robot[trail.robot], trail.route)
                     for trail in self.trails)

    @property
    def must_visit_chances(self) -> dict[str, float]:
        """The chance that the work at each must_visit node gets done, in the mission's order."""
        def odds(each: Walk, node: str) -> Odds:
            index = each.findings[node].made_at
            return Odds(1.0) if index is None else each.odds(index)

        return {
            node: chance_of_any([odds(each, node) for each in self.walks if node in each.findings])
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
    def dose(self) -> float:
        """The team's dose, if every robot finishes."""
        return math.fsum(trail.dose or 0.0 for trail in self.trails)

    @cached_property
    def safety(self) -> float:
        """Σ value · (survival - dose_cost · dose / budget): value kept, less dose's price."""
        if not self.dose_cost:
            return self.expected_value_kept
        mission = self.mission
        return self.expected_value_kept - self.dose_cost * math.fsum(
            dose_weight(mission, mission.robot[trail.robot]) * trail.dose
            for trail in self.trails if trail.dose)

    @property
    def objectives(self) -> tuple[float, float]:
        """Expected reward, and `safety`: the expected survivors, without dose or values."""
        return self.expected_reward, self.safety

    def __str__(self) -> str:
        kept = (f', expected value kept {self.expected_value_kept:.4g} of '
                f'{self.mission.total_value:g}' if self.mission.has_values else '')
        return (f'{self.id} (expected reward {self.expected_reward:.4g}, expected survivors '
                f'{self.expected_survivors:.4g} of {len(self.trails)}{kept})')
