"""The algorithms by name, and what can be set about a search."""
from collections.abc import Callable
from dataclasses import dataclass, Field, field, fields
import math
from numbers import Integral, Real
import os
from typing import Any

from ..model import InputError
from ..model.dose_price import DEFAULT_DOSE_COST
from ..model.phrases import quote, suggest

PAPER_COLONIES = (
    'paper-aco', 'paper-aco-no-heuristic', 'paper-aco-no-pheromone', 'paper-aco-per-robot',
    'random')
ALGORITHMS = ('aco', *PAPER_COLONIES, 'annealing')

DEFAULT_MAX_PLANS = 100
MAX_THREADS = 256


def _option(default: Any, low: float, high: float, algorithms: tuple[str, ...], text: str) -> Any:
    return field(default=default,
                 metadata={'range': (low, high), 'algorithms': algorithms, 'help': text})


def _common(default: Any, low: float, high: float, text: str) -> Any:
    return _option(default, low, high, ALGORITHMS, text)


@dataclass(frozen=True)
class Settings:
    """Every setting of a search, checked. The command line and the planner are built from this."""

    algorithm: str = 'aco'
    seed: int = _common(0, 0, 2**63 - 1, 'the seed of the random streams')
    threads: int = _common(0, 0, MAX_THREADS, 'threads to search on; 0 means one for each core')
    max_plans: int = _common(
        DEFAULT_MAX_PLANS, 0, 2**31 - 1, 'the most plans on the front; 0 keeps all')
    local_search: bool = _option(True, 0, 1, ('aco',), 'improve what the ants build')
    use_pheromone: bool = _option(True, 0, 1, ('aco',), 'let the front lay pheromone')
    ants: int = _option(100, 1, 10_000, PAPER_COLONIES, 'plans built in each iteration')
    evaporation: float = _option(
        0.1, 0, 1, PAPER_COLONIES, 'the share of the pheromone lost in each iteration')
    reward_epsilon: float = _option(
        0.05, 1e-12, 1e6, PAPER_COLONIES, 'what is added to the reward heuristic')
    survival_epsilon: float = _option(
        0.01, 0, 1e6, PAPER_COLONIES, 'what is added to the survival heuristic')
    temperature: float = _option(
        0.2, 0, 1e6, ('annealing',), 'the temperature at the start of each weight')
    cooling: float = _option(0.95, 0, 1, ('annealing',), 'its factor at each step')
    restart_chance: float = _option(
        0.05, 0, 1, ('annealing',), 'the chance of going back to the best plan after a refusal')
    dose_cost: float = _option(
        DEFAULT_DOSE_COST, 0, 1000, ('aco',),
        "the share of a robot's value that its whole dose budget costs")

    def __post_init__(self) -> None:
        problems = []
        if self.algorithm not in ALGORITHMS:
            advice = suggest(str(self.algorithm), ALGORITHMS, f'use {", ".join(ALGORITHMS)}')
            problems.append(f'there is no algorithm {quote(self.algorithm)}; {advice}')
        for option in OPTIONS:
            value, (low, high) = getattr(self, option.name), option.metadata['range']
            kind = Real if option.type is float else Integral
            noun = 'a number' if kind is Real else 'a whole number'
            if not isinstance(value, kind) or math.isnan(value) or not low <= value <= high:
                wanted = 'True or False' if option.type is bool else (
                    f'{noun} from {low:g} to {high:g}')
                problems.append(f'{option.name} is {quote(value)}; give {wanted}')
            elif (value != option.default and self.algorithm in ALGORITHMS
                  and self.algorithm not in option.metadata['algorithms']):
                problems.append(f'{option.name} is a setting of {option.metadata["algorithms"][0]}'
                                f', not of {self.algorithm}; leave it out')
        if problems:
            raise InputError(*problems)

    def in_force(self) -> dict[str, Any]:
        """Return the settings that this algorithm uses, as plain data."""
        return {'algorithm': self.algorithm} | {
            option.name: type_of(option)(getattr(self, option.name))
            for option in OPTIONS if self.algorithm in option.metadata['algorithms']}


OPTIONS = tuple(option for option in fields(Settings) if option.metadata)


def type_of(option: Field[Any]) -> Callable[[Any], Any]:
    """Return whether an option is a bool, an int or a float."""
    return next(kind for kind in (bool, int, float) if isinstance(option.default, kind))


def usable_cores() -> int:
    """Count the cores that this process may run on."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, 'sched_getaffinity') else os.cpu_count()
    return min(cores or 1, MAX_THREADS)
