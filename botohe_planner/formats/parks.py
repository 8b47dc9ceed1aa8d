"""Parks on the earth: given in degrees, and so near that the uncounted way there is short."""
from collections.abc import Iterator
import dataclasses

from ..model import InputError, Mission, Origin, Robot
from ..model.phrases import quote
from .geodesy import to_metres
from .positions import origin_of_degrees, shown_position, typed_position
from .record import Record

#: A plan does not count the way to a park, so outdoors that is at most so many metres.
MAX_METRES = 30.0

# An x and y that are so near the robot's end when taken for degrees are meant as degrees.
_ON_SITE = 1_000.0

#: The lon, lat and yaw of parks, by the robot's name.
ParksInDegrees = dict[str, tuple[float, float, float]]


def take_park_in_degrees(robot: Record, name: str, parks: ParksInDegrees) -> None:
    """Move a park that has lon and lat from a robot's fields to ``parks``."""
    if not isinstance(robot.fields.get('park'), dict):
        return
    park = robot.child('park')
    if not (park.has('lon') or park.has('lat')):
        return
    park = robot.child('park', ('lon', 'lat', 'yaw'))
    for key in ('lon', 'lat'):
        park.require(key, 'a park in degrees needs both lon and lat')
    parks[name] = park.number('lon', 0.0), park.number('lat', 0.0), park.number('yaw', 0.0)
    robot.fields = {key: value for key, value in robot.fields.items() if key != 'park'}


def parked(robot: Robot, parks: ParksInDegrees, origin: Origin | None) -> Robot:
    """Return a robot with its park of ``parks``, if it has one, in the map's metres."""
    if robot.name not in parks:
        return robot
    if origin is None:
        raise InputError(
            f'robot {quote(robot.name)}: its park is in degrees, but it is not known where on '
            "earth the map is; give the map an origin, or the park as the map's x and y")
    lon, lat, yaw = parks[robot.name]
    try:
        x, y = typed_position(origin, lon, lat)
    except InputError as error:
        raise InputError(f'robot {quote(robot.name)} park: {error}') from None
    return dataclasses.replace(robot, park=(x, y, yaw - origin.yaw))


def typed_as_degrees(mission: Mission) -> ParksInDegrees:
    """Return the parks whose x and y are a longitude and a latitude, on a map in degrees."""
    if (origin := origin_of_degrees(mission)) is None:
        return {}
    return {robot.name: park for robot in mission.robots
            if (park := robot.park) and abs(park[0]) <= 360 and abs(park[1]) <= 90
            and abs(complex(*park[:2]) - _end(mission, robot)) > MAX_METRES
            and abs(to_metres(origin, complex(*park[:2]))[0] - _end(mission, robot)) <= _ON_SITE}


def _home(mission: Mission, robot: Robot) -> str:
    return mission.end_of(robot) or mission.start_of(robot)


def _end(mission: Mission, robot: Robot) -> complex:
    return complex(*(mission.node[_home(mission, robot)].position or (0, 0))[:2])


def check_parks(mission: Mission) -> None:
    """Refuse the parks that are not just beside their robot's end, in degrees or in flight."""
    if mission.has_positions and (problems := list(_problems(mission))):
        raise InputError(*problems)


def _problems(mission: Mission) -> Iterator[str]:
    origin = origin_of_degrees(mission)
    for robot in mission.robots:
        if not (robot.park and (origin or robot.altitude)):
            continue
        park, end = complex(*robot.park[:2]), _end(mission, robot)
        fault = (f'is {abs(park - end):,.0f} m off, and plans do not count that way'
                 if abs(park - end) > MAX_METRES else _obstacle(mission, end, park))
        if fault:
            yield (f'robot {quote(robot.name)}: its park at '
                   f'{shown_position(origin, park.real, park.imag)} {fault}; give '
                   f'{"{lon, lat}" if origin else "{x, y}"} in the clear within {MAX_METRES:g} m '
                   f'of {quote(_home(mission, robot))}, which is at '
                   f'{shown_position(origin, end.real, end.imag)}')


def _obstacle(mission: Mission, end: complex, park: complex) -> str:
    """Say what is wrong with the straight way to a park, if anything is."""
    import shapely  # Slow to import, and most missions have no park outdoors.

    from ..mapping.areas import area_of_stored, pairs_of, united
    from ..mapping.keep_outs import named

    backdrop = mission.backdrop
    way = shapely.multipoints(pairs_of([end, park])).convex_hull
    radius = backdrop.premises.robot_radius if backdrop.area else 0.0
    for zone in backdrop.keep_outs:
        if not zone.floor and area_of_stored(zone.rings).dwithin(way, radius):
            return f'is in, across or too near {named(zone)}'
    if backdrop.area:
        area = united(map(area_of_stored, backdrop.area))
        if not area.covers(way) or area.boundary.distance(way) < radius:
            return f'is outside the area, or its way comes within {radius:g} m of the edge'
    return ''
