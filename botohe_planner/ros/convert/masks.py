"""Closed areas and keep-outs as a mask for Nav2's KeepoutFilter."""
import array
from collections.abc import Sequence
import functools
import math

from nav_msgs.msg import OccupancyGrid
import numpy as np
from std_msgs.msg import Header

from ...model import Position
from .closed_areas import Barrier

_FINEST_METRES = 0.1
_MOST_CELLS_ACROSS = 2000
# A window is drawn again and again as its robot drives.
_MOST_CELLS_ACROSS_WINDOW = 500

#: The left, bottom, right and top of the only ground that a mask need show.
Window = tuple[float, float, float, float]

# The filter leaves the costmap alone where the mask is unknown. A 0 would free its unknown cells.
_UNKNOWN, _LETHAL = -1, 100

# Nav2 does not inflate a mask, so its paths would graze an area. A rim that is only dear, with a
# cost that falls from this value to nothing, keeps them off and still shuts no open arc.
_RIM_METRES, _RIM_COST = 1.0, 95


def window_round(position: Position, sight: float, last: Window | None) -> Window:
    """Return a window that shows well over ``sight`` metres round a robot: the last if it does."""
    (x, y, _), least, most = position, 1.2 * sight, 2 * sight
    if last and min(x - last[0], y - last[1], last[2] - x, last[3] - y) >= least:
        return last
    return x - most, y - most, x + most, y + most


def mask_message(
    areas: Sequence[Barrier], stamped: Header, window: Window | None = None,
) -> OccupancyGrid:
    """Draw areas on the smallest grid that holds them. A cell that touches one is lethal."""
    cells, left, bottom, size = _drawn(tuple(areas), window)
    mask = OccupancyGrid(header=stamped, data=array.array('b', cells.tobytes()))
    mask.info.resolution, (mask.info.height, mask.info.width) = size, cells.shape
    mask.info.origin.position.x, mask.info.origin.position.y = left, bottom
    return mask


@functools.lru_cache(maxsize=4)  # The robots of one floor mostly have the same mask.
def _drawn(
    areas: tuple[Barrier, ...], window: Window | None,
) -> tuple[np.ndarray, float, float, float]:
    """Return the cells by row, the grid's left and bottom, and the size of a cell."""
    lefts, bottoms, rights, tops = zip(*[area.bounds for area in areas] or [(0.0,) * 4])
    left, bottom = min(lefts) - _RIM_METRES, min(bottoms) - _RIM_METRES
    right, top = max(rights) + _RIM_METRES, max(tops) + _RIM_METRES
    left, bottom, right, top = window or (left, bottom, right, top)
    across = _MOST_CELLS_ACROSS_WINDOW if window else _MOST_CELLS_ACROSS
    size = max(_FINEST_METRES, max(right - left, top - bottom) / across)
    xs = left + size * (np.arange(math.ceil((right - left) / size)) + 0.5)
    ys = bottom + size * (np.arange(math.ceil((top - bottom) / size)) + 0.5)
    cells, reach = np.full((len(ys), len(xs)), _UNKNOWN, np.int8), _RIM_METRES + size
    for area in areas:
        west, south, east, north = area.bounds
        columns = slice(*np.searchsorted(xs, [west - reach, east + reach]))
        rows = slice(*np.searchsorted(ys, [south - reach, north + reach]))
        if cells[rows, columns].size:
            costs = _costs(area.cell_clearances(xs[columns], ys[rows], size))
            cells[rows, columns] = np.maximum(cells[rows, columns], costs)
    return cells, left, bottom, size


def _costs(clearances: np.ndarray) -> np.ndarray:
    on_rim = np.ceil(_RIM_COST * (1 - clearances / _RIM_METRES))
    return np.select([clearances <= 0, clearances < _RIM_METRES], [_LETHAL, on_rim], _UNKNOWN)
