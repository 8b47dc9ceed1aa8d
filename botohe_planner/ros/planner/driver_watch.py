"""Hears the nodes that drive the robots, and notices when one robot has two."""
from collections import defaultdict
import time

from botohe_planner.msg import DriverStatus, RobotHealth

from ...control.controller import MissionController
from ...control.status.snapshot import Alert, Level
from ...model.phrases import some
from .. import topics
from ..convert.robots import health_from
from ..running import BaseNode

UNNAMED_DRIVER = 'a node without a driver_status'

_GONE_SECONDS = 3.0
# DDS goes on listing a publisher for 20 s after its process was killed.
_GHOST_SECONDS = 25.0


class DriverWatch:
    """Passes each robot's health to the controller, and holds a robot that two nodes report on.

    Our own drivers settle among themselves who has a robot. Others show only on the ROS graph.
    """

    def __init__(self, node: BaseNode, controller: MissionController) -> None:
        self._node, self._controller = node, controller
        self._drivers: dict[tuple[float, str], tuple[DriverStatus, float]] = {}
        self._shared_since: dict[str, float] = {}
        self._unclaimed_since: dict[str, float] = {}
        node.create_subscription(DriverStatus, topics.DRIVERS, self._hear, topics.EVERY_LATCHED)

    def _hear(self, status: DriverStatus) -> None:
        self._drivers[status.started, status.driver] = status, time.monotonic()
        for robot in status.robots:
            if robot.claim == RobotHealth.DRIVING:
                self._controller.hear_health(health_from(robot), status.driver, status.simulated)

    def check(self) -> None:
        """Bring the controller's notices about drivers up to date. Call this once a second."""
        now, controller = time.monotonic(), self._controller
        self._drivers = {key: heard for key, heard in self._drivers.items()
                         if now - heard[1] < _GONE_SECONDS}
        claims = defaultdict[tuple[str, str], list[str]](list)
        for (_, driver), (status, _) in self._drivers.items():
            for robot in status.robots:
                claims[robot.claim, driver].append(robot.robot)
        driven = {name for (claim, _), names in claims.items() for name in names
                  if claim == RobotHealth.DRIVING}
        controller.contacts.health = {
            name: health for name, health in controller.contacts.health.items() if name in driven}
        controller.notices['drivers'] = [
            Alert(Level.WARNING, f'{some(names)}: a second driver is kept from commanding: '
                                 f'{driver}; stop it, or if the first is gone, restart it',
                  tuple(names))
            for (claim, driver), names in claims.items() if claim == RobotHealth.YIELDED]
        self._check_successors(now, driven)
        self._check_publishers(now)

    def _check_successors(self, now: float, driven: set[str]) -> None:
        """A robot that goes on reporting once its driver is gone has another, and no simulator."""
        controller = self._controller
        self._unclaimed_since = {
            name: self._unclaimed_since.get(name, now)
            for name, member in controller.state.members.items()
            if member.driver and name not in driven and name in controller.contacts.latest}
        for name, since in self._unclaimed_since.items():
            if controller.contacts.latest[name].heard_at > since + _GONE_SECONDS:
                controller.hear_of_driver(name, UNNAMED_DRIVER)

    def _check_publishers(self, now: float) -> None:
        node, controller = self._node, self._controller
        self._shared_since = {
            name: self._shared_since.get(name, now) for name in controller.state.members
            if node.count_publishers(topics.state_topic(name)) > 1}
        for name, since in self._shared_since.items():
            nodes = ' and '.join(sorted(
                f'{end.node_namespace.rstrip("/")}/{end.node_name}'
                for end in node.get_publishers_info_by_topic(
                    node.resolve_topic_name(topics.state_topic(name)))))
            if now - since > _GHOST_SECONDS:
                controller.hold(name, f'two nodes drive it, {nodes}; stop one')
            elif now - since > _GONE_SECONDS and name not in controller.contacts.health:
                controller.notices['drivers'].append(Alert(Level.WARNING, (
                    f'{name}: two nodes report on it, {nodes}; unless one has just been killed, '
                    'it will be held'), (name,)))
