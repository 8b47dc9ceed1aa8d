"""CSV and TSV as spreadsheets save them: any delimiter, title rows and decimal commas."""
from collections.abc import Iterator, Mapping, Sequence
import csv
from dataclasses import dataclass
import difflib
import io
import itertools
import re

from ..model.errors import quote, some
from .faults import Faults
from .record import plain_key, Record
from .tree import MAX_LIST, Table

_DELIMITERS = ',;\t|'
_TITLE_ROWS = 50
_TOTALS = ('total', 'totals', 'sum', 'grand total')
_MAX_HEADER = 20_000
_UNIT = re.compile(r'[(\[][^()\[\]]*[)\]]|%')
_POINTED = re.compile(r'(?<![\d.,])(0\.\d|\d+\.(\d{1,2}|\d{4,})(?![\d.,]))')
_COMMAED = re.compile(r'(?<![\d.,])(0,\d|\d+,(\d{1,2}|\d{4,})(?![\d.,]))')
_FOREIGN_UNIT = re.compile(r'[(\[]\s*(km|cm|mm|ft|feet|mi|miles|px)\s*[)\]]', re.IGNORECASE)


@dataclass(frozen=True)
class Columns:
    """Each column's name with its other spellings, and the sets of which one makes a header."""

    spellings: Mapping[str, Sequence[str]]
    required: Sequence[Sequence[str]]

    def names(self, cells: Sequence[str]) -> list[str]:
        """Return the column that each cell of a header names, or '' for an unknown one."""
        keys = [plain_key(_UNIT.sub('', cell[:200]).lstrip('# ')) for cell in cells]
        known = {other: name for name, others in self.spellings.items() if name not in keys
                 for other in others}
        return [key if key in self.spellings else known.get(key, '') for key in keys]


class Sheet:
    """The rows below a header. ``notes`` say what was left unread."""

    def __init__(
        self, text: str, faults: Faults, wanted: Columns, delimiter: str, header_line: int,
    ) -> None:
        self.faults = faults
        self._text, self._delimiter, self._header_line = text, delimiter, header_line
        self._header = next(self._cells())[1]
        self.columns = wanted.names(self._header)
        if not any(itertools.islice(self._cells(), 1, 2)):
            raise faults.fatal('there are no rows below the header', header_line)
        unread = [cell for cell, name in zip(self._header, self.columns) if cell and not name]
        self.notes = [f'did not read the columns {some(map(quote, unread))}'] if unread else []
        missing = [name for name in wanted.spellings if name not in self.columns and len(name) > 5]
        for index, (cell, name) in enumerate(zip(self._header, self.columns)):
            if name and name in self.columns[:index]:
                faults.add(f'two columns are {quote(name)}; keep one', header_line)
            elif name and _FOREIGN_UNIT.search(cell):
                faults.add(f'the column {quote(cell)} is not in metres; convert it', header_line)
            elif not name and (close := difflib.get_close_matches(
                    plain_key(cell[:80]), missing, n=1, cutoff=0.82)):
                faults.add(f'unknown column {quote(cell)}; did you mean {quote(close[0])}?',
                           header_line)

    @classmethod
    def find(cls, text: str, faults: Faults, wanted: Columns) -> 'Sheet | None':
        """Look for a header among the first rows."""
        for number, line in enumerate(text[:_MAX_HEADER].split('\n')[:_TITLE_ROWS], 1):
            for delimiter in _DELIMITERS:
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
                names = wanted.names(cells)
                if any(all(name in names for name in group) for group in wanted.required):
                    return cls(text, faults, wanted, delimiter, number)
        return None

    def _cells(self) -> Iterator[tuple[int, list[str]]]:
        skipped = self._header_line - 1
        reader = csv.reader(itertools.islice(io.StringIO(self._text), skipped, None),
                            delimiter=self._delimiter, skipinitialspace=True)
        line = skipped + 1
        try:
            for cells in filter(any, reader):
                line = skipped + reader.line_num
                yield line, [cell.strip() for cell in cells]
        except csv.Error as error:
            raise self.faults.fatal(
                f'this is not valid CSV ({error}); look for an unclosed quote', line + 1) from None

    def _decimal_mark(self) -> str:
        """Tell what `1,250` means from the numbers that can only be read one way."""
        sample = ' '.join(' '.join(cells) for _, cells in itertools.islice(self._cells(), 1, 2000))
        pointed, commaed = bool(_POINTED.search(sample)), bool(_COMMAED.search(sample))
        return '' if pointed == commaed else '.' if pointed else ','

    @property
    def lines(self) -> int:
        """The number of lines in the file, which bounds its rows."""
        return self._text.count('\n') + 1

    def skim(self, *names: str) -> Iterator[list[str]]:
        """Yield some columns of each row, unchecked and quickly. A missing cell is empty."""
        places = [self.columns.index(name) if name in self.columns else -1 for name in names]
        for _, cells in itertools.islice(self._cells(), 1, None):
            yield [cells[place] if 0 <= place < len(cells) else '' for place in places]

    def rows(self) -> Iterator[Record]:
        """Yield each row that is not empty, a comment or the header again."""
        mark, width = self._decimal_mark(), len(self._header)
        percent = [name for cell, name in zip(self._header, self.columns) if name and '%' in cell]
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
            if cells[0].casefold().rstrip(':') in _TOTALS and 'to' not in table:
                self.faults.add(f'{quote(cells[0])} looks like a row of totals; remove it, or '
                                'rename the place', line)
            elif any(cells[width:]):
                self.faults.add(f'the row has {len(cells)} cells, and the header {width}; put '
                                f'quotes round a value that holds {quote(self._delimiter)}', line)
            else:
                yield Record(table, '', self.faults, self.columns, mark)
