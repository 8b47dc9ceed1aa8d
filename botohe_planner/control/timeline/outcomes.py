"""What becomes of each order, for each of its robots. Only a robot's own word confirms one."""
from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass
import math

from ...execution.protocol import MOVING, Reason, Report
from ..journal.history import Moment
from ..state import Directive, events, Hold, State
from ..traffic.waiting import waits
from ..wording import Say
from .book import Book
from .entries import Entry, Status

_STOPS = frozenset(('pause', 'abort', 'declare_lost'))
_SETS_OFF = frozenset(('resume', 'recall', 'goto', 'dispatch'))
_GIVES_A_ROUTE = frozenset(('recall', 'goto', 'dispatch', 'shorten', 'reroute'))

# These reach only the robots to which the planner then sends something.
_REACH_SOME = frozenset(('edit', 'set_parameter'))

#: The verbs of the earlier orders that each order puts an end to. A pause only interrupts a route.
_OVERRULES = {
    'pause': {'resume'},
    'resume': {'pause'},
    'abort': {'pause', 'resume', 'release', *_GIVES_A_ROUTE},
    'recall': {'pause', 'abort', 'goto', 'dispatch', 'release', 'shorten', 'reroute'},
    'goto': {'pause', 'abort', 'release', *_GIVES_A_ROUTE},
    'dispatch': {'abort', 'release', *_GIVES_A_ROUTE},
    'release': {'abort', *_GIVES_A_ROUTE},
    'add_robot': {'declare_lost'},
}

_UNSETTLED = Status.PENDING, Status.STOPPING

# Once so many later orders to a robot are overruled too, no report of an earlier one is awaited.
_LATE_REPORTS = 20


@dataclass
class _Order:
    """One order to one robot. Messages with the numbers from ``first`` to ``last`` carry it."""

    entry_id: str
    verb: str
    first: int
    last: float = math.inf


