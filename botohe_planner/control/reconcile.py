"""Compares what a robot should be doing with what it was told, and gives the order that is due.

No other code makes orders. So an order to move exists only where `standing.may_move` says so.
"""
import dataclasses
from itertools import pairwise

from ..execution.protocol import BLOCKED, FOLLOW, HOLD, MOVING, Order, Pose, RETURN, STOP, Waypoint
from ..model import Route
from .claims import is_in_lane_beside
from .events import OrderSent
from .outlook import walk_ahead
from .routes import cut
from .site import Site
from .standing import may_move
from .state import changed, Course, Footing, LatestOrder, Member, State, Trip
from .stays import stays_hold, with_stays
from .terms import Directive, Obstacle
from .tracking import MAX_REFUSALS
from .waypoints import Waypoints
from .ways import ways_home


def due_order(state: State, name: str, gate: int) -> OrderSent | None:
    """Return the order that a robot needs, without its number, unless it has been sent it.

    ``gate`` is how far `Clearing` lets it go.
    """
    member, wanted = state.members[name], _wanted(state, name)
    if gate and wanted is not None and wanted.command == FOLLOW:
        wanted = changed(wanted, gate=gate)
    if wanted is None or member.order is not None and _serves(state, member, member.order, wanted):
        return None
    return with_stays(state, wanted) if wanted.nodes and state.is_timed else wanted


def _wanted(state: State, name: str) -> OrderSent | None:
    member, trip = state.members[name], state.trips.get(name)
    halt = OrderSent(name, STOP)
    if trip is None:
        astray = member.report is not None and member.report.mission_id
        return halt if member.order or member.holds or astray or (
            not member.directive.moves) else None
    if _must_halt(member, trip):
        return halt
    if may_move(state, name):
        # Latched, an order to move could set off a robot that has restarted unnoticed.
        return None if member.awaited else _with_trail(member, trip, FOLLOW)
    if member.is_halted and trip.footing is Footing.PLACED or (
            member.order is None and not trip.route and member.directive.moves):
        return halt if member.order else None
    return _with_trail(member, trip, STOP if member.is_aborted or state.is_lost(name) else HOLD)


def _must_halt(member: Member, trip: Trip) -> bool:
    """Tell whether the planner cannot be sure that the robot has dropped all earlier orders."""
    report = member.report
    if trip.footing in (Footing.ADRIFT, Footing.OFF_MAP):
        return True
    if report is None:
        return False
    ignores_holds = (member.is_told_to_stand and member.has_refused and report.state == MOVING
                     and trip.refusals >= MAX_REFUSALS)
    return ignores_holds or member.is_halted and not member.stands


def _with_trail(member: Member, trip: Trip, command: str) -> OrderSent:
    place = trip.place
    turns_back = trip.course is Course.TURNING_BACK and command == FOLLOW
    nodes = trip.route if turns_back or trip.course is Course.ON_ROUTE else (
        trip.arc or (place.node,))
    order = OrderSent(member.name, command, nodes=nodes, offset=place.count,
                      delay=trip.delay if command == FOLLOW else 0.0)
    if place.backing_from or command == FOLLOW and _needs_its_arc_reversed(member, trip):
        far_end = place.backing_from or place.heading or trip.reversing_from
        return dataclasses.replace(order, nodes=(far_end, *nodes), on_arc=True, backs_out=True,
                                   offset=place.count + (-1 if place.backing_from else 1))
    return changed(order, on_arc=True) if trip.arc and not turns_back else order


def _needs_its_arc_reversed(member: Member, trip: Trip) -> bool:
    """Only a blocked robot turns back by itself, and it then does no work at its node."""
    works_there = -len(trip.route) in trip.work
    if trip.course is Course.TURNING_BACK:
        return works_there or member.report is None or member.report.state != BLOCKED
    return works_there and bool(trip.reversing_from)


