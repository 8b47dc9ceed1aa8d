"""Dispatch, the operator's commands, and the simulator's odds."""
import dataclasses
import math

import pytest

from botohe_planner import Node, Robot
from botohe_planner.control.planning.catalogue import SearchResult
from botohe_planner.control.state.policy import Policy
from botohe_planner.execution.protocol import Fact, FactKind, Place, Pose, Report
from botohe_planner.study.rehearsal import Rehearsal
from support.checks import refusal
from support.flights import (
    alert,
    check_odds,
    driven,
    flying,
    on_show,
    position,
    progress,
    quick_search,
    refused,
    RING,
    wait,
    why_held,
)
from support.missions import square

BOTH = {'robot_1': RING, 'robot_2': RING[::-1]}


def test_the_simulators_odds_agree_with_the_plan(museum_front):
    check_odds(museum_front.knee)


def test_a_mission_runs_to_its_end_and_can_be_flown_again():
    world = flying(square(), BOTH)
    first = world.finish()
    assert (first.phase, first.reward_collected, first.expected_survivors) == ('finished', 6, 2)
    world.step()
    assert {(order.command, order.nodes) for order in world.latched.values()} == {('stop', ())}
    world.controller.command('reset')
    world.select(world.controller.submit(BOTH).plan.id)
    wait(world, 5)
    assert world.snapshot.mission_id != first.mission_id
    assert position(world) == (5, 0)


def test_robots_leave_at_intervals_and_park_at_their_own_pose():
    robots = [Robot('robot_1', park=(1, 1, 0)), Robot('robot_2', park=(-1, -1, 2))]
    world = flying(square(robots), BOTH, departure_interval=4)
    wait(world, 3)
    assert [robot.state for robot in world.snapshot.robots] == ['moving', 'holding']
    world.finish()
    assert world.robots['robot_2'].follower.pose == Pose((-1, -1, 0), 2)


def test_a_robot_dwells_at_a_node_unless_it_is_recalled():
    mission = square(1)
    nodes = [dataclasses.replace(node, dwell=5 * (node.id != 'base')) for node in mission.nodes]
    wait(world := flying(mission.replace(nodes=nodes), {'robot_1': RING}), 17)
    assert position(world) == (10, 2)
    wait(world, 9)
    world.controller.command('recall', [])
    world.step()
    assert math.dist(position(world), (10, 10)) == 1


def test_pause_holds_the_named_robot_until_it_is_resumed():
    wait(world := flying(square(), BOTH), 4)
    world.controller.command('pause', ['robot_1'])
    assert world.snapshot.unacknowledged == ('robot_1',)
    wait(world, 3)
    assert (position(world), position(world, 'robot_2')) == ((4, 0), (0, 7))
    assert world.snapshot.unacknowledged == ()
    world.controller.command('resume', [])
    assert world.finish().reward_collected == 6
    assert driven(world) == RING


def test_aborted_robots_stay_and_are_never_sent_a_trail_from_elsewhere():
    wait(world := flying(square(), BOTH), 14)
    plan_id = world.snapshot.plan_id
    assert 'needs_replace' in refused(world.select, plan_id)
    world.controller.command('abort', [])
    wait(world, 3)
    assert (world.snapshot.phase, position(world)) == ('aborted', (10, 4))
    assert refused(world.select, plan_id, replace=True)['far_from_start']['node'] == 'base'
    world.controller.command('recall', [])
    assert world.finish().expected_survivors == 2
    assert position(world) == (0, 0)


def test_recall_takes_the_safest_way():
    mission = square(1)
    arcs = [dataclasses.replace(arc, survival=0.5) if (arc.source, arc.target) == ('a', 'base')
            else arc for arc in mission.arcs]
    wait(world := flying(mission.replace(arcs=arcs), {'robot_1': ['base', 'a', 'base']}), 5)
    world.controller.command('recall', [])
    world.finish()
    assert driven(world) == RING


def test_commands_name_unknown_robots():
    world = flying(square(), BOTH)
    assert refused(world.controller.command, 'pause', ['robot1']) == {
        'not_a_robot': {'robot': 'robot1', 'advice': "did you mean 'robot_1'?"}}


def test_a_robot_away_from_the_first_node_does_not_set_off():
    world = flying(square(), BOTH)
    world.robots['robot_1'].follower.pose = Pose((30, 0, 0))
    wait(world, 4)
    assert position(world) == (30, 0)
    why = alert(world, 'held', 'urgent').fields['why']
    assert (why.code, why.fields) == ('strayed', {'metres': 30, 'place': ('base',)})


