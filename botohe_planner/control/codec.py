"""Dataclasses as plain JSON data and back, guided by their type hints."""
from collections.abc import Callable, Mapping
import dataclasses
import enum
import functools
import re
import types
import typing
from typing import Any, TypeVar

T = TypeVar('T')
Reader = Callable[[Any], Any]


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
    if value is None or isinstance(value, (str, int, float)):
        return value
    if dataclasses.is_dataclass(value):
        writers = _writers(type(value))  # type: ignore[arg-type]
        return {name: write(getattr(value, name)) for name, write in writers}
    if isinstance(value, Mapping):
        if all(isinstance(key, str) for key in value):
            return {key: to_data(part) for key, part in value.items()}
        return [[to_data(key), to_data(part)] for key, part in value.items()]
    if isinstance(value, (frozenset, set)):
        return sorted(map(to_data, value), key=repr)
    return [part if type(part) is str else to_data(part) for part in value]


@functools.cache
def _writers(kind: Any) -> list[tuple[str, Callable[[Any], Any]]]:
    """A plain type writes its own fields, which turns numpy's numbers into Python's."""
    def writer(hint: Any) -> Any:
        if hint in (str, int, float, bool):
            return hint
        return _with_tag if len(_choices(hint)) > 1 else to_data

    return [(name, writer(hint)) for name, hint in _hints(kind).items()]


def _with_tag(value: Any) -> Any:
    return {'kind': tag_of(type(value)), **to_data(value)}


def from_data(kind: type[T], data: Any) -> T:
    """Return the object that some data stands for. Fields that the class lacks are passed over."""
    readers = _readers(kind)  # type: ignore[arg-type]
    return kind(**{name: read(data[name]) for name, read in readers if name in data})


@functools.cache
def _readers(kind: Any) -> list[tuple[str, Reader]]:
    return [(name, _reader(hint)) for name, hint in _hints(kind).items()]


def _reader(hint: Any) -> Reader:
    """Return the function that reads data as a type."""
    if hint is Any:
        return lambda data: data
    choices, origin, parts = _choices(hint), typing.get_origin(hint), typing.get_args(hint)
    if len(choices) > 1:
        by_tag = {tag_of(choice): _reader(choice) for choice in choices}
        return lambda data: by_tag[data['kind']](data)
    if hint not in choices:
        read = _reader(choices[0])
        return lambda data: None if data is None else read(data)
    if dataclasses.is_dataclass(hint):
        return functools.partial(from_data, typing.cast(type, hint))
    readers = [_reader(part) for part in parts if part is not Ellipsis]
    if origin is Mapping:
        return lambda data: {readers[0](key): readers[1](value) for key, value in (
            data.items() if isinstance(data, dict) else data)}
    if origin is tuple and parts[-1] is not Ellipsis:
        return lambda data: tuple(read(part) for read, part in zip(readers, data, strict=True))
    if origin is not None:
        collect = frozenset if origin is frozenset else tuple
        return lambda data: collect(map(readers[0], data))
    return typing.cast(Reader, hint)
