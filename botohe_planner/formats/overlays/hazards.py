"""Hazard files: a background, zones, a raster, values for named arcs, and shared hazards."""
import dataclasses
import math
from typing import Any

import numpy as np

from ...mapping.exposed_map import ExposedMap, RATES, RISK_PER_METRE
from ...mapping.pictures import extended, raster_field
from ...mapping.pieces import part_of, pieces_of
from ...mapping.raster import Occupancy
from ...mapping.spur import at_least, rates_of, TIMED_RATES
from ...mapping.stored_hazards import StoredHazards
from ...model import Arc, Mission, MissionError, Node
from ...model.backdrop import Backdrop, HazardField, MAX_CORNERS, Zone
from ...model.paths import Step
from ...model.phrases import count, quote, some
from ..described import keys_of, read_valid_fields
from ..files import companion
from ..occupancy import load_occupancy, read_occupancy
from ..record import Record
from ..source import Source
from .frames import raster_on_map
from .places import amount, Places
from .rewards import reward_entries, with_rewards
from .shared_zones import SharedZones
from .zone_files import ZoneFile
from .zones import ZoneEntry

_ARC_VALUES = tuple(key for key in keys_of(Arc) if key != 'length')

# How many metres the outlines of zones may grow, so that the backdrop has room for all of them.
_TOLERANCES = (0.0, 0.1, 0.5, 2.0, 10.0, 50.0)

# A file with more zones beside the map is a download, and no misplaced drawing.
_MANY = 10

# Values by arc and key.
_Given = dict[tuple[Step, str], Any]


def with_hazards(places: Places, file: ZoneFile) -> Mission:
    """Lay a hazard file over a mission."""
    source, named = file.source, file.arcs
    layer, faults = _Layer(places, source), source.faults
    layer.notes += source.named(file.notes)
    rewards: list[Record] = []
    if file.image is not None:
        raster = read_occupancy(file.image, source.path)
        rates = layer.rates_of(file.image, 'a black cell. A mask that no robot may enter is given '
                               'with --keep-out')
        layer.add_raster(raster, file.image, rates)
    if file.top is not None:
        layer.add_background(file.top)
    layer.add_zones(file.zones)
    if file.top is not None:
        layer.add_named_raster(file.top)
        layer.shared.add_named(file.top)
        named = list(file.top.records('arcs', 'arc', ('from', 'to', 'one_way', *_ARC_VALUES)))
        rewards = reward_entries(file.top.fields.get('rewards') or [], faults)
    exposed_nodes, exposed_arcs = layer.map.elements()
    nodes = dict(zip(places.mission.node, exposed_nodes))
    arcs = dict(zip(places.mission.arc, exposed_arcs))
    given = _set_named(places, arcs, named)
    _pass_on_to_spurs(places, nodes, arcs, given)
    shared = layer.shared.finish(layer.notes)
    if faults:
        with_rewards(places, rewards, source)  # It adds its own faults, and raises.
    backdrop = dataclasses.replace(
        extended(places.mission.backdrop, layer.fields, layer.zones), premises=layer.premises)
    arcs |= _at_worst_rates(places.mission, backdrop, arcs, given)
    mission = places.mission.replace(
        nodes=nodes.values(), arcs=arcs.values(), notes=(*places.mission.notes, *layer.notes),
        backdrop=backdrop)
    try:
        mission = mission.with_hazards(shared) if shared else mission
    except MissionError as error:
        for problem in error.problems:
            faults.add(problem)
    return with_rewards(places.on(mission), rewards, source)


def _rates(entry: Record) -> dict[str, float]:
    return {key: amount(entry, key) for key in RATES if entry.has(key)}


