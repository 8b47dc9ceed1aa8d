"""Simulated robots, which move along arcs and are lost with the map's probabilities."""
import dataclasses
import math
import random

from ..model import Arc, Mission, Node, Robot
from ..model.elements import dose_in, RADIO
from .follower import Follower, Leg
from .protocol import BLOCKED, HOLDING, Order, Pose, Report


class SimulatedRobot:
    """One robot. ``time_scale`` speeds up its driving and its waiting, but not its radio.

    It goes at ``speed`` times the speed that the map gives it, within the arcs' limits. With a
    ``radio_range``, in a mission whose findings go by radio, it is in contact only within so many
    metres of a radio node, its start or its end. A task takes its node's dwell, and fails with
    the chance ``task_failure``.
    """

    def __init__(
        self, name: str, *, seed: int, speed: float, time_scale: float = 1.0,
        start_tolerance: float = 3.0, radio_range: float = 0.0, task_failure: float = 0.0,
    ) -> None:
        self.follower = Follower(name, start_tolerance=start_tolerance)
        #: The dose that it has taken in this mission.
        self.dose = 0.0
        self._random = random.Random(f'{seed} {name}')
        self._speed, self._time_scale, self._radio_range = speed, time_scale, radio_range
        self._task_failure, self._task_random = task_failure, random.Random(f'{seed} {name} tasks')
        self._task_ends = math.inf
        self._mission: Mission | None = None
        self._robot = Robot(name, speed=speed)
        self._radios: dict[str, Node] = {}
        self._home: tuple[str, Pose | None] = '', None
        self._clock = 0.0  # How far its motion has been worked out, in scaled seconds
        self._arc: tuple[str, str, bool] | None = None
        self._origin = Pose()
        self._part = 1.0  # How much of that arc lay ahead when it set off
        self._share = 0.0
        self._lost_at = math.inf
        self._last_word: Report | None = None  # What it last said at a radio, if not passed on

    def station(self, mission: Mission, robot: Robot) -> None:
        """Put the robot at its start, unless it is out on a mission or this is the same start."""
        node = mission.node[mission.start_of(robot)]
        self._mission, self.follower.nodes = mission, mission.node
        self._robot = dataclasses.replace(
            robot, speed=robot.speed * self._speed, end=mission.end_of(robot))
        self._radios = {
            each.id: each for each in mission.nodes
            if each.radio or each.id in (node.id, mission.end_of(robot))
        } if self._radio_range and mission.delivery == RADIO else {}
        pose = None
        if node.position is not None and mission.has_positions:
            x, y, yaw = robot.park or (*node.position[:2], node.yaw or 0.0)
            parked = robot.park is not None and mission.end_of(robot) == node.id
            pose = Pose((x, y, node.position[2]), yaw) if parked else Pose(node.position, yaw)
        moved, self._home = self._home != (node.id, pose), (node.id, pose)
        if moved and not (self.follower.order.mission_id and self.follower.node):
            self.follower.put_at(*self._home)

    def take(self, order: Order, now: float, obstacle: str = '') -> None:
        """Hear an order. Once its mission is over, a lost robot is replaced at its start."""
        self.advance(now)
        flown = self.follower.order
        if (self.follower.is_lost and order.mission_id != flown.mission_id
                and order.dispatch > flown.dispatch):
            self.follower.put_at(*self._home)
            self._arc = None
        if order.link_timeout:
            order = dataclasses.replace(order, link_timeout=order.link_timeout * self._time_scale)
        self.follower.take(order, self._clock, obstacle)
        if self.follower.order.mission_id != flown.mission_id:
            self._arc = None
            self.dose = self._robot.start_dose if order.mission_id else self.dose

    def hear_planner(self, now: float) -> None:
        """Note a sign of life from the planner."""
        self.advance(now)
        self.follower.hear_planner(self._clock)

    def hear_clock(self, mission_id: str, seconds: float, now: float) -> None:
        """Note what the mission's clock shows."""
        self.follower.hear_clock(mission_id, seconds, now * self._time_scale)

    def advance(self, now: float) -> None:
        """Move on to the time ``now``."""
        until = now * self._time_scale
        self._clock = min(self._clock, until)
        while True:
            if self._arc is None and self.follower.node in self._radios:
                self._last_word = self.follower.report(self._clock)
            self._work()
            leg = self.follower.leg(self._clock)
            if leg is not None and self._drive(leg, until):
                continue
            due = self.follower.waits_until if self._task_ends == math.inf else self._task_ends
            if leg is not None or not self._clock < due <= until:
                break
            self._stand(due)
        self._stand(until)

    def _work(self) -> None:
        """Begin, end or give up a task."""
        follower, mission = self.follower, self._mission
        if self._task_ends == math.inf and not (mission and 'task' in mission.later_keys):
            return
        if (task := follower.task(self._clock)) is None and follower.tasks.running:
            follower.tasks.running, self._task_ends = None, math.inf
            task = follower.task(self._clock)
        if task is not None and self._task_ends == math.inf:
            self._task_ends = self._clock + follower.nodes[task.node].dwell
        if task is not None and self._clock >= self._task_ends:
            fails = self._task_random.random() < self._task_failure
            follower.end_task(not fails, 'the simulator let it fail' if fails else '')
        if follower.tasks.running is None:
            self._task_ends = math.inf

    def _whereabouts(self) -> Arc | Node | None:
        if self._mission is None or not self._mission.is_timed:
            return None
        if self._arc is None:
            return self._mission.node.get(self.follower.node)
        return self._mission.arc.get(self._arc[:2]) or self._mission.arc.get(self._arc[1::-1])

    def _stand(self, until: float) -> None:
        """Let time pass where it is, with the hazard and dose there unless it rests at home."""
        where, seconds, follower = self._whereabouts(), until - self._clock, self.follower
        if where is not None and seconds > 0 and not follower.is_lost:
            is_busy = self._clock < follower.waits_until or (
                follower.report(self._clock).state in (HOLDING, BLOCKED))
            is_home = self._arc is None and follower.node in (self._home[0], self._robot.end)
            if is_busy or not is_home:
                self.dose += dose_in(where, seconds)
            if is_busy and where.risk_per_second and (
                    self._random.random() >= self._robot.outlasts(where, seconds)):
                follower.lose()
        self._clock = until

    def _drive(self, leg: Leg, until: float) -> bool:
        """Drive until the leg or the time ends, and tell whether it was the leg."""
        arc = leg.source.node, leg.waypoint.node, leg.turning_back
        if arc != self._arc:
            self._origin, order = self.follower.pose or leg.source.pose, self.follower.order
            was_found_on_it = self._arc is None and order.on_arc and order.has_positions
            self._part = _part_ahead(leg, self._origin) if was_found_on_it else 1.0
            self._arc, self._share = arc, 0.0
            survives = leg.turning_back or self._random.random() < leg.waypoint.survival
            self._lost_at = math.inf if survives else self._random.uniform(0.2, 0.8)
        where, length, started = self._whereabouts(), leg.waypoint.length, self._clock
        seconds = self._part * (self._robot.seconds(where, length) if isinstance(where, Arc)
                                else length / self._robot.speed)
        last = min(1.0, self._lost_at)
        needed = (last - self._share) * seconds
        ends = self._clock + needed <= until
        self._share = last if ends else self._share + (until - self._clock) / seconds
        self._clock = min(until, self._clock + needed)
        self.dose += dose_in(where, self._clock - started) if where else 0.0
        if self.follower.order.has_positions:
            self.follower.pose = _between(self._origin, leg.goal, self._share)
        if ends and self._lost_at < 1:
            self.follower.lose()
        elif ends:
            self._arc = None
            self.follower.arrive(self._clock)
        return ends

    def report(self, now: float) -> Report:
        """Say where the robot is at the time ``now``."""
        self.advance(now)
        return dataclasses.replace(self.follower.report(self._clock), stamp=now)

    @property
    def in_contact(self) -> bool:
        """Whether its radio reaches the planner from where it was last moved to."""
        pose = self.follower.pose
        if not self._radios or self._arc is None and self.follower.node in self._radios:
            return True
        return pose is not None and any(
            node.position and math.dist(node.position, pose.position) <= self._radio_range
            for node in self._radios.values())

    def transmission(self, now: float) -> Report | None:
        """Return the report that gets through: the present one, or that from a radio passed."""
        report = self.report(now)
        passed, self._last_word = self._last_word, None
        if self.in_contact:
            return report
        return passed and dataclasses.replace(passed, stamp=now)


def _part_ahead(leg: Leg, pose: Pose) -> float:
    whole, ahead = (math.dist(it.position, leg.goal.position) for it in (leg.source.pose, pose))
    return ahead / whole if ahead < whole else 1.0


def _between(origin: Pose, goal: Pose, share: float) -> Pose:
    if share >= 1:
        return goal
    dx, dy, dz = (end - start for start, end in zip(origin.position, goal.position))
    x, y, z = origin.position
    return Pose((x + share * dx, y + share * dy, z + share * dz),
                math.atan2(dy, dx) if dx or dy else origin.yaw)
