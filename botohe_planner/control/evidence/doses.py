"""The dose rates that robots measured in a stored run, as readings for a map."""
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
import math
from pathlib import Path

from ...execution.protocol import Pose
from ...execution.readings import is_sane_rise, sane_dose
from ...formats.files import FilePath
from ...formats.hints import InputFile
from ...formats.overlays.measurements import Measurements, Reading
from ...model import InputError, Position
from ...model.elements import SECONDS_AN_HOUR
from ...model.phrases import count, quote, some
from ..journal.history import Moment, read_run
from ..site.site import Site
from ..state import events
from ..state.terms import Stamp
from ..state.trip import Footing, Trip
from .crossings import Crossings

# A dosimeter counts in steps, so its rise over less time than this says little of the rate.
_LEAST_SECONDS = 2.0
# The mean rate on a stretch is put down as a reading about every so many metres.
_SPACING, _MOST_PIECES = 2.0, 50


@dataclass(frozen=True)
class _Fix:
    """Where a robot was at a time. It goes straight and at an even pace to the next."""

    seconds: float
    position: Position
    floor: str


class _Record:
    """One robot's fixes, and the rates that it measured, for as long as its way is known."""

    def __init__(self) -> None:
        self.fixes: list[_Fix] = []
        #: The seconds at which each stretch began and ended, and its mean rate.
        self._stretches: list[tuple[float, float, float]] = []
        self._since: Stamp | None = None

    def take(self, at: Stamp) -> None:
        """Take a stamp, whose dosimeter's total may end a stretch and begin the next."""
        since = self._since
        if since is None or since.meter is None or at.meter is None or at.has_jumped:
            self._since = at
        elif (seconds := at.seconds - since.seconds) >= _LEAST_SECONDS:
            rise, self._since = at.meter - since.meter, at
            # A total that has not risen may be that of a dosimeter that sticks.
            if rise > 0 and is_sane_rise(rise, seconds):
                self._stretches.append(
                    (since.seconds, at.seconds, rise / seconds * SECONDS_AN_HOUR))

    def lose_the_total(self) -> None:
        """Drop the present stretch, since a robot reckons from the map while it cannot measure."""
        self._since = None

    def readings(self, robot: str) -> Iterator[Reading]:
        """Yield the mean rate of each stretch, at places along it."""
        times = [fix.seconds for fix in self.fixes]
        for began, ended, rate in self._stretches:
            fixes = self.fixes[max(0, bisect_left(times, began) - 1):bisect_left(times, ended) + 1]
            for one, other in pairwise(fixes):
                for x, y, z in _positions(one, other, began, ended):
                    yield Reading('dose_rate', complex(x, y), rate,
                                  f'{quote(robot)} at {began:.0f} s', one.floor, z)


def _positions(one: _Fix, other: _Fix, began: float, ended: float) -> Iterator[list[float]]:
    """Yield positions on the part of the way between two fixes that lies in a stretch."""
    first, last = max(began, one.seconds), min(ended, other.seconds)
    if last - first < _LEAST_SECONDS / 4 or one.floor != other.floor:
        return
    seconds = other.seconds - one.seconds
    metres = math.dist(one.position, other.position) * (last - first) / seconds
    pieces = min(max(1, round(metres / _SPACING)), _MOST_PIECES)
    for piece in range(pieces):
        share = (first + (last - first) * (piece + 0.5) / pieces - one.seconds) / seconds
        yield [start + share * (end - start) for start, end in zip(one.position, other.position)]


def load_doses(path: FilePath) -> Measurements:
    """Read the dose rates that robots measured in a journal, for `load_mission`'s ``readings``.

    Only the rise of a robot's own dosimeter counts, and never a dose that was reckoned from the
    map. Raises `InputError` if there is none.
    """
    if isinstance(path, InputFile) and path != InputFile(path.path):
        raise InputError(f'{path}: a journal has its own units and coordinates, so give no '
                         'options after it')
    run = read_run(Path(path).expanduser())
    crossings, records = Crossings(run.format), dict[str, list[_Record]]()
    for moment in run.moments():
        crossings.take(moment)
        _take(moment, records)
    found = {robot: [reading for record in its for reading in record.readings(robot)]
             for robot, its in records.items()}
    robots = sorted(robot for robot, readings in found.items() if readings)
    if not robots:
        raise InputError(
            *(f'{path}: {gap}' for gap in run.gaps),
            f'{path}: no robot measured a dose at a known place in this journal, and doses that '
            'were reckoned from the map are no readings; give a run with a dosimeter, on a map '
            'with positions')
    readings = tuple(reading for robot in robots for reading in found[robot])
    notes = [f'took {count(len(readings), "reading")} from the rise in the measured dose of '
             f'{some(map(quote, robots))}, each the mean on a stretch', *run.gaps]
    if others := sorted(run.last.trips.keys() - set(robots)):
        notes.append(f'left out {some(map(quote, others))}, whose dose was not measured or did '
                     'not rise')
    if simulated := sorted(crossings.simulated.intersection(robots)):
        notes.append(f'THIS IS A SIMULATION: the doses of {some(map(quote, simulated))} were made '
                     'up by a simulator, and say nothing of the real site')
    name = Path(path).name.encode(errors='replace').decode()
    return Measurements(name, readings, tuple(f'{name}: {note}' for note in notes), has_unit=True,
                        flown=run.last.known_site.published)


def with_journals_read(files: Iterable[FilePath]) -> list[FilePath | Measurements]:
    """Put the doses of each journal in its place among files of readings."""
    return [load_doses(file) if Path(file).suffix.lower() == '.jsonl' else file for file in files]


def _take(moment: Moment, records: dict[str, list[_Record]]) -> None:
    match event := moment.record.event:
        case events.Moved() | events.ActionBegan() | events.ActionEnded() | events.Measured():
            its = records.setdefault(event.robot, [_Record()])
            trip = moment.after.trips[event.robot]
            if trip.footing is not Footing.KNOWN or event.at.is_estimated:
                its.append(_Record())
                return
            its[-1].take(event.at)
            pose = event.pose if isinstance(event, events.Moved) else None
            if fix := _fix_of(moment.after.known_site, trip, event.at, pose):
                its[-1].fixes.append(fix)
        case events.Heard(report) if report.robot in records and sane_dose(report.dose) is None:
            records[report.robot][-1].lose_the_total()
        case events.Restarted(robot) | events.Located(robot) | events.WentAdrift(robot):
            records.setdefault(robot, []).append(_Record())


def _fix_of(site: Site, trip: Trip, at: Stamp, pose: Pose | None) -> _Fix | None:
    """Return where a robot is, unless it is somewhere on an arc and has given no pose."""
    place = trip.place
    node = site.node(place.node)
    if node.position is None:
        return None
    if not place.heading:
        return _Fix(at.seconds, node.position, node.floor)
    if pose is not None:
        return _Fix(at.seconds, (*pose.position[:2], node.position[2]), node.floor)
    return _Fix(at.seconds, node.position, node.floor) if not trip.log.driven else None
