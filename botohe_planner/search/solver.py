"""`solve`, the one way into every algorithm."""
from collections.abc import Callable, Mapping
import dataclasses
import importlib
from pathlib import Path
from typing import Any

from ..model import Arc, Front, InputError, Mission, Node, Start
from ..model.errors import MissingDependencyError
from ..model.paths import Forbidden
from ..model.phrases import quote
from .refusals import check_features
from .settings import DEFAULT_MAX_PLANS, Settings, usable_cores
from .stop import as_rule, CancelSignal, IterationLimit, Progress, StopRule

_ready: set[str] = set()


def solve(
    mission: Mission,
    stop: StopRule | float | None = None,
    *,
    seed: int = 0,
    progress: Callable[[Progress], object] | None = None,
    cancel: CancelSignal | None = None,
    algorithm: str = 'aco',
    threads: int = 0,
    max_plans: int = DEFAULT_MAX_PLANS,
    warm_start: Front | None = None,
    starts: Mapping[str, Start] | None = None,
    forbidden: Forbidden | None = None,
    dose_cost: float = Settings.dose_cost,
    local_search: bool = Settings.local_search,
    use_pheromone: bool = Settings.use_pheromone,
    ants: int = Settings.ants,
    evaporation: float = Settings.evaporation,
    reward_epsilon: float = Settings.reward_epsilon,
    survival_epsilon: float = Settings.survival_epsilon,
    temperature: float = Settings.temperature,
    cooling: float = Settings.cooling,
    restart_chance: float = Settings.restart_chance,
) -> Front:
    """Search for the Pareto front of expected reward against expected value kept.

    ``stop`` is a number of seconds or a rule. Without it, the search ends when the front stops
    improving, after 10 s at most. ``progress`` is called on this thread every few milliseconds.
    A search that ``cancel`` ends returns the best front so far.

    ``warm_start`` may be the front of a slightly different mission. ``starts`` lets robots go on
    from where they are; the front's mission is then what is left. ``forbidden`` has the arcs, as
    (source, target), that each robot it names may not take.

    ``dose_cost`` is the share of a robot's value that its whole dose budget costs. The front's
    second objective, `Plan.safety`, is the value kept less that price.

    The other arguments are explained in `Settings`: ``local_search`` and ``use_pheromone`` are
    for the default search, and the rest for the paper's algorithms.

    Raises `InputError` for bad settings, and `InfeasibleError` if no plan meets the limits.
    """
    settings = Settings(
        algorithm, seed, threads, max_plans, local_search, use_pheromone, ants, evaporation,
        reward_epsilon, survival_epsilon, temperature, cooling, restart_chance, dose_cost)
    settings = dataclasses.replace(settings, threads=threads or usable_cores())
    stop = None if stop is None else as_rule(stop)
    _check_kinds(mission, progress, cancel, warm_start, forbidden)
    if starts:
        mission = mission.started_from(starts)
    forbidden = _forbidden_arcs(mission, forbidden or {})
    check_features(mission, algorithm, forbidden)
    load_kernels(algorithm)
    front: Front = _numba_module('driver').run(
        mission, settings, stop, progress, cancel, warm_start, forbidden)
    return front


def _check_kinds(
    mission: object, progress: object, cancel: object, warm_start: object, forbidden: object,
) -> None:
    checks = (
        ('mission', mission, isinstance(mission, Mission), 'a Mission, as load_mission returns'),
        ('progress', progress, progress is None or callable(progress), 'a function'),
        ('cancel', cancel, cancel is None or hasattr(cancel, 'is_set'), 'a threading.Event'),
        ('warm_start', warm_start, warm_start is None or isinstance(warm_start, Front),
         'a Front, as solve and load_front return'),
        ('forbidden', forbidden, not forbidden or isinstance(forbidden, Mapping),
         "a mapping from robots' names to arcs"))
    if problems := [f'{name} is {quote(value)}; give {wanted}'
                    for name, value, is_right, wanted in checks if not is_right]:
        raise InputError(*problems)


def _forbidden_arcs(mission: Mission, forbidden: Forbidden) -> Forbidden:
    """Check the arcs, which may be lists, as JSON has them."""
    arcs = {name: [tuple(step) if isinstance(step, list) else step for step in steps]
            for name, steps in forbidden.items()}
    problems = [mission.no_such_robot(name) for name in arcs if name not in mission.robot]
    problems += [f'forbidden has {quote(step)}, which is not an arc; give (source, target)'
                 for steps in arcs.values() for step in steps if step not in mission.arc]
    if problems:
        raise InputError(*problems)
    return {name: frozenset(steps) for name, steps in arcs.items()}


def _numba_module(name: str) -> Any:
    """Import a module of this package that needs numba."""
    try:
        importlib.import_module('numba')
    except Exception as error:  # A broken install fails in many ways, such as an old coverage.
        raise MissingDependencyError(
            f'the search needs numba, which cannot be imported ({error}). Install it into '
            'the Python that runs this; beside ROS 2, scripts/make-venv picks versions that fit. '
            'See docs/install.md') from error
    importlib.import_module('.core.compiler', __package__)  # It refuses a numba that does not fit.
    return importlib.import_module(f'.{name}', __package__)


def _family(algorithm: str) -> str:
    """Return the algorithm that stands for all those with the same kernels."""
    return algorithm if algorithm in ('aco', 'annealing') else 'paper-aco'


def load_kernels(algorithm: str = 'aco') -> None:
    """Load an algorithm's compiled code, compiling it if it is not in the cache."""
    family = _family(algorithm)
    if family in _ready:
        return
    driver = _numba_module('driver')
    nodes = [Node('base'), Node('near', 1.0), Node('far', 1.0)]
    arcs = [Arc(one.id, other.id, 0.9) for one in nodes for other in nodes if one != other]
    mission, settings = Mission(nodes, arcs, 'base', 2), Settings(family, threads=1, max_plans=2)
    front = driver.run(mission, settings, IterationLimit(1))
    if family == 'aco':
        late = mission.replace(nodes=[*nodes[:-1], Node('far', 1.0, opens=9.0)])
        driver.run(late, settings, IterationLimit(1), warm_start=front)
    _ready.add(family)
    _numba_module('cache').mark_stored(family)


def compile_kernels(algorithm: str, progress: Callable[[float], object]) -> list[Path]:
    """Do as `load_kernels`, and return the folders that hold the compiled code, if any does.

    ``progress`` is called with about the share that is done, each time that a kernel is ready.
    """
    with _numba_module('compile_progress').reporting(progress):
        load_kernels(algorithm)
    return list(_numba_module('cache').stored_in(_family(algorithm)))


def needs_compiling(algorithm: str = 'aco') -> bool:
    """Tell whether `load_kernels` is going to take a minute rather than a moment."""
    family = _family(algorithm)
    return family not in _ready and not _numba_module('cache').stored_in(family)
