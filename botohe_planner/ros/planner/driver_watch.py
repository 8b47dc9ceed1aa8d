"""Hears the nodes that drive the robots, to tell the operator of a second one."""
import time

from botohe_planner.msg import DriverStatus

from ...control.messages import Alert, Level
from ...control.wording import Say
from .. import topics
from ..running import BaseNode

_GONE_SECONDS = 3.0


class DriverWatch:
    """Our own drivers settle among themselves who has a robot, and the other one says so."""

    def __init__(self, node: BaseNode) -> None:
        self._drivers: dict[str, tuple[DriverStatus, float]] = {}
        node.create_subscription(DriverStatus, topics.DRIVERS, self._hear, topics.EVERY_LATCHED)

    def _hear(self, status: DriverStatus) -> None:
        self._drivers[status.driver_id] = status, time.monotonic()

    def notices(self) -> list[Alert]:
        """Return an alert for each driver that has yielded robots to another."""
        self._drivers = {key: heard for key, heard in self._drivers.items()
                         if time.monotonic() - heard[1] < _GONE_SECONDS}
        return [Alert.of(Level.WARNING, Say.SECOND_DRIVER(driver=status.driver), status.yielded)
                for status, _ in self._drivers.values() if status.yielded]
