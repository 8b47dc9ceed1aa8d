"""The sections that a robot is in or may enter. Its orders are the record of its clearances."""
from collections import defaultdict
from collections.abc import Iterator
import math

from ..execution.protocol import FINISHED, FOLLOW, GOING_BACK, IDLE, LOST, MOVING, Pose, Report
from ..model.paths import Step
from .events import OrderSent
from .site import AT_NODE_METRES, Site
from .state import State, Trip
from .terms import Directive, Hold, Place


def occupied(state: State, name: str) -> set[Step]:
    """Return the sections that a robot was last known to be in."""
    lanes, trip = state.known_site.lanes, state.trips[name]
    place = trip.place
    wrecks = [loss.heading for loss in state.open_run.losses if loss.robot == name][-1:]
    others = place.heading, place.backing_from, trip.reversing_from, *wrecks * trip.destroyed
    found = *(lanes.section_at(place.node, other) for other in others), *_strayed_into(state, name)
    return set(filter(None, found))


def _strayed_into(state: State, name: str) -> Iterator[Step]:
    """Yield the sections that a robot's pose is on, if that is clearly not at its place.

    One that has restarted is taken to be at its place from as far off as ``start_tolerance``.
    """
    site, trip, report = state.known_site, state.trips[name], state.members[name].report
    if not (report and report.pose and site.whole.has_positions):
        return
    pose, place = report.pose, trip.place
    own = place.node, place.heading or place.backing_from or place.node
    if (astray := site.metres_from(own, pose)) <= AT_NODE_METRES or trip.is_resting:
        return
    beside = (step for node in own for step in site.lanes.leaving.get(node, ()))
    for step in beside if astray <= state.policy.start_tolerance else site.lanes.of_arc:
        if _is_clearly_on(site, step, pose, astray):
            yield site.lanes.of_arc[step]


def is_in_lane_beside(site: Site, node: str, pose: Pose) -> bool:
    """Tell whether a pose is clearly in a single lane that begins at a node, or close by."""
    if not site.lanes:
        return False
    near = _nodes_around(site, node, site.metres_from((node, node), pose))
    astray = min(site.metres_from((it, it), pose) for it in near
                 if it == node or it not in site.lanes.of_node)
    return any(_is_clearly_on(site, step, pose, astray)
               for it in near for step in site.lanes.leaving.get(it, ()))


def _nodes_around(site: Site, node: str, metres: float) -> list[str]:
    """Return the nodes that arcs lead to without leaving a radius, which keeps to one floor."""
    centre, found = site.position(node), [node]
    for source in found:
        found += [arc.target for arc in site.whole.arcs_from.get(source, ())
                  if arc.target not in found
                  and math.dist(site.position(arc.target), centre) <= metres]
    return found


def _is_clearly_on(site: Site, step: Step, pose: Pose, astray: float) -> bool:
    return site.metres_from(step, pose) < min(astray - AT_NODE_METRES, AT_NODE_METRES)


def claims(state: State, name: str) -> set[Step]:
    """Return where a robot may be, under any order that it may still be following."""
    member, trip = state.members[name], state.trips[name]
    report = member.report
    if member.directive is Directive.LOST and not (
            member.in_contact and report and report.state == MOVING):
        return set()
    sections = occupied(state, name)
    if trip.destroyed:
        return sections
    if _may_follow_an_unknown_order(state, name):
        return set(state.known_site.lanes.of_arc.values())
    if member.awaited:  # The last planner may have cleared it, and died before writing that.
        sections.update(it.section for it in state.known_site.lanes.crossings(tuple(trip.route)))
    for order in trip.orders.values():
        if order.command == FOLLOW and not (report and order.dispatch < report.dispatch):
            sections |= _cleared_by(state, order, trip.place)
    return sections


def _may_follow_an_unknown_order(state: State, name: str) -> bool:
    """An order that the journal has lost may take a robot anywhere, until it confirms its stop."""
    member = state.members[name]
    report = member.report
    if report is None or report.state == LOST or member.awaited or member.stands:
        return False
    is_under_way = bool(report.mission_id) and report.state not in (IDLE, FINISHED)
    return Hold.DOUBT in member.holds or is_under_way and state.order_in(report) is None


def _cleared_by(state: State, order: OrderSent, place: Place) -> set[Step]:
    done = place.count - order.offset
    if done < 0 or order.nodes[done:done + 1] != (place.node,):
        done = 0
    stop = len(order.nodes) + order.gate
    return {it.section for it in state.known_site.lanes.crossings(tuple(order.nodes))
            if it.last > done and it.first < stop}


def holders(state: State) -> dict[Step, set[str]]:
    """Return the robots that claim each section."""
    found = defaultdict[Step, set[str]](set)
    for name in state.trips:
        for section in claims(state, name):
            found[section].add(name)
    return found


def reversing_from(state: State, trip: Trip, report: Report, place: Place) -> str:
    """Name the far end of the arc that a blocked robot is backing out of, if it still is.

    Such a robot says that it is at its node as soon as it has turned.
    """
    has_turned = not (place.heading or place.backing_from) and place.count == trip.place.count
    end = trip.place.heading or trip.reversing_from
    if not (has_turned and end) or report.state == FINISHED:
        return ''
    node = state.known_site.node(place.node).position
    is_away = report.pose and node and math.dist(
        report.pose.position[:2], node[:2]) > AT_NODE_METRES
    return end if is_away or report.detail.startswith(GOING_BACK) else ''
