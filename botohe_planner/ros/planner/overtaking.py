"""Refuses an order that a later stop has overtaken on the network."""
from collections.abc import Callable
import time
from typing import NamedTuple

from ...control.commands.verbs import VERBS
from ...control.messages import RefusalError
from ...control.wording import Say

_MOVING = 'select_plan', 'goto', *(name for name, verb in VERBS.items() if verb.moves)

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
        """Raise `RefusalError` if a request may move robots, and was sent before a recent stop."""
        since = self._steady() - MEMORY_SECONDS
        self._stops = [stop for stop in self._stops if stop.served > since]
        for stop in self._stops:
            if service in _MOVING and sent < stop.sent:
                raise RefusalError(Say.OVERTAKEN_BY_STOP(stop=stop.service))

    def note(self, service: str, sent: float) -> None:
        """Note a request that has been carried out."""
        if service in VERBS and VERBS[service].stops:
            self._stops.append(_Stop(service, sent, self._steady()))
