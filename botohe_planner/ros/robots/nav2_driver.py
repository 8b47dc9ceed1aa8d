"""Drives one robot's Nav2 stack along the legs that its follower gives."""
import dataclasses
import math
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.action import ActionClient

from ...execution.follower import Follower, Leg
from ...execution.protocol import distance_to_segment, FOLLOW, Health, Order, Pose
from ...model import Mission, Robot
from ..convert.geometry import header, pose_from, stamped_pose
from ..parameters import Parameters
from ..running import BaseNode
from ..topics import subscribe_to_any
from .nav2_goal import Goal, Outcome, Timeouts
from .robot_link import RobotLink

_POSE_SECONDS = 0.2


class Nav2Driver:
    """One goal for each waypoint. The robot is not heard from until it is able to drive."""

    def __init__(self, node: BaseNode, robot: str, action: Any, settings: Parameters) -> None:
        self.follower = Follower(
            robot, start_tolerance=settings['start_tolerance'], holds_at_floors=True)
        self.has_positions = True
        self._node, self._action, self._settings = node, action, settings
        self._client = ActionClient(node, action, f'{robot}/navigate_to_pose')
        self._action_name = node.resolve_topic_name(f'{robot}/navigate_to_pose')
        self._pose_topic = node.resolve_topic_name(f'{robot}/{settings["pose_topic"]}')
        self._link = RobotLink(node, robot, self._take)
        subscribe_to_any(node, PoseWithCovarianceStamped, self._pose_topic,
                         lambda message: self._hear_pose(message.pose.pose))
        self._waiting_since, self._complaint = node.steady_now(), ''
        self._order: Order | None = None  # Heard, but not yet taken
        self._obstacle = ''
        self._leg: Leg | None = None
        self._origin: Pose | None = None
        self._goal: Goal | None = None
        self._withdrawn: Goal | None = None
        self._failures, self._retry_at = 0, -math.inf
        self._stopped = False

    def _hear_pose(self, message: Any) -> None:
        self.follower.pose = pose_from(message) or self.follower.pose

    def station(self, mission: Mission, robot: Robot) -> None:
        self.has_positions = mission.has_positions

    def hear_planner(self) -> None:
        self.follower.hear_planner(self._node.steady_now())

    def health(self) -> Health:
        return dataclasses.replace(self.follower.health(), not_ready=self._missing())

    def close(self) -> None:
        self.stop()
        self._link.close()

    def _take(self, order: Order, obstacle: str) -> None:
        self._order, self._obstacle = order, obstacle
        self._waiting_since = self._node.steady_now()
        self.tick()

    def _missing(self) -> str:
        """Say what keeps the robot from setting off, if anything."""
        if not self.has_positions:
            return 'the map has no positions, which Nav2 needs; give every node x and y'
        if not self._client.server_is_ready():
            return f'there is no action server at {self._action_name}; start Nav2'
        if self.follower.pose is None and not self._settings['assume_at_start']:
            return (f'there is no pose on {self._pose_topic}; localise the robot, or set '
                    'pose_topic or assume_at_start')
        return ''

    def tick(self) -> None:
        """Take the order that is waiting, drive on, and report."""
        if self._stopped:
            return
        now, follower = self._node.steady_now(), self.follower
        missing = '' if follower.order.waypoints else self._missing()
        overdue = not self.has_positions or now - self._waiting_since > self._settings['timeout']
        if missing and overdue and missing != self._complaint:
            self._complaint = missing
            self._node.complain(f'{follower.robot} cannot drive: {missing}')
        if self._order is not None and (not missing or overdue or not self._order.waypoints):
            self._adopt(self._order, missing or self._obstacle, now)
        self._drive(now)
        if not missing or follower.report(now).refused:
            self._link.report(follower.report(now), _POSE_SECONDS)

    def _adopt(self, order: Order, missing: str, now: float) -> None:
        self._order, follower = None, self.follower
        if order.waypoints and not order.has_positions:
            missing = 'its trail has no positions, which Nav2 needs'
        if order.waypoints and follower.pose is None and not follower.node:
            follower.node = order.waypoints[0].node  # Reached only with assume_at_start
        before = follower.order
        follower.take(order, now, obstacle=missing if order.command == FOLLOW else '')
        if follower.order.plan_id != before.plan_id:
            self._leave_leg()

    def _drive(self, now: float) -> None:
        leg = self.follower.leg(now)
        if _aim(leg) != _aim(self._leg):
            self._leave_leg()
            self._leg, self._origin = leg, self.follower.pose
        if leg is None or not self.is_still():
            return
        if (strayed := self._deviation(leg)) > self._settings['max_deviation']:
            self._block(f'it strayed {strayed:.1f} m from the arc, beyond max_deviation')
        elif self._goal is None and now >= self._retry_at:
            self._goal = self._new_goal(leg)
        if self._goal is not None and (outcome := self._goal.poll()) is not None:
            self._conclude(leg, outcome, now)

    def _new_goal(self, leg: Leg) -> Goal:
        message = self._action.Goal(pose=stamped_pose(leg.goal, header(
            self._node.now(), self._link.frame_id)))
        timeouts = Timeouts(self._settings['timeout'], self._settings['goal_timeout'])
        return Goal(self._client, self._action_name, message, timeouts, self._node.steady_now,
                    self._hear_pose)

    def _deviation(self, leg: Leg) -> float:
        """Measure from the arc, or from the line between where it really set off and its goal."""
        pose, source = self.follower.pose, leg.source.pose
        if pose is None:
            return 0.0
        lines = (source, leg.waypoint.pose), (self._origin or source, leg.goal)
        return min(distance_to_segment(pose.position, start.position, end.position)
                   for start, end in lines)

    def _conclude(self, leg: Leg, outcome: Outcome, now: float) -> None:
        self._withdraw()
        if not outcome.failure:
            pose = self.follower.pose
            if pose is None or math.dist(pose.position[:2], leg.goal.position[:2]) > 0.5:
                self.follower.pose = leg.goal  # Nav2 says so, and no fresher pose has come.
            else:
                self.follower.pose = dataclasses.replace(
                    pose, position=(*pose.position[:2], leg.goal.position[2]))
            self.follower.arrive(now)
            self._leave_leg()
            self._drive(now)
            return
        self._failures += 1
        if self._failures > self._settings['retries'] or not outcome.may_retry:
            self._block(f'{outcome.failure} (attempt {self._failures})')
        else:
            self._retry_at = now + self._settings['retry_delay']
            self._node.warn(f'{self.follower.robot}: {outcome.failure}; trying again')

    def _block(self, detail: str) -> None:
        self._node.complain(f'{self.follower.robot} is blocked: {detail}')
        self.follower.block(detail)
        self._leave_leg()

    def _leave_leg(self) -> None:
        self._withdraw()
        self._leg, self._failures, self._retry_at = None, 0, -math.inf

    def _withdraw(self) -> None:
        if self._goal is not None and self._goal.is_live:
            self._goal.cancel()
            self._withdrawn = self._goal
        self._goal = None

    def is_still(self) -> bool:
        """Tell whether the last goal that was cancelled has ended, or has had long enough.

        Nav2 drops a waiting goal along with the one that is cancelled, so the next must wait.
        """
        goal = self._withdrawn
        if goal is not None and goal.is_live and not goal.is_overdue:
            return False
        if goal is not None and goal.is_live:
            self._node.complain(f'{self._action_name} has not confirmed that the goal is '
                                f'cancelled; {self.follower.robot} may still be moving')
        self._withdrawn = None
        return True

    def stop(self) -> None:
        """Cancel the goal, and send no other."""
        self._stopped = True
        self._leave_leg()


def _aim(leg: Leg | None) -> object:
    return leg and (leg.source.node, leg.waypoint.node, leg.goal)
