"""After a map with another team, its drivers give the old robots up, and so does the status."""
import math

import pytest

from botohe_planner import msg, Robot, srv
from botohe_planner.ros.planner import Planner
from botohe_planner.ros.robots.fleet_simulator import FleetSimulator
from botohe_planner.ros.topics import EVERY_LATCHED
from support.missions import square
from support.nav2 import nav2_environment, StandIn
from support.nodes import until

TRAIL = ['base', 'a', 'base']
NEW = square([Robot('scout')])


def check_that_only_the_scout_is_left(ros):
    ros.latest(msg.DriverStatus, 'driver_status', lambda it: list(it.driving) == ['scout'],
               EVERY_LATCHED)
    ros.snapshot(lambda it: [robot.robot for robot in it.robots] == ['scout'])
    answer = ros.call(srv.CommandRobots, 'pause')
    assert (answer.success, 'robot_' in answer.message) == (True, False)
    ros.snapshot(lambda it: [(robot.robot, robot.directive) for robot in it.robots] == [
        ('scout', 'pause')])


@pytest.mark.parametrize('survival', [1.0, 1e-9], ids=['home', 'wrecked'])
def test_the_simulator_gives_up_an_old_team(ros, survival):
    ros.publish_map(square(2, survival))
    ros.embed(Planner, iterations=2, require_robots=True, contact_timeout=2.0,
              departure_interval=0.0)
    ros.embed(FleetSimulator, speed=20.0)
    ros.fly(robot_1=TRAIL, robot_2=TRAIL)
    ros.snapshot(lambda it: it.phase == 'finished')
    ros.publish_map(NEW)
    check_that_only_the_scout_is_left(ros)


def test_the_bridge_drives_an_old_team_to_the_end_of_its_mission_and_then_gives_it_up(ros):
    nav2 = StandIn(ros)
    ros.start('nav2_bridge', nav2_environment())
    ros.publish_map(square(1))
    ros.embed(Planner, iterations=2, require_robots=True, contact_timeout=2.0)
    nav2.set('robot_1', speed=8, stalls_after=5)
    nav2.set('scout')
    ros.fly(robot_1=TRAIL)
    until(lambda: nav2.events('robot_1', 'stands'), 'the robot to be under way')
    ros.publish_map(NEW)
    nav2.set('robot_1', stalls_after=math.inf)
    until(lambda: nav2.events('robot_1', 'succeeded'), 'the robot to be home')
    check_that_only_the_scout_is_left(ros)
