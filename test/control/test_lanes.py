"""Single lanes in rehearsals. Each step checks by the poses that no two robots share one."""
import dataclasses

import pytest

from botohe_planner import Mission, Node, Robot
from botohe_planner.control.journal.files import Journal
from botohe_planner.control.site.edits import Edit, NewTarget
from botohe_planner.control.site.lanes import Lanes
from botohe_planner.control.state.policy import Policy
from botohe_planner.control.wording import Say
from botohe_planner.execution.protocol import Pose
from support.field import Field
from support.flights import alert, codes, flying, position, progress, refused, said, wait
from support.lanes import dead_end, narrowed, TO_THE_END
from support.missions import square, two_way


def all_to_the_end(mission, **options):
    return flying(mission, dict.fromkeys(mission.robot, TO_THE_END), **options)


def inside(world):
    return [name for name in world.robots if position(world, name)[0] > 10]


def watch(world, seconds):
    """Let time pass until the mission ends, and return the robots in the order that they enter."""
    entered = {}
    for _ in range(seconds):
        if world.controller.state.run is not None:
            world.step()
        assert len(inside(world)) <= 1
        entered |= dict.fromkeys(inside(world))
    return list(entered)


def test_a_section_ends_where_robots_can_pass():
    passages = ['ab', 'bc', 'cd', 'ce', 'ef', 'fg']
    mission = Mission(map(Node, 'abcdefg'), two_way(*((*ends, 1.0) for ends in passages)), 'a')
    lanes = Lanes(narrowed(mission, 'bc', 'cd', 'ce', 'fg'))
    assert {''.join(step) for step, name in lanes.of_arc.items() if name == ('b', 'c')} == {
        'bc', 'cb', 'cd', 'dc', 'ce', 'ec'}
    assert set(lanes.of_node) == set('cdg')


def test_four_robots_take_turns_in_a_dead_end():
    world = all_to_the_end(dead_end(4), kind=Field, departure_interval=2)
    assert watch(world, 25) == ['robot_1']
    assert progress(world, 'robot_2').waits_for == ('robot_1',)
    waiting = alert(world, 'waits_for')
    assert waiting.fields == {'robots': ('robot_1',), 'source': 'mouth', 'target': 'inner'}
    assert waiting.text.endswith(f": {progress(world, 'robot_2').detail}")
    assert watch(world, 170) == ['robot_1', 'robot_2', 'robot_3', 'robot_4']
    assert world.snapshot.phase == 'finished'


def test_a_free_section_costs_no_stop():
    assert all_to_the_end(dead_end(1)).finish().mission_seconds == 60


def test_a_silent_robot_keeps_its_section_through_a_restart(tmp_path):
    world = all_to_the_end(dead_end(2), kind=Field, journal=Journal(tmp_path))
    watch(world, 5)
    world.cut_off.add('robot_1')
    watch(world, 10)
    world.start_planner()
    assert watch(world, 60) == ['robot_1']
    assert alert(world, 'silent_in_lane', 'warning').fields['robot'] == 'robot_1'
    world.cut_off.clear()
    assert watch(world, 60) == ['robot_2']
    world.journal.close()


def test_a_wreck_keeps_others_out_until_it_is_declared_lost():
    world = all_to_the_end(dead_end(2))
    watch(world, 15)
    world.robots['robot_1'].follower.lose()
    assert watch(world, 30) == ['robot_1']
    assert alert(world, 'wreck_in_lane', 'urgent').fields['robot'] == 'robot_1'
    world.controller.command('declare_lost', ['robot_1'])
    assert world.finish(most_steps=60).targets_open == ()


def test_a_robot_that_is_kept_inside_keeps_others_out_until_it_is_recalled():
    world = all_to_the_end(dead_end(2))
    watch(world, 15)
    assert 'goto_in_lane' in said(world.controller.goto('robot_1', 'end'))
    assert watch(world, 40) == ['robot_1']
    assert alert(world, 'stands_in_lane', 'urgent').fields['robot'] == 'robot_1'
    world.controller.command('recall', ['robot_1'])
    assert watch(world, 80) == ['robot_1', 'robot_2']


def test_a_robot_that_is_found_just_inside_keeps_others_out():
    world = all_to_the_end(dead_end(2), kind=Field)
    watch(world, 8)
    world.cut_off.add('robot_1')
    watch(world, 4)
    assert position(world) == (12, 0)
    world.restart_robot('robot_1')
    world.controller.command('pause', ['robot_1'])
    world.cut_off.clear()
    assert watch(world, 20) == ['robot_1']
    assert progress(world, 'robot_2').waits_for == ('robot_1',)


