"""Finds our fields among the custom data of another format."""
from typing import Any

from ..draft import ARC_FIELDS, NODE_FIELDS
from ..record import plain_key, Record
from ..tree import line_of, Table

# Other keys, such as length, could mean anything inside someone else's table.
_AT_ANY_DEPTH = ('reward', 'survival')


def custom_fields(owner: Record, *tables: Any) -> Record:
    """Gather the fields of a node or an arc from some tables, of which the first wins."""
    found = Table.at(next(filter(None, map(line_of, tables)), owner.line))
    pending: list[tuple[Any, tuple[str, ...]]] = [
        (table, (*NODE_FIELDS, *ARC_FIELDS)) for table in tables]
    for table, wanted in pending:
        for key, value in table.items() if isinstance(table, dict) else ():
            if isinstance(value, dict):
                pending.append((value, _AT_ANY_DEPTH))
            elif plain_key(key) in wanted:
                found.setdefault(plain_key(key), value)
    return Record(found, owner.what, owner.faults)
