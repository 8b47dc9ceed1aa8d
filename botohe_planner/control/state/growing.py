"""The parts of a trip that grow with a mission. An event changes them without copying them.

So the replay of a journal takes time in proportion to its length. A plain tuple or `Route` is
made only when somebody reads one.
"""
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic, TypeVar

from ...execution.protocol import ActionKind
from ...model import Route
from ..site.routes import (
    cut,
    gist_of,
    NO_ROUTE,
    refills_of,
    with_delay,
    with_first_refill,
    without_first_stay,
    without_work_at,
)
from .copying import replace

T = TypeVar('T')


class Growing(Generic[T]):
    """A sequence that never changes, and shares its list with the longer ones made from it."""

    def __init__(self, items: Iterable[T] = ()) -> None:
        self._shared = list(items)
        self._length = len(self._shared)

    def plus(self, item: T) -> 'Growing[T]':
        """Return it with one more item."""
        if len(self._shared) > self._length:  # Another has grown from it.
            return Growing([*self._shared[:self._length], item])
        self._shared.append(item)
        longer: Growing[T] = Growing()
        longer._shared, longer._length = self._shared, self._length + 1
        return longer

    def last(self, count: int) -> tuple[T, ...]:
        """Return the last few items."""
        return tuple(self._shared[max(0, self._length - count):self._length])

    @cached_property
    def items(self) -> tuple[T, ...]:
        """All of its items."""
        return self.last(self._length)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Growing) and self.items == other.items

    def __repr__(self) -> str:
        return f'Growing({self.items})'


@dataclass(frozen=True, eq=False)
class Remainder:
    """What is left of a route from its node ``start`` on."""

    whole: Route = NO_ROUTE
    start: int = 0
    #: At that node, the robot has done its waiting; or has left, with or without its work.
    has_waited: bool = False
    has_left: bool = False
    #: The refills that it has done there.
    refilled: frozenset[ActionKind] = frozenset()
    #: The nodes at which there is no more work to do.
    settled: Growing[str] = field(default_factory=Growing)

    def node(self, index: int) -> str:
        """Return one of the nodes that are left, or beyond the last an empty name."""
        index += self.start
        return self.whole[index] if index < len(self.whole) else ''

    def is_due(self, kind: ActionKind) -> bool:
        """Tell whether it has a reload or a recharge to do at its first node."""
        return self.start in refills_of(self.whole, kind) and not (
            self.has_left or kind in self.refilled)

    def after_arc(self) -> 'Remainder':
        """Return it from its next node on."""
        return Remainder(self.whole, self.start + 1, settled=self.settled)

    def without_work_at(self, node: str) -> 'Remainder':
        """Return it as only passing a node."""
        return replace(self, settled=self.settled.plus(node))

    @cached_property
    def route(self) -> Route:
        """The nodes that are left, with what is to be done there."""
        route = without_work_at(cut(self.whole, self.start), set(self.settled.items))
        if self.has_left:
            return without_first_stay(route)
        for kind in self.refilled:
            route = with_first_refill(route, kind, is_due=False)
        return with_delay(route, 0.0) if self.has_waited else route

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Remainder) and gist_of(self.route) == gist_of(other.route)
