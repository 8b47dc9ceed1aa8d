"""Plays a stored run through once, and keeps what a debrief needs of each moment."""
from collections import defaultdict
import dataclasses

from ...control.evidence.crossings import Crossings
from ...control.forecast.outlook import expected_reward, prospects
from ...control.forecast.standing import is_done, Phase, phase
from ...control.journal.history import Moment, StoredRun
from ...control.site.edits import Area
from ...control.state import events
from ...control.state.state import State
from ...control.state.terms import Directive
from ...control.traffic.waiting import Wait, waits
from ...execution.protocol import LOST
from ...model.durations import duration
from ...model.paths import Step
from .entries import entries_of, Entry, time_of
from .outcome import FirstPlan
from .targets import is_rerouted, TargetLog
from .tracks import activity_of, Track, WAITING

UNFINISHED = 'unfinished'

# Most records are of these kinds. While there are no others, the expected reward is worked out
# only so many times in the whole run, since that walks every robot's trail.
_ROUTINE = (events.Moved, events.Heard, events.Measured, events.OrderSent, events.ActionBegan,
            events.Found, events.Delivered)
_FORECASTS = 100


class Playback:
    """The tuples in its lists begin with a time, and are in that order. The entries are not."""

    def __init__(self, stored: StoredRun) -> None:
        self.crossings, self.targets = Crossings(stored), TargetLog()
        self.entries: list[Entry] = []
        self.tracks: dict[str, Track] = {}
        #: Each robot's routes, with how many nodes it had come to at the first of each.
        self.routes = defaultdict[str, list[tuple[float, tuple[str, ...], int]]](list)
        self.closures: list[tuple[float, frozenset[Step]]] = []
        self.areas: list[tuple[float, tuple[Area, ...]]] = []
        self.expectations: list[tuple[float, float]] = []
        self.first: FirstPlan | None = None
        #: Who began the mission, and who declared a robot lost at some time.
        self.begun_by, self.declared_by = '', dict[tuple[str, float], str]()
        #: The last state in which the run is open, and the mission's time then.
        self.state, self.seconds = State(), 0.0
        #: How the run has ended, as finished, aborted or unfinished, and when.
        self.ending, self.length = UNFINISHED, 0.0
        self.format, self._phase, self._has_news = stored.format, '', True
        run = stored.last.run or stored.last.last_run
        self._gap = run.clock.seconds_at(stored.last.time) / _FORECASTS if run else 0.0
        self._waits: dict[str, tuple[Wait, int]] = {}
        # When each robot last got another aim while it was not done, and whether it could hear it
        self._told_at: dict[str, tuple[float, bool]] = {}
        for moment in stored.moments():
            self.crossings.take(moment)
            if moment.after.run is not None:
                self._take(moment)
        self._end(is_closed=stored.last.run is None and stored.last.last_run is not None)

    def _take(self, moment: Moment) -> None:
        state, event = moment.after, moment.record.event
        if self.state.run is None:
            self._begin(moment)
        elif state.time != self.state.time:  # Only now are all the earlier time's records in.
            self._look()
        self.state, self.seconds = state, moment.seconds
        self._has_news |= not isinstance(event, _ROUTINE)
        self._follow_robots(moment)
        self.targets.take(moment, self.tracks)
        for entry in entries_of(moment, self.format):
            self._add(entry)
        if not self.closures or self.closures[-1][1] != state.known_site.edits.closed:
            self.closures.append((moment.seconds, state.known_site.edits.closed))
        if not self.areas or self.areas[-1][1] != state.known_site.areas:
            self.areas.append((moment.seconds, state.known_site.areas))
        if isinstance(event, events.OrderSent):
            self._note_first_plan()
        if isinstance(event, events.Instructed):
            self._note_directives(moment, event)

    def _note_directives(self, moment: Moment, event: events.Instructed) -> None:
        before = moment.before
        for name, new in event.robots.items():
            member = before.member(name)
            if name not in before.trips or new.aim is member.aim:
                continue
            if new.aim is Directive.LOST:
                self.declared_by[name, moment.seconds] = moment.record.by
            if new.aim is Directive.LOST or not is_done(before, name):
                self._told_at[name] = moment.seconds, member.in_contact

    def _begin(self, moment: Moment) -> None:
        state, self.begun_by = moment.after, moment.record.by
        if paused := tuple(name for name in state.trips
                           if state.members[name].directive is Directive.PAUSE):
            self._add(Entry(moment.seconds, 'order', 'pause, from before the mission', paused))

    def _follow_robots(self, moment: Moment) -> None:
        for name, trip in moment.after.trips.items():
            earlier, member = moment.before.trips.get(name), moment.after.members[name]
            if earlier is None:
                self.tracks[name] = Track(moment.seconds, trip)
            elif earlier is not trip:
                self.tracks[name].take(moment)
            track = self.tracks[name]
            if earlier is None or is_rerouted(moment, name):
                self.routes[name].append((time_of(moment), tuple(trip.route), track.nodes_reached))
            track.note_contact(moment.seconds, trip.destroyed or not member.is_silent)

    def _add(self, entry: Entry) -> None:
        """One order to several robots is one line."""
        last = self.entries[-1] if self.entries else None
        if last and (last.kind, last.text, last.by) == ('order', entry.text, entry.by) and (
                entry.seconds - last.seconds < 0.5 and entry.robots[0] not in last.robots):
            self.entries[-1] = dataclasses.replace(last, robots=last.robots + entry.robots)
        else:
            self.entries.append(entry)

    def _note_first_plan(self) -> None:
        """In format 1, the plan's trails come one by one."""
        if self.first is None and self.state.open_run.plan_id and (
                self.format > 1 or all(trip.route for trip in self.state.trips.values())):
            self.first = FirstPlan(self.state)

    def _look(self) -> None:
        """Note what no one record says: the phase, who waits, and what is to be expected."""
        state, now, waiting = self.state, self.seconds, waits(self.state)
        self._note_first_plan()
        self._note_phase(phase(state))
        self._note_waits(waiting)
        for name, track in self.tracks.items():
            if state.is_lost(name):
                track.note_activity(now, LOST)
            elif not state.members[name].is_silent:
                track.note_activity(now, WAITING if name in waiting else activity_of(state, name))
        if self._has_news or now >= self.expectations[-1][0] + self._gap:
            self.expectations.append((now, expected_reward(state, prospects(state))))
            self._has_news = False

    def _note_phase(self, new: Phase) -> None:
        """A run is finished only once it is closed, and may stay aborted for days before that."""
        if new is Phase.ABORTED and new != self._phase:
            self.length = self._last_deed()
        if self._phase not in ('', new) and new is not Phase.FINISHED:
            when = self.length if new is Phase.ABORTED else self.seconds
            self.entries.append(Entry(when, 'mission', f'The mission is {new.value}'))
        self._phase = new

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
            self.entries.append(Entry(self.seconds, 'lane', f'{name} {wait.message}', (name,),
                                      wait.entry, code=wait.message.code))

    def _last_deed(self) -> float:
        """Return when the last robot was done, destroyed, aborted or given up."""
        state, times = self.state, [0.0]
        for name, track in self.tracks.items():
            told, was_in_contact = self._told_at.get(name, (0.0, False))
            has_stopped_it = was_in_contact or state.is_lost(name) or not is_done(state, name)
            times.append(track.last_active)
            if has_stopped_it and not state.trips[name].destroyed:
                times.append(told)
        return max(times)

    def _end(self, *, is_closed: bool) -> None:
        self._has_news = True
        self._look()
        for track in self.tracks.values():
            track.note_untold_silence()
        if self._phase == Phase.ABORTED:
            self.ending = Phase.ABORTED.value
        elif self._phase == Phase.FINISHED or is_closed:
            self.ending, self.length = Phase.FINISHED.value, self._last_deed()
            self.entries.append(Entry(self.length, 'mission', 'The mission is finished',
                                      is_estimated=self.format < 3 and self.length < self.seconds))
        else:
            self.length = self.seconds
