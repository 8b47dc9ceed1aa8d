import contextlib
import threading

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from nav_msgs.msg import Path
import pytest
from rclpy.parameter import Parameter

from botohe_planner import InputError, msg, srv
from botohe_planner.formats.front_file import front_text, parse_front
from botohe_planner.ros.client import PlannerClient
from botohe_planner.ros.convert.maps import map_message
from botohe_planner.ros.planner import Planner, search_worker, services
from botohe_planner.ros.topics import LATEST
from support.missions import square
from support.nodes import codes_of, risky_work, until


def front(ros, fits=lambda front: front.finished):
    return ros.latest(msg.ParetoFront, 'pareto_front', fits)


def test_a_map_goes_in_and_the_chosen_plan_comes_out_even_for_a_late_robot(ros, museum):
    ros.embed(Planner, iterations=5)
    ros.status('waiting_for_map')
    assert ros.select('knee').code == 'no_map'
    ros.publish_map(museum)
    knee = front(ros).knee
    ros.latest(msg.TeamPlan, 'previewed_plan', lambda plan: plan.id == knee)
    assert not ros.listen(msg.TeamPlan, 'dispatched_plan')
    answer = ros.select('knee')
    assert (answer.success, answer.plan.id) == (True, knee)
    assert answer.code == 'dispatched'
    assert 'robot_1' in codes_of(answer)['not_heard_from']['robots']
    assert answer.message == '; '.join(note.text for note in answer.notes)
    assert sum(answer.plan.survivor_distribution) == pytest.approx(1)
    trail = ros.latest(msg.TrailPlan, 'robot_1/trail_plan')
    assert (trail.command, trail.plan_id, trail.nodes) == (
        'follow', knee, answer.plan.trails[0].nodes)
    assert len(ros.latest(Path, 'robot_1/planned_path').poses) == len(trail.nodes) > 1
    assert ros.latest(msg.TeamPlan, 'dispatched_plan').id == knee


def test_a_large_plan_has_waypoints_only_on_the_robots_own_topic(ros):
    ros.embed(Planner, iterations=1)
    ros.publish_map(square(1, repeat_arcs=True))
    ros.fly(robot_1=['base', 'a'] * 200 + ['base'])
    (brief,) = ros.latest(msg.TeamPlan, 'dispatched_plan').trails
    assert (len(brief.nodes), len(brief.waypoints), brief.survival) == (401, 0, 1)
    assert len(ros.latest(msg.TrailPlan, 'robot_1/trail_plan').waypoints) == 401


def test_a_volatile_map_without_robots_is_heard(ros):
    ros.embed(Planner, iterations=2, robots=4)
    message = map_message(square(survival=0.9))
    message.robots = []
    ros.publish('topological_map', message, LATEST)
    assert front(ros).plans[0].expected_survivors == 4


def test_during_a_search_ids_work_rules_wait_and_the_preview_stays(ros, museum):
    ros.embed(Planner, time_limit=600)
    ros.publish_map(museum)
    early = front(ros, lambda front: len(front.plans) > 3)
    assert ros.select('knee').code == 'search_running'
    assert ros.select(early.plans[2].id, preview=True).success
    later = front(ros, lambda front: front.search_seconds > early.search_seconds + 0.5)
    assert not later.finished
    assert ros.latest(msg.TeamPlan, 'previewed_plan').id == early.plans[2].id
    assert ros.select('previewed').plan.id == early.plans[2].id


def test_a_new_map_cancels_the_search_and_the_same_one_changes_nothing(ros, museum):
    ros.embed(Planner, time_limit=600)
    ros.publish_map(museum)
    old = front(ros, lambda front: front.plans)
    ros.publish_map(mission := square(survival=0.9))
    new = front(ros, lambda front: front.map_id == mission.digest)
    assert ros.select(old.knee).code == 'plan_for_older_map'
    heard = len(ros.heard['pareto_front'])
    ros.publish_map(mission.replace(name='renamed'))
    front(ros, lambda front: front.search_seconds > new.search_seconds + 1)
    seconds = [each.search_seconds for each in ros.heard['pareto_front'][heard - 1:]]
    assert seconds == sorted(seconds)


def test_an_invalid_map_is_reported_with_its_causes_and_nothing_is_dispatched(ros):
    ros.embed(Planner, iterations=2)
    ros.publish_map(square())
    knee = front(ros).knee
    assert 'NO RISK' in ros.status('ready').warnings[0]
    message = map_message(square())
    message.base, message.arcs[0].survival = 'nowhere', 2.0
    ros.publish('topological_map', message)
    assert len(ros.status('invalid_map').problems) == 2
    assert not ros.select(knee).success
    front(ros, lambda front: not front.plans)
    ros.latest(DiagnosticArray, '/diagnostics',
               lambda array: array.status[0].level == DiagnosticStatus.ERROR, LATEST)
    ros.publish_map(square())
    ros.status('ready')
    assert ros.select(knee).success


