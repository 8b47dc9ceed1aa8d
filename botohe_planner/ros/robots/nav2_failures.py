"""Whose trouble a failed goal is: that of the way, or that of the robot."""
from dataclasses import dataclass
from typing import Any

from action_msgs.msg import GoalStatus

_GOAL_OCCUPIED = 206

# The codes of FollowPath, ComputePathToPose and NavigateToPose, from Jazzy on.
_OF_THE_WAY = {
    104: 'its controller ran out of patience',
    105: 'it makes no progress',
    106: 'its controller finds no safe move',
    _GOAL_OCCUPIED: 'the waypoint is occupied',
    208: 'there is no path',
}
_OF_THE_ROBOT = {
    100: 'its controller failed',
    101: 'the controller does not exist',
    102: 'its controller lacks a transform',
    103: 'its controller refuses the path',
    107: 'its controller timed out',
    200: 'its planner failed',
    201: 'the planner does not exist',
    202: 'its planner lacks a transform',
    203: 'the robot is outside its costmap',
    204: 'the waypoint is outside its costmap',
    205: 'the robot stands in an obstacle',
    207: 'its planner timed out',
    9001: 'the behaviour tree cannot be loaded',
    9002: 'it lacks a transform',
    9003: 'one of its servers timed out',
}
# The codes of DockRobot and UndockRobot. The first two would be the same on every try.
_HOPELESS = {
    901: 'the docking server does not know that dock',
    902: "the docking server has no plugin for that dock's type",
}
_OF_DOCKING = _HOPELESS | {
    903: 'it cannot get to the place before the dock',
    904: 'it does not see the dock',
    905: 'it cannot drive the last stretch',
    906: 'it is on the dock, but does not charge',
    907: 'it took too long',
}


@dataclass(frozen=True)
class Failure:
    """Why a leg was not driven. Only one that ``blocks_way`` closes the arc.

    One that ``may_be_stuck`` says nothing about the way unless the robot can still move.
    """

    reason: str
    blocks_way: bool = False
    may_retry: bool = True
    may_be_stuck: bool = False


_CANCELLED = Failure('someone else cancelled its goal', may_retry=False)


def failure_of(status: int, result: Any, recoveries: int) -> Failure | None:
    """Judge the result of a goal, during which Nav2 tried some ``recoveries``."""
    if status == GoalStatus.STATUS_SUCCEEDED:
        return None
    if status == GoalStatus.STATUS_CANCELED:
        return _CANCELLED
    if not hasattr(result, 'error_code'):
        # Humble gives no reason, but it recovers only after it has tried to plan or to drive.
        tried = ' after trying to recover' if recoveries else ''
        return Failure(f'Nav2 aborted the goal{tried}', blocks_way=recoveries > 0,
                       may_be_stuck=True)
    code = result.error_code
    words = [_OF_THE_WAY.get(code) or _OF_THE_ROBOT.get(code), getattr(result, 'error_msg', '')]
    reason = ': '.join(filter(None, words)) or 'see the log of its bt_navigator'
    number = f' with error {code}' if code else ''
    return Failure(f'Nav2 aborted the goal{number}: {reason}', blocks_way=code in _OF_THE_WAY,
                   may_be_stuck=code != _GOAL_OCCUPIED)


def docking_failure_of(status: int, result: Any, _: int) -> Failure | None:
    """Judge the result of DockRobot. Its ``success`` is true by default, even after an abort."""
    if status == GoalStatus.STATUS_SUCCEEDED and result.success:
        return None
    if status == GoalStatus.STATUS_CANCELED:
        return _CANCELLED
    code = result.error_code
    words = [_OF_DOCKING.get(code), getattr(result, 'error_msg', '')]
    reason = ': '.join(filter(None, words)) or 'see the log of its docking_server'
    return Failure(f'{reason} (error {code})' if code else reason, may_retry=code not in _HOPELESS)


def undocking_failure_of(status: int, result: Any, recoveries: int) -> Failure | None:
    """Judge the result of UndockRobot, which leaves it untouched for a robot on no dock."""
    if status == GoalStatus.STATUS_ABORTED and result.success and not result.error_code:
        return None
    return docking_failure_of(status, result, recoveries)
