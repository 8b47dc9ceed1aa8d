"""What pictures show beneath a map: the floor plan or area, fields of hazards, and zones.

It is plain data of a bounded size. No search reads it, and it is no part of the digest. Places
that are added later take their hazards from it, stay in its area, and stay clear of its keep-outs.
"""
from dataclasses import dataclass
import math
from typing import NamedTuple

from .premises import Premises

Point = tuple[float, float]

#: A polygon's outline, and then its holes. No ring repeats its first corner at its end.
Rings = tuple[tuple[Point, ...], ...]

#: The cells of a floor plan.
FREE, OCCUPIED, UNKNOWN = 0, 1, 2

#: The cell of a field where it has no value.
NO_VALUE = 255

#: A picture with more cells is scaled down, and what goes beyond the other limits is left out.
MAX_PLAN_CELLS = 2_000_000
MAX_FIELD_CELLS = 65_536
MAX_FIELDS = 8
MAX_READINGS = 2_000
MAX_FITS, MAX_SOURCES = 48, 24
MAX_CORNERS = 10_000

#: Keep-outs have corners of their own. Beyond this they get plainer outlines, which only grow.
MAX_KEEP_OUT_CORNERS = 50_000

#: So has the area. Beyond this it gets a plainer outline, which only shrinks.
MAX_AREA_CORNERS = 50_000


@dataclass(frozen=True)
class Grid:
    """A byte for each square cell, row after row from the bottom.

    ``origin`` is the lower left corner, about which the grid is turned by ``yaw``.
    """

    cells: bytes
    columns: int
    resolution: float
    origin: Point
    yaw: float = 0.0

    @property
    def rows(self) -> int:
        """The number of rows."""
        return len(self.cells) // self.columns


class PointSource(NamedTuple):
    """At a distance d, behind w metres of wall, it gives this dose rate.

        strength / (d² + size²) · exp(-wall_attenuation · w - air_attenuation · d)

    ``size`` stands both for its width and for how far it is above or below the readings.
    """

    x: float
    y: float
    z: float
    strength: float
    size: float
    wall_attenuation: float
    air_attenuation: float


class SourceFit(NamedTuple):
    """One way to explain a survey. ``scatter`` is by how much the logarithms of readings miss."""

    background: float
    scatter: float
    sources: tuple[PointSource, ...]


@dataclass(frozen=True)
class DoseModel:
    """What it takes, beside the readings and the floor plan, to work out a dose field again.

    A reading vouches for what lies within ``reach`` metres. ``heights`` has the z of each of
    the field's readings, if heights matter.
    """

    fits: tuple[SourceFit, ...]
    reach: float
    heights: tuple[float, ...] = ()


@dataclass(frozen=True)
class HazardField:
    """A hazard that varies from place to place, from a raster or from readings.

    ``key`` is risk_per_metre, risk_per_second or dose_rate. A cell stands for ``levels[cell]``,
    unless it is `NO_VALUE`. Levels rise, though not evenly. ``readings`` are (x, y, value).
    With a ``floor`` or a ``z`` it concerns only that one.

    A survey of the dose rate has a ``model``, the (x, y, rate at 1 m) of its ``likely_sources``,
    and the places where it is ``least_known``.
    """

    key: str
    grid: Grid
    levels: tuple[float, ...]
    unit: str = ''
    readings: tuple[tuple[float, float, float], ...] = ()
    floor: str = ''
    z: float | None = None
    model: DoseModel | None = None
    likely_sources: tuple[tuple[float, float, float], ...] = ()
    least_known: tuple[Point, ...] = ()


@dataclass(frozen=True)
class Zone:
    """An area with the (key, value) ``rates`` of its hazards, and a floor as a field has.

    No robot may enter a ``keep_out``.
    """

    name: str
    rings: Rings
    rates: tuple[tuple[str, float], ...]
    floor: str = ''
    z: float | None = None
    keep_out: bool = False

    @property
    def corners(self) -> int:
        """The number of corners in all its rings."""
        return sum(map(len, self.rings))


@dataclass(frozen=True)
class Backdrop:
    """All that lies beneath one map. It is false if there is nothing.

    ``area`` has the parts of the open ground that no robot may leave, if the map was made from
    that. A map that is ``in_degrees`` was given in degrees or in a system such as UTM. Its metres
    mean nothing to its users, who type and read longitudes and latitudes.
    """

    floor_plan: Grid | None = None
    fields: tuple[HazardField, ...] = ()
    zones: tuple[Zone, ...] = ()
    premises: Premises = Premises()
    area: tuple[Rings, ...] = ()
    in_degrees: bool = False

    def __bool__(self) -> bool:
        return bool(self.floor_plan or self.fields or self.zones or self.premises or self.area
                    or self.in_degrees)

    @property
    def keep_outs(self) -> tuple[Zone, ...]:
        """The zones that no robot may enter."""
        return tuple(zone for zone in self.zones if zone.keep_out)


def ring_round(x: float, y: float, radius: float, corners: int = 48) -> tuple[Point, ...]:
    """Return the outline of a circle."""
    angles = (math.tau * corner / corners for corner in range(corners))
    return tuple((round(x + radius * math.cos(angle), 3), round(y + radius * math.sin(angle), 3))
                 for angle in angles)
