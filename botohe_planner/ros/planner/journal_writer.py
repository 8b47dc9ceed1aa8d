"""Writes the journal on a thread of its own, so that a stalled disk cannot stop the planner."""
from collections import deque
from collections.abc import Callable
import contextlib
import queue
import time

from ...control.controller import MissionController
from ...control.journal.files import Journal, JournalError, Record
from ..background import JobThread
from ..running import BaseNode

_RETRY_SECONDS = 1.0

# A sound disk has a plan within this time, and an abort can afford to wait for so long.
_PROMPT_SECONDS = 0.01


class JournalWriter:
    """Tells the controller how each write went, on the executor, and then calls ``changed``."""

    def __init__(
        self, node: BaseNode, journal: Journal, controller: MissionController,
        changed: Callable[[], None],
    ) -> None:
        self._node, self._journal, self._controller = node, journal, controller
        self._changed = changed
        self._batches: deque[tuple[int, list[Record]]] = deque()
        self._outcomes: queue.SimpleQueue[tuple[int, str]] = queue.SimpleQueue()
        self._thread = JobThread(node.complain)
        self._posted_at = 0.0

    def write(self) -> None:
        """Hand over the controller's new records, or try again those that failed."""
        recorder = self._controller.recorder
        is_due = recorder.error and time.monotonic() - self._posted_at > _RETRY_SECONDS
        if (records := recorder.take()) or is_due:
            self._posted_at = time.monotonic()
            self._batches.append((recorder.serial, records))
            self._thread.post('write', self._write_batches)

    def wait_briefly_for(self, serial: int) -> None:
        """Give the disk a moment to take a record, which saves the executor two rounds."""
        recorder, until = self._controller.recorder, time.monotonic() + _PROMPT_SECONDS
        self.write()
        with contextlib.suppress(queue.Empty):
            while recorder.on_disk < serial and not recorder.error:
                self._tell(*self._outcomes.get(timeout=max(0.0, until - time.monotonic())))

    def _write_batches(self) -> None:
        if not (batches := [self._batches.popleft() for _ in range(len(self._batches))]):
            return
        serial, error = batches[-1][0], ''
        try:
            self._journal.write([record for _, records in batches for record in records])
        except JournalError as failure:
            error = str(failure)
        self._outcomes.put((serial, error))
        self._node.call_soon(self._written)

    def _written(self) -> None:
        while not self._outcomes.empty():
            self._tell(*self._outcomes.get())
            self._changed()

    def _tell(self, serial: int, error: str) -> None:
        if error:
            self._controller.not_saved(serial, error)
        else:
            self._controller.saved(serial)

    def close(self) -> None:
        """Write what is left, and let another planner have the folder."""
        self.write()
        self._thread.close()
        self._journal.close()
