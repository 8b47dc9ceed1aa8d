"""A robot that uses rclpy as any node may. Each callback says on `said` what it has heard."""
import os
import sys

import rclpy
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.executors import MultiThreadedExecutor
from rclpy.subscription import Subscription
from rclpy.task import Future
from std_msgs.msg import String

from botohe_planner.execution.protocol import Pose
from botohe_planner.ros.robots.robot_node import RobotNode
from botohe_planner.ros.running import run_node
from botohe_planner.ros.topics import EVERY_LATCHED, LATCHED
from botohe_planner.srv import CommandRobots


class OrdinaryRobot(RobotNode):

    def __init__(self):
        super().__init__('ordinary_robot')
        self.pose = Pose((0, 0, 0))
        self._calls = self._wake = self._destroyed = 'the names of a subclass are its own'
        self._fleet = self._driver = self._tick = self._battery = self._dose = self._calls
        self.said = self.create_publisher(msg_type=String, topic='said', qos_profile=EVERY_LATCHED)
        self.create_subscription(
            msg_type=String, topic='plain', callback=self.hear, qos_profile=LATCHED)
        self.create_subscription(String, 'async', self.hear_later, LATCHED,
                                 callback_group=ReentrantCallbackGroup())
        if hasattr(Subscription, 'CallbackType'):  # Humble gives a callback only the message.
            self.create_subscription(String, 'with_info', self.hear_with_info, LATCHED)
        self.create_subscription(String, 'timer', self.hear_on_a_timer, LATCHED)
        self.create_subscription(String, 'task', self.hear_in_a_task, LATCHED)
        # With this, rclpy itself fails to take a message, before any callback runs.
        self.create_subscription(String, 'unreadable', self.hear, LATCHED).msg_type = object
        self.create_service(CommandRobots, 'serve', self.serve)

    def hear(self, message):
        if message.data == 'raise':
            raise ValueError('as asked')
        self.said.publish(String(data=f'{message.data} {self.last_error}'.strip()))

    async def hear_later(self, message):
        later = Future(executor=self.executor)
        self.call_soon(lambda: later.set_result(message))
        self.hear(await later)

    def hear_with_info(self, message, info):
        assert info['source_timestamp'] > 0
        self.hear(message)

    def hear_on_a_timer(self, message):
        def once():
            timer.cancel()
            self.hear(message)

        timer = self.create_timer(0.01, once)

    def hear_in_a_task(self, message):
        self.executor.create_task(self.hear, message)

    def serve(self, request, response):
        self.hear(String(data=request.robots[0]))
        return response

    def drive(self, leg):
        self.pose = leg.goal
        self.said.publish(String(data=f'at {leg.waypoint.node}'))
        return True

    def stand(self):
        pass


if __name__ == '__main__':
    if os.environ['SPUN_BY'] == 'run_node':
        sys.exit(run_node(OrdinaryRobot))
    rclpy.init()
    executor = MultiThreadedExecutor(2) if os.environ['SPUN_BY'] == 'threads' else None
    rclpy.spin(OrdinaryRobot(), executor)
