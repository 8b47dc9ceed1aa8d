"""The operator's word holds across processes, restarts, rivals and disks, over DDS."""
import contextlib
import dataclasses
import errno
import json
import os
import resource
import threading

from nav_msgs.msg import Path
import pytest
from rclpy.parameter import Parameter

from botohe_planner import msg, save_mission, srv
from botohe_planner.control.controller import MissionController
from botohe_planner.control.planning import selecting
from botohe_planner.ros.client import PlannerClient
from botohe_planner.ros.planner import fleet_link, Planner, presence
from botohe_planner.ros.robots.fleet_simulator import FleetSimulator
from botohe_planner.ros.topics import REPORTS
from support.flights import RING
from support.missions import square
from support.nodes import codes_of, PATIENCE, until


def with_long_dwell(mission, at='b'):
    """The dwell keeps a robot out for as long as a test needs."""
    return mission.replace(nodes=[
        dataclasses.replace(node, dwell=1e6 * (node.id == at)) for node in mission.nodes])


def robot(ros, fits, name='robot_1'):
    def find(snapshot):
        return next((each for each in snapshot.robots if each.robot == name and fits(each)), None)
    return find(ros.snapshot(find))


def alert(ros, code):
    def find(snapshot):
        return next((each for each in snapshot.alerts if each.code == code), None)
    return find(ros.snapshot(find))


def keep_reporting(ros, **fields):
    """Speak for robot_1, as a driver in another language would."""
    report = msg.RobotState(robot='robot_1', start_id='mine', **fields)
    publisher = ros.node.create_publisher(msg.RobotState, 'robot_1/robot_state', REPORTS)

    def send():
        report.number += 1
        publisher.publish(report)

    ros.node.create_timer(0.1, send)


def test_a_robot_that_restarts_does_not_set_off_again_on_its_latched_order(ros):
    ros.embed(Planner, iterations=2, require_robots=True, contact_timeout=2.0)
    ros.embed(FleetSimulator, only='robot_2', time_scale=20)
    first = ros.start('fleet_simulator', only='robot_1', time_scale=20)
    ros.publish_map(with_long_dwell(square()))
    ros.fly(robot_1=['base', 'a', 'base'], robot_2=RING[::-1])
    robot(ros, lambda it: it.state == 'finished')
    first.kill()
    robot(ros, lambda it: not it.in_contact)
    reports = ros.listen(msg.RobotState, 'robot_1/robot_state', REPORTS)
    ros.start('fleet_simulator', only='robot_1', time_scale=20)
    until(lambda: sum(bool(report.mission_id) for report in reports) > 3)
    assert 'moving' not in {report.state for report in reports}
    assert ros.call(srv.CommandRobots, 'abort').notes[0].fields == (
        '{"robots": ["robot_1", "robot_2"]}')


def test_an_abort_on_a_full_disk_and_then_a_damaged_journal_release_nobody(ros, tmp_path):
    planner = ros.start('planner', iterations=2, require_robots=True)
    ros.embed(FleetSimulator, time_scale=20)
    ros.publish_map(with_long_dwell(square(1)))
    ros.fly(robot_1=RING)
    robot(ros, lambda it: it.node == 'b')
    (journal,) = tmp_path.rglob('*.jsonl')
    resource.prlimit(planner.popen.pid, resource.RLIMIT_FSIZE, (journal.stat().st_size,) * 2)
    assert ros.call(srv.CommandRobots, 'abort').success
    stood = robot(ros, lambda it: it.stopped).pose
    alert(ros, 'journal_failing')
    for code in ('journal_behind', 'journal_damaged'):
        planner.kill()
        if code == 'journal_damaged':
            journal = max(tmp_path.rglob('*.jsonl'))
            journal.write_text(journal.read_text().replace('"a"', '"x"'))
        planner = ros.start('planner', iterations=2)
        alert(ros, code)
        assert robot(ros, lambda it: it.stopped and it.in_contact).pose == stood
    assert ros.call(srv.CommandRobots, 'recall').success
    robot(ros, lambda it: it.state == 'finished' and it.at_home)


