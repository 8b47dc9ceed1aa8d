"""Positions on the map: its floors, and what lies in a circle."""
from collections.abc import Iterable
import dataclasses
import functools
import math
import typing

from ...model import Mission, Node
from ...model.limits import MAX_MAGNITUDE
from ...model.paths import Step
from ...model.phrases import quote, some, suggest
from ..messages import RefusalError
from ..wording import Say
from .edits import Area, Circle

if typing.TYPE_CHECKING:
    from ...mapping.exposure import Segments

#: Where floors have no names, places that differ in height by more than this are on two floors.
FLOOR_HEIGHT = 2.0


def floor_of(node: Node) -> str:
    """Return the name of a node's floor, or else its height."""
    return node.floor or f'{(node.position or (0, 0, 0))[2] + 0.0:g}'


def is_on(node: Node, floor: str) -> bool:
    """Tell whether a node is on a floor, given by its name or its height. All are on ''."""
    if not floor or node.floor or node.position is None:
        return floor in ('', node.floor)
    try:
        return abs(node.position[2] - float(floor)) <= FLOOR_HEIGHT / 2
    except ValueError:
        return False


def on_two_floors(one: Node, other: Node) -> bool:
    """Tell whether two nodes are on different floors."""
    if one.floor and other.floor or one.position is None or other.position is None:
        return one.floor != other.floor
    return abs(one.position[2] - other.position[2]) > FLOOR_HEIGHT


@functools.lru_cache(maxsize=16)
def has_floor(mission: Mission, floor: str) -> bool:
    """Tell whether any node is on a floor."""
    return any(is_on(node, floor) for node in mission.nodes)


def as_laid(area: Area, mission: Mission) -> Area:
    """Return an area as it lies on a map: on every floor, if the map does not have its own."""
    if area.floor and not has_floor(mission, area.floor):
        return dataclasses.replace(area, floor='')
    return area


def check_place(mission: Mission, x: float, y: float, floor: str) -> None:
    """Raise `RefusalError` unless this can be a place on the map."""
    if not mission.has_positions:
        raise RefusalError(Say.NO_POSITIONS())
    if not abs(x) + abs(y) <= MAX_MAGNITUDE:
        raise RefusalError(Say.BAD_POSITION(given=f'({x:g}, {y:g})'))
    if not has_floor(mission, floor):
        floors = sorted(set(map(floor_of, mission.nodes)))
        advice = suggest(floor, floors, f'it has {some(map(quote, floors))}')
        raise RefusalError(Say.NOT_A_FLOOR(floor=floor, advice=advice))


def point_of(node: Node) -> complex:
    """Return where a node is, seen from above."""
    x, y, _ = node.position or (0.0, 0.0, 0.0)
    return complex(x, y)


@functools.lru_cache(maxsize=1)
def _segments_of(mission: Mission) -> tuple[list[Step], 'Segments']:
    import numpy as np

    from ...mapping.exposure import Segments

    steps, points = list(mission.arc), {node.id: point_of(node) for node in mission.nodes}
    return steps, Segments(np.array([points[source] for source, _ in steps], complex),
                           np.array([points[target] for _, target in steps], complex))


def arcs_near(mission: Mission, centre: complex, radius: float) -> list[Step]:
    """Return the arcs that pass within so many metres of a point, on any floor."""
    steps, segments = _segments_of(mission)
    return [steps[index] for index in segments.in_circle(centre, radius).nonzero()[0].tolist()]


class Lines:
    """Some arcs seen from above. Both directions of a passage are one line, and so round alike."""

    def __init__(self, mission: Mission, steps: Iterable[Step]) -> None:
        by_ends: dict[Step, list[Step]] = {}
        for step in steps:
            by_ends.setdefault(min(step, step[::-1]), []).append(step)
        self._nodes = {name: mission.node[name] for ends in by_ends for name in ends}
        self.points = {name: point_of(node) for name, node in self._nodes.items()}
        self._lines = [(ends, self.points[ends[0]], self.points[ends[1]], directions)
                       for ends, directions in by_ends.items()]

    def shares_inside(self, circle: Circle) -> dict[Step, float]:
        """Return the arcs that pass through a circle, each with its share inside.

        Of an arc that leads to the circle's floor from another, half counts. The nodes that are
        inside are given too, as arcs to themselves.
        """
        centre, radius, floor = complex(circle.x, circle.y), circle.radius, circle.floor
        shares = {(name, name): 1.0 for name, point in self.points.items()
                  if abs(point - centre) < radius and is_on(self._nodes[name], floor)}
        for ends, start, end, directions in self._lines:
            share = _share_inside(start - centre, end - centre, radius)
            if share and floor:
                share *= sum(is_on(self._nodes[name], floor) for name in ends) / 2
            if share:
                for step in directions:
                    shares[step] = share
        return shares


def _share_inside(start: complex, end: complex, radius: float) -> float:
    """Return the share of a line that is within a radius of the origin."""
    if abs(end - start) < 1e-6:  # A lift
        return float(abs(start) < radius)
    seen = -start / (end - start)  # In its own frame, the line runs from 0 to 1.
    if (squared := (radius / abs(end - start)) ** 2 - seen.imag ** 2) <= 0:
        return 0.0
    half = math.sqrt(squared)
    return max(0.0, min(1.0, seen.real + half) - max(0.0, seen.real - half))
