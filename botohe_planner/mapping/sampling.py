"""Points along many straight lines at once."""
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .raster import Numbers

# Points that are worked on at once.
_CHUNK = 400_000
_MOST_HALVED = 150_000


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


def distinct_lines(starts: Numbers, ends: Numbers) -> tuple[Numbers, Numbers, NDArray[np.intp]]:
    """Return the starts and ends of the lines that differ, and the index of each line among them.

    A line and its reverse are one, so both directions get the same result.
    """
    steps = ends - starts
    backward = steps[np.arange(len(steps)), (steps != 0).argmax(axis=1)] < 0
    lines = np.where(backward[:, None], np.hstack((ends, starts)), np.hstack((starts, ends)))
    lines, places = np.unique(lines, axis=0, return_inverse=True)
    starts, ends = np.hsplit(lines, 2)
    return starts, ends, places.ravel()


def pieces_of(
    starts: Numbers, ends: Numbers, longest: Callable[[Numbers], Numbers],
) -> tuple[NDArray[np.intp], Numbers, Numbers]:
    """Halve lines until each piece is no longer than ``longest`` gives for its middle.

    Returns each piece's line, its middle, and its share of the line. Where that would give too
    many pieces, they are left longer.
    """
    lines, middles, steps, share = np.arange(len(starts)), (starts + ends) / 2, ends - starts, 1.0
    lengths, done = np.linalg.norm(steps, axis=1), []
    while len(lines):
        is_short = (share * lengths[lines] <= longest(middles)) | (len(lines) > _MOST_HALVED)
        done.append((lines[is_short], middles[is_short], np.full(is_short.sum(), share)))
        lines, middles, share = lines[~is_short], middles[~is_short], share / 2
        shift = steps[lines] * (share / 2)
        lines, middles = np.tile(lines, 2), np.vstack((middles - shift, middles + shift))
    lines, middles, shares = map(np.concatenate, zip(*done))
    return lines, middles, shares
