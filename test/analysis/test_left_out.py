"""The limit that leaves a target out, where robots wait, reload, recharge and fly."""
from collections import Counter
import itertools
import os
import random

import pytest

from botohe_planner import Arc, broken_rules, Mission, Node, Plan, Robot, Route, SharedHazard, Wind
from botohe_planner.analysis.left_out import left_out
from support.deliveries import deliveries, TRAIL

CASES = int(os.environ.get('LEFT_OUT_CASES', '120'))

HOME = Route(['dock'], ())
TO_A = Route(TRAIL[:3], (1,))
REFILLS = 'reload', 'recharge', 'both'
HAS_ROOM = 'not planned', 'not worth the dose', 'not worth the risk'


def reasons(mission, trails, dose_cost=0.0):
    assert broken_rules(mission, trails) == []
    return {each['node']: each['reason']
            for each in left_out(Plan.from_trails(mission, trails, dose_cost))}


@pytest.mark.parametrize(('changes', 'reason'), [
    ({}, 'not planned'),
    ({'deadline': 223}, 'no time left'),
    ({'deadline': 224}, 'not planned'),
    ({'nodes': {'d': {'closes': 12}, 'a': {'closes': 40}}}, 'no time left'),
    ({'nodes': {'d': {'dose_rate': 720}}, 'cart': {'max_dose': 1.9}}, 'no dose left'),
    ({'nodes': {'d': {'dose_rate': 720}}, 'cart': {'max_dose': 2.2}}, 'only the reserve left'),
    ({'nodes': {'d': {'demand': 3}}}, 'over a capacity')])
def test_a_shift_names_the_limit_that_leaves_a_target_out(changes, reason):
    trail = Route(TRAIL, TRAIL.work, (), TRAIL.reloads, TRAIL.recharges)
    assert reasons(deliveries(**changes), {'cart': trail}) == {'d': reason}


def test_a_robot_that_has_used_its_load_needs_a_depot():
    assert reasons(deliveries(nodes={'dock': {'depot': False}}), {'cart': TO_A})['b'] == (
        'no depot to reload at')


@pytest.mark.parametrize(('cart', 'deadline', 'reason'), [
    ({'endurance': 40}, 158, 'not planned'), ({'endurance': 40}, 157, 'no time left'),
    ({'endurance': 40, 'recharge_time': None}, None, 'no time left'),
    ({'endurance': 60, 'recharge_time': None}, None, 'only the reserve left'),
    ({'range': 30, 'recharge_time': None}, None, 'no range left')])
def test_a_battery_is_no_limit_while_there_is_time_to_recharge(cart, deadline, reason):
    assert reasons(deliveries(cart=cart, deadline=deadline), {'cart': TO_A})['b'] == reason


@pytest.mark.parametrize(('room', 'reason'), [(1, 'charger full'), (2, 'not planned')])
def test_another_robot_may_have_the_charger(room, reason):
    mission = deliveries(cart={'endurance': 40}, nodes={'dock': {'charger': room}},
                         others=['other'], deadline=170)
    other = Route(TRAIL[2:], (1, 3), reloads=(2,), recharges=(2,))
    assert reasons(mission, {'cart': TO_A, 'other': other}) == {'d': reason}


def test_a_late_window_in_a_hot_spot_costs_only_the_dose_of_the_work():
    mission = deliveries(cart={'recharge_time': None, 'max_dose': 2},
                         nodes={'c': {'opens': 1200}})
    for trail in (HOME, Route(TRAIL[:3], (1,), reloads=(2,))):
        assert reasons(mission, {'cart': trail}, 0.05)['c'] == 'not worth the dose'


def test_an_early_window_keeps_a_robot_from_setting_off_late():
    mission = deliveries(cart={'recharge_time': None},
                         nodes={'a': {'closes': 20}, 'b': {'opens': 1200}})
    assert reasons(mission, {'cart': TO_A})['b'] == 'no time left'


