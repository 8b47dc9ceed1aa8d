"""The bounds of a choice, such as `dose<=500uSv`: reading them, and which plans meet them."""
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Context, ROUND_CEILING, ROUND_FLOOR
import math

from ..formats.numerals import parse_duration, parse_number
from ..formats.units import amount_and_unit, factor_of
from ..model import InputError, Plan
from ..model.durations import duration
from ..model.elements import within_limit
from ..model.objectives import TOLERANCE
from ..model.phrases import quote
from .survivors import all_return


def plan_seconds(plan: Plan) -> float:
    """Return the mission's time at which a plan's last robot has finished."""
    if plan.mission.is_timed:
        return max(trail.seconds or 0.0 for trail in plan.trails)
    return max(walk.seconds for walk in plan.walks)


def _read_chance(text: str) -> float:
    if (chance := parse_number(text)) > 1:
        raise ValueError('give a chance from 0 to 1, or in per cent, such as 90%')
    return chance


def _read_dose(text: str) -> float:
    number, unit = amount_and_unit(text) or (text, '')
    return parse_number(number) * factor_of('max_dose', unit)


def _write_chance(chance: float) -> str:
    return f'{100 * chance:.10g}%'


@dataclass(frozen=True)
class Figure:
    """A figure of a plan that can be bounded. ``phrase`` says what a plan within the bound has."""

    of: Callable[[Plan], float]
    operator: str
    phrase: str
    read: Callable[[str], float] = parse_number
    write: Callable[[float], str] = '{:.10g}'.format


FIGURES = {
    'reward': Figure(lambda plan: plan.expected_reward, '>=', 'an expected reward of {} or more'),
    'survivors': Figure(
        lambda plan: plan.expected_survivors, '>=', '{} or more expected survivors'),
    'value_kept': Figure(
        lambda plan: plan.expected_value_kept, '>=', 'an expected value kept of {} or more'),
    'all_return': Figure(
        all_return, '>=', 'a chance of {} or more that all robots return',
        _read_chance, _write_chance),
    'each_returns': Figure(
        lambda plan: min(trail.survival for trail in plan.trails), '>=',
        'a chance of {} or more for each robot to return', _read_chance, _write_chance),
    'dose': Figure(lambda plan: plan.dose, '<=', 'a team dose of {} or less', _read_dose),
    'duration': Figure(plan_seconds, '<=', 'a duration of {} or less', parse_duration,
                       lambda seconds: duration(seconds, 3)),
}


def read_amount(name: str, text: str, read: Callable[[str], float] = parse_number) -> float:
    """Read the number of a rule, or raise an `InputError` that says what to give."""
    try:
        value = read(text)
    except ValueError as error:
        raise InputError(f'{name} is {quote(text)}; {error}') from None
    if not 0 <= value < math.inf:
        raise InputError(f'{name} is {quote(text)}; give a number of 0 or more')
    return value


@dataclass(frozen=True)
class Bound:
    """A least or a most for one of `FIGURES`, in the mission's own units."""

    name: str
    value: float

    @property
    def figure(self) -> Figure:
        """What is bounded."""
        return FIGURES[self.name]

    def __str__(self) -> str:
        return f'{self.name}{self.figure.operator}{self.figure.write(self.value)}'

    @property
    def phrase(self) -> str:
        """What a plan within the bound has, in words."""
        return self.figure.phrase.format(self.figure.write(self.value))

    def admits(self, plan: Plan) -> bool:
        """Tell whether a plan is within the bound."""
        if self.figure.operator == '<=':
            return within_limit(self.figure.of(plan), self.value)
        return self.figure.of(plan) >= self.value - TOLERANCE * max(1.0, self.value)

    def nearest(self, plans: Sequence[Plan]) -> 'Bound':
        """Return the tightest such bound that some plan meets, rounded so that it still does."""
        values = map(self.figure.of, plans)
        if self.name == 'duration':
            return Bound(self.name, math.ceil(round(min(values), 9)))
        best, rounding = ((min(values), ROUND_CEILING) if self.figure.operator == '<='
                          else (max(values), ROUND_FLOOR))
        return Bound(self.name, float(Context(4, rounding).create_decimal(f'{best:.14g}')))


def within(bounds: Sequence[Bound], plans: Sequence[Plan]) -> list[Plan]:
    """Return the plans that meet every bound, or raise an `InputError` with the nearest."""
    if any(bound.name == 'duration' for bound in bounds) and plans[0].mission.lacks_lengths:
        raise InputError('this map has no lengths, so its plans have no duration; give every '
                         'edge a length, or every node x and y')
    if meeting := _meeting(bounds, plans):
        return meeting
    if hopeless := [bound for bound in bounds if not any(map(bound.admits, plans))]:
        raise InputError(*(f'no plan meets {bound}; the nearest on this front is '
                           f'{bound.nearest(plans)}' for bound in hopeless))
    # The first bounds that cannot all be met. Leaving out the last of them surely helps.
    clashing = next(bounds[:size] for size in range(2, len(bounds) + 1)
                    if not _meeting(bounds[:size], plans))
    offers = []
    for index, bound in enumerate(clashing):
        before, after = clashing[:index], clashing[index + 1:]
        if others := _meeting([*before, *after], plans):
            offers.append(quote(','.join(map(str, [*before, bound.nearest(others), *after])), 200))
    raise InputError(f'no plan meets {" and ".join(map(str, clashing))} together; the nearest '
                     f'on this front is {" or ".join(offers)}')


def _meeting(bounds: Sequence[Bound], plans: Sequence[Plan]) -> list[Plan]:
    return [plan for plan in plans if all(bound.admits(plan) for bound in bounds)]
