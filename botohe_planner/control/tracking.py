"""What a robot's report does to the state: its place, its course, and whether it adds up."""
from collections.abc import Iterable, Sequence
import dataclasses
from itertools import pairwise
import math

from ..execution.protocol import (
    BLOCKED,
    FINISHED,
    FOLLOW,
    HOLDING,
    LEFT_OVER,
    LOST,
    MOVING,
    Report,
)
from ..model import Route
from ..model.paths import Step
from .claims import reversing_from
from .events import OrderSent
from .findings import collect, dropped, handed_in
from .reckoning import reckoned
from .routes import cut
from .state import Course, Footing, Loss, Member, State, Trip
from .terms import Directive, Hold, Obstacle, Place

#: A robot that refuses this often in a row is given no further order to move.
MAX_REFUSALS = 2

# Orders are numbered above whatever robots report, and the message's field must still hold that.
_MAX_DISPATCH = 2**63


def heard(state: State, report: Report, since: float) -> State:
    """Return the state after a report. ``since`` is that of `ReportHeard`."""
    name = report.robot
    before = state.member(name)
    state = state.with_member(name, report=report, in_contact=True, awaited=False)
    if state.dispatch < (newest := max(report.dispatch, report.refused)) < _MAX_DISPATCH:
        state = dataclasses.replace(state, dispatch=newest)
    trip, last = state.trips.get(name), before.report
    if last is None or (last.mission_id, last.dispatch, last.refused) != (
            report.mission_id, report.dispatch, report.refused):
        state = _doubted(state, report, last)
    if trip is None or trip.destroyed:
        return state
    order = _trail_order(state, report)
    if order is not None:
        state = _followed(state, before, report, since, order)
    elif trip.footing is Footing.TRACKED or report.mission_id or (
            last is not None and last.dispatch != report.dispatch):
        state = state.with_trip(name, footing=Footing.ADRIFT)
    if not state.trips[name].destroyed and _is_new_loss(trip, last, report):
        # Its report fits no order, so only the report itself can blame an arc. It needs no halt.
        node = report.node if report.node in state.known_site.whole.node else trip.place.node
        heading = trip.place.heading if report.on_arc and node == trip.place.node else ''
        return _wrecked(state, report, node, heading).with_trip(name, footing=trip.footing)
    if report.refused != (last.refused if last else 0) and state.members[name].has_refused:
        state = _refused(state, report)
    return _after_restart(state, report, order) if before.awaited else state


def _trail_order(state: State, report: Report) -> OrderSent | None:
    """Return the order that a report is about, if it is one of ours and has a trail."""
    order = state.order_in(report)
    return order if order and order.nodes else None


def _is_new_loss(trip: Trip, last: Report | None, report: Report) -> bool:
    """Tell whether a robot says that it is destroyed, and was not so before its trip's orders."""
    if report.state != LOST:
        return False
    if report.dispatch:
        return any(number <= report.dispatch for number in trip.orders)
    return last is not None and last.state != LOST


def _names_a_foreign_order(trip: Trip, report: Report, last: Report | None) -> bool:
    """Tell whether a robot has heard an order that we did not send, since one that we did."""
    known = trip.orders
    unknown = {report.dispatch, report.refused} - {0, *known}
    if last and last.dispatch in known and not report.mission_id and report.dispatch in unknown:
        return True  # A halt is obeyed whatever its number, which is low if a clock is behind.
    return max(unknown, default=0) > min(known, default=math.inf)


def _doubted(state: State, report: Report, last: Report | None) -> State:
    """Hold robots if this one knows of orders that the planner does not."""
    name = report.robot
    if name in state.trips and _names_a_foreign_order(state.trips[name], report, last):
        text = (f'{name} has had an order that this planner does not know of, so the journal is '
                'behind or somebody else gives orders')
        for other in state.trips:
            state = state.with_hold(other, Hold.DOUBT, text)
        return state
    missions = '', state.last_mission_id, state.run and state.run.mission_id
    if report.mission_id not in missions and report.state in (MOVING, HOLDING, BLOCKED, LOST):
        fate = 'was LOST' if report.state == LOST else 'was'
        return state.with_hold(
            name, Hold.DOUBT, f'it {fate} on a mission that this planner does not know')
    return state


