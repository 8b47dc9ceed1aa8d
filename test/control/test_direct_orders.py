"""goto, release, add-robot, new targets, areas, and the operator's own trails in mid-mission."""
import dataclasses
import math

import pytest

from botohe_planner import Node, Robot
from botohe_planner.control.site.edits import AreaEdit, Circle, Edit, NewTarget
from botohe_planner.execution.protocol import Pose
from botohe_planner.study.rehearsal import Rehearsal
from support.checks import refusal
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
from support.missions import square, two_way

OUT_AND_BACK = ['base', 'a', 'b', 'a', 'base']


def test_goto_says_the_risk_keeps_the_robot_there_and_replans_the_others():
    wait(world := flying(square(survival=0.99), {'robot_1': RING}, auto_replan=True), 4)
    answer = said(world.controller.goto('robot_1', 'a'))
    assert (answer['goes']['nodes'], answer['goes']['survival']) == (('base', 'a'), 0.99)
    assert answer['there_and_home']['survival'] == pytest.approx(0.99**2)
    wait(world, 60)
    world.controller.update_map(Edit(node='c', reward=9))
    wait(world, 5)
    assert (position(world), world.snapshot.reward_collected) == ((10, 0), 6)
    assert list(on_show(world).front.mission.robot) == ['robot_2']
    world.controller.command('release', ['robot_1'])
    assert world.finish().expected_survivors == 2
    assert driven(world) == ['base', 'a', 'base']


def test_a_preview_of_a_goto_says_the_same_and_changes_nothing():
    wait(world := flying(square(survival=1 - 1e-6), {'robot_1': RING}), 5)
    world.controller.command('pause', [])
    before, _ = world.controller.state, world.controller.take_orders()
    preview = world.controller.goto('robot_1', 'b', preview=True)
    assert (world.controller.state, world.controller.take_orders()) == (before, [])
    assert 'pause_lifted' in said(preview)
    answer = world.controller.goto('robot_1', 'b')
    assert said(preview)['would_go'] == {'way': answer.done, **answer.done.fields}
    assert preview.notes == answer.notes


def test_goto_needs_no_plan_and_a_released_robot_waits_for_one():
    (world := Rehearsal(square(), quick_search)).step()
    world.controller.goto('robot_1', 'b')
    wait(world, 25)
    world.controller.command('release', ['robot_1'])
    wait(world, 5)
    assert position(world) == (10, 10)
    assert 'no_trail' in codes(world, 'robot_1')
    world.select('knee')
    assert world.finish().reward_collected == 6


def test_a_robot_that_is_released_after_an_abort_of_all_is_not_sent_out_again():
    wait(world := flying(square(), {'robot_1': RING}, auto_replan=True), 4)
    world.controller.command('abort')
    world.controller.goto('robot_1', 'a')
    wait(world, 10)
    world.controller.command('release', ['robot_1'])
    wait(world, 10)
    assert (position(world), progress(world).directive) == ((10, 0), 'fly')
    assert 'no_trail' in codes(world, 'robot_1')
    world.select('knee')
    assert world.finish().reward_collected == 6


def test_a_pause_outlasts_the_release_of_a_robot_whose_mission_was_called_off():
    wait(world := flying(square(), {'robot_1': RING}), 1)
    world.controller.command('abort')
    world.controller.goto('robot_1', 'a')
    world.controller.command('pause')
    wait(world, 2)
    world.controller.command('release', ['robot_1'])
    assert progress(world).directive == 'pause'
    sent = world.select(world.controller.submit({'robot_1': RING}).plan.id, replace=True)
    wait(world, 5)
    assert (said(sent)['still_paused']['robots'], position(world)) == (['robot_1'], (1, 0))
    world.controller.command('resume')
    assert world.finish().reward_collected == 6


def test_trails_that_end_a_recall_say_so_before_and_after():
    wait(world := flying(square(), {'robot_1': RING}), 4)
    plan_id = world.controller.submit({'robot_1': RING}).plan.id
    world.controller.command('recall', ['robot_1'])
    for answer in world.controller.preview(plan_id), world.select(plan_id, replace=True):
        assert said(answer)['ends_directive'] == {'robot': 'robot_1', 'directive': 'recall'}


def test_a_recalled_robot_can_be_released_into_a_mission_that_a_goto_has_opened():
    (world := Rehearsal(square(), quick_search)).step()
    world.controller.command('recall')
    world.controller.goto('robot_1', 'a')
    wait(world, 12)
    assert 'release one that is recalled' in world.snapshot.planner.message
    world.controller.command('release', ['robot_2'])
    wait(world, 2)
    assert position(world, 'robot_2') == (0, 0)
    world.select('reward>=5')
    wait(world, 60)
    assert (position(world), world.snapshot.reward_collected) == ((10, 0), 6)


