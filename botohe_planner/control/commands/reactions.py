"""What the planner does by itself. None of it changes a directive or gives authority to move."""
from dataclasses import replace
from itertools import pairwise

from ...execution.protocol import FINISHED, Reason
from ..forecast.budgets import route_in_limits
from ..forecast.gauges import stamp
from ..forecast.standing import (
    closure_ahead,
    is_done,
    is_on_closed_arc,
    may_move,
    may_replan_itself,
    route_to,
)
from ..planning.joining import rejoin
from ..planning.replanning import free_robots
from ..robots.findings import deliver, note_arrival
from ..robots.locating import locate, may_have_gone_on, objection_to_start
from ..site.edits import Edit
from ..site.routes import amended, led_by, without_first_stay, worked_at
from ..site.stands import prices_along
from ..state import Course, Directive, Footing, Hold, Ledger, State
from ..state.events import Held, Located, MapEdited, Routed, RunEnded, WentAdrift, WorkDropped
from ..traffic.gates import stop_before_closure
from ..wording import Say
from .keeping import keep_limits, take_targets_back


def react(ledger: Ledger, name: str) -> None:
    """Add the events that a robot's situation calls for."""
    state = ledger.state
    if state.run is None or state.is_lost(name):
        return
    if name not in state.trips:
        if not state.is_in_team(name) or state.members[name].aim is Directive.GOTO:
            return
        ledger.add(Located(name, locate(state, name)))
    for step in (_find_again, _close_blocked_arc, _hold_if_it_refuses, _drop_needless_work,
                 _drop_lost_refills, _reroute, _step_out_of_harm, keep_limits, take_targets_back,
                 _credit_where_it_stands):
        step(ledger, name)


def _find_again(ledger: Ledger, name: str) -> None:
    """Place a robot that has lost its order. It goes on only if it is where it was left."""
    state = ledger.state
    member, trip = state.members[name], state.trips[name]
    is_adrift = trip.footing in (Footing.ADRIFT, Footing.REINSTATED)
    # Without a route in a damaged journal, it was put at its start before it was heard.
    is_presumed = trip.footing is Footing.KNOWN and not trip.route and Hold.DOUBT in member.holds
    report = state.newest_report(name)
    if not ((is_adrift or is_presumed) and member.stands and report) or (
            report.not_ready and report.pose is None):
        return
    place = locate(state, name)
    if is_presumed and place and place.ends == trip.place.ends:
        return
    if place and trip.route and not member.holds:
        is_where_left = place.node == trip.place.node and trip.place.heading in ('', place.heading)
        is_where_wanted = member.aim is Directive.RECALL and replace(trip, place=place).is_home
        if not (is_where_left or is_where_wanted):
            cause = Say.RESTARTED_ELSEWHERE(node=place.node, expected=trip.place.node)
            ledger.add(Held((name,), Hold.RESTART, cause))
        elif is_where_left and may_have_gone_on(state, name):
            ledger.add(Held((name,), Hold.RESTART, Say.MAY_HAVE_GONE_ON()))
    ledger.add(Located(name, place, stamp(state, trip, state.seconds)))


def _close_blocked_arc(ledger: Ledger, name: str) -> None:
    state, trip = ledger.state, ledger.state.trips[name]
    if Hold.BLOCKED in state.members[name].holds and trip.arc and (
            state.known_site.is_open(trip.arc, trip.robot)):
        ledger.add(MapEdited(Edit(*trip.arc, close=True)))


def _hold_if_it_refuses(ledger: Ledger, name: str) -> None:
    """An order that the robot has only overtaken, or that was for another start, is made anew."""
    member, trip = ledger.state.members[name], ledger.state.trips[name]
    order, report = member.order, member.report
    if not (order and report and member.has_refused and trip.has_way_to_go) or (
            order.revision != member.revision or member.holds):
        return
    is_stale = order.sent.start_id != report.start_id or (
        report.reason is Reason.OUTDATED and order.sent.facts_known < member.facts_taken)
    if not is_stale:
        cause = Say.ROBOT_SAYS(words=report.detail or report.reason.value)
        ledger.add(Held((name,), Hold.REFUSAL, cause))
        ledger.add(WentAdrift(name))


def _drop_needless_work(ledger: Ledger, name: str) -> None:
    """A backup skips a task that is delivered. A robot that has finished does no more work."""
    state = ledger.state
    member, trip = state.members[name], state.trips[name]
    work, order = worked_at(trip.route), member.order
    needless = {node for node in work
                if node in state.open_run.deliveries and state.known_site.node(node).task}
    is_current = order and order.revision == member.revision and order.sent.dispatch in trip.orders
    if len(trip.route) == 1 and is_current and member.has_heard and member.says(FINISHED):
        needless.update(work)
    if needless:
        ledger.add(WorkDropped(name, frozenset(needless)))


