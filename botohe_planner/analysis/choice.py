"""The words that choose a plan: an id, or rules such as `knee` or `survivors>=1.5,dose<=2`."""
from collections.abc import Sequence
from dataclasses import dataclass
import itertools
import re
import unicodedata

from ..model import Front, InputError, Plan
from ..model.front import knee_index
from ..model.objectives import TOLERANCE
from ..model.phrases import quote, suggest
from .bounds import Bound, FIGURES, read_amount, within

RULES = ('knee, safest, boldest, robot_cost=2, reward>=8, survivors>=1.5, value_kept>=4, '
         'all_return>=0.8, each_returns>=0.9, dose<=500uSv or duration<=2h, or several joined '
         'by commas')

_USAGE = f'give a plan id or one of {RULES}'
_MOST_RULES = 20
_PLAN_ID = re.compile(r'p[0-9a-f]{6,}')
_RULE = re.compile(r'([A-Za-z_]+)\s*([<>=]+)\s*(.*)')
_OPERATORS = {name: figure.operator for name, figure in FIGURES.items()} | {'robot_cost': '='}

# The rules that pick one plan of several, in words.
_PICKS = {
    'knee': 'the knee', 'safest': 'the safest', 'boldest': 'the most rewarding',
    'robot_cost': 'the best at a robot_cost of {:g}'}


@dataclass(frozen=True)
class Choice:
    """A parsed choice. ``kind`` is `id`, `previewed`, `knee`, `safest`, `boldest` or `robot_cost`.

    The last four pick among the plans that meet all of ``bounds``. ``value`` is the robot_cost.
    """

    kind: str
    value: float = 0.0
    plan_id: str = ''
    bounds: tuple[Bound, ...] = ()

    @classmethod
    def parse(cls, text: str) -> 'Choice':
        """Read a choice, or raise an `InputError` that says what can be given."""
        words = text.strip().lower()
        if words == 'previewed':
            return cls(words)
        if _PLAN_ID.fullmatch(words):
            return cls('id', plan_id=words)
        plain = unicodedata.normalize('NFKC', text).replace('≤', '<=').replace('≥', '>=')
        # A comma before a digit is part of a number, since no rule begins with one.
        parts = list(filter(None, map(str.strip, re.split(r',(?!\d)', plain))))
        if not parts:
            raise InputError(f'the choice is empty; {_USAGE}')
        if len(parts) > _MOST_RULES:
            raise InputError(f'the choice has {len(parts)} rules; give at most {_MOST_RULES}')
        rules = list(dict.fromkeys(map(_read_rule, parts)))
        bounds = tuple(Bound(name, value) for name, value in rules if name in FIGURES)
        picks = [(name, value) for name, value in rules if name in _PICKS]
        if len(picks) > 1:
            raise InputError(f'{quote(text)} has both {picks[0][0]} and {picks[1][0]}, and each '
                             'picks a plan of its own; keep one')
        if picks:
            return cls(*picks[0], bounds=bounds)
        has_enough = any(bound.name == 'reward' for bound in bounds)
        return cls('safest' if has_enough else 'boldest', bounds=bounds)

    def pick(self, front: Front) -> Plan:
        """Return the plan of a front that this names, or raise `InputError`."""
        if self.kind == 'previewed':
            raise InputError('only a running planner has a previewed plan; give an id or a rule')
        if self.kind == 'id':
            for plan in front:
                if plan.id == self.plan_id:
                    return plan
            raise InputError(f'there is no plan {self.plan_id} on this front')
        plans = within(self.bounds, front.plans)
        if self.kind == 'knee':
            return plans[knee_index([plan.objectives for plan in plans])]
        if self.kind == 'robot_cost':
            return best_at_cost(plans, self.value)
        return plans[0] if self.kind == 'safest' else plans[-1]

    def meaning(self, front: Front) -> str:
        """Say in words what rules pick from a front. An id needs no words."""
        if self.kind not in _PICKS:
            return ''
        pick, plans = _PICKS[self.kind].format(self.value), within(self.bounds, front.plans)
        having = ' with ' + ' and '.join(bound.phrase for bound in self.bounds)
        if len(plans) == 1:
            return f'the only plan{having if self.bounds else ""}'
        return f'{pick} of the {len(plans):,} plans{having if self.bounds else ""}'


