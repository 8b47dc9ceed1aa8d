"""What the planner does by itself about limits: it adds recharges, shortens trails and sends home.

A dispatch authorises trails within their robots' limits, so none of this needs an order.
"""
from dataclasses import replace

from ...execution.protocol import Reason, RETURN
from ...model import Route
from ..forecast.budgets import (
    concerns,
    has_limits,
    margin_for_orders,
    route_in_limits,
    time_to_spare,
)
from ..forecast.standing import has_area_behind, is_done, is_on_closed_arc, may_move
from ..planning.trimming import trimmed, with_targets_back
from ..site.routes import worked_at
from ..state import Concern, Directive, Footing, Hold, Ledger, State
from ..state.events import Routed

_REASONS = {Concern.HOT: Reason.DOSE, Concern.LATE: Reason.TIME, Concern.BATTERY: Reason.BATTERY}

# These holds are for want of a route. The others are for what only the operator can tell.
_YIELDING_HOLDS = frozenset((Hold.BLOCKED, Hold.NO_JOIN))


def keep_limits(ledger: Ledger, name: str) -> None:
    """Give a robot a shorter route, or its way home, if its limits call for that."""
    state, member = ledger.state, ledger.state.members[name]
    if not (is_kept_in_limits(state, name) and member.directive.moves and member.in_contact):
        return
    if not (may_move(state, name) and state.trips[name].has_way_to_go):
        _send_home_at_the_last_moment(ledger, name)
    elif (reason := _reason(concerns(state, name))) and (shorter := trimmed(state, name)):
        trip = state.trips[name]
        adds_recharge = len(shorter.route.recharges) > len(trip.route.recharges) or (
            reason is Reason.BATTERY and shorter.route.recharges)
        if shorter.given_up or not adds_recharge:
            _route(ledger, name, shorter.route, reason, shorter.given_up)
        else:
            ledger.add(replace(
                Routed.along(name, trip.place, shorter.route), diverts=True,
                trimmed_for=trip.trimmed_for, turned_home=trip.turned_home,
                taken_back=tuple(it for it in trip.given_up if it in worked_at(shorter.route))))


def is_kept_in_limits(state: State, name: str) -> bool:
    """Tell whether the planner acts on a robot's limits, once any pause is lifted."""
    member, trip = state.members[name], state.trips[name]
    return (state.policy.on_limit == RETURN and member.aim in (Directive.FLY, Directive.RECALL)
            and has_limits(state, name) and trip.footing is Footing.KNOWN
            and member.holds.keys() <= _YIELDING_HOLDS and not is_done(state, name))


def _reason(found: frozenset[Concern]) -> Reason:
    return next((reason for concern, reason in _REASONS.items() if concern in found), Reason.NONE)


def take_targets_back(ledger: Ledger, name: str) -> None:
    """A robot that was slow or hot only for a while gets back what it has given up."""
    state, trip = ledger.state, ledger.state.trips[name]
    if not (trip.trimmed_for and trip.given_up and trip.has_way_to_go and may_move(state, name)
            and state.members[name].in_contact and is_kept_in_limits(state, name)):
        return
    if fuller := with_targets_back(state, name):
        _route(ledger, name, fuller, trip.trimmed_for, ())


def _send_home_at_the_last_moment(ledger: Ledger, name: str) -> None:
    """The operator has until then to say what else a robot that stands should do."""
    state, trip = ledger.state, ledger.state.trips[name]
    spare = time_to_spare(state, name)
    if spare is None or spare.seconds > margin_for_orders(state) or (
            not goes_home_itself(state, name)):
        return
    if route := route_in_limits(state, name, trip.home):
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
