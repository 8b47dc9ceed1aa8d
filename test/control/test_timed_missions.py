"""Missions with time, dose, radio and value, from dispatch to delivery.

In `survey`, the cart gets to the valve at 120 s, works there from 150 to 210 s, sends from the
mast at 270 s, and is home at 450 s with a dose of 1.5.
"""
import dataclasses
import json
import math
from statistics import fmean, stdev

import pytest

from botohe_planner import IterationLimit, Node, Robot, Route, solve
from botohe_planner.cli.status import _lines, _notes
from botohe_planner.control.edits import Edit, NewTarget
from botohe_planner.control.journal import Journal
from botohe_planner.control.snapshot import parse_snapshot, snapshot_json
from botohe_planner.execution.follower import Follower
from botohe_planner.execution.protocol import Order, Waypoint
from botohe_planner.execution.simulation import SimulatedRobot
from botohe_planner.formats.front_file import front_text
from botohe_planner.study.rehearsal import Rehearsal
from support import flights
from support.checks import refusal
from support.field import Field, ReleasedField
from support.flights import alerts, driven, on_show, position, progress, quick_search, RING
from support.journals import corridor, OUT_AND_BACK
from support.missions import random_mission, square, with_field_keys
from support.survey import survey, TRAILS

BOTH_TARGETS = {'cart': Route(TRAILS['cart'], (1, 2))}


class ReleasedCart(Field):
    released = frozenset({'cart'})


def safe(cart=None, nodes=None, **options):
    nodes = nodes or {}
    valve = {'risk_per_second': 0} | nodes.get('valve', {})
    mission = survey(cart, nodes | {'valve': valve}, **options)
    return mission.replace(arcs=[dataclasses.replace(arc, survival=1.0) for arc in mission.arcs])


def flying(mission, trails, search=None, **options):
    return flights.flying(mission, trails, search=search, **options)


def until(world, seconds, step=5):
    while (state := world.controller.state).run and state.seconds < seconds:
        world.step(min(step, seconds - state.seconds))
    return world


def proposal(world):
    world.search = quick_search
    world.think()
    world.search = None
    return on_show(world).front


def delivery(snapshot, node):
    return next(each for each in snapshot.deliveries if each.node == node)


def cart(world):
    return progress(world, 'cart')


def targets(world):
    snapshot = world.snapshot
    return snapshot.targets_open, snapshot.targets_carried, snapshot.targets_delivered


def at_speed(world, factor):
    """Let the cart go at another speed than the map gives it."""
    robot, listed = world.robots['cart'], world.mission.robot['cart']
    robot.station(world.mission, dataclasses.replace(listed, speed=factor * listed.speed))
    return world


@pytest.mark.parametrize('kind', [Rehearsal, ReleasedCart])
def test_a_robot_works_only_where_its_trail_says_and_its_finding_counts_once_it_is_sent(kind):
    world = flying(safe(nodes={'valve': {'half_life': 270}}), TRAILS, kind=kind)
    assert position(until(world, 70), 'cart') == (35, 0)
    assert (cart(until(world, 205)).works_until, position(world, 'cart')) == (210, (60, 0))
    assert targets(world) == (('gauge', 'valve'), (), ())
    assert targets(until(world, 265)) == (('gauge',), ('valve',), ())
    assert (world.snapshot.reward_collected, world.snapshot.expected_reward) == (0, 4)
    assert parse_snapshot(snapshot_json(world.snapshot)) == world.snapshot
    assert targets(until(world, 275)) == (('gauge',), (), ('valve',))
    assert world.finish(5).reward_collected == pytest.approx(4)
    assert (cart(world).dose, cart(world).budget.seconds) == pytest.approx((1.5, 450))


