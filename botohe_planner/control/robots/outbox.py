"""What is to go out to the robots: their orders, and the receipts for their facts."""
from collections import deque
from collections.abc import Container
from dataclasses import dataclass
from functools import cached_property

from ...execution.protocol import FOLLOW, Order, Receipt
from ..state import State
from ..state.events import Heard, OrderSent
from .orders import write_out

#: An order that a robot in contact has not answered goes out again after this many seconds.
RESEND_SECONDS = 1.0


@dataclass(frozen=True)
class Parcel:
    """An order that has been decided. Writing out a long one is slow, so any thread may do it."""

    sent: OrderSent
    state: State

    @cached_property
    def order(self) -> Order:
        """The order in the robot's protocol."""
        return write_out(self.state, self.sent)


class Outbox:
    """Times are those of a steady clock."""

    def __init__(self) -> None:
        #: When each robot was first told to stand, since it last stood or was told to move.
        self.stopped_at: dict[str, float] = {}
        self._latched: dict[str, tuple[Parcel, float]] = {}
        self._unsent: dict[str, Parcel] = {}
        self._unstored: deque[tuple[int, Heard]] = deque()
        self._stored: dict[str, tuple[str, int]] = {}

    def put(self, parcel: Parcel, steady: float) -> None:
        """Have an order published, in place of any other for its robot."""
        name = parcel.sent.robot
        self._latched[name], self._unsent[name] = (parcel, steady), parcel
        if parcel.sent.command == FOLLOW:
            self.stopped_at.pop(name, None)
        else:
            self.stopped_at.setdefault(name, steady)

    def repeat_unanswered(self, state: State, steady: float) -> None:
        """Have each order published again whose robot is heard, and has not heard it."""
        for name, (parcel, sent_at) in self._latched.items():
            member = state.member(name)
            if member.in_contact and not member.has_heard and steady - sent_at >= RESEND_SECONDS:
                self.put(parcel, steady)

    def take(self) -> list[Parcel]:
        """Return the orders to publish."""
        parcels, self._unsent = list(self._unsent.values()), {}
        return parcels

    def note_facts(self, heard: Heard, serial: int) -> None:
        """Note facts that a robot may forget once the journal is on disk up to a record."""
        self._unstored.append((serial, heard))

    def receipts(self, state: State, on_disk: int) -> list[Receipt]:
        """Return what the beacon says to each robot that has an order.

        A receipt lets a robot go on that holds for a lost link. So one that has not been heard
        since the planner restarted gets none.
        """
        while self._unstored and self._unstored[0][0] <= on_disk:
            heard = self._unstored.popleft()[1]
            self._stored[heard.report.robot] = heard.report.start_id, heard.facts_taken
        mission_id, seconds = (state.run.mission_id, state.seconds) if state.run else ('', 0.0)
        return [Receipt(name, state.planner_id, mission_id, seconds, member.order.sent.dispatch,
                        *self._stored.get(name, ('', 0)))
                for name, member in state.members.items() if member.order and not member.awaited]

    def keep_only(self, names: Container[str]) -> None:
        """Forget the robots that the planner has forgotten."""
        self._latched = {name: it for name, it in self._latched.items() if name in names}
        self._unsent = {name: it for name, it in self._unsent.items() if name in names}
