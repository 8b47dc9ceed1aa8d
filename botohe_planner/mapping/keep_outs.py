"""The ground that no robot may enter. An edge belongs to its keep-out."""
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
import shapely

from ..model import InputError, Mission, Node
from ..model.backdrop import Zone
from ..model.phrases import count, quote, some
from .areas import area_of, pairs_of
from .raster import Occupancy

_CELLS_AT_ONCE = 1_000_000


class KeepOuts:
    """Some zones, among which to look up places and straight ways."""

    def __init__(self, zones: Sequence[Zone]) -> None:
        self._zones = zones
        self._areas = np.array([area_of([[complex(*corner) for corner in ring]
                                         for ring in zone.rings]) for zone in zones], object)

    def entered(self, ways: Sequence[tuple[Node, Node]]) -> dict[int, Zone]:
        """Return a zone for each straight way that enters one, by the way's index."""
        ends = np.array([[(node.position or (0, 0))[:2] for node in way] for way in ways],
                        float).reshape(-1, 2, 2)
        lines = np.where((ends[:, 0] == ends[:, 1]).all(axis=1), shapely.points(ends[:, 0]),
                         shapely.linestrings(ends))
        found: dict[int, Zone] = {}
        for number, index in shapely.STRtree(lines).query(self._areas, 'intersects').T.tolist():
            if any(is_on_floor_of(self._zones[number], node) for node in ways[index]):
                found.setdefault(index, self._zones[number])
        return found

    def holding(self, node: Node) -> Zone | None:
        """Return a zone that a place is in, if there is one."""
        return self.entered([(node, node)]).get(0)

    def cells(self, raster: Occupancy) -> NDArray[np.bool_]:
        """Return the cells of a raster that any zone reaches into."""
        barred = np.zeros(raster.shades.shape, bool)
        size = np.array(barred.shape[::-1])
        for area in self._areas:
            if area.is_empty:
                continue
            in_cells = shapely.transform(area, lambda pairs: pairs_of(
                (pairs[:, 0] + 1j * pairs[:, 1] - complex(*raster.origin)) / raster.step))
            # No point of a cell is more than 0.71 from its centre.
            grown = in_cells.buffer(0.73, quad_segs=4)
            shapely.prepare(grown)
            bounds = np.reshape(grown.bounds, (2, 2)).clip(0, size - 1)
            (left, bottom), (right, top) = bounds.astype(int)
            columns = np.arange(left, right + 1)
            for rows in np.array_split(np.arange(bottom, top + 1),
                                       1 + (top - bottom) * len(columns) // _CELLS_AT_ONCE):
                barred[rows[:, None], columns] |= shapely.intersects_xy(
                    grown, columns + 0.5, rows[:, None] + 0.5)
        return barred


def is_on_floor_of(zone: Zone, node: Node) -> bool:
    """Tell whether a zone holds on the floor of a node."""
    if zone.floor:
        return node.floor == zone.floor
    return zone.z is None or abs((node.position or (0, 0, 0))[2] - zone.z) <= 1.0


def named(zone: Zone) -> str:
    """Return what a message calls a keep-out."""
    return f'the keep-out {quote(zone.name)}' if zone.name else 'a keep-out'


def kept_out(mission: Mission) -> Mission:
    """Return a mission without the arcs that enter its keep-outs. No robot may start in one."""
    keep_outs = KeepOuts(mission.backdrop.keep_outs)
    inside = {mission.nodes[index].id: zone for index, zone in keep_outs.entered(
        [(node, node) for node in mission.nodes]).items()}
    _check_starts_and_ends(mission, inside)
    entering = keep_outs.entered(
        [(mission.node[arc.source], mission.node[arc.target]) for arc in mission.arcs])
    notes = []
    if entering:
        names = dict.fromkeys(map(named, entering.values()))
        notes.append(f'left out {len(entering):,} of {count(len(mission.arcs), "arc")}, which '
                     f'enter {some(names, 3)}')
    if lost := [quote(name) for name in inside if mission.node[name].is_target]:
        notes.append(f'{count(len(lost), "target")} in a keep-out, and so out of reach: '
                     f'{some(lost)}')
    if not (notes := [note for note in notes if entering or note not in mission.notes]):
        return mission
    return mission.replace(
        arcs=[arc for index, arc in enumerate(mission.arcs) if index not in entering],
        notes=(*mission.notes, *notes))


def _check_starts_and_ends(mission: Mission, inside: dict[str, Zone]) -> None:
    problems = []
    if mission.base in inside:
        problems.append(f'the base {quote(mission.base)} is in {named(inside[mission.base])}; '
                        'give another with --base or --base-at')
    for robot in mission.robots:
        problems += [f'robot {quote(robot.name)} {verb} at {quote(node)}, which is in '
                     f'{named(inside[node])}; give it another place'
                     for verb, node in (('starts', robot.start), ('ends', robot.end))
                     if node is not None and node in inside]
    if problems:
        raise InputError(*problems)
