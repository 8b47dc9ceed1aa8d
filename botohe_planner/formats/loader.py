"""One way in for every file that holds a map."""
from collections.abc import Sequence
import dataclasses
import os
from pathlib import Path

from ..model import InputError, Mission
from ..model.bulk import without_garbage_collection
from ..model.phrases import suggest
from .assembly import assemble, MapOptions, Overlays, Readings
from .bundled import bundled_missions
from .files import FilePath
from .graphs.delays import add_delays
from .hints import InputFile
from .recognise import read_map
from .source import Source


def load_mission(
    source: FilePath, *, robots: int | None = None, base: str | None = None,
    repeat_arcs: bool = False, graph: int | None = None, hazards: Overlays = None,
    rewards: Overlays = None, team: FilePath | None = None, deadline: float | str | None = None,
    delivery: str | None = None, targets: Overlays = None, readings: Readings = None,
    robot_radius: float | None = None, base_at: Sequence[float] | None = None,
    keep_out: Overlays = None, origin: Sequence[float] | None = None,
    door_delay: float | str | None = None, lift_delay: float | str | None = None,
    base_charger: bool | int | str | None = None, base_depot: bool = False,
) -> Mission:
    """Load a map of any known format, or a bundled mission by name.

    ``robots``, ``base``, ``deadline``, ``delivery`` and the file ``team`` replace the map's own.
    ``base_at`` is the (x, y) of a new base. ``graph`` picks one of an Open-RMF building's, and
    ``robot_radius`` is the metres that ways keep from keep-outs and a floor plan's walls.
    ``base_charger`` makes the base a charger, for so many robots at once or with True for any
    number, and ``base_depot`` a depot.
    ``door_delay`` and ``lift_delay`` are the durations of the doors and lifts that a map marks.
    ``targets``, ``hazards``, ``readings`` and ``rewards`` are files to lay over the map, in that
    order, and no arc enters the masks or polygons of ``keep_out``. ``origin`` ties the map to the
    earth: the (lon, lat) of its (0, 0), and perhaps the radians from east to its x axis. Any file
    may be an `InputFile`, which says how to read it. Raises `InputError` with every fault.
    """
    path = find_mission(source)
    hints = source if isinstance(source, InputFile) else InputFile(source)
    with without_garbage_collection():
        file = Source(dataclasses.replace(hints, path=path), source)
        draft = read_map(file, graph=graph, needs_survival=not (hazards or readings))
        draft.name = draft.name or _name_of(path)
        add_delays(draft, door_delay, lift_delay)
        mission = assemble(draft, MapOptions(
            robots=robots, base=base, repeat_arcs=repeat_arcs, hazards=hazards, rewards=rewards,
            team=team, deadline=deadline, delivery=delivery, targets=targets, readings=readings,
            robot_radius=robot_radius, base_at=base_at, keep_out=keep_out, origin=origin,
            base_charger=base_charger, base_depot=base_depot))
    file.check_hints()
    return mission


def _name_of(path: Path) -> str:
    stem = path.stem.removesuffix('.building').removesuffix('.tmap2')
    return stem.encode(errors='replace').decode()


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
