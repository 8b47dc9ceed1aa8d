"""Gives places nodes of their own on a graph, each by a spur from the nearest arc."""
from collections.abc import Container
import dataclasses
import math
from typing import TYPE_CHECKING

import numpy as np

from ..model import Arc, InputError, Mission, Node
from ..model.backdrop import Zone
from ..model.elements import STOREY
from ..model.paths import Step
from ..model.phrases import quote
from .exposed_map import ExposedMap
from .exposure import Segments
from .pieces import cut
from .raster import Numbers, Occupancy
from .spur import at_least, rates_of, Spur, TIMED_RATES
from .stored_hazards import add_stored_hazards

if TYPE_CHECKING:
    from .keep_outs import KeepOuts

# A place may be as far from the graph as its arcs are long, but within these metres.
_REACH = 5.0, 50.0
# A junction this near to a node, in metres, is that node.
_SAME_PLACE = 0.5
_ARCS_TRIED = 40


class TooFarError(InputError):
    """A place is so many ``metres`` from the nearest arc, which leaves from ``node``."""

    def __init__(self, metres: float, node: str, limit: float) -> None:
        self.metres, self.node, self.limit = metres, node, limit
        super().__init__(f'is {metres:,.1f} m from the graph (near {quote(node)}), and the most '
                         f'is {limit:.3g} m; check the coordinates, or add a way there')


class SeveralFloorsError(InputError):
    """A place could be on the floor of any of these ``nodes``."""

    def __init__(self, nodes: list[Node]) -> None:
        self.nodes = nodes
        super().__init__('is near to arcs on several floors; add z or floor')


class ObstacleError(InputError):
    """A place is ``where`` the floor plan has no room for a robot."""

    def __init__(self, where: str) -> None:
        self.where = where
        super().__init__(f'is {where}; give the place where a robot should stand')


class BehindWallError(InputError):
    """No straight way leads to a place from any arc."""

    def __init__(self) -> None:
        super().__init__(
            'is behind a wall from every arc; give --targets together with the occupancy map')


class InKeepOutError(ObstacleError):
    """A ``place`` is in the keep-out that is called ``zone``, which may be ''."""

    def __init__(self, place: Node, zone: Zone) -> None:
        self.place, self.zone = place, zone.name
        super().__init__(f'in the keep-out {quote(zone.name)}' if zone.name else 'in a keep-out')


class BehindKeepOutError(BehindWallError):
    """Every straight way from an arc to a ``place`` enters a keep-out."""

    def __init__(self, place: Node) -> None:
        self.place = place
        InputError.__init__(self, 'is behind a keep-out from every arc')


