"""One NavigateToPose goal, from sending it to its end. No wait is without a timeout."""
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient


@dataclass(frozen=True)
class Timeouts:
    """Seconds to wait for any sign of life from Nav2, and for a goal to end."""

    silence: float
    goal: float


@dataclass(frozen=True)
class Outcome:
    """How a goal ended. Without a ``failure``, the robot has arrived."""

    failure: str = ''
    may_retry: bool = True


class Goal:
    """Sent as soon as the action server is there. Call `poll` until it gives an outcome."""

    def __init__(
        self, client: ActionClient, name: str, message: Any, timeouts: Timeouts,
        clock: Callable[[], float], hear_pose: Callable[[Any], None],
    ) -> None:
        self._client, self._name, self._message, self._timeouts = client, name, message, timeouts
        self._clock, self._hear_pose = clock, hear_pose
        self._started = self._heard = clock()
        self._sent = self._ended = False
        self._handle: Any = None
        self._cancelled_at: float | None = None
        self._outcome: Outcome | None = None

    def poll(self) -> Outcome | None:
        """Return the outcome, if there is one by now."""
        now, limits = self._clock(), self._timeouts
        if self._outcome is not None:
            return self._outcome
        if not self._sent and self._client.server_is_ready():
            self._sent, self._heard = True, now
            self._client.send_goal_async(self._message, self._feedback).add_done_callback(
                self._answered)
        elif now - self._heard > limits.silence:
            missing = ('action server at' if not self._sent
                       else 'answer from' if self._handle is None else 'feedback from')
            self._outcome = Outcome(f'no {missing} {self._name} for {limits.silence:g} s')
        elif now - self._started > limits.goal:
            self._outcome = Outcome(f'no result from {self._name} within {limits.goal:g} s')
        return self._outcome

    def cancel(self) -> None:
        """Withdraw the goal, now or as soon as it turns out to have been accepted."""
        if self._cancelled_at is None:
            self._cancelled_at = self._clock()
            if self._handle is not None and not self._ended:
                self._handle.cancel_goal_async()

    @property
    def is_live(self) -> bool:
        """Whether Nav2 may still be driving to it."""
        return self._sent and not self._ended

    @property
    def is_overdue(self) -> bool:
        """Whether Nav2 has had long enough to confirm that it is cancelled."""
        return (self._cancelled_at is not None
                and self._clock() - self._cancelled_at > self._timeouts.silence)

    def _answered(self, future: Any) -> None:
        handle, self._heard = future.result(), self._clock()
        if not handle.accepted:
            self._end(Outcome('Nav2 rejected the goal'))
            return
        self._handle = handle
        handle.get_result_async().add_done_callback(self._finished)
        if self._cancelled_at is not None:
            handle.cancel_goal_async()

    def _feedback(self, message: Any) -> None:
        self._heard = self._clock()
        if not self._ended:
            self._hear_pose(message.feedback.current_pose.pose)

    def _finished(self, future: Any) -> None:
        # The result's fields differ between ROS releases, so only the status is read.
        status = future.result().status
        if status == GoalStatus.STATUS_SUCCEEDED:
            self._end(Outcome())
        elif status == GoalStatus.STATUS_CANCELED:
            self._end(Outcome('someone else cancelled the goal', may_retry=False))
        else:
            self._end(Outcome('Nav2 aborted the goal'))

    def _end(self, outcome: Outcome) -> None:
        self._ended, self._outcome = True, self._outcome or outcome