@pytest.mark.parametrize('seed', range(24))
def test_a_flight_without_losses_has_the_times_doses_and_reward_of_its_plan(seed):
    mission = with_field_keys(random_mission(seed, most_arcs=16), seed)
    mission = mission.replace(robots=[
        dataclasses.replace(robot, risk_factor=0.0) for robot in mission.robots])
    plan = solve(mission, IterationLimit(2), threads=1).plans[-1]
    world = flying(mission, plan.nodes_by_robot, search=None)
    while world.controller.state.run:
        world.step([0.7, 6, 1000][seed % 3])
        assert not alerts(world, 'urgent')
    assert world.snapshot.reward_collected == pytest.approx(plan.expected_reward, rel=1e-5)
    for walk in plan.walks:
        name = walk.robot.name
        if not walk.robot.start_time:  # The simulator counts the wait before that too.
            assert world.robots[name].dose == pytest.approx(walk.dose, abs=1e-4)
        assert progress(world, name).dose == pytest.approx(walk.dose, abs=1e-4)


def test_over_2000_flights_the_simulator_agrees_with_the_objectives():
    mission = survey(nodes={'valve': {'half_life': 300, 'risk_per_second': 0.004}})
    mission = mission.replace(arcs=[
        dataclasses.replace(arc, risk_per_second=0.001, speed_limit=0.8) for arc in mission.arcs])
    trails = TRAILS | {'legged': Route(('base', 'gauge', 'valve', 'gauge', 'base'), (1, 2))}
    worlds = (flying(mission, trails, search=None, seed=seed) for seed in range(2000))
    ends = [world.finish(1000) for world in worlds]
    plan = Rehearsal(mission).controller.submit(trails).plan
    rewards = [end.reward_collected for end in ends]
    kept = [sum(robot.value for robot in end.robots if robot.state != 'lost') for end in ends]
    for drawn, expected in zip((rewards, kept), plan.objectives):
        assert fmean(drawn) == pytest.approx(expected, abs=3 * stdev(drawn) / math.sqrt(2000))
    assert ends[0].planned_survivors == plan.expected_survivors != plan.expected_value_kept


@pytest.mark.parametrize('kind', [Rehearsal, ReleasedCart])
@pytest.mark.parametrize(('factor', 'leaves'), [(2, 210), (0.85, 210), (0.5, 300)])
def test_a_robot_off_its_timetable_waits_until_the_node_opens_and_no_longer(kind, factor, leaves):
    world = at_speed(flying(safe({'endurance': None}), TRAILS, kind=kind), factor)
    assert position(until(world, leaves - 3, 1), 'cart') == (60, 0)
    assert position(until(world, leaves + 4, 1), 'cart') != (60, 0)
    assert world.finish(5).reward_collected == 8


def test_with_the_missions_clock_a_robot_waits_exactly_even_out_of_contact():
    follower = Follower('cart', start_tolerance=3)
    follower.nodes, follower.node = survey().node, 'gauge'
    follower.take(Order('cart', mission_id='m', dispatch=1, nodes=('gauge', 'valve'),
                        waypoints=(Waypoint('gauge'), Waypoint('valve', dwell=90))), 1000)
    follower.hear_clock('m', 10, 1000)
    follower.leg(1000)
    follower.arrive(1020)
    assert follower.waits_until == 990 + 150 + 60


def test_work_that_is_reached_after_it_closes_is_passed_and_earns_nothing():
    world = until(flying(safe(nodes={'valve': {'closes': 160}}), TRAILS), 30)
    world.controller.command('pause', [])
    assert "will get to 'valve' after it closes" in alerts(until(world, 90))
    world.controller.command('resume', [])
    assert world.finish(5).reward_collected == 0
    assert cart(world).budget.seconds == pytest.approx(420, abs=5)


