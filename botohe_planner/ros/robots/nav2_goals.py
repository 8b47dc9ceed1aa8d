"""A client of one of a robot's Nav2 actions, which also sees other people's goals.

It uses the action's services and topics, since rclpy's ActionClient decodes all feedback in a
callback, and can neither see nor cancel a goal that it has not sent.
"""
from collections.abc import Callable
from dataclasses import dataclass
import functools
import math
import os
from typing import Any

from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from rclpy.qos import QoSProfile, ReliabilityPolicy

from ..running import BaseNode
from ..topics import LATCHED
from .caller import Caller
from .inbox import Inbox
from .nav2_failures import Failure

# The id of every bridge's goal starts with this, which tells it from one sent by hand.
_SIGNATURE = b'bthe'

_LIVE = GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING, GoalStatus.STATUS_CANCELING
_OVER = CancelGoal.Response.ERROR_UNKNOWN_GOAL_ID, CancelGoal.Response.ERROR_GOAL_TERMINATED
_NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
_ID_BYTES = 16

# How often a cancellation is sent again, and how long a goal may take to get to Nav2.
_REPEAT_SECONDS = 1.0

# A goal that another bridge sent is left alone for this long, in case that bridge still runs.
_RIVAL_SECONDS = 2.0


@dataclass
class Goal:
    """One goal. Once it ``has_ended``, the robot has arrived unless there is a ``failure``."""

    id: bytes
    sent_at: float
    heard_at: float
    is_accepted: bool = False
    has_ended: bool = False
    failure: Failure | None = None
    recoveries: int = 0
    cancelled_at: float = -math.inf


