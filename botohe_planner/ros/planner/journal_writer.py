"""Writes the journal on a thread of its own, so that a stalled disk cannot stop the planner."""
from collections import deque
from collections.abc import Callable
import functools
import time

from ...control.controller import MissionController
from ...control.journal.files import Journal, JournalError, Record
from ..background import JobThread
from ..running import BaseNode

_RETRY_SECONDS = 1.0


class JournalWriter:
    """Tells the controller how each write went, on the executor, and then calls ``changed``."""

    def __init__(
        self, node: BaseNode, journal: Journal, controller: MissionController,
        changed: Callable[[], None],
    ) -> None:
        self._node, self._journal, self._controller = node, journal, controller
        self._changed = changed
        self._batches: deque[tuple[int, list[Record]]] = deque()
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

    def _write_batches(self) -> None:
        if not (batches := [self._batches.popleft() for _ in range(len(self._batches))]):
            return
        serial, error = batches[-1][0], ''
        try:
            self._journal.write([record for _, records in batches for record in records])
        except JournalError as failure:
            error = str(failure)
        self._node.call_soon(functools.partial(self._tell, serial, error))

    def _tell(self, serial: int, error: str) -> None:
        if error:
            self._controller.not_saved(serial, error)
        else:
            self._controller.saved(serial)
        self._changed()

    def close(self) -> None:
        """Write what is left, and let another planner have the folder."""
        self.write()
        self._thread.close()
        self._journal.close()
