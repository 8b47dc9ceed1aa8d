"""What the commands say of shared hazards."""
import pytest

from botohe_planner import Robot, save_mission
from botohe_planner.cli import searching
from support.hazards import two_roofs


def test_check_counts_the_hazards_in_survivals_and_floors(botohe):
    save_mission(two_roofs([Robot('r', min_survival=0.95)]), 'm.yaml')
    out, err = botohe('check', 'm.yaml')
    assert '0.7 to 1' in out
    assert 'survival 0.9 ' in err


def test_the_papers_algorithm_refuses_before_it_compiles(botohe, monkeypatch):
    monkeypatch.setattr(searching, 'compile_with_progress', pytest.fail)
    save_mission(two_roofs(deadline=500), 'm.yaml')
    err = botohe('plan', 'm.yaml', '--algorithm', 'paper-aco', status=2).err
    assert all(key in err for key in ('shared_hazards', 'deadline'))
