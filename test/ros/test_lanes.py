"""Four simulated robots in one dead end, over DDS."""
from itertools import pairwise

from botohe_planner import msg
from botohe_planner.ros.convert.geometry import seconds_of
from botohe_planner.ros.planner import Planner
from botohe_planner.ros.robots.fleet_simulator import FleetSimulator
from botohe_planner.ros.topics import REPORTS
from support.lanes import dead_end, TO_THE_END


def test_four_robots_take_turns(ros):
    mission = dead_end(4)
    reports = [ros.listen(msg.RobotState, f'{name}/robot_state', REPORTS)
               for name in mission.robot]
    ros.embed(Planner, iterations=2, require_robots=True)
    ros.embed(FleetSimulator, time_scale=50)
    ros.publish_map(mission)
    ros.fly(**dict.fromkeys(mission.robot, TO_THE_END))
    ros.snapshot(lambda it: any(robot.waits_for for robot in it.robots))
    ros.snapshot(lambda it: it.phase == 'finished')
    inside = sorted([seconds_of(it.header) for it in heard if it.pose.position.x > 10]
                    for heard in reports)
    assert all(one[-1] < following[0] for one, following in pairwise(inside))
