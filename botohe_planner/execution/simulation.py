"""Simulated robots, which move along arcs and are lost with the map's probabilities."""
import dataclasses
from dataclasses import dataclass
import math
import random

from ..model import Arc, Mission, Node, Robot
from ..model.elements import RADIO, SECONDS_AN_HOUR
from .docks import Docks
from .fate import Fate
from .follower import Follower, Job, Leg
from .protocol import ActionKind, BLOCKED, Fact, HOLDING, Order, Outcome, Pose, Receipt, Report
from .readings import MIN_BATTERY, planned_drain
from .turning import LOOKAHEAD_SECONDS

_FLAT = 'its battery is flat'


@dataclass(frozen=True)
class Conditions:
    """How the simulated world differs from the map. The simulator's parameters describe these."""

    seed: int = 0
    speed: float = 1.0
    time_scale: float = 1.0
    start_tolerance: float = 3.0
    radio_range: float = 0.0
    task_failure: float = 0.0
    dose_factor: float = 1.0
    drain_factor: float = 1.0
    readings: bool = True


@dataclass(frozen=True)
class Entry:
    """A line of the simulator's own record: a fact, with the true time and dose."""

    mission_id: str
    fact: Fact
    clock: float
    dose: float


@dataclass
class _Drive:
    """A robot's progress along one arc, in one direction."""

    ends: tuple[str, str]
    origin: Pose
    #: How much of the arc lay ahead when it set off, and the share of that which is behind it.
    part: float
    share: float = 0.0
    lost_at: float = math.inf


