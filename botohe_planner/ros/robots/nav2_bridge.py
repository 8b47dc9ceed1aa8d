"""The nav2_bridge node: drives each robot's own Nav2 stack along its trail."""
import functools
import time
from typing import Any

from std_msgs.msg import String

from .. import topics
from ..convert.closed_areas import closed_areas_from, ClosedAreas
from ..parameters import Parameters
from ..running import BaseNode, run_node
from .docks import Dock
from .fleet import Fleet, SHUTDOWN_SECONDS
from .nav2_driver import Nav2Driver
from .nav2_settings import FleetNames, Nav2Names, SETTINGS
from .nav2_stack import Interfaces, Nav2Stack

__all__ = ['main', 'Nav2Bridge', 'SETTINGS']

_TICK_SECONDS = 0.1


class Nav2Bridge(BaseNode):
    """Has one `Nav2Driver` for each robot that it is to drive. It reads no map."""

    def __init__(self, **options: Any) -> None:
        self._interfaces = Interfaces.load()
        super().__init__('nav2_bridge', **options)
        self._settings = Parameters(self, SETTINGS)
        self._names = FleetNames(self, self._settings)
        if self._interfaces.transforms is None:
            self.warn('tf2_msgs is not installed, so no pose is taken from TF')
        self._exit_at: float | None = None
        self._fleet = Fleet(self, self._settings, self._start_driver)
        self._drivers = self._fleet.drivers
        self._closed = ClosedAreas()
        self.create_subscription(
            String, topics.CLOSED_AREAS, self.guarded(self._hear_areas), topics.LATCHED)
        self.every(_TICK_SECONDS, self._tick)

    def _start_driver(self, robot: str) -> Nav2Driver:
        return Nav2Driver(self, robot, self._names.given_for(robot), self._connect, self._settings,
                          lambda: self._closed, functools.partial(self._is_taken, robot))

    def _is_taken(self, asker: str, dock: Dock) -> bool:
        return any(driver.docker.has(dock)
                   for robot, driver in self._drivers.items() if robot != asker)

    def _hear_areas(self, message: String) -> None:
        self._closed = closed_areas_from(message)

    def _connect(self, names: Nav2Names) -> Nav2Stack:
        return Nav2Stack(self, self._interfaces, names, self._settings)

    def _tick(self) -> None:
        for driver in self._drivers.values():
            driver.team = self._fleet.team
            self.guarded(driver.step)()  # One robot's error must not keep the others from a stop.
        for driver in self._drivers.values():
            driver.report()

    def wind_down(self) -> bool:
        """Cancel every goal, and wait a little for Nav2 to confirm."""
        if self._exit_at is None:
            self._exit_at = time.monotonic() + SHUTDOWN_SECONDS
            self._fleet.leave()
            for driver in self._drivers.values():
                driver.leave()
        moving = [name for name, driver in self._drivers.items() if driver.has_goal]
        if moving and time.monotonic() > self._exit_at:
            self.complain(f'Nav2 has not confirmed the cancellation for {", ".join(moving)}')
            return True
        return not moving


def main() -> int:
    """Run the node."""
    return run_node(Nav2Bridge)
