"""What an event about one robot does to its trip. `transitions.apply` calls these."""
from ...execution.protocol import ActionKind, Outcome, Place, Reason, REFILLS
from ...execution.readings import Charge, shown_driving
from ..site.routes import cut, without_work_at, worked_at
from ..site.site import Site
from . import events
from .copying import replace
from .growing import Growing, Remainder
from .terms import Concern, Obstacle, Stamp
from .trip import Course, Footing, Log, TaskResult, Trip


def log_until(trip: Trip, at: Stamp) -> Log:
    """Return a robot's log at a later stamp, if it has gone on as it was until then."""
    log = trip.log
    driven = max(0.0, at.seconds - log.last.seconds) if log.is_driving else 0.0
    log = replace(log, last=at, has_jumped=log.has_jumped or at.has_jumped,
                  metered=log.metered if at.meter is None else at,
                  driven=max(0.0, log.driven + (-driven if trip.place.backing else driven)))
    if log.set_off is not None and trip.saves_its_charge:
        log = replace(log, rested=log.rested + max(0.0, at.seconds - trip.log.last.seconds))
    if at.battery is None:
        return log
    if log.set_off is None or log.charge is None:
        return replace(log, charge=Charge(at.seconds, at.battery))
    if trip.is_at_charger:
        return replace(log, charge=log.charge.on_charger(at.seconds, at.battery))
    was_busy = log.is_driving or log.action not in (None, ActionKind.WAIT)
    return replace(log, charge=log.charge.then(at.seconds, at.battery, was_busy=was_busy))


def _set_off(log: Log) -> Log:
    return replace(log, set_off=log.last.seconds) if log.set_off is None else log


def _reach(path: Growing[str], node: str) -> Growing[str]:
    return path if path.last(1) == (node,) else path.plus(node)


def move(site: Site, trip: Trip, event: events.Moved) -> Trip:
    """A robot has set off, stopped, turned round or arrived."""
    place, was = event.place, trip.place
    log = replace(_set_off(log_until(trip, event.at)), is_driving=event.is_driving, action=None)
    trip = _off_the_charger(trip, is_due=event.is_to_recharge)
    if place.sequence == was.sequence:
        return _put_on_route(replace(trip, place=place, log=log), trip.remainder, trip.course)
    trip = replace(trip, place=place, waived=trip.waived & {Obstacle.NO_WAY_HOME},
                   log=replace(log, since=event.at.seconds, driven=0.0))
    if was.backing:
        course = Course.ON_ROUTE if trip.course is Course.TURNING_BACK else trip.course
        return _put_on_route(trip, trip.remainder, course)
    arc = site.arc((was.node, place.node))
    length = site.whole.length(arc)
    trip = replace(trip, reached=_reach(trip.reached, place.node), distance=trip.distance + length)
    if log.driven:
        driven, planned = shown_driving(
            log.driven, site.whole.driving_seconds(trip.robot, arc), arc.delay)
        trip = replace(trip, log=replace(
            trip.log, driving=log.driving + driven, planned_driving=log.planned_driving + planned))
    if trip.course is Course.ON_ROUTE and trip.remainder.node(1) == place.node:
        return replace(trip, remainder=trip.remainder.after_arc())
    return replace(trip, course=Course.OFF_ROUTE if trip.remainder.node(0) else Course.NONE)


def _off_the_charger(trip: Trip, *, is_due: bool = False) -> Trip:
    if not (trip.supplies.charger or trip.supplies.running or trip.supplies.is_due != is_due):
        return trip
    supplies = replace(trip.supplies, charger='', running='', is_confirmed=False, is_due=is_due)
    return replace(trip, supplies=supplies)


def _put_on_route(trip: Trip, route: Remainder, course: Course) -> Trip:
    """Give a trip a route, with the course that its place leaves of the one that is meant."""
    place = trip.place
    if not route.node(0):
        course = Course.NONE
    elif course is Course.OFF_ROUTE or route.node(0) != place.node:
        course = Course.OFF_ROUTE
    elif not place.heading:
        course = Course.ON_ROUTE
    elif course is Course.TURNING_BACK or place.backing:
        course = Course.TURNING_BACK
    elif route.node(1) == place.heading:
        route = replace(route, has_left=True)
    else:
        course = Course.OFF_ROUTE
    return replace(trip, remainder=route, course=course)


def reroute(trip: Trip, event: events.Routed) -> Trip:
    """A robot has a new route. It may have driven on since that was made."""
    route, course = without_work_at(event.route, trip.worked), Course.ON_ROUTE
    driven = trip.place.sequence - event.place.sequence
    if trip.place == event.place:
        backs_to_charger = event.is_own and 0 in route.recharges
        if trip.course is Course.TURNING_BACK or backs_to_charger or (
                route[1:2] != (trip.place.heading,)):
            course = Course.TURNING_BACK
    elif driven >= 0 and route[:driven + 1] == trip.reached.last(driven + 1):
        route = cut(route, driven)
    else:
        course = Course.OFF_ROUTE
    if event.trimmed_for or event.turned_home or event.diverts:
        kept = (node for node in trip.given_up if node not in event.taken_back)
        trip = replace(trip, given_up=(*kept, *event.given_up))
    else:
        trip = replace(trip, targets=worked_at(route), given_up=())
    is_whole_again = bool(event.taken_back) and not trip.given_up
    return replace(
        _put_on_route(trip, Remainder(route), course), turned_home=event.turned_home,
        own_way_from=event.own_way_from,
        diverted_from=event.diverts and event.own_way_from or trip.diverted_from,
        trimmed_for=Reason.NONE if is_whole_again else event.trimmed_for,
        waived=trip.waived & {Obstacle.CLOSED_ARC}, concerns=trip.concerns & {Concern.OVERDUE})


