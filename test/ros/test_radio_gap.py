"""A mission with time, dose and a radio gap, over DDS."""
import dataclasses

import pytest
from std_msgs.msg import String

from botohe_planner import Front, msg, Plan, save_front, srv
from botohe_planner.control.status.snapshot import parse_snapshot
from botohe_planner.ros.planner import Planner
from botohe_planner.ros.robots.fleet_simulator import FleetSimulator
from support.survey import survey, TRAILS


def test_a_timed_mission_is_flown_through_a_radio_gap_to_its_end(ros, botohe, tmp_path):
    mission = survey(nodes={'valve': {'risk_per_second': 0, 'half_life': 270}})
    mission = mission.replace(
        arcs=[dataclasses.replace(arc, survival=1.0) for arc in mission.arcs])
    plan = Plan.from_trails(mission, TRAILS)
    save_front(Front(mission, (plan,)), tmp_path / 'front.json')
    ros.embed(Planner, iterations=2, contact_timeout=1.0, replan_time_limit=0.05)
    ros.embed(FleetSimulator, time_scale=60, radio_range=5)
    heard = ros.listen(String, 'mission_snapshot')
    ros.publish_map(mission)
    ros.snapshot(lambda it: it.robots and all(robot.in_contact for robot in it.robots))
    refused = ros.call(srv.SubmitPlan, 'submit_plan', trails=[
        msg.TrailPlan(robot='cart', nodes=TRAILS['cart'], waypoints=[msg.Waypoint()])])
    assert "'cart' has 1 waypoint for 7 nodes" in refused.message

    status, said = botohe('select', plan.id, '--from', tmp_path / 'front.json')
    assert (status, f'dispatched {plan.id}' in said) == (0, True)
    assert "cart: time 7 min 30 s of 12 min 30 s, dose 1.5 of 6, for 'valve'" in said
    assert botohe('add-robot', 'spare', '--like', 'cart', '--start', 'mast')[0] == 0
    ros.snapshot(lambda it: it.robots[-1].in_contact)
    assert botohe('recall', 'spare')[0] == 0

    end = ros.snapshot(lambda it: it.phase == 'finished')
    assert (end.targets_open, end.targets_delivered) == (('gauge',), ('valve',))
    assert end.reward_collected == pytest.approx(plan.expected_reward, rel=0.2)
    snapshots = [parse_snapshot(message.data) for message in heard]
    assert any(snapshot.robots[0].silence for snapshot in snapshots if snapshot.robots)
    assert not any('cart' in alert.robots and alert.level != 'note'
                   for snapshot in snapshots if snapshot.phase != 'finished'
                   for alert in snapshot.alerts)
    left = next(it.mission_seconds for it in snapshots if it.robots[2:] and it.robots[2].next_node)
    assert end.robots[2].budget.seconds - left > 135  # It takes 180 s, or 90 s at 1 m/s.
    assert 'targets: 1 open, 0 carried, 1 delivered' in botohe('status')[1]
