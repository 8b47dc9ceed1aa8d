"""Puts one robot on a dock when its follower needs that, and takes it off before it drives."""
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
import math

from ...execution.follower import Follower, Job, Leg
from ...execution.protocol import ActionKind, Outcome, Pose, REFILLS
from ...model.phrases import quote, suggest
from ..parameters import Parameters
from ..running import BaseNode
from .docks import Dock, DOCK_RADIUS, docks_named_for, docks_near, named_docks
from .gauges import TopicGauges
from .leg_progress import distance, leg_key
from .nav2_dock_server import DockServer
from .nav2_failures import Failure
from .nav2_goals import Goal
from .nav2_pilot import Pilot
from .nav2_stack import Nav2Stack

# A robot that is said to have docked must be this near to the dock's pose, which is a rough one.
_DOCKED_METRES = 1.0
# How long a bridge that has just started looks for the docking server of a robot that is charging.
_DISCOVERY_SECONDS = 3.0


@dataclass
class _Move:
    """One docking or undocking, over all of its goals. ``purpose`` is a job, or a leg's key."""

    purpose: object
    dock: Dock
    undocks: bool = False
    goal: Goal | None = None
    failures: int = 0
    due: float = -math.inf
    waiting_since: float | None = None

    def __str__(self) -> str:
        doing = 'undocking from' if self.undocks else 'docking at'
        return f'{doing} {quote(self.dock.name) if self.dock.name else "its dock"}'


