"""The map's keep-outs, as the nodes that drive robots hear them."""
from collections.abc import Collection, Iterator
import functools
import json
from typing import Any

import numpy as np
import shapely
import shapely.geometry

from ...mapping.areas import area_of_stored, united
from ...mapping.keep_outs import is_on_floor_of
from ...model import Mission, Node, Position
from ...model.phrases import quote

# No target is added further than 50 m from the graph, so what lies well beyond is left out. A vast
# keep-out would otherwise make the cells of Nav2's mask coarse.
_SURROUNDINGS_METRES = 60.0

_SAMPLES = np.linspace(0.0, 1.0, 33)


class KeepOut:
    """A `Barrier` of polygons. It is equal only to itself, since its corners may be many."""

    def __init__(self, name: str, shape: shapely.Geometry, floor: str = '') -> None:
        self.name, self.floor = name, floor
        self.bounds: tuple[float, float, float, float] = shape.bounds
        self._shape, self._outline = shape, shape.boundary
        shapely.prepare(shape)

    def __str__(self) -> str:
        return f'the keep-out {quote(self.name)}' if self.name else 'a keep-out'

    def clearance(self, start: Position, end: Position) -> float:
        line = (shapely.Point(start[:2]) if start[:2] == end[:2]
                else shapely.LineString([start[:2], end[:2]]))
        if not self._shape.intersects(line):
            return float(self._shape.distance(line))
        inside = shapely.get_parts(self._shape.intersection(line))
        points = [point for part in inside for point in (
            part.interpolate(_SAMPLES, normalized=True) if part.length else [part])]
        return -float(self._outline.distance(points).max(initial=0.0))

    def is_within(self, metres: float, start: Position, end: Position) -> bool:
        left, bottom, right, top = self.bounds
        gap = max(left - max(start[0], end[0]), min(start[0], end[0]) - right,
                  bottom - max(start[1], end[1]), min(start[1], end[1]) - top)
        return gap < metres and self.clearance(start, end) < metres

    def cell_clearances(self, xs: np.ndarray, ys: np.ndarray, size: float) -> np.ndarray:
        from scipy.ndimage import distance_transform_edt

        near = self._shape & shapely.box(xs[0] - size, ys[0] - size, xs[-1] + size, ys[-1] + size)
        grown = near.buffer(0.75 * size)  # A little more than half a cell's diagonal
        is_clear = ~shapely.intersects_xy(grown, xs, ys[:, None])
        if is_clear.all():
            return np.full(is_clear.shape, np.inf)
        return np.asarray(size * distance_transform_edt(is_clear))


def keep_out_entries(
    mission: Mission, nodes: Collection[Node],
) -> Iterator[tuple[dict[str, Any], list[str]]]:
    """Yield each keep-out near a map as plain data, with those of some nodes on its own floor.

    The ground beside the map's area, and in its holes, is one more.
    """
    site = united(map(area_of_stored, mission.backdrop.area)) or shapely.MultiPoint(
        [node.position[:2] for node in mission.nodes if node.position])
    surroundings = site.envelope.buffer(_SURROUNDINGS_METRES).envelope
    if mission.backdrop.area:
        outside = shapely.geometry.mapping(surroundings - site)
        yield {'name': 'outside the area', 'floor': '', 'geometry': outside}, []
    nodes_of: dict[str, list[str]] = {'': []}
    for zone in mission.backdrop.keep_outs:
        whole = area_of_stored(zone.rings)
        if (shape := united([whole & surroundings])).is_empty:
            continue
        floor = zone.floor or ('' if zone.z is None else f'z={zone.z:g}')
        if floor not in nodes_of:
            nodes_of[floor] = [node.id for node in nodes if is_on_floor_of(zone, node)]
        entry = {'name': zone.name, 'floor': floor, 'geometry': shapely.geometry.mapping(shape)}
        yield entry, nodes_of[floor]


def keep_outs_from(entries: list[dict[str, Any]]) -> tuple[KeepOut, ...]:
    """Read keep-outs. The same ones again give the same objects."""
    return _read(json.dumps(entries))


@functools.lru_cache(maxsize=1)
def _read(text: str) -> tuple[KeepOut, ...]:
    return tuple(KeepOut(entry['name'], shapely.geometry.shape(entry['geometry']), entry['floor'])
                 for entry in json.loads(text))
