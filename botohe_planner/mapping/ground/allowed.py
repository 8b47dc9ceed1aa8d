"""Where on open ground a robot may be: in the area, and clear of its edge and of keep-outs."""
import functools
import math

import numpy as np
from numpy.typing import NDArray
import shapely

from ...model import Node, Origin
from ...model.backdrop import Backdrop, Zone
from ..areas import Area, area_of_stored, lines_of, united
from ..keep_outs import is_on_floor_of
from ..raster import Numbers, Points

_EARTH_RADIUS = 6_371_000.0

# Beyond the robot's radius, legs keep so many metres more. On the earth that is room for the
# rounding of degrees, and for a leg to bow when it is flown.
_SLACK, _SLACK_ON_EARTH = 0.005, 0.1

# A buffer's round corners are chords, which come this much nearer than its distance.
_CHORDS = 1.012

# A place that was meant to be on the area's edge may be so many metres outside it.
_ON_THE_EDGE = 0.1


class AllowedGround:
    """The area of a backdrop without its keep-outs, for a robot of the backdrop's radius."""

    def __init__(self, backdrop: Backdrop, origin: Origin | None) -> None:
        self._area = united(map(area_of_stored, backdrop.area))
        self._keep_outs = [(zone, area_of_stored(zone.rings)) for zone in backdrop.keep_outs
                           if is_on_floor_of(zone, Node(''))]
        self.shape = united([self._area - united(area for _, area in self._keep_outs)])
        self._edge = self.shape.boundary
        shapely.prepare([self._area, self.shape, self._edge])
        self.radius = backdrop.premises.robot_radius
        self._slack = _SLACK if origin is None else _SLACK_ON_EARTH
        #: The metres that corners and places keep from the edge.
        self.clearance = _CHORDS * self.radius + self._slack
        self._curvature = 0.0 if origin is None else _most_curvature(origin, self._area)

    @functools.cached_property
    def room(self) -> Area:
        """All the ground on which legs may run."""
        return self.room_in(self.shape)

    def room_in(self, piece: Area) -> Area:
        """Return the room on a piece of the ground."""
        return piece.buffer(-self.clearance, quad_segs=8)

    def around(self, point: complex, metres: float) -> Area:
        """Return the piece of the ground in a square round a point."""
        centre = shapely.Point(point.real, point.imag)
        return united([self.shape & centre.buffer(metres, cap_style='square')])

    def is_in_area(self, point: complex) -> bool:
        """Tell whether a point is in the area or on its edge."""
        return bool(self._area.dwithin(shapely.Point(point.real, point.imag), _ON_THE_EDGE))

    def metres_outside(self, point: complex) -> float:
        """Return how far a point is from the area."""
        return float(self._area.distance(shapely.Point(point.real, point.imag)))

    def keep_out_at(self, point: complex, within: float = 0.0) -> Zone | None:
        """Return a keep-out that a point is in or near, if there is one."""
        here = shapely.Point(point.real, point.imag)
        return next((zone for zone, area in self._keep_outs if area.dwithin(here, within)), None)

    def stand(self, point: complex) -> complex | None:
        """Return where a robot has room, at a place or just beside it, if it has any."""
        here, margin = shapely.Point(point.real, point.imag), self.clearance + self._slack
        if self.shape.contains(here) and not self._edge.dwithin(here, margin):
            return point
        reach = 4 * margin + _ON_THE_EDGE  # Enough to get out of a corner of 30°.
        nearby = self.around(point, reach + 2 * margin)
        room = self.room_in(nearby).buffer(-self._slack)
        if room.is_empty or (way := shapely.shortest_line(here, room)).length > reach:
            return None
        if (way - nearby).length > 2 * _ON_THE_EDGE:
            return None
        return complex(np.round(complex(*way.coords[1]), 4)) + 0j if way.length else point

    def are_clear(self, starts: Points, ends: Points, *, flown: bool = True) -> NDArray[np.bool_]:
        """Tell which straight legs keep the radius, even where they bow as they are ``flown``."""
        needed = self.radius + (self._bow(np.abs(ends - starts)) if flown else 0.0)
        return np.asarray(shapely.contains_xy(self.shape, starts.real, starts.imag)
                          & ~shapely.dwithin(self._edge, lines_of(starts, ends), needed))

    def _bow(self, lengths: Numbers) -> Numbers:
        return self._curvature * lengths ** 2 / 8

    def stops_on(self, start: complex, end: complex) -> list[complex]:
        """Return the points that cut a leg into pieces which each bow within the slack."""
        pieces = math.ceil(abs(end - start) * math.sqrt(self._curvature / 8 / (0.8 * self._slack)))
        return list((np.linspace(start, end, pieces + 1)[1:-1].round(4) + 0j).tolist())


def _most_curvature(origin: Origin, area: Area) -> float:
    """Return how sharply a leg may curve on the map, as a geodesic or as a line in degrees."""
    furthest = float(np.hypot(*shapely.get_coordinates(area).T).max()) / _EARTH_RADIUS
    latitude = min(math.radians(abs(origin.lat)) + furthest, math.radians(89))
    return (1.1 * math.tan(latitude) + furthest) / _EARTH_RADIUS
