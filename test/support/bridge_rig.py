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

from botohe_planner import msg
from botohe_planner.execution.protocol import FOLLOW, Order, Pose, STOP, Waypoint
from botohe_planner.ros.convert.geometry import header
from botohe_planner.ros.convert.robots import order_message
from botohe_planner.ros.convert.team import team_message
from botohe_planner.ros.topics import REPORTS, TEAM
from support.nav2 import FOLDER, nav2_environment, StandIn
from support.nodes import until

PLACES = {'base': (0, 0), 'a': (3, 0), 'b': (6, 0), 'c': (9, 0), 'left': (3, 3), 'far': (900, 0),
          'field': (24, 0)}
ENDS = 'succeeded', 'aborted', 'cancelled', 'preempted', 'rejected', 'refused'
NAMED = {'named.namespace': 'hall/two', 'named.action': 'go', 'named.behavior_tree': 'slow.xml',
         'treed.behavior_tree': 'slow.xml'}


def publish_team(ros, mission):
    """Tell the drivers of a mission's robots, as its planner would."""
    ros.publish(TEAM, team_message(mission, mission, header(time.time(), mission.frame_id)))


class Site:
    """The processes that the tests share."""

    def __init__(self, ros, environment=None, **parameters):
        self.ros, self.nav2 = ros, StandIn(ros, environment)
        self.bridge = ros.start(
            'nav2_bridge', environment or nav2_environment(), retry_delay=0, **NAMED, **parameters)
        ros.start('hand', nav2_environment(), script=FOLDER / 'nav2_hand.py')
        self.numbers = itertools.count(1)

    def configure(self, **values):
        answer = self.ros.call(SetParameters, 'nav2_bridge/set_parameters', parameters=[
            Parameter(name, value=value).to_parameter_msg() for name, value in values.items()])
        assert all(result.successful for result in answer.results)


class Commander:
    """Gives one robot its orders and hears its reports, as a planner would."""

    def __init__(self, ros, name, numbers=None):
        self._ros, self.name, self._numbers = ros, name, numbers or itertools.count(1)
        self.reports = ros.listen(msg.RobotState, f'{name}/robot_state', REPORTS)
        self._order = Order(name, planner_id='test')

    def follow(self, *nodes, **changes):
        """Send a trail. A keyword that names a node holds changes to its waypoint."""
        waypoints = []
        for source, node, ahead in zip(('', *nodes), nodes, (*nodes[1:], nodes[-1])):
            yaw = cmath.phase(complex(*PLACES[ahead]) - complex(*PLACES[node]))
            plain = Waypoint(node, Pose((*PLACES[node], 0), yaw), source=source,
                             length=math.dist(PLACES[source or node], PLACES[node]))
            waypoints.append(dataclasses.replace(plain, **changes.pop(node, {})))
        usual = {'mission_id': 'm', 'has_positions': True, 'released': None}
        self.tell(FOLLOW, nodes=nodes, waypoints=waypoints, **usual | changes)

    def tell(self, command, **changes):
        """Send an order that knows all that the robot has reported."""
        last = until(lambda: self.reports[-1:], 'a report')[0]
        known = {'start_id': last.start_id,
                 'facts_known': max((fact.number for fact in last.facts), default=0)}
        self._order = dataclasses.replace(
            self._order, command=command, dispatch=next(self._numbers), **known | changes)
        self._ros.publish(
            f'{self.name}/trail_plan', order_message(self._order, header(time.time(), 'map')))

    def report(self, state=None, fits=lambda report: True):
        """Wait for a report on the latest order."""
        def find():
            return next((report for report in self.reports[-1:] if fits(report)
                         and state in (None, report.state)
                         and report.dispatch == self._order.dispatch), None)
        return until(find, f'a report that is {state or "fitting"}')

    def stands_for(self, reason, words=''):
        """Wait for a report with a reason's code, and some words in its detail."""
        return self.report(fits=lambda report: report.reason == reason and words in report.detail)

    def says(self, field, words):
        """Wait until a field of its report has some words, or is empty if they are."""
        def fits(text):
            return words in text if words else not text
        return self.report(fits=lambda report: fits(getattr(report, field)))

    def facts(self, kind):
        """Return its facts of a kind. It forgets none, since it gets no receipts."""
        return [fact for fact in self.reports[-1].facts if fact.kind == kind]


class Rig(Commander):
    """One robot, as the planner would see it and as it really is."""

    def __init__(self, site, name, namespace, conditions):
        self._site, self.namespace = site, namespace
        self.set(**conditions)
        super().__init__(site.ros, name, site.numbers)

    def set(self, **conditions):
        return self._site.nav2.set(self.namespace, **conditions)

    def by_hand(self, *target):
        self._site.ros.publish('by_hand', String(
            data=json.dumps([f'{self.namespace}/navigate_to_pose', *target])), REPORTS)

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

    def drives_far(self):
        self.follow('base', 'far')
        self.report('moving', lambda report: report.pose.position.x > 0.3)

    def close(self):
        self.tell(STOP, mission_id='', nodes=(), waypoints=())
        self._site.nav2.remove(self.namespace)
