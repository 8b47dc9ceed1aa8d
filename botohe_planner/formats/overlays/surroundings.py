"""The part of a polygon on the earth that lies round a map, in the map's metres.

A plume may span a continent, and its edges are straight in its own coordinates and not the map's.
"""
from collections.abc import Sequence
import math

import numpy as np
import shapely
import shapely.affinity

from ...mapping.areas import Area, area_of, moved, united
from ...mapping.raster import Points
from ...model import Origin
from ..crs import METRES, System
from ..geodesy import to_degrees, to_metres
from .frames import Frame

#: What is further from the map than so many metres is cut off.
SURROUNDINGS = 20_000.0

_METRES_A_DEGREE = 110_000
# An edge is followed in steps of so many degrees, or metres, which keeps within a centimetre.
_STEP, _PROJECTED_STEP = 0.004, 2_000.0
_MOST_STEPS = 20_000


def area_on_map(frame: Frame, rings: Sequence[Sequence[complex]]) -> Area:
    """Return the ground that a file's polygon covers."""
    if frame.system is METRES:
        return area_of(rings)
    area, window = area_of(rings_in_degrees(frame.system, rings)), _window(frame)
    near = united(shapely.affinity.translate(area, turn) & window for turn in (-360, 0, 360))
    return on_plane(frame.origin, near)


def rings_in_degrees(system: System, rings: Sequence[Sequence[complex]]) -> list[Points]:
    """Return a polygon in WGS 84, unbroken by the date line. A map's own metres stay."""
    if system is METRES:
        return [np.array(ring) for ring in rings]
    return _unwrapped([system.to_degrees(_followed(system, ring)) for ring in rings])


def on_plane(origin: Origin, degrees: Area) -> Area:
    """Return an area in a map's metres, with edges that follow those in degrees."""
    steps = degrees.segmentize(max(_STEP, degrees.length / _MOST_STEPS))
    return moved(steps, lambda ring: to_metres(origin, ring))


def _followed(system: System, ring: Sequence[complex]) -> Points:
    """Return a ring with enough corners for its edges to be straight in degrees too."""
    if system.in_degrees:
        return np.array(ring)
    line = shapely.LinearRing([(point.real, point.imag) for point in ring])
    pairs = shapely.get_coordinates(
        line.segmentize(max(_PROJECTED_STEP, line.length / _MOST_STEPS)))
    return np.asarray(pairs[:, 0] + 1j * pairs[:, 1])


def _unwrapped(rings: list[Points]) -> list[Points]:
    """Carry longitudes on past 180 where a ring crosses the date line, and its holes with it."""
    carried: list[Points] = []
    for ring in rings:
        steps = np.diff(ring.real, append=ring.real[0])
        # An edge from -180 to 180 goes all round, and so does a ring about a pole.
        turns = np.where((abs(steps) > 270) & (abs(steps) < 360), -np.sign(steps), 0)
        if not turns.sum():
            ring = ring + 360 * (turns.cumsum() - turns)
        if carried:
            middle = (carried[0].real.min() + carried[0].real.max()) / 2
            ring = ring + 360 * round((middle - ring.real.mean()) / 360)
        carried.append(ring)
    return carried


def _window(frame: Frame) -> Area:
    centre = complex(to_degrees(frame.origin, frame.site.centre)[0])
    north = (frame.site.radius + SURROUNDINGS) / _METRES_A_DEGREE
    furthest = min(90.0, abs(centre.imag) + north)
    east = min(180.0, north / math.cos(math.radians(furthest)))
    return shapely.box(centre.real - east, max(-90.0, centre.imag - north),
                       centre.real + east, min(90.0, centre.imag + north))
