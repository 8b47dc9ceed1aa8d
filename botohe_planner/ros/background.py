"""A thread for slow work, so that an executor stays free to answer."""
from collections.abc import Callable
import threading
import traceback

_CLOSING_SECONDS = 1.0


class JobThread:
    """Runs jobs in order. A job that still waits is replaced by a newer one with the same key."""

    def __init__(self, complain: Callable[[str], None]) -> None:
        self._complain = complain
        self._jobs: dict[str, Callable[[], object]] = {}
        self._changed = threading.Condition()
        self._closed = False
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def post(self, key: str, job: Callable[[], object]) -> None:
        """Have a job run."""
        with self._changed:
            self._jobs[key] = job
            self._changed.notify()

    def close(self) -> None:
        """Give the jobs that are left a moment to finish, and end the thread."""
        with self._changed:
            self._closed = True
            self._changed.notify()
        self._thread.join(_CLOSING_SECONDS)

    def _run(self) -> None:
        while self._run_next():
            pass

    def _run_next(self) -> bool:
        with self._changed:
            self._changed.wait_for(lambda: self._jobs or self._closed)
            if not self._jobs:
                return False
            job = self._jobs.pop(next(iter(self._jobs)))
        try:
            job()
        except Exception:  # One failed job must not silence all that follow.
            self._complain(traceback.format_exc())
        return True
