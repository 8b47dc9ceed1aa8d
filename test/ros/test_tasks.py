"""Tasks over DDS, with real action servers."""
from pathlib import Path
import sys

import pytest
from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.parameter import Parameter
from rclpy.task import Future

from botohe_planner import Mission, Node, srv
from botohe_planner.action import PerformTask
from botohe_planner.execution.protocol import Fact, FactKind, Place, Pose
from botohe_planner.ros.planner import Planner
from botohe_planner.ros.robots.result_file import ResultFile, Success
from botohe_planner.ros.robots.robot_node import RobotNode
from support.missions import two_way
from support.nav2 import nav2_environment, StandIn
from support.nodes import Process, until

EXAMPLE = Path(__file__).parents[2] / 'examples' / 'task_server.py'


class Hopper(RobotNode):
    """It is wherever it is told to drive."""

    def __init__(self, **options):
        super().__init__('hopper', **options)
        self.pose = Pose()

    def drive(self, leg):
        self.pose = leg.goal
        return True

    def stand(self):
        pass


class EndlessServer:
    """Its goals end only when they are cancelled, or if it is stubborn, when it is told to."""

    def __init__(self, ros, *, is_stubborn=False):
        self.is_stubborn, self._succeeds = is_stubborn, is_stubborn
        self._is_finishing = False
        self.begun, self.cancelled, self._waiting = [], [], []
        self._executor = ros.node.executor
        self._server = ActionServer(
            ros.node, PerformTask, 'robot_1/perform_task', self._perform,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            callback_group=ReentrantCallbackGroup())
        ros.node.create_timer(0.02, self._wake)

    def finish(self):
        """End the goals now, without a cancellation."""
        self._is_finishing = True

    def _wake(self):
        for goal, future in self._waiting:
            ends = self._is_finishing or goal.is_cancel_requested and not self.is_stubborn
            if ends and not future.done():
                future.set_result(None)

    async def _perform(self, goal):
        self._waiting.append((goal, future := Future(executor=self._executor)))
        self.begun.append(goal.request)
        await future
        goal.succeed() if self._succeeds else goal.canceled()
        self.cancelled.append(goal.request)
        return PerformTask.Result()


def fly(ros, tasks, start=None):
    """Send a robot along a line of nodes that have these tasks, and back."""
    nodes = [Node('base', 0, (0, 0, 0)), *(
        Node(f'n{index}', 1, (5 * index, 0, 0), task=task) for index, task in enumerate(tasks, 1))]
    ids = [node.id for node in nodes]
    mission = Mission(nodes, two_way(*((*ends, 1.0) for ends in zip(ids, ids[1:]))), 'base')
    parameters = {'iterations': 2, 'require_robots': True, 'replan_time_limit': 0.05}
    planner = start('planner', **parameters) if start else ros.embed(Planner, **parameters)
    ros.publish_map(mission)
    ros.fly(robot_1=ids + ids[-2::-1])
    return planner


def test_the_example_does_one_task_and_fails_another(ros, botohe, tmp_path, request):
    server = Process(
        [sys.executable, EXAMPLE, '--ros-args', '-r', f'__ns:={ros.namespace}/robot_1'],
        tmp_path / 'server.log', {'TMPDIR': str(tmp_path)})
    request.addfinalizer(server.kill)
    until(lambda: ros.node.count_publishers('robot_1/perform_task/_action/status'), 'the server')
    robot = ros.embed(Hopper)
    fly(ros, ['log_pose', 'weld'])
    end = ros.snapshot(lambda it: it.phase == 'finished')
    assert (end.targets_delivered, end.targets_open) == (('n1',), ('n2',))
    results = end.robots[0].task_results
    assert Path(results[0].file).read_text() == 'n1 5.0 0.0\n'
    assert [it.fact.file for it in ResultFile(robot, 'robot_1').read()] == [results[0].file]
    assert "its task at 'n2' failed: this robot cannot weld" in botohe('status')[1]


