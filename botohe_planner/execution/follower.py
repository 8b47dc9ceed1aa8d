"""The robot's side of the protocol, shared by the simulator, the Nav2 bridge and `RobotNode`."""
from collections.abc import Callable, Iterator
import dataclasses
import math

from ..model.elements import within_limit
from .agenda import Agenda, Job, TIMED
from .giving_up import Shortcut
from .initiative import Initiative, Moment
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
    REFILLS,
    Report,
    STOP,
)
from .readings import FULL, sane_battery
from .trail import Leg, metres_from_start, Trail
from .turning import Lookout

__all__ = ['Follower', 'Job', 'Leg']

_NO_LIMITS = Limits()


class Follower:
    """Decides what one robot does, and keeps the facts. Its owner moves it and says what happened.

    The owner keeps ``pose`` current, and ``battery`` and ``dose`` if it measures them. It asks
    `leg` what to drive, and calls `arrive`, `block`, `fail` or `lose`. Likewise it asks `job` what
    to do where the robot stands, and calls `end_job`. Every ``now`` is of one steady clock. With
    ``holds_at_floors``, an arc that changes floor waits for the operator.

    A reload or a recharge is a job too, which an owner need not take up: the follower ends it when
    the operator confirms it, and with ``ends_when_full`` a recharge when the battery reads full.
    """

    def __init__(
        self, robot: str, *, start_tolerance: float, holds_at_floors: bool = False, node: str = '',
        ends_when_full: bool = True,
    ) -> None:
        self.robot, self.start_id = robot, new_start_id()
        self.pose: Pose | None = None
        self.battery: float | None = None
        self.dose: float | None = None
        #: The latest order that it has heard, whether or not it took it.
        self.order = Order(robot, STOP)
        self.trail = Trail(node)
        #: The facts that the planner has not acknowledged.
        self.facts: list[Fact] = []
        #: This is called with each new fact.
        self.witness: Callable[[Fact], None] = lambda fact: None
        self._start_tolerance, self._holds_at_floors = start_tolerance, holds_at_floors
        self._ends_when_full, self._account, self._agenda = ends_when_full, Account(), Agenda()
        self._in_time = ''  # The action for whose window it has been waiting
        self._remembered: list[tuple[str, Fact]] = []
        self._refusal, self._refusal_detail = Reason.NONE, ''
        self._stands_by = False  # It has refused its order, and still keeps its limits.
        self._trouble: Fact | None = None
        self._last_surprise = 0  # The latest fact that an order to move must know of
        self._facts_made = self._reports_made = self._last_recharge = 0
        self._is_driving, self._initiative = False, Initiative()
        self._driven = 0.0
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
        self._refusal, self._refusal_detail, self._stands_by = Reason.NONE, '', False
        if order.command == FOLLOW and not self.is_lost:
            self._take_trail(order, obstacle)
        if (job := self.running) and job.action.kind in REFILLS and (
                job.action.id == order.confirmed):
            self.end_job(job, Outcome.DONE, 'the operator has confirmed it')

    def _begin_mission(self, began: float) -> None:
        self.trail, self._account = Trail(self.trail.place.node), Account(self.order.seconds)
        self.facts, self._mission_began = [], began
        self._is_driving, self._last_surprise, self._last_recharge = False, 0, 0
        self._agenda.begin_mission()
        if not self.is_lost:
            self._trouble = None
        for mission_id, fact in self._remembered:
            if mission_id == self.order.mission_id and fact.action:
                self._agenda.ended.add(fact.action.id)
                self._note(dataclasses.replace(fact, battery=None, dose=None))

    def _take_trail(self, order: Order, obstacle: str) -> None:
        was_backing = self.trail.place.backing
        was_resting = not (self.has_set_off and (self.trail.next_leg or self._next_action()))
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
            self._account.take(order, was_resting=was_resting, knows_of_recharge=(
                order.facts_known >= self._last_recharge))
            self._trouble, self._initiative = None, Initiative()
            self._is_driving &= self.trail.place.backing == was_backing
        elif self._refusal is Reason.OUTDATED and not (obstacle or self._trouble):
            self._stand_by(order)

    def _stand_by(self, outdated: Order) -> None:
        """The next order may be late too, so keep the limits, unless it is sent elsewhere."""
        taken, job = self.trail.order, self.running
        is_meant = outdated.home == taken.home and outdated.limits != _NO_LIMITS or (
            outdated.nodes[-1:] == (taken.home,))
        if is_meant and taken.limits != _NO_LIMITS:
            goes_on = job if job and job.action.kind in (ActionKind.WORK, *REFILLS) else None
            self.trail.stand_by(outdated, lambda action: bool(goes_on and goes_on.does(action)))
            self._stands_by, self._initiative = True, Initiative()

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
            if leg.source.actions or leg.faces_aside or self._stops_for_floor(leg):
                return
            yield leg

    def job(self, now: float) -> Job | None:
        """Return the action for the owner to do now. It cancels one that is no longer returned."""
        self._update(now)
        job = self.running
        return job if job and job.action.kind not in TIMED and self._is_wanted(job) else None

    @property
    def running(self) -> Job | None:
        """The action that has begun. The robot stands until it has ended."""
        return self._agenda.running

    @property
    def is_held(self) -> bool:
        """Whether the robot must not move, even for its job, as to get onto a charger."""
        return not self._follows or (not self._has_link and self.order.on_link_loss == HOLD)

    @property
    def is_at_charger(self) -> bool:
        """Whether it recharges or waits to, which uses no endurance."""
        return self._agenda.is_at_charger(self.trail.here)

    @property
    def due(self) -> float:
        """When, by the owner's clock, a wait or some work ends or a window opens."""
        if self.running and self.running.action.kind in TIMED:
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
        return self._stands_by or self.order.limits != _NO_LIMITS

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
        self._note(dataclasses.replace(
            self._fact(FactKind.ARRIVED), recharge_at=0 if self.is_at_charger else None))

    def end_job(self, job: Job, outcome: Outcome, note: str = '', file: str = '') -> Fact:
        """An action has ended. One that succeeds after it was given up as cancelled counts too.

        A robot whose reload or recharge has failed stands until it is sent on, and tries again.
        """
        fact = dataclasses.replace(
            self._fact(FactKind.ENDED, note), place=job.began.place, pose=job.began.pose,
            dispatch=job.began.dispatch, action=job.action, outcome=outcome, file=file,
            began=job.since - self._mission_began)
        if job is self.running:
            self._agenda.running = None
        elif job.action.kind in REFILLS:  # The follower has ended it already.
            return fact
        if job.mission_id != self.order.mission_id:
            return fact
        self._agenda.note_end(job, outcome, self.trail.here)
        fact = self._note(fact)
        if outcome is Outcome.DONE:
            self._account.note_done(job.action)
            if job.action.kind is ActionKind.RECHARGE:
                self._last_recharge = fact.number
        elif outcome is Outcome.FAILED and job.action.kind in REFILLS:
            self.fail(f'its {job.action.kind.value} has failed: {note or "no reason given"}')
        return fact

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
        state, reason = self._state(reason), self._refusal if self._stands_by else reason
        detail = self._refusal_detail or (self._trouble.detail if self._trouble else '')
        return Report(
            self.robot, state, reason, detail, self.start_id, order.mission_id,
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
        return self.order.command == FOLLOW and not self._trouble and (
            self._refusal is Reason.NONE or self._stands_by)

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
                              is_busy=self._is_driving or works, is_at_charger=self.is_at_charger)

    def _update(self, now: float) -> None:
        self._advance(now)
        while not self.is_lost and (self._end_own_job() or self._decide() or self._begin_action()):
            pass
        if self._is_driving and self._why_it_stands() is not None:
            self._is_driving = False
            self._note(self._fact(FactKind.STOPPED))

    def _why_it_stands(self) -> Reason | None:
        """Return None if it may drive, and `Reason.NONE` if it has nothing more to do."""
        if self._refusal is not Reason.NONE and not self._stands_by:
            return self._refusal
        if self._trouble:
            return Reason.BLOCKED if self._trouble.kind is FactKind.BLOCKED else Reason.FAULT
        if self.order.command != FOLLOW:
            return Reason.HELD
        if reason := self._agenda.why_it_stands(self.trail.here):
            return reason
        if (leg := self.trail.next_leg) is None:
            return Reason.NONE
        if not self._has_link and self.order.on_link_loss == HOLD:
            return Reason.NO_LINK
        if not self.trail.is_released:
            return Reason.UNRELEASED
        return Reason.FLOOR if self.trail.here and self._stops_for_floor(leg) else None

    def _stops_for_floor(self, leg: Leg) -> bool:
        return self._holds_at_floors and leg.waypoint.changes_floor

    def _next_action(self) -> Action | None:
        return self._agenda.next_at(self.trail.here)

    def _is_wanted(self, job: Job) -> bool:
        """Work and refills go on through a hold. A wait or a task is cancelled."""
        is_kept = self._follows or (
            job.action.kind in (ActionKind.WORK, *REFILLS) and self.order.command != STOP)
        return is_kept and job.mission_id == self.order.mission_id and (
            self._agenda.is_still_due(job, self.trail.here))

    def _end_own_job(self) -> bool:
        job = self.running
        if job is None or job.action.kind is ActionKind.TASK:
            return False
        is_full = job.action.kind is ActionKind.RECHARGE and self._ends_when_full and (
            (sane_battery(self.battery) or 0.0) >= FULL)
        if is_full or self._now >= self.due:
            self.end_job(job, Outcome.DONE)
        elif not self._is_wanted(job):
            self.end_job(job, Outcome.CANCELLED)
        return self.running is None

    def _begin_action(self) -> bool:
        action, here = self._next_action(), self.trail.here
        if here is None or self.running or not (self._follows and action and action.released):
            self._in_time = ''
            return False
        if self._now < self.due:
            self._in_time = action.id
            return False
        began = dataclasses.replace(self._fact(FactKind.BEGAN), action=action)
        job = Job(action, began, here.pose, self.order.mission_id, self._now)
        if self._in_time != action.id and not within_limit(self._seconds, action.closes):
            self.end_job(job, Outcome.MISSED, 'it got there after the node had closed')
        elif not self._account.can_supply(action):
            self.end_job(job, Outcome.MISSED, 'it has too little on board')
        else:
            if action.kind is not ActionKind.WAIT:
                self._account.note_setting_off()
            self._agenda.running = job
            self._note(began)
        return True

    def _decide(self) -> bool:
        """Leave the trail or some of its work, if a limit or a lost link calls for that."""
        moment = Moment(self._now, self._has_link, self.keeps_limits, self._driven, self.pose)
        if not self._follows or moment.has_link and not moment.keeps_limits:
            return False
        here, agenda = self.trail.here, self._agenda
        lookout = Lookout(
            self._account, self.trail, lambda at: agenda.left_at(at, here, self._now),
            f'recharge after fact {self._facts_made} of {self.start_id}')
        if (found := self._initiative.decide(lookout, agenda, moment)) is None:
            return False
        if isinstance(found, Shortcut):
            fact = dataclasses.replace(
                self._fact(FactKind.SHORTENED), way=self.trail.skip(found.skipped))
        else:
            way = found.way
            fact = dataclasses.replace(
                self._fact(FactKind.DIVERTED if way.comes_back else FactKind.TURNED_HOME),
                way=way.nodes, recharge_at=way.recharge_at)
            self.trail.turn_onto(way)
            self._is_driving &= not way.turns_back
        self._last_surprise = self._note(dataclasses.replace(fact, reason=found.reason)).number
        return True
