"""Plans for eight shared hazards, against a search that takes their losses as independent."""
import dataclasses
import itertools
import math
import statistics

from common import hardware, markdown, parser_for
import networkx as nx

from botohe_planner import (
    broken_rules,
    IterationLimit,
    load_mission,
    Mission,
    Plan,
    SharedHazard,
    solve,
)
from botohe_planner.model.objectives import area_indicator
from botohe_planner.search import StopRule

FILES = 'office.yaml', 'field/mine.yaml'

#: The chance and the survival of each hazard, from the busiest passage down.
HAZARDS = ((0.1, 0.0), (0.2, 0.5), (0.15, 0.0), (0.05, 0.0), (0.3, 0.7), (0.2, 0.0), (0.1, 0.3),
           (0.25, 0.0))


def main_passages(mission: Mission) -> list[tuple[str, str]]:
    """Rank the passages by the safest ways between targets and base that take them.

    Of the passages that serve just the same ways, and so make one corridor, only one is listed.
    """
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(
        (arc.source, arc.target, 1e-6 - math.log(arc.survival)) for arc in mission.arcs)
    places = sorted({mission.base, *mission.targets})
    load = nx.edge_betweenness_centrality_subset(graph, places, places, weight='weight')
    corridors = {round(ways, 6): step for step, ways in sorted(load.items()) if step < step[::-1]}
    return [corridors[ways] for ways in sorted(corridors, reverse=True)]


def with_hazards(mission: Mission, *, follows: bool = False) -> Mission:
    """Put the hazards on the main passages, no two of them at one node.

    If each ``follows`` the ways as the earlier ones have changed them, few can be driven round.
    """
    hazards: list[SharedHazard] = []
    passages = main_passages(mission)
    for chance, survival in HAZARDS:
        step = next(step for step in passages
                    if all(set(step).isdisjoint(hazard.arcs[0]) for hazard in hazards))
        hazards.append(SharedHazard(' to '.join(step), chance, [step], survival))
        if follows:
            passages = main_passages(folded(mission.with_hazards(hazards)))
    return mission.replace(shared_hazards=hazards)


def folded(mission: Mission) -> Mission:
    """Return the mission with each shared hazard as a risk of every crossing of its arcs."""
    return mission.with_hazards((), ()).replace(arcs=[
        dataclasses.replace(arc, survival=arc.survival * math.exp(-mission.shared_risk(arc)))
        for arc in mission.arcs])


def area_if_independent(mission: Mission, stop: StopRule | float, seed: int) -> float:
    """Search the folded mission, and return the true area of all the plans that it finds."""
    front = solve(folded(mission), stop, seed=seed, max_plans=0)
    return area_indicator(mission, [
        Plan.from_trails(mission, plan.nodes_by_robot, plan.dose_cost).objectives
        for plan in front if not broken_rules(mission, plan.nodes_by_robot)])


def main() -> None:
    """Print the table."""
    parser = parser_for(__doc__, ' and '.join(FILES))
    parser.add_argument('--seeds', type=int, default=3)
    parser.add_argument('--iterations', type=int,
                        help='stop after so many, and 30 times as many, in place of 1 s and 30 s')
    options = parser.parse_args()
    short, long = (IterationLimit(times * options.iterations) if options.iterations else times
                   for times in (1, 30))
    rows, seeds = [], range(options.seeds)
    for name, follows in itertools.product(FILES, (False, True)):
        mission = with_hazards(load_mission(options.folder / name), follows=follows)
        areas = [solve(mission, short, seed=seed, max_plans=0).area for seed in seeds]
        others = [area_if_independent(mission, short, seed) for seed in seeds]
        best = solve(mission, long, seed=options.seeds, max_plans=0).area
        rows.append((
            mission.name, 'one by one' if follows else 'at once',
            f'{statistics.mean(areas):.4f}', f'{statistics.mean(others):.4f}',
            f'{min(area / other for area, other in zip(areas, others)) - 1:+.1%}', f'{best:.4f}',
            f'{min(areas) / best:.2%}'))
    print(hardware(), end='\n\n')
    print(markdown(('Mission', 'Passages ranked', 'Area in 1 s', 'As if independent', 'Least gain',
                    'Area in 30 s', 'Worst share of that in 1 s'), rows))


if __name__ == '__main__':
    main()
