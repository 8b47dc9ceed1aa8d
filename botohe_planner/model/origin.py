"""Where a map lies on the earth."""
from dataclasses import dataclass, MISSING

from .fields import described, Kind
from .limits import MAX_MAGNITUDE


@dataclass(frozen=True, slots=True)
class Origin:
    """The map's (0, 0) in WGS 84, and the way that its x axis points. It changes no plan."""

    lon: float = described(
        MISSING, Kind.NUMBER, 'The longitude', unit='degrees', low=-180.0, high=180.0)
    lat: float = described(
        MISSING, Kind.NUMBER, 'The latitude', unit='degrees', low=-90.0, high=90.0)
    yaw: float = described(
        0.0, Kind.NUMBER, 'The angle from east, anticlockwise, to the x axis', unit='radians',
        low=-MAX_MAGNITUDE, advice='give an angle in radians')
