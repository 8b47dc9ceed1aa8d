"""The mission that is left after those of some journals, for planning without a planner."""
from collections.abc import Iterator
from dataclasses import replace
import os
from pathlib import Path

from ...analysis.wording import amount
from ...formats.files import FilePath
from ...model import InputError, Mission
from ...model.phrases import count, quote, some
from ..forecast.leftovers import is_simulated, past_by_now
from ..journal.history import latest_run, StoredRun
from ..site.past import charge_left, is_over_dose, Past
from ..site.site import Site
from ..state import events
from .earlier_losses import EarlierLosses, losses_of, LossReader


def mission_after(mission: Mission, *journals: FilePath, recharged: bool = False) -> Mission:
    """Return a mission without the targets that are delivered, and with the robots as they are.

    A journal is a file, or a folder for its latest mission, and includes the missions that its
    planner remembered. A robot that was left on a charger is full, and with ``recharged`` every
    robot is. The mission's notes say what has changed, and where robots were lost.
    Raises `InputError`.
    """
    latest = {Path(path): latest_run(path) for path in map(os.path.expanduser, journals)}
    runs = {run.mission_id: run for run in latest.values()}
    past = Past()
    for run in sorted(runs.values(), key=lambda run: next(run.moments()).record.time):
        past = _then(past, run)
    past = replace(past, wear=tuple(
        wear.recharged() if recharged or wear.full_at is not None else wear for wear in past.wear))
    site = Site.of(mission).after(past)
    team = [robot for robot in site.mission.robots
            if not (is_over_dose(robot) and past.wear_of(robot.name))]
    if not team:
        raise InputError(f'{some(map(str, journals))}: every robot has used up its dose; give a '
                         'team with other robots, or a higher max_dose')
    notes = (*mission.notes, *(f'{run.path.name}: {gap}' for run in runs.values()
                               for gap in run.gaps), *_notes(site),
             *dict.fromkeys(note for path, run in latest.items()
                            for note in _losses(path, run).warnings_for(mission)))
    if past != past.without_simulated() or any(map(_was_simulated, runs.values())):
        notes += ('THIS FOLLOWS A SIMULATION, which did nothing on the real site',)
    if len(team) < len(mission.robots):
        return site.mission.replace(robots=team, notes=notes)
    return site.mission.replace(notes=notes)


def _losses(journal: Path, run: StoredRun) -> EarlierLosses:
    """A folder has the losses of all its missions, as it has for a planner."""
    losses = LossReader(journal).read() if journal.is_dir() else list(losses_of(run))
    return EarlierLosses(losses, journal)


def _was_simulated(run: StoredRun) -> bool:
    flown = run.last.run or run.last.last_run
    return flown is not None and any(is_simulated(run.last, name) for name in flown.trips)


def _then(earlier: Past, run: StoredRun) -> Past:
    """Add a run. Its own totals may or may not include the earlier ones, so none counts twice."""
    later, flown = _left_by(run), run.last.run or run.last.last_run
    past = replace(earlier, targets=tuple(dict.fromkeys((*earlier.targets, *later.targets))))
    for wear in filter(None, map(later.wear_of, sorted({it.robot for it in later.wear}))):
        trip = flown.trips.get(wear.robot) if flown else None
        if before := earlier.wear_of(wear.robot):
            added = wear.dose - trip.robot.start_dose if trip else 0.0
            wear = replace(wear, dose=max(wear.dose, before.dose + added))
        past = past.with_wear(wear)
    return past


def _left_by(run: StoredRun) -> Past:
    """Return the past at the run's end, with the batteries as its planner last knew them."""
    past: Past | None = None
    for moment in run.moments():
        match moment.record.event:
            case events.RunEnded(past=left):  # Earlier formats do not say what a run leaves.
                past = past_by_now(moment.before) if left is None else left
            case events.PastChanged(later) if past is not None:
                past = _with_charges_of(later, past)
    return past_by_now(run.last) if past is None else past


def _with_charges_of(later: Past, past: Past) -> Past:
    return replace(past, wear=tuple(
        replace(wear, used_endurance=latest.used_endurance, used_range=latest.used_range)
        if (latest := later.wear_of(wear.robot)) else wear for wear in past.wear))


def _notes(site: Site) -> Iterator[str]:
    past, whole = site.edits.past, site.whole
    yield (f'left out {count(len(site.done), "target")} that earlier missions delivered, which '
           f'leaves {len(site.targets)}')
    if elsewhere := sorted({it.node for it in past.targets} - site.done.keys()):
        yield ('delivered, but not on this map with the same place and task, and so not left '
               f'out: {some(map(quote, elsewhere))}')
    if strangers := sorted({it.robot for it in past.wear} - whole.robot.keys()):
        yield f'this team lacks {some(strangers)}, whose dose and charge the journal has'
    for robot in (site.robot(name) for name in whole.robot if past.wear_of(name)):
        dose, share = amount('dose', robot.start_dose), charge_left(robot)
        if is_over_dose(robot):
            yield f'left out {robot.name}, which has used up its dose with {dose}'
        elif robot.start_dose:
            yield f'{robot.name} starts with a dose of {dose}'
        if share < 1 and not is_over_dose(robot):
            yield (f'{robot.name} starts with {share:.0%} of its charge; if batteries are full by '
                   'then, add --recharged')
