"""Hazards: risks per metre that are integrated along each arc, and values for named arcs.

An arc's survival is the map's own, times exp(-∫ risk ds). So risks that overlap add up.
"""
import dataclasses
import math
import os
from pathlib import Path

import numpy as np

from ...model import Arc, Mission
from ...model.errors import count, quote, some
from ..faults import Faults
from ..files import companion, FilePath, read_text
from ..graphs.edge_list import COLUMNS
from ..mission_file import check_format
from ..occupancy import load_occupancy, Occupancy, read_occupancy
from ..record import Record
from ..sheet import Sheet
from ..tree import parse_tree
from .exposure import Segments, Shares
from .places import amount, Places
from .rewards import reward_entries, with_rewards

FORMAT = 1

#: The risk per metre of a black cell, for a Nav2 map that is given as the hazard file itself.
ASSUMED_RASTER_RISK = 0.05

_LEAST_SURVIVAL = 1e-12
_RISK = 'risk_per_metre'
_KEYS = ('format', 'background', 'zones', 'raster', 'arcs', 'rewards')
_ZONE_KEYS = ('name', 'circle', 'polygon', _RISK, 'floor', 'z')
_ARC_KEYS = ('from', 'to', 'survival', 'one_way', 'needs')


def with_hazards(places: Places, path: FilePath) -> Mission:
    """Lay a hazard file over a mission."""
    text, faults = read_text(path), Faults(os.fspath(path))
    layer = _Layer(places)
    named: list[Record] = []
    rewards: list[Record] = []
    if sheet := Sheet.find(text, faults, COLUMNS):
        named = list(sheet.rows())
    elif (top := Record(tree := parse_tree(text, faults), '', faults)).has('image'):
        if not top.has(_RISK):
            layer.notes.append(f'assumed a risk of {ASSUMED_RASTER_RISK:g} per metre on the '
                               f"raster's occupied cells; {_RISK} in {Path(path).name} sets it")
        layer.add_raster(read_occupancy(top, Path(path)), top)
    else:
        check_format(top, FORMAT)
        top = Record(tree, '', faults, _KEYS)
        layer.add_file(top, Path(path))
        named = list(top.records('arcs', 'arc', _ARC_KEYS))
        rewards = reward_entries(top.fields.get('rewards') or [], faults)
    arcs = layer.arcs()
    _set_named(places, arcs, named)
    mission = with_rewards(places, rewards, faults)
    return mission.replace(arcs=arcs.values(), notes=(*mission.notes, *layer.notes))


