"""What went wrong comes first in a debrief, and what is not known is told as not known."""
import json
from pathlib import Path

import pytest

from botohe_planner import Robot, Route
from botohe_planner.control.journal.files import checksum
from botohe_planner.control.journal.history import read_run
from botohe_planner.control.site.edits import AreaEdit, Circle, Edit
from botohe_planner.web.debrief.account import debrief_of
from botohe_planner.web.debrief.wording import verdict
from support.debriefs import (
    budgets,
    causes,
    debrief,
    hot_corridor,
    over_its_dose,
    restart_all,
    troubles,
)
from support.flights import RING, wait
from support.journals import corridor, journalled, OUT_AND_BACK, stored
from support.missions import square

RELEASED = Path(__file__).parents[1] / 'release' / 'journals'

AT_WORK = {'robot_1': Route(OUT_AND_BACK['robot_1'], (1, 3, 5))}


def workshop(**keys):
    return hot_corridor(nodes={name: {'dwell': 60} for name in 'ace'}, **keys)


@pytest.fixture(scope='module')
def praise(tmp_path_factory):
    """What is said of a mission in which nothing went wrong."""
    world = journalled(tmp_path_factory.mktemp('well'), hot_corridor(deadline=500))
    world.finish()
    account = debrief(world)
    assert (account.troubles, account.is_final, account.outcome.odds.so_poor) == ((), True, 1)
    return {account.headline, verdict(account)[0]}


def is_praised(account, praise):
    return not praise.isdisjoint((account.headline, *verdict(account)))


def test_each_figure_stands_against_its_budget(tmp_path, praise):
    world = over_its_dose(tmp_path, deadline=500)
    (robot,) = (account := debrief(world)).robots
    found = budgets(robot)
    assert {key: (it.used, it.limit, it.is_broken) for key, it in found.items()} == {
        'range': (100, None, False), 'deadline': (pytest.approx(130), 500, False),
        'endurance': (pytest.approx(130), 400, False), 'max_dose': (pytest.approx(13), 11, True),
        'min_battery': (pytest.approx(1 - 0.9 * 130 / 400), 0.1, False)}
    assert all(budget.is_whole for budget in robot.budgets)
    assert (robot.broken_limits, troubles(account)) == (('max_dose',), ['broke_max_dose'])
    assert account.outcome.odds.so_poor == 1
    assert not is_praised(account, praise)


def test_a_flat_battery_and_a_missed_deadline_are_both_told(tmp_path):
    mission = corridor(robots=[Robot('robot_1', endurance=200)], deadline=110)
    wait(world := journalled(tmp_path, mission, on_limit='continue', drain_factor=1.8), 15)
    world.controller.command('pause')
    wait(world, 17)
    world.controller.command('resume')
    world.finish()
    account = debrief(world)
    assert troubles(account) == ['broke_deadline', 'broke_min_battery']
    assert budgets(account.robots[0])['min_battery'].used == pytest.approx(0.052, abs=0.005)


def test_what_no_robot_and_no_map_gives_is_not_a_figure(tmp_path):
    (world := journalled(tmp_path, corridor(), readings=False)).finish()
    found = budgets(debrief(world).robots[0])
    assert (found['max_dose'].used, found['min_battery'].used) == (None, None)


def test_a_breach_in_an_old_journal_is_found_by_its_figures(tmp_path):
    """Before format 3 the planner recorded none."""
    source = RELEASED / 'format_2' / 'timed_finished.jsonl'
    robot = max(debrief_of(read_run(source)).robots, key=lambda robot: robot.dose)
    assert robot.broken_limits == ()
    head, *lines = source.read_bytes().splitlines()
    for index, line in enumerate(lines):
        if (record := json.loads(line))['event'] == 'map_received':
            next(it for it in record['map']['robots']
                 if it['name'] == robot.robot)['max_dose'] = robot.dose / 1.1
            del record['crc']
            lines[index] = (body := json.dumps(record)[:-1].encode()) + checksum(body)
    (path := tmp_path / 'old.jsonl').write_bytes(b'\n'.join([head, *lines, b'']))
    (trouble, *_) = debrief_of(read_run(path)).troubles
    assert (trouble.code, trouble.robots) == ('broke_max_dose', (robot.robot,))


