"""What a trail uses of its robot's range, time, dose and load: in all, and sortie by sortie."""
import bisect
from dataclasses import dataclass

from ..model import Mission, Robot, Walk
from ..model.paths import may_recharge, Measure
from ..model.sorties import charges_of, loads_of, Sortie, sorties_of
from .wording import amount


def has_timetables(mission: Mission) -> bool:
    """Tell whether a mission gives its times a meaning, so that they are worth showing."""
    return any(key != 'value' for key in mission.timed_keys)


def has_dose(mission: Mission) -> bool:
    """Tell whether a mission has doses to show."""
    return not {'dose_rate', 'max_dose', 'start_dose'}.isdisjoint(mission.later_keys)


def has_cargo(mission: Mission) -> bool:
    """Tell whether a mission has loads to show."""
    return 'demand' in mission.later_keys


def has_charging(mission: Mission) -> bool:
    """Tell whether some robot of a mission may recharge."""
    return any(may_recharge(mission, robot) for robot in mission.robots)


def has_sorties(mission: Mission) -> bool:
    """Tell whether a mission's trails may have several sorties."""
    return has_charging(mission) or (has_cargo(mission) and bool(mission.depots))


@dataclass(frozen=True, slots=True)
class Usage:
    """What a robot has used of one measure, and its limit if it has one."""

    measure: Measure
    used: float
    limit: float | None
    #: The mission's key that sets the limit: range, endurance, deadline or max_dose.
    key: str = ''
    #: The part of the limit that plans leave unused, in the same unit.
    reserve: float = 0.0
    #: It is what one charge uses, and not the whole trail.
    of_a_charge: bool = False

    def __str__(self) -> str:
        budget = '' if self.limit is None else f' of {amount(self.measure, self.limit)}'
        reserve = f' ({amount(self.measure, self.reserve)} in reserve)' if self.reserve else ''
        return amount(self.measure, self.used) + budget + reserve

    @property
    def share(self) -> float | None:
        """How much of the limit is used, if there is one above 0."""
        return self.used / self.limit if self.limit else None

    @property
    def spare(self) -> float | None:
        """What a plan could still use, beside the reserve."""
        return None if self.limit is None else max(0.0, self.limit - self.reserve - self.used)

    @property
    def labelled(self) -> str:
        """The text, with a name where no unit gives it away."""
        if self.of_a_charge:
            return f'battery {self}'
        return f'dose {self}' if self.measure == 'dose' else str(self)


def _budget(
    robot: Robot, measure: Measure, used: float, key: str, *, of_a_charge: bool = False,
) -> Usage:
    limit = getattr(robot, key)
    return Usage(measure, used, limit, '' if limit is None else key,
                 robot.reserve * (limit or 0.0), of_a_charge)


def battery_usages(robot: Robot, seconds: float, length: float) -> dict[str, Usage]:
    """Set what a charge has given against the `endurance` and `range` that the robot has."""
    found = (_budget(robot, 'seconds', seconds, 'endurance', of_a_charge=True),
             _budget(robot, 'length', length, 'range', of_a_charge=True))
    return {usage.key: usage for usage in found if usage.limit is not None}


def battery_left(robot: Robot, seconds: float, length: float) -> float | None:
    """Return the share of a charge that is left, by endurance or range, whichever is less."""
    return min((1 - used / limit if limit else 0.0
                for used, limit in ((seconds, robot.endurance), (length, robot.range))
                if limit is not None), default=None)


def sets_off_late(walk: Walk) -> bool:
    """Tell whether a trail begins with a wait that uses no endurance."""
    return bool(walk.waits.get(0)) and not walk.robot.under_way


def time_limit(mission: Mission, walk: Walk) -> float | None:
    """Return the deadline, or when the trail's last charge runs out if that is sooner."""
    if walk.robot.endurance is None or not (walk.recharges or sets_off_late(walk)):
        return mission.time_limit(walk.robot)
    flat = walk.seconds - charges_of(walk)[-1].seconds + walk.robot.endurance
    return flat if mission.deadline is None else min(flat, mission.deadline)


