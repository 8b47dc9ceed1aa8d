"""Tables as spreadsheets save them: CSV with any delimiter and decimal mark, or a workbook."""
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
import csv
from dataclasses import dataclass, field
import difflib
import functools
import io
import itertools
from typing import TypeVar

from ..model.phrases import quote, some, suggest
from .column_choice import Column, ColumnChoice, EVERYDAY_KEYS, named_columns
from .conversion import Conversion
from .dose_remarks import DoseRemarks, has_multiplier, multiplier_advice
from .faults import Faults
from .headings import Heading, Spellings
from .hints import HintsInUse, InputFile
from .margins import (
    dose_units_in,
    headings_of,
    is_number,
    UnitColumns,
    units_named_in,
    with_units_row,
)
from .numerals import has_decimal_commas
from .record import plain_key, Record
from .tree import MAX_LIST, Table
from .units import COUNTS, QUANTITIES
from .workbook import Row, Workbook

T = TypeVar('T')

_DELIMITERS = ',;\t|'
_TITLE_ROWS = 50
_TOTALS = ('total', 'totals', 'sum', 'grand total')
_MAX_HEADER = 20_000
_MAX_COLUMNS = 1000
_MAX_COMMENTS = 200

_HAZARDS = ('dose_rate', 'risk_per_metre', 'risk_per_second', 'survival', 'radius', 'diameter')

# Words in their own right, which only look like a misspelt column.
_NOT_TYPOS = ('closed', 'carrier')

#: Spellings that every table of places shares.
POSITION_COLUMNS = {
    **{axis: (*others, f'pos_{axis}', f'pose_{axis}', f'position_{axis}', f'pose_position_{axis}')
       for axis, others in (('x', ('easting',)), ('y', ('northing',)), ('z', ()))},
    'floor': ('level',),
    'lon': ('longitude', 'lng', 'long', 'gps_lon', 'gps_lng', 'gps_longitude'),
    'lat': ('latitude', 'gps_lat', 'gps_latitude'),
}
REFILL_COLUMNS = {
    'charger': ('is_charger', 'chargers', 'charging_station', 'charging_point'),
    'depot': ('is_depot',), 'demand': ('demands', 'quantity', 'qty'),
}


@dataclass(frozen=True)
class Columns:
    """Each column's name with its other spellings, and the sets of which one makes a header."""

    spellings: Mapping[str, Sequence[str]]
    required: Sequence[Sequence[str]]

    @functools.cached_property
    def known(self) -> Spellings:
        """The spellings, ready to be looked up."""
        return Spellings(self.spellings)

    def best_header(self, rows: Iterable[tuple[T, Sequence[str]]], hints: InputFile) -> T | None:
        """Return where the first header is. One that names a single column may be a title."""
        fallback = None
        for place, cells in rows:
            headings = list(map(Heading, cells[:_MAX_COLUMNS]))
            keys = {spelt.key for spelt in map(self.known.spelt, headings) if spelt}
            keys |= {key for key, header in hints.columns.items()
                     if named_columns(headings, header)}
            if any(keys.issuperset(group) for group in self.required):
                if len(keys) > 1:
                    return place
                if not any(': ' in cell for cell in cells):  # Such a line is YAML.
                    fallback = fallback or place
        return fallback


@dataclass(frozen=True)
class _Cells:
    """``rows`` yields those from the header on, of which there are at most ``lines``."""

    rows: Callable[[], Iterator[Row]]
    lines: int
    titles: Sequence[Row]
    #: Empty for a workbook.
    delimiter: str = ''
    may_have_commas: bool = True
    other_sheets: Mapping[str, Sequence[Row]] = field(default_factory=dict)