def test_a_mission_that_lost_a_robot_after_all_its_work_is_not_praised(tmp_path, praise):
    wait(world := journalled(tmp_path, corridor()), 65)
    world.robots['robot_1'].follower.lose()
    world.finish()
    account = debrief(world)
    assert (troubles(account), account.outcome.odds.so_little_reward) == (['lost'], 1)
    assert not is_praised(account, praise)


def test_a_robot_that_is_given_up_keeps_the_dose_that_it_took_standing(tmp_path):
    mission = hot_corridor(robots=[Robot('robot_1', max_dose=11)])
    wait(world := journalled(tmp_path, mission, readings=False), 15)
    world.controller.command('pause')
    wait(world, 135)
    world.controller.command('declare_lost', ['robot_1'])
    account = debrief(world)
    assert budgets(account.robots[0])['max_dose'].used == pytest.approx(15)
    assert troubles(account) == ['broke_max_dose', 'lost']


def test_there_is_no_verdict_while_aborted_robots_are_out(tmp_path):
    wait(world := journalled(tmp_path, hot_corridor(robots=[Robot('robot_1', max_dose=11)])), 15)
    world.controller.command('abort', by='ann')
    wait(world, 120)
    account = debrief(world)
    assert (account.ending, account.seconds, account.is_final) == ('aborted', 15, False)
    assert (account.outcome.odds.so_poor, account.outcome.odds.so_little_reward) == (None, None)
    assert troubles(account) == ['broke_max_dose', 'aborted', 'still_out']
    found = budgets(account.robots[0])
    assert found['max_dose'].used == pytest.approx(account.as_of / 10, rel=0.01)
    assert found['endurance'].used == pytest.approx(account.as_of)
    assert account.as_of > 110
    assert not any(budget.is_whole for budget in found.values())


@pytest.mark.parametrize('orders', [
    ['recall'], ['release'], ['release', 'recall'], ['goto', 'recall'], ['pause', 'recall'],
    ['restart', 'recall'], ['declare_lost']], ids='_'.join)
def test_the_abort_is_why_targets_were_missed_whatever_came_after(tmp_path, orders, praise):
    wait(world := journalled(tmp_path, workshop(), AT_WORK), 30)
    world.controller.command('abort')
    for verb in orders:
        wait(world, 3)
        if verb == 'goto':
            world.controller.goto('robot_1', 'base')
        elif verb == 'restart':
            restart_all(world, 10, x=10)
        else:
            world.controller.command(verb, ['robot_1'])
    wait(world, 20)
    account = debrief(world)
    assert causes(account) == dict.fromkeys('abcde', ('aborted',))
    assert 'aborted' in troubles(account)
    assert not is_praised(account, praise)


def test_a_recall_is_blamed_once_the_robot_has_been_sent_out_again(tmp_path):
    wait(world := journalled(tmp_path, square(2), dict.fromkeys(('robot_1', 'robot_2'), RING)), 2)
    world.controller.command('abort', ['robot_1'])
    wait(world, 2)
    trails = dict.fromkeys(('robot_1', 'robot_2'), RING[1:])
    world.select(world.controller.submit(trails).plan.id, replace=True)
    wait(world, 2)
    world.controller.command('recall')
    world.finish()
    assert causes(debrief(world))['c'] == ('recalled', 'recalled')


def test_an_abort_that_was_never_heard_is_not_said_to_have_stopped_anything(tmp_path):
    wait(world := journalled(tmp_path, corridor()), 15)
    world.cut_off.add('robot_1')
    wait(world, 10)
    world.controller.command('abort')
    account = debrief(world)
    assert causes(account) == dict.fromkeys('bcde', ('not_known',))
    assert (troubles(account), account.is_final) == (['aborted', 'still_out', 'not_known'], False)


