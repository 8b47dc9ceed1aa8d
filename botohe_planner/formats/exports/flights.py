"""A plan as flights on the earth, one for each robot and sortie. A ground robot has them too."""
from collections.abc import Iterator, Sequence
import dataclasses
from dataclasses import dataclass
import math
from typing import NamedTuple

from ...model import InputError, Mission, Origin, Robot, Walk
from ...model.durations import duration
from ...model.sorties import Sortie, sorties_of
from ...model.stays import stays_of
from ..geodesy import bearing_between, to_degrees

#: The decimals of a longitude or a latitude. The last is a millimetre.
DECIMALS = 8


@dataclass(frozen=True, slots=True)
class Waypoint:
    """A place on a flight."""

    name: str
    #: Where it is on the map, as x + iy, and its z there.
    point: complex
    z: float
    lon: float
    lat: float
    #: The mission's time.
    arrival: float
    #: The speed over the ground on the leg that leads here, and that leg's length on the map.
    speed: float
    length: float
    works: bool = False
    #: The seconds that the robot waits and works, and for how many an autopilot holds it here.
    wait: float = 0.0
    work: float = 0.0
    hold: float = 0.0
    #: The compass degrees that it faces, if that matters.
    heading: float | None = None


class Mark(NamedTuple):
    """A waypoint that is worth a pin: a take-off or start, a stay, or a landing or end."""

    kind: str
    waypoint: Waypoint
    text: str


@dataclass(frozen=True)
class Flight:
    """One sortie, which is the ``number``-th of the robot's ``total``."""

    mission: Mission
    robot: Robot
    number: int
    total: int
    sortie: Sortie
    waypoints: tuple[Waypoint, ...]
    #: The mission's time at which to start it.
    starts: float

    @property
    def flies(self) -> bool:
        """Whether the robot is in the air between its waypoints."""
        return self.robot.altitude is not None

    @property
    def moves(self) -> bool:
        """Whether it has a leg. If not, the robot stays home, or fills up before it sets off."""
        return len(self.waypoints) > 1

    @property
    def title(self) -> str:
        """The robot's name, with the sortie if it has several."""
        return self.robot.name + (
            f', sortie {self.number} of {self.total}' if self.total > 1 else '')

    def height_above(self, waypoint: Waypoint) -> float:
        """Return how far above a waypoint's ground the robot flies. It keeps one level."""
        if self.robot.altitude is None:
            return 0.0
        start = self.mission.node[self.mission.start_of(self.robot)].position or (0, 0, 0)
        return round(start[2] + self.robot.altitude - waypoint.z, 3)

    @property
    def refills(self) -> list[str]:
        """What the robot does after it, in words."""
        return [f'{verb} for {duration(seconds)}' if seconds else verb for does, verb, seconds in (
            (self.sortie.reloads, 'reloads', self.robot.reload_time),
            (self.sortie.recharges, 'recharges', self.robot.recharge_time)) if does]

    def marks(self) -> Iterator[Mark]:
        """Yield its beginning, each stay and its end."""
        first, last = self.waypoints[0], self.waypoints[-1]
        if not self.moves:
            yield Mark('stay', first, ', '.join([*_doings(first), *self.refills]) or 'stays home')
            return
        sets_off = (f'takes off to {self.height_above(first):g} m' if self.flies else 'sets off')
        yield Mark('take-off' if self.flies else 'start', first,
                   f'{sets_off} at {duration(self.starts)}')
        for waypoint in self.waypoints:
            if doings := _doings(waypoint):
                yield Mark('stay', waypoint,
                           ', '.join([f'is here at {duration(waypoint.arrival)}', *doings]))
        ends = f'{"lands" if self.flies else "arrives"} at {duration(last.arrival + last.hold)}'
        yield Mark('landing' if self.flies else 'end', last, ', '.join([ends, *self.refills]))


def _doings(waypoint: Waypoint) -> list[str]:
    doings = [f'waits {duration(waypoint.wait)}'] if waypoint.wait else []
    if waypoint.works:
        doings.append(f'works for {duration(waypoint.work)}' if waypoint.work else 'visits')
        if waypoint.heading is not None:
            doings.append(f'faces {waypoint.heading:g}°')
    return doings


