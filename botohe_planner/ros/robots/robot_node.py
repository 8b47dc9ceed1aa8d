"""A node for one robot of any kind. It speaks the protocol, and a subclass does the driving."""
import abc
import dataclasses
import math
import time
from typing import Any

from ...execution.follower import Follower, Leg
from ...execution.protocol import Health, Order, Pose
from ...model import Mission, Robot
from ...model.errors import InputError
from ...model.phrases import quote
from ..parameters import Parameters, START_TOLERANCE, TEAM
from ..running import BaseNode
from .fleet import Fleet, named_robots, ONLY, SHUTDOWN_SECONDS
from .robot_link import RobotLink
from .task_caller import TASK_TIMEOUT, TaskCaller

_SETTINGS = *TEAM, START_TOLERANCE, TASK_TIMEOUT, dataclasses.replace(
    ONLY, default='robot_1', description='The name of this robot on the map.')

_TICK_SECONDS = 0.1


class _Driver:
    """The robot's side of the protocol, for as long as this node has the robot."""

    def __init__(self, node: BaseNode, robot: str, settings: Parameters) -> None:
        self._node = node
        self.follower = Follower(
            robot, start_tolerance=settings['start_tolerance'], holds_at_floors=True)
        self.link = RobotLink(node, robot, self._take)
        self.tasks = TaskCaller(node, self.follower, settings)

    def _take(self, order: Order, obstacle: str) -> None:
        self.follower.take(order, self._node.steady_now(), obstacle)

    def station(self, mission: Mission, robot: Robot) -> None:
        self.tasks.prepare()

    def hear_planner(self) -> None:
        self.follower.hear_planner(self._node.steady_now())

    def hear_clock(self, mission_id: str, seconds: float) -> None:
        self.follower.hear_clock(mission_id, seconds, self._node.steady_now())

    def health(self) -> Health:
        not_ready = '' if self.follower.pose else 'it has no pose yet'
        return dataclasses.replace(self.follower.health(), not_ready=not_ready)

    def close(self) -> None:
        self.tasks.close()
        self.link.close()


class RobotNode(BaseNode, abc.ABC):
    """Keep ``pose`` current, in the map's frame, and write `drive` and `stand`.

    While the node has the robot, one of the two is called ten times a second, on the executor's
    thread. `stand` is also called when the node loses the robot or exits.
    """

    def __init__(self, name: str, **options: Any) -> None:
        super().__init__(name, **options)
        self.pose: Pose | None = None
        settings = Parameters(self, _SETTINGS)
        if len(named_robots(settings)) != 1:
            raise InputError(f'the parameter only is {quote(settings["only"])}; name one robot')
        self._fleet = Fleet(self, settings, lambda robot: _Driver(self, robot, settings))
        self._driver: _Driver | None = None
        self._is_leaving, self._exit_at = False, math.inf
        self.every(_TICK_SECONDS, self._tick)

    @abc.abstractmethod
    def drive(self, leg: Leg) -> bool:
        """Move towards ``leg.goal``, and tell whether the robot is there."""

    @abc.abstractmethod
    def stand(self) -> None:
        """Stand still."""

    def block(self, reason: str) -> None:
        """Say that the way is blocked. The planner closes the arc for every robot."""
        if self._driver is not None:
            self._driver.follower.block(reason)

    def fail(self, reason: str) -> None:
        """Say that the robot has a fault. It stands until the operator sends it on."""
        if self._driver is not None:
            self._driver.follower.fail(reason)

    def _tick(self) -> None:
        driver = None if self._is_leaving else next(iter(self._fleet.drivers.values()), None)
        if driver is None:
            self._let_go()
            return
        self._driver, follower, now = driver, driver.follower, self.steady_now()
        follower.pose = self.pose
        try:
            while (leg := follower.leg(now)) is not None and self.drive(leg):
                follower.arrive(now)
        except Exception as error:
            self.note_error(error)
            follower.fail(f'its driver raised {error!r}')
        if follower.leg(now) is None:
            self.stand()
        driver.tasks.step(now, driver.link.frame_id)
        self._fleet.announce()
        driver.link.report(follower.report(now))
        driver.link.report_results(follower.tasks.results)

    def _let_go(self) -> None:
        if self._driver is not None:
            self._driver = None
            self.stand()

    def wind_down(self) -> bool:
        self._is_leaving = True
        self._let_go()
        self._fleet.leave()
        callers = [driver.tasks for driver in self._fleet.drivers.values()]
        for caller in callers:
            caller.step(self.steady_now(), '', is_leaving=True)
        self._exit_at = min(self._exit_at, time.monotonic() + SHUTDOWN_SECONDS)
        return time.monotonic() > self._exit_at or not any(it.is_busy for it in callers)

    def destroy_node(self) -> None:
        self._fleet.close()
        super().destroy_node()