def usages(mission: Mission, walk: Walk) -> dict[str, Usage]:
    """Return a trail's `length`, and its `seconds` and `dose` where the mission has them.

    Where the battery does not simply run from the trail's start to its end, its limits are
    entries of their own, `endurance` and `range`, with the most that any one charge uses.
    """
    robot, found = walk.robot, dict[str, Usage]()
    recharges = bool(walk.recharges) or may_recharge(mission, robot)
    apart = {'range': recharges or bool(robot.used_range),
             'endurance': recharges or sets_off_late(walk)}
    found['length'] = (Usage('length', walk.length, None) if apart['range']
                       else _budget(robot, 'length', walk.length, 'range'))
    if has_timetables(mission):
        found['seconds'] = _time_usage(mission, walk, with_battery=not apart['endurance'])
    if any(apart.values()):
        charges = charges_of(walk)
        fullest = battery_usages(robot, max(charge.seconds for charge in charges),
                                 max(charge.length for charge in charges))
        found |= {key: usage for key, usage in fullest.items() if apart[key]}
    if has_dose(mission):
        found['dose'] = _budget(robot, 'dose', walk.dose, 'max_dose')
    return found


def _time_usage(mission: Mission, walk: Walk, *, with_battery: bool) -> Usage:
    """Set the time at which a trail ends against the limit that leaves the least to spare."""
    robot, deadline = walk.robot, mission.deadline
    if with_battery and robot.endurance is not None:
        flat = robot.start_time + robot.endurance - robot.used_endurance
        reserve = robot.reserve * robot.endurance
        if deadline is None or flat - reserve < deadline:
            return Usage('seconds', walk.seconds, flat, 'endurance', reserve)
    return Usage('seconds', walk.seconds, deadline, '' if deadline is None else 'deadline')


class Gauge:
    """What a walk has used of its battery at each index, as (seconds, metres)."""

    def __init__(self, walk: Walk) -> None:
        self._walk, self._waits = walk, walk.waits
        self.charges = charges_of(walk)

    def _before(self, index: int, time: float) -> tuple[float, float]:
        """Count back from the end of the charge that brings the robot to an index."""
        walk = self._walk
        charge = self.charges[bisect.bisect_left(walk.recharges, index)]
        return (charge.seconds - (self._done_at(charge.last) - time),
                charge.length - (walk.distances[charge.last] - walk.distances[index]))

    def _done_at(self, index: int) -> float:
        walk = self._walk
        if index not in walk.recharges:
            return walk.departures[index]
        return (walk.departures[index] - (walk.robot.recharge_time or 0.0)
                - self._waits.get(index, 0.0))

    def on_arriving(self, index: int) -> tuple[float, float]:
        """Return what is used before the robot does anything there."""
        walk = self._walk
        if index == 0:
            return walk.robot.used_endurance, walk.robot.used_range
        return self._before(index, walk.arrivals[index])

    def when_done(self, index: int) -> tuple[float, float]:
        """Return what is used after all that it does there, but for a recharge."""
        return self._before(index, self._done_at(index))


@dataclass(frozen=True, slots=True)
class SortieBudget:
    """A sortie, numbered from 1, and how the robot stands at its end, before it fills up."""

    number: int
    sortie: Sortie
    #: Of `battery_usages`: what is used since the last recharge, which may be sorties ago.
    battery: dict[str, Usage]
    battery_left: float | None
    #: What the robot has on board as it sets off.
    load: float
    #: What this sortie adds to its dose.
    dose: float


def sortie_budgets(mission: Mission, walk: Walk) -> list[SortieBudget]:
    """List a trail's sorties. Filling up before the robot has done anything is none."""
    robot, gauge, loads = walk.robot, Gauge(walk), loads_of(mission, walk)
    budgets: list[SortieBudget] = []
    load, dose = robot.capacity - robot.used_capacity, robot.start_dose
    for sortie in sorties_of(mission, walk):
        if sortie.last or sortie.work:
            used = gauge.when_done(sortie.last)
            budgets.append(SortieBudget(
                len(budgets) + 1, sortie, battery_usages(robot, *used), battery_left(robot, *used),
                load, walk.doses[sortie.last] - dose))
            dose = walk.doses[sortie.last]
        load = loads[sortie.last]
    return budgets


def is_idle(walk: Walk) -> bool:
    """Tell whether a robot neither moves nor spends time at work."""
    return len(walk.nodes) == 1 and walk.departures == walk.arrivals
