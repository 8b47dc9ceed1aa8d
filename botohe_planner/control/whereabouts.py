"""Where a robot that has fallen silent can have got to."""
import dataclasses
from dataclasses import dataclass
import math

from ..execution.protocol import CONTINUE, FOLLOW, RETURN
from ..model import Route, Walk
from ..model.elements import RADIO
from .routes import cut
from .state import State
from .ways import safest_way

# A robot may be this much faster than it was planned, or has been so far.
_SPEED_MARGIN = 1.25


@dataclass(frozen=True)
class Quiet:
    """The beginning of one robot's silence. Times are the mission's."""

    #: The state in which it was last in contact.
    state: State
    #: When it last said something new, and when the planner found it silent.
    reported: float
    noticed: float
    #: A planner has been listening all along, so the robot has passed no radio.
    is_watched: bool = True


def unheard_walk(quiet: Quiet, name: str, now: float, pace: float) -> Walk:
    """Walk from a robot's last node to the end of the last arc that it can have entered.

    ``pace`` is the planned seconds of driving that take one of the mission's, or infinite if that
    is not known. The walk ends where the robot would have stopped or been heard.
    """
    state = quiet.state
    site, trip, policy = state.known_site, state.trips[name], state.policy.on_link_loss
    robot = dataclasses.replace(trip.robot, start_time=quiet.reported, carries=())

    def entered_by(route: Route, time: float) -> Route:
        horizon = math.inf if pace == math.inf else (time - quiet.reported) * pace * _SPEED_MARGIN
        departures = site.walk(robot, route).departures
        return cut(route, 0, 2 + sum(left - quiet.reported < horizon for left in departures[1:]))

    route = _ordered(state, name)
    if policy != CONTINUE:
        route = entered_by(route, quiet.noticed)
    if policy == RETURN and len(route) > 1:
        way = safest_way(site.paths, robot, route[-1], trip.home) or ()
        route = Route((*route, *way[1:]), route.work)
    if site.whole.delivery == RADIO and quiet.is_watched:
        radios = (index for index in range(1, len(route)) if site.node(route[index]).radio)
        route = cut(route, 0, next(radios, len(route)) + 1)
    return site.walk(robot, entered_by(route, now))


def _ordered(state: State, name: str) -> Route:
    """Return as much as a robot was cleared to drive, by the orders that it can have heard."""
    trip, report = state.trips[name], state.members[name].report
    standing = Route(trip.arc or (trip.place.node,), ())
    orders = [order for number, order in sorted(trip.orders.items()) if order.command == FOLLOW
              and report is not None and number != report.refused]
    if not orders or report is None:
        return standing
    order = orders[-1]
    if report.retreat and report.dispatch in trip.orders:
        route = Route(report.retreat[report.index:], ())
    else:
        route = cut(Route(order.nodes, dict(order.stays)), trip.place.count - order.offset,
                    len(order.nodes) + order.gate + 1 if order.gate else None)
    if route[:len(standing)] != standing:
        return standing
    skipped = len(standing) - 1
    stop = state.known_site.first_closed(route[skipped:], trip.robot)
    return route if stop is None else cut(route, 0, skipped + stop + 1)
