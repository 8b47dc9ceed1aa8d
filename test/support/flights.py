"""Rehearsals that are already under way."""
import math
import random
from statistics import fmean, stdev

import pytest

from botohe_planner import IterationLimit
from botohe_planner.control.messages import RefusalError
from botohe_planner.control.state.policy import Policy
from botohe_planner.execution.simulation import Conditions
from botohe_planner.search import solve
from botohe_planner.study.rehearsal import Rehearsal

_CONDITIONS = vars(Conditions()).keys() - {'start_tolerance'}

RING = ['base', 'a', 'b', 'c', 'base']


def quick_search(request):
    return request.answer(lambda problem: solve(
        problem.mission, IterationLimit(2), threads=1, warm_start=problem.warm_start,
        forbidden=problem.forbidden))


def flying(
    mission, trails, *, search=quick_search, journal=None, kind=Rehearsal, **options,
):
    """Dispatch some trails. Robots drive a metre a second, and leave together by default.

    Options are those of the simulator's `Conditions` and the planner's `Policy`.
    """
    conditions = {key: options.pop(key) for key in list(options) if key in _CONDITIONS}
    world = kind(mission, search, policy=Policy(**{'departure_interval': 0} | options),
                 journal=journal, **conditions)
    world.step()
    world.select(world.controller.submit(trails).plan.id)
    return world


class _Luck:
    """Stands in for a robot's dice. It is lost once its chance so far falls below one number."""

    def __init__(self, number):
        self._number, self._chance = number, 1.0

    def random(self):
        return self

    def __ge__(self, survival):
        self._chance *= survival
        return self._chance < self._number

    def uniform(self, low, high):
        return (low + high) / 2


def check_odds(plan, flights=100):
    """Hold the mean of some flights to the objectives, as closely as 2,000 random ones would be.

    Each robot's luck is spread evenly over the flights, as in a Latin hypercube.
    """
    draw, results = random.Random(0), []
    lucks = {name: draw.sample(range(flights), flights) for name in plan.mission.robot}
    for flight in range(flights):
        world = flying(plan.mission, plan.nodes_by_robot, search=None)
        for name, robot in world.robots.items():
            robot._random = _Luck((lucks[name][flight] + 0.5) / flights)
        end = world.finish(1000, most_steps=20)
        results.append((end.reward_collected,
                        sum(robot.value for robot in end.robots if robot.state != 'lost')))
    for drawn, expected in zip(zip(*results), (plan.expected_reward, plan.expected_value_kept)):
        assert stdev(drawn) > 0
        assert fmean(drawn) == pytest.approx(expected, abs=3 * stdev(drawn) / math.sqrt(2000))
    return end


def wait(world, seconds):
    for _ in range(seconds):
        world.step()


def progress(world, name='robot_1'):
    return next(robot for robot in world.snapshot.robots if robot.robot == name)


def position(world, name='robot_1'):
    return tuple(round(part, 6) for part in world.robots[name].follower.pose.position[:2])


def driven(world, name='robot_1'):
    state = world.controller.state
    return list((state.run or state.last_run).trips[name].path)


def alerts(world, level=None):
    return '\n'.join(alert.text for alert in world.snapshot.alerts if level in (None, alert.level))


def codes(world, name=None, level=None):
    """Return the codes of the alerts, or of those about one robot or of one level."""
    return {alert.code for alert in world.snapshot.alerts
            if name in (None, *alert.robots) and level in (None, alert.level)}


def alert(world, code, level=None):
    """Return the only alert that has a code, and if one is given a level."""
    found = [it for it in world.snapshot.alerts if it.code == code and level in (None, it.level)]
    assert len(found) == 1, world.snapshot.alerts
    return found[0]


def why_held(world, name='robot_1', level='urgent'):
    """Return the codes of the reasons for which the alerts say that a robot is held."""
    return {it.fields['why'].code for it in world.snapshot.alerts
            if it.code == 'held' and name in it.robots and level in (None, it.level)}


def said(answer):
    """Return the notes of an answer or a dispatch by their codes, with what was done."""
    answer = getattr(answer, 'answer', answer)
    return {message.code: message.fields for message in (answer.done, *answer.notes)}


def refused(call, *arguments, **options):
    """Return the causes for which a call is refused, by their codes."""
    with pytest.raises(RefusalError) as refusal:
        call(*arguments, **options)
    return {cause.code: cause.fields for cause in refusal.value.causes}


def on_show(world):
    return world.controller.searches.catalogue.result


def entries(world, *codes):
    """Return the timeline's entries, or those with some codes."""
    return [entry for entry in world.timeline().entries if not codes or entry.code in codes]


def orders(world):
    """Return the verb, the sender and the outcomes of each order in the timeline."""
    return [(entry.verb, entry.by, entry.outcomes) for entry in entries(world) if entry.verb]


def shown(world):
    """Return the alerts that a screen shows, in their order."""
    return world.timeline().alerts_on_show(world.snapshot)
