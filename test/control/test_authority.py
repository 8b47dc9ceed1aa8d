"""Robots never move against the operator's word."""
import dataclasses

import pytest

from botohe_planner import Mission, Node
from botohe_planner.control.journal.files import Journal
from botohe_planner.control.site.edits import Edit
from botohe_planner.execution.protocol import Order
from support.field import Field
from support.flights import (
    alert,
    codes,
    driven,
    flying,
    on_show,
    position,
    progress,
    refused,
    RING,
    said,
    wait,
    why_held,
)
from support.missions import square, two_way

SHORT = {'robot_1': RING, 'robot_2': ['base', 'c', 'base']}


@pytest.fixture
def fly(tmp_path):
    worlds = []

    def fly(trails, mission=None, seconds=15, **options):
        worlds.append(world := flying(
            mission or square(), trails, kind=Field, journal=Journal(tmp_path), **options))
        wait(world, seconds)
        return world
    yield fly
    worlds[0].journal.close()


def stays(world, name='robot_1', seconds=10):
    before = position(world, name)
    for _ in range(seconds):
        world.step()
        if position(world, name) != before:
            return False
    return True


def test_a_finished_robot_that_restarts_does_not_drive_its_trail_again(fly):
    world = fly(SHORT, seconds=23)
    world.restart_robot('robot_2')
    assert stays(world, 'robot_2')
    assert progress(world, 'robot_2').state == 'finished'
    assert said(world.controller.command('abort', ['robot_2']))['aborted']['robots'] == ['robot_2']


def test_a_robot_that_finished_unheard_and_restarted_does_not_drive_its_trail_again():
    wait(world := flying(square(), SHORT, kind=Field), 1)
    world.cut_off.add('robot_2')
    wait(world, 22)
    world.restart_robot('robot_2')
    world.cut_off.clear()
    assert stays(world, 'robot_2')
    assert why_held(world, 'robot_2') == {'may_have_gone_on'}


def test_a_robot_that_restarts_unheard_does_not_begin_its_latched_trail_anew():
    wait(world := flying(square(), SHORT, kind=Field), 15)
    world.cut_off.add('robot_2')
    wait(world, 8)
    assert (position(world, 'robot_2'), world.latched['robot_2'].command) == ((0, 0), 'follow')
    world.restart_robot('robot_2')
    world.robots['robot_2'].take(world.latched['robot_2'], world.now)
    assert stays(world, 'robot_2', 2)
    world.cut_off.clear()
    assert stays(world, 'robot_2')


def test_a_robot_that_restarts_on_its_way_goes_on_from_there(fly):
    world = fly({'robot_1': RING})
    world.restart_robot('robot_1')
    assert world.finish(most_steps=40).reward_collected == 6
    assert driven(world) == RING


@pytest.mark.parametrize('heard', [True, False], ids=['heard', 'unheard'])
def test_an_abort_on_a_full_disk_outlasts_a_restart(fly, heard):
    world = fly({'robot_1': RING}, on_link_loss='hold', contact_timeout=2)
    world.cut_off |= set() if heard else {'robot_1', 'robot_2'}
    world.disk_limit = world.journal.path.stat().st_size
    world.controller.command('abort')
    wait(world, 4)
    world.disk_limit = None
    world.start_planner()
    world.cut_off.clear()
    assert stays(world)
    assert why_held(world) & {'doubt_behind', 'doubt_foreign_order'}


def test_a_robot_that_another_has_halted_with_a_low_number_is_not_sent_on():
    wait(world := flying(square(), {'robot_1': RING}, kind=Field), 3)
    world.robots['robot_1'].follower.take(Order('robot_1', 'stop', dispatch=1), world.now)
    assert stays(world)
    assert why_held(world) == {'doubt_foreign_order'}


def test_a_robot_is_held_although_the_journal_has_lost_an_order_with_as_high_a_number(fly):
    world = fly({'robot_1': RING}, seconds=3)
    written = world.journal.path.read_bytes()
    world.controller.command('pause')
    wait(world, 2)
    world.controller.command('resume')
    wait(world, 2)
    lost = world.latched['robot_1']
    world.journal.path.write_bytes(written + b'junk\njunk\n')
    world.start_planner()
    world.publish()
    assert (world.latched['robot_1'].dispatch <= lost.dispatch, lost.command) == (True, 'follow')
    world.step()
    assert stays(world)
    assert progress(world).stopped


