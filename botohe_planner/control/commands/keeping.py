"""What the planner does by itself about limits: it shortens trails, and sends robots home.

A dispatch authorises trails within their robots' limits, so none of this needs an order.
"""
from collections.abc import Callable
from dataclasses import replace
import functools

from ...execution.protocol import Reason, RETURN
from ...model import Route
from ..forecast.budgets import concerns, has_limits, time_to_spare
from ..forecast.outlook import open_targets, prospect, still_to_do, walk_ahead
from ..forecast.standing import (
    committed,
    has_area_behind,
    is_done,
    is_on_closed_arc,
    may_move,
    route_to,
)
from ..planning.shortening import Errand, given_up, lengthen, shorten, Trial
from ..site.routes import worked_at
from ..state import Concern, Directive, Footing, Hold, Ledger, State
from ..state.events import Routed
from ..traffic.delays import excess_of

_REASONS = {Concern.HOT: Reason.DOSE, Concern.LATE: Reason.TIME, Concern.BATTERY: Reason.BATTERY}

# These holds are for want of a route. The others are for what only the operator can tell.
_YIELDING_HOLDS = frozenset((Hold.BLOCKED, Hold.NO_JOIN))

# A target is taken back only if this much more of what is ahead would fit too.
_MARGIN = 0.06


def keep_limits(ledger: Ledger, name: str) -> None:
    """Give a robot a shorter route, or its way home, if its limits call for that."""
    state, member = ledger.state, ledger.state.members[name]
    if not (is_kept_in_limits(state, name) and member.directive.moves and member.in_contact):
        return
    if not (may_move(state, name) and state.trips[name].has_way_to_go):
        _send_home_at_the_last_moment(ledger, name)
    elif reason := _reason(concerns(state, name)):
        _trim(ledger, name, reason)


def is_kept_in_limits(state: State, name: str) -> bool:
    """Tell whether the planner acts on a robot's limits, once any pause is lifted."""
    member, trip = state.members[name], state.trips[name]
    return (state.policy.on_limit == RETURN and member.aim in (Directive.FLY, Directive.RECALL)
            and has_limits(state, name) and trip.footing is Footing.KNOWN
            and member.holds.keys() <= _YIELDING_HOLDS and not is_done(state, name))


def _reason(found: frozenset[Concern]) -> Reason:
    return next((reason for concern, reason in _REASONS.items() if concern in found), Reason.NONE)


def _try_out(state: State, name: str, route: Route) -> Trial:
    walked = walk_ahead(state, name, route)
    return Trial(route, walked, excess_of(state.known_site, walked, {}))


def _try_with_margin(state: State, name: str, route: Route) -> Trial:
    walked = walk_ahead(state, name, route)
    seconds = walked.seconds + _MARGIN * (walked.seconds - walked.arrivals[0])
    dose = walked.dose + _MARGIN * (walked.dose - walked.arrival_doses[0])
    padded = replace(walked, departures=[*walked.departures[:-1], seconds],
                     doses=[*walked.doses[:-1], dose])
    return Trial(route, walked, excess_of(state.known_site, padded, {}))


def _errand(state: State, name: str, try_out: Callable[[State, str, Route], Trial]) -> Errand:
    run, trip = state.open_run, state.trips[name]
    route, start = still_to_do(state, name, trip.route), len(committed(state, name)) - 1
    wanted = {*worked_at(route), *(it for it in trip.given_up if it not in run.deliveries)}
    targets = [it for it in trip.targets if it in wanted and it in state.known_site.terrain.node]
    others = {other: prospect(state, other) for other in run.trips if other != name and targets}
    left = {node: 1 - chance for node, chance in open_targets(state, others).items()}
    return Errand(
        state.known_site, walk_ahead(state, name, route).robot, route,
        functools.partial(try_out, state, name), start, left | dict.fromkeys(run.deliveries, 0.0),
        run.robot_cost, state.flagged, targets)


def _trim(ledger: Ledger, name: str, reason: Reason) -> None:
    errand = _errand(ledger.state, name, _try_out)
    route = errand.route
    if len(route) <= errand.start or (shorter := shorten(errand)) is None or (
            (shorter.route, shorter.route.work) == (route, route.work)):
        return
    is_blocked = errand.site.first_closed(route[errand.start:], errand.robot) is not None
    before, after = errand.try_out(route).excess, shorter.excess
    if is_blocked or not after or after.seconds < before.seconds or after.dose < before.dose:
        _route(ledger, name, shorter.route, reason, given_up(route, shorter))


def take_targets_back(ledger: Ledger, name: str) -> None:
    """A robot that was slow or hot only for a while gets back what it has given up."""
    state, trip = ledger.state, ledger.state.trips[name]
    if not (trip.trimmed_for and trip.given_up and trip.has_way_to_go and may_move(state, name)
            and state.members[name].in_contact and is_kept_in_limits(state, name)):
        return
    if _try_with_margin(state, name, trip.route).excess:
        return
    errand = _errand(state, name, _try_with_margin)
    if len(errand.route) > errand.start and (fuller := lengthen(errand)):
        _route(ledger, name, fuller.route, trip.trimmed_for, ())


def _send_home_at_the_last_moment(ledger: Ledger, name: str) -> None:
    """The operator has until then to say what else a robot that stands should do."""
    state, trip = ledger.state, ledger.state.trips[name]
    spare = time_to_spare(state, name)
    if spare is None or spare.seconds > 2 * state.slack or not goes_home_itself(state, name):
        return
    if route := route_to(state, name, trip.home):
        _route(ledger, name, route, _REASONS[spare.limit], worked_at(trip.route))


def goes_home_itself(state: State, name: str) -> bool:
    """Tell whether a robot that stands will be sent home at the last moment, if it has a way."""
    trip = state.trips[name]
    is_shut_in = is_on_closed_arc(state, trip) and has_area_behind(state, trip)
    return (is_kept_in_limits(state, name) and state.members[name].directive.moves
            and not (trip.robot.end_anywhere or is_shut_in))


def _route(
    ledger: Ledger, name: str, route: Route, reason: Reason, dropped: tuple[str, ...],
) -> None:
    trip, delivered = ledger.state.trips[name], ledger.state.open_run.deliveries
    ledger.add(replace(
        Routed.along(name, trip.place, route), trimmed_for=reason,
        given_up=tuple(node for node in dropped if node not in delivered),
        taken_back=tuple(node for node in trip.given_up if node in worked_at(route))))
