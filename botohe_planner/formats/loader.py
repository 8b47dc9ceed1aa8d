"""One way in for every file that holds a map."""
from collections.abc import Sequence
import os
from pathlib import Path

from ..model import InputError, Mission
from ..model.bulk import without_garbage_collection
from ..model.errors import suggest
from .bundled import bundled_missions
from .draft import Draft, MISSION_FILE
from .faults import Faults
from .files import FilePath, read_text
from .recognise import read_map
from .team_file import load_team
from .tidy import assume_base

Overlays = FilePath | Sequence[FilePath] | None


def load_mission(
    source: FilePath, *, robots: int | None = None, base: str | None = None,
    repeat_arcs: bool = False, graph: int | None = None, hazards: Overlays = None,
    rewards: Overlays = None, team: FilePath | None = None, deadline: float | str | None = None,
    delivery: str | None = None,
) -> Mission:
    """Load a map of any known format, or a bundled mission by name.

    ``robots`` and ``base`` replace the file's own, ``graph`` picks one of an Open-RMF building's,
    and ``hazards`` and ``rewards`` are files to lay over it. Raises `InputError` with every fault.
    """
    path, faults = find_mission(source), Faults(os.fspath(source))
    crew = load_team(team, deadline, delivery)
    with without_garbage_collection():
        draft = read_map(read_text(path), faults, graph=graph, needs_survival=not hazards)
        draft.name = draft.name or _name_of(path)
        draft.repeat_arcs |= repeat_arcs
        _set_base(draft, base)
        if crew.robots is None:
            _set_team(draft, robots)
        else:
            draft.robots = 1
        mission = draft.build()
        return crew.put_on(
            _overlaid(mission, draft, hazards, rewards) if hazards or rewards else mission)


def _name_of(path: Path) -> str:
    stem = path.stem.removesuffix('.building').removesuffix('.tmap2')
    return stem.encode(errors='replace').decode()


def _set_base(draft: Draft, base: str | None) -> None:
    if base is not None:
        named = any(node.id == base for node in draft.nodes)
        draft.base = base if named else draft.aliases.get(base, base)
        draft.lines.pop(('base', -1), None)
    elif not draft.base and draft.format != MISSION_FILE:
        assume_base(draft)


def _set_team(draft: Draft, robots: int | None) -> None:
    if robots is not None and isinstance(draft.robots, list):
        draft.faults.add(
            f'the mission lists its robots, so their number cannot be set to {robots}; edit the '
            'list instead', draft.lines.get(('robots', -1), 0))
    elif robots is not None:
        draft.robots = robots
        draft.lines.pop(('robots', -1), None)
    elif draft.robots is None:
        draft.notes.append('assumed 1 robot; --robots sets another number')


def _overlaid(mission: Mission, draft: Draft, hazards: Overlays, rewards: Overlays) -> Mission:
    # These need numpy and Pillow, which a node that only publishes a mission can do without.
    from .overlays.hazards import with_hazards
    from .overlays.places import Places
    from .overlays.rewards import with_reward_file

    problems: list[str] = []
    for overlay, given in ((with_hazards, hazards), (with_reward_file, rewards)):
        for path in [given] if isinstance(given, str | os.PathLike) else given or ():
            try:
                mission = overlay(Places(mission, draft), os.path.expanduser(path))
            except InputError as error:
                problems += error.problems
    if problems:
        raise InputError(*problems)
    return mission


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