def test_an_outage_is_told_and_what_a_restarted_robot_did_in_it_is_not_known(tmp_path, praise):
    wait(world := journalled(tmp_path, workshop(), AT_WORK), 15)
    restart_all(world, 600, x=40)
    world.controller.command('recall')
    world.finish()
    (robot,) = (account := debrief(world)).robots
    (outage,) = (entry for entry in account.timeline if entry.code == 'planner_outage')
    assert (outage.seconds, outage.until) == pytest.approx((11, 615), abs=1)
    during = [span.activity for span in robot.spans if outage.seconds <= span.seconds < 615]
    assert (during, robot.silences[0].since) == (['silent'], outage.seconds)
    assert robot.untold == pytest.approx(605, abs=2)
    assert {key for key, it in budgets(robot).items() if it.is_whole} == {'endurance'}
    assert troubles(account) == ['planner_outage', 'not_known']
    assert causes(account)['e'] == ('not_known',)
    assert [fix.node for fix in robot.track if fix.is_jump] == ['d']
    assert not is_praised(account, praise)


def test_a_robot_that_tells_what_it_did_in_an_outage_leaves_nothing_unknown(tmp_path):
    wait(world := journalled(tmp_path, workshop(), AT_WORK), 15)
    world.save()
    world.now += 100
    world.start_planner()
    world.finish()
    (robot,) = (account := debrief(world)).robots
    assert (troubles(account), robot.untold) == (['planner_outage'], 0)
    assert not any(fix.is_jump for fix in robot.track)


def test_a_mission_that_nobody_remembers_has_no_verdict(tmp_path):
    wait(world := journalled(tmp_path, workshop(), AT_WORK), 15)
    restart_all(world, 600, x=0)
    account = debrief(world)
    assert (troubles(account)[0], account.outcome.odds.so_poor) == ('mission_forgotten', None)
    assert set(causes(account).values()) == {('not_known',)}


def test_standing_before_a_closed_arc_is_told_and_is_why_targets_were_missed(tmp_path):
    wait(world := journalled(tmp_path, square(), {'robot_1': RING}), 2)
    world.controller.update_map(Edit('b', 'c', close=True))
    wait(world, 498)
    world.controller.command('recall')
    world.finish()
    account = debrief(world)
    (entry,) = (it for it in account.timeline if it.code == 'stands_before_closed_arc')
    assert (entry.seconds, entry.until) == pytest.approx((20, 500), abs=1)
    assert (troubles(account), account.troubles[0].nodes) == (['stood_at_closed_arc'], ('b', 'c'))
    assert causes(account) == {'c': ('way_closed',)}


def test_a_target_that_had_to_be_visited_is_a_grave_matter_only_at_the_end(tmp_path):
    wait(world := journalled(tmp_path, corridor(nodes={'e': {'must_visit': True}})), 15)
    world.controller.command('recall')
    world.save()
    assert troubles(debrief_of(read_run(world.journal.path))) == ['still_out']
    world.finish()
    assert troubles(debrief_of(stored(world))) == ['must_visit_missed']


def test_a_trail_that_was_shortened_to_keep_a_limit_is_no_breach(tmp_path):
    world = journalled(
        tmp_path, square([Robot('ada', max_dose=5)]), {'ada': RING}, readings=False)
    world.controller.update_map(AreaEdit(Circle(10, 10, 4), dose_rate=9000, name='spill'))
    world.finish()
    account = debrief(world)
    assert 'shortened_for_dose' in {entry.code for entry in account.timeline}
    assert (account.has_dose, troubles(account)) == (True, [])
    assert (causes(account), [area.name for area in account.areas]) == (
        {'b': ('given_up',)}, ['spill'])