def with_mouth_at(x, mission):
    return mission.replace(nodes=[
        dataclasses.replace(node, position=(x, 0, 0)) if node.id == 'mouth' else node
        for node in mission.nodes])


@pytest.mark.parametrize('mission', [
    narrowed(dead_end(2), ('base', 'mouth')), with_mouth_at(0.5, dead_end(2))])
def test_no_new_mission_begins_while_an_aborted_robot_stands_just_inside_a_lane(mission):
    world = all_to_the_end(mission)
    while position(world)[0] < 2:
        world.step()
    world.controller.command('abort')
    world.step()
    trails = {'robot_1': ['base'], 'robot_2': TO_THE_END}
    plan = world.controller.submit(trails).plan
    assert list(refused(world.select, plan.id, replace=True)) == [
        'in_lane_by_start', 'bring_to_start']
    world.controller.command('recall')
    world.finish()
    world.select(world.controller.submit(trails).plan.id)
    assert world.finish().targets_open == ()


def restart_two_metres_in(world, word, damaged):
    """Once robot_1 is that far, damage a word of the journal and restart the planner."""
    while position(world)[0] < 2:
        world.step()
    world.save()
    path = world.journal.path
    path.write_bytes(path.read_bytes().replace(word, damaged))
    world.start_planner()


def test_a_robot_whose_trail_the_journal_has_lost_is_found_in_the_lane_and_leaves_it(tmp_path):
    trails = {'robot_1': ['base'], 'robot_2': ['base', 'c', 'base']}
    world = flying(narrowed(square(), ('base', 'a')), trails, kind=Field,
                   journal=Journal(tmp_path))
    world.controller.goto('robot_1', 'a')
    restart_two_metres_in(world, b'order_sent', b'order_lost')
    wait(world, 3)
    assert 1 < position(world)[0] <= 3
    world.controller.command('recall')
    world.finish()
    assert position(world) == (0, 0)
    world.journal.close()


def test_nobody_enters_a_lane_before_a_robot_on_a_lost_order_has_confirmed_its_stop(tmp_path):
    trails = {'robot_1': TO_THE_END, 'robot_2': ['base']}
    world = flying(dead_end(2), trails, kind=Field, journal=Journal(tmp_path))
    wait(world, 8)  # By then, robot_1 is cleared for the lane.
    world.drops_order = lambda order: order.robot == 'robot_1'
    restart_two_metres_in(world, b'plan_chosen', b'plan_torn')
    world.step()
    world.controller.goto('robot_2', 'end')
    world.cut_off.add('robot_1')
    assert watch(world, 20) == ['robot_1']
    assert progress(world, 'robot_2').waits_for == ('robot_1',)
    world.journal.close()


@pytest.mark.parametrize(('metres', 'place', 'code'), [
    (2, ('base', ''), 'rests_in_lane'), (7, ('base', 'mouth'), 'away_from_start')])
def test_a_planner_without_a_journal_tells_of_a_robot_that_was_aborted_in_a_lane(
        metres, place, code):
    world = all_to_the_end(narrowed(dead_end(2), ('base', 'mouth')), kind=Field)
    while position(world)[0] < metres:
        world.step()
    world.controller.command('abort')
    world.step()
    world.start_planner()
    wait(world, 3)
    assert (progress(world).node, progress(world).next_node) == place
    assert code in codes(world, 'robot_1')
    assert not codes(world, 'robot_2')


@pytest.mark.parametrize('verb', ['pause', 'resume'])
def test_a_robot_whose_start_the_journal_has_lost_keeps_the_lane_that_it_is_in(verb, tmp_path):
    mission = narrowed(dead_end(2), ('base', 'mouth'))
    world = all_to_the_end(mission, kind=Field, journal=Journal(tmp_path), departure_interval=9)
    restart_two_metres_in(world, b'plan_chosen', b'plan_torn')
    wait(world, 3)
    world.controller.command(verb)
    world.controller.goto('robot_2', 'mouth')
    wait(world, 10)
    assert 1 < position(world)[0] <= 3
    assert position(world, 'robot_2') == (0, 0)
    assert progress(world, 'robot_2').waits_for == ('robot_1',)
    world.controller.command('recall', ['robot_1'])
    wait(world, 30)
    assert (position(world), position(world, 'robot_2')) == ((0, 0), (10, 0))
    world.journal.close()


