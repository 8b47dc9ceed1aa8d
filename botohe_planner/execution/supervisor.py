"""Follows the robots: hears their reports, sends their orders, and notices what goes wrong."""
from collections.abc import Callable, Sequence
import dataclasses

from ..model import InputError, Mission
from ..model.errors import quote
from ..model.paths import Step
from .commands import command_robots, named_tracks, recall
from .flight import carry_on, FINISHED, Flight, Intent
from .ledger import Ledger
from .policy import Policy
from .protocol import BLOCKED, FOLLOW, HOLD, LOST, Order, Report, STOP
from .roster import Roster
from .route import Route
from .site import Edit, Site
from .track import Track

# A robot that has lost its order is sent it again no more often than this, in seconds.
_RESEND_SECONDS = 1.0


class Supervisor:
    """Orders collect in ``outbox``, and reasons to plan again in ``upsets``.

    ``least_dispatch`` gives a floor for dispatch numbers. The time of day keeps them rising even
    across a restart without a journal.
    """

    def __init__(
        self, ledger: Ledger, policy: Policy, least_dispatch: Callable[[], int] = lambda: 0,
    ) -> None:
        self.ledger = ledger
        self.policy = policy
        self.roster = Roster()
        self.outbox: list[Order] = []
        self.upsets: list[str] = []
        self._least_dispatch = least_dispatch
        self._resent_at: dict[str, float] = {}
        #: Robots of a flight from the journal that have not been heard since the restart.
        self._awaited = set(ledger.flight.tracks if ledger.flight else ())
        #: False for a flight from the journal until a robot turns out to be on it.
        self.confirmed = ledger.flight is None

    @property
    def active(self) -> tuple[Flight, Site] | None:
        """The flight that is not finished, and its site."""
        flight, site = self.ledger.open_flight, self.ledger.site
        return (flight, site) if flight and site else None

    def orders_for(self, flight: Flight, site: Site, intents: Sequence[Intent]) -> list[Order]:
        """Build the orders of one dispatch."""
        dispatch = self._next_dispatch()
        return [flight.order_for(intent, dispatch, site, self.policy) for intent in intents]

    def launch(
        self, flight: Flight, site: Site, intents: Sequence[Intent], orders: Sequence[Order],
    ) -> None:
        """Begin a flight, or raise `JournalError`."""
        self.ledger.launch(site, flight, intents, orders)
        self.confirmed, self._awaited = True, set()
        self.outbox += orders

    def _send(self, flight: Flight, site: Site, intents: Sequence[Intent]) -> None:
        if intents:
            orders = self.orders_for(flight, site, intents)
            self.ledger.send(flight, intents, orders)
            self.outbox += orders

    def out_of_contact(self, flight: Flight, now: float) -> list[str]:
        """Return the robots that were on this flight, and have gone silent."""
        heard = [name for name, track in flight.tracks.items()
                 if track.report is not None and track.state != LOST]
        return self.roster.silent(heard, now, self.policy)

    def hear(self, report: Report, now: float) -> None:
        """Take in a robot's report."""
        self.roster.hear(report, now, self.policy)
        if self.active is None or report.robot not in self.active[0].tracks:
            return
        flight, site = self.active
        track = flight.tracks[report.robot]
        before = track.state, track.report.dispatch if track.report else 0, track.remaining[:2]
        restarted = track.has_forgotten(report)
        if self.ledger.hear(flight, site, report):
            self._react(flight, site, track, *before)
            site = self.ledger.site or site  # A blockage closes an arc.
        if report.robot in self._awaited:
            self._welcome_back(flight, site, track, report)
        elif restarted and now >= self._resent_at.get(track.name, now) and track.acknowledged:
            self._resent_at[track.name] = now + _RESEND_SECONDS
            self._send(flight, site, [carry_on(track, rejoin=True)])
        elif report.refused == track.order.dispatch and not (track.refusal or track.acknowledged):
            self._refused(flight, site, track, report)
        self._close_if_finished()

    def _react(
        self, flight: Flight, site: Site, track: Track, state: str, dispatch: int,
        step: tuple[str, ...],
    ) -> None:
        """Act on a change from a robot's earlier state, dispatch and next arc."""
        if track.state == LOST:
            self.upsets.append(f'{track.name} is lost')
        elif track.state == BLOCKED and (
                state != BLOCKED or track.remaining[:2] != step
                or track.acknowledged and track.order.dispatch > dispatch):
            ahead = track.heading
            if ahead is not None and site.is_open((track.path[-1], ahead), track.robot):
                self.edit(Edit(track.path[-1], ahead, one_way=True, close=True))
            if state != BLOCKED:
                self.upsets.append(f'{track.name} is blocked')

    def _refused(self, flight: Flight, site: Site, track: Track, report: Report) -> None:
        """Send again, from where the robot now is, an order that crossed with its progress."""
        overtaken = track.report is not None and track.ordered is None
        track.refusal = report.detail or 'no reason given'
        if overtaken and track.recalled and track.order.command == FOLLOW:
            self._send(flight, site, list(filter(None, recall(flight, site, track)[:1])))
        elif overtaken:
            self._send(flight, site, [carry_on(track)])
            if track.order.command == FOLLOW:
                self.upsets.append(f'{track.name} had moved on, and keeps its earlier trail')

    def _welcome_back(self, flight: Flight, site: Site, track: Track, report: Report) -> None:
        """Hear a robot for the first time since the planner restarted."""
        self._awaited.discard(track.name)
        remembers = report.mission_id == flight.brief.mission_id
        start = Order(track.name, waypoints=Route(site, track.robot, track.path[:1]),
                      has_positions=site.original.has_positions, park=track.park)
        if remembers or track.report and self.roster.objection(start, self.policy):
            self.confirmed = True
        if self.confirmed and not track.is_done:
            # A robot that has restarted too has not been asked to move since, so it waits.
            command = None if remembers or track.order.command == STOP else HOLD
            self._send(flight, site, [carry_on(track, command, rejoin=not remembers)])
        elif not self.confirmed:
            track.refusal = 'it no longer knows this mission; resume or abort it'
            if not self._awaited:
                self.outbox += self.ledger.close(flight, self._next_dispatch())
                self.ledger.flight = None

    def _next_dispatch(self) -> int:
        return max(self.ledger.dispatch + 1, self._least_dispatch())

    def _close_if_finished(self) -> None:
        if self.active and self.active[0].phase == FINISHED:
            self.outbox += self.ledger.close(self.active[0], self._next_dispatch())

    def set_map(self, mission: Mission) -> None:
        """Take a new map, and tell the robots whose way it changes."""
        self.ledger.set_map(mission)
        self.roster.keep_only([*mission.robot, *(self.active[0].tracks if self.active else ())])
        self._update_orders()

    def edit(self, edit: Edit) -> list[str]:
        """Edit the site, and return the robots that were sent the change."""
        if (before := self.ledger.site) is None:
            raise InputError('there is no map yet')
        return self._update_orders(self.ledger.edit(before, edit).changed_since(before))

    def _update_orders(self, changed: set[Step] | None = None) -> list[str]:
        """Send again each trail on which an arc has closed, opened or changed."""
        if self.active is None:
            return []
        flight, site = self.active
        intents = [
            carry_on(track) for track in flight.tracks.values()
            if not (track.is_done or track.is_stopped or track.name in self._awaited)
            and track.is_misinformed(site, changed)]
        self._send(flight, site, intents)
        return [intent.robot for intent in intents]

    def command(self, verb: str, names: Sequence[str]) -> tuple[list[str], list[str]]:
        """Pause, resume, abort or recall. Returns who was sent an order, and notes."""
        flight, site = self._required()
        intents, notes = command_robots(flight, site, self.policy, verb, names)
        if not intents:
            raise InputError(f'there is no robot to {verb}', *notes)
        intents = [
            dataclasses.replace(intent, rejoin=self._has_no_order(flight.tracks[intent.robot]))
            for intent in intents]
        self.confirmed |= verb != 'abort'
        self._awaited -= {intent.robot for intent in intents}
        self._send(flight, site, intents)
        return [intent.robot for intent in intents], notes

    def _has_no_order(self, track: Track) -> bool:
        last = self.roster.last(track.name)
        return track.report is not None and last is not None and last.dispatch == 0

    def declare_lost(self, names: Sequence[str]) -> list[str]:
        """Give robots up for good, and tell them to stop in case they can still hear."""
        flight, site = self._required()
        if not names:
            raise InputError('name the robots that are lost')
        tracks = named_tracks(flight, names)
        if already := [quote(track.name) for track in tracks if track.state == LOST]:
            raise InputError(f'{", ".join(already)}: already lost')
        self._send(flight, site, [carry_on(track, STOP) for track in tracks])
        for track in tracks:
            self.ledger.declare_lost(flight, site, track.name)
            self.upsets.append(f'{track.name} is declared lost')
        self._close_if_finished()
        return [track.name for track in tracks]

    def _required(self) -> tuple[Flight, Site]:
        if self.active is None:
            raise InputError('no mission is under way')
        return self.active
