"""Simulated robots, which move along arcs and are lost with the map's probabilities."""
import dataclasses
import math
import random

from ..model import Mission, Robot
from .follower import Follower, Leg
from .protocol import Order, Pose, Report


class SimulatedRobot:
    """One robot. ``time_scale`` speeds up its driving and its waiting, but not its radio."""

    def __init__(
        self, name: str, *, seed: int, speed: float, time_scale: float = 1.0,
        start_tolerance: float = 3.0,
    ) -> None:
        self.follower = Follower(name, start_tolerance=start_tolerance)
        self._random = random.Random(f'{seed} {name}')
        self._speed, self._time_scale = speed, time_scale
        self._home: tuple[str, Pose | None] = '', None
        self._clock = 0.0  # How far its motion has been worked out, in scaled seconds
        self._arc: tuple[str, str, bool] | None = None
        self._origin = Pose()
        self._share = 0.0
        self._lost_at = math.inf

    def station(self, mission: Mission, robot: Robot) -> None:
        """Put the robot at its start, unless it is out on a mission or this is the same start."""
        node = mission.node[mission.start_of(robot)]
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

    def hear_planner(self, now: float) -> None:
        """Note a sign of life from the planner."""
        self.advance(now)
        self.follower.hear_planner(self._clock)

    def advance(self, now: float) -> None:
        """Move on to the time ``now``."""
        until = now * self._time_scale
        self._clock = min(self._clock, until)
        while True:
            leg = self.follower.leg(self._clock)
            if leg is not None and self._drive(leg, until):
                continue
            if leg is not None or not self._clock < self.follower.waits_until <= until:
                break
            self._clock = self.follower.waits_until
        self._clock = until

    def _drive(self, leg: Leg, until: float) -> bool:
        """Drive until the leg or the time ends, and tell whether it was the leg."""
        arc = leg.source.node, leg.waypoint.node, leg.turning_back
        if arc != self._arc:
            self._arc, self._share = arc, 0.0
            self._origin = self.follower.pose or leg.source.pose
            survives = leg.turning_back or self._random.random() < leg.waypoint.survival
            self._lost_at = math.inf if survives else self._random.uniform(0.2, 0.8)
        seconds, last = leg.waypoint.length / self._speed, min(1.0, self._lost_at)
        needed = (last - self._share) * seconds
        ends = self._clock + needed <= until
        self._share = last if ends else self._share + (until - self._clock) / seconds
        self._clock = min(until, self._clock + needed)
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


def _between(origin: Pose, goal: Pose, share: float) -> Pose:
    if share >= 1:
        return goal
    dx, dy, dz = (end - start for start, end in zip(origin.position, goal.position))
    x, y, z = origin.position
    return Pose((x + share * dx, y + share * dy, z + share * dz),
                math.atan2(dy, dx) if dx or dy else origin.yaw)
