"""The loop of mission control: events in, orders and a view out. No ROS, clock or thread."""
from collections.abc import Iterable, Iterator, Sequence
import contextlib
from dataclasses import replace
import itertools
import math

from ..execution.protocol import new_start_id, Receipt, Report, STATES
from ..model import InputError, Mission
from .commands.keeping import keep_limits
from .commands.reactions import ending, has_a_reserve, react
from .evidence.earlier_losses import EarlierLosses
from .evidence.hazard_watch import HazardWatch
from .forecast.budgets import concerns
from .forecast.gauges import new_team_dose_factor
from .forecast.leftovers import past_by_now, past_of_ending
from .forecast.standing import is_confirmed, may_replan_itself
from .journal.launch import Launch
from .journal.recording import Recorder, Recovery
from .messages import Alert, Level, Message, RefusalError
from .planning import selecting
from .planning.catalogue import SearchResult
from .planning.causes import causes_of
from .planning.fitting import OutOfDateError
from .planning.launching import new_mission_id
from .planning.proposals import Cause, SearchSchedule
from .planning.selecting import Dispatch, Selection, Weighing
from .planning.spares import waits_for_the_operator
from .robots.breaches import watch_for_breaches
from .robots.contacts import Contacts
from .robots.locating import is_found_in_the_field
from .robots.orders import due_order
from .robots.outbox import Outbox, Parcel
from .robots.reports import take_report
from .robots.timekeeping import Clocks, Timekeeper
from .site.past import Past
from .site.site import Site
from .state import events, Footing, Hold, Ledger, Policy, State
from .status.hazards import hazard_alerts
from .status.past_alerts import past_alerts
from .status.snapshot import Snapshot, View
from .timeline.live import LiveTimeline
from .traffic.clearing import Clearing
from .wording import Say

#: A plan that is not on disk after this many seconds is withdrawn.
DISK_SECONDS = 5.0

#: Who has given an order that nobody asked for.
AUTO_REPLAN = 'auto_replan'

# How often auto_replan searches again for one cause, when robots outrun what it found.
_AUTOMATIC_TRIES = 3

# How often every robot is held against its limits.
_WATCH_SECONDS = 0.5

# After one of these, a plan that was being weighed may no longer be what the operator wants.
_OVERTAKING = (events.Instructed, events.MapEdited, events.MapReceived, events.RunBegan,
               events.RunEnded, events.PlanChosen, events.PlanDispatched)


