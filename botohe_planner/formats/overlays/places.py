"""How an overlay names a place: by node, or by position."""
from collections.abc import Iterable, Sequence
import copy
import math
from typing import Any

from ...mapping.spur import TIMED_RATES
from ...model import Mission, Node
from ...model.limits import MAX_MAGNITUDE
from ...model.phrases import quote, some, suggest
from ...model.validation import window_fault
from ..described import read_valid_fields
from ..draft import Draft
from ..geodesy import to_metres
from ..record import Record, shown
from ..tree import Table

_COMPARISONS_FOR_SUGGESTIONS = 100_000


class Places:
    """The names and coordinates of one map. ``mission`` is None until its graph has been made."""

    def __init__(self, draft: Draft, mission: Mission | None = None) -> None:
        self._draft, self._mission = draft, mission
        #: The nodes that were put on the map's own arcs, and the ways from there to targets.
        self.cuts, self.spurs = draft.cuts, draft.spurs
        self._nodes = mission.node if mission else {}
        self._floors = {node.floor for node in self._nodes.values()} - {''}
        self._suggestions = max(3, _COMPARISONS_FOR_SUGGESTIONS // (len(self._nodes) or 1))

    @property
    def mission(self) -> Mission:
        """The map, with what has been laid over it so far."""
        assert self._mission is not None
        return self._mission

    def on(self, mission: Mission) -> 'Places':
        """Return the same places on a mission with other values."""
        places = copy.copy(self)
        places._mission = mission
        return places

    def is_node(self, name: str) -> bool:
        """Tell whether a node goes by a name."""
        return name in self._nodes or name in self._draft.aliases

    def id_of(self, name: str) -> str:
        """Return the id of the node that goes by a name, or else the name."""
        self._draft.note_use(name)
        return name if name in self._nodes else self._draft.aliases.get(name, name)

    def node(self, entry: Record, key: str) -> str:
        """Read the name of a node. A fault gives the empty string."""
        name = entry.name(key)
        if self.is_node(name) or not name:
            return self.id_of(name)
        self._suggestions -= 1
        known = self._nodes if self._suggestions >= 0 else ()
        advice = suggest(name, known, cutoff=0.0) or 'check the spelling'
        entry.fault(f'{quote(name)} is not a node; {advice}', key)
        return ''

    def point(self, entry: Record) -> complex | None:
        """Read x and y, or lon and lat, as x + iy. A fault gives None."""
        keys = ('lon', 'lat') if entry.has('lon') and not entry.has('x') else ('x', 'y')
        if self._mission is not None and not self._mission.has_positions:
            entry.fault('it gives a position, but the map has none; name nodes and arcs instead')
            return None
        for key in keys:
            entry.require(key, f'a position needs both {keys[0]} and {keys[1]}')
        x, y = (entry.number(key) for key in keys)
        if x is None or y is None:
            return None
        if not abs(x) + abs(y) <= MAX_MAGNITUDE:
            entry.fault(f'the position is ({x:g}, {y:g}); give finite numbers')
            return None
        if keys[0] == 'x':
            return complex(x, y)
        if self._draft.origin is None:
            entry.fault('it gives lon and lat, but the map is not in degrees; give x and y')
            return None
        return complex(to_metres(self._draft.origin, complex(x, y))[0])

    def coordinates(self, owner: Record, pair: Any) -> complex | None:
        """Read a GeoJSON position: degrees if it is beside a map in degrees, and else metres."""
        if not isinstance(pair, list):
            owner.fault(f'a position is {shown(pair)}; give [x, y]')
            return None
        point = self.point(Record(Table.at(owner.line, zip('xy', pair)), owner.what, owner.faults))
        plane = self._draft.origin
        if point is not None and plane and abs(point - complex(plane.lon, plane.lat)) < 2:
            return complex(to_metres(plane, point)[0])
        return point

    def floor(self, entry: Record) -> str:
        """Read the optional name of a floor."""
        floor = entry.text('floor')
        if floor and floor not in self._floors:
            advice = suggest(floor, self._floors, cutoff=0.0) or 'it names no floors, so use z'
            entry.fault(f'{quote(floor)} is not a floor of the map; {advice}', 'floor')
        return floor

    def height(self, entry: Record) -> float | None:
        """Read an optional z."""
        z = entry.number('z')
        if z is None or abs(z) <= MAX_MAGNITUDE:
            return z
        entry.fault(f'z is {z:g}; give a finite number', 'z')
        return None

    def storey(self, entry: Record) -> tuple[str, float | None]:
        """Read the optional floor and z."""
        return self.floor(entry), self.height(entry)

    def floors_matter(self, entries: Iterable[Record]) -> bool:
        """Tell whether entries name floors. One floor for all says nothing on a map with none."""
        named = {entry.text('floor') for entry in entries} - {''}
        return bool(named) if self._floors else len(named) > 1


def amount(entry: Record, key: str, default: float = 0.0, most: float = MAX_MAGNITUDE) -> float:
    """Read an optional number from 0 to ``most``."""
    number = entry.number(key, default)
    if 0 <= number <= most:
        return number
    entry.fault(f'{key} is {number:g}; give a number from 0 to {most:g}', key)
    return default


def node_values(entry: Record, old: Node | None = None) -> dict[str, Any]:
    """Read the keys of a node that an entry sets. Its floor only says where the node is."""
    values = read_valid_fields(Node, entry, but=('floor',))
    opens = values.get('opens', old.opens if old else 0.0)
    closes = values.get('closes', old.closes if old else None)
    if fault := window_fault(opens, closes):
        entry.fault(fault, 'opens')
        return {}
    return values


def lowered_notes(before: Mission, nodes: Iterable[Node]) -> list[str]:
    """Say where entries have put a lower hazard in place of a node's own."""
    lowered = [f'{key} of {quote(node.id)} from {old:.3g} to {getattr(node, key):.3g}'
               for node in nodes for key in TIMED_RATES
               if (old := getattr(before.node[node.id], key)) > getattr(node, key)]
    return [f'lowered the {some(lowered, 3)}'] if lowered else []


def yaw_notes(entries: Sequence[Record]) -> list[str]:
    """Say where a yaw looks like degrees."""
    yaws = [f'{yaw:g}' for entry in entries if abs(yaw := entry.number('yaw', 0.0)) > 2 * math.tau]
    return [f'took the yaws {some(yaws, 3)} for radians; if they are degrees, call the column '
            'yaw_deg'] if yaws else []
