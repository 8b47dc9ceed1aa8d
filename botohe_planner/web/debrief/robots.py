"""What became of each robot, and what it used of its budgets."""
from collections.abc import Sequence
from dataclasses import dataclass
import math

from ...control.forecast.gauges import latest_log
from ...control.state.trip import TaskResult
from ...control.status.snapshot import RobotSnapshot, SILENT
from ...control.timeline.entries import Span
from ...execution.protocol import LOST
from ...model import Walk
from .budgets import Budget, budgets_of, RANGE, Usage
from .playback import Playback
from .sorties import can_refill, planned_sorties, Sortie
from .tracks import Fix, Silence

#: The fates of robots that were neither home nor lost at the end of the journal.
AWAY = 'out', 'aborted', 'found'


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
    #: The nodes that it reached, with a gap wherever it was found somewhere else.
    path: tuple[str, ...]
    task_results: tuple[TaskResult, ...]
    spans: tuple[Span, ...]
    track: tuple[Fix, ...]
    #: Its own dosimeter gave ``dose``. If not, that is reckoned from the map.
    dose_is_measured: bool
    silences: tuple[Silence, ...]
    #: The keys of the limits that it has broken, such as max_dose.
    broken_limits: tuple[str, ...]
    budgets: tuple[Budget, ...]
    #: The seconds of its part in the mission of which nothing is known.
    untold: float
    #: The seconds that it has waited for chargers.
    waited_for_chargers: float
    #: There are none unless it could reload or recharge.
    sorties: tuple[Sortie, ...]
    planned_sorties: tuple[Sortie, ...]


def account_of(
    played: Playback, robot: RobotSnapshot, *, is_found: bool, has_dose: bool,
) -> RobotAccount:
    """Return the account of a robot, as the last snapshot of its run has it."""
    name, state = robot.robot, played.state
    track, trip, spans = played.tracks[name], state.trips[name], played.timeline.spans[name]
    set_off, is_simulated = trip.log.set_off, name in played.timeline.crossings.simulated
    fate = 'found' if is_found and robot.state == LOST else _fate(robot, set_off is not None)
    # When its part ended, or else the mission; and the last that is known of its time and dose.
    if fate in ('home', 'found'):
        ended, known = track.last_active, trip.log.last
    elif fate == LOST:
        ended = spans[-1].seconds
        known = trip.log.last if trip.destroyed else played.given_up_at.get(name, trip.log.last)
    else:
        ended, known = played.length, latest_log(state, name).last
    is_over = fate not in AWAY
    untold = 0.0 if fate == 'stayed' else _untold(spans, ended if is_over else played.seconds)
    # What it last measured stands if it has taken no dose since.
    is_measured = robot.dose_is_measured or trip.is_resting and trip.log.last.meter is not None
    dose = known.dose if fate == LOST else robot.dose
    is_heard_to_its_end = fate != LOST or trip.destroyed or known.seconds >= ended - state.slack
    budgets = tuple(budgets_of(state, trip, Usage(
        ended if fate == 'home' else known.seconds, dose if has_dose or is_measured else None,
        track.least_battery, is_over and is_heard_to_its_end, bool(untold)), played.format))
    plan = next((each for each in (played.first.plan.walks if played.first else ())
                 if each.robot.name == name), None)
    at_lanes, for_chargers = (
        played.length_of(it for it in played.entries if it.kind == kind and name in it.robots)
        for kind in ('lane', 'charger'))
    has_sorties = can_refill(state.known_site, trip.robot)
    is_comparable = keeps_pace(played) or not is_simulated
    return RobotAccount(
        name, fate, is_simulated, robot.distance,
        0.0 if set_off is None else max(0.0, ended - set_off), dose,
        plan.length if plan else None,
        _time_out(plan) if plan and is_comparable else None,
        plan.dose if plan else None, plan.survival if plan else None, at_lanes,
        trip.path, robot.task_results, tuple(spans), tuple(track.fixes), is_measured,
        tuple(track.silences),
        tuple(budget.key for budget in budgets if budget.is_broken and budget.key != RANGE),
        budgets, untold, for_chargers, tuple(played.sorties.flown[name]),
        planned_sorties(played.first.plan.mission, plan)
        if played.first and plan and has_sorties else ())


def _time_out(walk: Walk) -> float:
    return walk.seconds - walk.arrivals[0] - walk.waits.get(0, 0.0)


def keeps_pace(played: Playback) -> bool:
    """Before format 3, only a timed mission's clock kept pace with a simulator."""
    return played.format >= 3 or played.state.known_site.whole.is_timed


def _fate(robot: RobotSnapshot, has_left: bool) -> str:
    if robot.state == LOST:
        return LOST
    if robot.at_home:
        return 'home' if has_left else 'stayed'
    return 'aborted' if robot.directive == 'abort' else 'out' if has_left else 'stayed'


def _untold(spans: Sequence[Span], end: float) -> float:
    untils = (*(span.seconds for span in spans[1:]), end)
    return math.fsum(max(0.0, min(until, end) - span.seconds)
                     for span, until in zip(spans, untils) if span.activity == SILENT)
