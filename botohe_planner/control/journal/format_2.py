"""Turns the records of a journal of format 2 into today's events.

Its reports said only where a robot was. So the times of what lay between two of them are guessed
from the timetable, and their stamps are marked as estimated.
"""
from collections.abc import Sequence
from dataclasses import dataclass, replace
import math
from typing import Any

from ...execution.protocol import (
    ActionKind,
    BLOCKED,
    FOLLOW,
    HOLDING,
    LOST,
    MOVING,
    Outcome,
    Place,
    Pose,
    Reason,
    Report,
)
from ...model import Route
from ...model.elements import within_limit
from ..codec import from_data
from ..forecast.gauges import stamp
from ..messages import Message
from ..robots.facts import in_its_words
from ..robots.findings import deliver, note_arrival
from ..site.routes import with_delay
from ..site.site import takes_work
from ..state import events
from ..state.terms import Hold, Instruction, Stamp
from ..state.transitions import Ledger
from ..state.trip import Trip
from ..wording import Say
from .files import event_in

#: The id of every start of a robot, since these formats had none.
_START_ID = 'unknown'


@dataclass(frozen=True)
class OldOrder:
    """``offset`` counted the arcs before ``nodes[0]``, and ``gate`` was a negative index."""

    robot: str
    command: str
    dispatch: int = 0
    nodes: tuple[str, ...] = ()
    offset: int = 0
    on_arc: bool = False
    backs_out: bool = False
    delay: float = 0.0
    time: float = 0.0
    stays: tuple[tuple[int, float], ...] = ()
    gate: int = 0


@dataclass(frozen=True)
class OldReport:
    """``index`` was into the order's nodes, or into ``retreat`` if it had turned home."""

    robot: str
    state: str
    mission_id: str = ''
    dispatch: int = 0
    index: int = 0
    pose: Pose | None = None
    on_arc: bool = False
    node: str = ''
    retreat: tuple[str, ...] = ()
    detail: str = ''


