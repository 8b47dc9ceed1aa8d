"""Finds our fields among the custom data of another format."""
from collections.abc import Container, Iterable
from typing import Any

from ...model import InputError
from ...model.phrases import quote, some
from ..faults import Faults
from ..record import is_blank, plain_key, Record
from ..tree import line_of, parse_tree, Table

# Other keys, such as length, could mean anything inside someone else's table.
_AT_ANY_DEPTH = ('reward', 'survival', 'risk_per_second', 'dose_rate', 'risk_per_metre',
                 'top_vel', 'max_speed')


def gathered(
    owner: Record, tables: Iterable[Any], wanted: Container[str], unread: dict[str, None],
) -> Record:
    """Gather the wanted keys from some tables, of which the first wins.

    A table may have been saved as text, as a GIS does. The other keys are added to ``unread``.
    """
    pending = [(_as_table(table), True) for table in tables]
    found = Table.at(next(filter(None, (line_of(table) for table, _ in pending)), owner.line))
    for table, is_top in pending:
        for typed, value in table.items() if isinstance(table, dict) else ():
            key, value = plain_key(str(typed)).replace('_meter', '_metre'), _as_table(value)
            if isinstance(value, dict):
                pending.append((value, False))
            elif is_blank(value):
                continue
            elif key in wanted and (is_top or key in _AT_ANY_DEPTH):
                found.setdefault(key, value)
            else:
                unread[key] = None
    return Record(found, owner.what, owner.faults)


def unread_note(unread: dict[str, None]) -> list[str]:
    """Name the keys that were passed over, if there are any."""
    return [f'did not read the attributes {some(map(quote, unread), 12)}'] if unread else []


def _as_table(value: Any) -> Any:
    if isinstance(value, str) and value.lstrip().startswith('{'):
        try:
            return parse_tree(value, Faults(''))
        except InputError:
            pass
    return value