class _Layer:
    """Adds up the mean risk per metre of every arc."""

    def __init__(self, places: Places) -> None:
        self.notes: list[str] = []
        self._places, mission = places, places.mission
        self._rates = np.zeros(len(mission.arcs))
        self._ends = [[mission.node[getattr(arc, end)] for arc in mission.arcs]
                      for end in ('source', 'target')]
        self._positions = np.array(
            [[node.position or (0, 0, 0) for node in nodes] for nodes in self._ends],
            float).reshape(2, -1, 3)
        self._segments = Segments(*(self._positions[..., 0] + 1j * self._positions[..., 1]))

    def add_file(self, top: Record, path: Path) -> None:
        mission = self._places.mission
        if (background := amount(top, 'background')) and not mission.has_positions and any(
                arc.length is None for arc in mission.arcs):
            self.notes.append('assumed 1 m for each arc without a length, since the map has no '
                              'positions')
        self._rates += background
        missed = []
        for zone in top.records('zones', 'zone', _ZONE_KEYS):
            zone.what = f'zone {quote(zone.text("name"))}' if zone.has('name') else zone.what
            zone.require(_RISK, 'give it, such as 0.01')
            shares = self._shares(zone) * self._on_floor(zone)
            self._rates += amount(zone, _RISK) * shares
            missed += [] if shares.any() else [zone.what]
        if missed:
            self.notes.append(f'no arc passes through {some(missed)}; check the coordinates')
        if top.has('raster'):
            raster = top.child('raster', ('map', _RISK, 'unknown', 'floor', 'z'))
            raster.require(_RISK, 'give the risk on a fully occupied cell, such as 0.05')
            if raster.require('map', "give the YAML file of a map in Nav2's format"):
                file = companion(path, raster.text('map'), top.faults, raster.line_of('map'))
                self.add_raster(load_occupancy(file), raster)

    def _shares(self, zone: Record) -> Shares:
        if zone.has('circle') == zone.has('polygon'):
            zone.fault('give either a circle or a polygon')
        elif zone.has('circle'):
            circle = zone.child('circle', ('x', 'y', 'lon', 'lat', 'radius'))
            circle.require('radius', 'give it in metres')
            if (centre := self._places.point(circle)) is not None:
                return self._segments.in_circle(centre, amount(circle, 'radius'))
        else:
            corners = [self._places.point(corner)
                       for corner in zone.sequences('polygon', 'corner', 'xy')]
            if len(corners) < 3:
                zone.fault(f'the polygon has {count(len(corners), "corner")}; give at least '
                           'three, as [[x, y], ...]', 'polygon')
            elif None not in corners:
                return self._segments.in_polygon(np.array(corners))
        return np.zeros(len(self._rates))

    def _on_floor(self, entry: Record) -> Shares | float:
        """Return 1 for arcs on an entry's floor, a half for those that lead there, or else 0."""
        if floor := self._places.floor(entry):
            there = np.array([[node.floor == floor for node in nodes] for nodes in self._ends])
        elif (z := entry.number('z')) is not None:
            there = np.abs(self._positions[..., 2] - z) <= 1.0
        else:
            return 1.0
        return np.asarray(there.reshape(2, -1).mean(axis=0))

    def add_raster(self, raster: Occupancy, entry: Record) -> None:
        if not self._places.mission.has_positions:
            entry.fault('a raster needs a map with positions')
        level, unknown, covered = self._segments.on_raster(raster)
        share, floor = amount(entry, 'unknown', 1.0, most=1.0), self._on_floor(entry)
        risk = amount(entry, _RISK, ASSUMED_RASTER_RISK)
        self._rates += risk * (level + share * unknown) * floor
        if outside := int(np.count_nonzero((covered < 1 - 1e-9) * floor)):
            self.notes.append(f'the raster does not cover all of {count(outside, "arc")}, and '
                              'adds no risk outside; check its origin and resolution')
        if (unsure := int(np.count_nonzero(unknown * floor))) and not entry.has('unknown'):
            self.notes.append(f"assumed full risk on the raster's unknown cells, crossed by "
                              f'{count(unsure, "arc")}; unknown: 0 makes them free')

    def arcs(self) -> dict[tuple[str, str], Arc]:
        mission = self._places.mission
        return {
            step: arc if rate == 0 else Arc(*step, max(
                _LEAST_SURVIVAL, arc.survival * math.exp(-rate * mission.length(arc))),
                arc.length, needs=arc.needs)
            for (step, arc), rate in zip(mission.arc.items(), self._rates.tolist())}


def _set_named(places: Places, arcs: dict[tuple[str, str], Arc], entries: list[Record]) -> None:
    """Replace the survival or the needs of arcs, in both directions unless one_way is set."""
    given: dict[tuple[str, str], float] = {}
    for entry in entries:
        source, target = places.node(entry, 'from'), places.node(entry, 'to')
        both = [(source, target), (target, source)][:2 - entry.flag('one_way')]
        steps, survival = [step for step in both if step in arcs], entry.number('survival')
        if source and target and not steps:
            leads = some(quote(arc.target) for arc in places.mission.arcs_from[source])
            entry.fault(f'there is no arc from {quote(source)} to {quote(target)}; from there, '
                        f'arcs lead to {leads or "nowhere"}')
        if not entry.has('needs'):
            entry.require('survival', 'give the chance of getting across, such as 0.95')
        if survival is not None and not 0 < survival <= 1:
            entry.fault(f'survival is {survival:g}; give a probability in (0, 1], such as 0.95',
                        'survival')
        for step in steps:
            if survival is not None and given.setdefault(step, survival) != survival:
                entry.fault(f'the arc {quote(step[0])} -> {quote(step[1])} already has survival '
                            f'{given[step]:g}; keep one, or set one_way on both')
            arcs[step] = dataclasses.replace(
                arcs[step], survival=survival or arcs[step].survival,
                needs=entry.words('needs') or arcs[step].needs)
