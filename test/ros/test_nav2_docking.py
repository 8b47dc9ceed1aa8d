"""The bridge against the stand-in's docking server. Each test has a robot of its own."""
import contextlib
import json

import pytest

from botohe_planner import Robot
from botohe_planner.execution.protocol import Action, ActionKind, FOLLOW, HOLD, Pose, STOP
from botohe_planner.model.errors import InputError
from botohe_planner.ros.robots.docks import docks_in_file, named_docks
from support.bridge_rig import publish_team, Rig, Site
from support.missions import square
from support.nav2 import nav2_environment
from support.nodes import Bench, until

RECHARGE = {'actions': (Action('charge', ActionKind.RECHARGE, 600),)}
RELOAD = {'actions': (Action('load', ActionKind.RELOAD, 60),)}
BESIDE_A = {'plug_1': (3.7, 0)}
MOVES = 'goal', 'dock', 'undock'


@pytest.fixture(scope='module')
def site(tmp_path_factory):
    with contextlib.closing(Bench(tmp_path_factory.mktemp('site'))) as ros:
        yield Site(ros, nav2_environment(docking=True), retries=1,
                   **{'mapped.docks': 'a=plug_1', 'misspelt.docks': 'a=plug1'})


@pytest.fixture
def robot(site):
    rigs = []

    def add(name=None, **conditions):
        name = name or f'robot_{next(site.numbers)}'
        publish_team(site.ros, square().replace(
            robots=[*(Robot(rig.name) for rig in rigs), Robot(name)]))
        usual = {'docks': BESIDE_A, 'battery': 0.5, 'speed': 10}
        rigs.append(Rig(site, name, name, usual | conditions))
        rigs[-1].says('not_ready', '')
        if (usual | conditions)['docks'] is not None:
            status = f'{site.ros.namespace}/{name}/dock_robot/_action/status'
            until(lambda: site.ros.node.count_subscribers(status), 'the bridge to find the docks')
        return rigs[-1]

    yield add
    for rig in rigs:
        rig.close()


def moves(robot):
    return [event['event'] for event in robot.events(*MOVES)]


def outcomes(robot):
    return [fact.outcome for fact in robot.facts('ended')]


def test_it_docks_stays_until_it_is_full_and_undocks_before_it_drives_on(robot):
    robot = robot(docks={'far_off': (8, 8), 'plug_1': (3.7, 1.2)})
    robot.follow('base', 'a', 'base', a=RECHARGE)
    robot.awaits('docking done')
    robot.report('holding', lambda it: it.reason == 'recharging' and not it.detail)
    assert (outcomes(robot), robot.facts('failed')) == ([], [])
    robot.set(battery=0.99)
    robot.report('finished')
    assert moves(robot) == ['goal', 'dock', 'goal', 'undock', 'goal']
    assert (robot.awaits('dock')['dock'], robot.awaits('undock')['type']) == ('plug_1', 'plug')
    assert outcomes(robot) == ['done']


def test_a_pause_stops_each_move_and_a_recall_takes_the_robot_off_its_dock(robot):
    robot = robot(docks={'plug_1': (3.7, 1.5)}, stalls_after=3.1, dock_stalls=True)
    robot.follow('base', 'a', 'b', a=RECHARGE)
    robot.awaits('goal', 2)
    robot.tell(HOLD)
    robot.awaits('docking cancelled'), robot.awaits('cancelled')
    assert not robot.report('holding').not_ready
    robot.set(stalls_after=1000, dock_stalls=False)
    robot.tell(FOLLOW)
    robot.awaits('docking done')
    robot.set(dock_stalls=True)
    robot.follow('a', 'base', sequence=2)
    robot.awaits('undock')
    robot.tell(HOLD)
    robot.awaits('undocking cancelled')
    robot.set(dock_stalls=False)
    robot.tell(FOLLOW)
    robot.report('finished')
    assert (moves(robot)[-3:], outcomes(robot)) == (['undock', 'undock', 'goal'], ['cancelled'])


@pytest.mark.parametrize('cause', ['abort', 'lost link', 'goal by hand'])
def test_docking_is_called_off_by(robot, cause):
    robot = robot(dock_stalls=True)
    robot.follow('base', 'a', 'b', a=RECHARGE)
    robot.awaits('dock')
    robot.says('detail', 'plug_1')
    if cause == 'abort':
        robot.tell(STOP)
    elif cause == 'lost link':
        robot.tell(FOLLOW, on_link_loss=HOLD, link_timeout=0.2)
    else:
        # Until the bridge has heard that staging is over, it takes a goal for the server's own.
        robot.awaits('approach')
        heard = len(robot.reports)
        until(lambda: len(robot.reports) > heard + 1)
        robot.by_hand(3, 3)
        robot.stands_for('fault')
    robot.awaits('docking cancelled')
    assert 'done' not in outcomes(robot)


