"""Tables as spreadsheets save them: CSV with any delimiter and decimal mark, or a workbook."""
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
import contextlib
import csv
from dataclasses import dataclass
import difflib
import functools
import io
import itertools
import re
from typing import TypeVar

from ..model.phrases import quote, some
from .faults import Faults
from .numerals import Exact, parse_number
from .record import plain_key, Record
from .tree import MAX_LIST, Table
from .units import conversion_notes, factor_of, plain_unit, QUANTITIES, split_unit
from .workbook import Row, Workbook

T = TypeVar('T')

_DELIMITERS = ',;\t|'
_TITLE_ROWS = 50
_TOTALS = ('total', 'totals', 'sum', 'grand total')
_MAX_HEADER = 20_000
_UNIT = re.compile(r'[(\[]([^()\[\]]*)[)\]]|%')
_POINTED = re.compile(r'(?<![\d.,])(0\.\d|\d+\.(\d{1,2}|\d{4,})(?![\d.,]))')
_COMMAED = re.compile(r'(?<![\d.,])(0,\d|\d+,(\d{1,2}|\d{4,})(?![\d.,]))')

# Words in their own right, which only look like a misspelt column.
_NOT_TYPOS = ('closed', 'carrier')

#: Spellings that every table of places shares.
POSITION_COLUMNS = {
    'x': ('easting', 'pos_x'), 'y': ('northing', 'pos_y'), 'z': (), 'floor': ('level',),
    'lon': ('longitude', 'lng', 'long'), 'lat': ('latitude',),
}


@dataclass(frozen=True)
class Columns:
    """Each column's name with its other spellings, and the sets of which one makes a header.

    Where a header has several spellings of one column, the earliest of them here is read.
    ``unit_is_of`` is the column whose unit, row by row, may stand in a column `unit`.
    """

    spellings: Mapping[str, Sequence[str]]
    required: Sequence[Sequence[str]]
    unit_is_of: str = ''

    @functools.cached_property
    def _ranked(self) -> dict[str, tuple[str, int]]:
        return {spelling: (name, rank) for name, others in self.spellings.items()
                for rank, spelling in enumerate((name, *others))}

    def read(self, cells: Sequence[str]) -> list[tuple[str, str]]:
        """Return the column that each cell of a header names, or '', and its unit."""
        found = [self._named(cell[:200]) for cell in cells]
        best = {name: rank for name, rank, _ in sorted(found, reverse=True)}
        return [(name, unit) if rank == best[name] else ('', '') for name, rank, unit in found]

    def _named(self, cell: str) -> tuple[str, float, str]:
        key = plain_key(_UNIT.sub('', cell).lstrip('# ')).replace('meter', 'metre')
        if key in self._ranked:
            return *self._ranked[key], plain_unit(' '.join(_UNIT.findall(cell)))
        for cut in reversed(list(re.finditer(r',?_|_?/', key))):
            name, rank = self._ranked.get(key[:cut.start()], ('', 0))
            unit = plain_unit(key[cut.end():])
            if name in QUANTITIES and unit in QUANTITIES[name].factors:
                return name, rank + 0.5, unit
        return '', 0, ''

    def best_header(self, rows: Iterable[tuple[T, Sequence[str]]]) -> T | None:
        """Return where the first header is. One that names a single column may be a title."""
        fallback = None
        for place, cells in rows:
            names = {name for name, _ in self.read(cells)} - {''}
            if any(names.issuperset(group) for group in self.required):
                if len(names) > 1:
                    return place
                if not any(': ' in cell for cell in cells):  # Such a line is YAML.
                    fallback = fallback or place
        return fallback


