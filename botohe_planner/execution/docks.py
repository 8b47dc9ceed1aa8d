"""The simulator's chargers between missions, when no planner says whose turn it is."""
import math

from ..model import Node


class Docks:
    """Lets no more robots charge at once than a charger has room for. A fleet shares one."""

    def __init__(self) -> None:
        self._taken_until: dict[str, list[float]] = {}

    def charge(self, node: Node, since: float, until: float, needed: float) -> float:
        """Return how many of the seconds that it needs a robot gets between two times."""
        if math.isinf(node.room):
            return min(needed, until - since)
        places = self._taken_until.setdefault(node.id, [])
        places.sort()
        begins = max(since, places[0]) if len(places) >= node.room else since
        if (seconds := min(needed, until - begins)) <= 0:
            return 0.0
        if len(places) >= node.room:
            del places[0]
        places.append(begins + seconds)
        return seconds
