"""The area and the keep-outs round one flight, as an autopilot takes them: without holes."""
from dataclasses import dataclass
from typing import Any

import shapely

from ...mapping.areas import Area, area_of, pairs_of, parts_of, united
from ...mapping.keep_outs import is_on_floor_of
from ...model import InputError
from ...model.backdrop import Rings
from ...model.phrases import quote
from .flights import Flight

# The metres by which rounding may put a leg beyond an edge that it runs along.
_ROUNDING = 0.02


@dataclass(frozen=True)
class Fence:
    """A line of ``legs``, which stays ``inside`` one polygon, if any, and ``outside`` others."""

    legs: Any
    inside: Area | None
    outside: tuple[Area, ...]

    @property
    def polygons(self) -> list[Area]:
        """All its polygons."""
        return [*([self.inside] if self.inside else []), *self.outside]

    @property
    def corners(self) -> int:
        """The number of corners in all."""
        return sum(len(polygon.exterior.coords) - 1 for polygon in self.polygons)

    @property
    def clearance(self) -> float:
        """The metres between the legs and the nearest edge, of which there must be one."""
        return float(min(self.legs.distance(polygon.exterior) for polygon in self.polygons))

    def is_crossed_by(self, line: Any) -> bool:
        """Tell whether a line leaves the ground that the fence allows."""
        beyond = [line & polygon for polygon in self.outside if line.intersects(polygon)]
        if self.inside and not self.inside.covers(line):
            beyond.append(line - self.inside)
        if not beyond:
            return False
        edges = shapely.multilinestrings([polygon.exterior for polygon in self.polygons])
        points = shapely.points(shapely.get_coordinates(
            [part.segmentize(max(part.length / 8, _ROUNDING)) for part in beyond]))
        return bool((shapely.distance(points, edges) > _ROUNDING).any())


def fence_of(flight: Flight) -> Fence:
    """Return the exact fence.

    It has only the part of the area that the flight is in, since ArduPilot keeps a vehicle inside
    every inclusion at once. The area's holes become keep-outs.
    """
    mission = flight.mission
    legs = shapely.LineString(pairs_of([waypoint.point for waypoint in flight.waypoints]))
    start = shapely.Point(legs.coords[0])
    nodes = [mission.node[each.name] for each in flight.waypoints if each.name in mission.node]
    barred = parts_of(united(_area(zone.rings) for zone in mission.backdrop.keep_outs
                             if any(is_on_floor_of(zone, node) for node in nodes)))
    inside = None
    if mission.backdrop.area:
        part = min(parts_of(united(map(_area, mission.backdrop.area))), key=start.distance)
        inside = shapely.Polygon(part.exterior)
        barred += map(shapely.Polygon, part.interiors)
    outside = []
    for polygon in barred:
        holes = [hole for hole in map(shapely.Polygon, polygon.interiors) if hole.covers(start)]
        if holes:  # The flight is in a clearing of this keep-out.
            clearing = holes[0] & inside if inside else holes[0]
            inside = min(parts_of(clearing) or holes, key=start.distance)
        else:
            outside.append(shapely.Polygon(polygon.exterior))
    fence = Fence(legs, inside, tuple(
        polygon for polygon in outside if inside is None or polygon.intersects(inside)))
    if fence.is_crossed_by(legs):
        raise InputError(_crossing(flight, fence))
    return fence


def _area(rings: Rings) -> Area:
    return area_of([[complex(*corner) for corner in ring] for ring in rings])


def _crossing(flight: Flight, fence: Fence) -> str:
    legs = zip(flight.waypoints, flight.waypoints[1:])
    where = next((f' from {quote(start.name)} to {quote(end.name)}' for start, end in legs
                  if fence.is_crossed_by(shapely.LineString(pairs_of([start.point, end.point])))),
                 '')
    return (f'the straight leg of robot {quote(flight.robot.name)}{where} leaves the area or '
            'enters a keep-out; move that place, and plan again')
