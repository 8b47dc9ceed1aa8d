"""Numbers and durations as people type them."""
from collections.abc import Iterable
from numbers import Real
import re
import unicodedata

from ..model.phrases import quote
from .units import CLOCKS, factor_of, SECONDS_IN, split_unit

_YAML_NUMBERS = {'.nan': 'nan', '.inf': 'inf', '+.inf': 'inf', '-.inf': '-inf'}
_THOUSANDS_OR_DECIMAL = re.compile(r'[-+]?[1-9]\d{0,2},\d{3}')
_POINTED_THOUSANDS = re.compile(r'[-+]?[1-9]\d{0,2}\.\d{3}')
_POINTED = re.compile(r'(?<![\d.,])(0\.\d|\d+\.(\d{1,2}|\d{4,})(?![\d.,]))')
_COMMAED = re.compile(r'(?<![\d.,])(0,\d|[\d.]+,(\d{1,2}|\d{4,})(?![\d.,]))')
_GROUPED = re.compile(r'[-+]?\d{1,3}(?P<group>[,.\' ])\d{3}((?P=group)\d{3})*([.,]\d+)?')
_CLOCK = re.compile(r'(\d{1,9}):([0-5]\d):([0-5]\d(?:[.,]\d{1,9})?)')
_SHORT_CLOCK = re.compile(r'(\d{1,9}):([0-5]\d(?:[.,]\d{1,9})?)')
_HOURS_AND_MINUTES = re.compile(r'\d{1,9} ?h ?[0-5]\d')
_SEXAGESIMAL = re.compile(
    r'(?P<before>[NSEW]?) ?(?P<sign>[-\u2212]?)(?P<degrees>\d{1,3}) ?[°º:] ?'
    r"(?P<minutes>[0-5]?\d(?:[.,]\d{1,12})?) ?['\u2032\u2019:] ?"
    r'(?:(?P<seconds>[0-5]?\d(?:[.,]\d{1,12})?) ?["\u2033\u201d\'\u2032]{0,2})?'
    r' ?(?P<after>[NSEW]?)')
_TIME_OF_DAY = re.compile(r'(0?[1-9]|1\d|2[0-3]):[0-5]\d:[0-5]\d([.,]\d+)?|0[1-9][0-5]\d')
_AMOUNT_AND_UNIT = re.compile(
    r'([-+\u2212]?[\d.,]{1,40}(?:e[-+]?\d{1,3})?) ?(?!e[-+]?\d)([^\W\d]{1,20})\.?')


class Exact(str):
    """A number that a program wrote, whose point is always a decimal point."""


class Elapsed(Exact):
    """Hours, minutes and seconds that a workbook holds as a duration, not as a time of day."""


def has_decimal_commas(cells: Iterable[str]) -> bool:
    """Tell whether some numbers surely have a decimal comma, and none surely a decimal point."""
    text = ' '.join(cell for cell in cells if not isinstance(cell, Exact))
    return ',' in text and bool(_COMMAED.search(text)) and not _POINTED.search(text)


def parse_number(value: object, decimal_mark: str = '') -> float:
    """Read `0.95`, `95%`, `0,95` or `1e-3`, or raise a `ValueError` that says what to give.

    `1.250` and `1,250` are never a thousand. Each is refused unless its mark is the file's
    ``decimal_mark``, which is the point if that is empty.
    """
    if type(value) is float:  # As a table's numbers are by now
        return value
    if isinstance(value, bool) or not isinstance(value, str | Real):
        raise ValueError('give a number')
    if (decimal_mark == ',' and isinstance(value, str) and not isinstance(value, Exact)
            and _POINTED_THOUSANDS.fullmatch(value)):
        raise ValueError(f'beside decimal commas that can be read two ways, so write '
                         f'{value.replace(".", ",")} or {value.replace(".", "")}')
    try:
        return float(value)
    except OverflowError:
        raise ValueError('give a smaller number') from None
    except ValueError:
        text = unicodedata.normalize('NFKC', str(value)).replace('\u2212', '-')
        text = ' '.join(text.lower().split())
    text = _YAML_NUMBERS.get(text, text)
    percent, text = text.endswith('%'), text.removesuffix('%').strip()
    if _THOUSANDS_OR_DECIMAL.fullmatch(text):
        if decimal_mark != ',' and not percent:
            raise ValueError(f'that can be read two ways, so write {text.replace(",", ".")} '
                             f'or {text.replace(",", "")}')
    elif (grouped := _GROUPED.fullmatch(text)) and not re.fullmatch(r'[-+]?\d+[.,]\d+', text):
        text = text.replace(grouped['group'], '')
    try:
        # Shifting the exponent, unlike dividing, gives exactly the float that 0.95 gives.
        return float(text.replace(',', '.') + ('e-2' if percent else ''))
    except ValueError:
        raise ValueError('give a number, such as 0.95') from None


