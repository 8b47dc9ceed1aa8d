"""The bridge against a real action server. Without nav2_msgs, a stand-in for it is built."""
import dataclasses
import hashlib
import importlib.util
import json
import os
from pathlib import Path
import shutil
import subprocess
import sys

import pytest

from botohe_planner import msg, srv
from botohe_planner.ros.planner import Planner
from support.flights import RING
from support.missions import square
from support.nodes import until

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
GOALS = [['goal', 10, 0, 90], ['goal', 10, 10, 180], ['goal', 0, 10, -90], ['goal', 0, 0, 0]]


@pytest.fixture(scope='session')
def nav2_environment(tmp_path_factory):
    if importlib.util.find_spec('nav2_msgs'):
        return {}
    sources = HERE / 'nav2_msgs_stand_in'
    key = hashlib.sha256(b''.join([sys.version.encode(), *(
        path.read_bytes() for path in sorted(sources.rglob('*.*')))])).hexdigest()[:12]
    prefix = Path(sys.prefix, f'nav2_msgs_stand_in_{key}')
    if not (prefix / 'built').exists():
        scratch = tmp_path_factory.mktemp('nav2_msgs')
        environment = {'AMENT_PREFIX_PATH': sys.prefix, **os.environ,
                       'PATH': f'{sys.prefix}/bin:{os.environ["PATH"]}'}
        for arguments in (
                ['-S', shutil.copytree(sources, scratch / 'source'), '-B', scratch / 'build',
                 f'-DREPOSITORY={ROOT}', f'-DCMAKE_INSTALL_PREFIX={prefix}', '-DBUILD_TESTING=OFF',
                 f'-DCMAKE_PREFIX_PATH={environment["AMENT_PREFIX_PATH"].replace(":", ";")}',
                 '-DPYTHON_INSTALL_DIR=python', f'-DPython3_EXECUTABLE={sys.executable}'],
                ['--build', scratch / 'build', '--target', 'install', '-j', str(os.cpu_count())]):
            subprocess.run(['cmake', *arguments], env=environment, check=True)
        (prefix / 'built').touch()
    return {name: os.pathsep.join(filter(None, [str(prefix / folder), os.environ.get(name)]))
            for name, folder in (('PYTHONPATH', 'python'), ('LD_LIBRARY_PATH', 'lib'))}


class Rig:
    """A planner, a bridge and one robot's stand-in for Nav2."""

    def __init__(self, ros, environment, script, mission, server, **bridge):
        self._ros, self._environment = ros, environment
        self._parameters = {'retry_delay': 0} | bridge
        self._server = ros.start(
            'nav2', environment, script=HERE / 'nav2_stand_in.py', **{'words': script} | server)
        self.start_bridge()
        ros.publish_map(mission)

    def start_bridge(self):
        self.bridge = self._ros.start('nav2_bridge', self._environment, **self._parameters)

    @property
    def events(self):
        return [json.loads(line) for line in self._server.output.splitlines() if line[:2] == '["']

    def robot(self, fits):
        return self._ros.mission(lambda state: state.robots and fits(state.robots[0])).robots[0]


@pytest.fixture
def rig(ros, nav2_environment):
    def start(script='succeed', mission=None, server=None, require_robots=True, **bridge):
        rig = Rig(ros, nav2_environment, script, mission or square(1), server or {}, **bridge)
        ros.embed(Planner, iterations=2, require_robots=require_robots)
        ros.fly(robot_1=RING)
        return rig
    return start


def with_node(name, **changes):
    mission = square(1)
    return mission.replace(nodes=[
        dataclasses.replace(node, **changes) if node.id == name else node
        for node in mission.nodes])


def test_one_goal_for_each_waypoint_facing_the_next_or_its_yaw(ros, rig):
    rig = rig(mission=with_node('b', yaw=0.0, dwell=1.0))
    rig.robot(lambda robot: robot.detail == "waiting at 'b'")
    rig.robot(lambda robot: robot.state == 'finished')
    assert rig.events == [GOALS[0], ['goal', 10, 10, 0], *GOALS[2:]]
    assert rig.bridge.interrupt() == 0


