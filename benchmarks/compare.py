"""The default search, its two ablations, the paper's colony and annealing, at equal time."""
import gc
from pathlib import Path
from statistics import fmean
import sys

from common import hardware, markdown, mission_in, parser_for, read_column
import numpy as np

from botohe_planner import Front, IterationLimit, solve, TimeLimit
from botohe_planner.plots.figures import new_figure, save_figure, style
from botohe_planner.plots.palette import robot_colour

CONTENDERS = {
    'default': {}, 'no pheromone': {'use_pheromone': False},
    'no local search': {'local_search': False}, "paper's colony": {'algorithm': 'paper-aco'},
    'annealing': {'algorithm': 'annealing'},
}


def area_at(front: Front, seconds: float) -> float:
    """Return the last area that a search had recorded by a time."""
    return max((point.area for point in front.history if point.seconds <= seconds), default=0.0)


def draw(results: dict[str, dict[str, list[Front]]], best: dict[str, float], path: Path) -> None:
    """Draw how far each contender is below the best area found, against time."""
    columns = min(3, len(results))
    rows = -(-len(results) // columns)
    figure = new_figure(4.2 * columns, 3 * rows + 0.7, hardware())
    for place, (name, fronts) in enumerate(results.items(), 1):
        axes = figure.add_subplot(rows, columns, place)
        times = np.geomspace(0.02, max(front.search_seconds for front in fronts['default']), 80)
        for index, (label, runs) in enumerate(fronts.items()):
            shares = [100 * fmean(area_at(run, at) for run in runs) / best[name] for at in times]
            axes.plot(times, shares, color=robot_colour(index), label=label, zorder=10 - index,
                      linestyle=('-', '--', '-.', ':', (0, (5, 1, 1, 1, 1, 1)))[index])
        # Distance from the top is stretched, since that is where the contenders differ.
        axes.set_yscale('function', functions=(
            lambda share: -np.log(np.maximum(104 - share, 1e-9)), lambda at: 104 - np.exp(-at)))
        axes.set(xscale='log', title=name, xlabel='seconds', ylabel='% of the best known area',
                 ylim=(0, 102.5), yticks=[0, 50, 80, 90, 95, 98, 100, 102])
    figure.legend(*axes.get_legend_handles_labels(), loc='outside lower center', ncol=5)
    save_figure(figure, path)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument('--output', type=Path, required=True, help='a folder for the results')
    parser.add_argument('--seconds', type=float, default=10.0)
    parser.add_argument('--seeds', type=int, default=3)
    parser.add_argument('--missions', nargs='+')
    given = parser.parse_args()
    given.output.mkdir(parents=True, exist_ok=True)
    best, results = read_column(given.folder / 'best_known.csv'), {}
    for name in given.missions or best:
        mission = mission_in(given.folder, name)
        if mission.is_timed:
            print(f"{name} is left out: the paper's algorithms know no time", file=sys.stderr)
            continue
        fronts = results[name] = {label: list[Front]() for label in CONTENDERS}
        for seed in range(given.seeds):  # Interleaved, so that a slow spell hits all alike.
            for label, options in CONTENDERS.items():
                # Otherwise the first contender alone would wait for fresh memory, and a full
                # collection would stall whichever run it fell into.
                solve(mission, IterationLimit(1), max_plans=2)
                gc.freeze()
                # The history counts every plan, so the front itself can be small.
                fronts[label].append(
                    solve(mission, TimeLimit(given.seconds), seed=seed, max_plans=2, **options))
        print(f'{name} is done', file=sys.stderr)
    text = (f'Share of the best known area after {given.seconds:g} s, as the mean of '
            f'{given.seeds} seeds. {hardware()}.\n\n') + markdown(['Mission', *CONTENDERS], (
                [name, *(f'{fmean(area_at(run, np.inf) for run in runs) / best[name]:.2%}'
                         for runs in fronts.values())] for name, fronts in results.items()))
    (given.output / 'compare.md').write_text(text)
    print(text)
    with style():
        draw(results, best, given.output / 'compare.png')


if __name__ == '__main__':
    main()
