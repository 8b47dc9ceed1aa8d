"""The units that a spreadsheet or a GIS may name, and what they are in a mission's own."""
from collections.abc import Iterable
from dataclasses import dataclass
import math
import re
import unicodedata

SECONDS_IN = {
    'ms': 0.001,
    **dict.fromkeys(('s', 'sec', 'secs', 'second', 'seconds'), 1),
    **dict.fromkeys(('m', 'min', 'mins', 'minute', 'minutes'), 60),
    **dict.fromkeys(('h', 'hr', 'hrs', 'hour', 'hours'), 3600),
    **dict.fromkeys(('d', 'day', 'days'), 86400),
}

#: The unit of every dose that comes with one.
DOSE_UNIT = 'mSv'

_PREFIXES = {'': 1e3, 'm': 1.0, 'milli': 1.0, 'u': 1e-3, 'μ': 1e-3, 'micro': 1e-3, 'n': 1e-6}
_DOSES = {prefix + unit: scale * factor for prefix, scale in _PREFIXES.items()
          for unit, factor in (('sv', 1.0), ('sievert', 1.0), ('gy', 1.0), ('rem', 0.01))}


@dataclass(frozen=True)
class Quantity:
    """``factors`` turn each unit into ours. A factor of None marks a unit that is refused."""

    ours: str
    factors: dict[str, float | None]
    advice: str


_LENGTH = Quantity('metres', {
    **dict.fromkeys(('m', 'metre', 'metres', 'meter', 'meters'), 1.0),
    **dict.fromkeys(('km', 'cm', 'mm', 'ft', 'feet', 'mi', 'miles', 'px')),
}, 'is not in metres; convert it')
_DURATION = Quantity('seconds', dict(SECONDS_IN), 'has an unknown unit; use s, min, h or d')
_ANGLE = Quantity('radians', {
    **dict.fromkeys(('rad', 'radians'), 1.0),
    **dict.fromkeys(('deg', 'degree', 'degrees', '°'), math.pi / 180),
}, 'has an unknown unit; use rad or deg')
_SPEED = Quantity('metres a second', {
    **dict.fromkeys(('m_s', 'mps', 'ms', 'm_sec'), 1.0), 'm_min': 1 / 60, 'cm_s': 0.01,
    **dict.fromkeys(('km_h', 'kmh', 'kph'), 1 / 3.6), 'mph': 0.44704,
}, 'has an unknown unit; use m/s or km/h')
_DOSE = Quantity('the unit that all doses share', dict(_DOSES),
                 'has an unknown unit; use Sv, Gy or rem with a prefix, such as mSv')
_DOSE_RATE = Quantity('the unit of max_dose an hour', {
    f'{dose}{between}{time}': factor * (3600 / seconds) for dose, factor in _DOSES.items()
    for between in ('_', '') for time, seconds in SECONDS_IN.items()
} | dict.fromkeys((*_DOSES, 'cps', 'cpm', 'r_h', 'mr_h', 'ur_h')),
    'is not in a known unit of dose for each unit of time; use one such as mSv/h or uSv/min')

QUANTITIES = {
    **{place + axis: _LENGTH for place in ('', 'from_', 'to_', 'park_') for axis in 'xyz'},
    'length': _LENGTH, 'range': _LENGTH, 'yaw': _ANGLE, 'park_yaw': _ANGLE, 'speed': _SPEED,
    **dict.fromkeys(('dwell', 'opens', 'closes', 'half_life', 'endurance', 'start_time',
                     'deadline'), _DURATION),
    'max_dose': _DOSE, 'start_dose': _DOSE, 'dose_rate': _DOSE_RATE,
}

_AMOUNT_AND_UNIT = re.compile(r"([-+\u2212\d.,' ]{1,40}(?:[eE][-+]?\d{1,3})?)\s*(\D{1,30})")


def plain_unit(unit: str) -> str:
    """Fold `mSv/h`, `mSv per h` and `MSV_H` into `msv_h`."""
    words = re.split(r'[\s_/]+', unicodedata.normalize('NFKC', unit).casefold())
    joined = '_'.join(word for word in words if word not in ('', 'per', 'in'))
    return re.sub('^([muμn])_(?=sv|gy|rem)', r'\1', joined)


def factor_of(column: str, unit: str) -> float:
    """Return what a column's numbers are multiplied by, or raise a `ValueError` with advice."""
    quantity = QUANTITIES.get(column)
    if quantity is None or not unit:
        return 1.0
    # Brackets after a coordinate often hold a remark, as in "x (east)".
    factor = quantity.factors.get(unit, 1.0 if quantity is _LENGTH else None)
    if factor is None:
        raise ValueError(quantity.advice)
    return factor


def split_unit(column: str, value: object) -> tuple[str, str] | None:
    """Return the number and the unit of a value such as `3 km/h`. Durations have a parser."""
    quantity = QUANTITIES.get(column, _DURATION)
    if quantity is _DURATION or not isinstance(value, str):
        return None
    found = _AMOUNT_AND_UNIT.fullmatch(value)
    if found and (unit := plain_unit(found[2])) in quantity.factors:
        return found[1].strip(), unit
    return None


def conversion_notes(units: Iterable[tuple[str, str]]) -> list[str]:
    """Warn if a dose was converted from one of these (column, unit), since bare ones are not."""
    is_converted = any(QUANTITIES[column].factors.get(unit) != 1 for column, unit in units
                       if QUANTITIES.get(column) in (_DOSE, _DOSE_RATE))
    return [f'converted the doses to {DOSE_UNIT}, so a bare max_dose is in {DOSE_UNIT}, and a '
            f'bare dose_rate in {DOSE_UNIT}/h'] if is_converted else []