def test_a_robot_that_knows_a_newer_order_than_the_journal_has_all_held(fly):
    world = fly({'robot_1': RING, 'robot_2': RING[::-1]})
    written = world.journal.path.read_bytes()
    world.controller.command('abort', ['robot_1'])
    world.step()
    world.journal.path.write_bytes(written)
    world.start_planner()
    assert stays(world)
    assert stays(world, 'robot_2')
    assert why_held(world) == {'doubt_foreign_order'}


def test_a_robot_that_missed_an_abort_stops_although_the_next_mission_has_begun(fly):
    world = fly({'robot_1': RING}, seconds=1)
    world.cut_off.add('robot_1')
    wait(world, 7)
    assert said(world.controller.command('abort'))['not_acknowledged']['robots'] == ['robot_1']
    assert 'stop_unheard' in codes(world, 'robot_1', 'urgent')
    world.select(world.controller.submit({'robot_1': RING[::-1], 'robot_2': RING}).plan.id)
    wait(world, 3)
    world.cut_off.clear()
    assert stays(world)
    assert 'held' in codes(world, 'robot_1', 'urgent')


@pytest.mark.parametrize('damage', [
    lambda text: 'junk' + text, lambda text: text.replace('"c", "base"]', '"x", "base"]'),
    lambda text: ''], ids=['first line', 'one letter', 'emptied'])
def test_a_damaged_journal_releases_no_robot_and_abort_works(fly, damage):
    world = fly({'robot_1': RING}, on_link_loss='hold', contact_timeout=2)
    world.cut_off.add('robot_1')
    wait(world, 4)
    world.journal.path.write_text(damage(world.journal.path.read_text()))
    world.start_planner()
    world.cut_off.clear()
    assert stays(world)
    assert 'journal_damaged' in codes(world)
    assert 'robot_1' in said(world.controller.command('abort'))['aborted']['robots']
    assert stays(world)
    assert progress(world).stopped


def test_pause_and_abort_need_no_map_and_no_journal():
    wait(world := flying(square(), {'robot_1': RING}, kind=Field), 5)
    world.controller = type(world.controller)(world.policy, world.clocks())
    assert 'no_robot_so_far' in said(world.controller.command('pause'))
    world.step()
    assert stays(world)
    assert (progress(world).directive, progress(world).stopped) == ('pause', True)


@pytest.mark.parametrize('insists', [False, True], ids=['once', 'every second'])
def test_a_recall_gets_through_a_slow_link(fly, insists):
    names = [str(metre) for metre in range(40)]
    line = Mission([Node(name, 1, (int(name), 0, 0)) for name in names],
                   two_way(*((one, other, 1.0) for one, other in zip(names, names[1:]))), '0')
    world = fly({'robot_1': [*names, *names[-2::-1]]}, line, seconds=5)
    world.delay['robot_1'], furthest = 0.6, 0
    for tenth in range(200):
        if tenth == 10 or insists and tenth % 10 == 0:
            world.controller.command('recall')
        world.step(0.1)
        furthest = max(furthest, position(world)[0])
    assert (furthest <= 9, position(world)) == (True, (0, 0))


def test_auto_replan_sends_nobody_out_after_a_recall(fly):
    world = fly({'robot_1': RING}, auto_replan=True)
    world.controller.command('recall')
    world.controller.update_map(Edit(node='c', reward=50))
    assert stays(world, 'robot_2')


@pytest.mark.parametrize('verb', ['recall', 'abort'])
def test_auto_replan_sends_no_spare_into_a_mission_that_was_called_off(fly, verb):
    world = fly({'robot_1': RING}, auto_replan=True)
    world.controller.command(verb)
    assert 'auto_replan_may_send' not in said(world.controller.add_robot('spare'))
    world.controller.update_map(Edit(node='c', reward=50))
    world.step()
    assert stays(world, 'spare')
    assert progress(world, 'spare').directive == 'fly'


def test_a_change_of_the_search_or_the_passing_of_time_is_no_cause_for_auto_replan(fly):
    world = fly({'robot_1': ['base', 'a', 'b', 'a', 'base']}, seconds=2, auto_replan=True)
    first = world.snapshot.plan_id
    world.controller.search_again()
    end = world.finish()
    assert (end.plan_id, end.reward_collected) == (first, 3)