def _read_rule(text: str) -> tuple[str, float]:
    rule = _RULE.fullmatch(text)
    name = (rule[1] if rule else text).lower()
    if name in _OPERATORS:
        if not rule or rule[2] != _OPERATORS[name]:
            raise InputError(f"{quote(text)} is not a choice; write '{name}{_OPERATORS[name]}"
                             "NUMBER', with the quotes in a shell")
        if name in FIGURES:
            return name, read_amount(name, rule[3], FIGURES[name].read)
        return name, read_amount(name, rule[3])
    if name in _PICKS and not rule:
        return name, 0.0
    if not rule and (name == 'previewed' or _PLAN_ID.fullmatch(name)):
        raise InputError(f'{quote(text)} names one plan, so no rule goes with it; give it alone')
    advice = suggest(name, ('previewed', *_PICKS, *FIGURES))
    raise InputError(
        f'{quote(text)} is not a choice; ' + (f'{advice} Or {_USAGE}' if advice else _USAGE))


def choose(front: Front, choice: str) -> Plan:
    """Return the plan of a front that an id or a rule names, or raise `InputError`."""
    if not isinstance(choice, str):
        raise InputError(f'the choice is {quote(choice)}; give text: a plan id or one of {RULES}')
    return Choice.parse(choice).pick(front)


def net_value(plan: Plan, robot_cost: float) -> float:
    """Return the expected reward, less ``robot_cost`` for each unit of value expected lost.

    The price of the dose counts as value lost.
    """
    lost = plan.mission.total_value - plan.safety
    return plan.expected_reward - robot_cost * lost


def best_at_cost(plans: Front | Sequence[Plan], robot_cost: float) -> Plan:
    """Return the plan with the most `net_value`. A tie goes to the safer plan."""
    most = max(net_value(plan, robot_cost) for plan in plans)
    return next(plan for plan in plans if net_value(plan, robot_cost) >= most - TOLERANCE)


def implied_robot_cost(front: Front | None, plan: Plan, otherwise: float = 0.0) -> float:
    """Return a ``robot_cost`` at which a plan is the best, or as nearly the best as it can be.

    That is the slope of the front's convex hull at the plan: at a corner, the mean of the two.
    A front of one plan has no slope, yet a robot is never worth nothing: a unit of value is
    then worth ``otherwise``, or without that its equal share of all the reward.
    """
    hull: list[tuple[float, float]] = []
    for point in sorted({other.objectives for other in front or ()}):
        while len(hull) > 1 and _slope(hull[-2], hull[-1]) <= _slope(hull[-1], point):
            hull.pop()
        hull.append(point)
    slopes = [_slope(safer, bolder) for safer, bolder in itertools.pairwise(hull)]
    if not slopes:
        return otherwise or (plan.mission.total_reward or 1.0) / plan.mission.total_value
    # Beyond the safest plan any higher cost fits, and beyond the boldest any lower one.
    slopes = [3 * slopes[0], *slopes, 0.0]
    for index, (_, kept) in enumerate(hull):
        if kept <= plan.safety + TOLERANCE:
            at_corner = kept >= plan.safety - TOLERANCE
            return (slopes[index] + slopes[index + 1]) / 2 if at_corner else slopes[index]
    return slopes[-2] / 2


def _slope(safer: tuple[float, float], bolder: tuple[float, float]) -> float:
    return (bolder[0] - safer[0]) / max(safer[1] - bolder[1], TOLERANCE)