def test_a_docking_that_fails_is_tried_again_and_is_then_a_fault_and_no_charge(robot):
    robot = robot(dock_script=[904, 906])
    robot.follow('base', 'a', 'base', a=RECHARGE)
    robot.stands_for('fault', '906')
    assert (moves(robot), outcomes(robot)) == (['goal', 'dock', 'dock'], ['failed'])
    robot.tell(FOLLOW)
    robot.awaits('docking done')
    robot.set(dock_script=[902])
    robot.tell(FOLLOW, confirmed='charge')
    robot.stands_for('fault', '902')
    assert (moves(robot)[-2:], robot.facts('blocked')) == (['dock', 'undock'], [])


def test_a_robot_that_rests_on_a_dock_backs_off_it_and_ends_on_it(robot):
    robot = robot(docks={'home': (0.7, 0)}, at=(0.7, 0), battery=None)
    robot.follow('base', 'left', 'base', park=Pose((0.7, 0, 0)))
    report = robot.report('finished')
    assert (moves(robot)[0], report.pose.position.x) == ('undock', pytest.approx(0.7, abs=0.05))
    assert len(robot.events('docking done')) == 1


@pytest.mark.parametrize(('docks', 'refill'), [({}, RECHARGE), (BESIDE_A, RELOAD)])
def test_without_a_dock_of_its_own_a_refill_waits_for_the_operator(robot, docks, refill):
    robot = robot(docks=docks)
    robot.follow('base', 'a', 'base', a=refill)
    robot.report('holding', lambda report: report.reason in ('recharging', 'reloading'))
    robot.tell(FOLLOW, confirmed=refill['actions'][0].id)
    robot.report('finished')
    assert (moves(robot), outcomes(robot)) == (['goal', 'goal'], ['done'])


def test_a_dock_in_a_file_on_the_robot_is_named_and_a_battery_may_say_that_it_is_full(robot):
    robot = robot('mapped', dock_database='/on/the/robot.yaml', battery=0.9)
    robot.follow('base', 'a', 'base', a=RECHARGE)
    robot.awaits('docking done')
    robot.set(battery=0.91)
    robot.report(fits=lambda report: report.battery > 0.905)
    robot.set(says_full=True)
    robot.report('finished')
    assert moves(robot) == ['goal', 'dock', 'undock', 'goal']


def test_the_server_is_never_sent_a_dock_that_it_lacks(robot):
    robot = robot('misspelt')
    robot.follow('base', 'a', 'base', a=RECHARGE)
    robot.stands_for('fault', 'plug_1')
    assert moves(robot) == ['goal']


def test_two_robots_at_one_charger_take_a_dock_each(robot):
    robots = [robot(docks={'one': (3.7, 0.4), 'two': (3.7, -0.4)}) for _ in range(2)]
    for each in robots:
        each.follow('base', 'a', 'base', a=RECHARGE)
    until(lambda: all(each.events('docking done') for each in robots), 'both dockings')
    assert {each.awaits('dock')['dock'] for each in robots} == {'one', 'two'}


def test_a_database_gives_the_poses_that_are_in_the_map_and_a_broken_one_gives_no_docks(tmp_path):
    file = tmp_path / 'docks.yaml'
    file.write_text(json.dumps({'docks': {
        'one': {'type': 'plug', 'pose': [1, 2, 3]},
        'two': {'type': 'plug', 'frame': 'odom', 'pose': [0, 0, 0]}}}))
    assert [dock.pose for dock in docks_in_file(file, 'map')] == [Pose((1, 2, 0), 3), None]
    for text in '', '[', 'docks: 1', 'docks: {a: 1}', 'docks: {a: {type: t, pose: [1]}}':
        file.write_text(text)
        assert docks_in_file(file, 'map') is None


def test_the_parameter_docks_takes_only_pairs():
    assert named_docks(' bay 1 = left, hall=,', 'docks') == {'bay 1': 'left', 'hall': ''}
    with pytest.raises(InputError, match='NODE=DOCK'):
        named_docks('left', 'docks')
