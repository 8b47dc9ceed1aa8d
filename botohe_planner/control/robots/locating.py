"""Holds a robot's pose against its place, and finds it on the graph when no fact says where."""
from dataclasses import replace
from itertools import pairwise
import math

from ...execution.protocol import distance_to_segment, MOVING, Place, Pose, Report
from ...model import Robot
from ..messages import Message
from ..site.areas import FLOOR_HEIGHT
from ..site.site import AT_NODE_METRES, Site
from ..state import Course, Footing, Hold, State, Trip
from ..state.growing import Growing
from ..traffic.claims import is_in_lane_beside
from ..wording import Say


def is_on_map(site: Site, place: Place) -> bool:
    """Tell whether a robot's word for its place names a node or an arc."""
    if place.heading:
        return site.knows((place.node, place.heading))
    return place.node in site.terrain.node


def parking_pose(site: Site, trip: Trip) -> Pose | None:
    """Return where a robot stands at home: at its own park, or where it stood when it left."""
    park = trip.robot.park
    if park is not None and site.whole.has_positions:
        return Pose((*park[:2], site.position(trip.home)[2]), park[2])
    origin = trip.origin if trip.robot.end == trip.path[0] else None
    return None if origin is None or is_in_lane_beside(site, trip.home, origin) else origin


def _metres_from(site: Site, trip: Trip, place: Place, pose: Pose) -> float:
    """Return how far a pose is from a place, which at home includes the way to the park."""
    metres = site.metres_from(place.ends, pose)
    if trip.robot.park is None or trip.home not in place.ends:
        return metres
    other = next((node for node in place.ends if node != trip.home), trip.home)
    park = (*trip.robot.park[:2], 0.0)
    return min(metres, distance_to_segment(pose.position, park, site.position(other)))


def metres_astray(state: State, trip: Trip, place: Place, pose: Pose | None) -> float:
    """Return how far a pose is from a place, if that is further than the robot can be.

    An arc that is longer than the straight line may bend as far from it as its length allows.
    """
    site, policy = state.known_site, state.policy
    if pose is None or not site.whole.has_positions:
        return 0.0
    allowed = max(policy.stray_tolerance, policy.start_tolerance)
    if (metres := _metres_from(site, trip, place, pose)) > allowed and place.heading:
        length = site.whole.length(site.passage(place.node, place.heading))
        span = math.dist(*(site.position(node)[:2] for node in place.ends))
        allowed += math.sqrt(max(0.0, length**2 - span**2)) / 2
    return metres if metres > allowed else 0.0


def locate(state: State, name: str) -> Place | None:
    """Return where a robot is, or None if it is off the map.

    That is where it is believed to be, unless its report says otherwise. The place has a sequence
    number that the robot has not reached, so it takes its next order by its pose.
    """
    site, trip, report = state.known_site, state.trips.get(name), state.newest_report(name)
    if trip is None:
        trip = Trip(site.robot(name), Place(site.start_of(name)), Growing([site.start_of(name)]))
    if report is None:
        return replace(trip.place, sequence=trip.place.sequence + 1)
    is_on_the_run = state.run is not None and report.mission_id == state.run.mission_id
    said = report.place if is_on_the_run else replace(report.place, sequence=0)
    if pose := state.pose_of(name):
        found = _by_pose(state, trip, said, pose)
    elif said.sequence > trip.place.sequence or said.node not in ('', *trip.place.ends):
        found = said if is_on_map(site, said) else None
    else:
        found = trip.place
    return found and replace(found, sequence=max(trip.place.sequence, said.sequence) + 1)


def _by_pose(state: State, trip: Trip, said: Place, pose: Pose) -> Place | None:
    site, place, tolerance = state.known_site, trip.place, state.policy.start_tolerance
    if not place.heading and Hold.DOUBT in state.member(trip.name).holds:
        # The journal may have lost that it set off, and just inside a lane it blocks the way.
        near = _nearest(site, trip.robot, said.node, pose, min(tolerance, AT_NODE_METRES))
        if near and site.lanes.section_at(*near.ends):
            return near
    likely = [place]
    if trip.footing is Footing.REINSTATED:  # It may have been carried off the arc of its loss.
        likely[:0] = (Place(node) for node in place.ends
                      if site.metres_from([node], pose) <= AT_NODE_METRES)
    if said.sequence >= max(1, place.sequence) and is_on_map(site, said):
        likely.insert(0, said)
    if not place.heading and trip.course is Course.ON_ROUTE and len(trip.route) > 1:
        likely.append(replace(place, heading=trip.route[1]))  # It may have set off unheard.
    near = next((it for it in likely if _metres_from(site, trip, it, pose) <= tolerance), None)
    return near or _nearest(site, trip.robot, said.node, pose, tolerance)