def test_an_error_in_the_worker_is_reported_and_the_node_lives(ros, monkeypatch):
    ros.embed(Planner, iterations=2)
    with monkeypatch.context() as patch:
        patch.setattr(search_worker, 'solve', lambda *_, **__: 1 / 0)
        ros.publish_map(square())
        assert 'ZeroDivisionError' in ros.status('error').message
    ros.publish_map(square(survival=0.9))
    assert ros.status('ready').plans > 1


def test_other_services_answer_while_a_front_is_being_written(ros, monkeypatch):
    writing, go_on = threading.Event(), threading.Event()

    def slow_text(front):
        writing.set()
        go_on.wait()
        return front_text(front)

    monkeypatch.setattr(services, 'front_text', slow_text)
    ros.embed(Planner, iterations=2)
    ros.publish_map(mission := square(survival=0.9))
    ros.status('ready')
    client = ros.node.create_client(srv.GetFront, 'get_front')
    until(client.service_is_ready)
    fetching = client.call_async(srv.GetFront.Request())
    until(writing.is_set)
    assert ros.select('knee').success
    assert not fetching.done()
    go_on.set()
    until(fetching.done)
    assert parse_front(fetching.result().document, 'answer').mission == mission


def test_an_error_in_writing_a_front_is_answered_and_the_node_lives(ros, monkeypatch):
    def broken_text(front):
        raise MemoryError('no room')

    monkeypatch.setattr(services, 'front_text', broken_text)
    ros.embed(Planner, iterations=2)
    ros.publish_map(square(survival=0.9))
    ros.status('ready')
    answer = ros.call(srv.GetFront, 'get_front')
    assert not answer.success
    assert codes_of(answer) == {'internal_error': {'error': "MemoryError('no room')"}}
    assert ros.select('knee').success


def test_parameters_are_checked_and_a_change_searches_again(ros):
    with pytest.raises(InputError, match=r"(?s)did you mean 'random'.*time_limit is -1"):
        ros.embed(Planner, time_limit=-1, algorithm='randm')
    planner = ros.embed(Planner, iterations=2)
    ros.publish_map(square(survival=0.9))
    ros.status('ready')
    changes = [Parameter('evaporation', value=0.5), Parameter('max_plans', value=2),
               Parameter('algorithm', value='paper-aco')]
    assert [result.successful for result in planner.set_parameters(changes)] == [False, True, True]
    until(lambda: '"paper-aco"' in ros.call(srv.GetFront, 'get_front').document)
    assert len(front(ros).plans) == 2


def test_a_client_gets_every_cause_of_a_refusal_with_its_code(ros):
    ros.embed(Planner, iterations=2, require_robots=True)
    ros.publish_map(square())
    with contextlib.closing(PlannerClient(ros.namespace)) as client, pytest.raises(
            InputError) as refusal:
        client.select('knee')
    assert {cause.code: cause.fields for cause in refusal.value.causes} == {
        'not_heard_from': {'robots': ['robot_1', 'robot_2']}, 'robots_required': {}}


def test_the_survival_that_is_shown_and_sent_includes_the_risk_of_working(ros, botohe):
    ros.embed(Planner, iterations=2)
    ros.publish_map(risky_work())
    for flags in (['--preview'], []):
        status, said = botohe('select', 'robot_cost=0', *flags)
        assert (status, 'survival 0.538' in said) == (0, True), said
    (shown,) = ros.latest(msg.TeamPlan, 'dispatched_plan').trails
    sent = ros.latest(msg.TrailPlan, 'cart/trail_plan')
    assert [shown.survival, sent.survival] == pytest.approx([0.538] * 2, abs=0.0005)


def test_submitted_trails_are_checked_and_scored(ros):
    ros.embed(Planner, iterations=2)
    ros.publish_map(square(survival=0.5))
    ros.status('ready')
    good, bad = (ros.call(srv.SubmitPlan, 'submit_plan',
                          trails=[msg.TrailPlan(robot='robot_1', nodes=nodes)])
                 for nodes in (['base', 'a', 'base'], ['base', 'b']))
    assert (good.plan.expected_reward, good.plan.expected_survivors) == (0.5, 1.25)
    assert (bad.success, 'no arc' in bad.problems[0]) == (False, True)
    assert ros.select(good.plan.id).success
