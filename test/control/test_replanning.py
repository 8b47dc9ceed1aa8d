"""Losses, blockages, edits of the map and lost links."""
import dataclasses

import pytest

from botohe_planner import Robot
from botohe_planner.control.site.edits import AreaEdit, Circle, Edit, NewTarget
from botohe_planner.control.wording import Say
from support.flights import (
    alert,
    codes,
    driven,
    flying,
    on_show,
    position,
    progress,
    refused,
    RING,
    said,
    wait,
)
from support.missions import square

SPLIT = {'robot_1': ['base', 'a', 'b', 'a', 'base'], 'robot_2': ['base', 'c', 'base']}


def lose(world, name):
    world.robots[name].follower.lose()
    world.step()


def proposal(world):
    result = on_show(world)
    assert result.request.situation is not None
    return result.front


def test_a_loss_brings_a_proposal_and_nothing_is_sent_unasked():
    wait(world := flying(square([Robot('robot_1', range=100), Robot('robot_2')]), SPLIT), 4)
    lose(world, 'robot_2')
    (robot,) = proposal(world).mission.robots
    assert (robot.name, robot.start, robot.range) == ('robot_1', 'a', 90)
    assert world.snapshot.flagged_arcs == (('base', 'c'), ('c', 'base'))
    assert world.finish().reward_collected == 3


def test_a_proposal_leaves_collected_rewards_out_and_is_joined_to_where_the_robot_is():
    wait(world := flying(square(), SPLIT), 4)
    lose(world, 'robot_2')
    wait(world, 8)
    world.select('knee', replace=True)
    assert world.finish().reward_collected == 6
    assert driven(world) == RING
    assert 'robot_2' not in world.controller.dispatched.plan.nodes_by_robot


def test_a_replacement_that_comes_after_the_end_is_refused():
    wait(world := flying(square(), SPLIT), 4)
    world.controller.command('declare_lost', ['robot_2'])
    world.think()
    seen = proposal(world).knee.id
    world.finish()
    world.think()
    assert refused(world.select, seen, replace=True) == {'plan_for_past_mission': {'plan': seen}}
    assert list(refused(world.select, 'knee', replace=True)) == ['mission_is_over']
    assert world.select('knee').answer.done.code == 'dispatched'


def test_a_proposal_that_the_robots_have_outrun_is_refused_and_searched_again():
    wait(world := flying(square([Robot('robot_1', range=41), Robot('robot_2')]), SPLIT), 4)
    lose(world, 'robot_2')
    first = proposal(world).knee.id
    wait(world, 20)
    assert 'plan_out_of_date' in refused(world.select, first, replace=True)
    world.think()
    assert proposal(world).mission.total_reward == 3


def test_auto_replan_takes_a_better_plan_but_keeps_off_the_flagged_arc():
    wait(world := flying(square(), SPLIT, auto_replan=True), 4)
    lose(world, 'robot_2')
    assert world.finish().reward_collected == 6
    assert driven(world) == ['base', 'a', 'b', 'c', 'b', 'a', 'base']


def test_auto_replan_sends_nothing_unless_it_beats_carrying_on():
    wait(world := flying(square(), {'robot_1': RING}, auto_replan=True), 4)
    first = world.snapshot.plan_id
    world.controller.update_map(Edit(node='b', reward=9))
    end = world.finish()
    assert (end.plan_id, end.reward_collected) == (first, 13)


def test_a_flagged_arc_is_crossed_when_it_is_the_only_way_home():
    trails = {'robot_1': RING, 'robot_2': ['base', 'a', 'base']}
    wait(world := flying(square(), trails, auto_replan=True), 14)
    world.controller.update_map(Edit('c', 'base', close=True))
    lose(world, 'robot_2')
    world.finish()
    assert driven(world)[-2:] == ['a', 'base']


def test_a_robot_holds_before_a_closed_arc_and_the_same_map_does_not_reopen_it():
    world = flying(square(), {'robot_1': RING})
    answer = world.controller.update_map(Edit('b', 'a', close=True))
    assert said(answer)['edit_sent']['robots'] == ['robot_1']
    world.controller.set_map(square())
    wait(world, 20)
    assert (position(world), progress(world).state) == ((10, 0), 'holding')
    world.controller.update_map(Edit('a', 'b', reopen=True))
    assert world.finish().reward_collected == 6


def test_a_blocked_robot_closes_its_arc_and_turns_back():
    wait(world := flying(square(1), {'robot_1': RING}, auto_replan=True), 14)
    world.robots['robot_1'].follower.block('rubble')
    world.step()
    assert world.snapshot.closed_arcs == (('a', 'b'), ('b', 'a'))
    assert world.finish().reward_collected == 6
    assert driven(world)[:4] == ['base', 'a', 'base', 'c']


