"""The debrief itself. `botohe debrief --json` prints it, by these names.

Within a format, fields are only added. Times are the mission's seconds.
"""
from collections.abc import Iterator
import dataclasses
from dataclasses import dataclass
import json
import math

from ...analysis.budgets import has_dose
from ...control.codec import to_data
from ...control.evidence.crossings import Casualty, Excuse
from ...control.evidence.earlier_losses import date_of
from ...control.journal.history import StoredRun
from ...control.site.edits import Area
from ...control.state.trip import TaskResult
from ...control.status.describing import describe
from ...control.status.snapshot import RobotSnapshot, View
from ...execution.protocol import LOST
from ...model.phrases import quote, some
from .entries import Entry
from .outcome import Outcome, outcome_of
from .playback import Playback, UNFINISHED
from .targets import Target
from .tracks import Fix, Silence, Span, WAITING

FORMAT = 1

# Of entries with the same time, these come before what they lead to.
_RANKS = {'target': 0, 'robot': 1, 'trouble': 2, 'limit': 2, 'loss': 3}


@dataclass(frozen=True)
class RobotAccount:
    """One robot. Its ``fate`` is home, lost, aborted or out.

    It is `stayed` if it never left, and `found` if it was declared lost and then heard again.
    """

    robot: str
    fate: str
    simulated: bool
    #: The metres of the arcs that it has finished, and the time from setting off to its end.
    distance: float
    seconds: float
    dose: float
    #: The same and its chance of surviving by the first plan, if that had it.
    planned_distance: float | None
    planned_seconds: float | None
    planned_dose: float | None
    planned_survival: float | None
    #: The seconds that it has waited at single lanes.
    waited: float
    path: tuple[str, ...]
    task_results: tuple[TaskResult, ...]
    spans: tuple[Span, ...]
    track: tuple[Fix, ...]
    #: Its own dosimeter gave ``dose``. If not, that is reckoned from the map.
    dose_is_measured: bool
    silences: tuple[Silence, ...]
    #: The keys of the limits that it has broken, such as max_dose.
    broken_limits: tuple[str, ...]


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
    has_dose: bool
    #: What a reader should know before trusting the rest.
    notes: tuple[str, ...]
    outcome: Outcome
    timeline: tuple[Entry, ...]
    losses: tuple[Casualty, ...]
    targets: tuple[Target, ...]
    robots: tuple[RobotAccount, ...]
    #: The operator's areas at the end. The timeline has each change.
    areas: tuple[Area, ...]


def debrief_json(debrief: Debrief) -> str:
    """Write a debrief."""
    return json.dumps(to_data(debrief), indent=1, allow_nan=False)


def debrief_of(stored: StoredRun, played: Playback | None = None) -> Debrief:
    """Return the debrief of a run, which may have been ``played`` already."""
    played = played or Playback(stored)
    state, casualties, ending = played.state, played.crossings.casualties, played.ending
    run, snapshot = state.open_run, describe(View(state, state.site))
    latest = {each.robot: each for each in casualties}
    found = {name for name, each in latest.items() if each.excuse is Excuse.HEARD_AGAIN}
    lost = {each.robot for each in casualties if each.excuse is not Excuse.HEARD_AGAIN}.union(
        filter(state.is_lost, run.trips.keys() - found))
    targets = played.targets.targets(state, snapshot, played.tracks, played.first, latest)
    had_dose = has_dose(state.known_site.whole) or any(
        area.dose_rate for _, areas in played.areas for area in areas)
    return Debrief(
        FORMAT, str(stored.path), run.mission_id, state.known_site.published.name, run.began,
        date_of(run.began), played.length, ending, had_dose,
        tuple(_notes(stored, played, lost)),
        outcome_of(snapshot, run, played.first, lost, ending != UNFINISHED),
        _timeline(stored, played, targets), tuple(casualties), targets,
        tuple(_robot(played, robot, robot.robot in found)
              for robot in snapshot.robots if robot.in_mission), snapshot.areas)


def _notes(stored: StoredRun, played: Playback, lost: set[str]) -> Iterator[str]:
    yield from (gap[0].upper() + gap[1:] + '.' for gap in stored.gaps)
    for name, trip in played.state.trips.items():
        if trip.breaches:
            yield f'{name} BROKE its {" and ".join(limit.value for limit in trip.breaches)}.'
    if played.ending == UNFINISHED:
        yield 'The mission is unfinished: this is how it stood at the last record of its journal.'
    if simulated := played.crossings.simulated:
        yield f'Simulated: {some(sorted(simulated), 8)}.' + (
            '' if _keeps_pace(played) else ' Times are real ones, however fast they ran.')
    if replaced := sorted(name for name in lost if not played.state.is_lost(name)):
        yield (f'Lost and replaced: {some(replaced, 8)}. The loss counts in the outcome, and the '
               'row is of both robots with that name.')
    if stored.format == 1:
        yield ('This journal is of format 1. It has no floor plan, and does not say who was '
               'simulated or in contact, nor who chose a plan. Each order has the time of the '
               'report before it.')
    if stored.format < 3:
        yield (f'Robots gave no times in a journal of format {stored.format}. Those between two '
               'reports are guessed from the timetable, and are marked.')
    if played.first is None:
        yield 'No plan was dispatched, so there is none to compare with.'


