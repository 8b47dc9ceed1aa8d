"""The docks that a robot's docking server knows, and which of them belong to a node."""
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from ...execution.protocol import Pose
from ...model.errors import InputError
from ...model.phrases import quote
from .leg_progress import distance

#: A dock belongs to a charger that is within so many metres of it.
DOCK_RADIUS = 2.0
# A robot within so many metres of a dock may be on it. Nav2 stages a robot 0.7 m before one.
_ON_DOCK_METRES = 0.3


@dataclass(frozen=True)
class Dock:
    """An entry of the docking server's database. Its pose is None unless it is in the map."""

    name: str
    kind: str = ''
    pose: Pose | None = None

    def is_within(self, metres: float, pose: Pose | None) -> bool:
        """Tell whether it is known to be so near to a pose."""
        return self.pose is not None and pose is not None and distance(self.pose, pose) <= metres

    def holds(self, pose: Pose | None) -> bool:
        """Tell whether a robot with this pose may be on it."""
        return self.is_within(_ON_DOCK_METRES, pose)


def dock_of(name: str, kind: Any, frame: Any, place: Any, map_frame: str) -> Dock:
    """Make a dock of the values of an entry, whose ``place`` is x, y and yaw."""
    if place is None or str(frame or 'map').lstrip('/') != map_frame.lstrip('/'):
        return Dock(name, str(kind or ''))
    x, y, yaw = map(float, place)
    return Dock(name, str(kind or ''), Pose((x, y, 0.0), yaw))


def docks_in_file(path: str, map_frame: str) -> list[Dock] | None:
    """Read a `dock_database`. Return None if there is none here, as when it is on the robot."""
    try:
        entries = yaml.safe_load(Path(path).read_text())['docks'] if Path(path).is_file() else None
        return None if entries is None else [
            dock_of(str(name), entry['type'], entry.get('frame'), entry['pose'], map_frame)
            for name, entry in entries.items()]
    except (OSError, yaml.YAMLError, AttributeError, LookupError, TypeError, ValueError):
        return None


def named_docks(text: str, parameter: str) -> dict[str, str]:
    """Read NODE=DOCK pairs with commas between, or raise `InputError`."""
    named = {}
    for pair in filter(str.strip, text.split(',')):
        node, equals, dock = (part.strip() for part in pair.rpartition('='))
        if not (node and equals):
            raise InputError(f'the parameter {parameter} has {quote(pair.strip())}; give '
                             'NODE=DOCK, or NODE= for no dock, with commas between')
        named[node] = dock
    return named


def docks_named_for(node: str, docks: Iterable[Dock], named: Mapping[str, str]) -> list[Dock]:
    """Return the dock that a parameter gives a node, or else the one of the node's own name."""
    return [dock for dock in docks if dock.name == named.get(node, node)]


def docks_near(pose: Pose, docks: Sequence[Dock]) -> list[Dock]:
    """Return the docks within `DOCK_RADIUS`, the nearest first."""
    return sorted((dock for dock in docks if dock.is_within(DOCK_RADIUS, pose)),
                  key=lambda dock: distance(dock.pose or pose, pose))
