"""Refuses an order to move that a stop has overtaken. No two machines' clocks are compared."""
from collections.abc import Callable, Sequence
import time
from typing import NamedTuple

from ...control.commands.verbs import VERBS
from ...control.messages import RefusalError
from ...control.wording import Say

_EVERY_ROBOT = ''


class _Stop(NamedTuple):
    number: int
    #: When it was carried out, by the planner's steady clock.
    time: float


class Overtaking:
    """Each service has a channel of its own, so requests do not arrive in the order of sending.

    A ticket says how many stops this start of the planner had carried out when it was given.
    """

    def __init__(self, start_id: str, steady: Callable[[], float] = time.monotonic) -> None:
        self._start_id, self._steady = start_id, steady
        self._count = 0
        #: The latest stop, by its service and its robot.
        self._stops: dict[tuple[str, str], _Stop] = {}

    def ticket(self) -> str:
        """Return the ticket for a command that begins now."""
        return f'{self._start_id}:{self._count}'

    def check(self, service: str, robots: Sequence[str], began: float, ticket: str = '') -> None:
        """Raise `RefusalError` if a stop for these robots, or without names for any, came later.

        ``began`` is the time, by the planner's steady clock, by which the command had begun.
        """
        known = self._stops_known_to(ticket)
        for (verb, robot), stop in self._stops.items():
            is_concerned = not robots or robot == _EVERY_ROBOT or robot in robots
            if verb != service and is_concerned and (stop.number > known or stop.time > began):
                raise RefusalError(Say.OVERTAKEN_BY_STOP(stop=verb))

    def _stops_known_to(self, ticket: str) -> int:
        if not ticket:
            return self._count
        start_id, _, count = ticket.rpartition(':')
        if start_id != self._start_id or not count.isdecimal() or len(count) > 20:
            raise RefusalError(Say.TICKET_UNKNOWN())
        return int(count)

    def note(self, verb: str, robots: Sequence[str]) -> None:
        """Note a command that has been carried out."""
        if VERBS[verb].stops:
            self._count += 1
            for robot in robots or [_EVERY_ROBOT]:
                self._stops[verb, robot] = _Stop(self._count, self._steady())