@pytest.mark.parametrize(('begins', 'ends'), [((2.5, 0), (0, 0)), ((0, 2.5), (0, 2.5))])
def test_a_robot_goes_back_to_where_it_stood_unless_that_is_in_a_lane(begins, ends):
    world = Field(narrowed(dead_end(1), ('base', 'mouth')))
    world.robots['robot_1'].restart('base', Pose((*begins, 0)))
    world.step()
    world.select(world.controller.submit({'robot_1': TO_THE_END}).plan.id)
    world.finish()
    assert position(world) == ends


def test_a_robot_that_is_in_a_lane_far_from_where_it_should_be_keeps_others_out():
    world = Field(dead_end(2), policy=Policy(departure_interval=0))
    world.robots['robot_2'].restart('', Pose((25, 0, 0)))
    world.select(world.controller.submit(dict.fromkeys(world.robots, TO_THE_END)).plan.id)
    assert watch(world, 20) == ['robot_2']
    assert progress(world).waits_for == ('robot_2',)


def test_a_pause_before_the_mouth_gives_the_clearance_up():
    world = all_to_the_end(dead_end(2))
    watch(world, 5)
    world.controller.command('pause', ['robot_1'])
    assert watch(world, 10) == ['robot_2']
    world.controller.command('resume')
    assert watch(world, 100) == ['robot_2', 'robot_1']


def test_a_blocked_robot_keeps_its_section_until_it_has_backed_out():
    world = all_to_the_end(dead_end(2), kind=Field)
    watch(world, 18)
    world.robots['robot_1'].follower.block('a crate')
    watch(world, 2)
    world.controller.command('recall', ['robot_1'])
    watch(world, 2)
    world.controller.update_map(Edit('mouth', 'inner', reopen=True))
    assert watch(world, 80) == ['robot_1', 'robot_2']


def test_a_robot_gets_its_section_before_a_radio_gap():
    world = all_to_the_end(dead_end(2, delivery='radio'), radio_range=1)
    watch(world, 30)
    assert position(world, 'robot_2') == (0, 0)
    assert progress(world, 'robot_2').waits_for == ('robot_1',)
    assert watch(world, 100) == ['robot_1', 'robot_2']
    assert world.snapshot.phase == 'finished'


def test_a_robot_that_returns_by_itself_enters_no_section():
    mission = narrowed(dead_end(1), ('mouth', 'inner'))
    world = all_to_the_end(mission, on_link_loss='return')
    for step in range(60):
        world.cut_off = {'robot_1'} if step > 22 else set()
        world.step()
    assert position(world) == (20, 0)


def test_a_target_that_is_added_in_a_section_is_part_of_it():
    world = all_to_the_end(dead_end(1))
    world.controller.update_map(NewTarget('new', 20, 5, 1))
    assert set(world.controller.state.site.lanes.of_node) == {'inner', 'end', 'new'}


def test_a_preview_shows_the_waiting_and_the_limit_that_it_breaks():
    (world := Field(dead_end(2, deadline=90))).step()
    plan = world.controller.submit(dict.fromkeys(world.robots, TO_THE_END)).plan
    assert world.controller.preview(plan.id).answer.notes[-1] == Say.WAIT_BREAKS(
        wait=Say.SHOULD_WAIT(robot='robot_2', seconds=38), limits=[Say.ITS_TIME_LIMIT()])


def test_a_preview_allows_for_either_order_of_robots_that_arrive_together():
    (world := Field(dead_end(2, deadline=90), policy=Policy(departure_interval=0))).step()
    plan = world.controller.submit(dict.fromkeys(world.robots, TO_THE_END)).plan
    note = world.controller.preview(plan.id).answer.notes[-2]
    assert (note.code, note.fields['wait']) == ('wait_breaks', Say.MAY_WAIT_LONGER(
        wait=Say.SHOULD_WAIT(robot='robot_1', seconds=0), seconds=40))


def test_a_preview_warns_of_a_trail_that_ends_in_a_section():
    first = Robot('robot_1', end_anywhere=True)
    world = Field(dead_end([first, Robot('robot_2')]))
    plan = world.controller.submit({'robot_1': TO_THE_END[:4], 'robot_2': TO_THE_END}).plan
    assert said(world.controller.preview(plan.id))['would_wait_for_good'] == {
        'robot': 'robot_2', 'node': 'mouth'}
