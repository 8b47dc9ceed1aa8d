"""Hazard files: a background, zones, a raster, and values for named arcs."""
from collections.abc import Iterable
import dataclasses
import math
from pathlib import Path
from typing import Any

import numpy as np

from ...mapping.exposed_map import ExposedMap, RATES, RISK_PER_METRE
from ...mapping.pictures import extended, raster_field
from ...mapping.pieces import part_of, pieces_of
from ...mapping.raster import Occupancy
from ...mapping.spur import TIMED_RATES
from ...model import Arc, Mission, Node
from ...model.backdrop import HazardField, Zone
from ...model.paths import Step
from ...model.phrases import count, quote, some
from ..described import keys_of, read_valid_fields
from ..files import companion
from ..graphs.edge_list import COLUMNS, edge_rows
from ..mission_file import check_format
from ..occupancy import load_occupancy, read_occupancy
from ..record import Record
from ..source import Source
from .places import amount, Places
from .rewards import reward_entries, with_rewards
from .zones import geojson_zones, listed_zones, ZoneEntry

FORMAT = 2

#: The risk per metre of a black cell, for a Nav2 map that is given as the hazard file itself.
ASSUMED_RASTER_RISK = 0.05

_KEYS = ('format', 'background', 'zones', 'raster', 'arcs', 'rewards')
_ARC_VALUES = tuple(key for key in keys_of(Arc) if key != 'length')
_OR_OTHERS = 'or give risk_per_second or dose_rate'

# Values by arc and key.
_Given = dict[tuple[Step, str], Any]


def with_hazards(places: Places, source: Source) -> Mission:
    """Lay a hazard file over a mission."""
    layer, faults = _Layer(places), source.faults
    named: list[Record] = []
    rewards: list[Record] = []
    if sheet := source.sheet(COLUMNS):
        named = list(edge_rows(sheet))
        layer.notes += source.named(sheet.notes)
    elif (top := Record(tree := source.tree(), '', faults)).has('image'):
        if not (rates := _rates(top)):
            rates = {RISK_PER_METRE: ASSUMED_RASTER_RISK}
            layer.notes.append(
                f"assumed a risk of {ASSUMED_RASTER_RISK:g} per metre on the raster's occupied "
                f'cells; {RISK_PER_METRE} in {source.path.name} sets it')
        layer.add_raster(read_occupancy(top, source.path), top, rates)
    elif top.has('features') or top.has('geometry'):
        said: list[str] = []
        layer.add_zones(geojson_zones(places, top, said))
        layer.notes += source.named(said)
    else:
        check_format(top, FORMAT)
        top = Record(tree, '', faults, _KEYS)
        layer.add_file(top, source.path)
        named = list(top.records('arcs', 'arc', ('from', 'to', 'one_way', *_ARC_VALUES)))
        rewards = reward_entries(top.fields.get('rewards') or [], faults)
    exposed_nodes, exposed_arcs = layer.map.elements()
    nodes = dict(zip(places.mission.node, exposed_nodes))
    arcs = dict(zip(places.mission.arc, exposed_arcs))
    _pass_on_to_spurs(places, nodes, arcs, _set_named(places, arcs, named))
    if faults:
        with_rewards(places, rewards, faults)  # It adds its own faults, and raises.
    mission = places.mission.replace(
        nodes=nodes.values(), arcs=arcs.values(), notes=(*places.mission.notes, *layer.notes),
        backdrop=extended(places.mission.backdrop, layer.fields, layer.zones))
    return with_rewards(places.on(mission), rewards, faults)


def _rates(entry: Record) -> dict[str, float]:
    return {key: amount(entry, key) for key in RATES if entry.has(key)}


