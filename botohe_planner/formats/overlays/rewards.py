"""Rewards by node name or by nearest position, from YAML, JSON or CSV."""
import dataclasses
import os
from typing import Any

import numpy as np

from ...model import Mission
from ...model.errors import count, quote
from ...model.limits import MAX_MAGNITUDE
from ..faults import Faults
from ..files import FilePath, read_text
from ..mission_file import check_format
from ..record import plain_key, Record, shown
from ..sheet import Columns, Sheet
from ..tree import line_of, parse_tree, Table
from .places import amount, Places

FORMAT = 1

_COLUMNS = Columns({
    'node': ('id', 'node_id', 'waypoint'), 'name': ('place', 'label', 'location'),
    'reward': ('value', 'score', 'rewards'), 'x': (), 'y': (), 'z': (), 'floor': ('level',),
    'lon': ('longitude', 'lng'), 'lat': ('latitude',), 'must_visit': ('required',), 'needs': (),
    'dwell': (), 'yaw': (),
}, required=(('reward', 'node'), ('reward', 'name'), ('reward', 'x'), ('reward', 'lon')))


def with_reward_file(places: Places, path: FilePath) -> Mission:
    """Lay a reward file over a mission."""
    text, faults = read_text(path), Faults(os.fspath(path))
    if sheet := Sheet.find(text, faults, _COLUMNS):
        return with_rewards(places, list(sheet.rows()), faults)
    tree = parse_tree(text, faults)
    inner = [value for key, value in tree.items()
             if plain_key(key) == 'rewards'] if isinstance(tree, dict) else []
    if inner and isinstance(inner[0], list | dict):
        check_format(Record(tree, '', faults, ('format', 'rewards')), FORMAT)
        tree = inner[0]
    return with_rewards(places, reward_entries(tree, faults), faults)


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


def with_rewards(places: Places, entries: list[Record], faults: Faults) -> Mission:
    """Replace the rewards of the nodes that entries name. Positions at one node add up."""
    mission, finder = places.mission, _Finder(places)
    nodes, totals, named = dict(mission.node), dict[str, float](), set()
    for entry in entries:
        key = 'name' if entry.has('name') and not entry.has('node') else 'node'
        if not entry.has('node') and any(map(entry.has, ('x', 'y', 'lon', 'lat'))):
            node = finder.nearest(entry)
        elif (node := places.node(entry, key)) in named:
            entry.fault(f'{quote(node)} is given twice; keep one')
        elif node:
            named.add(node)
        if not any(map(entry.has, ('must_visit', 'needs', 'dwell', 'yaw'))):
            entry.require('reward', 'give a number, such as 5')
        reward, yaw = amount(entry, 'reward'), entry.number('yaw')
        if yaw is not None and not abs(yaw) <= MAX_MAGNITUDE:
            entry.fault(f'yaw is {yaw:g}; give an angle in radians', 'yaw')
        if entry.has('reward'):
            totals[node] = totals.get(node, 0.0) + reward
        if old := nodes.get(node):
            nodes[node] = dataclasses.replace(
                old, reward=totals.get(node, old.reward), needs=entry.words('needs') or old.needs,
                must_visit=entry.flag('must_visit', old.must_visit),
                dwell=amount(entry, 'dwell', old.dwell), yaw=old.yaw if yaw is None else yaw)
    faults.check()
    if not entries:
        return mission
    return mission.replace(nodes=nodes.values(), notes=(*mission.notes, *finder.notes()))


class _Finder:
    """Finds the nearest nodes, and keeps how far they were."""

    def __init__(self, places: Places) -> None:
        self._places, self._nodes = places, places.mission.nodes
        x, y, self._heights = np.array([node.position or (0, 0, 0) for node in self._nodes]).T
        self._points = x + 1j * y
        self._floors = np.array([node.floor for node in self._nodes], object)
        self._found: list[tuple[float, int, str]] = []

    def nearest(self, entry: Record) -> str:
        point, floor, z = self._places.point(entry), self._places.floor(entry), entry.number('z')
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
                np.ptp(self._heights[rivals]) > 2.0 or len(set(self._floors[rivals])) > 1):
            entry.fault(f'({point.real:g}, {point.imag:g}) is as near to nodes on several floors; '
                        'add z or floor')
        self._found.append((float(distances[best]), entry.line, self._nodes[best].id))
        return self._nodes[best].id

    def notes(self) -> list[str]:
        if not self._found:
            return []
        distance, line, node = max(self._found)
        shared = len(self._found) - len({node for *_, node in self._found})
        return [f'put {count(len(self._found), "reward")} on the nearest node'
                + (f', {shared} of them added to another' if shared else '')
                + f'; the furthest{f" (line {line})" if line else ""} is {distance:.1f} m from '
                + quote(node)]