def _followed(
    state: State, before: Member, report: Report, since: float, order: OrderSent,
) -> State:
    """Move a robot along the order that it reports on."""
    name, trip = report.robot, state.trips[report.robot]
    nodes, index = report.retreat or order.nodes, report.index
    if not _adds_up(state, report, order):
        return state.with_trip(name, footing=Footing.ADRIFT).with_hold(
            name, Hold.DOUBT, 'what it reports does not fit its order')
    place = _place_on(order, nodes, report)
    if place.count < trip.place.count:  # It has restarted, and taken a latched order anew.
        return state.with_trip(name, footing=Footing.ADRIFT)
    first = max(1 + order.backs_out, trip.place.count - order.offset + 1)
    reached, route = nodes[first:index + 1], trip.route
    if state.is_timed:
        kept = first + _ahead_on_order(trip, before, report) if report.retreat else len(nodes)
        work = (at for at, _ in order.stays if at < kept)
        passed = cut(Route(nodes, work), first - 1, max(first, index + 1))
        state = reckoned(state, report, since, order, passed, place)
    else:
        state = collect(state, name, reached)
    if _turned_home(trip, before, report, order):
        state = state.revised(name).with_trip(name, work=(), has_turned_home=True)
        route = nodes[first - 1:]
    route, course = _advanced(trip, route, reached, place)
    is_at_work = state.trips[name].log.work_begins is not None and -1 in state.trips[name].work
    has_finished = report.state == FINISHED and not is_at_work
    if has_finished and course is Course.ON_ROUTE and len(route) == 1:
        course = Course.ARRIVED
    following = state.members[name].has_taken and order.command == FOLLOW
    state = state.with_trip(
        name, place=place, footing=Footing.TRACKED, route=route, course=course,
        reversing_from=reversing_from(state, trip, report, place),
        path=trip.path + reached[reached[:1] == trip.path[-1:]:],
        distance=trip.distance + state.known_site.length(nodes[first - 1:index + 1]),
        waived=trip.waived & {Obstacle.NO_WAY_HOME} if reached else trip.waived,
        delay=0.0 if following else trip.delay, refusals=0 if following else trip.refusals,
        orders={number: kept for number, kept in trip.orders.items() if number >= order.dispatch})
    if report.state == LOST:
        heading = _arc_of_loss(state, trip, before, nodes[index + 1:index + 2], order)
        return _wrecked(state, report, place.node, heading)
    if state.trips[name].log.carries:
        state = handed_in(state, name)
    if report.state == BLOCKED and _is_newly_blocked(before.report, report, order):
        return state.with_hold(name, Hold.BLOCKED, report.detail or 'no reason given')
    return state


def _adds_up(state: State, report: Report, order: OrderSent) -> bool:
    nodes = report.retreat or order.nodes
    if report.index >= len(nodes) or report.node not in ('', nodes[report.index]):
        return False
    if report.state == FINISHED and report.index < len(nodes) - 1:
        return False
    return not report.retreat or nodes[0] == order.nodes[0] and all(
        map(state.known_site.knows, pairwise(nodes[order.backs_out:])))


def _place_on(order: OrderSent, nodes: Sequence[str], report: Report) -> Place:
    index = report.index
    if order.backs_out and index == 0:
        return Place(nodes[1], count=order.offset + 1, backing_from=nodes[0])
    on_arc = (report.on_arc or report.state == MOVING) and index + 1 < len(nodes)
    return Place(nodes[index], nodes[index + 1] if on_arc else '', order.offset + index)


def _is_new_retreat(before: Member, report: Report) -> bool:
    return bool(report.retreat) and (not before.report or before.report.retreat != report.retreat)


def _ahead_on_order(trip: Trip, before: Member, report: Report) -> int:
    """Count the nodes beyond its last where a retreating robot surely kept to its order.

    Its way home has no work, even along its trail. It is -1 if that holds for its last node too.
    """
    if _is_new_retreat(before, report):
        return 1 if trip.place.heading else 0
    return -1 if trip.log.work_begins is None else 0


def _turned_home(trip: Trip, before: Member, report: Report, order: OrderSent) -> bool:
    """Tell whether a robot has just given its present route up, as on_link_loss lets it."""
    return _is_new_retreat(before, report) and bool(trip.route) and (
        order.nodes[-len(trip.route):] == trip.route)


