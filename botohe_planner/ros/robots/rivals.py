"""What other nodes say that they drive, and who has the better claim to a robot."""
from collections.abc import Mapping
import time
from typing import NamedTuple

from botohe_planner.msg import DriverStatus, RobotHealth

from ..running import BaseNode

# A node that has not been heard for this long is gone.
_GONE_SECONDS = 3.0


class _Claimant(NamedTuple):
    """A node. The older is the lesser."""

    started: float
    identity: str


class _Heard(NamedTuple):
    at: float
    claims: Mapping[str, str]


class Rivals:
    """Of two nodes that want one robot, it goes to the one that drives it, or else to the older.

    Every node applies this rule to what it hears on driver_status, so both come to one result.
    """

    def __init__(self, node: BaseNode) -> None:
        self._own = _Claimant(node.started, node.identity)
        self._heard: dict[_Claimant, _Heard] = {}

    def hear(self, status: DriverStatus) -> None:
        """Note a node's claims, unless they are our own."""
        if (rival := _Claimant(status.started, status.driver)) != self._own:
            self._heard[rival] = _Heard(
                time.monotonic(), {robot.robot: robot.claim for robot in status.robots})

    def forget_silent(self) -> None:
        """Drop the claims of nodes that are gone."""
        now = time.monotonic()
        self._heard = {rival: heard for rival, heard in self._heard.items()
                       if now - heard.at < _GONE_SECONDS}

    def owner_of(self, robot: str, *, is_driven_here: bool) -> str:
        """Name the other node that has a better claim to a robot, if there is one."""
        for rival, heard in self._heard.items():
            claim = heard.claims.get(robot, RobotHealth.YIELDED)
            is_driven_there = claim == RobotHealth.DRIVING
            wins = rival < self._own if is_driven_there == is_driven_here else is_driven_there
            if wins and claim != RobotHealth.YIELDED:
                return rival.identity
        return ''
