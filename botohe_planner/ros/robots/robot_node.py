"""A node for one robot of any kind. It speaks the protocol, and a subclass does the driving."""
import abc
import dataclasses
import math
import time
from typing import Any, cast

from ...execution.follower import Follower, Job, Leg
from ...execution.protocol import ActionKind, Order, Outcome, Pose, Receipt, REFILLS
from ...model.errors import InputError
from ...model.phrases import quote
from ..parameters import Parameters, START_TOLERANCE
from ..running import BaseNode
from .fleet import Fleet, named_robots, ONLY, SHUTDOWN_SECONDS
from .gauges import battery_reading, DoseTotal, READING_TIMEOUT
from .robot_link import RobotLink
from .task_caller import TASK_TIMEOUT, TaskCaller

_SETTINGS = START_TOLERANCE, TASK_TIMEOUT, READING_TIMEOUT, dataclasses.replace(
    ONLY, default='robot_1', description='The name of this robot on the map.')

_TICK_SECONDS = 0.1


class _Driver:
    """The robot's side of the protocol, for as long as this node has the robot."""

    def __init__(self, node: 'RobotNode', robot: str, settings: Parameters) -> None:
        self._node = node
        self.follower = Follower(
            robot, start_tolerance=settings['start_tolerance'], holds_at_floors=True)
        self._link = RobotLink(node, robot, self._take)
        self.tasks = TaskCaller(node, self.follower, settings)

    @property
    def _not_ready(self) -> str:
        return '' if self.follower.pose else 'it has no pose'

    @property
    def is_at_rest(self) -> bool:
        return not self.tasks.is_busy

    def _take(self, order: Order) -> None:
        now, self.follower.pose = self._node.steady_now(), self._node.pose
        self.tasks.prepare(order, now)
        self.follower.take(order, now, self._not_ready)

    def hear(self, receipt: Receipt) -> None:
        self.follower.hear(receipt, self._node.steady_now())

    def work_and_report(self, now: float) -> None:
        self.tasks.step(now, self._link.frame_id)
        self._link.report(dataclasses.replace(
            self.follower.report(now), not_ready=self._not_ready,
            unconfirmed_stop=self.tasks.unconfirmed_stop))

    def close(self) -> None:
        self.tasks.close()
        self._link.close()


class RobotNode(BaseNode, abc.ABC):
    """Keep ``pose`` current, in the map's frame, and write `drive` and `stand`.

    While the node has the robot, one of the two is called ten times a second, on the executor's
    thread. `stand` is also called when the node loses the robot or exits. A robot that measures
    its `battery` or `dose` assigns each new reading. One that fills itself up writes `recharge`
    or `reload`, which are then called in the place of `stand`.
    """

    def __init__(self, name: str, **options: Any) -> None:
        super().__init__(name, **options)
        self.pose: Pose | None = None
        settings = Parameters(self, _SETTINGS)
        if len(named_robots(settings)) != 1:
            raise InputError(f'the parameter only is {quote(settings["only"])}; name one robot')
        self.__battery, self.__dose = battery_reading(settings), DoseTotal(settings)
        self.__fleet = Fleet(self, settings, lambda robot: _Driver(self, robot, settings))
        self.__driver: _Driver | None = None
        self.__is_leaving, self.__exit_at = False, math.inf
        self.every(_TICK_SECONDS, self.__tick)

    @property
    def battery(self) -> float | None:
        """The charge, from 0 to 1. It counts for reading_timeout after each assignment."""
        return cast(float | None, self.__battery.value)

    @battery.setter
    def battery(self, charge: float | None) -> None:
        self.__battery.renew(charge, self.steady_now())

    @property
    def dose(self) -> float | None:
        """A dosimeter's running total in mSv, whose rise is the dose. It counts for as long."""
        return cast(float | None, self.__dose.reading.value)

    @dose.setter
    def dose(self, total: float | None) -> None:
        self.__dose.reading.renew(total, self.steady_now())

    @abc.abstractmethod
    def drive(self, leg: Leg) -> bool:
        """Move towards ``leg.goal``, and tell whether the robot is there."""

    @abc.abstractmethod
    def stand(self) -> None:
        """Stand still."""

    def recharge(self, job: Job) -> bool:
        """Get onto the charger at ``job.pose``, and tell whether the battery is full.

        A recharge also ends when `battery` reads full, or when the operator confirms a swap.
        """
        self.stand()
        return False

    def reload(self, job: Job) -> bool:
        """Take on a load at ``job.pose``, and tell whether it is on. The operator can say so."""
        self.stand()
        return False

    def block(self, reason: str) -> None:
        """Say that the way is blocked. The planner closes the arc for every robot."""
        if self.__driver is not None:
            self.__driver.follower.block(reason)

    def fail(self, reason: str) -> None:
        """Say that the robot has a fault. It stands until the operator sends it on."""
        if self.__driver is not None:
            self.__driver.follower.fail(reason)

    def __tick(self) -> None:
        driver = None if self.__is_leaving else next(iter(self.__fleet.drivers.values()), None)
        if driver is None:
            self.__let_go()
            return
        self.__driver, follower, now = driver, driver.follower, self.steady_now()
        self.__sense(follower, now)
        is_refilling = False
        try:
            while (leg := follower.leg(now)) is not None and self.drive(leg):
                self.__sense(follower, now)  # The planner holds an arrival against its pose.
                follower.arrive(now)
            is_refilling = self.__refill(follower, now)
        except Exception as error:
            self.note_error(error)
            follower.fail(f'its driver raised {error!r}')
        if follower.leg(now) is None and not is_refilling:
            self.stand()
        driver.work_and_report(now)

    def __refill(self, follower: Follower, now: float) -> bool:
        """Let the robot reload or recharge if that is due, and tell whether it is still at it."""
        job = follower.job(now)
        if job is None or job.action.kind not in REFILLS or follower.is_held:
            return False
        if (self.recharge if job.action.kind is ActionKind.RECHARGE else self.reload)(job):
            self.__sense(follower, now)
            follower.end_job(job, Outcome.DONE)
        return follower.running is job and not follower.is_held

    def __sense(self, follower: Follower, now: float) -> None:
        follower.pose = self.pose
        follower.battery = self.__battery.read(now)
        follower.dose = self.__dose.count(follower.expected_dose_rate, now)

    def __let_go(self) -> None:
        if self.__driver is not None:
            self.__driver = None
            self.stand()

    def wind_down(self) -> bool:
        if not self.__is_leaving:
            self.__is_leaving, self.__exit_at = True, time.monotonic() + SHUTDOWN_SECONDS
            self.__let_go()
            self.__fleet.leave()
        callers = [driver.tasks for driver in self.__fleet.drivers.values()]
        for caller in callers:
            caller.step(self.steady_now(), '', is_leaving=True)
        return time.monotonic() > self.__exit_at or not any(it.is_busy for it in callers)
