"""Refuses an order that a later stop has overtaken on the network."""
from collections.abc import Callable
import time
from typing import NamedTuple

from ...control.commands.commands import STOPS
from ...model.errors import InputError

_MOVING = 'select_plan', 'resume', 'recall', 'release', 'goto'

#: How long a stop is remembered. DDS repeats a lost request within a few seconds, and a sender
#: whose clock is slow is refused for no longer than this.
MEMORY_SECONDS = 10.0


class _Stop(NamedTuple):
    service: str
    sent: float
    served: float


class Overtaking:
    """Each service has a channel of its own, so a request that is repeated arrives out of turn."""

    def __init__(self, steady: Callable[[], float] = time.monotonic) -> None:
        self._steady = steady
        self._stops: list[_Stop] = []

    def check(self, service: str, sent: float) -> None:
        """Raise `InputError` if a request may move robots, and was sent before a recent stop."""
        since = self._steady() - MEMORY_SECONDS
        self._stops = [stop for stop in self._stops if stop.served > since]
        for stop in self._stops:
            if service in _MOVING and sent < stop.sent:
                raise InputError(
                    f'this was sent before the {stop.service} that has just been carried out, so '
                    'nothing was done; send it again if you still want it. If it was sent later, '
                    'set the clocks of the two machines alike')

    def note(self, service: str, sent: float) -> None:
        """Note a request that has been carried out."""
        if service in STOPS:
            self._stops.append(_Stop(service, sent, self._steady()))