def _advanced(
    trip: Trip, route: tuple[str, ...], reached: tuple[str, ...], place: Place,
) -> tuple[tuple[str, ...], Course]:
    """Return what is left of a route once a robot has reached some more nodes."""
    if trip.course is Course.NONE or trip.course is Course.OVERTAKEN:
        return route, trip.course
    if route[1:len(reached) + 1] != reached:
        agreed = sum(1 for _ in _common_start(route[1:], reached))
        return route[agreed:], Course.OVERTAKEN
    route = route[len(reached):]
    if trip.course is Course.ARRIVED and place == trip.place:
        return route, Course.ARRIVED
    turning = trip.course is Course.TURNING_BACK and not reached
    return route, course_along(route, place, trip.arc if turning else None)


def _common_start(one: Iterable[str], other: Iterable[str]) -> Iterable[str]:
    for node, twin in zip(one, other):
        if node != twin:
            return
        yield node


def course_along(route: Sequence[str], place: Place, may_leave: Step | None = None) -> Course:
    """Say how a robot stands to a route. It may back out of the arc ``may_leave`` only."""
    if route[0] != place.node:
        return Course.OVERTAKEN
    if not place.heading or tuple(route[1:2]) == (place.heading,):
        return Course.ON_ROUTE
    return Course.TURNING_BACK if (place.node, place.heading) == may_leave else Course.OVERTAKEN


def _arc_of_loss(
    state: State, earlier: Trip, before: Member, ahead: Sequence[str], order: OrderSent,
) -> str:
    """Name the far end of the arc that took a robot, unless it is known to have been standing."""
    place, log = state.trips[before.name].place, state.trips[before.name].log
    stood = order.command != FOLLOW or log.work_begins is not None or (
        before.report is not None and before.report.state == HOLDING and place == earlier.place)
    on_arc = earlier.place.heading if place.count == earlier.place.count else ''
    return place.heading or place.backing_from or on_arc or ('' if stood else ''.join(ahead))


def _wrecked(state: State, report: Report, node: str, heading: str) -> State:
    """Note a loss, in place of the one that the operator may have declared."""
    name = report.robot
    is_declared = state.members[name].directive is Directive.LOST
    losses = [loss for loss in state.open_run.losses if loss.robot != name or not is_declared]
    loss = Loss(name, node, heading, report.pose, state.trips[name].log.carries)
    return dropped(state, name).with_trip(name, destroyed=True).with_run(losses=(*losses, loss))


def _is_newly_blocked(last: Report | None, report: Report, order: OrderSent) -> bool:
    """A robot goes on saying that it is blocked while it is held. That is no new blockage."""
    if last is None or last.state != BLOCKED:
        return True
    return order.command == FOLLOW and (last.dispatch, last.index) != (
        report.dispatch, report.index)


def _refused(state: State, report: Report) -> State:
    """Count a refusal, unless the order was only overtaken or left over."""
    name = report.robot
    trip = state.trips[name]
    if state.members[name].is_told_to_stand:
        if Hold.REFUSAL in state.members[name].holds and trip.footing is Footing.TRACKED:
            # Not even a hold fits, so it is not where it is believed to be.
            return state.with_trip(name, footing=Footing.ADRIFT)
        return state.with_trip(name, refusals=trip.refusals + (report.state == MOVING))
    if trip.course is Course.OVERTAKEN or report.detail == LEFT_OVER:
        return state
    if trip.refusals + 1 >= MAX_REFUSALS:
        state = state.with_hold(
            name, Hold.REFUSAL, f'refused its order: {report.detail or "no reason given"}')
    return state.with_trip(name, refusals=trip.refusals + 1)


def _after_restart(state: State, report: Report, order: OrderSent | None) -> State:
    """A planner that has restarted lets a robot go on, but never sets one off."""
    name, member = report.robot, state.members[report.robot]
    trip = state.trips[name]
    if member.is_told_to_stand or not member.has_taken:
        # A stop may have been ignored, for having the number of an order that the journal lacks.
        # An order to move is not latched again, so one that it has missed has to be sent anew.
        state = state.revised(name)
    if report.mission_id != state.open_run.mission_id and (trip.route or trip.has_had_a_trail):
        return state.with_hold(
            name, Hold.AMNESIA, 'it and the planner have both started anew since its last order')
    under_way = order is not None and order.command == FOLLOW and not report.refused
    would_set_off = member.directive.moves and len(trip.route) > 1
    if would_set_off and not under_way and Hold.DOUBT not in member.holds:
        return state.with_hold(name, Hold.RESTART, 'it was standing when the planner restarted')
    return state
