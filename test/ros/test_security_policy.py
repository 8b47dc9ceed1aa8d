"""The SROS2 policy lets each real node do its work, and no role do another's."""
import contextlib
import os

import pytest

from botohe_planner.ros import NODES
from botohe_planner.ros.client import PlannerClient
from botohe_planner.ros.console import Console
from botohe_planner.ros.display.visualizer import Visualizer
from botohe_planner.ros.map_publisher import MapPublisher
from botohe_planner.ros.planner import Planner
from botohe_planner.ros.robots.fleet_simulator import FleetSimulator
from support.launching import launch_file
from support.missions import square
from support.nav2 import nav2_environment
from support.nodes import until
from support.policy import endpoints, Policy

PLANNER, OPERATOR, FLEET, ROBOT = (
    f'/botohe/{role}' for role in ('planner', 'operator', 'fleet', 'robots/robot_1'))


def enclave_of(executable):
    return launch_file.enclave_of(executable, {'enclaves': launch_file.ARGUMENTS['enclaves'][0]})


def needs_of(ros, node, verb, last):
    """Return a node's endpoints, once it has the one that it opens last."""
    until(lambda: (verb, f'{ros.namespace}/{last}') in endpoints(ros, node), f'{last} of {node}')
    return endpoints(ros, node)


def test_every_node_may_open_what_it_does_open(ros):
    ros.embed(Planner, iterations=1)
    ros.embed(Visualizer)
    ros.embed(Console, port=0)
    ros.embed(FleetSimulator)
    ros.embed(MapPublisher, map='art_museum')
    policy = Policy(ros.namespace)
    needs = {node: needs_of(ros, node, *last) for node, last in {
        'planner': ('subscribe', 'robot_3/robot_state'),
        'visualizer': ('request', 'select_plan'),
        'console': ('subscribe', 'mission_snapshot'),
        'map_publisher': ('publish', 'topological_map'),
        'fleet_simulator': ('subscribe', 'robot_3/trail_plan')}.items()}
    assert {node: policy.refused(enclave_of(node), needs[node]) for node in needs} == {
        node: [] for node in needs}

    services = [name for verb, name in needs['planner'] if verb == 'reply']
    assert policy.refused(OPERATOR, [('request', name) for name in services]) == []
    assert [(enclave, name) for enclave in (FLEET, ROBOT) for name in services
            if policy.allows(enclave, 'request', name)] == []
    said = [name for verb, name in needs['planner'] if verb == 'publish']
    assert {name for enclave in (OPERATOR, FLEET, ROBOT) for name in said
            if policy.allows(enclave, 'publish', name)} == {'/rosout', '/parameter_events'}

    with contextlib.closing(PlannerClient(ros.namespace)):
        command = needs_of(ros, f'botohe_{os.getpid()}', 'subscribe', 'planner_status')
    assert policy.refused(OPERATOR, command) == []


def test_a_bridge_may_open_what_it_does_open_for_the_fleet_and_on_one_robot(ros):
    ros.start('nav2_bridge', nav2_environment(), only='robot_1')
    ros.publish_map(square(2))
    needs_of(ros, 'nav2_bridge', 'subscribe', 'robot_1/trail_plan')
    needs = needs_of(ros, 'nav2_bridge', 'request', 'robot_1/planner_server/get_state')
    policy = Policy(ros.namespace)
    assert policy.refused(enclave_of('nav2_bridge'), needs) == policy.refused(ROBOT, needs) == []


@pytest.mark.parametrize(('topic', 'publishers'), [
    ('/topological_map', [OPERATOR]),
    ('/robot_1/trail_plan', [PLANNER]),
    ('/robot_1/robot_state', [FLEET, ROBOT]),
    ('/robot_2/robot_state', [FLEET]),
])
def test_only_its_role_may_publish(topic, publishers):
    policy = Policy()
    assert [enclave for enclave in policy.grants
            if policy.allows(enclave, 'publish', topic)] == publishers


def test_the_policy_has_every_enclave_that_launch_gives_and_nothing_else_beside_them():
    policy = Policy()
    assert {enclave_of(executable) for executable in (*NODES, 'rviz2')} <= set(policy.grants)
    assert {child.tag for child in policy.root.find('enclaves')} == {'enclave'}
