import dataclasses
import json
import shutil

import pytest

from botohe_planner.control.journal.files import Journal, JournalError
from botohe_planner.control.journal.recovery import recover
from botohe_planner.control.site.edits import AreaEdit, Circle, Edit, NewTarget
from botohe_planner.control.state import Policy
from botohe_planner.study.rehearsal import Rehearsal
from support.field import Field
from support.flights import (
    alert,
    codes,
    driven,
    flying,
    on_show,
    position,
    progress,
    quick_search,
    refused,
    RING,
    said,
    wait,
    why_held,
)
from support.missions import square


@pytest.fixture
def journal(tmp_path):
    return Journal(tmp_path / 'journal')


@pytest.fixture
def world(journal):
    wait(world := flying(square(), {'robot_1': RING}, journal=journal, kind=Field), 15)
    yield world
    world.journal.close()


def test_a_restarted_planner_resumes_from_what_the_robots_report(world):
    mission_id = world.snapshot.mission_id
    world.controller.update_map(Edit(node='c', reward=7))
    world.cut_off.add('robot_1')
    wait(world, 10)
    world.start_planner()
    world.cut_off.clear()
    world.step()
    assert 'needs_replace' in refused(world.select, 'knee')
    end = world.finish()
    assert (end.mission_id, end.reward_collected, world.now) == (mission_id, 10, 41)
    assert driven(world) == RING


def test_a_paused_robot_stays_paused_across_a_restart(world):
    world.controller.command('pause', [])
    world.save()
    world.start_planner()
    wait(world, 9)
    assert (world.snapshot.phase, position(world)) == ('paused', (10, 5))


def test_a_torn_last_line_is_tolerated_again_and_again(world):
    for _ in range(2):
        with world.journal.path.open('a') as file:
            file.write('{"event": "rep')
        kept = world.journal.path.read_bytes()
        world.start_planner()
        wait(world, 2)
        assert world.journal.path.read_bytes().startswith(kept)
    assert world.finish().reward_collected == 6


def test_a_finished_mission_is_not_resumed(world):
    world.finish()
    world.start_planner()
    assert world.snapshot.phase == 'idle'


def test_a_fleet_that_has_forgotten_the_mission_is_not_started_by_the_journal(world):
    world.journal.close()
    wait(fresh := Rehearsal(square(), quick_search, journal=world.journal), 5)
    assert (fresh.snapshot.phase, position(fresh)) == ('idle', (0, 0))
    assert 'mission_forgotten' in codes(fresh)
    fresh.select('knee')
    assert fresh.finish().reward_collected == 6


def test_a_mission_is_not_closed_on_the_word_of_a_driver_that_has_no_pose_yet(world):
    world.journal.close()
    fresh = Rehearsal(square(), quick_search, journal=world.journal)
    fresh.relay = lambda report: [dataclasses.replace(report, pose=None, not_ready='no pose')]
    wait(fresh, 5)
    assert 'mission_forgotten' not in codes(fresh)
    fresh.relay = lambda report: [report]
    wait(fresh, 5)
    assert 'mission_forgotten' in codes(fresh)


def test_a_restarted_planner_sets_off_no_robot_that_was_standing(world):
    world.controller.command('pause')
    wait(world, 2)
    world.controller.command('resume')
    world.save()  # The planner dies before this order goes out.
    world.start_planner()
    wait(world, 5)
    assert position(world) == (10, 5)
    assert why_held(world) == {'stood_at_restart'}


def test_an_order_that_a_robot_has_missed_is_sent_again_after_a_restart(world):
    world.cut_off.add('robot_1')
    world.controller.update_map(Edit('c', 'base', close=True))
    world.step()
    world.start_planner()
    world.cut_off.clear()
    wait(world, 3)
    assert progress(world).acknowledged
    wait(world, 30)
    assert position(world) == (0, 10)


def test_a_spare_that_has_had_no_trail_is_not_held_by_a_restart(world):
    world.controller.add_robot('spare')
    wait(world, 2)
    world.start_planner()
    wait(world, 2)
    assert (progress(world, 'spare').holds, codes(world, level='urgent')) == ((), set())


def test_a_launch_that_changes_what_moves_robots_says_so_until_that_is_set_again(world):
    world.set_policy(on_link_loss='hold')
    world.step()
    world.policy = Policy(on_link_loss='return')
    world.start_planner()
    assert alert(world, 'policy_reset', 'warning').fields == {
        'name': 'on_link_loss', 'before': 'hold', 'after': 'return'}
    world.set_policy(on_link_loss='hold')
    assert 'policy_reset' not in codes(world)


