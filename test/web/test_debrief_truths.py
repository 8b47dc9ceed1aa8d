"""The timeline, the alerts and the debrief say only what was so, also when things go wrong."""
import dataclasses

import pytest

from botohe_planner import Node, Robot, Route
from botohe_planner.control.site.edits import AreaEdit, Circle, Edit
from botohe_planner.control.timeline.pages import TimelineCopy
from botohe_planner.execution.protocol import Pose
from support.debriefs import causes, debrief, hot_corridor
from support.field import Field
from support.flights import alert, codes, entries, position, progress, wait
from support.journals import corridor, journalled, OUT_AND_BACK
from support.missions import two_way

WORK = {name: {'dwell': 10} for name in 'ce'}
TO_WORK = {'robot_1': Route(OUT_AND_BACK['robot_1'], (3, 5))}


def activity(world, name='robot_1'):
    return world.timeline().spans[name][-1].activity


def statuses(world, verb):
    return [entry.status for entry in entries(world) if entry.verb == verb]


def shortened_unheard(folder):
    """The robot is slow, and is cut off just as it is told to turn round before 'e'."""
    world = journalled(folder, corridor(nodes=WORK, deadline=125), TO_WORK, kind=Field, speed=0.8)
    while not progress(world).giving_up:
        world.step()
    world.cut_off.add('robot_1')
    assert (progress(world).giving_up, statuses(world, 'shorten')) == (('e',), ['pending'])
    return world


def test_a_shortening_is_no_reason_until_it_is_confirmed(tmp_path):
    wait(world := shortened_unheard(tmp_path), 3)
    assert causes(debrief(world))['e'] == ('unconfirmed',)


def test_a_shortening_that_is_heard_is_the_reason(tmp_path):
    wait(world := shortened_unheard(tmp_path), 3)
    world.cut_off.clear()
    world.finish()
    assert statuses(world, 'shorten')[0] == 'acknowledged'
    assert causes(debrief(world))['e'] == ('given_up',)


def test_a_shortening_is_overruled_by_the_robots_own_way(tmp_path):
    wait(world := shortened_unheard(tmp_path), 90)
    world.cut_off.clear()
    world.finish()
    assert statuses(world, 'shorten') == ['overruled']
    assert causes(debrief(world))['e'] != ('unconfirmed',)


def test_a_shortening_that_its_robot_has_overtaken_is_overruled_by_a_new_way(tmp_path):
    world = shortened_unheard(tmp_path)
    world.robots['robot_1'].conditions = dataclasses.replace(world.conditions, speed=3)
    world.robots['robot_1'].station(world.mission, world.mission.robots[0])
    while position(world)[0] < 45:
        world.step()
    world.cut_off.clear()
    wait(world, 4)
    assert statuses(world, 'shorten')[0] == 'overruled'
    assert [(it.by, it.status) for it in entries(world, 'reroute')] == [
        ('the planner', 'acknowledged')]


def test_work_that_is_missed_has_an_entry_and_a_reason(tmp_path):
    mission = corridor(nodes={'c': {'dwell': 5, 'closes': 40}})
    world = journalled(tmp_path, mission, {'robot_1': Route(OUT_AND_BACK['robot_1'], (3,))},
                       speed=0.5, on_limit='continue')
    world.finish()
    assert [(it.nodes, it.seconds) for it in entries(world, 'work_not_done')] == [
        (('c',), pytest.approx(60))]
    assert causes(debrief(world)) == {'c': ('too_late',)}


def stranded(folder):
    """The robot is aborted 25 m out, and stands until its endurance and its battery are gone."""
    mission = corridor(robots=[Robot('robot_1', endurance=110)], deadline=200)
    wait(world := journalled(folder, mission, kind=Field, on_limit='continue'), 25)
    world.controller.command('abort')
    wait(world, 125)
    world.controller.command('recall')
    wait(world, 5)
    return world


def test_a_recall_of_a_robot_with_a_flat_battery_is_held_for_good(tmp_path):
    world = stranded(tmp_path)
    assert (statuses(world, 'recall'), position(world)) == (['held'], (25, 0))
    world.robots['robot_1'].restart('', Pose((0, 0, 0)))
    wait(world, 4)
    world.controller.command('recall')
    wait(world, 3)
    assert statuses(world, 'recall')[0] == 'held'


def test_a_robot_that_is_found_at_home_was_out_until_then_and_no_longer(tmp_path):
    world = stranded(tmp_path)
    world.robots['robot_1'].restart('', Pose((0, 0, 0)))
    wait(world, 70)
    found, = entries(world, 'found')
    for _ in range(2):  # Also once the mission is over
        assert 'broke_deadline' not in codes(world)
        assert alert(world, 'broke_endurance').fields['used'] == pytest.approx(found.seconds)
        world.controller.command('recall')
        wait(world, 2)
    assert debrief(world).seconds == found.seconds
    assert not any('_' in it.text.removeprefix('robot_1') for it in entries(world)
                   if it.kind == 'limit')


def test_the_breach_of_a_robot_that_is_given_up_is_not_below_its_limit(tmp_path):
    mission = hot_corridor(robots=[Robot('robot_1', endurance=110)])
    wait(world := journalled(tmp_path, mission, on_limit='continue', readings=False), 25)
    world.controller.command('pause')
    wait(world, 100)
    world.controller.command('declare_lost', ['robot_1'])
    assert alert(world, 'broke_endurance').fields['used'] >= 110


