"""The timeline of a running planner: each event goes into the journal and through the fold."""
from collections.abc import Collection

from ...model.bulk import without_garbage_collection
from ..journal.files import Record
from ..journal.history import Moment, moment_of, moments_of
from ..journal.recording import begins_mission, Recorder, Recovery
from ..messages import Alert, Level
from ..state import events, State
from ..state.copying import replace
from ..status.snapshot import Snapshot
from ..wording import Say
from .alert_log import AlertWatch, carried_over
from .fold import Timeline
from .pages import latest_page, Page, page_after


class LiveTimeline:
    """Its ``id`` changes with each journal file and each start of the planner."""

    def __init__(self, recorder: Recorder, recovery: Recovery | None, planner_id: str) -> None:
        self.fold = Timeline()
        #: What has last gone wrong in the fold. That must never keep an order from its robots.
        self.error = ''
        self._recorder, self._watch = recorder, AlertWatch()
        self._planner_id, self._files = planner_id, 0
        with without_garbage_collection():
            for moment in moments_of(recovery.records if recovery else ()):
                self._fold(moment)
                if isinstance(moment.record.event, events.Carried):  # That ends a file's opening.
                    self.fold = Timeline()

    @property
    def id(self) -> str:
        """What a copy must have for its revision to count."""
        return f'{self._planner_id}.{self._files}'

    @property
    def revision(self) -> int:
        """How often it has changed."""
        return len(self.fold.book.changes)

    @property
    def alerts(self) -> list[Alert]:
        """What is wrong with the timeline."""
        error = Say.INTERNAL_ERROR(error=self.error)
        return [Alert.of(Level.WARNING, error)] if self.error else []

    def note(self, event: events.Event, before: State, after: State, by: str) -> None:
        """Journal an event, and tell of it."""
        if isinstance(event, events.MapReceived) and not (before.run or before.chosen):
            self._begin_file(after, is_mission=False)
            return
        if begins_mission(event) or not self._recorder.has_file:
            self._begin_file(before, is_mission=begins_mission(event))
        self._take(self._recorder.note(event, before, by), before, after)

    def _begin_file(self, state: State, *, is_mission: bool) -> None:
        alerts = carried_over(self.fold.book.alerts, begins_mission=is_mission)
        carried = events.AlertsChanged(alerts, self.fold.last_alert_id)
        self.fold, self._files = Timeline(), self._files + 1
        self._recorder.begin_file(state)
        if carried.last_id:
            self._take(self._recorder.add(carried, state.time), state, state)

    def _take(self, record: Record, before: State, after: State) -> None:
        """A replay lacks the reports that were no news, so the fold must not see them."""
        self._fold(moment_of(
            replace(before, newest={}), record, replace(after, newest={}), self.fold.seconds))

    def _fold(self, moment: Moment) -> None:
        try:
            self.fold.take(moment)
        except Exception as error:
            self.error = f'the timeline lacks record {moment.record.number}: {error!r}'

    def alert_changes(self, snapshot: Snapshot, steady: float) -> events.AlertsChanged | None:
        """Return the event for the alerts that a snapshot raises or ends, if any."""
        if snapshot.timeline_id != self.id:  # It is of the last mission.
            return None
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
