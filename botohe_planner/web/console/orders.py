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

#: The fields of each service that a page may set.
FIELDS: Mapping[str, Mapping[str, type]] = {
    **{verb: {'robots': list} for verb in VERBS},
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

_ADVICE = {str: 'text', bool: 'true or false', float: 'a finite number', list: 'a list of names'}


@dataclass(frozen=True)
class Order:
    """A request to one of the planner's services."""

    service: str
    fields: Mapping[str, Any]
    #: Since when, by `time.monotonic`, its giver may have missed a stop.
    began: float = field(default_factory=time.monotonic, compare=False)

    @classmethod
    def parse(cls, service: object, fields: object) -> 'Order':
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
        return cls(service, {name: kinds[name](value) for name, value in fields.items()})

    @property
    def stops(self) -> bool:
        """Whether it only ever stops robots, and so is safe however late it comes."""
        return self.service in ('pause', 'abort')

    @property
    def only_shows(self) -> bool:
        """Whether it is a preview."""
        return self.service == 'preview_goto' or bool(self.fields.get('preview'))

    @property
    def robots(self) -> list[str]:
        """The robots that it names. With none, it may concern any."""
        named = self.fields.get('robot' if self.service == 'goto' else 'robots', [])
        return [named] if isinstance(named, str) else list(named)

    def __str__(self) -> str:
        given = {name: kind() for name, kind in FIELDS[self.service].items()} | dict(self.fields)
        verb = next((key.capitalize() for key in ('remove', 'reopen', 'close') if given.get(key)),
                    'Mark')
        area = 'the area {name}' if given.get('name') else '{radius:g} m round ({x:g}, {y:g})'
        part = 'the target {node}' if given.get('remove') else '{source} ↔ {target}'
        return {
            'select_plan': 'Dispatch {choice}', 'goto': 'Send {robot} to {node}',
            'add_robot': 'Add the robot {name}', 'add_target': 'Add the target {name}',
            'update_map': '{verb} ' + part, 'update_area': '{verb} ' + area,
            'declare_lost': 'Declare {who} lost',
        }.get(self.service, self.service.capitalize() + ' {who}').format(
            verb=verb, who=some(self.robots) or 'all', **given)


def _is_of(kind: type, value: Any) -> bool:
    if kind is list:
        return isinstance(value, list) and all(_is_of(str, name) for name in value)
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
    #: The parts of the planner's ``message``, each as {code, text}.
    notes: list[dict[str, str]] = field(default_factory=list)
    #: Of a plan: its expected {reward, survivors}.
    expected: dict[str, float] = field(default_factory=dict)