def test_a_blocked_robot_that_restarts_stays_off_the_closed_arc(fly):
    world = fly({'robot_1': RING})
    world.robots['robot_1'].follower.block('rubble')
    wait(world, 2)
    world.restart_robot('robot_1')
    assert stays(world)
    assert 'before_closed_arc' in said(world.controller.command('resume'))
    assert stays(world)
    world.controller.command('recall')
    world.finish()
    assert driven(world) == ['base', 'a', 'base']


def test_a_robot_declared_lost_stays_out_until_it_is_added_again(fly):
    world = fly({'robot_1': RING}, seconds=2)
    world.controller.command('declare_lost', ['robot_2'])
    old = world.finish().plan_id
    world.start_planner()
    assert list(on_show(world).front.mission.robot) == ['robot_1']
    assert 'absent_from_plans' in refused(world.controller.submit, {'robot_2': RING})
    assert 'plan_unknown' in refused(world.select, old)
    world.controller.add_robot('robot_2')
    world.select(world.controller.submit({'robot_2': RING}).plan.id)
    assert world.finish().reward_collected == 6


def test_a_wrecks_late_report_does_not_destroy_the_robot_that_was_added_in_its_place(fly):
    world = fly({'robot_1': RING, 'robot_2': RING[::-1]}, seconds=2)
    world.robots['robot_2'].follower.lose()
    world.step()
    late = world.robots['robot_2'].follower.report(world.now)
    world.controller.add_robot('robot_2')
    world.controller.hear(late)
    wait(world, 5)
    assert len(world.snapshot.losses) == 1
    assert progress(world, 'robot_2').state != 'lost'


def test_on_link_loss_reaches_robots_in_mid_mission(fly):
    world = fly({'robot_1': RING}, seconds=2, contact_timeout=2)
    world.set_policy(on_link_loss='hold')
    world.step()
    world.cut_off.add('robot_1')
    wait(world, 4)
    assert stays(world)


def test_a_robot_that_holds_for_its_link_hears_a_pause_before_it_goes_on():
    wait(world := flying(square(), SHORT, kind=Field, on_link_loss='hold', contact_timeout=2), 2)
    world.cut_off.add('robot_1')
    wait(world, 4)
    world.controller.command('pause')
    world.step()
    world.cut_off.clear()
    world.latched.clear()  # Signs of life come through, and the order only when it is sent again.
    assert stays(world)


@pytest.mark.parametrize(('verb', 'path'), [('resume', RING), ('recall', ['base', 'a', 'base'])])
def test_a_robot_on_an_arc_that_is_closed_holds_until_it_is_sent_on_or_back(fly, verb, path):
    world = fly({'robot_1': RING}, auto_replan=verb == 'recall')
    answer = world.controller.update_map(Edit('a', 'b', close=True))
    assert said(answer)['closed_under_robot'] == {'robot': 'robot_1'}
    assert stays(world)
    arc = alert(world, 'on_closed_arc', 'urgent').fields
    assert (arc['source'], arc['target']) == ('a', 'b')
    world.controller.command(verb, ['robot_1'])
    world.finish()
    assert driven(world) == path


def test_a_resume_that_is_meant_for_a_pause_sends_nobody_over_a_closed_arc(fly):
    world = fly({'robot_1': RING})
    world.controller.command('pause')
    world.controller.update_map(Edit('a', 'b', close=True))
    assert 'still_on_closed_arc' in said(world.controller.command('resume'))
    assert stays(world)


def test_no_new_mission_forgets_a_robot_on_a_closed_arc_beside_its_start():
    wait(world := flying(square(), {'robot_1': RING}), 2)
    world.controller.command('abort')
    world.step()
    answer = world.controller.update_map(Edit('base', 'a', close=True))
    assert said(answer)['closed_under_aborted'] == {'robot': 'robot_1'}
    plan = world.controller.submit({'robot_1': ['base'], 'robot_2': ['base', 'c', 'base']}).plan
    assert list(refused(world.select, plan.id)) == ['on_closed_arc_by_start', 'bring_to_start']
    world.controller.command('recall')
    world.finish()
    assert position(world) == (0, 0)
    world.select(plan.id)


def test_a_robot_with_no_way_home_holds_until_there_is_one(fly):
    world = fly({'robot_1': RING})
    world.controller.update_map(Edit('a', 'base', close=True))
    assert 'now_cut_off' in said(world.controller.update_map(Edit('c', 'base', close=True)))
    assert stays(world)
    assert (progress(world).has_way_home, progress(world).survival) == (False, 1)
    assert 'holds_without_way' in said(world.controller.command('recall'))
    assert stays(world)
    world.controller.update_map(Edit('a', 'base', reopen=True))
    assert world.finish().expected_survivors == 2


