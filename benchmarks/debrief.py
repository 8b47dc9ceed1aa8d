"""The processor time of `botohe debrief` on journals of 50,000 events, from start to exit."""
import argparse
import os
from pathlib import Path
import resource
import subprocess
import sys
import tempfile

from common import hardware, markdown
from scaling_events import is_short_of, long_trails, NODES, patrol, under_way, unheard_orders

from botohe_planner.execution.protocol import Report
from botohe_planner.study.rehearsal import Rehearsal

CHECKOUT = Path(__file__).resolve().parents[1]


def heard_live(folder: Path, events: int) -> Rehearsal:
    """Ten robots drive long trails, are heard one by one each second, and are often paused."""
    world = under_way(folder, 10, events // (20 * NODES))

    def a_moment_later(report: Report) -> list[Report]:
        world.now += 1e-4
        return [report]

    world.relay = a_moment_later
    while is_short_of(world, events):
        for verb, steps in ('pause', 1), ('resume', 20):
            world.controller.command(verb, ['robot_1'])
            for _ in range(steps):
                world.step()
    return world


JOURNALS = patrol, long_trails, unheard_orders, heard_live


def write_journals(folder: Path, events: int) -> None:
    for write in JOURNALS:
        if not (path := folder / write.__name__).exists():
            world = write(path, events)
            world.save()
            assert world.journal is not None
            world.journal.close()


def seconds(checkout: Path, journal: Path, options: list[str]) -> float:
    def used() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before = used()
    subprocess.run(
        [sys.executable, '-m', 'botohe_planner.cli', 'debrief', journal, *options], check=True,
        cwd=checkout, env=os.environ | {'PYTHONPATH': str(checkout)}, capture_output=True)
    return used() - before


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('--events', type=int, default=50_000)
    parser.add_argument('--journals', type=Path, help='keep the journals here, to use them again')
    parser.add_argument('--against', type=Path, help='another checkout, to write the page too')
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder, page = (given.journals or Path(scratch)).resolve(), f'{scratch}/page.html'
        write_journals(folder, given.events)
        runs = {'Summary': (CHECKOUT, []), 'JSON': (CHECKOUT, ['--json']),
                'Page': (CHECKOUT, ['--output', page])}
        if given.against:
            runs[f'Page, by {given.against}'] = given.against.resolve(), ['--output', page]
        rows = [[(write.__doc__ or '').rstrip('.'),
                 *(f'{seconds(checkout, folder / write.__name__, options):.1f} s'
                   for checkout, options in runs.values())] for write in JOURNALS]
    print(hardware())
    print(markdown(['Journal', *runs], rows))


if __name__ == '__main__':
    main()