def test_a_planner_without_map_or_journal_halts_a_robot_that_is_on_its_way(ros, botohe, tmp_path):
    save_mission(square(1), path := tmp_path / 'square.yaml')
    theirs = [ros.start('planner', iterations=2, require_robots=True, journal=False),
              ros.start('map_publisher', map=str(path))]
    ros.embed(FleetSimulator, speed=0.01)
    ros.fly(robot_1=RING)
    ros.latest(msg.RobotState, 'robot_1/robot_state', lambda it: it.state == 'moving', REPORTS)
    assert [process.interrupt() for process in theirs] == [0, 0]
    ros.embed(Planner, journal=False)
    robot(ros, lambda it: it.stopped)
    assert alert(ros, 'held').fields['why']['code'] == 'doubt_foreign_mission'
    assert list(codes_of(ros.call(srv.CommandRobots, 'pause'))) == ['paused', 'team_unknown']
    assert 'last node' in botohe('status')[1]


def test_a_second_planner_is_named_and_ends_without_commanding(ros):
    first = ros.embed(Planner, iterations=2, require_robots=True)
    ros.embed(FleetSimulator)
    ros.publish_map(square(1))
    ros.fly(robot_1=RING)
    orders = ros.listen(msg.TrailPlan, 'robot_1/trail_plan')
    second = ros.start('planner', journal=False)
    assert second.popen.wait(60) == 2
    assert first.identity in second.output
    assert f'(process {second.popen.pid})' in alert(ros, 'second_planner').text
    assert {order.command for order in orders} == {'follow'}


def test_a_planner_that_finds_its_rival_late_halts_none_of_its_robots(ros, monkeypatch):
    monkeypatch.setattr(presence, '_LONGEST_LISTENING_SECONDS', 600)
    late = ros.embed(Planner, journal=False)
    ros.status('waiting_for_map')
    beacon = ros.node.create_publisher(msg.PlannerBeacon, 'planner_beacon', REPORTS)
    until(beacon.get_subscription_count)
    orders = ros.listen(msg.TrailPlan, 'robot_1/trail_plan')
    keep_reporting(ros, state='moving', mission_id='theirs', planner_id='first', dispatch=7,
                   place=msg.Place(node='base', heading='far', sequence=1))
    assert alert(ros, 'held').fields['why']['code'] == 'doubt_foreign_mission'
    beacon.publish(msg.PlannerBeacon(
        planner='the first', planner_id='first', in_charge=True, mission_id='theirs'))
    until(lambda: late.exit_reason and late.wind_down())
    assert orders == []


def test_a_robot_that_takes_over_from_the_simulator_is_not_taken_for_simulated(ros):
    ros.embed(Planner, iterations=2, require_robots=True)
    simulator = ros.start('fleet_simulator')
    ros.publish_map(square(1))
    robot(ros, lambda it: it.simulated)
    simulator.interrupt()
    keep_reporting(ros, state='idle')
    robot(ros, lambda it: it.in_contact and not it.simulated)


def test_a_second_driver_of_a_robot_is_named_and_kept_from_it(ros):
    ros.embed(Planner, iterations=2, require_robots=True)
    ros.embed(FleetSimulator, only='robot_1')
    ros.publish_map(square())
    robot(ros, lambda it: it.in_contact)
    second = ros.start('fleet_simulator')
    assert alert(ros, 'second_driver').robots == ('robot_1',)
    assert str(second.popen.pid) in robot(ros, lambda it: it.driver, 'robot_2').driver
    assert ros.node.count_publishers('robot_1/robot_state') == 1


def test_an_abort_overtakes_a_dispatch_that_waits_for_a_stalled_disk(ros, monkeypatch):
    ros.embed(Planner, iterations=2)
    ros.publish_map(square(1))
    ros.fly(robot_1=RING)
    stalled, go_on = threading.Event(), threading.Event()
    monkeypatch.setattr(os, 'fsync', lambda _: (stalled.set(), go_on.wait()))
    client = ros.node.create_client(srv.SelectPlan, 'select_plan')
    until(client.service_is_ready)
    call = client.call_async(srv.SelectPlan.Request(choice='knee', replace=True))
    until(stalled.is_set)
    assert ros.call(srv.CommandRobots, 'abort').success
    ros.latest(msg.TrailPlan, 'robot_1/trail_plan', lambda order: order.command == 'stop')
    until(call.done)
    go_on.set()
    assert call.result().code == 'plan_overtaken'


