"""The planner's beacon, and its watch for a second planner."""
import math
import time
from typing import NamedTuple

from std_msgs.msg import Header

from botohe_planner.msg import PlannerBeacon

from ...control.controller import MissionController
from ...control.messages import Alert, Level
from ...control.wording import Say
from .. import topics
from ..convert.robots import receipt_message
from ..running import BaseNode

# A planner listens this long before it takes charge, and longer if it sees another on the graph.
_LISTENING_SECONDS = 2.0
_LONGEST_LISTENING_SECONDS = 5.0
_LISTENING_BEACON_SECONDS = 0.2

_BEATS_PER_TIMEOUT = 5
_GONE_SECONDS = 2.5
# How long the operator is told of a planner that has stood down.
_NOTICE_SECONDS = 120.0


class _Rival(NamedTuple):
    beacon: PlannerBeacon
    heard_at: float


def _claim(beacon: PlannerBeacon) -> tuple[bool, bool, str]:
    return beacon.in_charge, bool(beacon.mission_id), beacon.planner_id


class Presence:
    """A planner in charge goes before another, then one with a mission, and then by id."""

    def __init__(self, node: BaseNode) -> None:
        self._node, self._began = node, time.monotonic()
        self._own = PlannerBeacon(planner_id=node.start_id)
        self._rivals: dict[str, _Rival] = {}
        self._sent_at = -math.inf, -math.inf  # On the steady clock, and on the ROS clock
        self._beacon = node.create_publisher(PlannerBeacon, topics.BEACON, topics.REPORTS)
        node.create_subscription(PlannerBeacon, topics.BEACON, self._hear, topics.REPORTS)

    def _hear(self, beacon: PlannerBeacon) -> None:
        if beacon.planner_id != self._node.start_id:
            self._rivals[beacon.planner_id] = _Rival(beacon, time.monotonic())

    @property
    def has_listened(self) -> bool:
        """Whether any other planner would have been heard by now."""
        return time.monotonic() - self._began >= _LISTENING_SECONDS and not self._awaits_rival

    @property
    def may_command(self) -> bool:
        """Whether orders may go out. Slow discovery shows a rival only after the listening."""
        return not (self._awaits_rival or self.superior())

    @property
    def _awaits_rival(self) -> bool:
        return (time.monotonic() - self._began < _LONGEST_LISTENING_SECONDS and not self._rivals
                and self._node.count_publishers(topics.BEACON) > 1)

    def superior(self) -> str:
        """Name the planner that this one must give way to, if there is one."""
        return next((rival.beacon.planner for rival in self._rivals.values()
                     if _claim(rival.beacon) > _claim(self._own)
                     and time.monotonic() - rival.heard_at < _GONE_SECONDS), '')

    def notice(self) -> Alert | None:
        """Tell the operator of a second planner."""
        self._rivals = {key: rival for key, rival in self._rivals.items()
                        if time.monotonic() - rival.heard_at < _NOTICE_SECONDS}
        names = [rival.beacon.planner for rival in self._rivals.values()]
        return Alert.of(Level.WARNING, Say.SECOND_PLANNER(planners=names)) if names else None

    def announce(self, stamped: Header) -> None:
        """Say that this planner is here, and is not in charge."""
        if time.monotonic() - self._sent_at[0] >= _LISTENING_BEACON_SECONDS:
            self._send(PlannerBeacon(header=stamped))

    def beat(self, stamped: Header, controller: MissionController) -> None:
        """Send the beacon of a planner in charge, when it is due.

        Robots time their link on the ROS clock, so it goes out faster when that runs fast.
        """
        state, (steady, ros) = controller.state, self._sent_at
        mission_id = state.run.mission_id if state.run else ''
        period = min(1.0, state.policy.contact_timeout / _BEATS_PER_TIMEOUT)
        is_due = time.monotonic() - steady >= period or self._node.now() - ros >= period
        if is_due or (self._own.in_charge, self._own.mission_id) != (True, mission_id):
            receipts = controller.receipts()
            self._send(PlannerBeacon(
                header=stamped, in_charge=True, mission_id=mission_id,
                seconds=controller.state.seconds if mission_id else 0.0,
                receipts=list(map(receipt_message, receipts))))

    def _send(self, beacon: PlannerBeacon) -> None:
        node = self._node
        beacon.planner, beacon.planner_id = node.identity, node.start_id
        self._own, self._sent_at = beacon, (time.monotonic(), node.now())
        self._beacon.publish(beacon)
