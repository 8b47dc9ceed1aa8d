"""Has a robot's own action server do the tasks that its follower asks for."""
from collections.abc import Callable
from dataclasses import dataclass
import functools
import math
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient

from botohe_planner.action import PerformTask

from ...execution.follower import Follower, Job
from ...execution.protocol import ActionKind, FOLLOW, Order, Outcome
from ...model.phrases import quote
from ..convert.geometry import header, stamped_pose
from ..parameters import Parameters, Setting
from ..running import BaseNode
from ..topics import task_action
from .result_file import ResultFile, Success

TASK_TIMEOUT = Setting(
    'task_timeout', 60.0, "How many seconds longer than its node's dwell a task may take.")

# How long a server has to turn up, and to confirm that it has cancelled.
_ANSWER_SECONDS = 3.0
# How long a new client may take to discover a server that is there.
_DISCOVERY_SECONDS = 3.0



@dataclass
class _Call:
    job: Job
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
        self._discovered_by = -math.inf
        self._call: _Call | None = None
        self._unconfirmed: _Call | None = None
        self._file = ResultFile(node, follower.robot)
        self._successes = self._file.read()
        for success in self._successes:
            follower.remember(success.mission_id, success.fact)

    @property
    def is_busy(self) -> bool:
        """Whether the server may still be at a task."""
        return self._call is not None

    @property
    def unconfirmed_stop(self) -> str:
        """Why a robot that is to stand may still be at work."""
        if self._unconfirmed is None or self._follower.order.command == FOLLOW:
            return ''
        return f'its task at {quote(self._unconfirmed.job.began.place.node)} has not ended'

    def prepare(self, order: Order, now: float) -> None:
        """Look for the server, if an order has tasks. Call this before the follower takes it."""
        if self._client is None and any(action.kind is ActionKind.TASK
                                        for point in order.waypoints for action in point.actions):
            self._client = ActionClient(self._node, PerformTask, self._name)
            self._discovered_by = now + _DISCOVERY_SECONDS

    def step(self, now: float, frame_id: str, *, is_leaving: bool = False) -> None:
        """Begin, watch or cancel a goal."""
        wanted = None if is_leaving else self._follower.job(now)
        # The follower may have begun a job and given it up again since the last step.
        job = self._follower.running
        if self._call is None and job and job.action.kind is ActionKind.TASK:
            self._call = _Call(job, now)
        self._forget_unconfirmed(now)
        if (call := self._call) is None:
            return
        action = call.job.action
        allowed = self._settings['task_timeout'] + action.duration
        if call.cancelled_at is not None:
            if now - call.cancelled_at > _ANSWER_SECONDS:
                self._node.warn(f'{self._name} has not confirmed that it has cancelled')
                self._end(call, call.failure)
                self._unconfirmed = call if call.goal is not None else None
        elif wanted is not call.job:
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

    def _forget_unconfirmed(self, now: float) -> None:
        """Stop waiting for a goal whose server has gone, or has had all the time it may take."""
        if (call := self._unconfirmed) is not None and (
                now - (call.cancelled_at or now) > _ANSWER_SECONDS + self._settings['task_timeout']
                or not self._client.server_is_ready()):
            self._unconfirmed = None

    def _send(self, call: _Call, now: float, frame_id: str) -> None:
        if self._client.server_is_ready():
            job, call.is_sent = call.job, True
            goal = PerformTask.Goal(
                task=job.action.task, node=job.began.place.node, mission_id=job.mission_id,
                pose=stamped_pose(job.pose, header(self._node.now(), frame_id)))
            self._await(self._client.send_goal_async(goal), self._hear_answer, call)
        elif now - max(call.began, self._discovered_by) > _ANSWER_SECONDS:
            self._end(call, f'nothing serves {self._name}; start its server')

    def _await(self, future: Any, hear: Callable[[_Call, Any], None], call: _Call) -> None:
        """A future's own callback is in no group, so on several threads it could race `step`."""
        future.add_done_callback(self._node.guarded(
            lambda done: self._node.call_soon(functools.partial(hear, call, done.result()))))

    def _cancel(self, call: _Call, now: float, failure: str = '') -> None:
        call.cancelled_at, call.failure = now, failure
        if call.goal is not None:
            call.goal.cancel_goal_async()
        elif not call.is_sent:
            self._end(call, failure)

    def _hear_answer(self, call: _Call, goal: Any) -> None:
        if not goal.accepted:
            self._hear_failure(call, f'{self._name} refused it')
            return
        call.goal = goal
        if call.cancelled_at is not None:
            goal.cancel_goal_async()
        self._await(goal.get_result_async(), self._hear_result, call)

    def _hear_result(self, call: _Call, answer: Any) -> None:
        if call is self._unconfirmed:
            self._unconfirmed = None
        if answer.status == GoalStatus.STATUS_SUCCEEDED:
            self._succeed(call, answer.result.note, answer.result.file)
        else:
            self._hear_failure(call, answer.result.note or 'no reason given', answer.result.file)

    def _hear_failure(self, call: _Call, note: str, file: str = '') -> None:
        self._end(call, note if call.cancelled_at is None else call.failure, file)

    def _succeed(self, call: _Call, note: str, file: str) -> None:
        """A task that was finished although it was called off still counts."""
        if call is self._call:
            self._call = None
        mission_id = call.job.mission_id
        fact = self._follower.end_job(call.job, Outcome.DONE, note, file)
        if mission_id == self._follower.order.mission_id:
            self._successes = [it for it in self._successes if it.mission_id == mission_id]
            self._successes.append(Success(mission_id, fact))
            self._file.write(self._successes)

    def _end(self, call: _Call, failure: str, file: str = '') -> None:
        """End a call that has not succeeded. Without a ``failure``, it was cancelled."""
        if call is self._call:
            self._call = None
            self._follower.end_job(
                call.job, Outcome.FAILED if failure else Outcome.CANCELLED, failure, file)

    def close(self) -> None:
        """Cancel what is running, and give the action up."""
        if self._call is not None and self._call.cancelled_at is None:
            self._cancel(self._call, self._node.steady_now())
        if self._client is not None:
            self._client.destroy()
