"""Compares what a robot should be doing with what it was told, and gives the order that is due.

No other code makes orders. So an order to move exists only where `standing.may_move` says so.
"""
from dataclasses import replace
from itertools import pairwise

from ...execution import protocol
from ...execution.protocol import ActionKind, FOLLOW, HOLD, Limits, Order, RETURN, STOP
from ...model import Walk
from ...model.elements import RADIO
from ..forecast.budgets import has_limits
from ..forecast.gauges import drain, latest_log
from ..forecast.outlook import walk_ahead
from ..forecast.standing import has_area_behind, may_move
from ..site.routes import led_by, not_before
from ..site.stands import is_heard_at
from ..site.waypoints import waypoints_of
from ..site.ways import (
    other_ways_home,
    own_chargers,
    way_to_be_heard,
    ways_along,
    ways_back,
    ways_home,
    ways_to_charger,
)
from ..state import Course, Directive, Footing, LatestOrder, Member, Obstacle, State, Trip
from ..state.events import OrderSent
from ..traffic.clearing import Clearance
from .locating import parking_pose


def due_order(state: State, name: str, clearance: Clearance) -> OrderSent | None:
    """Return the order that a robot needs, without its number, unless it has been sent it."""
    wanted = _wanted(state, name, clearance)
    return None if wanted is None or _has_been_sent(state, wanted) else wanted


def _wanted(state: State, name: str, clearance: Clearance) -> OrderSent | None:
    member, trip = state.members[name], state.trips.get(name)
    is_left_alone = member.order is None and member.directive.moves and not member.holds
    if trip is None or trip.footing is Footing.REINSTATED:
        # An order that names no mission has a robot forget the one that it was on.
        is_on_a_mission = member.report is not None and bool(member.report.mission_id)
        if trip is None and is_left_alone and not is_on_a_mission:
            return None
        return OrderSent(name, STOP, '', state.planner_id)
    if may_move(state, name):
        return None if member.awaited else _to_follow(state, member, trip, clearance)
    if is_left_alone and not trip.route and trip.footing is Footing.KNOWN:
        return None
    command = STOP if member.is_aborted or state.is_lost(name) else HOLD
    return OrderSent(name, command, state.open_run.mission_id, state.planner_id,
                     confirmed=_confirmed(trip))


def _confirmed(trip: Trip) -> str:
    return trip.supplies.running if trip.supplies.is_confirmed else ''


def _to_follow(state: State, member: Member, trip: Trip, clearance: Clearance) -> OrderSent:
    route, place, turn_back = trip.route, trip.place, trip.course is Course.TURNING_BACK
    site = state.known_site
    if turn_back:
        route = led_by((place.heading, place.node), route)
    if (released := clearance.released) is None:
        released = place.sequence + len(route) - 1
    # The first order that sets a robot off is for a start that is being heard, or else for none.
    is_heard = member.in_contact or bool(trip.orders)
    return OrderSent(
        member.name, FOLLOW, state.open_run.mission_id, state.planner_id,
        start_id=member.report.start_id if member.report and is_heard else '',
        facts_known=member.facts_taken, nodes=tuple(route), work=route.work,
        sequence=place.sequence, released=released, on_arc=bool(place.heading),
        turn_back=turn_back, keeps_limits=_keeps_limits_itself(state, member, trip),
        reloads=route.reloads, recharges=route.recharges, not_before=not_before(route),
        cleared=clearance.recharges, confirmed=_confirmed(trip),
        free_chargers=tuple(node for node in site.whole.chargers if site.can_recharge(trip.robot)
                            and node not in site.shared_chargers))


def _keeps_limits_itself(state: State, member: Member, trip: Trip) -> bool:
    """One that may end anywhere just stops, so not where it might never be heard again."""
    may_stop = state.known_site.whole.delivery != RADIO and state.policy.on_link_loss != RETURN
    return (state.policy.on_limit == RETURN and member.aim is Directive.FLY
            and has_limits(state, member.name) and (may_stop or not trip.robot.end_anywhere))


def _has_been_sent(state: State, wanted: OrderSent) -> bool:
    """Tell whether a robot's latest order still says what is wanted."""
    member = state.members[wanted.robot]
    latest = member.order
    if latest is None or latest.revision != member.revision or _gist(latest.sent) != _gist(wanted):
        return False
    if wanted.command != FOLLOW:
        return True
    is_overtaken = member.has_refused and latest.sent.facts_known < member.facts_taken
    return not is_overtaken and _is_current(state, latest, state.trips[member.name])


def _gist(order: OrderSent) -> tuple[object, ...]:
    """Return what stays the same in an order while its robot gets on with it."""
    return (order.command, order.mission_id, order.planner_id, order.start_id, order.released,
            order.keeps_limits, order.cleared, order.confirmed, order.free_chargers)


