"""The waypoints that a robot has been given, where it is along them, and the ways off them."""
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
import math

from . import readings
from .protocol import (
    Action,
    ActionKind,
    distance_to_segment,
    Order,
    Place,
    Pose,
    Reason,
    REFILLS,
    WayHome,
    Waypoint,
)

#: By node, the next step of one kind of way home.
Ways = Mapping[str, WayHome]


@dataclass(frozen=True, slots=True)
class Leg:
    """What to drive now: to ``goal``, along the arc from ``source`` to ``waypoint``."""

    source: Waypoint
    waypoint: Waypoint
    goal: Pose

    @property
    def faces_aside(self) -> bool:
        """Whether its first waypoint has a yaw of its own, and does not just face on."""
        (x, y, _), (next_x, next_y, _) = self.source.pose.position, self.waypoint.pose.position
        turn = math.remainder(math.atan2(next_y - y, next_x - x) - self.source.pose.yaw, math.tau)
        return (x, y) != (next_x, next_y) and abs(turn) > 0.01


@dataclass(frozen=True, slots=True)
class Way:
    """A way off the trail from the robot's place, which it may drive for ``released`` arcs."""

    source: Waypoint
    waypoints: Sequence[Waypoint]
    released: int
    turns_back: bool = False
    #: The index of `nodes` at which it recharges, if it does.
    recharge_at: int | None = None
    #: It leads back to the robot's last node, where the trail goes on.
    comes_back: bool = False

    @property
    def nodes(self) -> tuple[str, ...]:
        """Its nodes, from the last that the robot has reached."""
        nodes = tuple(waypoint.node for waypoint in self.waypoints)
        return nodes if self.turns_back else (self.source.node, *nodes)

    @property
    def last(self) -> Waypoint:
        """The waypoint at which it ends."""
        return self.waypoints[-1] if self.waypoints else self.source

    def with_recharge(self, recharge: Action) -> 'Way':
        """Return the way with a recharge at its end."""
        way = replace(self, recharge_at=len(self.nodes) - 1)
        last = replace(self.last, actions=(recharge,))
        if self.waypoints:
            return replace(way, waypoints=(*self.waypoints[:-1], last))
        return replace(way, source=last)

    def then(self, waypoints: Sequence[Waypoint], released: int) -> 'Way':
        """Return the way with more waypoints, of which so many are released."""
        is_free = self.released == len(self.waypoints)
        return replace(self, waypoints=(*self.waypoints, *waypoints),
                       released=self.released + released if is_free else self.released)


