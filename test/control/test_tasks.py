"""Tasks in rehearsals: only a success counts, and none is done twice."""
import dataclasses

import pytest

from botohe_planner import Mission, Node, Robot, Route
from botohe_planner.control.journal.files import Journal
from botohe_planner.control.site.edits import Edit
from botohe_planner.control.state.trip import TaskResult
from botohe_planner.control.status.snapshot import parse_snapshot, snapshot_json
from botohe_planner.execution.protocol import ActionKind, Outcome, Place
from support.field import Field
from support.flights import alert, codes, flying, on_show, position, progress, wait
from support.missions import two_way

THERE_AND_BACK = {'robot_1': ['base', 'a', 'b', 'a', 'base']}


def line(robots=1, dwell=6, **keys):
    nodes = [Node('base', 0, (0, 0, 0)), Node('a', 0, (10, 0, 0)),
             Node('b', 5, (20, 0, 0), task='photograph', dwell=dwell), Node('c', 0, (30, 0, 0))]
    arcs = two_way(('base', 'a', 1.0), ('a', 'b', 1.0), ('b', 'c', 1.0))
    return Mission(nodes, arcs, 'base', robots, **keys)


def results(world, name='robot_1'):
    """Tell for each try that was not cancelled, by the simulator's record, whether it worked."""
    facts = (entry.fact for entry in world.robots[name].record if entry.fact.outcome)
    tries = {fact.began: fact.outcome for fact in facts if fact.action.kind is ActionKind.TASK}
    return [end is Outcome.DONE for end in tries.values() if end is not Outcome.CANCELLED]


@pytest.mark.parametrize('dwell', [0, 6])
def test_a_success_collects_the_reward(dwell):
    end = flying(line(dwell=dwell), THERE_AND_BACK).finish()
    assert (end.reward_collected, end.targets_delivered) == (5, ('b',))
    assert end.mission_seconds == pytest.approx(40 + dwell)
    assert parse_snapshot(snapshot_json(end)).robots[0].task_results[0].succeeded


def test_a_replan_does_not_warn_of_the_task_that_is_done():
    wait(world := flying(line(), THERE_AND_BACK), 30)
    world.controller.update_map(Edit(node='c', reward=1))
    world.step()
    assert on_show(world).request.situation is not None
    assert not any('no plan does' in note for note in world.snapshot.planner.warnings)


def test_being_there_collects_nothing():
    world = flying(line(), THERE_AND_BACK)
    wait(world, 23)
    assert (progress(world).reason, progress(world).node) == ('working', 'b')
    assert 'photograph' in progress(world).detail
    assert world.snapshot.reward_collected == 0


@pytest.mark.parametrize('start', ['base', 'b'])
def test_a_task_is_done_at_either_end_of_a_trail(start):
    mission = line()
    end = 'b' if start == 'base' else 'base'
    mission = mission.replace(robots=[Robot('robot_1', start=start, end=end)])
    assert flying(mission, {'robot_1': [start, 'a', end]}).finish().reward_collected == 5


def test_a_failure_leaves_the_target_open_and_a_robot_tries_only_twice():
    world = flying(line(), THERE_AND_BACK, task_failure=1.0, auto_replan=True)
    end = world.finish(most_steps=200)
    assert (results(world), end.reward_collected, end.targets_open) == ([False] * 2, 0, ('b',))
    assert alert(world, 'task_given_up', 'warning').fields['failure'].fields == {
        'node': 'b', 'why': 'the simulator let it fail'}


@pytest.mark.parametrize('verb', ['pause', 'abort', 'recall'])
def test_the_operator_cancels_a_task(verb):
    world = flying(line(), THERE_AND_BACK)
    wait(world, 23)
    world.controller.command(verb)
    wait(world, 30)
    assert (results(world), world.snapshot.reward_collected) == ([], 0)
    assert not codes(world) & {'task_failed', 'task_given_up'}
    if verb == 'pause':
        world.controller.command('resume')
        assert (world.finish().reward_collected, results(world)) == (5, [True])


def test_a_robot_that_only_passes_does_not_stop():
    world = flying(line(), {'robot_1': Route(THERE_AND_BACK['robot_1'], ())})
    assert world.finish().mission_seconds == pytest.approx(40)
    assert results(world) == []


@pytest.mark.parametrize('in_contact', [True, False])
def test_a_backup_in_contact_skips_what_is_delivered(in_contact):
    trails = dict.fromkeys(['robot_1', 'robot_2'], THERE_AND_BACK['robot_1'])
    world = flying(line(2), trails, departure_interval=10)
    wait(world, 15)
    world.cut_off = set() if in_contact else {'robot_2'}
    wait(world, 25)
    world.cut_off = set()
    assert world.finish().reward_collected == 5
    assert results(world, 'robot_2') == [True] * (not in_contact)


def test_a_result_outlasts_a_lost_link_and_restarts(tmp_path):
    world = flying(line(), THERE_AND_BACK, kind=Field, journal=Journal(tmp_path))
    wait(world, 22)
    world.cut_off.add('robot_1')
    wait(world, 4)
    assert position(world) == (20, 0)
    world.restart_robot('robot_1')
    world.start_planner()
    world.cut_off.clear()
    wait(world, 3)
    world.start_planner()
    assert world.snapshot.reward_collected == 5
    wait(world, 3)
    world.controller.command('resume')
    assert (world.finish(most_steps=40).reward_collected, results(world)) == (5, [True])
    world.journal.close()


def test_a_result_from_a_radio_gap_is_delivered_at_the_radio():
    mission = line(delivery='radio')
    mission = mission.replace(
        nodes=[dataclasses.replace(node, radio=node.id == 'a') for node in mission.nodes])
    world = flying(mission, THERE_AND_BACK, radio_range=0.1)
    wait(world, 37)
    assert world.snapshot.targets_delivered == ('b',)


def test_a_late_success_counts_once_for_a_task_that_was_cancelled_and_its_note_is_shown():
    wait(world := flying(line(), THERE_AND_BACK), 23)
    follower, order = world.robots['robot_1'].follower, world.latched['robot_1']
    job = follower.running
    world.controller.command('recall')
    wait(world, 12)
    assert (position(world), world.snapshot.targets_open) == ((8, 0), ('b',))
    elsewhere = dataclasses.replace(job.began, place=Place('x', sequence=3))
    for stray in (dataclasses.replace(job, mission_id='old'),
                  dataclasses.replace(job, began=elsewhere)):
        follower.end_job(stray, Outcome.DONE, 'stray')
    for _ in range(2):
        follower.end_job(job, Outcome.DONE, 'rusty', 'b.jpg')
    end = world.finish()
    late = TaskResult(order.mission_id, 'b', order.dispatch, True, 'rusty', 'b.jpg')
    assert (end.reward_collected, end.robots[0].task_results) == (5, (late,))
    assert alert(world, 'task_done', 'note').fields == {'node': 'b', 'words': 'rusty, b.jpg'}


def test_a_task_without_a_reason_to_do_it_is_pointed_out():
    mission = line()
    idle = mission.replace(nodes=[dataclasses.replace(node, task='x') for node in mission.nodes])
    assert any("no plan does the task at 'base'" in warning for warning in idle.warnings)
