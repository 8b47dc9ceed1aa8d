"""Makes a mission of a map that has been read, and of the options and files that go with it.

Overlays are imported when they are needed, since a node that only publishes a mission can do
without numpy, scipy and Pillow.
"""
from collections.abc import Callable, Sequence
from dataclasses import dataclass
import os

from ..model import InputError, Mission
from ..model.phrases import quote
from .assumed_base import assume_base, assume_base_near_origin
from .draft import Draft, MISSION_FILE
from .files import FilePath
from .overlays.measurements import Measurements
from .overlays.places import Places
from .source import Source
from .team_file import load_team, Team

Overlays = FilePath | Sequence[FilePath] | None
Readings = FilePath | Measurements | Sequence[FilePath | Measurements] | None


@dataclass(frozen=True, kw_only=True)
class MapOptions:
    """The arguments of `load_mission` that apply to a map wherever it came from."""

    robots: int | None = None
    base: str | None = None
    repeat_arcs: bool = False
    hazards: Overlays = None
    rewards: Overlays = None
    team: FilePath | None = None
    deadline: float | str | None = None
    delivery: str | None = None
    targets: Overlays = None
    readings: Readings = None
    robot_radius: float | None = None
    base_at: Sequence[float] | None = None
    keep_out: Overlays = None
    origin: Sequence[float] | None = None


def assemble(draft: Draft, options: MapOptions) -> Mission:
    """Return the mission, or raise `InputError`."""
    if options.base is not None and options.base_at is not None:
        raise InputError('the base is given both by name and by position; keep one')
    if options.robot_radius is not None and draft.occupancy is None:
        draft.notes.append('the robot radius was not used, since the map already is a graph')
    team = load_team(options.team, options.deadline, options.delivery)
    if options.repeat_arcs not in (True, False):
        raise InputError(f'repeat_arcs is {quote(options.repeat_arcs)}; give True or False')
    draft.repeat_arcs |= options.repeat_arcs
    _set_robots(draft, options.robots, team)
    if draft.occupancy is not None or options.targets or options.base_at is not None:
        mission = _with_places(draft, options)
    else:
        _set_base(draft, options.base)
        mission = draft.build()
    if options.hazards or options.readings or options.rewards:
        mission = _overlaid(mission, draft, options)
    mission = team.put_on(mission, Places(draft, mission).id_of)
    notes = draft.notes_on_use()
    return mission.replace(notes=(*mission.notes, *notes)) if notes else mission


def _set_base(draft: Draft, base: str | None) -> None:
    if base is not None:
        named = any(node.id == base for node in draft.nodes)
        draft.note_use(base)
        draft.base = base if named else draft.aliases.get(base, base)
        draft.lines.pop(('base', -1), None)
    elif not draft.base and draft.format != MISSION_FILE:
        assume_base(draft)


def _set_robots(draft: Draft, robots: int | None, team: Team) -> None:
    if team.robots is not None:
        if robots is not None:
            raise InputError(f'{team.source}: it gives the robots, so their number cannot be set '
                             f'to {robots}; keep one')
        draft.robots = 1  # Until the team is put on, since its robots may start at targets.
    elif robots is not None and isinstance(draft.robots, list):
        draft.faults.add(
            f'the mission lists its robots, so their number cannot be set to {robots}; edit the '
            'list instead', draft.lines.get(('robots', -1), 0))
    elif robots is not None:
        draft.robots = robots
        draft.lines.pop(('robots', -1), None)
    elif draft.robots is None:
        draft.notes.append('assumed 1 robot; --robots sets another number')


def _with_places(draft: Draft, options: MapOptions) -> Mission:
    """Build the mission with a node for each target, any of which may be the base."""
    from .overlays.targets import base_target, check_targets, read_targets, with_targets

    base, mission = options.base, None
    if draft.occupancy is None:
        is_on_map = base in draft.aliases or any(node.id == base for node in draft.nodes)
        if is_on_map or (base is None and options.base_at is None):
            _set_base(draft, base)
            base = None
        elif draft.nodes:
            draft.base = draft.nodes[0].id  # Until the base has its node.
        mission = draft.build()
    places, notes = Places(draft, mission), list[str]()
    sources = list(map(Source, _listed(options.targets)))
    targets = read_targets(places, sources, notes)
    if options.base_at is not None:
        targets.append(base_target(places, options.base_at, (each.name for each in targets)))
        base = targets[-1].name
    if draft.occupancy is None:
        mission = with_targets(places, targets)
        check_targets(targets, sources)
        return mission.replace(base=base or mission.base, notes=(*mission.notes, *notes))

    from .graphs.occupancy_graph import fill_from_occupancy

    fill_from_occupancy(draft, draft.occupancy, options.robot_radius, targets, base)
    check_targets(targets, sources)
    if base is None:
        assume_base_near_origin(draft)
    draft.base, draft.notes = base or draft.base, draft.notes + notes
    return draft.build()


def _listed(given: Overlays) -> Sequence[FilePath]:
    return [given] if isinstance(given, str | os.PathLike) else given or ()


def _overlaid(mission: Mission, draft: Draft, options: MapOptions) -> Mission:
    from .overlays.hazards import with_hazards
    from .overlays.rewards import with_reward_file

    problems: list[str] = []

    def lay(overlay: Callable[..., Mission], *files: FilePath | Measurements) -> None:
        nonlocal mission
        try:
            read = [file if isinstance(file, Measurements) else Source(file) for file in files]
            mission = overlay(Places(draft, mission), *read)
            for source in read:
                if isinstance(source, Source):
                    source.check_hints()
        except InputError as error:
            problems.extend(error.problems)

    for path in _listed(options.hazards):
        lay(with_hazards, path)
    if options.readings:
        from .overlays.surveys import with_readings

        is_one = isinstance(options.readings, str | os.PathLike | Measurements)
        lay(with_readings, *([options.readings] if is_one else options.readings))
    for path in _listed(options.rewards):
        lay(with_reward_file, path)
    if problems:
        raise InputError(*problems)
    return mission
