"""Keys whose names mean other things in other people's files, such as `depot` and `capacity`.

In a table or another tool's map, such a key is a fault only if the mission could use it.
"""
import copy
import dataclasses
from typing import Any

from ..model import Mission, Node, Robot, Wind
from ..model.fields import fields_of
from .described import read_valid_fields
from .faults import Faults
from .record import Record
from .wind_key import read_wind, WIND_KEYS

#: Each such key, with the key of a robot or a node without which it is of no use.
BORROWED = {
    'charger': 'recharge_time', 'depot': 'capacity', 'demand': 'capacity', 'wind': 'altitude',
    'recharge_time': 'charger', 'capacity': 'demand', 'reload_time': 'demand', 'altitude': 'wind'}


class BorrowedKeys:
    """Reads those keys, and keeps their faults until the whole mission is known."""

    def __init__(self) -> None:
        self._faults: dict[tuple[str, str], Faults] = {}

    def _only(self, key: str, table: Record, names: tuple[str, ...]) -> Record:
        """Return some fields of a table, whose faults are kept here."""
        part, source = copy.copy(table), table.faults.source
        part.fields = {name: table.fields[name] for name in names if name in table.fields}
        part.faults = self._faults.setdefault((key, source), _Kept(source))
        return part

    def read(self, element: type, table: Record) -> dict[str, Any]:
        """Return the valid values that a table has for those keys of a `Node` or a `Robot`."""
        values: dict[str, Any] = {}
        for key in BORROWED.keys() & table.fields.keys():
            values |= read_valid_fields(element, self._only(key, table, (key,)))
        return values

    def read_wind(self, table: Record) -> Wind | None:
        """Return the wind of a table, if it gives a valid one."""
        return read_wind(self._only('wind', table, WIND_KEYS))

    def settle(self, mission: Mission) -> Mission:
        """Raise with the faults of keys that are of use. Leave out other keys that have any."""
        faulty = [(key, faults) for (key, _), faults in sorted(self._faults.items()) if faults]
        for key, faults in faulty:
            if BORROWED[key] in mission.given_keys:
                faults.check()
        for key, faults in faulty:
            mission = without_key(mission, key, f'{faults.source}: did not read {key}, which '
                                  'seems to mean something else there')
        return mission


class _Kept(Faults):
    """A column of text has a fault in every row, which must not end the reading."""

    def add(self, text: str, line: int = 0, what: str = '') -> None:
        if len(self) < 20 and self._alike[text] < 1000:
            super().add(text, line, what)


def without_key(mission: Mission, key: str, note: str) -> Mission:
    """Return a mission in which no node or robot sets a key, with a note."""
    changes: dict[str, Any] = {'notes': (*mission.notes, note)}
    for part, element in (('nodes', Node), ('robots', Robot)):
        for field in fields_of(element):
            if field.name == key and key in mission.given_keys:
                changes[part] = [dataclasses.replace(each, **{key: field.default})
                                 for each in getattr(mission, part)]
    return mission.replace(**changes)
