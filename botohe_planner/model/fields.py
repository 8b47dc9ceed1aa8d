"""The one description of each field of a mission.

Validation, the digest, and the readers and writers of files are all derived from these, so a new
field is declared in `elements` and nowhere else.
"""
from collections.abc import Collection, Iterator, Sequence
import dataclasses
import enum
import functools
import itertools
from numbers import Integral, Real
from operator import attrgetter, is_not
import re
from typing import Any

from .limits import MAX_MAGNITUDE
from .phrases import quote, suggest

_UNSENDABLE = re.compile('[\x00\ud800-\udfff]')


class Kind(enum.Enum):
    """The type of a field. A duration is a number of seconds that may be typed with a unit."""

    NUMBER = 'number'
    DURATION = 'duration'
    FLAG = 'flag'
    TEXT = 'text'
    WORDS = 'words'
    POSE = 'pose'
    #: True for any number, or how many.
    ROOM = 'room'


@dataclasses.dataclass(frozen=True)
class Field:
    """A key of a mission. ``since`` is the first format of the mission file that has it."""

    kind: Kind
    help: str
    default: Any = None
    name: str = ''
    unit: str = ''
    low: float = 0.0
    high: float = MAX_MAGNITUDE
    choices: tuple[str, ...] = ()
    advice: str = ''
    since: int = 1

    def is_set(self, value: object) -> bool:
        """Tell whether a valid value differs from the default."""
        return bool(value) if self.kind in (Kind.FLAG, Kind.WORDS) else bool(value != self.default)

    def fault(self, value: object) -> str:
        """Say what is wrong with a value and what to give, or return '' for a valid one."""
        if value is self.default or self._accepts(value):
            return ''
        return f'{self.name} is {quote(value)}; {self._advice(value)}'

    def _accepts(self, value: Any) -> bool:
        if self.kind in (Kind.NUMBER, Kind.DURATION):
            return is_within(value, self.low, self.high)
        if self.kind is Kind.TEXT:
            return is_text(value) and (not self.choices or value in self.choices)
        if self.kind is Kind.WORDS:
            return (isinstance(value, Collection) and not isinstance(value, str)
                    and all(is_text(word) and word for word in value))
        if self.kind is Kind.ROOM:
            return isinstance(value, Integral) and is_within(value, self.low, self.high)
        return self.kind is Kind.FLAG or is_triple(value)

    def _advice(self, value: object) -> str:
        if self.choices:
            return suggest(str(value), self.choices, f'give {" or ".join(self.choices)}')
        unit = f' of {self.unit}' if self.unit else ''
        return self.advice or {
            Kind.TEXT: 'give text without a NUL character',
            Kind.WORDS: 'give a list of words, such as [legs]',
            Kind.POSE: f'give three finite numbers below {MAX_MAGNITUDE:g}',
        }.get(self.kind, f'give a number{unit} from {self.low:g} to {self.high:g}')


def described(default: Any, kind: Kind, help_text: str, **details: Any) -> Any:
    """Declare a field of a dataclass. ``details`` are the other attributes of `Field`."""
    return dataclasses.field(
        default=default, metadata={'field': Field(kind, help_text, default, **details)})


@functools.cache
def fields_of(element: type) -> tuple[Field, ...]:
    """Return the described fields of a class. What names an element is not among them."""
    return tuple(dataclasses.replace(each.metadata['field'], name=each.name)
                 for each in dataclasses.fields(element) if each.metadata)


def given_values(field: Field, elements: Sequence[object]) -> Iterator[tuple[int, Any]]:
    """Yield (index, value) for the elements that may have set a field. Most set few."""
    value_of = attrgetter(field.name)
    is_given = map(is_not, map(value_of, elements), itertools.repeat(field.default))
    return ((index, value_of(elements[index]))
            for index in itertools.compress(itertools.count(), is_given))


def is_within(value: object, low: float, high: float = MAX_MAGNITUDE) -> bool:
    """Tell whether a value is a number in a range."""
    if type(value) is float:
        return low <= value <= high
    return isinstance(value, Real) and low <= value <= high  # type: ignore[operator]


def is_triple(value: object) -> bool:
    """Tell whether a value is a position or a pose."""
    return (isinstance(value, tuple) and len(value) == 3
            and all(is_within(part, -MAX_MAGNITUDE) for part in value))


def is_text(value: object) -> bool:
    """Tell whether a value is a string that a ROS message can carry."""
    return isinstance(value, str) and not _UNSENDABLE.search(value)


def sendable(text: str) -> str:
    """Return a text with what no ROS message can carry written as an escape."""
    return _UNSENDABLE.sub(lambda found: ascii(found[0])[1:-1], text)
