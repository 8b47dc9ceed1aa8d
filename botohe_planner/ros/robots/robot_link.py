"""A robot's side of its topics."""
from collections.abc import Callable
import dataclasses
import math
import time

from botohe_planner.msg import RobotState, TrailPlan

from ...execution.protocol import Order, Reason, Report
from ..convert.geometry import header
from ..convert.robots import order_from, report_message
from ..running import BaseNode
from ..topics import LATCHED, REPORTS, state_topic, trail_topic

# How often a robot reports while nothing changes.
_QUIET_SECONDS = 0.5

# The planner answers the other refusals with a fresh order, and nobody has to know of them.
_LOGGED_REFUSALS = Reason.TOO_FAR, Reason.NOT_READY


class RobotLink:
    """Publishes reports, and calls ``take`` with each order."""

    def __init__(self, node: BaseNode, robot: str, take: Callable[[Order], None]) -> None:
        self._node, self._take = node, take
        #: The frame of the latest order.
        self.frame_id = 'map'
        self._last, self._sent_at = Report(robot), -math.inf
        self._publisher = node.create_publisher(RobotState, state_topic(robot), REPORTS)
        self._subscription = node.create_subscription(
            TrailPlan, trail_topic(robot), self._hear, LATCHED)

    def _hear(self, message: TrailPlan) -> None:
        if message.robot in ('', self._last.robot):
            self.frame_id = message.header.frame_id or self.frame_id
            self._take(order_from(message))

    def report(self, report: Report, pose_seconds: float = 0.2) -> None:
        """Publish news at once, a new pose every ``pose_seconds``, and else now and then."""
        last, report = self._last, dataclasses.replace(report, driver=self._node.identity)
        has_new_fact = bool(report.facts) and not (
            last.facts and last.facts[-1].number == report.facts[-1].number)
        due = min(pose_seconds, _QUIET_SECONDS) if report.pose != last.pose else _QUIET_SECONDS
        if has_new_fact or report.status != last.status or time.monotonic() - self._sent_at >= due:
            self._last, self._sent_at = report, time.monotonic()
            stamped = header(self._node.now(), self.frame_id)
            self._publisher.publish(report_message(report, stamped))
        if report.reason in _LOGGED_REFUSALS and (
                (report.reason, report.dispatch) != (last.reason, last.dispatch)):
            self._node.warn(f'{report.robot} does not take its order: {report.detail}')

    def close(self) -> None:
        """Give the topics up."""
        self._node.destroy_publisher(self._publisher)
        self._node.destroy_subscription(self._subscription)
