"""The planner's side of the robots' topics."""
from collections.abc import Callable, Iterable, Sequence
import contextlib
from dataclasses import dataclass, field
import functools
import threading
from typing import Any

from nav_msgs.msg import Path
from rclpy.exceptions import InvalidHandle
from std_msgs.msg import Header

from botohe_planner.msg import RobotState, TrailPlan

from ...control.robots.outbox import Parcel
from ...execution.protocol import FOLLOW, HOLD, Report
from ...model.limits import MAX_ROBOTS
from ...model.validation import ROBOT_NAME
from ..background import JobThread
from ..convert.robots import order_message, path_message, report_from
from ..running import BaseNode
from ..topics import REPORTS, state_topic, trail_topic


@dataclass
class _Channel:
    """One robot's topics. Any thread may publish, and only the ``latest`` order goes out."""

    trail: Any
    path: Any
    reports: Any
    latest: Parcel | None = None
    _publishing: threading.Lock = field(default_factory=threading.Lock)

    def send(self, parcel: Parcel, stamped: Header) -> None:
        if parcel is not self.latest:
            return
        message = order_message(parcel.order, stamped)
        # The handle is invalid if the robot has left the team meanwhile.
        with self._publishing, contextlib.suppress(InvalidHandle):
            if parcel is self.latest:
                self.trail.publish(message)

    def show(self, parcel: Parcel, stamped: Header) -> None:
        with contextlib.suppress(InvalidHandle):
            self.path.publish(path_message(parcel.order, stamped))


class FleetLink:
    """Orders to hold or stop leave at once.

    A long trail is slow to write, so those leave on a thread of their own, and their paths on
    ``display``.
    """

    def __init__(self, node: BaseNode, hear: Callable[[Report], None], display: JobThread) -> None:
        self._node, self._hear, self._display = node, hear, display
        self._orders = JobThread(node.complain)
        self._channels: dict[str, _Channel] = {}
        self._discovered: list[str] = []

    def discover(self) -> None:
        """Look for robots on the ROS graph, since stopping them must not depend on a map."""
        node, prefix = self._node, self._node.get_namespace().rstrip('/') + '/'
        topics = (topic.removeprefix(prefix) for topic, kinds in node.get_topic_names_and_types()
                  if topic.startswith(prefix) and 'botohe_planner/msg/RobotState' in kinds)
        self._discovered = [
            name for topic in topics if topic == state_topic(name := topic.partition('/')[0])
            and ROBOT_NAME.fullmatch(name) and node.count_publishers(topic)][:MAX_ROBOTS]

    def connect(self, robots: Iterable[str]) -> None:
        """Have topics for these robots and those that were discovered, and for no others."""
        node, wanted = self._node, dict.fromkeys((*robots, *self._discovered))
        for name in self._channels.keys() - wanted.keys():
            channel = self._channels.pop(name)
            node.destroy_publisher(channel.trail)
            node.destroy_publisher(channel.path)
            node.destroy_subscription(channel.reports)
        for name in wanted.keys() - self._channels.keys():
            self._channels[name] = _Channel(
                node.latch(TrailPlan, trail_topic(name)),
                node.latch(Path, f'{name}/planned_path'),
                node.create_subscription(
                    RobotState, state_topic(name), self._listener(name), REPORTS))

    def _listener(self, name: str) -> Callable[[RobotState], None]:
        def listen(message: RobotState) -> None:
            if message.robot in ('', name):
                self._hear(report_from(message, name))
        return listen

    def send(self, parcels: Sequence[Parcel], stamped: Header) -> None:
        """Publish orders, and only then their paths, which would compete with them for the GIL.

        A robot that is held keeps the path that it had.
        """
        sending = [(parcel.sent.robot, self._channels[parcel.sent.robot], parcel)
                   for parcel in parcels]
        for _, channel, parcel in sending:  # First, so that no trail that waits is written out.
            channel.latest = parcel
        for name, channel, parcel in sending:
            if parcel.sent.command == FOLLOW:
                self._orders.post(name, functools.partial(channel.send, parcel, stamped))
            else:
                channel.send(parcel, stamped)
        for name, channel, parcel in sending:
            if parcel.sent.command != HOLD:
                key, show = f'{name}/path', functools.partial(channel.show, parcel, stamped)
                self._orders.post(key, functools.partial(self._display.post, key, show))

    def close(self) -> None:
        """Send what is left."""
        self._orders.close()
