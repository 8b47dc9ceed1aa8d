"""What the Python API makes of arguments of the wrong kind."""
import math

import pytest

from botohe_planner import (
    AnyOf,
    choose,
    expected_reward,
    InputError,
    IterationLimit,
    load_mission,
    NoImprovement,
    solve,
    Start,
)
from support.missions import square

ONCE = IterationLimit(1)


@pytest.mark.parametrize(('arguments', 'words'), [
    ({'mission': 'art_museum'}, 'give a Mission'),
    ({'stop': NoImprovement}, r'give NoImprovement\(...\)'),
    ({'progress': True}, 'give a function'),
    ({'cancel': lambda: True}, 'give a threading.Event'),
    ({'warm_start': 'front.json'}, 'give a Front'),
    ({'forbidden': [('base', 'a')]}, 'give a mapping'),
    ({'local_search': 'no'}, 'give True or False'),
    ({'starts': {'robot_1': 'a'}}, 'give a Start'),
    ({'starts': {'robot_1': Start('a', time='1min')}}, "time is '1min'"),
    ({'starts': {'robot_1': Start('a', distance=math.nan)}}, 'distance is nan'),
    ({'starts': {'robot_1': Start('a', carries='far')}}, 'give a list of nodes')])
def test_solve_names_an_argument_of_the_wrong_kind(arguments, words):
    with pytest.raises(InputError, match=words):
        solve(**{'mission': square(), 'stop': ONCE} | arguments)


def test_seconds_may_be_one_of_several_rules():
    settings = solve(square(), AnyOf(60, ONCE)).settings
    assert (settings['time_limit'], settings['iterations']) == (60, 1)


def test_forbidden_arcs_may_be_lists():
    mission = square().replace(robots=1)
    exits = [[arc.source, arc.target] for arc in mission.arcs_from['base']]
    (plan,) = solve(mission, ONCE, forbidden={'robot_1': exits})
    assert plan.trails[0].nodes == ('base',)


@pytest.mark.parametrize(('call', 'words'), [
    (lambda: choose(solve(square(), ONCE), 0), 'give text'),
    (lambda: expected_reward(square(), {'robot_1': ['base', 'x']}), 'broken_rules names'),
    (lambda: load_mission('art_museum', repeat_arcs='no'), 'give True or False'),
    (lambda: load_mission('art_museum', robots='2'), 'give a whole number')])
def test_other_functions_name_such_arguments_too(call, words):
    with pytest.raises(InputError, match=words):
        call()