class _Layer:
    """The hazards of one file, with their pictures."""

    def __init__(self, places: Places) -> None:
        self.map, self._places = ExposedMap(places.mission), places
        self.notes, self.fields, self.zones = list[str](), list[HazardField](), list[Zone]()

    def add_file(self, top: Record, path: Path) -> None:
        background = (_rates(top.child('background', RATES))
                      if isinstance(top.fields.get('background'), dict)
                      else {RISK_PER_METRE: amount(top, 'background')})
        if background.get(RISK_PER_METRE) and self._places.mission.lacks_lengths:
            self.notes.append('assumed 1 m for each arc without a length, since the map has no '
                              'positions')
        self.map.add(background, 1.0)
        self.add_zones(listed_zones(self._places, top))
        if top.has('raster'):
            raster = top.child('raster', ('map', *RATES, 'unknown', 'floor', 'z'))
            if not (rates := _rates(raster)):
                raster.require(RISK_PER_METRE, 'give the risk on a fully occupied cell, such as '
                               f'0.05, {_OR_OTHERS}')
            if raster.require('map', "give the YAML file of a map in Nav2's format"):
                file = companion(path, raster.text('map'), top.faults, raster.line_of('map'))
                self.add_raster(load_occupancy(file), raster, rates)

    def add_zones(self, zones: Iterable[ZoneEntry]) -> None:
        missed = []
        for zone, shapes in zones:
            if not (rates := _rates(zone)):
                zone.require(RISK_PER_METRE, f'give it, such as 0.01, {_OR_OTHERS}')
            storey = self._places.storey(zone)
            inside = sum(shape.shares(self.map.segments) for shape in shapes)
            shares = np.minimum(inside, 1.0) if len(shapes) > 1 else inside
            shares = shares * self.map.on_floor(*storey)
            self.map.add(rates, shares)
            if not shares.any():
                missed.append(zone.what)
            self.zones += [Zone(zone.text('name'), shape.outline(), tuple(rates.items()), *storey)
                           for shape in shapes]
        if missed:
            self.notes.append(f'no arc passes through {some(missed)}; check the coordinates')

    def add_raster(self, raster: Occupancy, entry: Record, rates: dict[str, float]) -> None:
        if not self._places.mission.has_positions:
            entry.fault('a raster needs a map with positions')
        level, unknown, covered = self.map.segments.on_raster(raster)
        share, (floor, z) = amount(entry, 'unknown', 1.0, most=1.0), self._places.storey(entry)
        there = self.map.on_floor(floor, z)
        self.map.add(rates, (level + share * unknown) * there)
        self.fields += [
            dataclasses.replace(raster_field(key, raster, rate, share), floor=floor, z=z)
            for key, rate in rates.items()]
        self.notes += raster.notes
        if outside := np.count_nonzero(self.map.on_arcs((covered < 1 - 1e-9) * there)):
            self.notes.append(f'the raster does not cover all of {count(int(outside), "arc")}, '
                              'and adds no risk outside; check its origin and resolution')
        unsure = int(np.count_nonzero(self.map.on_arcs(unknown * there)))
        if unsure and not entry.has('unknown'):
            self.notes.append(f"assumed full risk on the raster's unknown cells, crossed by "
                              f'{count(unsure, "arc")}; unknown: 0 makes them free')


def _set_named(places: Places, arcs: dict[Step, Arc], entries: list[Record]) -> _Given:
    """Replace values of arcs, in both directions unless one_way is set, and return those."""
    given: _Given = {}
    for entry in entries:
        source, target = places.node(entry, 'from'), places.node(entry, 'to')
        ways = [(source, target)]
        if not entry.flag('one_way'):
            ways.append((target, source))
        steps = [piece for way in ways for piece in pieces_of(places.mission, way, places.cuts)]
        if source and target and not steps:
            leads = some(quote(arc.target) for arc in places.mission.arcs_from[source])
            entry.fault(f'there is no arc from {quote(source)} to {quote(target)}; from there, '
                        f'arcs lead to {leads or "nowhere"}')
        if not any(map(entry.has, _ARC_VALUES)):
            entry.require('survival', 'give the chance of getting across, such as 0.95')
        values = read_valid_fields(Arc, entry, but=('length',))
        for step, share in steps:
            for key, value in values.items():
                if key != 'needs' and given.setdefault((step, key), value) != value:
                    entry.fault(f'the arc {quote(step[0])} -> {quote(step[1])} already has {key} '
                                f'{given[step, key]:g}; keep one, or set one_way on both')
            arcs[step] = dataclasses.replace(arcs[step], **values)
            if 'survival' in values:
                arcs[step] = dataclasses.replace(
                    arcs[step], survival=part_of(values['survival'], share))
    return given


def _pass_on_to_spurs(
    places: Places, nodes: dict[str, Node], arcs: dict[Step, Arc], given: _Given,
) -> None:
    """Keep each spur as bad as the arc beside it, now that some arcs have been given values."""
    if not given:
        return
    for spur in places.spurs:
        for way in (spur.beside, spur.beside[::-1]):
            steps = [step for step, _ in pieces_of(places.mission, way, places.cuts)]
            survival = math.prod(
                arcs[step].survival for step in steps if (step, 'survival') in given)
            spur.worsen(nodes, arcs, survival, **{
                key: max((given.get((step, key), 0.0) for step in steps), default=0.0)
                for key in TIMED_RATES})