class Goals:
    """Sends and cancels goals. Call `poll` before reading anything else.

    ``judge`` takes a goal's status, its result and the number of its recoveries.
    """

    def __init__(
        self, node: BaseNode, action: Any, name: str,
        judge: Callable[[int, Any, int], Failure | None],
    ) -> None:
        self._node, self._action, self._judge = node, action, judge
        self.name: str = node.resolve_topic_name(name)
        self._send = Caller(node, action.Impl.SendGoalService, f'{name}/_action/send_goal')
        self._result = Caller(node, action.Impl.GetResultService, f'{name}/_action/get_result')
        self._cancel = Caller(node, CancelGoal, f'{name}/_action/cancel_goal')
        self._feedback = Inbox(
            node, action.Impl.FeedbackMessage, f'{name}/_action/feedback', _NEWEST)
        self._statuses = Inbox(node, GoalStatusArray, f'{name}/_action/status', LATCHED)
        self._own: dict[bytes, Goal] = {}  # Those that Nav2 may still be driving to
        self._inherited: dict[bytes, float] = {}  # Another bridge's, and since when
        self._by_hand: dict[bytes, bool] | None = None  # Everyone else's, and whether each is live
        #: Whether the last `poll` saw a new goal that was sent by hand.
        self.was_taken_over = False
        #: Whether another server sends goals here on the bridge's behalf, which are then its own.
        self.is_lent = False
        self._on_behalf: set[bytes] = set()

    @property
    def is_served(self) -> bool:
        """Whether the action server is known."""
        return self._send.is_served and self._result.is_served and self._cancel.is_served

    @property
    def has_own_goal(self) -> bool:
        """Whether Nav2 may still be driving to a goal that is this bridge's to cancel."""
        return bool(self._own)

    @property
    def has_goal_by_hand(self) -> bool:
        """Whether Nav2 is driving to a goal that no bridge has sent."""
        return any((self._by_hand or {}).values())

    @property
    def is_free(self) -> bool:
        """Whether Nav2 has no goal at all."""
        return not (self._own or self._inherited or self.has_goal_by_hand)

    def poll(self, now: float) -> Any:
        """Read what has come, and return the latest feedback, or None."""
        self.was_taken_over = False
        if (statuses := self._statuses.take_latest()) is not None:
            self._read_statuses(statuses.status_list, now)
        for goal_id, since in list(self._inherited.items()):
            if now - since >= _RIVAL_SECONDS:
                del self._inherited[goal_id]
                self._adopt(goal_id, now)
        if (message := self._feedback.take_latest()) is None:
            return None
        if goal := self._own.get(bytes(message.goal_id.uuid)):
            goal.heard_at = now
            goal.recoveries = getattr(message.feedback, 'number_of_recoveries', 0)
        return message.feedback

    def _adopt(self, goal_id: bytes, now: float) -> None:
        self._own[goal_id] = Goal(goal_id, now, now, is_accepted=True)
        self._await_result(self._own[goal_id])

    def _read_statuses(self, statuses: Any, now: float) -> None:
        live = {bytes(entry.goal_info.goal_id.uuid): entry.status in _LIVE for entry in statuses}
        foreign = {key for key in live if not key.startswith(_SIGNATURE)}
        self._on_behalf &= foreign
        if self.is_lent:
            for key in foreign.difference(self._on_behalf, self._by_hand or ()):
                self._on_behalf.add(key)
                self._adopt(key, now)
        by_hand = {key: live[key] for key in foreign - self._on_behalf}
        if self._by_hand is None:  # The first list also has goals that ended long ago.
            self.was_taken_over = any(by_hand.values())
        else:
            self.was_taken_over = bool(by_hand.keys() - self._by_hand.keys())
        self._by_hand = by_hand
        self._inherited = {
            key: self._inherited.get(key, now) for key, is_live in live.items()
            if is_live and key not in foreign and key not in self._own}

    def forget_others(self) -> None:
        """The server is gone, and with it the goals that others sent."""
        self._by_hand = self._by_hand and dict.fromkeys(self._by_hand, False)
        self._inherited = {}

    def forget_own(self) -> None:
        """Give up the goals of a server that is gone. One that returns lists them again."""
        for goal in list(self._own.values()):
            self._end(goal, Failure(f'the server of {self.name} has gone'))

    def send(self, now: float, **fields: Any) -> Goal:
        """Send a goal. Nav2 aborts the one that it had, without stopping."""
        goal = Goal(_SIGNATURE + os.urandom(_ID_BYTES - len(_SIGNATURE)), now, now)
        request = self._send.new_request()
        request.goal_id.uuid = list(goal.id)
        request.goal = self._action.Goal(**fields)
        self._own[goal.id] = goal
        self._send.call(request, functools.partial(self._hear_answer, goal))
        return goal

    def _hear_answer(self, goal: Goal, answer: Any) -> None:
        goal.is_accepted, goal.heard_at = answer.accepted, self._node.steady_now()
        if not goal.is_accepted:
            self._end(goal, Failure('Nav2 rejected the goal'))
            return
        self._await_result(goal)
        if goal.cancelled_at > -math.inf:  # The cancellation may have overtaken it.
            self._cancel_own(goal, goal.heard_at)

    def _await_result(self, goal: Goal) -> None:
        request = self._result.new_request()
        request.goal_id.uuid = list(goal.id)
        self._result.call(request, lambda answer: self._end(
            goal, self._judge(answer.status, answer.result, goal.recoveries)))

    def _end(self, goal: Goal, failure: Failure | None) -> None:
        if self._own.pop(goal.id, None):
            goal.has_ended, goal.failure = True, failure

    def cancel_own_goals(self, now: float) -> None:
        """Ask Nav2 to drop them. Call this until it has, since a request can be lost."""
        for goal in self._own.values():
            if now - goal.cancelled_at >= _REPEAT_SECONDS:
                self._cancel_own(goal, now)

    def _cancel_own(self, goal: Goal, now: float) -> None:
        goal.cancelled_at = now
        has_reached_nav2 = goal.is_accepted or now - goal.sent_at >= _REPEAT_SECONDS

        def hear(answer: Any) -> None:
            if has_reached_nav2 and answer.return_code in _OVER:
                self._end(goal, Failure('Nav2 no longer has the goal'))

        self._cancel.call(_cancellation(goal.id), hear)

    def cancel_goals_by_hand(self) -> None:
        """Ask Nav2 to drop the goals that were sent by hand."""
        for goal_id, is_live in (self._by_hand or {}).items():
            if is_live:
                self._cancel.call(_cancellation(goal_id), functools.partial(self._drop, goal_id))

    def _drop(self, goal_id: bytes, answer: Any) -> None:
        if self._by_hand and answer.return_code in _OVER:
            self._by_hand[goal_id] = False

    def close(self) -> None:
        """Give the action up."""
        for end in (self._send, self._result, self._cancel, self._feedback, self._statuses):
            end.close()


def _cancellation(goal_id: bytes) -> Any:
    request = CancelGoal.Request()
    request.goal_info.goal_id.uuid = list(goal_id)
    return request