def test_a_pause_and_a_timeout_cancel_the_goal(ros):
    server = EndlessServer(ros)
    robot = ros.embed(Hopper)
    fly(ros, ['photograph'])
    until(lambda: server.begun, 'the goal')
    ros.call(srv.CommandRobots, 'pause')
    until(lambda: server.cancelled, 'the cancellation')
    robot.set_parameters([Parameter('task_timeout', value=0.3)])
    ros.call(srv.CommandRobots, 'resume')
    end = ros.snapshot(lambda it: it.phase == 'finished')
    assert [(goal.task, goal.node) for goal in server.cancelled] == [('photograph', 'n1')] * 2
    assert [it.note for it in end.robots[0].task_results] == [
        'no result within 0.3 s; see task_timeout']


def test_a_goal_that_outlasts_its_cancellation_is_shown_and_counts_once(ros, monkeypatch):
    monkeypatch.setattr('botohe_planner.ros.robots.task_caller._ANSWER_SECONDS', 1.0)
    server = EndlessServer(ros, is_stubborn=True)
    ros.embed(Hopper)
    fly(ros, ['photograph'])
    until(lambda: server.begun, 'the goal')
    ros.call(srv.CommandRobots, 'pause')
    ros.snapshot(lambda it: any(alert.code == 'still_rolling' for alert in it.alerts))
    ros.call(srv.CommandRobots, 'resume')
    ros.snapshot(lambda it: it.robots[0].reason == 'working')
    server.is_stubborn = False
    assert ros.snapshot(lambda it: it.phase == 'finished').targets_delivered == ('n1',)
    assert len(server.begun) == 1


def test_the_nav2_bridge_calls_the_server_and_a_recall_cancels_the_goal(ros):
    server, nav2 = EndlessServer(ros), StandIn(ros)
    ros.start('nav2_bridge', nav2_environment())
    nav2.set('robot_1', speed=20)
    fly(ros, ['photograph'])
    until(lambda: server.begun, 'the goal')
    ros.call(srv.CommandRobots, 'recall')
    end = ros.snapshot(lambda it: it.phase == 'finished')
    assert (len(server.cancelled), end.robots[0].task_results) == (1, ())


def test_a_success_that_no_planner_has_heard_outlasts_a_restart_of_the_driver(ros, tmp_path):
    server, nav2 = EndlessServer(ros, is_stubborn=True), StandIn(ros)
    bridge = ros.start('nav2_bridge', nav2_environment())
    nav2.set('robot_1', speed=20)
    planner = fly(ros, ['photograph'], ros.start)
    until(lambda: server.begun, 'the goal')
    ros.snapshot(lambda it: it.robots[0].reason == 'working')
    planner.interrupt()
    nav2.set('robot_1', stalls_after=0)
    server.finish()
    until(lambda: list(tmp_path.rglob('robot_1.json')), 'the file')
    bridge.kill()
    ros.start('nav2_bridge', nav2_environment())
    ros.embed(Planner, iterations=2)
    ros.snapshot(lambda it: it.targets_delivered == ('n1',))
    nav2.set('robot_1', stalls_after=1000)
    ros.call(srv.CommandRobots, 'resume')
    assert ros.snapshot(lambda it: it.phase == 'finished').robots[0].at_home
    assert len(server.begun) == 1


def test_a_missing_server_is_named(ros, monkeypatch):
    monkeypatch.setattr('botohe_planner.ros.robots.task_caller._ANSWER_SECONDS', 0.2)
    ros.embed(Hopper)
    fly(ros, ['photograph'])
    end = ros.snapshot(lambda it: it.phase == 'finished')
    assert end.reward_collected == 0
    failure = next(alert for alert in end.alerts if alert.code == 'task_failed')
    assert 'nothing serves robot_1/perform_task' in failure.text


@pytest.mark.parametrize('damage', ['', '[{"node": 1}]', '7'])
def test_a_damaged_file_of_results_is_passed_over(ros, tmp_path, damage):
    file = ResultFile(ros.embed(Hopper), 'robot_1')
    file.write([Success('m', Fact(1, FactKind.ENDED, 2.0, 1, Place('a')))])
    next(tmp_path.rglob('robot_1.json')).write_text(damage)
    assert file.read() == []