def test_a_robot_with_no_way_home_is_reported_and_the_others_get_plans():
    wait(world := flying(square(), SPLIT), 4)
    for neighbour in ('base', 'b'):
        world.controller.update_map(Edit('c', neighbour, one_way=True, close=True))
    world.think()
    assert list(proposal(world).mission.robot) == ['robot_1']
    assert 'robot_2 has NO WAY HOME' in proposal(world).mission.warnings[0]


def test_a_limit_that_can_no_longer_be_met_brings_the_robot_home():
    world = flying(square([Robot('robot_1', range=40)]), {'robot_1': RING}, auto_replan=True)
    wait(world, 24)
    world.controller.update_map(Edit('c', 'base', close=True))
    world.think()
    assert 'takes it straight home' in proposal(world).mission.warnings[0]
    world.finish()
    assert driven(world)[3:] == ['c', 'b', 'a', 'base']


def test_a_new_map_that_drops_an_arc_closes_it():
    wait(world := flying(mission := square(1), {'robot_1': RING}), 2)
    world.controller.set_map(mission.replace(
        nodes=[node for node in mission.nodes if node.id != 'b'],
        arcs=[arc for arc in mission.arcs if 'b' not in (arc.source, arc.target)]))
    wait(world, 15)
    assert position(world) == (10, 0)
    world.select('knee', replace=True)
    assert world.finish().reward_collected == 4


@pytest.mark.parametrize(('edit', 'causes'), [
    (Edit('a', 'c', close=True), ['not_an_arc']),
    (Edit('a', 'bsae', close=True), ['edit_of_no_node']),
    (Edit('a', 'b', survival=0), ['bad_survival']),
    (Edit('a', 'b', close=True, reopen=True, node='a'), ['no_reward_given', 'close_and_reopen']),
    (Edit(node='a', reward=-1), ['bad_amount']),
    (Edit(), ['nothing_to_change']),
    (AreaEdit(Circle(0, 0, 0)), ['one_change_to_area', 'bad_radius']),
    (AreaEdit(Circle(99, 99, 1), close=True), ['empty_area']),
    (AreaEdit(Circle(0, 0, 1, 'attic'), close=True), ['not_a_floor']),
    (NewTarget('a', 1, 1, 1), ['already_a_node']),
    (NewTarget('x', 99, 99, 1), ['target_too_far'])])
def test_a_bad_edit_is_refused_with_a_code_for_each_cause(edit, causes):
    assert list(refused(flying(square(), SPLIT).controller.update_map, edit)) == causes


@pytest.mark.parametrize(('policy', 'where', 'path'), [
    ('continue', (5, 10), RING), ('hold', None, RING), ('return', (0, 0), ['base', 'a', 'base'])])
def test_silence_is_not_loss_and_the_robot_does_what_on_link_loss_says(policy, where, path):
    wait(world := flying(square(1), {'robot_1': RING}, on_link_loss=policy, contact_timeout=2), 2)
    world.cut_off.add('robot_1')
    wait(world, 23)
    assert (progress(world).state, progress(world).in_contact) == ('moving', False)
    assert position(world) == where if where else position(world)[0] < 6
    answer = world.controller.update_map(Edit('c', 'base', survival=0.99999))
    assert said(answer)['not_acknowledged']['robots'] == ['robot_1']
    world.cut_off.clear()
    assert world.finish().expected_survivors == 1
    assert driven(world) == path


def test_a_robot_that_has_turned_home_is_pointed_out_and_only_the_operator_sends_it_out_again():
    wait(world := flying(square(1), {'robot_1': RING}, on_link_loss='return', contact_timeout=2,
                         auto_replan=True), 2)
    world.cut_off.add('robot_1')
    wait(world, 10)
    world.cut_off.clear()
    wait(world, 2)
    assert 'turned_home_no_link' in codes(world, 'robot_1', 'warning')
    assert progress(world).remaining == ('a', 'base')
    world.select('reward>=5', replace=True)
    assert 'turned_home_no_link' not in codes(world)


def test_a_robot_that_is_to_return_but_has_no_way_does_not_count_as_finished():
    wait(
        world := flying(square(1), {'robot_1': RING}, on_link_loss='return', contact_timeout=2), 2)
    for neighbour in ('base', 'b'):
        world.controller.update_map(Edit('a', neighbour, close=True))
    world.step()
    world.cut_off.add('robot_1')
    wait(world, 20)
    assert world.robots['robot_1'].report(world.now).state == 'holding'


