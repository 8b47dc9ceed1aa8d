"""Answers, refusals and alerts as data: a code and fields. `wording` has the words for each."""
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
import enum
import string
from typing import Any

from ..analysis.wording import amount
from ..model import InputError
from ..model.durations import duration
from ..model.fields import sendable
from ..model.phrases import count, quote, some


@dataclass(frozen=True)
class Message:
    """Something to tell the operator. Programs read ``code`` and ``fields``, people ``text``."""

    code: str
    text: str
    fields: Mapping[str, Any] = field(default_factory=dict, compare=False)

    def __str__(self) -> str:
        return self.text


_FORMATS: dict[str, Callable[[Any], str]] = {
    'node': quote,
    'nodes': lambda nodes: some(map(quote, nodes)),
    'names': lambda names: some(map(str, names), 12),
    'loud': str.upper,
    'causes': lambda messages: in_a_line(messages),
    'time': duration,
    'dose': lambda dose: amount('dose', dose),
    'line': lambda words: ' '.join(words.split()),  # A robot's words cannot pass for a log's line.
    'arcs': lambda number: count(number, 'arc'),
    'robots': lambda number: count(number, 'robot'),
}


class _Formatter(string.Formatter):

    def format_field(self, value: Any, format_spec: str) -> str:
        write = _FORMATS.get(format_spec)
        return write(value) if write else format(value, format_spec)


class Template(enum.Enum):
    """Each member's value is its words, and its name in lower case is its code."""

    def __call__(self, **fields: Any) -> Message:
        return Message(self.code, sendable(_Formatter().format(self.value, **fields)), fields)

    @property
    def code(self) -> str:
        """The code of the messages that it makes."""
        return self.name.lower()


class RefusalError(InputError):
    """A request that was not carried out, with every cause."""

    def __init__(self, *causes: Message) -> None:
        self.causes = causes
        super().__init__(*(cause.text for cause in causes))


@dataclass(frozen=True)
class Answer:
    """What has been done, and what the operator should know of it."""

    done: Message
    notes: tuple[Message, ...] = ()

    def __str__(self) -> str:
        return in_a_line((self.done, *self.notes))

    def with_notes(self, *notes: Message) -> 'Answer':
        """Return it with more notes."""
        return Answer(self.done, (*self.notes, *notes))


def in_a_line(messages: Iterable[Message]) -> str:
    """Join messages for a log or a service's answer."""
    return '; '.join(message.text for message in messages)


class Level(str, enum.Enum):
    """How soon an alert needs the operator."""

    URGENT = 'urgent'
    WARNING = 'warning'
    NOTE = 'note'


@dataclass(frozen=True)
class Alert:
    """Something that the operator should know, for as long as it is so."""

    level: Level
    text: str
    robots: tuple[str, ...] = ()
    code: str = ''
    #: The text without the robots' names.
    words: str = ''
    fields: Mapping[str, Any] = field(default_factory=dict, compare=False)
    #: Its words have a figure that changes by the second.
    is_live: bool = False

    @property
    def gist(self) -> str:
        """What stays the same for as long as this is the same alert."""
        return self.code if self.is_live else self.words or self.text

    @classmethod
    def of(cls, level: Level, message: Message, robots: Iterable[str] = ()) -> 'Alert':
        """Return the alert for a message, which follows the names of any robots."""
        names = tuple(robots)
        text = f'{some(names, 12)}: {message}' if names else message.text
        return cls(level, text, names, message.code, message.text, message.fields)
