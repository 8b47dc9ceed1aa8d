"""Sizes pieces of work so that the stop rule is asked every few milliseconds."""
from collections.abc import Iterator
import time

from ..history import next_milestone

_PIECE_SECONDS = 0.01


def pieces(total: int | None, stride: int, least: int = 1) -> Iterator[tuple[int, int]]:
    """Yield ranges of jobs, which the caller does, until ``total`` are done.

    An iteration is ``stride`` jobs. A piece ends at every iteration that `next_milestone` names.
    How the work is cut up has no effect on its result.
    """
    done, size, landmark = 0, least, stride
    while total is None or done < total:
        last = min(done + size, landmark, total or landmark)
        started = time.perf_counter()
        yield done, last
        quick = time.perf_counter() - started < _PIECE_SECONDS
        size = max(size, 2 * (last - done)) if quick else max(least, size // 2)
        done = last
        landmark = stride * next_milestone(done // stride)
