"""A robot's clock, dose and findings in a timed mission, worked out from its reports.

Reports say only where a robot is. Between two of them it is taken to have kept to its timetable,
which is squeezed or stretched as far as the later one demands.
"""
from collections.abc import Callable
import dataclasses
import math

from ..execution.protocol import FINISHED, FOLLOW, HOLD, HOLDING, LOST, MOVING, Report
from ..model import Arc, Node, Robot, Route, Start, Walk
from ..model.elements import dose_in, within_limit
from .events import OrderSent
from .findings import came_by, worked
from .routes import without_work_at
from .state import changed, Log, State, Trip
from .terms import Place

# A robot is taken to be slower than its speed in steps of this share.
_PACE_STEP = 0.05


def _whereabouts(state: State, place: Place) -> Arc | Node:
    site, other = state.known_site, place.heading or place.backing_from
    steps = [(place.node, other), (other, place.node)] if other else []
    return next((site.arc(step) for step in steps if site.knows(step)), site.node(place.node))


def log_at(state: State, name: str, time: float) -> Log:
    """Return a robot's log at a later time, if nothing has changed by then."""
    trip = state.trips[name]
    log, seconds = trip.log, max(0.0, time - trip.log.time)
    exposed = 0.0 if trip.is_resting else max(0.0, time - max(log.time, trip.robot.start_time))
    dose = dose_in(_whereabouts(state, trip.place), exposed)
    return changed(log, time=log.time + seconds, dose=log.dose + dose,
                   driven=log.driven + seconds * log.is_driving)


def latest_log(state: State, name: str) -> Log:
    """Return a robot's log for now, or for when it was last heard if it may have moved since."""
    trip, report = state.trips[name], state.members[name].report
    order = trip.orders.get(report.dispatch) if report else None
    if order is None or order.command != FOLLOW or not trip.has_way_to_go:
        return log_at(state, name, state.seconds)
    heard = state.open_run.clock.seconds_at(state.heard_at.get(name, -math.inf))
    return log_at(state, name, min(heard, state.seconds))


def _paced(state: State, trip: Trip) -> Robot:
    """Return a robot with the speed that it has shown, if that is clearly below its own."""
    log = trip.log
    if log.driving <= log.planned_driving * (1 + _PACE_STEP) + state.slack:
        return trip.robot
    steps = math.ceil(log.driving / max(log.planned_driving, state.slack) / _PACE_STEP - 1e-6)
    return dataclasses.replace(trip.robot, speed=trip.robot.speed / (steps * _PACE_STEP))


def _seconds_on(state: State, robot: Robot, where: Arc | Node) -> float:
    if isinstance(where, Node):
        return 0.0
    return robot.seconds(where, state.known_site.whole.length(where))


def at_last_node(
    state: State, name: str, *, drives_on: bool, works_on: bool = False, wait: float = 0.0,
) -> Robot:
    """Return a robot as it takes up a trail at its last node, with what it has left.

    If it ``drives_on`` along its arc or ``works_on`` at its node, its clock and dose are wound
    back to where that began. Otherwise it first backs out of any arc, and stands for ``wait``.
    """
    trip, mission = state.trips[name], state.known_site.whole
    if not state.is_timed:
        return mission.robot_from(trip.robot, Start(trip.place.node, distance=trip.distance))
    log, robot = latest_log(state, name), _paced(state, trip)
    where = _whereabouts(state, trip.place)
    driven = min(log.driven, _seconds_on(state, robot, where))
    if drives_on:
        shift = wait - driven
    elif works_on and log.work_begins is not None:
        shift = min(0.0, log.work_begins - log.time)
        if isinstance(where, Node) and where.task:  # One that overruns makes the robot late.
            shift = max(shift, -where.dwell)
    else:
        shift = driven + wait
    # Rounded, so that a robot which keeps its time asks for the same walk again.
    time = max(robot.start_time, round(log.time + shift, 9))
    dose = max(0.0, round(log.dose + dose_in(where, time - max(log.time, robot.start_time)), 8))
    return mission.robot_from(
        dataclasses.replace(robot, start_time=time if log.set_off is None else log.set_off),
        Start(trip.place.node, time=time, distance=trip.distance, dose=dose, carries=log.carries))


def work_ends(state: State, name: str) -> float | None:
    """Return when the work ends that a robot is doing or waiting for, if there is any."""
    trip = state.trips.get(name)
    if trip is None or trip.log.work_begins is None:
        return None
    return trip.log.work_begins + state.known_site.node(trip.place.node).dwell


