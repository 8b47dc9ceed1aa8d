"""Campaigns of 20 missions on a map that is wrong about three arcs, or about none.

Each mission flies the best plan at a robot_cost, on the true survivals and without replanning.
Then the map is learned again. A plan's value is its exact expected reward, less the cost of the
robots that it is expected to lose, on the true map.
"""
from collections import Counter
from collections.abc import Sequence
import dataclasses
from itertools import pairwise
import random
import time

from common import hardware, markdown, mission_in, parser_for
import numpy as np

from botohe_planner import Front, IterationLimit, Mission, Plan, solve
from botohe_planner.analysis.choice import best_at_cost, net_value
from botohe_planner.analysis.learning import learn
from botohe_planner.analysis.posterior import Prior
from botohe_planner.model.evidence import LossEvidence, TripEvidence
from botohe_planner.model.paths import Step

ROBOT_COSTS = {'art_museum': 2.0, 'office': 20.0}
MEASURED_AFTER = (5, 10, 20)
TRUE_SURVIVAL = 0.6
CASES = ('both ways', 'one way', 'right')
LEARNERS = ('learn', 'explore', 'beta')

# Iterations for the first plan, for the one that knows the truth, and between two missions.
FIRST, KNOWING, BETWEEN = 300, 30, 2


def search(mission: Mission, iterations: int, start: Front | None, seed: int) -> Front:
    """Search on one thread."""
    return solve(mission, IterationLimit(iterations), threads=1, warm_start=start, seed=seed)


def with_survivals(mission: Mission, survivals: dict[Step, float]) -> Mission:
    """Return a mission in which some arcs have other survivals."""
    return mission.replace(arcs=[
        dataclasses.replace(arc, survival=survivals.get(step, arc.survival))
        for step, arc in mission.arc.items()])


def true_map(first: Plan, case: str, seed: int) -> Mission:
    """Make three arcs of the first plan dangerous, with or without their ways back."""
    used = sorted({step for trail in first.trails for step in pairwise(trail.nodes)})
    luck, wrong = random.Random(f'map {seed}'), list[Step]()
    while len(wrong) < 3 and case != 'right':
        if (step := luck.choice(used)) not in wrong and step[::-1] not in wrong:
            wrong.append(step)
    wrong += [step[::-1] for step in wrong if case == 'both ways']
    return with_survivals(first.mission, dict.fromkeys(wrong, TRUE_SURVIVAL))


def flown(plan: Plan, truth: Mission, run: str) -> list[TripEvidence]:
    """Fly a plan once. A robot has the same luck on the same arc, whatever has led to the plan."""
    trips = []
    for trail in plan.trails:
        reached, losses = [trail.nodes[0]], list[LossEvidence]()
        for step in pairwise(trail.nodes):
            if random.Random(f'{run} {trail.robot} {step}').random() >= truth.arc[step].survival:
                losses.append(LossEvidence((step,)))
                break
            reached.append(step[1])
        trips.append(TripEvidence(run, trail.robot, crossed=(tuple(reached),),
                                  losses=tuple(losses)))
    return trips


def plain_beta(mission: Mission, trips: Sequence[TripEvidence]) -> Mission:
    """Learn each arc by itself, from a Beta prior that is worth ten crossings."""
    crossed = Counter(step for trip in trips for step in pairwise(trip.crossed[0]))
    lost = Counter(loss.arcs[0] for trip in trips for loss in trip.losses)
    return with_survivals(mission, {
        step: (10 * mission.arc[step].survival + crossed[step]) / (10 + crossed[step] + lost[step])
        for step in crossed + lost})


def value(plan: Plan, truth: Mission, cost: float) -> float:
    """Return what a plan is really worth."""
    return net_value(Plan.from_trails(truth, plan.nodes_by_robot), cost)


