"""Assertions that several tests make."""
import itertools

import pytest

from botohe_planner import broken_rules, InputError, Plan


def assert_sound(front):
    """Every plan is valid, has the model's objectives, and is beaten by no other."""
    for plan in front:
        assert broken_rules(front.mission, plan.nodes_by_robot) == []
        judged = Plan.from_trails(front.mission, plan.nodes_by_robot)
        assert plan.objectives == pytest.approx(judged.objectives, abs=1e-9)
        assert plan.id == judged.id
    for safer, bolder in itertools.pairwise(front):
        assert safer.expected_reward < bolder.expected_reward
        assert safer.expected_survivors > bolder.expected_survivors


def refusal(function, *args, **options):
    """Return the message with which a call is refused."""
    with pytest.raises(InputError) as caught:
        function(*args, **options)
    return str(caught.value)