def _is_current(state: State, latest: LatestOrder, trip: Trip) -> bool:
    """Tell whether the map and the policy are as they were, as far as they are in an order."""
    then, policy, site = latest.policy, state.policy, state.known_site
    if (then.on_link_loss, then.contact_timeout, then.min_battery) != (
            policy.on_link_loss, policy.contact_timeout, policy.min_battery):
        return False
    if latest.site is site:
        return True
    if latest.site is None or latest.site.published is not site.published or (
            latest.site.shared_chargers != site.shared_chargers):
        return False
    changed = site.changed_since(latest.site)
    if _has_ways_home(state, latest.sent) or _ends_unheard(state, latest.sent):
        return not changed  # Any arc may be on a way home.
    return changed.isdisjoint(pairwise(trip.route))


def _has_ways_home(state: State, sent: OrderSent) -> bool:
    return state.policy.on_link_loss == RETURN or (
        sent.keeps_limits and not state.trips[sent.robot].robot.end_anywhere)


def _ends_unheard(state: State, sent: OrderSent) -> bool:
    """Tell whether a goto leads to where there is no radio."""
    site, end = state.known_site, sent.nodes[-1]
    return (state.members[sent.robot].aim is Directive.GOTO and end in site.whole.node
            and not is_heard_at(site, state.trips[sent.robot].robot, end))


def write_out(state: State, sent: OrderSent) -> Order:
    """Return an order in the robot's protocol, from the state in which it was sent."""
    order = Order(sent.robot, sent.command, sent.mission_id, sent.planner_id, sent.dispatch,
                  confirmed=sent.confirmed)
    if sent.mission_id:
        order = replace(order, seconds=state.seconds, plan_id=state.open_run.plan_id)
    if sent.command != FOLLOW:
        return order
    site, policy, trip = state.known_site, state.policy, state.trips[sent.robot]
    walked = walk_ahead(state, sent.robot, trip.route)
    order = replace(
        order, start_id=sent.start_id, facts_known=sent.facts_known, nodes=sent.nodes,
        waypoints=_waypoints(state, trip, sent), has_positions=site.whole.has_positions,
        survival=walked.survival, sequence=sent.sequence, released=sent.released,
        on_arc=sent.on_arc, turn_back=sent.turn_back,
        park=parking_pose(site, trip) if sent.nodes[-1] == trip.home else None,
        on_link_loss=policy.on_link_loss, link_timeout=policy.contact_timeout,
        closed_behind=sent.on_arc and has_area_behind(state, trip),
        capacity=trip.robot.capacity, load=trip.load)
    if _has_ways_home(state, sent):
        order = replace(order, home=trip.home, ways_home=ways_home(site, walked, trip.home))
    elif _ends_unheard(state, sent) and (
            back := way_to_be_heard(site, trip.robot, sent.nodes[-1])):
        order = replace(order, home=back[-1], ways_home=ways_along(site, trip.robot, back))
    if not sent.keeps_limits:
        return order
    if site.can_recharge(trip.robot):
        order = _with_chargers(state, order, walked)
    return replace(order, limits=_limits(state, trip), other_ways=other_ways_home(
        site, walked, trip.home, order.ways_home, (*order.chargers, *order.ways_to_charger)))


def _with_chargers(state: State, order: Order, walked: Walk) -> Order:
    """Add the ways to chargers, and the ways home from along those."""
    site, robot = state.known_site, state.trips[order.robot].robot
    chargers = own_chargers(site, robot)
    ways = ways_to_charger(site, robot, (*walked.nodes, *order.ways_home), chargers)
    order = replace(
        order, chargers=chargers, ways_to_charger=ways, ways_back=ways_back(site, robot, ways))
    if not order.home:
        return order
    return replace(order, ways_home=ways_home(site, walked, order.home, (*chargers, *ways)))


def _waypoints(state: State, trip: Trip, sent: OrderSent) -> list[protocol.Waypoint]:
    route = led_by(sent.nodes[:2], trip.route) if sent.turn_back else trip.route
    waypoints = waypoints_of(
        state.known_site, trip.robot, route, sequence=sent.sequence, tries=trip.tries,
        faces_yaws=state.members[trip.name].aim is Directive.FLY,
        refills=trip.supplies.counts, cleared=dict(sent.cleared), planner_id=sent.planner_id)
    if trip.log.set_off is None and trip.robot.start_time > state.seconds:
        start = protocol.Action('start', ActionKind.WAIT, opens=trip.robot.start_time)
        waypoints[0] = replace(waypoints[0], actions=(start, *waypoints[0].actions))
    if sent.turn_back:  # It has survived that ground once.
        waypoints[1] = replace(waypoints[1], survival=1.0, changes_floor=False)
    elif Obstacle.FLOOR in trip.waived and len(waypoints) > 1:
        waypoints[1] = replace(waypoints[1], changes_floor=False)
    return waypoints


def _limits(state: State, trip: Trip) -> Limits:
    mission, robot, log = state.known_site.whole, trip.robot, trip.log
    limits = Limits(mission.deadline, robot.endurance, robot.max_dose, state.policy.min_battery,
                    log.last.dose, drain(state, trip, log),
                    trip.seconds_used(latest_log(state, trip.name), state.seconds))
    if state.known_site.can_recharge(robot):
        return replace(limits, recharge_time=robot.recharge_time)
    if log.set_off is None:
        return limits
    deadline = mission.time_limit(replace(robot, start_time=log.set_off))
    return replace(limits, deadline=deadline, endurance=None)
