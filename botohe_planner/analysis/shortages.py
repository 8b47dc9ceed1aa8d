"""Which limit keeps a robot from a detour, and the words for that."""
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, field
import enum
import functools
import math
from typing import NamedTuple

from ..model import Mission, Node, Robot
from ..model.durations import duration
from ..model.paths import may_recharge, Measure
from ..model.phrases import quote
from .detours import Detour
from .wording import amount

IN_RESERVE = 'only the reserve left'


class Limit(enum.Enum):
    """What a detour can run out of. The values are the reasons that are given for it."""

    TIME = 'no time left'
    WINDOW = 'closed by then'
    CHARGER = 'charger full'
    ENDURANCE = 'no charge left'
    RANGE = 'no range left'
    DOSE = 'no dose left'
    LOAD = 'no load left'
    SURVIVAL = 'no survival to spare'


class Shortfall(NamedTuple):
    """A detour needs more of something than is left."""

    limit: Limit
    needed: float
    left: float
    #: What the charge or the dose comes to with it.
    total: float = 0.0
    is_in_reserve: bool = False
    #: The charger that is full, or the node whose window leaves no time.
    where: str = ''

    @property
    def excess(self) -> float:
        """How many times over it is needed."""
        return self.needed / max(self.left, 1e-9)


class _Standing(enum.IntEnum):
    """Of several detours that fail, the one that comes first here tells most."""

    #: It would fit but for a reserve, or for other robots on a charger.
    NEARLY = 0
    SHORT = 1
    #: It lacks what a refill would bring, and so detours with a refill tell more.
    UNFILLED = 2
    TOO_LATE = 3
    NO_WAY = 4


@dataclass(frozen=True, slots=True, order=True)
class Shortage:
    """Why a detour fails. The least of several is the one that comes nearest to fitting."""

    standing: _Standing
    excess: float
    #: Gives the reason and its detail. Few of the many shortages are ever put into words.
    words: Callable[[], tuple[str, str]] = field(compare=False)

    @classmethod
    def of(
        cls, mission: Mission, robot: Robot, node: Node, detour: Detour,
        shortfalls: Sequence[Shortfall], renewable: Container[Limit],
    ) -> 'Shortage':
        """Blame the shortfall that is furthest from being met."""
        def standing(each: Shortfall) -> _Standing:
            if each.is_in_reserve or each.limit is Limit.CHARGER:
                return _Standing.NEARLY
            if each.limit is Limit.WINDOW:
                return _Standing.TOO_LATE
            return _Standing.UNFILLED if each.limit in renewable else _Standing.SHORT

        worst = max(shortfalls, key=lambda each: (standing(each), each.excess))
        rank = standing(worst)
        if rank is _Standing.NEARLY and len(shortfalls) > 1:
            rank = _Standing.SHORT
        return cls(rank, worst.excess,
                   functools.partial(_words, mission, robot, node, detour, worst))


NO_WAY = Shortage(_Standing.NO_WAY, math.inf, lambda: (
    'off its way', 'no side trip from a trail of this plan leads there'))


def _errand(detour: Detour) -> str:
    refills = [noun for noun, number in (
        ('reload', sum(call.reloads for call in detour.calls)),
        ('recharge', sum(call.recharges for call in detour.calls))) for _ in range(number)]
    if not refills:
        return 'a side trip' if any(detour.legs('length')) else 'the work'
    counted = (f'two {noun}s' if refills.count(noun) > 1 else f'a {noun}'
               for noun in dict.fromkeys(refills))
    return f'another sortie, with {" and ".join(counted)},'


def _words(
    mission: Mission, robot: Robot, node: Node, detour: Detour, short: Shortfall,
) -> tuple[str, str]:
    name, errand, limit = robot.name, _errand(detour), short.limit
    reason = IN_RESERVE if short.is_in_reserve else limit.value
    needed, left = short.needed, max(0.0, short.left)
    if limit is Limit.WINDOW:
        return reason, (f'{name} could begin at {duration(needed)}, and it closes at '
                        f'{duration(left)}')
    if limit is Limit.CHARGER:
        return reason, (f'{errand} would fit for {name}, but the charger at {quote(short.where)} '
                        f'has room for {mission.chargers[short.where]:g}, and is taken then')
    if limit is Limit.TIME:
        bound = f'the deadline of {duration(mission.deadline or 0.0)}'
        if short.where:
            closes = mission.node[short.where].closes or 0.0
            bound = f'{quote(short.where)} closes at {duration(closes)}'
        return reason, (f'{errand} costs {name} {duration(needed)}, and it has {duration(left)} '
                        f'to spare before {bound}')
    if limit is Limit.LOAD:
        return (reason if mission.depots else 'no depot to reload at',
                f'the work uses {needed:g}, and {name} has {left:.6g} left of its capacity of '
                f'{robot.capacity:g}')
    if limit is Limit.SURVIVAL:
        now = robot.min_survival + short.left
        return reason, (f'{errand} takes the survival of {name} from {now:.4g} to '
                        f'{now - needed:.4g}, below its min_survival of {robot.min_survival:g}')
    if limit is Limit.ENDURANCE and not (short.is_in_reserve or may_recharge(mission, robot)):
        reason = Limit.TIME.value
    return reason, _over_budget(robot, errand, short, refills=len(detour.calls) > 1)


_BUDGETS: dict[Limit, tuple[Measure, str]] = {
    Limit.ENDURANCE: ('seconds', 'endurance'), Limit.RANGE: ('length', 'range'),
    Limit.DOSE: ('dose', 'max_dose')}


def _over_budget(robot: Robot, errand: str, short: Shortfall, *, refills: bool) -> str:
    measure, key = _BUDGETS[short.limit]
    budget = f'its {key} of {amount(measure, getattr(robot, key))}'
    if robot.reserve:
        budget += f', less its reserve of {100 * robot.reserve:g}%'
    if refills and short.limit is not Limit.DOSE:
        return (f'{errand} takes {robot.name} {amount(measure, short.total)} on one charge, '
                f'beyond {budget}')
    cost, left = (amount(measure, max(0.0, each)) for each in (short.needed, short.left))
    if short.limit is Limit.ENDURANCE:
        return (f'{errand} costs {robot.name} {cost}, and it has {left} to spare before the end '
                f'of {budget}')
    if short.limit is Limit.DOSE:
        cost = f'a dose of {cost}'
    return f'{errand} costs {robot.name} {cost}, and it has {left} left of {budget}'
