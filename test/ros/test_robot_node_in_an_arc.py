"""A RobotNode turns back, or stands, between two nodes."""
import dataclasses
import math
import time

from botohe_planner import msg
from botohe_planner.execution.protocol import Limits, Order, Pose, WayHome, Waypoint
from botohe_planner.ros.convert.geometry import header
from botohe_planner.ros.convert.robots import order_message
from botohe_planner.ros.robots.robot_node import RobotNode
from botohe_planner.ros.topics import REPORTS
from support.nodes import until

# The arc takes far longer than its order says.
OUT = Order('robot_1', mission_id='m', dispatch=1, nodes=('base', 'far'), has_positions=True,
            waypoints=[Waypoint('base'), Waypoint(
                'far', Pose((900, 0, 0)), source='base', length=900, seconds=6)])


class Cart(RobotNode):
    """It drives along x at 1 m/s."""

    def __init__(self, **options):
        super().__init__('cart', **options)
        self.pose, self.is_standing = Pose(), True

    def drive(self, leg):
        x, goal = self.pose.position[0], leg.goal.position[0]
        self.pose = Pose((x + math.copysign(min(abs(goal - x), 0.1), goal - x), 0, 0))
        self.is_standing = False
        return self.pose.position[0] == goal

    def stand(self):
        self.is_standing = True


def report_that(ros, fits):
    return ros.latest(msg.RobotState, 'robot_1/robot_state', fits, REPORTS)


def tell(ros, **changes):
    report_that(ros, lambda report: report.has_pose)
    ros.publish('robot_1/trail_plan',
                order_message(dataclasses.replace(OUT, **changes), header(time.time(), 'map')))


def test_it_turns_back_inside_an_arc_by_itself(ros):
    cart = ros.embed(Cart)
    tell(ros, home='base', limits=Limits(deadline=16),
         ways_home={'far': WayHome(Waypoint('base', source='far'), seconds=6)})
    report = report_that(ros, lambda report: report.state == 'finished')
    turn = next(fact for fact in report.facts if fact.kind == 'turned_home')
    assert (turn.place.heading, turn.pose.position.x > 0) == ('far', True)
    assert (report.place.node, cart.pose.position[0], cart.is_standing) == ('base', 0, True)


def test_it_stands_inside_an_arc_while_its_order_is_released_only_to_its_last_node(ros):
    cart = ros.embed(Cart)
    tell(ros)
    until(lambda: cart.pose.position[0] > 0.3, 'the start')
    tell(ros, dispatch=2, on_arc=True, released=1)
    report = report_that(ros, lambda report: report.reason == 'unreleased')
    assert (report.state, report.place.heading, cart.is_standing) == ('holding', 'far', True)
    tell(ros, dispatch=3, on_arc=True, released=2)
    until(lambda: cart.pose.position[0] > report.pose.position.x + 0.3, 'it to drive on')
