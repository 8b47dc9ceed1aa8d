"""What a run brought, against its first plan, and how likely that plan was to do no better."""
from collections.abc import Collection
import dataclasses
from dataclasses import dataclass
import math

import numpy as np
from numpy.typing import NDArray

from ...analysis.monte_carlo import DEFAULT_RUNS, simulate
from ...analysis.survivors import all_lost, survivor_distribution
from ...control.forecast.outlook import prospects
from ...control.state.state import Delivery, Run, State
from ...control.status.snapshot import Snapshot
from ...model import Plan

_BINS = 30


@dataclass(frozen=True)
class Odds:
    """The chances that the first plan had, had it been flown to its end without a change."""

    #: Of no more than what came of it: in reward less ``robot_cost`` for each unit of value lost,
    so_poor: float | None
    #: in reward alone, and in survivors. While a mission is unfinished, only the last is known.
    so_little_reward: float | None
    so_few_survivors: float
    #: The outcome's reward as the plan counted it, which is without delays and edited rewards.
    comparable_reward: float
    #: Those of the plan's own robots that were not lost.
    survivors_left: int
    #: The chance of 0, 1, ... survivors, and of equal steps of reward from 0 to ``most_reward``.
    survivors: tuple[float, ...]
    rewards: tuple[float, ...]
    most_reward: float
    #: The chance of losing every robot that was sent.
    all_lost: float
    #: The chances that concern reward are from so many simulated runs.
    runs: int = DEFAULT_RUNS


@dataclass(frozen=True)
class Outcome:
    """The result so far. Without a plan, as under direct orders only, nothing was planned."""

    reward: float
    survivors: int
    robots: int
    #: What the mission should end with if it goes on as it stands.
    expected_reward: float
    expected_survivors: float
    plan_id: str = ''
    planned_reward: float | None = None
    planned_survivors: float | None = None
    robot_cost: float | None = None
    odds: Odds | None = None


class FirstPlan:
    """The trails that a run set out with, on the map as it was then."""

    def __init__(self, state: State) -> None:
        run, site = state.open_run, state.known_site
        self.id, self.robot_cost, self._collected = run.plan_id, run.robot_cost, run.deliveries
        walks = [each.walk for each in prospects(state).values() if each.walk]
        used = {(arc.source, arc.target): arc for each in walks
                for arc in site.arcs_along(each.nodes)}
        # A forecast may use the reserve, which the plan had to leave.
        robots = [dataclasses.replace(each.robot, reserve=run.trips[each.robot.name].robot.reserve)
                  for each in walks]
        rest = site.mission.replace(
            nodes=[dataclasses.replace(node, reward=0.0) if name in run.deliveries else node
                   for name, node in site.terrain.node.items()],
            arcs={**site.mission.arc, **used}.values(), robots=robots)
        #: What is left to do at that moment, so without any reward that is already collected.
        self.plan = Plan.from_walks(rest, walks, run.dose_cost)

    def odds(self, run: Run, lost: Collection[str], is_over: bool) -> Odds:
        """Return how likely the plan was to end as the run has, or worse."""
        plan, at_hand = self.plan, math.fsum(each.reward for each in self._collected.values())
        alive = [robot for robot in plan.mission.robots if robot.name not in lost]
        reward = math.fsum(map(self._worth, run.deliveries.values()))
        runs, distribution = simulate(plan), survivor_distribution(plan)
        net = reward + self.robot_cost * math.fsum(robot.value for robot in alive)
        most = at_hand + max(reward, float(runs.rewards.max()))
        counts, _ = np.histogram(runs.rewards + at_hand, _BINS, (0.0, most * (1 + 1e-9) or 1.0))

        def no_more(values: NDArray[np.float64], than: float) -> float | None:
            return float(np.mean(values <= than * (1 + 1e-9))) if is_over else None

        return Odds(
            no_more(runs.rewards + self.robot_cost * runs.values_kept, net),
            no_more(runs.rewards, reward), min(1.0, math.fsum(distribution[:len(alive) + 1])),
            at_hand + reward, len(alive), tuple(distribution),
            tuple(map(float, counts / DEFAULT_RUNS)), most, all_lost(plan))

    def _worth(self, delivery: Delivery) -> float:
        """A plan has no chance of a delay, so a second late must not look like the worst luck."""
        name = delivery.node
        if (node := self.plan.mission.node.get(name)) is None:
            return delivery.reward
        times = {each.robot.name: each.findings[name].time for each in self.plan.walks
                 if name in each.findings}
        if not times:
            return 0.0 if name in self._collected else delivery.reward
        return node.reward * node.freshness(times.get(delivery.robot, max(times.values())))


def outcome_of(
    snapshot: Snapshot, run: Run, first: FirstPlan | None, lost: Collection[str], is_over: bool,
) -> Outcome:
    """Return the outcome of a run in which these robots were ``lost``."""
    outcome = Outcome(snapshot.reward_collected, len(run.trips) - len(lost), len(run.trips),
                      snapshot.expected_reward, snapshot.expected_survivors)
    return outcome if first is None else dataclasses.replace(
        outcome, plan_id=first.id, planned_reward=snapshot.planned_reward,
        planned_survivors=snapshot.planned_survivors, robot_cost=first.robot_cost,
        odds=first.odds(run, lost, is_over))
