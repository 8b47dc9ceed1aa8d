"""What has happened since the console started: events, orders, and each robot's states."""
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
import itertools
import time
from typing import Any

from ...control.status.snapshot import RobotSnapshot, Snapshot
from ...execution.protocol import LOST, Reason
from ...model.phrases import some
from .orders import Answer, Order

MAX_EVENTS = 200
MAX_SPANS = 100
_MAX_LETTERS = 500

# Snapshots that were made before an order may still arrive for so long after its answer.
_CROSSING_SECONDS = 0.5


@dataclass
class Event:
    """``time`` is since 1970, and ``seconds`` the mission's if one was under way."""

    id: int
    time: float
    seconds: float | None
    kind: str
    text: str
    #: Of an order: sent, pending, done, replaced, refused or unanswered.
    status: str = ''
    answer: str = ''
    #: The robots that have yet to acknowledge it.
    waiting: list[str] = field(default_factory=list)
    #: It is a pause or an abort.
    stops: bool = False


@dataclass
class _Pending:
    event: Event
    answered_at: float
    snapshots: int = 0


class Timeline:
    """Keeps the latest events, and for each robot the latest spans of one state."""

    def __init__(self) -> None:
        self._events: deque[Event] = deque(maxlen=MAX_EVENTS)
        self._spans: dict[str, deque[tuple[float, str]]] = {}
        self._pending: deque[_Pending] = deque(maxlen=MAX_EVENTS)
        self._ids = itertools.count(1)
        self._last: Snapshot | None = None

    def note(self, kind: str, text: str) -> Event:
        """Add an event that happens now."""
        last = self._last
        seconds = last.mission_seconds if last and last.is_under_way else None
        findings = [event for event in self._events if event.kind == 'target']
        if len(findings) >= MAX_EVENTS // 2:  # They must not push out the orders and alerts.
            self._events.remove(findings[0])
        self._events.append(
            event := Event(next(self._ids), time.time(), seconds, kind, text[:_MAX_LETTERS]))
        return event

    def note_order(self, order: Order) -> Event:
        """Add an order that is on its way to the planner."""
        event = self.note('order', str(order))
        event.status, event.stops = 'sent', order.stops
        return event

    def note_answer(self, event: Event, order: Order, answer: Answer) -> None:
        """Take the planner's answer. The order is then pending until its robots acknowledge it."""
        event.answer = answer.message[:_MAX_LETTERS]
        if not answer.success:
            event.status = 'unanswered' if answer.success is None else 'refused'
            return
        last = self._last or Snapshot()
        event.status = 'pending'
        event.waiting = order.robots or [trail['name'] for trail in answer.trails] or [
            robot.robot for robot in last.robots if robot.state != LOST]
        if order.service.startswith(('add_', 'update_')):
            # An edit sends orders only to some, and overrules none.
            event.waiting = [name for name in event.waiting if name not in last.unacknowledged]
        else:
            self._replace_orders_to(event.waiting)
        self._pending.append(_Pending(event, time.monotonic()))

    def _replace_orders_to(self, robots: list[str]) -> None:
        for pending in list(self._pending):
            event = pending.event
            event.waiting = [name for name in event.waiting if name not in robots]
            if not event.waiting:
                event.status = 'replaced'
                self._pending.remove(pending)

    def take(self, snapshot: Snapshot) -> None:
        """Note how a snapshot differs from the one before."""
        last, self._last = self._last, snapshot
        if last is not None:
            for kind, text in news_between(last, snapshot):
                event = self.note(kind, text)
                if last.is_under_way and last.mission_id == snapshot.mission_id:
                    event.seconds = snapshot.mission_seconds  # Also if it has just ended
            if snapshot.mission_id != last.mission_id:
                self._spans.clear()
        for robot in snapshot.robots:
            if robot.in_mission:
                spans = self._spans.setdefault(robot.robot, deque(maxlen=MAX_SPANS))
                if not spans or spans[-1][1] != activity_of(robot):
                    spans.append((round(snapshot.mission_seconds, 1), activity_of(robot)))
        self._settle_orders(snapshot)

    def _settle_orders(self, snapshot: Snapshot) -> None:
        for pending in list(self._pending):
            event, pending.snapshots = pending.event, pending.snapshots + 1
            if pending.snapshots < 2 or time.monotonic() - pending.answered_at < _CROSSING_SECONDS:
                continue
            event.waiting = [name for name in event.waiting if name in snapshot.unacknowledged]
            if not event.waiting:
                event.status = 'done'
                self._pending.remove(pending)

    def data(self) -> dict[str, Any]:
        """Return the feed's parts: the events, the latest first; open orders; and the spans."""
        sent = [event for event in self._events if event.status == 'sent']
        return {
            'events': [vars(event) for event in reversed(self._events)],
            'pending': [vars(event) for event in (*(it.event for it in self._pending), *sent)],
            'spans': [[robot, list(spans)] for robot, spans in self._spans.items()]}