@pytest.mark.parametrize('kind', [Rehearsal, ReleasedCart])
@pytest.mark.parametrize('when', [30, 180, 240])
@pytest.mark.parametrize('upset', ['pause', 'restart', 'edit', 'target', 'submit', 'proposal'])
def test_work_outlasts(upset, when, kind, tmp_path):
    world = until(flying(safe(nodes={'gauge': {'reward': 0}}), TRAILS, kind=kind,
                         journal=Journal(tmp_path)), when)
    controller = world.controller
    if upset == 'pause':
        controller.command('pause', [])
        until(world, when + 10).controller.command('resume', [])
    elif upset == 'restart':
        world.save()
        world.start_planner()
    elif upset == 'target':
        controller.update_map(NewTarget('leak', 5, 5, 1))
    elif upset == 'submit':
        world.select(controller.submit({'cart': TRAILS['cart']}).plan.id, replace=True)
    else:
        controller.update_map(Edit('valve', 'mast', survival=1 - 1e-9))
    if upset == 'proposal':
        controller.command('declare_lost', ['legged'])
        plan = proposal(world).plans[-1]
        until(world, when + 20).select(plan.id, replace=True)
    assert world.finish(5, 200).reward_collected == 8
    assert cart(world).dose == pytest.approx(1.5, abs=0.2)
    assert world.robots['cart'].dose == pytest.approx(cart(world).dose, abs=0.1)


@pytest.mark.parametrize(('when', 'reward'), [(100, 0), (180, 0), (215, 8)])
def test_a_recall_ends_the_work_and_brings_home_what_is_carried(when, reward):
    world = until(flying(safe(), TRAILS), when)
    world.controller.command('recall', [])
    assert world.finish(5).reward_collected == reward
    assert world.robots['cart'].dose == pytest.approx(cart(world).dose)


@pytest.mark.parametrize('verb', ['abort', 'goto'])
def test_a_robot_that_is_stopped_at_its_work_earns_nothing_by_standing_there(verb):
    world = until(flying(safe(), TRAILS), 180)
    if verb == 'goto':
        world.controller.goto('cart', 'valve')
    else:
        world.controller.command(verb, ['cart'])
    assert targets(until(world, 300)) == (('gauge', 'valve'), (), ())
    assert cart(world).dose == pytest.approx(3)


@pytest.mark.parametrize(('seconds', 'is_hot'), [(1.5, False), (4, True)])
def test_a_dose_is_no_concern_within_what_the_clock_can_tell(seconds, is_hot):
    world = flying(safe({'max_dose': 3}), {'cart': Route(['base', 'gauge', 'base'], (1,))})
    until(world, 149).controller.command('pause', [])
    until(world, 150 + seconds, step=0.5).controller.command('resume', [])
    assert ('RUNS HOT' in alerts(until(world, 170, step=0.5))) == is_hot


def test_dose_runs_while_a_robot_is_blocked_on_an_arc():
    mission = square([Robot('robot_1', max_dose=100)])
    mission = mission.replace(
        arcs=[dataclasses.replace(arc, dose_rate=3600) for arc in mission.arcs])
    world = until(flying(mission, {'robot_1': RING}), 4)
    world.robots['robot_1'].follower.block('rubble')
    assert progress(until(world, 50)).dose == pytest.approx(50)
    world.controller.command('recall', [])
    world.finish()
    assert progress(world).dose == pytest.approx(54, abs=1)


@pytest.mark.parametrize('kind', [Field, ReleasedField])
@pytest.mark.parametrize('why', ['blocked', 'closed', 'already reversing'])
def test_a_robot_that_backs_out_of_an_arc_does_the_work_at_the_node_that_it_returns_to(kind, why):
    mission = square(1, repeat_arcs=True, deadline=500)
    mission = mission.replace(nodes=[
        dataclasses.replace(node, dwell=20 * (node.id == 'a')) for node in mission.nodes])
    world = until(flying(mission, {'robot_1': Route(RING, ())}, kind=kind), 14, 1)
    if why == 'closed':
        world.controller.update_map(Edit('a', 'b', close=True))
    else:
        world.robots['robot_1'].follower.block('rubble')
    until(world, 17, 1)
    if why == 'already reversing':
        world.controller.command('recall', ['robot_1'])
        until(world, 19, 1)
    plan = world.controller.submit({'robot_1': Route(('a', 'base'), (0,))}).plan
    world.select(plan.id, replace=True)
    stood = 0
    while world.controller.state.run:
        world.step()
        stood += position(world) == (10, 0)
        assert stood >= 19 or not progress(world).carries
    assert (stood, world.snapshot.targets_delivered) == (pytest.approx(20, abs=1), ('a',))


