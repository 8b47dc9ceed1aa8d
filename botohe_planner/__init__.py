"""Plans trails for a team of robots in a hazardous place.

>>> from botohe_planner import choose, load_mission, solve, TimeLimit
>>> front = solve(load_mission('pump_house'), stop=TimeLimit(1.0))
>>> print(choose(front, 'each_returns>=90%'))
"""
import importlib
import pkgutil
from typing import Any, TYPE_CHECKING

# In an editable install, the generated msg and srv packages live outside the checkout.
__path__ = pkgutil.extend_path(__path__, __name__)

from .model import (
    Arc,
    area_indicator,
    broken_rules,
    expected_reward,
    expected_survivors,
    expected_value_kept,
    Front,
    InfeasibleError,
    InputError,
    Mission,
    MissionError,
    Node,
    Origin,
    Plan,
    Robot,
    Route,
    SharedHazard,
    Start,
    Trail,
    Wind,
)
from .version import __version__

if TYPE_CHECKING:
    from .analysis.choice import choose
    from .control.evidence.doses import load_doses
    from .control.evidence.earlier_missions import mission_after
    from .formats import (
        from_networkx,
        InputFile,
        load_front,
        load_mission,
        save_front,
        save_mission,
    )
    from .search import AnyOf, IterationLimit, NoImprovement, Progress, TimeLimit
    from .solving import solve

# Loaded on first use, so that a node on a robot imports no more than it needs.
_LAZY = {
    'analysis.choice': ('choose',),
    'control.evidence.doses': ('load_doses',),
    'control.evidence.earlier_missions': ('mission_after',),
    'formats': ('from_networkx', 'InputFile', 'load_front', 'load_mission', 'save_front',
                'save_mission'),
    'search': ('AnyOf', 'IterationLimit', 'NoImprovement', 'Progress', 'TimeLimit'),
    'solving': ('solve',),
}

__all__ = [
    'AnyOf', 'Arc', 'Front', 'InfeasibleError', 'InputError', 'InputFile', 'IterationLimit',
    'Mission', 'MissionError', 'NoImprovement', 'Node', 'Origin', 'Plan', 'Progress', 'Robot',
    'Route', 'SharedHazard', 'Start', 'TimeLimit', 'Trail', 'Wind', '__version__',
    'area_indicator', 'broken_rules', 'choose', 'expected_reward', 'expected_survivors',
    'expected_value_kept', 'from_networkx', 'load_doses', 'load_front', 'load_mission',
    'mission_after', 'save_front', 'save_mission', 'solve',
]


def __getattr__(name: str) -> Any:
    for module, names in _LAZY.items():
        if name in names:
            return getattr(importlib.import_module(f'.{module}', __name__), name)
    raise AttributeError(f'module {__name__!r} has no attribute {name!r}')