def origin_of(mission: Mission) -> Origin:
    """Return where a map is on the earth, or say how to put it there."""
    if not mission.has_positions:
        raise InputError('this format needs positions, and the map has none; export CSV instead')
    if mission.origin is None:
        raise InputError(
            'this format needs longitudes and latitudes, and the map does not say where on the '
            'earth it is; plan again with --origin LON LAT [YAW], or export CSV or GeoJSON')
    return mission.origin


def lons_and_lats(origin: Origin, points: Sequence[complex]) -> list[tuple[float, float]]:
    """Return some points of a map in degrees. A longitude is from -180, and less than 180."""
    pairs = ((round(point.real, DECIMALS), round(point.imag, DECIMALS))
             for point in to_degrees(origin, points).tolist())
    return [(-180.0 if lon == 180 else lon, lat) for lon, lat in pairs]


def flights_of(mission: Mission, walks: Sequence[Walk]) -> list[Flight]:
    """Return every sortie of some robots, robot by robot."""
    origin = origin_of(mission)
    return [flight for walk in walks for flight in _flights(mission, origin, walk)]


def _flights(mission: Mission, origin: Origin, walk: Walk) -> Iterator[Flight]:
    robot, sorties = walk.robot, sorties_of(mission, walk)
    trail = _waypoints(mission, origin, walk)
    for number, sortie in enumerate(sorties, 1):
        waypoints = trail[sortie.first:sortie.last + 1]
        starts = stays_of(mission, walk)[0].hovers_from if number == 1 else sortie.leaves
        if number > 1:  # What is done at this node belongs to the sortie before.
            waypoints[0] = dataclasses.replace(
                waypoints[0], arrival=starts, works=False, wait=0.0, work=0.0, hold=0.0,
                heading=None)
        if robot.park and len(waypoints) > 1:
            first, last, home = waypoints[0], waypoints[-1], mission.end_of(robot)
            if number == 1 and first.name == home and not robot.under_way:
                park = _park(origin, robot, robot.park, first, starts)
                waypoints[:1] = [dataclasses.replace(park, heading=None),
                                 dataclasses.replace(first, speed=park.speed, length=park.length)]
            if number == len(sorties) and last.name == home:
                waypoints.append(_park(origin, robot, robot.park, last, last.arrival + last.hold))
        yield Flight(mission, robot, number, len(sorties), sortie, tuple(waypoints), starts)


def _waypoints(mission: Mission, origin: Origin, walk: Walk) -> list[Waypoint]:
    """Return a waypoint for each node of a trail."""
    nodes = [mission.node[name] for name in walk.nodes]
    positions = [node.position or (0, 0, 0) for node in nodes]
    degrees = lons_and_lats(origin, [complex(x, y) for x, y, _ in positions])
    arcs, waypoints = mission.arcs_along(walk.nodes), []
    refills = {*walk.reloads, *walk.recharges}
    for index, (node, stay) in enumerate(zip(nodes, stays_of(mission, walk))):
        x, y, z = positions[index]
        hold = stay.hover
        if index < len(arcs) and index not in refills:
            hold += arcs[index].delay + (mission.doors.get(node.id, 0.0) if index else 0.0)
        waypoints.append(Waypoint(
            node.id, complex(x, y), z, *degrees[index], walk.arrivals[index],
            speed=mission.speed(walk.robot, arcs[index - 1]) if index else 0.0,
            length=mission.length(arcs[index - 1]) if index else 0.0,
            works=stay.works, wait=stay.wait, work=stay.work, hold=hold,
            heading=_heading(origin, complex(x, y), node.yaw)
            if stay.works and node.yaw is not None else None))
    return waypoints


def _park(
    origin: Origin, robot: Robot, pose: tuple[float, float, float], home: Waypoint, time: float,
) -> Waypoint:
    """Return a robot's own place beside its home. A plan counts no time for the way there."""
    point = complex(*pose[:2])
    (lon, lat), = lons_and_lats(origin, [point])
    return Waypoint(f'park of {robot.name}', point, home.z, lon, lat, time, robot.speed,
                    abs(point - home.point), heading=_heading(origin, point, pose[2]))


def _heading(origin: Origin, point: complex, yaw: float) -> float:
    """Return the compass degrees of a yaw at a point, where north may not be the origin's."""
    ahead = point + complex(math.cos(yaw), math.sin(yaw))
    here, there = to_degrees(origin, [point, ahead]).tolist()
    return round(bearing_between(here, there), 1) % 360
