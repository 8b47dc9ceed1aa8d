"""The ground that no robot may enter. An edge belongs to its keep-out."""
from collections.abc import Sequence
import dataclasses

import numpy as np
from numpy.typing import NDArray
import shapely

from ..model import InputError, Mission, Node
from ..model.backdrop import HazardField, Zone
from ..model.phrases import count, quote, some
from .areas import area_of_stored, pairs_of, united
from .exposure import Segments
from .raster import Occupancy, WALL

_CELLS_AT_ONCE = 1_000_000


class KeepOuts:
    """Some zones, among which to look up places and straight ways for a robot of a radius."""

    def __init__(self, zones: Sequence[Zone], radius: float = 0.0) -> None:
        self._zones, self._radius = zones, radius
        self._areas = np.array([area_of_stored(zone.rings) for zone in zones], object)

    def entered(self, ways: Sequence[tuple[Node, Node]]) -> dict[int, Zone]:
        """Return a zone for each straight way on which the robot enters one, by its index."""
        return self._within(ways, max(0.0, self._radius - 1e-6))

    def _within(self, ways: Sequence[tuple[Node, Node]], metres: float) -> dict[int, Zone]:
        ends = np.array([[(node.position or (0, 0))[:2] for node in way] for way in ways],
                        float).reshape(-1, 2, 2)
        lines = np.where((ends[:, 0] == ends[:, 1]).all(axis=1), shapely.points(ends[:, 0]),
                         shapely.linestrings(ends))
        found: dict[int, Zone] = {}
        pairs = shapely.STRtree(lines).query(self._areas, 'dwithin', metres)
        for number, index in pairs.T.tolist():
            if any(is_on_floor_of(self._zones[number], node) for node in ways[index]):
                found.setdefault(index, self._zones[number])
        return found

    def holding(self, node: Node) -> Zone | None:
        """Return a zone that a place is in, if there is one."""
        return self._within([(node, node)], 0.0).get(0)

    def moved_clear(self, node: Node, plan: Occupancy | None) -> complex:
        """Return the nearest point to a place outside the zones where the robot is clear of them.

        On a floor plan, it is at least off their cells. No place is moved through a wall or a
        zone, and one that cannot be moved stays.
        """
        point = complex(*(node.position or (0, 0))[:2])
        off_cells = 2 * plan.resolution if plan else 0.0
        for margin in (max(self._radius, off_cells), off_cells):
            if not self._within([(node, node)], max(0.0, margin - 1e-6)):
                break
            here = shapely.Point(point.real, point.imag)
            nearby = united(shapely.intersection(
                self._areas[[is_on_floor_of(zone, node) for zone in self._zones]],
                here.buffer(4 * margin)))
            # A buffer's round corners are cut a little.
            way = shapely.shortest_line(here, nearby.buffer(1.002 * margin + 0.001).boundary)
            clear = complex(np.round(complex(*way.coords[1]), 4)) + 0j
            if way.length <= 2 * margin + 0.002 and not way.intersects(nearby) and not (
                    plan and _meets_wall(plan, point, clear)):
                return clear
        return point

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


def _meets_wall(plan: Occupancy, start: complex, end: complex) -> bool:
    walls = dataclasses.replace(plan, levels=np.where(plan.levels < WALL, 0.0, 1.0))
    blocked, _, _ = Segments(np.array([start]), np.array([end])).on_raster(walls)
    return bool(blocked[0] or plan.obstacle_at(end))


def is_on_floor_of(zone: Zone, node: Node) -> bool:
    """Tell whether a zone holds on the floor of a node."""
    if zone.floor:
        return node.floor == zone.floor
    return zone.z is None or abs((node.position or (0, 0, 0))[2] - zone.z) <= 1.0


def named(zone: Zone) -> str:
    """Return what a message calls a keep-out."""
    return f'the keep-out {quote(zone.name)}' if zone.name else 'a keep-out'


def kept_out(mission: Mission, radius: float) -> Mission:
    """Return a mission without the arcs on which a robot of a radius enters its keep-outs.

    No robot may start in one.
    """
    keep_outs = KeepOuts(mission.backdrop.keep_outs, radius)
    in_it = f'in or within {radius:g} m of' if radius else 'in'
    inside = {mission.nodes[index].id: zone for index, zone in keep_outs.entered(
        [(node, node) for node in mission.nodes]).items()}
    _check_starts_and_ends(mission, inside, in_it)
    entering = keep_outs.entered(
        [(mission.node[arc.source], mission.node[arc.target]) for arc in mission.arcs])
    fields = tuple(_with_places_outside(field, keep_outs) for field in mission.backdrop.fields)
    if fields != mission.backdrop.fields:
        mission = mission.replace(backdrop=dataclasses.replace(mission.backdrop, fields=fields))
    notes = []
    if entering:
        names = dict.fromkeys(map(named, entering.values()))
        enter = f'come within {radius:g} m of' if radius else 'enter'
        notes.append(f'left out {len(entering):,} of {count(len(mission.arcs), "arc")}, which '
                     f'{enter} {some(names, 3)}')
    if lost := [quote(name) for name in inside if mission.node[name].is_target]:
        notes.append(f'{count(len(lost), "target")} {in_it} a keep-out, and so out of reach: '
                     f'{some(lost)}')
    if not (notes := [note for note in notes if entering or note not in mission.notes]):
        return mission
    return mission.replace(
        arcs=[arc for index, arc in enumerate(mission.arcs) if index not in entering],
        notes=(*mission.notes, *notes))


def _with_places_outside(field: HazardField, keep_outs: KeepOuts) -> HazardField:
    """Drop the places to measure that a keep-out has come to cover since the survey was laid."""
    return dataclasses.replace(field, least_known=tuple(
        place for place in field.least_known if not keep_outs.holding(
            Node('place', position=(*place, field.z or 0.0), floor=field.floor))))


def _check_starts_and_ends(mission: Mission, inside: dict[str, Zone], in_it: str) -> None:
    problems = []
    if mission.base in inside:
        problems.append(f'the base {quote(mission.base)} is {in_it} '
                        f'{named(inside[mission.base])}; give another with --base or --base-at')
    for robot in mission.robots:
        problems += [f'robot {quote(robot.name)} {verb} at {quote(node)}, which is {in_it} '
                     f'{named(inside[node])}; give it another place'
                     for verb, node in (('starts', robot.start), ('ends', robot.end))
                     if node is not None and node in inside]
    if problems:
        raise InputError(*problems)
