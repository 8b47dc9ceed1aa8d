"""Flies a plan many times by chance, for what the mean does not tell."""
from dataclasses import dataclass
import itertools
import math

import numpy as np
from numpy.typing import NDArray

from ..model import Plan, Walk
from ..model.draws import Odds

DEFAULT_RUNS = 100_000

_BINS = 4096
# The eight bits of each byte, the lowest first.
_BITS = np.unpackbits(np.arange(256, dtype=np.uint8)[:, np.newaxis], axis=1, bitorder='little')

# A worth, and each robot that wins it, with how many of its findings must count for that.
_SharedPrize = tuple[float, list[tuple[int, int]]]

# By a robot's place in the plan, how many of its findings count in each run.
_Counts = dict[int, NDArray[np.intp]]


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
    and the findings that it has sent by then count. The shared hazards are drawn once for a run.
    """
    random = np.random.default_rng(seed)
    luck = random.random((len(plan.walks), runs))
    if plan.mission.shared_hazards:
        alive, counts = _fates_with_draws(plan, luck, random)
    else:
        alive, counts = _fates(plan, luck)
    values_kept = sum((walk.robot.value * back for walk, back in zip(plan.walks, alive)),
                      np.zeros(runs))
    return Outcomes(_rewards(plan, counts, runs), alive.sum(axis=0), values_kept)


def _fates(plan: Plan, luck: NDArray[np.float64]) -> tuple[NDArray[np.bool_], _Counts]:
    """Return who comes back in each run, and how many of each robot's findings count."""
    counts = {
        robot: _counts_above([finding.chance for finding in walk.findings.values()], luck[robot])
        for robot, walk in enumerate(plan.walks) if walk.findings}
    return luck < np.array([[walk.survival] for walk in plan.walks]), counts


def _fates_with_draws(
    plan: Plan, luck: NDArray[np.float64], random: np.random.Generator,
) -> tuple[NDArray[np.bool_], _Counts]:
    """Likewise, where each draw scales a robot's chances by one factor for each of its stages."""
    stages = [(robot, stage) for robot, walk in enumerate(plan.walks) for stage in _stages(walk)]
    weights, spared = plan.mission.draws.spared_by_draw(
        [stage[0].survivals for _, stage in stages])
    drawn = random.choice(len(weights), luck.shape[1], p=weights / weights.sum())
    passed = {robot: np.zeros(luck.shape[1], np.intp) for robot in range(len(luck))}
    for (robot, stage), by_draw in zip(stages, spared):
        factors = by_draw.take(drawn)
        runs = np.flatnonzero(luck[robot] < factors)
        passed[robot][runs] += _counts_above(
            [odds.own for odds in stage], luck[robot, runs] / factors[runs])
    sent = [sum(finding.sent_at is not None for finding in walk.findings.values())
            for walk in plan.walks]
    alive = np.array([passed[robot] > sent[robot] for robot in passed])
    return alive, {robot: passed[robot].clip(max=sent[robot]) for robot in passed}


def _stages(walk: Walk) -> list[list[Odds]]:
    """Group the odds of a walk's sent findings, and then of its end, by their exposure."""
    sent = [finding.odds for finding in walk.findings.values() if finding.sent_at is not None]
    return [list(stage) for _, stage in itertools.groupby(
        [*sent, walk.odds()], key=lambda odds: odds.exposure)]


def _rewards(plan: Plan, counts: _Counts, runs: int) -> NDArray[np.float64]:
    """What a robot brings depends only on how many of its findings count, and so is looked up."""
    own, shared = _prizes(plan)
    rewards = np.zeros(runs)
    for robot, counted in counts.items():
        rewards += np.cumsum(own[robot]).take(counted)
    # Each shared prize is a bit of a word. With this order, a word concerns few robots.
    shared.sort(key=lambda prize: sorted(robot for robot, _ in prize[1]))
    for first in range(0, len(shared), 64):
        prizes, won = shared[first:first + 64], np.zeros(len(rewards), '<u8')
        claims: dict[int, NDArray[np.uint64]] = {}
        for bit, (_, winners) in enumerate(prizes):
            for robot, count in winners:
                if robot not in claims:
                    claims[robot] = np.zeros(len(own[robot]), np.uint64)
                claims[robot][count] |= np.uint64(1 << bit)
        for robot, bits in claims.items():
            won |= np.bitwise_or.accumulate(bits).take(counts[robot])
        worths = [worth for worth, _ in prizes]
        for byte in range(math.ceil(len(prizes) / 8)):
            eight = worths[8 * byte:8 * byte + 8]
            rewards += (_BITS[:, :len(eight)] @ eight).take(won.view(np.uint8)[byte::8])
    return rewards


def _prizes(plan: Plan) -> tuple[list[list[float]], list[_SharedPrize]]:
    """Return what each robot's nth finding is worth if it has no rival, and the shared prizes.

    Of several findings of a node, the one that is worth most counts. So each adds a prize of its
    lead over the next, which it wins, and so does any that is worth more.
    """
    own = [[0.0] * (1 + len(walk.findings)) for walk in plan.walks]
    rivals: dict[str, list[tuple[float, int, int]]] = {}
    for robot, walk in enumerate(plan.walks):
        for count, (name, finding) in enumerate(walk.findings.items(), 1):
            node = plan.mission.node[name]
            rivals.setdefault(name, []).append(
                (node.reward * node.freshness(finding.time), robot, count))
    shared: list[_SharedPrize] = []
    for findings in rivals.values():
        findings.sort(reverse=True)
        for rank, (worth, robot, count) in enumerate(findings, 1):
            lead = worth - (findings[rank][0] if rank < len(findings) else 0.0)
            if rank == 1:
                own[robot][count] = lead
            elif lead:
                shared.append((lead, [finding[1:] for finding in findings[:rank]]))
    return own, shared


def _counts_above(chances: list[float], draws: NDArray[np.float64]) -> NDArray[np.intp]:
    """Count the chances above each draw. Findings are sent in order, so their chances fall.

    A table answers for each bin of draws that has no chance in it, which is far quicker than a
    search for every draw.
    """
    rising = np.negative(chances)
    at_edges = np.searchsorted(rising, np.arange(_BINS + 1) / -_BINS)
    table = np.where(at_edges[:-1] == at_edges[1:], at_edges[1:], -1)
    counts = table.take((draws * _BINS).astype(np.intp))
    unsure = np.flatnonzero(counts < 0)
    counts[unsure] = np.searchsorted(rising, -draws[unsure])
    return counts
