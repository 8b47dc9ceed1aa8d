"""The heights of targets on an area, which is flat."""
from collections.abc import Iterable
import contextlib
import math
from typing import Any

from ..record import Record

# Heights that differ by less than so many metres may be the error of GPS.
_LEVEL = 10.0

_ADVICE = 'give each drone an altitude that clears the highest ground'


def refuse_height(entry: Record, z: float | None) -> None:
    """Note a fault for a z that an area cannot keep."""
    if z:
        entry.fault(f'z is {z:g}, but an area is flat, and no flight would allow for that; leave '
                    f'z out, and {_ADVICE}', 'z')


def height_of(geometry: Any) -> Any:
    """Return the third coordinate of a GeoJSON geometry's first point, as it is given."""
    while isinstance(geometry, dict | list) and geometry:
        if isinstance(geometry, dict):
            geometry = geometry.get('geometries') or geometry.get('coordinates')
        elif isinstance(geometry[0], dict | list):
            geometry = geometry[0]
        else:
            return geometry[2] if len(geometry) > 2 else None
    return None


def unread_heights(given: Iterable[Any]) -> list[str]:
    """Say that the heights of a GIS or a receiver differ. They write 0 for one that is unknown."""
    heights = []
    for each in given:
        with contextlib.suppress(TypeError, ValueError, OverflowError):
            if math.isfinite(height := float(each)) and height:
                heights.append(height)
    if not heights or max(heights) - min(heights) < _LEVEL:
        return []
    return [f'did not read its heights, from {min(heights):,.0f} to {max(heights):,.0f} m, since '
            f'an area is flat; {_ADVICE}']