class Trail:
    """It keeps its place through holds and stops, until the next mission."""

    def __init__(self, node: str = '') -> None:
        #: The order that the waypoints are from.
        self.order = Order('')
        self.place = Place(node)
        self._waypoints: Sequence[Waypoint] = ()
        self._first = self._released = self._own_until = 0  # Sequence numbers
        self._reached: dict[int, str] = {}
        self._meets_lanes = False  # On any of its ways home

    @property
    def here(self) -> Waypoint | None:
        """The waypoint at which the robot stands, unless it is on an arc or has no trail."""
        if self.place.heading or not self._waypoints:
            return None
        return self._waypoints[self.place.sequence - self._first]

    @property
    def next_leg(self) -> Leg | None:
        """The leg that the robot is on or comes to next, whether or not it is released."""
        return self._leg_after(self.place.sequence)

    @property
    def is_released(self) -> bool:
        """Whether it may drive that leg."""
        return self.place.sequence < self._released

    def ahead(self) -> Sequence[Waypoint]:
        """Return the waypoints that it has yet to reach."""
        return self._waypoints[self.place.sequence - self._first + 1:]

    def released_ahead(self) -> Sequence[Waypoint]:
        """Return those of them that it may drive to."""
        return self.ahead()[:max(0, self._released - self.place.sequence)]

    def later_legs(self) -> Iterator[Leg]:
        """Yield the released legs after the next."""
        for sequence in range(self.place.sequence + 1, self._released):
            if leg := self._leg_after(sequence):
                yield leg

    def _leg_after(self, sequence: int) -> Leg | None:
        index = sequence - self._first
        if index + 1 >= len(self._waypoints):
            return None
        waypoint, park = self._waypoints[index + 1], self.order.park
        is_last = index + 2 == len(self._waypoints)
        return Leg(self._waypoints[index], waypoint, park if is_last and park else waypoint.pose)

    def take(self, order: Order, pose: Pose | None, tolerance: float) -> Reason:
        """Take an order's waypoints, or return why they do not fit where the robot is."""
        if not order.waypoints or order.turn_back and len(order.waypoints) < 2:
            return Reason.TOO_FAR
        if order.sequence > self.place.sequence:
            if not self._is_at_start_of(order, pose, tolerance):
                return Reason.TOO_FAR
            self.place = _start_of(order)
            self._reached = {order.sequence: self.place.node}
        elif (place := self._place_on(order)) is not None:
            self.place = place
        else:
            return Reason.OUTDATED
        self._go_by(order)
        self._waypoints, self._first, self._own_until = order.waypoints, order.sequence, 0
        last = order.sequence + len(order.waypoints) - 1
        self._released = last if order.released is None else order.released
        return Reason.NONE

    def _go_by(self, order: Order) -> None:
        self.order = order
        self._meets_lanes = not all(
            way.released for ways in _all_ways(order) for way in ways.values())

    def stand_by(self, outdated: Order, running: Callable[[Action], bool]) -> None:
        """Keep only what an outdated order cannot have taken back, and learn its ways.

        That is the action that is ``running``, a recharge, and a way that the robot has taken by
        itself, as far as it leads home or to a charger outside single lanes.
        """
        if outdated.ways_home:
            self._go_by(_with_newer_ways(self.order, outdated))
        if outdated.closed_behind and outdated.sequence == self.place.sequence:
            self.order = replace(self.order, closed_behind=True, sequence=outdated.sequence)
        free = {(node, way.waypoint.node) for ways in _all_ways(self.order)
                for node, way in ways.items() if way.released}
        released = self.place.sequence + self.place.backing
        while released < min(self._released, self._own_until) and (
                leg := self._leg_after(released)) and (leg.source.node, leg.waypoint.node) in free:
            released += 1
        self._released, here = released, self.here

        def kept(at: Waypoint) -> Iterator[Action]:
            for action in at.actions:
                if at is here and running(action):
                    yield action
                elif action.kind is ActionKind.RECHARGE:
                    yield replace(action, released=self.order.chargers.get(at.node, False))

        self._waypoints = [
            replace(at, actions=tuple(kept(at)), worth=0.0) for at in self._waypoints]

    def _is_at_start_of(self, order: Order, pose: Pose | None, tolerance: float) -> bool:
        if pose is None or not order.has_positions:
            return self.place.node in _start_of(order).ends
        return metres_from_start(order, pose) <= tolerance

    def _place_on(self, order: Order) -> Place | None:
        """Return the robot's place under an order that agrees with where it has gone since."""
        place, start = self.place, _start_of(order)
        driven = place.sequence - order.sequence
        expected = start.node, *order.nodes[1:driven + 1]
        if expected != tuple(map(self._reached.get, range(order.sequence, place.sequence + 1))):
            return None
        if order.turn_back and not driven:
            return start if place.heading == start.heading else None
        if place.heading and order.nodes[driven + 1:driven + 2] != (place.heading,):
            return None
        return Place(place.node, place.heading, place.sequence)

    def enter(self, leg: Leg) -> None:
        """The robot drives a leg."""
        if not self.place.heading:
            self.place = Place(self.place.node, leg.waypoint.node, self.place.sequence)

    def arrive(self, leg: Leg) -> None:
        """The robot has reached the end of a leg."""
        self.place = Place(leg.waypoint.node, '', self.place.sequence + 1)
        self._reached[self.place.sequence] = self.place.node

    def way_home(self, ways: Ways) -> Way | None:
        """Return a way home or to a charger from the node where it stands, if it may take that."""
        return self._way(ways, self.here, []) if self.here else None

    def way_on(self, ways: Ways) -> Way | None:
        """Return the same by the far end of its arc."""
        if (leg := self.next_leg) is None:
            return None
        return self._way(ways, leg.source, [replace(leg.waypoint, actions=())])

    def way_back(self, ways: Ways) -> Way | None:
        """Return the same by backing out of its arc, which it has survived once."""
        if (leg := self.next_leg) is None or leg.waypoint.changes_floor:
            return None
        if self.order.closed_behind and self.place.sequence == self.order.sequence:
            return None
        back = replace(leg.waypoint, node=leg.source.node, pose=leg.source.pose, actions=(),
                       dose_rate=leg.source.dose_rate, source=leg.waypoint.node, survival=1.0)
        way = self._way(ways, leg.waypoint, [back])
        return replace(way, turns_back=True) if way else None

    def way_from(self, ways: Ways, charger: Waypoint) -> Way | None:
        """Return the way home from a charger, by when it is cleared for no lane."""
        return self._way(ways, charger, [], len(self._waypoints))

    def could_take(self, ways: Ways, at: Waypoint, passed: int) -> bool:
        """Tell whether it may take a way from a waypoint, once it has passed so many more."""
        return not self._meets_lanes or self._way(ways, at, [], passed) is not None

    def _way(
        self, ways: Ways, source: Waypoint, waypoints: list[Waypoint], passed: int = 0,
    ) -> Way | None:
        """It may enter a single lane that it is still cleared for. Before another, it must wait.

        So a way is of no use if it has no place before such a lane where the robot is heard.
        """
        untried, node = dict(ways), (waypoints or [source])[-1].node
        cleared = {frozenset((it.source, it.node)) for it in self.released_ahead()[passed:]}
        last_place, released = None, None
        to_charger = ways is self.order.ways_to_charger
        while node not in self.order.chargers if to_charger else self.order.home not in ('', node):
            if (way := untried.pop(node, None)) is None:
                return None
            if way.may_wait:
                last_place = len(waypoints)
            if released is None and not (way.released or {node, way.waypoint.node} in cleared):
                if last_place is None:
                    return None
                released = last_place
            waypoints.append(way.waypoint)
            node = way.waypoint.node
        return Way(Waypoint(source.node, source.pose, dose_rate=source.dose_rate), waypoints,
                   len(waypoints) if released is None else released)

    def turn_onto(self, way: Way) -> None:
        """Take a way. Unless it comes back, that gives up the trail and what is to do here."""
        waypoints, released = [way.source, *way.waypoints], way.released
        self._own_until = self.place.sequence + released
        if way.comes_back:
            last, *ahead = self._waypoints[self.place.sequence - self._first:]
            if not way.turns_back:
                actions = *way.last.actions, *last.actions
                waypoints[-1] = replace(
                    way.last, pose=last.pose, actions=actions, worth=last.worth)
            waypoints += ahead
            if released == len(way.waypoints):
                released += max(0, self._released - self.place.sequence)
        self._waypoints = waypoints
        self._first, self._released = self.place.sequence, self.place.sequence + released
        self.place = replace(self.place, backing=way.turns_back)

    def skip(self, count: int) -> tuple[str, ...]:
        """Do no work at its node, and leave out a loop of so many arcs. Return the nodes left."""
        here, *ahead = self._waypoints[self.place.sequence - self._first + count:]
        refills = tuple(action for action in here.actions if action.kind in REFILLS)
        self._waypoints = replace(here, actions=refills, worth=0.0), *ahead
        self._first, self._released = self.place.sequence, self._released - count
        return tuple(waypoint.node for waypoint in self._waypoints)

    def share_driven(self, pose: Pose | None) -> float | None:
        """Return how much of its arc is behind the robot, if its pose tells."""
        leg = self.next_leg
        if leg is None or pose is None or not self.order.has_positions:
            return None
        return readings.share_driven(leg.source.pose.position, leg.goal.position, pose.position)


