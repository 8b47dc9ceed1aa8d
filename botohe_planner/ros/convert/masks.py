"""Closed areas as a mask for Nav2's KeepoutFilter."""
import array
from collections.abc import Sequence
import math

from nav_msgs.msg import OccupancyGrid
import numpy as np
from std_msgs.msg import Header

from .closed_areas import ClosedArea

_FINEST_METRES = 0.1
_MOST_CELLS_ACROSS = 2000

# The filter leaves the costmap alone where the mask is unknown. A 0 would free its unknown cells.
_UNKNOWN, _LETHAL = -1, 100

# Nav2 does not inflate a mask, so its paths would graze an area. A rim that is only dear, with a
# cost that falls from this value to nothing, keeps them off and still shuts no open arc.
_RIM_METRES, _RIM_COST = 1.0, 95


def mask_message(areas: Sequence[ClosedArea], stamped: Header) -> OccupancyGrid:
    """Draw areas on the smallest grid that holds them. A cell that touches one is lethal."""
    left = min((area.x - area.radius for area in areas), default=0.0) - _RIM_METRES
    right = max((area.x + area.radius for area in areas), default=0.0) + _RIM_METRES
    bottom = min((area.y - area.radius for area in areas), default=0.0) - _RIM_METRES
    top = max((area.y + area.radius for area in areas), default=0.0) + _RIM_METRES
    size = max(_FINEST_METRES, max(right - left, top - bottom) / _MOST_CELLS_ACROSS)
    xs = left + size * (np.arange(math.ceil((right - left) / size)) + 0.5)
    ys = bottom + size * (np.arange(math.ceil((top - bottom) / size)) + 0.5)
    cells = np.full((len(ys), len(xs)), _UNKNOWN, np.int8)
    for area in areas:
        reach = area.radius + _RIM_METRES + size
        columns = slice(*np.searchsorted(xs, [area.x - reach, area.x + reach]))
        rows = slice(*np.searchsorted(ys, [area.y - reach, area.y + reach]))
        to_centre = np.hypot(xs[columns] - area.x, ys[rows, None] - area.y)
        costs = _costs(to_centre - area.radius - size / math.sqrt(2))
        cells[rows, columns] = np.maximum(cells[rows, columns], costs)
    mask = OccupancyGrid(header=stamped, data=array.array('b', cells.tobytes()))
    mask.info.resolution, mask.info.width, mask.info.height = size, len(xs), len(ys)
    mask.info.origin.position.x, mask.info.origin.position.y = left, bottom
    return mask


def _costs(clearances: np.ndarray) -> np.ndarray:
    on_rim = np.ceil(_RIM_COST * (1 - clearances / _RIM_METRES))
    return np.select([clearances <= 0, clearances < _RIM_METRES], [_LETHAL, on_rim], _UNKNOWN)
