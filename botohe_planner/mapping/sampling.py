"""Evenly spaced points along many straight lines at once."""
from collections.abc import Callable

import numpy as np

from .raster import Numbers

# Points that are worked on at once.
_CHUNK = 400_000


def along(
    starts: Numbers, ends: Numbers, step: float, measure: Callable[[Numbers], Numbers],
    combine: np.ufunc,
) -> tuple[Numbers, Numbers]:
    """Measure at the middles of pieces no longer than ``step``, and combine each line's results.

    Each row of ``starts`` and ``ends`` is a point. Also returns the number of each line's pieces.
    """
    pieces = np.ceil(np.linalg.norm(ends - starts, axis=1) / step).astype(np.intp).clip(1)
    cuts = np.flatnonzero(np.diff(np.cumsum(pieces) // _CHUNK)) + 1
    results = []
    for lines in np.split(np.arange(len(pieces)), cuts):
        counts = pieces[lines]
        first = np.cumsum(counts) - counts
        shares = (np.arange(counts.sum()) - np.repeat(first, counts) + 0.5) / counts.repeat(counts)
        points = starts[lines].repeat(counts, axis=0)
        points += shares[:, None] * (ends[lines] - starts[lines]).repeat(counts, axis=0)
        results.append(combine.reduceat(measure(points), first))
    return np.concatenate(results), pieces.astype(float)
