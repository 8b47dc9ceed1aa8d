"""Gives places nodes of their own on a graph, each by a spur from the nearest arc."""
from collections.abc import Container
import dataclasses
import itertools
import math
from typing import NamedTuple, TYPE_CHECKING

import numpy as np

from ..model import Arc, InputError, Mission, Node
from ..model.backdrop import Zone
from ..model.elements import STOREY
from ..model.paths import Step
from ..model.phrases import quote
from ..model.premises import ASSUMED_RADIUS
from . import with_hazards_of
from .pieces import cut, edge_of, is_bend, whole_delay
from .raster import Numbers, Occupancy
from .spur import at_least, rates_of, Spur, TIMED_RATES
from .stored_hazards import StoredHazards

if TYPE_CHECKING:
    from .keep_outs import KeepOuts
    from .room import Room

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
        super().__init__('is behind a wall from every arc, or has too little room for the robot; '
                         'give --targets together with the occupancy map')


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


class OutOfSightError(InputError):
    """No straight leg leads to a place on open ground. ``bends`` lead there, if any do."""

    def __init__(self, bends: list[complex]) -> None:
        self.bends = bends
        super().__init__('cannot be reached by a straight leg')


class Joined(NamedTuple):
    """The new nodes, the ``spurs`` to each place and back, and the ``pieces`` of each cut arc."""

    junctions: list[Node]
    places: list[Node]
    spurs: list[Arc]
    pieces: dict[Step, list[Arc]]


