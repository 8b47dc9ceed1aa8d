"""Longitudes and latitudes as metres on a site."""
from dataclasses import dataclass
import math

# The WGS 84 ellipsoid.
_RADIUS = 6_378_137.0
_ECCENTRICITY_SQUARED = 6.694_379_990_14e-3


@dataclass(frozen=True)
class LocalPlane:
    """Metres east and north of a point. Within 10 km of it, lengths are right to about 0.3%."""

    lon: float
    lat: float

    def metres(self, lon: float, lat: float) -> tuple[float, float]:
        """Return x and y for a position in degrees."""
        flattening = 1 - _ECCENTRICITY_SQUARED * math.sin(math.radians(self.lat)) ** 2
        across = _RADIUS / math.sqrt(flattening)
        along = across * (1 - _ECCENTRICITY_SQUARED) / flattening
        east = (lon - self.lon + 180) % 360 - 180
        return (math.radians(east) * across * math.cos(math.radians(self.lat)),
                math.radians(lat - self.lat) * along)


def from_web_mercator(point: complex) -> complex:
    """Return lon + i lat for a point on the 256 by 256 tile that covers the world."""
    north = math.pi * (1 - min(abs(point.imag), 256) / 128)
    return complex(point.real / 256 * 360 - 180, math.degrees(math.atan(math.sinh(north))))
