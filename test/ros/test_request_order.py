"""A stop wins, in whatever order requests reach a busy planner, and whatever the clocks say."""
import contextlib
import signal
import time

import pytest
from rclpy.parameter import Parameter
from rclpy.qos import QoSProfile

from botohe_planner import msg, srv
from botohe_planner.cli import command
from botohe_planner.ros.client import PlannerClient
from botohe_planner.ros.console.node import Console
from botohe_planner.ros.planner import Planner, request_queue
from botohe_planner.ros.planner.overtaking import Overtaking
from botohe_planner.web.console.orders import Order
from botohe_planner.web.console.server import MAX_ORDER_SECONDS
from support.flights import refused, RING
from support.missions import square
from support.nodes import codes_of, PATIENCE, until

REQUESTS = {
    'select': (srv.SelectPlan, 'select_plan', {'choice': 'robot_cost=0'}),
    'preview': (srv.SelectPlan, 'select_plan', {'choice': 'knee', 'preview': True}),
    'goto': (srv.GoTo, 'goto', {'robot': 'robot_1', 'node': 'b'}),
    **{verb: (srv.CommandRobots, verb, {}) for verb in ('pause', 'resume', 'abort', 'recall')},
    **{f'{verb}_{number}': (srv.CommandRobots, verb, {'robots': [f'robot_{number}']})
       for verb in ('pause', 'resume', 'recall') for number in (1, 2)}}


@pytest.fixture
def planner(ros):
    node = ros.embed(Planner, iterations=2)
    ros.publish_map(square(1))
    ros.status('ready')
    return node


def clients_for(ros, words):
    calls = [(ros.node.create_client(kind, name), kind.Request(**fields))
             for kind, name, fields in map(REQUESTS.get, words)]
    until(lambda: all(client.service_is_ready() for client, _ in calls))
    return calls


def send_at_once(ros, planner, words):
    """Send from the planner's own thread, so that it finds them all waiting."""
    calls, futures = clients_for(ros, words), []
    planner.call_soon(
        lambda: futures.extend([client.call_async(request) for client, request in calls]))
    return until(lambda: futures)


def directive(ros):
    """Wait for a snapshot that is younger than all that has been asked."""
    assert ros.call(srv.UpdateMap, 'update_map', node='a', reward=77.0).success
    return ros.snapshot(lambda it: it.edited_rewards).robots[0].directive


@pytest.mark.parametrize(('words', 'stop'), [
    ('select abort', 'abort'), ('abort select', 'abort'), ('select recall', 'recall'),
    ('goto abort', 'abort'), ('resume pause resume', 'pause'), ('abort recall', 'abort')])
def test_where_requests_wait_together_the_stop_wins(ros, planner, words, stop):
    if 'select' not in words:
        ros.fly(robot_1=RING)
    futures = send_at_once(ros, planner, words.split())
    until(lambda: all(future.done() for future in futures))
    assert [future.result().code == 'overtaken_by_stop' for future in futures] == [
        word != stop for word in words.split()]
    assert directive(ros) == stop


@pytest.mark.parametrize('words', ['pause_1 resume_2', 'recall_1 recall_2 recall', 'pause abort'])
def test_a_stop_refuses_no_order_for_another_robot_and_no_other_stop(ros, words):
    planner = ros.embed(Planner, iterations=2)
    ros.publish_map(square(2))
    ros.fly(robot_1=RING, robot_2=RING)
    futures = send_at_once(ros, planner, words.split())
    until(lambda: all(future.done() for future in futures))
    assert all(future.result().success for future in futures)


def test_an_order_after_the_answer_to_a_stop_is_carried_out_at_once(ros, planner):
    ros.fly(robot_1=RING)
    with contextlib.closing(PlannerClient(ros.namespace)) as client:
        for _ in range(3):
            assert ros.call(srv.CommandRobots, 'pause').success
            assert 'resumed' in client.command('resume')
            client.command('pause')
            assert ros.call(srv.CommandRobots, 'resume').success


def test_the_first_of_many_waiting_pauses_is_not_dropped(ros, planner):
    client, futures = ros.node.create_client(
        srv.CommandRobots, 'pause', qos_profile=QoSProfile(depth=100)), []
    until(client.service_is_ready)
    planner.call_soon(lambda: futures.extend([
        client.call_async(srv.CommandRobots.Request(robots=[name]))
        for name in ['robot_1', *['nobody'] * 99]]))
    until(lambda: futures and futures[-1].done())
    assert directive(ros) == 'pause'


