"""The planner's side of the robots' topics."""
from collections.abc import Callable, Iterable, Sequence
import contextlib
from dataclasses import dataclass
import functools
from typing import Any

from nav_msgs.msg import Path
from rclpy.exceptions import InvalidHandle
from std_msgs.msg import Header

from botohe_planner.msg import RobotState, TrailPlan

from ...control.robots.outbox import Parcel
from ...execution.protocol import HOLD, Order, Report
from ...model.limits import MAX_ROBOTS
from ...model.validation import ROBOT_NAME
from ..background import JobThread
from ..convert.robots import order_message, path_message, report_from
from ..running import BaseNode
from ..topics import REPORTS, state_topic, trail_topic


@dataclass(frozen=True)
class _Channel:
    trail: Any
    path: Any
    reports: Any


class FleetLink:
    """Orders leave on a thread of their own, and paths for display on ``display``."""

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
        for parcel in parcels:
            name = parcel.sent.robot
            self._orders.post(name, functools.partial(
                _publish, self._channels[name].trail, order_message, parcel, stamped))
        for parcel in parcels:
            key, show = f'{parcel.sent.robot}/path', functools.partial(
                _publish, self._channels[parcel.sent.robot].path, path_message, parcel, stamped)
            if parcel.sent.command != HOLD:
                self._orders.post(key, functools.partial(self._display.post, key, show))

    def close(self) -> None:
        """Send what is left."""
        self._orders.close()


def _publish(
    publisher: Any, convert: Callable[[Order, Header], Any], parcel: Parcel, stamped: Header,
) -> None:
    with contextlib.suppress(InvalidHandle):  # The robot has left the team meanwhile.
        publisher.publish(convert(parcel.order, stamped))
