"""An area as a graph, with a node for each target. A saved area's graph is added to."""
from collections.abc import Iterator, Sequence
import itertools
import re

import numpy as np
import shapely

from ...mapping.areas import parts_of
from ...mapping.ground.allowed import AllowedGround
from ...mapping.ground.detours import Hazard
from ...mapping.ground.graph import lay_legs
from ...mapping.ground.legs import Legs
from ...mapping.keep_outs import named
from ...mapping.stored_hazards import StoredHazards
from ...model import Arc, InputError, Mission, Node
from ...model.backdrop import Backdrop
from ...model.phrases import count, quote, some, suggest
from ..assumed_base import ASSUMED_BASE
from ..draft import Draft
from ..overlays.targets import moved_notes, Target
from ..positions import shown_position

#: The ways between all pairs of places are weighed, which takes time and memory.
MAX_PLACES = 2_000

# The metres by which a place may be off the room that it was moved to.
_ROUNDING = 0.01

_CORNER = re.compile(r'corner_\d+')


class AreaGraph:
    """Add the places, and then take the nodes and arcs that are new to the ``saved`` mission."""

    def __init__(self, draft: Draft, saved: Mission | None) -> None:
        self._backdrop, self._faults = draft.backdrop or Backdrop(), draft.faults
        self._ground = AllowedGround(self._backdrop, draft.origin)
        self._degrees = draft.origin if self._backdrop.in_degrees else None
        self._old_nodes, self._old_arcs = (saved.node, saved.arc) if saved else ({}, {})
        self._old_corners = {node.id for node in self._old_nodes.values()
                             if _CORNER.fullmatch(node.id) and not node.is_target}
        self.places, self.notes = list[Node](), list[str]()
        self._stands: dict[str, complex] = {}
        if self._ground.shape.is_empty:
            raise self._faults.fatal(
                'keep-outs cover the whole area; every polygon of a --keep-out file is barred, so '
                "keep the area's outline out of that file")
        if self._ground.room.is_empty:
            raise self._faults.fatal(
                f'no part of the area is {self._ground.radius:g} m from its edge and from the '
                'keep-outs; check those and the units, or give a smaller --robot-radius')

    def add_places(self, targets: Sequence[Target], base: str | None) -> None:
        """Give each target a node. One that robots cannot reach is no fault, but the base is."""
        names = [*self._old_nodes, *(target.name for target in targets)]
        if base is not None and base not in names:
            advice = suggest(base, names, 'name one, or give its position with --base-at')
            raise self._faults.fatal(f'the base {quote(base)} is not a target; {advice}')
        moved, outside, cramped = dict[str, float](), [], []
        for target in targets:
            if (point := target.point) is None:
                continue
            stand = None
            if target.name == base and (fault := self._fault_of_base(point)):
                target.refuse(InputError(fault), self._degrees)
            elif not self._ground.is_in_area(point):
                outside.append(quote(target.name))
            elif not self._ground.keep_out_at(point):
                if (stand := self._ground.stand(point)) is None:
                    cramped.append(quote(target.name))
                elif stand != point:
                    moved[target.name] = abs(stand - point)
            if stand is not None:
                self._stands[target.name] = stand
            self.places.append(_node(target.name, point if stand is None else stand, target))
        self.notes += moved_notes(moved, "the area's edge or a keep-out")
        if outside:
            self.notes.append(f'{count(len(outside), "target")} outside the area, and so out of '
                              f'reach: {some(outside)}')
        if cramped:
            self.notes.append(f'{count(len(cramped), "target")} with no room for a robot radius '
                              f'of {self._ground.radius:g} m, and so out of reach: '
                              f'{some(cramped)}')

    def _fault_of_base(self, point: complex) -> str:
        ground = self._ground
        if not ground.is_in_area(point):
            return (f'is {ground.metres_outside(point):,.1f} m outside the area; give a place '
                    'inside it')
        if zone := ground.keep_out_at(point):
            return f'is in {named(zone)}; give a place outside it'
        if zone := ground.keep_out_at(point, ground.radius):
            return (f'is within {ground.radius:g} m of {named(zone)}; move it away, or give a '
                    'smaller --robot-radius')
        if ground.stand(point) is None:
            return (f'has no room for a robot radius of {ground.radius:g} m; move it, or give a '
                    'smaller --robot-radius')
        return ''

    def add_assumed_base(self) -> str:
        """Put the base in the middle of the largest part of the ground, and return its name."""
        name = 'base'
        while any(place.id == name for place in self.places):
            name += '_'
        largest = max(parts_of(self._ground.room), key=lambda part: part.area)
        point = complex(np.round(complex(*largest.point_on_surface().coords[0]), 4)) + 0j
        self.places.append(_node(name, point))
        self.notes.append(
            f'{ASSUMED_BASE} at {shown_position(self._degrees, point.real, point.imag)}'
            f'; --base-at {"LON LAT" if self._degrees else "X Y"} puts it elsewhere')
        return name

    def finish(self, base: str, hazards: Sequence[Hazard]) -> tuple[list[Node], list[Arc]]:
        """Return the new nodes and arcs, with the hazards that a saved mission has stored."""
        legs, names, places = Legs(), dict[int, str](), list[int]()
        for node in (*self._old_nodes.values(), *self.places):
            point = complex(*(node.position or (0, 0))[:2])
            is_corner = node.id in self._old_corners
            number = legs.add_corner(point) if is_corner else legs.add(point)
            names[number] = node.id
            if not is_corner:
                places.append(number)
        if len(places) > MAX_PLACES:
            raise self._faults.fatal(f'there are {len(places):,} places, and on an area the limit '
                                     f'is {MAX_PLACES:,}; plan for a part of them at a time')
        numbers = {name: number for number, name in names.items()}
        for source, target in self._old_arcs:
            legs.join(numbers[source], numbers[target])
        old_legs = set(legs.pairs())
        places.sort(key=lambda number: names[number] != base)
        try:
            lay_legs(self._ground, legs, places, hazards)
        except InputError as error:
            raise self._faults.fatal(str(error)) from None
        legs.keep_clear(self._ground, old_legs)
        self._note_places_cut_off(legs.points[numbers[base]])

        free_names = (name for name in map('corner_{}'.format, itertools.count(1))
                      if name not in numbers)
        corners = [number for number, others in legs.links.items()
                   if others and number not in names]
        names |= zip(corners, free_names)
        nodes = self.places + [_node(names[number], legs.points[number]) for number in corners]
        arcs = [arc for one, other in legs.pairs() if (one, other) not in old_legs
                for arc in _both_ways(names[one], names[other])]
        stored = StoredHazards(self._backdrop, [*self._old_nodes.values(), *nodes], arcs)
        return list(map(stored.laid_on, nodes)), list(map(stored.laid_on, arcs))

    def _note_places_cut_off(self, base: complex) -> None:
        """Say why no leg leads from the base to some places that have room."""
        here = shapely.Point(base.real, base.imag)
        ground, room = (min(parts_of(each), key=here.distance)
                        for each in (self._ground.shape, self._ground.room))
        shapely.prepare([ground, room])
        apart, narrow = list[str](), list[str]()
        for name, point in self._stands.items():
            if not room.dwithin(spot := shapely.Point(point.real, point.imag), _ROUNDING):
                (narrow if ground.covers(spot) else apart).append(quote(name))
        if apart:
            self.notes.append(f"no ground joins {some(apart)} to the base's part of the area; "
                              'draw a corridor between the parts')
        if narrow:
            self.notes.append(
                f'every way to {some(narrow)} is too narrow for a robot radius of '
                f'{self._ground.radius:g} m; widen it, or give a smaller --robot-radius')


def _node(name: str, point: complex, target: Target | None = None) -> Node:
    return Node(name, position=(point.real, point.imag, 0.0), **(target.values if target else {}))


def _both_ways(one: str, other: str) -> Iterator[Arc]:
    yield Arc(one, other, 1.0)
    yield Arc(other, one, 1.0)
