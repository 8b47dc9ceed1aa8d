"""The signs that stand both on the map and in its legend."""
from collections.abc import Iterable, Sequence

from .canvas import Canvas, Layer
from .colours import LOSS, RADIO_SIGN, WALL


def draw_radio_signs(canvas: Canvas, name: str, centres: Iterable[complex], size: float) -> None:
    """Draw a triangle round each point."""
    corners = [size * corner for corner in (1j, -0.87 - 0.5j, 0.87 - 0.5j)]
    canvas.polygons(name, centres, corners, RADIO_SIGN, size / 7)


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
