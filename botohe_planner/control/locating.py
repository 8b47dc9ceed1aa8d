"""Finds a robot on the graph from its pose or its node, when no order says where it is."""
import dataclasses
from itertools import pairwise
import math

from ..execution.protocol import MOVING, Pose, Report
from ..model import Robot
from ..model.phrases import quote
from .areas import FLOOR_HEIGHT
from .claims import is_in_lane_beside
from .reconcile import parking_pose
from .site import AT_NODE_METRES, Site
from .state import Course, State, Trip
from .terms import Hold, Place


def locate(state: State, name: str, report: Report | None) -> Place | None:
    """Return where a robot is, or None if it is off the map.

    That is where it is believed to be, unless its report says otherwise.
    """
    site, trip = state.known_site, state.trips.get(name)
    if trip is None:
        robot = site.whole.robot[name]
        start = site.whole.start_of(robot)
        trip = Trip(dataclasses.replace(robot, start=start, end=site.whole.end_of(robot)),
                    Place(start), (start,))
    if report is None:
        return trip.place
    if report.pose is None or not site.whole.has_positions:
        if report.node in ('', trip.place.node, trip.place.backing_from):
            return trip.place
        return Place(report.node, count=trip.place.count) if (
            report.node in site.whole.node) else None
    tolerance = state.policy.start_tolerance
    is_at_a_node = not (trip.place.heading or trip.place.backing_from)
    if is_at_a_node and Hold.DOUBT in state.member(name).holds:
        # The journal may have lost that it set off, and just inside a lane it blocks the way.
        near = _nearest(site, trip.robot, report, report.pose, min(tolerance, AT_NODE_METRES))
        if near and site.lanes.section_at(near.node, near.heading):
            return dataclasses.replace(near, count=trip.place.count)
    for place in _expected_places(trip):
        if _metres_from(site, trip, place, report.pose) <= tolerance:
            return place
    found = _nearest(site, trip.robot, report, report.pose, tolerance)
    return found and dataclasses.replace(found, count=trip.place.count)


def _expected_places(trip: Trip) -> list[Place]:
    """It may have set off from the node where it was last heard."""
    place = trip.place
    if place.heading or place.backing_from or trip.course is not Course.ON_ROUTE:
        return [place]
    return [place, *(dataclasses.replace(place, heading=node) for node in trip.route[1:2])]


def _metres_from(site: Site, trip: Trip, place: Place, pose: Pose) -> float:
    other = place.heading or place.backing_from or place.node
    metres = site.metres_from((place.node, other), pose)
    park = parking_pose(site, trip) if other == place.node == trip.home else None
    return min(metres, math.dist(pose.position[:2], park.position[:2])) if park else metres


def _nearest(
    site: Site, robot: Robot, report: Report, pose: Pose, tolerance: float,
) -> Place | None:
    """Look on the floor of the node that the robot names, or else at the height of its pose."""
    mission, named = site.whole, site.whole.node.get(report.node)
    height = site.position(named.id)[2] if named else pose.position[2]
    nodes = {node.id: math.dist(node.position[:2], pose.position[:2]) for node in mission.nodes
             if node.position and abs(node.position[2] - height) <= FLOOR_HEIGHT
             and (named is None or node.floor == named.floor)}
    node = min(nodes, key=nodes.__getitem__, default='')
    parked = robot.park is not None and robot.end in nodes and (
        math.dist(robot.park[:2], pose.position[:2]) <= AT_NODE_METRES)
    if parked and robot.end:
        return Place(robot.end)
    if node and nodes[node] <= min(AT_NODE_METRES, tolerance):
        return Place(node)
    reach = tolerance + site.longest_span + 0.01  # Arcs within a centimetre tie, below.
    arcs = {(source, arc.target): site.metres_from((source, arc.target), pose)
            for source in nodes if nodes[source] <= reach for arc in mission.arcs_from[source]}
    # Of an arc's two directions, it drives the one from the node that it names, or the nearer.
    step = min(arcs, default=None, key=lambda step: (
        round(arcs[step], 2), step[0] != report.node, nodes[step[0]]))
    if step is not None and arcs[step] <= tolerance and arcs[step] < nodes[node] - 1e-6:
        return Place(*step)
    return Place(node) if node and nodes[node] <= tolerance else None


def metres_astray(state: State, name: str, report: Report | None) -> float:
    """Return how far a standing robot has been moved from its place, if beyond the tolerance."""
    site, trip = state.known_site, state.trips[name]
    if report is None or report.pose is None or not (
            site.whole.has_positions and state.members[name].stands):
        return 0.0
    metres = _metres_from(site, trip, trip.place, report.pose)
    return metres if metres > state.policy.start_tolerance else 0.0


