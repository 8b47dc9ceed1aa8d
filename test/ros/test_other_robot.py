"""The example for a robot of another kind, on wheels that this test turns."""
import dataclasses
import math
from pathlib import Path
import subprocess
import sys
import time

from geometry_msgs.msg import PoseStamped, Twist
import pytest
from sensor_msgs.msg import BatteryState

from botohe_planner import msg, srv
from botohe_planner.execution.protocol import Action, ActionKind, FOLLOW, HOLD, Pose
from botohe_planner.ros.convert.geometry import header, stamped_pose
from botohe_planner.ros.planner import Planner
from botohe_planner.ros.robots.robot_node import RobotNode
from botohe_planner.ros.topics import EVERY_LATCHED, REPORTS
from support.bridge_rig import Commander
from support.missions import square
from support.nodes import until

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / 'examples' / 'omni_robot.py'
YAW = 1.0


class Wheels:
    """Moves a fixed time's worth for each command, so that a busy machine changes nothing."""

    def __init__(self, ros):
        self.x = self.y = 0.0
        self.is_turning = False
        self.way = []
        poses = ros.node.create_publisher(PoseStamped, 'pose', 1)
        ros.node.create_subscription(Twist, 'cmd_vel', self._turn, 10)
        ros.node.create_timer(0.02, lambda: poses.publish(
            stamped_pose(Pose((self.x, self.y, 0), YAW), header(time.time(), 'map'))))

    def _turn(self, command):
        ahead, left = command.linear.x / 2, command.linear.y / 2
        self.x += ahead * math.cos(YAW) - left * math.sin(YAW)
        self.y += ahead * math.sin(YAW) + left * math.cos(YAW)
        self.is_turning = bool(ahead or left)
        self.way.append((self.x, self.y))


def test_the_example_flies_a_mission_and_obeys_a_pause(ros):
    wheels, robot = Wheels(ros), ros.start('example', script=EXAMPLE)
    mission = square(1)
    ros.publish_map(mission.replace(nodes=[
        dataclasses.replace(node, position=tuple(part / 4 for part in node.position))
        for node in mission.nodes]))
    ros.embed(Planner, iterations=2, require_robots=True)
    ros.fly(robot_1=['base', 'a', 'base'])
    until(lambda: wheels.is_turning, 'the start')
    ros.call(srv.CommandRobots, 'pause')
    ros.mission(lambda state: state.robots and state.robots[0].state == 'holding')
    until(lambda: not wheels.is_turning, 'the stop')
    ros.call(srv.CommandRobots, 'resume')
    ros.mission(lambda state: state.robots and state.robots[0].state == 'finished')
    assert min(math.dist(place, (2.5, 0)) for place in wheels.way) < 0.2
    assert math.dist(wheels.way[-1], (0, 0)) < 0.2
    assert robot.interrupt() == 0


def test_the_example_centres_on_its_charger_and_leaves_when_it_is_full(ros):
    wheels, robot = Wheels(ros), Commander(ros, 'robot_1')
    wheels.x = 0.15
    ros.start('example', script=EXAMPLE)
    robot.says('not_ready', '')
    robot.follow('base', 'a', base={'actions': (Action('charge', ActionKind.RECHARGE, 600),)})
    until(lambda: wheels.x < 0.01, 'the middle of the pad')
    assert not robot.stands_for('recharging').place.heading
    ros.publish('battery_state', BatteryState(percentage=1.0))
    robot.report('moving')


class Hopper(RobotNode):

    def __init__(self, **options):
        super().__init__('hopper', **options)
        self.pose, self.last_call, self.load = Pose(), '', lambda: False

    def drive(self, leg):
        return True

    def stand(self):
        self.last_call = 'stand'

    def reload(self, job):
        self.last_call = 'reload'
        return self.load()


def test_a_robots_own_reload_stops_for_a_pause_and_counts_only_when_it_says_so(ros):
    node, robot = ros.embed(Hopper), Commander(ros, 'robot_1')
    robot.follow('base', 'a', base={'actions': (Action('load', ActionKind.RELOAD),)})
    until(lambda: node.last_call == 'reload', 'the reload')
    robot.tell(HOLD)
    until(lambda: node.last_call == 'stand', 'the stop')
    node.load = lambda: node.fail('the chute is jammed')
    robot.tell(FOLLOW)
    robot.stands_for('fault', 'jammed')
    assert robot.facts('ended') == []
    node.load = lambda: True
    robot.tell(FOLLOW)
    robot.report('finished')
    assert [fact.outcome for fact in robot.facts('ended')] == ['done']


def test_the_manual_shows_the_example_as_it_is():
    manual = (ROOT / 'docs' / 'other-robots.md').read_text()
    assert f'```python\n{EXAMPLE.read_text()}```' in manual


@pytest.mark.parametrize(('only', 'words'), [('a,b', 'name one robot'), ('r-2', "robot's name")])
def test_a_node_for_one_robot_refuses_two_and_a_name_that_no_robot_can_have(only, words):
    result = subprocess.run([sys.executable, EXAMPLE, '--ros-args', '-p', f'only:={only}'],
                            capture_output=True, text=True)
    assert (result.returncode, words in result.stderr) == (2, True)


def test_of_two_nodes_for_one_robot_one_drives_it_even_without_a_planner(ros):
    statuses = ros.listen(msg.DriverStatus, 'driver_status', EVERY_LATCHED)
    for name in 'one', 'other':
        ros.start(name, script=EXAMPLE)

    def settled():
        latest = {status.driver_id: status for status in list(statuses)}.values()
        claims = sorted((list(status.driving), list(status.yielded)) for status in latest)
        return claims == [([], ['robot_1']), (['robot_1'], [])] and latest

    winner = next(status.driver for status in until(settled, 'a winner') if status.driving)
    report = ros.latest(
        msg.RobotState, 'robot_1/robot_state', lambda it: it.driver == winner, REPORTS)
    assert report.not_ready == 'it has no pose'