class _Layer:
    """The hazards of one file, with their pictures."""

    def __init__(self, places: Places, source: Source) -> None:
        self.map, self._places, self._source = ExposedMap(places.mission), places, source
        self._given, self.premises = source.rates(), places.mission.backdrop.premises
        self.notes, self.fields, self.zones = list[str](), list[HazardField](), list[Zone]()
        self.shared = SharedZones(places, source.faults)

    def rates_of(self, entry: Record, meaning: str) -> dict[str, float]:
        """Return an entry's rates, with those of --rate that it lacks. No rate is assumed."""
        own = _rates(entry)
        for key in self._given.keys() - own.keys():
            self._source.use_hint('--rate', key)
        if not (own or self._given):
            entry.fault(
                f'{RISK_PER_METRE} is missing, and so are risk_per_second and dose_rate; give one '
                f"there, or after the file's name, as in --rate {RISK_PER_METRE}=0.01, for "
                f'{meaning}. Ground that no robot may enter goes in --keep-out', RISK_PER_METRE)
        return self._given | own

    def add_background(self, top: Record) -> None:
        background = (_rates(top.child('background', RATES))
                      if isinstance(top.fields.get('background'), dict)
                      else {RISK_PER_METRE: amount(top, 'background')})
        if background.get(RISK_PER_METRE) and self._places.mission.lacks_lengths:
            self.notes.append('assumed 1 m for each arc without a length, since the map has no '
                              'positions')
        self.map.add(background, 1.0)
        self.premises = dataclasses.replace(self.premises, **{
            key: getattr(self.premises, key) + rate for key, rate in background.items()})

    def add_named_raster(self, top: Record) -> None:
        if top.has('raster'):
            raster = top.child('raster', ('map', *RATES, 'unknown', 'floor', 'z'))
            rates = self.rates_of(raster, 'a black cell')
            if raster.require('map', "give the YAML file of a map in Nav2's format"):
                file = companion(self._source.path, raster.text('map'), top.faults,
                                 raster.line_of('map'))
                self.add_raster(load_occupancy(file), raster, rates)

    def add_zones(self, zones: list[ZoneEntry]) -> None:
        missed, pictured = [], []
        for zone in zones:
            is_shared, name = zone.keys.has('chance'), zone.keys.text('name')
            if zone.keys.flag('keep_out') and not (is_shared or _rates(zone.keys)):
                continue
            if zone.keys.has('survival') and not is_shared:
                zone.keys.fault('survival is for a shared hazard; add the chance that it strikes, '
                                f'or give a {RISK_PER_METRE} instead', 'survival')
                continue
            rates = (_rates(zone.keys) if is_shared
                     else self.rates_of(zone.keys, 'every zone that has none'))
            storey = self._places.storey(zone.keys)
            shares = zone.shares(self.map.segments)
            if shares.any():  # Most zones of a download are elsewhere.
                shares = shares * self.map.on_floor(*storey)
                self.map.add_zone(rates, shares)
                if not shares.any():
                    self._check_height(zone.keys, *storey)
            if not shares.any():
                missed.append(zone.keys.what)
            if is_shared:
                hazard = self.shared.add_zone(zone.keys, self.map.on_arcs(shares))
                name, rates = hazard.name, rates | {'chance': hazard.chance}
                rates |= {'survival': hazard.survival} if hazard.survival else {}
            pictured.append((zone, name, tuple(rates.items()), storey))
        if _MANY < len(missed) < len(pictured):
            met = len(pictured) - len(missed)
            self.notes += self._source.named(
                [f'arcs pass through {met:,} of its {len(pictured):,} zones'])
        elif missed:
            self.notes.append(f'no arc passes through {some(missed)}; check the coordinates')
        room = MAX_CORNERS - sum(zone.corners for zone in self._places.mission.backdrop.zones
                                 if not zone.keep_out)
        for tolerance in _TOLERANCES:
            self.zones = [Zone(name, rings, rates, *storey)
                          for zone, name, rates, storey in pictured
                          for rings in zone.outlines(tolerance)]
            if sum(zone.corners for zone in self.zones) <= room:
                break

    def _check_height(self, keys: Record, floor: str, z: float | None) -> None:
        if not floor and z is not None and not self._places.has_height(z):
            keys.fault(f'z is {z:g}, where the map has no floor, so it would add no hazard; leave '
                       'z out', 'z')

    def add_raster(self, raster: Occupancy, entry: Record, rates: dict[str, float]) -> None:
        if not self._places.mission.has_positions:
            entry.fault('a raster needs a map with positions')
        raster = raster_on_map(self._places.site, self._source, raster)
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
    junctions = places.cuts.intersection(spur.junction for spur in places.spurs)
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
            if 'delay' in values and junctions.isdisjoint(step):  # Else the door may be here.
                arcs[step] = dataclasses.replace(arcs[step], delay=values['delay'] * share)
            if 'survival' in values:
                arcs[step] = dataclasses.replace(
                    arcs[step], survival=part_of(values['survival'], share))
    return given


def _at_worst_rates(
    before: Mission, backdrop: Backdrop, arcs: dict[Step, Arc], given: _Given,
) -> dict[Step, Arc]:
    """Return the arcs that have just gained a delay, with the highest rates for the mean ones."""
    delayed = {step: arc for step, arc in arcs.items() if arc.delay and not before.arc[step].delay}
    ends = [before.node[name] for step in delayed for name in step]
    means = StoredHazards(backdrop, ends, [before.arc[step] for step in delayed], least=True)
    highest = StoredHazards(backdrop, ends, delayed.values())
    for step, arc in delayed.items():
        raised = highest.laid_on(means.taken_off(arc))
        delayed[step] = at_least(arc, **{key: rate for key, rate in rates_of(raised).items()
                                         if (step, key) not in given})
    return delayed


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
