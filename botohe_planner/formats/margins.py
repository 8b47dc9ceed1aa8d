"""The units that a table gives outside its header: in a title, a row of units, or a column."""
from collections.abc import Container, Iterable, Iterator, Sequence
import re

from .column_choice import Column
from .headings import Heading, Spellings
from .units import (
    amount_and_unit,
    DOSE,
    DOSE_RATE,
    DURATION,
    is_unit,
    joined_unit,
    like_a_dose,
    plain_unit,
    QUANTITIES,
    words_of,
)
from .workbook import Row

_NUMBER = re.compile(r'[<>≤≥~]? ?[-+\u2212]?[.,]?\d')
_UNIT_WORDS = ('unit', 'units', 'uom')
_ROWS_FOR_A_NUMBER = 200
_VALUE_WORDS = ('value', 'reading', 'result')
_HEMISPHERES = {'ns': 'lat', 'ew': 'lon'}

#: What people and programs write where there is no value.
NO_VALUE = frozenset(('', '-', '--', '---', '\u2013', '\u2014', '?', 'n/a', '#n/a', 'n.a.', 'na',
                      'nan', 'null', 'none'))

# As words in a title these are rarely units.
_PLAIN_WORDS = ('in', 'd', 'day', 'second', 'foot', 'mile', 'cells', 'n', 's', 'e', 'w', 'north',
                'south', 'east', 'west', 'counts')


def is_number(cell: str) -> bool:
    """Tell whether a cell starts as a number does."""
    return bool(_NUMBER.match(cell))


def heading_over(text: str, first: object, unit_beside: str = '') -> Heading:
    """Return a heading with what its first value shows. That is None for an empty column."""
    has_numbers = is_number(str(first))
    _, unit = amount_and_unit(first) or ('', plain_unit(unit_beside))
    return Heading(text, first is None, has_numbers, unit if has_numbers else '')


def with_units_row(
    header: Sequence[str], cells: Sequence[str], spellings: Spellings,
) -> list[str] | None:
    """Return the header with the units in the row below it, or None if that is a row of data."""
    if any(_NUMBER.match(cell) and not is_unit(plain_unit(cell)) for cell in cells):
        return None
    merged, has_unit = list(header), False
    for index, (text, cell) in enumerate(zip(header, cells)):
        unit, spelt = cell.strip('()[]# '), spellings.spelt(Heading(text))
        if unit.casefold() in NO_VALUE or unit.casefold() in _UNIT_WORDS:
            continue
        if spelt and spelt.key not in (*QUANTITIES, 'reward') and unit == cell:
            return None  # A name
        if not (spelt and spelt.unit == plain_unit(unit)):
            merged[index] = f'{text} ({unit})'
        is_measured = spelt is not None and spelt.key in QUANTITIES
        has_unit |= is_unit(plain_unit(unit)) if is_measured else bool(Heading(unit).dose_unit)
    return merged if has_unit else None


def dose_units_in(cells: Sequence[str]) -> frozenset[int]:
    """Return the indices of the cells that hold nothing but a unit of dose rate."""
    return frozenset(index for index, cell in enumerate(cells) if len(cell) < 20 and (
        DOSE_RATE.factors.get(plain_unit(cell)) or plain_unit(cell) in ('cps', 'cpm')))


