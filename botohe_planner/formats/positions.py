"""Positions as a map's users type and read them: in degrees on a map in degrees, else metres."""
from ..model import InputError, Mission, Origin
from .geodesy import to_degrees, to_metres

# A position that is typed in degrees is within so many metres of the map's origin.
_IN_REGION = 1_000_000.0


def origin_of_degrees(mission: Mission) -> Origin | None:
    """Return the origin of a map whose users think in degrees, and None for any other map."""
    return mission.origin if mission.backdrop.in_degrees else None


def shown_position(origin: Origin | None, x: float, y: float) -> str:
    """Write a point of a map, in degrees if there is an ``origin`` from `origin_of_degrees`."""
    if origin is None:
        return f'({x:.1f}, {y:.1f})'
    degrees = to_degrees(origin, complex(x, y))[0]
    return f'(lon {degrees.real:.6f}, lat {degrees.imag:.6f})'


def typed_position(origin: Origin | None, x: float, y: float) -> tuple[float, float]:
    """Return the metres of what a user has typed, or raise `InputError`."""
    if origin is None:
        return x, y
    readings = [complex(to_metres(origin, complex(lon, lat))[0])
                if abs(lon) <= 360 and abs(lat) <= 90 else complex('inf')
                for lon, lat in ((x, y), (y, x))]
    point, swapped = readings
    if abs(swapped) < min(_IN_REGION, abs(point) / 10):
        raise InputError(f'the position {x:.10g} {y:.10g} has latitude and longitude the wrong '
                         f'way round; put the longitude first: {y:.10g} {x:.10g}')
    if not abs(point) <= _IN_REGION:
        raise InputError(f'the position {x:.10g} {y:.10g} is far from the map, which is in '
                         'degrees; give a longitude and a latitude, such as '
                         f'{origin.lon:.5f} {origin.lat:.5f}')
    return point.real, point.imag
