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
from ..model.phrases import count, percent, quote, some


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
    'percent': percent,
    'dose': lambda dose: amount('dose', dose),
    'line': lambda words: ' '.join(words.split()),  # A robot's words cannot pass for a log's line.
    'alerts': lambda number: count(number, 'alert'),
    'arcs': lambda number: count(number, 'arc'),
    'robots': lambda number: count(number, 'robot'),
    'targets': lambda number: count(number, 'target'),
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
    """How soon an alert or a note needs the operator."""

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
    #: The node or the arc that it names, if any.
    nodes: tuple[str, ...] = ()
    #: What stays the same for as long as this is the same alert, whatever its figures and advice.
    gist: str = ''

    @classmethod
    def of(cls, level: Level, message: Message, robots: Iterable[str] = ()) -> 'Alert':
        """Return the alert for a message, which follows the names of any robots."""
        names, nodes, why = tuple(robots), _place_in(message), message.fields.get('why')
        text = f'{some(names, 12)}: {message}' if names else message.text
        cause = [why.code] if isinstance(why, Message) else []
        gist = ' '.join((message.code, *cause, *nodes)) if names else message.text
        return cls(level, text, names, message.code, message.text, message.fields, nodes, gist)


def _place_in(message: Message) -> tuple[str, ...]:
    """Return the arc, the node or the first of the nodes that a message or its cause names."""
    fields = message.fields
    if 'source' in fields:
        return fields['source'], fields['target']
    if 'node' in fields:
        return (fields['node'],)
    inner = fields.get('wait') or fields.get('failure')
    return _place_in(inner) if inner else tuple(fields.get('nodes', ())[:1])


@dataclass(frozen=True)
class LoggedAlert:
    """A warning or an urgent alert, about one robot or none, as the journal has it."""

    id: int
    level: Level
    code: str
    gist: str
    words: str
    robot: str = ''
    #: The place that it names, or else that of its robot.
    nodes: tuple[str, ...] = ()
    #: The ROS time at which it was last raised, and how often it has been.
    since: float = 0.0
    times: int = 1
    is_over: bool = False
    #: Who has seen it since it was last raised.
    seen_by: str = ''

    @property
    def key(self) -> tuple[Level, str, str]:
        """What it shares with no other alert."""
        return self.level, self.gist, self.robot
