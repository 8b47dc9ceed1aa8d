"""Where and when a robot works, and what becomes of its findings."""
import dataclasses

import pytest

from botohe_planner import Route
from botohe_planner.control.journal.files import Journal
from botohe_planner.control.site.edits import Edit, NewTarget
from botohe_planner.control.status.snapshot import parse_snapshot, snapshot_json
from support import flights
from support.field import Field
from support.flights import alert, position, progress, RING
from support.missions import square
from support.survey import TRAILS
from support.timed_flights import at_speed, cart, delivery, flying, proposal, safe, targets, until


def test_a_robot_works_only_where_its_trail_says_and_its_finding_counts_once_it_is_sent():
    world = flying(safe(nodes={'valve': {'half_life': 270}}), TRAILS)
    assert position(until(world, 70), 'cart') == (35, 0)
    assert (cart(until(world, 205)).works_until, position(world, 'cart')) == (210, (60, 0))
    assert targets(world) == (('gauge', 'valve'), (), ())
    assert targets(until(world, 265)) == (('gauge',), ('valve',), ())
    assert (world.snapshot.reward_collected, world.snapshot.expected_reward) == (0, 4)
    assert parse_snapshot(snapshot_json(world.snapshot)) == world.snapshot
    assert targets(until(world, 275)) == (('gauge',), (), ('valve',))
    assert world.finish(5).reward_collected == pytest.approx(4)
    assert (cart(world).dose, cart(world).budget.seconds) == pytest.approx((1.5, 450))


@pytest.mark.parametrize(('factor', 'leaves'), [(2, 210), (0.85, 210), (0.5, 300)])
def test_a_robot_off_its_timetable_waits_until_the_node_opens_and_no_longer(factor, leaves):
    world = at_speed(flying(safe({'endurance': None}), TRAILS), factor)
    assert position(until(world, leaves - 3, 1), 'cart') == (60, 0)
    assert position(until(world, leaves + 4, 1), 'cart') != (60, 0)
    assert world.finish(5).reward_collected == 8


def test_with_the_missions_clock_a_robot_waits_exactly_even_out_of_contact():
    world = until(at_speed(flying(safe(), TRAILS), 2), 10)
    world.cut_off.add('cart')
    assert position(until(world, 210), 'cart') == (60, 0)
    assert position(until(world, 211), 'cart') == (61, 0)


def test_work_that_is_reached_after_it_closes_is_passed_and_earns_nothing():
    world = until(flying(safe(nodes={'valve': {'closes': 160}}), TRAILS), 30)
    world.controller.command('pause', [])
    assert alert(until(world, 90), 'misses_window').fields == {'nodes': ('valve',)}
    world.controller.command('resume', [])
    assert world.finish(5).reward_collected == 0
    assert cart(world).budget.seconds == pytest.approx(420)


@pytest.mark.parametrize('when', [30, 180, 240])
@pytest.mark.parametrize('upset', ['pause', 'restart', 'edit', 'target', 'submit', 'proposal'])
def test_work_outlasts(upset, when, tmp_path):
    mission = safe(nodes={'gauge': {'reward': 0, 'dwell': 0}})
    world = until(flying(mission, TRAILS, journal=Journal(tmp_path)), when)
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
    at_valve = 80 if (upset, when) == ('pause', 30) else 90  # That pause shortens its wait there.
    assert cart(world).dose == pytest.approx(at_valve / 60)
    assert world.robots['cart'].dose == pytest.approx(cart(world).dose)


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


@pytest.mark.parametrize('why', ['blocked', 'closed', 'already reversing'])
def test_a_robot_that_backs_out_of_an_arc_does_the_work_at_the_node_that_it_returns_to(why):
    mission = square(1, repeat_arcs=True, deadline=500)
    mission = mission.replace(nodes=[
        dataclasses.replace(node, dwell=20 * (node.id == 'a')) for node in mission.nodes])
    world = until(flying(mission, {'robot_1': Route(RING, ())}, kind=Field), 14, 1)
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
    assert (end.reward_collected, end.mission_seconds) == (10, pytest.approx(210))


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
    lost = alert(world, 'findings_lost')
    assert (lost.robots, lost.fields) == (('cart',), {'nodes': ['valve']})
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


def test_bringing_a_robot_back_does_not_change_the_mission_that_is_over():
    world = until(flying(safe(), TRAILS), 230)
    assert world.snapshot.targets_carried == ('valve',)
    world.controller.command('declare_lost', ['cart'])
    before = world.finish()
    world.controller.add_robot('cart')
    after = world.snapshot
    assert (after.targets_carried, after.expected_survivors) == ((), before.expected_survivors)
    assert progress(world, 'cart').state != 'lost'
