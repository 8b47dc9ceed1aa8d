"""Open-RMF .building.yaml files, which hold several fleets' graphs, often drawn in pixels."""
import cmath
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
import math
import statistics
from typing import Any

from ...model.limits import MAX_MAGNITUDE
from ...model.phrases import quote, some, suggest
from ..draft import Draft
from ..faults import Faults
from ..geodesy import from_web_mercator
from ..record import Record
from ..tree import Table
from .rmf import assemble, in_rising_order, Lane, lane_ends, levels_of, Vertex

_SYSTEMS = ('reference_image', 'cartesian_meters', 'wgs84', 'web_mercator')

#: From a level's own coordinates to the building's. Points are x + iy.
Placing = Callable[[complex], complex]


@dataclass(frozen=True)
class _Lift:
    name: str
    centre: complex
    turn: complex
    size: complex
    levels: frozenset[str]

    def holds(self, point: complex) -> bool:
        local = (point - self.centre) / self.turn
        return abs(local.real) <= self.size.real / 2 and abs(local.imag) <= self.size.imag / 2


def _params(entry: Record) -> Record:
    """Read parameters, each of which is written as [type, value]."""
    params = entry.child('params')
    return Record(Table.at(params.line, (
        (key, value[1] if isinstance(value, list) and len(value) == 2 else value)
        for key, value in params.fields.items())), entry.what, entry.faults)


def _number(entry: Record, key: str) -> float:
    number = entry.number(key, 0.0)
    if abs(number) <= MAX_MAGNITUDE:
        return number
    entry.fault(f'{key} is {number}; give a finite number', key)
    return 0.0


def _point(entry: Record) -> complex:
    entry.require('y', 'a position needs both x and y')
    return complex(_number(entry, 'x'), _number(entry, 'y'))


def _vertices(level: Record) -> list[Record]:
    return list(level.sequences('vertices', 'vertex', ('x', 'y', 'z', 'name', 'params')))


def read_building(tree: Any, faults: Faults, graph: int | None) -> Draft:
    """Read one graph: the vertices that its lanes use, in metres, joined by lifts."""
    top, draft = Record(tree, '', faults), Draft(faults)
    levels = dict(levels_of(top))
    system = top.text('coordinate_system', 'reference_image').lower()
    if system not in _SYSTEMS:
        advice = suggest(system, _SYSTEMS, f'give one of {", ".join(_SYSTEMS)}')
        raise faults.fatal(f'coordinate_system is {quote(system)}; {advice}')
    lanes = _lanes(draft, levels, graph)
    placings: dict[str, Placing] = dict.fromkeys(
        levels, from_web_mercator if system == 'web_mercator' else complex)
    if system == 'reference_image':
        placings = _pixel_placings(draft, levels, top.text('reference_level_name'))
    in_metres = system in ('reference_image', 'cartesian_meters')
    rising = sorted(in_rising_order(list(levels)),
                    key=lambda name: _number(levels[name], 'elevation'))
    lifts = _lifts(top, placings, rising)
    used = {(lane.level, end) for lane in lanes for end in lane.ends}
    draft.check_size(len(used), len(lanes))
    vertices, passed = [], []
    for name in rising:
        level = levels[name]
        for index, vertex in enumerate(_vertices(level)):
            if (name, index) in used:
                point, params = placings[name](_point(vertex)), _params(vertex)
                lift = params.text('lift_cabin') or next(
                    (lift.name for lift in lifts if in_metres and lift.holds(point)), '')
                if any(each.name == lift and name not in each.levels for each in lifts):
                    passed.append(f'{quote(lift)} at {quote(name)}')
                    lift = ''
                position = point.real, point.imag, _number(level, 'elevation')
                vertices.append(Vertex(name, index, vertex.text('name'), position, lift, params))
    assemble(draft, vertices, _with_doors(lanes, levels))
    if passed:
        draft.notes.append(f'left out stops that lifts do not serve: {some(passed)}')
    if not in_metres:
        draft.project()
        draft.notes.append("this is not RMF's own projection; its nav graph has that")
    return draft


def _lanes(draft: Draft, levels: dict[str, Record], graph: int | None) -> list[Lane]:
    by_graph: dict[int, list[Lane]] = {}
    for name, level in levels.items():
        for lane in level.sequences('lanes', 'lane', ('from', 'to', 'params')):
            if ends := lane_ends(lane, len(level.items('vertices'))):
                params = _params(lane)
                by_graph.setdefault(params.whole_number('graph_idx') or 0, []).append(
                    Lane(name, ends, params.flag('bidirectional'), params))
    if not by_graph:
        raise draft.faults.fatal('the building has no lanes; draw some in the traffic editor')
    known = some(map(str, sorted(by_graph)), 20)
    if graph is None and len(by_graph) > 1:
        draft.notes.append(f'assumed graph {min(by_graph)} of {known}; --graph picks another')
    if graph is not None and graph not in by_graph:
        raise draft.faults.fatal(f'there is no graph {graph}; the graphs are {known}')
    return by_graph[min(by_graph) if graph is None else graph]


