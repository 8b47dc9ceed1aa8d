"""What each robot was doing when, with an entry for each time that it had to wait."""
from ...execution.protocol import (
    ActionKind,
    BLOCKED,
    FINISHED,
    HOLDING,
    IDLE,
    LOST,
    MOVING,
    Reason,
)
from ...model.durations import duration
from ..forecast.standing import is_done, obstacle
from ..journal.history import Moment
from ..messages import Message
from ..site.routes import not_before
from ..state import Directive, events, Hold, Obstacle, State
from ..state.copying import replace
from ..status.snapshot import RECHARGING, RELOADING, SILENT, WAITING, WORKING
from ..traffic.waiting import waits
from ..wording import Say
from .book import Book
from .entries import Entry
from .happenings import is_found_elsewhere, last_heard

# The entry of a shorter wait is taken back.
_LEAST_WAIT_SECONDS = 1.0

_REFILLS = {ActionKind.RELOAD: RELOADING, ActionKind.RECHARGE: RECHARGING}


class Activities:
    """A robot's facts replace whatever was believed of the time since."""

    def __init__(self, book: Book) -> None:
        self._book = book
        #: The entry of each wait that goes on.
        self._waits: dict[str, Entry] = {}
        #: Since when nothing is known of each silent robot, and what it did until then.
        self._silent: dict[str, tuple[float, str]] = {}
        #: When each robot last moved or worked, or was found, given up or aborted.
        self._active_at: dict[str, float] = {}

    @property
    def last_deed(self) -> float:
        """When the last robot was done, destroyed, aborted or given up."""
        return max(self._active_at.values(), default=0.0)

    def take(self, moment: Moment) -> None:
        """Follow a record of an open mission."""
        state = moment.after
        match moment.record.event:
            case (events.Moved(name, at) | events.ActionBegan(name, at)
                  | events.ActionEnded(name, at) | events.Destroyed(name, at)):
                self._take_fact(state, name, at.seconds)
            case events.Heard(report):
                self._hear(moment, report.robot)
            case events.OrderSent(name) | events.Routed(name) | events.SentOn(name):
                self._look_at(moment, name, moment.seconds)
            case events.Located(name) as located:
                if is_found_elsewhere(moment, located):
                    self._active_at[name] = moment.seconds
                self._look_at(moment, name, moment.seconds)
            case events.ContactLost(name) as lost if spans := self._book.spans.get(name):
                self.note_silence(state, name, max(last_heard(moment, lost), spans[-1].seconds))
            case events.Restarted(name):  # It will never tell what it did meanwhile.
                self._silent.pop(name, None)
            case events.Instructed(robots):
                for name in robots:
                    self._note_new_aim(moment, name)
                    self._look_at(moment, name, moment.seconds)
            case events.Held() | events.PlanDispatched() | events.MapEdited():
                for name in state.trips:
                    self._look_at(moment, name, moment.seconds)

    def note_silence(self, state: State, name: str, seconds: float) -> None:
        """Note that nothing is known of a robot from some time on."""
        spans = self._book.spans.get(name)
        if spans and spans[-1].activity != SILENT and not state.is_lost(name):
            self._silent[name] = seconds, spans[-1].activity
            self._book.note_activity(name, seconds, SILENT)

    def _end_silence(self, name: str) -> None:
        """Until its next fact, it has gone on as it was."""
        if name in self._silent:
            self._book.note_activity(name, *self._silent.pop(name))

    def _take_fact(self, state: State, name: str, seconds: float) -> None:
        self._end_silence(name)
        self._active_at[name] = max(seconds, self._active_at.get(name, 0.0))
        activity = activity_of(state, name)
        if name in self._waits and activity != HOLDING:
            self._end_wait(name, seconds)
        self._book.note_activity(name, seconds, WAITING if name in self._waits else activity)

    def _hear(self, moment: Moment, name: str) -> None:
        """A robot that has come to a stop while it was not heard has waited since then."""
        since, spans = moment.seconds, self._book.spans.get(name)
        self._end_silence(name)
        if spans and not moment.before.member(name).in_contact and spans[-1].activity == HOLDING:
            order = moment.after.members[name].order
            since = spans[-1].seconds if order and order.sent.facts_known < (
                moment.after.members[name].facts_taken) else since
        elif spans and spans[-1].activity == HOLDING and _has_come_to_a_charger(moment, name):
            since = spans[-1].seconds
        self._look_at(moment, name, since)

    def _note_new_aim(self, moment: Moment, name: str) -> None:
        before, aim = moment.before, moment.after.members[name].aim
        trip, member = before.trips.get(name), before.member(name)
        if trip and not trip.destroyed and aim is not member.aim and (
                aim is Directive.LOST or member.in_contact and not is_done(before, name)):
            self._active_at[name] = moment.seconds

    def _look_at(self, moment: Moment, name: str, waits_since: float) -> None:
        state, now = moment.after, moment.seconds
        if name not in state.trips:
            return
        found, waiting = _wait_of(state, name), self._waits.get(name)
        if waiting and not (found and (found.kind, found.nodes) == (waiting.kind, waiting.nodes)):
            self._end_wait(name, now)
        if state.is_lost(name):
            self._silent.pop(name, None)
            self._book.note_activity(name, now, LOST)
        elif not state.members[name].in_contact:
            if name not in self._book.spans:
                self._book.note_activity(name, now, SILENT)
        elif found and name not in self._waits:
            entry_id = self._book.write(moment, replace(found, seconds=waits_since))
            self._waits[name] = self._book.entries[entry_id]
            self._book.note_activity(name, waits_since, WAITING)
        else:
            self._book.note_activity(name, now, WAITING if found else activity_of(state, name))

    def _end_wait(self, name: str, seconds: float) -> None:
        entry = self._waits.pop(name)
        until = max(seconds, entry.seconds)
        if until - entry.seconds < _LEAST_WAIT_SECONDS:
            self._book.take_back(entry.id)
        else:
            self._book.amend(replace(
                entry, until=until, text=f'{entry.text}, for {duration(until - entry.seconds)}'))

    def end(self, seconds: float) -> None:
        """The mission is over, and with it every wait."""
        for name in list(self._waits):
            self._end_wait(name, seconds)


