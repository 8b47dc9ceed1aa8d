"""Dataclasses as plain JSON data and back, by cattrs. The hooks keep the form that is stored."""
from collections.abc import Collection, Mapping
from functools import partial
import operator
import re
import types
import typing
from typing import Any, TypeVar

import cattrs

T = TypeVar('T')


def tag_of(kind: type) -> str:
    """Return the name under which a class is stored, such as `order_sent`."""
    return re.sub(r'(?<=.)(?=[A-Z])', '_', kind.__name__).lower()


def to_data(value: Any) -> Any:
    """Return a value as data. A mapping whose keys are not text becomes a list of pairs."""
    return _CONVERTER.unstructure(value)


def from_data(kind: type[T], data: Any) -> T:
    """Return the object that some data stands for. Fields that the class lacks are passed over."""
    return _CONVERTER.structure(data, kind)


def _is_a(hint: Any, kind: type) -> bool:
    origin = typing.get_origin(hint) or hint
    return isinstance(origin, type) and issubclass(origin, kind) and not issubclass(origin, str)


def _is_collection(hint: Any) -> bool:
    """Leave out tuples of a known type, at which cattrs is quicker."""
    origin: Any = typing.get_origin(hint)
    return _is_a(hint, Collection) and origin is not tuple


def _write_collection(value: Collection[Any]) -> Any:
    if isinstance(value, Mapping):
        if all(isinstance(key, str) for key in value):
            return {key: to_data(part) for key, part in value.items()}
        return [[to_data(key), to_data(part)] for key, part in value.items()]
    parts = [part if type(part) is str else to_data(part) for part in value]
    return sorted(parts, key=repr) if isinstance(value, frozenset | set) else parts


def _read_mapping(data: Any, hint: Any) -> dict[Any, Any]:
    of_keys, of_values = typing.get_args(hint)
    pairs = data.items() if isinstance(data, dict) else data
    return {from_data(of_keys, key): from_data(of_values, value) for key, value in pairs}


def _is_choice(hint: Any) -> bool:
    """Tell whether a type is a union of classes, whose data says which ``kind`` it is."""
    return (typing.get_origin(hint) in (types.UnionType, typing.Union)
            and types.NoneType not in typing.get_args(hint))


def _read_choice(data: Any, hint: Any) -> Any:
    return from_data({tag_of(kind): kind for kind in typing.get_args(hint)}[data['kind']], data)


_CONVERTER = cattrs.Converter(detailed_validation=False)
for _plain in (bool, int, float):  # This turns numpy's numbers into Python's.
    _CONVERTER.register_unstructure_hook_func(partial(operator.is_, _plain), _plain)
_CONVERTER.register_unstructure_hook_func(_is_collection, _write_collection)
_CONVERTER.register_unstructure_hook_func(
    _is_choice, lambda value: {'kind': tag_of(type(value)), **to_data(value)})
_CONVERTER.register_structure_hook_func(lambda hint: _is_a(hint, Mapping), _read_mapping)
_CONVERTER.register_structure_hook_func(_is_choice, _read_choice)
# A charger's room, for which true and 1 differ.
_CONVERTER.register_unstructure_hook_func(partial(operator.eq, bool | int), lambda room: room)
_CONVERTER.register_structure_hook_func(partial(operator.eq, bool | int), lambda room, _: room)
_CONVERTER.register_structure_hook_func(  # The model keeps its words in tuples.
    partial(operator.eq, Collection[str]), lambda data, _: tuple(map(str, data)))
