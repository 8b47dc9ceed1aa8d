"""Typed fields of one table in a file, read as people write them."""
from collections.abc import Callable, Collection, Iterator, Sequence
import functools
import re
import reprlib
from typing import Any, overload

from ..model.phrases import quote, suggest
from .faults import Faults
from .numerals import parse_duration, parse_moment, parse_number
from .tree import line_of, Null, Table
from .units import factor_of, QUANTITIES, split_unit

FLAGS = {
    **dict.fromkeys(('true', 'yes', 'y', 'on', '1', '1.0'), True),
    **dict.fromkeys(('false', 'no', 'n', 'off', '0', '0.0'), False),
}

_MOMENTS = ('opens', 'closes', 'start_time', 'deadline')

# The numbers that may have a unit in any file. Doses may not, since all must then share one.
_WITH_UNITS = ('speed', 'range', 'altitude')


@functools.lru_cache(maxsize=1024)
def plain_key(key: str) -> str:
    """Fold `Must visit`, `must-visit` and `MUST_VISIT` into `must_visit`."""
    return re.sub(r'[\s-]+', '_', key.strip()).casefold()


def shown(value: object) -> str:
    """Show a value from a file in a message, however large it is."""
    if is_blank(value):
        return 'empty'
    return quote(value) if isinstance(value, str) else reprlib.repr(value)[:80]


def is_blank(value: object) -> bool:
    """Tell whether a field was left without a value."""
    return value is None or value == '' or isinstance(value, Null)