class Outcomes:
    """Follows orders until they are settled, and a stop for as long as it is in force."""

    def __init__(self, book: Book) -> None:
        self._book = book
        #: By robot and verb.
        self._in_force = defaultdict[str, dict[str, list[_Order]]](dict)
        #: A report that was on its way may still show that one of these was heard.
        self._overruled = defaultdict[str, deque[_Order]](lambda: deque(maxlen=_LATE_REPORTS))
        #: The edit or parameter whose messages are about to go out, and their number.
        self._spreading: _Order | None = None
        #: The robots that say they stand, although their poses keep changing.
        self._drifting: set[str] = set()

    def begin(self, moment: Moment, entry_id: str) -> None:
        """Follow an order that has just been given, or has been given to further robots."""
        entry, state = self._book.entries[entry_id], moment.after
        first, outcomes = state.dispatch + 1, dict(entry.outcomes)
        self._spreading = _Order(entry_id, entry.verb, first) if (
            entry.verb in _REACH_SOME) else None
        for name in entry.robots if entry.verb not in _REACH_SOME else ():
            if name not in outcomes:
                self._overrule(name, _OVERRULES.get(entry.verb, ()), first)
                if entry.verb in _SETS_OFF and entry.verb in _GIVES_A_ROUTE:
                    self._leave_held(name)
                if _has_to_confirm(state, name, entry):
                    self._follow(name, _Order(entry_id, entry.verb, first))
                    outcomes[name] = Status.PENDING.value
        self._book.amend(entry.with_outcomes(outcomes))

    def take(self, moment: Moment) -> None:
        """Follow a record, before any order in it is begun."""
        state = moment.after
        match moment.record.event:
            case events.OrderSent(name, dispatch=number) if self._spreading:
                if number == self._spreading.first:
                    self._follow(name, self._spreading)
                    self._note(name, self._spreading, Status.PENDING)
            case events.Heard(report):
                self._spreading = None
                self._hear(state, report)
            case events.Routed(name) as routed if routed.is_own or not (
                    routed.trimmed_for or routed.steps_aside):
                self._overrule(name, ('shorten', 'reroute'), state.dispatch + 1)
            case events.Held(names, Hold.REFUSAL):
                for name in names:
                    self._end(name, Status.REFUSED, ('resume', *_GIVES_A_ROUTE, *_REACH_SOME))
            case events.Destroyed(name):
                self._end(name, Status.LOST, tuple(self._in_force[name]))
            case events.Instructed(robots):
                for name, instruction in robots.items():
                    if instruction.directive is Directive.LOST:
                        self._end(name, Status.LOST, tuple(self._in_force[name]))
            case events.AlertsChanged(alerts):
                for alert in alerts:
                    if alert.code == Say.POSE_KEEPS_CHANGING.code:
                        self._note_drift(state, alert.robot, is_over=alert.is_over)
            case events.RunEnded():
                for name in self._in_force:
                    if state.member(name).order is None:
                        self._forget(name)
            case events.ContactLost() | events.PlannerStarted():
                self._spreading = None

    def _follow(self, name: str, order: _Order) -> None:
        self._in_force[name].setdefault(order.verb, []).append(order)

    def _status(self, name: str, order: _Order) -> str:
        return self._book.entries[order.entry_id].outcomes.get(name, '')

    def _note(self, name: str, order: _Order, status: Status) -> None:
        entry = self._book.entries[order.entry_id]
        if entry.outcomes.get(name) != status:
            self._book.amend(entry.with_outcomes({**entry.outcomes, name: status.value}))

    def _overrule(self, name: str, verbs: Iterable[str], first: int) -> None:
        for earlier in verbs:
            for order in self._in_force[name].pop(earlier, ()):
                if self._status(name, order) in _UNSETTLED:
                    self._note(name, order, Status.OVERRULED)
                    self._overruled[name].append(
                        _Order(order.entry_id, order.verb, order.first, first - 1))

    def _leave_held(self, name: str) -> None:
        """If a robot sets off on a new route, that is not for the orders under which it stood."""
        for verb in _SETS_OFF & self._in_force[name].keys():
            orders = self._in_force[name][verb]
            orders[:] = [order for order in orders if self._status(name, order) != Status.HELD]

    def _end(self, name: str, status: Status, verbs: tuple[str, ...]) -> None:
        for verb in verbs:
            for order in self._in_force[name].pop(verb, ()):
                if status is Status.REFUSED or self._status(name, order) in _UNSETTLED:
                    self._note(name, order, status)

    def _forget(self, name: str) -> None:
        """A mission has ended before this robot had to be told anything."""
        for orders in self._in_force[name].values():
            while orders:
                entry = self._book.entries[orders.pop().entry_id]
                self._book.amend(entry.with_outcomes(
                    {other: it for other, it in entry.outcomes.items() if other != name}))

    def _note_drift(self, state: State, name: str, *, is_over: bool) -> None:
        self._drifting = self._drifting - {name} if is_over else self._drifting | {name}
        if report := state.member(name).report:
            self._hear(state, report)

    def _hear(self, state: State, report: Report) -> None:
        name = report.robot
        if report.refuses or not state.knows_order_of(report):
            return
        for order in self._overruled[name]:
            if order.first <= report.dispatch <= order.last:
                status = self._heard_as(state, report, order)
                if status not in _UNSETTLED:
                    self._note(name, order, status)
        for orders in self._in_force[name].values():
            orders[:] = [order for order in orders if self._stays_open(state, report, order)]

    def _stays_open(self, state: State, report: Report, order: _Order) -> bool:
        if report.dispatch < order.first:
            return True
        status = self._heard_as(state, report, order)
        self._note(report.robot, order, status)
        return status is not Status.ACKNOWLEDGED

    def _heard_as(self, state: State, report: Report, order: _Order) -> Status:
        name = report.robot
        if order.verb in _STOPS:
            may_move = report.state == MOVING or report.unconfirmed_stop or name in self._drifting
            return Status.STOPPING if may_move else Status.STOPPED
        trip = state.trips.get(name)
        if order.verb not in _SETS_OFF:
            return Status.ACKNOWLEDGED
        if trip and report.dispatch in trip.orders:
            return Status.HELD if _cannot_set_off(state, report) else Status.ACKNOWLEDGED
        has_nowhere_to_go = trip is None or trip.is_home and not trip.has_way_to_go
        is_held = not has_nowhere_to_go or self._status(name, order) == Status.HELD
        return Status.HELD if is_held else Status.ACKNOWLEDGED


def _cannot_set_off(state: State, report: Report) -> bool:
    """Tell whether a robot has taken an order to move, but a hold or a closed arc keeps it."""
    name, trip = report.robot, state.trips[report.robot]
    if report.state == MOVING or trip.place.sequence > trip.orders[report.dispatch].sequence:
        return False
    return bool(state.members[name].holds) or (
        report.reason is Reason.UNRELEASED and not waits(state, [name])
        and state.known_site.first_closed(trip.route, trip.robot) is not None)


def _has_to_confirm(state: State, name: str, order: Entry) -> bool:
    member = state.member(name)
    if order.verb == 'add_robot':
        return False
    if order.verb == 'declare_lost':
        return member.in_contact and not member.says('lost')
    if state.is_lost(name):
        return False
    # Between missions, a robot that has never had an order is sent only stops.
    return order.verb in _STOPS or state.run is not None or member.order is not None