def parse_duration(value: object, decimal_mark: str = '') -> float:
    """Read seconds, or `90s`, `20 min`, `1h 30min` or `1:30:00`; or raise a `ValueError`."""
    text = ' '.join(unicodedata.normalize('NFKC', str(value)).lower().split())
    if clock := _CLOCK.fullmatch(text):
        hours, minutes, seconds = (float(part.replace(',', '.')) for part in clock.groups())
        return 3600 * hours + 60 * minutes + seconds
    if ':' in text:
        raise ValueError('that can be read two ways, so give a unit, as in 90 min or 90 s')
    if _HOURS_AND_MINUTES.fullmatch(text):
        text += 'min'
    parts = _AMOUNT_AND_UNIT.findall(text) if isinstance(value, str) else []
    if not parts or _AMOUNT_AND_UNIT.sub('', text).strip():
        try:
            if not text.endswith('%'):
                return parse_number(value, decimal_mark)
        except ValueError:
            if _THOUSANDS_OR_DECIMAL.fullmatch(text) or _POINTED_THOUSANDS.fullmatch(text):
                raise
        raise ValueError('give seconds, or a duration such as 90s, 20 min or 1h')
    total = 0.0
    for amount, unit in parts:
        if unit not in SECONDS_IN:
            raise ValueError(f'the unit {quote(unit)} is unknown; use s, min, h or d')
        total += abs(parse_number(amount, decimal_mark)) * SECONDS_IN[unit]
    return -total if text.startswith(('-', '\u2212')) else total


def parse_moment(value: object, decimal_mark: str = '') -> float:
    """Read the duration from the dispatch to some moment, which is not a time of day."""
    if isinstance(value, str) and not isinstance(value, Elapsed) and _TIME_OF_DAY.fullmatch(
            unicodedata.normalize('NFKC', value).strip()):
        raise ValueError('that reads as a time of day, but times count from the dispatch; give '
                         'a duration with a unit, such as 1h 30min')
    return parse_duration(value, decimal_mark)


def clock_in(unit: str, text: str) -> str:
    """Return a duration such as `1:30` as its column's unit has it, or raise a `ValueError`."""
    seconds = CLOCKS.get(unit) or SECONDS_IN.get(unit, 3600)
    if clock := _CLOCK.fullmatch(text):
        if seconds < 3600 and int(clock[1]) and clock[3] == '00':
            first, second = int(clock[1]), int(clock[2])
            raise ValueError(f'is hours, which a spreadsheet also makes of {first}:{second:02}; '
                             f'write {first}min {second}s or {first}h {second}min')
    elif unit in CLOCKS and (clock := _SHORT_CLOCK.fullmatch(text)):
        if unit.count('_') == 1:  # Under hh:mm:ss, either end may be missing.
            return f'{text}:00' if seconds == 3600 else f'{clock[1]}min {clock[2]}s'
    elif unit in CLOCKS and not any(map(str.isalpha, text)):
        raise ValueError(f'is not {unit.replace("_", ":")}; write it so, or as in 90 min')
    return text


def in_decimal_degrees(text: str) -> str:
    """Turn `47°18'36"N` or `N47°18.6'` into `47.31 N`, and leave other text as it is."""
    found = _SEXAGESIMAL.fullmatch(text)
    if found is None or (found['before'] and found['after']):
        return text
    degrees = sum(float((found[part] or '0').replace(',', '.')) / 60 ** power
                  for power, part in enumerate(('degrees', 'minutes', 'seconds')))
    return Exact(f'{found["sign"]}{degrees:.12f} {found["before"] or found["after"] or "deg"}')


def parse_origin(text: str) -> tuple[float, ...]:
    """Read `LON LAT` and perhaps a yaw, as `0.5` or `30deg`; or raise a `ValueError`."""
    advice = 'give longitude, latitude and perhaps a yaw, such as 8.5 47.3 30deg'
    words = text.strip('[]() ').replace(',', ' ').split()
    if len(words) not in (2, 3):
        raise ValueError(advice)
    try:
        origin = [float(word) for word in words[:2]]
        for word in words[2:]:
            amount, unit = split_unit('yaw', word) or (word, '')
            origin.append(float(amount) * factor_of('yaw', unit))
    except ValueError:
        raise ValueError(advice) from None
    return tuple(origin)
