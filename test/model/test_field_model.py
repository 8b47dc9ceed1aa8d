"""Time, dose, radio and value in the plain model."""
import dataclasses
import json
import math
from pathlib import Path
import pickle

import pytest

from botohe_planner import (
    Arc,
    broken_rules,
    InfeasibleError,
    load_mission,
    Mission,
    Node,
    Plan,
    Robot,
    Route,
    save_mission,
    Start,
)
from botohe_planner.formats.numerals import parse_duration
from botohe_planner.model.elements import Terms
from botohe_planner.model.feasibility import obstacles, Reason, safest_trails
from botohe_planner.model.fields import fields_of, Kind
from botohe_planner.model.idle_keys import NEEDS
from botohe_planner.model.paths import Paths
from botohe_planner.model.wind import Wind
from support.checks import refusal
from support.missions import random_mission, square, two_way, with_field_keys

HERE = Path(__file__).parent
CASES = json.loads((HERE / 'field_evaluations.json').read_text())


def line(robot=None, middle=None, far=None, **options):
    """base, mid and far, 10 m apart, with a survival of 0.9 between them."""
    nodes = [Node('base', 0, (0, 0, 0)), Node('mid', position=(10, 0, 0), **middle or {}),
             Node('far', 4, (20, 0, 0), **far or {})]
    return Mission(nodes, two_way(('base', 'mid', 0.9), ('mid', 'far', 0.9)), 'base',
                   [Robot('r', **robot or {})], **options)


THERE_AND_BACK = ('base', 'mid', 'far', 'mid', 'base')


@pytest.mark.parametrize('case', CASES)
def test_the_objectives_match_a_second_scorer(case, tmp_path):
    path = HERE / 'reactor.yaml'
    if case['mission'] != 'reactor':
        (path := tmp_path / 'mission.json').write_text(json.dumps(case['mission']))
    mission = load_mission(path)
    trails = {trail['robot']: Route(trail['nodes'], trail['work']) for trail in case['trails']}
    plan = Plan.from_trails(mission, trails)
    assert broken_rules(mission, trails) == []
    assert plan.objectives == pytest.approx(
        (case['expected_reward'], case['expected_value_kept']), abs=1e-9)
    for trail, expected in zip(plan.trails, case['trails']):
        assert (trail.survival, trail.seconds, trail.dose) == pytest.approx(
            (expected['survival'], expected['seconds'], expected['dose']), abs=1e-9)


def _another(field):
    if field.choices:
        return field.choices[1]
    return {Kind.FLAG: True, Kind.TEXT: 'a', Kind.WORDS: ('a',), Kind.ROOM: 1,
            Kind.POSE: (1.0, 2.0, 3.0)}.get(field.kind, 0.25)


@pytest.mark.parametrize(('element', 'field'), [
    (element, field) for element in (Terms, Node, Arc, Robot) for field in fields_of(element)],
    ids=lambda each: getattr(each, 'name', None) if not isinstance(each, type) else each.__name__)
def test_every_field_counts_in_the_digest_and_comes_back_from_a_file(element, field, tmp_path):
    mission, change = square(survival=0.9), {field.name: _another(field)}
    if field.name in NEEDS:  # It counts only beside the key that it needs.
        *nodes, last = mission.nodes
        keys = {'recharge_time': 9, 'capacity': 2, 'altitude': 30}
        mission = mission.replace(
            nodes=[*nodes, dataclasses.replace(last, charger=True, demand=1)], wind=Wind(1, 0),
            robots=[dataclasses.replace(robot, **keys) for robot in mission.robots])
    if element is not Terms:
        part = f'{element.__name__.lower()}s'
        first, *others = getattr(mission, part)
        change = {part: [dataclasses.replace(first, **change), *others]}
    changed = mission.replace(**change)
    save_mission(changed, tmp_path / 'saved.yaml')
    assert load_mission(tmp_path / 'saved.yaml') == changed != mission


def test_only_what_names_or_places_an_element_is_not_described():
    undescribed = {field.name for element in (Terms, Node, Arc, Robot)
                   for field in dataclasses.fields(element) if not field.metadata}
    assert undescribed == {'id', 'position', 'source', 'target', 'name'}


