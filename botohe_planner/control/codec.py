"""Dataclasses as plain JSON data and back, guided by their type hints."""
from collections.abc import Collection, Mapping
import dataclasses
import enum
import functools
import re
import types
import typing
from typing import Any, TypeVar

T = TypeVar('T')


def tag_of(kind: type) -> str:
    """Return the name under which a class is stored, such as `order_sent`."""
    return re.sub(r'(?<=.)(?=[A-Z])', '_', kind.__name__).lower()


@functools.cache
def _hints(kind: type) -> dict[str, Any]:
    hints = typing.get_type_hints(kind)
    return {field.name: hints[field.name] for field in dataclasses.fields(kind)}


@functools.cache
def _choices(hint: Any) -> tuple[Any, ...]:
    """Return the types of a union, without None."""
    if typing.get_origin(hint) not in (types.UnionType, typing.Union):
        return (hint,)
    return tuple(choice for choice in typing.get_args(hint) if choice is not types.NoneType)


def to_data(value: Any) -> Any:
    """Return a value as data. A mapping whose keys are not text becomes a list of pairs."""
    if isinstance(value, enum.Enum):
        return value.value
    if value is None or isinstance(value, str | int | float):
        return value
    if dataclasses.is_dataclass(value):
        return {name: _field_data(getattr(value, name), hint)
                for name, hint in _hints(type(value)).items()}  # type: ignore[arg-type]
    if isinstance(value, Mapping):
        if all(isinstance(key, str) for key in value):
            return {key: to_data(part) for key, part in value.items()}
        return [[to_data(key), to_data(part)] for key, part in value.items()]
    if isinstance(value, frozenset):
        return sorted(map(to_data, value), key=repr)
    return [part if type(part) is str else to_data(part) for part in value]


def _field_data(value: Any, hint: Any) -> Any:
    if len(_choices(hint)) > 1:
        return {'kind': tag_of(type(value)), **to_data(value)}
    return to_data(value)


def from_data(kind: type[T], data: Any) -> T:
    """Return the object that some data stands for. Fields that the class lacks are passed over."""
    return kind(**{name: _read(hint, data[name])
                   for name, hint in _hints(kind).items() if name in data})  # type: ignore[arg-type]


def _read(hint: Any, data: Any) -> Any:
    choices = _choices(hint)
    if data is None and hint not in choices:
        return None
    kind = choices[0] if len(choices) == 1 else {
        tag_of(choice): choice for choice in choices}[data['kind']]
    origin, parts = typing.get_origin(kind), typing.get_args(kind)
    if dataclasses.is_dataclass(kind):
        return from_data(typing.cast(type, kind), data)
    if origin is Mapping:
        pairs = data.items() if isinstance(data, dict) else data
        return {_read(parts[0], key): _read(parts[1], value) for key, value in pairs}
    if origin is tuple and parts[-1] is not Ellipsis:
        return tuple(_read(part, value) for part, value in zip(parts, data, strict=True))
    if origin in (tuple, Collection, frozenset):
        items = data if parts[0] is str else (_read(parts[0], value) for value in data)
        return frozenset(items) if origin is frozenset else tuple(items)
    return kind(data)
