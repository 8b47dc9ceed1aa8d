"""Gives places nodes of their own on a graph, each by a spur from the nearest arc."""
import dataclasses
import math

import numpy as np

from ..model import Arc, InputError, Mission, Node
from ..model.errors import quote
from .exposure import Segments
from .pieces import cut, part_of, Step
from .raster import Numbers, Occupancy

# A place may be as far from the graph as its arcs are long, but within these metres.
_REACH = 5.0, 50.0
# A junction this near to a node, in metres, is that node.
_SAME_PLACE = 0.5
_STOREY = 2.0
_ARCS_TRIED = 40


class Joining:
    """Add each place, and then `finish`. ``junctions`` are the nodes that were put on arcs."""

    def __init__(self, mission: Mission, names: set[str]) -> None:
        if not mission.arcs:
            raise InputError('the map has no arcs to join places to')
        self.junctions: list[Node] = []
        self._mission, self._taken = mission, names | mission.node.keys()
        self._ends = [[mission.node[getattr(arc, end)] for arc in mission.arcs]
                      for end in ('source', 'target')]
        self._starts, ends = (np.array([node.position for node in nodes], float)
                              for nodes in self._ends)
        self._steps = ends - self._starts
        self._floors = np.array([one.floor if one.floor == other.floor else None
                                 for one, other in zip(*self._ends)], object)
        flat = np.linalg.norm(self._steps[:, :2], axis=1)
        self._is_lift = (np.abs(self._steps[:, 2]) > np.maximum(_STOREY, 2 * flat)) | np.array(
            [floor is None for floor in self._floors])
        self._reach = float(np.clip(np.median(flat), *_REACH))
        plan = mission.backdrop.floor_plan
        self._plan = Occupancy.of_floor_plan(plan) if plan else None
        self._stops: dict[Step, list[tuple[str, float]]] = {}
        self._places, self._spurs = list[Node](), list[Arc]()

    def add_place(self, place: Node, point: complex, z: float | None) -> float:
        """Join a place, and return how far off it is, or raise an `InputError` that says why not.

        Nothing is known of the ground on a spur, so it is as risky a metre as the arc beside it.
        """
        index, share, foot = self._nearest(point, place.floor, z)
        arc, spur = self._mission.arcs[index], abs(point - complex(*foot[:2]))
        length = self._mission.length(arc)
        junction = self._junction(place.id, index, share, foot)
        self._places.append(dataclasses.replace(
            place, position=(point.real, point.imag, float(foot[2])), floor=self._floors[index]))
        beside = dataclasses.replace(
            arc, length=None, needs=(), single_lane=False,
            survival=part_of(arc.survival, min(1.0, spur / length) if length else 1.0))
        self._spurs += [dataclasses.replace(beside, source=source, target=target)
                        for source, target in ((junction, place.id), (place.id, junction))]
        return spur

    def _nearest(self, point: complex, floor: str, z: float | None) -> tuple[int, float, Numbers]:
        """Return an arc, and the share and the position of its point that is nearest."""
        if self._plan is not None and (obstacle := self._plan.obstacle_at(point)):
            raise InputError(f'is {obstacle}; give the place where a robot should stand')
        axes = 2 if z is None else 3
        offsets = (np.array([point.real, point.imag, z or 0.0]) - self._starts)[:, :axes]
        steps = self._steps[:, :axes]
        shares = ((offsets * steps).sum(axis=1) / (steps ** 2).sum(axis=1).clip(1e-12)).clip(0, 1)
        feet = self._starts + shares[:, None] * self._steps
        distances = np.linalg.norm(offsets - shares[:, None] * steps, axis=1)
        distances[self._is_lift | ((self._floors != floor) if floor else False)] = math.inf
        near = np.flatnonzero(distances <= self._reach)
        if not len(near):
            arc = self._mission.arcs[int(distances.argmin())]
            raise InputError(
                f'is {distances.min():,.1f} m from the graph (near {quote(arc.source)}), and the '
                f'most is {self._reach:.3g} m; check the coordinates, or add a way there')
        near = near[np.argsort(distances[near], kind='stable')]
        rivals = near[distances[near] <= distances[near[0]] + 1.0]
        if not floor and z is None and (
                len(set(self._floors[near])) > 1 or np.ptp(feet[rivals, 2]) > _STOREY):
            raise InputError('is near to arcs on several floors; add z or floor')
        if self._plan is not None:
            ends = feet[near[:_ARCS_TRIED]] @ np.array([1, 1j, 0])
            walls, unknown, _ = Segments(np.full(len(ends), point), ends).on_raster(self._plan)
            if not len(near := near[:_ARCS_TRIED][walls + unknown == 0]):
                raise InputError('is behind a wall from every arc; give --targets together with '
                                 'the occupancy map')
        return int(near[0]), float(shares[near[0]]), feet[near[0]]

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
        self.junctions.append(Node(node, position=(x, y, z), floor=self._floors[index]))
        stops.append((node, round(share, 9)))
        self._stops.setdefault((target, source), []).append((node, round(1 - share, 9)))
        return node

    def finish(self) -> Mission:
        """Return the mission with the places."""
        arcs: list[Arc] = []
        for step, arc in self._mission.arc.items():
            stops = sorted(self._stops.get(step, ()), key=lambda stop: stop[1])
            arcs += cut(arc, stops) if stops else [arc]
        return self._mission.replace(
            nodes=[*self._mission.nodes, *self.junctions, *self._places], arcs=arcs + self._spurs)