def test_a_robot_declared_lost_stays_lost():
    wait(world := flying(square(), SPLIT), 2)
    world.controller.command('declare_lost', ['robot_2'])
    world.controller.hear(world.robots['robot_2'].report(world.now + 0.5))
    end = world.finish()
    assert (end.reward_collected, end.expected_survivors) == (3, 1)


def test_a_new_plan_starts_nobody_while_the_mission_is_paused():
    wait(world := flying(square(), {'robot_1': RING}, auto_replan=True), 4)
    world.controller.command('pause', [])
    world.controller.update_map(Edit('a', 'b', close=True))
    world.controller.update_map(Edit('a', 'base', close=True, one_way=True))
    wait(world, 3)
    assert len(progress(world, 'robot_2').remaining) > 1
    assert (world.snapshot.phase, position(world, 'robot_2')) == ('paused', (0, 0))
    world.controller.command('resume', [])
    wait(world, 3)
    assert position(world, 'robot_2') != (0, 0)


def test_a_robot_that_missed_a_replan_gets_one_when_it_is_back_in_contact():
    wait(world := flying(square(), {'robot_1': RING}, auto_replan=True, contact_timeout=2), 4)
    world.cut_off.add('robot_1')
    wait(world, 4)
    world.controller.update_map(Edit('b', 'c', close=True))
    world.step()
    assert list(proposal(world).mission.robot) == ['robot_2']
    world.cut_off.clear()
    assert world.finish(most_steps=200).reward_collected == 6
    assert driven(world)[-1] == 'base'


def test_what_is_expected_follows_each_edit_on_and_off_a_trail():
    base, a, b, c = square().nodes
    world = flying(square().replace(nodes=[base, a, dataclasses.replace(b, reward=0), c]), SPLIT)
    expected = [(world.snapshot.expected_reward, world.snapshot.expected_survivors)]
    for edit in (Edit('b', 'c', close=True), Edit('a', 'b', survival=0.5),
                 Edit(node='b', reward=8), Edit('base', 'c', survival=0.5)):
        world.controller.update_map(edit)
        expected.append((world.snapshot.expected_reward, world.snapshot.expected_survivors))
    assert expected == [(4, 2), (4, 2), (4, 1.25), (8, 1.25), (6.5, 0.5)]


def test_on_a_front_of_one_plan_a_robot_is_still_worth_saving():
    mission = square(1)
    mission = mission.replace(nodes=[
        dataclasses.replace(node, reward=2 * (node.id == 'b')) for node in mission.nodes])
    wait(world := flying(mission, {'robot_1': RING}, auto_replan=True), 4)
    world.controller.update_map(Edit('c', 'base', survival=0.05))
    world.finish()
    assert driven(world) == ['base', 'a', 'b', 'a', 'base']


@pytest.mark.parametrize(('change', 'end'), [({'end': 'c'}, 'c'), ({'end_anywhere': True}, 'c')])
def test_a_map_in_mid_mission_can_change_where_a_robot_ends(change, end):
    wait(world := flying(square(1), {'robot_1': RING}), 4)
    world.controller.set_map(square([Robot('robot_1', **change)]))
    world.think()
    world.select('knee', replace=True)
    assert (world.finish().reward_collected, driven(world)[-1]) == (6, end)


def test_a_map_in_mid_mission_brings_its_new_robot_and_says_which_edits_it_drops():
    wait(world := flying(square(1), {'robot_1': ['base', 'a', 'base']}), 4)
    world.controller.update_map(Edit(node='b', reward=7))
    world.controller.set_map(square(2))
    world.think()
    assert list(proposal(world).mission.robot) == ['robot_1', 'robot_2']
    assert "'b': reward 7" in alert(world, 'map_note', 'warning').fields['note']


def test_a_preview_says_what_changes_and_that_it_crosses_where_a_robot_was_lost():
    wait(world := flying(square(), SPLIT), 4)
    lose(world, 'robot_2')
    plan = world.controller.submit({'robot_1': RING}).plan
    assert world.controller.preview(plan.id).answer.notes == (
        Say.REWARD_CHANGES(before=3, after=6), Say.ADDS_TARGETS(nodes=['c']),
        Say.SURVIVALS(changes=[Say.SURVIVAL_OF(robot='robot_1', before=1, after=1)]),
        Say.CROSSES_LOSS(robots=['robot_1']))


