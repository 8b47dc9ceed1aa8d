"""Turns the legs that a follower gives into Nav2's goals, and tells it what came of them."""
from collections.abc import Collection
from dataclasses import dataclass, replace
import itertools
import math

from ...execution.follower import Follower, Leg
from ...execution.protocol import ActionKind, Pose
from ...model.phrases import quote
from ..parameters import Parameters
from ..running import BaseNode
from .fence import Fence
from .leg_progress import distance, leg_key, LegProgress
from .mobility import Mobility
from .nav2_brake import Brake
from .nav2_failures import Failure
from .nav2_goals import Goal
from .nav2_stack import Nav2Stack
from .passing import has_missed, has_passed, legs_in_reach
from .stages import is_near, Stages

_MOST_LEGS_IN_A_GOAL = 16

# Feedback that is older than this does not show that Nav2 is trying.
_TRYING_SECONDS = 2.0
# How long the pose may lag behind Nav2's word that the robot has arrived.
_LAG_SECONDS = 1.0

_STUCK = 'it cannot move, so see whether it is wedged, and check its motors'


@dataclass
class _Attempt:
    """What has happened on one leg, over all of its goals."""

    progress: LegProgress
    mobility: Mobility
    stages: Stages
    has_fallen_short: bool = False
    may_aim_past: bool = True
    failures: int = 0
    first_failed_at: float = math.inf
    last_reason: str = ''
    next_goal_at: float = -math.inf
    waiting_since: float | None = None


@dataclass
class _Aim:
    """A goal, the legs that are left of it, and the pose of the goal that it took over from."""

    goal: Goal
    legs: list[Leg]
    replaced: Pose | None
    #: The seconds that the doors and lifts of all its legs may take.
    delay: float
    #: The goal's pose, if that is short of its last leg's end.
    stage: Pose | None = None
    recoveries: int = 0
    succeeded_at: float = math.inf


