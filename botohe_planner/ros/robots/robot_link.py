"""A robot's side of its topics."""
from collections.abc import Callable
import dataclasses
import math
import time

from botohe_planner.msg import RobotState, TaskResults, TrailPlan

from ...execution.protocol import FOLLOW, LEFT_OVER, Order, Report, TaskResult
from ..convert.geometry import header, seconds_of
from ..convert.robots import order_from, report_message, results_message
from ..running import BaseNode
from ..topics import LATCHED, REPORTS, results_topic, state_topic, trail_topic

# How often a robot reports while nothing changes.
_QUIET_SECONDS = 0.5

# How far the planner's clock may be ahead before an order's age cannot be told.
_SKEW_SECONDS = 1.0


class RobotLink:
    """Publishes reports, and calls ``take`` with each order and any reason to refuse it.

    A planner's order that was latched before this link existed is refused: the robot may have
    driven it already, before a restart. The planner answers with a fresh one if it is still meant.
    """

    def __init__(self, node: BaseNode, robot: str, take: Callable[[Order, str], None]) -> None:
        self._node, self._take = node, take
        #: The frame of the latest order.
        self.frame_id = 'map'
        self._last, self._sent_at = Report(robot), -math.inf
        self._opened_at: float | None = node.now()  # None once it has heard an order
        self._publisher = node.create_publisher(RobotState, state_topic(robot), REPORTS)
        self._results: tuple[TaskResult, ...] = ()
        self._results_publisher = node.create_publisher(TaskResults, results_topic(robot), LATCHED)
        self._subscription = node.create_subscription(
            TrailPlan, trail_topic(robot), self._hear, LATCHED)

    def _hear(self, message: TrailPlan) -> None:
        if message.robot in ('', self._last.robot):
            self.frame_id = message.header.frame_id or self.frame_id
            obstacle = LEFT_OVER if self._is_left_over(message) else ''
            self._opened_at = None
            self._take(order_from(message), obstacle)

    def _is_left_over(self, message: TrailPlan) -> bool:
        stamp = seconds_of(message.header)
        from_a_planner = stamp > 0 and message.link_timeout > 0
        if self._opened_at is None or message.command != FOLLOW or not from_a_planner:
            return False
        return not 0 < self._opened_at <= stamp <= self._node.now() + _SKEW_SECONDS

    def report(self, report: Report, pose_seconds: float = 0.2) -> None:
        """Publish a change at once, a new pose every ``pose_seconds``, and else now and then.

        The message is stamped with the ROS time, whatever clock the report was made on.
        """
        last, waited = self._last, time.monotonic() - self._sent_at
        changed = report != dataclasses.replace(last, stamp=report.stamp, pose=report.pose)
        due = min(pose_seconds, _QUIET_SECONDS) if report.pose != last.pose else _QUIET_SECONDS
        if changed or waited >= due:
            self._last, self._sent_at = report, time.monotonic()
            self._publisher.publish(report_message(
                dataclasses.replace(report, stamp=self._node.now()), self.frame_id))
        if report.refused > last.refused and report.detail != LEFT_OVER:
            self._node.warn(f'{report.robot} does not take its order: {report.detail}')

    def report_results(self, results: tuple[TaskResult, ...]) -> None:
        """Latch the results of its tasks, if they have changed."""
        if results != self._results:
            self._results = results
            self._results_publisher.publish(results_message(results, header(self._node.now())))

    def close(self) -> None:
        """Give the topics up."""
        self._node.destroy_publisher(self._publisher)
        self._node.destroy_publisher(self._results_publisher)
        self._node.destroy_subscription(self._subscription)
