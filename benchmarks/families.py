"""Draws a folder of missions for the other benchmarks, one of each kind, from a seed.

Its best_known.csv holds the area that one long run of the default search finds.
"""
import argparse
from collections.abc import Callable, Iterable, Mapping
import functools
import itertools
import math
from pathlib import Path
import random
import sys

from botohe_planner import Arc, Mission, Node, save_mission, solve
from botohe_planner.model import Position

Cell = tuple[int, ...]
Kinds = Mapping[str, Callable[[random.Random], Mission]]


class Sketch:
    """A map being drawn. Risk per metre is ``calm``, and more towards the middle of some zones."""

    def __init__(self, draw: random.Random, side: float, calm: float, zones: int) -> None:
        self._calm = calm
        self._zones = [((draw.uniform(0, side), draw.uniform(0, side)),
                        side * draw.uniform(0.2, 0.4) / math.sqrt(zones), draw.uniform(4, 14))
                       for _ in range(zones)]
        self._nodes: dict[Cell, Node] = {}
        self._arcs: list[Arc] = []

    def add(self, cell: Cell, position: Position, reward: float) -> None:
        self._nodes[cell] = Node('_'.join(map(str, cell)), round(reward, 2), position)

    def join(self, one: Cell, other: Cell, factors: Iterable[float] = (1, 1)) -> None:
        """Add the way there and, with a second factor on the risk, the way back."""
        ends = self._nodes[one], self._nodes[other]
        here, there = (node.position or (0, 0, 0) for node in ends)
        middle = (here[0] + there[0]) / 2, (here[1] + there[1]) / 2
        rate = self._calm * (1 + sum(peak * math.exp(-(math.dist(middle, centre) / width) ** 2)
                                     for centre, width, peak in self._zones))
        for (source, target), factor in zip((ends, ends[::-1]), factors):
            risk = rate * factor * math.dist(here, there)
            self._arcs.append(Arc(source.id, target.id, round(math.exp(-risk), 6)))

    def mission(self, base: Cell, robots: int) -> Mission:
        return Mission(self._nodes.values(), self._arcs, self._nodes[base].id, robots)


def airspace(draw: random.Random) -> Mission:
    """Every site is one flight from every other."""
    sketch = Sketch(draw, 1000, 1.2e-4, 4)
    for site in range(60):
        sketch.add((site,), (draw.uniform(0, 1000), draw.uniform(0, 1000), 0),
                   draw.uniform(0.5, 5) if site else 0)
    for one, other in itertools.combinations(range(60), 2):
        sketch.join((one,), (other,))
    return sketch.mission((0,), 3)


def building(
    draw: random.Random, floors: int, doors: int, corridors: int, calm: float, robots: int,
) -> Mission:
    """Floors of corridors with dead-end rooms, and stairs in two corners."""
    sketch = Sketch(draw, 6 * doors, calm, 5)
    for cell in itertools.product(range(floors), range(doors), range(corridors)):
        floor, x, y = cell
        sketch.add(cell, (6 * x, 10 * y, 4 * floor), 0)
        if x:
            sketch.join(cell, (floor, x - 1, y))
        if y and (x in (0, doors - 1) or draw.random() < 0.2):
            sketch.join(cell, (floor, x, y - 1))
        if floor and (x, y) in ((0, corridors - 1), (doors - 1, 0)):
            sketch.join(cell, (floor - 1, x, y), (20, 20))
        for side in (0, 1):
            if draw.random() < 0.55:
                sketch.add((*cell, side), (6 * x, 10 * y + 6 * side - 3, 4 * floor),
                           draw.lognormvariate(0, 0.87) * (draw.random() < 0.7))
                sketch.join(cell, (*cell, side), (4, 4))
    return sketch.mission((0, 0, 0), robots)


def one_way_lanes(draw: random.Random) -> Mission:
    """Aisles and cross aisles of alternating direction, inside a two-way ring."""
    sketch, size = Sketch(draw, 76, 5e-4, 5), 20
    for x, y in itertools.product(range(size), repeat=2):
        sketch.add((x, y), (4 * x, 4 * y, 0),
                   draw.uniform(0.2, 3) * (x + y > 0 and draw.random() < 0.4))
        for before, lane, exists in (((x, y - 1), x, y > 0),
                                     ((x - 1, y), y, x > 0 and (y % 5 == 0 or y == size - 1))):
            if exists:
                ends = (before, (x, y)) if lane % 2 else ((x, y), before)
                sketch.join(*ends, (1, 1) if lane in (0, size - 1) else (1,))
    return sketch.mission((0, 0), 5)


def open_ground(draw: random.Random, size: int, rewarded: float, robots: int) -> Mission:
    """A rough grid with some diagonals, and a wind that makes the two directions differ."""
    sketch = Sketch(draw, 10 * size, 1.7e-4, size // 4)
    for x, y in itertools.product(range(size), repeat=2):
        sketch.add((x, y), (10 * x + draw.uniform(-3, 3), 10 * y + draw.uniform(-3, 3), 0),
                   draw.lognormvariate(0, 1) * (draw.random() < rewarded))
    for x, y in itertools.product(range(size), repeat=2):
        for dx, dy in ((1, 0), (0, 1), (1, 1), (1, -1)):
            if x + dx < size and 0 <= y + dy < size and (dx * dy == 0 or draw.random() < 0.5):
                wind = 0.4 * dx / math.hypot(dx, dy)
                sketch.join((x, y), (x + dx, y + dy), (1 + wind, 1 - wind))
    return sketch.mission((size // 2, 0), robots)


KINDS: Kinds = {
    'airspace': airspace,
    'office': functools.partial(building, floors=3, doors=12, corridors=4, calm=3e-4, robots=4),
    'one_way_lanes': one_way_lanes,
    'terrain': functools.partial(open_ground, size=32, rewarded=0.32, robots=8),
    'campus': functools.partial(building, floors=5, doors=30, corridors=9, calm=8e-5, robots=16),
    'region': functools.partial(open_ground, size=100, rewarded=0.1, robots=24),
}


def drawn(kinds: Kinds, name: str, seed: int) -> Mission:
    """Draw one mission of a kind."""
    return kinds[name](random.Random(f'{name} {seed}')).replace(name=name)


def write_folder(description: str | None, kinds: Kinds) -> None:
    """Write one mission of each kind, as the command line says."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument('folder', type=Path, help='a new folder for the missions')
    parser.add_argument('--seed', type=int, default=0)
    parser.add_argument('--seconds', type=float, default=60.0,
                        help='the length of the long runs (default: 60)')
    given = parser.parse_args()
    if given.folder.exists():
        parser.error(f'{given.folder} exists already; name a new folder')
    given.folder.mkdir(parents=True)
    rows = ['mission,area']
    for name in kinds:
        save_mission(mission := drawn(kinds, name, given.seed), given.folder / f'{name}.yaml')
        # The other benchmarks use low seeds, and must not repeat this run's start.
        front = solve(mission, given.seconds, seed=1000, max_plans=0, dose_cost=0)
        rows.append(f'{name},{front.area:.6f}')
        print(f'{mission}; {rows[-1]}', file=sys.stderr)
    (given.folder / 'best_known.csv').write_text('\n'.join(rows) + '\n')


if __name__ == '__main__':
    write_folder(__doc__, KINDS)
