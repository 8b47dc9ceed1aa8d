"""What the driver needs of an algorithm."""
from collections.abc import Iterator
from typing import Protocol

from ...model import Pheromone
from .archive import Archive
from .workers import Workers


class Search(Protocol):
    """One run of an algorithm."""

    archive: Archive
    #: Until every robot has a first trail, only a cancel ends the search.
    has_begun: bool

    def run(self, workers: Workers) -> Iterator[int]:
        """Work in pieces of a few milliseconds, and yield the iterations done after each."""

    def pheromone(self) -> Pheromone | None:
        """Return the pheromone as it stands."""
