"""A robot without Nav2 that can move sideways: it hears `pose`, and is steered on `cmd_vel`."""
import math
import sys

from geometry_msgs.msg import PoseStamped, Twist

from botohe_planner.execution.follower import Leg
from botohe_planner.ros.convert.geometry import pose_from
from botohe_planner.ros.robots.robot_node import RobotNode
from botohe_planner.ros.running import run_node


class OmniRobot(RobotNode):

    def __init__(self) -> None:
        super().__init__('omni_robot')
        self.wheels = self.create_publisher(Twist, 'cmd_vel', 1)
        self.create_subscription(PoseStamped, 'pose', self.hear_pose, 1)

    def hear_pose(self, message: PoseStamped) -> None:
        self.pose = pose_from(message.pose)

    def drive(self, leg: Leg) -> bool:
        if self.pose is None:
            self.fail('its pose is not a number')
            return False
        east, north, _ = (to - at for to, at in zip(leg.goal.position, self.pose.position))
        distance, bearing = math.hypot(east, north), math.atan2(north, east) - self.pose.yaw
        speed, command = min(0.5, distance), Twist()
        command.linear.x, command.linear.y = speed * math.cos(bearing), speed * math.sin(bearing)
        self.wheels.publish(command)
        return distance < 0.2

    def stand(self) -> None:
        self.wheels.publish(Twist())


if __name__ == '__main__':
    sys.exit(run_node(OmniRobot))
