"""Every order is in the timeline with what became of it, and every reader gets the same."""
import dataclasses
import json

import pytest

from botohe_planner import InputError, Mission, Node
from botohe_planner.control.journal.files import Journal
from botohe_planner.control.site.edits import Edit, NewTarget
from botohe_planner.control.state.policy import Policy
from botohe_planner.control.timeline import fold, pages
from botohe_planner.control.timeline.pages import page_json, parse_page, TimelineCopy
from botohe_planner.execution.protocol import Pose
from botohe_planner.study.rehearsal import Rehearsal
from support.field import Field
from support.flights import (
    alert,
    codes,
    entries,
    flying,
    orders,
    position,
    quick_search,
    refused,
    RING,
    shown,
    wait,
)
from support.journals import corridor, OUT_AND_BACK, stored
from support.lanes import dead_end, TO_THE_END
from support.missions import square, two_way

BOTH = {'robot_1': RING, 'robot_2': RING[::-1]}


def under_way(seconds=3, **options):
    wait(world := flying(square(), BOTH, **{'search': None, 'kind': Field} | options), seconds)
    return world


def last_order(world):
    return [entry for entry in entries(world) if entry.verb][-1]


def test_each_order_is_one_entry_with_its_time_its_sender_and_its_outcome():
    world = under_way()
    control, both = world.controller, ('robot_1', 'robot_2')
    steps = [
        (lambda by: control.command('pause', by=by), 'pause', dict.fromkeys(both, 'stopped')),
        (lambda by: control.command('resume', by=by), 'resume',
         dict.fromkeys(both, 'acknowledged')),
        (lambda by: control.update_map(Edit('a', 'b', close=True), by=by), 'edit',
         dict.fromkeys(both, 'acknowledged')),
        (lambda by: control.update_map(Edit(node='c', reward=8), by=by), 'edit', {}),
        (lambda by: control.goto('robot_1', 'a', by=by), 'goto', {'robot_1': 'acknowledged'}),
        (lambda by: control.command('release', ['robot_1'], by=by), 'release',
         {'robot_1': 'acknowledged'}),
        (lambda by: control.command('abort', ['robot_1'], by=by), 'abort', {'robot_1': 'stopped'}),
        (lambda by: control.command('declare_lost', ['robot_1'], by=by), 'declare_lost',
         {'robot_1': 'stopped'}),
        (lambda by: control.add_robot('robot_1', by=by), 'add_robot', {}),
        (lambda by: control.add_robot('spare', by=by), 'add_robot', {}),
        (lambda by: control.set_policy(dataclasses.replace(world.policy, auto_replan=True), by),
         'set_parameter', {}),
        (lambda by: control.command('recall', ['robot_2'], by=by), 'recall',
         {'robot_2': 'acknowledged'})]
    expected = [(0, 'dispatch', '', dict.fromkeys(both, 'acknowledged'))]
    for number, (give, verb, outcomes) in enumerate(steps):
        expected.append((control.state.seconds, verb, by := f'console {number}', outcomes))
        give(by)
        wait(world, 1)
    assert [(it.seconds, it.verb, it.by, it.outcomes) for it in entries(world) if it.verb] == (
        expected)


def test_auto_replan_and_a_robot_itself_give_orders_too():
    world = flying(square(), {'robot_1': RING, 'robot_2': ['base']}, search=quick_search,
                   auto_replan=True, on_link_loss='return')
    wait(world, 3)
    world.robots['robot_1'].follower.lose()
    wait(world, 4)
    assert orders(world)[-1] == ('dispatch', 'auto_replan', {'robot_2': 'acknowledged'})
    world.search = None
    world.cut_off.add('robot_2')
    wait(world, 8)
    world.cut_off.clear()
    wait(world, 1)
    assert ('turn_home', 'robot_2', {}) in orders(world)