def test_work_at_the_first_and_the_last_node_takes_its_time():
    mission = safe({'start': 'gauge', 'end_anywhere': True}, delivery='arrival')
    world = flying(mission, {'cart': Route(('gauge', 'valve'), (0, 1))})
    assert (until(world, 85).snapshot.reward_collected, position(world, 'cart')) == (0, (30, 0))
    world.controller.update_map(Edit('gauge', 'valve', survival=1 - 1e-9))
    assert until(world, 180).snapshot.reward_collected == 2
    world.controller.command('pause', [])
    until(world, 190).controller.command('resume', [])
    end = world.finish(1)
    assert (end.reward_collected, end.mission_seconds) == (10, pytest.approx(210, abs=1))


@pytest.mark.parametrize('declared', [False, True])
def test_a_loss_takes_what_is_carried_and_the_target_is_open_again(declared):
    world = until(flying(safe(), TRAILS), 230)
    world.controller.goto('legged', 'gauge')  # This keeps the mission open.
    if declared:
        world.controller.command('declare_lost', ['cart'])
    else:
        world.robots['cart'].follower.lose()
    world.step()
    assert 'valve' in world.snapshot.targets_open
    assert "cart: its findings of 'valve' were lost with it" in alerts(world)
    world.controller.command('release', ['legged'])
    world.select(proposal(world).plans[-1].id, replace=True)
    assert delivery(world.finish(5), 'valve').robot == 'legged'


@pytest.mark.parametrize('mishap', ['the journal lacks its order', 'it has restarted'])
def test_a_loss_counts_although_the_report_fits_no_order(mishap, tmp_path):
    world = until(flying(safe(), TRAILS, kind=Field, journal=Journal(tmp_path)), 230)
    world.controller.goto('legged', 'gauge')
    world.step()
    if mishap == 'it has restarted':
        world.restart_robot('cart')
        world.step()
    else:
        written = world.journal.path.read_bytes()
        world.controller.command('pause', ['cart'])
        world.step()
        world.journal.path.write_bytes(written)
        world.start_planner()
    world.robots['cart'].follower.lose()
    flights.wait(world, 3)
    assert [(loss.robot, loss.node, loss.findings) for loss in world.snapshot.losses] == [
        ('cart', 'valve', ('valve',))]
    assert (cart(world).state, cart(world).carries) == ('lost', ())


def test_silence_in_a_radio_gap_is_no_alarm_and_what_was_done_there_counts():
    world = until(flying(safe(), TRAILS, radio_range=5), 200)
    assert (cart(world).in_contact, cart(world).silence.until) == (False, 270)
    assert (alerts(world, 'urgent'), alerts(world, 'warning')) == ('', '')
    assert any('out of radio range, due at 4 min 30 s' in line for line in _lines(world.snapshot))
    assert _notes(world.snapshot)[0].startswith('note: cart: out of radio range as planned')
    assert not any('visited' in line for line in _lines(world.snapshot))
    end = world.finish(5)
    assert (end.reward_collected, delivery(end, 'valve').time) == (8, pytest.approx(270))
    assert cart(world).dose == pytest.approx(1.5)


