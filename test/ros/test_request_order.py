"""The operator's last word wins, in whatever order requests reach a busy planner."""
import signal

import pytest
from rclpy.parameter import Parameter
from rclpy.qos import QoSProfile

from botohe_planner import msg, srv
from botohe_planner.ros.client import PlannerClient
from botohe_planner.ros.planner import Planner, request_queue
from botohe_planner.ros.planner.overtaking import MEMORY_SECONDS, Overtaking
from support.flights import refused, RING
from support.missions import square
from support.nodes import codes_of, PATIENCE, until

REQUESTS = {
    'select': (srv.SelectPlan, 'select_plan', {'choice': 'robot_cost=0'}),
    'preview': (srv.SelectPlan, 'select_plan', {'choice': 'knee', 'preview': True}),
    'goto': (srv.GoTo, 'goto', {'robot': 'robot_1', 'node': 'b'}),
    **{verb: (srv.CommandRobots, verb, {}) for verb in ('pause', 'resume', 'abort', 'recall')}}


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


@pytest.mark.parametrize(('words', 'last_word'), [
    ('select abort', 'abort'), ('select select abort', 'abort'), ('select recall', 'recall'),
    ('goto abort', 'abort'), ('abort select', 'fly'), ('pause resume pause', 'pause'),
    ('recall abort', 'abort'), ('abort recall', 'recall')])
def test_requests_that_wait_together_are_served_as_they_were_sent(ros, planner, words, last_word):
    if 'select' not in words:
        ros.fly(robot_1=RING)
    futures = send_at_once(ros, planner, words.split())
    until(lambda: all(future.done() for future in futures))
    assert futures[-1].result().success
    assert 'overtaken_by_stop' not in {future.result().code for future in futures}
    assert directive(ros) == last_word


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
    before = process.output.count('aborted robot_1')
    process.popen.send_signal(signal.SIGSTOP)
    for client, request in calls:
        client.call_async(request)
    process.popen.send_signal(signal.SIGINT)
    process.popen.send_signal(signal.SIGCONT)
    assert process.popen.wait(PATIENCE) == 0
    assert process.output.count('aborted robot_1') == before + 1
    until(lambda: orders[-1].command == 'stop')


def test_a_selection_that_an_abort_has_overtaken_is_refused(ros, planner, monkeypatch):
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


def test_a_sender_with_a_slow_clock_can_always_stop_and_is_soon_heard_again():
    now = 0.0
    overtaking = Overtaking(lambda: now)
    overtaking.note('pause', sent=5000.0)
    overtaking.check('abort', sent=1000.0)
    overtaking.note('abort', sent=1000.0)
    assert refused(overtaking.check, 'resume', sent=1001.0) == {
        'overtaken_by_stop': {'stop': 'pause'}}
    now += MEMORY_SECONDS
    overtaking.check('resume', sent=1011.0)


@pytest.mark.parametrize('verb', ['pause', 'abort', 'recall'])
def test_a_select_command_that_waits_for_the_search_gives_way(ros, botohe, monkeypatch, verb):
    planner = ros.embed(Planner, time_limit=600)
    ros.publish_map(square(1))
    ros.status('searching')
    assert ros.call(srv.CommandRobots, verb).success  # An earlier one is no reason.
    ros.snapshot(lambda it: it.stops == 1)

    def call_off_meanwhile(client):
        patch.undo()
        client.command(verb)
        until(lambda: (it := client.next_snapshot(1)) and it.stops == 2)
        planner.set_parameters([Parameter('iterations', value=2)])
        return client.wait_for_search()

    with monkeypatch.context() as patch:
        patch.setattr(PlannerClient, 'wait_for_search', call_off_meanwhile)
        status, output = botohe('select', 'knee')
    assert status == 2
    assert 'while this waited for the search, so nothing was sent' in output
    assert 'dispatched' in botohe('select', 'knee')[1]