def test_a_pause_that_was_never_heard_and_is_lifted_is_never_acknowledged():
    world = under_way()
    world.cut_off.add('robot_2')
    world.controller.command('pause')
    wait(world, 2)
    assert (last_order(world).status, world.timeline().open_orders) == (
        'pending', [last_order(world)])
    world.controller.command('resume')
    world.cut_off.clear()
    wait(world, 3)
    pause, resume = entries(world, 'pause', 'resume')
    assert (pause.status, pause.outcomes) == (
        'overruled', {'robot_1': 'stopped', 'robot_2': 'overruled'})
    assert (resume.status, world.timeline().open_orders) == ('acknowledged', [])


def test_a_confirmation_that_was_on_its_way_still_counts():
    world = under_way()
    world.delay['robot_1'] = 2
    world.controller.command('pause', ['robot_1'])
    wait(world, 4)
    world.controller.command('resume')
    assert entries(world, 'pause')[0].status == 'overruled'
    wait(world, 2)
    assert entries(world, 'pause')[0].status == 'stopped'


def test_a_second_pause_overrules_no_first_and_a_pause_only_interrupts_a_recall():
    world = under_way()
    world.cut_off.add('robot_1')
    for verb in 'recall', 'pause', 'pause':
        world.controller.command(verb, ['robot_1'])
    world.cut_off.clear()
    wait(world, 2)
    assert [it.status for it in entries(world, 'recall', 'pause')] == [
        'held', 'stopped', 'stopped']
    world.controller.command('resume')
    wait(world, 2)
    assert entries(world, 'recall')[0].status == 'acknowledged'


@pytest.mark.parametrize('change', [
    lambda now: {'state': 'moving'}, lambda now: {'unconfirmed_stop': 'no answer'},
    lambda now: {'pose': Pose((3 + now % 2, 0, 0))}],
    ids=['moving', 'unconfirmed', 'drifting'])
def test_stopped_is_said_only_of_a_robot_that_stands(change):
    world = under_way()
    world.controller.command('abort', ['robot_1'])
    assert last_order(world).status == 'pending'
    world.relay = lambda report: [
        dataclasses.replace(report, **change(world.now))
        if report.robot == 'robot_1' else report]
    wait(world, 4)
    assert last_order(world).status == 'stopping'
    world.relay = lambda report: [report]
    for _ in range(12):
        world.step()
        world.timeline()
    assert last_order(world).status == 'stopped'


def test_an_order_to_a_robot_that_is_then_lost_does_not_stay_pending():
    world = under_way()
    world.cut_off.add('robot_1')
    world.controller.command('recall', ['robot_1'])
    wait(world, 8)
    world.controller.command('declare_lost', ['robot_1'], by='command line')
    recall, loss = entries(world, 'recall', 'was_declared_lost')
    assert (recall.status, loss.by, loss.kind, loss.nodes[0]) == (
        'lost', 'command line', 'loss', 'base')


def test_refusals_are_told_with_their_senders_and_previews_are_not():
    world = under_way()
    control = world.controller
    refused(control.command, 'pause', ['nobody'], by='a')
    refused(control.goto, 'robot_1', 'x' * 100_000, by='b')
    refused(control.add_robot, 'robot_1', by='c')
    refused(control.update_map, Edit('a', 'c', close=True), by='d')
    refused(control.select, control.submit(BOTH).plan.id, by='e')
    with pytest.raises(InputError):
        control.select('nonsense', by='f')
    refused(control.goto, 'robot_1', 'x', preview=True)
    refused(control.preview_command, 'release', ['robot_1'])
    control.preview_command('recall')
    told = entries(world)[1:]
    assert [(it.verb, it.by) for it in told] == list(zip(
        ['pause', 'goto', 'add_robot', 'edit', 'dispatch', 'dispatch'], 'abcdef'))
    assert all((it.code, it.status) == ('order_refused', 'refused') and 0 < len(it.refusal) < 999
               and len(it.text) < 999 for it in told)


def test_a_plan_that_a_stop_overtakes_on_its_way_to_the_disk_is_refused(tmp_path):
    world = under_way(journal=Journal(tmp_path))
    plan_id = world.controller.submit(BOTH).plan.id
    world.controller.select(plan_id, replace=True, by='console east')
    world.controller.command('pause')
    assert [(it.by, it.status) for it in entries(world) if it.verb == 'dispatch'][1:] == [
        ('console east', 'refused')]


