"""The timeline of a running planner: each event goes into the journal and through the fold."""
from collections import deque
from collections.abc import Collection

from ...model.bulk import without_garbage_collection
from ..journal.files import Record
from ..journal.history import Moment, moment_of, moments_of
from ..journal.recording import begins_mission, Recorder, Recovery
from ..messages import Alert, Level
from ..state import events, State
from ..state.copying import replace
from ..status.alerts import loss_alert
from ..status.snapshot import Snapshot
from ..wording import Say
from .alert_log import AlertWatch, carried_over
from .fold import Timeline
from .pages import latest_page, Page, page_after


class LiveTimeline:
    """Records are folded only when somebody looks, so that no order waits for that."""

    def __init__(self, recorder: Recorder, recovery: Recovery | None, planner_id: str) -> None:
        #: What has last gone wrong in the fold. That must never keep an order from its robots.
        self.error = ''
        self._fold, self._unfolded = Timeline(), deque[tuple[State, Record, State]]()
        self._recorder, self._watch = recorder, AlertWatch()
        self._planner_id, self._files = planner_id, 0
        #: A simulator may replace a robot before any snapshot has shown it as lost.
        self._new_losses: list[Alert] = []
        with without_garbage_collection():
            for moment in moments_of(recovery.records if recovery else ()):
                self._take(moment)
                if isinstance(moment.record.event, events.Carried):  # That ends a file's opening.
                    self._fold = Timeline()

    def note(self, event: events.Event, before: State, after: State, by: str) -> None:
        """Journal an event."""
        if isinstance(event, events.MapReceived) and not (before.run or before.chosen):
            self._begin_file(after, is_mission=False)
            return
        if begins_mission(event) or not self._recorder.has_file:
            self._begin_file(before, is_mission=begins_mission(event))
        self._unfolded.append((before, self._recorder.note(event, before, by), after))
        if isinstance(event, events.Destroyed):
            self._new_losses.append(loss_alert(after, event.robot))

    def _begin_file(self, state: State, *, is_mission: bool) -> None:
        alerts = carried_over(self.fold.book.alerts, begins_mission=is_mission)
        carried = events.AlertsChanged(alerts, self.fold.last_alert_id)
        self._fold, self._files = Timeline(), self._files + 1
        self._recorder.begin_file(state)
        self._new_losses = []
        if carried.last_id:
            self._unfolded.append((state, self._recorder.add(carried, state.time), state))

    def catch_up(self) -> None:
        """Fold the new records. A replay lacks the reports that were no news, so hide those."""
        while self._unfolded:
            before, record, after = self._unfolded.popleft()
            self._take(moment_of(replace(before, newest={}), record, replace(after, newest={}),
                                 self._fold.seconds))

    def _take(self, moment: Moment) -> None:
        try:
            self._fold.take(moment)
        except Exception as error:
            self.error = f'the timeline lacks record {moment.record.number}: {error!r}'

    @property
    def fold(self) -> Timeline:
        """The timeline up to the last event."""
        self.catch_up()
        return self._fold

    @property
    def id(self) -> str:
        """New with each journal file and each start of the planner."""
        return f'{self._planner_id}.{self._files}'

    @property
    def revision(self) -> int:
        """How often it has changed."""
        return len(self.fold.book.changes)

    @property
    def trouble(self) -> list[Alert]:
        """What is wrong with the timeline."""
        error = Say.INTERNAL_ERROR(error=self.error)
        return [Alert.of(Level.WARNING, error)] if self.error else []

    def alert_changes(self, snapshot: Snapshot, steady: float) -> events.AlertsChanged | None:
        """Return the event for the alerts that a snapshot raises or ends, if any."""
        if snapshot.timeline_id != self.id:  # It is of the last mission.
            return None
        snapshot = replace(snapshot, alerts=(*self._new_losses, *snapshot.alerts))
        self._new_losses = []
        return self._watch.changes(self.fold.alerts, self.fold.last_alert_id, snapshot, steady)

    def as_seen(self, ids: Collection[int], by: str) -> events.AlertsChanged:
        """Return the event that marks those of some alerts as seen that have not been."""
        return events.AlertsChanged(
            tuple(replace(alert, seen_by=by) for alert in self.fold.alerts
                  if alert.id in ids and not alert.seen_by), self.fold.last_alert_id)

    def page(self, timeline_id: str = '', revision: int = 0, latest: int = 0) -> Page:
        """Return the page that a copy needs next, or one with the ``latest`` few entries."""
        if latest:
            return latest_page(self.fold.book, self.id, latest)
        return page_after(self.fold.book, self.id, revision if timeline_id == self.id else 0)
