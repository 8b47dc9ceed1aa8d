"""The algorithms of the paper, as its authors ran them. docs/method.md describes them."""
from collections.abc import Mapping

from ..core.encoding import Encoding
from ..core.protocol import Search
from ..settings import Settings


def start_paper_search(
    encoding: Encoding, settings: Settings, limits: Mapping[str, float],
) -> Search:
    """Start an algorithm, on a mission that has passed `check_features`."""
    encoding.graph.max_trail = len(encoding.mission.arcs) + 1  # Aimless walks get that long.
    iterations = int(limits['iterations']) if 'iterations' in limits else None
    if settings.algorithm == 'annealing':
        from .annealing import Annealing
        return Annealing(encoding, settings, iterations)
    from .colony import PaperColony
    return PaperColony(encoding, settings, iterations)
