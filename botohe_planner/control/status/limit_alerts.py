"""The alerts about a robot's limits, its readings and its silence."""
from collections.abc import Iterator

from ...execution.protocol import Reason, RETURN
from ...execution.readings import sane_battery, sane_dose
from ..commands.keeping import goes_home_itself
from ..forecast.budgets import budget, seconds_to_spare, silence
from ..forecast.gauges import latest_log
from ..forecast.outlook import Prospect
from ..forecast.standing import has_area_behind, waits_on_closed_arc
from ..messages import Level, Message
from ..robots.breaches import out_until, time_on_charge
from ..state import Concern, Directive, Hold, Limit, State
from ..wording import Say

#: An alert about one robot.
Remark = tuple[Level, Message]

# A robot that is kept standing is pointed out when it has this much time left to set off home.
_SPARE_SECONDS = 120.0

TURNS = {Reason.NO_LINK: Say.TURNED_HOME_NO_LINK, Reason.TIME: Say.TURNED_HOME_TIME,
         Reason.DOSE: Say.TURNED_HOME_DOSE, Reason.BATTERY: Say.TURNED_HOME_BATTERY}

TRIMS = {Reason.TIME: Say.SHORTENED_FOR_TIME, Reason.DOSE: Say.SHORTENED_FOR_DOSE,
         Reason.BATTERY: Say.SHORTENED_FOR_BATTERY}

BREACHES = {Limit.DEADLINE: Say.BROKE_DEADLINE, Limit.ENDURANCE: Say.BROKE_ENDURANCE,
            Limit.MAX_DOSE: Say.BROKE_MAX_DOSE, Limit.MIN_BATTERY: Say.BROKE_MIN_BATTERY}

_FORECASTS = ((Concern.LATE, Say.RUNS_LATE, {Limit.DEADLINE, Limit.ENDURANCE}),
              (Concern.HOT, Say.RUNS_HOT, {Limit.MAX_DOSE}),
              (Concern.BATTERY, Say.RUNS_LOW, {Limit.MIN_BATTERY}))


def about_limits(state: State, name: str, ahead: Prospect) -> Iterator[Remark]:
    """Yield how a robot's route stands to its time, dose and battery."""
    member, trip = state.members[name], state.trips[name]
    words = TURNS.get(trip.turned_home) or TRIMS.get(trip.trimmed_for)
    if trip.unheard_trim:
        yield Level.WARNING if member.is_silent else Level.NOTE, Say.SHORTENING_UNHEARD()
    elif words and member.aim in (Directive.FLY, Directive.GOTO):
        yield Level.WARNING, words()
        if trip.given_up:
            yield Level.NOTE, Say.HAS_GIVEN_UP(nodes=trip.given_up)
    can_go = ahead.has_way_home and Hold.FAULT not in member.holds
    spare = seconds_to_spare(state, name) if can_go else None
    is_too_late = spare is not None and spare < 0
    if trip.concerns:
        planned = budget(state, name, ahead)
        advice = _last_advice(state, name) if is_too_late else _advice(state, name)
        limits = planned.time_limit, planned.max_dose, planned.min_battery
        for (concern, words, keys), limit in zip(_FORECASTS, limits):
            if concern in trip.concerns and limit is not None and keys.isdisjoint(trip.breaches):
                yield Level.URGENT, words(limit=limit, advice=advice)
    if ahead.missed:
        yield Level.WARNING, Say.MISSES_WINDOW(nodes=ahead.missed)
    if is_too_late:
        yield Level.URGENT, Say.TOO_LATE_TO_SET_OFF(advice=_last_advice(state, name))
    elif spare is not None and spare < _SPARE_SECONDS:
        yield Level.URGENT, Say.MUST_SET_OFF(seconds=int(spare), advice=_advice(state, name))


def about_breaches(state: State, name: str) -> Iterator[Remark]:
    """Yield the limits that a robot has broken, and how far it has got beyond each.

    The last fact of a robot that is lost may be earlier than its breach.
    """
    trip = state.trips[name]
    if not trip.breaches:
        return
    log = trip.log if state.is_lost(name) else latest_log(state, name)
    seconds = out_until(state, trip, log)
    used = {Limit.DEADLINE: seconds, Limit.MAX_DOSE: log.last.dose,
            Limit.ENDURANCE: max(trip.supplies.most_seconds, time_on_charge(state, trip, log))}
    for limit, breach in trip.breaches.items():
        figure = max(used[limit], breach.value) if limit in used else None
        yield Level.URGENT, BREACHES[limit](used=figure, limit=breach.value)


def way_off_closed_arc(state: State, name: str) -> Message:
    """Say which orders get a robot off the closed arc on which it stands."""
    if has_area_behind(state, state.trips[name]):
        return Say.SHUT_IN()
    return Say.SEND_BACK() if state.members[name].is_aborted else Say.SEND_ON_OR_BACK()


def _last_advice(state: State, name: str) -> Message:
    return way_off_closed_arc(state, name) if waits_on_closed_arc(state, name) else Say.RECALL()


def _advice(state: State, name: str) -> Message:
    member, trip = state.members[name], state.trips[name]
    is_going = bool(trip.orders) and not member.is_told_to_stand
    if is_going and (member.aim is Directive.RECALL or trip.turned_home):
        return Say.ON_ITS_WAY_HOME()
    if is_going and member.order and member.order.sent.keeps_limits:
        return Say.TURNS_HOME_ITSELF()
    if goes_home_itself(state, name):
        return Say.GOES_HOME_ITSELF() if member.in_contact else Say.STANDS_UNTIL_HEARD()
    if waits_on_closed_arc(state, name):
        return way_off_closed_arc(state, name)
    if member.aim is Directive.RECALL or state.policy.on_limit == RETURN and (
            member.aim is Directive.FLY and trip.has_way_to_go):
        return Say.RESUME_SHORTENS() if member.aim is Directive.FLY else Say.RESUME_OR_RECALL()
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
