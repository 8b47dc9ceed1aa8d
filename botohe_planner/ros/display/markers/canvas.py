"""Collects shapes into markers. Points are complex numbers, and layers give their height."""
import cmath
from collections.abc import Iterable, Iterator, Sequence
import enum
import math

from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker

from ....plots.layout import Box, direction
from ....plots.palette import rgb
from .colours import SHEET
from .lettering import in_ascii

# Letter widths as a share of the text's height. RViz draws spaces very wide, so each word of a
# text is a marker of its own.
_NARROW, _WIDE = "ijl.,:;!|'ftrI()-/", 'mwMW%'
_SPACE = 0.3

_MAX_LETTERS = 20
_RING_SIDES = 12

# Layers lie no further apart than on a map of this unit, so all stay below the camera.
_MAX_UNIT = 300.0


class Layer(enum.IntEnum):
    """What lies on top of what."""

    PAPER = 0
    BANDS = 1
    ARCS = 2
    TRAILS = 3
    NODES = 4
    MARKS = 5
    ROBOTS = 6
    TEXT = 7
    LABELS = 8
    LABEL_TEXT = 9


def _word_width(word: str, height: float) -> float:
    """Estimate how wide RViz draws a word."""
    return height * sum(0.27 if letter in _NARROW else 0.78 if letter in _WIDE
                        else 0.62 if letter.isupper() else 0.5 for letter in word)


def line_width(text: str, height: float) -> float:
    """Return how wide `Canvas.text` writes a line."""
    words = in_ascii(text).split()
    return sum(_word_width(word, height) for word in words) + _SPACE * height * len(words[1:])


def shortened(name: str, letters: int = _MAX_LETTERS) -> str:
    """Return a name that is short enough to draw. Both ends stay, since either may tell it."""
    name, end = in_ascii(name), (letters - 2) // 2
    return name if len(name) <= letters else f'{name[:end]}..{name[-end:]}'


def _rim(size: float) -> list[complex]:
    return [cmath.rect(size / 2, math.tau * step / _RING_SIDES) for step in range(_RING_SIDES + 1)]


def _ribbon(line: Sequence[complex], width: float) -> Iterator[Sequence[complex]]:
    """Cover a line with triangles, leaving out the corners that its own width would hide."""
    start = line[0]
    for index, end in enumerate(line[1:], 2):
        if abs(end - start) > width / 2 or index == len(line):
            left = 0.5j * width * direction(start, end)
            yield start - left, end - left, end + left
            yield start - left, end + left, start + left
            start = end


class Canvas:
    """Adds to ``markers`` what it is told to draw. The ``name`` of a shape is its namespace.

    ``unit`` is the map's, and keeps layers apart. ``origin`` is drawn at the frame's origin.
    RViz turns lines and dots towards its camera, which in a view from above is only 500 m up. So
    on a map that ``is_wide`` they would be seen edge on, and are made of flat triangles instead.
    """

    def __init__(
        self, header: Header, unit: float, origin: complex = 0j, *, is_wide: bool = False,
    ) -> None:
        self.markers: list[Marker] = []
        self._header, self._origin, self._is_wide = header, origin, is_wide
        self._unit = min(unit, _MAX_UNIT)

    def _point(self, point: complex, layer: Layer) -> Point:
        point -= self._origin
        return Point(x=point.real, y=point.imag, z=0.03 * self._unit * layer)

    def _add(self, name: str, kind: int, colour: str, size: Sequence[float]) -> Marker:
        red, green, blue = rgb(colour)
        marker = Marker(header=self._header, ns=name, id=len(self.markers), type=kind,
                        color=ColorRGBA(r=red, g=green, b=blue, a=1.0))
        marker.scale.x, marker.scale.y, marker.scale.z = map(float, size)
        self.markers.append(marker)
        return marker

    def _list(
        self, name: str, kind: int, colour: str, size: Sequence[float], layer: Layer,
        shapes: Iterable[Sequence[complex]],
    ) -> None:
        if points := [self._point(point, layer) for shape in shapes for point in shape]:
            self._add(name, kind, colour, size).points = points

    def lines(
        self, name: str, lines: Iterable[Sequence[complex]], colour: str, width: float,
        layer: Layer,
    ) -> None:
        """Draw lines, each through two points or more."""
        if self._is_wide:
            self.triangles(name, (each for line in lines for each in _ribbon(line, width)), colour,
                           layer)
        else:
            self._list(name, Marker.LINE_LIST, colour, (width, 0, 0), layer,
                       (pair for line in lines for pair in zip(line, line[1:])))

    def triangles(
        self, name: str, corners: Iterable[Sequence[complex]], colour: str, layer: Layer,
    ) -> None:
        """Draw anticlockwise triangles."""
        self._list(name, Marker.TRIANGLE_LIST, colour, (1, 1, 1), layer, corners)

    def dots(
        self, name: str, centres: Iterable[complex], colour: str, size: float, layer: Layer,
    ) -> None:
        """Draw flat discs that are ``size`` across."""
        if self._is_wide:
            first, *rim = _rim(size)[:-1]
            self.triangles(name, ((centre + first, centre + one, centre + other)
                                  for centre in centres for one, other in zip(rim, rim[1:])),
                           colour, layer)
        else:
            self._list(name, Marker.SPHERE_LIST, colour, (size, size, 0.02 * self._unit), layer,
                       [list(centres)])

    def box(self, name: str, box: Box, colour: str, layer: Layer) -> None:
        """Draw a filled rectangle."""
        left, right = complex(box.low.real, box.high.imag), complex(box.high.real, box.low.imag)
        self.triangles(
            name, [(box.low, right, box.high), (box.low, box.high, left)], colour, layer)

    def rings(
        self, name: str, centres: Iterable[complex], colour: str, size: float, layer: Layer,
    ) -> None:
        """Draw circles that are ``size`` across."""
        rim = _rim(size)
        self.lines(name, ([centre + point for point in rim] for centre in centres), colour,
                   size / 7, layer)

    def polygons(
        self, name: str, centres: Iterable[complex], corners: Sequence[complex], colour: str,
        width: float,
    ) -> None:
        """Draw the outline of one shape round each of some points."""
        self.lines(name, ([centre + corner for corner in (*corners, corners[0])]
                          for centre in centres), colour, width, Layer.MARKS)

    def note(self, name: str, text: str, centre: complex, colour: str, height: float) -> None:
        """Write one line on a sheet of its own, so that it can be read over trails."""
        half = complex(line_width(text, height) + 0.4 * height, height) / 2
        self.box(name, Box(centre - half, centre + half), SHEET, Layer.MARKS)
        self.text(name, text, centre, colour, height, 0.5)

    def text(
        self, name: str, text: str, at: complex, colour: str, height: float, align: float = 0.0,
        layer: Layer = Layer.TEXT,
    ) -> None:
        """Write one line. ``align`` is the share of it that lies to the left of the point."""
        left = at - align * line_width(text, height)
        for word in in_ascii(text).split():
            width = _word_width(word, height)
            marker = self._add(name, Marker.TEXT_VIEW_FACING, colour, (0, 0, height))
            marker.text, marker.pose.position = word, self._point(left + width / 2, layer)
            left += width + _SPACE * height