def test_work_is_not_credited_by_the_timetable_to_a_robot_that_held_for_its_link():
    trails = {'robot_1': Route(OUT_AND_BACK['robot_1'], (2,))}
    mission = corridor(nodes={'b': {'dwell': 20}}, deadline=600)
    world = until(flying(mission, trails, on_link_loss='hold', contact_timeout=5), 12)
    world.cut_off.add('robot_1')
    until(world, 100).cut_off.clear()
    world.step(5)
    assert (world.snapshot.robots[0].node, 'b' in world.snapshot.targets_delivered) == ('b', False)
    assert 'b' in until(world, 130).snapshot.targets_delivered


@pytest.mark.parametrize('heard_again', [30, 36], ids=['at its work', 'on its way home'])
def test_a_robot_that_goes_home_for_its_link_is_credited_no_work_on_the_way(heard_again):
    trails = {'robot_1': Route(['base', 'a', 'b', 'a', 'base'], (2, 3))}
    mission = corridor(nodes={'a': {'dwell': 5}, 'b': {'dwell': 12}}, deadline=600)
    world = flying(mission, trails, kind=Field, on_link_loss='return', contact_timeout=5)
    until(world, 18).cut_off.add('robot_1')
    until(world, heard_again).drops_order = lambda order: True
    world.cut_off.clear()
    assert until(world, 60).snapshot.targets_delivered == ('b',)


def test_work_is_not_credited_on_the_word_of_a_journal_that_is_behind(tmp_path):
    world = until(flying(safe(), TRAILS, journal=Journal(tmp_path)), 100)
    known = world.journal.path.read_bytes()
    world.select(world.controller.submit({'cart': Route(TRAILS['cart'], ())}).plan.id,
                 replace=True)
    until(world, 230).journal.path.write_bytes(known + b'torn\ntorn\n')
    world.start_planner()
    flights.wait(world, 3)
    assert 'valve' in world.snapshot.targets_open
    assert world.snapshot.targets_carried == world.snapshot.targets_delivered == ()


@pytest.mark.parametrize('restarts', [False, True])
def test_a_robot_that_is_lost_in_a_radio_gap_becomes_overdue(restarts, tmp_path):
    world = until(flying(safe(), TRAILS, radio_range=5, journal=Journal(tmp_path)), 200)
    world.robots['cart'].follower.lose()
    if restarts:
        world.start_planner()
    assert not alerts(until(world, 300), 'urgent')
    assert "cart: OVERDUE: it was to be heard from 'mast' at 4 min 30 s" in alerts(
        until(world, 340), 'urgent')
    assert ('the planner has restarted' in alerts(world, 'urgent')) == restarts
    assert proposal(world).mission.rewards['valve'] == 8


def test_a_radio_that_is_passed_between_two_steps_still_gets_the_finding():
    world = until(flying(safe(), TRAILS, radio_range=0.1), 280, step=7)
    assert world.snapshot.targets_delivered == ('valve',)


def test_a_slow_robot_is_noticed_and_replanned_while_it_can_still_get_home():
    mission = safe({'endurance': 520})
    mission = mission.replace(robots=mission.robots[:1])
    world = at_speed(flying(mission, BOTH_TARGETS, auto_replan=True), 0.7)
    while world.controller.state.run:
        world.step(2)
        if world.controller.searches.is_automatic:
            proposal(world)
    end = world.snapshot
    assert 'cart runs late' in world.controller.news
    assert (end.mission_seconds <= 520, end.reward_collected > 0) == (True, True)


@pytest.mark.parametrize('order', ['abort', 'goto'])
def test_a_robot_that_neither_resume_nor_a_plan_would_move_is_to_be_recalled(order):
    world = until(flying(safe(), BOTH_TARGETS), 50 if order == 'goto' else 100)
    if order == 'goto':
        world.controller.goto('cart', 'gauge')
    else:
        world.controller.command('abort', ['cart'])
    assert 'within its time and dose; recall' in alerts(until(world, 150), 'urgent')
    assert 'will exceed its dose of 6; recall' in alerts(until(world, 300), 'urgent')


