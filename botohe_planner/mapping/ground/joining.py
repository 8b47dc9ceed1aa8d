"""Joins a place to the graph of an area in a mission, where that graph cannot be laid anew."""
import itertools
import math

import numpy as np
import shapely

from ...model import Node
from ..areas import grown, parts_of
from ..joining import InKeepOutError, Joining, ObstacleError, OutOfSightError
from ..raster import Points
from .allowed import AllowedGround
from .legs import Choices

_LEGS_AT_ONCE = 64
_NODES_TRIED = 30

# A way with fewer bends may be so many times the shortest.
_STRETCH = 1.1


class GroundJoining(Joining):
    """Open ground has no walls, so a spur may be of any length, and may leave from any node."""

    def add_place(self, place: Node, point: complex, z: float | None) -> float:
        """Join a place and return how far off it is, or raise an `InputError` with the cause."""
        ground = AllowedGround(self._mission.backdrop, self._mission.origin)
        if not ground.is_in_area(point):
            raise ObstacleError(f'{ground.metres_outside(point):,.1f} m outside the area')
        if zone := ground.keep_out_at(point):
            raise InKeepOutError(place, zone)
        if (stand := ground.stand(point)) is None:
            raise ObstacleError(f'where a robot with a radius of {ground.radius:g} m has no room')
        index, share = self._nearest_in_sight(ground, stand)
        return self._add_spur(place, point, stand, index, share,
                              self._starts[index] + share * self._steps[index])

    def _nearest_in_sight(self, ground: AllowedGround, stand: complex) -> tuple[int, float]:
        """Return an arc and the share of it from which a clear leg leads to a point."""
        starts, steps = (rows[:, 0] + 1j * rows[:, 1] for rows in (self._starts, self._steps))
        nodes, firsts = np.unique(starts, return_index=True)
        cut = np.flatnonzero(self._is_usable & (steps != 0))
        along = ((stand - starts[cut]) / steps[cut]).real
        is_between = (along > 0) & (along < 1)
        arcs = np.concatenate((firsts, cut[is_between]))
        shares = np.concatenate((np.zeros(len(firsts)), along[is_between]))
        feet = starts[arcs] + shares * steps[arcs]
        order = np.argsort(np.abs(feet - stand).round(6), kind='stable')
        for batch in np.array_split(order, 1 + len(order) // _LEGS_AT_ONCE):
            for choice in batch[ground.are_clear(np.full(len(batch), stand), feet[batch])]:
                index, share = int(arcs[choice]), float(shares[choice])
                there = self._node_at(index, share)
                end = complex(*there.position[:2]) if there and there.position else feet[choice]
                if ground.are_clear(np.array([stand]), np.array([end]))[0]:
                    return index, share
        raise OutOfSightError(_bends_to(ground, stand, nodes[np.argsort(np.abs(nodes - stand))]))


def _bends_to(ground: AllowedGround, stand: complex, nodes: Points) -> list[complex]:
    """Return the bends of a short way to a point from one of some nodes, which come nearest first.

    It is looked for in ever wider squares, since the whole of a real perimeter takes long.
    """
    left, bottom, right, top = ground.shape.bounds
    widest, metres = math.hypot(right - left, top - bottom), abs(nodes[0] - stand)
    while metres < widest:
        metres = 2 * metres + 2 * ground.clearance
        piece = ground.around(stand, metres)
        for part in parts_of(ground.room_in(piece)):
            ends = nodes[shapely.contains_xy(part, nodes.real, nodes.imag)][:_NODES_TRIED]
            if len(ends) and shapely.contains_xy(part, stand.real, stand.imag):
                places = np.array([*ends, stand])
                choices = Choices(part, [grown(piece, -ground.clearance - 0.002)], places)
                start = int(choices.shortest[-1, :-1].argmin())
                if math.isfinite(shortest := choices.shortest[-1, start]):
                    way, _ = choices.plainest(start, len(ends), _STRETCH * shortest)
                    stops = [stop if isinstance(stop, complex) else places[stop] for stop in way]
                    return [stop for leg in itertools.pairwise(stops)
                            for stop in (*ground.stops_on(*leg), leg[1])][:-1]
    return []
