"""Each robot's time and dose against its limits: the alerts, the replans and the answers."""
import dataclasses

import pytest

from botohe_planner import Robot, Route
from botohe_planner.control.forecast.budgets import Budget
from botohe_planner.control.wording import Say
from botohe_planner.study.rehearsal import Rehearsal
from support.checks import refusal
from support.flights import alert, codes, driven, progress, RING, said
from support.missions import square
from support.survey import TRAILS
from support.timed_flights import at_speed, cart, delivery, flying, proposal, safe, until

BOTH_TARGETS = {'cart': Route(TRAILS['cart'], (1, 2))}


@pytest.mark.parametrize(('seconds', 'is_hot'), [(0, False), (4, True)])
def test_a_dose_counts_as_broken_only_beyond_half_a_percent(seconds, is_hot):
    world = flying(safe({'max_dose': 3}), {'cart': Route(['base', 'gauge', 'base'], (1,))})
    until(world, 149).controller.command('pause', [])
    until(world, 150 + seconds, step=0.5).controller.command('resume', [])
    assert ('broke_max_dose' in codes(until(world, 170, step=0.5))) == is_hot
    assert 'runs_hot' not in codes(world)


def test_dose_runs_while_a_robot_is_blocked_on_an_arc():
    mission = square([Robot('robot_1', max_dose=100)])
    mission = mission.replace(
        arcs=[dataclasses.replace(arc, dose_rate=3600) for arc in mission.arcs])
    world = until(flying(mission, {'robot_1': RING}), 4)
    world.robots['robot_1'].follower.block('rubble')
    assert progress(until(world, 50)).dose == pytest.approx(50)
    world.controller.command('recall', [])
    world.finish()
    assert progress(world).dose == pytest.approx(54)


def test_a_slow_robot_is_noticed_and_replanned_while_it_can_still_get_home():
    mission = safe({'endurance': 520})
    mission = mission.replace(robots=mission.robots[:1])
    world = at_speed(flying(mission, BOTH_TARGETS, auto_replan=True), 0.7)
    while world.controller.state.run:
        world.step(2)
        if world.controller.searches.is_automatic:
            proposal(world)
    end = world.snapshot
    assert Say.CAUSE_LATE(robot='cart') in world.controller.news
    assert (end.mission_seconds <= 520, end.reward_collected > 0) == (True, True)


@pytest.mark.parametrize('order', ['abort', 'goto'])
def test_a_robot_that_neither_resume_nor_a_plan_would_move_is_to_be_recalled(order):
    world = until(flying(safe(), BOTH_TARGETS), 50 if order == 'goto' else 100)
    if order == 'goto':
        world.controller.goto('cart', 'gauge')
    else:
        world.controller.command('abort', ['cart'])
    assert alert(until(world, 150), 'must_set_off', 'urgent').fields['advice'].code == 'recall'
    assert alert(until(world, 300), 'too_late_to_set_off').fields['advice'].code == 'recall'
    assert alert(world, 'broke_max_dose', 'urgent').fields['limit'] == 6


def test_dose_runs_while_a_robot_is_paused_and_the_replan_keeps_its_budget():
    world = until(flying(safe(), BOTH_TARGETS, on_limit='continue'), 100)
    world.controller.command('pause', [])
    assert (cart(until(world, 150)).dose, cart(world).seconds_to_spare) == pytest.approx((3, 90))
    assert 'must_set_off' in codes(world, 'cart', 'urgent')
    assert 'runs_hot' in codes(until(world, 220), 'cart', 'urgent')
    assert said(world.controller.command('resume', []))['will_be_over_dose']['robot'] == 'cart'
    robot = proposal(world).mission.robot['cart']
    assert (robot.start, robot.carries, robot.start_time > 200) == ('gauge', ('gauge',), True)
    world.select('robot_cost=0', replace=True)
    world.finish(5)
    assert cart(world).dose <= 6


