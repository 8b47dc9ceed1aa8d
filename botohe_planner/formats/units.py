"""The units that a spreadsheet or a GIS may name, and what they are in a mission's own."""
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
import functools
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

#: Units such as hh:mm, which say what 1:30 is, with the seconds in their first part.
CLOCKS = {**dict.fromkeys(('hh_mm', 'h_mm', 'h_min', 'hh_mm_ss', 'h_mm_ss'), 3600),
          **dict.fromkeys(('mm_ss', 'm_ss', 'min_s', 'min_sec'), 60)}

_METRES_IN = {
    **dict.fromkeys(('m', 'metre', 'metres'), 1.0),
    **dict.fromkeys(('km', 'kilometre', 'kilometres'), 1000.0),
    **dict.fromkeys(('cm', 'centimetre', 'centimetres'), 0.01),
    **dict.fromkeys(('mm', 'millimetre', 'millimetres'), 0.001),
    **dict.fromkeys(('in', 'inch', 'inches'), 0.0254),
    **dict.fromkeys(('ft', 'foot', 'feet'), 0.3048),
    **dict.fromkeys(('yd', 'yards'), 0.9144),
    **dict.fromkeys(('mi', 'mile', 'miles'), 1609.344),
}

#: The unit of every dose that comes with one.
DOSE_UNIT = 'mSv'

#: What a detector counts, which only its own factor turns into a dose rate.
COUNTS = ('cps', 'cpm', 'counts', 'counts_s', 'counts_min', 'count_rate', 'countrate')

_PREFIXES = {'': 1e3, 'm': 1.0, 'milli': 1.0, 'u': 1e-3, 'micro': 1e-3, 'n': 1e-6, 'nano': 1e-6}


def _prefixed(sieverts: Mapping[str, float]) -> dict[str, float]:
    return {prefix + unit: scale * factor for prefix, scale in _PREFIXES.items()
            for unit, factor in sieverts.items()}


def _by_time(doses: Mapping[str, float], times: Mapping[str, float]) -> dict[str, float]:
    return {f'{dose}{between}{time}': factor * (3600 / seconds) for dose, factor in doses.items()
            for between in ('_', '', 'p') for time, seconds in times.items()}


_DOSES = _prefixed({'sv': 1.0, 'sievert': 1.0, 'sieverts': 1.0, 'gy': 1.0, 'rem': 0.01}) | {
    'cgy': 10.0, 'kgy': 1e6, 'megagy': 1e9}
_KILORADS = {'krad': 1e4, 'krads': 1e4, 'megarad': 1e7}
# These are doses only in a column that is known to hold one, since rad is also an angle.
_RADS = {'rad': 10.0, 'rads': 10.0, **_KILORADS}
_HOURS = dict.fromkeys(('h', 'hr', 'hour'), 3600)
_YEARS = dict.fromkeys(('y', 'yr', 'year', 'a'), 365.25 * 86400)

#: Rates in roentgens or rads. They are by the hour only, since R_m is a radius, rad/s is a
#: turn, and RH is humidity.
OLD_DOSE_RATES = {unit: factor for unit, factor in _by_time(
    _prefixed({'r': 0.01, 'rad': 0.01, 'rads': 0.01}) | _KILORADS, _HOURS).items()
    if unit not in ('rh', 'rph')}

# Words in the units of a log's other sensors. Safecast spells celcius so.
_OTHER_SENSORS = {'status', 'celsius', 'celcius', 'fahrenheit', 'degc', 'tempc', 'temperature',
                  'humidity', 'hpa', 'volts', 'pm1', 'pm2', 'pm10', 'pm25'}


@dataclass(frozen=True, eq=False)
class Quantity:
    """``factors`` turn each unit into ours. A factor of None marks a unit that is refused."""

    ours: str
    factors: Mapping[str, float | None]
    advice: str

    def unit_among(self, words: Sequence[str]) -> tuple[str, tuple[str, ...]]:
        """Return the longest run of words that is a unit, or '', and the other words."""
        for size in range(min(len(words), 4), 0, -1):
            for start in range(len(words) - size, -1, -1):
                if (unit := joined_unit(words[start:start + size])) in self.factors:
                    return unit, (*words[:start], *words[start + size:])
        return '', tuple(words)


_DEGREES = ('deg', 'degree', 'degrees')


