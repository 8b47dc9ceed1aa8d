"""The words that choose a plan: an id, or a rule such as `knee` or `survivors>=1.5`."""
from collections.abc import Callable
from dataclasses import dataclass
import itertools
import math
import re

from ..model import Front, InputError, Plan
from ..model.objectives import TOLERANCE
from ..model.phrases import quote, suggest
from .survivors import all_return

RULES = 'knee, survivors>=1.5, value_kept>=4, reward>=8, robot_cost=2 or all_return>=0.8'

_PLAN_ID = re.compile(r'p[0-9a-f]{6,}')
_RULE = re.compile(r'([a-z_]+)\s*([<>=]+)\s*(.*)')
_MEASURES: dict[str, Callable[[Plan], float]] = {
    'survivors': lambda plan: plan.expected_survivors,
    'value_kept': lambda plan: plan.expected_value_kept,
    'reward': lambda plan: plan.expected_reward,
    'all_return': all_return,
}
_OPERATORS = dict.fromkeys(_MEASURES, '>=') | {'robot_cost': '='}


@dataclass(frozen=True)
class Choice:
    """A parsed choice. ``kind`` is `id`, `previewed`, `knee` or the name of a rule."""

    kind: str
    value: float = 0.0
    plan_id: str = ''

    @classmethod
    def parse(cls, text: str) -> 'Choice':
        """Read a choice, or raise an `InputError` that says what can be given."""
        words = text.strip().lower()
        if words in ('knee', 'previewed'):
            return cls(words)
        if _PLAN_ID.fullmatch(words):
            return cls('id', plan_id=words)
        usage = f'give a plan id or one of {RULES}'
        if not words:
            raise InputError(f'the choice is empty; {usage}')
        rule = _RULE.fullmatch(words)
        name = rule[1] if rule else words
        if name not in _OPERATORS:
            advice = suggest(name, ('knee', 'previewed', *_OPERATORS))
            advice = f'{advice} Or {usage}' if advice else usage
            raise InputError(f'{quote(text)} is not a choice; {advice}')
        if not rule or rule[2] != _OPERATORS[name]:
            raise InputError(f"{quote(text)} is not a choice; write '{name}{_OPERATORS[name]}"
                             "NUMBER', with the quotes in a shell")
        try:
            value = float(rule[3])
        except ValueError:
            value = math.nan
        if not 0 <= value < math.inf:
            raise InputError(f'{name} is {quote(rule[3])}; give a number of 0 or more')
        return cls(name, value)

    def pick(self, front: Front) -> Plan:
        """Return the plan of a front that this names, or raise `InputError`."""
        if self.kind == 'knee':
            return front.knee
        if self.kind == 'robot_cost':
            return best_at_cost(front, self.value)
        if self.kind in _MEASURES:
            return self._meeting(front)
        if self.kind == 'previewed':
            raise InputError('only a running planner has a previewed plan; give an id or a rule')
        for plan in front:
            if plan.id == self.plan_id:
                return plan
        raise InputError(f'there is no plan {self.plan_id} on this front')

    def _meeting(self, front: Front) -> Plan:
        measure = _MEASURES[self.kind]
        meeting = [plan for plan in front if measure(plan) >= self.value - TOLERANCE]
        if not meeting:
            raise InputError(f'no plan meets {self.kind}>={self.value:g}; the most on this front '
                             f'is {max(map(measure, front)):.6g}')
        return meeting[0] if self.kind == 'reward' else meeting[-1]


def choose(front: Front, choice: str) -> Plan:
    """Return the plan of a front that an id or a rule names, or raise `InputError`."""
    if not isinstance(choice, str):
        raise InputError(f'the choice is {quote(choice)}; give text: a plan id or one of {RULES}')
    return Choice.parse(choice).pick(front)


def net_value(plan: Plan, robot_cost: float) -> float:
    """Return the expected reward, less ``robot_cost`` for each unit of value expected lost."""
    lost = plan.mission.total_value - plan.expected_value_kept
    return plan.expected_reward - robot_cost * lost


def best_at_cost(front: Front, robot_cost: float) -> Plan:
    """Return the plan with the most `net_value`. A tie goes to the safer plan."""
    most = max(net_value(plan, robot_cost) for plan in front)
    return next(plan for plan in front if net_value(plan, robot_cost) >= most - TOLERANCE)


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
        if kept <= plan.expected_value_kept + TOLERANCE:
            at_corner = kept >= plan.expected_value_kept - TOLERANCE
            return (slopes[index] + slopes[index + 1]) / 2 if at_corner else slopes[index]
    return slopes[-2] / 2


def _slope(safer: tuple[float, float], bolder: tuple[float, float]) -> float:
    return (bolder[0] - safer[0]) / max(safer[1] - bolder[1], TOLERANCE)
