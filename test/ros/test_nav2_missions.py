"""A planner and a bridge together, and the bridge's process from its start to its end."""
import dataclasses
import os
import subprocess
import sys

import pytest

from botohe_planner import srv
from botohe_planner.ros.planner import Planner
from support.flights import RING
from support.missions import square
from support.nav2 import nav2_environment, StandIn
from support.nodes import until

CORNERS = [[10, 0], [10, 10], [0, 10], [0, 0]]


def robot_that(ros, fits):
    return ros.mission(lambda state: state.robots and fits(state.robots[0])).robots[0]


def test_a_mission_outlasts_a_fault_a_blocked_way_and_a_change_of_floor(ros):
    nav2, mission = StandIn(ros), square(1)
    ros.start('nav2_bridge', nav2_environment(), retries=1, pass_radius=0)
    ros.publish_map(mission.replace(nodes=[
        dataclasses.replace(node, position=(*node.position[:2], 4 * (node.id == 'c')))
        for node in mission.nodes]))
    ros.embed(Planner, iterations=2, require_robots=True)
    nav2.set('robot_1', speed=20, script=['reject', 'reject', 'drive', 208, 208])
    ros.fly(robot_1=RING)
    ros.snapshot(lambda it: it.robots[0].reason == 'fault')
    assert not ros.mission(bool).closed_arcs
    ros.call(srv.CommandRobots, 'resume')
    assert 'no path' in robot_that(ros, lambda robot: robot.state == 'blocked').detail
    closed = ros.mission(lambda state: state.closed_arcs).closed_arcs
    assert {(arc.source, arc.target) for arc in closed} == {('a', 'b'), ('b', 'a')}
    ros.call(srv.UpdateMap, 'update_map', source='a', target='b', reopen=True)
    ros.call(srv.CommandRobots, 'resume')
    for node in 'bc':
        ros.snapshot(lambda it, at=node: (it.robots[0].node, it.robots[0].reason) == (at, 'floor'))
        ros.call(srv.CommandRobots, 'resume')
    robot_that(ros, lambda robot: robot.state == 'finished')
    goals = [list(map(round, goal['to'])) for goal in nav2.events('robot_1', 'goal')]
    assert goals == [CORNERS[0], *[CORNERS[1]] * 3, *CORNERS[2:]]


def test_a_bridge_cancels_its_goal_when_it_exits_and_that_of_one_that_was_killed(ros):
    nav2, bridge = StandIn(ros), ros.start('nav2_bridge', nav2_environment())
    ros.publish_map(square(1))
    ros.embed(Planner, iterations=2, require_robots=True)
    nav2.set('robot_1', stalls_after=5)
    ros.fly(robot_1=RING)
    robot_that(ros, lambda robot: robot.pose.position.x > 4.9)
    bridge.kill()
    bridge = ros.start('nav2_bridge', nav2_environment())
    until(lambda: nav2.events('robot_1', 'cancelled'), 'the end of the goal that was left')

    def is_sent_on():
        ros.call(srv.CommandRobots, 'resume')
        return len(nav2.events('robot_1', 'goal')) > 1

    until(is_sent_on)
    assert bridge.interrupt() == 0
    assert [event['event'] for event in nav2.events('robot_1', 'goal', 'cancelled')] == [
        'goal', 'cancelled'] * 2
    assert 'by hand' not in bridge.output


def run_bridge(before='', *arguments):
    code = (f'import sys; {before}'
            'from botohe_planner.ros.robots.nav2_bridge import main; sys.exit(main())')
    result = subprocess.run([sys.executable, '-c', code, '--ros-args', *arguments], text=True,
                            capture_output=True, env=os.environ | nav2_environment(), timeout=60)
    assert 'Traceback' not in result.stderr
    return result.returncode, result.stderr


def test_without_nav2_msgs_the_bridge_says_what_to_install():
    status, said = run_bridge('sys.modules["nav2_msgs"] = None; ')
    assert (status, 'nav2-msgs' in said) == (1, True)


@pytest.mark.parametrize(('given', 'words'), [
    ('r.namespace:=two-words', "r.namespace is 'two-words'; give a ROS name"),
    ('r.behaviour_tree:=x', 'did you mean r.behavior_tree?')])
def test_a_bad_name_for_a_robots_stack_is_refused_at_the_start(given, words):
    status, said = run_bridge('', '-p', given)
    assert (status, words in said) == (2, True)
