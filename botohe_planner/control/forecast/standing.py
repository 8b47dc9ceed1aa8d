"""Questions about the state that commands, orders, replans and views all ask."""
import enum
import math

from ...execution.protocol import distance_to_segment, REFILLS
from ...model import Robot, Route, Start
from ..site.areas import on_two_floors
from ..site.refilling import refilled
from ..site.routes import led_by, with_first_refill
from ..site.ways import gets_round, safest_way
from ..state import Course, Directive, Footing, Hold, Obstacle, State, Trip
from .gauges import at_last_node


class Phase(str, enum.Enum):
    """How a mission stands. The values are those of the MissionState message."""

    IDLE = 'idle'
    RUNNING = 'running'
    PAUSED = 'paused'
    FINISHED = 'finished'
    ABORTED = 'aborted'


def is_on_closed_arc(state: State, trip: Trip) -> bool:
    """Tell whether what is left of a robot's arc is closed, and it has not been sent over that."""
    if not trip.place.heading or Obstacle.CLOSED_ARC in trip.waived:
        return False
    if trip.backs_out:
        return has_area_behind(state, trip)
    is_open = state.known_site.is_open((trip.place.node, trip.place.heading), trip.robot)
    return not (is_open or _has_passed_the_area(state, trip))


def has_area_behind(state: State, trip: Trip) -> bool:
    """Tell whether a robot would enter a closed area, or get deeper in, by backing out."""
    return _leads_into_an_area(state, trip, trip.place.node)


def _has_passed_the_area(state: State, trip: Trip) -> bool:
    """Tell whether only areas close a robot's arc, and its pose shows that all are behind it."""
    site, step = state.known_site, (trip.place.node, trip.place.heading)
    return (state.pose_of(trip.name) is not None and site.is_closed_only_by_areas(step, trip.robot)
            and has_area_behind(state, trip)
            and not _leads_into_an_area(state, trip, trip.place.heading))


def _leads_into_an_area(state: State, trip: Trip, end: str) -> bool:
    """Without a pose, a robot may be anywhere on its arc."""
    site, place, pose = state.known_site, trip.place, state.pose_of(trip.name)
    here = pose.position if pose else site.position(place.heading)
    for name in site.edits.areas_closing([(place.node, place.heading)]):
        area = site.edits.areas[name]
        centre = area.x, area.y, 0.0
        nearest = distance_to_segment(centre, here, site.position(end))
        if nearest < min(area.radius, math.dist(centre[:2], here[:2]) - 1e-6):
            return True
    return False


def waits_on_closed_arc(state: State, name: str) -> bool:
    """Tell whether a robot's arc was closed under it. Only the operator says which way it goes."""
    return is_on_closed_arc(state, state.trips[name]) and (
        Hold.BLOCKED not in state.members[name].holds)


def may_back_out(state: State, name: str) -> bool:
    """Tell whether a robot that is to drive on along its arc could turn back instead."""
    site, trip = state.known_site, state.trips[name]
    if len(start := committed(state, name)) == 1:
        return False
    back = start[1], start[0]
    return (site.is_open(back, trip.robot) and not site.lanes.section_at(*back)
            and not on_two_floors(*map(site.node, back)) and not has_area_behind(state, trip))


def committed(state: State, name: str, *, backs_out: bool = False) -> tuple[str, ...]:
    """Return how a new route must begin: the last node, and the next unless it is to turn back."""
    trip = state.trips[name]
    turns_back = (backs_out or trip.course is Course.TURNING_BACK or is_on_closed_arc(state, trip)
                  or not {Hold.BLOCKED, Hold.FAULT}.isdisjoint(state.members[name].holds))
    return (trip.place.node,) if trip.arc is None or turns_back else trip.arc


def closure_ahead(state: State, name: str) -> str | None:
    """Return the node before the first closed arc of a robot's route, beyond `committed`."""
    trip = state.trips[name]
    ahead = trip.route[len(committed(state, name)) - 1:]
    index = state.known_site.first_closed(ahead, trip.robot)
    return None if index is None else ahead[index]


def as_committed(
    state: State, name: str, *, stays_on: bool = False, wait: float = 0.0,
    ends_refill: bool = True, keeps_reserve: bool = False, backs_out: bool = False,
) -> Robot:
    """Return a robot that starts at the end of `committed`, with what it will have left there.

    A route for one that ``ends_refill`` has to go through `with_its_refill`.
    """
    site, start = state.known_site, committed(state, name, backs_out=backs_out)
    robot = at_last_node(state, name, drives_on=len(start) > 1, stays_on=stays_on, wait=wait,
                         ends_refill=ends_refill, keeps_reserve=keeps_reserve)
    if len(start) == 1:
        return robot
    there = site.walk(robot, Route(start, ()))
    return site.terrain.robot_from(robot, Start(
        start[-1], time=there.seconds, distance=there.length, dose=there.dose,
        carries=robot.carries))