class Pilot:
    """Drives one robot. Call `drive` after each poll of its stack.

    A goal may span several legs, but the follower hears of each waypoint only when the robot's
    pose has passed it. Any trouble with such a goal takes it back to the waypoint that is next, so
    that no arc is blamed for another's obstacle.
    """

    def __init__(
        self, node: BaseNode, follower: Follower, stack: Nav2Stack, fence: Fence,
        settings: Parameters,
    ) -> None:
        self._node, self._follower, self._stack, self._settings = node, follower, stack, settings
        self.brake, self._fence = Brake(stack), fence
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

    @property
    def leg(self) -> Leg | None:
        """What it is driving."""
        return self._attempt.progress.leg if self._attempt else None

    def drive(self, now: float, homes: Collection[str]) -> None:
        """Keep Nav2's goal in step with the follower. ``homes`` are the robot's start and end."""
        while (leg := self._follower.leg(now)) is not None and self._drive_leg(leg, homes, now):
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

    def _drive_leg(self, leg: Leg, homes: Collection[str], now: float) -> bool:
        """Do what is due on a leg, and tell whether the robot has reached its end."""
        pose = self._stack.poses.pose
        route = self._route_from(leg)
        if self._attempt is None or leg_key(self._attempt.progress.leg) != leg_key(leg):
            self._attempt = _Attempt(
                LegProgress(leg, pose, now), Mobility(self._settings['pose_noise']), Stages())
        attempt = self._attempt
        if pose is not None:
            attempt.progress.note(pose, now)
            attempt.mobility.note(pose)
        if self._aim is not None and self._aim.goal.recoveries > self._aim.recoveries:
            self._aim.recoveries = self._aim.goal.recoveries
            attempt.mobility.note_trouble(pose)
        if self._aim is not None and not _starts_with(route, self._aim.legs):
            self._aim = None  # Nav2 keeps to a replaced goal's path for a while, so it must stop.
        if self._aim is None:
            self._fence.forget_motion()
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
        if self._aim.stage is not None:
            self._watch_stage(self._aim, attempt, now)
            return False
        return self._approach(self._aim, attempt, self._arrival_radius(leg, homes), now)

    def _route_from(self, leg: Leg) -> list[Leg]:
        """Return the legs that the robot may drive without a stop."""
        route = [leg]
        for later in itertools.islice(self._follower.legs_ahead(), _MOST_LEGS_IN_A_GOAL - 1):
            if self._fence.crowds(route[-1]):
                break
            route.append(later)
        return route

    def _arrival_radius(self, leg: Leg, homes: Collection[str]) -> float:
        """At its home a robot may stop beside the others, unless it has work there."""
        radius: float = self._settings['arrival_radius']
        has_work = any(
            action.kind in (ActionKind.WORK, ActionKind.TASK) for action in leg.waypoint.actions)
        if leg.waypoint.node in homes and not has_work:
            radius = max(radius, self._settings['max_deviation'])
        return radius

    def _hopeless(self, attempt: _Attempt, now: float) -> Failure | None:
        """Say why the leg must be given up, whatever becomes of the goal."""
        progress, limit = attempt.progress, self._settings['max_deviation']
        trouble = self._stack.breakdown(now) if self._aim else self._stack.not_ready(now)
        if trouble:
            return Failure(trouble)
        if progress.deviation > limit and progress.last_step > limit:
            return Failure(f'its pose has jumped to {progress.deviation:.1f} m from the arc')
        goal = self._aim.legs[-1].goal if self._aim else progress.leg.goal
        if area := self._fence.threat(progress.leg, goal):
            return Failure(
                f"it was about to enter {area}; send it back, or turn on Nav2's keep-out filter")
        if progress.deviation > limit:
            return Failure(f'it strayed {progress.deviation:.1f} m from the arc, beyond '
                           'max_deviation', blocks_way=True)
        return None

    def _set_off(self, attempt: _Attempt, route: list[Leg], now: float) -> None:
        """Send a goal once Nav2 has none, since it drops a waiting one with a cancelled one."""
        navigator, timeout = self._stack.navigator, self._settings['timeout']
        if now < attempt.next_goal_at:
            return
        if self._stack.is_free:
            attempt.waiting_since = None
            self._send(attempt, route[:self._reach(attempt, route)], None, now)
        elif attempt.waiting_since is None:
            attempt.waiting_since = now
            self._stack.cancel_goals_by_hand()  # The operator has sent the robot on since.
        elif now - attempt.waiting_since > timeout:
            self._give_up(Failure(f'{navigator.name} has not let go of its last goal for '
                                  f'{timeout:g} s'))

    def _aim_further(self, aim: _Aim, attempt: _Attempt, route: list[Leg], now: float) -> None:
        reach, stages = max(self._reach(attempt, route), len(aim.legs)), attempt.stages
        if aim.stage is None:
            if reach == len(aim.legs) and route[reach - 1].goal == aim.legs[-1].goal:
                return
        elif is_near(aim.stage, attempt.progress.pose, self._stack.costmap.nearest_edge):
            attempt.stages, attempt.failures = Stages(), 0
        elif aim.goal.recoveries and stages.may_shift:
            stages.shift()
        else:
            return
        self._send(attempt, route[:reach], aim.stage or aim.legs[-1].goal, now)

    def _reach(self, attempt: _Attempt, route: list[Leg]) -> int:
        if (pose := attempt.progress.pose) is None:
            return 1
        lookahead = self._settings['lookahead'] if attempt.may_aim_past else 0.0
        edge = self._stack.costmap.nearest_edge
        return legs_in_reach(pose, route, self._settings['pass_radius'], min(lookahead, edge / 2))

    def _send(self, attempt: _Attempt, legs: list[Leg], replaced: Pose | None, now: float) -> None:
        start = attempt.progress.origin if len(legs) == 1 else legs[-2].goal
        stage = attempt.stages.goal(
            start, legs[-1].goal, attempt.progress.pose, self._stack.costmap.nearest_edge)
        goal = self._stack.navigate_to(stage or legs[-1].goal, now)
        self._aim = _Aim(goal, legs, replaced, sum(leg.waypoint.delay for leg in legs), stage)
        self.brake.release()

    def _watch_stage(self, aim: _Aim, attempt: _Attempt, now: float) -> None:
        """Watch a robot whose goal lies short of its waypoint."""
        if failure := aim.goal.failure or self._timed_out(aim, now):
            attempt.stages.shift()
            self._retry(attempt, failure, now)
        elif failure := self._futility(aim.goal, attempt, now):
            self._give_up(failure)
        elif aim.goal.has_ended:
            self._aim = None

    def _pass(self, aim: _Aim, attempt: _Attempt, now: float) -> bool:
        """Watch a robot whose goal lies beyond its waypoint."""
        progress, settings = attempt.progress, self._settings
        if has_passed(progress, settings['pass_radius'], settings['max_deviation']):
            del aim.legs[0]
            return True
        failure = aim.goal.failure or self._timed_out(aim, now)
        if failure and not failure.may_retry:
            self._give_up(failure)
        elif failure or self._goes_wrong(aim.goal, progress, now):
            self._aim, attempt.may_aim_past = None, False
            progress.excuse(now)
        return False

    def _goes_wrong(self, goal: Goal, progress: LegProgress, now: float) -> bool:
        is_futile = bool(progress.futility(now, self._settings['progress_timeout']))
        return goal.has_ended or goal.recoveries > 0 or has_missed(progress) or is_futile

    def _approach(self, aim: _Aim, attempt: _Attempt, radius: float, now: float) -> bool:
        """Watch a robot whose goal is its waypoint."""
        if failure := aim.goal.failure or self._timed_out(aim, now):
            self._retry(attempt, failure, now)
        elif aim.goal.has_ended:
            return self._check_success(aim, attempt, radius, now)
        elif failure := self._futility(aim.goal, attempt, now):
            self._give_up(failure)
        return False

    def _check_success(self, aim: _Aim, attempt: _Attempt, radius: float, now: float) -> bool:
        """Nav2 succeeds at the end of its path, which stops short of a goal that is covered."""
        poses, target, remaining = self._stack.poses, aim.legs[0].goal, attempt.progress.remaining
        self._aim = None
        self.brake.note_arrival()
        is_unheard = poses.heard_at <= aim.goal.sent_at and not attempt.has_fallen_short
        if poses.pose is None or is_unheard:
            poses.put(target, now)  # Nav2's word is all that there is.
            return True
        if aim.replaced is not None:
            # Until Nav2 has planned again, the end of the old path counts as the new goal.
            return remaining < min(
                self._settings['pass_radius'], distance(poses.pose, aim.replaced))
        if remaining <= radius:
            return True
        aim.succeeded_at, attempt.has_fallen_short = min(aim.succeeded_at, now), True
        if now - aim.succeeded_at < _LAG_SECONDS:
            self._aim = aim
        else:
            node = quote(aim.legs[0].waypoint.node)
            self._retry(attempt, Failure(
                f'Nav2 reported success {remaining:.1f} m from {node}, beyond arrival_radius; see '
                'whether that place is covered'), now)
        return False

    def _timed_out(self, aim: _Aim, now: float) -> Failure | None:
        goal, name, settings = aim.goal, self._stack.navigator.name, self._settings
        if goal.has_ended:
            return None
        if now - goal.heard_at > settings['timeout']:
            missing = 'feedback' if goal.is_accepted else 'answer'
            return Failure(f'no {missing} from {name} for {settings["timeout"]:g} s')
        if now - goal.sent_at > (allowed := settings['goal_timeout'] + aim.delay):
            return Failure(f'no result from {name} within {allowed:g} s')
        return None

    def _futility(self, goal: Goal, attempt: _Attempt, now: float) -> Failure | None:
        if now - goal.heard_at > _TRYING_SECONDS or self._stack.poses.is_doubtful(now):
            return None
        timeout = self._settings['progress_timeout']
        if not (reason := attempt.progress.futility(now, timeout)):
            return None
        if attempt.last_reason:
            reason = f'{reason}; {attempt.last_reason}'
        if attempt.mobility.is_proven or now - attempt.progress.drove_at < timeout / 2:
            return Failure(reason, blocks_way=True)
        return Failure(f'{reason}; {_STUCK}')

    def _retry(self, attempt: _Attempt, failure: Failure, now: float) -> None:
        self._aim = None
        attempt.first_failed_at = min(attempt.first_failed_at, now)
        attempt.last_reason = failure.reason
        # Nav2 finds no way through a door that is still shut.
        if now - attempt.first_failed_at >= attempt.progress.leg.waypoint.delay:
            attempt.failures += 1
        attempt.mobility.note_trouble(self._stack.poses.pose)
        if self._stack.poses.is_doubtful(now):
            failure = replace(failure, blocks_way=False)
        elif failure.blocks_way and failure.may_be_stuck and not attempt.mobility.is_proven:
            failure = Failure(f'{failure.reason}; {_STUCK}')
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
        if failure.blocks_way and self._stack.mask.is_used and self.leg and (
                area := self._fence.beside(self.leg, self._settings['max_deviation'])):
            # The arc would stay closed after that area was opened again.
            failure = Failure(f'{failure.reason}; {area} may be in its way')
        self._attempt = self._aim = None
        if failure.blocks_way:
            self._node.complain(f'{self._follower.robot} is blocked: {failure.reason}')
            self._follower.block(failure.reason)
        else:
            self._node.complain(f'{self._follower.robot} cannot drive on: {failure.reason}')
            self._follower.fail(failure.reason)


def _starts_with(route: list[Leg], legs: list[Leg]) -> bool:
    return list(map(leg_key, route[:len(legs)])) == list(map(leg_key, legs))