class Sheet:
    """The rows below a header, in a mission's own units. ``notes`` say what was left unread.

    ``cells`` yields the rows from the header on, of which there are at most ``lines``. They have
    a ``delimiter`` unless they come from a workbook.
    """

    def __init__(
        self, cells: Callable[[], Iterator[Row]], lines: int, faults: Faults, wanted: Columns,
        delimiter: str = '',
    ) -> None:
        self.faults, self.lines = faults, lines
        self._cells, self._delimiter = cells, delimiter
        header_line, self._header = next(cells())
        named = wanted.read(self._header)
        self.columns = [name for name, _ in named]
        #: Each (column, unit) that the header names, or a row that has been read.
        self.units = {(name, unit) for name, unit in named if name and unit}
        self._unit_is_of = wanted.unit_is_of
        if not any(itertools.islice(cells(), 1, 2)):
            raise faults.fatal('there are no rows below the header', header_line)
        self._factors: dict[str, float] = {}
        self._other_sheets: list[str] = []
        missing = [name for name in wanted.spellings if name not in self.columns and len(name) > 5]
        for index, (cell, (name, unit)) in enumerate(zip(self._header, named)):
            if name and name in self.columns[:index]:
                faults.add(f'two columns are {quote(name)}; keep one', header_line)
            elif name:
                try:
                    self._factors[name] = factor_of(name, unit)
                except ValueError as advice:
                    faults.add(f'the column {quote(cell)} {advice}', header_line)
            elif plain_key(cell) not in _NOT_TYPOS and (close := difflib.get_close_matches(
                    plain_key(cell[:80]), missing, n=1, cutoff=0.82)):
                faults.add(f'unknown column {quote(cell)}; did you mean {quote(close[0])}?',
                           header_line)

    @classmethod
    def find(cls, content: str | Workbook, faults: Faults, wanted: Columns) -> 'Sheet | None':
        """Look for a header among the first rows. A workbook without one is refused."""
        if isinstance(content, Workbook):
            return cls._in_workbook(content, faults, wanted)
        lines = content[:_MAX_HEADER].split('\n')[:_TITLE_ROWS]
        found = wanted.best_header(
            ((number, delimiter),
             next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), []))
            for number, line in enumerate(lines) for delimiter in _DELIMITERS)
        if found is None:
            return None
        rows = functools.partial(_csv_rows, content, *found, faults)
        return cls(rows, content.count('\n') + 1, faults, wanted, found[1])

    @classmethod
    def _in_workbook(cls, book: Workbook, faults: Faults, wanted: Columns) -> 'Sheet':
        found = wanted.best_header(
            ((title, index), cells[:1000]) for title, rows in book.sheets.items()
            for index, (_, cells) in enumerate(rows[:_TITLE_ROWS]))
        if found is None:
            raise faults.fatal(f'no sheet of the workbook has a header with the columns '
                               f'{", ".join(wanted.required[0])}; add one above the rows')
        title, index = found
        rows = book.sheets[title][index:]
        sheet = cls(rows.__iter__, len(rows), faults, wanted)
        sheet._other_sheets = [other for other in book.sheets if other != title]
        return sheet

    @property
    def notes(self) -> list[str]:
        """What was left unread, and what became of doses, in the rows that have been read."""
        unread = [cell for cell, name in zip(self._header, self.columns) if cell and not name]
        return [f'did not read the {kind} {some(map(quote, names), 12)}'
                for kind, names in (('columns', unread), ('sheets', self._other_sheets))
                if names] + conversion_notes(self.units)

    def heading(self, name: str) -> str:
        """Return a column's heading as a plain key, or '' if there is no such column."""
        return plain_key(self._header[self.columns.index(name)]) if name in self.columns else ''

    def leave_unread(self, name: str) -> None:
        """Drop a column that turns out to mean something else."""
        self.columns[self.columns.index(name)] = ''

    def _decimal_mark(self) -> str:
        """Tell what `1,250` means from the numbers that can only be read one way."""
        sample = ' '.join(cell for _, cells in itertools.islice(self._cells(), 1, 2000)
                          for cell in cells if not isinstance(cell, Exact))
        pointed, commaed = bool(_POINTED.search(sample)), bool(_COMMAED.search(sample))
        if pointed == commaed:
            return ''
        return '.' if pointed else ','

    def skim(self, *names: str) -> Iterator[list[str]]:
        """Yield some columns of each row, unchecked and quickly. A missing cell is empty."""
        places = [self.columns.index(name) if name in self.columns else -1 for name in names]
        for _, cells in itertools.islice(self._cells(), 1, None):
            yield [cells[place] if 0 <= place < len(cells) else '' for place in places]

    def rows(self) -> Iterator[Record]:
        """Yield each row that is not empty, a comment or the header again."""
        mark, width = self._decimal_mark(), len(self._header)
        percent = [name for cell, name in zip(self._header, self.columns) if name and '%' in cell]
        measured = [name for name in self.columns if name in QUANTITIES]
        for number, (line, cells) in enumerate(itertools.islice(self._cells(), 1, None)):
            if number > 2 * MAX_LIST:
                raise self.faults.fatal(f'there are more than the limit of {2 * MAX_LIST:,} rows')
            if not any(cells) or cells == self._header or (
                    cells[0].startswith('#') and not any(cells[1:])):
                continue
            table = Table.at(
                line, ((name, cell) for name, cell in zip(self.columns, cells) if name))
            for name in percent:
                if table.get(name):
                    table[name] = table[name].removesuffix('%') + '%'
            for name in filter(table.get, measured):
                self._convert(table, name, mark, line)
            if cells[0].casefold().rstrip(':') in _TOTALS and 'to' not in table:
                self.faults.add(f'{quote(cells[0])} looks like a row of totals; remove it, or '
                                'rename the place', line)
            elif self._delimiter and any(cells[width:]):
                self.faults.add(f'the row has {len(cells)} cells, and the header {width}; put '
                                f'quotes round a value that holds {quote(self._delimiter)}', line)
            else:
                yield Record(table, '', self.faults, self.columns, mark)

    def _convert(self, table: Table, name: str, mark: str, line: int) -> None:
        """Put a cell into our unit from its own, or else from its row's or its column's."""
        beside = table.get('unit', '') if name == self._unit_is_of else ''
        amount, unit = split_unit(name, table[name]) or (table[name], plain_unit(beside))
        try:
            factor = factor_of(name, unit) if unit else self._factors.get(name, 1.0)
        except ValueError as advice:
            self.faults.add(f'{name} {quote(f"{table[name]} {beside}".strip())} {advice}', line)
            factor = 1.0
        if unit:
            self.units.add((name, unit))
            table[name] = amount
        if factor != 1:
            # What is no plain number is a duration, or is reported when it is read.
            with contextlib.suppress(ValueError):
                table[name] = float(f'{parse_number(amount, mark) * factor:.15g}')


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
