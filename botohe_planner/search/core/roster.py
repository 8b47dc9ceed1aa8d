"""A mission's robots as the kernels read them: their limits, and what their effort is made of."""
import math

from ...model import Mission, Robot
from ...model.dose_price import dose_weight
from ...model.elements import LIMIT_SLACK
from ...model.paths import may_recharge
from .graph import RECHARGE, RELOAD

#: Half the model's slack, so that rounding here can never break a rule there.
SLACK = LIMIT_SLACK / 2

# The effort of an arc of mean length where no budget is at stake.
_TIE_EFFORT = 1e-6

# About how many arcs lead from one target to the next.
_ARCS_A_TARGET = 3


def limit_of(limit: float | None) -> float:
    """Return a limit as the kernels keep it."""
    return math.inf if limit is None else limit * (1 + SLACK)


class Roster:
    """Works out the fields of `ROBOT` that do not depend on how nodes are numbered."""

    def __init__(self, mission: Mission, dose_cost: float) -> None:
        self._mission = mission
        self._dose_cost = dose_cost if 'dose_rate' in mission.later_keys else 0.0
        targets = [node for node in mission.nodes if node.id in mission.targets
                   ] if mission.is_timed else []
        self.has_cargo = any(node.demand for node in targets)
        self.has_openings = any(node.opens for node in targets)
        self._last_closing = max((node.closes or 0.0 for node in targets), default=0.0)
        self._last_opening = max((node.opens for node in targets), default=0.0)
        self._dwell = math.fsum(node.dwell for node in targets)
        #: Whether any robot can reload or recharge.
        self.has_stations = any(map(self.refills, mission.robots))

    def refills(self, robot: Robot) -> int:
        """Return which of `RELOAD` and `RECHARGE` a robot has a use for."""
        reloads = self.has_cargo and robot.capacity > 0 and bool(self._mission.depots)
        return RELOAD * reloads + RECHARGE * may_recharge(self._mission, robot)

    def flies(self, robot: Robot) -> bool:
        """Tell whether a robot feels a wind."""
        return robot.altitude is not None and bool(self._mission.air)

    def fields(self, robot: Robot, mean_length: float) -> dict[str, float]:
        """Return a robot's fields by name. ``mean_length`` is that of the map's arcs."""
        mission, refills = self._mission, self.refills(robot)
        endurance, reach = robot.usable(robot.endurance), robot.usable(robot.range)
        max_dose = robot.usable(robot.max_dose)
        recharges = bool(refills & RECHARGE)
        may_start_late = self.has_openings and endurance is not None and not robot.under_way
        # Otherwise, the endurance is one more deadline, and the range is for the whole trail.
        has_charges = recharges or may_start_late
        time_limit, max_length = mission.deadline, None
        if not recharges and endurance is not None:
            flat = robot.start_time + endurance - robot.used_endurance
            time_limit = flat if time_limit is None else min(time_limit, flat)
        if not recharges and reach is not None:
            max_length = reach - robot.used_range
        horizon = (time_limit or self._last_closing or math.inf) - robot.start_time
        horizon = horizon if horizon > 0 else math.inf
        tie = _TIE_EFFORT / (mean_length or 1.0)
        per_second, haste = _share(time_limit, robot.start_time), 0.0
        if self.has_stations:
            shift = self._shift(mean_length)
            horizon = min(horizon, shift)
            per_second, haste = 0.5 / horizon, 0.5 / shift**2
        weight = dose_weight(mission, robot) if self._dose_cost else 0.0
        return {
            'factor': robot.risk_factor, 'max_length': limit_of(max_length),
            'max_risk': _max_risk(robot), 'max_dose': limit_of(max_dose),
            'max_time': limit_of(mission.deadline if has_charges else time_limit),
            'value': robot.value * len(mission.robots) / mission.total_value,
            'dose_price': self._dose_cost * weight * len(mission.robots) / mission.total_value,
            'pace': 1 / robot.speed, 'flies': self.flies(robot), 'horizon': horizon,
            'start_time': robot.start_time, 'start_dose': robot.start_dose,
            'per_metre': _share(max_length, 0.0) + tie if mission.is_timed else 1.0,
            'per_second': per_second + tie * robot.speed if mission.is_timed else 0.0,
            'per_dose': _share(max_dose, robot.start_dose), 'haste': haste,
            'refills': refills, 'under_way': robot.under_way,
            'has_sorties': has_charges or self.has_cargo,
            'endurance': limit_of(endurance if has_charges else None),
            'range': limit_of(reach if recharges else None), 'capacity': limit_of(robot.capacity),
            'used_endurance': robot.used_endurance, 'used_range': robot.used_range,
            'used_capacity': min(robot.used_capacity, robot.capacity),
            'recharge_time': robot.recharge_time or 0.0, 'reload_time': robot.reload_time}

    def _shift(self, mean_length: float) -> float:
        """Guess the seconds that the team will be at work, as a scale for the effort."""
        mission = self._mission
        robots = mission.robots
        metres = _ARCS_A_TARGET * mean_length * max(1, len(mission.targets))
        busy = (self._dwell + metres / min(robot.speed for robot in robots)) / len(robots)
        resting = max((robot.recharge_time or 0.0) / (robot.endurance or math.inf)
                      for robot in robots)
        guess = max(self._last_opening + busy * (1 + resting), 1.0)
        left = (mission.deadline or math.inf) - min(robot.start_time for robot in robots)
        return min(guess, left) if left > 0 else guess


def _share(limit: float | None, spent: float) -> float:
    return 1 / (limit - spent) if limit is not None and limit > spent else 0.0


def _max_risk(robot: Robot) -> float:
    if robot.min_survival > 0 and robot.risk_factor > 0:
        return (SLACK - math.log(robot.min_survival)) / robot.risk_factor
    return math.inf
