"""Plays a stored run through once, and keeps what a debrief needs of each moment."""
from collections import defaultdict
from collections.abc import Iterable
import math

from ...control.forecast.gauges import latest_log
from ...control.forecast.standing import Phase, phase
from ...control.journal.history import Moment, StoredRun
from ...control.site.edits import Area
from ...control.state import events
from ...control.state.state import State
from ...control.state.terms import Stamp
from ...control.timeline.entries import Entry
from ...control.timeline.fold import Timeline
from ...control.timeline.happenings import last_heard, time_of
from ...model.bulk import without_garbage_collection
from ...model.paths import Step
from .expectations import Expectations
from .outcome import FirstPlan
from .sorties import SortieLog
from .targets import TargetLog
from .tracks import Track

UNFINISHED = 'unfinished'


class Playback:
    """The tuples in its lists begin with a time, and are in that order."""

    def __init__(self, stored: StoredRun) -> None:
        self.format, self.timeline = stored.format, Timeline(stored.format)
        self.targets, self.sorties = TargetLog(), SortieLog()
        self.tracks: dict[str, Track] = {}
        #: Each robot's routes, with how many nodes it had come to at the first of each.
        self.routes = defaultdict[str, list[tuple[float, tuple[str, ...], int]]](list)
        self.closures: list[tuple[float, frozenset[Step]]] = []
        self.areas: list[tuple[float, tuple[Area, ...]]] = []
        #: The shared hazards' chances, by name.
        self.chances: list[tuple[float, dict[str, float]]] = []
        run = stored.last.run or stored.last.last_run
        self.expectations = Expectations(run.clock.seconds_at(stored.last.time) if run else 0.0)
        self.first: FirstPlan | None = None
        #: What was known of each robot's time and dose when it was last declared lost.
        self.given_up_at: dict[str, Stamp] = {}
        #: The last state in which the run is open, and the mission's time then.
        self.state, self.seconds = State(), 0.0
        self._aborted_at: float | None = None
        with without_garbage_collection():
            for moment in stored.moments():
                if self.state.run and moment.record.time != self.state.time:
                    self._look()  # Only now are all the earlier time's records in.
                    self.expectations.look(self.state, self.seconds)
                self.timeline.take(moment)
                if moment.after.run is not None:
                    self._take(moment)
        self.entries = tuple(self.timeline.entries)
        self._look()
        self.expectations.forecast(self.state, self.seconds)
        #: Whether the planner has closed the run. An aborted one may stay open for days.
        self.is_closed = stored.last.run is None
        #: How the run has ended, as finished, aborted or unfinished, and when.
        self.ending, self.length = UNFINISHED, self.seconds
        if self._aborted_at is not None:
            self.ending, self.length = Phase.ABORTED.value, self._aborted_at
        elif phase(self.state) is Phase.FINISHED or self.is_closed and stored.last.last_run:
            self.ending, self.length = Phase.FINISHED.value, self.timeline.last_deed

    def length_of(self, entries: Iterable[Entry]) -> float:
        """Return how long some waits or outages have lasted, up to the last record."""
        return math.fsum((self.seconds if entry.until is None else entry.until) - entry.seconds
                         for entry in entries)

    def _take(self, moment: Moment) -> None:
        state, event = moment.after, moment.record.event
        if len(state.trips) > len(self.tracks):
            self._enlist(moment)
        self._follow_robots(moment)
        self.targets.take(moment, self.tracks)
        self.sorties.take(moment)
        self.expectations.take(event)
        if state.site is not self.state.site:
            self._note_site(moment)
        self.state, self.seconds = state, moment.seconds
        if isinstance(event, events.OrderSent):
            self._note_first_plan()

    def _look(self) -> None:
        """Note what no one record says."""
        state = self.state
        self._note_first_plan()
        if not any(state.members[name].is_aborted for name in state.trips) or (
                phase(state) is not Phase.ABORTED):
            self._aborted_at = None
        elif self._aborted_at is None:
            self._aborted_at = self.timeline.last_deed

    def _enlist(self, moment: Moment) -> None:
        for name, trip in moment.after.trips.items():
            if name not in self.tracks:
                self.tracks[name] = Track(moment.seconds, trip)
                self._note_contact(moment.after, name, moment.seconds)
                self._note_route(moment, name)
                self.targets.take_new_route(moment, name)

    def _follow_robots(self, moment: Moment) -> None:
        """Only the robots that a record is about are looked at, so a large team costs no more."""
        before, after = moment.before, moment.after
        match moment.record.event:
            case (events.Moved(name) | events.Measured(name) | events.ActionBegan(name)
                  | events.ActionEnded(name)):
                self.tracks[name].take(moment)
            case events.Heard(report):
                self._note_contact(after, report.robot, moment.seconds)
            case events.ContactLost(name) as lost:
                self._note_contact(after, name, last_heard(moment, lost))
            case events.PlannerStarted():  # It heard nobody after its last record.
                for name in before.trips:
                    self._note_contact(after, name, self.seconds)
            case events.Destroyed(name):
                self.tracks[name].take(moment)
                self._note_contact(after, name, moment.seconds)
            case events.Located(name) if name in before.trips:
                self.tracks[name].take(moment)
                self._note_route(moment, name)
            case events.Routed(name) | events.Reinstated(name) | events.WorkDropped(name):
                self._follow_route(moment, name)
            case events.PlanDispatched():
                for name in before.trips:
                    self._follow_route(moment, name)
            case events.Instructed(robots):
                for name in robots.keys() & before.trips.keys():
                    if after.is_lost(name) and not before.is_lost(name):
                        self.given_up_at[name] = latest_log(before, name).last

    def _note_contact(self, state: State, name: str, seconds: float) -> None:
        if name in self.tracks:
            is_heard = state.trips[name].destroyed or not state.members[name].is_silent
            self.tracks[name].note_contact(seconds, is_heard)

    def _follow_route(self, moment: Moment, name: str) -> None:
        if name not in moment.before.trips:
            return
        old, new = moment.before.trips[name], moment.after.trips[name]
        if (tuple(old.route), old.route.work, old.keeps_to_route) != (
                tuple(new.route), new.route.work, new.keeps_to_route):
            self._note_route(moment, name)
            self.targets.take_new_route(moment, name)

    def _note_route(self, moment: Moment, name: str) -> None:
        trip = moment.after.trips[name]
        nodes = tuple(trip.route) if trip.keeps_to_route else ()
        if nodes and self.tracks[name].has_turned(trip.place.node, trip.place.heading):
            came_from = trip.place.heading
            nodes = nodes[1:] if nodes[1:2] == (came_from,) else (came_from, *nodes)
        self.routes[name].append((time_of(moment), nodes, self.tracks[name].nodes_reached))

    def _note_site(self, moment: Moment) -> None:
        site = moment.after.known_site
        if not self.closures or self.closures[-1][1] != site.edits.closed:
            self.closures.append((moment.seconds, site.edits.closed))
        if not self.areas or self.areas[-1][1] != site.areas:
            self.areas.append((moment.seconds, site.areas))
        chances = {it.name: site.rated.draws.chance(it.name) for it in site.whole.shared_hazards}
        if chances != (self.chances[-1][1] if self.chances else {}):
            self.chances.append((moment.seconds, chances))

    def _note_first_plan(self) -> None:
        """In format 1, the plan's trails come one by one."""
        if self.first is None and self.state.open_run.plan_id and (
                self.format > 1 or all(trip.route for trip in self.state.trips.values())):
            self.first = FirstPlan(self.state)