def _serves(state: State, member: Member, latest: LatestOrder, wanted: OrderSent) -> bool:
    """Tell whether the latest order still says what is wanted, and can be taken."""
    sent, report = latest.sent, member.report
    if (sent.command, bool(sent.nodes), sent.gate, latest.revision) != (
            wanted.command, bool(wanted.nodes), wanted.gate, member.revision):
        return False
    is_answered = member.has_taken or member.has_refused
    newest = max(report.dispatch, report.refused) if report else 0
    if sent.dispatch + is_answered <= newest <= state.dispatch:
        return False  # It would not listen to so low a number.
    if sent.command == FOLLOW:
        is_timely = not (state.is_timed and member.has_taken and member.in_contact) or (
            stays_hold(state, sent))
        return not member.has_refused and is_timely and _is_current(
            state, latest, state.trips[member.name])
    if not member.has_refused:
        return True
    # A hold that was overtaken has stopped the robot, and is sent again from where that is.
    moving = report is not None and report.state == MOVING and bool(sent.nodes)
    return not moving and (sent.offset, sent.nodes[:2], sent.on_arc) == (
        wanted.offset, wanted.nodes[:2], wanted.on_arc)


def _is_current(state: State, latest: LatestOrder, trip: Trip) -> bool:
    """Tell whether the map and the policy are as they were, as far as they are in an order."""
    then, policy, site = latest.policy, state.policy, state.known_site
    if (then.on_link_loss, then.contact_timeout) != (policy.on_link_loss, policy.contact_timeout):
        return False
    if latest.site is site:
        return True
    if latest.site is None or latest.site.published is not site.published:
        return False
    changed = site.changed_since(latest.site)
    if policy.on_link_loss == RETURN:  # Any arc may be on a way home.
        return not changed
    return changed.isdisjoint(pairwise(trip.route))


def written_out(state: State, sent: OrderSent) -> Order:
    """Return an order in the robot's protocol."""
    if not sent.nodes:
        return Order(sent.robot, STOP, dispatch=sent.dispatch)
    site, run, policy = state.known_site, state.open_run, state.policy
    trip = state.trips[sent.robot]
    # A first waypoint without a dwell ends any wait there, which the start delay then sets anew.
    # At a task it keeps its dwell, which is what asks for the task.
    stays = {index: stay if index or not sent.offset or site.node(sent.nodes[0]).task else 0.0
             for index, stay in sent.stays}
    waypoints = Waypoints(
        site, trip.robot, sent.nodes, stays=stays,
        dwells=state.members[sent.robot].instruction.aim is Directive.FLY and not state.is_timed,
        floor_changed=Obstacle.FLOOR in trip.waived, uncleared=_uncleared(site, sent),
        clears_arc=sent.backs_out or sent.on_arc and Obstacle.CLOSED_ARC in trip.waived)
    route = cut(Route(sent.nodes, stays), sent.backs_out)
    returns = policy.on_link_loss == RETURN and sent.command == FOLLOW
    ways = ways_home(site, walk_ahead(state, sent.robot, route), trip.home) if returns else ()
    return Order(
        sent.robot, sent.command, run.mission_id, sent.dispatch, run.plan_id, sent.nodes,
        waypoints, site.whole.has_positions, sent.offset, sent.on_arc, sent.delay,
        parking_pose(site, trip) if sent.nodes[-1] == trip.home else None,
        policy.on_link_loss, policy.contact_timeout,
        tuple(_kept_out_of_lanes(site, way) for way in ways))


def _uncleared(site: Site, sent: OrderSent) -> frozenset[int]:
    """Close each later entry too, for a robot that has passed the gate when it hears of it."""
    if not sent.gate:
        return frozenset()
    gate = len(sent.nodes) + sent.gate
    entries = site.lanes.entries(tuple(sent.nodes))
    return frozenset(index + 1 for index in (gate, *entries) if index >= gate)


def _kept_out_of_lanes(site: Site, way: Waypoint) -> Waypoint:
    """A robot that goes home by itself may leave a section, but nobody can clear it for one."""
    enters = (way.source, way.node) in site.lanes.of_arc and way.source not in site.lanes.of_node
    return dataclasses.replace(way, closed=True) if enters else way


def parking_pose(site: Site, trip: Trip) -> Pose | None:
    """Return where a robot stands at home: at its own park, or where it stood when it left."""
    park, position = trip.robot.park, site.node(trip.home).position
    if park is not None and position is not None and site.whole.has_positions:
        return Pose((*park[:2], position[2]), park[2])
    origin = trip.origin if trip.robot.end == trip.path[0] else None
    return None if origin is None or is_in_lane_beside(site, trip.home, origin) else origin
