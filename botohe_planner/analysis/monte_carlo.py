"""Flies a plan many times by chance, for what the mean does not tell."""
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..model import Plan
from ..model.objectives import arrival_chances

DEFAULT_RUNS = 100_000


@dataclass(frozen=True, eq=False)
class Outcomes:
    """The reward and the survivors of each run."""

    rewards: NDArray[np.float64]
    survivors: NDArray[np.int64]

    def reward_spread(self) -> dict[str, float]:
        """Return the 5th, 50th and 95th percentiles, and the mean of the worst tenth."""
        ranked = np.sort(self.rewards)
        spread = {f'p{share}': float(ranked[(len(ranked) - 1) * share // 100])
                  for share in (5, 50, 95)}
        return spread | {'worst_tenth_mean': float(ranked[:max(1, len(ranked) // 10)].mean())}


def simulate(plan: Plan, runs: int = DEFAULT_RUNS, seed: int = 0) -> Outcomes:
    """Run a plan ``runs`` times.

    One uniform number u settles a robot's whole run: it gets as far as its survival stays above u.
    """
    mission, random = plan.mission, np.random.default_rng(seed)
    chances = [arrival_chances(mission, mission.robot[trail.robot], trail.nodes)
               for trail in plan.trails]
    visitors: dict[str, list[int]] = {}
    for robot, reached in enumerate(chances):
        for node in reached:
            if mission.node[node].reward:
                visitors.setdefault(node, []).append(robot)
    luck = random.random((len(plan.trails), runs))
    rewards = np.zeros(runs)
    for robot, reached in enumerate(chances):
        alone = [node for node in reached if visitors.get(node) == [robot]]
        collected = np.cumsum([0.0, *(mission.node[node].reward for node in alone)])
        rewards += collected[np.searchsorted([-reached[node] for node in alone], -luck[robot])]
    for node, robots in visitors.items():
        if len(robots) > 1:
            rewards += mission.node[node].reward * np.logical_or.reduce(
                [luck[robot] < chances[robot][node] for robot in robots])
    survivals = np.array([trail.survival for trail in plan.trails])
    return Outcomes(rewards, (luck < survivals[:, None]).sum(axis=0))
