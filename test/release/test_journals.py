"""Journals that a release has written open whole, and tell the story that they told then."""
import json
from pathlib import Path
import re

import pytest

from botohe_planner.control.journal.files import Journal
from botohe_planner.control.journal.history import read_run
from botohe_planner.control.journal.recovery import recover
from botohe_planner.execution.protocol import Pose
from botohe_planner.study.rehearsal import Rehearsal
from botohe_planner.web.debrief.account import debrief_json, debrief_of
from support.flights import wait
from support.missions import square

JOURNALS = Path(__file__).with_name('journals')
DEBRIEFS = sorted((*JOURNALS.rglob('*.debrief.json'),
                   *(JOURNALS.parents[1] / 'control' / 'samples').glob('*.debrief.json')))


@pytest.fixture
def stored(tmp_path):
    journal = Journal(tmp_path)

    def stored(name, change=str):
        text = (JOURNALS / f'{name}.jsonl').read_text()
        (tmp_path / '000001.jsonl').write_text(change(text))
        return journal
    yield stored
    journal.close()


def story_of(debrief):
    """Return all of a debrief that does not depend on a guessed time."""
    def pick(items, *keys):
        return [[item[key] for key in keys] for item in items]

    outcome = debrief['outcome']
    return {
        'outcome': (debrief['ending'], pick(
            [outcome], 'reward', 'survivors', 'robots', 'plan_id', 'planned_reward')),
        'targets': sorted(pick(debrief['targets'], 'node', 'standing', 'collected', 'robot')),
        'losses': pick(debrief['losses'], 'robot', 'nodes', 'is_declared', 'excuse', 'seconds'),
        'orders and edits': pick(
            (entry for entry in debrief['timeline']
             if entry['kind'] in ('order', 'replan', 'closure', 'map')), 'seconds', 'text'),
        'robots': pick(debrief['robots'], 'robot', 'fate', 'path', 'simulated', 'task_results')}


@pytest.mark.parametrize('path', DEBRIEFS, ids=lambda path: path.name.split('.')[0])
def test_the_debrief_is_that_of_the_release(path):
    run = read_run(re.sub(r'\.debrief\.json$', '.jsonl', str(path)))
    then, now = json.loads(path.read_text()), json.loads(debrief_json(debrief_of(run)))
    assert run.gaps == ()
    assert story_of(now) == story_of(then)
    times = {target['node']: target['delivered'] for target in then['targets']}
    assert {it['node']: it['delivered'] for it in now['targets']} == pytest.approx(times, abs=2)
    assert [robot['dose'] for robot in now['robots']] == pytest.approx(
        [robot['dose'] for robot in then['robots']], rel=0.05)


def test_a_finished_journal_of_format_3():
    run = read_run(JOURNALS / 'format_3' / 'finished.jsonl')
    one, two = debrief_of(run).robots
    assert (run.format, one.fate, two.fate) == (3, 'home', 'lost')
    assert (one.dose, one.dose_is_measured) == (pytest.approx(8), True)
    assert run.last.last_run.trips['robot_1'].trimmed_for == 'dose'


def test_a_journal_of_format_3_from_mid_mission_goes_on(stored):
    recovery = recover(stored('format_3/under_way'))
    members = recovery.state.members
    assert (recovery.goes_on, recovery.doubt) == (True, None)
    assert [it.directive for it in members.values()] == ['pause', 'recall', 'abort', 'fly']
    assert (set(members['robot_4'].holds), recovery.state.site.edits.rewards) == (
        {'blocked'}, {'c': 7})
    assert {record.by for record in recovery.records} == {'', 'botohe', 'console'}


def test_a_time_within_a_silence_is_marked_as_a_guess():
    debrief = debrief_of(read_run(JOURNALS / 'format_2' / 'link_loss_return.jsonl'))
    track = debrief.robots[1].track
    assert {fix.node: fix.is_estimated for fix in track if fix.node in ('c', 'a')} == {
        'c': True, 'a': False}
    (turn,) = (entry for entry in debrief.timeline if entry.code == 'turned_home_no_link')
    assert turn.is_estimated


def test_a_loss_and_a_closed_arc(stored):
    state = recover(stored('loss')).state
    assert (state.run.plan_id, set(state.run.deliveries)) == ('pae290dc3ac', {'a'})
    assert (state.members['robot_2'].directive, state.run.flagged) == (
        'lost', {('a', 'b'), ('b', 'a')})
    assert state.site.edits.closed == {('b', 'c'), ('c', 'b')}


def test_a_blockage_replans_and_a_new_map(stored):
    recovery = recover(stored('replanned'))
    run = recovery.state.run
    assert (recovery.doubt, run.plan_id, run.planned_reward) == (None, 'p72c238ba1e', 6)
    assert tuple(run.trips['robot_1'].route) == ('a', 'base', 'c', 'b', 'c', 'base')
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
    assert (tmp_path / '000001.jsonl').read_bytes() == before
    world.journal.close()


@pytest.mark.parametrize('name', ['commands', 'format_2/commands_and_edits'])
def test_a_planner_keeps_directives_and_edits_and_can_recall_restarted_robots(
        stored, tmp_path, name):
    journal = stored(name)
    before, old = (tmp_path / '000001.jsonl').read_bytes(), recover(journal).state
    site = old.site
    world = Rehearsal(site.published, journal=journal)
    for robot, trip in old.trips.items():  # Each is upgraded where it stands, and forgets all.
        ends = [site.position(node) for node in trip.place.ends]
        world.robots[robot].restart('', Pose(tuple(sum(it) / len(ends) for it in zip(*ends))))
    stood = {robot: it.follower.pose for robot, it in world.robots.items()}
    wait(world, 10)
    state = world.controller.state
    assert {robot: it.follower.pose for robot, it in world.robots.items()} == stood
    assert {robot: it.instruction for robot, it in state.members.items()} == {
        robot: it.instruction for robot, it in old.members.items()}
    assert {'pause', 'recall', 'abort'} <= {it.directive for it in state.members.values()}
    assert state.site.edits == site.edits
    assert site.edits.rewards

    world.controller.command('recall')
    snapshot = world.finish(most_steps=200)
    assert (snapshot.mission_id, snapshot.phase) == (old.run.mission_id, 'finished')
    alive = [it.follower for it in world.robots.values() if not it.follower.is_lost]
    assert len(alive) >= 4  # The journal has made an arc risky.
    assert [it.pose.position for it in alive] == [pytest.approx((0, 0, 0))] * len(alive)
    world.save()
    world.journal.close()
    assert (tmp_path / '000001.jsonl').read_bytes() == before
    assert debrief_of(read_run(tmp_path / '000002.jsonl')).ending == 'finished'


def test_one_changed_letter_is_noticed_without_a_checksum(stored):
    journal = stored('commands', lambda text: text.replace('"c", "base"]', '"x", "base"]'))
    assert 'does not follow the map' in recover(journal).trouble.text


def test_a_torn_line_is_tolerated(stored):
    torn = '{"event": "rep\n{"event": "mended"}\n{"event": "lo'
    assert recover(stored('loss', lambda text: text + torn)).doubt is None
