"""Runs one of the paper's case studies again, with the default search beside its algorithms."""
from collections.abc import Callable
from dataclasses import dataclass, field
import statistics

from ..formats import bundled_missions, load_mission
from ..model import Front, Mission
from ..search import IterationLimit, solve
from .published import AREAS, BUDGETS

#: An iteration of the default search is far more work than one of the paper's.
DEFAULT_SEARCH_ITERATIONS = 100


@dataclass
class CaseStudy:
    """``areas[algorithm][iterations]`` has an area for each seed. ``colonies`` are paper-aco's."""

    mission: Mission
    areas: dict[str, dict[int, list[float]]] = field(default_factory=dict)
    seconds: dict[str, list[float]] = field(default_factory=dict)
    colonies: list[Front] = field(default_factory=list)

    def correlations(self) -> list[list[float]]:
        """Return each of the paper's three correlations, for each seed."""
        return [list(values) for values in zip(*map(_correlations, self.colonies))]


def _correlations(front: Front) -> tuple[float, ...]:
    mission, pheromone = front.mission, front.pheromone
    if pheromone is None:
        return ()
    reward, survival = ([amounts[step] for step in mission.arc]
                        for amounts in (pheromone.reward, pheromone.survival))
    prizes = [mission.node[arc.target].reward for arc in mission.arcs]
    return (statistics.correlation(reward, survival), statistics.correlation(reward, prizes),
            statistics.correlation(survival, [arc.survival for arc in mission.arcs]))


def runs_of(name: str, most_iterations: int) -> list[tuple[str, int]]:
    """List a case study's runs for one seed, as algorithm and iterations."""
    budgets = [budget for budget in BUDGETS[:len(AREAS[name]['paper-aco'])]
               if budget <= most_iterations]
    # Annealing gives points and no curve: each budget is a run of its own.
    return [('aco', DEFAULT_SEARCH_ITERATIONS), *(
        (algorithm, budget) for algorithm in AREAS[name]
        for budget in (budgets if algorithm == 'annealing' else budgets[-1:]))]


def run_case_study(
    name: str, seeds: int, most_iterations: int, threads: int = 0,
    done: Callable[[int], object] = lambda iterations: None,
) -> CaseStudy:
    """Run every algorithm with each seed. ``done`` is told of the iterations as they are done."""
    study = CaseStudy(load_mission(bundled_missions()[name]))
    for algorithm, iterations in runs_of(name, most_iterations):
        areas, study.seconds[algorithm] = study.areas.setdefault(algorithm, {}), []
        for seed in range(seeds):
            front = solve(study.mission, IterationLimit(iterations), seed=seed, threads=threads,
                          algorithm=algorithm, max_plans=0)
            history = front.history[-1:] if algorithm == 'annealing' else front.history
            for point in history:
                areas.setdefault(point.iterations, []).append(point.area)
            study.seconds[algorithm].append(front.search_seconds)
            if algorithm == 'paper-aco':
                study.colonies.append(front)
            done(iterations)
    return study