class ControlLoop(Ledger):
    """Takes events into the state, and reconciles each robot with its directive.

    One thread calls it. After each call, its owner publishes `take_orders`, then writes
    ``recorder.take()`` to the journal and reports back with `saved` or `not_saved`, and runs the
    search in ``searches.request``. `view` and ``timeline`` are all that there is to show. The
    owner hands each snapshot that it makes of a view to `note_alerts`.
    """

    def __init__(
        self, policy: Policy, clocks: Clocks, recovery: Recovery | None = None,
        planner_id: str = '', named: Iterable[str] = (),
    ) -> None:
        """Start from what a journal says. Without a ``recovery``, no journal is kept.

        ``policy`` is that of the launch, which has ``named`` some of its parameters.
        """
        self._contacts = Contacts()
        super().__init__(
            replace(recovery.state if recovery else State(), newest=self._contacts.newest))
        self.recorder, planner_id = Recorder(recovery), planner_id or new_start_id()
        self.timeline = LiveTimeline(self.recorder, recovery, planner_id)
        self.searches = SearchSchedule()
        self.selection: Selection | None = None
        self.dispatched: Dispatch | None = None
        self.map_problems: tuple[str, ...] = ()
        #: What happened without the operator asking, until the owner has logged it.
        self.news: list[Message] = []
        #: What the owner has to tell the operator, by topic.
        self.notices: dict[str, list[Alert]] = {}
        #: Where the owner keeps the journal, for show.
        self.journal_dir = ''
        #: What the journals say of the robots that earlier missions have lost.
        self.earlier_losses = EarlierLosses()
        self._clocks, self._timekeeper = clocks, Timekeeper(clocks)
        self._weighing: Weighing | None = None
        self._hazards = HazardWatch()
        self._outbox, self._clearing = Outbox(), Clearing()
        #: What auto_replan has last dispatched, and has decided since.
        self._dispatch_alert: Alert | None = None
        self._decision_alert: Alert | None = None
        #: The reasons to plan again that the search has yet to be told of.
        self._causes: list[Cause] = []
        self._started_at, self._watch_due = clocks.steady(), -math.inf
        self._automatic_tries = self._stops = 0
        self._has_map = False
        self._edits_due = list(recovery.edits if recovery else ())
        self._resumed_policy = recovery.policy_of_run if recovery else None
        self._start(planner_id, recovery.doubt if recovery else None)
        self._start_serial = self.recorder.serial
        self._launch = Launch(policy, frozenset(named))
        self._first_policy = self._launch.policy_after(self.state)
        self.set_policy(self._first_policy, 'the launch' if self._resumed_policy else '')

    def _start(self, planner_id: str, doubt: Message | None) -> None:
        self._read_clock()
        if self.state.chosen is not None:  # It may have gone out.
            doubt = doubt or Say.DOUBT_DISPATCH(plan=self.state.chosen.plan_id)
            self.add(events.PlanDispatched())
        self.add(events.PlannerStarted(planner_id, doubt))
        if self.state.site and not self.state.run:  # So a demo can be repeated.
            self._take_past(self.state.site.edits.past.without_simulated())

    def _take_past(self, past: Past) -> None:
        if past != self.state.known_site.edits.past:
            self.add(events.PastChanged(past))

    # The loop: an event, the reactions to it, and the orders that are then due.

    def _read_clock(self) -> None:
        self.state, clock_set = self._timekeeper.read(self.state)
        if clock_set:
            self.add(clock_set)

    def add(self, event: events.Event, by: str = '') -> None:
        """Take an event, and journal it with who asked for it. Call `_settle` after the last."""
        before = self.state
        super().add(event)
        self.timeline.note(event, before, self.state, by)
        if isinstance(event, _OVERTAKING):
            self._weighing = None
        if isinstance(event, events.Heard):
            self._outbox.note_facts(event, self.recorder.serial)
        for cause in causes_of(event, before, self.state, self.searches.missed):
            self._causes.append(cause)
            self.news.append(cause.message)

    def _settle(self, names: Iterable[str] | None = None) -> None:
        """Reconcile some robots, or all. Whatever one's reaction changes is followed up too."""
        site, names = self.state.site, list(self.state.members if names is None else names)
        if self.state.chosen is None and any(
                is_found_in_the_field(self.state, name) for name in names):
            # A run without a plan gives each robot its place, its lane and its alerts.
            self.add(events.RunBegan(new_mission_id(), self.state.time), 'the planner')
            names = list(self.state.members)
        self._rate_hazards()
        for name in names:
            react(self, name)
        self._await_replan()
        if end := ending(self.state):
            self._end_run(end)
        if self.state.site and not (self.state.run or self.state.chosen):
            self._take_past(past_by_now(self.state))
        if self.state.site is not site:
            self._settle()
        self._send(self.state.members if end else names)
        if self.selection and self.selection.event is not self.state.chosen:
            self._conclude(Say.PLAN_OVERTAKEN())
        causes, self._causes = self._causes, []
        self.searches.update(self.state, self.site, causes, self._clocks.steady())

    def _rate_hazards(self) -> None:
        """The timeline follows the crossings and losses, and has them from before a restart."""
        site = self.state.site
        if self.state.run and site and site.whole.shared_hazards and (
                rated := self._hazards.news(site, self.timeline.fold.crossings.sightings)):
            self.add(rated)

    def _end_run(self, end: events.RunEnded) -> None:
        self.add(replace(end, past=past_of_ending(self.state, end)))
        self._dispatch_alert = self._decision_alert = self._resumed_policy = None

    def _await_replan(self) -> None:
        """Keep a run open for as long as auto_replan is at work on a cause, or a spare waits."""
        if self.state.run is None:
            return
        is_at_work = (self.searches.is_automatic or any(cause.automatic for cause in self._causes)
                      or self.selection is not None and self.selection.event.automatic)
        is_awaited = is_at_work and self.site is not None and has_a_reserve(self.state)
        if not may_replan_itself(self.state):
            is_awaited = waits_for_the_operator(
                self.state, self._causes, self.searches.catalogue.result,
                has_just_started=self._has_just_started())
        if is_awaited != self.state.run.awaits_replan:
            self.add(events.ReplanAwaited(is_awaited))

    def _send(self, names: Iterable[str]) -> None:
        self._read_clock()
        number, clearing = self.state.dispatch + 1, self._clearing
        # One robot's move may clear another.
        for name in dict.fromkeys((*names, *clearing.update(self.state))):
            if order := due_order(self.state, name, clearing.of(name)):
                if self.state.members[name].stands:  # It has the usual time to confirm this one.
                    self._outbox.stopped_at.pop(name, None)
                order = replace(order, dispatch=number)
                self.add(order)
                self._outbox.put(Parcel(order, self.state), self._clocks.steady())

    def take_orders(self) -> list[Parcel]:
        """Return the orders to publish, the latest for each robot."""
        return self._outbox.take()

    def receipts(self) -> list[Receipt]:
        """Return what the beacon says to each robot."""
        self._read_clock()
        return self._outbox.receipts(self.state, self.recorder.on_disk)

    # What the owner hears.

    def tick(self) -> None:
        """Let time pass. Call this several times a second."""
        self.timeline.catch_up()
        self._read_clock()
        steady = self._clocks.steady()
        for name in self._contacts.silent(steady, self.state.policy.contact_timeout):
            if self.state.member(name).in_contact:
                silence = steady - self._contacts.heard_at(name)
                self.add(events.ContactLost(name, self.state.time - silence))
        if self.selection and steady - self.selection.chosen_at > DISK_SECONDS:
            self._withdraw(Say.DISK_TOO_SLOW(seconds=DISK_SECONDS))
        changed = []
        if steady >= self._watch_due:
            self._watch_due = steady + _WATCH_SECONDS
            if factor := new_team_dose_factor(self.state):
                self.add(events.DoseFactorSet(factor))
            changed = [name for name in self.state.trips if self._watch(name)]
        self._outbox.repeat_unanswered(self.state, steady)
        self._settle(changed)

    def _watch(self, name: str) -> bool:
        """Hold a robot against its limits, and tell whether that has changed anything."""
        before = self.state
        if before.trips[name].footing is Footing.REINSTATED:  # Only its wreck's place is known.
            return False
        watch_for_breaches(self, name)
        keep_limits(self, name)
        is_news_due = before.members[name].awaited and self._has_just_started()
        if not is_news_due and (
                found := concerns(self.state, name)) != self.state.trips[name].concerns:
            self.add(events.ConcernsChanged(name, found))
        return self.state is not before

    def _has_just_started(self) -> bool:
        """Tell whether robots have had too little time to be heard."""
        return self._clocks.steady() - self._started_at <= self.state.policy.contact_timeout

    def hear(self, report: Report) -> bool:
        """Take in a robot's report, and tell whether it was news."""
        if report.state not in STATES:
            return False
        self._read_clock()
        name, before = report.robot, self.state
        if self._contacts.hear(report, self._clocks.steady(), before.policy.contact_timeout):
            take_report(self, report)
        elif self._contacts.has_two_drivers(name) and Hold.FAULT not in before.member(name).holds:
            self.add(events.Held((name,), Hold.FAULT, Say.TWO_DRIVERS()))
        if self.state is before:
            return False
        self._settle([name, *self._others_affected(name, before)])
        return True

    def _others_affected(self, name: str, before: State) -> list[str]:
        """Return the robots that a report has held, or whose tasks it has delivered."""
        state, members = self.state, self.state.members
        others = [other for other, member in before.members.items()
                  if members[other] is not member and other != name]
        if before.run and state.run and state.run.deliveries is not before.run.deliveries:
            tasks = {node for node in state.run.deliveries.keys() - before.run.deliveries.keys()
                     if state.known_site.node(node).task}
            others += [other for other, trip in state.trips.items()
                       if tasks and not tasks.isdisjoint(trip.route)]
        return others

    def set_policy(self, policy: Policy, by: str = 'a parameter') -> None:
        """Take the parameters as they are now."""
        self._read_clock()
        overridden = self._launch.overridden_by(policy)
        if (policy, overridden) != (self.state.policy, self.state.overridden):
            self.add(events.PolicyChanged(policy, overridden), by)
        self._settle()

    def set_map(self, mission: Mission) -> None:
        """Take a valid map. The same one again changes nothing."""
        self._read_clock()
        site, is_idle = self.state.site, not (self.state.run or self.state.chosen)
        if site is None or site.published != mission or (
                site.published.backdrop.keep_outs != mission.backdrop.keep_outs
                or site.published.backdrop.area != mission.backdrop.area):
            self.add(events.MapReceived(mission))
            self._contacts.keep_only(self.state.members)
            self._outbox.keep_only(self.state.members)
        elif is_idle and (mission.backdrop and not site.published.backdrop
                          or mission.origin != site.published.origin):
            self.add(events.MapReceived(mission, site.edits))  # Neither is part of the digest.
        while self._edits_due:
            with contextlib.suppress(InputError):  # It does not fit this map.
                self.add(events.MapEdited(self._edits_due.pop(0)))
        self._has_map, self.map_problems = True, ()
        self._settle()

    def reject_map(self, problems: Sequence[str]) -> None:
        """Note an invalid map. Robots go on, but nothing more is dispatched from older fronts."""
        self.map_problems = tuple(problems)
        self._settle(())

    def search_again(self) -> None:
        """Ask for a fresh search, since its settings have changed. That is no cause to replan."""
        self.searches.start_over()
        self._settle(())

    def found(self, result: SearchResult) -> None:
        """Take what the search has found, and let auto_replan act on it if it has a cause."""
        if not self.searches.take(result, self._clocks.steady()) or not result.finished:
            return
        self._read_clock()
        is_automatic, self.searches.is_automatic = self.searches.is_automatic, False
        if is_automatic and may_replan_itself(self.state):
            self._auto_replan(result)
        self._settle(())

    def _auto_replan(self, result: SearchResult) -> None:
        tries, self._automatic_tries = self._automatic_tries + 1, 0
        if result.front is None or self.selection and not self.selection.event.automatic:
            return
        try:
            selection = selecting.by_auto_replan(self.state, result.request, result.front)
        except RefusalError as refusal:
            if isinstance(refusal, OutOfDateError) and tries < _AUTOMATIC_TRIES:
                self._automatic_tries = tries
                self._causes.append(Cause(refusal.causes[0]))
            else:
                self._note_decision(Level.WARNING, Say.AUTO_SENT_NOTHING(why=refusal.causes))
            return
        if selection is None:
            cost = self.state.open_run.robot_cost
            self._note_decision(Level.NOTE, Say.AUTO_CARRIED_ON(robot_cost=cost))
        else:
            self._choose(selection, AUTO_REPLAN)

    def _note_decision(self, level: Level, decision: Message) -> None:
        self.news.append(decision)
        self._decision_alert = Alert.of(level, decision)

    def note_alerts(self, snapshot: Snapshot) -> None:
        """Journal the alerts that a snapshot raises, and those that have been over for a while."""
        if changed := self.timeline.alert_changes(snapshot, self._clocks.steady()):
            self._read_clock()
            self.add(changed)

    def stop(self) -> None:
        """Note that the planner is about to exit."""
        self._read_clock()
        self.add(events.PlannerStopped())

    # A plan on its way to the disk.

    def _choose(self, selection: Selection, by: str) -> None:
        self._conclude(Say.PLAN_OVERTAKEN())
        self.add(selection.event, by)
        self.selection, selection.by = selection, by
        selection.serial, selection.chosen_at = self.recorder.serial, self._clocks.steady()
        if self.recorder.keeps_journal:
            self._settle()
        else:
            self.saved(selection.serial)

    def saved(self, serial: int) -> None:
        """Note that the journal is on disk up to a record, and send a plan that waited for it."""
        self.recorder.on_disk, self.recorder.error = serial, ''
        if (selection := self.selection) is None or serial < selection.serial:
            return
        self.selection = None
        self._read_clock()
        self.add(events.PlanDispatched(), selection.by)
        if self.state.open_run.awaits_replan:  # This is the answer, even if it sends nobody.
            self.add(events.ReplanAwaited(False))
        self._settle()
        selection.outcome = self.dispatched = selecting.as_sent(self.state, selection)
        self._dispatch_alert = self._decision_alert = None
        if selection.event.automatic:
            told = Say.AUTO_DISPATCHED(answer=[self.dispatched.answer.done, *selection.notes])
            self.news.append(told)
            self._dispatch_alert = Alert.of(Level.WARNING, told)

    def not_saved(self, serial: int, error: str) -> None:
        """Note that the journal could not be written up to a record."""
        self._read_clock()
        could_not_start = self.recorder.on_disk < self._start_serial and not self.recorder.error
        self.recorder.error = error
        if could_not_start and self.state.run:
            self.add(events.Held(tuple(self.state.trips), Hold.DOUBT, Say.DOUBT_UNWRITABLE()))
        if self.selection and serial >= self.selection.serial:
            self._withdraw(Say.PLAN_NOT_STORED(error=error))
        self._settle()

    def _withdraw(self, reason: Message) -> None:
        self.add(events.PlanWithdrawn(reason), self.selection.by if self.selection else '')
        self._conclude(reason, is_journalled=True)

    def _conclude(self, reason: Message, *, is_journalled: bool = False) -> None:
        selection, self.selection = self.selection, None
        if selection is not None:
            if not is_journalled:
                plan_id = selection.event.plan_id
                self.add(events.Refused('dispatch', (reason,), subject=plan_id), selection.by)
            selection.outcome = RefusalError(reason)
            if selection.event.automatic:
                self._note_decision(Level.WARNING, Say.AUTO_SENT_NOTHING(why=[reason]))

    # What there is to show.

    @property
    def site(self) -> Site | None:
        """The site to plan on. One from the journal counts once a map or a robot bears it out."""
        known = self._has_map or is_confirmed(self.state)
        return self.state.site if known and not self.map_problems else None

    @property
    def stops(self) -> int:
        """How many pauses, aborts and recalls this planner has carried out."""
        return self._stops

    def _frozen_state(self) -> State:
        return replace(self.state, newest=dict(self.state.newest))

    def view(self) -> View:
        """Return all that there is to show. It never changes, so any thread may describe it."""
        steady, catalogue = self._clocks.steady(), self.searches.catalogue
        notices = itertools.chain(
            self.recorder.alerts, self.timeline.trouble,
            filter(None, (self._dispatch_alert, self._decision_alert)),
            *self.notices.values(),
            hazard_alerts(self.state),
            self.earlier_losses.alerts(self.state), self._policy_resets(),
            self._launch.alerts(self._first_policy, self.state.policy),
            past_alerts(self.state, catalogue.result))
        return View(
            self._frozen_state(), self.site, self.map_problems,
            catalogue.result, catalogue.previewed, self.dispatched,
            self._contacts.drifting(steady),
            {name: steady - since for name, since in self._outbox.stopped_at.items()},
            tuple(notices), self.journal_dir, self._stops,
            self.timeline.id, self.timeline.revision, self._has_just_started())

    def _policy_resets(self) -> Iterator[Alert]:
        """Tell of the choices that can move a robot, and are not what the last planner had."""
        policies = self._resumed_policy or self.state.policy, self.state.policy
        for name in ('on_link_loss', 'on_limit', 'auto_replan'):
            before, after = (str(getattr(policy, name)).lower() for policy in policies)
            if before != after:
                yield Alert.of(
                    Level.WARNING, Say.POLICY_RESET(name=name, before=before, after=after))
