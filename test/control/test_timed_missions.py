"""A timed mission is flown as the model says, whatever the clock and the map do."""
import dataclasses

import pytest

from botohe_planner import IterationLimit, Node, Robot, Route, solve
from botohe_planner.execution.simulation import Conditions, SimulatedRobot
from botohe_planner.study.rehearsal import Rehearsal
from support.field import Field
from support.flights import check_odds, codes, progress, RING
from support.missions import random_mission, square, with_field_keys
from support.survey import survey, TRAILS
from support.timed_flights import cart, delivery, flying, proposal, safe, until


@pytest.mark.parametrize('seed', range(24))
def test_a_flight_without_losses_has_the_times_doses_and_reward_of_its_plan(seed):
    mission = with_field_keys(random_mission(seed, most_arcs=16), seed)
    mission = mission.replace(
        robots=[dataclasses.replace(robot, risk_factor=0.0) for robot in mission.robots],
        # A robot waits at doors, which a plan's objectives leave out.
        nodes=[node if node.id in mission.targets else dataclasses.replace(node, dwell=0)
               for node in mission.nodes])
    plan = solve(mission, IterationLimit(2), threads=1).plans[-1]
    world = flying(mission, plan.nodes_by_robot, search=None)
    while world.controller.state.run:
        world.step([0.7, 6, 1000][seed % 3])
        assert not codes(world, level='urgent')
    assert world.snapshot.reward_collected == pytest.approx(plan.expected_reward, rel=1e-5)
    for walk in plan.walks:
        name = walk.robot.name
        taken = world.robots[name].dose
        assert walk.robot.start_dose + taken == pytest.approx(walk.dose, abs=1e-4)
        assert progress(world, name).dose == pytest.approx(walk.dose, abs=1e-4)


def test_the_simulators_odds_agree_with_the_objectives():
    mission = survey(nodes={'valve': {'half_life': 300, 'risk_per_second': 0.004}})
    mission = mission.replace(arcs=[
        dataclasses.replace(arc, risk_per_second=0.001, speed_limit=0.8) for arc in mission.arcs])
    trails = TRAILS | {'legged': Route(('base', 'gauge', 'valve', 'gauge', 'base'), (1, 2))}
    plan = Rehearsal(mission).controller.submit(trails).plan
    end = check_odds(plan)
    assert end.planned_survivors == plan.expected_survivors != plan.expected_value_kept


def test_a_new_trail_for_a_robot_that_is_paused_raises_no_doubt_that_it_stands():
    world = until(flying(safe(), TRAILS), 30)
    world.controller.command('pause', [])
    until(world, 60).select(world.controller.submit(TRAILS).plan.id, replace=True)
    assert (cart(world).acknowledged, codes(world, level='urgent')) == (False, set())


@pytest.mark.parametrize('seconds', [-3600, 3600])
def test_the_missions_clock_goes_on_through_a_step_of_the_ros_clock(seconds):
    world = until(flying(safe(), TRAILS, kind=Field), 100)
    world.clock_step += seconds
    assert delivery(world.finish(5), 'valve').time == pytest.approx(270)


@pytest.mark.parametrize('timed_first', [False, True])
def test_a_map_in_mid_mission_may_bring_time_in_or_take_it_out(timed_first):
    plain = square(1)
    maps = [plain, plain.replace(deadline=100, delivery='radio')][::-1 if timed_first else 1]
    world = until(flying(maps[0], {'robot_1': RING}), 15)
    world.controller.set_map(maps[1])
    assert world.finish().reward_collected == 6


def test_the_speed_parameter_is_a_factor_on_a_robots_own():
    mission = square([Robot('robot_1', speed=2)])
    robot = SimulatedRobot('robot_1', Conditions(speed=2))
    robot.station(mission, mission.robots[0])
    order = flying(mission, {'robot_1': RING}).controller.take_orders()[0].order
    robot.take(dataclasses.replace(order, start_id=robot.follower.start_id), 0)
    assert robot.report(2).pose.position == (8, 0, 0)


def test_a_proposal_for_a_mission_without_capabilities_has_arcs_that_need_none():
    mission = square().replace(nodes=[*square().nodes[:3], Node('c', 3, (0, 10, 0), dwell=5)])
    world = until(flying(mission, {'robot_1': RING, 'robot_2': RING[::-1]}, auto_replan=True), 4)
    world.robots['robot_2'].follower.lose()
    world.step()
    assert not any(arc.needs for arc in proposal(world).mission.arcs)
