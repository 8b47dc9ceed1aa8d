"""The orders that are latched for the robots, and those that have yet to be published."""
from collections.abc import Container

from ..execution.protocol import FOLLOW, Order
from .state import State

#: An order that a robot in contact has not answered goes out again after this many seconds.
RESEND_SECONDS = 1.0


class Outbox:
    """Times are those of a steady clock."""

    def __init__(self) -> None:
        self.latched: dict[str, Order] = {}
        #: When each robot was first told to stand, since it last stood or was told to move.
        self.stopped_at: dict[str, float] = {}
        self._unsent: dict[str, Order] = {}
        self._sent_at: dict[str, float] = {}

    def put(self, order: Order, steady: float) -> None:
        """Have an order published, in place of any other for its robot."""
        self.latched[order.robot] = self._unsent[order.robot] = order
        self._sent_at[order.robot] = steady
        if order.command == FOLLOW:
            self.stopped_at.pop(order.robot, None)
        else:
            self.stopped_at.setdefault(order.robot, steady)

    def repeat_unanswered(self, state: State, steady: float) -> None:
        """Have each order published again whose robot is heard, and has not heard it."""
        for name, order in self.latched.items():
            member = state.member(name)
            answered = member.has_taken or member.has_refused or state.is_lost(name)
            if member.in_contact and not answered and (
                    steady - self._sent_at[name] >= RESEND_SECONDS):
                self.put(order, steady)

    def take(self) -> list[Order]:
        """Return the orders to publish."""
        orders, self._unsent = list(self._unsent.values()), {}
        return orders

    def keep_only(self, names: Container[str]) -> None:
        """Forget the robots that the planner has forgotten."""
        self.latched = {name: order for name, order in self.latched.items() if name in names}
