"""What each sortie and each charge uses, and what the robot does between them."""
import json

import pytest

from botohe_planner import broken_rules, Front, Plan, Route
from botohe_planner.analysis.budgets import sortie_budgets, time_limit, usages
from botohe_planner.analysis.explanation import explain
from botohe_planner.analysis.timetable import spans, timetable
from support.deliveries import deliveries, delivery_plan, TRAIL

PLAN = delivery_plan(deadline=600)
MISSION, (WALK,) = PLAN.mission, PLAN.walks


def test_a_charge_may_last_for_several_sorties():
    assert broken_rules(MISSION, {'cart': TRAIL}) == []
    budgets = sortie_budgets(MISSION, WALK)
    assert [(each.sortie.leaves, each.battery['endurance'].used, each.load, each.sortie.demand,
             each.dose) for each in budgets] == [
        (30, 33, 2, 2, 0), (63, 66, 2, 1, 0), (211, 25, 2, 2, 1)]
    assert budgets[1].battery_left == pytest.approx(14 / 80)


def test_the_fullest_charge_stands_against_the_battery_and_the_trail_against_the_deadline():
    used = usages(MISSION, WALK)
    assert [(used[name].key, used[name].used, used[name].limit, used[name].spare)
            for name in ('seconds', 'endurance')] == [
        ('deadline', 236, 600, 364), ('endurance', 66, 80, 6)]
    assert time_limit(MISSION, WALK) == 211 + 80


def test_a_late_start_uses_no_endurance():
    mission = deliveries(cart={'recharge_time': None})
    (walk,) = Plan.from_trails(mission, {'cart': Route(TRAIL[:3], (1,), ((0, 500.0),))}).walks
    used = usages(mission, walk)
    assert (used['seconds'].limit, used['endurance'].used) == (None, 25)
    assert time_limit(mission, walk) == 580


def test_a_timetable_has_waits_reloads_and_recharges_in_their_order():
    stops = timetable(MISSION, WALK)
    assert [(stop.node, stop.sortie, stop.load) for stop in stops] == [
        ('dock', 1, 2), ('a', 1, 0), ('dock', 1, 2), ('b', 2, 1), ('dock', 2, 2), ('c', 3, 0),
        ('dock', 3, 0)]
    assert [80 * (1 - stop.battery) for stop in stops] == pytest.approx(
        [0, 15, 33, 48, 66, 15, 25])
    assert list(spans(MISSION, WALK, stops[4])) == [
        ('waits', 88, 15), ('reloads', 103, 8), ('recharges', 111, 100)]


def test_filling_up_before_setting_off_is_no_sortie():
    mission = deliveries(cart={'used_endurance': 70, 'used_capacity': 2})
    route = Route(TRAIL[:3], (1,), reloads=(0,), recharges=(0,))
    (budget,) = sortie_budgets(mission, Plan.from_trails(mission, {'cart': route}).walks[0])
    assert (budget.number, budget.load, budget.battery['endurance'].used) == (1, 2, 25)


def test_an_explanation_has_the_sorties_as_plain_data():
    (trail,) = json.loads(json.dumps(explain(Front(MISSION, (PLAN,)), PLAN, runs=10)))['trails']
    assert (trail['waits'], trail['reloads'], trail['recharges']) == (
        [[0, 30], [4, 15]], [2, 4], [4])
    assert [(each['work'], each['recharges']) for each in trail['sorties']] == [
        ([1], False), ([3], True), ([5], False)]
    assert [each['seconds'] for each in trail['charges']] == [66, 25]
