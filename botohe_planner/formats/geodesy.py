"""Positions on the earth as a map's metres, and back. Points are x + iy, or lon + i lat.

A map's plane is the azimuthal equidistant projection of WGS 84 about its `Origin`. Distances from
the origin are exact. Others are too long by 0.004% at 100 km from it, and by 0.4% at 1,000 km.
"""
import cmath
import functools
import math
from typing import Any, TYPE_CHECKING

from ..model import Origin

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ..mapping.raster import Numbers, Points


@functools.cache
def _ellipsoid() -> Any:
    import pyproj  # Slow to import, and most maps are not on the earth.

    return pyproj.Geod(ellps='WGS84')


def to_metres(origin: Origin, degrees: 'ArrayLike') -> 'Points':
    """Return where some longitudes and latitudes are on a map, to a micrometre."""
    import numpy as np

    points = np.atleast_1d(np.asarray(degrees, complex))
    bearings, _, distances = _geodesics(np.full(len(points), complex(origin.lon, origin.lat)),
                                        points)
    metres = distances * np.exp(1j * (np.radians(90 - bearings) - origin.yaw))
    return np.asarray(metres.round(6) + 0j)  # The last bits differ between platforms.


def to_degrees(origin: Origin, metres: 'ArrayLike') -> 'Points':
    """Return the longitudes and latitudes of some points of a map."""
    import numpy as np

    points = np.atleast_1d(np.asarray(metres, complex)) * cmath.exp(1j * origin.yaw)
    lons, lats, _ = _ellipsoid().fwd(
        [origin.lon] * len(points), [origin.lat] * len(points),
        (90 - np.degrees(np.angle(points))).tolist(), np.abs(points).tolist())
    return np.asarray(np.array(lons) + 1j * np.array(lats))


def distances_between(starts: 'Points', ends: 'Points') -> 'Numbers':
    """Return the metres over the ground between pairs of longitudes and latitudes."""
    return _geodesics(starts, ends)[2]


def bearing_between(start: complex, end: complex) -> float:
    """Return the compass degrees, from -180 to 180, of the way from one position to another."""
    return float(_ellipsoid().inv(start.real, start.imag, end.real, end.imag)[0])


def _geodesics(starts: 'Points', ends: 'Points') -> list['Numbers']:
    """Return the bearings there and back, and the distances."""
    import numpy as np

    # pyproj takes an array of one number for a scalar, and leaves a list a list.
    parts = (part.tolist() for part in (starts.real, starts.imag, ends.real, ends.imag))
    return [np.array(values, float) for values in _ellipsoid().inv(*parts)]


def origin_at(degrees: complex, yaw: float = 0.0) -> Origin:
    """Return the origin at a position, whose longitude may be counted from 0 to 360."""
    return Origin(math.remainder(degrees.real, 360), degrees.imag, yaw)


def from_web_mercator(point: complex) -> complex:
    """Return lon + i lat for a point on the 256 by 256 tile that covers the world."""
    north = math.pi * (1 - min(abs(point.imag), 256) / 128)
    return complex(point.real / 256 * 360 - 180, math.degrees(math.atan(math.sinh(north))))
