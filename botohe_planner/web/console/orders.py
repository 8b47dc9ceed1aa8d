"""What a page may ask of the planner. Each order is one call of one public service."""
from collections.abc import Mapping
from dataclasses import dataclass, field
import time
from typing import Any

from ...control.commands.verbs import VERBS
from ...model import InputError
from ...model.fields import is_text
from ...model.limits import MAX_MAGNITUDE
from ...model.phrases import quote, some, suggest

MAX_SCREEN_LETTERS = 32

_NAMES, _IDS = list[str], list[int]

#: The fields of each service that a page may set.
FIELDS: Mapping[str, Mapping[str, Any]] = {
    **{verb: {'robots': _NAMES} for verb in VERBS},
    'preview_command': {'verb': str, 'robots': _NAMES},
    'mark_seen': {'ids': _IDS},
    'select_plan': {'choice': str, 'preview': bool, 'replace': bool},
    **{name: {'robot': str, 'node': str} for name in ('goto', 'preview_goto')},
    'add_robot': {'name': str, 'start': str, 'like': str},
    'add_target': {'name': str, 'x': float, 'y': float, 'floor': str, 'reward': float},
    'update_map': {'source': str, 'target': str, 'close': bool, 'reopen': bool, 'node': str,
                   'remove': bool},
    'update_area': {'name': str, 'x': float, 'y': float, 'radius': float, 'floor': str,
                    'close': bool, 'reopen': bool, 'remove': bool, 'risk_per_metre': float,
                    'dose_rate': float},
}

_ADVICE: Mapping[Any, str] = {
    str: 'text', bool: 'true or false', float: 'a finite number', _NAMES: 'a list of names',
    _IDS: 'a list of ids'}


@dataclass(frozen=True)
class Order:
    """A request to one of the planner's services."""

    service: str
    fields: Mapping[str, Any]
    #: Since when, by `time.monotonic`, its giver may have missed a stop.
    began: float = field(default_factory=time.monotonic, compare=False)
    #: Who gives it, for the journal.
    sender: str = 'console'

    @classmethod
    def parse(cls, service: object, fields: object, screen: object = '') -> 'Order':
        """Check what a page has sent, or raise `InputError`. The planner judges its meaning."""
        if not isinstance(service, str) or service not in FIELDS:
            advice = suggest(str(service), FIELDS, f'give one of {", ".join(FIELDS)}')
            raise InputError(f'service is {quote(service)}; {advice}')
        if not isinstance(fields, dict):
            raise InputError(f'fields is {quote(fields)}; give an object')
        kinds = FIELDS[service]
        for name, value in fields.items():
            if name not in kinds:
                raise InputError(f'{service} has no field {quote(name)}; it has {some(kinds, 9)}')
            if not _is_of(kinds[name], value):
                raise InputError(f'{name} is {quote(value)}; give {_ADVICE[kinds[name]]}')
        return cls(service, {name: kinds[name](value) for name, value in fields.items()},
                   sender=_sender(screen))

    @property
    def stops(self) -> bool:
        """Whether it only ever stops robots, and so is safe however late it comes."""
        return self.service in ('pause', 'abort')


def _sender(screen: object) -> str:
    """No name of a screen is refused, since that would refuse a stop with it."""
    words = screen.split() if isinstance(screen, str) else []
    name = ''.join(filter(str.isprintable, ' '.join(words)))[:MAX_SCREEN_LETTERS]
    return f'console {name}'.strip()


def _is_of(kind: Any, value: Any) -> bool:
    if kind in (_NAMES, _IDS):
        return isinstance(value, list) and all(_is_of(kind.__args__[0], each) for each in value)
    if kind is int:
        return type(value) is int and 0 <= value < 2**64
    if kind is float:
        return type(value) in (int, float) and abs(value) <= MAX_MAGNITUDE
    return is_text(value) if kind is str else type(value) is kind


@dataclass(frozen=True)
class Answer:
    """What came of an order. ``success`` is None if nobody knows whether it was carried out."""

    success: bool | None
    message: str
    #: Of a plan or a goto: each robot's {name, nodes, survival}, as they are or would be sent.
    trails: list[dict[str, Any]] = field(default_factory=list)
    #: The parts of the planner's ``message``, each as {code, text, level}.
    notes: list[dict[str, str]] = field(default_factory=list)
    #: Of a plan: its expected {reward, survivors}.
    expected: dict[str, float] | None = None
    #: Of a stop: a snapshot that counts as many stops is no older than it.
    stops: int = 0
    #: Of a plan: its id, which a rule does not tell.
    plan_id: str = ''
