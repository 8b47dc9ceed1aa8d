"""A robot's own account of its time, dose and battery, by which it keeps its limits unheard."""
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..model.elements import SECONDS_AN_HOUR
from . import readings
from .protocol import Action, Limits, Reason, WayHome, Waypoint
from .readings import Charge


class Effort(NamedTuple):
    """The mission's time and the map's dose from now, after some steps."""

    seconds: float
    dose: float = 0.0


class Overrun(NamedTuple):
    """The share by which the tightest limit would be broken. It is negative if none is."""

    share: float
    reason: Reason


class Account:
    """One mission's account. Call `advance` whenever time has passed."""

    def __init__(self, seconds: float = 0.0) -> None:
        self.limits = Limits()
        self.seconds = seconds
        self.set_off: float | None = None
        self._dose = self._taken = self._mapped = 0.0
        self._meter: float | None = None
        self._driven = self._planned = 0.0
        self._on_arc = 0.0, 0.0
        self._charge: Charge | None = None

    def take_limits(self, limits: Limits) -> None:
        """Take an order's limits, and the planner's dose if this account has missed some."""
        self.limits, self._dose = limits, max(self._dose, limits.dose)

    def shift_clock(self, seconds: float) -> None:
        """The mission's clock has been behind by so much."""
        self.seconds += seconds
        if self.set_off is not None:
            self.set_off += seconds
        if self._charge:
            self._charge = self._charge._replace(seconds=self._charge.seconds + seconds)

    def note_setting_off(self) -> None:
        """The robot drives or works. Its endurance runs from the first time."""
        if self.set_off is None:
            self.set_off = self.seconds

    def note_arc(self, driven: float, to: Waypoint) -> None:
        """Note how long the arc to a waypoint took."""
        driven, planned = readings.shown_driving(driven, to.driving_seconds, to.delay)
        self._driven, self._planned = self._driven + driven, self._planned + planned

    def note_progress(self, driven: float, to: Waypoint, share: float) -> None:
        """Note the same of the share of an arc that is behind the robot."""
        self._on_arc = readings.shown_driving(driven, share * to.driving_seconds, to.delay)

    def advance(
        self, seconds: float, dose_rate: float, meter: float | None, battery: float | None, *,
        is_busy: bool,
    ) -> None:
        """Go on to a time of the mission, at the map's ``dose_rate``, with the readings then.

        The robot ``is_busy`` if it has driven or worked until then.
        """
        passed, self.seconds = max(0.0, seconds - self.seconds), seconds
        mapped = 0.0 if self.set_off is None else dose_rate * passed / SECONDS_AN_HOUR
        last, self._meter = self._meter, readings.sane_dose(meter)
        taken = mapped * self.dose_factor
        if last is not None and self._meter is not None and readings.is_sane_rise(
                self._meter - last, passed):
            taken = self._meter - last
        self._dose += taken
        self._taken += taken
        self._mapped += mapped
        if (battery := readings.sane_battery(battery)) is None:
            return
        if self._charge is None or self.set_off is None:
            self._charge = Charge(seconds, battery)
        else:
            self._charge = self._charge.then(seconds, battery, was_busy=is_busy)

    @property
    def dose_factor(self) -> float:
        """How much hotter than its map the site has been."""
        return readings.dose_factor(self._taken, self._mapped, self.limits.max_dose)

    @property
    def pace(self) -> float:
        """How many times as long as planned its driving takes."""
        return readings.pace(self._driven + self._on_arc[0], self._planned + self._on_arc[1])

    def after_time_on(self, to: Waypoint, seconds: float) -> Effort:
        """Return the effort of so many seconds from now on the arc to a waypoint."""
        return Effort(self.seconds + seconds, to.arc_dose_rate * seconds / SECONDS_AN_HOUR)

    def after_actions(self, effort: Effort, at: Waypoint, actions: Iterable[Action]) -> Effort:
        """Add actions at a waypoint, with any wait for their windows."""
        seconds = effort.seconds
        for action in actions:
            if action.closes is None or seconds <= action.closes:
                seconds = max(seconds, action.opens) + action.duration
        return Effort(
            seconds, effort.dose + at.dose_rate * (seconds - effort.seconds) / SECONDS_AN_HOUR)

    def after_arc(self, effort: Effort, to: Waypoint) -> Effort:
        """Add an arc, at the pace that the robot has shown."""
        seconds = self._at_its_pace(to.seconds, to.delay)
        return Effort(
            effort.seconds + seconds, effort.dose + to.arc_dose_rate * seconds / SECONDS_AN_HOUR)

    def after_way(self, effort: Effort, way: WayHome | None) -> Effort:
        """Add a way home. Without one, the robot is there."""
        if way is None:
            return effort
        return Effort(effort.seconds + self._at_its_pace(way.seconds, way.delay),
                      effort.dose + self._at_its_pace(way.dose, way.delay_dose))

    def _at_its_pace(self, planned: float, at_doors: float) -> float:
        """Correct a time or a dose. Doors and lifts take a slow robot no longer than another."""
        return self.pace * max(0.0, planned - at_doors) + at_doors

    def overrun(self, effort: Effort) -> Overrun:
        """Return how an effort stands to the tightest limit."""
        return max([Overrun(-1.0, Reason.NONE), *self._overruns(effort)])

    def cost(self, effort: Effort, instead_of: Effort) -> float:
        """Return the greatest share of what is left of a limit that one effort takes more."""
        left = self._overruns(Effort(self.seconds))
        return max(((more.share - less.share) / max(-now.share, 1e-9) for more, less, now in zip(
            self._overruns(effort), self._overruns(instead_of), left)), default=0.0)

    def _overruns(self, effort: Effort) -> Iterator[Overrun]:
        limits = self.limits
        set_off = self.seconds if self.set_off is None else self.set_off
        dose = self._dose + effort.dose * self.dose_factor
        for used, limit, reason in ((effort.seconds, limits.deadline, Reason.TIME),
                                    (effort.seconds - set_off, limits.endurance, Reason.TIME),
                                    (dose, limits.max_dose, Reason.DOSE)):
            if limit is not None:
                yield Overrun((used - limit) / max(limit, 1e-9), reason)
        if limits.min_battery is not None and self._charge:
            rate = self._charge.drain(limits.drain)
            left = self._charge.battery - rate * (effort.seconds - self._charge.seconds)
            yield Overrun(limits.min_battery - left, Reason.BATTERY)
