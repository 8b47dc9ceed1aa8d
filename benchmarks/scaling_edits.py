"""The processor time in which a restart reads 50 edits of the map back, and ten times as many."""
import argparse
from collections.abc import Callable
import gc
import itertools
from pathlib import Path
import random
import tempfile
import time

from common import hardware, markdown

from botohe_planner import Arc, Mission, Node
from botohe_planner.control.journal.files import Journal
from botohe_planner.control.journal.recovery import recover
from botohe_planner.control.site.areas import point_of
from botohe_planner.control.site.edits import AreaEdit, Circle, Edit, NewTarget, Request
from botohe_planner.study.rehearsal import Rehearsal

SPACING = 10.0

#: Makes the edit of a number, at an arc that no other edit has, if the map has enough.
Maker = Callable[[int, Node, Node], Request]


def grid(side: int) -> Mission:
    nodes = {(x, y): Node(f'n{x}_{y}', 1.0, (x * SPACING, y * SPACING, 0.0))
             for x in range(side) for y in range(side)}
    pairs = [(node.id, nodes[other].id) for (x, y), node in nodes.items()
             for other in ((x + 1, y), (x, y + 1)) if other in nodes]
    return Mission(nodes.values(), [Arc(*step, 0.99) for pair in pairs
                                    for step in (pair, pair[::-1])], 'n0_0', 2)


def beside(number: int, source: Node, target: Node) -> tuple[float, float]:
    share = random.Random(number).uniform(0.1, 0.9)
    point = point_of(source) + share * (point_of(target) - point_of(source))
    return point.real + 1, point.imag + 1


def passages(number: int, source: Node, target: Node) -> Request:
    """Closed passages, with survivals"""
    return Edit(source.id, target.id, close=True, survival=0.5 + number / 1e5)


def areas(number: int, source: Node, target: Node) -> Request:
    """Areas: closed, or with risk and dose"""
    circle = Circle(*beside(number, source, target), 6.0)
    return AreaEdit(circle, close=True) if number % 2 else AreaEdit(
        circle, risk_per_metre=0.01, dose_rate=5.0)


def targets(number: int, source: Node, target: Node) -> Request:
    """Added targets"""
    return NewTarget(f'target_{number}', *beside(number, source, target), 1.0)


def mixed(number: int, source: Node, target: Node) -> Request:
    """All three in turn"""
    return (passages, areas, targets)[number % 3](number, source, target)


def write(folder: Path, mission: Mission, make: Maker, edits: int) -> None:
    world = Rehearsal(mission, journal=Journal(folder))
    arcs = random.Random(0).sample(mission.arcs[::2], len(mission.arcs) // 2)
    for number, arc in zip(range(edits), itertools.cycle(arcs)):
        ends = mission.node[arc.source], mission.node[arc.target]
        world.controller.update_map(make(number, *ends))
    world.save()
    assert world.journal is not None
    world.journal.close()


def replay_seconds(folder: Path) -> float:
    journal = Journal(folder)
    gc.collect()
    began = time.process_time()
    recovery = recover(journal)
    assert recovery.goes_on, recovery.trouble
    seconds = time.process_time() - began
    journal.close()
    return seconds


def compare_replays(make: Maker, side: int, edits: int, repeats: int) -> list[object]:
    """Replay some edits and ten times as many in turn, and take the least time of each."""
    mission = grid(side)
    with tempfile.TemporaryDirectory() as scratch:
        folders = [Path(scratch, 'few'), Path(scratch, 'many')]
        for folder, number in zip(folders, (edits, 10 * edits)):
            write(folder, mission, make, number)
        rounds = [[replay_seconds(folder) for folder in folders] for _ in range(repeats)]
    few, many = map(min, zip(*rounds))
    return [make.__doc__, len(mission.nodes), f'{few * 1000:.0f} ms', f'{many * 1000:.0f} ms',
            f'{many / few:.1f}']


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('--edits', type=int, default=50, help='of the shorter journal')
    parser.add_argument('--sides', type=int, nargs='+', default=[6, 20], help='of the grids')
    parser.add_argument('--repeats', type=int, default=15)
    given = parser.parse_args()
    print(hardware())
    print(markdown(
        ['Edits', 'Nodes', f'{given.edits} edits', f'{10 * given.edits} edits', 'Ratio'],
        [compare_replays(make, side, given.edits, given.repeats)
         for side in given.sides for make in (passages, areas, targets, mixed)]))


if __name__ == '__main__':
    main()
