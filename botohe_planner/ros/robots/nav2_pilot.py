"""Turns the legs that a follower gives into Nav2's goals, and tells it what came of them."""
from dataclasses import dataclass, replace
import itertools
import math

from ...execution.follower import Follower, Leg
from ...execution.protocol import Pose
from ..parameters import Parameters
from ..running import BaseNode
from .leg_progress import distance, LegProgress
from .nav2_brake import Brake
from .nav2_failures import Failure
from .nav2_navigator import Goal
from .nav2_pose import displacement
from .nav2_stack import Nav2Stack
from .passing import has_missed, has_passed, legs_in_reach

_MOST_LEGS_IN_A_GOAL = 16

# Feedback that is older than this does not show that Nav2 is trying.
_TRYING_SECONDS = 2.0


@dataclass
class _Attempt:
    """What has happened on one leg, over all of its goals."""

    progress: LegProgress
    may_aim_past: bool = True
    has_moved: bool = False
    failures: int = 0
    last_failure: Failure | None = None
    next_goal_at: float = -math.inf
    waiting_since: float | None = None


@dataclass
class _Aim:
    """A goal, the legs that are left of it, and the pose of the goal that it took over from."""

    goal: Goal
    legs: list[Leg]
    replaced: Pose | None


class Pilot:
    """Drives one robot. Call `drive` after each poll of its stack.

    A goal may span several legs, but the follower hears of each waypoint only when the robot's
    pose has passed it. Any trouble with such a goal takes it back to the waypoint that is next, so
    that no arc is blamed for another's obstacle.
    """

    def __init__(
        self, node: BaseNode, follower: Follower, stack: Nav2Stack, settings: Parameters,
    ) -> None:
        self._node, self._follower, self._stack, self._settings = node, follower, stack, settings
        self.brake = Brake(stack)
        self._height: float | None = None
        self._attempt: _Attempt | None = None
        self._aim: _Aim | None = None

    @property
    def pose(self) -> Pose | None:
        """Its pose, at the height of the last waypoint that it reached. Nav2 knows one floor."""
        pose = self._stack.poses.pose
        if pose is None or self._height is None:
            return pose
        return replace(pose, position=(*pose.position[:2], self._height))

    def drive(self, now: float) -> None:
        """Keep Nav2's goal in step with the follower."""
        while (leg := self._follower.leg(now)) is not None and self._drive_leg(leg, now):
            self._height, self._attempt = leg.goal.position[2], None
            self._follower.pose = self.pose
            self._follower.arrive(now)
        if leg is None:
            self.halt(now)
        elif self._aim is None:
            self.brake.hold(now)

    def halt(self, now: float) -> None:
        """Give the leg up, and stop."""
        self._attempt = self._aim = None
        self.brake.hold(now)

    def _drive_leg(self, leg: Leg, now: float) -> bool:
        """Do what is due on a leg, and tell whether the robot has reached its end."""
        pose = self._stack.poses.pose
        route = [leg, *itertools.islice(self._follower.legs_ahead(), _MOST_LEGS_IN_A_GOAL - 1)]
        if self._attempt is None or _key(self._attempt.progress.leg) != _key(leg):
            self._attempt = _Attempt(LegProgress(leg, pose, now))
        attempt = self._attempt
        if pose is not None:
            attempt.progress.note(pose, now)
            attempt.has_moved |= (
                displacement(pose, attempt.progress.origin) > self._settings['pose_noise'])
        if self._aim is not None and not _starts_with(route, self._aim.legs):
            self._aim = None  # Nav2 keeps to a replaced goal's path for a while, so it must stop.
        if failure := self._hopeless(attempt, now):
            self._give_up(failure)
            return False
        if self._aim is None:
            self._set_off(attempt, route, now)
        elif self._aim.goal.is_accepted and not self._aim.goal.has_ended:
            self._aim_further(self._aim, attempt, route, now)
        if self._aim is None:
            return False
        if len(self._aim.legs) > 1:
            return self._pass(self._aim, attempt, now)
        return self._approach(self._aim, attempt, now)

    def _hopeless(self, attempt: _Attempt, now: float) -> Failure | None:
        """Say why the leg must be given up, whatever becomes of the goal."""
        progress, limit = attempt.progress, self._settings['max_deviation']
        trouble = self._stack.breakdown(now) if self._aim else self._stack.not_ready(now)
        if trouble:
            return Failure(trouble)
        if progress.deviation > limit and progress.last_step > limit:
            return Failure(f'its pose has jumped to {progress.deviation:.1f} m from the arc')
        if progress.deviation > limit:
            return Failure(f'it strayed {progress.deviation:.1f} m from the arc, beyond '
                           'max_deviation', blocks_way=True)
        return None

    def _set_off(self, attempt: _Attempt, route: list[Leg], now: float) -> None:
        """Send a goal once Nav2 has none, since it drops a waiting one with a cancelled one."""
        navigator, timeout = self._stack.navigator, self._settings['timeout']
        if now < attempt.next_goal_at:
            return
        if navigator.is_free:
            attempt.waiting_since = None
            self._send(route[:self._reach(attempt, route)], None, now)
        elif attempt.waiting_since is None:
            attempt.waiting_since = now
            navigator.cancel_goals_by_hand()  # The operator has sent the robot on since.
        elif now - attempt.waiting_since > timeout:
            self._give_up(Failure(f'{navigator.name} has not let go of its last goal for '
                                  f'{timeout:g} s'))

    def _aim_further(self, aim: _Aim, attempt: _Attempt, route: list[Leg], now: float) -> None:
        reach = max(self._reach(attempt, route), len(aim.legs))
        if reach > len(aim.legs) or route[reach - 1].goal != aim.legs[-1].goal:
            self._send(route[:reach], aim.legs[-1].goal, now)

    def _reach(self, attempt: _Attempt, route: list[Leg]) -> int:
        if (pose := attempt.progress.pose) is None:
            return 1
        lookahead = self._settings['lookahead'] if attempt.may_aim_past else 0.0
        return legs_in_reach(pose, route, self._settings['pass_radius'], lookahead)

    def _send(self, legs: list[Leg], replaced: Pose | None, now: float) -> None:
        goal = self._stack.navigator.send(legs[-1].goal, self._stack.frame_id, now)
        self._aim = _Aim(goal, legs, replaced)
        self.brake.release()

    def _pass(self, aim: _Aim, attempt: _Attempt, now: float) -> bool:
        """Watch a robot whose goal lies beyond its waypoint."""
        progress, settings = attempt.progress, self._settings
        if has_passed(progress, settings['pass_radius'], settings['max_deviation']):
            del aim.legs[0]
            return True
        failure = aim.goal.failure or self._timed_out(aim.goal, now)
        if failure and not failure.may_retry:
            self._give_up(failure)
        elif failure or self._goes_wrong(aim.goal, progress, now):
            self._aim, attempt.may_aim_past = None, False
            progress.excuse(now)
        return False

    def _goes_wrong(self, goal: Goal, progress: LegProgress, now: float) -> bool:
        is_futile = bool(progress.futility(now, self._settings['progress_timeout']))
        return goal.has_ended or goal.recoveries > 0 or has_missed(progress) or is_futile

    def _approach(self, aim: _Aim, attempt: _Attempt, now: float) -> bool:
        """Watch a robot whose goal is its waypoint."""
        if failure := aim.goal.failure or self._timed_out(aim.goal, now):
            self._retry(attempt, failure, now)
        elif aim.goal.has_ended:
            return self._check_success(aim, attempt, now)
        elif failure := self._futility(aim.goal, attempt, now):
            self._give_up(failure)
        return False

    def _check_success(self, aim: _Aim, attempt: _Attempt, now: float) -> bool:
        poses, target, remaining = self._stack.poses, aim.legs[0].goal, attempt.progress.remaining
        self._aim = None
        self.brake.note_arrival()
        if poses.pose is None or poses.heard_at <= aim.goal.sent_at:
            poses.put(target, now)  # Nav2's word is all that there is.
            return True
        if aim.replaced is not None:
            # Until Nav2 has planned again, the end of the old path counts as the new goal.
            return remaining < min(
                self._settings['pass_radius'], distance(poses.pose, aim.replaced))
        if remaining > self._settings['max_deviation']:
            self._retry(attempt, Failure(
                f'Nav2 reported success {remaining:.1f} m from the waypoint'), now)
            return False
        return True

    def _timed_out(self, goal: Goal, now: float) -> Failure | None:
        name, settings = self._stack.navigator.name, self._settings
        if goal.has_ended:
            return None
        if now - goal.heard_at > settings['timeout']:
            missing = 'feedback' if goal.is_accepted else 'answer'
            return Failure(f'no {missing} from {name} for {settings["timeout"]:g} s')
        if now - goal.sent_at > settings['goal_timeout']:
            return Failure(f'no result from {name} within {settings["goal_timeout"]:g} s')
        return None

    def _futility(self, goal: Goal, attempt: _Attempt, now: float) -> Failure | None:
        if now - goal.heard_at > _TRYING_SECONDS or self._stack.poses.is_doubtful(now):
            return None
        if not (reason := attempt.progress.futility(now, self._settings['progress_timeout'])):
            return None
        if (last := attempt.last_failure) is not None:
            reason = f'{reason}; {last.reason}'
        if not attempt.has_moved and not (last and last.blocks_way):
            return Failure(f'{reason}; it has not moved at all, so check its motors')
        return Failure(reason, blocks_way=True)

    def _retry(self, attempt: _Attempt, failure: Failure, now: float) -> None:
        self._aim = None
        if self._stack.poses.is_doubtful(now) or (failure.needs_motors and not attempt.has_moved):
            failure = replace(failure, blocks_way=False)
        attempt.failures, attempt.last_failure = attempt.failures + 1, failure
        if not failure.may_retry:
            self._give_up(failure)
        elif attempt.failures > self._settings['retries']:
            self._give_up(
                replace(failure, reason=f'{failure.reason} (attempt {attempt.failures})'))
        else:
            attempt.next_goal_at = now + self._settings['retry_delay']
            if not failure.blocks_way:
                attempt.progress.excuse(attempt.next_goal_at)
            self._node.warn(f'{self._follower.robot}: {failure.reason}; trying again')

    def _give_up(self, failure: Failure) -> None:
        self._attempt = self._aim = None
        if failure.blocks_way:
            self._node.complain(f'{self._follower.robot} is blocked: {failure.reason}')
            self._follower.block(failure.reason)
        else:
            self._node.complain(f'{self._follower.robot} cannot drive on: {failure.reason}')
            self._follower.fail(failure.reason)


def _key(leg: Leg) -> object:
    """What makes two orders' legs the same. The heading at its end depends on what comes next."""
    return leg.source.node, leg.waypoint.node, leg.goal.position


def _starts_with(route: list[Leg], legs: list[Leg]) -> bool:
    return list(map(_key, route[:len(legs)])) == list(map(_key, legs))