def test_a_robot_past_the_deadline_is_brought_home_and_the_operator_is_told():
    world = until(flying(safe(deadline=460), TRAILS), 100)
    world.controller.command('pause', [])
    assert 'runs_late' in codes(until(world, 420), 'cart', 'urgent')
    world.controller.search_again()
    assert 'takes it straight home' in proposal(world).mission.warnings[0]
    world.select('knee', replace=True)
    assert said(world.controller.command('resume', []))['will_be_late']['robot'] == 'cart'
    world.finish(5)
    assert driven(world, 'cart') == ['base', 'gauge', 'base']


def test_a_required_stop_that_gives_way_is_held_against_the_deadline_that_was_set():
    world = until(flying(safe(nodes={'valve': {'must_visit': True}}, deadline=460), TRAILS), 100)
    world.controller.command('pause', [])
    until(world, 420).controller.search_again()
    [note] = [text for text in proposal(world).mission.warnings if 'no longer required' in text]
    assert ('deadline' in note, 'endurance' in note) == (True, False), note


def test_recall_and_the_ways_home_take_the_safest_way_that_keeps_the_dose():
    mission = square([Robot('robot_1', max_dose=5)])
    hot = {('a', 'base'): {'dose_rate': 3600}, ('a', 'b'): {'survival': 0.99}}
    mission = mission.replace(arcs=[
        dataclasses.replace(arc, **hot.get((arc.source, arc.target), {})) for arc in mission.arcs])
    world = until(flying(mission, {'robot_1': RING}, on_link_loss='return'), 5)
    assert world.latched['robot_1'].ways_home['a'].waypoint.node == 'b'
    world.controller.command('recall', [])
    world.finish()
    assert driven(world) == RING


def test_goto_does_no_work_and_says_what_it_takes():
    world = until(flying(safe(deadline=300), {'cart': ['base', 'gauge', 'base']}), 10)
    answer = said(world.controller.goto('cart', 'mast'))
    budget = answer['goto_budget']['budget']
    assert (budget.seconds, budget.time_limit, budget.dose, budget.max_dose) == (360, 300, 0, 6)
    assert answer['will_be_late'] == {'robot': 'cart', 'seconds': 360, 'limit': 300}
    assert (cart(until(world, 185)).node, world.snapshot.reward_collected) == ('mast', 0)


def test_a_spare_has_the_limits_of_its_like_and_an_endurance_that_has_not_begun():
    world = until(flying(safe({'start_dose': 1}), TRAILS), 300)
    world.controller.add_robot('spare', like='cart')
    spare = proposal(world).mission.robot['spare']
    assert (spare.speed, spare.endurance, spare.start_dose) == (0.5, 750, 0)
    plan = world.controller.submit({'spare': ['base', 'gauge', 'base']}).plan
    world.select(plan.id, replace=True)
    # The spare is first heard after a step, and only then gets an order for its start.
    assert delivery(world.finish(5), 'gauge').time == pytest.approx(305 + 210)


def test_a_preview_shows_each_robots_time_and_dose_against_its_budgets():
    (world := Rehearsal(safe())).step()
    controller = world.controller
    preview = controller.preview(controller.submit(TRAILS).plan.id)
    assert [(note.code, note.fields) for note in preview.answer.notes] == [
        ('trail_work', {'robot': 'cart', 'budget': Budget(450, 750, 1.5, 6), 'nodes': ['valve']})]
    assert [(index, action.opens, action.duration)
            for index, waypoint in enumerate(preview.orders[0].waypoints)
            for action in waypoint.actions] == [(2, 150, 60)]


def test_submitted_trails_are_held_against_what_the_robot_has_left():
    world = until(flying(safe({'max_dose': 4}), TRAILS), 215)
    trail = Route(('mast', 'valve', 'gauge', 'base'), (2,))
    assert 'dose of 4.5, above its max_dose' in refusal(world.controller.submit, {'cart': trail})


def test_departures_are_not_spread_beyond_what_the_limits_leave():
    mission = square(deadline=42)
    world = flying(mission, {'robot_1': RING, 'robot_2': RING}, departure_interval=10)
    assert world.finish().mission_seconds <= 42
