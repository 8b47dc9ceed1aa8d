"""The planner's signs of life, and its watch for a second planner."""
from collections.abc import Mapping
import math
import time
from typing import NamedTuple

from std_msgs.msg import Header

from botohe_planner.msg import PlannerBeacon

from ...control.status.snapshot import Alert, Level
from .. import topics
from ..running import BaseNode

# A planner listens this long before it takes charge, and longer if it sees another on the graph.
_LISTENING_SECONDS = 2.0
_LONGEST_LISTENING_SECONDS = 5.0
_LISTENING_BEACON_SECONDS = 0.2

_BEATS_PER_TIMEOUT = 5
_GONE_SECONDS = 2.5
# How long the operator is told of a planner that has stood down.
_NOTICE_SECONDS = 120.0

_EARLIER_VERSION = 'a planner of an earlier version'


class _Claim(NamedTuple):
    """The least claim wins: that of a planner in charge, with a mission, and then the older."""

    is_waiting: bool
    is_idle: bool
    started: float
    name: str


class Presence:
    """Of two planners, the one with the lesser claim has a `superior`, and must stand down."""

    def __init__(self, node: BaseNode) -> None:
        self._node = node
        self._own = _Claim(True, True, node.started, node.identity)
        self._rivals: dict[tuple[float, str], tuple[_Claim, float]] = {}
        self._began = time.monotonic()
        self._hears_heartbeat = False
        self._unexplained_since = math.inf
        self._beat_at = -math.inf, -math.inf  # On the steady clock, and on the ROS clock
        self._beat_state: object = None
        self._beacon = node.create_publisher(PlannerBeacon, topics.BEACON, topics.REPORTS)
        self._heartbeat = node.create_publisher(Header, topics.HEARTBEAT, topics.LATEST)
        node.create_subscription(PlannerBeacon, topics.BEACON, self._hear, topics.REPORTS)
        node.create_subscription(Header, topics.HEARTBEAT, self._hear_heartbeat, topics.LATEST)

    def _hear(self, beacon: PlannerBeacon) -> None:
        claim = _Claim(
            not beacon.in_charge, not beacon.has_mission, beacon.started, beacon.planner)
        if claim[2:] != self._own[2:]:
            self._rivals[claim[2:]] = claim, time.monotonic()

    def _hear_heartbeat(self, _: Header) -> None:
        self._hears_heartbeat = True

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
                and self._node.count_publishers(topics.HEARTBEAT) > 1)

    def superior(self) -> str:
        """Name the planner that this one must give way to, if there is one."""
        now = time.monotonic()
        if self._own.is_waiting and self._hears_heartbeat and not self._rivals:
            return _EARLIER_VERSION
        return next((claim.name for claim, heard_at in self._rivals.values()
                     if claim < self._own and now - heard_at < _GONE_SECONDS), '')

    def notice(self) -> Alert | None:
        """Tell the operator of a second planner. Ask about once a second."""
        now, count = time.monotonic(), self._node.count_publishers
        if count(topics.HEARTBEAT) <= count(topics.BEACON):
            self._unexplained_since = now
        if now - self._unexplained_since > _GONE_SECONDS:
            return Alert(Level.URGENT, f'{_EARLIER_VERSION} is running here too, and cannot be '
                                       'kept from commanding; stop it')
        self._rivals = {key: rival for key, rival in self._rivals.items()
                        if now - rival[1] < _NOTICE_SECONDS}
        names = ', '.join(name for _, name in self._rivals)
        return Alert(Level.WARNING, f'a second planner was started, and is kept from commanding: '
                                    f'{names}') if names else None

    def announce(self, stamped: Header) -> None:
        """Say that this planner is here, and is not in charge."""
        self._own = self._own._replace(is_waiting=True, is_idle=True)
        if time.monotonic() - self._beat_at[0] >= _LISTENING_BEACON_SECONDS:
            self._send(stamped, {})

    def beat(
        self, stamped: Header, orders: Mapping[str, int], *, has_mission: bool, to_all: bool,
        contact_timeout: float,
    ) -> None:
        """Send the beacon of a planner in charge, and with ``to_all`` the heartbeat, when due.

        Robots time their link on the ROS clock, so both go out faster when that runs fast.
        """
        self._own = self._own._replace(is_waiting=False, is_idle=not has_mission)
        period, (steady, ros) = min(1.0, contact_timeout / _BEATS_PER_TIMEOUT), self._beat_at
        due = time.monotonic() - steady >= period or self._node.now() - ros >= period
        if due or self._beat_state != (self._own, to_all):
            self._beat_state = self._own, to_all
            self._send(stamped, orders)
            if to_all:
                self._heartbeat.publish(stamped)

    def _send(self, stamped: Header, orders: Mapping[str, int]) -> None:
        self._beat_at = time.monotonic(), self._node.now()
        self._beacon.publish(PlannerBeacon(
            header=stamped, planner=self._own.name, started=self._own.started,
            in_charge=not self._own.is_waiting, has_mission=not self._own.is_idle,
            robots=list(orders), dispatches=list(orders.values())))