def _drop_lost_refills(ledger: Ledger, name: str) -> None:
    """A new map may have taken a charger or a depot away. A robot that has finished is done."""
    state = ledger.state
    site, member, trip = state.known_site, state.members[name], state.trips[name]
    whole = trip.remainder.whole
    if not (whole.reloads or whole.recharges) or not trip.keeps_to_route:
        return
    route, order = trip.route, member.order
    is_done_here = len(route) == 1 and member.has_heard and member.says(FINISHED) and (
        order is not None and order.revision == member.revision
        and order.sent.dispatch in trip.orders)
    reloads = [it for it in route.reloads if route[it] in site.whole.depots and not is_done_here]
    recharges = [it for it in route.recharges if route[it] in site.whole.chargers
                 and trip.robot.recharge_time is not None and not is_done_here]
    if len(reloads) + len(recharges) < len(route.reloads) + len(route.recharges):
        route = amended(route, reloads=reloads, recharges=recharges)
        routed = Routed.along(name, trip.place, route)
        ledger.add(replace(routed, trimmed_for=trip.trimmed_for, diverts=True))


def _reroute(ledger: Ledger, name: str) -> None:
    """Route a robot that has overtaken its order, or a recalled one whose way has changed."""
    state = ledger.state
    member, trip = state.members[name], state.trips[name]
    if trip.footing is not Footing.KNOWN or is_on_closed_arc(state, trip) or member.holds:
        return  # Where it goes from here is for the operator to say.
    is_off = trip.course is Course.OFF_ROUTE
    if member.aim is Directive.RECALL:
        if is_off or trip.route[-1:] != (trip.home,) or closure_ahead(state, name):
            route = route_in_limits(state, name, trip.home)
            if is_off or (route, route.recharges) != (trip.route, trip.route.recharges):
                ledger.add(Routed.along(name, trip.place, route))
    elif is_off and not member.is_aborted:
        is_flying = member.aim is Directive.FLY
        if route := rejoin(state, name) if is_flying else route_to(state, name, trip.route[-1]):
            ledger.add(Routed.along(name, trip.place, route))
        else:
            ledger.add(Held((name,), Hold.NO_JOIN, Say.NO_WAY_BACK_TO_TRAIL()))


def _step_out_of_harm(ledger: Ledger, name: str) -> None:
    """A robot that would wait for a closed arc in a hot place goes homewards to a cheap one."""
    state, trip = ledger.state, ledger.state.trips[name]
    site, member = state.known_site, state.members[name]
    if trip.place.heading or trip.is_resting or member.directive is not Directive.FLY or not (
            member.in_contact and may_move(state, name) and stop_before_closure(state, name) == 0):
        return
    if 0 in trip.route.work or not (way := route_to(state, name, trip.home)):
        return
    prices = prices_along(site, trip.robot, way)
    if steps := next((index for index in range(len(way)) if not prices(index)), 0):
        there_and_back = (*way[:steps], *way[steps::-1])
        if site.first_closed(there_and_back, trip.robot) is None and all(
                map(site.knows, pairwise(there_and_back))):
            route = led_by(there_and_back, without_first_stay(trip.route))
            routed = Routed.along(name, trip.place, route)
            ledger.add(replace(routed, trimmed_for=trip.trimmed_for, steps_aside=True))


def _credit_where_it_stands(ledger: Ledger, name: str) -> None:
    """Its start counts without an arrival, and a new route or map may let it send its findings."""
    state, trip = ledger.state, ledger.state.trips[name]
    seconds = max(state.seconds, trip.robot.start_time)
    if trip.log.set_off is None and trip.footing is Footing.KNOWN:
        note_arrival(ledger, name, seconds)
    deliver(ledger, name, seconds)


def has_a_reserve(state: State) -> bool:
    """Tell whether every robot is done, although auto_replan could send one to an open target."""
    run = state.open_run
    return bool(may_replan_itself(state) and all(is_done(state, name) for name in run.trips)
                and free_robots(state) and state.known_site.targets.difference(run.deliveries))


def ending(state: State) -> RunEnded | None:
    """Return the end of the open mission, if that has come."""
    if state.run is None or state.run.awaits_replan:
        return None
    # Robots leave in the team's order, so the last is the least likely to be done.
    if all(is_done(state, name) for name in reversed(list(state.trips))):
        return RunEnded(state.time)
    if not any(member.holds for member in state.members.values()):
        return None
    alive = [name for name in state.trips if not state.is_lost(name)]
    if any(Hold.AMNESIA in state.members[name].holds for name in alive) and all(
            _stands_at_its_start(state, name) for name in alive):
        return RunEnded(state.time, forgotten=True)
    return None


def _stands_at_its_start(state: State, name: str) -> bool:
    member = state.members[name]
    if member.report and member.report.not_ready:  # A driver that has just started has no pose.
        return False
    return (member.stands and not member.awaited and state.is_in_team(name)
            and not objection_to_start(state, name, member.report))
