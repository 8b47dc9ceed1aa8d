"""Serves `perform_task` for one robot: `log_pose` writes the node's pose to a file.

Run it in the robot's namespace: python3 task_server.py --ros-args -r __ns:=/robot_1
"""
import contextlib
from pathlib import Path
import tempfile
import time

import rclpy
from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.executors import ExternalShutdownException, MultiThreadedExecutor

from botohe_planner.action import PerformTask

SETTLING_SECONDS = 0.5


def perform(goal: ServerGoalHandle) -> PerformTask.Result:
    if goal.request.task != 'log_pose':
        goal.abort()
        return PerformTask.Result(note=f'this robot cannot {goal.request.task}')
    settled = time.monotonic() + SETTLING_SECONDS
    while time.monotonic() < settled:
        if goal.is_cancel_requested:
            goal.canceled()
            return PerformTask.Result()
        time.sleep(0.05)
    point = goal.request.pose.pose.position
    path = Path(tempfile.mkdtemp(prefix='task_')) / 'pose.txt'
    path.write_text(f'{goal.request.node} {point.x} {point.y}\n')
    goal.succeed()
    return PerformTask.Result(note='logged', file=str(path))


if __name__ == '__main__':
    rclpy.init()
    node = rclpy.create_node('task_server')
    # With threads and a reentrant group, a cancellation is heard while `perform` runs.
    server = ActionServer(
        node, PerformTask, 'perform_task', perform, callback_group=ReentrantCallbackGroup(),
        cancel_callback=lambda _: CancelResponse.ACCEPT)
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(node, MultiThreadedExecutor(num_threads=2))
