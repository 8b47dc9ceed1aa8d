"""Sizes pieces of work so that the stop rule is asked every few milliseconds."""
from collections.abc import Iterator
import time

_PIECE_SECONDS = 0.01


def pieces(total: int | None, stride: int, least: int = 1) -> Iterator[tuple[int, int]]:
    """Yield ranges of jobs, which the caller does, until ``total`` are done.

    An iteration is ``stride`` jobs. A piece ends wherever the iterations reach a power of ten,
    so that the history has those. How the work is cut up has no effect on its result.
    """
    done, size, landmark = 0, least, stride
    while total is None or done < total:
        last = min(done + min(size, max(stride, done // 20)), landmark, total or landmark)
        started = time.perf_counter()
        yield done, last
        quick = time.perf_counter() - started < _PIECE_SECONDS
        size = 2 * max(size // 2, last - done) if quick else max(least, size // 2)
        done, landmark = last, landmark * 10 if last == landmark else landmark