def reckoned(
    state: State, report: Report, since: float, order: OrderSent, passed: Route, place: Place,
) -> State:
    """Bring a robot's log up to a report, before its trip is moved to the new ``place``.

    It was as last reported until ``since``. ``passed`` leads from its old node to its new one,
    with the work that ``order`` asks for there.
    """
    name, trip, now = report.robot, state.trips[report.robot], state.seconds
    tried = (result.node for result in trip.results if result.dispatch >= order.dispatch)
    unsure = passed if trip.log.has_gap else ()
    passed = without_work_at(passed, trip.log.worked.union(tried, trip.log.awaits, unsure))
    log = _taken_up(state, trip, log_at(state, name, min(since, now)), order, passed)
    state = state.with_trip(name, log=changed(log, has_gap=False))
    if len(passed) > 1 or place.heading and not trip.place.heading:
        state = _moved(state, report, order, passed, place)
    else:
        state = _unmoved(state, report, order, place)
        if order.backs_out and 0 in passed.work and not place.backing_from:
            state = _backed_to_work(state, name, place, max(since, now - state.slack))
    node, begins = state.known_site.node(place.node), state.trips[name].log.work_begins
    if begins is not None and node.task:
        state = worked(state, name, node, now) if report.state == FINISHED else state
    elif report.state != LOST and begins is not None and within_limit(begins + node.dwell, now):
        state = worked(state, name, node, begins + node.dwell).with_log(
            name, arrived=begins + node.dwell)
    after = state.trips[name].log
    if report.state == FINISHED and node.id == trip.home and after.work_begins is None:
        rested = 0.0 if trip.is_resting else max(0.0, now - max(after.arrived, log.time))
        state = state.with_log(name, dose=max(log.dose, after.dose - dose_in(node, rested)))
    return state.with_log(name, is_driving=report.state == MOVING and bool(place.heading),
                          driven=after.driven if place.heading or place.backing_from else 0.0)


def _unmoved(state: State, report: Report, order: OrderSent, place: Place) -> State:
    """A robot is at the same node or on the same arc. An order may have started or stopped it."""
    trip = state.trips[report.robot]
    log, now = trip.log, log_at(state, report.robot, state.seconds)
    ordered = min(max(order.time, log.time), now.time)
    drove = (ordered - log.time) * log.is_driving + (now.time - ordered) * (report.state == MOVING)
    if trip.arc and not (place.heading or place.backing_from):
        # A blocked robot says that it is at its node as soon as it turns back.
        way_back = max(0.0, log.driven - (now.time - ordered))
        now = changed(now, dose=now.dose + dose_in(_whereabouts(state, trip.place), way_back))
    return state.with_trip(report.robot, log=changed(now, driven=log.driven + drove))


def _backed_to_work(state: State, name: str, place: Place, arrival: float) -> State:
    """Begin the work at the node to which a robot has backed out of an arc, if that is news."""
    trip, node = state.trips[name], state.known_site.node(place.node)
    if place == trip.place or place.heading or not within_limit(arrival, node.closes):
        return state
    return state.with_log(name, arrived=arrival, work_begins=max(arrival, node.opens))


def _taken_up(state: State, trip: Trip, log: Log, order: OrderSent, passed: Route) -> Log:
    """Note what an order asks of a robot where it stands: to wait, and to begin or end work."""
    ends = work_ends(state, order.robot)
    if ends is not None and state.known_site.node(trip.place.node).task:
        is_cut_short = 0 not in passed.work or order.command != FOLLOW
    else:
        is_cut_short = ends is not None and 0 not in passed.work and (
            ends > max(log.time, order.time))
    if is_cut_short:
        log = changed(log, work_begins=None)
    if order.command != FOLLOW or order.offset != trip.place.count:
        return log
    log = changed(log, leaves=order.time + order.delay)
    node = state.known_site.node(passed[0])
    time = max(log.time, order.time, trip.robot.start_time)
    is_new = 0 in passed.work and log.work_begins is None and not order.on_arc
    if is_new and not trip.place.heading and within_limit(time, node.closes):
        return changed(log, work_begins=max(time, node.opens),
                       set_off=time if log.set_off is None else log.set_off)
    return log


def _timetable(state: State, name: str, passed: Route) -> Walk:
    """Walk what a robot has passed, from when it should have left. Doses are since its log."""
    trip = state.trips[name]
    log, robot, where = trip.log, _paced(state, trip), _whereabouts(state, trip.place)
    leaves, driven = max(log.time, log.leaves), min(log.driven, _seconds_on(state, robot, where))
    if trip.arc == passed[:2]:
        leaves = (log.time if log.is_driving else leaves) - driven
    elif 0 in passed.work:
        leaves = max(leaves, work_ends(state, name) or 0.0)
    else:
        leaves += driven
    dose = dose_in(where, leaves - max(log.time, robot.start_time))
    return state.known_site.walk(
        dataclasses.replace(robot, start_time=leaves, start_dose=dose, carries=()),
        without_work_at(passed, {passed[0]} if 0 in passed.work else ()))


