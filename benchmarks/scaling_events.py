"""The processor time in which a restart reads 5,000 events back, and ten times as many."""
import argparse
from collections.abc import Callable
import gc
from pathlib import Path
import tempfile
import time

from common import hardware, markdown

from botohe_planner import Arc, Mission, Node
from botohe_planner.control.journal.files import Journal
from botohe_planner.control.journal.recovery import recover
from botohe_planner.control.state.policy import Policy
from botohe_planner.study.rehearsal import Rehearsal

NODES = 50
RING = [f'n{index}' for index in range(NODES)]


def under_way(folder: Path, robots: int, laps: int) -> Rehearsal:
    """Send robots round a ring of arcs that take a second each, and are all but safe."""
    arcs = [Arc(source, target, 1 - 1e-12, length=1.0)
            for pair in zip(RING, [*RING[1:], RING[0]]) for source, target in (pair, pair[::-1])]
    mission = Mission([Node(name, 1.0) for name in RING], arcs, RING[0], robots,
                      repeat_arcs=True)
    world = Rehearsal(mission, policy=Policy(departure_interval=0), journal=Journal(folder))
    world.step()
    trails = {name: [*RING * laps, RING[0]] for name in mission.robot}
    world.select(world.controller.submit(trails).plan.id)
    return world


def is_short_of(world: Rehearsal, events: int) -> bool:
    return world.controller.recorder.serial < events


def patrol(folder: Path, events: int) -> Rehearsal:
    """One robot is sent to and fro by goto."""
    world, goal = under_way(folder, 1, 1), 1
    while is_short_of(world, events):
        goal = NODES // 2 - goal
        world.controller.goto('robot_1', RING[goal])
        world.step(NODES / 2)
    return world


def long_trails(folder: Path, events: int) -> Rehearsal:
    """Ten robots drive one trail each, which grows with the events."""
    world = under_way(folder, 10, events // (20 * NODES))
    while is_short_of(world, events) and world.controller.state.run:
        world.step(NODES)
    return world


def unheard_orders(folder: Path, events: int) -> Rehearsal:
    """A robot that is out of contact is paused and resumed."""
    world = under_way(folder, 1, 1)
    world.step()
    world.cut_off.add('robot_1')
    while is_short_of(world, events):
        world.controller.command('pause')
        world.controller.command('resume')
    return world


def replay_seconds(folder: Path) -> float:
    journal = Journal(folder)
    gc.collect()
    began = time.process_time()
    recovery = recover(journal)
    seconds = time.process_time() - began
    journal.close()
    assert recovery.goes_on, recovery.trouble
    return seconds


def row(write: Callable[[Path, int], Rehearsal], events: int, repeats: int) -> list[object]:
    """Replay both journals in turn, and take the least time of each."""
    with tempfile.TemporaryDirectory() as scratch:
        folders, counts = [Path(scratch, 'few'), Path(scratch, 'many')], []
        for folder, wanted in zip(folders, (events, 10 * events)):
            world = write(folder, wanted)
            world.save()
            counts.append(world.controller.recorder.serial)
            assert world.journal is not None
            world.journal.close()
        del world
        rounds = [[replay_seconds(folder) for folder in folders] for _ in range(repeats)]
    few, many = map(min, zip(*rounds))
    return [(write.__doc__ or '').rstrip('.'), f'{counts[0]:,} in {few:.2f} s',
            f'{counts[1]:,} in {many:.2f} s', f'{10 * (many / counts[1]) / (few / counts[0]):.1f}']


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('--events', type=int, default=5000, help='of the shorter journal')
    parser.add_argument('--repeats', type=int, default=3)
    given = parser.parse_args()
    print(hardware())
    print(markdown(
        ['Journal', 'Events', 'Ten times as many', 'Cost of ten times the events'],
        [row(write, given.events, given.repeats)
         for write in (patrol, long_trails, unheard_orders)]))


if __name__ == '__main__':
    main()