def test_rejection_abort_and_silence_are_retried_and_then_block_without_skipping(ros, rig):
    rig = rig('succeed reject abort silent', timeout=2)
    assert 'no feedback from' in rig.robot(lambda robot: robot.state == 'blocked').detail
    until(lambda: rig.events == [GOALS[0], *[GOALS[1]] * 3, ['cancelled']], 'the cancellation')
    closed = ros.mission(lambda state: state.closed_arcs).closed_arcs
    assert closed == [msg.ArcName(source='a', target='b')]
    ros.call(srv.UpdateMap, 'update_map', source='a', target='b', reopen=True)
    rig.robot(lambda robot: robot.state == 'finished')
    assert rig.events[5:] == GOALS[1:]


def test_a_robot_that_strays_is_stopped(rig):
    rig = rig('stray')
    assert 'strayed 5.0 m' in rig.robot(lambda robot: robot.state == 'blocked').detail
    until(lambda: rig.events == [GOALS[0], ['cancelled']], 'the cancellation')


def test_the_goal_is_cancelled_on_replacement_on_abort_and_on_shutdown(ros, rig):
    rig = rig('drive drive drive')
    until(lambda: rig.events == [GOALS[0]])
    shorter = ros.call(srv.SubmitPlan, 'submit_plan', trails=[
        msg.TrailPlan(robot='robot_1', nodes=['base', 'a', 'base'])]).plan
    assert ros.select(shorter.id, replace=True).success
    until(lambda: rig.events[1:] == [['cancelled'], ['goal', 10, 0, 180]], 'the new goal')
    ros.call(srv.CommandRobots, 'abort')
    until(lambda: rig.events[3:] == [['cancelled']], 'the abort')
    ros.call(srv.CommandRobots, 'recall')
    until(lambda: len(rig.events) == 5, 'the recall')
    assert rig.bridge.interrupt() == 0
    assert rig.events[5:] == [['cancelled']]


def test_it_holds_for_the_operator_where_the_floor_changes(ros, rig):
    rig = rig(mission=with_node('b', position=(10, 10, 4)))
    for node, goals in (('a', 1), ('b', 2)):
        rig.robot(lambda robot, node=node: robot.node == node and 'changes floor' in robot.detail)
        assert rig.events == GOALS[:goals]
        ros.call(srv.CommandRobots, 'resume')
    rig.robot(lambda robot: robot.state == 'finished')


def test_a_restarted_bridge_picks_up_where_its_robot_is(rig):
    rig = rig('succeed drive')
    rig.robot(lambda robot: robot.next_node == 'b' and robot.pose.position.y == 5)
    rig.bridge.interrupt()
    rig.start_bridge()
    rig.robot(lambda robot: robot.state == 'finished')
    assert rig.events == [*GOALS[:2], ['cancelled'], *GOALS[1:]]


@pytest.mark.parametrize(('options', 'reason'), [
    ({'server': {'localised': False}}, 'amcl_pose'),
    ({'mission': square(1).replace(nodes=[
        dataclasses.replace(node, position=None) for node in square().nodes])}, 'no positions')])
def test_a_robot_that_cannot_drive_says_what_is_missing(rig, options, reason):
    rig = rig(require_robots=False, timeout=3, **options)
    until(lambda: reason in rig.bridge.output, reason)
    assert 'refused its order' in rig.robot(lambda robot: robot.detail).detail
    assert rig.events == []


def test_without_nav2_msgs_the_bridge_says_what_to_install():
    code = ('import sys; sys.modules["nav2_msgs"] = None; '
            'from botohe_planner.ros.robots.nav2_bridge import main; sys.exit(main())')
    result = subprocess.run([sys.executable, '-c', code], capture_output=True, text=True)
    assert (result.returncode, 'nav2-msgs' in result.stderr) == (1, True)
    assert 'Traceback' not in result.stderr
