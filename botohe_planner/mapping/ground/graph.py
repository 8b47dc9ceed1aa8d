"""Lays the legs between the places on open ground, both through hazards and round them."""
from collections.abc import Sequence
import itertools
import math

import numpy as np
import shapely

from ..areas import Area, grown, parts_of
from ..raster import Numbers
from .allowed import AllowedGround
from .detours import Hazard, worth_avoiding
from .legs import Legs, Room

# How many times the shortest a way may be: between places, to the edge of a hazard, along that
# edge, and to a spare node. The first leaves room for the slack, within the promise of 2%.
_STRETCH, _EXIT_STRETCH, _GATE_STRETCH, _SPARE_STRETCH = 1.014, 1.02, 1.06, 1.25

# With fewer places, spare nodes are spread over the ground. They give ways round what the operator
# closes, and something to join later targets to.
_LEAST_NODES = 10

# A plain outline may be off by this share of the usual distance between places.
_PLAINNESS = 0.004

# Ways round a hazard keep the robot's radius from it, up to so many metres.
_MOST_MARGIN = 5.0

# Each way of going round hazards costs time and arcs, so many places get fewer.
_MOST_DETOURS, _LEAST_DETOURS, _PLACES_BY_DETOURS = 8, 3, 1_000

# A place leaves a hazard by another's gate, if that is at most so many times as far as its own.
_SHARED_GATE = 1.1
_MOST_SHORES = 6


def lay_legs(
    ground: AllowedGround, legs: Legs, places: Sequence[int], hazards: Sequence[Hazard],
) -> None:
    """Add the legs and corners that some nodes still need between them. The first is the base."""
    tolerance = _PLAINNESS * math.sqrt(ground.shape.area / max(len(places), _LEAST_NODES))
    room = Room(ground.room, tuple(grown(ground.shape, -ground.clearance - 0.002, each)
                                   for each in (tolerance, 0.0)))
    stretches = dict.fromkeys(places, _STRETCH)
    stretches |= dict.fromkeys(_spare_nodes(legs, room, places), _SPARE_STRETCH)
    most = int(np.clip(_PLACES_BY_DETOURS // len(stretches), _LEAST_DETOURS, _MOST_DETOURS))
    margin = min(ground.clearance, _MOST_MARGIN)
    detours = [_Detour(legs, _without(room, area, margin, tolerance), places)
               for area in worth_avoiding(hazards, ground.shape, most)]

    crossings = [pair for detour in detours for pair in detour.crossings]
    nodes = list(dict.fromkeys(itertools.chain(stretches, *crossings)))
    wanted = _pairwise([stretches.get(node, math.inf) for node in nodes])
    number = {node: index for index, node in enumerate(nodes)}
    for one, other in crossings:
        wanted[number[one], number[other]] = wanted[number[other], number[one]] = _EXIT_STRETCH
    legs.span(room, nodes, wanted)
    for detour in detours:
        ends = dict.fromkeys(detour.gates, _GATE_STRETCH) | stretches
        legs.span(detour.room, list(ends), _pairwise(list(ends.values())))


def _pairwise(stretches: Sequence[float]) -> Numbers:
    return np.asarray(np.maximum.outer(stretches, stretches))


def _without(room: Room, hazard: Area, margin: float, tolerance: float) -> Room:
    plainest, closest = room.plain
    near = grown(hazard, margin)
    return Room(room.exact - near,
                (plainest - grown(hazard, margin + 0.002, tolerance), closest - near))


def _spare_nodes(legs: Legs, room: Room, places: Sequence[int]) -> list[int]:
    """Add nodes where the base's ground is furthest from all others, until there are enough."""
    if room.plain[0].is_empty:
        return []
    base = legs.points[places[0]]
    shape = min(parts_of(room.plain[0]), key=shapely.Point(base.real, base.imag).distance)
    points = np.array(legs.points)
    taken = points[shapely.contains_xy(shape, points.real, points.imag)].tolist() or [base]
    left, bottom, right, top = shape.bounds
    shares = np.linspace(0.05, 0.95, 19)
    grid = (left + shares * (right - left) + 1j * (bottom + shares[:, None] * (top - bottom)))
    grid = grid.ravel().round(2)
    grid = grid[shapely.contains_xy(shape, grid.real, grid.imag)]
    if not len(grid):
        grid = np.array([complex(*shape.point_on_surface().coords[0])]).round(4)
    spare = []
    for _ in range(min(_LEAST_NODES - len(taken), len(grid))):
        gaps = np.abs(grid - np.array(taken)[:, None]).min(axis=0)
        if not gaps.any():
            break
        taken.append(complex(grid[gaps.argmax()]))
        spare.append(legs.corner(taken[-1]))
    return spare


class _Detour:
    """The ``room`` that some hazards leave, with ``gates`` on their edges.

    ``crossings`` are the shortest ways over the hazards where there is no way round: from each
    place inside to a gate, and between the gates of shores that a hazard parts.
    """

    def __init__(self, legs: Legs, room: Room, places: Sequence[int]) -> None:
        self.room, self._legs = room, legs
        self.gates, self.crossings = list[int](), list[tuple[int, int]]()
        points = np.array([legs.points[node] for node in places], complex)
        spots = shapely.points(points.real, points.imag)
        shores = _shores(room.plain[0], spots)
        for one, other in itertools.combinations(shores, 2):
            start, end = shapely.shortest_line(one, other).coords
            self.crossings.append((self._gate(complex(*start)), self._gate(complex(*end))))
        shapely.prepare(room.exact)
        inside = np.flatnonzero(~shapely.contains(room.exact, spots))
        exits = [shapely.shortest_line(spots[inside], shore) for shore in shores]
        ways_out = [(min(lines, key=lambda line: line.length), places[index])
                    for index, *lines in zip(inside.tolist(), *exits) if lines]
        for line, place in sorted(ways_out, key=lambda way: way[0].length):
            gate = min(self.gates, key=lambda gate: legs.gap(place, gate), default=None)
            if gate is None or legs.gap(place, gate) > _SHARED_GATE * line.length:
                gate = self._gate(complex(*line.coords[1]))
            self.crossings.append((place, gate))

    def _gate(self, point: complex) -> int:
        self.gates.append(self._legs.corner(complex(np.round(point, 4)) + 0j))
        return self.gates[-1]


def _shores(room: Area, spots: np.ndarray) -> list[Area]:
    """Return the parts of a room that are worth reaching: those with places, and large ones."""
    parts = [(int(shapely.contains(part, spots).sum()), part.area, part)
             for part in parts_of(room)]
    parts.sort(key=lambda each: each[:2], reverse=True)
    return [part for places, size, part in parts[:_MOST_SHORES]
            if places or size > room.area / 10]
