"""A bridge with the stand-in for Nav2, whose robots take orders straight from a test."""
import cmath
import dataclasses
import itertools
import json
import math
import time

from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from std_msgs.msg import String

from botohe_planner import msg, Robot
from botohe_planner.execution.protocol import FOLLOW, Order, Pose, STOP, Waypoint
from botohe_planner.ros.convert.geometry import header
from botohe_planner.ros.convert.robots import order_message
from botohe_planner.ros.topics import EVERY_LATCHED, REPORTS
from support.missions import square
from support.nav2 import FOLDER, nav2_environment, StandIn
from support.nodes import until

PLACES = {'base': (0, 0), 'a': (3, 0), 'b': (6, 0), 'c': (9, 0), 'left': (3, 3), 'far': (900, 0)}
ENDS = 'succeeded', 'aborted', 'cancelled', 'preempted', 'rejected', 'refused'
NAMED = {'named.namespace': 'hall/two', 'named.action': 'go', 'named.behavior_tree': 'slow.xml',
         'treed.behavior_tree': 'slow.xml'}


class Site:
    """The processes that the tests share."""

    def __init__(self, ros):
        self.ros, self.nav2 = ros, StandIn(ros)
        self.bridge = ros.start('nav2_bridge', nav2_environment(), retry_delay=0, **NAMED)
        ros.start('hand', nav2_environment(), script=FOLDER / 'nav2_hand.py')
        self.statuses = ros.listen(msg.DriverStatus, 'driver_status', EVERY_LATCHED)
        self.numbers = itertools.count(1)

    def configure(self, **values):
        answer = self.ros.call(SetParameters, 'nav2_bridge/set_parameters', parameters=[
            Parameter(name, value=value).to_parameter_msg() for name, value in values.items()])
        assert all(result.successful for result in answer.results)


class Rig:
    """One robot, as the planner would see it and as it really is."""

    def __init__(self, site, name, namespace, conditions):
        self._site, self.name, self.namespace = site, name, namespace
        self.set(**conditions)
        site.ros.publish_map(square().replace(robots=[Robot(name)]))
        self.reports = site.ros.listen(msg.RobotState, f'{name}/robot_state', REPORTS)
        self._order = Order(name)

    def set(self, **conditions):
        return self._site.nav2.set(self.namespace, **conditions)

    def by_hand(self, *target):
        self._site.ros.publish('by_hand', String(
            data=json.dumps([f'{self.namespace}/navigate_to_pose', *target])), REPORTS)

    def follow(self, *nodes, **changes):
        """Send a trail. A keyword that names a node holds changes to its waypoint."""
        waypoints = []
        for source, node, ahead in zip(('', *nodes), nodes, (*nodes[1:], nodes[-1])):
            yaw = cmath.phase(complex(*PLACES[ahead]) - complex(*PLACES[node]))
            plain = Waypoint(node, Pose((*PLACES[node], 0), yaw), source=source,
                             length=math.dist(PLACES[source or node], PLACES[node]))
            waypoints.append(dataclasses.replace(plain, **changes.pop(node, {})))
        self.tell(FOLLOW, nodes=nodes, waypoints=waypoints, mission_id='m', has_positions=True,
                  **changes)

    def tell(self, command, **changes):
        self._order = dataclasses.replace(
            self._order, command=command, dispatch=next(self._site.numbers), **changes)
        self._site.ros.publish(
            f'{self.name}/trail_plan', order_message(self._order, header(time.time(), 'map')))

    def report(self, state=None, fits=lambda report: True):
        """Wait for a report on the latest order."""
        def find():
            return next((report for report in self.reports[-1:] if fits(report)
                         and state in (None, report.state)
                         and self._order.dispatch in (report.dispatch, report.refused)), None)
        return until(find, f'a report that is {state or "fitting"}')

    @property
    def health(self):
        return next((robot for status in self._site.statuses[-1:] for robot in status.robots
                     if robot.robot == self.name and robot.claim == 'driving'), None)

    def says(self, field, words):
        """Wait until a field of its health has some words, or is empty if they are."""
        def fits(text):
            return words in text if words else not text
        until(lambda: self.health and fits(getattr(self.health, field)), f'{field} {words!r}')

    def events(self, *kinds):
        return self._site.nav2.events(self.namespace, *kinds)

    def awaits(self, kind, count=1):
        return until(lambda: self.events(kind)[count - 1:], kind)[0]

    @property
    def goals(self):
        names = {place: name for name, place in PLACES.items()}
        return [names.get(tuple(goal['to']), 'by hand') for goal in self.events('goal')]

    @property
    def ends(self):
        return [event['event'] for event in self.events(*ENDS)]

    @property
    def states(self):
        return {report.state for report in self.reports}

    def drives_far(self):
        self.follow('base', 'far')
        self.report('moving', lambda report: report.pose.position.x > 0.3)

    def close(self):
        self.tell(STOP, mission_id='', nodes=(), waypoints=())
        self._site.nav2.remove(self.namespace)
