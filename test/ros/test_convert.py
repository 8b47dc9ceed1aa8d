import dataclasses
import importlib
import subprocess
import sys

import pytest
from rclpy.serialization import deserialize_message, serialize_message
from std_msgs.msg import Header
import yaml

from botohe_planner import msg, Plan, Robot
from botohe_planner.execution.protocol import Outcome, Reason
from botohe_planner.formats.bundled import config_folder
from botohe_planner.ros import NODES
from botohe_planner.ros.convert.maps import map_message, mission_from
from botohe_planner.ros.convert.plans import plan_message, trail_from, trail_message
from botohe_planner.ros.convert.robots import (
    order_from,
    order_message,
    report_from,
    report_message,
)
from botohe_planner.ros.convert.snapshots import mission_message
from support.deliveries import deliveries, TRAIL
from support.flights import flying, RING, wait
from support.missions import nasty, random_mission, square
from support.survey import survey, TRAILS


def sent(message):
    return deserialize_message(serialize_message(message), type(message))


def test_a_mission_and_its_message_agree():
    for mission in (nasty(), square([Robot('r', range=0, park=(1, 2, 3))]),
                    *(random_mission(seed, limits=True) for seed in range(50))):
        assert mission_from(sent(map_message(mission))) == mission


def test_a_map_with_only_the_basic_fields_has_no_limits_and_no_positions():
    mission = mission_from(sent(msg.TopologicalMap(
        base='a', nodes=[msg.MapNode(id='a'), msg.MapNode(id='b', reward=1.0)],
        arcs=[msg.MapArc(source='a', target='b', survival=0.9)], robots=[msg.Robot(name='r')])))
    assert (mission.robots, mission.has_positions, mission.frame_id) == (
        (Robot('r'),), False, 'map')


def test_sorties_come_back_whole_in_orders_reports_and_plans():
    world = flying(deliveries(others=['mule']), {'cart': TRAIL}, search=None)
    wait(world, 1)
    order, plan = world.latched['cart'], world.controller.dispatched.plan
    assert (order.chargers, set(order.ways_back)) == ({'dock': False}, {'a', 'b', 'c'})
    again = order_from(sent(order_message(order, Header())))
    assert [it.actions for it in again.waypoints] == [it.actions for it in order.waypoints]
    for field in ('limits', 'load', 'capacity', 'chargers'):
        assert getattr(again, field) == getattr(order, field)
    assert (again.ways_back.keys(), again.ways_to_charger.keys()) == (
        order.ways_back.keys(), order.ways_to_charger.keys())
    report = report_from(sent(report_message(world.robots['cart'].report(100), Header())), 'cart')
    assert {fact.recharge_at for fact in report.facts} == {None, 0}
    shown = sent(plan_message(world.controller.dispatched, Header())).trails
    for messages in (shown, [sent(trail_message(trail)) for trail in plan.trails]):
        trails = {it.robot: trail_from(it, is_timed=True) for it in messages}
        assert Plan.from_trails(plan.mission, trails).id == plan.id


def test_an_order_comes_back_whole():
    wait(world := flying(survey(), TRAILS, on_link_loss='return'), 1)
    order = world.latched['cart']
    assert order.ways_home
    assert order.limits.max_dose == 6
    assert any(waypoint.actions for waypoint in order.waypoints)
    heard = order_from(sent(order_message(order, Header())))
    assert heard == dataclasses.replace(order, waypoints=tuple(order.waypoints))


def test_a_report_comes_back_whole_with_its_facts_and_readings():
    wait(world := flying(survey(), TRAILS), 1)
    world.cut_off.add('cart')
    wait(world, 220)
    report = dataclasses.replace(
        world.robots['cart'].report(world.now), reason=Reason.DOSE, detail='why')
    assert report.battery < 1 < report.dose
    assert Outcome.DONE in {fact.outcome for fact in report.facts}
    assert report_from(sent(report_message(report, Header())), 'cart') == report


def test_the_mission_state_has_each_robots_progress():
    wait(world := flying(square(), {'robot_1': RING}), 3)
    (first, _) = sent(mission_message(world.snapshot, Header())).robots
    assert (first.state, first.remaining, first.has_pose) == ('moving', RING, True)


@pytest.mark.parametrize('node', NODES)
def test_the_parameter_file_holds_every_default(node):
    listed = yaml.safe_load((config_folder() / 'planner.yaml').read_text())[f'/**/{node}']
    settings = importlib.import_module(NODES[node]).SETTINGS
    assert listed['ros__parameters'] == {setting.name: setting.default for setting in settings}


def test_the_nodes_on_a_robot_import_neither_numba_nor_matplotlib():
    code = ('import sys, botohe_planner.ros.robots.nav2_bridge, '
            'botohe_planner.ros.robots.fleet_simulator; '
            'print({"numba", "matplotlib"} & set(sys.modules))')
    assert subprocess.check_output([sys.executable, '-c', code], text=True) == 'set()\n'