def _coordinate(positive: str, negative: str) -> Quantity:
    hemispheres = {positive: 1.0, positive[0]: 1.0, negative: -1.0, negative[0]: -1.0}
    return Quantity('degrees', {
        **dict.fromkeys((*_DEGREES, 'dd'), 1.0), 'rad': 180 / math.pi, 'e7': 1e-7, 'dege7': 1e-7,
        **hemispheres,
        **{f'{unit}_{side}': sign for unit in _DEGREES for side, sign in hemispheres.items()},
    }, 'has an unknown unit; use decimal degrees')


def _risk(ours: str, spans: Mapping[str, float], example: str) -> Quantity:
    return Quantity(ours, {'%': 0.01} | {
        share + span: factor / size for share, factor in (('', 1), ('1_', 1), ('%_', 0.01))
        for span, size in spans.items()}, f'has an unknown unit; use one such as {example}')


LENGTH = Quantity('metres', {**_METRES_IN, **dict.fromkeys(('px', 'pixel', 'pixels', 'cells'))},
                  'is in no known unit of length; use m, km, cm, mm, ft or in')
DURATION = Quantity('seconds', SECONDS_IN | CLOCKS, 'has an unknown unit; use s, min, h or d')
DOSE = Quantity('the unit that all doses share', _DOSES | _RADS,
                'has an unknown unit; use one such as mSv, Gy, rem or krad')
DOSE_RATE = Quantity('the unit of max_dose an hour', {
    **_by_time(_DOSES, SECONDS_IN | _YEARS), **OLD_DOSE_RATES,
    **dict.fromkeys((*_DOSES, *_KILORADS, *COUNTS)),
}, 'is not in a known unit of dose for each unit of time; use one such as mSv/h or uSv/min')
CHANCE = Quantity('a share of 1', {
    **dict.fromkeys(('%', 'percent', 'pct', '0_100'), 0.01),
    **dict.fromkeys(('0_1', 'probability', 'fraction'), 1.0),
}, 'has an unknown unit; give a chance from 0 to 1, or in %')
LONGITUDE, LATITUDE = _coordinate('east', 'west'), _coordinate('north', 'south')
_ANGLE = Quantity('radians', {
    **dict.fromkeys(('rad', 'radians'), 1.0), **dict.fromkeys(_DEGREES, math.pi / 180),
}, 'has an unknown unit; use rad or deg')
_SPEED = Quantity('metres a second', {
    **{f'{length}_{time}': metres / seconds for length, metres in _METRES_IN.items()
       for time, seconds in SECONDS_IN.items()},
    **dict.fromkeys(('mps', 'ms'), 1.0), **dict.fromkeys(('kmh', 'kph', 'kmph'), 1 / 3.6),
    'mph': 0.44704, **dict.fromkeys(('kn', 'knot', 'knots', 'kt', 'kts'), 1852 / 3600),
}, 'has an unknown unit; use m/s or km/h')
_CARGO = Quantity('the unit that all loads share', {
    **dict.fromkeys(('kg', 'kgs', 'l', 'litres', 'liters', 'pcs', 'pieces', 'items', 'units',
                     'kits', 'boxes', 'parcels', 'packages', 'trays', 'pallets'), 1.0),
    'g': 0.001, 'ml': 0.001, 'tonnes': 1000.0, 'lb': 0.45359237, 'lbs': 0.45359237,
}, 'has an unknown unit; use one such as kg, g, lb, l or items, or none')

QUANTITIES = {
    **{place + axis: quantity for place in ('', 'from_', 'to_', 'park_') for axis, quantity in (
        ('x', LENGTH), ('y', LENGTH), ('z', LENGTH), ('lon', LONGITUDE), ('lat', LATITUDE))},
    **dict.fromkeys(('length', 'range', 'radius', 'diameter', 'altitude', 'used_range'), LENGTH),
    **dict.fromkeys(('yaw', 'park_yaw', 'heading'), _ANGLE),
    **dict.fromkeys(('dwell', 'opens', 'closes', 'half_life', 'endurance', 'start_time',
                     'deadline', 'delay', 'recharge_time', 'reload_time', 'used_endurance'),
                    DURATION),
    **dict.fromkeys(('capacity', 'used_capacity', 'demand'), _CARGO),
    'reserve': CHANCE, 'wind_speed': _SPEED,
    'speed': _SPEED, 'speed_limit': _SPEED, 'survival': CHANCE, 'min_survival': CHANCE,
    'chance': CHANCE,
    'max_dose': DOSE, 'start_dose': DOSE, 'dose_rate': DOSE_RATE,
    'risk_per_metre': _risk('a rate for each metre', _METRES_IN, '1/m or 1/km'),
    'risk_per_second': _risk('a rate for each second', {
        unit: seconds for unit, seconds in SECONDS_IN.items() if unit != 'm'}, '1/s or 1/h'),
}

