"""A roof that has fallen, over DDS."""
from botohe_planner.ros.planner import Planner
from botohe_planner.ros.robots.fleet_simulator import FleetSimulator
from support.hazards import EAST, seed_where, two_roofs


def test_the_second_robot_stops_before_the_roof_that_took_the_first(ros, botohe):
    mission = two_roofs()
    ros.embed(Planner, iterations=2, replan_time_limit=0.05, departure_interval=120.0)
    ros.embed(FleetSimulator, time_scale=100, seed=seed_where(mission, 'east roof'))
    ros.publish_map(mission)
    ros.snapshot(lambda it: it.robots and all(robot.in_contact for robot in it.robots))
    ros.fly(robot_1=EAST, robot_2=EAST)

    seen = ros.snapshot(lambda it: it.closed_arcs and it.robots[1].node == 'a')
    assert [loss.robot for loss in seen.losses] == ['robot_1']
    assert [(it.chance, it.is_closed) for it in seen.shared_hazards] == [(1, True), (0.3, False)]
    assert 'east roof: strikes with 100.0% (map 10.0%), closed' in botohe('status')[1]
    assert botohe('recall')[0] == 0
    end = ros.snapshot(lambda it: it.phase == 'finished')
    assert (len(end.losses), end.closed_arcs) == (1, ())
