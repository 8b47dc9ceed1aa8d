"""Turns the records of a journal of format 2 into today's events.

Its reports said only where a robot was along its order. What lay between two of them is guessed
from the timetable, and those stamps are marked as estimated.
"""
from dataclasses import dataclass, replace
import math
from typing import Any

from ...execution import protocol
from ...execution.protocol import ActionKind, Outcome, Place, Pose, Reason, Report
from ...model import Route
from ...model.elements import within_limit
from ..codec import from_data
from ..forecast.gauges import stamp
from ..messages import Message
from ..robots.facts import in_its_words
from ..robots.findings import deliver, note_arrival
from ..robots.reports import hold_after_restart
from ..site.routes import cut, with_delay, without_first_stay
from ..site.site import takes_work
from ..state import events
from ..state.terms import Hold, Stamp
from ..state.transitions import Ledger
from ..state.trip import Footing, Trip
from ..wording import Say
from .files import event_in

#: The id of every start of a process, since these formats had none.
_START_ID = 'unknown'


@dataclass(frozen=True)
class OldReport:
    """``index`` was into the order's nodes, or into ``retreat`` if the robot had turned home."""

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
    """Remembers each order with the time from which it let its robot go, and each driver."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self._orders: dict[tuple[str, int], tuple[events.OrderSent, float]] = {}
        self._drivers: dict[str, tuple[str, bool]] = {}

    def take(self, record: dict[str, Any]) -> None:
        """Add the events that a record stands for."""
        add, state, old = self.ledger.add, self.ledger.state, record.get('with', {})
        match record['event']:
            case 'report_heard':
                self.take_report(from_data(OldReport, old['report']), old.get('since', 0.0))
            case 'order_sent':
                self.take_order(old)
            case 'routed':
                add(self.read_route(old, _read_place(old['place'])))
            case 'task_ended':
                _Robot(self.ledger, old['robot']).end_task(old['result'])
            case 'located':
                place = _read_place(old['place']) if old['place'] else None
                _Robot(self.ledger, old['robot']).locate(place)
            case 'driver_heard':
                self._drivers[old['robot']] = old['driver'], old['simulated']
                if (member := state.member(old['robot'])).in_contact and member.report:
                    self._hear(member.report)
            case 'held':
                add(events.Held(tuple(old['robots']), Hold(old['hold']), _wrap(old['text'])))
            case 'plan_chosen':
                plan = from_data(events.PlanChosen, old | {'routes': [], 'doubts': {}})
                routes = [self.read_route(it, _read_place(it['place'])) for it in old['routes']]
                doubts = {name: _wrap(text) for name, text in old.get('doubts', {}).items()}
                add(replace(plan, routes=tuple(routes), doubts=doubts))
            case 'plan_dispatched':
                self.dispatch()
            case 'plan_withdrawn':
                add(events.PlanWithdrawn(_wrap(old['reason'])))
            case 'planner_started':
                doubt = _wrap(old['doubt']) if old['doubt'] else None
                if state.chosen is not None:
                    doubt = doubt or Say.DOUBT_DISPATCH(plan=state.chosen.plan_id)
                    self.dispatch()
                add(events.PlannerStarted(_START_ID, doubt))
            case 'carried':
                carried = from_data(events.Carried, old | {'doubt': None})
                add(replace(carried, doubt=_wrap(old['doubt']) if old['doubt'] else None))
            case _:
                add(event_in(record))

    def dispatch(self) -> None:
        """Let the chosen plan take effect. In a new mission, a start counts as reached."""
        plan = self.ledger.state.chosen
        self.ledger.add(events.PlanDispatched())
        for name, trip in self.ledger.state.trips.items() if plan and plan.begins else ():
            _Robot(self.ledger, name).credit_arrival(trip.robot.start_time)

    def read_route(self, old: dict[str, Any], place: Place) -> events.Routed:
        """Return the event for a route. Only one of a timed mission said where to work."""
        site, name = self.ledger.state.known_site, old['robot']
        route = Route(old['nodes'], old.get('work', ()))
        if not site.whole.is_timed and name in site.whole.robot:
            route = site.route_of(site.whole.robot[name], tuple(route))
        return events.Routed.along(name, place, with_delay(route, old['delay'] if route else 0.0))

    def take_order(self, old: dict[str, Any]) -> None:
        """Add an order. ``offset`` counted the arcs before it, and ``gate`` was from its end."""
        state, order = self.ledger.state, from_data(events.OrderSent, old)
        if order.robot in state.trips and order.nodes:
            first = old['offset'] + 1
            order = replace(
                order, mission_id=state.open_run.mission_id, start_id=_START_ID, sequence=first,
                released=first + len(order.nodes) + (old.get('gate') or -1),
                work=tuple(dict(old.get('stays', ()))), turn_back=old.get('backs_out', False))
            delay = 0.0 if 0 in order.work else old['delay']
            self._orders[order.robot, order.dispatch] = order, state.seconds + delay
        self.ledger.add(order)

    def take_report(self, old: OldReport, since: float = 0.0) -> None:
        """Add a report and what led to it. Timed missions said ``since`` when it could be so."""
        state, name = self.ledger.state, old.robot
        order, leaves = self._orders.get((name, old.dispatch), (None, 0.0))
        place, reason = Place(old.node), Reason.NONE
        if order and order.mission_id == old.mission_id:
            place = _place_along(order, old)
            if old.state == protocol.HOLDING and order.released <= place.sequence:
                reason = Reason.UNRELEASED
        trip = state.trips.get(name)
        if trip and not trip.destroyed and trip.footing is not Footing.REINSTATED:
            robot = _Robot(self.ledger, name, since)
            if order and place.sequence >= trip.place.sequence:
                robot.follow(order, leaves, old, place)
            robot.note_trouble(order, old)
        report = Report(
            name, old.state, reason, old.detail, _START_ID, old.mission_id, dispatch=old.dispatch,
            place=place, seconds=state.seconds if state.run else 0.0, pose=old.pose)
        self._hear(report)
        if state.member(name).awaited and not self.ledger.state.is_lost(name):
            hold_after_restart(self.ledger, report, old.mission_id != state.open_run.mission_id)

    def _hear(self, report: Report) -> None:
        driver, is_simulated = self._drivers.get(report.robot, ('', False))
        report = replace(report, driver=driver, time_scale=float(is_simulated))
        self.ledger.add(events.Heard(report))


def _wrap(text: str) -> Message:
    return Message('from_earlier_journal', text)


def _read_place(old: dict[str, Any]) -> Place:
    if old['backing_from']:
        return Place(old['node'], old['backing_from'], old['count'], backing=True)
    return Place(old['node'], old['heading'], old['count'] + 1)


def _place_along(order: events.OrderSent, old: OldReport) -> Place:
    """Return a report's place, which has no sequence number if it does not fit the order."""
    ends = (old.retreat or order.nodes)[old.index:old.index + 2]
    if not ends or old.node not in ('', ends[0]):
        return Place(old.node)
    if order.turn_back and old.index == 0:
        return Place(ends[1], ends[0], order.sequence, backing=True)
    is_on_arc = len(ends) == 2 and (old.on_arc or old.state == protocol.MOVING)
    return Place(ends[0], ends[1] if is_on_arc else '', order.sequence + old.index)


