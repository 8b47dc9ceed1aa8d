"""Journals that a release has written open whole. Each of these was stopped in mid-mission."""
from pathlib import Path

import pytest

from botohe_planner.control.journal.files import Journal
from botohe_planner.control.journal.recovery import recover
from botohe_planner.execution.protocol import Report
from botohe_planner.study.rehearsal import Rehearsal
from support.flights import alerts
from support.missions import square


@pytest.fixture
def stored(tmp_path):
    journal = Journal(tmp_path)

    def stored(name, change=str):
        text = (Path(__file__).with_name('journals') / f'{name}.jsonl').read_text()
        (tmp_path / '000001.jsonl').write_text(change(text))
        return journal
    yield stored
    journal.close()


def test_a_loss_and_a_closed_arc(stored):
    state = recover(stored('loss')).state
    assert (state.run.plan_id, state.run.collected) == ('pae290dc3ac', {'base': 0, 'a': 1})
    assert (state.members['robot_2'].directive, state.run.flagged) == (
        'lost', {('a', 'b'), ('b', 'a')})
    assert state.site.edits.closed == {('b', 'c'), ('c', 'b')}


def test_a_blockage_replans_and_a_new_map(stored):
    recovery = recover(stored('replanned'))
    run = recovery.state.run
    assert (recovery.doubt, run.plan_id, run.planned_reward) == ('', 'p72c238ba1e', 6)
    assert run.trips['robot_1'].route == ('a', 'base', 'c', 'b', 'c', 'base')
    assert not recovery.state.members['robot_1'].holds
    assert recovery.state.site.published == square(survival=0.999)


def test_a_finished_mission(stored):
    state = recover(stored('finished')).state
    assert (state.run, state.last_run.plan_id) == (None, 'pf329c9c1ca')


def test_each_command_stands_and_the_mission_goes_on_in_a_new_file(stored, tmp_path):
    journal = stored('commands')
    before = (tmp_path / '000001.jsonl').read_bytes()
    world = Rehearsal(square(5), journal=journal)
    for _ in range(2):  # The second planner reads the file that the first has made of it.
        snapshot = world.snapshot
        assert (snapshot.plan_id, snapshot.reward_collected) == ('pffdccfb881', 4)
        assert [(robot.directive, robot.remaining) for robot in snapshot.robots] == [
            ('fly', ('a', 'b', 'c', 'base')), ('pause', ('c', 'b', 'a', 'base')),
            ('recall', ('a', 'b', 'a', 'base')), ('abort', ('c', 'b', 'a', 'base')),
            ('fly', ('base',))]
        world.start_planner()
    dispatch = world.controller.state.members['robot_1'].order.sent.dispatch
    world.controller.hear(
        Report('robot_1', 'moving', snapshot.mission_id, dispatch, 3, 99, node='c'))
    assert (world.snapshot.reward_collected, alerts(world, 'urgent').count('robot_1')) == (11, 0)
    assert (tmp_path / '000001.jsonl').read_bytes() == before
    world.journal.close()


def test_one_changed_letter_is_noticed_without_a_checksum(stored):
    journal = stored('commands', lambda text: text.replace('"c", "base"]', '"x", "base"]'))
    assert 'does not follow the map' in recover(journal).trouble


def test_a_torn_line_is_tolerated(stored):
    torn = '{"event": "rep\n{"event": "mended"}\n{"event": "lo'
    assert recover(stored('loss', lambda text: text + torn)).doubt == ''