def test_a_refused_order_changes_nothing():
    wait(world := flying(square(), {'robot_1': RING}), 4)
    controller = world.controller
    for neighbour in ('b', 'base'):
        controller.update_map(Edit(neighbour, 'c', close=True, one_way=True))
    before = controller.state
    for call, *arguments, code, field, value in (
            (controller.goto, 'robot_1', 'bsae', 'not_a_node', 'advice', "did you mean 'base'"),
            (controller.goto, 'robot_1', 'c', 'no_open_way', 'node', 'c'),
            (controller.goto, 'robot1', 'a', 'not_a_robot', 'advice', "did you mean 'robot_1'"),
            (controller.command, 'release', ['robot_1'], 'nothing_to_release', 'directive', 'fly'),
            (controller.add_robot, 'robot_1', 'already_in_team', 'robot', 'robot_1'),
            (controller.add_robot, 'spare', '', 'robot1', 'like_no_robot', 'advice',
             "did you mean 'robot_1'")):
        assert value in refused(call, *arguments)[code][field]
    for call, *arguments, reason in (
            (controller.add_robot, '9 lives', 'not valid in a ROS topic'),
            (controller.add_robot, 'spare', 'nowhere', "'nowhere' is not a node"),
            (controller.update_map, NewTarget('a', 1, 1, 1), 'already a node'),
            (controller.update_map, NewTarget('', 1, 1, 1), 'not empty'),
            (controller.update_map, NewTarget('far', 260, 0, 1), '250.0 m from the nearest'),
            (controller.update_map, NewTarget('x', math.nan, 0, 1), 'finite'),
            (controller.update_map, NewTarget('x', 1, 0, -1), 'reward is -1'),
            (controller.update_map, NewTarget('x', 1, 0, 1, 'attic'), 'not a floor'),
            (controller.update_map, AreaEdit(Circle(5, 5, 1), close=True), 'no arc passes'),
            (controller.update_map, AreaEdit(Circle(5, 0, 0), close=True), 'radius is 0'),
            (controller.update_map, AreaEdit(Circle(5, 0, 1)), 'exactly one of')):
        assert reason in refusal(call, *arguments)
    assert controller.state is before


def test_a_spare_joins_a_running_mission_with_another_robots_limits():
    wait(world := flying(square([Robot('robot_1', range=45)]), {'robot_1': OUT_AND_BACK}), 14)
    world.controller.add_robot('spare', start='c', like='robot_1')
    wait(world, 3)
    assert position(world, 'spare') == (0, 10)
    assert on_show(world).front.mission.robot['spare'].range == 45
    world.select('knee', replace=True)
    assert (world.finish().reward_collected, position(world, 'spare')) == (6, (0, 0))


def test_a_destroyed_robot_is_replaced_when_it_is_added_again():
    wait(world := flying(square(), {'robot_1': OUT_AND_BACK, 'robot_2': RING[::-1]}), 4)
    world.robots['robot_2'].follower.lose()
    wait(world, 2)
    world.controller.add_robot('robot_2')
    wait(world, 3)
    world.select(world.controller.submit({'robot_2': ['base', 'c', 'base']}).plan.id, replace=True)
    end = world.finish()
    assert (end.reward_collected, end.expected_survivors, len(end.losses)) == (6, 2, 1)


def test_a_robot_that_is_brought_back_on_an_arc_drives_only_the_rest_of_it():
    wait(world := flying(square(), {'robot_1': RING, 'robot_2': RING[::-1]}), 6)
    world.controller.command('declare_lost', ['robot_1'])
    wait(world, 2)
    assert 'back_in_team' in said(world.controller.add_robot('robot_1'))
    wait(world, 3)
    world.controller.goto('robot_1', 'a')
    wait(world, 4)
    assert position(world) == (10, 0)


def test_a_new_target_is_joined_at_the_risk_around_it_and_collected():
    wait(world := flying(square(1, 0.99), {'robot_1': RING}, auto_replan=True), 4)
    joined = said(world.controller.update_map(NewTarget('V-102', 13, 14, 20)))['target_joined']
    assert (joined['node'], joined['metres']) == ('b', 5)
    assert world.controller.state.site.arc(('b', 'V-102')).survival == pytest.approx(0.99 ** 0.5)
    assert world.finish().reward_collected == 26


def test_an_area_is_closed_reopened_and_made_riskier_also_for_later_targets():
    controller, circle = Rehearsal(square(survival=0.9)).controller, Circle(10, 10, 4)
    assert said(controller.update_map(AreaEdit(circle, close=True)))['arcs_changed']['number'] == 4
    assert 'target_in_closed_area' in said(controller.update_map(NewTarget('inside', 12, 10, 1)))
    controller.update_map(AreaEdit(circle, reopen=True))
    for risk in (0.5, 0.1):
        controller.update_map(AreaEdit(circle, risk_per_metre=risk))
    site = controller.state.site
    assert (site.edits.closed, site.arc(('base', 'a')).survival) == (frozenset(), 0.9)
    assert site.arc(('a', 'b')).survival == pytest.approx(0.9 * math.exp(-0.4))
    controller.update_map(AreaEdit(circle, risk_per_metre=0))
    assert controller.state.site.edits.survivals == {}


