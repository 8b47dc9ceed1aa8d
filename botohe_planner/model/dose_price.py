"""What a dose costs a plan: the share of a robot's value that it takes of the dose budget."""
from .elements import Robot
from .mission import Mission

#: The share of a robot's value that its whole dose budget costs, unless a search is told another.
DEFAULT_DOSE_COST = 0.05


def dose_weight(mission: Mission, robot: Robot) -> float:
    """Return value / budget. Without a ``max_dose``, the budget is an hour at the highest rate."""
    budget = mission.highest_dose_rate if robot.max_dose is None else robot.max_dose
    return robot.value / budget if budget else 0.0