@pytest.mark.parametrize(('preview', 'code'), [(False, 'plan_overtaken'), (True, 'previewed')])
def test_an_abort_does_not_wait_while_a_plan_is_fitted_to_the_mission(
    ros, monkeypatch, preview, code,
):
    fit, fitting, go_on = selecting.fit, threading.Event(), threading.Event()

    def slow_fit(*arguments):
        fitting.set()
        go_on.wait(PATIENCE)
        return fit(*arguments)

    ros.embed(Planner, iterations=2)
    ros.publish_map(square(1))
    ros.fly(robot_1=RING)
    monkeypatch.setattr(selecting, 'fit', slow_fit)
    client = ros.node.create_client(srv.SelectPlan, 'select_plan')
    until(client.service_is_ready)
    call = client.call_async(srv.SelectPlan.Request(choice='knee', preview=preview, replace=True))
    until(fitting.is_set)
    assert ros.call(srv.CommandRobots, 'abort').success
    ros.latest(msg.TrailPlan, 'robot_1/trail_plan', lambda order: order.command == 'stop')
    assert not call.done()
    go_on.set()
    until(call.done)
    assert call.result().code == code


def test_a_stop_overtakes_a_trail_that_is_being_written_and_that_is_never_sent(ros, monkeypatch):
    write, writing, go_on = fleet_link.order_message, threading.Event(), threading.Event()

    def slow_for_a_trail(order, stamped):
        if order.waypoints:
            writing.set()
            go_on.wait(PATIENCE)
        return write(order, stamped)

    monkeypatch.setattr(fleet_link, 'order_message', slow_for_a_trail)
    ros.embed(Planner, iterations=2)
    ros.publish_map(square(1))
    orders = ros.listen(msg.TrailPlan, 'robot_1/trail_plan')
    ros.fly(robot_1=RING)
    until(writing.is_set)
    assert ros.call(srv.CommandRobots, 'abort').success
    until(lambda: orders)
    go_on.set()
    ros.latest(Path, 'robot_1/planned_path', lambda path: not path.poses)  # It follows the orders.
    assert [order.command for order in orders] == ['stop']


def test_a_plan_is_sent_once_it_is_on_disk_and_not_if_that_fails(ros, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, 'No space left on device')

    ros.embed(Planner, iterations=2)
    ros.publish_map(square(1))
    ros.status('ready')
    first = ros.select('robot_cost=0')
    assert first.success
    sent = ros.latest(msg.TrailPlan, 'robot_1/trail_plan')
    assert (sent.command, sent.plan_id) == ('follow', first.plan.id)
    other = ros.call(srv.SubmitPlan, 'submit_plan', trails=[
        msg.TrailPlan(robot='robot_1', nodes=['base', 'a', 'base'])]).plan
    monkeypatch.setattr(os, 'fsync', fail)
    refusal = ros.select(other.id, replace=True)
    assert 'No space left' in codes_of(refusal)['plan_not_stored']['error']
    assert ros.call(srv.CommandRobots, 'abort').success
    ros.latest(msg.TrailPlan, 'robot_1/trail_plan', lambda order: order.command == 'stop')
    assert other.id not in {order.plan_id for order in ros.heard['robot_1/trail_plan']}


def test_a_front_is_sent_while_a_dispatch_waits_for_a_stalled_disk(ros, monkeypatch):
    ros.embed(Planner, iterations=2)
    ros.publish_map(square(1))
    ros.status('ready')
    stalled, go_on = threading.Event(), threading.Event()
    monkeypatch.setattr(os, 'fsync', lambda _: (stalled.set(), go_on.wait()))
    client = ros.node.create_client(srv.SelectPlan, 'select_plan')
    until(client.service_is_ready)
    call = client.call_async(srv.SelectPlan.Request(choice='knee'))
    until(stalled.is_set)
    assert ros.call(srv.GetFront, 'get_front').success
    was_dispatched = call.done()
    go_on.set()
    assert not was_dispatched


