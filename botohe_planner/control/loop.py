"""The loop of mission control: events in, orders and a view out. No ROS, clock or thread."""
from collections.abc import Iterable, Mapping, Sequence
import contextlib
import itertools
import math

from ..execution.protocol import FOLLOW, Health, Order, Report, TaskResult
from ..model import InputError, Mission
from . import events, selecting
from .budgets import concerns
from .catalogue import SearchResult
from .causes import cause_of
from .clearing import Clearing
from .contacts import Contacts, is_news
from .decisions import Decisions
from .dispatching import Dispatch, new_mission_id, OutOfDateError
from .earlier_losses import EarlierLosses
from .locating import is_found_in_the_field
from .outbox import Outbox
from .policy import Policy
from .proposals import Cause, SearchSchedule
from .reactions import ending, has_a_reserve, reaction
from .reconcile import due_order, written_out
from .recording import Recorder, Recovery
from .selecting import Selection
from .site import Site
from .snapshot import Alert, Level, View
from .standing import is_confirmed
from .state import changed, Footing, State
from .tasks import news_among, ResultWatch
from .terms import Hold
from .timekeeping import Clocks, Timekeeper
from .transitions import apply

#: A plan that is not on disk after this many seconds is withdrawn.
DISK_SECONDS = 5.0

# How often auto_replan searches again for one cause, when robots outrun what it found.
_AUTOMATIC_TRIES = 3

# How often every robot of a timed mission is held against its limits.
_WATCH_SECONDS = 0.5


