from statistics import fmean

import pytest

from botohe_planner.study.block_model import block_model_mission


def test_missions_follow_the_papers_block_model():
    missions = [block_model_mission(seed) for seed in range(40)]
    for mission in missions:
        assert mission.unreachable == ()
        assert [arc.survival for arc in mission.arcs_from['base']] == [1, 1]
        assert all(mission.arc[step[::-1]].survival == arc.survival
                   for step, arc in mission.arc.items())
    rich = [node.reward for mission in missions for node in mission.nodes[1:]
            if int(node.id.removeprefix('site_')) <= 8]
    survivals = [arc.survival for mission in missions for arc in mission.arcs if arc.survival < 1]
    assert fmean(rich) == pytest.approx(5, abs=0.4)
    assert fmean(survivals) == pytest.approx(0.723, abs=0.02)  # The mean of the truncated normal
