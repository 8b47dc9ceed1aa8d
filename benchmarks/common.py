"""What the benchmarks share. Each prints Markdown, and none is part of the tests."""
import argparse
from collections.abc import Iterable, Sequence
import csv
from pathlib import Path
import platform
import re

from families import drawn, KINDS
import numba

from botohe_planner import load_mission, Mission, save_mission
from botohe_planner.search.settings import usable_cores

_HERE = Path(__file__).resolve().parent


def parser_for(description: str | None, files: str = '') -> argparse.ArgumentParser:
    """Return a parser that takes a folder of missions, or must be given one of public files."""
    parser = argparse.ArgumentParser(description=description)
    if files:
        parser.add_argument('folder', type=Path, help=f'the folder with {files}')
    else:
        parser.add_argument('folder', type=Path, nargs='?', default=_HERE / 'missions',
                            help='missions and best_known.csv (default: benchmarks/missions)')
    return parser


def read_column(path: Path) -> dict[str, float]:
    """Read a CSV file of names and numbers."""
    with path.open(newline='') as file:
        return {name: float(number) for name, number in list(csv.reader(file))[1:]}


def published_for(folder: Path, collection: str, suffix: str) -> dict[str, float]:
    """Return the published rewards of those of a collection's instances that a folder has."""
    published = read_column(_HERE / 'published' / f'{collection}.csv')
    if found := {name: reward for name, reward in published.items()
                 if (folder / f'{name}{suffix}').exists()}:
        return found
    raise SystemExit(f'{folder} has none of {", ".join(name + suffix for name in published)}')


def path_in(folder: Path, name: str) -> Path:
    """Return a mission's file. One that the folder lacks is the paper's, or is drawn once."""
    if (path := folder / f'{name}.yaml').exists():
        return path.resolve()
    if not (path := _HERE.parent / 'build' / 'benchmarks' / path.name).exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        save_mission(drawn(KINDS, name, 0) if name in KINDS else load_mission(name), path)
    return path


def mission_in(folder: Path, name: str) -> Mission:
    """Load one of the benchmark missions."""
    return load_mission(path_in(folder, name))


def hardware() -> str:
    """Describe this machine."""
    info = Path('/proc/cpuinfo')
    model = re.search(r'model name\s*: (.*)', info.read_text() if info.exists() else '')
    return (f'{model[1] if model else platform.machine()}, {usable_cores()} cores, '
            f'Python {platform.python_version()}, numba {numba.__version__}')


def markdown(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Write a table."""
    return ''.join(
        f'| {" | ".join(map(str, row))} |\n' for row in (head, ['---'] * len(head), *rows))