@pytest.mark.parametrize('callback', ['hear', 'found', 'tick'])
def test_an_error_in_any_callback_is_reported_and_the_planner_lives(ros, monkeypatch, callback):
    ros.embed(Planner, iterations=2)
    ros.embed(FleetSimulator)
    ros.status('waiting_for_map')
    failed = threading.Event()
    with monkeypatch.context() as patch:
        patch.setattr(MissionController, callback, lambda *_: (failed.set(), 1 / 0))
        ros.publish_map(square(1))
        until(failed.is_set)
    assert 'ZeroDivisionError' in alert(ros, 'internal_error').text
    assert ros.call(srv.CommandRobots, 'abort').success


def test_on_link_loss_is_sent_as_soon_as_it_is_set(ros):
    planner = ros.embed(Planner, iterations=2)
    ros.publish_map(square(1))
    ros.fly(robot_1=RING)
    planner.set_parameters([Parameter('on_link_loss', value='return')])
    order = ros.latest(msg.TrailPlan, 'robot_1/trail_plan', lambda it: it.on_link_loss == 'return')
    assert (order.command, len(order.ways_home)) == ('follow', 3)


def test_the_journal_says_who_gave_each_order(ros, botohe, tmp_path):
    planner = ros.start('planner', iterations=2)
    ros.publish_map(square(1))
    ros.fly(robot_1=RING)
    assert botohe('update-map', '--node', 'a', '--reward', 3)[0] == 0
    with contextlib.closing(PlannerClient(ros.namespace)) as client:
        client.command('pause')
    with contextlib.closing(PlannerClient(ros.namespace, sender='night shift')) as client:
        client.command('abort')
    assert planner.interrupt() == 0
    (journal,) = tmp_path.rglob('*.jsonl')
    senders = [json.loads(line).get('by') for line in journal.read_text().splitlines()]
    assert list(dict.fromkeys(filter(None, senders))) == [
        'a service call', 'command line', 'a script', 'night shift']


def test_a_hold_has_no_trail_and_the_path_stays_on_show(ros):
    ros.embed(Planner, iterations=2)
    ros.publish_map(square(1))
    ros.fly(robot_1=RING)
    ros.latest(Path, 'robot_1/planned_path')
    assert ros.call(srv.CommandRobots, 'pause').code == 'paused'
    hold = ros.latest(msg.TrailPlan, 'robot_1/trail_plan', lambda it: it.command == 'hold')
    assert (hold.nodes, hold.waypoints) == ([], [])
    assert ros.call(srv.CommandRobots, 'abort').code == 'aborted'
    ros.latest(Path, 'robot_1/planned_path', lambda path: not path.poses)
    assert [len(path.poses) for path in ros.heard['robot_1/planned_path']] == [len(RING), 0]


def test_direct_orders_from_the_command_line(ros, botohe):
    ros.embed(Planner, iterations=2, require_robots=True)
    ros.start('fleet_simulator', time_scale=40)
    ros.publish_map(with_long_dwell(square(1)))
    ros.fly(robot_1=RING)
    robot(ros, lambda it: (it.reason, it.node) == ('working', 'b'))
    assert "if sent, robot_1 goes to 'b'" in botohe('goto', 'robot_1', 'b', '--preview')[1]
    assert "goes to 'a'" in botohe('goto', 'robot_1', 'a')[1]
    robot(ros, lambda it: (it.node, it.state) == ('a', 'finished'))
    assert botohe('add-robot', 'spare', '--start', 'c', '--like', 'robot_1')[0] == 0
    robot(ros, lambda it: it.in_contact, 'spare')
    assert "joined to 'c'" in botohe(
        'update-map', '--add-target', 'V-1', '--at', -2, 10, '--reward', 5)[1]
    assert '4 arcs' in botohe('update-map', '--circle', 10, 10, 2, '--close')[1]
    assert 'not go with --circle' in botohe('update-map', '--circle', 0, 0, 1, '--node', 'a')[1]
    assert botohe('release', 'robot_1')[0] == 0
    assert "adds 'V-1'" in botohe('select', 'knee', '--preview')[1]
    assert 'confirmed: they stand still' in botohe('pause')[1]
    assert 'still paused' in botohe('select', 'knee')[1]
    assert json.loads(botohe('status', '--json')[1])['phase'] == 'paused'
    botohe('resume')
    end = ros.mission(lambda state: state.phase == 'finished')
    assert end.reward_collected == 9  # All but 'b', where the goto has ended the work
