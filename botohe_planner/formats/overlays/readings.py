"""Point measurements of dose rate or risk, from a spreadsheet or an instrument's log."""
import re
import statistics

from ...mapping.exposed_map import RATES
from ...model.phrases import count, quote, some
from ..dose_remarks import BEYOND_RANGE
from ..margins import NO_VALUE
from ..record import Record
from ..sheet import Columns, POSITION_COLUMNS
from ..source import Source
from ..units import is_of_another_sensor
from .frames import Claims
from .measurements import Measurements, Reading
from .places import amount, Places, says_lengths

_COLUMNS = Columns(
    POSITION_COLUMNS | dict.fromkeys(RATES, ()) | {
        'risk_per_metre': ('risk_per_m',), 'risk_per_second': ('risk_per_s',)},
    required=(('x', 'y'), ('lon', 'lat')))

_AXES = ('x', 'y', 'lon', 'lat')
_OVER_RANGE = re.compile(r'[>≥].*|ol|o/?r|o/l|over.*|off.?scale', re.IGNORECASE)
_WHOLE_NEGATIVE = re.compile(r'[-\u2212][1-9]\d*([.,]0*)?')

# A reading that is below zero by less than this share of the median is noise.
_NOISE = 0.1


def read_readings(places: Places, source: Source) -> Measurements:
    """Read a table of positions with dose rates or risks."""
    if source.path.suffix == '.jsonl':
        raise source.faults.fatal('this is a journal; in Python, give readings=load_doses(path)')
    sheet = source.sheet(_COLUMNS)
    if sheet is None:
        raise source.faults.fatal(
            'these are not readings, since no row is a header with x and y, or lon and lat; add '
            'one, or name the columns with --column x=HEADER --column y=HEADER')
    if not (keys := [key for key in RATES if key in sheet.columns]):
        raise source.faults.fatal(
            'these are not readings, since no column is dose_rate_mSv_h, risk_per_metre or '
            'risk_per_second; name one with --column dose_rate=HEADER --unit dose_rate=UNIT')
    log = _Log(source, keys)
    rows = log.usable(list(sheet.rows(log.clean)))
    said, readings = sheet.notes + log.notes(), []
    places = places.for_file(source, rows, said, Claims(are_lengths=says_lengths(sheet)))
    has_floors = places.floors_matter(rows)
    for row in rows:
        if (point := places.point(row)) is not None:
            floor, z = places.storey(row) if has_floors else ('', places.height(row))
            if has_floors:
                row.require('floor', 'give it, as the other rows do')
            readings += [Reading(key, point, amount(row, key), f'line {row.line}', floor, z)
                         for key in filter(row.has, keys)]
    source.faults.check()
    has_unit = any(column == 'dose_rate' for column, _ in sheet.units)
    if 'dose_rate' in keys and not has_unit:
        said.append('took the dose rates to be by the hour, in the unit of max_dose; a header '
                    'such as dose_rate_mSv_h names the unit, and so does --unit dose_rate=mSv/h')
    return Measurements(source.path.name, tuple(readings), tuple(source.named(said)), has_unit)


class _Log:
    """Deals with what instruments write in place of a reading, and keeps the lines where."""

    def __init__(self, source: Source, keys: list[str]) -> None:
        self._faults, self._keys = source.faults, keys
        self._bounded: list[int] = []
        self._zeroed: list[int] = []
        self._empty: list[int] = []
        self._unplaced: list[int] = []
        self._flagged: set[int] = set()
        #: The unit on each line that is another sensor's.
        self._foreign: dict[int, str] = {}

    def clean(self, key: str, cell: str, unit: str, line: int) -> str:
        """Return the text to read for a cell."""
        if key == 'dose_rate' and unit and is_of_another_sensor(unit):
            self._foreign[line] = unit
            return ''
        if cell.casefold() in NO_VALUE and key != 'floor':
            return ''
        if key not in RATES:
            return cell
        if cell.startswith(('<', '≤')):
            self._bounded.append(line)
            return cell.lstrip('<≤= ')
        if _OVER_RANGE.fullmatch(cell):
            self._faults.add(f'{key} is {quote(cell)}, which {BEYOND_RANGE}', line)
            return ''
        if _WHOLE_NEGATIVE.fullmatch(cell):  # -1 and -999 stand for a failure, and are not noise.
            self._flagged.add(line)
        return cell

    def usable(self, rows: list[Record]) -> list[Record]:
        """Return the rows that have a reading and a position, with noise below zero taken as 0."""
        placed, unplaced = list[Record](), list[Record]()
        for row in rows:
            if not any(map(row.has, self._keys)):
                if row.line not in self._foreign:
                    self._empty.append(row.line)
            else:
                (placed if _is_placed(row) else unplaced).append(row)
        if not placed:
            raise self._faults.fatal(f'no row has a position and a {" or ".join(self._keys)}')
        for key in self._keys:
            values = [row.number(key, 0.0) for row in placed]
            noise = _NOISE * statistics.median([value for value in values if value > 0] or [0])
            for row, value in zip(placed, values):
                if -noise <= value < 0 and row.line not in self._flagged:
                    row.fields[key] = 0.0
                    self._zeroed.append(row.line)
            highest = max(values)
            for row in unplaced:
                if row.number(key, 0.0) > highest:
                    row.fault(f'this {key} is above all that have a position, but has none; give '
                              'where it was measured, or remove the row')
        self._unplaced = [row.line for row in unplaced]
        return placed

    def notes(self) -> list[str]:
        """Say what was done, and where."""
        notes = [f'{text.format(count(len(lines), noun))} (line {some(map(str, lines))})'
                 for lines, noun, text in (
                     (self._empty, 'row', 'left out {} without a reading'),
                     (self._unplaced, 'row', 'left out {} without a position'),
                     (self._bounded, 'reading', 'took {} of "less than" as that bound'),
                     (self._zeroed, 'reading', 'took {} just below zero as 0')) if lines]
        if self._foreign:
            units = some(map(quote, dict.fromkeys(self._foreign.values())))
            notes.append(f'left out {count(len(self._foreign), "row")} of other sensors: {units}')
        return notes


def _is_placed(row: Record) -> bool:
    """A receiver without a fix gives no position, or 0°, 0°."""
    if row.fields.get('lon') == row.fields.get('lat') == 0 and not row.has('x'):
        return False
    return any(map(row.has, _AXES))