def _keeps_pace(played: Playback) -> bool:
    """Before format 3, only a timed mission's clock kept pace with a simulator."""
    return played.format >= 3 or played.state.known_site.whole.is_timed


def _timeline(
    stored: StoredRun, played: Playback, targets: tuple[Target, ...],
) -> tuple[Entry, ...]:
    casualties, first = played.crossings.casualties, played.first
    begins = 'The mission began' + (f' with {first.id}' if first and not any(
        entry.kind == 'replan' and first.id in entry.text for entry in played.entries) else '')
    # Format 1 has a stop before each loss that was declared.
    implied = {(each.seconds, (each.robot,)) for each in casualties if stored.format == 1}
    done = {(*entry.robots, *entry.nodes): entry.seconds
            for entry in played.entries if entry.kind == 'task'}
    entries = [
        # A task that counts at once has its line already.
        *(Entry(target.delivered, 'target', f'{target.robot} delivered {quote(target.node)}',
                (target.robot,), (target.node,), is_estimated=target.is_estimated)
          for target in targets
          if target.delivered is not None
          and target.delivered > done.get((target.robot, target.node), -1.0)),
        *(Entry(each.seconds, 'loss', _loss_in_words(each), (each.robot,), each.nodes,
                played.declared_by.get((each.robot, each.seconds), '') if each.is_declared else '',
                is_estimated=each.is_estimated)
          for each in casualties),
        *(_address(entry)
          for entry in played.entries
          if entry.text != 'abort' or (entry.seconds, entry.robots) not in implied)]
    entries.sort(key=lambda entry: (entry.seconds, _RANKS.get(entry.kind, len(_RANKS))))
    return Entry(0.0, 'mission', begins, by=played.begun_by), *entries


def _address(entry: Entry) -> Entry:
    if entry.kind != 'order':
        return entry
    return dataclasses.replace(entry, text=f'Order to {some(entry.robots, 8)}: {entry.text}')


def _loss_in_words(lost: Casualty) -> str:
    words = f'{lost.robot} was {"declared " * lost.is_declared}lost {lost.place}'
    is_telling = lost.excuse not in (None, Excuse.AT_A_NODE)
    return words + (f'; {lost.excuse.value}' if lost.excuse and is_telling else '')


def _robot(played: Playback, robot: RobotSnapshot, is_found: bool) -> RobotAccount:
    name = robot.robot
    track, trip = played.tracks[name], played.state.trips[name]
    spans, set_off = track.spans, trip.log.set_off
    fate = 'found' if is_found and robot.state == LOST else _fate(robot, set_off is not None)
    is_simulated = name in played.crossings.simulated
    ended = {LOST: spans[-1].seconds, 'home': track.last_active, 'found': track.last_active}.get(
        fate, played.length)
    untils = (*(span.seconds for span in spans[1:]), played.length)
    waits = (until - span.seconds for span, until in zip(spans, untils)
             if span.activity == WAITING)
    plan = next((each for each in (played.first.plan.walks if played.first else ())
                 if each.robot.name == name), None)
    is_comparable = _keeps_pace(played) or not is_simulated
    # What it last measured stands if it has taken no dose since.
    is_measured = robot.dose_is_measured or trip.is_resting and trip.log.last.meter is not None
    return RobotAccount(
        name, fate, is_simulated, robot.distance,
        0.0 if set_off is None else max(0.0, ended - set_off), robot.dose,
        plan.length if plan else None,
        plan.seconds - plan.arrivals[0] if plan and is_comparable else None,
        plan.dose if plan else None, plan.survival if plan else None, max(0.0, math.fsum(waits)),
        trip.path, robot.task_results, tuple(spans), tuple(track.fixes), is_measured,
        tuple(track.silences), robot.broken_limits)


def _fate(robot: RobotSnapshot, has_left: bool) -> str:
    if robot.state == LOST:
        return LOST
    if robot.at_home:
        return 'home' if has_left else 'stayed'
    return 'aborted' if robot.directive == 'abort' else 'out' if has_left else 'stayed'
