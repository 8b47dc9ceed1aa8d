import itertools
import random

import numpy as np
import pytest

from botohe_planner.analysis.separation import encounters, separation_warnings, SLACK
from botohe_planner.model import Arc, Mission, Node, Plan, Robot, Route
from botohe_planner.study.rehearsal import Rehearsal

PLACES = {'west': (-1000, 0), 'east': (1000, 0), 'south': (0, -1000), 'north': (0, 1000),
          'middle': (0, 0)}


def plan_of(trails, first=(), second=(), places=PLACES, **middle):
    nodes = [Node(name, 1, (*place, 0)[:3], **(middle if name == 'middle' else {}))
             for name, place in places.items()]
    arcs = [Arc(*pair, 1) for pair in itertools.permutations(places, 2)]
    robots = [Robot(name, **{'speed': 10, 'altitude': 40, 'start': trail[0], 'end': trail[-1],
                             **dict(keys)})
              for name, trail, keys in zip('ab', trails, (first, second))]
    return Plan.from_trails(Mission(nodes, arcs, next(iter(places)), robots),
                            dict(zip('ab', trails)))


CROSSING = (['west', 'east'], ['south', 'north'])


def test_legs_that_cross_between_nodes_are_found_with_place_and_time():
    met, = encounters(plan_of(CROSSING))
    assert (met.robots, met.distance, met.time) == (('a', 'b'), 0, pytest.approx(100))
    assert abs(met.point) < 1e-6
    assert len(separation_warnings(plan_of(CROSSING))) == 1


@pytest.mark.parametrize(('second', 'meet'), [
    ({'altitude': 44}, True), ({'altitude': 45}, False), ({'altitude': None}, False),
    ({'start_time': SLACK - 1}, True), ({'start_time': SLACK + 10}, False)])
def test_height_or_time_keeps_robots_apart_if_there_is_enough_of_it(second, meet):
    assert bool(list(encounters(plan_of(CROSSING, second=second)))) == meet


def test_altitudes_count_from_each_robots_own_start():
    places = PLACES | {'south': (0, -1000, 20)}
    assert not list(encounters(plan_of(CROSSING, places=places)))
    assert list(encounters(plan_of(CROSSING, second={'altitude': 20}, places=places)))


@pytest.mark.parametrize(('trail', 'middle', 'meet'), [
    (Route(['west', 'middle', 'east'], [1]), {'dwell': 600}, True),
    (Route(['west', 'middle', 'east'], [1]), {'opens': 600}, True),
    (Route(['west', 'middle', 'east'], [], [(1, 600)]), {}, True),
    (Route(['west', 'middle', 'east'], [], [(1, 600)], recharges=[1]), {'charger': 1}, False),
    (Route(['middle', 'east'], [], [(0, 600)]), {}, False),
    (Route(['west', 'middle'], []), {}, False)])
def test_a_robot_that_hovers_is_in_the_way_and_one_on_the_ground_is_not(trail, middle, meet):
    plan = plan_of([trail, ['south', 'north']], {'recharge_time': 300}, {'start_time': 300},
                   **middle)
    assert bool(list(encounters(plan))) == meet


def test_a_shared_pad_is_no_encounter_but_a_shared_leg_from_it_is():
    out_and_back = ['middle', 'east', 'middle']
    assert not list(encounters(plan_of([out_and_back, ['middle', 'north', 'middle']])))
    assert list(encounters(plan_of([out_and_back, out_and_back])))


def test_flying_over_a_pad_while_another_takes_off_is_an_encounter():
    assert list(encounters(plan_of([['middle', 'east'], ['south', 'north']], {'start_time': 100})))


@pytest.mark.parametrize(('altitude', 'is_warned'), [(40, True), (50, False)])
def test_the_planners_answer_to_select_warns_of_an_encounter(altitude, is_warned):
    plan = plan_of(CROSSING, second={'altitude': altitude})
    world = Rehearsal(plan.mission, None)
    world.step()
    answer = world.select(world.controller.submit(plan.nodes_by_robot).plan.id).answer
    assert ('come_close' in [note.code for note in answer.notes]) == is_warned


def test_the_closest_approach_is_that_of_a_fine_simulation():
    chance, met = random.Random(1), 0
    for _ in range(40):
        places = {name: (x + chance.uniform(0, 150), chance.uniform(0, 400))
                  for name, x in zip('pqrstu', (0, 300, 600, 750, 300, -200))}
        plan = plan_of([list('pqr'), list('stu')], second={'start_time': chance.uniform(0, 60)},
                       places=places)
        times = [np.arange(walk.arrivals[0], walk.seconds, 0.25) for walk in plan.walks]
        ours, theirs = (
            np.interp(each, walk.arrivals, [complex(*places[name]) for name in walk.nodes])
            for each, walk in zip(times, plan.walks))
        least = abs(ours[:, None] - theirs)[abs(times[0][:, None] - times[1]) <= SLACK].min()
        found = [each.distance for each in encounters(plan)]
        met += len(found)
        assert found == [pytest.approx(least - 2.5, abs=2.501)] if found else least >= 30
    assert 10 < met < 38