_AMOUNT_AND_UNIT = re.compile(
    r"([-+\u2212\d.,'\s]{1,40}(?:[eE][-+]?\d{1,3})?)(\D{1,30}(?:(?<=[-\u2212])1)?)")

# Such as pSv/h, mR/min, or µSv/h after a wrong encoding.
_LIKE_A_DOSE = re.compile(
    r'(?:^|_)(?:[^a-z_]*[kpmun]?(?:sv|gy|rem)|[mu]r|\w{0,2}зв)'
    r'(_(?:per_)?(?:h|hr|hour|min|s|d|y|ч)|p?h)?(?:_|$)')


def words_of(text: str) -> tuple[str, ...]:
    """Fold a header or a unit into words, so that `µSv·h⁻¹` is (usv, h)."""
    text = unicodedata.normalize('NFKC', text)
    text = text.replace('MGy', 'megagy').replace('Mrad', 'megarad').casefold()
    text = re.sub(r'(h|hr|s|min)\^?[-\u2212]1\b', r'\1', text)
    for typed, plain in (('μ', 'u'), ('meter', 'metre'), ('°', ' deg '), ('%', ' % ')):
        text = text.replace(typed, plain)
    return tuple(re.findall(r'[^\s_/.,:;=#*·⋅()\[\]{}\u2013-]+', text))


def joined_unit(words: Sequence[str]) -> str:
    """Join the words of a unit. `in` alone is inches, and else a filler, as `per` is."""
    if len(words) > 1 and words[0] == 'in':
        words = words[1:]
    joined = '_'.join(word for word in words if word != 'per')
    return re.sub('^([mun]|milli|micro|nano)_(?=sv|sievert|gy|rem|r_)', r'\1', joined)


@functools.lru_cache(maxsize=1024)
def plain_unit(unit: str) -> str:
    """Fold `mSv/h`, `mSv per h` and `MSV_H` into `msv_h`."""
    return joined_unit(words_of(unit))


def factor_of(key: str, unit: str) -> float:
    """Return what a key's numbers are multiplied by, or raise a `ValueError` with advice."""
    quantity = QUANTITIES.get(key)
    if quantity is None or not unit:
        return 1.0
    factor = quantity.factors.get(unit)
    if factor is None:
        raise ValueError(quantity.advice)
    return factor


def amount_and_unit(value: object) -> tuple[str, str] | None:
    """Return the number and what follows it in a value such as `3 km/h`."""
    if not isinstance(value, str) or (value[-1:].isdigit() and value[-2:-1] not in '-\u2212'):
        return None  # Most cells are bare numbers.
    found = _AMOUNT_AND_UNIT.fullmatch(value)
    return (found[1].strip(), plain_unit(found[2])) if found else None


def split_unit(key: str, value: object) -> tuple[str, str] | None:
    """Return `amount_and_unit` if the unit is one of the key's. Durations have a parser."""
    quantity = QUANTITIES.get(key, DURATION)
    if quantity is not DURATION and (found := amount_and_unit(value)):
        return found if found[1] in quantity.factors else None
    return None


def like_a_dose(words: Sequence[str]) -> Quantity | None:
    """Return `DOSE` or `DOSE_RATE` if some words look like a unit of it, known or not."""
    found = _LIKE_A_DOSE.search('_'.join(words))
    if found is None:
        return None
    return DOSE_RATE if found[1] else DOSE


def is_of_another_sensor(unit: str) -> bool:
    """Tell whether a row's unit plainly measures no radiation. An unknown one may."""
    words = plain_unit(unit).split('_')
    return (words == ['deg', 'c'] or words[0] in _OTHER_SENSORS) and not (
        like_a_dose(words) or DOSE_RATE.unit_among(words)[0])


def is_unit(unit: str) -> bool:
    """Tell whether any quantity has a unit."""
    return any(unit in quantity.factors for quantity in QUANTITIES.values())