def test_a_pause_outlasts_the_mission(fly):
    world = fly({'robot_1': RING})
    world.controller.command('pause', ['robot_2'])
    world.finish()
    world.controller.command('reset')
    sent = world.select(world.controller.submit({'robot_2': RING}).plan.id)
    assert said(sent)['still_paused']['robots'] == ['robot_2']
    assert stays(world, 'robot_2')
    world.controller.command('resume')
    assert world.finish().reward_collected == 6


@pytest.mark.parametrize('how', ['select', 'release'])
def test_a_pause_after_an_abort_outlasts_the_abort(fly, how):
    world = fly({'robot_1': RING}, seconds=1, auto_replan=True)
    world.controller.command('abort')
    world.controller.command('pause')
    wait(world, 2)
    assert (world.snapshot.phase, world.latched['robot_1'].command) == ('aborted', 'stop')
    if how == 'release':
        world.controller.command('release', ['robot_1'])
        assert progress(world).directive == 'pause'
    world.select(world.controller.submit({'robot_1': RING}).plan.id)
    assert stays(world)
    world.controller.command('resume')
    assert world.finish().reward_collected == 6


def test_a_fault_of_the_robot_closes_no_arc_and_waits_for_resume():
    wait(world := flying(square(), {'robot_1': RING}, kind=Field), 5)
    world.robots['robot_1'].follower.fail('Nav2 is inactive')
    world.controller.update_map(Edit('b', 'c', survival=0.9999999))  # An order crosses the fault.
    assert stays(world)
    why = alert(world, 'ready_again', 'urgent').fields['why']
    assert why.fields == {'words': 'Nav2 is inactive'}
    assert world.snapshot.closed_arcs == ()
    world.controller.command('resume')
    assert world.finish().reward_collected == 6


def test_a_robot_that_ignores_a_hold_is_told_again_and_never_with_a_trail():
    wait(world := flying(square(), {'robot_1': RING}, kind=Field), 5)
    orders = []
    world.watch_order, world.drops_order = orders.append, lambda order: True
    world.controller.command('pause', ['robot_1'])
    wait(world, 3)
    assert [(order.command, order.nodes) for order in orders] == [('hold', ())] * 3
    assert 'stop_unconfirmed' in codes(world, 'robot_1', 'urgent')


def test_a_robot_is_held_however_high_the_number_that_another_planner_has_given_it():
    wait(world := flying(square(), {'robot_1': RING}, kind=Field), 3)
    theirs = dataclasses.replace(world.latched['robot_1'], planner_id='theirs', dispatch=10**15)
    world.robots['robot_1'].take(theirs, world.now)
    world.step()
    assert stays(world)
    assert progress(world).stopped


def test_an_earlier_planners_order_of_the_same_number_does_not_acknowledge_a_halt():
    wait(world := flying(square(), {'robot_1': RING}, kind=Field), 3)
    world.start_planner()
    world.controller.command('abort')
    report = world.robots['robot_1'].report(world.now)
    assert report.dispatch == world.controller.state.members['robot_1'].order.sent.dispatch
    world.controller.hear(report)
    assert not progress(world).acknowledged
    assert stays(world)
    assert progress(world).stopped


def test_a_robot_that_is_not_where_its_orders_say_is_found_again_by_its_pose(fly):
    world = fly({'robot_1': RING, 'robot_2': ['base']})
    world.controller.command('pause')
    wait(world, 2)
    # As when two planners, each without the other's journal, gave two orders the same number.
    trail = world.robots['robot_1'].follower.trail
    trail._reached = dict.fromkeys(trail._reached, 'elsewhere')
    world.controller.command('recall')
    wait(world, 6)
    assert 'refused_order' in codes(world, 'robot_1', 'urgent')
    world.controller.command('recall')
    world.finish(most_steps=100)
    assert position(world) == (0, 0)


def test_a_mission_whose_journal_is_damaged_right_after_its_choice_is_journalled_on(fly):
    world = fly(SHORT, seconds=5)
    path = world.journal.path
    path.write_bytes(path.read_bytes().replace(b'plan_dispatched', b'plan_dispatchad'))
    world.start_planner()
    wait(world, 2)
    world.controller.command('resume')
    wait(world, 2)
    mission_id = world.snapshot.mission_id
    world.start_planner()
    assert world.snapshot.mission_id == mission_id
    assert world.finish(most_steps=100).phase == 'finished'
