"""`dataclasses.replace` for the state's frozen classes, at a fraction of the cost.

An event makes about nine such copies, which would be most of the time that a replay takes.
"""
import dataclasses
import functools
from typing import Any, TYPE_CHECKING

__all__ = ['replace']


@functools.cache
def _names(kind: Any) -> tuple[frozenset[str], tuple[str, ...]]:
    """Return the fields that can be set directly, and the cached properties that a copy drops."""
    if hasattr(kind, '__post_init__') or '__slots__' in vars(kind):
        return frozenset(), ()
    return (frozenset(field.name for field in dataclasses.fields(kind)),
            tuple(name for name in dir(kind)
                  if isinstance(getattr(kind, name), functools.cached_property)))


if TYPE_CHECKING:  # So mypy still checks each change against its field.
    from dataclasses import replace
else:
    def replace(old, /, **changes):
        """Return a copy with some fields changed, where possible without its ``__init__``."""
        fields, cached = _names(type(old))
        if not (fields and fields.issuperset(changes)):
            return dataclasses.replace(old, **changes)
        new, values = object.__new__(type(old)), old.__dict__ | changes
        for name in cached:
            values.pop(name, None)
        object.__setattr__(new, '__dict__', values)
        return new