def with_its_refill(state: State, name: str, route: Route) -> Route:
    """Return a route on which a robot first ends the reload or the recharge that it is at."""
    kind = state.trips[name].log.action
    return with_first_refill(route, kind, is_due=True) if kind and kind in REFILLS else route


def route_to(state: State, name: str, goal: str, *, backs_out: bool = False) -> Route:
    """Return a robot's safest route to a node within its limits, or an empty one without a way.

    If its charge is too little for that, it goes by a charger, or stays on the one that it is on.
    """
    site, start = state.known_site, committed(state, name, backs_out=backs_out)

    def way_for(*, ends_refill: bool) -> Route:
        robot = as_committed(state, name, ends_refill=ends_refill, backs_out=backs_out)
        way = Route(safest_way(site.paths, robot, start[-1], goal) or (), ())
        return refilled(site, robot, way, goes_on=goal != state.trips[name].home)

    if not (way := way_for(ends_refill=False)):
        return way
    if way.recharges and state.trips[name].log.action in REFILLS:
        way = with_its_refill(state, name, way_for(ends_refill=True))
    return led_by(start, way)


def is_cut_off(state: State, trip: Trip) -> bool:
    """Tell whether a closed arc cuts a robot's route, and no open ones lead home."""
    site = state.known_site
    ahead = trip.route[1:] if trip.arc else trip.route[:]
    known = site.memory.cut_off.get(trip.name)
    if known is None or known[:2] != (trip.robot, ahead):
        answer = not (trip.robot.end_anywhere or site.first_closed(ahead, trip.robot) is None
                      or gets_round(site, trip.robot, ahead, trip.home))
        known = site.memory.cut_off[trip.name] = trip.robot, ahead, answer
    return known[2]


def obstacle(state: State, name: str) -> Obstacle | None:
    """Return what on the map keeps a robot from driving its route, if anything."""
    trip = state.trips[name]
    if is_on_closed_arc(state, trip):
        return Obstacle.CLOSED_ARC
    sent_anyway = Obstacle.NO_WAY_HOME in trip.waived or state.members[name].aim is Directive.GOTO
    if trip.course is Course.ON_ROUTE and not sent_anyway and is_cut_off(state, trip):
        return Obstacle.NO_WAY_HOME
    return None


def may_move(state: State, name: str) -> bool:
    """Tell whether a robot has authority to drive its route now, and nothing against it."""
    member, trip = state.members[name], state.trips[name]
    return (member.directive.moves and not member.holds and not state.is_lost(name)
            and trip.keeps_to_route and trip.footing is Footing.KNOWN
            and obstacle(state, name) is None)


def is_done(state: State, name: str) -> bool:
    """Tell whether the mission need not wait for a robot."""
    member, trip = state.members[name], state.trips[name]
    if state.is_lost(name):
        return True
    may_have_left = any(order.released > trip.place.sequence for order in trip.orders.values())
    if (trip.has_way_to_go or may_have_left or trip.footing is Footing.OFF_MAP
            or Hold.STRAY in member.holds):
        return False
    if trip.has_arrived:
        return trip.is_home or member.aim is Directive.FLY
    return trip.is_resting


def is_back(state: State, name: str) -> bool:
    """Tell whether a robot is at home with nothing more to drive, so that no limit is at stake."""
    member, trip = state.members[name], state.trips[name]
    return trip.is_home and (not trip.has_way_to_go or member.is_aborted)


def phase(state: State) -> Phase:
    """Return the phase of the open mission, or of the last."""
    if state.run is None:
        return Phase.FINISHED if state.last_run else Phase.IDLE
    busy = [state.members[name] for name in state.trips if not is_done(state, name)]
    if not busy:
        return Phase.RUNNING if state.run.awaits_replan else Phase.FINISHED
    if all(member.is_aborted for member in busy):
        return Phase.ABORTED
    going = any(member.directive.moves and member.holds.keys().isdisjoint(
        (Hold.DOUBT, Hold.RESTART, Hold.AMNESIA)) for member in busy)
    return Phase.RUNNING if going else Phase.PAUSED


def is_under_way(state: State) -> bool:
    """Tell whether there is a mission with robots that are neither done nor aborted."""
    return state.run is not None and (state.run.awaits_replan or any(
        not state.members[name].is_aborted and not is_done(state, name)
        for name in state.trips))


def may_replan_itself(state: State) -> bool:
    """Tell whether auto_replan may act: on a plan that has not been called off for all robots."""
    return (state.policy.auto_replan and state.run is not None and bool(state.run.plan_id)
            and state.fleet.aim is Directive.FLY)


def is_confirmed(state: State) -> bool:
    """Tell whether the open mission is more than the journal's word: a robot or order is on it."""
    return any(not state.members[name].awaited for name in state.trips)
