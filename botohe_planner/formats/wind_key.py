"""Reads the wind as a forecast gives it: in any unit of speed, from degrees or a compass point."""
import re
import unicodedata

from ..model import Wind
from .numerals import parse_number
from .record import Record, shown
from .units import factor_of, split_unit

#: The keys that may give the wind: the first alone, or in a flat table the other two.
WIND_KEYS = ('wind', 'wind_speed', 'wind_from')

_POINTS = ('n', 'nne', 'ne', 'ene', 'e', 'ese', 'se', 'sse', 's', 'ssw', 'sw', 'wsw', 'w', 'wnw',
           'nw', 'nnw')
_ADVICE = 'give a speed and where it blows from, as in {speed: 20 km/h, from: NW}'


def read_wind(top: Record) -> Wind | None:
    """Read ``{speed, from}``, text such as ``12 kn from NW``, or the keys of a flat table."""
    if top.has('wind_speed') or top.has('wind_from'):
        if top.has('wind'):
            top.fault('the wind is given twice; keep wind, or wind_speed and wind_from', 'wind')
        return _of_keys(top, 'wind_speed', 'wind_from')
    given = top.fields.get('wind')
    if isinstance(given, Wind) or not top.has('wind'):
        return given if isinstance(given, Wind) else None
    if isinstance(given, dict):
        return _of_keys(top.child('wind', ('speed', 'from')), 'speed', 'from')
    if not (isinstance(given, str) and (wind := _in_words(given))):
        top.fault(f'wind is {shown(given)}; {_ADVICE}', 'wind')
        return None
    return wind


def _of_keys(table: Record, speed_key: str, from_key: str) -> Wind | None:
    values = []
    for key, parse in ((speed_key, _speed), (from_key, _bearing)):
        if table.require(key, _ADVICE):
            try:
                values.append(parse(table.fields[key]))
            except ValueError as advice:
                table.fault(f'{key} is {shown(table.fields[key])}; {advice}', key)
    return Wind(*values) if len(values) == 2 else None


def _in_words(text: str) -> Wind | None:
    """Without the word `from`, only a compass point tells the direction from the speed."""
    words = text[:100].replace(', ', ' ').split()
    if 'from' in words:
        at = words.index('from')
        ways = [(words[:at], words[at + 1:])]
    else:
        splits = (words[:-1], words[-1:]), (words[1:], words[:1])
        ways = [(speed, point) for speed, point in splits if _letters(''.join(point)) in _POINTS]
    for speed, bearing in ways:
        try:
            return Wind(_speed(' '.join(speed)), _bearing(' '.join(bearing)))
        except ValueError:
            continue
    return None


def _speed(value: object) -> float:
    amount, unit = split_unit('speed', value) or (value, '')
    try:
        speed = parse_number(amount) * factor_of('speed', unit)
    except ValueError:
        speed = -1.0
    if not 0 <= speed < 1000:
        raise ValueError('give metres a second, or a speed with m/s, km/h, mph or kn')
    return speed


def _letters(text: str) -> str:
    """Fold `North-West` and `the north west` into `nw`."""
    text = unicodedata.normalize('NFKC', text)
    return re.sub(r'the|[\s_.-]|(?<=[ns])(or|ou)th|(?<=e)ast|(?<=w)est', '', text.lower())


def _bearing(value: object) -> float:
    if isinstance(value, str):
        if _letters(value) in _POINTS:
            return 360 * _POINTS.index(_letters(value)) / len(_POINTS)
        value = re.sub(r'(°|deg|degrees)$', '', value.strip().lower())
    try:
        degrees = parse_number(value)
    except ValueError:
        degrees = -1.0
    if not 0 <= degrees <= 360:
        raise ValueError('give compass degrees from 0 to 360, or a point such as NW')
    return degrees
