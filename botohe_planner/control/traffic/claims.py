"""The sections that a robot is in or may enter. Its orders are the record of its clearances."""
from collections import defaultdict
from collections.abc import Iterator
import math

from ...execution.protocol import FINISHED, IDLE, LOST, Pose
from ...model.paths import Step
from ..site.site import AT_NODE_METRES, Site
from ..state import Directive, Hold, State, Trip
from ..state.events import OrderSent


def occupied(state: State, name: str) -> set[Step]:
    """Return the sections that a robot was last known to be in."""
    section = state.known_site.lanes.section_at(*state.trips[name].place.ends)
    return {*filter(None, [section]), *_strayed_into(state, name)}


def _strayed_into(state: State, name: str) -> Iterator[Step]:
    """Yield the sections that a robot's pose is on, if that is clearly not at its place.

    One that has restarted is taken to be at its place from as far off as ``start_tolerance``.
    """
    site, trip, report = state.known_site, state.trips[name], state.members[name].report
    if not (report and report.pose and site.whole.has_positions):
        return
    pose, own = report.pose, trip.place.ends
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
    near = _nodes_around(site, node, site.metres_from([node], pose))
    astray = min(site.metres_from([it], pose) for it in near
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


def is_alive_after_all(state: State, name: str) -> bool:
    """Tell whether a robot that is declared lost is heard, or has been since, and is no wreck."""
    member = state.members[name]
    return (member.directive is Directive.LOST and not state.trips[name].destroyed
            and (member.in_contact or member.has_heard))


def claims(state: State, name: str) -> set[Step]:
    """Return where a robot may be, under any order that it may still be following."""
    member, trip = state.members[name], state.trips[name]
    if member.directive is Directive.LOST and not is_alive_after_all(state, name):
        return set()
    sections = occupied(state, name)
    if trip.destroyed:
        return sections
    if may_follow_an_unknown_order(state, name):
        return set(state.known_site.lanes.of_arc.values())
    for order in trip.orders.values():
        sections |= _cleared_by(state, order, trip)
    return sections


def presumed_claims(state: State, name: str) -> set[Step]:
    """Return what the last planner may have given a robot, and died before writing that."""
    if not state.members[name].awaited or state.is_lost(name):
        return set()
    return {it.section for it in state.known_site.lanes.crossings(tuple(state.trips[name].route))}


def may_follow_an_unknown_order(state: State, name: str) -> bool:
    """An order that the journal has lost may take a robot anywhere, until it confirms its stop."""
    member = state.members[name]
    report = member.report
    if report is None or report.state == LOST or member.awaited or member.stands:
        return False
    is_under_way = bool(report.mission_id) and report.state not in (IDLE, FINISHED)
    return Hold.DOUBT in member.holds or is_under_way and not (
        report.mission_id == state.open_run.mission_id and state.knows_order_of(report))


def _cleared_by(state: State, order: OrderSent, trip: Trip) -> set[Step]:
    done = trip.place.sequence - order.sequence
    has_left_it = trip.turned_home or order.dispatch == trip.diverted_from
    if done < 0 or has_left_it and order.nodes[done:] != trip.route or (
            order.nodes[done:done + 1] != (trip.place.node,)):
        done = 0
    stop = order.released - order.sequence
    return {it.section for it in state.known_site.lanes.crossings(tuple(order.nodes))
            if it.last > done and it.first < stop}


def holders(state: State) -> dict[Step, set[str]]:
    """Return the robots that claim each section."""
    found = defaultdict[Step, set[str]](set)
    for name in state.trips:
        for section in claims(state, name) | presumed_claims(state, name):
            found[section].add(name)
    return found