class SimulatedRobot:
    """One robot. ``time_scale`` speeds up its driving and its waiting, but not its radio.

    If it has an endurance, it has a battery, which is changed at its start between missions.
    One that can recharge keeps its charge instead, and fills up while it rests at a charger.
    """

    def __init__(
        self, name: str, conditions: Conditions, fate: Fate | None = None,
        docks: Docks | None = None,
    ) -> None:
        self._docks = docks or Docks()
        self.conditions, self._fate = conditions, fate or Fate(conditions.seed)
        #: All that has happened to it in its latest mission, whatever the planner has heard.
        self.record: list[Entry] = []
        self.follower = self._new_follower(name, '')
        #: The dose that it has really taken, and its charge.
        self.dose, self.battery = 0.0, 1.0
        #: How far its motion has been worked out, in scaled seconds.
        self.clock = 0.0
        self._random = random.Random(f'{conditions.seed} {name}')
        self._task_random = random.Random(f'{conditions.seed} {name} tasks')
        self._job: Job | None = None
        self._job_ends = math.inf
        self._mission: Mission | None = None
        self._robot = Robot(name)
        self._radios: dict[str, Node] = {}
        self._home: tuple[str, Pose | None] = '', None
        self._drive: _Drive | None = None
        self._flown, self._has_set_off = '', False
        self._last_word: Report | None = None  # What it last said at a radio, if not passed on

    def station(self, mission: Mission, robot: Robot) -> None:
        """Put the robot at its start, unless it is out on a mission or this is the same start."""
        node, end = mission.node[mission.start_of(robot)], mission.end_of(robot)
        self._mission = mission
        self._robot = dataclasses.replace(
            robot, speed=robot.speed * self.conditions.speed, end=end)
        self._radios = {}
        if self.conditions.radio_range and mission.delivery == RADIO:
            self._radios = {
                each.id: each for each in mission.nodes if each.radio or each.id in (node.id, end)}
        pose = None
        if node.position is not None and mission.has_positions:
            x, y, yaw = robot.park or (*node.position[:2], node.yaw or 0.0)
            parked = robot.park is not None and end == node.id
            pose = Pose((x, y, node.position[2]), yaw) if parked else Pose(node.position, yaw)
        moved, self._home = self._home != (node.id, pose), (node.id, pose)
        if moved and not self.follower.trail.place.sequence:
            self.restart(*self._home)
        self._read_gauges()

    def restart(self, node: str, pose: Pose | None) -> None:
        """Start the robot's process anew, so that it knows only where it stands."""
        self.follower = self._new_follower(self.follower.robot, node)
        self.follower.pose = pose
        self._drive = self._job = self._last_word = None
        self._read_gauges()

    def _new_follower(self, name: str, node: str) -> Follower:
        follower = Follower(name, start_tolerance=self.conditions.start_tolerance, node=node,
                            ends_when_full=False)
        follower.witness = lambda fact: self.record.append(
            Entry(follower.order.mission_id, fact, self.clock, self.dose))
        return follower

    def take(self, order: Order, now: float) -> None:
        """Hear an order. Once its mission is over, a lost robot is replaced at its start."""
        self.advance(now)
        if order.mission_id != self.follower.order.mission_id:
            if self.follower.is_lost:
                self.restart(*self._home)
            if order.mission_id and order.mission_id != self._flown:
                self._flown, self._has_set_off = order.mission_id, False
                self.record.clear()
                self._fate.begin(order.mission_id)
            if self.follower.trail.place.ends == (self._home[0],) and (
                    self._robot.recharge_time is None):
                self.battery = 1.0
                self._read_gauges()
            self._drive = None
        scaled = order.link_timeout * self.conditions.time_scale
        if (job := self.follower.running) and job.action.id == order.confirmed:
            self._refill(job)
        self.follower.take(dataclasses.replace(order, link_timeout=scaled), self.clock)

    def hear(self, receipt: Receipt, now: float) -> None:
        """Hear the planner's beacon."""
        self.advance(now)
        self.follower.hear(receipt, self.clock)

    def advance(self, now: float) -> None:
        """Move on to the time ``now``."""
        until = now * self.conditions.time_scale
        self.clock = min(self.clock, until)
        while True:
            self._work()
            leg = self.follower.leg(self.clock)
            if self.follower.trail.place.node in self._radios and self._drive is None:
                self._last_word = self._report()
            if leg is not None:
                look = self.clock + LOOKAHEAD_SECONDS if self._may_be_surprised else until
                if not self._drive_on(leg, min(look, until)) and self.clock >= until:
                    return
            elif self.clock < until:
                self._stand(min(time for time in self._changes(until) if time > self.clock))
            elif self._job is self.follower.job(self.clock):
                return

    @property
    def _may_be_surprised(self) -> bool:
        """A robot has allowed for all of an arc or an action beforehand, if the map is right."""
        world = self.conditions
        return self.follower.keeps_limits and not (
            world.speed == world.dose_factor == world.drain_factor == 1)

    def _changes(self, until: float) -> list[float]:
        """Return the times at which a robot that stands may do something else."""
        times = [until, self.follower.due, self._job_ends if self._job else math.inf]
        trail = self.follower.trail
        home = trail.order.home if self.follower.keeps_limits else self.follower.order.home
        if home and (self.follower.is_under_way or home != trail.place.node) and (
                self._may_be_surprised or not self.follower.running):
            times.append(self.clock + LOOKAHEAD_SECONDS)
        return times

    def _work(self) -> None:
        """Begin, end or give up what the follower does not time itself."""
        follower = self.follower
        while True:
            job = follower.job(self.clock)
            if self._job is not None and job is not self._job:
                follower.end_job(self._job, Outcome.CANCELLED)
            elif job is None:
                return
            elif self._job is None:
                self._job, self._job_ends = job, self.clock + job.action.duration
                continue
            elif self.clock < self._job_ends:
                return
            elif job.action.kind is not ActionKind.TASK:
                self._refill(job)
                follower.job(self.clock)  # So that it has the battery's reading
                follower.end_job(job, Outcome.DONE)
            elif self._task_random.random() < self.conditions.task_failure:
                follower.end_job(job, Outcome.FAILED, 'the simulator let it fail')
            else:
                follower.end_job(job, Outcome.DONE)
            self._job = None

    def _refill(self, job: Job) -> None:
        if job.action.kind is ActionKind.RECHARGE:
            self.battery = 1.0
            self._read_gauges()

    def _whereabouts(self) -> Arc | Node | None:
        if self._mission is None:
            return None
        if self._drive is None:
            return self._mission.node.get(self.follower.trail.place.node)
        ends = self._drive.ends
        return self._mission.arc.get(ends) or self._mission.arc.get(ends[::-1])

    def _stand(self, until: float) -> None:
        """Let time pass where it is, with the hazard and dose there unless it rests at home."""
        follower, where, seconds = self.follower, self._whereabouts(), until - self.clock
        is_busy = follower.report(self.clock).state in (HOLDING, BLOCKED)
        self._has_set_off |= follower.has_set_off
        is_home = self._drive is None and follower.trail.place.node == self._robot.end
        is_out = self._has_set_off and (is_busy or not is_home) and not follower.is_lost
        self.clock = until
        if not is_out:
            if not follower.order.mission_id:
                self._rest(where, seconds)
            return
        self._spend(where, seconds)
        if is_busy and where and where.risk_per_second and (
                self._random.random() >= self._robot.outlasts(where, seconds)):
            self._lose()

    def _rest(self, where: Arc | Node | None, seconds: float) -> None:
        takes = self._robot.recharge_time
        if takes is not None and isinstance(where, Node) and where.charger:
            needed = (1 - self.battery) * takes
            charged = self._docks.charge(where, self.clock - seconds, self.clock, needed)
            self.battery = 1.0 if charged >= needed else self.battery + charged / takes
            self._read_gauges()

    def _drive_on(self, leg: Leg, until: float) -> bool:
        """Drive until the leg, the battery or the time ends, and tell whether time is left."""
        drive, self._has_set_off = self._drive_along(leg), True
        where, length = self._whereabouts(), leg.waypoint.length
        seconds = drive.part * (self._mission.seconds(self._robot, where)
                                if self._mission and isinstance(where, Arc)
                                else length / self._robot.speed + leg.waypoint.delay)
        last, drain = min(1.0, drive.lost_at), self._drain
        needed = (last - drive.share) * seconds
        lasts = self.battery / drain if drain else math.inf
        ends = self.clock + needed <= until and needed <= lasts
        driven = needed if ends else min(until - self.clock, lasts)
        drive.share = last if ends else drive.share + driven / seconds
        self.clock = min(until, self.clock + driven)
        self._spend(where, driven)
        if self.follower.order.has_positions:
            self.follower.pose = _between(drive.origin, leg.goal, drive.share)
        if ends and drive.lost_at < 1:
            self._lose()
        elif ends:
            self._drive = None
            self.follower.arrive(self.clock)
        elif driven == lasts:
            self.follower.leg(self.clock)
            self.follower.fail(_FLAT)
        return ends or driven == lasts

    def _drive_along(self, leg: Leg) -> _Drive:
        ends, last = (leg.source.node, leg.waypoint.node), self._drive
        if last is not None and last.ends == ends:
            return last
        origin, part = self.follower.pose or leg.source.pose, 1.0
        if last is not None and last.ends == ends[::-1]:
            part = 1 - last.part * (1 - last.share)
        elif self.follower.order.on_arc and ends == self.follower.order.nodes[:2]:
            part = _part_ahead(leg, origin)
        self._drive = _Drive(ends, origin, part)
        survival = leg.waypoint.survival
        if self._mission and not self.follower.trail.place.backing:
            survival *= self._fate.spared(self._mission, self._flown, ends)
        if self._random.random() >= survival:
            self._drive.lost_at = self._random.uniform(0.2, 0.8)
        return self._drive

    def _lose(self) -> None:
        self.follower.report(self.clock)  # So that it knows the time
        self.follower.lose()

    @property
    def _drain(self) -> float:
        return self.conditions.drain_factor * planned_drain(self._robot.endurance, MIN_BATTERY)

    def _spend(self, where: Arc | Node | None, seconds: float) -> None:
        # Only its order knows of the dose rates that the operator has added to the map.
        rate = max(where.dose_rate if where else 0.0, self.follower.mapped_dose_rate)
        self.dose += self.conditions.dose_factor * rate * seconds / SECONDS_AN_HOUR
        if not self.follower.is_at_charger:
            self.battery = max(0.0, self.battery - self._drain * seconds)
        self._read_gauges()

    def _read_gauges(self) -> None:
        if self.conditions.readings and self._mission is not None:
            has_dose = self.dose or 'dose_rate' in self._mission.later_keys
            self.follower.dose = self.dose if has_dose else None
            self.follower.battery = self.battery if self._robot.endurance else None

    def report(self, now: float) -> Report:
        """Say how the robot stands at the time ``now``."""
        self.advance(now)
        return self._report()

    def _report(self) -> Report:
        return dataclasses.replace(
            self.follower.report(self.clock), time_scale=self.conditions.time_scale,
            not_ready='' if self.battery > 1e-9 else _FLAT)

    @property
    def in_contact(self) -> bool:
        """Whether its radio reaches the planner from where it was last moved to."""
        follower = self.follower
        if not self._radios or self._drive is None and follower.trail.place.node in self._radios:
            return True
        return follower.pose is not None and any(
            math.dist(node.position, follower.pose.position) <= self.conditions.radio_range
            for node in self._radios.values() if node.position)

    def transmission(self, now: float) -> Report | None:
        """Return the report that gets through: the present one, or that from a radio passed."""
        report = self.report(now)
        passed, self._last_word = self._last_word, None
        return report if self.in_contact else passed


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