def test_a_key_at_its_default_leaves_the_mission_as_it_was():
    plain = line()
    spelt = line({'speed': 1, 'value': 1, 'carries': []}, far={'opens': 0}, delivery='arrival')
    assert (spelt.later_keys, spelt.digest) == ((), plain.digest)


def test_a_plans_id_covers_its_work():
    mission = line(far={'dwell': 5}, deadline=100)
    working, passing, default = (
        Plan.from_trails(mission, {'r': route})
        for route in (Route(THERE_AND_BACK, [2]), Route(THERE_AND_BACK, []), THERE_AND_BACK))
    assert default.id == working.id != passing.id
    assert (working.trails[0].seconds, passing.trails[0].seconds) == (45, 40)
    assert passing.expected_reward == 0
    assert pickle.loads(pickle.dumps(working.nodes_by_robot))['r'].work == (2,)


def test_free_work_is_done_at_the_first_arrival_unless_the_place_has_closed():
    def work(closes):
        mission = line(middle={'reward': 1, 'closes': closes})
        return Plan.from_trails(mission, {'r': Route(THERE_AND_BACK, [])}).trails[0].work

    assert (work(10), work(9)) == ((1, 2), (2,))


@pytest.mark.parametrize(('options', 'chance', 'time'), [
    ({}, 0.9**2, 20),
    ({'delivery': 'radio'}, 0.9**4, 40),
    ({'delivery': 'radio', 'middle': {'radio': True}}, 0.9**3, 30),
    ({'delivery': 'radio', 'robot': {'end_anywhere': True}}, 0, 0),
])
def test_a_finding_counts_when_it_can_be_sent(options, chance, time):
    plan = Plan.from_trails(line(far={'half_life': 10}, **options), {'r': THERE_AND_BACK})
    assert plan.expected_reward == pytest.approx(4 * chance * 2 ** (-time / 10))


def test_a_later_start_gives_the_rest_of_the_same_walk():
    mission = line({'endurance': 60, 'range': 50}, far={'dwell': 6, 'dose_rate': 600},
                   delivery='radio')
    (whole,) = Plan.from_trails(mission, {'r': THERE_AND_BACK}).walks
    rest = mission.started_from(
        {'r': Start('mid', time=36, distance=30, dose=1, carries=['far'])})
    (later,) = Plan.from_trails(rest, {'r': ('mid', 'base')}).walks
    assert (later.seconds, later.dose) == (whole.seconds, whole.dose) == (46, 1)
    assert later.findings['far'].chance == 0.9
    assert (rest.robots[0].range, rest.time_limit(rest.robots[0])) == (20, 60)


@pytest.mark.parametrize(('options', 'reason', 'rule', 'why'), [
    ({'deadline': 44.96}, Reason.OUT_OF_TIME, 'at 45 s, after the deadline of 44.96 s',
     '45 s there and back with the work, deadline 44.96 s'),
    ({'deadline': 44}, Reason.OUT_OF_TIME, 'finishes at 45 s, after the deadline of 44 s',
     '45 s there and back with the work, deadline 44 s'),
    ({'robot': {'endurance': 20, 'speed': 2}}, Reason.OUT_OF_TIME,
     'is out for 25 s, beyond its endurance of 20 s', 'endurance 20 s'),
    ({'robot': {'max_dose': 4}, 'far': {'dose_rate': 3600}}, Reason.OVER_DOSE,
     'takes a dose of 5, above its max_dose of 4', 'a dose of 5 there and back'),
    ({'far': {'closes': 19}}, Reason.CLOSES_TOO_SOON, 'at 20 s, after it closes at 19 s',
     'at 20 s at the earliest, closes 19 s'),
])
def test_a_limit_is_named_with_its_numbers(options, reason, rule, why):
    mission = line(**options | {'far': {'dwell': 5, **options.get('far', {})}})
    (broken,) = broken_rules(mission, {'r': Route(THERE_AND_BACK, [2])})
    (obstacle,) = obstacles(Paths(mission), mission.node['far'])
    assert rule in broken
    assert obstacle.reason is reason
    assert why in obstacle.detail


