"""No order lies in wait for a robot, and no robot of an earlier team holds up the present one."""
import pytest

from botohe_planner import Robot
from botohe_planner.study.rehearsal import Rehearsal
from support.flights import codes, flying, position, refused, RING, said, wait, why_held
from support.missions import square


def sent_while_switched_off(order):
    world = Rehearsal(square(1))
    world.cut_off.add('robot_1')
    if order == 'plan':
        world.select(world.controller.submit({'robot_1': RING}).plan.id)
    else:
        world.controller.goto('robot_1', 'b')
    return world


@pytest.mark.parametrize('order', ['plan', 'goto'])
def test_a_robot_that_turns_up_late_waits_for_resume(order):
    wait(world := sent_while_switched_off(order), 60)
    world.cut_off.clear()
    wait(world, 10)
    assert (position(world), why_held(world)) == ((0, 0), {'turned_up_late'})
    world.controller.command('resume')
    wait(world, 5)
    assert position(world) != (0, 0)


def test_a_robot_that_turns_up_within_moments_sets_off():
    wait(world := sent_while_switched_off('plan'), 5)
    world.cut_off.clear()
    assert world.finish().reward_collected == 6


def test_a_robot_that_was_switched_off_just_before_the_dispatch_waits_too():
    wait(world := Rehearsal(square(1)), 1)
    world.cut_off.add('robot_1')
    world.select(world.controller.submit({'robot_1': RING}).plan.id)
    wait(world, 60)
    world.robots['robot_1'] = world.new_robot('robot_1')
    world.cut_off.clear()
    wait(world, 10)
    assert (position(world), why_held(world)) == ((0, 0), {'turned_up_late'})


@pytest.mark.parametrize('rule', ['knee', 'previewed'])
def test_a_replacement_by_rule_begins_no_mission_after_an_abort(rule):
    world = flying(square(1), {'robot_1': RING})
    world.controller.command('abort')
    wait(world, 2)
    assert list(refused(world.select, rule, replace=True)) == ['mission_is_over']


def test_an_old_teams_robots_and_wrecks_leave_the_status_and_hold_up_no_pause():
    wait(world := flying(square(3), {'robot_1': RING, 'robot_2': RING}, search=None), 3)
    world.robots['robot_1'].follower.lose()
    world.controller.command('declare_lost', ['robot_2'])
    world.finish()
    world.controller.set_map(square([Robot('rover')]))
    world.cut_off |= {'robot_1', 'robot_3'}
    wait(world, 7)
    assert said(world.controller.command('pause')) == {'paused': {'robots': ['rover']}}
    wait(world, 3)
    assert [robot.robot for robot in world.snapshot.robots] == ['rover']
    assert (world.snapshot.losses, codes(world)) == ((), {'paused_for_next_mission'})