def test_a_resume_of_a_robot_that_turned_up_late_is_a_resume():
    world = Rehearsal(square(1))
    world.cut_off.add('robot_1')
    world.select(world.controller.submit({'robot_1': RING}).plan.id)
    wait(world, 15)
    world.cut_off.clear()
    wait(world, 3)
    assert orders(world) == [('dispatch', '', {'robot_1': 'held'})]
    world.controller.command('resume', by='console')
    wait(world, 2)
    assert orders(world)[1:] == [('resume', 'console', {'robot_1': 'acknowledged'})]


def test_orders_between_missions_are_told_and_the_next_mission_begins_afresh():
    (world := Rehearsal(square())).step()
    world.controller.command('pause', by='console')
    world.step()
    assert [(it.code, it.mission_id, it.status) for it in entries(world)] == [
        ('pause', '', 'stopped')]
    world.select(world.controller.submit(BOTH).plan.id, by='command line')
    assert [(it.code, it.by) for it in entries(world)] == [
        ('mission_began', 'command line'), ('still_paused', '')]


def test_a_recall_that_begins_a_mission_is_in_its_timeline():
    (world := Field(square(1))).step()
    world.robots['robot_1'].restart('', Pose((2.5, 0, 0)))
    world.set_policy(start_tolerance=1.0)
    world.controller.command('abort')
    wait(world, 2)
    world.controller.command('recall', by='console')
    assert [it.code for it in entries(world)][0] == 'mission_began'
    assert (last_order(world).verb, last_order(world).mission_id) == (
        'recall', world.snapshot.mission_id)


@pytest.mark.parametrize('exits_in_order', [False, True])
def test_an_outage_is_told_from_the_last_that_is_known(tmp_path, exits_in_order):
    world = under_way(14, journal=Journal(tmp_path))
    before = entries(world)
    if exits_in_order:
        world.controller.stop()
        world.save()
    world.go_without_planner(12)
    world.start_planner()
    outage, = entries(world, 'planner_outage')
    assert (outage.seconds, outage.until, outage.is_estimated) == (
        14 if exits_in_order else 10, 26, not exits_in_order)
    assert entries(world) == [*before, outage]
    assert world.timeline().spans['robot_1'][-1].activity == 'silent'
    wait(world, 2)
    assert [it.activity for it in world.timeline().spans['robot_1']] == ['moving']


def test_the_live_timeline_is_that_of_a_restarted_planner_and_of_a_debrief(tmp_path):
    world = under_way(journal=Journal(tmp_path))
    world.controller.command('pause', by='console east')
    wait(world, 3)
    world.controller.command('resume', by='command line')
    world.robots['robot_2'].follower.lose()
    world.finish()
    live = entries(world)
    assert live[-1].code == 'mission_finished'
    run = stored(world)
    debrief = fold.Timeline(run.format)
    for moment in run.moments():
        debrief.take(moment)
    world.start_planner()
    assert debrief.entries == live == entries(world)[:-1]


def test_standing_before_a_closed_arc_is_told_with_its_length():
    wait(world := flying(corridor(), OUT_AND_BACK, search=None), 3)
    world.controller.update_map(Edit('b', 'c', close=True))
    wait(world, 47)
    standing, = entries(world, 'stands_before_closed_arc')
    assert (standing.seconds, standing.until, standing.nodes) == (20, None, ('b', 'c'))
    world.controller.update_map(Edit('b', 'c', reopen=True))
    wait(world, 2)
    assert [(it.id, it.until) for it in entries(world, standing.code)] == [(standing.id, 50)]


