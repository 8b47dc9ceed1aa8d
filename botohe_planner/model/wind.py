"""The wind, and what it leaves of a flying robot's speed."""
import cmath
from dataclasses import dataclass, MISSING
import math

from .fields import described, Kind


@dataclass(frozen=True, slots=True)
class Wind:
    """One steady wind over the whole map. In a file, ``blows_from`` is the key ``from``."""

    speed: float = described(MISSING, Kind.NUMBER, 'How fast it blows', unit='metres a second')
    blows_from: float = described(
        MISSING, Kind.NUMBER, 'Where it comes from', high=360.0,
        advice='give compass degrees from 0 to 360, such as 270 for a wind from the west')

    def velocity(self, yaw: float = 0.0) -> complex:
        """Return the air's x + yj on a map whose x axis is ``yaw`` anticlockwise from east."""
        return -self.speed * cmath.exp(1j * (math.radians(90 - self.blows_from) - yaw))


def ground_speed(airspeed: float, air: complex, leg: complex) -> float:
    """Return how fast a robot gets along a leg in moving air, or 0 if it makes no headway."""
    if not leg:
        return airspeed
    along = air * leg.conjugate() / abs(leg)
    tailwind, crosswind = along.real, abs(along.imag)
    if crosswind > airspeed:
        return 0.0
    return max(0.0, tailwind + math.sqrt(airspeed**2 - crosswind**2))