def _all_ways(order: Order) -> tuple[Ways, ...]:
    return order.ways_home, *order.other_ways, order.ways_to_charger


def _with_newer_ways(old: Order, new: Order) -> Order:
    """The old ways serve only from nodes that the new ones leave out."""
    to_charger = {**old.ways_to_charger, **new.ways_to_charger}
    return replace(
        old, ways_home={**old.ways_home, **new.ways_home},
        other_ways=tuple({**old.ways_home, **ways} for ways in new.other_ways),
        chargers=new.chargers, ways_back=new.ways_back,
        ways_to_charger=to_charger if new.chargers.keys() == old.chargers.keys()
        else new.ways_to_charger)


def _start_of(order: Order) -> Place:
    first, second = order.nodes[0], order.nodes[:2][-1]
    if order.turn_back:
        return Place(second, first, order.sequence, backing=True)
    return Place(first, second if order.on_arc and len(order.nodes) > 1 else '', order.sequence)


def metres_from_start(order: Order, pose: Pose) -> float:
    """Return how far a robot is from where an order lets it set off."""
    first = order.waypoints[0].pose.position
    last = order.waypoints[:2][-1].pose.position if _start_of(order).heading else first
    metres = distance_to_segment(pose.position, first, last)
    if order.park is not None and order.nodes[0] == order.nodes[-1]:
        return min(metres, math.dist(pose.position[:2], order.park.position[:2]))
    return metres