def test_every_record_has_its_time_and_any_changed_byte_is_noticed(world):
    whole = world.journal.path.read_bytes()
    times = [json.loads(line)['time'] for line in whole.splitlines()[1:]]
    assert times == sorted(times)
    assert times[0] < times[-1]
    for index in range(0, len(whole) - 1, 37):
        changed = bytearray(whole)
        changed[index] ^= 1
        world.journal.path.write_bytes(changed)
        assert recover(world.journal).doubt, index


@pytest.mark.parametrize(('line', 'text', 'reason'), [
    (0, '{"format": 4}', 'upgrade botohe_planner'), (0, 'junk', 'damaged at line 1'),
    (2, 'junk', 'damaged at line 3'), (8, None, 'damaged at line 9')])
def test_an_unreadable_journal_is_reported_and_never_overwritten(world, line, text, reason):
    path, lines = world.journal.path, world.journal.path.read_text().split('\n')
    lines[line:line + 1] = [text] if text else []
    path.write_text(damaged := '\n'.join(lines))
    world.start_planner()
    wait(world, 3)
    assert reason in alert(world, 'journal_damaged').fields['fault']
    world.controller.command('recall')
    world.finish()
    assert (position(world), path.read_text()) == ((0, 0), damaged)


def test_what_stops_robots_is_salvaged_from_beyond_the_damage(world):
    lines = world.journal.path.read_text().splitlines()
    world.controller.command('declare_lost', ['robot_2'])
    world.controller.update_map(Edit('c', 'base', close=True))
    world.save()
    path = world.journal.path
    path.write_text(path.read_text().replace(lines[-1], 'junk'))
    state = recover(world.journal).state
    assert (state.members['robot_2'].directive, len(state.site.edits.closed)) == ('lost', 2)


def damage(world, line):
    lines = world.journal.path.read_text().split('\n')
    lines[line - 1] = 'junk'
    world.journal.path.write_text('\n'.join(lines))


@pytest.mark.parametrize('line', [1, 2, 3, 9], ids=['format', 'policy', 'map', 'later'])
def test_a_pause_is_salvaged_wherever_the_damage_is(world, line):
    world.controller.command('pause', ['robot_1'])
    world.save()
    damage(world, line)
    assert recover(world.journal).state.members['robot_1'].directive == 'pause'


@pytest.mark.parametrize('line', [1, 2, 3], ids=['format', 'policy', 'map'])
def test_an_edit_after_early_damage_is_kept(world, line):
    world.controller.update_map(Edit('c', 'base', close=True))
    world.save()
    damage(world, line)
    for _ in range(2):
        world.start_planner()
        wait(world, 2)
        assert world.snapshot.closed_arcs == (('base', 'c'), ('c', 'base'))


@pytest.mark.parametrize('is_deleted', [False, True], ids=['damaged', 'deleted'])
def test_a_new_mission_sets_off_no_robot_whose_pause_may_be_forgotten(journal, is_deleted):
    world = flying(square(), {'robot_1': RING}, journal=journal, kind=Field)
    world.step(0.5)
    written = (path := world.journal.path).read_text()
    world.controller.command('pause')
    wait(world, 2)
    path.unlink() if is_deleted else path.write_text(f'junk{written}')
    world.start_planner()
    wait(world, 3)
    for restarts in True, False:  # The restart of all closes the first of these missions.
        sent = world.select(world.controller.submit({'robot_1': RING}).plan.id)
        assert said(sent)['still_held']['robots'] == ['robot_1']
        wait(world, 3)
        assert recover(world.journal).state == world.controller.state
        if restarts:
            for name in world.robots:
                world.restart_robot(name)
            world.start_planner()
            wait(world, 3)
    assert position(world) == (0.5, 0)
    world.controller.command('resume')
    assert world.finish().reward_collected == 6


def test_resume_answers_the_doubt_about_an_aborted_robot_and_does_not_move_it(world):
    world.controller.command('abort')
    wait(world, 2)
    damage(world, 2)
    world.start_planner()
    wait(world, 2)
    assert why_held(world, level=None) == {'doubt_damaged'}
    assert 'aborted_without_trail' in said(world.controller.command('resume', ['robot_1']))
    wait(world, 2)
    assert (progress(world).holds, position(world)) == ((), (10, 5))


