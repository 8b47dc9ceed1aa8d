"""What a robot has used of its range, time, dose and battery, against its limits."""
from collections.abc import Iterator
from dataclasses import dataclass, replace
import math

from ...analysis.wording import amount
from ...control.state.state import State
from ...control.state.terms import Limit
from ...control.state.trip import Trip
from ...execution.protocol import ActionKind
from ...execution.readings import TOLERANCE
from ...model.durations import duration

RANGE = 'range'


@dataclass(frozen=True)
class Budget:
    """One limit, by its key: range, deadline, endurance, max_dose or min_battery."""

    key: str
    #: Metres, seconds, mSv or the battery's lowest reading. None if that is not known.
    used: float | None
    limit: float | None
    is_broken: bool
    #: The figure is of the robot's whole part: that is over, and none of it is unknown.
    is_whole: bool
    #: Both figures in words, such as "6.63 of 6 mSv".
    text: str
    #: It is the most that any one charge gave, with what earlier missions had used of the first.
    of_a_charge: bool = False


@dataclass(frozen=True)
class Usage:
    """A robot's figures, as far as they are known."""

    #: The mission's time up to which they hold.
    until: float
    dose: float | None
    least_battery: float | None
    #: Its part is over; and there was a time of which it has told nothing.
    is_over: bool
    has_gap: bool


def budgets_of(state: State, trip: Trip, usage: Usage, journal_format: int) -> Iterator[Budget]:
    """Yield each budget, with or without a limit, but the deadline only if there is one."""
    robot, set_off, deadline = trip.robot, trip.log.set_off, state.known_site.whole.deadline
    is_whole = usage.is_over and not usage.has_gap

    def budget(key: Limit, used: float | None, limit: float | None, is_whole: bool) -> Budget:
        """The planner records a breach, but did not before format 3."""
        if breach := trip.breaches.get(key):
            return _budget(key.value, used, breach.value, True, is_whole)
        slack = state.slack if key in (Limit.DEADLINE, Limit.ENDURANCE) else 0.0
        is_broken = journal_format < 3 and set_off is not None and _is_beyond(used, limit, slack)
        return _budget(key.value, used, limit, is_broken, is_whole)

    recharges = state.known_site.can_recharge(robot) or ActionKind.RECHARGE in trip.supplies.counts
    by_range = robot.range is not None and (recharges or bool(robot.used_range))
    metres = max(trip.supplies.most_metres, trip.metres_used) if by_range else trip.distance
    yield replace(_budget(RANGE, metres, robot.range, _is_beyond(metres, robot.range), is_whole),
                  of_a_charge=by_range)
    if deadline is not None or Limit.DEADLINE in trip.breaches:
        yield budget(
            Limit.DEADLINE, 0.0 if set_off is None else usage.until, deadline, usage.is_over)
    out = 0.0 if set_off is None else max(0.0, usage.until - set_off)
    if by_time := robot.endurance is not None and (recharges or bool(robot.used_endurance)):
        out = max(trip.supplies.most_seconds, trip.seconds_used(trip.log, usage.until))
    yield replace(budget(Limit.ENDURANCE, out, robot.endurance, usage.is_over),
                  of_a_charge=by_time)
    yield budget(Limit.MAX_DOSE, usage.dose, robot.max_dose, is_whole)
    least = None if usage.least_battery is None else state.policy.min_battery
    yield budget(Limit.MIN_BATTERY, usage.least_battery, least, is_whole)


def _is_beyond(used: float | None, limit: float | None, slack: float = 0.0) -> bool:
    return used is not None and limit is not None and used > limit + max(slack, TOLERANCE * limit)


def _budget(
    key: str, used: float | None, limit: float | None, is_broken: bool, is_whole: bool,
) -> Budget:
    return Budget(key, used, limit, is_broken, is_whole and used is not None,
                  _in_words(key, used, limit, is_broken))


def _in_words(key: str, used: float | None, limit: float | None, is_broken: bool) -> str:
    """The reading that broke a limit may be later than the last one that was journalled."""
    if key == Limit.MIN_BATTERY:
        if is_broken and limit is not None and (used is None or used >= limit):
            return f'under its {limit:.0%}'
        if used is None:
            return 'not reported'
        return f'{used:.0%}' if limit is None else f'{used:.0%}, floor {limit:.0%}'
    if is_broken and limit is not None and (used is None or used <= limit):
        return f'over its {_figure(key, limit)}'
    if used is None:
        return 'not known'
    if limit is None:
        return _figure(key, used)
    without_unit = _figure(key, used).removesuffix(' mSv').removesuffix(' m')
    return f'{without_unit} of {_figure(key, limit)}'


def _figure(key: str, value: float) -> str:
    """Write a distance, a dose or a time, with its unit."""
    if key == RANGE:
        return amount('length', value)
    if key == Limit.MAX_DOSE:
        return f'{amount("dose", value)} mSv'
    return duration(math.floor(round(value, 6)))  # As the page's clock does