def test_dose_runs_while_a_robot_is_paused_and_the_replan_keeps_its_budget():
    world = until(flying(safe(), BOTH_TARGETS), 100)
    world.controller.command('pause', [])
    assert (cart(until(world, 150)).dose, cart(world).seconds_to_spare) == pytest.approx((3, 90))
    assert 'cart: must set off within' in alerts(world, 'urgent')
    assert 'cart: RUNS HOT' in alerts(until(world, 220), 'urgent')
    assert 'cart will be OVER ITS DOSE' in world.controller.command('resume', [])
    robot = proposal(world).mission.robot['cart']
    assert (robot.start, robot.carries, robot.start_time > 200) == ('gauge', ('gauge',), True)
    world.select('robot_cost=0', replace=True)
    world.finish(5)
    assert cart(world).dose <= 6


def test_work_that_was_dropped_too_late_for_the_robot_to_hear_still_costs_its_dose():
    mission = corridor(nodes={'b': {'dwell': 20, 'dose_rate': 3600}})
    trails = {'robot_1': Route(OUT_AND_BACK['robot_1'], (2,))}
    world = until(flying(mission, trails, kind=Field), 12)
    world.cut_off.add('robot_1')
    rest = Route(OUT_AND_BACK['robot_1'][1:], ())
    world.select(world.controller.submit({'robot_1': rest}).plan.id, replace=True)
    until(world, 45).cut_off.clear()
    assert until(world, 48).robots['robot_1'].dose == pytest.approx(20)
    assert world.snapshot.robots[0].dose == pytest.approx(20, abs=1)


def test_a_robot_past_the_deadline_is_brought_home_and_the_operator_is_told():
    world = until(flying(safe(deadline=460), TRAILS), 100)
    world.controller.command('pause', [])
    assert 'cart: RUNS LATE' in alerts(until(world, 420), 'urgent')
    world.controller.search_again()
    assert 'brought straight home' in proposal(world).mission.warnings[0]
    world.select('knee', replace=True)
    assert 'cart will be OUT OF TIME' in world.controller.command('resume', [])
    world.finish(5)
    assert driven(world, 'cart') == ['base', 'gauge', 'valve', 'gauge', 'base']


def test_a_required_stop_that_gives_way_is_held_against_the_deadline_that_was_set():
    world = until(flying(safe(nodes={'valve': {'must_visit': True}}, deadline=460), TRAILS), 100)
    world.controller.command('pause', [])
    until(world, 420).controller.search_again()
    [note] = [text for text in proposal(world).mission.warnings if 'no longer required' in text]
    assert ('deadline' in note, 'endurance' in note) == (True, False), note


def test_a_new_trail_for_a_robot_that_is_paused_raises_no_doubt_that_it_stands():
    world = until(flying(safe(), TRAILS), 30)
    world.controller.command('pause', [])
    until(world, 60).select(world.controller.submit(TRAILS).plan.id, replace=True)
    assert (cart(world).acknowledged, alerts(world, 'urgent')) == (False, '')


def test_recall_and_the_ways_home_take_the_safest_way_that_keeps_the_dose():
    mission = square([Robot('robot_1', max_dose=5)])
    hot = {('a', 'base'): {'dose_rate': 3600}, ('a', 'b'): {'survival': 0.99}}
    mission = mission.replace(arcs=[
        dataclasses.replace(arc, **hot.get((arc.source, arc.target), {})) for arc in mission.arcs])
    world = until(flying(mission, {'robot_1': RING}, on_link_loss='return'), 5)
    assert ('a', 'b') in [(way.source, way.node) for way in world.latched['robot_1'].ways_home]
    world.controller.command('recall', [])
    world.finish()
    assert driven(world) == RING


