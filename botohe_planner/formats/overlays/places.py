"""How an overlay names a place: by node, or by position."""
from ...model import Mission
from ...model.errors import quote, suggest
from ...model.limits import MAX_MAGNITUDE
from ..draft import Draft
from ..record import Record

_COMPARISONS_FOR_SUGGESTIONS = 100_000


class Places:
    """The names and coordinates of one map."""

    def __init__(self, mission: Mission, draft: Draft) -> None:
        self.mission = mission
        self._aliases, self._plane = draft.aliases, draft.plane
        self._suggestions = max(3, _COMPARISONS_FOR_SUGGESTIONS // len(mission.nodes))

    def node(self, entry: Record, key: str) -> str:
        """Read the name of a node. A fault gives the empty string."""
        name = entry.name(key)
        if name in self.mission.node or not name:
            return name
        if name in self._aliases:
            return self._aliases[name]
        self._suggestions -= 1
        known = self.mission.node if self._suggestions >= 0 else ()
        advice = suggest(name, known, cutoff=0.0) or 'check the spelling'
        entry.fault(f'{quote(name)} is not a node; {advice}', key)
        return ''

    def point(self, entry: Record) -> complex | None:
        """Read x and y, or lon and lat, as x + iy. A fault gives None."""
        keys = ('lon', 'lat') if entry.has('lon') and not entry.has('x') else ('x', 'y')
        if not self.mission.has_positions:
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
        if self._plane is None:
            entry.fault('it gives lon and lat, but the map is not in degrees; give x and y')
            return None
        return complex(*self._plane.metres(x, y))

    def floor(self, entry: Record) -> str:
        """Read the optional name of a floor."""
        floor = entry.text('floor')
        if floor and floor not in (floors := {node.floor for node in self.mission.nodes} - {''}):
            advice = suggest(floor, floors, cutoff=0.0) or 'it names no floors, so use z'
            entry.fault(f'{quote(floor)} is not a floor of the map; {advice}', 'floor')
        return floor


def amount(entry: Record, key: str, default: float = 0.0, most: float = MAX_MAGNITUDE) -> float:
    """Read an optional number from 0 to ``most``."""
    number = entry.number(key, default)
    if 0 <= number <= most:
        return number
    entry.fault(f'{key} is {number:g}; give a number from 0 to {most:g}', key)
    return default
