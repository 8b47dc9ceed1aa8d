"""Flies a plan many times by chance, for what the mean does not tell."""
from collections import Counter
from dataclasses import dataclass
import functools

import numpy as np
from numpy.typing import NDArray

from ..model import Plan

DEFAULT_RUNS = 100_000


@dataclass(frozen=True, eq=False)
class Outcomes:
    """The reward, the survivors and their value in each run."""

    rewards: NDArray[np.float64]
    survivors: NDArray[np.int64]
    values_kept: NDArray[np.float64]

    def reward_spread(self) -> dict[str, float]:
        """Return the 5th, 50th and 95th percentiles, and the mean of the worst tenth."""
        ranked = np.sort(self.rewards)
        spread = {f'p{share}': float(ranked[(len(ranked) - 1) * share // 100])
                  for share in (5, 50, 95)}
        return spread | {'worst_tenth_mean': float(ranked[:max(1, len(ranked) // 10)].mean())}


def simulate(plan: Plan, runs: int = DEFAULT_RUNS, seed: int = 0) -> Outcomes:
    """Run a plan ``runs`` times.

    One uniform number u settles a robot's whole run: it gets as far as its survival stays above u,
    and the findings that it has sent by then count.
    """
    mission, random = plan.mission, np.random.default_rng(seed)
    finders = Counter(node for walk in plan.walks for node in walk.findings)
    luck = random.random((len(plan.walks), runs))
    rewards = np.zeros(runs)
    shared: dict[str, list[tuple[int, float, float]]] = {}
    for robot, walk in enumerate(plan.walks):
        # Findings are sent in the order made, so their chances fall along a trail.
        chances, worths = [], []
        for name, finding in walk.findings.items():
            node = mission.node[name]
            worth = node.reward * node.freshness(finding.time)
            if finders[name] == 1:
                chances.append(finding.chance)
                worths.append(worth)
            elif worth:
                shared.setdefault(name, []).append((robot, finding.chance, worth))
        rewards += np.cumsum([0.0, *worths])[np.searchsorted(np.negative(chances), -luck[robot])]
    for findings in shared.values():
        # Rewards only fade, so the earliest finding that gets through is worth most.
        arrived: dict[float, NDArray[np.bool_]] = {}
        for robot, chance, worth in findings:
            mine = luck[robot] < chance
            arrived[worth] = arrived[worth] | mine if worth in arrived else mine
        rewards += functools.reduce(np.maximum, (worth * got for worth, got in arrived.items()))
    alive = luck < np.array([[walk.survival] for walk in plan.walks])
    values_kept = sum((walk.robot.value * back for walk, back in zip(plan.walks, alive)),
                      np.zeros(runs))
    return Outcomes(rewards, alive.sum(axis=0), values_kept)
