"""When a search ends. A stop rule is any callable that takes a `Progress`."""
from collections.abc import Callable
from dataclasses import dataclass, field
import math
from numbers import Integral, Real
from typing import Protocol

from ..model import Front, InputError
from ..model.phrases import quote


@dataclass(frozen=True)
class Progress:
    """Where a search stands. ``area`` and ``plans`` count everything that it holds.

    ``front()`` builds the front so far, or gives None if there is no plan yet. It can only be
    called while the search waits for the callback that got this `Progress`.
    """

    iterations: int
    seconds: float
    area: float
    plans: int
    #: The iteration that last added a ten-thousandth to the area, or that shortened a shift.
    improved_at: int
    front: Callable[[], Front | None] = field(repr=False)


StopRule = Callable[[Progress], bool]


class CancelSignal(Protocol):
    """Anything like `threading.Event`."""

    def is_set(self) -> bool:
        """Tell whether the search should end now."""


@dataclass(frozen=True)
class TimeLimit:
    """Stops after so many seconds, preparation included."""

    seconds: float

    def __post_init__(self) -> None:
        if not (isinstance(self.seconds, Real) and 0 < self.seconds < math.inf):
            raise InputError(f'the time limit is {quote(self.seconds)}; give seconds above 0')

    def __call__(self, progress: Progress) -> bool:
        return progress.seconds >= self.seconds


@dataclass(frozen=True)
class IterationLimit:
    """Stops after so many iterations. With a seed, this gives the same front on every run."""

    iterations: int

    def __post_init__(self) -> None:
        if not (isinstance(self.iterations, Integral) and self.iterations >= 1):
            raise InputError(f'iterations is {quote(self.iterations)}; give 1 or more')

    def __call__(self, progress: Progress) -> bool:
        return progress.iterations >= self.iterations


@dataclass(frozen=True)
class NoImprovement:
    """Stops once the area has stood for so many iterations, and for half as long as it grew.

    It waits ten times as long for a first plan.
    """

    iterations: int = 80

    def __call__(self, progress: Progress) -> bool:
        patience = self.iterations if progress.plans else 10 * self.iterations
        stood = progress.iterations - progress.improved_at
        return stood >= max(patience, progress.improved_at / 2)


def as_rule(stop: StopRule | float) -> StopRule:
    """Return a rule as it is, and take anything else as seconds."""
    if isinstance(stop, type):
        raise InputError(f'the stop rule is the class {stop.__name__}; give {stop.__name__}(...)')
    return stop if callable(stop) else TimeLimit(stop)


class AnyOf:
    """Stops as soon as one of several rules does. A number is seconds."""

    def __init__(self, *rules: StopRule | float) -> None:
        self.rules = tuple(map(as_rule, rules))

    def __call__(self, progress: Progress) -> bool:
        return any(rule(progress) for rule in self.rules)

    def __repr__(self) -> str:
        return f'AnyOf({", ".join(map(repr, self.rules))})'


#: The longest that a search without a limit goes on.
DEFAULT_SECONDS = 10.0

# An iteration of the paper's algorithms is far less work than one of the default search.
_PAPER_PATIENCE = 5000


def stop_rule(
    time_limit: float | None = None, iterations: int | None = None, algorithm: str = 'aco',
) -> StopRule:
    """Return the rule for optional limits. Without any, stop when the front stops improving."""
    rules: list[StopRule] = []
    if time_limit is not None:
        rules.append(TimeLimit(time_limit))
    if iterations is not None:
        rules.append(IterationLimit(iterations))
    patience = NoImprovement.iterations if algorithm == 'aco' else _PAPER_PATIENCE
    return AnyOf(*rules or (NoImprovement(patience), TimeLimit(DEFAULT_SECONDS)))


def limits_of(rule: StopRule) -> dict[str, float]:
    """Return the ``time_limit`` and ``iterations`` that a rule is known to keep."""
    if isinstance(rule, TimeLimit):
        return {'time_limit': float(rule.seconds)}
    if isinstance(rule, IterationLimit):
        return {'iterations': int(rule.iterations)}
    limits: dict[str, float] = {}
    for part in rule.rules if isinstance(rule, AnyOf) else ():
        for name, limit in limits_of(part).items():
            limits[name] = min(limit, limits.get(name, limit))
    return limits
