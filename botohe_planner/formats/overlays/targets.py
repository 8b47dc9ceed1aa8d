"""Targets: places that each get a node of their own, under their own name."""
from collections import Counter
from collections.abc import Iterable, Sequence
import dataclasses
from dataclasses import dataclass
from typing import Any

from ...mapping.joining import BehindKeepOutError, InKeepOutError, Joining
from ...mapping.spur import rates_of, Spur, TIMED_RATES
from ...mapping.stored_hazards import StoredHazards
from ...model import InputError, Mission, Node, Origin
from ...model.limits import MAX_NODES
from ...model.phrases import count, quote, some
from ..crs import METRES
from ..described import keys_of
from ..faults import Faults
from ..geojson import crs_of, features_of, is_geojson
from ..graphs.xml_tree import is_xml
from ..mission_file import check_format, FORMAT
from ..positions import shown_position, typed_position
from ..record import plain_key, Record
from ..sheet import Columns, POSITION_COLUMNS, REFILL_COLUMNS
from ..source import Source
from .frames import Claims, frame_of_typed
from .geo_xml import read_geo_xml
from .heights import height_of, refuse_height, unread_heights
from .places import (
    lowered_notes,
    node_values,
    Places,
    POSITION_KEYS,
    position_of,
    says_lengths,
    yaw_notes,
)
from .properties import Properties
from .waypoints import QUATERNION, take_yaw_from_quaternion, Waypoints

_NAMES = ('id', 'tag', 'target', 'label', 'place', 'node', 'valve', 'asset', 'location',
          'waypoint')
_SPELLINGS = dict.fromkeys(keys_of(Node), ()) | POSITION_COLUMNS | REFILL_COLUMNS | {
    'name': _NAMES, 'reward': ('value', 'score', 'rewards'), 'must_visit': ('required',),
    'yaw': ('theta', 'pose_yaw', 'heading'), 'dwell': ('dwell_time', 'work_time')}
_COLUMNS = Columns(
    _SPELLINGS | {key: tuple(prefix + key[1] for prefix in (
        'q_', 'quat_', 'rot_', 'orientation_', 'orientation.', 'pose.orientation.'))
        for key in QUATERNION},
    required=(('x', 'y'), ('lon', 'lat'), ('name',)))
_KEYS = (*_SPELLINGS, 'id')

_SIGNS_OF_WORK = ('demand', 'task', 'must_visit')

# A target within so many metres of the node of its name is that node.
SAME_NODE = 0.5


@dataclass(frozen=True)
class Target:
    """``values`` are its keys as a node. Without a ``point`` it names a node of the map."""

    name: str
    point: complex | None
    z: float | None
    values: dict[str, Any]
    entry: Record

    def only_refills(self, *, has_cargo: bool) -> bool:
        """Tell whether it is a charger or a depot, and nothing to visit for its own sake."""
        return _refills(self.values, has_cargo) and not (
            self.values.get('reward') or self.values.get('must_visit'))

    def refuse(self, error: InputError, degrees: Origin | None = None) -> None:
        """Note why its position cannot be used. ``degrees`` is the origin of a map in degrees."""
        at = self.point or 0j
        where = (shown_position(degrees, at.real, at.imag) if degrees
                 else f'({at.real:.10g}, {at.imag:.10g})')
        self.entry.fault(f'{where} {error}')


def read_targets(places: Places, sources: Sequence[Source], notes: list[str]) -> list[Target]:
    """Read spreadsheets, YAML, GeoJSON, KML or GPX. Faults are left for `check_targets`."""
    targets: dict[str, Target] = {}
    for source in sources:
        said: list[str] = []
        entries, claims = _entries(places, source, said)
        if not 0 < len(entries) <= MAX_NODES:
            raise source.faults.fatal(f'there are {count(len(entries), "target")}; give from 1 to '
                                      f'the limit of {MAX_NODES:,}')
        in_file = places.for_file(source, entries, said, claims)
        has_floors = places.floors_matter(entries)
        has_names = any(entry.has('name') or entry.has('id') for entry in entries)
        if not has_names:
            said.append('numbered the targets, since they have no names')
        for entry in entries:
            name = (entry.name('id' if entry.has('id') and not entry.has('name') else 'name')
                    if has_names else f'target_{len(targets) + 1}')
            entry.what = f'target {quote(name)}' if name else entry.what
            if name in targets:
                entry.fault('the name is used twice; give each target its own')
            elif name:
                targets[name] = _target(in_file, name, entry, has_floors)
        notes += source.named(said + yaw_notes(entries))
    return list(targets.values())