class Joining:
    """Add each place, and then `finish`. ``junctions`` are the nodes that were put on arcs.

    No junction gets one of ``names``, and no place is joined to an arc in ``without``.
    """

    def __init__(self, mission: Mission, names: set[str], without: Container[Step] = ()) -> None:
        if not mission.arcs:
            raise InputError('the map has no arcs to join places to')
        self.junctions, self.spurs = list[Node](), list[Spur]()
        self._mission, self._taken = mission, names | mission.node.keys()
        self._ends = [[mission.node[getattr(arc, end)] for arc in mission.arcs]
                      for end in ('source', 'target')]
        self._starts, ends = (np.array([node.position for node in nodes], float)
                              for nodes in self._ends)
        self._steps = ends - self._starts
        self._floors = np.array([one.floor if one.floor == other.floor else None
                                 for one, other in zip(*self._ends)], object)
        flat = np.linalg.norm(self._steps[:, :2], axis=1)
        self._is_lift = (np.abs(self._steps[:, 2]) > np.maximum(STOREY, 2 * flat)) | np.array(
            [floor is None for floor in self._floors])
        self._is_usable = np.array([step not in without for step in mission.arc])
        self._reach = float(np.clip(np.median(flat[self._is_usable]), *_REACH))
        plan = mission.backdrop.floor_plan
        self._plan = Occupancy.of_floor_plan(plan) if plan else None
        self._keep_outs: KeepOuts | None = None
        if mission.backdrop.keep_outs:
            from . import keep_outs  # It needs shapely.

            self._keep_outs = keep_outs.KeepOuts(mission.backdrop.keep_outs)
        self._stops: dict[Step, list[tuple[str, float]]] = {}
        self._places, self._arcs = dict[str, Node](), dict[Step, Arc]()

    def add_place(self, place: Node, point: complex, z: float | None) -> float:
        """Join a place and return how far off it is, or raise an `InputError` with the cause."""
        index, share, foot = self._nearest(place, point, z)
        arc, distance = self._mission.arcs[index], abs(point - complex(*foot[:2]))
        length = self._mission.length(arc)
        spur = Spur(self._junction(place.id, index, share, foot), place.id,
                    (arc.source, arc.target), min(1.0, distance / length) if length else 1.0,
                    tuple(key for key in TIMED_RATES if not getattr(place, key)))
        self.spurs.append(spur)
        # A map may give its rates only at its nodes.
        one, other = (rates_of(nodes[index]) for nodes in self._ends)
        between = {key: float(f'{one[key] + share * (other[key] - one[key]):.10g}')
                   for key in spur.guessed}
        self._places[place.id] = at_least(dataclasses.replace(
            place, position=(point.real, point.imag, float(foot[2])), floor=self._floors[index]),
            **between)
        self._arcs |= {step: Arc(*step, 1.0, speed_limit=arc.speed_limit) for step in spur.steps}
        for way in (arc, self._mission.arc.get((arc.target, arc.source), arc)):
            spur.worsen(self._places, self._arcs, way.survival, **rates_of(way))
        return distance

    def _nearest(self, place: Node, point: complex, z: float | None) -> tuple[int, float, Numbers]:
        """Return an arc, and the share and the position of its point that is nearest."""
        if self._plan is not None and (obstacle := self._plan.obstacle_at(point)):
            raise ObstacleError(obstacle)
        floor = place.floor
        axes = 2 if z is None else 3
        offsets = (np.array([point.real, point.imag, z or 0.0]) - self._starts)[:, :axes]
        steps = self._steps[:, :axes]
        shares = ((offsets * steps).sum(axis=1) / (steps ** 2).sum(axis=1).clip(1e-12)).clip(0, 1)
        feet = self._starts + shares[:, None] * self._steps
        distances = np.linalg.norm(offsets - shares[:, None] * steps, axis=1)
        distances[self._is_lift | ~self._is_usable] = math.inf
        if floor:
            distances[self._floors != floor] = math.inf
        near = np.flatnonzero(distances <= self._reach)
        if not len(near):
            self._outside_keep_outs(place, point, int(distances.argmin()), feet)
            arc = self._mission.arcs[int(distances.argmin())]
            raise TooFarError(float(distances.min()), arc.source, self._reach)
        near = near[np.argsort(distances[near], kind='stable')]
        rivals = near[distances[near] <= distances[near[0]] + 1.0]
        if not floor and z is None and (
                len(set(self._floors[near])) > 1 or np.ptp(feet[rivals, 2]) > STOREY):
            raise SeveralFloorsError([self._ends[0][index] for index in near])
        place = self._outside_keep_outs(place, point, int(near[0]), feet)
        if self._plan is not None:
            ends = feet[near[:_ARCS_TRIED]] @ np.array([1, 1j, 0])
            walls, unknown, _ = Segments(np.full(len(ends), point), ends).on_raster(self._plan)
            if not len(near := near[:_ARCS_TRIED][walls + unknown == 0]):
                raise BehindWallError
        index = self._first_clear(place, near.tolist(), feet)
        return index, float(shares[index]), feet[index]

    def _outside_keep_outs(self, place: Node, point: complex, index: int, feet: Numbers) -> Node:
        """Return a place on the floor of an arc, or raise if it is in a keep-out there."""
        position = point.real, point.imag, float(feet[index, 2])
        place = dataclasses.replace(place, position=position, floor=self._ends[0][index].floor)
        if self._keep_outs and (zone := self._keep_outs.holding(place)):
            raise InKeepOutError(place, zone)
        return place

    def _first_clear(self, place: Node, near: list[int], feet: Numbers) -> int:
        """Return the first arc from whose start a robot gets to a place past all keep-outs."""
        if self._keep_outs is None:
            return near[0]
        for index in near:
            start, (x, y, z) = self._ends[0][index], feet[index].tolist()
            foot = dataclasses.replace(start, position=(x, y, z))
            # The spur may leave from a node or a junction that is beside the foot.
            beside = [node for node in (start, self._ends[1][index], *self.junctions)
                      if math.dist(node.position or (), (x, y, z)) <= _SAME_PLACE]
            ways = [(start, foot), (foot, place), *((node, place) for node in beside),
                    *((foot, node) for node in beside)]
            if not self._keep_outs.entered(ways):
                return index
        raise BehindKeepOutError(place)

    def _junction(self, name: str, index: int, share: float, foot: Numbers) -> str:
        source, target = (nodes[index].id for nodes in self._ends)
        span = float(np.linalg.norm(self._steps[index]))
        stops = self._stops.setdefault((source, target), [])
        node, at = min([(source, 0.0), (target, 1.0), *stops], key=lambda s: abs(s[1] - share))
        if abs(at - share) * span <= _SAME_PLACE:
            return node
        node = f'{name}_junction'
        while node in self._taken:
            node += '_'
        self._taken.add(node)
        x, y, z = (round(float(part), 6) + 0.0 for part in foot)
        self.junctions.append(at_least(Node(node, position=(x, y, z), floor=self._floors[index]),
                                       **rates_of(self._mission.arcs[index])))
        stops.append((node, round(share, 9)))
        self._stops.setdefault((target, source), []).append((node, round(1 - share, 9)))
        return node

    def finish(self) -> Mission:
        """Return the mission with the places."""
        pieces, (places, spurs) = self.pieces(), self.places_and_spurs()
        arcs = [piece for step, arc in self._mission.arc.items()
                for piece in pieces.get(step, [arc])]
        return self._mission.replace(nodes=[*self._mission.nodes, *self.junctions, *places],
                                     arcs=[*arcs, *spurs])

    def pieces(self) -> dict[Step, list[Arc]]:
        """Return the pieces of each arc that has junctions on it."""
        return {step: cut(self._mission.arc[step], sorted(stops, key=lambda stop: stop[1]))
                for step, stops in self._stops.items() if stops and step in self._mission.arc}

    def places_and_spurs(self) -> tuple[list[Node], list[Arc]]:
        """Return the places, and the arcs to each and back, with the hazards that lie there."""
        if self._mission.backdrop.fields or self._mission.backdrop.zones:
            self._take_stored_hazards()
        return list(self._places.values()), list(self._arcs.values())

    def _take_stored_hazards(self) -> None:
        """Raise the spurs and their places to the zones and fields that a saved mission has."""
        known = {**self._mission.node, **{each.id: each for each in self.junctions}} | self._places
        ends = dict.fromkeys(known[source] for source, _ in self._arcs)
        exposed = ExposedMap(Mission(
            [Node(end.id, position=end.position, floor=end.floor) for end in ends],
            [Arc(*step, 1.0) for step in self._arcs], self.spurs[0].place, 1))
        add_stored_hazards(exposed, self._mission.backdrop)
        nodes, arcs = exposed.elements()
        for step, arc in zip(self._arcs, arcs):
            self._arcs[step] = at_least(self._arcs[step], arc.survival, **rates_of(arc))
        stored = {node.id: node for node in nodes}
        for spur in self.spurs:
            self._places[spur.place] = at_least(
                self._places[spur.place], **rates_of(stored[spur.place], spur.guessed))
