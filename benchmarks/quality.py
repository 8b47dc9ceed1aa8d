"""The default search against the best known areas, and how well it keeps its time limit."""
from statistics import fmean
import time

from common import hardware, markdown, mission_in, parser_for, read_column

from botohe_planner import area_indicator, solve, TimeLimit
from botohe_planner.search import load_kernels
from botohe_planner.study.published import AREAS


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument('--missions', nargs='+')
    given = parser.parse_args()
    best = read_column(given.folder / 'best_known.csv')
    load_kernels()
    rows = []
    for name in given.missions or best:
        mission = mission_in(given.folder, name)
        for limit in (0.05, 1) if name in AREAS else (1, 10):
            areas, overruns = [], []
            for seed in range(5 if name in AREAS else 3):
                started = time.perf_counter()
                front = solve(mission, TimeLimit(limit), seed=seed, max_plans=0, dose_cost=0)
                overruns.append(time.perf_counter() - started - limit)
                areas.append(area_indicator(mission, (plan.objectives for plan in front)))
                del front
            rows.append([name, limit, f'{fmean(areas):.4f}', f'{fmean(areas) / best[name]:.2%}',
                         f'{min(areas) / best[name]:.2%}', f'{1000 * max(overruns):.0f}'])
    print(hardware(), markdown(['Mission', 'Seconds', 'Mean area', 'Share of best known',
                                'Worst seed', 'Worst overrun (ms)'], rows), sep='\n\n')


if __name__ == '__main__':
    main()