def _refills(values: dict[str, Any], has_cargo: bool) -> bool:
    """To a team without cargo, a depot is a place like any other."""
    return bool(values.get('charger') or has_cargo and values.get('depot'))


def _target(places: Places, name: str, entry: Record, has_floors: bool) -> Target:
    take_yaw_from_quaternion(entry)
    places.turn_yaw(entry)
    values = node_values(places, entry)
    refills = _refills(values, places.has_cargo)
    if not refills or any(map(values.get, _SIGNS_OF_WORK)):
        values.setdefault('reward', 1.0)
    if has_floors and (floor := places.floor(entry)):
        values['floor'] = floor
    is_known = places.is_node(name) or refills and plain_key(name) == 'base'
    is_named = is_known and not any(map(entry.has, POSITION_KEYS))
    z = places.height(entry)
    if places.has_area:
        refuse_height(entry, z)
    return Target(name, None if is_named else places.point(entry), z, values, entry)


def _entries(places: Places, source: Source, notes: list[str]) -> tuple[list[Record], Claims]:
    if is_xml(source.text):
        tree = read_geo_xml(source.text, source.faults, notes)
        return _named_apart(_points(places, source, tree, ('lon', 'lat'), notes), notes), Claims()
    if sheet := source.sheet(_COLUMNS):
        # Beside a longitude, a heading is mostly a compass's, which turns the other way.
        if 'lon' in sheet.columns and sheet.heading('yaw').startswith('heading'):
            sheet.leave_unread('yaw')
        rows = list(sheet.rows())
        notes += sheet.notes
        return rows, Claims(are_lengths=says_lengths(sheet))
    if is_geojson(tree := source.tree()):
        crs = crs_of(Record(tree, '', source.faults))
        return _points(places, source, tree, ('x', 'y'), notes), Claims(crs, is_geojson=True)
    if isinstance(tree, dict) and 'targets' in map(plain_key, tree):
        check_format(top := Record(tree, '', source.faults, ('format', 'targets')), FORMAT)
        tree = top.fields['targets']
    waypoints = Waypoints(tree, source.faults, _KEYS)
    notes += waypoints.notes
    others = {frame.strip('/') for frame in waypoints.frames} - {'', places.frame_id}
    if others and source.hints.crs is None and any(each.has('x') for each in waypoints.entries):
        raise source.faults.fatal(
            f'its poses are in the frame {quote(min(others))}, and the map is in '
            f'{quote(places.frame_id)}; save them in that, or give --crs metres if the two agree')
    if waypoints.is_foreign and places.is_flat:
        # These are the heights of a sensor or of a flight.
        heights = [entry.fields.pop('z', None) for entry in waypoints.entries]
        notes += unread_heights(heights) if places.has_area else []
    return waypoints.entries, Claims()


def _points(
    places: Places, source: Source, tree: Any, axes: tuple[str, str], notes: list[str],
) -> list[Record]:
    properties, entries, heights, others = Properties(_KEYS, source), [], [], 0
    for feature, geometry in features_of(Record(tree, '', source.faults), 'target'):
        if not geometry.points:
            others += not (geometry.polygons and places.has_area and places.is_the_map(source))
            continue
        heights.append(height_of(feature.fields.get('geometry')))
        entry = properties.of(feature, {'id': feature.fields.get('id')})
        if len(geometry.points) > 1:
            entry.fault(f'it has {len(geometry.points)} points; give each target a feature of its '
                        'own')
        for key in POSITION_KEYS:  # A GIS keeps the columns that the points were made of.
            entry.fields.pop(key, None)
        entry.fields.update(zip(axes, (geometry.points[0].real, geometry.points[0].imag)))
        entries.append(entry)
    if others:
        notes.append(f'left out {count(others, "feature")} other than points')
    notes += properties.finish() + (unread_heights(heights) if places.has_area else [])
    return entries


def _named_apart(entries: list[Record], notes: list[str]) -> list[Record]:
    """Number the points that have no name or share one, as Google Earth and receivers allow."""
    names = Counter(entry.text('name') for entry in entries)
    if names.keys() <= {''}:
        return entries
    numbers = Counter[str]()
    for entry in entries:
        if not (name := entry.text('name')) or names[name] > 1:
            numbers[name] += 1
            entry.fields['name'] = f'{name or "target"}_{numbers[name]}'
    if numbers:
        notes.append(f'numbered {count(numbers.total(), "point")} with no name or a shared one')
    return entries


