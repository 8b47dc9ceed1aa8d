"""Keeps ROS on this machine and in a domain of its own, and shares what is slow to make."""
import os

import pytest

from botohe_planner import IterationLimit, load_mission, save_front, solve
from botohe_planner.ros.transport import avoid_shared_memory, TRANSPORT_VARIABLES

os.environ.update(
    ROS_AUTOMATIC_DISCOVERY_RANGE='LOCALHOST', ROS_DOMAIN_ID=str(20 + os.getpid() % 40),
    ROS_PYTHON_CHECK_FIELDS='1')
for variable in ('ROS_STATIC_PEERS', 'ROS_DISCOVERY_SERVER', *TRANSPORT_VARIABLES):
    os.environ.pop(variable, None)
if os.environ.get('ROS_DISTRO') == 'humble':
    os.environ['ROS_LOCALHOST_ONLY'] = '1'
avoid_shared_memory()  # Tests kill nodes, and this process is their peer.

pytest.register_assert_rewrite('support')


@pytest.fixture(scope='session')
def museum():
    return load_mission('art_museum')


@pytest.fixture(scope='session')
def museum_front(museum):
    return solve(museum, IterationLimit(20))


@pytest.fixture(scope='session')
def front_file(museum_front, tmp_path_factory):
    path = tmp_path_factory.mktemp('front') / 'front.json'
    save_front(museum_front, path)
    return path


@pytest.fixture
def write(tmp_path):
    """Write a file, and return its path."""
    def write(content, name='map.yaml'):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path
    return write
