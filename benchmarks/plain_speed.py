"""The speed and the quality on missions of format 1, in turn with another checkout."""
import multiprocessing
from multiprocessing.pool import Pool
import os
from pathlib import Path
from statistics import fmean, median
import sys
import time

from common import hardware, markdown, mission_in, parser_for

from botohe_planner import IterationLimit, solve, TimeLimit
from botohe_planner.search import load_kernels

ITERATIONS = {'art_museum': 100, 'airspace': 20, 'office': 12, 'one_way_lanes': 12, 'terrain': 8,
              'campus': 4, 'region': 4}


def timed_search(folder: Path, name: str, seed: int) -> tuple[float, float]:
    """Return the CPU seconds of some iterations on one thread, and the area of 1 s on all."""
    mission = mission_in(folder, name)
    started = time.process_time()
    solve(mission, IterationLimit(ITERATIONS[name]), seed=seed, threads=1, max_plans=2)
    seconds = time.process_time() - started
    return seconds, solve(mission, TimeLimit(1), seed=seed, max_plans=2).history[-1].area


def process_in(checkout: Path) -> Pool:
    """Start a process that imports the package from a checkout."""
    context = multiprocessing.get_context('spawn')
    sys.path.insert(0, os.fspath(checkout))
    try:
        return context.Pool(1, load_kernels)
    finally:
        del sys.path[0]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument('other', type=Path, help='the other checkout')
    parser.add_argument('--seeds', type=int, default=9)
    given = parser.parse_args()
    rows = []
    with process_in(Path(__file__).parents[1]) as own, process_in(given.other.resolve()) as other:
        for name in ITERATIONS:
            pairs = [[pool.apply(timed_search, (given.folder, name, seed))
                      for pool in (own, other)] for seed in range(given.seeds)]
            rows.append([name, f'{median(new[0] / old[0] for new, old in pairs):.2f}',
                         *(f'{fmean(area for _, area in runs):.4f}' for runs in zip(*pairs))])
    print(hardware(), markdown(
        ['Mission', 'CPU time over the other', 'Area in 1 s', 'Its area'], rows), sep='\n\n')


if __name__ == '__main__':
    main()