def _nearest(
    site: Site, robot: Robot, last_node: str, pose: Pose, tolerance: float,
) -> Place | None:
    """Look on the floor of the node that the robot names, or else at the height of its pose."""
    mission, named = site.whole, site.whole.node.get(last_node)
    height = site.position(named.id)[2] if named else pose.position[2]
    nodes = {node.id: math.dist(node.position[:2], pose.position[:2]) for node in mission.nodes
             if node.position and abs(node.position[2] - height) <= FLOOR_HEIGHT
             and (named is None or node.floor == named.floor)}
    node = min(nodes, key=nodes.__getitem__, default='')
    is_parked = robot.park and math.dist(robot.park[:2], pose.position[:2]) <= AT_NODE_METRES
    if is_parked and robot.end and robot.end in nodes:
        return Place(robot.end)
    if node and nodes[node] <= min(AT_NODE_METRES, tolerance):
        return Place(node)
    reach = tolerance + site.longest_span + 0.01  # Arcs within a centimetre tie, below.
    arcs = {(source, arc.target): site.metres_from((source, arc.target), pose)
            for source in nodes if nodes[source] <= reach for arc in mission.arcs_from[source]}
    # Of an arc's two directions, it drives the one from the node that it names, or the nearer.
    step = min(arcs, default=None, key=lambda step: (
        round(arcs[step], 2), step[0] != last_node, nodes[step[0]]))
    if step is not None and arcs[step] <= tolerance and arcs[step] < nodes[node] - 1e-6:
        return Place(*step)
    return Place(node) if node and nodes[node] <= tolerance else None


def turned_towards(state: State, name: str, goal: str) -> Place | None:
    """Return a robot's place on its arc the other way round, if that is the way to a goal."""
    site, trip = state.known_site, state.trips[name]
    if trip.arc is None or goal not in site.whole.node or not all(
            site.is_open(step, trip.robot) for step in (trip.arc, trip.arc[::-1])):
        return None
    reach = site.paths.tree(trip.robot, goal).reach
    behind, ahead = ((way.risk, way.length) if (way := reach.get(node)) else (math.inf, math.inf)
                     for node in trip.arc)
    turned = Place(trip.place.heading, trip.place.node, trip.place.sequence + 1)
    return turned if behind < ahead else None


def may_have_gone_on(state: State, name: str) -> bool:
    """Tell whether a robot that restarted unheard stands where its route comes by again."""
    site, trip, pose = state.known_site, state.trips[name], state.pose_of(name)
    later, tolerance = trip.route[1:], state.policy.start_tolerance
    if not (trip.has_gap and trip.has_way_to_go and later):
        return False
    if pose is None:
        return True
    at_end = len(later) > 1 and _metres_from(site, trip, Place(later[-1]), pose) <= tolerance
    return at_end or any(site.metres_from(step, pose) <= min(tolerance, AT_NODE_METRES)
                         for step in pairwise(later))


def objection_to_start(state: State, name: str, report: Report | None) -> Message | None:
    """Say why a robot cannot begin a mission at its start, as far as is known."""
    if report is None:
        return None
    site, trip = state.known_site, state.trips.get(name)
    robot, start = site.robot(name), site.start_of(name)
    step = (trip.place.node, trip.place.heading) if trip and trip.place.heading else None
    if report.pose is None or not site.whole.has_positions:
        is_away = step or report.place.heading or report.place.node not in ('', start)
        return Say.NOT_AT_START(robot=name, node=start) if is_away else None
    metres = site.metres_from([start], report.pose)
    if robot.park and robot.end == start:
        metres = min(metres, math.dist(robot.park[:2], report.pose.position[:2]))
    far = Say.FAR_FROM_START(robot=name, metres=metres, node=start)
    if metres > state.policy.start_tolerance:
        return far
    # A new mission would take it to be at its start, and so forget the arc that it is on.
    if step and site.lanes.section_at(*step) and is_in_lane_beside(site, start, report.pose):
        return Say.IN_LANE_BY_START(far=far)
    if step and not site.is_open(step, robot) and (
            site.metres_from(step, report.pose) <= AT_NODE_METRES < metres):
        return Say.ON_CLOSED_ARC_BY_START(far=far)
    return None


def rests_in_a_lane(state: State, name: str) -> bool:
    """Tell whether a robot that is taken to be at its start or end stands in a lane beside it."""
    site, trip, pose = state.site, state.trips.get(name), state.pose_of(name)
    is_resting = trip.is_resting if trip else state.is_in_team(name)
    if not (site and pose and is_resting) or state.members[name].says(MOVING):
        return False
    node = trip.place.node if trip else site.start_of(name)
    return (node in site.whole.node and node not in site.lanes.of_node
            and site.metres_from([node], pose) <= state.policy.start_tolerance
            and is_in_lane_beside(site, node, pose))


def is_found_in_the_field(state: State, name: str) -> bool:
    """Tell whether a robot has been stopped away from home, on a mission that has no record."""
    member = state.members[name]
    if not (state.run is None and Hold.DOUBT in member.holds and member.stands
            and state.is_in_team(name) and not state.is_lost(name)):
        return False
    robot, place = state.known_site.robot(name), locate(state, name)
    return place is not None and place.ends not in ((robot.start,), (robot.end,))
