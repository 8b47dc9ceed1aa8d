"""A real action server in place of one robot's Nav2. It prints each event as a line of JSON.

The parameter `words` has a word for each goal in turn, and goals beyond those succeed.
"""
import json
import math
import time

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav2_msgs.action import NavigateToPose
import rclpy
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.executors import MultiThreadedExecutor

from botohe_planner.ros.topics import LATCHED


class StandIn:

    def __init__(self, node):
        self._script = node.declare_parameter('words', 'succeed').value.split()
        self._poses = node.create_publisher(
            PoseWithCovarianceStamped, 'robot_1/amcl_pose', LATCHED)
        if node.declare_parameter('localised', True).value:
            self._move(node.declare_parameter('x', 0.0).value, 0.0)
        self._server = ActionServer(
            node, NavigateToPose, 'robot_1/navigate_to_pose', self._execute,
            goal_callback=self._answer, cancel_callback=lambda _: CancelResponse.ACCEPT,
            callback_group=ReentrantCallbackGroup())

    def _move(self, x, y):
        self._at, message = (x, y), PoseWithCovarianceStamped()
        message.pose.pose.position.x, message.pose.pose.position.y = x, y
        self._poses.publish(message)
        return NavigateToPose.Feedback(current_pose=PoseStamped(pose=message.pose.pose))

    def _answer(self, goal):
        pose = goal.pose.pose
        yaw = round(math.degrees(2 * math.atan2(pose.orientation.z, pose.orientation.w)))
        print(json.dumps(['goal', pose.position.x, pose.position.y, yaw]), flush=True)
        self._word = self._script.pop(0) if self._script else 'succeed'
        return GoalResponse.REJECT if self._word == 'reject' else GoalResponse.ACCEPT

    def _execute(self, handle):
        word, goal, (x, y) = self._word, handle.request.pose.pose.position, self._at
        if word == 'succeed':
            handle.publish_feedback(self._move(goal.x, goal.y))
            handle.succeed()
        elif word == 'abort':
            handle.abort()
        else:
            aside = 5.0 if word == 'stray' else 0.0
            while not handle.is_cancel_requested:
                if word != 'silent':
                    handle.publish_feedback(self._move((x + goal.x) / 2, (y + goal.y) / 2 + aside))
                time.sleep(0.05)
            print(json.dumps(['cancelled']), flush=True)
            handle.canceled()
        return NavigateToPose.Result()


if __name__ == '__main__':
    rclpy.init()
    stand_in = StandIn(node := rclpy.create_node('nav2'))
    rclpy.spin(node, MultiThreadedExecutor(4))