class Docker:
    """Call `step` after each poll of the stack, and let the pilot drive unless it returns true.

    ``is_taken`` tells whether another robot has a dock. To be docked is not to be charged: the
    follower ends a recharge, when the battery is full or the operator says so.
    """

    def __init__(
        self, node: BaseNode, follower: Follower, stack: Nav2Stack, pilot: Pilot,
        gauges: TopicGauges, settings: Parameters, is_taken: Callable[[Dock], bool],
    ) -> None:
        self._node, self._follower, self._stack, self._pilot = node, follower, stack, pilot
        self._gauges, self._settings, self._is_taken = gauges, settings, is_taken
        self._named = named_docks(stack.names.docks, 'docks')
        self._move: _Move | None = None
        self._docked: Dock | None = None  # With the pose at which the robot came to stand on it
        self._has_undocked = False  # Since it last stood
        self._charged_for: Job | None = None
        self._has_warned, self._started_at = False, 0.0
        #: What it is doing, or waiting for.
        self.doing = ''

    def has(self, dock: Dock) -> bool:
        """Tell whether the robot is on a dock of any robot's, or on its way onto it or off it."""
        move = self._move
        return dock.holds(self._follower.pose) or any(
            it is not None and (it.holds(dock.pose) if dock.pose else it.name == dock.name)
            for it in (move.dock if move else None, self._docked))

    def step(self, now: float, homes: Collection[str]) -> bool:
        """Dock or undock if that is due, and tell whether the pilot must keep out of it."""
        self.doing = ''
        self._note_charge(now)
        if self._docked and not self._docked.is_within(_DOCKED_METRES, self._follower.pose):
            self._docked = None  # Someone has taken it off.
        server = self._stack.dock_server
        self._started_at = self._started_at or now
        if server is None:
            may_be_docked = (now - self._started_at < _DISCOVERY_SECONDS
                             and self._gauges.is_charging(now))
        else:  # The server may be found after the bridge has said that it is ready.
            may_be_docked = not (server.is_known or self._stack.is_known)
        if may_be_docked and self._pilot.leg is None:
            self._pilot.halt(now)
            return True
        if server is None or not (server.docks or server.unread_file or self._named):
            return False
        leg, job = self._follower.leg(now), self._follower.job(now)
        self._has_undocked &= leg is not None
        if leg is not None:
            is_busy = self._leave(server, leg, now) or self._end_on_dock(server, leg, homes, now)
        else:
            is_busy = job is not None and self._refill(server, job, now)
        if not is_busy:
            self._move = None
        return is_busy

    def _note_charge(self, now: float) -> None:
        """A charger may stop well short of 100%. Some drivers always say full, so it must turn."""
        job = self._follower.running
        if job is None or job.action.kind is not ActionKind.RECHARGE:
            return
        if self._gauges.is_charging(now):
            self._charged_for = job
        elif self._charged_for is job and self._gauges.says_full(now):
            self._follower.end_job(job, Outcome.DONE, 'its battery says that it is full')

    # When to dock and to undock.

    def _leave(self, server: DockServer, leg: Leg, now: float) -> bool:
        """Undock a robot that is to set off. Humble's server would back any robot up."""
        move = self._move if self._move and self._move.undocks else None
        if move is None:
            is_docking = self._move is not None and self._move.purpose == leg_key(leg)
            if self._has_undocked or self._pilot.leg or is_docking:
                return False
            dock = self._docked or _dock_under(self._follower.pose, server.docks)
            if dock is None and not self._gauges.is_charging(now):
                return False
            if dock is not None and dock.holds(leg.goal) and self._stops_at(leg):
                return False
            move = _Move(None, dock or Dock(''), undocks=True)
        if self._make(server, move, self._follower.fail, now):
            self._docked, self._has_undocked = None, True
            return False
        return True

    def _end_on_dock(
        self, server: DockServer, leg: Leg, homes: Collection[str], now: float,
    ) -> bool:
        """Dock at the end of a leg whose goal is on a dock, as for a robot that rests there."""
        dock = _dock_under(leg.goal, server.docks)
        if dock is None or self._named.get(leg.waypoint.node) == '' or not self._stops_at(leg):
            return False
        move = self._move if self._move and self._move.purpose == leg_key(leg) else None
        if move is None and not dock.is_within(DOCK_RADIUS, self._follower.pose):
            return False
        if move is None and self._is_taken(dock):
            if leg.waypoint.node not in homes:
                return self._wait_for(dock, now)
            self._pilot.halt(now)  # At its home a robot may stop beside the others.
            if not self._pilot.brake.is_stopping:
                self._follower.arrive(now)
        elif self._is_on(dock, now) or self._make(
                server, move or _Move(leg_key(leg), dock), self._follower.fail, now):
            self._follower.arrive(now)
        return True

    def _stops_at(self, leg: Leg) -> bool:
        return len(self._follower.trail.ahead()) == 1 or any(
            action.kind in REFILLS and action.released for action in leg.waypoint.actions)

    def _refill(self, server: DockServer, job: Job, now: float) -> bool:
        """Dock for a reload or a recharge, if its node has a dock."""
        if job.action.kind not in REFILLS or self._follower.is_held:
            return False

        def fail(reason: str) -> None:
            self._follower.end_job(job, Outcome.FAILED, reason)

        move = self._move if self._move and self._move.purpose is job else None
        if move is None:
            if self._gauges.is_charging(now):  # It may have been plugged in by hand.
                return False
            docks, name = self._docks_for(server, job), self._named.get(job.began.place.node)
            if name and not docks:
                fail(f'its docking server has no dock {quote(name)}; ' + suggest(
                    name, (it.name for it in server.docks), "see the bridge's parameter docks"))
            if not docks or any(self._is_on(dock, now) for dock in docks):
                return False
            if (free := next((it for it in docks if not self._is_taken(it)), None)) is None:
                return self._wait_for(docks[0], now)
            move = _Move(job, free)
        return not self._make(server, move, fail, now)

    def _docks_for(self, server: DockServer, job: Job) -> Sequence[Dock]:
        """A reload takes only a dock that is named for it, since one nearby may be a charger's."""
        node, recharges = job.began.place.node, job.action.kind is ActionKind.RECHARGE
        if not recharges and node in self._follower.trail.order.chargers:
            return []
        if server.unread_file:
            if node not in self._named and recharges and not self._has_warned:
                self._has_warned = True
                self._node.warn(
                    f'{self._follower.robot} does not dock at {quote(node)}, since the bridge '
                    f'cannot read {quote(server.unread_file, 200)}; set its parameter docks')
            return [Dock(name)] if (name := self._named.get(node)) else []
        named = docks_named_for(node, server.docks, self._named)
        if named or node in self._named or not recharges:
            return named
        return docks_near(job.pose, server.docks)

    def _is_on(self, dock: Dock, now: float) -> bool:
        return (self._docked is not None and self._docked.name == dock.name
                or dock.holds(self._follower.pose) and self._gauges.is_charging(now))

    def _wait_for(self, dock: Dock, now: float) -> bool:
        self._move, self.doing = None, f'another robot has the dock {quote(dock.name)}'
        self._pilot.halt(now)
        return True

    # The goals.

    def _make(
        self, server: DockServer, move: _Move, fail: Callable[[str], None], now: float,
    ) -> bool:
        """Do what is due for a move, and tell whether it is made."""
        self._move, self.doing = move, str(move)
        trouble = server.trouble(now, self._settings['timeout'])
        if move.goal is None:
            failure = self._send(server, move, trouble, now)
        elif trouble:
            failure = Failure(trouble, may_retry=False)
        elif not move.goal.has_ended:
            failure = self._timed_out(move.goal, now)
        elif (failure := move.goal.failure or self._doubt(move)) is None:
            self._move, self.doing = None, ''
            self._docked = None if move.undocks else replace(move.dock, pose=self._follower.pose)
            self._pilot.brake.note_arrival()
            return True
        if failure is not None:
            self._retry(move, failure, fail, now)
        return False

    def _send(self, server: DockServer, move: _Move, trouble: str, now: float) -> Failure | None:
        """Send the goal once the server is up and Nav2 has no other, which would steer too."""
        self._pilot.halt(now)
        if now < move.due:
            return None
        if trouble or not self._stack.is_free:
            if move.waiting_since is None:
                move.waiting_since = now
                self._stack.cancel_goals_by_hand()  # The operator has sent the robot on since.
            elif now - move.waiting_since > self._settings['timeout']:
                return Failure(trouble or 'Nav2 has not let go of its last goal', may_retry=False)
            return None
        move.waiting_since = None
        if move.undocks:
            move.goal = server.undocking.send(now, dock_type=move.dock.kind)
        else:
            move.goal = server.docking.send(
                now, use_dock_id=True, dock_id=move.dock.name, navigate_to_staging_pose=True)
        self._pilot.brake.release()
        return None

    def _timed_out(self, goal: Goal, now: float) -> Failure | None:
        allowed = self._settings['goal_timeout' if goal.is_accepted else 'timeout']
        if now - goal.sent_at <= allowed:
            return None
        return Failure(f'no {"result" if goal.is_accepted else "answer"} within {allowed:g} s')

    def _doubt(self, move: _Move) -> Failure | None:
        """The server succeeds at once for a robot that it takes to be charging, wherever."""
        place, pose = move.dock.pose, self._follower.pose
        if move.undocks or not (place and pose) or distance(place, pose) <= _DOCKED_METRES:
            return None
        return Failure(f'Nav2 reported success {distance(place, pose):.1f} m from the dock')

    def _retry(
        self, move: _Move, failure: Failure, fail: Callable[[str], None], now: float,
    ) -> None:
        move.goal, move.failures = None, move.failures + 1
        move.due = now + self._settings['retry_delay']
        self._pilot.halt(now)
        reason = f'{move} has failed: {failure.reason}'
        if failure.may_retry and move.failures <= self._settings['retries']:
            self._node.warn(f'{self._follower.robot}: {reason}; trying again')
            return
        self._move = None
        self._node.complain(f'{self._follower.robot}: {reason}')
        fail(f'{reason} (attempt {move.failures})' if move.failures > 1 else reason)


def _dock_under(pose: Pose | None, docks: Sequence[Dock]) -> Dock | None:
    return next((dock for dock in docks if dock.holds(pose)), None)
