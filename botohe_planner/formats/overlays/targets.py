"""Targets: places that each get a node of their own, under their own name."""
from collections.abc import Iterable, Iterator, Sequence
import dataclasses
from dataclasses import dataclass
from typing import Any

from ...mapping.joining import Joining
from ...mapping.spur import rates_of, Spur
from ...model import InputError, Mission, Node
from ...model.limits import MAX_NODES
from ...model.phrases import count, quote, some
from ..described import keys_of
from ..faults import Faults
from ..mission_file import check_format, FORMAT
from ..record import plain_key, Record, shown
from ..sheet import Columns, POSITION_COLUMNS
from ..source import Source
from ..tree import line_of, Table
from .places import lowered_notes, node_values, Places, yaw_notes
from .properties import Properties

_NAMES = ('id', 'tag', 'target', 'label', 'place', 'node', 'valve', 'asset', 'location')
_COLUMNS = Columns(
    dict.fromkeys(keys_of(Node), ()) | POSITION_COLUMNS | {
        'name': _NAMES, 'reward': ('value', 'score', 'rewards'), 'must_visit': ('required',),
        'yaw': ('theta',), 'dwell': ('dwell_time', 'work_time')},
    required=(('x', 'y'), ('lon', 'lat'), ('name',)))
_KEYS = (*_COLUMNS.spellings, 'id')

# A target within so many metres of the node of its name is that node.
_SAME_NODE = 0.5


@dataclass(frozen=True)
class Target:
    """``values`` are its keys as a node. Without a ``point`` it names a node of the map."""

    name: str
    point: complex | None
    z: float | None
    values: dict[str, Any]
    entry: Record

    def refuse(self, error: InputError) -> None:
        """Note why its position cannot be used."""
        at = self.point or 0j
        self.entry.fault(f'({at.real:.10g}, {at.imag:.10g}) {error}')


def read_targets(places: Places, sources: Sequence[Source], notes: list[str]) -> list[Target]:
    """Read spreadsheets, YAML or GeoJSON points. Faults are left for `check_targets`."""
    targets: dict[str, Target] = {}
    for source in sources:
        said: list[str] = []
        entries = list(_entries(places, source, said))
        if not 0 < len(entries) <= MAX_NODES:
            raise source.faults.fatal(f'there are {count(len(entries), "target")}; give from 1 to '
                                      f'the limit of {MAX_NODES:,}')
        has_floors = places.floors_matter(entries)
        has_names = any(entry.has('name') or entry.has('id') for entry in entries)
        if not has_names:
            said.append('numbered the targets, since no column is called name')
        for entry in entries:
            name = (entry.name('id' if entry.has('id') and not entry.has('name') else 'name')
                    if has_names else f'target_{len(targets) + 1}')
            entry.what = f'target {quote(name)}' if name else entry.what
            if name in targets:
                entry.fault('the name is used twice; give each target its own')
            elif name:
                targets[name] = _target(places, name, entry, has_floors)
        notes += source.named(said + yaw_notes(entries))
    return list(targets.values())


def _target(places: Places, name: str, entry: Record, has_floors: bool) -> Target:
    values = {'reward': 1.0, **node_values(entry)}
    if has_floors and (floor := places.floor(entry)):
        values['floor'] = floor
    is_named = places.is_node(name) and not any(map(entry.has, ('x', 'y', 'lon', 'lat')))
    return Target(name, None if is_named else places.point(entry), places.height(entry), values,
                  entry)


def _entries(places: Places, source: Source, notes: list[str]) -> Iterator[Record]:
    if sheet := source.sheet(_COLUMNS):
        yield from sheet.rows()
        notes += sheet.notes
        return
    tree, faults = source.tree(), source.faults
    keys = set(map(plain_key, tree)) if isinstance(tree, dict) else set()
    if 'features' in keys:
        yield from _points(places, Record(tree, '', faults), notes)
        return
    if 'targets' in keys:
        check_format(top := Record(tree, '', faults, ('format', 'targets')), FORMAT)
        tree = top.fields['targets']
    if isinstance(tree, dict) and all(isinstance(keys, dict) for keys in tree.values()):
        tree = [Table.at(line_of(tree, name), {**keys, 'name': name})
                for name, keys in tree.items()]
    if not isinstance(tree, list):
        raise faults.fatal(f'{shown(tree)} holds no targets; give a list, or a table with a '
                           'header such as name,x,y')
    yield from Record({'targets': tree}, '', faults).records('targets', 'target', _KEYS)


def _points(places: Places, top: Record, notes: list[str]) -> Iterator[Record]:
    properties = Properties(_KEYS)
    for feature in top.records('features', 'target'):
        entry = properties.of(feature, {'id': feature.fields.get('id')})
        point = places.coordinates(entry, feature.child('geometry').fields.get('coordinates'))
        if point is not None:
            entry.fields |= {'x': point.real, 'y': point.imag}
            yield entry
    notes += properties.notes


def base_target(places: Places, at: Sequence[float], taken: Iterable[str]) -> Target:
    """Return the place of a base that is given by its position."""
    name, names = 'base', set(taken)
    while name in names or places.is_node(name):
        name += '_'
    entry = Record({'at': list(at)}, '', Faults('--base-at')).sequence('at', 'xy')
    entry.what = 'the base'
    return Target(name, places.point(entry), None, {}, entry)


def check_targets(targets: Iterable[Target], sources: Iterable[Source]) -> None:
    """Raise with the faults of every target, if there are any."""
    problems: list[str] = []
    for faults in dict.fromkeys([*(source.faults for source in sources),
                                 *(target.entry.faults for target in targets)]):
        try:
            faults.check()
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)


def with_targets(places: Places, targets: Sequence[Target]) -> Mission:
    """Join targets to a graph. One that cannot be joined is left out, with a fault."""
    mission, joining = places.mission, None
    named, distances = {}, []
    for target in targets:
        if places.is_node(target.name):
            node = mission.node[places.id_of(target.name)]
            x, y, _ = node.position or (0, 0, 0)
            if target.point is not None and abs(target.point - complex(x, y)) > _SAME_NODE:
                target.entry.fault(f'a node of the map at ({x:g}, {y:g}) has that name; give the '
                                   'target another, or leave out its position')
            named[node.id] = dataclasses.replace(node, **target.values)
            if node.reward and not target.entry.has('reward'):
                named[node.id] = dataclasses.replace(named[node.id], reward=node.reward)
        elif target.point is not None:
            joining = joining or Joining(mission, {each.name for each in targets})
            try:
                distances.append((joining.add_place(
                    Node(target.name, **target.values), target.point, target.z), target.name))
            except InputError as error:
                target.refuse(error)
    notes = lowered_notes(mission, named.values())
    if joining is not None and distances:
        mission = joining.finish()
        places.cuts.update(node.id for node in joining.junctions)
        places.spurs += joining.spurs
        distance, name = max(distances)
        notes.append(f'joined {count(len(distances), "place")} to the nearest arc by a straight '
                     f'spur; the longest is {distance:.1f} m, to {quote(name)}')
        notes += _guessed_notes(mission, joining.spurs)
    return mission.replace(nodes=(named.get(node.id, node) for node in mission.nodes),
                           notes=(*mission.notes, *notes))


def _guessed_notes(mission: Mission, spurs: Sequence[Spur]) -> list[str]:
    guessed = [f'{key} {rate:.3g} at {quote(spur.place)}' for spur in spurs
               for key, rate in rates_of(mission.node[spur.place], spur.guessed).items() if rate]
    return [f'took from what the map has nearby: {some(guessed, 3)}'] if guessed else []
