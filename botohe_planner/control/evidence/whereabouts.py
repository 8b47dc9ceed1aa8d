"""Where a robot that has fallen silent can have got to."""
import dataclasses
from dataclasses import dataclass
import math

from ...execution.protocol import CONTINUE, RETURN
from ...model import Route, Walk
from ...model.elements import RADIO
from ..site.routes import cut, joined
from ..site.ways import safest_way
from ..state.state import State

# A robot may be this much faster than it was planned, or has been so far.
_SPEED_MARGIN = 1.25


@dataclass(frozen=True)
class Quiet:
    """The beginning of one robot's silence. Times are the mission's."""

    #: The state in which it was last in contact.
    state: State
    #: When the planner found it silent.
    noticed: float
    #: A planner has been listening all along, so the robot has passed no radio.
    is_watched: bool = True


def _speed_share(state: State) -> float:
    """Return the most planned seconds of driving that may take one of the mission's.

    It is what the team has shown. Only a timed mission says how fast its robots are at the least.
    """
    logs = [trip.log for trip in state.trips.values()]
    taken = sum(log.driving for log in logs)
    shown = sum(log.planned_driving for log in logs) / taken if taken else None
    return max(1.0, shown or 1.0) if state.known_site.whole.is_timed else shown or math.inf


def unheard_walk(quiet: Quiet, name: str, now: float) -> Walk:
    """Walk from a robot's last node to the end of the last arc that it can have entered.

    The walk ends where the robot would have stopped or been heard.
    """
    state = quiet.state
    site, trip, policy = state.known_site, state.trips[name], state.policy.on_link_loss
    left, share = trip.log.last.seconds - trip.log.driven, _speed_share(state) * _SPEED_MARGIN
    robot = dataclasses.replace(trip.robot, start_time=left, carries=())

    def entered_by(route: Route, time: float) -> Route:
        horizon = math.inf if share == math.inf else (time - left) * share
        departures = site.walk(robot, route).departures
        return cut(route, 0, 2 + sum(departure - left < horizon for departure in departures[1:]))

    route = _ordered(state, name)
    if policy != CONTINUE:
        route = entered_by(route, quiet.noticed)
    if policy == RETURN and len(route) > 1:
        way = safest_way(site.paths, robot, route[-1], trip.home) or ()
        route = joined(route, Route(way, ()))
    if site.whole.delivery == RADIO and quiet.is_watched:
        radios = (index for index in range(1, len(route)) if site.node(route[index]).radio)
        route = cut(route, 0, next(radios, len(route)) + 1)
    return site.walk(robot, entered_by(route, now))


def _ordered(state: State, name: str) -> Route:
    """Return as much as a robot was cleared to drive, by the orders that it can have heard."""
    trip = state.trips[name]
    standing = Route(trip.arc or (trip.place.node,), ())
    if not trip.orders:
        return standing
    order = trip.orders[max(trip.orders)]
    route = trip.route if trip.turned_home else cut(
        order.route, trip.place.sequence - order.sequence,
        order.released - order.sequence + 1)
    if route[:len(standing)] != standing:
        return standing
    skipped = len(standing) - 1
    stop = state.known_site.first_closed(route[skipped:], trip.robot)
    return route if stop is None else cut(route, 0, skipped + stop + 1)
