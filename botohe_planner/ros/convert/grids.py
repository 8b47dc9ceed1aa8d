"""OccupancyGrid messages."""
import math

from nav_msgs.msg import OccupancyGrid
import numpy as np

from ...formats.occupancy import MAX_MAP_PIXELS
from ...mapping.raster import Occupancy
from ...model import InputError
from ...model.limits import MAX_MAGNITUDE


def occupancy_from(grid: OccupancyGrid) -> Occupancy:
    """Read a message, or raise `InputError`."""
    info, origin = grid.info, grid.info.origin
    if info.width * info.height > MAX_MAP_PIXELS:
        raise InputError(f'the grid has {info.width * info.height:,} cells, which is more than '
                         f'the limit of {MAX_MAP_PIXELS:,}; use a coarser one')
    if not 0 < len(grid.data) == info.width * info.height:
        raise InputError(f'the grid has {len(grid.data):,} cells, but a size of {info.width} by '
                         f'{info.height}')
    x, y, turn = origin.position.x, origin.position.y, origin.orientation
    yaw = 2 * math.atan2(turn.z, turn.w)
    if not (1e-6 <= info.resolution <= 1e6 and abs(x) + abs(y) + abs(yaw) <= MAX_MAGNITUDE):
        raise InputError(f'the grid has a resolution of {info.resolution:g} m and its origin at '
                         f'({x:g}, {y:g}, {yaw:g}); it needs a size and a finite place')
    percent = np.arange(256)  # As a byte, the -1 of an unknown cell is 255.
    levels = np.where(percent <= 100, percent / 100, math.nan)
    shades = np.frombuffer(grid.data, np.uint8).reshape(info.height, info.width)
    # The message has 0.05 as a float32, and the same map from a file must give the same graph.
    resolution = float(f'{info.resolution:.6g}')
    return Occupancy(shades.astype(np.uint16), levels, resolution, (x, y), yaw)
