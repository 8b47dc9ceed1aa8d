"""What earlier missions have left: the targets that are done, and each robot's dose and charge."""
from collections.abc import Collection
from dataclasses import dataclass, replace
import math

from ...model import Mission, Node, Position, Robot

# A target that a new map has moved further than this many metres is another one.
_SAME_PLACE_METRES = 1.0


@dataclass(frozen=True)
class DoneTarget:
    """A target that was delivered, with what it takes to know it again on another map."""

    node: str
    robot: str = ''
    #: Where it was or, on a map without positions, the name of that map.
    position: Position | None = None
    map_name: str = ''
    task: str = ''
    is_simulated: bool = False

    @classmethod
    def of(cls, mission: Mission, node: Node, robot: str, *, is_simulated: bool) -> 'DoneTarget':
        """Return a node of a map as delivered by a robot."""
        position = node.position if mission.has_positions else None
        return cls(node.id, robot, position, mission.name, node.task, is_simulated)

    def is_on(self, mission: Mission) -> bool:
        """Tell whether a map has a node of this name, in this place and with this task."""
        node = mission.node.get(self.node)
        if node is None or node.task != self.task:
            return False
        if self.position and node.position and mission.has_positions:
            return math.dist(self.position, node.position) <= _SAME_PLACE_METRES
        return self.map_name == mission.name


@dataclass(frozen=True)
class Wear:
    """What a robot has used up. These are totals, so to apply them twice changes nothing."""

    robot: str
    dose: float = 0.0
    used_endurance: float = 0.0
    used_range: float = 0.0
    #: If it was left on a charger, the ROS time by which it should be full.
    full_at: float | None = None
    is_simulated: bool = False

    @property
    def has_used_charge(self) -> bool:
        """Whether its battery is less than full."""
        return bool(self.used_endurance or self.used_range)

    def recharged(self) -> 'Wear':
        """Return it with a full battery."""
        return replace(self, used_endurance=0.0, used_range=0.0, full_at=None)


@dataclass(frozen=True)
class Past:
    """Simulated missions are kept beside real ones, so that they can be forgotten alone."""

    targets: tuple[DoneTarget, ...] = ()
    wear: tuple[Wear, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.targets or self.wear)

    def wear_of(self, name: str) -> Wear | None:
        """Return what a robot has used up. What is simulated includes all that was real before."""
        return max((it for it in self.wear if it.robot == name),
                   key=lambda it: it.is_simulated, default=None)

    def with_wear(self, wear: Wear) -> 'Past':
        """Return it with a robot's latest totals."""
        others = (it for it in self.wear
                  if it.robot != wear.robot or wear.is_simulated and not it.is_simulated)
        return replace(self, wear=tuple(sorted((*others, wear), key=lambda it: it.robot)))

    def without_simulated(self) -> 'Past':
        """Return what real robots have done."""
        return Past(tuple(it for it in self.targets if not it.is_simulated),
                    tuple(it for it in self.wear if not it.is_simulated))

    def with_open(self, nodes: Collection[str]) -> 'Past':
        """Return it with some targets to be done again."""
        return replace(self, targets=tuple(it for it in self.targets if it.node not in nodes))

    def done_on(self, mission: Mission) -> frozenset[str]:
        """Return the nodes of a map that are done."""
        return frozenset(it.node for it in self.targets if it.is_on(mission))

    def worn(self, mission: Mission, robot: Robot) -> Robot:
        """Return a robot as it starts its next mission. What it has no limit for is left out."""
        if (wear := self.wear_of(robot.name)) is None:
            return robot
        if robot.max_dose is not None or 'dose_rate' in mission.later_keys:
            robot = replace(robot, start_dose=max(robot.start_dose, wear.dose))
        # No more than a plan may use, or it could not even stay where it is.
        return replace(
            robot, used_endurance=min(wear.used_endurance, robot.usable(robot.endurance) or 0.0),
            used_range=min(wear.used_range, robot.usable(robot.range) or 0.0))


def as_done(mission: Mission, names: Collection[str]) -> dict[str, Node]:
    """Return targets as places to pass. A dwell that stayed would make a door of each."""
    homes = {place for robot in mission.robots
             for place in (mission.start_of(robot), mission.end_of(robot))}
    done = {}
    for name in sorted(names):
        node = mission.node[name]
        is_still_a_stop = name in homes or node.charger or node.depot
        done[name] = replace(
            node, reward=0.0, must_visit=False, dwell=0.0, task='', opens=0.0, closes=None,
            half_life=None, demand=0.0, yaw=node.yaw if is_still_a_stop else None)
    return done


def without_cargo(mission: Mission) -> Mission:
    """Return a mission whose deliveries are all done, without the keys that served only those."""
    return mission.replace(
        nodes=[replace(node, depot=False) if node.depot else node for node in mission.nodes],
        robots=[replace(robot, capacity=0.0, used_capacity=0.0, reload_time=0.0)
                for robot in mission.robots])


def is_over_dose(robot: Robot) -> bool:
    """Tell whether a robot starts with more dose than a plan may let it end with."""
    limit = robot.usable(robot.max_dose)
    return limit is not None and robot.start_dose > limit


def charge_left(robot: Robot) -> float:
    """Return the share of its endurance and of its range with which a robot starts."""
    uses = (robot.used_endurance, robot.endurance), (robot.used_range, robot.range)
    return min((1 - used / limit for used, limit in uses if limit), default=1.0)