class Record:
    """One table of a file. A bad field is noted in ``faults`` and reads as its default.

    ``what`` names the table in messages. With ``keys``, any other key is a fault.
    """

    def __init__(
        self, table: Any, what: str, faults: Faults, keys: Collection[str] | None = None,
        decimal_mark: str = '',
    ) -> None:
        self.what = what
        self.faults = faults
        self.line = line_of(table)
        self._table = table
        self._keys = keys
        self._decimal_mark = decimal_mark
        self._typed_keys: dict[str, str] = {}
        self.fields: dict[str, Any] = {}
        if not isinstance(table, dict):
            self.fault(f'{shown(table)} is not a mapping of keys to values')
        elif keys is not None and all(map(keys.__contains__, table)):
            self.fields = table
        else:
            for key, value in table.items():
                self._take(str(key), value)

    def _take(self, typed: str, value: Any) -> None:
        key = plain_key(typed)
        if self._keys is not None and key not in self._keys:
            spelt = [known for known in self._keys if known.replace('_', '') == key
                     or known.replace('metre', 'meter') == key]
            if not spelt:
                self._refuse_key(typed, self._keys)
                return
            key = spelt[0]
        if key in self.fields and self._keys is not None:
            self.fault(f'the key {quote(key)} is given twice; keep one', typed)
        self.fields.setdefault(key, value)
        self._typed_keys[key] = typed

    def _refuse_key(self, typed: str, keys: Collection[str]) -> None:
        advice = ('a comma between { } ends a value, so write decimals with a point'
                  if typed.isdigit() else suggest(typed, keys, f'the keys are {", ".join(keys)}'))
        self.fault(f'unknown key {quote(typed)}; {advice}', typed)

    def line_of(self, key: str) -> int:
        """Return the line of a field, or else of the table."""
        return line_of(self._table, self._typed_keys.get(key, key))

    def fault(self, text: str, key: str = '') -> None:
        """Note a fault of this table."""
        self.faults.add(text, self.line_of(key), self.what)

    def has(self, key: str) -> bool:
        """Tell whether a field has a value."""
        return not is_blank(self.fields.get(key))

    def require(self, key: str, advice: str) -> bool:
        """Note a fault unless a field has a value, and tell whether it has."""
        if not self.has(key) and isinstance(self._table, dict):
            self.fault(f'{key} is missing; {advice}', key)
        return self.has(key)

    def name(self, key: str) -> str:
        """Read an id that must be there, exactly as typed. A fault gives the empty string."""
        value = self.fields.get(key)
        if isinstance(value, str) and value:
            return str(value)
        return self.text(key) if self.require(key, 'give it') else ''

    def text(self, key: str, default: str = '') -> str:
        """Read optional text."""
        value = self.fields.get(key)
        if is_blank(value):
            return default
        if isinstance(value, str | int | float):
            return str(value).lower() if isinstance(value, bool) else str(value)
        self.fault(f'{key} is {shown(value)}; give text', key)
        return default

    @overload
    def number(self, key: str) -> float | None: ...

    @overload
    def number(self, key: str, default: float) -> float: ...

    def number(self, key: str, default: float | None = None) -> float | None:
        """Read an optional number."""
        number = self._parsed(key, parse_number)
        return default if number is None else number

    def duration(self, key: str) -> float | None:
        """Read an optional duration, as seconds."""
        return self._parsed(key, parse_moment if key in _MOMENTS else parse_duration)

    def _parsed(self, key: str, parse: Callable[[object, str], float]) -> float | None:
        value = self.fields.get(key)
        if is_blank(value):
            return None
        try:
            if key in _WITH_UNITS and (given := split_unit(key, value)):
                return parse(given[0], self._decimal_mark) * factor_of(key, given[1])
            return parse(value, self._decimal_mark)
        except ValueError as error:
            advice = (f'give a bare number, in {QUANTITIES[key].ours}' if split_unit(key, value)
                      else error)
            self.fault(f'{key} is {shown(value)}; {advice}', key)
            return None

    def whole_number(self, key: str) -> int | None:
        """Read an optional whole number."""
        number = self.number(key)
        if number is not None and not number.is_integer():
            self.fault(f'{key} is {shown(self.fields[key])}; give a whole number', key)
            return None
        return None if number is None else int(number)

    def flag(self, key: str, default: bool = False) -> bool:
        """Read true or false, in any of their usual spellings."""
        if key not in self.fields:
            return default
        word = self.text(key).strip().lower()
        if word and word not in FLAGS:
            self.fault(f'{key} is {shown(self.fields[key])}; give true or false', key)
        return FLAGS.get(word, default)

    def words(self, key: str) -> tuple[str, ...]:
        """Read a list of words, or words in one string with commas or semicolons between."""
        value = self.fields.get(key)
        if is_blank(value):
            return ()
        if isinstance(value, str):
            return tuple(word.strip() for word in re.split('[,;|]', value) if word.strip())
        if (isinstance(value, list | tuple | set | frozenset)
                and all(isinstance(word, str) for word in value)):
            return tuple(map(str, value))
        self.fault(f'{key} is {shown(value)}; give a list of words, such as [legs]', key)
        return ()

    def items(self, key: str) -> list[Any]:
        """Read an optional list."""
        value = self.fields.get(key)
        if isinstance(value, list):
            return value
        if not is_blank(value):
            self.fault(f'{key} is {shown(value)}; give a list', key)
        return []

    def child(self, key: str, keys: Collection[str] | None = None) -> 'Record':
        """Read an optional table inside this one."""
        table = self.fields[key] if self.has(key) else {}
        child = Record(table, f'{self.what} {key}'.strip(), self.faults, keys)
        child.line = child.line or self.line_of(key)
        return child

    def records(
        self, key: str, noun: str, keys: Collection[str] | None = None,
    ) -> Iterator['Record']:
        """Read a list of tables, each named by ``noun`` and its place in the list."""
        for place, item in enumerate(self.items(key), 1):
            if isinstance(item, dict):
                yield Record(item, f'{noun} #{place}', self.faults, keys)
            else:
                self.fault(f'{noun} #{place} is {shown(item)}; give a mapping of keys to values',
                           key)

    def sequence(self, key: str, names: Sequence[str]) -> 'Record':
        """Read a list such as [x, y] as a table with these keys."""
        return self._named(self.fields.get(key) or [], f'{self.what} {key}'.strip(), key, names)

    def sequences(self, key: str, noun: str, names: Sequence[str]) -> Iterator['Record']:
        """Read a list of such lists, each named by ``noun`` and its index."""
        for index, item in enumerate(self.items(key)):
            yield self._named(item, f'{self.what} {noun} {index}'.strip(), key, names)

    def _named(self, item: Any, what: str, key: str, names: Sequence[str]) -> 'Record':
        if isinstance(item, dict):
            return Record(item, what, self.faults)
        if not isinstance(item, list):
            self.faults.add(
                f'{what} is {shown(item)}; give [{", ".join(names)}]', self.line_of(key))
            item = []
        line = line_of(item[-1] if item else None) or self.line_of(key)
        return Record(Table.at(line, zip(names, item)), what, self.faults, names)
