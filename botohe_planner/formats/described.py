"""Reads and writes the described fields of nodes, arcs, robots and terms, in any format."""
from collections.abc import Container
import functools
from typing import Any

from ..model import Position
from ..model.fields import Field, fields_of, Kind
from .numerals import parse_number
from .record import FLAGS, Record, shown

_POSE_KEYS = ('x', 'y', 'yaw')


def keys_of(element: type) -> tuple[str, ...]:
    """Return the keys that describe a `Node`, an `Arc`, a `Robot` or the `Terms`."""
    return tuple(_by_key(element))


@functools.cache
def _by_key(element: type) -> dict[str, Field]:
    return {field.name: field for field in fields_of(element)}


def read_fields(element: type, table: Record, but: Container[str] = ()) -> dict[str, Any]:
    """Return the constructor's arguments for those keys of an element that a table gives."""
    known, values = _by_key(element), {}
    for key in table.fields:
        if key in known and key not in but and (value := _read(known[key], table)) is not None:
            values[key] = value
    return values


def read_valid_fields(element: type, table: Record, but: Container[str] = ()) -> dict[str, Any]:
    """Return what `read_fields` does, with a fault in place of each value that is not valid."""
    valid = {}
    for key, value in read_fields(element, table, but).items():
        if fault := _by_key(element)[key].fault(value):
            table.fault(fault, key)
        else:
            valid[key] = value
    return valid


def _read(field: Field, table: Record) -> Any:
    key, kind = field.name, field.kind
    if kind is Kind.NUMBER:
        return table.number(key)
    if not table.has(key):
        return None
    if kind is Kind.DURATION:
        return table.duration(key)
    if kind is Kind.FLAG:
        return table.flag(key)
    if kind is Kind.ROOM:
        return _read_room(field, table)
    if kind is Kind.WORDS:
        return table.words(key)
    if kind is Kind.TEXT:
        text = table.text(key)
        return (text.strip().lower() if field.choices else text) or None
    pose = table.child(key, _POSE_KEYS)
    x, y, _ = read_position(pose) or (0.0, 0.0, 0.0)
    pose.require('x', 'a parking pose needs x and y')
    return x, y, pose.number('yaw', 0.0)


def _read_room(field: Field, table: Record) -> bool | int | None:
    """Read a count, or else a flag. So 1 is room for one, and true is room for any number."""
    word = table.text(field.name).strip().lower()
    try:
        number = parse_number(word)
    except ValueError:
        if word in FLAGS:
            return FLAGS[word]
    else:
        if number.is_integer():
            return int(number) or False
    table.fault(f'{field.name} is {shown(table.fields[field.name])}; {field.advice}', field.name)
    return None


def read_position(fields: Record) -> Position | None:
    """Read x, y and an optional z, or None if the table has no position."""
    if not (fields.has('x') or fields.has('y') or fields.has('z')):
        return None
    for key in 'xy':
        fields.require(key, 'a position needs both x and y')
    return fields.number('x', 0.0), fields.number('y', 0.0), fields.number('z', 0.0)


def written_fields(element: Any) -> dict[str, Any]:
    """Return the fields of an element that differ from their defaults, as plain data."""
    written = {}
    for field in fields_of(element.__class__):
        value = getattr(element, field.name)
        if value is not field.default and field.is_set(value):
            written[field.name] = _plain(field.kind, value)
    return written


def _plain(kind: Kind, value: Any) -> Any:
    if kind is Kind.NUMBER or kind is Kind.DURATION:
        return float(value)
    if kind is Kind.POSE:
        return dict(zip(_POSE_KEYS, map(float, value)))
    if kind is Kind.WORDS:
        return list(value)
    return True if kind is Kind.FLAG else value
