"""The shared hazards of a hazard file: its zones that have a chance, and those on named arcs."""
import dataclasses
import itertools
import math

from ...mapping.exposure import Shares
from ...mapping.pieces import edge_of, pieces_of
from ...model import Arc, SharedHazard
from ...model.limits import MAX_SHARED_HAZARDS
from ...model.paths import Step
from ...model.phrases import quote
from ..described import read_valid_fields
from ..faults import Faults
from ..hazard_keys import read_shared_hazards
from ..record import Record
from .places import Places


class SharedZones:
    """Gathers one file's shared hazards. Zones of one name are one hazard."""

    def __init__(self, places: Places, faults: Faults) -> None:
        self._places, self._faults = places, faults
        self._earlier = {hazard.name: hazard for hazard in places.mission.shared_hazards}
        self._hazards: dict[str, SharedHazard] = {}
        #: By hazard, the metres of each arc that are in its zones, and the shares of named arcs.
        self._inside: dict[str, dict[Step, float]] = {}
        self._named: dict[str, dict[Step, float]] = {}

    def add_zone(self, keys: Record, shares: Shares) -> SharedHazard:
        """Take a zone with a chance, and the share of each of the map's arcs that is inside it."""
        mission, figures = self._places.mission, read_valid_fields(SharedHazard, keys)
        hazard = SharedHazard(keys.text('name') or self._free_name(), figures.get('chance', 0.0),
                              survival=figures.get('survival', 0.0))
        if not self._take(hazard):
            keys.fault('another zone of this name has another chance or survival; give both the '
                       'same, or give each its own name', 'chance')
        inside = self._inside.setdefault(hazard.name, {})
        for index in shares.nonzero()[0].tolist():
            arc = mission.arcs[index]
            inside[_passage((arc.source, arc.target))] = shares[index] * (mission.length(arc) or 1)
        return hazard

    def add_named(self, top: Record) -> None:
        """Take the key ``shared_hazards``, which is as in a mission file."""
        places, lines = self._places, dict[tuple[str, int], int]()
        for index, hazard in enumerate(read_shared_hazards(top, lines)):
            faults = []
            if not self._take(dataclasses.replace(hazard, arcs=(), shares=())):
                faults.append('the name is used twice, with another chance or survival')
            named = self._named.setdefault(hazard.name, {})
            for ends, share in hazard.passages.items():
                step = places.id_of(ends[0]), places.id_of(ends[1])
                pieces = [piece for way in (step, step[::-1])
                          for piece in pieces_of(places.mission, way, places.cuts)]
                named |= {_passage(piece): share * part for piece, part in pieces}
                if not pieces:
                    faults.append(f'there is no arc between {quote(ends[0])} and '
                                  f'{quote(ends[1])}; name the two ends of each arc')
            for fault in faults:
                self._faults.add(fault, lines['shared_hazards', index],
                                 f'shared hazard {quote(hazard.name)}')

    def _free_name(self) -> str:
        names = (f'hazard {number}' for number in itertools.count(1))
        return next(name for name in names if name not in self._earlier | self._hazards)

    def _take(self, hazard: SharedHazard) -> bool:
        return self._hazards.setdefault(hazard.name, hazard) == hazard

    def finish(self, notes: list[str]) -> list[SharedHazard]:
        """Return the map's hazards with the file's, which add arcs to one of the same name."""
        hazards = dict(self._earlier)
        for name, hazard in self._hazards.items():
            earlier = self._earlier.get(name, hazard)
            hazards[name] = hazard.on(
                self._shares(self._inside.get(name, {})) | self._named.get(name, {})
                | earlier.passages)
            if (earlier.chance, earlier.survival) != (hazard.chance, hazard.survival):
                notes.append(f'the shared hazard {quote(name)} now has the chance '
                             f'{hazard.chance:g} and the survival {hazard.survival:g}')
        if len(hazards) > MAX_SHARED_HAZARDS:  # Most zones of a download are elsewhere.
            hazards = {name: hazard for name, hazard in hazards.items() if hazard.arcs}
        if len(hazards) > MAX_SHARED_HAZARDS:
            self._faults.add(
                f'it makes {len(hazards):,} shared hazards, and the limit is '
                f'{MAX_SHARED_HAZARDS}; give zones that fail together one name, or give the least '
                'a risk_per_metre in place of a chance')
        return list(hazards.values())

    def _shares(self, inside: dict[Step, float]) -> dict[Step, float]:
        """An edge that was cut at bends or junctions is still one crossing, however many arcs."""
        places = self._places
        uncut = {_passage(piece): _passage(spur.beside) for spur in places.spurs
                 for piece, _ in pieces_of(places.mission, spur.beside, places.cuts)}
        edges: dict[str | Step, list[Step]] = {}
        for step in inside:
            edges.setdefault(edge_of(Arc(*uncut.get(step, step), 1.0)), []).append(step)
        return {step: float(f'{inside[step] / whole:.9g}') for steps in edges.values()
                for whole in [math.fsum(map(inside.__getitem__, steps))] for step in steps}


def _passage(step: Step) -> Step:
    return min(step), max(step)
