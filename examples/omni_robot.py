"""A robot without Nav2 that can move sideways: it hears `pose`, and is steered on `cmd_vel`."""
import math
import sys

from geometry_msgs.msg import PoseStamped, Twist
from sensor_msgs.msg import BatteryState

from botohe_planner.execution.follower import Job, Leg
from botohe_planner.execution.protocol import Pose
from botohe_planner.ros.convert.geometry import pose_from
from botohe_planner.ros.robots.robot_node import RobotNode
from botohe_planner.ros.running import run_node


class OmniRobot(RobotNode):

    def __init__(self) -> None:
        super().__init__('omni_robot')
        self.wheels = self.create_publisher(Twist, 'cmd_vel', 1)
        self.create_subscription(PoseStamped, 'pose', self.hear_pose, 1)
        self.create_subscription(BatteryState, 'battery_state', self.hear_battery, 1)

    def hear_pose(self, message: PoseStamped) -> None:
        self.pose = pose_from(message.pose)

    def hear_battery(self, message: BatteryState) -> None:
        self.battery = message.percentage

    def drive(self, leg: Leg) -> bool:
        return self.steer(leg.goal) < 0.2

    def recharge(self, job: Job) -> bool:
        self.steer(job.pose)  # Onto the middle of the charging pad, until the battery reads full.
        return False

    def steer(self, goal: Pose) -> float:
        if self.pose is None:
            self.fail('its pose is not a number')
            return math.inf
        east, north, _ = (to - at for to, at in zip(goal.position, self.pose.position))
        distance, bearing = math.hypot(east, north), math.atan2(north, east) - self.pose.yaw
        speed, command = min(0.5, distance), Twist()
        command.linear.x, command.linear.y = speed * math.cos(bearing), speed * math.sin(bearing)
        self.wheels.publish(command)
        return distance

    def stand(self) -> None:
        self.wheels.publish(Twist())


if __name__ == '__main__':
    sys.exit(run_node(OmniRobot))