def test_unheard_robots_are_named_or_with_require_robots_refused():
    lenient, strict = (Rehearsal(square(), quick_search, policy=Policy(require_robots=required))
                       for required in (False, True))
    unheard = {'not_heard_from': {'robots': ['robot_1', 'robot_2']}}
    assert {note.code: note.fields for note in lenient.select('knee').answer.notes} == unheard
    assert refused(strict.select, 'knee') == unheard | {'robots_required': {}}
    assert strict.controller.take_orders() == []


def test_the_reason_that_a_robot_is_not_ready_reaches_the_answer_and_the_status():
    (world := Rehearsal(square(), quick_search, policy=Policy(require_robots=True))).step()
    report = world.robots['robot_1'].report(world.now)
    world.controller.hear(dataclasses.replace(report, not_ready='Nav2 is inactive'))
    assert refused(world.select, 'knee')['is_not_ready'] == {
        'robot': 'robot_1', 'why': 'Nav2 is inactive'}
    found = alert(world, 'not_ready')
    assert (found.robots, found.fields) == (('robot_1',), {'why': 'Nav2 is inactive'})


@pytest.mark.parametrize('changes', [
    {'robot': 'stranger', 'mission_id': ''}, {'state': 'dancing'}, {'number': 0},
    {'dispatch': 1, 'mission_id': 'older', 'number': 0},
    {'place': Place('base', 'a', 1), 'pose': Pose((3, 0, 0)), 'number': 3}])
def test_reports_that_are_late_or_do_not_belong_change_nothing(changes):
    wait(world := flying(square(), BOTH), 15)
    before, report = world.snapshot, world.robots['robot_1'].report(world.now)
    world.controller.hear(dataclasses.replace(report, **{'state': 'holding'} | changes))
    assert dataclasses.replace(world.snapshot, robots=world.snapshot.robots[:2]) == before
    assert world.finish().reward_collected == 6


@pytest.mark.parametrize('changes', [
    {'mission_id': 'other'}, {'dispatch': 10**9}, {'planner_id': 'other'},
    {'place': Place('a', 'b', 99)}, {'place': Place('c', 'b', 2)}, {'state': 'finished'},
    {'facts': (Fact(4, FactKind.TURNED_HOME, 15, 1, Place('a', 'b', 2), way=('a', 'c')),)}],
    ids=['mission', 'order', 'planner', 'sequence', 'node', 'finished', 'way home'])
def test_a_report_that_cannot_be_squared_with_the_orders_holds_the_robot(changes):
    wait(world := flying(square(), BOTH), 15)
    report = world.robots['robot_1'].report(world.now)
    world.controller.hear(dataclasses.replace(report, **changes))
    wait(world, 5)
    assert (position(world), progress(world).stopped) == ((10, 5), True)
    assert why_held(world) & {'doubt_report', 'doubt_foreign_order', 'doubt_foreign_mission'}
    world.controller.command('resume')
    assert world.finish().reward_collected == 6


def test_an_id_stays_good_while_the_front_improves_and_a_rule_waits():
    world = Rehearsal(square(survival=0.9))
    front = quick_search(request := on_show(world).request)
    world.controller.found(SearchResult(request, front))
    world.controller.found(
        SearchResult(request, dataclasses.replace(front, plans=front.plans[:1])))
    assert 'search_running' in refused(world.select, 'knee')
    assert world.select(front.plans[-1].id).plan is front.plans[-1]


def test_nothing_is_dispatched_from_an_older_or_an_invalid_map():
    world = Rehearsal(square(survival=0.9), quick_search)
    controller, result = world.controller, on_show(world)
    controller.set_map(square(survival=0.9))
    assert on_show(world) is result
    controller.set_map(square(survival=0.8))
    assert 'plan_for_older_map' in refused(world.select, result.front.knee.id)
    world.think()
    controller.reject_map(['no base'])
    assert refused(world.select, 'knee') == {'invalid_map': {'problem': 'no base'}}
    assert controller.take_orders() == []


def test_submitted_trails_are_checked():
    mission = square()
    controller = Rehearsal(mission.replace(
        nodes=[*mission.nodes[:3], Node('c', 3, (0, 10, 0), must_visit=True)])).controller
    assert "visits 'c'" in refusal(controller.submit, {'robot_1': ['base', 'a', 'base']})
    assert 'plan_for_other_mission' in refused(controller.submit, BOTH, 'other hash')


def test_a_lost_robot_is_not_dispatched():
    world = Rehearsal(square(), quick_search)
    world.controller.hear(Report('robot_1', 'lost'))
    assert refused(world.select, 'knee') == {'not_declared_lost': {'robot': 'robot_1'}}