class Upgrade:
    """Remembers the old orders, and each robot's old count of arcs."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self._orders: dict[tuple[str, int], OldOrder] = {}
        self._counts: dict[str, int] = {}
        self._reports: dict[str, OldReport] = {}
        self._drivers: dict[str, tuple[str, float]] = {}

    def take(self, record: dict[str, Any]) -> None:
        """Add the events that a record stands for."""
        add, state, data = self.ledger.add, self.ledger.state, record.get('with', {})
        match record['event']:
            case 'report_heard':
                self.take_report(from_data(OldReport, data['report']), data['since'])
            case 'order_sent':
                self.take_order(from_data(OldOrder, data))
            case 'routed':
                add(self._routed_of(data))
            case 'task_ended':
                self._take_result(data['robot'], data['result'])
            case 'located':
                self._take_place(data['robot'], data['place'])
            case 'driver_heard':
                self._drivers[data['robot']] = data['driver'], float(data['simulated'])
                if state.member(data['robot']).in_contact:
                    self._note_report(self._reports[data['robot']])
            case 'held':
                add(events.Held(tuple(data['robots']), Hold(data['hold']), _said(data['text'])))
            case 'plan_chosen':
                routes = tuple(self._routed_of(it, bool(data['begins'])) for it in data['routes'])
                plan = from_data(events.PlanChosen, data | {'routes': [], 'doubts': {}})
                add(replace(plan, routes=routes, doubts={
                    name: _said(text) for name, text in data['doubts'].items()}))
            case 'plan_dispatched':
                self.dispatch()
            case 'plan_withdrawn':
                add(events.PlanWithdrawn(_said(data['reason'])))
            case 'planner_started':
                doubt = _said(data['doubt']) if data['doubt'] else None
                if state.chosen is not None:
                    doubt = doubt or Say.DOUBT_DISPATCH(plan=state.chosen.plan_id)
                    self.dispatch()
                add(events.PlannerStarted(_START_ID, doubt))
            case 'carried':
                add(events.Carried(
                    data['dispatch'], from_data(Instruction, data['fleet']), data['last_mission_id'],
                    _said(data['doubt']) if data['doubt'] else None, {'': data['dispatch']}))
            case _:
                add(event_in(record))

    def dispatch(self) -> None:
        """The chosen plan takes effect. Robots of a new mission have their starts' findings."""
        plan = self.ledger.state.chosen
        self.ledger.add(events.PlanDispatched())
        for name in self.ledger.state.trips if plan and plan.begins else ():
            self._counts[name] = 0
            self._credit_arrival(name, self._trip(name).robot.start_time)

    def routed(
        self, name: str, place: Place, nodes: Sequence[str], work: Sequence[int], delay: float,
    ) -> events.Routed:
        """Return the event for a route. Only one of a timed mission said where to work."""
        site = self.ledger.state.known_site
        route = Route(nodes, work)
        if not site.whole.is_timed and name in site.whole.robot:
            route = site.route_of(site.whole.robot[name], tuple(nodes))
        return events.Routed.along(name, place, with_delay(route, delay if nodes else 0.0))

    def _routed_of(self, data: dict[str, Any], is_first: bool = False) -> events.Routed:
        name, old = data['robot'], data['place']
        place = Place(old['node'], sequence=1)
        if not is_first:
            place, behind = self._trip(name).place, self._counts.get(name, 0) - old['count']
            if behind > 0:
                place = Place(old['node'], old['heading'], place.sequence - behind)
        return self.routed(name, place, data['nodes'], data['work'], data['delay'])

    def take_order(self, old: OldOrder) -> None:
        """Add the event for an order."""
        state, name = self.ledger.state, old.robot
        self._orders[name, old.dispatch] = old
        mission_id = state.open_run.mission_id if name in state.trips else ''
        order = events.OrderSent(name, old.command, mission_id, dispatch=old.dispatch)
        if old.command == FOLLOW and name in state.trips:
            first = state.trips[name].place.sequence
            order = replace(
                order, start_id=_START_ID, nodes=old.nodes, work=tuple(dict(old.stays)),
                sequence=first, released=first + len(old.nodes) + (old.gate or -1),
                on_arc=old.on_arc, turn_back=old.backs_out)
        self.ledger.add(order)

    def _take_place(self, name: str, old: dict[str, Any] | None) -> None:
        trip = self.ledger.state.trips.get(name)
        place = old and Place(old['node'], old['heading'] or old['backing_from'],
                              trip.place.sequence + 1 if trip else 1, bool(old['backing_from']))
        self._counts[name] = old['count'] if old else self._counts.get(name, 0)
        self.ledger.add(events.Located(name, place or None, self._stamp(name) if trip else None))
        if trip is None and place and not place.heading:
            self._credit_arrival(name, self.ledger.state.seconds)

    def _take_result(self, name: str, result: dict[str, Any]) -> None:
        node, at = result['node'], self._stamp(name)
        self.ledger.add(events.ActionEnded(
            name, at, ActionKind.TASK, node, Outcome.DONE if result['succeeded'] else Outcome.FAILED,
            result['dispatch'], result['note'], result['file']))
        state, trip = self.ledger.state, self._trip(name)
        if not result['succeeded'] or node in trip.worked or trip.destroyed:
            return
        self.ledger.add(events.Found(name, node, at.seconds))
        since = trip.path[len(trip.path) - trip.path[::-1].index(node) - 1:] if (
            node in trip.path) else (node,)
        # It came on a topic of its own, so it may be later than the report from a radio.
        deliver(self.ledger, name, at.seconds,
                is_sent=any(state.known_site.terrain.node[it].radio for it in since
                            if it in state.known_site.terrain.node))

    def take_report(self, report: OldReport, since: float) -> None:
        """Add the events for a report. Until ``since``, the robot said what it had said before."""
        state, name = self.ledger.state, report.robot
        trip, last = state.trips.get(name), self._reports.get(name)
        order = self._orders.get((name, report.dispatch))
        is_ours = trip is not None and report.mission_id == state.open_run.mission_id
        nodes = report.retreat or (order.nodes if order and is_ours else ())
        fits = report.index < len(nodes) and report.node in ('', nodes[report.index])
        if trip and order and is_ours and fits and not trip.destroyed and (
                order.offset + max(report.index, order.backs_out) >= self._counts.get(name, 0)):
            self._follow(report, order, nodes, since)
            was_blocked = last is not None and last.state == BLOCKED and (
                order.command != FOLLOW or last.dispatch == report.dispatch)
            if report.state == BLOCKED and not was_blocked:
                self.ledger.add(events.Held((name,), Hold.BLOCKED, in_its_words(report.detail)))
        is_new_loss = is_ours or last is not None and last.state != LOST
        if trip and not trip.destroyed and report.state == LOST and is_new_loss:
            place = self._trip(name).place
            stood = not order or order.command != FOLLOW or self._trip(name).log.action or (
                last is not None and last.state == HOLDING and place == trip.place)
            ahead = '' if stood else ''.join(nodes[report.index + 1:report.index + 2])
            self.ledger.add(events.Destroyed(
                name, self._stamp(name), place.node, place.heading or ahead, report.pose))
        self._note_report(report)

    def _note_report(self, old: OldReport) -> None:
        state, name = self.ledger.state, old.robot
        self._reports[name] = old
        is_ours = name in state.trips and old.mission_id == state.open_run.mission_id
        driver, time_scale = self._drivers.get(name, ('', 0.0))
        reason = next((reason for words, reason in _REASONS if old.detail.startswith(words)), None)
        self.ledger.add(events.Heard(Report(
            name, old.state, reason or Reason.NONE, '' if reason else old.detail, _START_ID,
            old.mission_id, '', old.dispatch, state.trips[name].place if is_ours else Place(old.node),
            driver=driver, time_scale=time_scale, seconds=state.seconds if is_ours else 0.0,
            pose=old.pose)))

    def _follow(
        self, report: OldReport, order: OldOrder, nodes: tuple[str, ...], since: float,
    ) -> None:
        """Move a robot along an order, from where it was to where it says that it is."""
        name, index, state = report.robot, report.index, self.ledger.state
        first = max(1 + order.backs_out, self._counts.get(name, 0) - order.offset + 1)
        self._counts[name] = order.offset + max(index, order.backs_out)
        is_on_arc = (report.on_arc or report.state == MOVING) and index + 1 < len(nodes)
        ahead = nodes[first:index + 1 + is_on_arc]
        trip = self._trip(name)
        if trip.place.heading and (trip.place.backing or ahead[:1] != (trip.place.heading,)):
            is_back = index > 0 if order.backs_out else not report.detail.startswith('going back')
            if report.state == LOST and not ahead or not self._back_out(report, is_back):
                return
        trip = self._trip(name)
        work = [at - first + 1 for at, _ in order.stays if at >= first - 1]
        if report.retreat and not trip.turned_home and order.nodes[-len(trip.route):] == trip.route:
            self.ledger.add(events.Routed(
                name, trip.place, nodes[first - 1:], turned_home=Reason.NO_LINK))
            work = [at for at in work if at <= bool(trip.place.heading)]
        elif report.retreat:
            work = [0] if trip.log.action else []
        route = Route((trip.place.node, *ahead), (
            at for at in work if at <= len(ahead) and not (at == 0 and trip.place.heading)))
        start = max(trip.log.last.seconds, min(since, state.seconds))
        if first == 1 + order.backs_out and not trip.place.heading:
            start = max(start, min(order.time + (0.0 if 0 in work else order.delay), state.seconds))
        self._pass_along(report, order, route, is_on_arc, start)

    def _back_out(self, report: OldReport, is_back: bool) -> bool:
        name, place = report.robot, self._trip(report.robot).place
        if not place.backing:
            self.ledger.add(events.Moved(
                name, self._stamp(name), replace(place, backing=True), True, report.pose))
        if is_back:
            back = Place(place.node, sequence=place.sequence + 1)
            self.ledger.add(events.Moved(name, self._stamp(name), back))
        return is_back

    def _pass_along(
        self, report: OldReport, order: OldOrder, route: Route, is_on_arc: bool, start: float,
    ) -> None:
        """Fit the timetable of a route between a time and now."""
        state, name, trip = self.ledger.state, report.robot, self._trip(report.robot)
        site, now, log = state.known_site, state.seconds, trip.log
        begins = log.since if log.action and 0 in route.work else start
        if trip.place.heading:
            driven = log.driven + (start - log.last.seconds if log.is_driving else 0.0)
            begins -= min(driven, site.walk(trip.robot, Route(route[:2], ())).seconds
                          - trip.robot.start_time)
        walked = site.walk(replace(trip.robot, start_time=begins, carries=()), route)
        last = len(route) - 1 - is_on_arc
        done = walked.departures[last] if is_on_arc else walked.arrivals[last]
        due = min(max(now, done), walked.arrivals[-1] if report.state == MOVING else math.inf)
        stretch = (now - start) / (due - start) if due > start else 1.0
        is_guess = last > 1 or not state.members[name].in_contact

        def at(time: float) -> Stamp:
            return self._stamp(name, min(now, start + max(0.0, time - start) * stretch), is_guess)

        for index, node in enumerate(route[:last + 1]):
            if index:
                place = Place(node, sequence=self._trip(name).place.sequence + 1)
                self.ledger.add(events.Moved(name, at(walked.arrivals[index]), place))
                self._credit_arrival(name, self._trip(name).log.last.seconds)
            if index in route.work and (order.command == FOLLOW or self._trip(name).log.action):
                has_left = index < len(route) - 1
                self._work(name, at(walked.departures[index]).seconds if has_left else None,
                           had_time=done <= now + state.slack or len(trip.orders) < 2)
            place = self._trip(name).place
            if index < len(route) - 1 and not place.heading:
                self.ledger.add(events.Moved(name, at(walked.departures[index]),
                                             replace(place, heading=route[index + 1]), True))
        trip = self._trip(name)
        if trip.place.heading and trip.log.is_driving != (report.state == MOVING):
            self.ledger.add(events.Moved(
                name, self._stamp(name), trip.place, report.state == MOVING, report.pose))
        elif trip.log.action and last not in route.work:
            self._end_work(name, state.seconds, Outcome.CANCELLED)
        deliver(self.ledger, name, self._trip(name).log.since)

    def _work(self, name: str, left: float | None, *, had_time: bool) -> None:
        """Begin the work at a robot's node, and end it if the robot has left or had the time."""
        state, trip = self.ledger.state, self._trip(name)
        node = state.known_site.node(trip.place.node)
        if node.id in trip.worked or not takes_work(node) or node.task:
            return
        if trip.log.action is None:
            arrived = max(trip.log.last.seconds, trip.log.since)
            if not within_limit(arrived, node.closes) or node.opens > state.seconds + state.slack:
                return
            begins = min(max(arrived, node.opens), state.seconds if left is None else left)
            self.ledger.add(
                events.ActionBegan(name, self._stamp(name, begins, True), ActionKind.WORK))
        ends = max(self._trip(name).log.since, node.opens) + node.dwell
        if within_limit(ends, state.seconds if left is None else left):
            self._end_work(name, ends, Outcome.DONE)
        elif left is not None and had_time and node.opens + node.dwell <= left + state.slack:
            self._end_work(name, left, Outcome.DONE)

    def _end_work(self, name: str, seconds: float, outcome: Outcome) -> None:
        trip, node = self._trip(name), self._trip(name).place.node
        ends = trip.log.since + self.ledger.state.known_site.node(node).dwell
        if outcome is Outcome.CANCELLED and within_limit(ends, seconds):
            seconds, outcome = ends, Outcome.DONE
        at = self._stamp(name, seconds, True)
        self.ledger.add(events.ActionEnded(name, at, ActionKind.WORK, node, outcome))
        if outcome is Outcome.DONE:
            self.ledger.add(events.Found(name, node, at.seconds))
            deliver(self.ledger, name, at.seconds)

    def _credit_arrival(self, name: str, seconds: float) -> None:
        """In a mission that was not timed, even a target with a dwell counted on arrival."""
        site, trip = self.ledger.state.known_site, self._trip(name)
        node = site.node(trip.place.node)
        if site.whole.is_timed:
            note_arrival(self.ledger, name, seconds)
        elif node.id in site.targets - trip.worked and trip.robot.meets(node.needs):
            self.ledger.add(events.Found(name, node.id, seconds))
        deliver(self.ledger, name, seconds)

    def _trip(self, name: str) -> Trip:
        return self.ledger.state.trips[name]

    def _stamp(self, name: str, seconds: float | None = None, is_guess: bool = False) -> Stamp:
        state = self.ledger.state
        at = stamp(state, self._trip(name), state.seconds if seconds is None else seconds)
        return replace(at, is_estimated=is_guess or not state.members[name].in_contact)


# How the words began by which a robot of these formats said why it stood.
_REASONS = (('paused', Reason.HELD), ('waiting at', Reason.WAITING), ('doing ', Reason.WORKING),
            ('the arc to', Reason.UNRELEASED), ('holding until', Reason.NO_LINK))


def _said(text: str) -> Message:
    return Message('from_earlier_journal', text)