class Joining:
    """Add each place, and then `finish`. ``junctions`` are the nodes that were put on arcs.

    No junction gets one of ``names``, and no place is joined to an arc in ``without``. ``moved``
    has the metres by which places were moved to where the robot fits.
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
        backdrop, self.moved = mission.backdrop, dict[str, float]()
        plan = backdrop.floor_plan
        self._plan = Occupancy.of_floor_plan(plan) if plan else None
        radius = backdrop.premises.robot_radius or (ASSUMED_RADIUS if plan else 0.0)
        self._keep_outs: KeepOuts | None = None
        if backdrop.keep_outs:
            from . import keep_outs  # It needs shapely.

            self._keep_outs = keep_outs.KeepOuts(backdrop.keep_outs, radius)
        #: The room between the walls, and that which the keep-outs leave of it.
        self._rooms: tuple[Room, Room] | None = None
        if plan:
            from . import room  # It needs scipy.

            self._rooms = room.Room(plan, radius), room.Room(plan, radius, backdrop.keep_outs)
        self._stops: dict[Step, list[tuple[str, float]]] = {}
        self._junction_on: dict[str, Step] = {}
        #: Each place with the share of its arc at which it lies.
        self._places: dict[str, tuple[Node, float]] = {}

    def add_place(self, place: Node, point: complex, z: float | None) -> float:
        """Join a place and return how far off it is, or raise an `InputError` with the cause."""
        if self._plan is not None and (obstacle := self._plan.obstacle_at(point)):
            raise ObstacleError(obstacle)
        near, shares, feet = self._nearest(place, point, z)
        given = self._outside_keep_outs(place, point, near[0], feet)
        if (stand := self._stand(given)) != point:
            near, shares, feet = self._nearest(place, stand, z)
        index = self._first_clear(given, stand, near, shares, feet)
        return self._add_spur(place, point, stand, index, float(shares[index]), feet[index])

    def _add_spur(
        self, place: Node, point: complex, stand: complex, index: int, share: float, foot: Numbers,
    ) -> float:
        """Join a place that was given at ``point`` from its ``stand`` to a share of an arc."""
        arc, distance = self._mission.arcs[index], abs(stand - complex(*foot[:2]))
        length = self._mission.length(arc)
        self.spurs.append(Spur(
            self._junction(place.id, index, share, foot), place.id, (arc.source, arc.target),
            min(1.0, distance / length) if length else 1.0,
            tuple(key for key in TIMED_RATES if not getattr(place, key))))
        self._places[place.id] = dataclasses.replace(
            _at(place, stand, float(foot[2])), floor=self._floors[index]), share
        if stand != point:
            self.moved[place.id] = abs(stand - point)
        return distance

    def _nearest(
        self, place: Node, point: complex, z: float | None,
    ) -> tuple[list[int], Numbers, Numbers]:
        """Return the arcs in reach, nearest first, and each arc's nearest share and point."""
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
        return near.tolist(), shares, feet

    def _outside_keep_outs(self, place: Node, point: complex, index: int, feet: Numbers) -> Node:
        """Return a place on the floor of an arc, or raise if it is in a keep-out there."""
        position = point.real, point.imag, float(feet[index, 2])
        place = dataclasses.replace(place, position=position, floor=self._ends[0][index].floor)
        if self._keep_outs and (zone := self._keep_outs.holding(place)):
            raise InKeepOutError(place, zone)
        return place

    def _stand(self, place: Node) -> complex:
        """Return where the robot fits, at a place or near it."""
        given = _point(place)
        point = self._keep_outs.moved_clear(place, self._plan) if self._keep_outs else given
        if self._rooms is None:
            return point
        (between_walls, allowed), base = self._rooms, self._mission.node[self._mission.base]
        if (stand := allowed.stand(point, _point(base))) is not None:
            return stand
        if between_walls.stand(given, _point(base)) is None:
            raise BehindWallError
        raise BehindKeepOutError(place)

    def _first_clear(
        self, given: Node, stand: complex, near: list[int], shares: Numbers, feet: Numbers,
    ) -> int:
        """Return the first arc from whose start a robot gets past all walls and keep-outs."""
        error = BehindWallError()
        for index in near[:_ARCS_TRIED] if self._rooms else near:
            start, (x, y, z) = self._ends[0][index], feet[index].tolist()
            foot = _at(start, complex(x, y), z)
            junction = self._node_at(index, float(shares[index])) or foot
            if self._rooms and not self._rooms[0].has_way(stand, _point(junction)):
                continue
            ways = [(start, junction), (junction, _at(given, stand, z))]
            if not (self._keep_outs and self._keep_outs.entered(ways)):
                return index
            error = BehindKeepOutError(given)
        raise error

    def _node_at(self, index: int, share: float) -> Node | None:
        """Return the end or the junction that is at a share of an arc, if there is one."""
        source, target = (nodes[index].id for nodes in self._ends)
        node, at = min([(source, 0.0), (target, 1.0), *self._stops.get((source, target), ())],
                       key=lambda stop: abs(stop[1] - share))
        if abs(at - share) * float(np.linalg.norm(self._steps[index])) > _SAME_PLACE:
            return None
        return self._mission.node.get(node) or next(
            junction for junction in self.junctions if junction.id == node)

    def _junction(self, name: str, index: int, share: float, foot: Numbers) -> str:
        if there := self._node_at(index, share):
            return there.id
        source, target = (nodes[index].id for nodes in self._ends)
        node = f'{name}_junction'
        while node in self._taken:
            node += '_'
        self._taken.add(node)
        x, y, z = (round(float(part), 6) + 0.0 for part in foot)
        self.junctions.append(Node(node, position=(x, y, z), floor=self._floors[index]))
        self._junction_on[node] = source, target
        self._stops.setdefault((source, target), []).append((node, round(share, 9)))
        self._stops.setdefault((target, source), []).append((node, round(1 - share, 9)))
        return node

    def finish(self) -> Mission:
        """Return the mission with the places."""
        joined = self.joined()
        arcs = [piece for step, arc in self._mission.arc.items()
                for piece in joined.pieces.get(step, [arc])]
        return with_hazards_of(self._mission, self._mission.replace(
            nodes=[*self._mission.nodes, *joined.junctions, *joined.places],
            arcs=[*arcs, *joined.spurs]))

    def joined(self) -> Joined:
        """Return all that is new, as if it had been there when the map's hazards were laid.

        The stored hazards are taken off the arcs that places are joined to, and laid anew.
        """
        mission = self._mission
        arcs = {step: mission.arc[step] for spur in self.spurs
                for step in (spur.beside, spur.beside[::-1]) if step in mission.arc}
        ends = {name: mission.node[name] for step in arcs for name in step}
        before = StoredHazards(mission.backdrop, ends.values(), arcs.values(), least=True)
        junctions, places, spurs, pieces = self._joined_to(
            {name: before.taken_off(node) for name, node in ends.items()},
            {step: before.taken_off(arc) for step, arc in arcs.items()})
        after = StoredHazards(mission.backdrop, [*ends.values(), *junctions, *places],
                              itertools.chain(spurs, *pieces.values()))
        for step, arc in arcs.items():
            if step in pieces:
                # The door of a bent edge may be on any of its arcs, at the worst of their rates.
                least = rates_of(arc) if arc.delay and edge_of(arc) != step else {}
                pieces[step] = [at_least(after.laid_on(piece), **least) for piece in pieces[step]]
        return Joined(list(map(after.laid_on, junctions)), list(map(after.laid_on, places)),
                      list(map(after.laid_on, spurs)), pieces)

    def _joined_to(self, ends: dict[str, Node], arcs: dict[Step, Arc]) -> Joined:
        """Return all that is new, with the hazards of the ``arcs`` beside it."""
        places, spurs = dict[str, Node](), dict[Step, Arc]()
        for spur in self.spurs:
            (place, share), arc = self._places[spur.place], arcs[spur.beside]
            # A map may give its rates only at its nodes.
            one, other = (rates_of(ends[name]) for name in spur.beside)
            places[place.id] = at_least(place, **{
                key: float(f'{one[key] + share * (other[key] - one[key]):.10g}')
                for key in spur.guessed})
            ways = arc, arcs.get((arc.target, arc.source), arc)
            delay = max(whole_delay(self._mission, way) for way in ways) if is_bend(
                spur.junction) else 0.0
            spurs |= {step: Arc(*step, 1.0, speed_limit=arc.speed_limit, delay=delay)
                      for step in spur.steps}
            for way in ways:
                spur.worsen(places, spurs, way.survival, **rates_of(way))
        junctions = [at_least(node, **rates_of(arcs[self._junction_on[node.id]]))
                     for node in self.junctions]
        pieces = {step: self._pieces(arcs[step]) for step in self._stops if step in arcs}
        return Joined(junctions, list(places.values()), list(spurs.values()), pieces)

    def _pieces(self, arc: Arc) -> list[Arc]:
        """Cut an arc at its junctions. Its door may be on any piece, so each has all the delay."""
        stops = sorted(self._stops[arc.source, arc.target], key=lambda stop: stop[1])
        delay = whole_delay(self._mission, arc)
        return [dataclasses.replace(piece, delay=delay) for piece in cut(arc, stops)]


def _point(node: Node) -> complex:
    return complex(*(node.position or (0, 0))[:2])


def _at(node: Node, point: complex, z: float) -> Node:
    return dataclasses.replace(node, position=(point.real, point.imag, z))
