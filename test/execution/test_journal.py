from pathlib import Path
import shutil

import pytest

from botohe_planner.execution.journal import Journal, JournalError
from botohe_planner.execution.ledger import Ledger
from botohe_planner.execution.policy import Policy
from botohe_planner.execution.site import Edit
from botohe_planner.study.rehearsal import Rehearsal
from support.checks import refusal
from support.flights import driven, flying, position, quick_search, RING, wait
from support.missions import square


@pytest.fixture
def journal(tmp_path):
    journal = Journal(tmp_path / 'journal')
    yield journal
    journal.close()


@pytest.fixture
def world(journal):
    wait(world := flying(square(), {'robot_1': RING}, journal=journal), 15)
    return world


def test_a_restarted_planner_resumes_from_what_the_robots_report(world, journal):
    mission_id = world.summary.mission_id
    world.desk.update_map(Edit(node='c', reward=7), world.now)
    world.cut_off.add('robot_1')
    wait(world, 10)
    world.start_planner(journal)
    world.cut_off.clear()
    world.step()
    assert 'under way' in refusal(world.desk.select, 'knee', world.now)
    end = world.finish()
    assert (end.mission_id, end.reward_collected, world.now) == (mission_id, 10, 41)
    assert driven(world) == RING


def test_a_paused_robot_stays_paused_across_a_restart(world, journal):
    world.desk.command('pause', [], world.now)
    world.start_planner(journal)
    wait(world, 9)
    assert (world.summary.phase, position(world)) == ('paused', (10, 6))


def test_a_torn_last_line_is_tolerated_again_and_again(world, journal):
    for _ in range(2):
        with journal.path.open('a') as file:
            file.write('{"event": "rep')
        kept = journal.path.read_bytes()
        world.start_planner(journal)
        wait(world, 2)
        assert journal.path.read_bytes().startswith(kept)
    assert world.finish().reward_collected == 6


def test_a_finished_mission_is_not_resumed(world, journal):
    world.finish()
    world.start_planner(journal)
    assert world.summary.phase == 'idle'


def test_a_fleet_that_has_forgotten_the_mission_is_not_started_by_the_journal(world, journal):
    wait(fresh := Rehearsal(square(), quick_search, journal=journal), 5)
    assert (fresh.summary.phase, position(fresh)) == ('idle', (0, 0))


@pytest.mark.parametrize(('line', 'text', 'reason'), [
    (0, '{"format": 2}', 'upgrade botohe_planner'), (0, 'junk', 'damaged at line 1'),
    (2, 'junk', 'damaged at line 3'), (2, '{"event": "flight"}', 'damaged at record 3')])
def test_an_unreadable_journal_is_reported_and_never_overwritten(
    world, journal, line, text, reason):
    path, lines = journal.path, journal.path.read_text().split('\n')
    path.write_text(damaged := '\n'.join([*lines[:line], text, *lines[line + 1:]]))
    with pytest.raises(JournalError, match=reason):
        Ledger(journal).recover(Policy())
    journal.begin(['{}'])
    assert path.read_text() == damaged


def test_nothing_is_dispatched_without_a_journal_on_disk(tmp_path):
    world = Rehearsal(square(), quick_search, journal=Journal(tmp_path / 'file' / 'journal'))
    (tmp_path / 'file').touch()
    assert 'cannot write a journal' in refusal(world.desk.select, 'knee', 0)
    assert world.desk.supervisor.outbox == []


def test_robots_can_still_be_stopped_when_the_disk_fails(world, journal):
    shutil.rmtree(journal.folder)
    world.desk.command('abort', [], world.now)
    world.step()
    assert position(world) == (10, 5)
    assert 'cannot write the journal' in world.summary.warnings[-1]


def test_two_planners_cannot_share_a_journal(world, journal):
    with pytest.raises(JournalError, match='another planner'):
        Journal(journal.folder).read()


def test_a_journal_of_format_1_opens(journal):
    journal.folder.mkdir()
    shutil.copy(Path(__file__).parents[1] / 'release/journals/loss.jsonl',
                journal.folder / '000001.jsonl')
    (ledger := Ledger(journal)).recover(Policy())
    assert ledger.flight.collected == {'base': 0, 'a': 1}
    assert ledger.flight.tracks['robot_2'].state == 'lost'
    assert ledger.site.closed == {('b', 'c'), ('c', 'b')}