@pytest.mark.parametrize('named', [True, False], ids=['named floors', 'heights'])
def test_where_floors_overlap_an_edit_names_its_floor(named):
    ground = square(1)
    upper = [Node(f'up_{node.id}', 0, (*node.position[:2], 4), floor='4' * named)
             for node in ground.nodes]
    controller = Rehearsal(ground.replace(
        nodes=[*(dataclasses.replace(node, floor='0' * named) for node in ground.nodes), *upper],
        arcs=[*ground.arcs, *two_way(('base', 'up_base', 1), ('up_a', 'up_b', 1))])).controller
    assert 'several floors' in refusal(controller.update_map, NewTarget('x', 11, 0, 1))
    answer = controller.update_map(NewTarget('x', 11, 0, 1, '4'))
    assert said(answer)['target_joined']['node'] == 'up_a'
    controller.update_map(AreaEdit(Circle(10, 5, 1, '4'), close=True))
    assert controller.state.site.edits.closed == {('up_a', 'up_b'), ('up_b', 'up_a')}


@pytest.mark.parametrize('trail', [
    ['b', 'c', 'base'], ['a', 'b', 'c', 'base'], RING, ['base', 'c', 'base']],
    ids=['from the next node', 'from the last node', 'from the base', 'another way from the base'])
def test_trails_can_be_submitted_in_mid_mission_and_other_robots_carry_on(trail):
    wait(world := flying(square(), {'robot_1': OUT_AND_BACK, 'robot_2': OUT_AND_BACK}), 14)
    plan = world.controller.submit({'robot_1': trail}).plan
    assert said(world.select(plan.id, replace=True))['adds_targets']['nodes'] == ('c',)
    world.finish()
    assert (driven(world), driven(world, 'robot_2')) == (RING, OUT_AND_BACK)


def test_trails_submitted_in_mid_mission_keep_the_rules():
    world = flying(square([Robot('robot_1', range=45)]), {'robot_1': OUT_AND_BACK})
    wait(world, 24)
    submit = world.controller.submit
    assert 'beyond its range of 15 m' in refusal(submit, {'robot_1': ['a', 'b', 'c', 'base']})
    assert "must end at 'base'" in refusal(submit, {'robot_1': ['a', 'b']})
    assert 'no arc' in refusal(submit, {'robot_1': ['a', 'c']})
    assert 'not a robot' in refusal(submit, {'robot_9': ['a', 'base']})


def test_an_aborted_robot_can_be_given_a_trail_from_where_it_stands():
    wait(world := flying(square(1), {'robot_1': RING}), 14)
    world.controller.command('abort')
    wait(world, 2)
    world.select(world.controller.submit({'robot_1': ['b', 'a', 'base']}).plan.id)
    assert (world.finish().reward_collected, progress(world).directive) == (3, 'fly')


def test_a_robot_that_is_found_on_an_arc_is_recalled_by_its_nearer_way():
    wait(world := flying(square(1), {'robot_1': RING}), 5)
    world.start_planner()  # Without a journal
    wait(world, 3)
    assert 'no_trail' in codes(world, 'robot_1')
    world.controller.command('recall')
    for _ in range(12):
        world.step()
        assert position(world)[0] <= 6
    assert (position(world), world.snapshot.reward_collected) == ((0, 0), 0)


def test_an_edit_that_endangers_a_robot_says_so():
    wait(world := flying(square(1), {'robot_1': RING}), 2)
    answer = world.controller.update_map(AreaEdit(Circle(5, 10, 1), risk_per_metre=2))
    assert said(answer)['survival_changes'] == pytest.approx(
        {'robot': 'robot_1', 'before': 1, 'after': math.exp(-4)})
    assert alert(world, 'low_survival', 'warning').fields == {'limit': 0.1}


@pytest.mark.parametrize('verb', ['recall', 'resume'])
def test_a_robot_that_was_moved_while_it_stood_is_pointed_out_and_taken_from_there(verb):
    wait(world := flying(square(1), {'robot_1': RING}), 5)
    world.controller.command('pause')
    world.step()
    world.robots['robot_1'].follower.pose = Pose((0, 10, 0))
    wait(world, 5)
    assert (why_held(world), progress(world).holds, progress(world).node) == (
        {'strayed'}, ('stray',), 'c')
    world.controller.command(verb)
    world.finish()
    assert (driven(world)[:2], position(world)) == (['base', 'c'], (0, 0))
    assert ('a' in driven(world)) == (verb == 'resume')


def test_an_order_to_a_robot_that_is_not_ready_is_answered_with_the_reason():
    (world := Rehearsal(square(1))).step()
    report = world.robots['robot_1'].report(world.now)
    world.controller.hear(dataclasses.replace(report, not_ready='Nav2 is inactive'))
    assert said(world.controller.goto('robot_1', 'a'))['cannot_set_off'] == {
        'robot': 'robot_1', 'why': 'Nav2 is inactive'}