def turned_towards(state: State, name: str, goal: str) -> Place | None:
    """Return a robot's place on its arc the other way round, if that is the way to a goal."""
    site, trip = state.known_site, state.trips[name]
    if trip.arc is None or goal not in site.whole.node or not all(
            site.is_open(step, trip.robot) for step in (trip.arc, trip.arc[::-1])):
        return None
    reach = site.paths.tree(trip.robot, goal).reach
    behind, ahead = ((way.risk, way.length) if (way := reach.get(node)) else (math.inf, math.inf)
                     for node in trip.arc)
    return Place(*trip.arc[::-1], count=trip.place.count) if behind < ahead else None


def may_have_gone_on(state: State, name: str, report: Report, after_silence: bool) -> bool:
    """Tell whether a robot that has restarted may be further along its route than is known.

    It may if it stands where its route ends, or, after a silence, anywhere that it passes again.
    """
    site, trip = state.known_site, state.trips[name]
    later = trip.route[1:] if after_silence else trip.route[2:][-1:]
    if not trip.has_way_to_go or not later:
        return False
    if report.pose is None or not site.whole.has_positions:
        return after_silence or trip.place.node in later
    tolerance = min(state.policy.start_tolerance, AT_NODE_METRES) if after_silence else 0.0
    at_end = len(trip.route) > 2 and _metres_from(
        site, trip, Place(later[-1]), report.pose) <= state.policy.start_tolerance
    return at_end or any(_metres_from(site, trip, Place(*step), report.pose) <= tolerance
                         for step in pairwise(later))


def objection_to_start(state: State, name: str, report: Report | None) -> str:
    """Say why a robot cannot begin a mission at its start, as far as is known."""
    mission = state.known_site.whole
    robot, trip = mission.robot[name], state.trips.get(name)
    start = mission.start_of(robot)
    if report is None:
        return ''
    if report.pose is not None and mission.has_positions:
        spots = [state.known_site.position(start)[:2]]
        spots += [robot.park[:2]] if robot.park and mission.end_of(robot) == start else []
        metres = min(math.dist(spot, report.pose.position[:2]) for spot in spots)
        words = f'{name} is {metres:.1f} m from {quote(start)}, where its trail starts'
        if metres > state.policy.start_tolerance:
            return words
        where = _where_it_must_not_be_forgotten(state.known_site, trip, start, report.pose)
        return f'{words}, and {where}' if where else ''
    on_arc = report.on_arc or report.state == MOVING or trip is not None and trip.arc
    if report.node not in ('', start) or on_arc:
        return f'{name} is not at {quote(start)}, where its trail starts'
    return ''


def _where_it_must_not_be_forgotten(site: Site, trip: Trip | None, start: str, pose: Pose) -> str:
    """A new mission takes a robot to be at its start, although it has stopped a little way off."""
    if trip is None or not (other := trip.place.heading or trip.place.backing_from):
        return ''
    step = trip.place.node, other
    if site.lanes.section_at(*step) and is_in_lane_beside(site, start, pose):
        return 'in a single lane'
    is_on_it = site.metres_from(step, pose) <= AT_NODE_METRES < site.metres_from(
        (start, start), pose)
    return 'on a closed arc' if is_on_it and not site.is_open(step, trip.robot) else ''


def rests_in_a_lane(state: State, name: str, report: Report | None) -> bool:
    """Tell whether a robot that is taken to be at its start or end stands in a lane beside it."""
    site, trip = state.site, state.trips.get(name)
    if not (site and site.lanes and site.whole.has_positions and report and report.pose):
        return False
    if report.state == MOVING or not (trip.is_resting if trip else name in site.whole.robot):
        return False
    node = trip.place.node if trip else site.whole.start_of(site.whole.robot[name])
    return (node in site.whole.node and node not in site.lanes.of_node
            and site.metres_from((node, node), report.pose) <= state.policy.start_tolerance
            and is_in_lane_beside(site, node, report.pose))


def is_found_in_the_field(state: State, name: str, report: Report | None) -> bool:
    """Tell whether a robot has been halted away from home, on a mission that has no record."""
    member, site = state.members[name], state.site
    if not (state.run is None and Hold.DOUBT in member.holds and member.stands and report
            and site and name in site.whole.robot and not state.is_lost(name)):
        return False
    robot, place = site.whole.robot[name], locate(state, name, report)
    return place is not None and place not in (
        Place(site.whole.start_of(robot)), Place(site.whole.end_of(robot) or ''))
