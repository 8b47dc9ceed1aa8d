"""A flight as MAVLink's mission items, for a multicopter or a rover."""
from collections.abc import Iterator, Sequence
import enum
import math
from typing import NamedTuple

from ...model import InputError
from ...model.phrases import quote
from .flights import Flight, Waypoint

#: What PX4 stores by default. A Pixhawk with ArduPilot stores some 700.
MAX_ITEMS = 500

#: MAV_FRAME_GLOBAL_RELATIVE_ALT: heights are above the place where the vehicle was armed.
ABOVE_HOME = 3

# ArduPilot keeps a waypoint's hold as whole seconds in 16 bits.
_MAX_HOLD = 65_535

# ArduCopter's time for half a turn.
_SECONDS_TO_TURN = 3

_GROUND_SPEED, _SAME_THROTTLE = 1, -1

# A waypoint that is so many metres from the straight way past it may be left out.
_IN_LINE = 0.05


class Command(enum.IntEnum):
    """The values of MAV_CMD that flights use."""

    WAYPOINT = 16
    LAND = 21
    TAKEOFF = 22
    DELAY = 93
    CONDITION_YAW = 115
    CHANGE_SPEED = 178


class Item(NamedTuple):
    """A mission item. The last of the four ``params`` of a place is its heading, or None."""

    command: Command
    params: tuple[float, float, float, float | None]
    #: The latitude, the longitude and the metres above home.
    place: tuple[float, float, float] | None = None


def items_of(flight: Flight, *, turns_by_command: bool = False) -> list[Item]:
    """Return the take-off, every leg and stay, and the landing. No item is a return to launch.

    PX4 takes a heading from the waypoint, and refuses a mission with CONDITION_YAW. ArduCopter
    ignores a waypoint's heading, and ``turns_by_command``.
    """
    _check_heights(flight)
    items = list(_items(flight, flight.waypoints, turns_by_command))
    if len(items) > MAX_ITEMS:
        items = list(_items(flight, _needed(flight.waypoints), turns_by_command))
    return items


def _check_heights(flight: Flight) -> None:
    highest = max(flight.waypoints, key=lambda waypoint: waypoint.z)
    if flight.robot.altitude is not None and flight.height_above(highest) <= 0:
        rise = flight.robot.altitude - flight.height_above(highest)
        raise InputError(
            f'robot {quote(flight.robot.name)} flies {flight.robot.altitude:g} m above its start, '
            f'but {quote(highest.name)} is {rise:g} m above that start; give it a greater '
            'altitude')


def _items(
    flight: Flight, waypoints: Sequence[Waypoint], turns_by_command: bool,
) -> Iterator[Item]:
    first, last = waypoints[0], waypoints[-1]
    height = flight.height_above(first)
    if flight.flies:
        yield Item(Command.TAKEOFF, (0, 0, 0, None), (first.lat, first.lon, height))
    speed = None
    for index, waypoint in enumerate(waypoints):
        # A vehicle may stand a little way from the first waypoint, and goes there at the first
        # leg's speed. From there on it is on the planned legs.
        leg_speed = round(waypoints[max(index, 1)].speed, 2) or 0.01
        if leg_speed != speed:
            speed = leg_speed
            yield Item(Command.CHANGE_SPEED, (_GROUND_SPEED, speed, _SAME_THROTTLE, 0))
        yield from _stay(waypoint, height, waypoint.heading if flight.flies else None,
                         turns_by_command)
    if flight.flies:
        yield Item(Command.LAND, (0, 0, 0, None), (last.lat, last.lon, round(last.z - first.z, 3)))


def _stay(
    waypoint: Waypoint, height: float, heading: float | None, turns_by_command: bool,
) -> Iterator[Item]:
    """Yield the items that go to a waypoint and hold there, for no less than the plan says."""
    place, seconds = (waypoint.lat, waypoint.lon, height), math.ceil(round(waypoint.hold, 3))
    if heading is not None and turns_by_command:
        yield Item(Command.WAYPOINT, (0, 0, 0, None), place)
        yield Item(Command.CONDITION_YAW, (heading, 0, 0, 0))
        # The turn goes on during the next item. A delay of 0 would mean "until a time of day".
        yield Item(Command.DELAY, (max(seconds, _SECONDS_TO_TURN), -1, -1, -1))
        return
    for held in range(0, max(seconds, 1), _MAX_HOLD):
        yield Item(Command.WAYPOINT, (min(seconds - held, _MAX_HOLD), 0, 0, heading), place)


def _needed(waypoints: Sequence[Waypoint]) -> list[Waypoint]:
    """Leave out the waypoints that a vehicle passes anyway, and at which nothing happens."""
    kept, passed = [waypoints[0]], []
    for here, after in zip(waypoints[1:], waypoints[2:]):
        passed.append(here.point)
        if here.works or here.hold or here.speed != after.speed or any(
                _off_line(point, kept[-1].point, after.point) > _IN_LINE for point in passed):
            kept.append(here)
            passed.clear()
    return [*kept, waypoints[-1]]


def _off_line(point: complex, start: complex, end: complex) -> float:
    share = ((point - start) / (end - start)).real if end != start else 0.0
    return abs(start + min(1.0, max(0.0, share)) * (end - start) - point)
