"""Decides which column holds each key, and asks where that would be a guess.

A column that could be a dose, a position or a limit is never passed over. It is read, or the
user has said with --column which one to read, or the file is refused.
"""
from collections.abc import Callable, Iterator, Sequence
import dataclasses
from dataclasses import dataclass
import shlex

from ..model.phrases import quote, some, suggest
from .dose_remarks import has_multiplier, multiplier_advice
from .headings import Heading, in_degrees, Spellings, Spelt
from .hints import InputFile
from .units import (
    COUNTS,
    DOSE_RATE,
    DURATION,
    factor_of,
    LENGTH,
    like_a_dose,
    plain_unit,
    QUANTITIES,
    words_of,
)

# A column of numbers with one of these words in its header could be the key.
_CUES = {
    'max_dose': ('dose', 'tid', 'radiation', 'rad tolerance', 'rad limit'),
    'start_dose': ('so far', 'dose to date', 'accumulated', 'cumulative', 'received', 'dose used',
                   'initial dose', 'prior dose', 'start dose', 'starting dose'),
    'speed': ('speed', 'velocity', 'vel', 'v max', 'vmax', 'max v'),
    'range': ('range', 'distance', 'max length'),
    'endurance': ('endurance', 'runtime', 'autonomy', 'max time', 'time limit', 'run time',
                  'battery life', 'battery time', 'flight time', 'operating time'),
    'deadline': ('deadline',),
    'min_survival': ('survival',), 'survival': ('survival',), 'delay': ('delay',),
    'speed_limit': ('speed', 'maxspeed'), 'length': ('length', 'distance', 'dist'),
    'dwell': ('dwell',), 'opens': ('opens',), 'closes': ('closes', 'deadline', 'due'),
    'risk_per_metre': ('risk per',), 'risk_per_second': ('risk per',),
    **{f'{place}_{axis}': (f'{place} {axis}',)
       for place in ('from', 'to', 'park') for axis in 'xy'},
}

# So could one with its kind of unit, where the table lacks the key.
_KNOWN_BY_UNIT = ('max_dose', 'speed', 'range', 'endurance', 'speed_limit', 'length', 'dwell',
                  'closes')

# Words for what is only about a measurement, and for sizes and times that limit nothing.
_ABOUT = {'error', 'err', 'uncertainty', 'unc', 'sigma', 'std', 'stdev', 'sd', 'accuracy',
          'unit', 'units', 'id', 'status', 'flag', 'date', 'timestamp', 'stamp', 'epoch'}
_SIZES = {'width', 'height', 'length', 'radius', 'diameter', 'size', 'altitude', 'elevation',
          'depth', 'clearance', 'wheelbase', 'x', 'y', 'z'}

_LIMITS = {'max', 'maximum', 'limit', 'budget'}
_MULTIPLIERS = {'multiplier', 'mult', 'scale', 'range', 'factor'}

_RADIATIONS = {'neutron', 'neutrons', 'beta', 'alpha'}
_DOSE_RATE_CUES = {'doserate', 'gamma', 'radiation', 'h10', *_RADIATIONS}

# A header of these words alone claims to be the whole dose rate, as "Alarm (uSv/h)" does not.
_PLAIN = {'dose', 'rate', 'doserate', 'dr', 'gamma', 'radiation', 'h10', 'ambient', 'equivalent',
          'ader', 'exposure', 'value', 'reading', 'level', 'measured', 'avg', 'average', 'mean',
          'max', 'count', 'in'}

#: A header like one of these keys may well be about something else, as `Capacity (Ah)` is.
EVERYDAY_KEYS = frozenset({
    'charger', 'depot', 'demand', 'capacity', 'altitude', 'reserve', 'recharge_time',
    'reload_time', 'wind', 'wind_speed', 'wind_from', 'under_way', 'used_endurance', 'used_range',
    'used_capacity'})

NEEDS_FACTOR = ("is in counts; give the detector's factor with the unit that results, as in "
                '--factor 0.003 --unit dose_rate=uSv/h')


@dataclass(frozen=True)
class Column:
    """The column at ``index`` holds ``key`` in ``unit``, which is empty if nothing names one."""

    index: int
    heading: Heading
    key: str
    unit: str
    #: The key before its unit showed that an x is a longitude.
    given_as: str = ''


