"""Draws a map's scale bar, north and wind, and its longitudes and latitudes."""
import math

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
import numpy as np

from ..formats.geodesy import to_degrees, to_metres
from ..formats.positions import origin_of_degrees
from ..model import Mission, Origin
from .bearings import is_to_scale, north, scale_bar, wind_label
from .palette import INK, MUTED, WIND_INK

# In points: the band above the map that holds the signs, and the length of an arrow.
_BAND, _ARROW = 28.0, 18.0

# The room that a longitude or a latitude takes along its edge.
_LABEL_INCHES = 0.6


def draw_compass(axes: Axes, mission: Mission, inches: float) -> None:
    """Add the signs in a band above all that is in view, on axes about ``inches`` across."""
    if not is_to_scale(mission):
        return
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    point = max(right - left, top - bottom) / (72 * inches)
    axes.set_ylim(bottom, top + _BAND * point)
    middle = top + _BAND * point / 2
    metres, label = scale_bar((right - left) / 5)
    start = left + 8 * point
    axes.plot([start, start + metres], [middle - 4 * point] * 2, color=INK, linewidth=1.2,
              marker='|', markersize=5, zorder=5)
    axes.text(start + metres / 2, middle, label, size=7.5, ha='center', va='bottom', color=INK)

    def arrow(text: str, x: float, ahead: complex, colour: str) -> None:
        tail, tip = (complex(x, middle) + side * ahead * _ARROW * point for side in (-0.5, 0.5))
        axes.annotate('', (tip.real, tip.imag), (tail.real, tail.imag), in_layout=False,
                      arrowprops={'arrowstyle': '-|>', 'color': colour, 'linewidth': 1.2,
                                  'shrinkA': 0, 'shrinkB': 0})
        axes.text(x - (0.5 * abs(ahead.real) * _ARROW + 5) * point, middle, text, size=7.5,
                  ha='right', va='center', color=colour, in_layout=False)

    if (northward := north(mission)) is not None:
        arrow('N', right - 14 * point, northward, INK)
    if mission.air:
        arrow(wind_label(mission).replace(' deg', '°'), right - 55 * point,
              mission.air / abs(mission.air), WIND_INK)
    if origin := origin_of_degrees(mission):
        _draw_degrees(axes, origin, inches)


def _draw_degrees(axes: Axes, origin: Origin, inches: float) -> None:
    """Mark round longitudes along the bottom edge, and latitudes up the left one."""
    (left, right), (bottom, top) = limits = axes.get_xlim(), axes.get_ylim()
    corner, east, up = to_degrees(
        origin, [complex(left, bottom), complex(right, bottom), complex(left, top)])
    # Across the date line, longitudes count on beyond 180.
    east = complex(corner.real + math.remainder(east.real - corner.real, 360), east.imag)
    inches_a_metre = inches / max(right - left, top - bottom)
    for axis, far, part, sides, metres in ((axes.xaxis, east, np.real, 'EW', right - left),
                                           (axes.yaxis, up, np.imag, 'NS', top - bottom)):
        room = metres * inches_a_metre
        locator = MaxNLocator(max(1, min(4, int(room / _LABEL_INCHES)), int(room / 1.1)),
                              steps=(1, 2, 5, 10), min_n_ticks=1)
        low, high = sorted((float(part(corner)), float(part(far))))
        # A label at the very corner would meet the other edge's.
        edge = (high - low) * min(0.25, _LABEL_INCHES / 2 / room)
        values = [value for value in locator.tick_values(low + edge, high)
                  if low + edge < value < high]
        shares = (np.array(values) - part(corner)) / (part(far) - part(corner) or 1.0)
        ticks = part(to_metres(origin, corner + shares * (far - corner)))
        degrees = (round(math.remainder(value, 360), 7) for value in values)
        axis.set_ticks(list(ticks), [f'{abs(each):.10g}°{sides[each < 0]}' for each in degrees])
    axes.set_axis_on()
    axes.set(xlim=limits[0], ylim=limits[1], xlabel='', ylabel='')
    axes.tick_params(labelsize=6.5, colors=MUTED, length=2.5)
    axes.tick_params(axis='y', labelrotation=90)
    for label in axes.get_yticklabels():
        label.set_verticalalignment('center')
    for spine in axes.spines.values():
        spine.set_color(MUTED)