class UnitColumns:
    """The columns that give other columns' units, row by row.

    One may be named after its column, as "Dose rate unit" is. One that is only called "unit" is
    shared by the columns that its units fit. So is one of the indices ``dose_units``, whatever
    it is called.
    """

    def __init__(
        self, header: Sequence[str], spellings: Spellings, dose_units: Container[int],
    ) -> None:
        headings = list(map(Heading, header))
        names = [''.join(heading.name) for heading in headings]
        keys = [spelt.key if (spelt := spellings.spelt(each)) else '' for each in headings]
        self._names, self._keys = names, keys
        self._own: dict[int, int] = {}
        plain = [index for index, name in enumerate(names) if name in _UNIT_WORDS
                 or (index in dose_units and not keys[index] and 'unit' not in name)]
        for index in range(len(header)):
            if _HEMISPHERES.get(names[index]) in keys:
                self._own[keys.index(_HEMISPHERES[names[index]])] = index
            elif index in plain:
                if len(plain) > 1 and index:
                    self._own[index - 1] = index
            elif subject := re.sub(r'^units?(of)?|(units?|uom)$', '', names[index]):
                owners = [other for other, name in enumerate(names)
                          if other != index and name.startswith(subject)]
                if subject != names[index] and owners:
                    self._own[min(owners, key=lambda other: len(names[other]))] = index
        self._shared = plain[0] if len(plain) == 1 else None

    def showing(self, index: int, cells: Sequence[str]) -> str:
        """Return the unit in a row that shows what a column is, before any has been chosen."""
        if index in self._own:
            return _cell(cells, self._own[index])
        if self._shared is not None and (
                self._names[index] in _VALUE_WORDS or self._keys[index] == 'dose_rate'
                or (index + 1 == self._shared and not self._keys[index])):
            return _cell(cells, self._shared)
        return ''

    def for_column(self, column: Column, cells: Sequence[str]) -> tuple[str, int]:
        """Return the unit that a row gives a column, and the index of that cell, or ('', -1)."""
        if column.key not in QUANTITIES:
            return '', -1
        if column.index in self._own:
            return _cell(cells, self._own[column.index]), self._own[column.index]
        if self._shared is None:
            return '', -1
        typed, quantity = _cell(cells, self._shared), QUANTITIES[column.key]
        unit = plain_unit(typed)
        if quantity is DOSE_RATE and DOSE_RATE.unit_among(column.heading.words)[0]:
            fits = unit in quantity.factors or bool(like_a_dose(words_of(typed)))
        elif quantity is DOSE_RATE:  # Even an unknown one, unless it is a plant's Unit 2.
            fits = unit in quantity.factors or not (unit.isdigit() or any(
                unit in QUANTITIES[key].factors for key in self._keys if key in QUANTITIES))
        else:
            fits = unit in quantity.factors and not column.unit and not (
                quantity is DURATION and unit == 'm')
        return (typed, self._shared) if fits else ('', -1)


def _cell(cells: Sequence[str], index: int) -> str:
    return cells[index] if index < len(cells) else ''


def headings_of(header: Sequence[str], rows: Iterable[Row], units: UnitColumns) -> list[Heading]:
    """Return each heading with what its first number shows, or else its first value."""
    headings = [heading_over(text, None) for text in header]
    unseen = [index for index, text in enumerate(header) if text]
    for number, (_, cells) in enumerate(rows):
        if cells[0].startswith('#') and not any(cells[1:]):
            continue
        for index in unseen:
            if _cell(cells, index).casefold() not in NO_VALUE and (
                    headings[index].is_empty or _NUMBER.match(cells[index])):
                headings[index] = heading_over(
                    header[index], cells[index], units.showing(index, cells))
        unseen = [index for index in unseen if headings[index].is_empty
                  or (number < _ROWS_FOR_A_NUMBER and not headings[index].has_numbers)]
        if not unseen:
            break
    return headings


def units_named_in(cells: Sequence[str], key: str) -> Iterator[str]:
    """Yield the units other than ours that a title or a comment may give for a key."""
    quantity = QUANTITIES[key]
    for cell in cells:
        words = words_of(re.sub(r'[(\[]', ' in ', cell[:1000]))
        if quantity in (DOSE, DOSE_RATE):
            starts: Iterable[int] = range(len(words))
        else:  # As in "all in feet" or "Units: ft", and not in "Day 2" or "at 30 cm"
            starts = [after for after, word in enumerate(words, 1) if word in ('in', *_UNIT_WORDS)]
            starts += [0] if len(words) <= 2 and is_unit(joined_unit(words)) else []
        for start in starts:
            runs = (joined_unit(words[start:end]) for end in range(start + 3, start, -1))
            known = DOSE_RATE if quantity is DOSE else quantity
            unit = next((unit for unit in runs if unit in known.factors), '')
            if unit in quantity.factors and quantity.factors[unit] != 1 and not (
                    unit in _PLAIN_WORDS or (quantity is DURATION and unit == 'm')):
                yield unit
