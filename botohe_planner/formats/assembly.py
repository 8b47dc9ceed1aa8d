"""Makes a mission of a map that has been read, and of the options and files that go with it.

Overlays are imported when they are needed, since a node that only publishes a mission can do
without numpy, scipy and Pillow.
"""
from collections.abc import Callable, Sequence
from dataclasses import dataclass
import functools
import os
from typing import TYPE_CHECKING

from ..mapping import with_hazards_of
from ..model import InputError, Mission
from ..model.backdrop import Backdrop
from ..model.phrases import count, quote
from .assumed_base import assume_base, assume_base_near_origin, ASSUMED_BASE
from .draft import Draft, MISSION_FILE
from .files import FilePath
from .graphs.nav2_pace import limit_speeds
from .map_units import tie_to_earth
from .overlays.measurements import Measurements
from .overlays.places import Places
from .parks import check_parks
from .refills import has_cargo, settled, with_base_keys
from .robot_radius import set_radius
from .source import Source
from .team_file import load_team, Team

if TYPE_CHECKING:
    from .overlays.targets import Target
    from .overlays.zone_files import ZoneFile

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
    base_charger: bool | int | str | None = None
    base_depot: bool = False


def assemble(draft: Draft, options: MapOptions) -> Mission:
    """Return the mission, or raise `InputError`."""
    if options.base is not None and options.base_at is not None:
        raise InputError('the base is given both by name and by position; keep one')
    if options.base is not None or options.base_at is not None:
        draft.notes = [note for note in draft.notes if not note.startswith(ASSUMED_BASE)]
    stored = draft.backdrop or Backdrop()
    team = load_team(options.team, options.deadline, options.delivery)
    if options.repeat_arcs not in (True, False):
        raise InputError(f'repeat_arcs is {quote(options.repeat_arcs)}; give True or False')
    draft.repeat_arcs |= options.repeat_arcs
    draft.has_cargo = has_cargo(draft.robots if team.robots is None else team.robots)
    _set_robots(draft, options.robots, team)
    if options.origin is not None:
        tie_to_earth(draft, options.origin)
    has_new_places = bool(options.targets) or options.base_at is not None
    set_radius(draft, options.robot_radius,
               is_added_to=has_new_places or bool(options.keep_out or options.hazards))
    limit_speeds(draft, team.robots)
    mission, base = _graph(draft, options)
    is_new_graph = mission is None
    hazards: list[ZoneFile] = []
    if options.hazards or options.keep_out:
        hazards, mission = _with_keep_outs(draft, mission, options)
    if draft.has_area and (is_new_graph or has_new_places or hazards or options.readings
                           or options.keep_out):
        mission = _on_area(draft, mission, options, base, hazards)
    elif mission is None or has_new_places:
        mission = _with_places(draft, mission, options, base)
    if hazards or options.readings or options.rewards:
        mission = _overlaid(mission, draft, options, hazards)
    mission = with_base_keys(mission, options.base_charger, depot=options.base_depot)
    mission = settled(team.put_on(mission, Places(draft, mission).id_of), draft, team)
    mission.backdrop.premises.check_speeds(mission.robots)
    check_parks(mission)
    if keep_outs := mission.backdrop.keep_outs:
        from ..mapping.keep_outs import kept_out

        # A graph that was made to go round these keep-outs has room enough already.
        radius = draft.premises.robot_radius
        has_room = is_new_graph or (
            keep_outs == stored.keep_outs and radius <= stored.premises.robot_radius)
        # Last, since targets and hazard files may need those arcs.
        mission = kept_out(mission, 0.0 if has_room else radius)
    elif options.robot_radius is not None and not (
            mission.backdrop.floor_plan or mission.backdrop.area):
        mission = mission.replace(notes=(
            *mission.notes, 'the robot radius was not used, since the map already is a graph, '
            'with no floor plan or keep-out'))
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


def _graph(draft: Draft, options: MapOptions) -> tuple[Mission | None, str | None]:
    """Build a map that is a graph. Return it with the base's name, if that is yet to be found."""
    base = options.base
    if draft.occupancy is not None or draft.has_area and draft.format != MISSION_FILE:
        return None, base
    is_on_map = base in draft.aliases or any(node.id == base for node in draft.nodes)
    if options.base_at is None and (is_on_map or base is None or not options.targets):
        _set_base(draft, base)
        base = None
    elif draft.nodes:
        draft.base = draft.nodes[0].id  # Until the base has its node.
    return draft.build(), base


def _with_keep_outs(
    draft: Draft, mission: Mission | None, options: MapOptions,
) -> tuple[list['ZoneFile'], Mission | None]:
    """Store all keep-outs before any way is laid. Return the hazard files, read for theirs."""
    from ..mapping.pictures import extended
    from .overlays.keep_outs import all_keep_outs, marked_keep_outs
    from .overlays.zone_files import read_zone_file

    places = Places(draft, mission)
    hazards = [read_zone_file(places, Source(path)) for path in _listed(options.hazards)]
    zones = [zone for file in hazards for zone in marked_keep_outs(places, file)]
    for path in _listed(options.keep_out):
        file = read_zone_file(places, Source(path))
        zones += all_keep_outs(places, file)
        draft.notes += file.source.named(file.notes)
    if zones:
        draft.backdrop = extended(draft.backdrop or Backdrop(), zones=zones)
    if mission is not None and (zones or options.keep_out):
        mission = mission.replace(backdrop=draft.backdrop, notes=draft.notes)
    return hazards, mission