def test_the_higher_price_is_named():
    safe = deliveries()
    mission = safe.replace(arcs=[Arc(arc.source, arc.target, 0.99) for arc in safe.arcs])
    assert [reasons(mission, {'cart': HOME}, cost)['c'] for cost in (0.05, 50)] == [
        'not worth the risk', 'not worth the dose']


def test_a_shared_hazard_is_met_once_on_the_way_there_and_back():
    def reason(chance):
        return reasons(deliveries(cart={'min_survival': 0.75}, shared_hazards=[
            SharedHazard('roof', chance, [('dock', 'a')])]), {'cart': HOME})['a']

    assert (reason(0.2), reason(0.3)) == ('not worth the risk', 'below a floor')


@pytest.mark.parametrize(('trail', 'endurance'), [(HOME, 35), (Route(TRAIL[2:5], (1,)), 75)])
def test_the_wind_is_named_where_still_air_would_do(trail, endurance):
    cart = {'altitude': 30, 'endurance': endurance, 'reserve': 0, 'recharge_time': None,
            'capacity': 9}
    mission = deliveries(cart=cart, wind=Wind(0.7, 270))
    assert reasons(mission, {'cart': trail})['a'] == 'too much wind'


def random_case(rng):
    """Open ground, and a trail with one or two sorties that leaves `extra` out."""
    def target(name):
        opens = rng.choice([0, 0, rng.uniform(0, 150)])
        return Node(name, 1, (rng.uniform(-9, 9), rng.uniform(-9, 9), 0), dwell=rng.uniform(1, 9),
                    opens=opens, closes=rng.choice([None, opens + rng.uniform(10, 90)]),
                    demand=rng.randint(0, 2))

    nodes = [Node('dock', 0, (0, 0, 0), charger=True, depot=rng.random() < 0.7),
             *map(target, ('a', 'b', 'extra'))]
    robot = Robot('cart', endurance=rng.uniform(30, 90), range=rng.choice([None, 40]), capacity=3,
                  recharge_time=rng.choice([None, 20, 20]), reload_time=4, reserve=0.1)
    mission = Mission(nodes, [Arc(one.id, other.id, 1.0)
                              for one, other in itertools.permutations(nodes, 2)],
                      'dock', [robot], deadline=rng.uniform(60, 250), repeat_arcs=True)
    return mission, rng.choice([['a', 'b'], ['a', rng.choice(REFILLS), 'b'], ['a']])


def valid_routes(mission, stops):
    """Try without waits, and with those at the dock that the next window asks for."""
    nodes = ['dock', *('dock' if stop in REFILLS else stop for stop in stops), 'dock']
    work = [index for index, node in enumerate(nodes) if node != 'dock']
    reloads, recharges = ([index for index, stop in enumerate(stops, 1) if stop in (kind, 'both')]
                          for kind in REFILLS[:2])
    waits = []
    for index in (0, *recharges, None):
        route = Route(nodes, work, waits, reloads, recharges)
        if not broken_rules(mission, {'cart': route}):
            yield route
        if index is not None:
            arrival = Plan.from_trails(mission, {'cart': route}).walks[0].arrivals[index + 1]
            waits.append((index, max(0.0, mission.node[nodes[index + 1]].opens - arrival)))


def test_no_limit_is_blamed_where_the_target_could_be_added():
    rng, seen = random.Random(29), Counter()
    for _ in range(CASES):
        mission, stops = random_case(rng)
        longer = [[*stops[:place], 'extra', *stops[place:]] for place in range(len(stops) + 1)]
        for refill in REFILLS:
            longer += [['extra', refill, *stops], [*stops, refill, 'extra']]
        fitting = [route for order in longer for route in valid_routes(mission, order)]
        for route in valid_routes(mission, stops):
            reason = reasons(mission, {'cart': route})['extra']
            assert reason in HAS_ROOM or not fitting, (reason, route, fitting[0], mission.nodes,
                                                       mission.robots, mission.deadline)
            seen[reason in HAS_ROOM, bool(fitting)] += 1
    # It may see room that these few trails do not use, but seldom.
    assert seen[True, False] < 0.25 * min(seen[False, False], seen[True, True])