def _likeliest_timetable(
    state: State, name: str, order: OrderSent, passed: Route, place: Place,
) -> Walk:
    """A robot that got an order late has stayed where earlier ones said, if it had the time."""
    trip, left = state.trips[name], len(passed) - (not place.heading)
    stays = {index for number, other in trip.orders.items() if number < order.dispatch
             for at, _ in other.stays
             if 0 < (index := at + other.offset - trip.place.count) < left
             and other.nodes[at] == passed[index]}
    if stays.difference(passed.work):
        walked = _timetable(state, name, Route(passed, sorted(stays.union(passed.work))))
        if walked.departures[left - 1] <= state.seconds + state.slack:
            return walked
    return _timetable(state, name, passed)


def _may_have_just_come(
    state: State, report: Report, order: OrderSent, walked: Walk, place: Place,
) -> bool:
    """Tell whether a robot that stands at its work cannot be trusted to have begun it on time.

    It cannot if that would be over by now, or if it holds whenever it loses its link.
    """
    is_at_work = (report.state == HOLDING and order.command == FOLLOW and not place.heading
                  and len(walked.nodes) - 1 in walked.work)
    return is_at_work and walked.arrivals[-1] + state.slack < state.seconds and (
        walked.seconds <= state.seconds or state.policy.on_link_loss == HOLD)


def _moved(state: State, report: Report, order: OrderSent, passed: Route, place: Place) -> State:
    name, trip, now = report.robot, state.trips[report.robot], state.seconds
    log, where = trip.log, _whereabouts(state, place)
    walked = _likeliest_timetable(state, name, order, passed, place)
    # The last thing that it is known to have done, and the first that it is known not to have.
    done, dose = ((walked.seconds, walked.dose) if place.heading
                  else (walked.arrivals[-1], walked.arrival_doses[-1]))
    undone = done + _seconds_on(state, walked.robot, where) if report.state == MOVING else math.inf
    if _may_have_just_come(state, report, order, walked, place):
        undone = done
    due = min(max(now, done), undone)
    stretch = max(0.0, now - log.time) / (due - log.time) if due > log.time else 1.0

    def really(time: float) -> float:
        return time if time <= log.time else log.time + (time - log.time) * stretch

    had_time = done <= now + state.slack
    state = _credited(state, name, walked, really, place, lambda index: (
        index in passed.work and (had_time or _was_always_asked(trip, order, index))))
    rest = max(0.0, now - really(done))
    legs = [really(arrival) - really(left)
            for left, arrival in zip(walked.departures, walked.arrivals[1:])]
    planned = [_seconds_on(state, trip.robot, arc) for arc in state.known_site.arcs_along(passed)]
    overlong = max(0.0, log.driven - (log.time - walked.departures[0])) if (
        log.is_driving and legs) else 0.0
    return state.with_log(
        name, time=max(now, log.time), dose=log.dose + dose * stretch + dose_in(where, rest),
        set_off=really(walked.departures[0]) if log.set_off is None else log.set_off,
        arrived=really(walked.arrivals[-1]) if legs else log.arrived, driven=rest,
        driving=log.driving + sum(legs) + overlong,
        planned_driving=log.planned_driving + sum(planned))


def _was_always_asked(trip: Trip, order: OrderSent, index: int) -> bool:
    """Tell whether a robot was to work at a node under each order that it may have had there."""
    return all(trip.place.count + index - other.offset in dict(other.stays)
               for number, other in trip.orders.items() if number <= order.dispatch)


def _credited(
    state: State, name: str, walked: Walk, really: Callable[[float], float], place: Place,
    has_stayed: Callable[[int], bool],
) -> State:
    """Take a robot's findings along what it has passed, and note the work that it is now at."""
    site, last = state.known_site, len(walked.nodes) - 1

    def is_over(node: Node) -> bool:
        return bool(node.task) or node.opens + node.dwell <= state.seconds + state.slack

    node, ends = site.node(walked.nodes[0]), work_ends(state, name)
    left = really(walked.arrivals[0])
    if ends is not None and (ends <= left or has_stayed(0) and is_over(node)):
        state = worked(state, name, node, really(ends))
    state = state.with_log(name, work_begins=None)
    for index in range(1, last + 1):
        node, arrival = site.node(walked.nodes[index]), really(walked.arrivals[index])
        state = came_by(state, name, node, arrival)
        if not (index in walked.work and site.whole.takes_work(node)
                and within_limit(arrival, node.closes)):
            continue
        if index == last and not place.heading:
            state = state.with_log(name, work_begins=max(arrival, node.opens))
        elif has_stayed(index) and is_over(node):
            state = worked(state, name, node, really(walked.departures[index]))
    return state
