"""The undominated plans of a mission, and the record of the search that found them."""
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from .mission import Mission
from .objectives import area_indicator, TOLERANCE
from .phrases import count
from .plan import Plan


@dataclass(frozen=True, slots=True)
class Milestone:
    """The area of all plans that a search held after so many iterations and seconds."""

    iterations: int
    seconds: float
    area: float


@dataclass(frozen=True)
class Pheromone:
    """The two pheromones that a colony left on (source, target) pairs of nodes."""

    reward: Mapping[tuple[str, str], float]
    survival: Mapping[tuple[str, str], float]


@dataclass(frozen=True)
class Front:
    """Plans in order of rising reward, so the safest comes first. It is never empty."""

    mission: Mission
    plans: tuple[Plan, ...] = field(repr=False)
    settings: Mapping[str, Any] = field(default_factory=dict)
    search_seconds: float = 0.0
    iterations: int = 0
    cancelled: bool = False
    history: tuple[Milestone, ...] = field(default=(), repr=False)
    pheromone: Pheromone | None = field(default=None, repr=False)

    @property
    def dose_cost(self) -> float:
        """The price of dose that the plans were searched with."""
        return self.plans[0].dose_cost

    @cached_property
    def area(self) -> float:
        """The area indicator of the plans listed."""
        return area_indicator(self.mission, (plan.objectives for plan in self.plans))

    @cached_property
    def knee(self) -> Plan:
        """The plan furthest above the straight line between the two ends."""
        return self.plans[knee_index([plan.objectives for plan in self.plans])]

    @property
    def warnings(self) -> tuple[str, ...]:
        """What makes the front poorer than it looks."""
        has_searched = self.iterations or self.cancelled or 'time_limit' not in self.settings
        if has_searched or not self.mission.targets:
            return ()
        return ('the time ran out before the search had begun, so there is only the safest plan; '
                'give it a longer time limit',)

    def __len__(self) -> int:
        return len(self.plans)

    def __iter__(self) -> Iterator[Plan]:
        return iter(self.plans)

    def __str__(self) -> str:
        return (f'{count(len(self.plans), "plan")}, area {self.area:.4f}, '
                f'found in {self.search_seconds:.2f} s')


def knee_index(points: Sequence[tuple[float, float]]) -> int:
    """Find the knee among (reward, survivors) points in order of rising reward.

    A tie goes to the safer point. With fewer than three, it is the one with most reward.
    """
    if len(points) < 3:
        return len(points) - 1
    (least_reward, most_survivors), (most_reward, least_survivors) = points[0], points[-1]
    heights = [
        (reward - least_reward) / (most_reward - least_reward or 1.0)
        + (survivors - least_survivors) / (most_survivors - least_survivors or 1.0)
        for reward, survivors in points]
    highest = max(heights)
    return next(index for index, height in enumerate(heights) if height >= highest - TOLERANCE)
