"""The planner's side of the robots' topics."""
from collections.abc import Callable, Iterable, Sequence
import contextlib
from dataclasses import dataclass
import functools
from typing import Any

from nav_msgs.msg import Path
from rclpy.exceptions import InvalidHandle
from std_msgs.msg import Header

from botohe_planner.msg import RobotState, TaskResults, TrailPlan

from ...execution.protocol import Order, Report, TaskResult
from ...model.limits import MAX_ROBOTS
from ...model.validation import ROBOT_NAME
from ..background import JobThread
from ..convert.robots import order_message, path_message, report_from, results_from
from ..running import BaseNode
from ..topics import LATCHED, REPORTS, results_topic, state_topic, trail_topic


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
        self._results: dict[str, Any] = {}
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
                node.create_publisher(TrailPlan, trail_topic(name), LATCHED),
                node.create_publisher(Path, f'{name}/planned_path', LATCHED),
                node.create_subscription(
                    RobotState, state_topic(name), self._listener(name), REPORTS))

    def hear_results(
        self, robots: Iterable[str], hear: Callable[[str, list[TaskResult]], None],
    ) -> None:
        """Hear the results of these robots' tasks, and of no others."""
        def listen(name: str, message: TaskResults) -> None:
            hear(name, results_from(message))

        wanted = set(robots)
        for name in self._results.keys() - wanted:
            self._node.destroy_subscription(self._results.pop(name))
        for name in wanted - self._results.keys():
            self._results[name] = self._node.create_subscription(
                TaskResults, results_topic(name), functools.partial(listen, name), LATCHED)

    def _listener(self, name: str) -> Callable[[RobotState], None]:
        def listen(message: RobotState) -> None:
            if message.robot in ('', name):
                self._hear(report_from(message, name))
        return listen

    def send(self, orders: Sequence[Order], stamped: Header) -> None:
        """Publish orders, and only then their paths, which would compete with them for the GIL."""
        for order in orders:
            self._orders.post(order.robot, functools.partial(
                _publish, self._channels[order.robot].trail, order_message, order, stamped))
        for order in orders:
            key, show = f'{order.robot}/path', functools.partial(
                _publish, self._channels[order.robot].path, path_message, order, stamped)
            self._orders.post(key, functools.partial(self._display.post, key, show))

    def close(self) -> None:
        """Send what is left."""
        self._orders.close()


def _publish(
    publisher: Any, convert: Callable[[Order, Header], Any], order: Order, stamped: Header,
) -> None:
    with contextlib.suppress(InvalidHandle):  # The robot has left the team meanwhile.
        publisher.publish(convert(order, stamped))
