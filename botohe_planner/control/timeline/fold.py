"""Folds records into a timeline. A running planner, a restarted one and a debrief all use this.

It reads only what a replay of the journal has too, so all three tell the same story.
"""
from ...model.durations import duration
from ...model.phrases import some
from ..evidence.crossings import Casualty, Crossings, Excuse
from ..forecast.standing import Phase, phase
from ..journal.files import FORMAT
from ..journal.history import Moment
from ..messages import LoggedAlert
from ..site.names import with_place_names
from ..state import Directive, events
from ..state.copying import replace
from . import orders
from .activities import Activities
from .book import Book
from .entries import Entry, in_order, Span
from .happenings import happenings_in, of_loss
from .outcomes import Outcomes

# In a journal of format 1, an order to several robots is a record for each within this long.
_ONE_ORDER_SECONDS = 0.5


class Timeline:
    """The story of one journal file: a mission, and what followed until the next.

    Give it each moment after those that open the file, or each from the mission's beginning.
    """

    def __init__(self, journal_format: int = FORMAT) -> None:
        self.book, self.crossings = Book(), Crossings(journal_format)
        #: The highest id that an alert has had, in this file or an earlier one.
        self.last_alert_id = 0
        self._format = journal_format
        self._outcomes, self._activities = Outcomes(self.book), Activities(self.book)
        #: The mission's time at the last record.
        self.seconds = 0.0
        #: The last record that shows a planner at work, and that no later one has added.
        self._alive: Moment | None = None
        self._last_order = ''
        #: The entries of the mission's beginning, and of each robot's latest declared loss.
        self._beginning = ''
        self._declared: dict[str, str] = {}
        #: The entries that tell of a new rating of the shared hazards.
        self._ratings: list[str] = []

    @property
    def entries(self) -> list[Entry]:
        """The entries, the earliest first."""
        return in_order(self.book.entries.values())

    @property
    def spans(self) -> dict[str, list[Span]]:
        """What each robot was doing when."""
        return self.book.spans

    @property
    def last_deed(self) -> float:
        """When the last robot was done, destroyed, aborted or given up."""
        return self._activities.last_deed

    @property
    def alerts(self) -> list[LoggedAlert]:
        """Every warning and urgent alert that has been raised."""
        return list(self.book.alerts.values())

    def take(self, moment: Moment) -> None:
        """Follow one more record."""
        before, after, event = moment.before, moment.after, moment.record.event
        self._outcomes.take(moment)
        if isinstance(event, orders.EVENTS):
            for entry in orders.orders_in(moment, self._format):
                self._give(moment, entry)
        elif isinstance(event, events.AlertsChanged):
            self.last_alert_id = event.last_id
            for alert in event.alerts:
                self.book.note_alert(alert)
        elif isinstance(event, events.PlannerStarted):
            self._note_start(moment)
        if after.run and not before.run:
            self._begin(moment)
        if after.run or self._beginning:
            for casualty in self.crossings.take(moment):
                self._note_loss(moment, casualty)
        if after.run:
            for entry in happenings_in(moment):
                written = self.book.write(moment, entry)
                if isinstance(event, events.HazardsRated):
                    self._ratings.append(written)
            self._activities.take(moment)
            self._name_first_plan(moment)
        elif before.run:
            self._end(moment)
        self.seconds = moment.seconds
        if not isinstance(event, events.ClockSet | events.PlanDispatched):
            self._alive = moment

    def _give(self, moment: Moment, entry: Entry) -> None:
        last = self.book.entries.get(self._last_order)
        if entry.verb == 'declare_lost' and not entry.refusal:
            # For a robot in a mission, the entry of its loss is the order.
            others = [name for name in entry.robots
                      if name not in moment.before.trips or moment.before.is_lost(name)]
            if not others:
                return
            entry = orders.with_robots(replace(entry, robots=()), others)
        if last and self._is_part_of(last, entry):
            self.book.amend(orders.with_robots(last, entry.robots))
        else:
            self._last_order = self.book.write(moment, entry)
        if not entry.refusal:
            self._outcomes.begin(moment, self._last_order)

    def _is_part_of(self, last: Entry, entry: Entry) -> bool:
        return self._format == 1 and entry.kind == 'order' and last.verb == entry.verb and (
            entry.seconds - last.seconds < _ONE_ORDER_SECONDS
            and entry.robots[0] not in last.robots)

    def _begin(self, moment: Moment) -> None:
        state = moment.after
        if isinstance(moment.record.event, events.PlanDispatched):
            self._beginning = self._last_order
        else:
            self._beginning = self.book.write(moment, Entry(
                kind='mission', text='The mission began', by=moment.record.by,
                code='mission_began'))
        if paused := [name for name in state.trips
                      if state.members[name].directive is Directive.PAUSE]:
            self.book.write(moment, Entry(
                kind='order', text=f'Order to {some(paused, 8)}: pause, from before the mission',
                robots=tuple(paused), code='still_paused'))

    def _name_first_plan(self, moment: Moment) -> None:
        """Format 1 names the first plan only after the mission has begun."""
        run = moment.before.run
        if run and run.plan_id == '?' != moment.after.open_run.plan_id:
            entry = self.book.entries[self._beginning]
            self.book.amend(
                replace(entry, text=f'{entry.text} with {moment.after.open_run.plan_id}'))

    def _note_start(self, moment: Moment) -> None:
        """An outage lasts from the last record on, unless the planner has said when it stopped."""
        last, time = self._alive, moment.record.time
        if last is None or not (moment.before.run or last.record.time < time):
            self.book.write(moment, Entry(seconds=moment.seconds, kind='mission',
                                          text='The planner has started', code='planner_started'))
            return
        is_exact = isinstance(last.record.event, events.PlannerStopped)
        length = duration(moment.seconds - last.seconds if moment.before.run
                          else time - last.record.time)
        self.book.write(moment, Entry(
            seconds=last.seconds, kind='mission', code='planner_outage', time=last.record.time,
            text=f'The planner was down for {"" if is_exact else "up to "}{length}, and restarted',
            until=moment.seconds, is_estimated=not is_exact))
        for name in moment.after.trips:
            self._activities.note_silence(moment.after, name, last.seconds)

    def _note_loss(self, moment: Moment, casualty: Casualty) -> None:
        entry, name = of_loss(casualty), casualty.robot
        if casualty.excuse is Excuse.HEARD_AGAIN:
            text = with_place_names(moment.after.site, entry.text)
            self.book.amend(replace(self.book.entries[self._declared[name]], text=text))
        elif casualty.is_declared:
            self._declared[name] = self._note_declaration(moment, entry)
            self._outcomes.begin(moment, self._declared[name])
        else:
            self.book.write(moment, entry)

    def _note_declaration(self, moment: Moment, entry: Entry) -> str:
        """Format 1 has an abort before each, which is part of it."""
        last = self.book.entries.get(self._last_order)
        entry = replace(entry, verb='declare_lost', by=moment.record.by)
        if self._format == 1 and last and (last.verb, last.robots, last.seconds) == (
                'abort', entry.robots, entry.seconds):
            self.book.amend(replace(entry, id=last.id, time=last.time, mission_id=last.mission_id))
            return last.id
        return self.book.write(moment, entry)

    def _end(self, moment: Moment) -> None:
        self._activities.end(moment.seconds)
        seconds, event = self._activities.last_deed, moment.record.event
        if isinstance(event, events.RunEnded) and event.forgotten:
            seconds, code, words = moment.seconds, 'mission_forgotten', 'closed; no robot knows it'
        elif phase(moment.before) is Phase.ABORTED:
            seconds, code, words = moment.seconds, 'mission_aborted', 'closed, as aborted'
        else:
            code, words = 'mission_finished', 'finished'
        for late in map(self.book.entry, self._ratings):
            if late.seconds > seconds:  # It follows from the last deed, which was heard of later.
                self.book.amend(replace(late, seconds=seconds))
        self.book.write(moment, Entry(
            seconds=seconds, kind='mission', text=f'The mission is {words}', code=code,
            is_estimated=self._format < 3 and seconds < moment.seconds))