class Sheet:
    """The rows below a header, in a mission's own units. ``notes`` say what was left unread.

    ``columns`` has the key of each column, or '' for one that is not read.
    """

    def __init__(self, cells: _Cells, wanted: Columns, faults: Faults, hints: HintsInUse) -> None:
        self.faults, self.lines, self.wanted = faults, cells.lines, wanted
        self._cells, self._hints = cells, hints
        self._line, self._header = next(cells.rows())
        self._head = [self._header]
        header = self._header[:_MAX_COLUMNS]
        _, first = next(self._body(), (0, []))
        if merged := with_units_row(header, first, wanted.known):
            header, self._head = merged, [self._header, first]
            _, first = next(self._body(), (0, []))
        if not first:
            raise faults.fatal('there are no rows below the header', self._line)
        self._unit_columns = UnitColumns(header, wanted.known, dose_units_in(first))
        self._headings = headings_of(header, self._body(), self._unit_columns)
        self._read = self._choose()
        keys = {column.index: column.key for column in self._read}
        self.columns = [keys.get(index, '') for index in range(len(header))]
        self._check_spelling()
        self._check_other_sheets()
        self._decimal_mark = ',' if cells.may_have_commas and self._has_decimal_commas() else ''
        self._conversion = Conversion(hints, self._decimal_mark)
        self._conversion.has_counts = hints.file.factor is not None and self._has_counts()
        #: Each (column, unit) that the header names, or a row that has been read.
        self.units = self._conversion.units
        self.units.update((column.key, column.unit) for column in self._read
                          if column.unit and column.key != 'dose_rate')
        #: The columns that had a value without any unit, in those rows.
        self.bare = self._conversion.bare
        self._remarks, self._used_units = list(cells.titles), set[int]()

    @classmethod
    def find(
        cls, content: str | Workbook, choices: Sequence[Columns], faults: Faults,
        hints: HintsInUse,
    ) -> 'Sheet | None':
        """Look for a header among the first rows. A workbook without one is refused."""
        for wanted in choices:
            cells = (_in_workbook(content, wanted, hints.file) if isinstance(content, Workbook)
                     else _in_text(content, wanted, hints.file, faults))
            if cells:
                return cls(cells, wanted, faults, hints)
        if isinstance(content, Workbook):
            raise faults.fatal(
                f'no sheet of the workbook has a header with the columns '
                f'{", ".join(choices[0].required[0])}; add one above the rows, or name them with '
                '--column KEY=HEADER')
        return None

    def _body(self) -> Iterator[Row]:
        return itertools.islice(self._cells.rows(), len(self._head), None)

    def _choose(self) -> list[Column]:
        """Choose the columns, and stop at any doubt, since the rows would only repeat it."""
        doubts: list[str] = []
        texts = [heading.text for heading in self._headings if heading.text]
        for key, header in self._hints.file.columns.items():
            if header and not named_columns(self._headings, header):
                advice = suggest(header, texts, f'the headers are {some(map(quote, texts), 12)}')
                doubts.append(f'--column {key} names {quote(header)}, which is not the header of '
                              f'one column; {advice}')
            self._hints.use('--column', key)
        choice = ColumnChoice(self._headings, self.wanted.known, self._hints.file, doubts.append)
        for doubt in doubts:
            self.faults.add(doubt, self._line)
        if doubts:
            self.faults.check()
        return choice.columns

    def _check_spelling(self) -> None:
        missing = [key for key in self.wanted.spellings
                   if len(key) > 5 and key not in EVERYDAY_KEYS
                   and key not in self.columns and key not in self._hints.file.columns]
        for heading, key in zip(self._headings, self.columns):
            typed = '_'.join(heading.name)[:80]
            if key or typed in _NOT_TYPOS or self.wanted.known.spelt(heading):
                continue
            if close := difflib.get_close_matches(typed, missing, n=1, cutoff=0.82):
                self.faults.add(f'unknown column {quote(heading.text)}; did you mean '
                                f'{quote(close[0])}? If not, give --column {close[0]}=',
                                self._line)

    def _check_other_sheets(self) -> None:
        """Refuse to leave a second sheet of the same hazards unread."""
        names = {column.heading.name for column in self._read if column.key in _HAZARDS}
        for title, rows in self._cells.other_sheets.items() if names else ():
            header = self.wanted.best_header(
                ((cells, cells) for _, cells in rows[:_TITLE_ROWS]), self._hints.file)
            for heading in map(Heading, (header or [])[:_MAX_COLUMNS]):
                spelt = self.wanted.known.spelt(heading)
                if heading.name in names or heading.dose_unit or (spelt and spelt.key in _HAZARDS):
                    self.faults.add(
                        f'the sheet {quote(title)} also has {quote(heading.text)}, and only one '
                        'sheet is read; put all rows on one, or hide the sheet that is not meant')
                    break

    def _has_counts(self) -> bool:
        return any(
            self._conversion.is_count(
                column, cells[column.index], self._unit_columns.for_column(column, cells)[0])
            for column in self._read if column.key == 'dose_rate'
            for _, cells in self._body()
            if column.index < len(cells) and is_number(cells[column.index]))

    def _has_decimal_commas(self) -> bool:
        """Ask only the numbers that are read, and not names or remarks."""
        indices = [column.index for column in self._read
                   if column.key in (*QUANTITIES, 'reward', 'value', 'risk_factor', 'multiplier')]
        return has_decimal_commas(cells[index] for _, cells in self._body()
                                  for index in indices if index < len(cells))

    @property
    def notes(self) -> list[str]:
        """What was left unread, and what became of doses, in the rows that have been read."""
        unread = [heading.text for index, heading in enumerate(self._headings)
                  if heading.text and not self.columns[index] and index not in self._used_units]
        taken = [f'took the column {quote(column.heading.text)} for dose_rate'
                 for column in self._read if column.key == 'dose_rate'
                 and 'dose_rate' not in self._hints.file.columns
                 and not self.wanted.known.spelt(column.heading)]
        return taken + [f'did not read the {kind} {some(map(quote, names), 12)}' for kind, names
                        in (('columns', unread), ('sheets', self._cells.other_sheets))
                        if names] + self._conversion.notes

    def heading(self, name: str) -> str:
        """Return a column's heading as a plain key, or '' if there is no such column."""
        return plain_key(self._header[self.columns.index(name)]) if name in self.columns else ''

    def leave_unread(self, name: str) -> None:
        """Drop a column that turns out to mean something else."""
        self.columns[self.columns.index(name)] = ''
        self._read = [column for column in self._read if column.key != name]

    def skim(self, *names: str) -> Iterator[list[str]]:
        """Yield some columns of each row, unchecked and quickly. A missing cell is empty."""
        places = [self.columns.index(name) if name in self.columns else -1 for name in names]
        for _, cells in self._body():
            yield [cells[place] if 0 <= place < len(cells) else '' for place in places]

    def rows(self, clean: Callable[[str, str, str, int], str] | None = None) -> Iterator[Record]:
        """Yield each row that is not empty, a comment or the header again.

        ``clean`` gets each cell's key, text, unit in its row and line, and returns what to read.
        """
        remarks = DoseRemarks(
            self._headings, [index for index, key in enumerate(self.columns)
                             if not key and 'dose_rate' in self.columns],
            knows_multiplier='multiplier' in self._hints.file.columns)
        for number, (line, cells) in enumerate(self._body()):
            if number > 2 * MAX_LIST:
                raise self.faults.fatal(f'there are more than the limit of {2 * MAX_LIST:,} rows')
            is_marked, is_alone = cells[0].startswith('#'), not any(cells[1:])
            if is_marked or (is_alone and ' ' in cells[0]):
                self._remarks.append((line, cells))
            if is_marked and is_alone:
                continue
            is_empty = not ''.join(cells).strip('-')
            if not is_empty and cells not in self._head and self._is_whole(cells, line):
                table, fault = Table.at(line), functools.partial(self.faults.add, line=line)
                for column in self._read:
                    cell = cells[column.index] if column.index < len(cells) else ''
                    unit, index = self._unit_columns.for_column(column, cells)
                    cell = clean(column.key, cell, unit, line) if clean else cell
                    self._used_units.add(index)
                    self._conversion.put(table, column, cell, fault, unit)
                self._conversion.multiply(table, fault)
                for doubt in remarks.doubts(cells):
                    fault(doubt)
                yield Record(table, '', self.faults, self.columns, self._decimal_mark)
        self._check_bare_numbers()
        self._check_multipliers()

    def _is_whole(self, cells: list[str], line: int) -> bool:
        width, delimiter = len(self._header), self._cells.delimiter
        if cells[0].casefold().rstrip(':') in _TOTALS and 'to' not in self.columns:
            self.faults.add(f'{quote(cells[0])} looks like a row of totals; remove it, or rename '
                            'the place', line)
            return False
        if self._header[-1]:
            is_split = bool(delimiter) and any(cells[width:])
        else:  # Cells without a header may be remarks or a spectrum, but not half of 0,5.
            is_split = delimiter == ',' and any(cell.isdigit() for cell in cells[width - 1:])
        if is_split:
            self.faults.add(f'the row has {len(cells)} cells, and the header '
                            f'{width if self._header[-1] else width - 1}; put quotes round a '
                            f'value that holds {quote(delimiter)}', line)
        return not is_split

    def _check_bare_numbers(self) -> None:
        """Refuse to take numbers without a unit for ours where the file speaks of another."""
        for key in sorted(self.bare):
            advice = f'say which with --unit {key}=UNIT, or in the header'
            if key in self._conversion.converted_doses():
                self.faults.add(f'some values of {key} have a unit and some have none; {advice}',
                                self._line)
            elif self._conversion.is_in_doubt(key):
                self.faults.add(f'{key} has no unit, and may be in that of the other columns; '
                                f'{advice}', self._line)
            for line, cells in self._remarks[:_MAX_COMMENTS]:
                if any(units_named_in(cells, key)):
                    text = ' '.join(filter(None, cells))
                    self.faults.add(f'{key} has no unit, and {quote(text)} may give it one; '
                                    f'{advice}', line)
                    break

    def _check_multipliers(self) -> None:
        """Refuse to pass over a title or a comment such as "All readings x1000"."""
        file = self._hints.file
        are_counts = any(column.heading.dose_unit in COUNTS for column in self._read)
        is_settled = 'multiplier' in file.columns or (file.factor is not None and not are_counts)
        for line, cells in self._remarks[:_MAX_COMMENTS]:
            text = ' '.join(filter(None, cells))
            if 'dose_rate' in self.columns and not is_settled and has_multiplier(text):
                self.faults.add(f'{quote(text)} {multiplier_advice(are_counts=are_counts)}', line)


