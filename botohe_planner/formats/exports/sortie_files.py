"""The files of a format that holds one flight: their names, and those of earlier exports."""
from collections import Counter
from collections.abc import Mapping, Sequence
import itertools
import os
from pathlib import Path
import re

from ...model import Mission
from .flights import Flight


def paths_for(output: Path, flights: Sequence[Flight]) -> list[Path]:
    """Name each flight's file: ``output`` for the only one, or else like X.uav1.sortie-2.plan."""
    if len(flights) <= 1:
        return [output for _ in flights]
    words = _words_for_robots(flights[0].mission)
    return [output.with_name(
        f'{output.stem}.{words[flight.robot.name]}.'
        f'sortie-{flight.number:0{len(str(flight.total))}}{output.suffix}') for flight in flights]


def _words_for_robots(mission: Mission) -> dict[str, str]:
    """Return each robot's name, with its number if a file system may take it for another's."""
    uses = Counter(name.lower() for name in mission.robot)
    return {name: name if uses[name.lower()] == 1 else f'{name}-{number}'
            for number, name in enumerate(mission.robot, 1)}


def set_aside(output: Path, texts: Mapping[Path, str]) -> dict[Path, Path]:
    """Rename what earlier exports to ``output`` left, so that nobody flies it, and say what to.

    ``texts`` are about to be written. Nothing is lost but what ``output`` itself held, which the
    user has asked to replace.
    """
    pattern = re.compile(
        rf'{re.escape(output.stem)}(\.[\w-]+\.sortie-\d+)?{re.escape(output.suffix)}')
    moved = {}
    for path in sorted(output.parent.iterdir()):
        if not (pattern.fullmatch(path.name) and (path.is_file() or path.is_symlink())):
            continue
        if path in texts and (path == output or (
                path.is_file() and path.read_bytes() == texts[path].encode())):
            continue
        names = (Path(f'{path}.old{number}') for number in itertools.count(1))
        moved[path] = path.rename(next(name for name in names if not os.path.lexists(name)))
    return moved
