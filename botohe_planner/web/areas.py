"""Where the operator's areas are drawn."""
from collections.abc import Iterable, Iterator
import functools

from ..control.site.areas import is_on
from ..control.site.edits import Area
from ..plots.layout import Layout


def areas_on(layout: Layout, areas: Iterable[Area]) -> Iterator[tuple[Area, int, complex]]:
    """Yield each area once for each floor that it is on, with that floor and its centre there."""
    for area in areas if layout.mission.has_positions else ():
        for floor in _floors(layout, area.floor):
            yield area, floor, complex(area.x, area.y) + layout.floors[floor].shift


@functools.lru_cache(maxsize=16)
def _floors(layout: Layout, floor: str) -> list[int]:
    nodes = (node for node in layout.mission.nodes if is_on(node, floor))
    return sorted({layout.floor_of[node.id] for node in nodes})
