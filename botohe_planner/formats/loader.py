"""One way in for every file that holds a map."""
import os
from pathlib import Path

from ..model import InputError, Mission
from ..model.errors import suggest
from ..model.mission import team_size_refusal
from .bundled import bundled_missions
from .faults import Faults
from .files import FilePath, read_text
from .mission_file import read_mission
from .tree import parse_tree, without_garbage_collection


def load_mission(
    source: FilePath, *, robots: int | None = None, base: str | None = None,
    repeat_arcs: bool = False,
) -> Mission:
    """Load a mission from a file, or by the name of a bundled one.

    ``robots`` and ``base`` replace the file's own. Raises `InputError` with every fault.
    """
    path = find_mission(source)
    faults = Faults(os.fspath(source))
    with without_garbage_collection():
        draft = read_mission(parse_tree(read_text(path), faults), faults)
        draft.name = draft.name or path.name.split('.')[0].encode(errors='replace').decode()
        draft.repeat_arcs |= repeat_arcs
        if base is not None:
            draft.base = base
            draft.lines.pop(('base', -1), None)
        if robots is not None and isinstance(draft.robots, list):
            faults.add(team_size_refusal(robots), draft.lines.get(('robots', -1), 0))
        elif robots is not None:
            draft.robots = robots
            draft.lines.pop(('robots', -1), None)
        elif draft.robots is None:
            draft.notes.append('assumed 1 robot; --robots sets another number')
        return draft.build()


def find_mission(source: FilePath) -> Path:
    """Return the file that a path or a bundled mission's name stands for."""
    name = os.fspath(source)
    bundled = bundled_missions()
    if name in bundled and not os.path.isfile(name):
        return bundled[name]
    path = os.path.expanduser(name)
    if not os.path.exists(path):
        advice = suggest(name, bundled, f'the bundled ones are {", ".join(bundled)}')
        raise InputError(f'{name}: there is no such file or bundled mission; {advice}')
    return Path(path)
