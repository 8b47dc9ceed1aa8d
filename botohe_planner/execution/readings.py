"""What measurements say of the way ahead. The planner and the robot reason alike."""
import math
from typing import NamedTuple

from ..model.elements import Position, SECONDS_AN_HOUR

#: The charge that is left when a robot's endurance is used up, unless the operator sets another.
MIN_BATTERY = 0.1

#: A plan may use all of a limit, so an overrun by this share of it does not count.
TOLERANCE = 0.005

#: A battery that gains this much has been swapped or charged, which noise does not explain.
RECHARGED = 0.05

#: A battery that reads this much has been recharged. Many gauges never show 100%.
FULL = 0.98

# A reading below this at the end of a recharge is taken to be from before it.
_LEAST_FULL = 0.5

# Gauges have steps of 1%, so a smaller drop does not show how fast a battery drains.
_TELLING_DROP = 0.03

# Until the map has forecast this share of the dose budget, a surplus may be only background.
_TELLING_DOSE_SHARE = 0.01
_LEAST_TELLING_DOSE = 1e-3

_TELLING_DRIVING_SECONDS = 5.0
_TELLING_METRES = 1.0

# No robot works for a second at this many mSv an hour.
_ABSURD_DOSE_RATE = 1e6


class Use(NamedTuple):
    """How far a battery has dropped, in how long."""

    drop: float = 0.0
    seconds: float = 0.0

    def plus(self, drop: float, seconds: float) -> 'Use':
        """Return the use with some more."""
        return Use(self.drop + drop, self.seconds + seconds)


class Charge(NamedTuple):
    """A battery's reading at a time of the mission, and its use since setting off or a charge."""

    seconds: float
    battery: float
    used: Use = Use()
    #: The part of that in which its robot drove or worked.
    used_busy: Use = Use()
    #: What a recharge gives it, going by the last.
    full: float = 1.0

    def then(self, seconds: float, battery: float, *, was_busy: bool) -> 'Charge':
        """Return the next reading."""
        if battery > self.battery + RECHARGED:
            return Charge(seconds, battery)
        step = self.battery - battery, seconds - self.seconds
        return Charge(seconds, battery, self.used.plus(*step),
                      self.used_busy.plus(*step) if was_busy else self.used_busy,
                      max(self.full, battery))

    def on_charger(self, seconds: float, battery: float) -> 'Charge':
        """Return a reading at a charger, which says nothing of how fast the battery drains."""
        return self._replace(seconds=seconds, battery=battery)

    def recharged(self) -> 'Charge':
        """Return the reading as the one with which a recharge has ended."""
        return self._replace(full=self.battery if self.battery >= _LEAST_FULL else 1.0)

    def drain(self, planned: float) -> float:
        """Return the share of its battery that the robot uses a second.

        A robot that has stood idle for long must not seem to need less on its way.
        """
        return max(use.drop / use.seconds if use.drop >= _TELLING_DROP and use.seconds > 0
                   else planned for use in (self.used, self.used_busy))


def sane_battery(battery: float | None) -> float | None:
    """Return a battery's reading, unless it is absurd."""
    return battery if battery is not None and 0 <= battery <= 1 else None


def sane_dose(dose: float | None) -> float | None:
    """Return a dosimeter's total, unless it is absurd."""
    return dose if dose is not None and 0 <= dose < _ABSURD_DOSE_RATE else None


def is_sane_rise(rise: float, seconds: float) -> bool:
    """Tell whether a dosimeter can have risen so much. One that falls has been reset."""
    return 0 <= rise <= _ABSURD_DOSE_RATE * max(seconds, 1.0) / SECONDS_AN_HOUR


def planned_drain(endurance: float | None, min_battery: float) -> float:
    """Return the share of its battery that a robot should use a second, or 0 if it is unknown."""
    return (1 - min_battery) / endurance if endurance else 0.0


def dose_factor(taken: float, mapped: float, max_dose: float | None) -> float:
    """Return how much hotter than its map the site has been.

    It is never below 1, so a dosimeter that sticks cannot talk a robot into more dose.
    """
    return max(1.0, taken / max(mapped, telling_dose(max_dose)))


def telling_dose(max_dose: float | None) -> float:
    """Return the dose by the map after which a dosimeter shows how right the map is."""
    return max(_LEAST_TELLING_DOSE, _TELLING_DOSE_SHARE * (max_dose or 0.0))


def share_driven(source: Position, goal: Position, position: Position) -> float | None:
    """Return how much of an arc is behind a robot, unless its ends are too near to tell."""
    whole, ahead = (math.dist(it[:2], goal[:2]) for it in (source, position))
    return max(0.0, 1 - ahead / whole) if whole > _TELLING_METRES else None


def shown_driving(driven: float, planned: float, delay: float) -> tuple[float, float]:
    """Return the seconds of driving on an arc, as taken and as ``planned``, without its delay.

    Where a door may have been quicker than its delay, the time says nothing of the robot's pace.
    """
    if delay and driven - delay < planned:
        return 0.0, 0.0
    return driven - delay, planned


def pace(driven: float, planned: float) -> float:
    """Return how many times as long as planned a robot's arcs take, which is at least 1."""
    return max(1.0, driven / max(planned, _TELLING_DRIVING_SECONDS))