def named_columns(headings: Sequence[Heading], header: str) -> list[int]:
    """Return the column that --column names, or the several that it adds up with +, or none."""
    def matching(text: str) -> list[int]:
        words = words_of(text)
        exact = [index for index, each in enumerate(headings) if each.text == text.strip()]
        return exact or [index for index, each in enumerate(headings)
                         if words and words in (each.words, each.name)]

    for parts in ([header], header.split('+')):
        found = list(map(matching, parts))
        if header and all(len(indices) == 1 for indices in found):
            return list(dict.fromkeys(index for index, in found))
    return []


class ColumnChoice:
    """The ``columns`` to read among some headings. What is in doubt goes to ``fault``.

    ``noun`` is what the file's kind calls a column.
    """

    def __init__(
        self, headings: Sequence[Heading], spellings: Spellings, hints: InputFile,
        fault: Callable[[str], None], noun: str = 'column',
    ) -> None:
        self._headings, self._spellings, self._hints = headings, spellings, hints
        self._fault, self._noun = fault, noun
        self.columns: list[Column] = []
        self._open = [key for key in spellings.keys if key not in hints.columns]
        self._left = {index: heading for index, heading in enumerate(headings) if heading.text}
        self._take_named()
        self._take_spelt()
        if 'dose_rate' in self._open:
            self._take_dose_rate()
        if any(column.key == 'dose_rate' for column in self.columns):
            self._ask_if_multiplier()
        for heading in self._left.values():
            if heading.has_numbers and not heading.is_empty:
                self._ask_if_limit(heading)
        self.columns = sorted(map(self._with_unit, self.columns), key=lambda each: each.index)
        self.columns = list(map(self._with_unit_of_other_axes, self.columns))

    def _take(self, index: int, key: str, unit: str) -> None:
        self.columns.append(Column(index, self._left.pop(index), key, unit))

    def _take_named(self) -> None:
        keys = self._spellings.keys
        keys += ('multiplier',) if 'dose_rate' in keys else ()
        for key, header in self._hints.columns.items():
            indices = named_columns(self._headings, header)
            if key not in keys:
                advice = suggest(key, keys, f'the keys are {", ".join(keys)}')
                self._fault(f'--column {quote(key)} is not a key of this file; {advice}')
            elif len(indices) > 1 and key != 'dose_rate':
                self._fault(f'--column {key} names several; only dose rates are added up')
            elif not all(index in self._left for index in indices):
                self._fault(f'--column names {quote(header)} twice; keep one')
            else:
                for index in indices:
                    self._take(index, key, self._headings[index].unit_as(key))

    def _take_spelt(self) -> None:
        rivals: dict[str, dict[int, Spelt]] = {}
        for index, heading in self._left.items():
            spelt = self._spellings.spelt(heading)
            if spelt and spelt.key in self._open and spelt.key != 'dose_rate' and not (
                    self._means_something_else(heading, spelt)):
                key = in_degrees(spelt.key, spelt.unit) or spelt.key
                rivals.setdefault(key, {})[index] = spelt
        for key, found in rivals.items():
            filled = [index for index in found if not self._left[index].is_empty] or [min(found)]
            best = min(found[index].rank for index in filled)
            # A name has a first choice. A number has one only if it is no limit and is spelt out.
            if key not in _CUES and (best == 0 or key not in (*QUANTITIES, 'reward')):
                filled = [index for index in filled if found[index].rank == best]
            if len(filled) > 1 and not (key == 'name' and self._noun == 'property'):
                self._ask_which(key, filled)
            self._take(filled[0], found[filled[0]].key, found[filled[0]].unit)
            for index in found:
                self._left.pop(index, None)

    def _means_something_else(self, heading: Heading, spelt: Spelt) -> bool:
        key = spelt.key
        if key not in EVERYDAY_KEYS or key not in QUANTITIES or key in self._hints.units:
            return False
        is_words = not (heading.has_numbers or heading.is_empty)  # A reserve may be a spare robot.
        return (key == 'reserve' and is_words
                or bool(spelt.unit) and spelt.unit not in QUANTITIES[key].factors)

    def _take_dose_rate(self) -> None:
        levels = {index: self._likeness_to_dose_rate(heading)
                  for index, heading in self._left.items()}
        best = max(levels.values(), default=0)
        rivals = [index for index, level in levels.items() if level == best and level]
        if len(rivals) > 1:
            self._ask_which('dose_rate', rivals)
        elif rivals:
            heading = self._left[rivals[0]]
            spelt = self._spellings.spelt(heading)
            if spelt and spelt.key == 'dose_rate':
                self._take(rivals[0], 'dose_rate', spelt.unit)
            elif _is_plain_dose_rate(heading):
                self._take(rivals[0], 'dose_rate', DOSE_RATE.unit_among(heading.words)[0])
            else:
                self._ask_whether(heading, ['dose_rate'])
        for index in rivals:
            self._left.pop(index, None)

    def _likeness_to_dose_rate(self, heading: Heading) -> int:
        """Return 2 for a dose rate, 1 for what may be one if there is no better, and else 0."""
        words, unit = set(heading.words), heading.dose_unit
        spelt = self._spellings.spelt(heading)
        is_spelt = spelt is not None and spelt.key == 'dose_rate'
        if heading.is_empty:
            return int(is_spelt and _is_our_name(heading))
        if words & _ABOUT:
            return 0
        if is_spelt or DOSE_RATE.factors.get(unit):
            return 2
        if not heading.has_numbers:
            return 0
        like = like_a_dose(heading.words)
        if like is DOSE_RATE:
            return 2
        if unit or like:  # Counts are the same radiation again, unless they say otherwise.
            is_rival = words & _RADIATIONS or self._hints.factor is not None
            return 2 if unit in COUNTS and is_rival else 1
        if words & _DOSE_RATE_CUES or {'dose', 'rate'} <= words:
            return 2
        is_described = 'dose_rate' in self._hints.units or self._hints.factor is not None
        return int('dose' in words or (is_described and _is_plain_dose_rate(heading)))

    def _ask_if_multiplier(self) -> None:
        for heading in self._left.values():
            if ('multiplier' not in self._hints.columns and heading.has_numbers
                    and _MULTIPLIERS.intersection(heading.words)
                    and not LENGTH.factors.get(heading.unit_as('range'))):
                self._fault(f'the {self._noun} {quote(heading.text)} may multiply the dose_rate; '
                            f'apply it by {option("--column", "multiplier", heading.text)}, or '
                            'leave it unread by --column multiplier=')

    def _ask_if_limit(self, heading: Heading) -> None:
        if _ABOUT.intersection(heading.words):
            return
        keys = sorted(self._could_be(heading), key=lambda key: -len(_cue(heading, key)))
        if any(self._hints.columns.get(key) == '' for key in keys):
            return
        keys = [key for key in keys if key in self._open]
        keys = [key for key in keys if heading.unit_as(key) in QUANTITIES[key].factors] or keys
        rival = next((column for column in self.columns if keys[:1] == [column.key]), None)
        if rival:
            self._ask_which(rival.key, [rival.index, self._headings.index(heading)])
        elif keys:
            self._ask_whether(heading, keys)

    def _could_be(self, heading: Heading) -> Iterator[str]:
        taken = {column.key for column in self.columns}
        for key in self._spellings.keys:
            if _cue(heading, key):
                yield key
            elif key == 'max_dose':
                if heading.dose_unit or like_a_dose(heading.words):
                    yield key
            elif key in _KNOWN_BY_UNIT and key not in taken and _SIZES.isdisjoint(heading.words):
                unit, quantity = heading.unit_as(key) or heading.cell_unit, QUANTITIES[key]
                if unit in quantity.factors and not (quantity is DURATION and unit == 'm'):
                    yield key

    def _ask_which(self, key: str, indices: Sequence[int]) -> None:
        texts = [self._headings[index].text for index in indices]
        if len(set(texts)) < len(texts):
            self._fault(f'two columns are {quote(texts[0])}; keep one')
            return
        advice = f'say which, as in {option("--column", key, texts[0])}'
        if key == 'dose_rate':
            advice += ('. Only if they measure different kinds of radiation, add them up with '
                       + option('--column', key, '+'.join(texts[:2])))
        self._fault(f'{key} could be any of {some(map(quote, texts))}; {advice}')

    def _ask_whether(self, heading: Heading, keys: Sequence[str]) -> None:
        key = keys[0]
        has_unit = heading.unit_as(key) in QUANTITIES[key].factors or heading.cell_unit
        unit = '' if has_unit else f' with --unit {key}=UNIT'
        self._fault(f'the {self._noun} {quote(heading.text)} could be {" or ".join(keys)}; read '
                    f'it by {option("--column", key, heading.text)}{unit}, or leave it unread by '
                    f'--column {key}=')

    def _with_unit(self, column: Column) -> Column:
        """Give a column the unit that the user names, and refuse one that cannot be converted."""
        key, unit, stated = column.key, column.unit, self._hints.units.get(column.key)
        subject = f'the {self._noun} {quote(column.heading.text)}'
        if stated is not None and key in QUANTITIES:
            factors, named = QUANTITIES[key].factors, plain_unit(stated)
            if factors.get(unit) and factors.get(named) not in (None, factors[unit]):
                self._fault(f'{subject} names its unit, which is not the {quote(stated)} of '
                            '--unit; leave that out, or mend the header')
            if unit not in COUNTS:
                subject, unit = option('--unit', key, stated), named
        if in_degrees(key, unit) in self._spellings.keys:
            key = in_degrees(key, unit)
        if advice := self._multiplier_fault(column.heading, key):
            self._fault(f'the {self._noun} {quote(column.heading.text)} {advice}')
        if advice := self._unit_fault(column.heading, key, unit, is_stated=stated is not None):
            self._fault(f'{subject} {advice}')
        return dataclasses.replace(column, key=key, unit=unit, given_as=column.key)

    def _with_unit_of_other_axes(self, column: Column) -> Column:
        """Where only x names a unit, y and z are in it too."""
        if column.unit or column.heading.cell_unit or not _is_axis(column.key):
            return column
        units = {each.unit for each in self.columns if _is_axis(each.given_as)} - {''}
        unit = units.pop() if len(units) == 1 else ''
        if in_degrees(column.key, unit):
            return dataclasses.replace(column, key=in_degrees(column.key, unit), unit=unit)
        return dataclasses.replace(column, unit=unit) if LENGTH.factors.get(unit) else column

    def _multiplier_fault(self, heading: Heading, key: str) -> str:
        if key not in QUANTITIES or not ('dose' in key or 'risk' in key):
            return ''
        is_scaled = has_multiplier(heading.text, is_header=True)
        if {'log10', 'ln'}.intersection(heading.words) or (is_scaled and key != 'dose_rate'):
            return 'may be scaled; write its numbers out in full, under a plain header'
        are_counts = heading.dose_unit in COUNTS
        if is_scaled and (are_counts or self._hints.factor is None):
            return multiplier_advice(are_counts=are_counts)
        return ''

    def _unit_fault(self, heading: Heading, key: str, unit: str, *, is_stated: bool) -> str:
        is_counted = key == 'dose_rate' and self._hints.factor is not None
        if key == 'dose_rate' and (unit or heading.cell_unit) in COUNTS:
            return '' if is_counted else NEEDS_FACTOR
        if unit or is_stated:
            try:
                factor_of(key, unit or '?')
            except ValueError as advice:
                return str(advice) + ('' if is_stated else f', which --unit {key}=UNIT can name')
        elif key == 'dose_rate' and not (is_counted or heading.cell_unit or _is_our_name(heading)):
            return ('names no unit, and instruments differ; give it with --unit dose_rate=UNIT, '
                    'or name another column with --column dose_rate=HEADER')
        return ''


def option(name: str, key: str, value: str) -> str:
    """Write an option as it is typed in a shell."""
    return f'{name} {shlex.quote(f"{key}={value[:120]}")}'


def _cue(heading: Heading, key: str) -> str:
    """Return the longest of a key's cues that a header has, or ''."""
    if key == 'start_dose' and _LIMITS.intersection(heading.words):
        return ''
    text = f' {" ".join(heading.words)} '
    return max((cue for cue in _CUES.get(key, ()) if f' {cue} ' in text), key=len, default='')


def _is_axis(key: str) -> bool:
    return QUANTITIES.get(key) is LENGTH and key.rpartition('_')[2] in ('x', 'y', 'z')


def _is_our_name(heading: Heading) -> bool:
    """Only `dose_rate` may go without a unit, since the manual says what it then is."""
    return heading.words == ('dose', 'rate')


def _is_plain_dose_rate(heading: Heading) -> bool:
    _, others = DOSE_RATE.unit_among(heading.words)
    return all(word.rstrip('0123456789') in _PLAIN or word == 'h10' for word in others)