def campaign(
    front: Front, truth: Mission, cost: float, learner: str, prior: Prior, seed: int,
) -> list[float]:
    """Return the true value of the plan chosen after each of `MEASURED_AFTER`, and the mean flown.

    An explorer flies plans for drawn risks, and is measured by its plan for the expected ones.
    """
    mission, trips = front.mission, list[TripEvidence]()
    plan, values, in_flight = best_at_cost(front, cost), [], []
    for number in range(1, MEASURED_AFTER[-1] + 1):
        in_flight.append(value(plan, truth, cost))
        trips += flown(plan, truth, f'{seed} {number}')
        if learner != 'explore' or number in MEASURED_AFTER:
            believed = (plain_beta(mission, trips) if learner == 'beta'
                        else learn(mission, trips, prior=prior).mission)
            plan = best_at_cost(front := search(believed, BETWEEN, front, number), cost)
        if number in MEASURED_AFTER:
            values.append(value(plan, truth, cost))
        if learner == 'explore':
            drawn = learn(mission, trips, prior=prior, explore=100 * seed + number).mission
            plan = best_at_cost(search(drawn, BETWEEN, front, number), cost)
    return [*values, float(np.mean(in_flight))]


def ratio(parts: np.ndarray, wholes: np.ndarray) -> str:
    """Write Σ parts / Σ wholes, with its 95% bootstrap interval over the campaigns."""
    picks = np.random.default_rng(0).integers(len(parts), size=(10_000, len(parts)))
    low, high = np.percentile(parts[picks].sum(1) / wholes[picks].sum(1), [2.5, 97.5])
    digits = int(high - low < 0.1)
    return (f'{parts.sum() / wholes.sum():.{digits}%} '
            f'({100 * low:.{digits}f} to {100 * high:.{digits}f})')


def rows_for(
    front: Front, cost: float, case: str, learners: Sequence[str], prior: Prior, seeds: range,
) -> list[list[str]]:
    """Run the campaigns of one case. Where the map is right, shares are of the first value."""
    first = best_at_cost(front, cost)
    truths = [true_map(first, case, seed) for seed in seeds]
    before = np.array([value(first, truth, cost) for truth in truths])
    found = {learner: np.array([campaign(front, truth, cost, learner, prior, seed)
                                for truth, seed in zip(truths, seeds)]) for learner in learners}
    if case == 'right':
        wholes = before
    else:
        knowing = [net_value(best_at_cost(search(truth, KNOWING, front, 0), cost), cost)
                   for truth in truths]
        wholes = np.max([knowing, *(each.max(1) for each in found.values())], axis=0) - before
    gains = {learner: values - before[:, None] for learner, values in found.items()}
    if {'learn', 'explore'} <= gains.keys():
        gains['explore less learn'] = gains['explore'] - gains['learn']
    return [[case, f'{wholes.mean():.3g}', learner, *(ratio(column, wholes) for column in gain.T)]
            for learner, gain in gains.items()]


def main() -> None:
    """Print a table for each mission."""
    parser = parser_for(__doc__)
    parser.add_argument('--missions', nargs='+', choices=ROBOT_COSTS, default=list(ROBOT_COSTS))
    parser.add_argument('--cases', nargs='+', choices=CASES, default=CASES)
    parser.add_argument('--learners', nargs='+', choices=LEARNERS, default=LEARNERS)
    parser.add_argument('--campaigns', type=int, default=30)
    parser.add_argument('--seed', type=int, default=0, help='that of the first campaign')
    for field in dataclasses.fields(Prior):
        parser.add_argument(f'--{field.name.replace("_", "-")}', type=float, default=field.default)
    given = parser.parse_args()
    prior = Prior(*(getattr(given, field.name) for field in dataclasses.fields(Prior)))
    seeds = range(given.seed, given.seed + given.campaigns)
    print(f'{hardware()}; {prior}')
    for name in given.missions:
        front = search(mission_in(given.folder, name), FIRST, None, 0)
        rows = [row for case in given.cases
                for row in rows_for(front, ROBOT_COSTS[name], case, given.learners, prior, seeds)]
        print(f'\n{name}, {len(seeds)} campaigns\n')
        afters = (f'After {each}' for each in MEASURED_AFTER)
        print(markdown(('Map', 'Share of', 'Learner', *afters, 'Mean flown'), rows), flush=True)
    print(f'{time.process_time():.0f} s of CPU')


if __name__ == '__main__':
    main()