class _Robot:
    """Adds the facts that one robot would have reported today."""

    def __init__(self, ledger: Ledger, name: str, since: float = 0.0) -> None:
        self._ledger, self._add = ledger, ledger.add
        self._name, self._member = name, ledger.state.member(name)
        self._site, self._now = ledger.state.known_site, ledger.state.seconds
        #: Until then, it went on as it had last said.
        self._since = since
        if self._member.in_contact and not self._site.whole.is_timed:
            self._since = self._now

    @property
    def trip(self) -> Trip:
        """Its trip, after the facts so far."""
        return self._ledger.state.trips[self._name]

    def follow(self, order: events.OrderSent, leaves: float, old: OldReport, place: Place) -> None:
        """Bring the robot to a place, along an order that let it go from the time ``leaves``."""
        trip, is_driving = self.trip, old.state == protocol.MOVING
        here = max(order.turn_back, trip.place.sequence - order.sequence)
        ahead: Route = cut(Route(old.retreat or order.nodes, order.work), here)
        ahead = self._keep_real_work(ahead, order.command, is_retreating=bool(old.retreat))
        if order.turn_back and trip.place.sequence < order.sequence:  # A turn was counted too.
            turned = Place(order.nodes[1], order.nodes[0], trip.place.sequence, backing=True)
            self._move(turned, leaves)
            self._add(events.Located(trip.name, replace(turned, sequence=order.sequence)))
        if not place.backing:
            if (was := self.trip.place).heading and (was.backing or ahead[1:2] != (was.heading,)):
                back = min(self._now, self.trip.log.last.seconds + self.trip.log.driven)
                self._move(Place(was.node, sequence=order.sequence + here), back)
            passed = cut(ahead, 0, old.index - here + len(place.ends))
            self._pass_along(passed, place, leaves if here <= order.turn_back else 0.0, is_driving)
        if place.heading and (place, is_driving) != (self.trip.place, self.trip.log.is_driving):
            at = self._stamp(self._now)
            self._add(events.Moved(self._name, at, place, is_driving, old.pose))
        if old.retreat and not trip.turned_home and order.nodes[-len(trip.route):] == trip.route:
            way = old.retreat[max(here, old.index):]
            self._add(events.Routed(trip.name, self.trip.place, way, turned_home=Reason.NO_LINK))
        deliver(self._ledger, self._name, self.trip.log.last.seconds)

    def _keep_real_work(self, ahead: Route, command: str, *, is_retreating: bool) -> Route:
        """Return a route without the work that the robot cannot be trusted to have done."""
        trip = self.trip
        is_in_doubt = self._member.awaited and Hold.DOUBT in self._member.holds
        if is_in_doubt or command == protocol.STOP:
            return Route(ahead, ())
        if is_retreating and not trip.turned_home:  # It went on only to the end of its arc.
            return Route(ahead, (at for at in ahead.work if at < len(trip.place.ends)))
        if is_retreating or command == protocol.HOLD:
            return Route(ahead, (0,) if trip.log.action and 0 in ahead.work else ())
        return ahead

    def _pass_along(self, route: Route, place: Place, leaves: float, is_driving: bool) -> None:
        """Fit a route's timetable between the robot's last fact and now."""
        trip, log, now = self.trip, self.trip.log, self._now
        last, has_driven = len(route) - len(place.ends), is_driving or place != trip.place
        start = log.last.seconds
        if not log.is_driving:
            start = min(now, max(start, leaves, 0.0 if last else self._since))
        route = without_first_stay(route) if trip.place.heading else route
        begins = log.since if log.action and 0 in route.work else start - log.driven
        walked = self._site.walk(replace(trip.robot, start_time=begins, carries=()), route)
        # By the timetable: the last thing that it has done, and how far it may be beyond that.
        done = walked.departures[last] if place.heading else walked.arrivals[last]
        due = min(max(now, done), done + now - self._since,
                  walked.arrivals[-1] if is_driving else math.inf)
        stretch = (now - start) / (due - start) if due > start else 1.0

        def fit(time: float) -> float:
            return min(now, start + max(0.0, time - start) * stretch)

        for index, node in enumerate(route[:last + 1]):
            if index:
                arrival = fit(walked.arrivals[index])
                self._move(Place(node, sequence=trip.place.sequence + index), arrival)
                self.credit_arrival(arrival)
            has_left = index + 1 < len(route)
            until = fit(walked.departures[index]) if has_left else now
            if index in route.work:
                self._begin_work(until)
            self._end_work(until if index in route.work else start, index in route.work, has_left)
            if has_left and has_driven and not self.trip.log.is_driving:
                self._move(replace(self.trip.place, heading=route[index + 1]), until)

    def _move(self, place: Place, seconds: float) -> None:
        self._add(events.Moved(self._name, self._stamp(seconds), place, bool(place.heading)))

    def _begin_work(self, until: float) -> None:
        trip, node = self.trip, self._site.node(self.trip.place.node)
        begins = max(trip.log.last.seconds, node.opens)
        is_to_do = takes_work(node) and node.id not in trip.tries and not trip.log.action
        if is_to_do and within_limit(begins, node.closes) and (
                begins <= until + self._ledger.state.slack):
            kind = ActionKind.TASK if node.task else ActionKind.WORK
            self._add(events.ActionBegan(self._name, self._stamp(min(begins, until)), kind))

    def _end_work(self, until: float, is_asked: bool, has_left: bool) -> None:
        log, node = self.trip.log, self._site.node(self.trip.place.node)
        ends = log.since + node.dwell
        is_done = is_asked and has_left or within_limit(ends, until)
        if log.action is not ActionKind.WORK or is_asked and not is_done:
            return
        at, outcome = self._stamp(min(ends, until)), Outcome.DONE if is_done else Outcome.CANCELLED
        self._add(events.ActionEnded(self._name, at, log.action, node.id, outcome))
        if is_done:
            self._add(events.Found(self._name, node.id, at.seconds))
            deliver(self._ledger, self._name, at.seconds)

    def end_task(self, result: dict[str, Any]) -> None:
        """Add a task's result. It came on its own topic, perhaps after a report from a radio."""
        node, at = result['node'], self._stamp(self._now)
        outcome = Outcome.DONE if result['succeeded'] else Outcome.FAILED
        self._add(events.ActionEnded(self._name, at, ActionKind.TASK, node, outcome,
                                     result['dispatch'], result['note'], result['file']))
        trip, nodes = self.trip, self._site.terrain.node
        if result['succeeded'] and node not in trip.worked:
            since = trip.path[::-1][:trip.path[::-1].index(node)] if node in trip.path else ()
            self._add(events.Found(self._name, node, at.seconds))
            deliver(self._ledger, self._name, at.seconds,
                    is_sent=any(nodes[it].radio for it in (node, *since) if it in nodes))

    def credit_arrival(self, seconds: float) -> None:
        """Add its finding. In a mission that was not timed, even one with a dwell took no work."""
        trip, node = self.trip, self._site.node(self.trip.place.node)
        if self._site.whole.is_timed:
            note_arrival(self._ledger, self._name, seconds)
        elif node.id in self._site.targets - trip.worked and trip.robot.meets(node.needs):
            self._add(events.Found(self._name, node.id, seconds))
        deliver(self._ledger, self._name, seconds)

    def locate(self, place: Place | None) -> None:
        """Put the robot at a place, which enlists one that has had no part."""
        is_new = self._name not in self._ledger.state.trips
        at = None if is_new else self._stamp(self._now)
        self._add(events.Located(self._name, place, at))
        if is_new and not self.trip.place.heading:
            self.credit_arrival(self._now)

    def note_trouble(self, order: events.OrderSent | None, old: OldReport) -> None:
        """Add a blockage or a loss, unless the robot only goes on telling of an earlier one."""
        place, last = self.trip.place, self._member.report
        follows = order is not None and order.command == protocol.FOLLOW
        if last and last.state == old.state and not (follows and last.dispatch != old.dispatch):
            return
        if old.state == protocol.BLOCKED and order:
            self._add(events.Held((self._name,), Hold.BLOCKED, in_its_words(old.detail)))
        if old.state == protocol.LOST and (order or last):
            stood = self.trip.log.action or last and (last.state, last.place) == (
                protocol.HOLDING, place)
            heading = place.heading
            if order and follows and not (heading or stood):  # It was lost as it drove on.
                heading = ''.join((old.retreat or order.nodes)[old.index + 1:old.index + 2])
            self._add(events.Destroyed(
                self._name, self._stamp(self._now), place.node, heading, old.pose))

    def _stamp(self, seconds: float) -> Stamp:
        """A time is as good as reported if the robot was in contact, and has just been heard."""
        state = self._ledger.state
        is_heard = self._member.in_contact and seconds >= self._now - state.slack
        return replace(stamp(state, self.trip, seconds), is_estimated=not is_heard)
