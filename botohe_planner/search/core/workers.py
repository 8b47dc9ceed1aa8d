"""The threads of one search. numba's own pool would abort when two searches overlap."""
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np


class Workers:
    """Runs one kernel on several threads at once, of which the caller's is one."""

    def __init__(self, threads: int) -> None:
        self._pool = ThreadPoolExecutor(max(1, threads - 1), 'search')
        self._counter = np.zeros(1, np.int64)

    def run(self, kernel: Callable[..., None], states: Sequence[Any], *args: Any) -> None:
        """Call ``kernel(state, counter, *args)`` for each thread's state, and wait for all.

        Kernels share out their jobs by taking numbers from ``counter``, which starts at 0.
        """
        self._counter[0] = 0
        helpers = [self._pool.submit(kernel, state, self._counter, *args) for state in states[1:]]
        try:
            kernel(states[0], self._counter, *args)
        finally:
            wait(helpers)
        for helper in helpers:
            helper.result()

    def close(self) -> None:
        """End the threads."""
        self._pool.shutdown()
