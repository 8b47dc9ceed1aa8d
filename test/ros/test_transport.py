"""A process that is killed shares no lock with a node, unless the user has set up DDS so."""
import os

import pytest
from rclpy.utilities import get_rmw_implementation_identifier

from botohe_planner.ros.transport import avoid_shared_memory, TRANSPORT_VARIABLES
from support.nodes import until


@pytest.fixture
def unset(monkeypatch):
    """A user's environment, in place of that of the tests."""
    monkeypatch.setattr(os, 'environ', {
        name: value for name, value in os.environ.items() if name not in TRANSPORT_VARIABLES})


# The range OFF has the transports of a network, and sends nothing to one.
@pytest.mark.skipif('fastrtps' not in get_rmw_implementation_identifier(), reason='another DDS')
@pytest.mark.parametrize('discovery', ['LOCALHOST', 'OFF'])
@pytest.mark.parametrize('chosen', ['', 'UDPv4', 'DEFAULT'])
def test_a_node_listens_on_shared_memory_only_when_asked_to(ros, unset, discovery, chosen):
    environment = {'ROS_AUTOMATIC_DISCOVERY_RANGE': discovery}
    environment |= {'FASTDDS_BUILTIN_TRANSPORTS': chosen} if chosen else {}
    node = ros.start('map_publisher', environment, map='art_museum')
    until(lambda: 'published' in node.output)
    ports = [name for name in node.shared_memory if '_port' in name]
    assert node.interrupt() == 0
    assert bool(ports) == (chosen == 'DEFAULT')


def test_a_profile_in_the_working_folder_is_not_overruled(unset, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / 'DEFAULT_FASTRTPS_PROFILES.xml').touch()
    avoid_shared_memory()
    assert os.environ.keys().isdisjoint(TRANSPORT_VARIABLES)
