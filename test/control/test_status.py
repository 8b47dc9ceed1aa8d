"""The snapshot tells the truth."""
import dataclasses
import json

import pytest

from botohe_planner import InputError
from botohe_planner.control.site.edits import Edit, NewTarget
from botohe_planner.control.status.snapshot import parse_snapshot, snapshot_json
from botohe_planner.execution.protocol import Pose
from botohe_planner.study.rehearsal import Rehearsal
from support.field import Field
from support.flights import alert, codes, flying, progress, RING, wait
from support.missions import square

ALMOST = 1 - 1e-4
NOT_STOPPED = {'stop_unconfirmed', 'stop_unheard', 'still_rolling', 'pose_keeps_changing'}


def test_a_step_of_the_planners_clock_keeps_no_dead_robot_in_contact():
    wait(world := flying(square(), {'robot_1': RING}, kind=Field), 2)
    world.clock_step = -3600
    world.cut_off.add('robot_1')
    wait(world, 7)
    assert not progress(world).in_contact


def test_an_aborted_robot_in_the_field_is_not_home_and_has_the_risk_of_getting_there():
    wait(world := flying(square(survival=ALMOST), {'robot_1': RING}), 14)
    world.controller.command('abort')
    assert (progress(world).state, progress(world).stopped) == ('moving', False)
    world.step()
    robot = progress(world)
    assert (robot.stopped, robot.at_home) == (True, False)
    assert robot.survival == pytest.approx(ALMOST**3)
    assert progress(world, 'robot_2').at_home


def test_a_robot_behind_a_closed_arc_has_the_survival_of_its_way_round():
    wait(world := flying(square(survival=ALMOST), {'robot_1': RING}), 4)
    world.controller.update_map(Edit('c', 'base', close=True))
    assert progress(world).survival == pytest.approx(ALMOST**6)
    assert alert(world, 'closed_arc_ahead', 'warning').fields == {'node': 'c'}


def test_a_robot_that_is_lost_while_it_stands_blames_no_arc():
    wait(world := flying(square(), {'robot_1': RING, 'robot_2': RING[::-1]}), 2)
    world.controller.update_map(Edit('a', 'b', close=True))
    wait(world, 12)
    world.controller.command('declare_lost', ['robot_1'])
    (loss,) = world.snapshot.losses
    assert (loss.node, loss.heading, world.snapshot.flagged_arcs) == ('a', '', ())


def test_a_robot_counts_as_stopped_only_if_its_driver_and_its_pose_agree():
    wait(world := flying(square(), {'robot_1': RING}), 4)
    world.controller.command('pause')
    world.step()
    report = world.robots['robot_1'].report(world.now)
    world.controller.hear(dataclasses.replace(report, unconfirmed_stop='Nav2 is dead'))
    assert (progress(world).state, progress(world).stopped) == ('moving', False)
    assert alert(world, 'still_rolling', 'urgent').fields == {'why': 'Nav2 is dead'}
    world.step()
    assert progress(world).stopped
    world.robots['robot_1'].follower.pose = Pose((5, 0, 0))
    world.step()
    assert 'pose_keeps_changing' in codes(world, 'robot_1', 'urgent')
    wait(world, 4)
    assert progress(world).stopped


def test_a_robot_that_has_long_been_paused_has_the_usual_time_to_confirm_a_dispatch():
    (world := Rehearsal(square())).step()
    world.controller.command('pause')
    wait(world, 30)
    world.select(world.controller.submit({'robot_1': RING}).plan.id)
    assert not progress(world).acknowledged
    assert not codes(world) & NOT_STOPPED
    world.cut_off.add('robot_1')
    wait(world, 3)
    assert not codes(world) & NOT_STOPPED  # It has had no trail, since a hold carries none.
    wait(world, 3)
    assert 'stop_unheard' in codes(world, 'robot_1', 'urgent')


def test_the_urgent_comes_first_and_standing_notes_last():
    wait(world := flying(square(), {'robot_1': RING}), 4)
    world.cut_off.add('robot_2')
    wait(world, 7)
    world.controller.update_map(Edit('a', 'b', close=True))
    levels = [each.level.value for each in world.snapshot.alerts]
    assert list(dict.fromkeys(levels)) == ['urgent', 'warning', 'note']
    assert world.snapshot.mission_seconds == 11


def test_a_snapshot_comes_back_whole_from_its_json_even_with_fields_from_a_later_version():
    wait(world := flying(square(), {'robot_1': RING, 'robot_2': RING}), 4)
    world.robots['robot_2'].follower.lose()
    world.controller.update_map(NewTarget('</script>', 1, 1, 1))
    world.controller.add_robot('spare')
    wait(world, 2)
    text = snapshot_json(snapshot := world.snapshot)
    assert snapshot.proposal.targets_added == ('</script>',)
    later = json.loads(text, object_hook=lambda fields: {'later': 1} | fields)
    assert parse_snapshot(json.dumps(later)) == snapshot
    with pytest.raises(InputError, match='upgrade'):
        parse_snapshot(snapshot_json(dataclasses.replace(snapshot, format=2)))


def test_a_robot_that_is_far_from_its_start_is_pointed_out_before_any_mission():
    world = Rehearsal(square())
    world.robots['robot_1'].restart('a', Pose((10, 0, 0)))
    world.step()
    assert 'away_from_start' in codes(world, 'robot_1', 'note')
    assert world.snapshot.phase == 'idle'


@pytest.mark.parametrize('verb', ['pause', 'abort'])
def test_a_stop_that_an_unheard_robot_has_not_confirmed_is_pointed_out_outside_a_mission(verb):
    wait(world := flying(square(1), {'robot_1': RING}), 3)
    world.start_planner()  # It has no journal, and the robot has yet to report to it.
    assert not codes(world) & NOT_STOPPED
    world.controller.command(verb)
    assert 'stop_unheard' in codes(world, 'robot_1', 'warning')
    wait(world, 3)
    assert not codes(world) & NOT_STOPPED
