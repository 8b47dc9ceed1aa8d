"""What other nodes say that they drive, and who has the better claim to a robot."""
import time
from typing import NamedTuple

from botohe_planner.msg import DriverStatus

# A node that has not been heard for this long is gone.
_GONE_SECONDS = 3.0


class _Heard(NamedTuple):
    at: float
    status: DriverStatus


class Rivals:
    """Of two nodes that want one robot, the one that drives it wins, or else the lower id.

    Every node applies this rule to what it hears on driver_status, so both come to one result.
    """

    def __init__(self, own_id: str) -> None:
        self._own_id = own_id
        self._heard: dict[str, _Heard] = {}

    def hear(self, status: DriverStatus) -> None:
        """Note a node's claims, unless they are our own."""
        if status.driver_id != self._own_id:
            self._heard[status.driver_id] = _Heard(time.monotonic(), status)

    def forget_silent(self) -> None:
        """Drop the claims of nodes that are gone."""
        now = time.monotonic()
        self._heard = {rival: heard for rival, heard in self._heard.items()
                       if now - heard.at < _GONE_SECONDS}

    def owner_of(self, robot: str, *, is_driven_here: bool) -> str:
        """Name the other node that has a better claim to a robot, if there is one."""
        for rival, (_, status) in self._heard.items():
            is_driven_there = robot in status.driving
            if not is_driven_there and robot not in status.waiting:
                continue
            wins = rival < self._own_id if is_driven_there == is_driven_here else is_driven_there
            if wins:
                return status.driver or rival
        return ''
