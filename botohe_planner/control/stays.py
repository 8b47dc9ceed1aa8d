"""How long an order tells a robot to stay where it works.

The protocol has only a waypoint's dwell, so that includes the expected wait until the node opens,
and the order is sent again when the expectation no longer holds. Work at an order's first node is
its start delay.
"""
import dataclasses

from ..execution.protocol import STOP
from ..model import Walk
from .events import OrderSent
from .outlook import walk_ahead
from .reckoning import work_ends
from .routes import worked_at
from .site import Site
from .state import State

#: The dwell that marks work which is expected to take no time, since its node will be open.
LEAST_DWELL = 1e-6


def stays_of(site: Site, walked: Walk) -> dict[int, float]:
    """Return the seconds that a walk stays at each index where it works."""
    return {index: max(walked.departures[index] - walked.arrivals[index],
                       LEAST_DWELL * site.whole.takes_work(site.node(walked.nodes[index])))
            for index in walked.work}


def with_stays(state: State, order: OrderSent) -> OrderSent:
    """Return an order with its time, and with the work of the robot's route if it has that."""
    trip, now = state.trips[order.robot], state.seconds
    order = dataclasses.replace(order, time=now)
    if order.command == STOP or order.nodes[order.backs_out:] != trip.route:
        return order
    walked = walk_ahead(state, order.robot, trip.trail)
    stays = stays_of(state.known_site, walked)
    if order.on_arc and not order.backs_out or 0 not in trip.trail.work:
        stays.pop(0, None)
    leaves = walked.departures[0] if 0 in stays and not order.on_arc else trip.robot.start_time
    return dataclasses.replace(
        order, stays=tuple((index + order.backs_out, stay) for index, stay in stays.items()),
        delay=max(order.delay, leaves - now))


def stays_hold(state: State, sent: OrderSent) -> bool:
    """Tell whether an order's stays are still right for when the robot will get to its work."""
    name, trip = sent.robot, state.trips[sent.robot]
    site, passed = state.known_site, len(sent.nodes) - len(trip.route)
    nodes = map(site.node, worked_at(trip.trail))
    if not any(node.opens or node.closes is not None for node in nodes):
        return True
    ordered = {index - passed: stay for index, stay in sent.stays if index > 0}
    wanted = stays_of(site, walk_ahead(state, name, trip.trail))
    ends = work_ends(state, name)
    wanted[0] = ordered.get(0, 0.0) if ends is None or not passed else ends - trip.log.arrived
    return all(abs(wanted.get(index, 0.0) - ordered.get(index, 0.0)) <= state.slack
               for index in trip.trail.work)