def test_a_proposal_is_kept_fresh_and_its_id_stays_good():
    wait(world := flying(square(), SPLIT), 4)
    lose(world, 'robot_2')
    first = proposal(world).knee
    wait(world, 20)
    assert proposal(world).mission.robots[0].start == 'a'
    assert proposal(world).mission.total_reward == 3
    world.select(first.id, replace=True)
    assert world.finish().reward_collected == 6


def test_the_way_home_is_not_refused_because_the_robot_has_driven_deeper_in():
    world = flying(square(1, 0.9), {'robot_1': ['base', 'a', 'b', 'a', 'base']}, seed=1)
    wait(world, 4)
    world.controller.update_map(Edit(node='c', reward=0))
    world.think()
    home = proposal(world).plans[0]
    wait(world, 10)
    assert (home.trails[0].nodes, progress(world).next_node) == (('a', 'base'), 'b')
    (change,) = said(world.select(home.id, replace=True))['survivals']['changes']
    assert change.fields == pytest.approx({'robot': 'robot_1', 'before': 0.729, 'after': 0.729})


@pytest.mark.parametrize('auto_replan', [False, True])
def test_auto_replan_sends_a_reserve_when_the_only_moving_robot_is_lost(auto_replan):
    wait(world := flying(square(), {'robot_1': RING}, auto_replan=auto_replan), 4)
    world.controller.command('declare_lost', ['robot_1'])
    assert world.snapshot.phase == ('running' if auto_replan else 'finished')
    wait(world, 2)
    assert ('auto_dispatched' in codes(world, level='warning')) == auto_replan
    assert world.finish().reward_collected == 6 * auto_replan


def test_a_mission_ends_when_auto_replan_keeps_the_reserve_at_home():
    wait(world := flying(square(), {'robot_1': RING}, auto_replan=True), 4)
    for node in 'ac':
        world.controller.update_map(Edit('base', node, survival=0.001))
    world.controller.command('declare_lost', ['robot_1'])
    assert world.finish(most_steps=3).reward_collected == 0


def test_resume_says_that_auto_replan_has_changed_the_trails_meanwhile():
    wait(world := flying(square(), {'robot_1': ['base', 'a', 'base']}, auto_replan=True), 4)
    world.controller.command('pause')
    world.controller.update_map(Edit(node='c', reward=9))
    wait(world, 2)
    assert 'plan_was_replaced' in said(world.controller.command('resume'))
    told = alert(world, 'auto_dispatched').fields['answer']
    assert 'still_paused' not in {message.code for message in told}


def test_auto_replan_gives_no_work_to_a_robot_that_waits_on_a_closed_arc():
    team = [Robot('robot_1'), Robot('robot_2', risk_factor=2)]
    trails = {'robot_1': ['base', 'a', 'b', 'a', 'base']}
    wait(world := flying(square(team, survival=0.9999), trails, auto_replan=True), 15)
    world.controller.update_map(Edit('a', 'b', close=True, node='c', reward=1000))
    wait(world, 15)
    assert (position(world), world.snapshot.reward_collected) == ((10, 5), 1001)
    assert 'robot_1' in proposal(world).mission.robot


def test_a_proposal_for_a_mission_that_is_called_off_is_refused_with_a_way_on():
    wait(world := flying(square(), SPLIT), 4)
    lose(world, 'robot_2')
    plan_id = proposal(world).knee.id
    world.controller.command('abort')
    assert 'mission_called_off' in refused(world.select, plan_id)
    world.controller.command('release', ['robot_1'])
    wait(world, 2)
    world.select('knee')
    assert world.finish().reward_collected == 6


def weighed(world, trails):
    plan = world.controller.submit(trails).plan
    return world.controller.weigh(plan.id, replace=True)


def test_a_robot_may_drive_on_while_its_new_trail_is_weighed():
    wait(world := flying(square(1), {'robot_1': RING}), 8)
    weighing = weighed(world, {'robot_1': ['a', 'b', 'a', 'base']})
    wait(world, 4)
    weighing.work()
    world.controller.take(weighing)
    world.finish()
    assert list(driven(world)) == ['base', 'a', 'b', 'a', 'base']


@pytest.mark.parametrize('overtake', [
    lambda controller: controller.command('abort'),
    lambda controller: controller.update_map(Edit('a', 'b', close=True))])
def test_a_plan_is_refused_if_a_stop_or_an_edit_comes_while_it_is_weighed(overtake):
    wait(world := flying(square(1), {'robot_1': RING}), 2)
    weighing = weighed(world, {'robot_1': ['a', 'b', 'a', 'base']})
    overtake(world.controller)
    weighing.work()
    assert list(refused(world.controller.take, weighing)) == ['plan_overtaken']
