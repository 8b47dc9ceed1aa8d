"""What the benchmarks share. Each prints Markdown, and none is part of the tests."""
import argparse
from collections.abc import Iterable, Sequence
import csv
from pathlib import Path
import platform
import re

import numba

from botohe_planner import load_mission, Mission
from botohe_planner.search.settings import usable_cores


def parser_for(
    description: str | None, folder: str = 'missions and best_known.csv',
) -> argparse.ArgumentParser:
    """Return a parser that takes the folder of the inputs."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument('folder', type=Path, help=f'the folder with {folder}')
    return parser


def read_column(path: Path) -> dict[str, float]:
    """Read a CSV file of names and numbers."""
    with path.open(newline='') as file:
        return {name: float(number) for name, number in list(csv.reader(file))[1:]}


def mission_in(folder: Path, name: str) -> Mission:
    """Load one of the benchmark missions."""
    return load_mission(folder / f'{name}.yaml')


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
