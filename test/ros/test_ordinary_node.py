"""A RobotNode is an ordinary rclpy node, whichever way it is spun."""
import functools
from pathlib import Path
import sys

import pytest
from rclpy.node import Node
from rclpy.subscription import Subscription
from std_msgs.msg import String

from botohe_planner import srv
from botohe_planner.ros.planner import Planner
from botohe_planner.ros.robots.robot_node import RobotNode
from botohe_planner.ros.running import BaseNode
from botohe_planner.ros.topics import EVERY_LATCHED
from support.missions import square
from support.nodes import PATIENCE, Process, until

SCRIPT = Path(__file__).with_name('ordinary_robot.py')
TOPICS = ['plain', 'async', 'timer', 'task']
if hasattr(Subscription, 'CallbackType'):  # Humble gives a callback only the message.
    TOPICS.append('with_info')


def wait_for(ros, text):
    said = ros.listen(String, 'said', EVERY_LATCHED)
    until(lambda: String(data=text) in said, text)


@pytest.fixture
def failing_robot(ros, tmp_path):
    """A robot under run_node. It is not the bench's, which allows no traceback in a log."""
    robot = Process([sys.executable, SCRIPT, '--ros-args', '-r', f'__ns:={ros.namespace}'],
                    tmp_path / 'robot.log', {'SPUN_BY': 'run_node'})
    yield robot
    robot.kill()
    print(robot.output)


@pytest.mark.parametrize('spun_by', ['run_node', 'spin', 'threads'])
def test_every_kind_of_callback_runs_and_the_robot_flies_a_mission(ros, spun_by):
    ros.start('robot', {'SPUN_BY': spun_by}, script=SCRIPT)
    for topic in TOPICS:
        ros.publish(topic, String(data=topic))
        wait_for(ros, topic)
    ros.publish_map(square(1))
    ros.embed(Planner, iterations=2, require_robots=True)
    ros.fly(robot_1=['base', 'a', 'base'])
    wait_for(ros, 'at a')
    assert ros.mission(lambda state: state.phase == 'finished').robots[0].node == 'base'


@pytest.mark.parametrize('where', [*TOPICS, 'service'])
def test_under_run_node_an_error_in_a_callback_is_logged_and_the_node_lives_on(
        ros, failing_robot, where):
    if where == 'service':
        client = ros.node.create_client(srv.CommandRobots, 'serve')
        until(client.service_is_ready, 'the service')
        client.call_async(srv.CommandRobots.Request(robots=['raise']))
    else:
        ros.publish(where, String(data='raise'))
    until(lambda: 'ValueError: as asked' in failing_robot.output, 'the error in the log')
    if where == 'service':
        ros.call(srv.CommandRobots, 'serve', robots=['after'])
    else:
        ros.publish(where, String(data='after'))
    wait_for(ros, "after ValueError('as asked')")
    assert failing_robot.interrupt() == 0


def test_a_node_that_rclpy_has_left_deaf_ends_with_the_error(ros, failing_robot):
    ros.publish('unreadable', String())
    assert failing_robot.popen.wait(PATIENCE) == 1
    assert 'take_message' in failing_robot.output


def test_no_name_of_rclpy_is_taken_but_to_close_the_node(ros):
    plain = {*dir(Node), *vars(ros.node)}
    ours = {*vars(BaseNode), *vars(RobotNode)}
    assert {name for name in ours & plain if not name.startswith('__')} == {'destroy_node'}


def test_a_latched_publisher_reaches_a_later_subscriber_and_adds_nothing_to_wait_for(ros):
    node = ros.embed(functools.partial(BaseNode, 'latching'))
    before = list(node.waitables)
    node.latch(String, 'news').publish(String(data='early'))
    assert ros.latest(String, 'news').data == 'early'
    assert list(node.waitables) == before
