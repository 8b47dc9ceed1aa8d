"""The robot's side of the protocol, shared by the simulator, the Nav2 bridge and `RobotNode`."""
from collections.abc import Callable, Iterator
import dataclasses
from dataclasses import dataclass
import math

from ..model.elements import within_limit
from .giving_up import Shortcut, shortcut
from .limits import Account
from .protocol import (
    Action,
    ActionKind,
    BLOCKED,
    Fact,
    FactKind,
    FINISHED,
    FOLLOW,
    HOLD,
    HOLDING,
    IDLE,
    Limits,
    LOST,
    MOVING,
    new_start_id,
    Order,
    Outcome,
    Pose,
    Reason,
    Receipt,
    Report,
    STOP,
    Waypoint,
)
from .trail import Leg, metres_from_start, Trail
from .turning import LOOKAHEAD_SECONDS, Lookout, Turn

__all__ = ['Follower', 'Job', 'Leg']

# The follower times these itself. Its owner does the others.
_TIMED = ActionKind.WAIT, ActionKind.WORK

_NO_LIMITS = Limits()

# Out of contact, a robot weighs its targets at each node, and this often while it stands there.
_WEIGHING_SECONDS = 5.0


@dataclass(frozen=True, slots=True)
class Job:
    """An action that has begun."""

    action: Action
    #: The fact that says so, and where the waypoint wants the robot to stand.
    began: Fact
    pose: Pose
    mission_id: str
    #: When it began, by the owner's clock.
    since: float = 0.0