def base_target(places: Places, at: Sequence[float], taken: Iterable[str]) -> Target:
    """Return the place of a base that is given by its position."""
    name, names = 'base', set(taken)
    while name in names or places.is_node(name):
        name += '_'
    entry = Record({'at': list(at)}, '', Faults('--base-at')).sequence('at', 'xy')
    entry.what = 'the base'
    if not places.has_positions:
        return Target(name, places.point(entry), None, {}, entry)
    point = None
    if position := position_of(entry):
        frame = frame_of_typed(places.site, position.point)
        point, = frame.metres([position.point])
        if frame.system is METRES:
            try:
                point = complex(*typed_position(places.origin_of_degrees, point.real, point.imag))
            except InputError as error:
                raise entry.faults.fatal(str(error)) from None
    return Target(name, point, None, {}, entry)


def check_targets(targets: Iterable[Target], sources: Iterable[Source]) -> None:
    """Raise with the faults of every target, if there are any."""
    problems: list[str] = []
    checks = {target.entry.faults: target.entry.faults.check for target in targets}
    checks |= {source.faults: source.check_hints for source in sources}
    for check in checks.values():
        try:
            check()
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)


def with_targets(places: Places, targets: Sequence[Target]) -> Mission:
    """Join targets to a graph. One that cannot be joined is left out, with a fault.

    One that keep-outs bar the way to is no fault, and gets no arc.
    """
    mission, joining = places.mission, None
    named, distances, stranded = {}, [], []
    stored = StoredHazards(mission.backdrop, [
        mission.node[places.id_of(target.name)] for target in targets
        if places.is_node(target.name) and target.values.keys() & TIMED_RATES])
    for target in targets:
        if places.is_node(target.name):
            node = mission.node[places.id_of(target.name)]
            x, y, _ = node.position or (0, 0, 0)
            if target.point is not None and abs(target.point - complex(x, y)) > SAME_NODE:
                target.entry.fault(f'a node of the map at ({x:g}, {y:g}) has that name; give the '
                                   'target another, or leave out its position')
            rates = {key: target.values[key] + rate  # Hazards add to a target's own.
                     for key, rate in stored.rates_at(node.id).items() if key in target.values}
            named[node.id] = dataclasses.replace(node, **target.values | rates)
            if node.reward and not target.entry.has('reward'):
                named[node.id] = dataclasses.replace(named[node.id], reward=node.reward)
        elif target.point is not None:
            joining = joining or Joining(mission, {each.name for each in targets})
            try:
                distances.append((joining.add_place(
                    Node(target.name, **target.values), target.point, target.z), target.name))
            except (BehindKeepOutError, InKeepOutError) as error:
                stranded.append(error.place)
            except InputError as error:
                target.refuse(error, places.origin_of_degrees)
    notes = lowered_notes(mission, named.values())
    if joining is not None and distances:
        mission = joining.finish()
        places.cuts.update(node.id for node in joining.junctions)
        places.spurs += joining.spurs
        distance, name = max(distances)
        notes.append(f'joined {count(len(distances), "place")} to the nearest arc by a straight '
                     f'spur; the longest is {distance:.1f} m, to {quote(name)}')
        notes += moved_notes(joining.moved) + _guessed_notes(mission, joining.spurs)
    nodes = [named.get(node.id, node) for node in mission.nodes]
    return mission.replace(nodes=nodes + stranded, notes=(*mission.notes, *notes))


def moved_notes(metres: dict[str, float], away_from: str = 'an obstacle') -> list[str]:
    """Say which places were moved, and how far."""
    moved = [f'{quote(name)} by {distance:.2f} m' for name, distance in metres.items()]
    return [f'moved {count(len(moved), "place")} away from {away_from}, to where the robot fits: '
            f'{some(moved)}'] if moved else []


def _guessed_notes(mission: Mission, spurs: Sequence[Spur]) -> list[str]:
    guessed = [f'{key} {rate:.3g} at {quote(spur.place)}' for spur in spurs
               for key, rate in rates_of(mission.node[spur.place], spur.guessed).items() if rate]
    return [f'took from what the map has nearby: {some(guessed, 3)}'] if guessed else []
