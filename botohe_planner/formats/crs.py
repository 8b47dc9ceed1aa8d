"""The coordinate systems that a file or its user may name. pyproj knows what they mean."""
from dataclasses import dataclass
import functools
import re
from typing import Any, TYPE_CHECKING

from ..model.phrases import quote

if TYPE_CHECKING:
    from ..mapping.raster import Points

CHOICES = '--crs degrees, --crs metres or a code such as --crs EPSG:32632'

# pyproj takes any other words for the nearest name that it knows.
_DEFINITION = re.compile(r'\d+$|[^ ]+[:/]|.*proj=|\w+\s*\[', re.DOTALL)
_NAMES_A_FILE = re.compile(r'init=|file|grids=(?!@null)', re.IGNORECASE)

# A drawing of one site is within this many units of (0, 0).
_DRAWING = 100_000
# How many degrees from its own area a system may be used.
_BEYOND_ITS_AREA = 10


@dataclass(frozen=True)
class System:
    """``crs`` is pyproj's. It is None for a map's own metres, and for degrees of WGS 84."""

    name: str
    in_degrees: bool = False
    crs: Any = None

    @property
    def is_projected(self) -> bool:
        """Whether it lays the earth flat, as UTM does."""
        return self.crs is not None and not self.in_degrees

    @property
    def metres_a_unit(self) -> float:
        """The length of a projected system's unit."""
        return float(self.crs.axis_info[0].unit_conversion_factor)

    def to_degrees(self, points: 'Points') -> 'Points':
        """Return lon + i lat in WGS 84. What the system cannot hold is not finite."""
        if self.crs is None:
            return points
        import numpy as np

        pairs = _transformer(self.crs).transform(points.real.tolist(), points.imag.tolist())
        return np.column_stack(pairs).view(complex).ravel()

    def is_only_a_label(self, points: 'Points') -> bool:
        """Tell a drawing round (0, 0) that a GIS has labelled with a system used far from there.

        Nav2's route graphs are such drawings, in metres, and say that they are Web Mercator.
        """
        import numpy as np

        if np.abs(points).max() >= _DRAWING:
            return False
        method = self.crs.coordinate_operation.method_name if self.crs.coordinate_operation else ''
        return (bool(self.crs.utm_zone) or 'Pseudo' in method
                or not self.is_used_at(self.to_degrees(points), 0))

    def is_used_at(self, degrees: 'Points', slack: float = _BEYOND_ITS_AREA) -> bool:
        """Tell whether places on the earth are in or near the area that the system is for."""
        import numpy as np

        if not np.isfinite(degrees).all():
            return False
        if self.in_degrees or (area := self.crs.area_of_use) is None:
            return True
        width = (area.east - area.west) % 360 or 360
        return bool((((degrees.real - area.west + slack) % 360 <= width + 2 * slack)
                     & (degrees.imag >= area.south - slack)
                     & (degrees.imag <= area.north + slack)).all())


METRES = System('metres')
DEGREES = System('degrees', in_degrees=True)

_WORDS = {
    **dict.fromkeys(('metres', 'meters', 'metre', 'meter', 'm'), METRES),
    **dict.fromkeys(('degrees', 'degree', 'deg', 'wgs84', 'crs84', 'epsg:4326',
                     'urn:ogc:def:crs:ogc:1.3:crs84'), DEGREES),
}


@functools.lru_cache(maxsize=16)
def system_named(name: str) -> System:
    """Return the system of a word, a code, a PROJ string or WKT, or raise a `ValueError`."""
    text = name.strip()
    if code := re.search(r'init\W+(epsg:\d+)', text, re.IGNORECASE):
        text = code[1]  # As older versions of OSMnx wrote it.
    if known := _WORDS.get(text.lower().replace(' ', '')):
        return known
    unknown = ValueError(f'{quote(name)} is not a known coordinate system')
    if not _DEFINITION.match(text) or _NAMES_A_FILE.search(text):
        raise unknown
    import pyproj  # Slow to import, and most files name no system.

    try:
        crs = pyproj.CRS(text)
        if not (crs.is_geographic or crs.is_projected):
            raise ValueError(f'{quote(name)} is not a system of places on the ground')
        _transformer(crs)
    except pyproj.exceptions.ProjError:
        raise unknown from None
    return System(text if len(text) < 40 else crs.name, crs.is_geographic, crs)


@functools.lru_cache(maxsize=16)
def _transformer(crs: Any) -> Any:
    import pyproj

    return pyproj.Transformer.from_crs(crs, 'EPSG:4326', always_xy=True)
