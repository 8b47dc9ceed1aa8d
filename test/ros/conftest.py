import contextlib

import pytest

from support.nodes import Bench


@pytest.fixture
def ros(tmp_path, monkeypatch, request):
    monkeypatch.setenv('ROS_HOME', str(tmp_path))
    with contextlib.closing(Bench(tmp_path, getattr(request, 'param', None))) as bench:
        yield bench
