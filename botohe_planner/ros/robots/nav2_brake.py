"""Brings one robot to a stand, and does not believe that it stands until its pose says so."""
import math
from typing import Any

from .nav2_stack import Nav2Stack

# How long Nav2 may take to confirm a cancellation, and a robot to come to rest.
_CONFIRMING_SECONDS = 1.0
_BRAKING_SECONDS = 2.0

# How long the pose must rest, with Nav2's confirmation and without it.
_REST_SECONDS = 1.0
_UNCONFIRMED_REST_SECONDS = 3.0


class Brake:
    """Call `hold` for as long as the robot is to stand, and `release` when it gets a goal.

    The controller drives on when the navigator dies, so a stop that is overdue also cancels the
    controller's own goal.
    """

    def __init__(self, stack: Nav2Stack) -> None:
        self._stack = stack
        self._applied_at: float | None = None  # None while the robot drives or stands
        self._rested_at = -math.inf
        self._is_released = False
        self._controller_asked_at = -math.inf
        self._controller_has_stopped = False
        #: Why the robot may still be moving, once that has taken too long.
        self.alarm = ''

    @property
    def is_stopping(self) -> bool:
        """Whether the robot is to stand, and is not yet known to."""
        return self._applied_at is not None

    def release(self) -> None:
        """The robot is to drive."""
        self._is_released, self._applied_at, self.alarm = True, None, ''

    def note_arrival(self) -> None:
        """Nav2 has stopped the robot by itself, at its goal."""
        self._is_released = False

    def hold(self, now: float) -> None:
        """Cancel the bridge's goals, and watch the robot come to rest."""
        stack = self._stack
        for action in stack.actions:
            action.cancel_own_goals(now)
        has_moved_again = stack.has_own_goal and stack.poses.moved_at > self._rested_at
        if self._applied_at is None and (self._is_released or has_moved_again):
            self._is_released = self._controller_has_stopped = False
            self._applied_at = now
        if self._applied_at is None:
            return
        if self._is_at_rest(self._applied_at, now):
            self._applied_at, self._rested_at, self.alarm = None, now, ''
        elif stack.has_goal_by_hand:
            self._applied_at, self.alarm = now, ''  # That goal moves it, and is not ours to stop.
        else:
            self.alarm = self._overdue(self._applied_at, now) or self.alarm
            if self.alarm:
                self._stop_controller(now)

    def _is_at_rest(self, applied_at: float, now: float) -> bool:
        poses = self._stack.poses
        rested = now - max(applied_at, poses.moved_at)
        if not self._stack.has_own_goal:
            return rested >= _REST_SECONDS
        # Without any word from the robot, a pose that does not change only shows a lost link.
        is_in_contact = self._controller_has_stopped or poses.is_streaming(now)
        return is_in_contact and rested >= _UNCONFIRMED_REST_SECONDS

    def _overdue(self, applied_at: float, now: float) -> str:
        for action in self._stack.actions:
            if action.has_own_goal and now - applied_at > _CONFIRMING_SECONDS:
                return f'{action.name} has not confirmed that its goal is cancelled'
        if self._stack.poses.moved_at - applied_at > _BRAKING_SECONDS:
            return 'its pose keeps changing, although its goal has ended'
        return ''

    def _stop_controller(self, now: float) -> None:
        controller = self._stack.controller
        if now - self._controller_asked_at >= _CONFIRMING_SECONDS and controller.is_served:
            self._controller_asked_at = now
            controller.call(controller.new_request(), self._hear_controller)  # No id means all.

    def _hear_controller(self, _: Any) -> None:
        self._controller_has_stopped = True