def _with_places(
    draft: Draft, mission: Mission | None, options: MapOptions, base: str | None,
) -> Mission:
    """Give each target a node. Any of them may be the base."""
    from .overlays.targets import check_targets, with_targets

    places, notes = Places(draft, mission), list[str]()
    sources = list(map(Source, _listed(options.targets)))
    targets, base = _targets_and_base(places, sources, options, base, notes)
    if draft.occupancy is None:
        mission = with_targets(places, targets)
        check_targets(targets, sources)
        return mission.replace(base=base or mission.base, notes=(*mission.notes, *notes))

    from .graphs.occupancy_graph import fill_from_occupancy

    fill_from_occupancy(draft, draft.occupancy, draft.premises.robot_radius, targets, base)
    check_targets(targets, sources)
    if base is None:
        assume_base_near_origin(draft)
    draft.base, draft.notes = base or draft.base, draft.notes + notes
    return draft.build()


def _targets_and_base(
    places: Places, sources: Sequence[Source], options: MapOptions, base: str | None,
    notes: list[str],
) -> tuple[list['Target'], str | None]:
    from .overlays.base_rows import with_row_called_base, with_rows_at_the_base
    from .overlays.targets import base_target, read_targets

    targets = read_targets(places, sources, notes)
    if options.base_at is not None:
        targets.append(base_target(places, options.base_at, (each.name for each in targets)))
        base = targets[-1].name
    if places.has_area and places.base is None:
        targets, base = with_row_called_base(targets, base, notes)
    return with_rows_at_the_base(places, targets, base, notes)


def _on_area(
    draft: Draft, saved: Mission | None, options: MapOptions, base: str | None,
    hazards: Sequence['ZoneFile'],
) -> Mission:
    """Lay an area's graph, or add to a saved one what its new places and obstacles call for."""
    from .graphs.area_graph import AreaGraph
    from .overlays.hazard_outlines import outline_hazards
    from .overlays.targets import check_targets, with_targets

    places, notes = Places(draft, saved), list[str]()
    sources = list(map(Source, _listed(options.targets)))
    targets, base = _targets_and_base(places, sources, options, base, notes)
    if draft.other_features and not any(map(places.is_the_map, sources)):
        notes.append(f'left out {count(draft.other_features, "feature")} other than polygons; '
                     '--targets reads points, from the same file too')
    if saved is not None:
        saved = with_targets(places, [each for each in targets if places.is_node(each.name)])
    graph = AreaGraph(draft, saved)
    graph.add_places([each for each in targets if not places.is_node(each.name)], base)
    check_targets(targets, sources)
    if base is None:
        base = graph.add_assumed_base() if saved is None else saved.base
    nodes, arcs = graph.finish(base, outline_hazards(draft, hazards, _surveys(options.readings)))
    notes += graph.notes
    if saved is not None:
        return with_hazards_of(saved, saved.replace(
            nodes=[*saved.nodes, *nodes], arcs=[*saved.arcs, *arcs], base=base,
            notes=(*saved.notes, *notes)))
    draft.nodes, draft.arcs, draft.base = nodes, arcs, base
    draft.notes += notes
    return draft.build()


def _listed(given: Overlays) -> Sequence[FilePath]:
    return [given] if isinstance(given, str | os.PathLike) else given or ()


def _surveys(given: Readings) -> list[Source | Measurements]:
    listed = [given] if isinstance(given, str | os.PathLike | Measurements) else given or ()
    return [each if isinstance(each, Measurements) else Source(each) for each in listed]


def _overlaid(
    mission: Mission, draft: Draft, options: MapOptions, hazards: Sequence['ZoneFile'],
) -> Mission:
    from .overlays.hazards import with_hazards
    from .overlays.rewards import with_reward_file

    problems: list[str] = []

    def lay(overlay: Callable[[Places], Mission], *sources: Source) -> None:
        nonlocal mission
        try:
            mission = overlay(Places(draft, mission))
            for source in sources:
                source.check_hints()
        except InputError as error:
            problems.extend(error.problems)

    for file in hazards:
        lay(functools.partial(with_hazards, file=file), file.source)
    if options.readings:
        from .overlays.surveys import with_readings

        surveys = _surveys(options.readings)
        lay(lambda places: with_readings(places, *surveys),
            *(each for each in surveys if isinstance(each, Source)))
    for source in map(Source, _listed(options.rewards)):
        lay(functools.partial(with_reward_file, source=source), source)
    if problems:
        raise InputError(*problems)
    return mission
