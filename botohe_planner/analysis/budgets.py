"""What a trail uses of its robot's range, time and dose."""
from dataclasses import dataclass

from ..model import Mission, Walk
from ..model.paths import Measure
from .wording import amount


def has_timetables(mission: Mission) -> bool:
    """Tell whether a mission gives its times a meaning, so that they are worth showing."""
    return any(key != 'value' for key in mission.timed_keys)


def has_dose(mission: Mission) -> bool:
    """Tell whether a mission has doses to show."""
    return not {'dose_rate', 'max_dose', 'start_dose'}.isdisjoint(mission.later_keys)


@dataclass(frozen=True, slots=True)
class Usage:
    """What a robot has used of one measure when it has finished, and its limit if it has one."""

    measure: Measure
    used: float
    limit: float | None

    def __str__(self) -> str:
        budget = '' if self.limit is None else f' of {amount(self.measure, self.limit)}'
        return amount(self.measure, self.used) + budget

    @property
    def share(self) -> float | None:
        """How much of the limit is used, if there is one above 0."""
        return self.used / self.limit if self.limit else None

    @property
    def labelled(self) -> str:
        """The text, with the measure's name where no unit gives it away."""
        return f'dose {self}' if self.measure == 'dose' else str(self)


def usages(mission: Mission, walk: Walk) -> dict[Measure, Usage]:
    """Return a trail's length, and its time and dose where the mission has them."""
    found = [Usage('length', walk.length, walk.robot.range)]
    if has_timetables(mission):
        found.append(Usage('seconds', walk.seconds, mission.time_limit(walk.robot)))
    if has_dose(mission):
        found.append(Usage('dose', walk.dose, walk.robot.max_dose))
    return {usage.measure: usage for usage in found}


def is_idle(walk: Walk) -> bool:
    """Tell whether a robot neither moves nor spends time at work."""
    return len(walk.nodes) == 1 and walk.departures == walk.arrivals