def _with_doors(lanes: list[Lane], levels: dict[str, Record]) -> list[Lane]:
    """Count the doors of each lane. As in Open-RMF, those are the doors whose line it meets."""
    doors = Counter[int]()
    for name, level in levels.items():
        own = [index for index, lane in enumerate(lanes) if lane.level == name]
        if own and level.items('doors'):
            met = _doors_met(level, [lanes[index].ends for index in own])
            doors.update(own[index] for index in met)
    return [replace(lane, doors=doors[index]) for index, lane in enumerate(lanes)]


def _doors_met(level: Record, lanes: list[tuple[int, int]]) -> list[int]:
    """Return the index of a lane for each door that it meets."""
    import shapely

    vertices = _vertices(level)

    def line(ends: tuple[int, int]) -> shapely.LineString:
        points = (_point(vertices[end]) for end in ends)
        return shapely.LineString([(point.real, point.imag) for point in points])

    doors = [line(ends) for door in level.sequences('doors', 'door', ('from', 'to', 'params'))
             if (ends := lane_ends(door, len(vertices)))]
    met, _ = shapely.STRtree(doors).query(list(map(line, lanes)), predicate='intersects')
    return list(map(int, met))


def _scale(level: Record) -> float | None:
    """Return the metres in a pixel, as the mean over a level's measurements."""
    vertices, scales = _vertices(level), []
    for line in level.sequences('measurements', 'measurement', ('from', 'to', 'params')):
        if ends := lane_ends(line, len(vertices)):
            pixels = abs(_point(vertices[ends[0]]) - _point(vertices[ends[1]]))
            if pixels > 1e-9 and (metres := _number(_params(line), 'distance')) > 0:
                scales.append(metres / pixels)
    return statistics.fmean(scales) if scales else None


def _fiducials(level: Record) -> dict[str, complex]:
    return {mark.text('name'): _point(mark).conjugate()
            for mark in level.sequences('fiducials', 'fiducial', ('x', 'y', 'name'))}


def _pixel_placings(draft: Draft, levels: dict[str, Record], reference: str) -> dict[str, Placing]:
    """Place each level by the turn, scale and shift that best lay its fiducials on another's."""
    def placing(factor: complex, shift: complex = 0j) -> Placing:
        return lambda pixel: factor * pixel.conjugate() + shift  # An image's y points down.

    reference = reference if reference in levels else next(iter(levels))
    scale, anchors = _scale(levels[reference]), _fiducials(levels[reference])
    if scale is None:
        draft.notes.append(f'level {quote(reference)} has no measurement, so a pixel counts as a '
                           'metre; add one in the traffic editor')
    placings = {}
    for name, level in levels.items():
        pairs = [(point, anchors[mark] * (scale or 1.0))
                 for mark, point in _fiducials(level).items() if mark in anchors]
        here, there = (sum(pair[side] for pair in pairs) / max(1, len(pairs)) for side in (0, 1))
        spread = sum(abs(point - here) ** 2 for point, _ in pairs)
        if name != reference and spread > 1e-9:
            factor = sum((goal - there) * (point - here).conjugate()
                         for point, goal in pairs) / spread
            placings[name] = placing(factor, there - factor * here)
            continue
        placings[name] = placing(_scale(level) or scale or 1.0)
        if name != reference:
            draft.notes.append(f'level {quote(name)} shares fewer than two fiducials with '
                               f'{quote(reference)}, so the two may not line up')
    return placings


def _lifts(top: Record, placings: dict[str, Placing], rising: list[str]) -> list[_Lift]:
    lifts, tables = [], top.fields.get('lifts')
    for name, table in tables.items() if isinstance(tables, dict) else ():
        lift = Record(table, f'lift {quote(name)}', top.faults)
        place = placings.get(lift.text('reference_floor_name'), next(iter(placings.values())))
        yaw = math.remainder(_number(lift, 'yaw'), math.tau)
        lifts.append(_Lift(str(name), place(_point(lift)), cmath.exp(1j * yaw),
                           complex(_number(lift, 'width'), _number(lift, 'depth')),
                           _served(lift, rising)))
    return lifts


def _served(lift: Record, rising: list[str]) -> frozenset[str]:
    """Return the levels from a lift's lowest to its highest at which it has a door."""
    lowest, highest = (rising.index(name) if (name := lift.text(key)) in rising else default
                       for key, default in (('lowest_floor', 0), ('highest_floor', len(rising))))
    doors = lift.fields.get('level_doors')
    return frozenset(name for name in rising[min(lowest, highest):max(lowest, highest) + 1]
                     if not (isinstance(doors, dict) and doors) or doors.get(name))