def test_a_resume_before_a_closed_arc_is_held_and_stays_so_after_a_recall(tmp_path):
    wait(world := journalled(tmp_path, corridor()), 3)
    world.controller.update_map(Edit('b', 'c', close=True))
    wait(world, 20)
    for verb in 'pause', 'resume', 'recall':
        world.controller.command(verb)
        wait(world, 3)
    assert (statuses(world, 'resume'), statuses(world, 'recall')) == (['held'], ['acknowledged'])


def test_a_robot_that_is_brought_back_on_an_arc_is_where_it_was(tmp_path):
    wait(world := journalled(tmp_path, corridor(robots=2), {
        **OUT_AND_BACK, 'robot_2': OUT_AND_BACK['robot_1']}), 14)
    world.controller.command('declare_lost', ['robot_1'])
    wait(world, 2)
    world.controller.add_robot('robot_1')
    wait(world, 4)
    assert activity(world) == 'holding'
    world.controller.command('recall', ['robot_1'])
    assert progress(world).node == 'b'  # The planner has turned it round.
    world.finish()
    assert entries(world, 'found', 'stands_cut_off') == []
    track = debrief(world).robots[0].track
    assert {fix.node for fix in track} == {'base', 'a'}
    assert [fix.share for fix in track if fix.share] == pytest.approx([0.4, 0.4])
    assert not any(fix.is_jump for fix in track)


def test_a_wait_of_under_a_second_is_taken_back_from_every_screen(tmp_path):
    wait(world := journalled(tmp_path, corridor()), 3)
    world.controller.update_map(Edit('b', 'c', close=True))
    while not entries(world, 'stands_before_closed_arc'):
        world.step(0.25)
    (early := TimelineCopy()).take(world.controller.timeline.page())
    world.controller.update_map(Edit('b', 'c', reopen=True))
    wait(world, 2)
    early.take(world.controller.timeline.page(early.timeline_id, early.revision))
    assert (entries(world, 'stands_before_closed_arc'), early.entries) == ([], entries(world))


def test_a_robot_beyond_the_area_that_closes_its_arc_is_not_before_that_arc(tmp_path):
    mission = corridor(nodes={name: {'radio': True} for name in ('base', 'a')}, delivery='radio')
    mission = mission.replace(
        nodes=[*mission.nodes, Node('round', position=(25, 30, 0))],
        arcs=[*mission.arcs, *two_way(('e', 'round', 1.0), ('round', 'base', 1.0))])
    wait(world := journalled(tmp_path, mission), 16)
    world.controller.update_map(AreaEdit(circle=Circle(13, 0, 1), close=True))
    wait(world, 3)
    assert position(world) == (16, 0)
    assert [it.code for it in entries(world) if it.code.startswith('stands')] == [
        'stands_on_closed_arc']


def test_a_restart_doubts_a_confirmed_stop_only_once_the_robot_stays_silent(tmp_path):
    wait(world := journalled(tmp_path, corridor(), kind=Field), 15)
    world.controller.command('abort')
    wait(world, 2)
    world.cut_off.add('robot_1')
    world.start_planner()
    wait(world, 2)
    assert codes(world, level='urgent') == set()
    wait(world, 5)
    assert codes(world, level='urgent') == {'stop_unheard'}


def test_a_restart_doubts_an_unconfirmed_stop_at_once(tmp_path):
    wait(world := journalled(tmp_path, corridor(), kind=Field), 15)
    world.cut_off.add('robot_1')
    world.controller.command('abort')
    wait(world, 2)
    world.start_planner()
    wait(world, 1)
    assert 'stop_unheard' in codes(world, level='urgent')


def test_a_robot_that_came_home_during_an_outage_is_not_overdue(tmp_path):
    wait(world := journalled(tmp_path, corridor(), kind=Field), 15)
    world.go_without_planner(300)
    world.cut_off.add('robot_1')
    world.start_planner()
    wait(world, 2)
    assert codes(world, level='urgent') == set()
    world.cut_off.clear()
    wait(world, 2)
    assert [it.code for it in entries(world, 'overdue', 'is_home')] == ['is_home']


@pytest.mark.parametrize('order', [
    lambda control: control.goto('robot_1', 'b'), lambda control: control.command('abort')],
    ids=['goto', 'abort'])
def test_a_robot_that_stands_out_on_the_site_is_holding(tmp_path, order):
    wait(world := journalled(tmp_path, corridor()), 15)
    order(world.controller)
    wait(world, 10)
    assert activity(world) == 'holding'


def test_a_silence_begins_when_the_robot_was_last_heard(tmp_path):
    wait(world := journalled(tmp_path, corridor()), 13)
    world.cut_off.add('robot_1')
    wait(world, 10)
    robot, = debrief(world).robots
    assert (robot.spans[-1].activity, robot.spans[-1].seconds, robot.silences[-1].since) == (
        'silent', 13, 13)


def test_a_robot_that_was_home_is_not_aborted(tmp_path):
    trails = {**OUT_AND_BACK, 'robot_2': ['base', 'a', 'base']}
    wait(world := journalled(tmp_path, corridor(robots=2), trails), 25)
    world.controller.command('abort')
    wait(world, 2)
    world.controller.command('recall')
    world.finish()
    account = debrief(world)
    assert [it.robots for it in account.troubles if it.code == 'aborted'] == [('robot_1',)]
