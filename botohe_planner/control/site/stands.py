"""Where a robot may be made to wait: where it is heard, in nobody's way, and in little harm."""
from collections.abc import Sequence
import math

from ...model import Arc, Node, Robot, Route, Walk
from ...model.elements import dose_in, RADIO
from .lanes import IN_PLACE, Prices
from .routes import amended, not_before
from .site import Site

# Waiting is cheap where this long of it takes at most these shares of a robot's max_dose, and of
# its chance to survive.
_USUAL_SECONDS = 120.0
_CHEAP_DOSE_SHARE = 0.05
_CHEAP_RISK = 0.01

# The price of a place that will do only if there is no other.
_LAST_RESORT = 1e12


def is_heard_at(site: Site, robot: Robot, node: str) -> bool:
    """Tell whether the map expects a robot of the team to be in contact at a node."""
    mission, listed = site.whole, site.whole.robot.get(robot.name, robot)
    return mission.delivery != RADIO or site.node(node).radio or node in (
        mission.start_of(listed), mission.end_of(listed))


def may_wait_at(site: Site, robot: Robot, node: str) -> bool:
    """Tell whether an order could reach a robot at a node, and others could pass it."""
    return node not in site.lanes.of_node and is_heard_at(site, robot, node)


def _price(robot: Robot, where: Arc | Node) -> float:
    dose = dose_in(where, _USUAL_SECONDS) / robot.max_dose if robot.max_dose else 0.0
    risk = robot.risk_factor * where.risk_per_second * _USUAL_SECONDS
    price = max(dose / _CHEAP_DOSE_SHARE, risk / _CHEAP_RISK)
    return price if price > 1 else 0.0


def prices_along(site: Site, robot: Robot, nodes: Sequence[str], heading: str = '') -> Prices:
    """Return the prices of a trail, for a robot at its first node or on the arc to ``heading``."""
    has_left = bool(heading) and nodes[1:2] == (heading,)

    stays = {*nodes.recharges, *dict(not_before(nodes))} if isinstance(nodes, Route) else ()

    def price_in_place() -> float:
        step = nodes[0], heading
        if (not heading or site.whole.delivery == RADIO or site.lanes.section_at(*step)
                or not site.is_open(step, robot)):
            return _LAST_RESORT
        return max(_price(robot, site.arc(step)), _price(robot, site.node(nodes[0])))

    def price(index: int) -> float:
        if index == IN_PLACE:
            return price_in_place()
        if index == 0 and has_left or not may_wait_at(site, robot, nodes[index]):
            return math.inf
        if index in stays:  # It must not have a lane, or a further charger, for all that time.
            return 0.0
        return min(_price(robot, site.node(nodes[index])), _LAST_RESORT / 4)

    return price


def cheapest_stand(site: Site, walked: Walk, first: int, last: int) -> int:
    """Return where to plan a wait that is needed at the index ``last``, from ``first`` on.

    That is where the robot is heard and takes least harm, and where it makes nothing else late.
    """
    nodes, robot = walked.nodes, walked.robot
    timed = (index for index in walked.work if (node := site.node(nodes[index])).opens
             or node.closes is not None or node.half_life is not None)
    first = max([first, *(index + 1 for index in (*timed, *walked.recharges) if index < last),
                 *(index for index, _ in not_before(nodes) if index <= last)])

    def harm(index: int) -> tuple[float, ...]:
        if index == 0 and not robot.under_way:
            return (-1.0,)
        node = site.node(nodes[index])
        return robot.risk_factor * node.risk_per_second, node.dose_rate, -index

    return min([last, *(index for index in range(first, last)
                        if may_wait_at(site, robot, nodes[index]))], key=harm)


def ready_at(site: Site, walked: Walk, index: int) -> float:
    """Return when a robot has done its waiting at an index."""
    opens = site.node(walked.nodes[index]).opens if index in walked.work else 0.0
    return max(opens, walked.arrivals[index] + walked.waits.get(index, 0.0))


def with_cheap_waits(site: Site, robot: Robot, route: Route, start: int = 0) -> Route:
    """Return a route that waits for each window where that is cheapest, from an index on."""
    if 'opens' not in site.whole.later_keys:
        return route
    walked, times = site.walk(robot, route), dict(not_before(route))
    for index in walked.work:
        early = ready_at(site, walked, index) - walked.arrivals[index]
        node = site.node(route[index])
        if node.opens and early > 0 and (node.dose_rate or node.risk_per_second) and (
                place := cheapest_stand(site, walked, start, index)) != index:
            times[place] = ready_at(site, walked, place) + early
    return amended(route, times=times)
