"""Where a robot has room to stand and to drive, on the floor plan of a map that is a graph."""
import functools

import numpy as np

from ..model import InputError
from ..model.backdrop import Grid, Zone
from .exposure import Segments
from .free_space import FreeSpace
from .raster import Occupancy
from .roadmap import ARMS_LENGTH


class Room:
    """It keeps to the rules by which an occupancy map's graph is made."""

    def __init__(self, plan: Grid, radius: float, keep_outs: tuple[Zone, ...] = ()) -> None:
        self._raster = Occupancy.of_floor_plan(plan)
        self._space = _free_space(plan, radius, keep_outs)

    def stand(self, point: complex, base: complex) -> complex | None:
        """Return where a robot from the base fits, at a point or near it, if it does."""
        if (space := self._space) is None:
            return None
        reach, part = space.needed + ARMS_LENGTH / self._raster.resolution, 0
        if not self._raster.obstacle_at(base) and (
                home := space.nearest_room(space.to_cells(base), reach)):
            part = int(space.parts[int(home.imag), int(home.real)])
        cell = space.to_cells(point)
        if (room := space.nearest_room(cell, reach, part)) is None:
            return None
        if space.keeps(cell, room, max(1.0, space.radius)):
            return point
        return complex(np.round(space.to_frame(room), 4)) + 0j

    def has_way(self, stand: complex, end: complex) -> bool:
        """Tell whether a robot gets straight from where it stands to another point."""
        walls, unknown, _ = Segments(np.array([stand]), np.array([end])).on_raster(self._raster)
        if (space := self._space) is None or walls[0] or unknown[0]:
            return False
        start = space.to_cells(stand)
        needed = min(space.barely, space.at_point(start))
        return space.least(start, space.to_cells(end), needed) >= needed


@functools.lru_cache(maxsize=2)
def _free_space(plan: Grid, radius: float, keep_outs: tuple[Zone, ...]) -> FreeSpace | None:
    """Return None if the robot fits nowhere. It is kept, since targets come one at a time."""
    raster, barred = Occupancy.of_floor_plan(plan), None
    if keep_outs:
        from .keep_outs import KeepOuts  # It needs shapely.

        barred = KeepOuts(keep_outs).cells(raster)
    try:
        return FreeSpace(raster, radius, barred)
    except InputError:
        return None
