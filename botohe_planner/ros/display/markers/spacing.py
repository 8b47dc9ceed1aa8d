"""Keeps texts from covering each other."""
from collections import defaultdict
from collections.abc import Iterator
import itertools
import math

from ....plots.layout import Box


class TakenSpace:
    """The boxes that are taken, filed under square cells so that a look-up is quick."""

    def __init__(self, cell: float) -> None:
        self._cell = cell
        self._boxes: dict[tuple[int, int], list[Box]] = defaultdict(list)

    def _cells(self, box: Box) -> Iterator[tuple[int, int]]:
        low, high = box.low / self._cell, box.high / self._cell
        return itertools.product(range(math.floor(low.real), math.floor(high.real) + 1),
                                 range(math.floor(low.imag), math.floor(high.imag) + 1))

    def take(self, box: Box) -> None:
        """Mark a box as taken."""
        for cell in self._cells(box):
            self._boxes[cell].append(box)

    def is_free(self, box: Box) -> bool:
        """Tell whether a box overlaps none that is taken."""
        return not any(
            box.low.real < other.high.real and other.low.real < box.high.real
            and box.low.imag < other.high.imag and other.low.imag < box.high.imag
            for cell in self._cells(box) for other in self._boxes.get(cell, ()))