def test_robots_whose_mission_has_no_record_are_shown_where_they_are(journal):
    trails = {'robot_1': RING, 'robot_2': RING[::-1]}
    wait(world := flying(square(), trails, journal=journal, kind=Field), 15)
    world.controller.command('abort')
    world.controller.update_map(Edit('a', 'b', close=True))
    wait(world, 2)
    path = world.journal.path
    path.write_bytes(path.read_bytes().replace(b'plan_chosen', b'plan_torn'))
    world.cut_off.add('robot_2')
    world.start_planner()
    wait(world, 3)
    world.cut_off.clear()
    wait(world, 3)
    assert [{it.node, it.next_node} for it in world.snapshot.robots] == [{'a', 'b'}, {'b', 'c'}]
    assert 'on_closed_arc' in codes(world, 'robot_1', 'urgent')
    held = alert(world, 'held', 'urgent').fields
    assert (held['why'].code, held['advice'].code) == ('doubt_damaged', 'recall')
    assert 'aborted_away' in codes(world, 'robot_2')
    assert 'journal_damaged' in codes(world)
    assert (position(world), position(world, 'robot_2')) == ((10, 5), (5, 10))
    world.controller.command('recall')
    assert world.finish().expected_survivors == 2
    world.journal.close()


def test_resume_says_that_a_robot_whose_mission_has_no_record_has_no_trail(world):
    damage(world, 2)
    world.start_planner()
    wait(world, 3)
    answer = world.controller.command('resume')
    assert said(answer)['resumed_without_trail'] == {'robot': 'robot_1'}


def test_a_loss_on_a_mission_whose_journal_is_gone_is_told(world):
    world.journal.path.unlink()
    world.robots['robot_1'].follower.lose()
    world.start_planner()
    wait(world, 5)
    assert why_held(world, level=None) == {'doubt_foreign_loss'}


def test_directives_and_edits_outlast_missions_and_restarts(world):
    controller = world.controller
    controller.command('declare_lost', ['robot_2'])
    controller.add_robot('spare', like='robot_1')
    controller.update_map(NewTarget('valve', 12, 10, 4))
    controller.update_map(AreaEdit(Circle(0, 5, 1), risk_per_metre=1e-9))
    world.finish()
    world.select('knee')
    world.finish()
    controller.command('reset')
    world.start_planner()
    assert world.controller.state.site.edits == controller.state.site.edits
    assert list(on_show(world).front.mission.robot) == ['robot_1', 'spare']
    assert len(list(world.journal.folder.iterdir())) == 2


def test_nothing_is_dispatched_without_a_journal_on_disk(tmp_path):
    world = Rehearsal(square(), quick_search, journal=Journal(tmp_path / 'file' / 'journal'))
    (tmp_path / 'file').touch()
    assert 'plan_not_stored' in refused(world.select, 'knee')
    assert world.controller.take_orders() == []
    (tmp_path / 'file').unlink()
    world.select('knee')
    assert world.finish().reward_collected == 6


@pytest.mark.parametrize('meanwhile', ['abort', 'time'])
def test_a_plan_that_waits_for_the_disk_gives_way_to_an_abort_and_to_time(journal, meanwhile):
    (world := Rehearsal(square(), quick_search, journal=journal)).step()
    selection = world.controller.select('knee')
    assert (selection.outcome, world.controller.take_orders()) == (None, [])
    if meanwhile == 'abort':
        world.controller.command('abort')
    else:
        world.now += 6
        world.controller.tick()
    wait(world, 3)
    assert [cause.code for cause in selection.outcome.causes] == [
        'plan_overtaken' if meanwhile == 'abort' else 'disk_too_slow']
    assert (world.snapshot.phase, position(world)) == ('idle', (0, 0))


def test_robots_can_still_be_stopped_when_the_disk_fails(world):
    shutil.rmtree(world.journal.folder)
    world.controller.command('abort', [])
    world.step()
    assert position(world) == (10, 5)
    assert 'journal_failing' in codes(world)


def test_what_a_full_disk_kept_out_is_written_when_there_is_room(world):
    world.disk_limit = world.journal.path.stat().st_size + 300
    world.controller.command('pause')
    wait(world, 2)
    assert 'File too large' in alert(world, 'journal_failing').fields['error']
    world.disk_limit = None
    world.step()
    recovery = recover(world.journal)
    assert (recovery.doubt, recovery.state) == (None, world.controller.state)


def test_two_planners_cannot_share_a_journal(world):
    with pytest.raises(JournalError, match='another planner'):
        Journal(world.journal.folder).newest()
