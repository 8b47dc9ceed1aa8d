"""Assertions that several tests make."""
import itertools
import math

import pytest

from botohe_planner import broken_rules, InputError, Plan


def assert_sound(front):
    """Every plan is valid, has the model's objectives, and is beaten by no other."""
    for plan in front:
        assert broken_rules(front.mission, plan.nodes_by_robot) == []
        judged = Plan.from_trails(front.mission, plan.nodes_by_robot, front.dose_cost)
        assert plan.objectives == pytest.approx(judged.objectives, abs=1e-9)
        assert plan.expected_survivors == pytest.approx(judged.expected_survivors, abs=1e-9)
        assert plan.expected_value_kept == pytest.approx(judged.expected_value_kept, abs=1e-9)
        assert plan.id == judged.id
        for trail, exact in zip(plan.trails, judged.trails) if front.mission.is_timed else ():
            assert math.isclose(trail.seconds, exact.seconds)
            assert math.isclose(trail.dose, exact.dose, abs_tol=1e-9)
    for safer, bolder in itertools.pairwise(front):
        assert safer.expected_reward < bolder.expected_reward
        assert safer.safety > bolder.safety


def refusal(function, *args, **options):
    """Return the message with which a call is refused."""
    with pytest.raises(InputError) as caught:
        function(*args, **options)
    return str(caught.value)
