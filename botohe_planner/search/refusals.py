"""What the paper's algorithms cannot honour. It needs no numba, so nothing compiles in vain."""
from ..model import InputError, Mission
from ..model.paths import Forbidden
from ..model.phrases import quote, some


def check_features(mission: Mission, algorithm: str, forbidden: Forbidden | None = None) -> None:
    """Raise `InputError` naming each feature that an algorithm cannot honour."""
    if algorithm == 'aco':
        return
    features = _unsupported(mission)
    if forbidden and any(forbidden.values()):
        features.append('forbidden arcs')
    if features:
        raise InputError(*(f'{algorithm} cannot honour {feature}; use the algorithm aco'
                           for feature in features))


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
        'shared_hazards': [quote(hazard.name) for hazard in mission.shared_hazards],
    }
    features = [f'{feature} ({some(names, 3)})' for feature, names in users.items() if names]
    if mission.repeat_arcs:
        features.append('repeat_arcs')
    return [*features, *mission.timed_keys]
