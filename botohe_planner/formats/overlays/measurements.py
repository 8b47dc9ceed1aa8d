"""What was measured on a site, as the readers of tables and of journals hand it over."""
from dataclasses import dataclass


@dataclass(frozen=True)
class Reading:
    """The ``value`` of one of `RATES` at a point, x + iy. ``where`` is its place in its file."""

    key: str
    point: complex
    value: float
    where: str
    floor: str = ''
    z: float | None = None


@dataclass(frozen=True)
class Measurements:
    """The readings of the file called ``name``, and ``notes`` on how it was read."""

    name: str
    readings: tuple[Reading, ...]
    notes: tuple[str, ...] = ()
    #: Its dose rates are known to be in mSv/h.
    has_unit: bool = False
