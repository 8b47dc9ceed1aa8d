"""The algorithms of the paper, as its authors ran them. docs/method.md describes them."""
from collections.abc import Mapping

from ...model import InputError, Mission
from ...model.phrases import quote, some
from ..core.encoding import Encoding
from ..core.protocol import Search
from ..settings import Settings


def start_paper_search(
    encoding: Encoding, settings: Settings, limits: Mapping[str, float],
) -> Search:
    """Start an algorithm, or raise `InputError` naming each feature that it cannot honour."""
    features = _unsupported(encoding.mission)
    if any(encoding.forbidden.values()):
        features.append('forbidden arcs')
    if features:
        raise InputError(*(f'{settings.algorithm} cannot honour {feature}; use the algorithm aco'
                           for feature in features))
    encoding.graph.max_trail = len(encoding.mission.arcs) + 1  # Aimless walks get that long.
    iterations = int(limits['iterations']) if 'iterations' in limits else None
    if settings.algorithm == 'annealing':
        from .annealing import Annealing
        return Annealing(encoding, settings, iterations)
    from .colony import PaperColony
    return PaperColony(encoding, settings, iterations)


def _unsupported(mission: Mission) -> list[str]:
    robots, base = mission.robots, mission.base
    users = {
        'start': [robot.name for robot in robots if mission.start_of(robot) != base],
        'end': [robot.name for robot in robots if robot.end not in (None, base)],
        'end_anywhere': [robot.name for robot in robots if robot.end_anywhere],
        'range': [robot.name for robot in robots if robot.range is not None],
        'min_survival': [robot.name for robot in robots if robot.min_survival],
        'risk_factor': [robot.name for robot in robots if robot.risk_factor != 1],
        'must_visit': [quote(node.id) for node in mission.nodes if node.must_visit],
        'needs': [*(quote(node.id) for node in mission.nodes if node.needs),
                  *(f'{quote(arc.source)} -> {quote(arc.target)}'
                    for arc in mission.arcs if arc.needs)],
    }
    features = [f'{feature} ({some(names, 3)})' for feature, names in users.items() if names]
    if mission.repeat_arcs:
        features.append('repeat_arcs')
    return [*features, *mission.timed_keys]