def test_a_planner_that_is_interrupted_serves_the_orders_that_wait(ros):
    process = ros.start('planner', iterations=2)
    ros.publish_map(square(1))
    ros.status('ready')
    assert ros.call(srv.CommandRobots, 'pause').success
    orders = ros.listen(msg.TrailPlan, 'robot_1/trail_plan')
    calls = clients_for(ros, ['goto', 'recall', 'goto', 'abort'])
    # Only an answer shows that the planner has found a client.
    for client, request in calls:
        until(client.call_async(request).done)
    before = process.output.count('abort: ')
    process.popen.send_signal(signal.SIGSTOP)
    for client, request in calls:
        client.call_async(request)
    process.popen.send_signal(signal.SIGINT)
    process.popen.send_signal(signal.SIGCONT)
    assert process.popen.wait(PATIENCE) == 0
    assert process.output.count('abort: ') == before + 1
    until(lambda: orders[-1].command == 'stop')


def test_a_selection_with_a_ticket_is_refused_if_an_abort_has_overtaken_it(
        ros, planner, monkeypatch):
    ticket = ros.call(srv.GetTicket, 'get_ticket').ticket
    monkeypatch.setitem(REQUESTS['select'][2], 'ticket', ticket)
    waiting_at = request_queue._waiting_at
    with monkeypatch.context() as patch:  # As if the network had lost it for now
        patch.setattr(request_queue, '_waiting_at', lambda service: (
            () if service.srv_type is srv.SelectPlan else waiting_at(service)))
        select, preview, abort = send_at_once(ros, planner, ['select', 'preview', 'abort'])
        until(abort.done)
    until(lambda: select.done() and preview.done())
    assert codes_of(select.result()) == {'overtaken_by_stop': {'stop': 'abort'}}
    assert preview.result().success
    assert ros.latest(msg.TrailPlan, 'robot_1/trail_plan').command == 'stop'
    assert ros.select('robot_cost=0').success


def test_a_stop_is_never_forgotten_and_a_ticket_is_for_one_start_of_the_planner():
    overtaking = Overtaking('start', lambda: 5.0)
    ticket = overtaking.ticket()
    overtaking.note('pause', ['cart'])
    overtaking.check('resume', ['drone'], 0.0, ticket)
    overtaking.check('resume', [], 6.0, overtaking.ticket())
    for began, given in (1e6, ticket), (4.0, overtaking.ticket()):
        assert 'overtaken_by_stop' in refused(overtaking.check, 'resume', [], began, given)
    for given in 'earlier:1', 'start:', 'start:-1', 'start:' + '9' * 5000:
        assert 'ticket_unknown' in refused(overtaking.check, 'resume', [], 6.0, given)


@pytest.mark.parametrize('verb', ['pause', 'abort', 'recall'])
def test_a_select_that_waits_for_the_search_gives_way(ros, monkeypatch, verb):
    planner = ros.embed(Planner, time_limit=600)
    ros.publish_map(square(1))
    ros.status('searching')

    def call_off_meanwhile(client):
        monkeypatch.setattr(PlannerClient, 'wait_for_search', wait_for_search)
        assert ros.call(srv.CommandRobots, verb).success
        planner.set_parameters([Parameter('iterations', value=2)])
        return client.wait_for_search()

    wait_for_search = PlannerClient.wait_for_search
    monkeypatch.setattr(PlannerClient, 'wait_for_search', call_off_meanwhile)
    with contextlib.closing(PlannerClient(ros.namespace)) as client:
        assert refused(client.select, 'knee') == {'overtaken_by_stop': {'stop': verb}}
        assert client.select('knee').success


def test_a_command_gives_way_to_a_stop_that_comes_before_it_has_found_the_planner(
        ros, planner, botohe, monkeypatch):
    ros.fly(robot_1=RING)

    def pause_meanwhile(verb, given):
        assert ros.call(srv.CommandRobots, 'pause').success
        return run(verb, given)

    run = command.run
    monkeypatch.setattr(command, 'run', pause_meanwhile)
    status, output = botohe('resume')
    assert (status, 'the pause came while this was on its way' in output) == (2, True)
    assert directive(ros) == 'pause'


def test_the_console_gives_way_to_a_stop_that_its_screen_has_not_shown(ros, planner):
    console = ros.embed(Console, port=0)
    ros.fly(robot_1=RING)

    def resume(**options):
        return console._relay.submit(Order('resume', {}, **options)).result(PATIENCE)

    until(lambda: resume().success)
    seen = time.monotonic() - MAX_ORDER_SECONDS
    assert ros.call(srv.CommandRobots, 'pause').success
    assert [note['code'] for note in resume(began=seen).notes] == ['overtaken_by_stop']
    assert resume().success