def note_trim(trip: Trip, event: events.Routed, next_order: int) -> Trip:
    """The planner's shortening is no fact until its robot has heard an order that has it."""
    if event.steps_aside or event.diverts:
        return trip
    if event.is_own or not trip.trimmed_for:
        return replace(trip, unheard_trim=0, giving_up=())
    giving_up = tuple(it for it in (*trip.giving_up, *event.given_up) if it in trip.given_up)
    return replace(trip, unheard_trim=next_order, giving_up=giving_up)


def locate(trip: Trip, place: Place | None, at: Stamp | None) -> Trip:
    """A robot has been found, standing."""
    log = replace(log_until(trip, at) if at else trip.log, is_driving=False)
    trip = replace(trip, log=log, has_gap=False)
    if place is None:
        return replace(trip, footing=Footing.OFF_MAP)
    if place.ends != trip.place.ends:
        reached = trip.reached if place.heading else _reach(trip.reached, place.node)
        trip = replace(_off_the_charger(trip), reached=reached, waived=frozenset(),
                       log=replace(_set_off(log), action=None, since=log.last.seconds, driven=0.0))
    return _put_on_route(
        replace(trip, place=place, footing=Footing.KNOWN), trip.remainder, trip.course)


def begin_action(trip: Trip, event: events.ActionBegan) -> Trip:
    """A robot has begun something at its node."""
    log = replace(log_until(trip, event.at), action=event.kind, since=event.at.seconds)
    if event.kind in REFILLS:
        charger = trip.place.node if event.kind is ActionKind.RECHARGE else ''
        trip = replace(trip, supplies=replace(
            trip.supplies, running=event.action_id, is_confirmed=False, charger=charger))
    return replace(trip, log=log if event.kind is ActionKind.WAIT else _set_off(log))


def end_action(site: Site, trip: Trip, event: events.ActionEnded, mission_id: str) -> Trip:
    """An action has ended, perhaps at a node that the robot has left since."""
    node, log = event.node, log_until(trip, event.at)
    if trip.place.ends == (node,):
        log = replace(log, action=None, since=event.at.seconds)
    trip = replace(trip, log=log)
    if event.kind in REFILLS:
        is_due = trip.supplies.is_due and event.kind is ActionKind.RELOAD
        trip = _off_the_charger(trip, is_due=is_due)
        return _refill(trip, event) if event.outcome is Outcome.DONE else trip
    if event.outcome is Outcome.CANCELLED:
        return trip
    if event.kind is ActionKind.WAIT:
        return replace(trip, remainder=replace(trip.remainder, has_waited=True))
    if event.outcome is Outcome.DONE and (demand := site.node(node).demand):
        trip = replace(trip, supplies=replace(
            trip.supplies, handed_over=trip.supplies.handed_over + demand))
    if event.kind is ActionKind.TASK:
        trip = replace(trip, results=(*trip.results, TaskResult(
            mission_id, node, event.dispatch, event.outcome is Outcome.DONE, event.note,
            event.file)))
    return replace(trip, remainder=trip.remainder.without_work_at(node),
                   tries={**trip.tries, node: trip.tries.get(node, 0) + 1})


def _refill(trip: Trip, event: events.ActionEnded) -> Trip:
    """A reload or a recharge is done."""
    old, log, kind = trip.supplies, trip.log, event.kind
    supplies = replace(
        old, counts={**old.counts, kind: old.counts.get(kind, 0) + 1},
        sorties=old.sorties + (trip.distance > 0 and old.sequence != trip.place.sequence),
        sequence=trip.place.sequence, done=old.done | {event.action_id})
    if kind is ActionKind.RELOAD:
        supplies = replace(supplies, handed_over=0.0)
    else:
        supplies = replace(
            supplies, distance=trip.distance, most_metres=max(old.most_metres, trip.metres_used),
            most_seconds=max(old.most_seconds, trip.seconds_used(log, log.last.seconds)))
        log = _set_off(log)
        log = replace(log, rested=log.last.seconds - (log.set_off or 0.0),
                      charge=log.charge.recharged() if log.charge else None)
    left = trip.remainder
    if trip.place.ends == (event.node,) == (left.node(0),):
        left = replace(left, refilled=left.refilled | {kind})
    return replace(trip, supplies=supplies, log=log, remainder=left)


def add_finding(trip: Trip, node: str) -> Trip:
    """A robot has a target's finding."""
    return replace(trip, worked=trip.worked | {node}, carries=(*trip.carries, node),
                   given_up=tuple(it for it in trip.given_up if it != node),
                   remainder=trip.remainder.without_work_at(node))


def drop_findings(trip: Trip) -> Trip:
    """A robot is gone, and with it what it carried and whatever it was doing."""
    return replace(trip, carries=(), worked=trip.worked.difference(trip.carries),
                   log=replace(trip.log, action=None, is_driving=False))
