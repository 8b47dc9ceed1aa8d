"""The operator's last word wins, in whatever order requests reach a busy planner."""
import pytest
from rclpy.parameter import Parameter

from botohe_planner import InputError, msg, srv
from botohe_planner.ros.client import PlannerClient
from botohe_planner.ros.planner import Planner, request_queue
from botohe_planner.ros.planner.overtaking import MEMORY_SECONDS, Overtaking
from support.flights import RING
from support.missions import square
from support.nodes import until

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


def send_at_once(ros, planner, words):
    """Send from the planner's own thread, so that it finds them all waiting."""
    calls, futures = [], []
    for kind, name, fields in map(REQUESTS.get, words):
        calls.append((client := ros.node.create_client(kind, name), kind.Request(**fields)))
        until(client.service_is_ready)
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
    assert not any('sent before' in future.result().message for future in futures)
    assert directive(ros) == last_word


def test_a_selection_that_an_abort_has_overtaken_is_refused(ros, planner, monkeypatch):
    waiting_at = request_queue._waiting_at
    with monkeypatch.context() as patch:  # As if the network had lost it for now
        patch.setattr(request_queue, '_waiting_at', lambda service: (
            () if service.srv_type is srv.SelectPlan else waiting_at(service)))
        select, preview, abort = send_at_once(ros, planner, ['select', 'preview', 'abort'])
        until(abort.done)
    until(lambda: select.done() and preview.done())
    assert 'sent before the abort' in select.result().message
    assert preview.result().success
    assert ros.latest(msg.TrailPlan, 'robot_1/trail_plan').command == 'stop'
    assert ros.select('robot_cost=0').success


def test_a_sender_with_a_slow_clock_can_always_stop_and_is_soon_heard_again():
    now = 0.0
    overtaking = Overtaking(lambda: now)
    overtaking.note('pause', sent=5000.0)
    overtaking.check('abort', sent=1000.0)
    overtaking.note('abort', sent=1000.0)
    with pytest.raises(InputError, match='before the pause .* clocks'):
        overtaking.check('resume', sent=1001.0)
    now += MEMORY_SECONDS
    overtaking.check('resume', sent=1011.0)


@pytest.mark.parametrize('verb', ['abort', 'recall'])
def test_a_select_command_that_waits_for_the_search_gives_way(ros, botohe, monkeypatch, verb):
    planner = ros.embed(Planner, time_limit=600)
    ros.publish_map(square(1))
    ros.status('searching')
    assert ros.call(srv.CommandRobots, verb).success  # An earlier one is no reason.
    ros.snapshot(lambda it: it.call_offs == 1)

    def call_off_meanwhile(client):
        patch.undo()
        client.command(verb)
        until(lambda: (it := client.next_snapshot(1)) and it.call_offs == 2)
        planner.set_parameters([Parameter('iterations', value=2)])
        return client.wait_for_search()

    with monkeypatch.context() as patch:
        patch.setattr(PlannerClient, 'wait_for_search', call_off_meanwhile)
        status, output = botohe('select', 'knee')
    assert status == 2
    assert 'while this waited for the search, so nothing was sent' in output
    assert 'dispatched' in botohe('select', 'knee')[1]