def activity_of(robot: RobotSnapshot) -> str:
    """Return silent, waiting (at a single lane), working, or else the robot's own state."""
    if not robot.in_contact and robot.state != LOST:
        return 'silent'
    if robot.waits_for:
        return 'waiting'
    # One that is early for its work has a works_until already, and one at a task has none.
    has_work = robot.reason == Reason.WORKING.value or robot.works_until is not None
    return 'working' if has_work and robot.directive == 'fly' and not robot.holds else robot.state


def news_between(last: Snapshot, now: Snapshot) -> Iterator[tuple[str, str]]:
    """Yield the kind and the text of each thing that has happened between two snapshots."""
    yield from _news_of_areas(last, now)
    if now.mission_id != last.mission_id:
        if now.mission_id:
            yield 'mission', 'The mission began' + f' with {now.plan_id}' * bool(now.plan_id)
        return
    if now.plan_id != last.plan_id:
        yield 'mission', f'The plan is now {now.plan_id}'
    for words, before_now, by_now in (
            ('Found, and not sent yet', last.targets_carried, now.targets_carried),
            ('Delivered', last.targets_delivered, now.targets_delivered)):
        if targets := sorted(set(by_now).difference(before_now)):
            yield 'target', f'{words}: {some(targets)}'
    before = {robot.robot: robot for robot in last.robots}
    for robot in now.robots:
        if (was := before.get(robot.robot)) is None or not was.in_mission:
            continue
        if robot.in_contact and not was.in_contact:
            yield 'robot', f'{robot.robot} is in contact'
        # That its trail is shortened, or a limit broken, is an alert, and is noted as that.
        if given_up := [node for node in robot.given_up if node not in was.given_up]:
            yield 'robot', f'{robot.robot} gave up {some(given_up)}, to keep its limits'
        if back := sorted(set(was.given_up).difference(robot.given_up).intersection(robot.work)):
            yield 'robot', f'{robot.robot} goes to {some(back)} after all'
        # A failure is an alert, and is noted as that.
        for result in robot.task_results:
            if result.succeeded and result not in was.task_results:
                words = ', '.join(filter(None, (result.note, result.file)))
                told = f': {words}' if words else ''
                yield 'target', f'{robot.robot} did its task at {result.node}{told}'
        if robot.at_home and not was.at_home:
            yield 'robot', f'{robot.robot} is home'
    if now.phase != last.phase:
        yield 'mission', f'The mission is {now.phase}'


def _news_of_areas(last: Snapshot, now: Snapshot) -> Iterator[tuple[str, str]]:
    before = {area.name: area for area in last.areas}
    for area in now.areas:
        if before.pop(area.name, None) != area:
            yield 'edit', f'The area {area.name}: {" and ".join(area.effects)}'
    for name in before:
        yield 'edit', f'The area {name} is gone'
