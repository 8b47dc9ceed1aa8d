"""Nothing joins the ROS graph unprotected while the environment asks for security."""
import pytest
from rclpy import utilities

from botohe_planner import InputError
from botohe_planner.cli import main
from botohe_planner.ros.client import PlannerClient
from botohe_planner.ros.running import BaseNode
from botohe_planner.ros.security import JoinError
from support.nodes import PATIENCE


@pytest.fixture
def ask(monkeypatch, tmp_path):
    """Ask for security, with a keystore that is empty."""
    def ask(enable='true', strategy='Enforce', middleware=''):
        for name, value in {'ENABLE': enable, 'STRATEGY': strategy, 'KEYSTORE': tmp_path}.items():
            monkeypatch.setenv(f'ROS_SECURITY_{name}', str(value))
        if middleware:  # Only Fast DDS has a wheel.
            monkeypatch.setattr(utilities, 'get_rmw_implementation_identifier', lambda: middleware)
    return ask


@pytest.mark.parametrize('join', [PlannerClient, lambda: BaseNode('of_a_user')])
@pytest.mark.parametrize(('settings', 'named'), [
    ({'middleware': 'rmw_zenoh_cpp'}, 'rmw_zenoh_cpp'),
    ({'middleware': 'rmw_zenoh_cpp', 'strategy': 'Permissive'}, 'rmw_zenoh_cpp'),
    ({'middleware': 'rmw_unheard_of'}, 'rmw_unheard_of'),
    ({'strategy': 'Permissive'}, 'ROS_SECURITY_STRATEGY'),
    ({'strategy': 'enforce'}, 'ROS_SECURITY_STRATEGY'),
    ({'strategy': ''}, 'ROS_SECURITY_STRATEGY'),
    ({'enable': 'True'}, 'ROS_SECURITY_ENABLE'),
    ({'enable': '1'}, 'ROS_SECURITY_ENABLE'),
])
def test_security_that_ros_would_not_give_is_refused(ask, join, settings, named):
    ask(**settings)
    with pytest.raises(InputError, match=named):
        join()


def test_enforced_security_is_left_to_the_middleware_which_misses_its_keys(ask):
    ask()
    with pytest.raises(JoinError):
        PlannerClient()


def test_any_middleware_will_do_where_security_is_off(ask):
    ask('false', middleware='rmw_zenoh_cpp')
    PlannerClient().close()


def test_a_command_ends_with_the_status_of_bad_input(ask):
    ask(strategy='Permissive')
    assert main(['status']) == 2


@pytest.mark.parametrize(('strategy', 'status'), [('Permissive', 2), ('Enforce', 1)])
def test_a_node_ends_with_an_error_and_no_traceback(ros, strategy, status):
    node = ros.start('map_publisher', {'ROS_SECURITY_ENABLE': 'true',
                                       'ROS_SECURITY_STRATEGY': strategy}, map='art_museum')
    assert node.popen.wait(PATIENCE) == status
    assert 'ROS_SECURITY_' in node.output
    assert 'Traceback' not in node.output