def _in_text(text: str, wanted: Columns, hints: InputFile, faults: Faults) -> _Cells | None:
    lines = text[:_MAX_HEADER].split('\n')[:_TITLE_ROWS]

    def cells_of(line: str, delimiter: str) -> list[str]:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        return [cell.strip() for cell in cells]

    found = wanted.best_header((
        ((number, delimiter), cells_of(line, delimiter)) for number, line in enumerate(lines)
        for delimiter in [each for each in _DELIMITERS if each in line] or ','), hints)
    if found is None:
        return None
    skipped, delimiter = found
    return _Cells(
        functools.partial(_csv_rows, text, skipped, delimiter, faults), text.count('\n') + 1,
        [(number, cells_of(line, delimiter)) for number, line in enumerate(lines[:skipped], 1)],
        delimiter, may_have_commas=delimiter != ',' or '"' in text)


def _in_workbook(book: Workbook, wanted: Columns, hints: InputFile) -> _Cells | None:
    found = wanted.best_header((
        ((title, index), cells) for title, rows in book.sheets.items()
        for index, (_, cells) in enumerate(rows[:_TITLE_ROWS])), hints)
    if found is None:
        return None
    title, index = found
    rows = book.sheets[title]
    return _Cells(rows[index:].__iter__, len(rows) - index, [(0, [title]), *rows[:index]],
                  other_sheets={name: each for name, each in book.sheets.items() if name != title})


def _csv_rows(text: str, skipped: int, delimiter: str, faults: Faults) -> Iterator[Row]:
    reader = csv.reader(itertools.islice(io.StringIO(text), skipped, None),
                        delimiter=delimiter, skipinitialspace=True)
    line = skipped + 1
    try:
        for cells in filter(any, reader):
            line = skipped + reader.line_num
            yield line, [cell.strip() for cell in cells]
    except csv.Error as error:
        raise faults.fatal(
            f'this is not valid CSV ({error}); look for an unclosed quote', line + 1) from None
