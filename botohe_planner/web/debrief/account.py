"""The debrief itself. `botohe debrief --json` prints it, by these names.

Within a format, fields are only added. Times are the mission's seconds.
"""
from collections.abc import Iterator
from dataclasses import dataclass
import json

from ...analysis.budgets import has_dose
from ...control.codec import to_data
from ...control.evidence.crossings import Casualty, Excuse
from ...control.evidence.earlier_losses import date_of
from ...control.journal.history import StoredRun
from ...control.site.edits import Area
from ...control.status.describing import describe
from ...control.status.snapshot import View
from ...control.timeline.entries import Entry
from ...model.phrases import count, some
from .hazards import Hazard, hazards_of
from .outcome import Outcome, outcome_of
from .playback import Playback, UNFINISHED
from .robots import account_of, AWAY, keeps_pace, RobotAccount
from .targets import Target
from .troubles import headline_of, Trouble, troubles_of

FORMAT = 1


@dataclass(frozen=True)
class Debrief:
    """One run of a mission. Its ``ending`` is finished, aborted or unfinished."""

    format: int
    journal: str
    mission_id: str
    map_name: str
    #: The ROS time of its start, and that as a local date, unless it is a simulator's.
    began: float
    date: str
    seconds: float
    ending: str
    #: No figure can change any more. Otherwise they are ``as_of`` the journal's last record.
    is_final: bool
    as_of: float
    #: What went wrong: in one line, and each thing, the worst first.
    headline: str
    troubles: tuple[Trouble, ...]
    has_dose: bool
    #: What a reader should know before trusting the rest.
    notes: tuple[str, ...]
    outcome: Outcome
    #: The planner's own entries, as it has served them to the console.
    timeline: tuple[Entry, ...]
    losses: tuple[Casualty, ...]
    targets: tuple[Target, ...]
    robots: tuple[RobotAccount, ...]
    #: The operator's areas at the end. The timeline has each change.
    areas: tuple[Area, ...]
    shared_hazards: tuple[Hazard, ...]


def debrief_json(debrief: Debrief) -> str:
    """Write a debrief."""
    return json.dumps(to_data(debrief), indent=1, allow_nan=False)


def debrief_of(stored: StoredRun, played: Playback | None = None) -> Debrief:
    """Return the debrief of a run, which may have been ``played`` already."""
    played = played or Playback(stored)
    state, casualties, ending = played.state, played.timeline.crossings.casualties, played.ending
    run, snapshot = state.open_run, describe(View(state, state.site))
    latest = {each.robot: each for each in casualties}
    found = {name for name, each in latest.items() if each.excuse is Excuse.HEARD_AGAIN}
    lost = {each.robot for each in casualties if each.excuse is not Excuse.HEARD_AGAIN}.union(
        filter(state.is_lost, run.trips.keys() - found))
    targets = played.targets.targets(state, snapshot, played.tracks, played.first, latest)
    had_dose = has_dose(state.known_site.whole) or any(
        area.dose_rate for _, areas in played.areas for area in areas)
    robots = tuple(account_of(played, robot, is_found=robot.robot in found, has_dose=had_dose)
                   for robot in snapshot.robots if robot.in_mission)
    is_final = played.is_closed or ending == 'finished' or (
        ending == 'aborted' and not any(robot.fate in AWAY for robot in robots))
    troubles = troubles_of(played, robots, targets, is_final=is_final)
    return Debrief(
        FORMAT, str(stored.path), run.mission_id, state.known_site.published.name, run.began,
        date_of(run.began), played.length, ending, is_final, played.seconds,
        headline_of(troubles, robots, is_final=is_final), troubles, had_dose,
        tuple(_notes(stored, played, lost)),
        outcome_of(snapshot, run, played.first, lost, is_final and ending != UNFINISHED),
        played.entries, tuple(casualties), targets, robots, snapshot.areas, hazards_of(played))


def _notes(stored: StoredRun, played: Playback, lost: set[str]) -> Iterator[str]:
    yield from (gap[0].upper() + gap[1:] + '.' for gap in stored.gaps)
    if played.ending == UNFINISHED:
        yield 'The mission is unfinished: this is how it stood at the last record of its journal.'
    if simulated := played.timeline.crossings.simulated:
        yield f'Simulated: {some(sorted(simulated), 8)}.' + (
            '' if keeps_pace(played) else ' Times are real ones, however fast they ran.')
    if replaced := sorted(name for name in lost if not played.state.is_lost(name)):
        yield (f'Lost and replaced: {some(replaced, 8)}. The loss counts in the outcome, and the '
               'row is of both robots with that name.')
    if done := played.state.known_site.done:
        yield f'Earlier missions had delivered {count(len(done), "target")}, not counted here.'
    if stored.format == 1:
        yield ('This journal is of format 1. It has no floor plan, and does not say who was '
               'simulated or in contact, nor who chose a plan. Each order has the time of the '
               'report before it.')
    if stored.format < 3:
        yield (f'Robots gave no times in a journal of format {stored.format}. Those between two '
               'reports are guessed from the timetable, and are marked.')
    if played.first is None:
        yield 'No plan was dispatched, so there is none to compare with.'
