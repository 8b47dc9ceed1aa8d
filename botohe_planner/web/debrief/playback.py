"""Plays a stored run through once, and keeps what a debrief needs of each moment."""
from collections import defaultdict
import dataclasses
from dataclasses import dataclass

from ...control.evidence.crossings import Crossings
from ...control.forecast.standing import Phase
from ...control.journal.history import Moment, StoredRun
from ...control.state import events
from ...control.state.state import State
from ...control.status.describing import describe
from ...control.status.snapshot import Snapshot, View
from ...control.traffic.waiting import Wait, waits
from ...execution.protocol import MOVING
from ...model.durations import duration
from ...model.paths import Step
from ..console.timeline import activity_of, news_between
from .entries import entries_of, Entry, phase_in_words
from .outcome import FirstPlan
from .targets import is_rerouted, TargetLog
from .tracks import Track

# These change nothing that a snapshot shows, or are followed by a record that does.
_UNSEEN = (events.OrderSent, events.Routed, events.DriverHeard, events.PolicyChanged,
           events.ClockSet, events.PlanChosen)

# While robots only drive on, so many snapshots are made in the whole run.
_LOOKS = 100


@dataclass(frozen=True)
class Span:
    """From ``seconds`` on, a robot is in one of the protocol's states, or working or waiting."""

    seconds: float
    activity: str


class Playback:
    """All lists are in the order of time, and the tuples in them begin with it."""

    def __init__(self, stored: StoredRun) -> None:
        self.crossings, self.targets = Crossings(stored), TargetLog()
        self.entries: list[Entry] = []
        self.tracks: dict[str, Track] = {}
        self.spans = defaultdict[str, list[Span]](list)
        self.routes = defaultdict[str, list[tuple[float, tuple[str, ...]]]](list)
        self.closures: list[tuple[float, frozenset[Step]]] = []
        self.expectations: list[tuple[float, float]] = []
        self.first: FirstPlan | None = None
        #: The last state in which the run is open, its snapshot, and the mission's time then.
        self.state, self.snapshot, self.seconds = State(), Snapshot(), 0.0
        self._format, self._is_stale = stored.format, False
        self._looked_at, self._gap = 0.0, _length_of(stored) / _LOOKS
        self._waits: dict[str, tuple[Wait, int]] = {}
        for moment in stored.moments():
            self.crossings.take(moment)
            if moment.after.run is not None:
                self._take(moment)
        if self._is_stale or not self.snapshot.mission_id:
            self._look()

    def _take(self, moment: Moment) -> None:
        state, now = moment.after, moment.seconds
        self.state, self.seconds = state, now
        self._move(moment)
        self.targets.take(moment, self.tracks)
        for entry in entries_of(moment, self._format):
            self._add(entry)
        if not self.closures or self.closures[-1][1] != state.known_site.edits.closed:
            self.closures.append((now, state.known_site.edits.closed))
        # In format 1, the plan's id and its trails come one by one.
        is_planned = state.open_run.plan_id and (
            self._format > 1 or all(trip.route for trip in state.trips.values()))
        if self.first is None and is_planned:
            self.first = FirstPlan(state)
        elif isinstance(moment.record.event, _UNSEEN) or (
                _only_drives_on(moment) and now < self._looked_at + self._gap):
            self._is_stale = True
            return
        if self._format > 1 or self.first is not None:
            self._look()

    def _move(self, moment: Moment) -> None:
        before, event = moment.before, moment.record.event
        for name, trip in moment.after.trips.items():
            if (earlier := before.trips.get(name)) is trip:
                continue
            if earlier is None:
                self.tracks[name] = Track(name, moment.seconds, trip)
            elif isinstance(event, events.Located) and trip.place != earlier.place:
                self.tracks[name].jump(moment)
            elif isinstance(event, events.ReportHeard) and event.report.robot == name:
                self.tracks[name].hear(moment, event.report)
            if earlier is None or is_rerouted(moment, name):
                self.routes[name].append((moment.seconds, trip.route))

    def _add(self, entry: Entry) -> None:
        """One order to several robots is one line."""
        last = self.entries[-1] if self.entries else None
        if last and (last.kind, last.text) == ('order', entry.text) and (
                entry.seconds - last.seconds < 0.5 and entry.robots[0] not in last.robots):
            self.entries[-1] = dataclasses.replace(last, robots=last.robots + entry.robots)
        else:
            self.entries.append(entry)

    def _look(self) -> None:
        """Describe the state as the planner would have, and note what is new in that."""
        last, now, self._is_stale = self.snapshot, self.seconds, False
        self._looked_at = now
        self.snapshot = snapshot = snapshot_of(self.state)
        if last.mission_id and now:  # Of plans and targets, the records say more.
            self.entries += [Entry(now, kind, text) for kind, text in news_between(last, snapshot)
                             if kind == 'robot']
        if not last.mission_id and (paused := tuple(
                it.robot for it in snapshot.robots if it.in_mission and it.directive == 'pause')):
            self.entries.append(Entry(now, 'order', 'pause, from before the mission', paused))
        if last.mission_id and last.phase != snapshot.phase:
            self._note_phase(last.phase, snapshot.phase)
        self._note_waits(waits(self.state))
        for robot in snapshot.robots:
            if robot.in_mission:
                spans, doing = self.spans[robot.robot], activity_of(robot)
                if spans and spans[-1].seconds == now:
                    spans.pop()
                if not spans or spans[-1].activity != doing:
                    spans.append(Span(now, doing))
        # A figure that lasts only an instant, as until a task's result is in, is no expectation.
        if len(self.expectations) > 1 and now - self.expectations[-1][0] < self._gap / 10:
            now = self.expectations.pop()[0]
        self.expectations.append((now, snapshot.expected_reward))

    def _note_phase(self, old: str, new: str) -> None:
        """A run looks finished for an instant before it is kept open for auto_replan."""
        if old == Phase.FINISHED and self.state.open_run.awaits_replan and (
                self.entries[-1].text == phase_in_words(old)):
            self.entries.pop()
        else:
            self.entries.append(Entry(self.seconds, 'mission', phase_in_words(new)))

    def _note_waits(self, waiting: dict[str, Wait]) -> None:
        """A wait has one line, which gets its length when it is over."""
        for name, (wait, index) in list(self._waits.items()):
            if name not in waiting or waiting[name].entry != wait.entry:
                entry = self.entries[index]
                self.entries[index] = dataclasses.replace(
                    entry, text=f'{entry.text}, for {duration(self.seconds - entry.seconds)}')
                del self._waits[name]
        for name in sorted(waiting.keys() - self._waits.keys()):
            wait = waiting[name]
            self._waits[name] = wait, len(self.entries)
            self.entries.append(Entry(self.seconds, 'lane', f'{name} {wait}', (name,), wait.entry))


def snapshot_of(state: State) -> Snapshot:
    """Return the snapshot of a state from a journal, which knows of no search and no contact."""
    return describe(View(state, state.site, (), None, None, None, {}, {}, {}, (), state.time, 0.0))


def _length_of(stored: StoredRun) -> float:
    run = stored.last.run or stored.last.last_run
    return run.clock.seconds_at(stored.last.time) if run else 0.0


def _only_drives_on(moment: Moment) -> bool:
    """Most records are of this kind, and a snapshot walks every robot's trail."""
    if not isinstance(event := moment.record.event, events.ReportHeard):
        return False
    member = moment.before.member(event.report.robot)
    return (member.in_contact and member.report is not None
            and member.report.state == event.report.state == MOVING)
