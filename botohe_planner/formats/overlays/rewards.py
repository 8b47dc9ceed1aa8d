"""Rewards and the other keys of nodes, by name or by nearest position."""
from collections.abc import Sequence
import dataclasses
from typing import Any

import numpy as np

from ...model import Mission, Node
from ...model.elements import STOREY
from ...model.phrases import count, quote
from ..described import keys_of
from ..faults import Faults
from ..mission_file import check_format
from ..record import plain_key, Record, shown
from ..sheet import Columns, POSITION_COLUMNS, REFILL_COLUMNS
from ..source import Source
from ..tree import line_of, Table
from .frames import Claims
from .places import lowered_notes, node_values, Places, says_lengths, yaw_notes

FORMAT = 2

_VALUES = tuple(key for key in keys_of(Node) if key != 'floor')
_COLUMNS = Columns(
    {'node': ('id', 'node_id', 'waypoint'), 'name': ('place', 'label', 'location')}
    | dict.fromkeys(_VALUES, ()) | POSITION_COLUMNS | REFILL_COLUMNS
    | {'reward': ('value', 'score', 'rewards'), 'must_visit': ('required',)},
    required=[(key, place) for key in _VALUES for place in ('node', 'name', 'x', 'lon')])

# A position that is further from its node, in metres, is more likely a place of its own.
_NEAR = 5.0


def with_reward_file(places: Places, source: Source) -> Mission:
    """Lay a reward file over a mission."""
    faults = source.faults
    if sheet := source.sheet(_COLUMNS):
        entries = list(sheet.rows())
        return with_rewards(places, entries, source, sheet.notes, says_lengths(sheet))
    tree = source.tree()
    inner = [value for key, value in tree.items()
             if plain_key(key) == 'rewards'] if isinstance(tree, dict) else []
    if inner and isinstance(inner[0], list | dict):
        check_format(Record(tree, '', faults, ('format', 'rewards')), FORMAT)
        tree = inner[0]
    return with_rewards(places, reward_entries(tree, faults), source)


def reward_entries(tree: Any, faults: Faults) -> list[Record]:
    """Read a list of entries, or a mapping of node names to rewards."""
    if isinstance(tree, dict):
        tree = [Table.at(line_of(tree, node), {
            **(value if isinstance(value, dict) else {'reward': value}), 'node': node})
            for node, value in tree.items()]
    if not isinstance(tree, list):
        raise faults.fatal(f'{shown(tree)} holds no rewards; give a list, a mapping of nodes to '
                           'rewards, or CSV with a header such as node,reward or x,y,reward')
    return list(Record({'rewards': tree}, '', faults).records(
        'rewards', 'reward', _COLUMNS.spellings))


def with_rewards(
    places: Places, entries: list[Record], source: Source, notes: Sequence[str] = (),
    are_lengths: bool = False,
) -> Mission:
    """Replace the keys of the nodes that entries name. Rewards of positions at one node add up."""
    notes = list(notes)
    places = places.for_file(source, [entry for entry in entries if not entry.has('node')], notes,
                             Claims(are_lengths=are_lengths))
    mission, finder = places.mission, _Finder(places)
    nodes, totals, named = dict(mission.node), dict[str, float](), set()
    for entry in entries:
        key = 'name' if entry.has('name') and not entry.has('node') else 'node'
        if not entry.has('node') and any(map(entry.has, ('x', 'y', 'lon', 'lat'))):
            node = finder.nearest(entry)
            places.turn_yaw(entry)
        elif (node := places.node(entry, key)) in named:
            entry.fault(f'{quote(node)} is given twice; keep one')
        elif node:
            named.add(node)
        if not any(map(entry.has, _VALUES)):
            entry.require('reward', 'give a number, such as 5')
        values = node_values(places, entry, nodes.get(node))
        if 'reward' in values:
            values['reward'] = totals[node] = totals.get(node, 0.0) + values['reward']
        if node:
            nodes[node] = dataclasses.replace(nodes[node], **values)
    source.faults.check()
    if not entries:
        return mission
    return mission.replace(nodes=nodes.values(), notes=(
        *mission.notes, *finder.notes(), *source.named(notes), *yaw_notes(entries),
        *lowered_notes(mission, nodes.values())))


class _Finder:
    """Finds the nearest nodes, and keeps how far they were."""

    def __init__(self, places: Places) -> None:
        self._places, self._nodes = places, places.mission.nodes
        x, y, self._heights = np.array([node.position or (0, 0, 0) for node in self._nodes]).T
        self._points = x + 1j * y
        self._floors = np.array([node.floor for node in self._nodes], object)
        self._found: list[tuple[float, int, str]] = []

    def nearest(self, entry: Record) -> str:
        point, (floor, z) = self._places.point(entry), self._places.storey(entry)
        if point is None:
            return ''
        distances = np.abs(self._points - point)
        if z is not None:
            distances = np.hypot(distances, self._heights - z)
        if floor:
            distances[self._floors != floor] = np.inf
        best = int(distances.argmin())
        rivals = distances <= distances[best] + 1.0
        if not floor and z is None and (
                np.ptp(self._heights[rivals]) > STOREY or len(set(self._floors[rivals])) > 1):
            entry.fault(f'({point.real:g}, {point.imag:g}) is as near to nodes on several floors; '
                        'add z or floor')
        self._found.append((float(distances[best]), entry.line, self._nodes[best].id))
        return self._nodes[best].id

    def notes(self) -> list[str]:
        if not self._found:
            return []
        distance, line, node = max(self._found)
        shared = len(self._found) - len({node for *_, node in self._found})
        note = f'put {count(len(self._found), "reward")} on the nearest node'
        if shared:
            note += f', {shared} of them added to another'
        furthest = f'the furthest (line {line})' if line else 'the furthest'
        note += f'; {furthest} is {distance:.1f} m from {quote(node)}'
        if shared or distance > _NEAR:
            note += '; --targets gives each place a node of its own'
        return [note]
