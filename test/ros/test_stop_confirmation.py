"""A stop command succeeds only on the robots' own word that they stand."""
import contextlib

import pytest

from botohe_planner import msg
from botohe_planner.ros.client import PlannerClient, UnconfirmedStopError
from botohe_planner.ros.planner import Planner
from botohe_planner.ros.robots.fleet_simulator import FleetSimulator
from botohe_planner.ros.topics import REPORTS
from support.flights import RING
from support.missions import square
from support.nodes import PATIENCE, until


@pytest.fixture
def one_of_two(ros):
    """Two robots are dispatched, and only the first is switched on."""
    ros.embed(Planner, iterations=2, contact_timeout=600)
    ros.embed(FleetSimulator, only='robot_1', speed=0.01)
    ros.publish_map(square(2))
    ros.snapshot(lambda it: any(robot.in_contact for robot in it.robots))
    ros.fly(robot_1=RING, robot_2=RING)


@pytest.mark.usefixtures('one_of_two')
@pytest.mark.parametrize('verb', ['pause', 'abort'])
def test_a_stop_that_a_robot_has_not_confirmed_has_a_status_of_its_own(ros, botohe, verb):
    assert botohe(verb, 'robot_1', '--wait', PATIENCE)[0] == 0
    status, output = botohe(verb)
    assert (status, 'NOT CONFIRMED' in output) == (3, True)
    ros.snapshot(lambda it: it.robots[1].directive == verb)
    assert botohe('declare-lost', 'robot_2', '--wait', PATIENCE)[0] == 0
    status, output = botohe(verb, '--wait', PATIENCE)
    assert (status, 'not waited for: robot_2' in output) == (0, True)


@pytest.mark.usefixtures('one_of_two')
def test_a_robot_that_is_declared_lost_and_still_drives_confirms_no_stop(ros, botohe):
    report = msg.RobotState(robot='robot_2', state='moving', start_id='deaf', number=1)

    def is_heard():
        ros.publish('robot_2/robot_state', report, REPORTS)
        return ros.snapshot(lambda it: True).robots[1].in_contact

    until(is_heard)
    assert [botohe(*words)[0] for words in (['declare-lost', 'robot_2'], ['abort'])] == [3, 3]


def test_no_stop_is_confirmed_while_the_team_is_not_known(ros, botohe):
    ros.embed(Planner)
    assert [botohe(*words)[0] for words in (['abort'], ['pause', 'cart'], ['abort'])] == [3, 3, 3]


@pytest.mark.usefixtures('one_of_two')
def test_a_script_is_told_who_has_not_confirmed(ros):
    with contextlib.closing(PlannerClient(ros.namespace)) as client:
        client.command('abort')
        assert client.confirm_stop(['robot_1'], PATIENCE).robots[0].stopped
        with pytest.raises(UnconfirmedStopError) as error:
            client.confirm_stop(['robot_2'])
    assert error.value.robots == ('robot_2',)
