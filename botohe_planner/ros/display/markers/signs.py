"""The signs that stand both on the map and in its legend."""
import cmath
from collections.abc import Iterable, Sequence
import math

from .canvas import Canvas, Layer
from .colours import CHARGER, DEPOT, LOSS, PLAN, RADIO_SIGN, SOURCE, WALL


def draw_radio_signs(canvas: Canvas, name: str, centres: Iterable[complex], size: float) -> None:
    """Draw a triangle round each point."""
    corners = [size * corner for corner in (1j, -0.87 - 0.5j, 0.87 - 0.5j)]
    canvas.polygons(name, centres, corners, RADIO_SIGN, size / 7)


def draw_chargers(canvas: Canvas, name: str, centres: Iterable[complex], size: float) -> None:
    """Draw a hexagon round each point."""
    corners = [1j * cmath.rect(size, math.tau * corner / 6) for corner in range(6)]
    canvas.polygons(name, centres, corners, CHARGER, size / 6)


def draw_depots(canvas: Canvas, name: str, centres: Iterable[complex], size: float) -> None:
    """Draw a square round each point, since a diamond is the sign of work."""
    corners = [size * (0.9 + 0.9j) * 1j ** turn for turn in range(4)]
    canvas.polygons(name, centres, corners, DEPOT, size / 6)


def draw_cross(canvas: Canvas, name: str, centre: complex, size: float) -> None:
    """Draw the sign of a loss."""
    arms = size * (0.5 + 0.5j), size * (0.5 - 0.5j)
    canvas.lines(
        name, ([centre - arm, centre + arm] for arm in arms), LOSS, size / 4, Layer.ROBOTS)


def draw_walls(
    canvas: Canvas, name: str, walls: Iterable[Sequence[complex]], width: float,
) -> None:
    """Draw the lines on both sides of single lanes, over any trails."""
    canvas.lines(name, walls, WALL, width, Layer.NODES)


def draw_source(canvas: Canvas, name: str, centre: complex, size: float) -> None:
    """Draw the star of a likely source, ``size`` across."""
    rim = [centre + 1j * cmath.rect(size * (0.2 if corner % 2 else 0.5), math.tau * corner / 10)
           for corner in range(11)]
    canvas.triangles(name, ((centre, *side) for side in zip(rim, rim[1:])), SOURCE, Layer.MARKS)


def draw_doubt(canvas: Canvas, name: str, centre: complex, size: float) -> None:
    """Draw the sign of a place to measure next, ``size`` across."""
    canvas.rings(name, [centre], PLAN, size, Layer.MARKS)
    canvas.text(name, '?', centre, PLAN, 0.8 * size, 0.5)


def draw_outlines(
    canvas: Canvas, name: str, rings: Iterable[Sequence[complex]], colour: str, width: float,
) -> None:
    """Draw the outlines of keep-outs, zones or the area."""
    canvas.lines(name, ([*ring, ring[0]] for ring in rings), colour, width, Layer.ARCS)