def test_goto_does_no_work_and_says_what_it_takes():
    world = until(flying(safe(deadline=300), {'cart': ['base', 'gauge', 'base']}), 10)
    answer, *_ = world.controller.goto('cart', 'mast')
    assert 'there and straight home, time 6 min of 5 min, dose 0 of 6' in answer
    assert 'cart will be OUT OF TIME' in answer
    assert (cart(until(world, 185)).node, world.snapshot.reward_collected) == ('mast', 0)


def test_a_goto_out_of_radio_range_says_so_and_how_long_the_robot_can_stay():
    world = until(flying(safe(), TRAILS, radio_range=5), 1)
    answer, *_ = world.controller.goto('cart', 'gauge')
    assert 'it can stay for 3 min; there is NO RADIO there' in answer
    assert alerts(until(world, 200), 'warning').startswith("cart: should have stopped at 'gauge'")


def test_a_spare_has_the_limits_of_its_like_and_an_endurance_that_has_not_begun():
    world = until(flying(safe({'start_dose': 1}), TRAILS), 300)
    world.controller.add_robot('spare', like='cart')
    spare = proposal(world).mission.robot['spare']
    assert (spare.speed, spare.endurance, spare.start_dose) == (0.5, 750, 0)
    plan = world.controller.submit({'spare': ['base', 'gauge', 'base']}).plan
    world.select(plan.id, replace=True)
    assert delivery(world.finish(5), 'gauge').time == pytest.approx(510)


def test_bringing_a_robot_back_does_not_change_the_mission_that_is_over():
    world = until(flying(safe(), TRAILS), 230)
    assert world.snapshot.targets_carried == ('valve',)
    world.controller.command('declare_lost', ['cart'])
    before = world.finish()
    world.controller.add_robot('cart')
    after = world.snapshot
    assert (after.targets_carried, after.expected_survivors) == ((), before.expected_survivors)
    assert progress(world, 'cart').state != 'lost'


def test_a_preview_shows_each_robots_time_and_dose_against_its_budgets():
    controller = Rehearsal(safe()).controller
    preview = controller.preview(controller.submit(TRAILS).plan.id)
    assert preview.notes == ("cart: time 7 min 30 s of 12 min 30 s, dose 1.5 of 6, for 'valve'",)
    assert [point.dwell for point in preview.orders[0].waypoints] == [0, 0, 90, 0, 0, 0, 0]


def test_submitted_trails_are_held_against_what_the_robot_has_left():
    world = until(flying(safe({'max_dose': 4}), TRAILS), 215)
    trail = Route(('mast', 'valve', 'gauge', 'base'), (2,))
    assert 'dose of 4.5, above its max_dose' in refusal(world.controller.submit, {'cart': trail})


def test_departures_are_not_spread_beyond_what_the_limits_leave():
    mission = square(deadline=42)
    world = flying(mission, {'robot_1': RING, 'robot_2': RING}, departure_interval=10)
    assert world.finish().mission_seconds <= 42


@pytest.mark.parametrize('seconds', [-3600, 3600])
def test_the_missions_clock_goes_on_through_a_step_of_the_ros_clock(seconds):
    world = until(flying(safe(), TRAILS, kind=Field), 100)
    world.clock_steps[''] += seconds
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
    robot = SimulatedRobot('robot_1', seed=0, speed=2)
    robot.station(mission, mission.robots[0])
    robot.take(flying(mission, {'robot_1': RING}).controller.take_orders()[0], 0)
    assert robot.report(2).pose.position == (8, 0, 0)


def test_a_proposal_for_a_mission_of_format_1_is_of_format_1():
    mission = square().replace(nodes=[*square().nodes[:3], Node('c', 3, (0, 10, 0), dwell=5)])
    world = until(flying(mission, {'robot_1': RING, 'robot_2': RING[::-1]}, auto_replan=True), 4)
    world.robots['robot_2'].follower.lose()
    world.step()
    front = proposal(world)
    assert json.loads(''.join(front_text(front)))['format'] == 1
    assert not any(arc.needs for arc in front.mission.arcs)
