"""The properties of GeoJSON features, whose names are read as a sheet's headers are."""
from collections.abc import Collection
import functools
from typing import Any

from ...model.phrases import quote, some, suggest
from ..column_choice import Column, ColumnChoice, named_columns
from ..conversion import Conversion
from ..dose_remarks import DoseRemarks
from ..graphs.metadata import gathered, unread_note
from ..headings import Heading, Spellings
from ..margins import dose_units_in, heading_over, UnitColumns
from ..record import is_blank, Record
from ..sheet import Columns
from ..source import Source
from ..tree import line_of, Table


class Properties:
    """Reads some keys from the features of one file."""

    def __init__(self, keys: Collection[str] | Columns, source: Source) -> None:
        self._spellings = (keys.known if isinstance(keys, Columns)
                           else Spellings(dict.fromkeys(keys, ())))
        self._hints, self._faults = source.hints_in_use, source.faults
        self._conversion, self._unread = Conversion(self._hints), dict[str, None]()
        self._names: dict[str, None] = {}
        # The features of a file are mostly alike.
        self._unit_columns = functools.cache(UnitColumns)
        self._choices: dict[tuple[Heading, ...], list[Column]] = {}

    def finish(self) -> list[str]:
        """Return what was left unread and what became of doses, once all features are read."""
        for key, header in self._hints.file.columns.items():
            if header and not self._hints.is_used('--column', key):
                advice = suggest(header, self._names, f'they have {some(map(quote, self._names))}')
                raise self._faults.fatal(
                    f'--column {key} names {quote(header)}, which no feature has; {advice}')
        return unread_note(self._unread) + self._conversion.notes

    def of(self, feature: Record, *others: Any) -> Record:
        """Return a feature's keys in a mission's own units, or else those of other tables."""
        table = feature.fields.get('properties')
        if isinstance(table, dict):
            table = self._converted(feature, table)
        return gathered(feature, [table, *others], self._spellings.keys, self._unread)

    def _converted(self, feature: Record, given: dict[str, Any]) -> Table:
        fault = functools.partial(feature.fault, key='properties')
        nested = {name: value for name, value in given.items() if _is_table(value)}
        flat = {str(name): value for name, value in given.items()
                if name not in nested and not is_blank(value)}
        names, values = tuple(flat), list(flat.values())
        texts = list(map(str, values))
        units = self._unit_columns(names, self._spellings, dose_units_in(texts))
        headings = tuple(heading_over(name, texts[index], units.showing(index, texts))
                         for index, name in enumerate(names))
        if headings not in self._choices:
            doubts: list[str] = []
            self._names |= dict.fromkeys(names)
            self._choices[headings] = ColumnChoice(
                headings, self._spellings, self._hints.file, doubts.append, 'property').columns
            for doubt in doubts:
                fault(doubt)
            if doubts:
                feature.faults.check()  # The other features would only repeat them.
            for key, header in self._hints.file.columns.items():
                if not header or named_columns(headings, header):
                    self._hints.use('--column', key)
        table, columns = Table.at(line_of(given), nested), self._choices[headings]
        read = {column.index for column in columns}
        for column in columns:
            unit, index = units.for_column(column, texts)
            self._conversion.put(table, column, values[column.index], fault, unit)
            read.add(index)
        self._conversion.multiply(table, fault)
        unread = [index for index in range(len(headings)) if index not in read]
        if 'dose_rate' in table:
            knows = 'multiplier' in self._hints.file.columns
            for doubt in DoseRemarks(headings, unread, knows_multiplier=knows).doubts(texts):
                fault(doubt)
        self._unread |= dict.fromkeys('_'.join(headings[index].words) for index in unread)
        return table


def _is_table(value: Any) -> bool:
    """A GIS may have saved a table as text."""
    return isinstance(value, dict) or (isinstance(value, str) and value.lstrip().startswith('{'))
