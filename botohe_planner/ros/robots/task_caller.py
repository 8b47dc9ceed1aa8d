"""Has a robot's own action server do the tasks that its follower asks for."""
from dataclasses import dataclass
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient

from botohe_planner.action import PerformTask

from ...execution.follower import Follower
from ...execution.protocol import TaskResult
from ...execution.tasks import Task
from ..convert.geometry import header, stamped_pose
from ..parameters import Parameters, Setting
from ..running import BaseNode
from ..topics import task_action
from .result_file import ResultFile

TASK_TIMEOUT = Setting(
    'task_timeout', 60.0, "How many seconds longer than its node's dwell a task may take.")

# How long a server has to turn up, and to confirm that it has cancelled.
_ANSWER_SECONDS = 3.0


@dataclass
class _Call:
    task: Task
    began: float
    is_sent: bool = False
    goal: Any = None
    #: When it was called off, and why if that is a failure.
    cancelled_at: float | None = None
    failure: str = ''


class TaskCaller:
    """Call `step` several times a second. The robot stands until a goal has ended."""

    def __init__(self, node: BaseNode, follower: Follower, settings: Parameters) -> None:
        self._node, self._follower, self._settings = node, follower, settings
        self._name = task_action(follower.robot)
        self._client: Any = None  # Without tasks, a fleet is spared its five endpoints a robot.
        self._call: _Call | None = None
        self._unconfirmed: _Call | None = None
        self._file = ResultFile(node, follower.robot)
        follower.tasks.results = self._file.read()

    @property
    def is_busy(self) -> bool:
        """Whether the server may still be at a task."""
        return self._call is not None

    def prepare(self) -> None:
        """Look for the server, if the follower's map has tasks."""
        if self._client is None and any(node.task for node in self._follower.nodes.values()):
            self._client = ActionClient(self._node, PerformTask, self._name)

    def step(self, now: float, frame_id: str, *, is_leaving: bool = False) -> None:
        """Begin, watch or cancel a goal."""
        wanted = None if is_leaving else self._follower.task(now)
        if self._call is None and wanted is not None:
            self.prepare()
            self._call = _Call(wanted, now)
        self._forget_unconfirmed(now)
        if (call := self._call) is None:
            return
        node = self._follower.nodes.get(call.task.node)
        allowed = self._settings['task_timeout'] + (node.dwell if node else 0.0)
        if call.cancelled_at is not None:
            if now - call.cancelled_at > _ANSWER_SECONDS:
                self._node.warn(f'{self._name} has not confirmed that it has cancelled')
                self._end(call, False, call.failure)
                self._set_unconfirmed(call if call.goal is not None else None)
        elif wanted != call.task:
            self._cancel(call, now)
        elif self._unconfirmed is not None:  # One goal at a time.
            call.began = now
        elif not call.is_sent:
            self._send(call, now, frame_id)
        elif not self._client.server_is_ready():
            self._cancel(call, now, f'the server of {self._name} has ended; start it again')
        elif now - call.began > allowed and call.goal is None:
            self._cancel(call, now, f'{self._name} has not answered; see whether its server runs')
        elif now - call.began > allowed:
            self._cancel(call, now, f'no result within {allowed:g} s; see task_timeout')

    def _set_unconfirmed(self, call: _Call | None) -> None:
        self._unconfirmed, self._follower.tasks.unconfirmed = call, call.task if call else None

    def _forget_unconfirmed(self, now: float) -> None:
        """Stop waiting for a goal whose server has gone, or has had all the time it may take."""
        if (call := self._unconfirmed) is not None and (
                now - (call.cancelled_at or now) > _ANSWER_SECONDS + self._settings['task_timeout']
                or not self._client.server_is_ready()):
            self._set_unconfirmed(None)

    def _send(self, call: _Call, now: float, frame_id: str) -> None:
        if self._client.server_is_ready():
            call.is_sent = True
            goal = PerformTask.Goal(
                task=call.task.name, node=call.task.node, mission_id=call.task.mission_id,
                pose=stamped_pose(self._follower.tasks.pose, header(self._node.now(), frame_id)))
            self._client.send_goal_async(goal).add_done_callback(
                self._node.guarded(lambda answer: self._hear_answer(call, answer.result())))
        elif now - call.began > _ANSWER_SECONDS:
            self._end(call, False, f'nothing serves {self._name}; start its server')

    def _cancel(self, call: _Call, now: float, failure: str = '') -> None:
        call.cancelled_at, call.failure = now, failure
        if call.goal is not None:
            call.goal.cancel_goal_async()
        elif not call.is_sent:
            self._end(call, False, failure)

    def _hear_answer(self, call: _Call, goal: Any) -> None:
        if not goal.accepted:
            self._hear_end(call, False, f'{self._name} refused it')
            return
        call.goal = goal
        if call.cancelled_at is not None:
            goal.cancel_goal_async()
        goal.get_result_async().add_done_callback(
            self._node.guarded(lambda answer: self._hear_result(call, answer.result())))

    def _hear_result(self, call: _Call, answer: Any) -> None:
        succeeded, note = answer.status == GoalStatus.STATUS_SUCCEEDED, answer.result.note
        self._hear_end(
            call, succeeded, note or ('' if succeeded else 'no reason given'), answer.result.file)

    def _hear_end(self, call: _Call, succeeded: bool, note: str, file: str = '') -> None:
        """A task that was finished although it was called off still counts."""
        if call is self._unconfirmed:
            self._set_unconfirmed(None)
            if succeeded and call.task.mission_id == self._follower.order.mission_id:
                self._follower.tasks.add(TaskResult(
                    call.task.mission_id, call.task.node, self._follower.order.dispatch, True,
                    note, file))
                self._file.write(self._follower.tasks.results)
        is_called_off = call.cancelled_at is not None and not succeeded
        self._end(call, succeeded, call.failure if is_called_off else note, file)

    def _end(self, call: _Call, succeeded: bool, note: str, file: str = '') -> None:
        """Give the follower a result. A failure without a reason is a cancellation."""
        if call is not self._call:
            return
        self._call = None
        if succeeded or note:
            self._follower.end_task(succeeded, note, file)
            self._file.write(self._follower.tasks.results)
        else:
            self._follower.tasks.running = None

    def close(self) -> None:
        """Cancel what is running, and give the action up."""
        if self._call is not None and self._call.cancelled_at is None:
            self._cancel(self._call, self._node.steady_now())
        if self._client is not None:
            self._client.destroy()
