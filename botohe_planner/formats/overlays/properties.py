"""The properties of GeoJSON features, whose names may end in a unit as a sheet's headers do."""
from collections.abc import Collection
from typing import Any

from ..graphs.metadata import gathered, unread_note
from ..numerals import parse_number
from ..record import is_blank, Record, shown
from ..sheet import Columns
from ..tree import line_of, Table
from ..units import conversion_notes, factor_of, QUANTITIES


class Properties:
    """Reads some keys from the features of one file."""

    def __init__(self, keys: Collection[str]) -> None:
        self._keys = keys
        self._measured = Columns({key: () for key in keys if key in QUANTITIES}, required=())
        self._unread, self._units = dict[str, None](), set[tuple[str, str]]()

    @property
    def notes(self) -> list[str]:
        """What was left unread, and what became of doses."""
        return unread_note(self._unread) + conversion_notes(self._units)

    def of(self, feature: Record, *others: Any) -> Record:
        """Return a feature's keys in a mission's own units, or else those of other tables."""
        table = feature.fields.get('properties')
        if isinstance(table, dict):
            table = Table.at(line_of(table), [
                self._converted(feature, typed, value)
                for typed, value in table.items() if not is_blank(value)])
        return gathered(feature, [table, *others], self._keys, self._unread)

    def _converted(self, feature: Record, typed: str, value: Any) -> tuple[str, Any]:
        (key, unit), = self._measured.read([str(typed)])
        if not unit:
            return typed, value
        self._units.add((key, unit))
        try:
            factor = factor_of(key, unit)
        except ValueError as advice:
            feature.fault(f'the property {shown(typed)} {advice}', 'properties')
            return key, value
        try:
            return key, float(f'{parse_number(value) * factor:.15g}')
        except ValueError:
            return key, value  # A duration with its own unit, or a fault when it is read.
