"""YAML and JSON as plain tables, lists and text, within limits and with values as typed.

Nothing is converted here, so `007`, `no` and `1.10` stay what the user wrote, and no tag ever
builds an object.
"""
import itertools
import json
import re
from typing import Any

import yaml

from ..model.limits import MAX_ARCS, MAX_DEPTH, MAX_NODES
from ..model.phrases import quote
from .faults import Faults

#: Keys, values and containers in one file, counting what aliases stand for.
MAX_VALUES = 3_200_000
MAX_LIST = MAX_NODES + MAX_ARCS

_TOO_DEEP = f'nesting is deeper than the limit of {MAX_DEPTH}; flatten the file'
_TOO_MANY = (f'there are more than the limit of {MAX_VALUES:,} values, with aliases expanded; '
             'use a smaller file')
_TOO_LONG = (f'a list is longer than the limit of {MAX_NODES:,} nodes and {MAX_ARCS:,} arcs '
             'allows; use a smaller map')
_NULLS = frozenset(('', '~', 'null', 'Null', 'NULL'))
_LOADER = getattr(yaml, 'CBaseLoader', yaml.BaseLoader)
_JSON_STRING = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*(?:"|\\?\Z)', re.DOTALL)


class Null(str):
    """YAML's null as typed: no value for an optional field, but still good as an id."""


class Table(dict[str, Any]):
    """A mapping that knows its line, or 0, and the lines of keys that are not on that line."""

    __slots__ = ('line', 'key_lines')

    line: int
    key_lines: dict[str, int] | None

    @classmethod
    def at(cls, line: int, items: Any = ()) -> 'Table':
        """Make a table that starts on ``line``."""
        table = cls(items)
        table.line, table.key_lines = line, None
        return table


def line_of(table: Any, key: str = '') -> int:
    """Return the line of a key or else of its table, or 0 where lines are not known."""
    if not isinstance(table, Table):
        return 0
    return table.key_lines.get(key, table.line) if table.key_lines else table.line


def parse_tree(text: str, faults: Faults) -> Any:
    """Parse YAML or JSON. Duplicate keys go to ``faults``; broken syntax raises."""
    # Each of these marks stands for a value, and counting them is far quicker than parsing.
    if sum(map(text.count, ',:[{')) > MAX_VALUES:
        raise faults.fatal(_TOO_MANY)
    broken_json = None
    if re.match(r'\s*[{\[]', text):
        try:
            return _parse_json(text, faults)
        except json.JSONDecodeError as error:
            broken_json = error
    try:
        return _YamlBuilder(faults).build(text)
    except yaml.YAMLError as error:
        if broken_json and re.match(r'\s*[{\[\s]+"', text):
            raise faults.fatal(f'this is not valid JSON: {broken_json.msg} in column '
                               f'{broken_json.colno}', broken_json.lineno) from None
        raise _syntax_error(error, text, faults) from None


def _syntax_error(error: yaml.YAMLError, text: str, faults: Faults) -> Exception:
    mark = getattr(error, 'problem_mark', None)
    if mark is None:
        before = text.encode()[:getattr(error, 'position', 0)]
        return faults.fatal('this is not valid YAML: it has a control character; remove it',
                            before.count(b'\n') + 1)
    if 'nesting' in str(getattr(error, 'problem', '')):  # libyaml's own limit may be met first.
        return faults.fatal(_TOO_DEEP, mark.line + 1)
    line = ''.join(text.split('\n', mark.line + 1)[mark.line:mark.line + 1])
    if line.lstrip(' ').startswith('\t'):
        advice = 'indent with spaces, not tabs'
    elif '\xa0' in text:
        advice = 'replace the non-breaking spaces in the file by plain ones'
    else:
        advice = 'check the indentation, brackets and quotes here and just before'
    return faults.fatal(
        f'this is not valid YAML: {getattr(error, "problem", "")} at {quote(line.strip())}; '
        f'{advice}', mark.line + 1)


def _parse_json(text: str, faults: Faults) -> Any:
    brackets = re.sub(r'[^][{}]+', '', _JSON_STRING.sub('', text))
    depths = itertools.accumulate(1 if bracket in '[{' else -1 for bracket in brackets)
    if max(depths, default=0) > MAX_DEPTH:
        raise faults.fatal(_TOO_DEEP)
    duplicates: list[str] = []

    def table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        built: dict[str, Any] = {}
        for key, value in pairs:
            if key in built:
                duplicates.append(f'the key {quote(key)} is given twice, as {quote(built[key])} '
                                  f'and as {quote(value)}; keep one')
            built[key] = value
        return built

    tree = json.loads(
        text, object_pairs_hook=table, parse_int=str, parse_float=str, parse_constant=str)
    for duplicate in duplicates:
        faults.add(duplicate)
    return tree


class _YamlBuilder:
    """Builds from the event stream, which is ten times as fast as PyYAML's own node tree."""

    def __init__(self, faults: Faults) -> None:
        self._faults = faults
        self._values = 0
        self._deepest = 0
        self._anchors: dict[str, tuple[Any, int, int]] = {}

    def build(self, text: str) -> Any:
        loader = _LOADER(text)
        self._next = loader.get_event
        documents = []
        try:
            while type(event := self._next()) is not yaml.StreamEndEvent:
                if isinstance(event, yaml.NodeEvent):
                    if not isinstance(value := self._value(event, 0), Null):
                        documents.append(value)
                    if len(documents) > 1:
                        raise self._fatal('a second YAML document starts; keep one', event)
        finally:
            loader.dispose()
        return documents[0] if documents else None

    def _fatal(self, text: str, event: Any) -> Exception:
        return self._faults.fatal(text, event.start_mark.line + 1)

    def _value(self, event: Any, depth: int) -> Any:
        kind = type(event)
        if kind is yaml.AliasEvent:
            return self._alias(event, depth)
        values_before, deepest_before = self._values, self._deepest
        self._values += 1
        self._deepest = depth
        if self._values > MAX_VALUES:
            raise self._fatal(_TOO_MANY, event)
        if kind is yaml.ScalarEvent:
            value = Null(event.value) if event.value in _NULLS and not event.style else event.value
        elif depth >= MAX_DEPTH:
            raise self._fatal(_TOO_DEEP, event)
        else:
            self._deepest = depth + 1
            build = self._table if kind is yaml.MappingStartEvent else self._list
            value = build(event, depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = (
                value, self._values - values_before, self._deepest - depth)
        self._deepest = max(self._deepest, deepest_before)
        return value

    def _alias(self, event: Any, depth: int) -> Any:
        if event.anchor not in self._anchors:
            raise self._fatal(f'the alias *{event.anchor} has no finished anchor before it; '
                              'put quotes round text that starts with *', event)
        value, size, height = self._anchors[event.anchor]
        self._values += size
        self._deepest = max(self._deepest, depth + height)
        if self._values > MAX_VALUES or self._deepest > MAX_DEPTH:
            raise self._fatal(_TOO_MANY if self._values > MAX_VALUES else _TOO_DEEP, event)
        return value

    def _list(self, start: Any, depth: int) -> list[Any]:
        items = []
        while type(event := self._next()) is not yaml.SequenceEndEvent:
            items.append(self._value(event, depth))
            if len(items) > MAX_LIST:
                raise self._fatal(_TOO_LONG, start)
        return items

    def _table(self, start: Any, depth: int) -> Table:
        table = Table.at(start.start_mark.line + 1)
        key_lines = table.key_lines = None if start.flow_style else {}
        next_event, scalar = self._next, yaml.ScalarEvent
        merged = []
        while type(event := next_event()) is not yaml.MappingEndEvent:
            # Plain scalars are nearly all of a file, so they skip the call to _value.
            plain = type(event) is scalar and not event.anchor
            key = event.value if plain else self._value(event, depth)
            if not isinstance(key, str):
                raise self._fatal('a key is a list or a mapping; keys must be text', event)
            inner = next_event()
            plain = type(inner) is scalar and not inner.anchor and inner.value not in _NULLS
            value = inner.value if plain else self._value(inner, depth)
            self._values += 2 if plain else 1
            if self._values > MAX_VALUES:
                raise self._fatal(_TOO_MANY, event)
            if key == '<<' and not getattr(event, 'style', ''):
                merged += value if isinstance(value, list) else [value]
                continue
            if key in table:
                self._faults.add(f'the key {quote(key)} is given twice; keep one',
                                 event.start_mark.line + 1)
            table[key] = value
            if key_lines is not None:
                key_lines[key] = event.start_mark.line + 1
        for defaults in merged:
            if not isinstance(defaults, dict):
                raise self._fatal('<< needs an alias of a mapping', start)
            for key, value in defaults.items():
                table.setdefault(key, value)
        return table
