"""A robot, robot_1, that knows only the topics and the follower of the first release."""
import rclpy
from std_msgs.msg import Header

from botohe_planner.execution.protocol import Pose
from botohe_planner.execution.simulation import SimulatedRobot
from botohe_planner.msg import RobotState, TrailPlan
from botohe_planner.ros.convert.robots import order_from, report_message
from botohe_planner.ros.topics import LATCHED
from support.released_follower import Follower

if __name__ == '__main__':
    rclpy.init()
    node = rclpy.create_node('released_robot')
    robot = SimulatedRobot('robot_1', seed=0, speed=node.declare_parameter('speed', 1.0).value)
    robot.follower = Follower('robot_1', start_tolerance=3.0)
    robot.follower.put_at('base', Pose())
    reports = node.create_publisher(RobotState, 'robot_1/robot_state', 10)

    def now():
        return node.get_clock().now().nanoseconds * 1e-9

    node.create_subscription(TrailPlan, 'robot_1/trail_plan',
                             lambda order: robot.take(order_from(order), now()), LATCHED)
    node.create_subscription(Header, 'planner_heartbeat', lambda _: robot.hear_planner(now()), 1)
    node.create_timer(0.1, lambda: reports.publish(report_message(robot.report(now()), 'map')))
    rclpy.spin(node)
