import contextlib

import pytest

from botohe_planner.cli import main
from support.nodes import Bench


@pytest.fixture
def ros(tmp_path, monkeypatch, request):
    monkeypatch.setenv('ROS_HOME', str(tmp_path))
    with contextlib.closing(Bench(tmp_path, getattr(request, 'param', None))) as bench:
        yield bench


@pytest.fixture
def botohe(ros, capsys):
    """Run a command, and return its exit status and all that it has printed."""
    def run(*words):
        capsys.readouterr()
        status = main([*map(str, words), '--namespace', ros.namespace])
        return status, ''.join(capsys.readouterr())
    return run