def test_standing_on_a_closed_arc_or_without_a_way_home_is_told():
    wait(world := flying(corridor(), OUT_AND_BACK, search=None), 15)
    world.controller.update_map(Edit('a', 'b', close=True))
    wait(world, 5)
    world.controller.update_map(Edit('a', 'b', reopen=True))
    world.controller.update_map(Edit('base', 'a', close=True))
    wait(world, 5)
    told = entries(world, 'stands_on_closed_arc', 'stands_cut_off')
    assert [(it.code, it.seconds, it.until) for it in told] == [
        ('stands_on_closed_arc', 16, 20), ('stands_cut_off', 20, None)]


def test_a_wait_at_a_single_lane_is_told_with_its_length():
    world = flying(dead_end(2), dict.fromkeys(('robot_1', 'robot_2'), TO_THE_END), search=None)
    world.finish()
    waited, = entries(world, 'waits_for')
    assert (waited.robots, waited.nodes) == (('robot_2',), ('mouth', 'inner'))
    assert waited.until - waited.seconds == pytest.approx(40, abs=2)
    assert 'waiting' in [span.activity for span in world.timeline().spans['robot_2']]


def test_a_place_is_named_by_its_nearest_target_and_keeps_its_id_in_the_fields():
    way = ['base', 'n10_0', 'n20_0', 'valve']
    nodes = [Node(name, 5 * (name == 'valve'), (10 * at, 0, 0)) for at, name in enumerate(way)]
    arcs = two_way(*((*step, 1.0) for step in zip(way, way[1:])), ('base', 'pump', 1.0))
    mission = Mission([*nodes, Node('pump', 1, (-40, 0, 0))], arcs, 'base', 2)
    wait(world := flying(mission, dict.fromkeys(mission.robot, way + way[-2::-1])), 15)
    world.search = None
    world.robots['robot_2'].follower.lose()
    world.controller.update_map(Edit('n10_0', 'n20_0', close=True))
    world.controller.update_map(NewTarget('hatch', 5, 3, 1))
    refused(world.controller.goto, 'robot_1', 'valve')
    wait(world, 2)
    texts = [it.text for it in (*entries(world), *shown(world), *world.snapshot.alerts)]
    assert [text for text in texts if 'n10_0' in text or 'n20_0' in text] == []
    closed = alert(world, 'on_closed_arc')
    assert (closed.nodes, closed.fields['source']) == (('n10_0', 'n20_0'), 'n10_0')
    loss, = entries(world, 'was_lost')
    assert ("near 'hatch'" in loss.text, loss.nodes) == (True, ('n10_0', 'n20_0'))


def test_pages_are_bounded_and_a_late_screen_gets_what_an_early_one_has(monkeypatch):
    monkeypatch.setattr(pages, 'PAGE_SIZE', 7)
    world, early, sizes = under_way(), TimelineCopy(), []

    def fetch():
        text = page_json(world.controller.timeline.page(early.timeline_id, early.revision))
        sizes.append(sum(len(json.loads(text)[key]) for key in ('entries', 'alerts', 'spans')))
        early.take(parse_page(text))

    for verb in ['pause', 'resume'] * 20:
        world.controller.command(verb)
        world.step()
        while early.is_behind(world.snapshot):
            fetch()
    fetch()
    late = world.timeline()
    assert (max(sizes) <= 7, sizes[-1], len(late.entries) > 40) == (True, 0, True)
    assert (early.entries, early.spans) == (late.entries, late.spans)
    assert late.spans == world.controller.timeline.fold.spans
    assert list(world.controller.timeline.page(latest=5).entries) == late.latest(5)


def test_a_fault_in_the_timeline_keeps_no_stop_from_its_robots(monkeypatch):
    world = under_way()
    monkeypatch.setattr(fold.Timeline, 'take', lambda *_: 1 / 0)
    world.controller.command('abort')
    wait(world, 3)
    assert (position(world), 'internal_error' in codes(world)) == ((3, 0), True)


def test_a_parameter_that_a_restart_changes_is_an_order_of_the_launch(tmp_path):
    world = under_way(journal=Journal(tmp_path))
    world.policy = Policy(departure_interval=0, on_link_loss='return')
    world.start_planner()
    assert orders(world)[-1][:2] == ('set_parameter', 'the launch')
