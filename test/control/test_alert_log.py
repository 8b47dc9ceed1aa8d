"""Alerts are journalled when they are raised, end and are seen, and belong to their mission."""
import dataclasses

import pytest

from botohe_planner import Robot
from botohe_planner.control.journal.files import files_in, Journal
from botohe_planner.control.journal.recovery import recover
from botohe_planner.control.site.edits import Edit
from botohe_planner.control.state.events import AlertsChanged
from botohe_planner.study.rehearsal import Rehearsal
from support.field import Field
from support.flights import codes, flying, refused, RING, shown
from support.missions import square


def watch(world, seconds):
    """Let time pass, with a look at the alerts after each second, as a planner takes."""
    for _ in range(seconds):
        world.step()
        world.timeline()
    return world


def under_way(folder=None, mission=None):
    mission = mission or square()
    return watch(flying(mission, dict.fromkeys(mission.robot, RING), search=None, kind=Field,
                        journal=folder and Journal(folder)), 3)


def marks(world):
    return [(it.code, it.is_over, it.seen_by) for it in shown(world)]


def lines_about_alerts(world):
    return sum(isinstance(it.event, AlertsChanged) for it in recover(world.journal).records)


def test_a_lost_robot_is_urgent_and_has_its_place():
    (world := under_way()).robots['robot_1'].follower.lose()
    lost, = shown(watch(world, 1))
    assert (lost.code, lost.level, lost.robots, lost.nodes) == (
        'lost', 'urgent', ('robot_1',), ('base', 'a'))


def test_a_loss_is_an_alert_even_if_no_snapshot_has_shown_it():
    (world := under_way(mission=square(1))).robots['robot_1'].follower.lose()
    for _ in range(4):  # The mission ends, and the simulator replaces the robot.
        world.step()
    assert ('lost' in codes(world), marks(world)) == (False, [('lost', True, '')])


def test_an_alert_stays_until_it_is_both_over_and_seen_and_the_new_come_first():
    world = under_way()
    world.robots['robot_1'].follower.fail('wheel')
    world.controller.mark_seen(shown(watch(world, 1))[0].ids, by='console east')
    world.cut_off.add('robot_2')
    watch(world, 8).cut_off.clear()
    world.relay = lambda report: [dataclasses.replace(report, battery=85.0)]
    told = marks(watch(world, 10))
    assert told[:2] == [('battery_absurd', False, ''), ('out_of_contact', True, '')]
    assert told[-1][1:] == (False, 'console east')
    world.controller.mark_seen(shown(world)[1].ids)
    assert marks(world) == [told[0], *told[2:]]
    assert list(refused(world.controller.mark_seen, [999])) == ['not_an_alert']


def test_seen_and_unseen_outlast_a_restart_also_once_the_mission_is_over(tmp_path):
    world = under_way(tmp_path)
    world.robots['robot_1'].follower.lose()
    world.cut_off.add('robot_2')
    silent = next(it for it in shown(watch(world, 8)) if it.code == 'out_of_contact')
    world.controller.mark_seen(silent.ids, by='command line')
    before = shown(world)
    world.start_planner()
    assert before[0] in shown(world)
    assert world.controller.timeline.fold.book.alerts[silent.ids[0]].seen_by == 'command line'
    world.cut_off.clear()
    world.finish()
    watch(world, 10).start_planner()
    world.set_map(square(survival=0.99))
    world.controller.command('pause')
    world.save()
    world.start_planner()
    assert [(it.ids, it.is_over) for it in shown(world) if it.level == 'urgent'] == [
        (before[0].ids, True)]


def test_the_last_missions_alerts_are_not_the_next_ones():
    (world := under_way()).robots['robot_1'].follower.lose()
    late = watch(world, 1).snapshot
    world.finish()
    old = shown(watch(world, 2))
    world.select(world.controller.submit({'robot_1': RING}).plan.id)
    world.controller.note_alerts(late)  # It was still being described.
    assert (len(old), shown(watch(world, 1))) == (1, [])
    world.robots['robot_1'].follower.lose()
    assert shown(watch(world, 1))[0].ids != old[0].ids


def test_a_countdown_is_one_alert_whose_figure_runs(tmp_path):
    world = under_way(tmp_path, square([Robot('robot_1', endurance=100)]))
    world.controller.command('pause')
    first, lines = shown(watch(world, 3))[0], lines_about_alerts(world)
    last = shown(watch(world, 30))[0]
    assert (first.code, last.ids, last.text != first.text) == ('must_set_off', first.ids, True)
    assert lines_about_alerts(world) == lines


@pytest.mark.parametrize('period', [2, 14])
def test_an_alert_that_flaps_takes_a_few_lines(tmp_path, period):
    world = under_way(tmp_path, square(1))
    world.controller.command('pause')
    world.relay = lambda report: [dataclasses.replace(
        report, not_ready=f'no pose for {world.now} s' if world.now % period < 1 else '')]
    assert [it.code for it in shown(watch(world, 150))] == ['not_ready']
    assert lines_about_alerts(world) <= 5


@pytest.mark.parametrize('is_declared', [False, True])
def test_bringing_a_robot_back_raises_no_alarm(is_declared):
    (world := under_way()).robots['robot_1'].follower.lose()
    watch(world, 2).controller.update_map(Edit('base', 'a', close=True, one_way=True))
    if is_declared:
        world.controller.command('declare_lost', ['robot_1'])
    known = {it.id for it in watch(world, 4).controller.timeline.fold.alerts}
    world.controller.add_robot('robot_1')
    world.timeline()
    world.robots['robot_1'] = world.new_robot('robot_1')
    watch(world, 8)
    assert [it.code for it in world.controller.timeline.fold.alerts
            if it.id not in known and it.robot == 'robot_1'] == []


def test_a_robot_that_is_brought_back_and_stays_silent_is_pointed_out():
    world = under_way()
    world.cut_off.add('robot_1')
    world.controller.command('declare_lost', ['robot_1'])
    world.controller.add_robot('robot_1')
    assert codes(watch(world, 8), 'robot_1', 'warning') == {'brought_back_unheard'}


def test_an_idle_planner_writes_a_file_for_an_urgent_alert_and_not_for_a_warning(tmp_path):
    world = Rehearsal(square(1), journal=Journal(tmp_path))
    world.relay = lambda report: [dataclasses.replace(report, not_ready='no pose')]
    assert (marks(watch(world, 2)), files_in(tmp_path)) == ([('not_ready', False, '')], [])
    world.controller.reject_map(['it has no base'])
    watch(world, 1).start_planner()
    assert ('planner_problem', True, '') in marks(world)
