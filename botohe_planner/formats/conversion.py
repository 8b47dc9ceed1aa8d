"""Puts the cells of a table, or the properties of features, into a mission's own units."""
from collections.abc import Callable
from typing import Any

from ..model.phrases import quote
from .column_choice import Column, NEEDS_FACTOR
from .dose_remarks import has_multiplier
from .hints import HintsInUse
from .numerals import clock_in, Exact, in_decimal_degrees, parse_number
from .record import is_blank, shown
from .units import (
    CHANCE,
    COUNTS,
    DOSE,
    DOSE_RATE,
    DOSE_UNIT,
    DURATION,
    factor_of,
    LATITUDE,
    LENGTH,
    LONGITUDE,
    OLD_DOSE_RATES,
    plain_unit,
    QUANTITIES,
    split_unit,
)

Fault = Callable[[str], None]

# These are never in the thousands, so 47,301 can be read only one way.
_SMALL = (CHANCE, LONGITUDE, LATITUDE)
_DOSE_RATES = 'dose rates'
_FEET = ('ft', 'foot', 'feet')


class Conversion:
    """Converts the values of one file, and keeps what there is to say about that."""

    def __init__(self, hints: HintsInUse, decimal_mark: str = '') -> None:
        self._hints, self._decimal_mark = hints, decimal_mark
        #: Each (key, unit) that has been met.
        self.units: set[tuple[str, str]] = set()
        #: The keys that had a value with no unit at all.
        self.bare: set[str] = set()
        #: Where some dose rates are counts, --factor is for those alone.
        self.has_counts = False
        self._counts = ''
        self._taken_as_rates: set[str] = set()

    @property
    def notes(self) -> list[str]:
        """Say what became of doses, since those without a unit are not converted."""
        stated = self._hints.file.units.get('dose_rate', '')
        notes = [f'took the rows in {quote(unit)} as {stated}'
                 for unit in sorted(self._taken_as_rates)]
        if self._counts == _DOSE_RATES:
            notes.append(f'multiplied the dose rates by {self._hints.file.factor:g}')
        elif self._counts:
            unit = stated if DOSE_RATE.factors.get(plain_unit(stated)) else f'{DOSE_UNIT}/h'
            notes.append(f'took 1 {self._counts} as {self._hints.file.factor:g} {unit}')
        if any(key == 'dose_rate' and unit in OLD_DOSE_RATES for key, unit in self.units):
            notes.append(f'counted 1 R or 1 rad as 10 {DOSE_UNIT}, which holds for gamma rays')
        if self.converted_doses():
            notes.append(f'converted the doses to {DOSE_UNIT}, so a bare max_dose is in '
                         f'{DOSE_UNIT}, and a bare dose_rate in {DOSE_UNIT}/h')
        return notes

    def converted_doses(self) -> set[str]:
        """Return the keys of doses and dose rates that came in another unit than ours."""
        return {key for key, unit in self.units if QUANTITIES[key] in (DOSE, DOSE_RATE)
                and QUANTITIES[key].factors.get(unit) != 1}

    def is_in_doubt(self, bare: str) -> bool:
        """Tell whether a key's bare numbers may share the unit of other doses or of positions."""
        if QUANTITIES[bare] is LENGTH:
            return bare in ('radius', 'diameter', 'length') and any(
                key[-1] in 'xy' and LENGTH.factors.get(unit, 1) != 1 for key, unit in self.units)
        return any(QUANTITIES[key] is QUANTITIES[bare] for key in self.converted_doses())

    def is_count(self, column: Column, value: Any, row_unit: str) -> bool:
        """Tell whether a dose rate's cell holds counts, as one with no unit may."""
        _, own_unit = split_unit(column.key, value) or (value, plain_unit(row_unit))
        return not is_blank(value) and self._is_counted(column, own_unit)

    def multiply(self, table: dict[str, Any], fault: Fault) -> None:
        """Apply a row's multiplier, such as 100 or x100, once all its values have been put."""
        if 'multiplier' not in table:
            return
        typed = table.pop('multiplier')
        if isinstance(table.get('dose_rate'), float):
            mark = '' if isinstance(typed, Exact) else self._decimal_mark
            try:
                times = parse_number(str(typed).strip('xX×* '), mark)
            except ValueError:
                times = 0.0
            if not times > 0:
                fault(f'multiplier is {shown(typed)}; give one such as 100, x100 or 1')
            table['dose_rate'] = float(f'{table["dose_rate"] * times:.15g}')

    def put(
        self, table: dict[str, Any], column: Column, value: Any, fault: Fault, row_unit: str = '',
    ) -> None:
        """Put a value under its column's key, or add it to that of an earlier column."""
        key = column.key
        if key in QUANTITIES and not is_blank(value):
            value = self._converted(column, value, row_unit, fault)
        if key not in table:
            table[key] = value
        elif isinstance(value, float) and isinstance(table[key], float):
            table[key] = float(f'{table[key] + value:.15g}')
        elif not (is_blank(value) and is_blank(table[key])):
            fault(f'not every part of {key} is a number; give 0 where there is none')

    def _converted(self, column: Column, value: Any, row_unit: str, fault: Fault) -> Any:
        """A value's own unit wins over its row's, and that over its column's."""
        key = column.key
        if QUANTITIES[key] in (LONGITUDE, LATITUDE) and isinstance(value, str):
            value = in_decimal_degrees(value)
        amount, own_unit = split_unit(key, value) or (value, plain_unit(row_unit))
        if key == 'dose_rate' and row_unit and column.unit == f'{own_unit}_h' and (
                own_unit in DOSE.factors and 'dose_rate' in self._hints.file.units):
            self._taken_as_rates.add(row_unit)  # Safecast writes usv for µSv/h.
            own_unit = column.unit
        try:
            if QUANTITIES[key] is DURATION and isinstance(amount, str):
                amount = clock_in(own_unit or column.unit, amount)
            factor = self._factor(column, own_unit)
        except ValueError as advice:
            typed = f'{key} in {quote(row_unit)}' if row_unit else f'{key} {quote(value)}'
            fault(f'{typed} {advice}' + (', or remove such rows' if row_unit else ''))
            return amount
        mark = '' if isinstance(value, Exact) else self._decimal_mark
        if QUANTITIES[key] in _SMALL:
            mark = ',' if ',' in str(amount) else ''
        try:
            number = parse_number(amount, mark)
        except ValueError:
            return amount  # A duration, or a fault when it is read.
        if factor < 0 and number < 0:
            fault(f'{key} has both a minus sign and a hemisphere; keep one')
        if factor != 1:
            return float(f'{number * factor:.15g}')
        return amount if QUANTITIES[key] is DURATION else number  # 0800 may be a time of day.

    def _factor(self, column: Column, own_unit: str) -> float:
        key, file = column.key, self._hints.file
        unit = own_unit or column.unit
        if not unit:
            self.bare.add(key)
        if key == 'dose_rate' and self._is_counted(column, own_unit):
            return self._factor_of_counts(unit if unit in COUNTS else 'count')
        factor = factor_of(key, unit)
        if not unit:
            return factor
        self.units.add((key, unit))
        if not own_unit or factor == QUANTITIES[key].factors.get(column.unit):
            self._hints.use('--unit', column.given_as or key)
        if unit in _FEET and key[-1] in 'xy' and file.crs not in (None, 'metres', 'meters'):
            return 1.0  # A coordinate system in feet converts them itself.
        if key == 'dose_rate' and self._multiplies_rates(column):
            return factor * self._given_factor(_DOSE_RATES)
        return factor

    def _is_counted(self, column: Column, own_unit: str) -> bool:
        return (own_unit or column.unit) in COUNTS or (
            self._hints.file.factor is not None and not own_unit and not column.heading.dose_unit)

    def _multiplies_rates(self, column: Column) -> bool:
        """A detector's factor, given for the wrong file, must not shrink true dose rates."""
        file = self._hints.file
        return file.factor is not None and not self.has_counts and (
            file.factor >= 1 or 'dose_rate' not in file.units
            or has_multiplier(column.heading.text, is_header=True))

    def _given_factor(self, counts: str) -> float:
        if self._hints.file.factor is None:
            raise ValueError(NEEDS_FACTOR)
        if self._counts not in ('', counts):
            raise ValueError(f'needs another factor than {self._counts}; put it in its own file')
        self._counts = counts
        self._hints.use('--factor')
        return self._hints.file.factor

    def _factor_of_counts(self, counts: str) -> float:
        factor = self._given_factor(counts)
        self._hints.use('--unit', 'dose_rate')
        unit = plain_unit(self._hints.file.units.get('dose_rate', ''))
        unit = unit if DOSE_RATE.factors.get(unit) else 'msv_h'
        self.units.add(('dose_rate', unit))
        return factor * factor_of('dose_rate', unit)