def activity_of(state: State, name: str) -> str:
    """Return what a robot is doing, by its facts. Only at home is it finished or idle."""
    trip, member = state.trips[name], state.members[name]
    if trip.destroyed:
        return LOST
    if trip.log.is_driving:
        return MOVING
    if Hold.BLOCKED in member.holds:
        return BLOCKED
    is_home = trip.is_home and (member.aim is not Directive.GOTO or trip.place.node == trip.home)
    if trip.has_arrived:
        return FINISHED if is_home else HOLDING
    if trip.log.action not in (None, ActionKind.WAIT):
        return _REFILLS.get(trip.log.action, WORKING)
    return IDLE if is_home and (member.is_aborted or not trip.remainder.node(0)) else HOLDING


def _has_come_to_a_charger(moment: Moment, name: str) -> bool:
    """Tell whether a robot that last said that it drives now says that it waits to recharge."""
    was, now = (state.member(name).report for state in (moment.before, moment.after))
    return bool(was and now and was.state == MOVING and now.reason is Reason.CHARGER)


def _wait_of(state: State, name: str) -> Entry | None:
    """Return the entry for a robot that would go on, if only its way were free."""
    member, trip = state.members[name], state.trips[name]
    order, report = member.order, member.report
    if not (order and report) or trip.log.is_driving or member.holds or (
            not member.directive.moves or state.is_lost(name)):
        return None
    if member.is_told_to_stand:
        found = obstacle(state, name) if trip.has_way_to_go else None
        if found is Obstacle.CLOSED_ARC:
            return _waiting(name, Say.STANDS_ON_CLOSED_ARC(
                source=trip.place.node, target=trip.place.heading), trip.place.ends)
        # Until its order has gone out, a recalled robot may only be waiting for its route.
        is_recalled = member.aim is Directive.RECALL and order.revision == member.revision
        is_cut_off = found or is_recalled and member.stands and not (
            trip.remainder.node(0) or trip.is_home)
        why = Say.STANDS_CUT_OFF(node=trip.place.node)
        return _waiting(name, why, trip.place.ends) if is_cut_off else None
    if report.reason is Reason.WAITING and not_before(trip.remainder.whole) and (
            until := dict(not_before(trip.route)).get(0, 0.0)) > trip.log.last.seconds:
        why = Say.WAITS_AS_PLANNED(node=trip.place.node, until=until)
        return replace(_waiting(name, why, trip.place.ends), kind='sortie')
    is_gated = report.reason is Reason.UNRELEASED and order.sent.released <= trip.place.sequence
    if not (is_gated or report.reason is Reason.CHARGER and trip.log.action is None):
        return None
    if wait := waits(state, [name]).get(name):
        kind = 'charger' if wait.charger else 'lane'
        return replace(_waiting(name, wait.message, wait.entry), kind=kind)
    if not is_gated:  # The charger is free, but no order that says so has reached the robot.
        why = Say.WAITS_ITS_TURN_TO_RECHARGE(node=trip.place.node)
        return replace(_waiting(name, why, trip.place.ends), kind='charger')
    closed = state.known_site.first_closed(trip.route, trip.robot)
    if closed is None:
        return None
    source, target = trip.route[closed:closed + 2]
    words = Say.STANDS_ON_CLOSED_ARC if trip.arc == (source, target) else (
        Say.STANDS_BEFORE_CLOSED_ARC)
    return _waiting(name, words(source=source, target=target), (source, target))


def _waiting(name: str, why: Message, nodes: tuple[str, ...]) -> Entry:
    return Entry(kind='trouble', text=f'{name} {why}', robots=(name,), nodes=nodes, code=why.code)
