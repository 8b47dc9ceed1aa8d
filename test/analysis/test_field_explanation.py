"""Explanations where time, dose, radio and value matter."""
import math

import pytest

from botohe_planner import Arc, Front, Node, Plan, Robot, Route
from botohe_planner.analysis.evaluation import complete_trails
from botohe_planner.analysis.explanation import explain
from botohe_planner.analysis.left_out import left_out
from botohe_planner.model.durations import duration
from support.missions import square
from support.survey import survey, TRAILS

AT_WORK = math.exp(-0.001 * 90)


def facts_of(mission, trails=TRAILS):
    plan = Plan.from_trails(mission, trails)
    return explain(Front(mission, (plan,)), plan, runs=10)


@pytest.mark.parametrize(('seconds', 'text'), [
    (0, '0 s'), (4.26, '4.3 s'), (9.97, '10 s'), (59.7, '1 min'), (750, '12 min 30 s'),
    (3599.6, '1 h'), (3900, '1 h 5 min')])
def test_durations_read_well(seconds, text):
    assert duration(seconds) == text


def test_a_trail_says_what_happens_when():
    cart = facts_of(survey())['trails'][0]
    assert [cart[key] for key in ('seconds', 'time_limit', 'dose', 'max_dose')] == [
        450, 750, 1.5, 6]
    assert [(stop['node'], stop['arrival'], stop['wait'], stop['works'], stop['passes'],
             stop['sends']) for stop in cart['stops']] == [
        ('gauge', 60, 0, False, True, ()), ('valve', 120, 30, True, False, ()),
        ('mast', 270, 0, False, False, ('valve',)), ('base', 450, 0, False, False, ())]


def test_a_reward_counts_when_it_is_sent():
    (visit,) = facts_of(survey(nodes={'valve': {'half_life': 270}}))['visits']
    assert (visit['node'], visit['counts_at']) == ('valve', 270)
    assert (visit['chance'], visit['expected_reward']) == pytest.approx(
        (0.9**3 * AT_WORK, 4 * 0.9**3 * AT_WORK))


def test_losses_include_work_and_cost_the_findings_that_are_carried():
    facts = facts_of(survey())
    (work,) = facts['costliest_work']
    assert (work['node'], work['expected_losses'], work['reward_lost']) == (
        'valve', pytest.approx(0.81 * (1 - AT_WORK)), pytest.approx(8 * 0.9**3 * (1 - AT_WORK)))
    arcs = {(arc['from'], arc['to']): arc for arc in facts['costliest_arcs']}
    assert (arcs['valve', 'mast']['carried'], arcs['valve', 'mast']['reward_lost']) == (
        ['valve'], pytest.approx(8 * 0.81 * AT_WORK * 0.1))
    assert (arcs['mast', 'valve']['carried'], arcs['mast', 'valve']['reward_lost']) == (
        [], pytest.approx(0))


def test_a_hazard_by_the_second_makes_a_certain_arc_costly():
    ring = square(1)
    mission = ring.replace(arcs=[Arc('base', 'a', 1.0, risk_per_second=0.01), *ring.arcs[1:]])
    (arc,) = facts_of(mission, {'robot_1': ['base', 'a', 'base']})['costliest_arcs']
    assert (arc['loss_chance'], arc['reward_lost']) == pytest.approx([1 - math.exp(-0.1)] * 2)


@pytest.mark.parametrize(('changes', 'reason', 'numbers'), [
    ({}, 'not worth the risk', 'the work takes 1 min 30 s'),
    ({'cart': {'endurance': 480}}, 'no time left',
     '1 min 30 s, and it has 1 min to spare before the end of its endurance of 8 min'),
    ({'deadline': 480}, 'no time left', 'the deadline of 8 min'),
    ({'nodes': {'gauge': {'closes': 100}, 'valve': {'closes': 170}}}, 'no time left',
     "50 s to spare before 'valve' closes at 2 min 50 s"),
    ({'nodes': {'gauge': {'closes': 40}}}, 'closed by then', 'at 1 min, and it closes at 40 s'),
    ({'cart': {'max_dose': 4}}, 'no dose left',
     'a dose of 3, and it has 2.5 left of its max_dose of 4'),
    ({'cart': {'min_survival': 0.48}, 'nodes': {'gauge': {'risk_per_second': 0.001}}},
     'no survival to spare', 'min_survival of 0.48'),
    ({'nodes': {'gauge': {'closes': 20}}}, 'closes too soon', 'closes 20 s')])
def test_a_target_that_is_only_passed_names_what_is_used_up(changes, reason, numbers):
    (gauge,) = left_out(Plan.from_trails(survey(**changes), TRAILS))
    assert (gauge['reason'], gauge['passed_by']) == (reason, ['cart'])
    assert numbers in gauge['detail']


def test_a_target_off_the_trail_is_out_of_time_only_if_no_robot_has_room():
    ring = square(survival=0.9)
    nodes = [*ring.nodes[:2], Node('b', 0, (10, 10, 0)), ring.nodes[3]]
    busy = {'busy': ['base', 'a', 'base']}
    team = [Robot('busy', endurance=30), Robot('spare', endurance=30)]
    (alone,) = left_out(Plan.from_trails(ring.replace(nodes=nodes, robots=team[:1]), busy))
    assert (alone['reason'], alone['passed_by']) == ('no time left', [])
    assert 'a side trip costs busy 20 s, and it has 10 s to spare' in alone['detail']
    (helped,) = left_out(Plan.from_trails(
        ring.replace(nodes=nodes, robots=team), busy | {'spare': ['base']}))
    assert (helped['reason'], helped['detail']) == (
        'not worth the risk', 'it is within reach of spare')


def test_a_robot_without_a_trail_does_no_work_on_its_safest_way():
    mission = survey(cart={'end': 'mast', 'endurance': 180})
    assert Plan.from_trails(mission, complete_trails(mission, {})).trails[0].work == ()


def test_a_finding_that_is_never_sent_has_no_time():
    mission = survey(cart={'end_anywhere': True})
    (visit,) = facts_of(mission, TRAILS | {'cart': Route(('base', 'gauge'), (1,))})['visits']
    assert (visit['chance'], visit['counts_at']) == (0, None)
