"""Lets an operator's request go before the search, and before work that is only for show."""
import threading
import time

#: Nothing gives way for longer than this, so a stalled disk does not freeze the displays.
MOST_SECONDS = 0.5


class RightOfWay:
    """Python's threads share one interpreter, so each that is busy slows an answer as much again.

    The executor calls `claim` for each request, and `release` once its answer has been sent. Other
    threads call `give_way` between pieces of work. Those for orders and the journal never do.
    """

    def __init__(self) -> None:
        self._claims = 0
        self._until = 0.0
        self._is_free = threading.Event()
        self._is_free.set()

    def claim(self) -> None:
        """Note that a request is being answered."""
        if not self._claims:
            self._until = time.monotonic() + MOST_SECONDS
            self._is_free.clear()
        self._claims += 1

    def release(self) -> None:
        """Note that one has been answered."""
        self._claims -= 1
        if not self._claims:
            self._is_free.set()

    def give_way(self) -> None:
        """Wait until no request is being answered."""
        self._is_free.wait(self._until - time.monotonic())
