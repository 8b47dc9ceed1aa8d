"""Threads, cancelling, memory, loading, and the other figures that promise a speed or a size."""
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
import dataclasses
import multiprocessing
from pathlib import Path
import random
import re
from statistics import median
import subprocess
import sys
import tempfile
import threading
import time
from typing import Any

from common import hardware, markdown, mission_in, parser_for, path_in

from botohe_planner import (
    Arc,
    IterationLimit,
    load_mission,
    Mission,
    Node,
    Robot,
    save_mission,
    solve,
    TimeLimit,
)
from botohe_planner.analysis.monte_carlo import simulate
from botohe_planner.model.limits import MAX_ARCS, MAX_NODES, MAX_ROBOTS
from botohe_planner.search import load_kernels

Rows = Iterator[tuple[str, str]]
LARGE = ('airspace', 'office', 'one_way_lanes', 'terrain', 'campus', 'region')


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """Return the least time that some work takes."""
    def once() -> float:
        started = time.perf_counter()
        work()
        return time.perf_counter() - started
    return min(once() for _ in range(repeats))


def threads(folder: Path) -> Rows:
    """The same iterations give the same front on any number of threads, so the times compare."""
    for name in LARGE:
        mission = mission_in(folder, name)
        pairs = [[solve(mission, IterationLimit(80), threads=number).search_seconds
                  for number in (1, 2)] for _ in range(7)]
        ratios = [one / two for one, two in pairs]
        yield (f'Two threads against one, {name}',
               f'{median(ratios):.2f} times as fast '
               f'(median of {min(ratios):.2f} to {max(ratios):.2f})')


def capping(folder: Path) -> Rows:
    for name in LARGE:
        front = solve(mission_in(folder, name), TimeLimit(3))
        yield f'Area that 100 plans keep, {name}', f'{front.area / front.history[-1].area:.2%}'


def cancelling(folder: Path) -> Rows:
    mission, worst = mission_in(folder, 'region'), 0.0
    for delay in (0.01, 0.1, 0.3, 0.6, 1.0, 3.0):
        cancel = threading.Event()
        threading.Timer(delay, cancel.set).start()
        worst = max(worst, seconds(lambda now=cancel: solve(mission, cancel=now), 1) - delay)
    yield 'Cancelling on region, worst of six', f'{1000 * worst:.0f} ms'


def largest_mission() -> Mission:
    """Make a grid at every limit of size, with a reward on each node."""
    draw, width = random.Random(0), 200
    nodes = [
        Node(str(n), draw.uniform(1, 5), (n % width, n // width, 0.0)) for n in range(MAX_NODES)]
    arcs = [Arc(str(one), str(other), 1 - draw.random() / 200)
            for step in (1, width, width + 1, width - 1, 2, 2 * width, 3)
            for n in range(MAX_NODES - step) for one, other in ((n, n + step), (n + step, n))]
    return Mission(nodes, arcs[:MAX_ARCS], '0', MAX_ROBOTS)


def _search_alone(path: Path, limit: float | None, searches: int) -> str:
    started, peaks = time.perf_counter(), []
    for seed in range(searches):
        solve(load_mission(path), TimeLimit(limit) if limit else None, seed=seed,
              max_plans=100 if limit is None else 0)
        peaks += re.findall(r'VmHWM:\s*(\d+)', Path('/proc/self/status').read_text())
    megabytes = ' then '.join(f'{int(peak) / 1024:.0f}' for peak in peaks[::max(1, searches // 2)])
    return f'{megabytes} MB' + f', {time.perf_counter() - started:.0f} s in all' * (limit is None)


def memory(folder: Path) -> Rows:
    def alone(*arguments: Any) -> str:
        with ProcessPoolExecutor(1, multiprocessing.get_context('spawn')) as pool:
            return pool.submit(_search_alone, *arguments).result()

    region = load_mission(path := path_in(folder, 'region'))
    with tempfile.TemporaryDirectory() as scratch:
        rich, largest = Path(scratch, 'rich.yaml'), Path(scratch, 'largest.yaml')
        nodes = [dataclasses.replace(node, reward=node.reward or 1) for node in region.nodes]
        save_mission(region.replace(nodes=nodes), rich)
        save_mission(largest_mission(), largest)
        for limit in (10, 40):
            yield f'Peak memory, region for {limit} s', alone(path, limit, 1)
        yield 'Peak memory, region after 1, 4 and 7 searches', alone(path, 1, 7)
        yield 'Peak memory, region with 10,000 rewards', alone(rich, 10, 1)
        yield 'A map at every size limit, from its file', alone(largest, None, 1)


def loading(folder: Path) -> Rows:
    for name in ('terrain', 'campus', 'region'):
        path = path_in(folder, name)
        took = seconds(lambda path=path: load_mission(path))
        yield f'Loading {name}, {path.stat().st_size / 1e6:.1f} MB', f'{took:.2f} s'


def small_things(folder: Path) -> Rows:
    museum, office = load_mission('art_museum'), mission_in(folder, 'office')
    command = [
        sys.executable, '-m', 'botohe_planner.cli', 'plan', 'art_museum', '--time-limit', '1']
    took = seconds(lambda: subprocess.run(command, check=True, capture_output=True))
    yield 'What a warm `botohe plan` adds to its search', f'{took - 1:.2f} s'
    took = seconds(lambda: solve(museum, IterationLimit(10_000), algorithm='paper-aco'))
    yield "10,000 iterations of the paper's colony on the museum", f'{took:.2f} s'
    boldest = solve(museum, IterationLimit(10)).plans[-1]
    took = seconds(lambda: simulate(boldest).reward_spread())
    yield '100,000 simulated runs of a museum plan', f'{took:.3f} s'
    limited = office.replace(robots=[Robot(name, min_survival=1e-9) for name in office.robot])
    plain, floored = map(min, zip(*([solve(each, IterationLimit(40)).search_seconds
                                     for each in (office, limited)] for _ in range(3))))
    yield '40 iterations on office, plain and with floors', f'{plain:.2f} and {floored:.2f} s'


PARTS = {part.__name__: part
         for part in (threads, capping, cancelling, memory, loading, small_things)}


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument('--parts', nargs='+', choices=PARTS, default=list(PARTS))
    given = parser.parse_args()
    load_kernels()
    print(hardware(), markdown(['Measure', 'Result'], (
        row for name in given.parts for row in PARTS[name](given.folder))), sep='\n\n')


if __name__ == '__main__':
    main()
