"""A robot's side of its topics, shared by the simulator and the Nav2 bridge."""
from collections.abc import Callable
import dataclasses
import math

from botohe_planner.msg import RobotState, TrailPlan

from ...execution.protocol import Order, Report
from ...model import Mission, Robot
from ...model.errors import quote
from ..convert.robots import order_from, report_message
from ..parameters import Setting
from ..running import BaseNode
from ..topics import LATCHED, REPORTS, state_topic, trail_topic

ONLY = Setting('only', '', 'The robots to drive, with commas between; empty means all on the map.',
               fixed=True)

_QUIET_SECONDS = 0.5


def own_robots(node: BaseNode, mission: Mission, only: str) -> list[Robot]:
    """Return the robots of a mission that a node is to drive."""
    names = only.replace(',', ' ').split()
    for name in names:
        if name not in mission.robot:
            node.complain(f'the parameter only names {quote(name)}, which is not on the map; its '
                          f'robots are {", ".join(mission.robot)}')
    return [robot for robot in mission.robots if robot.name in names or not names]


class RobotLink:
    """Passes orders to ``take``, and publishes reports."""

    def __init__(self, node: BaseNode, robot: str, take: Callable[[Order], None]) -> None:
        self._node, self._take = node, take
        self._frame_id = 'map'
        self._last = Report(robot, stamp=-math.inf)
        self._publisher = node.create_publisher(RobotState, state_topic(robot), REPORTS)
        self._subscription = node.create_subscription(
            TrailPlan, trail_topic(robot), self._hear, LATCHED)

    @property
    def frame_id(self) -> str:
        """The frame of the latest order."""
        return self._frame_id

    def _hear(self, message: TrailPlan) -> None:
        if message.robot in ('', self._last.robot):
            self._frame_id = message.header.frame_id or self._frame_id
            self._take(order_from(message))

    def report(self, report: Report, pose_seconds: float) -> None:
        """Publish a change at once, a new pose every ``pose_seconds``, and else now and then."""
        last, waited = self._last, report.stamp - self._last.stamp
        changed = report != dataclasses.replace(last, stamp=report.stamp, pose=report.pose)
        due = min(pose_seconds, _QUIET_SECONDS) if report.pose != last.pose else _QUIET_SECONDS
        if changed or not 0 <= waited < due:
            self._last = report
            self._publisher.publish(report_message(report, self._frame_id))
        if report.refused > last.refused:
            self._node.warn(f'{report.robot} does not take its order: {report.detail}')

    def close(self) -> None:
        """Give the topics up."""
        self._node.destroy_publisher(self._publisher)
        self._node.destroy_subscription(self._subscription)
