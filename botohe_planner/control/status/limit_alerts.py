"""The alerts about a robot's limits, its readings and its silence.

Their words have no figures that change by the second, so that each is logged once.
"""
from collections.abc import Iterator

from ...execution.protocol import Reason
from ...execution.readings import sane_battery, sane_dose
from ..forecast.budgets import budget, seconds_to_spare, silence
from ..forecast.outlook import Prospect
from ..messages import Level, Message
from ..state import Concern, Directive, State
from ..wording import Say

#: An alert about one robot.
Remark = tuple[Level, Message]

# A robot that is kept standing is pointed out when it has this much time left to set off home.
_SPARE_SECONDS = 120.0

TURNS = {Reason.NO_LINK: Say.TURNED_HOME_NO_LINK, Reason.TIME: Say.TURNED_HOME_TIME,
         Reason.DOSE: Say.TURNED_HOME_DOSE, Reason.BATTERY: Say.TURNED_HOME_BATTERY}


def about_limits(state: State, name: str, ahead: Prospect) -> Iterator[Remark]:
    """Yield how a robot's route stands to its time, dose and battery."""
    member, trip = state.members[name], state.trips[name]
    if trip.turned_home in TURNS and member.aim in (Directive.FLY, Directive.GOTO):
        yield Level.WARNING, TURNS[trip.turned_home]()
    if trip.concerns:
        planned, advice = budget(state, name, ahead), _advice(state, name)
        for concern, words, limit in ((Concern.LATE, Say.RUNS_LATE, planned.time_limit),
                                      (Concern.HOT, Say.RUNS_HOT, planned.max_dose),
                                      (Concern.BATTERY, Say.RUNS_LOW, planned.min_battery)):
            if concern in trip.concerns and limit is not None:
                yield Level.URGENT, words(limit=limit, advice=advice)
    if ahead.missed:
        yield Level.WARNING, Say.MISSES_WINDOW(nodes=ahead.missed)
    if (spare := seconds_to_spare(state, name)) is not None and 0 <= spare < _SPARE_SECONDS:
        resumes = member.aim in (Directive.FLY, Directive.RECALL) and trip.has_way_to_go
        yield Level.URGENT, Say.MUST_SET_OFF(
            seconds=_SPARE_SECONDS, advice=Say.RESUME_OR_RECALL() if resumes else Say.RECALL())


def _advice(state: State, name: str) -> Message:
    member, trip = state.members[name], state.trips[name]
    is_going = bool(trip.orders) and not member.is_told_to_stand
    if is_going and (member.aim is Directive.RECALL or trip.turned_home):
        return Say.ON_ITS_WAY_HOME()
    if is_going and member.order and member.order.sent.keeps_limits:
        return Say.TURNS_HOME_ITSELF()
    if member.aim is Directive.FLY:
        return Say.REPLAN_OR_RECALL()
    return Say.RECALL()


def about_readings(state: State, name: str) -> Iterator[Remark]:
    """Yield which of a robot's readings have stopped or cannot be believed."""
    trip, report = state.trips.get(name), state.newest_report(name)
    if report is None or not state.members[name].in_contact:
        return
    if report.dose is not None and sane_dose(report.dose) is None:
        yield Level.WARNING, Say.DOSE_ABSURD()
    elif trip and trip.log.metered and report.dose is None:
        yield Level.WARNING, Say.DOSE_UNMEASURED()
    elif trip and trip.log.has_jumped:
        yield Level.WARNING, Say.DOSE_JUMPED()
    if report.battery is not None and sane_battery(report.battery) is None:
        yield Level.WARNING, Say.BATTERY_ABSURD()
    elif trip and trip.log.charge and report.battery is None:
        yield Level.WARNING, Say.BATTERY_UNMEASURED()


def about_silence(state: State, name: str) -> Remark | None:
    """Say what a robot's silence means. Just after a restart, it means nothing yet."""
    quiet, is_awaited = silence(state, name), state.members[name].awaited
    if quiet and Concern.OVERDUE in state.trips[name].concerns:
        words = Say.OVERDUE_AFTER_RESTART if is_awaited else Say.OVERDUE
        return Level.URGENT, words(node=quiet.node, seconds=round(quiet.until))
    if is_awaited:
        return None
    if quiet and quiet.overdue_at is None and state.seconds > quiet.until:
        return Level.WARNING, Say.STOPPED_OUT_OF_RANGE(node=quiet.node, seconds=round(quiet.until))
    if quiet and quiet.is_planned:
        return Level.NOTE, Say.OUT_OF_RANGE(node=quiet.node, seconds=round(quiet.until))
    return Level.WARNING, Say.OUT_OF_CONTACT()