class ControlLoop:
    """Takes events into the state, and reconciles each robot with its directive.

    One thread calls it. After each call, its owner publishes `take_orders`, then writes
    ``recorder.take()`` to the journal and reports back with `saved` or `not_saved`, and runs the
    search in ``searches.request``. `view` is all that there is to show.
    """

    def __init__(self, policy: Policy, clocks: Clocks, recovery: Recovery | None = None) -> None:
        """Start from what a journal says. Without a ``recovery``, no journal is kept."""
        self.state = recovery.state if recovery else State()
        self.recorder = Recorder(recovery)
        self.searches = SearchSchedule()
        self.contacts = Contacts()
        self.selection: Selection | None = None
        self.dispatched: Dispatch | None = None
        self.map_problems: tuple[str, ...] = ()
        #: What happened without the operator asking, until the owner has logged it.
        self.news: list[str] = []
        #: What the owner has to tell the operator, by topic.
        self.notices: dict[str, list[Alert]] = {}
        #: How many times faster than the clock the robots are, if all are simulated.
        self.time_scale = self.state.run.clock.rate if self.state.run else 1.0
        #: Where the owner keeps the journal, for show.
        self.journal_dir = ''
        self._earlier = EarlierLosses()
        self._clocks = clocks
        self._timekeeper = Timekeeper(clocks)
        self._watch_due = -math.inf
        self._has_map = False
        self._edits_due = list(recovery.edits if recovery else ())
        self._outbox = Outbox()
        self._results = ResultWatch()
        self._clearing = Clearing()
        self._was_silent = set(self.state.trips)
        self._causes: list[Cause] = []
        self._automatic_tries = 0
        self._stops = 0
        self._decisions = Decisions(self.news)
        self._started_at = clocks.steady()
        self._record(events.PlannerStarted(recovery.doubt if recovery else ''))
        self._start_serial = self.recorder.serial
        self._resumed_policy = recovery.policy_of_run if recovery else None
        self.set_policy(policy)
        for name, member in self.state.members.items():
            if member.order and member.is_told_to_stand and name not in self._outbox.latched:
                self._outbox.put(written_out(self.state, member.order.sent), clocks.steady())

    # The loop: an event, the reactions to it, and the orders that are then due.

    def _read_clock(self) -> None:
        self.state, clock_set = self._timekeeper.read(self.state, self.time_scale)
        if clock_set:
            self._apply(clock_set)

    def _record(self, *news: events.Event) -> None:
        self._read_clock()
        for event in news:
            self._apply(event)

    def _apply(self, event: events.Event) -> None:
        before, self.state = self.state, apply(self.state, event)
        self.recorder.note(event, before, before.time)
        if cause := cause_of(event, before, self.state, self.searches.missed):
            self._causes.append(cause)
            self.news.append(cause.text)

    def _settle(self, names: Iterable[str] | None = None) -> None:
        """Reconcile some robots, or all. Whatever one's reaction changes is followed up too."""
        site, members = self.state.site, self.state.members
        names = list(members if names is None else names)
        if self.state.chosen is None and any(is_found_in_the_field(
                self.state, name, self.contacts.report(name)) for name in names):
            # A run without a plan gives each robot its place, its lane and its alerts.
            self._record(events.RunBegan(new_mission_id(), self._clocks.mission()))
            names = list(members)
        for name in names:
            while due := reaction(
                    self.state, name, self.contacts.report(name), name in self._was_silent):
                for event in due:
                    self._record(event)
        self._await_replan()
        if end := ending(self.state, self._clocks.mission()):
            self._end_run(end)
        if self.state.site is not site:
            self._settle()
        self._send(self.state.members if end else names)
        if self.selection and self.selection.event is not self.state.chosen:
            self._conclude(InputError(
                'another order or a change of the map came before the plan was on disk, so '
                'nothing was sent; choose again'))
        causes, self._causes = self._causes, []
        self.searches.update(self.state, self.site, causes, self._clocks.steady())

    def _end_run(self, end: events.RunEnded) -> None:
        self._record(end)
        self._decisions.clear()
        self._resumed_policy = None

    def _await_replan(self) -> None:
        """Keep a run open for as long as auto_replan is at work on a cause."""
        if self.state.run is None:
            return
        is_at_work = (self.searches.is_automatic or any(cause.automatic for cause in self._causes)
                      or self.selection is not None and self.selection.event.automatic)
        is_awaited = is_at_work and self.site is not None and has_a_reserve(self.state)
        if is_awaited != self.state.run.awaits_replan:
            self._record(events.ReplanAwaited(is_awaited))

    def _send(self, names: Iterable[str]) -> None:
        self._read_clock()
        number = max(self.state.dispatch + 1, int(1000 * self._clocks.wall()))
        gates = self._clearing.gates(self.state)
        if self.state.run and self.state.known_site.lanes:  # One robot's move may clear another.
            names = dict.fromkeys((*names, *self.state.trips))
        for name in list(names):
            if order := due_order(self.state, name, gates.get(name, 0)):
                if self.state.members[name].stands:  # It has the usual time to confirm this one.
                    self._outbox.stopped_at.pop(name, None)
                self._apply(order := changed(order, dispatch=number))
                self._outbox.put(written_out(self.state, order), self._clocks.steady())

    def take_orders(self) -> list[Order]:
        """Return the orders to publish, the latest for each robot."""
        return self._outbox.take()

    # What the owner hears.

    def tick(self) -> None:
        """Let time pass. Call this several times a second."""
        self._read_clock()
        steady, members = self._clocks.steady(), self.state.members
        for name in self.contacts.silent(steady, self.state.policy.contact_timeout):
            if name in members and members[name].in_contact:
                self._was_silent.add(name)
                self._record(events.ContactLost(name))
        if self.selection and steady - self.selection.chosen_at > DISK_SECONDS:
            self._withdraw(f'the journal has not been written within {DISK_SECONDS:g} s, so '
                           'nothing was sent; check its disk')
        if self.state.is_timed and steady >= self._watch_due:
            self._watch_due = steady + _WATCH_SECONDS
            for name, trip in self.state.trips.items():
                if (found := concerns(self.state, name)) != trip.concerns:
                    self._record(events.ConcernsChanged(name, found))
        if missing := self._results.overdue(self.state, steady):
            self._record(*missing)
            self._settle()
        self._outbox.repeat_unanswered(self.state, steady)
        self._settle(())

    def hear(self, report: Report) -> None:
        """Take in a robot's report."""
        name, member = report.robot, self.state.member(report.robot)
        is_fresh = self.contacts.hear(
            report, self._clocks.steady(), self.state.policy.contact_timeout)
        since, ends_work = self._note_time_of(name) if is_fresh else (0.0, False)
        if is_fresh and (not member.in_contact or is_news(member.report, report) or ends_work):
            before = self.state
            self._record(events.ReportHeard(report, since))
            touches_others = any(self.state.members[other] is not each
                                 for other, each in before.members.items() if other != name)
            self._settle(None if touches_others else [name])
            if (trip := self.state.trips.get(name)) is None or trip.footing is not Footing.ADRIFT:
                self._was_silent.discard(name)

    def hear_results(self, name: str, results: Iterable[TaskResult]) -> None:
        """Take in the results of a robot's tasks. Those that are known change nothing."""
        if news := list(news_among(self.state, name, results)):
            self._record(*news)
            self._settle()

    def _note_time_of(self, name: str) -> tuple[float, bool]:
        """Return when a robot was heard before now, and whether its work has ended since."""
        if self.state.run is None or not self.state.is_timed:
            return 0.0, False
        self._read_clock()
        return self._timekeeper.hear(self.state, name)

    def hear_health(self, health: Health, driver: str, simulated: bool = False) -> None:
        """Take in what a robot's driver says of it."""
        name, member = health.robot, self.state.members.get(health.robot)
        if member is None:
            return
        self.contacts.health[name] = health
        self.hear_of_driver(name, driver, simulated)
        latest = member.order and member.order.sent
        if health.fault and latest and (latest.command, latest.dispatch) == (
                FOLLOW, health.dispatch):
            self.hold(name, health.fault)

    def hear_of_driver(self, name: str, driver: str, simulated: bool = False) -> None:
        """Note which node drives a robot."""
        member = self.state.member(name)
        if (member.driver, member.simulated) != (driver, simulated):
            self._record(events.DriverHeard(name, driver, simulated))

    def hold(self, name: str, fault: str) -> None:
        """Keep a robot still, for a fault of its own, until the operator sends it on."""
        if self.state.member(name).holds.get(Hold.FAULT) != fault:
            self._record(events.Held((name,), Hold.FAULT, fault))
            self._settle([name])

    def set_policy(self, policy: Policy) -> None:
        """Take the parameters as they are now."""
        if policy != self.state.policy:
            self._record(events.PolicyChanged(policy))
        self._settle()

    def set_map(self, mission: Mission) -> None:
        """Take a valid map. The same one again changes nothing."""
        site, is_idle = self.state.site, not (self.state.run or self.state.chosen)
        if site and site.published == mission:
            if mission.backdrop and not site.published.backdrop and is_idle:
                self._record(events.MapReceived(mission, site.edits))  # An old journal had none.
        else:
            self._record(events.MapReceived(mission))
            self.contacts.keep_only(self.state.members)
            self._outbox.keep_only(self.state.members)
        while self._edits_due:
            with contextlib.suppress(InputError):  # It does not fit this map.
                self._record(events.MapEdited(self._edits_due.pop(0)))
        self._has_map, self.map_problems = True, ()
        self._settle()

    def reject_map(self, problems: Sequence[str]) -> None:
        """Note an invalid map. Robots go on, but nothing more is dispatched from older fronts."""
        self.map_problems = tuple(problems)
        self._settle(())

    def remember(self, losses: EarlierLosses) -> None:
        """Take what the journals say of the robots that earlier missions have lost."""
        self._earlier = losses

    def search_again(self) -> None:
        """Ask for a fresh search, since its settings have changed. That is no cause to replan."""
        self.searches.start_over()
        self._settle(())

    def found(self, result: SearchResult) -> None:
        """Take what the search has found, and let auto_replan act on it if it has a cause."""
        if not self.searches.take(result, self._clocks.steady()) or not result.finished:
            return
        is_automatic, self.searches.is_automatic = self.searches.is_automatic, False
        has_a_plan = self.state.run is not None and self.state.run.plan_id
        if is_automatic and self.state.policy.auto_replan and has_a_plan:
            self._auto_replan(result)
        self._settle(())

    def _auto_replan(self, result: SearchResult) -> None:
        tries, self._automatic_tries = self._automatic_tries + 1, 0
        if result.front is None or self.selection and not self.selection.event.automatic:
            return
        self._read_clock()
        try:
            selection = selecting.by_auto_replan(
                self.state, self.contacts, result.request, result.front)
        except InputError as refusal:
            if isinstance(refusal, OutOfDateError) and tries < _AUTOMATIC_TRIES:
                self._automatic_tries = tries
                self._causes.append(Cause(str(refusal)))
            else:
                self._decisions.failed(refusal)
            return
        if selection is None:
            self._decisions.carried_on(self.state.open_run.robot_cost)
        else:
            self._choose(selection)

    def saved(self, serial: int) -> None:
        """Note that the journal is on disk up to a record, and send a plan that waited for it."""
        self.recorder.saved(serial)
        if (selection := self.selection) is None or serial < selection.serial:
            return
        self.selection = None
        self._record(events.PlanDispatched())
        self._settle()
        sent = selecting.as_sent(self.state, selection, self._outbox.latched)
        selection.outcome = self.dispatched = sent
        if selection.event.automatic:
            self._decisions.dispatched('; '.join([str(sent.plan), *selection.notes]))
        else:
            self._decisions.clear()

    def not_saved(self, serial: int, error: str) -> None:
        """Note that the journal could not be written up to a record."""
        could_not_start = self.recorder.on_disk < self._start_serial and not self.recorder.error
        self.recorder.error = error
        if could_not_start and self.state.run:
            self._record(events.Held(tuple(self.state.trips), Hold.DOUBT,
                                     'the journal cannot be written, so it may be behind'))
        if self.selection and serial >= self.selection.serial:
            self._withdraw(f'{error}; set journal_dir to a folder that can be written')
        self._settle()

    # A plan on its way to the disk.

    def _choose(self, selection: Selection) -> None:
        self._conclude(InputError('another plan was chosen before this one was on disk'))
        self._record(selection.event)
        self.selection = selection
        selection.serial, selection.chosen_at = self.recorder.serial, self._clocks.steady()
        if self.recorder.keeps_journal:
            self._settle()
        else:
            self.saved(selection.serial)

    def _withdraw(self, reason: str) -> None:
        self._record(events.PlanWithdrawn(reason))
        self._conclude(InputError(reason))

    def _conclude(self, refusal: InputError) -> None:
        selection, self.selection = self.selection, None
        if selection is not None:
            selection.outcome = refusal
            if selection.event.automatic:
                self._decisions.failed(refusal)

    # What there is to show.

    @property
    def site(self) -> Site | None:
        """The site to plan on. One from the journal counts once a map or a robot bears it out."""
        known = self._has_map or is_confirmed(self.state)
        return self.state.site if known and not self.map_problems else None

    @property
    def latest_orders(self) -> Mapping[str, int]:
        """The number of each robot's latest order, for the beacon.

        A robot that may be holding for a lost link is let go by a sign of life. So one that has
        not been heard since the restart is not listed.
        """
        return {name: member.order.sent.dispatch for name, member in self.state.members.items()
                if member.order and not member.awaited}

    @property
    def may_send_heartbeat(self) -> bool:
        """Whether the heartbeat, which speaks to all robots alike, can let none go wrongly.

        After a start, it waits until each robot is heard and has any order to stand, but no
        longer than ``contact_timeout``, for the sake of the others.
        """
        state = self.state
        if self._clocks.steady() - self._started_at > state.policy.contact_timeout:
            return True
        return not (state.doubt and not state.members) and not any(
            member.awaited or member.is_told_to_stand and not member.stands
            for name, member in state.members.items() if not state.is_lost(name))

    def view(self) -> View:
        """Return all that there is to show. It never changes, so any thread may describe it."""
        steady, catalogue = self._clocks.steady(), self.searches.catalogue
        reset = self.state.policy.changes_since(self._resumed_policy or self.state.policy)
        return View(
            self.state, self.site, self.map_problems, catalogue.result, catalogue.previewed,
            self.dispatched, dict(self.contacts.latest), dict(self.contacts.health),
            dict(self._outbox.stopped_at),
            tuple(itertools.chain(
                self.recorder.alerts, self._decisions.alerts, *self.notices.values(),
                self._earlier.alerts(self.state), (Alert(Level.WARNING, text) for text in reset))),
            self._clocks.mission(), steady, self.journal_dir, self._stops)
