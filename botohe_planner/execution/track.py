"""One robot's part in a mission, as the planner knows it from its orders and its reports."""
from itertools import pairwise

from ..model import Robot
from ..model.paths import Step
from .protocol import BLOCKED, FINISHED, FOLLOW, LOST, MOVING, Order, Pose, Report, STATES, STOP
from .site import Site

UNKNOWN = 'unknown'

Outlook = tuple[dict[str, float], float]


class Track:
    """``path`` only ever grows, and only along a trail that was sent, whatever is reported."""

    def __init__(self, robot: Robot, start: str, park: Pose | None) -> None:
        self.robot = robot
        self.park = park
        self.path = [start]
        self.order = Order(robot.name)  # The latest
        self.recalled = False
        self.report: Report | None = None  # The newest that is about this mission
        self.declared_lost = False
        self.refusal = ''
        self._orders: dict[int, Order] = {}
        self._followed: tuple[str, ...] = ()  # What the robot says lies ahead, from path[-1] on
        self._outlook: tuple[object, Site, Outlook] | None = None  # The last one worked out

    @property
    def name(self) -> str:
        """The robot's name."""
        return self.robot.name

    @property
    def state(self) -> str:
        """One of the protocol's states, or `unknown` before the first report."""
        if self.declared_lost:
            return LOST
        return UNKNOWN if self.report is None else self.report.state

    @property
    def acknowledged(self) -> bool:
        """Whether the robot follows the latest order."""
        return self.report is not None and self.report.dispatch == self.order.dispatch

    @property
    def heading(self) -> str | None:
        """The node that the robot has set off for, if it is on an arc."""
        on_arc = self.report is not None and (self.report.on_arc or self.report.state == MOVING)
        return self._followed[1] if on_arc and len(self._followed) > 1 else None

    @property
    def committed(self) -> tuple[str, ...]:
        """How any new trail must begin: the last node, and the next unless it is blocked."""
        if self.heading is None or self.state == BLOCKED:
            return (self.path[-1],)
        return self.path[-1], self.heading

    @property
    def ordered(self) -> tuple[str, ...] | None:
        """The rest of the latest order, or None if the robot has gone another way."""
        index, nodes = len(self.path) - 1 - self.order.offset, self.order.nodes
        driven = (*self.path[self.order.offset:-1], *self.committed)
        return nodes[index:] if nodes[:len(driven)] == driven else None

    @property
    def remaining(self) -> tuple[str, ...]:
        """The trail that the robot is expected to drive, from its last node on."""
        if self.acknowledged or self.refusal and self._followed:
            return self._followed
        return self.ordered or self._followed

    @property
    def is_done(self) -> bool:
        """Whether the robot is lost, or at its end with nothing more ordered."""
        return self.state == LOST or self.state == FINISHED and len(self.remaining) == 1

    @property
    def is_stopped(self) -> bool:
        """Whether its part was aborted before it was done."""
        return self.order.command == STOP and not self.is_done

    @property
    def is_driving(self) -> bool:
        """Whether it has a trail to follow and is not held."""
        return self.order.command == FOLLOW and not self.is_done

    def known_trails(self) -> list[tuple[str, ...]]:
        """Return the way driven, and every trail or way home that the robot may be following."""
        return [tuple(self.path), self._followed,
                *(order.nodes for order in self._orders.values()),
                *((way.source, way.node) for order in self._orders.values()
                  for way in order.ways_home)]

    def sent(self, order: Order) -> None:
        """Note a new order."""
        self.order = self._orders[order.dispatch] = order
        self.refusal = ''

    def hear(self, report: Report, site: Site) -> bool:
        """Take in a report about this mission, unless it is late or makes no sense."""
        order = self._orders.get(report.dispatch)
        if order is None or self.state == LOST or report.state not in STATES:
            return False
        nodes = report.retreat or order.nodes
        known = len(self.path) - 1 - order.offset
        if (not known <= report.index < len(nodes)
                or nodes[:known + 1] != tuple(self.path[order.offset:])
                or report.retreat and not all(map(site.knows, zip(nodes, nodes[1:])))
                or report.state == FINISHED and report.index < len(nodes) - 1):
            return False
        if report.index == known and not self._is_newer(report):
            return False
        self.path += nodes[known + 1:report.index + 1]
        self.report, self._followed = report, nodes[report.index:]
        self._orders = {number: kept for number, kept in self._orders.items()
                        if number >= report.dispatch}
        return True

    def _is_newer(self, report: Report) -> bool:
        last = self.report
        if last is None or report.dispatch > last.dispatch or report.state == LOST:
            return True
        # A robot cannot be back at a node that it has left, nor go on once it has finished.
        undone = (last.state == FINISHED and report.state != FINISHED
                  or self.heading is not None and not (report.on_arc or report.state == MOVING))
        return report.stamp > last.stamp or report.stamp == last.stamp and not undone

    def has_forgotten(self, report: Report) -> bool:
        """Tell whether a report comes from a robot that has restarted since it last reported."""
        last = self.report
        if last is None or self.is_done or report.stamp <= last.stamp:
            return False
        went_back = report.dispatch == last.dispatch and report.index < last.index
        return report.dispatch == 0 or went_back

    def is_misinformed(self, site: Site, suspects: set[Step] | None = None) -> bool:
        """Tell whether an arc ahead is not as its order says, looking at ``suspects`` or all."""
        order, remaining = self.order, self.remaining
        ahead = {
            *zip(remaining, remaining[1:]), *((way.source, way.node) for way in order.ways_home)}
        ahead &= ahead if suspects is None else suspects
        ways = (order.waypoints[index] for index, step in enumerate(pairwise(order.nodes), 1)
                if step in ahead)
        told = {(way.source, way.node): (way.closed, way.survival)
                for way in (*ways, *order.ways_home)}
        return any(told.get(step) != (not site.is_open(step, self.robot),
                                      self.robot.survival(site.arc(step))) for step in ahead)

    def outlook(self, site: Site, nodes: tuple[str, ...]) -> Outlook:
        """Return the chances of collecting each node of a trail from here, and of ending it.

        A robot gets no further than a closed arc, unless it is already on it.
        """
        if self.state == LOST:
            return {}, 0.0
        question, last = (self.robot, nodes, self.committed), self._outlook
        if last is not None and last[0] == question and site.is_alike_along(nodes, last[1]):
            outlook = last[2]
        else:
            outlook = self._look_ahead(site, nodes)
        self._outlook = question, site, outlook
        return outlook

    def _look_ahead(self, site: Site, nodes: tuple[str, ...]) -> Outlook:
        alive, chances, robot = 1.0, dict[str, float](), self.robot
        for index, step in enumerate(pairwise(nodes)):
            # Nearly every arc is as the map has it, and trails can be long.
            arc = site.plain_arcs.get(step)
            if arc is None:
                if not site.is_open(step, robot) and (index > 0 or step != self.committed):
                    return chances, 0.0
                arc = site.arc(step)
            alive *= arc.survival ** robot.risk_factor
            if step[1] in site.targets and robot.meets(site.node(step[1]).needs):
                chances.setdefault(step[1], alive)
        return chances, alive

    def range_left(self, site: Site) -> float | None:
        """Return the metres that the robot has left at the end of `committed`."""
        if self.robot.range is None:
            return None
        return max(0.0, self.robot.range - site.length([*self.path[:-1], *self.committed]))
