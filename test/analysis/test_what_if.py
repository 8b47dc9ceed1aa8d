"""A plan's figures on a map whose risks are wrong."""
import dataclasses

import pytest

from botohe_planner import Plan
from botohe_planner.analysis.survivors import all_return
from botohe_planner.analysis.what_if import FACTORS, with_risk_times
from support.survey import survey_front


@pytest.mark.parametrize('factor', FACTORS)
def test_more_risk_is_the_same_as_frailer_robots(factor):
    front = survey_front()
    frail = front.mission.replace(robots=[
        dataclasses.replace(robot, risk_factor=factor * robot.risk_factor)
        for robot in front.mission.robots])
    for plan in front:
        found, wanted = with_risk_times(plan, factor), Plan.from_trails(frail, plan.nodes_by_robot)
        assert (found['expected_reward'], found['expected_value_kept'], found['all_return']) == (
            pytest.approx((wanted.expected_reward, wanted.expected_value_kept,
                           all_return(wanted))))