@pytest.mark.parametrize(('work', 'words'), [
    ([2, 1], 'give rising indices'), ([5], 'from 0 to 4'), ([1, 3], "at 'mid' more than once")])
def test_work_that_cannot_be_is_refused(work, words):
    assert words in broken_rules(line(deadline=99), {'r': Route(THERE_AND_BACK, work)})[0]


@pytest.mark.parametrize(('options', 'words'), [
    ({'robot': {'speed': -1}}, 'speed is -1; give a speed above 0'),
    ({'robot': {'value': 0}}, 'value is 0; give a number above 0'),
    ({'robot': {'carries': ['fra']}}, "did you mean 'far'?"),
    ({'far': {'opens': 9, 'closes': 3}}, 'opens at 9 s, after it closes at 3 s'),
    ({'far': {'half_life': 0}}, 'half_life is 0'),
    ({'deadline': math.nan}, 'deadline is nan'),
    ({'delivery': 'radoi'}, "did you mean 'radio'?"),
])
def test_bad_values_are_refused(options, words):
    assert words in refusal(line, **options)


@pytest.mark.parametrize(('typed', 'seconds'), [
    (90, 90), ('90', 90), ('90s', 90), ('20 min', 1200), ('1h', 3600), ('1,5 Hours', 5400),
    ('1h 30min', 5400), ('1h30m', 5400), ('0:01:30', 90), ('1e3', 1000), ('1e3 s', 1000),
    ('-2 min', -120)])
def test_durations_are_read_as_people_type_them(typed, seconds):
    assert parse_duration(typed) == seconds


@pytest.mark.parametrize(('typed', 'words'), [
    ('3 fortnights', 'is unknown'), ('1:30', 'two ways'), ('1h300', 'such as 90s'),
    ('soon', 'such as 90s'), ('50%', 'such as 90s'), (True, 'such as 90s')])
def test_unclear_durations_are_refused(typed, words):
    with pytest.raises(ValueError, match=words):
        parse_duration(typed)


def test_the_way_home_keeps_time_and_dose_together():
    ways = {'safe': (0.99, 50, 0), 'hot': (0.95, 5, 7200), 'fair': (0.9, 10, 0)}
    arcs = [arc for name, (survival, length, rate) in ways.items()
            for arc in (Arc('a', name, survival, length, dose_rate=rate), Arc(name, 'b', 1, 0))]

    def way(**limits):
        nodes = [Node(name) for name in ('a', 'b', *ways)]
        return safest_trails(Mission(nodes, arcs, 'a', [Robot('r', end='b', **limits)]))['r'][1]

    assert (way(), way(endurance=20), way(endurance=20, max_dose=5)) == ('safe', 'hot', 'fair')
    with pytest.raises(InfeasibleError, match='no one way keeps its endurance of 7 s and max_d'):
        way(endurance=7, max_dose=5)


@pytest.mark.parametrize('seed', range(20))
def test_random_missions_come_back_from_their_files(seed, tmp_path):
    mission = with_field_keys(random_mission(seed, limits=True), seed)
    save_mission(mission, tmp_path / 'saved.json')
    assert load_mission(tmp_path / 'saved.json') == mission


def test_a_single_lane_counts_in_the_digest_but_leaves_a_mission_untimed():
    nodes = [Node('a'), Node('b', 1, dwell=5)]
    plain = Mission(nodes, [Arc('a', 'b', 0.9), Arc('b', 'a', 0.9)], 'a')
    narrow = plain.replace(arcs=[Arc('a', 'b', 0.9, single_lane=True), Arc('b', 'a', 0.9)])
    assert (narrow.is_timed, narrow == plain) == (False, False)
    assert not narrow.takes_work(narrow.node['b'])
    assert Plan.from_trails(narrow, {'robot_1': ('a', 'b', 'a')}).trails[0].work is None
    assert narrow.replace(deadline=60).is_timed