class Follower:
    """Decides what one robot does, and keeps the facts. Its owner moves it and says what happened.

    The owner keeps ``pose`` current, and ``battery`` and ``dose`` if it measures them. It asks
    `leg` what to drive, and calls `arrive`, `block`, `fail` or `lose`. Likewise it asks `job` what
    to do where the robot stands, and calls `end_job`. Every ``now`` is of one steady clock. With
    ``holds_at_floors``, an arc that changes floor waits for the operator.
    """

    def __init__(
        self, robot: str, *, start_tolerance: float, holds_at_floors: bool = False, node: str = '',
    ) -> None:
        self.robot, self.start_id = robot, new_start_id()
        self.pose: Pose | None = None
        self.battery: float | None = None
        self.dose: float | None = None
        #: The latest order that it has heard, whether or not it took it.
        self.order = Order(robot, STOP)
        self.trail = Trail(node)
        #: The action that has begun. The robot stands until it has ended.
        self.running: Job | None = None
        #: The facts that the planner has not acknowledged.
        self.facts: list[Fact] = []
        #: This is called with each new fact.
        self.witness: Callable[[Fact], None] = lambda fact: None
        self._start_tolerance, self._holds_at_floors = start_tolerance, holds_at_floors
        self._account = Account()
        self._ended: set[str] = set()
        self._in_time = ''  # The action for whose window it has been waiting
        self._remembered: list[tuple[str, Fact]] = []
        self._refusal, self._refusal_detail = Reason.NONE, ''
        self._trouble: Fact | None = None
        self._last_surprise = 0  # The latest fact that an order to move must know of
        self._facts_made = self._reports_made = 0
        self._is_driving = self._has_turned_home = False
        self._driven = 0.0
        self._weighed: object = None
        self._now = self._mission_began = self._contact_at = 0.0

    # What it hears.

    def take(self, order: Order, now: float, obstacle: str = '') -> None:
        """Act on an order that is new. An ``obstacle`` says why it cannot drive."""
        last = self.order
        is_same_sender = order.planner_id == last.planner_id and (
            order.planner_id or order.mission_id == last.mission_id)
        if is_same_sender and order.dispatch <= last.dispatch:
            return
        self._advance(now)
        self.order, self._contact_at = order, now
        if order.mission_id != last.mission_id:
            self._begin_mission(now - order.seconds)
        if order.planner_id != last.planner_id and all(
                fact.number != self._last_surprise for fact in self.facts):
            self._last_surprise = 0  # An earlier planner has acknowledged it.
        self._set_clock(order.seconds, now)
        self._refusal, self._refusal_detail = Reason.NONE, ''
        if order.command == FOLLOW and not self.is_lost:
            self._take_trail(order, obstacle)

    def _begin_mission(self, began: float) -> None:
        self.trail, self._account = Trail(self.trail.place.node), Account(self.order.seconds)
        self.facts, self._ended, self._mission_began = [], set(), began
        self._is_driving, self._last_surprise = False, 0
        if self.running and self.running.action.kind in _TIMED:
            self.running = None
        if not self.is_lost:
            self._trouble = None
        for mission_id, fact in self._remembered:
            if mission_id == self.order.mission_id and fact.action:
                self._ended.add(fact.action.id)
                self._note(dataclasses.replace(fact, battery=None, dose=None))

    def _take_trail(self, order: Order, obstacle: str) -> None:
        was_backing = self.trail.place.backing
        if order.planner_id and order.start_id != self.start_id:
            self._refusal = Reason.NOT_MINE
        elif order.planner_id and order.facts_known < self._last_surprise:
            self._refusal = Reason.OUTDATED
        elif obstacle:
            self._refusal, self._refusal_detail = Reason.NOT_READY, obstacle
        else:
            self._refusal = self.trail.take(order, self.pose, self._start_tolerance)
        if self._refusal is Reason.TOO_FAR and order.waypoints:
            away = 'not known to be at'
            if self.pose and order.has_positions:
                away = f'{metres_from_start(order, self.pose):.1f} m from'
            self._refusal_detail = f'it is {away} {order.nodes[0]!r}, where the trail starts'
        if self._refusal is Reason.NONE:
            self._account.take_limits(order.limits)
            self._trouble, self._has_turned_home = None, False
            self._is_driving &= self.trail.place.backing == was_backing

    def hear(self, receipt: Receipt, now: float) -> None:
        """Take the planner's beacon. It is contact only if this robot has the latest order."""
        if receipt.start_id == self.start_id:
            self.facts = [fact for fact in self.facts if fact.number > receipt.facts_stored]
        if receipt.mission_id == self.order.mission_id:
            self._set_clock(receipt.seconds, now)
        if (receipt.planner_id, receipt.dispatch) == (self.order.planner_id, self.order.dispatch):
            self._contact_at = now

    def remember(self, mission_id: str, result: Fact) -> None:
        """Take the end of a task from before a restart, to tell of it and not to do it again."""
        self._remembered.append((mission_id, result))

    def _set_clock(self, seconds: float, now: float) -> None:
        """Every message is late, so the highest reading of the mission's clock is the best.

        A better reading shows that all its times so far were early by the difference.
        """
        if (gain := self._mission_began - (now - seconds)) > 0:
            self._mission_began -= gain
            self._account.shift_clock(gain)
            self.facts = [dataclasses.replace(it, seconds=it.seconds + gain, began=it.began + gain)
                          for it in self.facts]

    # What it is to do.

    def leg(self, now: float) -> Leg | None:
        """Return what to drive now, or None to stand still. This commits the robot to the arc."""
        self._update(now)
        leg = self.trail.next_leg if self._why_it_stands() is None else None
        if leg is not None and not self._is_driving:
            self.trail.enter(leg)
            self._is_driving = True
            self._account.note_setting_off()
            self._note(self._fact(FactKind.DEPARTED))
        return leg

    def legs_ahead(self) -> Iterator[Leg]:
        """Yield the legs after the current one, up to the first place where the robot must stop.

        This commits it to none of them: its owner still calls `arrive` and `leg` at each waypoint.
        """
        for leg in self.trail.later_legs():
            if leg.source.actions or _faces_aside(leg) or self._stops_for_floor(leg):
                return
            yield leg

    def job(self, now: float) -> Job | None:
        """Return the action for the owner to do now. It cancels one that is no longer returned."""
        self._update(now)
        job = self.running
        return job if job and job.action.kind not in _TIMED and self._is_wanted(job) else None

    @property
    def due(self) -> float:
        """When, by the owner's clock, a wait or some work ends or a window opens."""
        if self.running and self.running.action.kind in _TIMED:
            return self.running.since + self.running.action.duration
        action = self._next_action()
        return self._mission_began + action.opens if action and not self.running else math.inf

    @property
    def is_under_way(self) -> bool:
        """Whether it has a trail that has not ended, even if it stands still for now."""
        return self.order.command != STOP and self.trail.next_leg is not None

    @property
    def keeps_limits(self) -> bool:
        """Whether its order has it turn home by itself for a limit."""
        return self.order.limits != _NO_LIMITS

    @property
    def has_set_off(self) -> bool:
        """Whether it has driven or worked in this mission."""
        return self._account.set_off is not None

    @property
    def expected_dose_rate(self) -> float:
        """The dose an hour where it is: the map's, corrected by what it has measured."""
        return self.mapped_dose_rate * self._account.dose_factor

    @property
    def is_lost(self) -> bool:
        """Whether the robot has been destroyed."""
        return self._trouble is not None and self._trouble.kind is FactKind.LOST

    # What has happened.

    def arrive(self, now: float) -> None:
        """The robot has reached the goal of its leg."""
        self._advance(now)
        if (leg := self.trail.next_leg) is None or not self.trail.place.heading:
            return
        if not self.trail.place.backing:
            self._account.note_arc(self._driven, leg.waypoint)
        self._account.note_progress(0.0, leg.waypoint, 0.0)
        self.trail.arrive(leg)
        self._is_driving, self._driven = False, 0.0
        self._note(self._fact(FactKind.ARRIVED))

    def end_job(self, job: Job, outcome: Outcome, note: str = '', file: str = '') -> Fact:
        """An action has ended. One that succeeds after it was given up as cancelled counts too."""
        fact = dataclasses.replace(
            self._fact(FactKind.ENDED, note), place=job.began.place, pose=job.began.pose,
            dispatch=job.began.dispatch, action=job.action, outcome=outcome, file=file,
            began=job.since - self._mission_began)
        if job is self.running:
            self.running = None
        if job.mission_id != self.order.mission_id:
            return fact
        if outcome is not Outcome.CANCELLED:
            self._ended.add(job.action.id)
        return self._note(fact)

    def block(self, detail: str) -> None:
        """The way is blocked. The planner closes the arc for every robot."""
        self._note_trouble(FactKind.BLOCKED, detail)

    def fail(self, detail: str) -> None:
        """The robot cannot drive, for a reason of its own. It stands until it is sent on."""
        self._note_trouble(FactKind.FAILED, detail)

    def lose(self) -> None:
        """The robot has been destroyed."""
        self._note_trouble(FactKind.LOST, '')

    def _note_trouble(self, kind: FactKind, detail: str) -> None:
        if self._trouble is None or kind is FactKind.LOST and not self.is_lost:
            self._is_driving = False
            self._trouble = self._note(self._fact(kind, detail))
            self._last_surprise = self._trouble.number

    def _fact(self, kind: FactKind, detail: str = '') -> Fact:
        return Fact(0, kind, self._seconds, self.order.dispatch, self.trail.place, self.pose,
                    self.battery, self.dose, detail=detail)

    def _note(self, fact: Fact) -> Fact:
        self._facts_made += 1
        self.facts.append(dataclasses.replace(fact, number=self._facts_made))
        self.witness(self.facts[-1])
        return self.facts[-1]

    def report(self, now: float) -> Report:
        """Say how the robot stands, and what has happened."""
        self._update(now)
        self._reports_made += 1
        order, reason = self.order, self._why_it_stands() or Reason.NONE
        detail = self._refusal_detail or (self._trouble.detail if self._trouble else '')
        return Report(
            self.robot, self._state(reason), reason, detail, self.start_id, order.mission_id,
            order.planner_id, order.dispatch, self.trail.place, number=self._reports_made,
            seconds=self._seconds, pose=self.pose, battery=self.battery, dose=self.dose,
            facts=tuple(self.facts))

    def _state(self, reason: Reason) -> str:
        if self._trouble and self._trouble.kind is not FactKind.FAILED:
            return LOST if self.is_lost else BLOCKED
        if self.order.command == STOP:
            return IDLE
        if self._is_driving:
            return MOVING
        has_finished = self.trail.here is not None and self.trail.next_leg is None and not (
            self.running or self._next_action())
        return FINISHED if has_finished and reason in (Reason.NONE, Reason.HELD) else HOLDING

    # The passing of time.

    @property
    def _seconds(self) -> float:
        return max(0.0, self._now - self._mission_began)

    @property
    def _follows(self) -> bool:
        return self.order.command == FOLLOW and self._refusal is Reason.NONE and not self._trouble

    @property
    def _has_link(self) -> bool:
        return not 0 < self.trail.order.link_timeout < self._now - self._contact_at

    @property
    def mapped_dose_rate(self) -> float:
        """The dose an hour where it is, by its order."""
        here, leg = self.trail.here, self.trail.next_leg
        return here.dose_rate if here else leg.waypoint.arc_dose_rate if leg else 0.0

    def _advance(self, now: float) -> None:
        self._driven += max(0.0, now - self._now) if self._is_driving else 0.0
        self._now = now
        works = self.running is not None and self.running.action.kind is not ActionKind.WAIT
        self._account.advance(self._seconds, self.mapped_dose_rate, self.dose, self.battery,
                              is_busy=self._is_driving or works)

    def _update(self, now: float) -> None:
        self._advance(now)
        while not self.is_lost and (
                self._end_timed_job() or self._shorten() or self._turn_home() or self._pass_work()
                or self._begin_action()):
            pass
        if self._is_driving and self._why_it_stands() is not None:
            self._is_driving = False
            self._note(self._fact(FactKind.STOPPED))

    def _why_it_stands(self) -> Reason | None:
        """Return None if it may drive, and `Reason.NONE` if it has nothing more to do."""
        if self._refusal is not Reason.NONE:
            return self._refusal
        if self._trouble:
            return Reason.BLOCKED if self._trouble.kind is FactKind.BLOCKED else Reason.FAULT
        if self.order.command != FOLLOW:
            return Reason.HELD
        if self.running:
            is_a_wait = self.running.action.kind is ActionKind.WAIT
            return Reason.WAITING if is_a_wait else Reason.WORKING
        if self._next_action():
            return Reason.WAITING
        if (leg := self.trail.next_leg) is None:
            return Reason.NONE
        if not self._has_link and self.order.on_link_loss == HOLD:
            return Reason.NO_LINK
        if not self.trail.is_released:
            return Reason.UNRELEASED
        return Reason.FLOOR if self.trail.here and self._stops_for_floor(leg) else None

    def _stops_for_floor(self, leg: Leg) -> bool:
        return self._holds_at_floors and leg.waypoint.changes_floor

    def _actions_at(self, waypoint: Waypoint | None) -> list[Action]:
        return [it for it in (waypoint.actions if waypoint else ()) if it.id not in self._ended]

    def _next_action(self) -> Action | None:
        return next(iter(self._actions_at(self.trail.here)), None)

    def _is_wanted(self, job: Job) -> bool:
        """Work goes on through a hold, since nothing moves. Any other action is cancelled."""
        is_kept = self._follows or (
            job.action.kind is ActionKind.WORK and self.order.command != STOP)
        return is_kept and job.mission_id == self.order.mission_id and any(
            action.id == job.action.id for action in self._actions_at(self.trail.here))

    def _end_timed_job(self) -> bool:
        job = self.running
        if job is None or job.action.kind not in _TIMED:
            return False
        if self._now >= self.due:
            self.end_job(job, Outcome.DONE)
        elif not self._is_wanted(job):
            self.end_job(job, Outcome.CANCELLED)
        return self.running is None

    def _begin_action(self) -> bool:
        action, here = self._next_action(), self.trail.here
        if action is None or here is None or self.running or not self._follows:
            self._in_time = ''
            return False
        if self._now < self.due:
            self._in_time = action.id
            return False
        job = self._job_for(action, here)
        if self._in_time != action.id and not within_limit(self._seconds, action.closes):
            self.end_job(job, Outcome.MISSED, 'it got there after the node had closed')
            return True
        if action.kind is not ActionKind.WAIT:
            self._account.note_setting_off()
        self.running = job
        self._note(job.began)
        return True

    def _job_for(self, action: Action, here: Waypoint) -> Job:
        began = dataclasses.replace(self._fact(FactKind.BEGAN), action=action)
        return Job(action, began, here.pose, self.order.mission_id, self._now)

    # Giving up targets and turning home by itself.

    def _shorten(self) -> bool:
        here, action = self.trail.here, self._next_action()
        moment = self.order.dispatch, self.trail.place, self._now // _WEIGHING_SECONDS
        if here is None or self._has_link or not (self._follows and self.keeps_limits) or (
                moment == self._weighed or action and action.kind is ActionKind.WAIT):
            return False
        self._weighed = moment
        if found := shortcut(self._lookout, here):
            self._take_shortcut(found)
        return found is not None

    def _take_shortcut(self, found: Shortcut) -> None:
        fact = self._fact(FactKind.SHORTENED)
        self._last_surprise = self._note(dataclasses.replace(
            fact, reason=found.reason, way=self.trail.skip(found.skipped))).number

    def _turn_home(self) -> bool:
        if not self._follows or self._has_turned_home or (turn := self._turn_due()) is None:
            return False
        self._last_surprise = self._note(dataclasses.replace(
            self._fact(FactKind.TURNED_HOME), reason=turn.reason, way=turn.way.nodes)).number
        self.trail.turn_onto(turn.way)
        self._has_turned_home = True
        self._is_driving &= not turn.way.turns_back
        return True

    @property
    def _lookout(self) -> Lookout:
        return Lookout(self._account, self.trail, self._actions_left)

    def _turn_due(self) -> Turn | None:
        here, leg = self.trail.here, self.trail.next_leg
        if here is None:
            if leg is None or self.trail.place.backing or not self.keeps_limits:
                return None
            return self._lookout.turn_on_arc(leg, self._driven, self.pose)
        if not (self._has_link or self.running) and (turn := self._lookout.turn_to_be_heard(here)):
            return turn
        is_under_way = leg is not None or self._next_action() is not None
        return self._lookout.turn_at_node(here) if is_under_way and self.keeps_limits else None

    def _pass_work(self) -> bool:
        here, action = self.trail.here, self._next_action()
        if not (here and action and self._follows and self.keeps_limits and not self.running):
            return False
        if reason := self._lookout.must_pass(here):
            self._take_shortcut(Shortcut(reason, 0))
        return bool(reason)

    def _actions_left(self, at: Waypoint) -> list[Action]:
        actions = self._actions_at(at)
        if actions and self.running and self.running.action.id == actions[0].id:
            left = self.running.since + actions[0].duration - self._now
            actions[0] = Action('', actions[0].kind, max(left, LOOKAHEAD_SECONDS))
        return actions


def _faces_aside(leg: Leg) -> bool:
    """Tell whether a leg's first waypoint has a yaw of its own, and does not just face on."""
    (x, y, _), (next_x, next_y, _) = leg.source.pose.position, leg.waypoint.pose.position
    turn = math.remainder(math.atan2(next_y - y, next_x - x) - leg.source.pose.yaw, math.tau)
    return (x, y) != (next_x, next_y) and abs(turn) > 0.01
