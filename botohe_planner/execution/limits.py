"""A robot's own account of its time, dose, charge and load, by which it keeps its limits."""
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..model.elements import LIMIT_SLACK, SECONDS_AN_HOUR
from . import readings
from .protocol import Action, ActionKind, Limits, Order, Reason, WayHome, Waypoint
from .readings import Charge


class Effort(NamedTuple):
    """The mission's time and the map's dose from now, after some steps."""

    seconds: float
    dose: float = 0.0
    #: When the last recharge among the steps ends, and the worst share of `Overrun` before one.
    charged_at: float | None = None
    lowest: float = -1.0
    #: The seconds since then, or since now, that use no charge.
    idle: float = 0.0

    def until(self, seconds: float, dose: float) -> 'Effort':
        """Return the effort at a later time, with so much more dose."""
        return Effort(seconds, self.dose + dose, self.charged_at, self.lowest, self.idle)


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
        #: What it has on board, once an order has said.
        self.load: float | None = None
        self._spent = self._capacity = 0.0
        self._dose = self._taken = self._mapped = 0.0
        self._meter: float | None = None
        self._driven = self._planned = 0.0
        self._on_arc = 0.0, 0.0
        self._charge: Charge | None = None

    def take(self, order: Order, *, was_resting: bool, knows_of_recharge: bool) -> None:
        """Take an order's limits, and the planner's account where this one may be wrong.

        Only the planner knows whether a rest at the end of a trail has used any endurance.
        """
        limits, self._capacity = order.limits, order.capacity
        self.limits, self._dose = limits, max(self._dose, limits.dose)
        if self.set_off is None or self.load is None:
            self.load = order.load
        if limits.endurance is not None and knows_of_recharge:
            self._spent = limits.spent if was_resting else max(self._spent, limits.spent)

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

    def note_done(self, action: Action) -> None:
        """An action has succeeded."""
        if action.kind is ActionKind.RECHARGE:
            self._spent = 0.0
            self._charge = self._charge.recharged() if self._charge else None
        elif action.kind is ActionKind.RELOAD:
            self.load = self._capacity
        elif self.load is not None:
            self.load -= action.demand

    def can_supply(self, action: Action) -> bool:
        """Tell whether the robot has on board what an action uses."""
        return action.demand <= max(0.0, self.load or 0.0) + LIMIT_SLACK * self._capacity

    def note_arc(self, driven: float, to: Waypoint) -> None:
        """Note how long the arc to a waypoint took."""
        driven, planned = readings.shown_driving(driven, to.driving_seconds, to.delay)
        self._driven, self._planned = self._driven + driven, self._planned + planned

    def note_progress(self, driven: float, to: Waypoint, share: float) -> None:
        """Note the same of the share of an arc that is behind the robot."""
        self._on_arc = readings.shown_driving(driven, share * to.driving_seconds, to.delay)

    def advance(
        self, seconds: float, dose_rate: float, meter: float | None, battery: float | None, *,
        is_busy: bool, is_at_charger: bool = False,
    ) -> None:
        """Go on to a time of the mission, at the map's ``dose_rate``, with the readings then.

        The robot ``is_busy`` if it has driven or worked until then. One that ``is_at_charger``
        has recharged or waited to, which uses no endurance.
        """
        passed, self.seconds = max(0.0, seconds - self.seconds), seconds
        if self.set_off is not None and not is_at_charger:
            self._spent += passed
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
        elif is_at_charger:
            self._charge = self._charge.on_charger(seconds, battery)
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
        left = list(actions)
        for action in left:
            if action.closes is not None and effort.seconds > action.closes:
                continue
            before, seconds = effort, max(effort.seconds, action.opens) + action.duration
            is_a_wait, stay = action.kind is ActionKind.WAIT, seconds - effort.seconds
            is_resting = is_a_wait and self.set_off is None and self._is_fresh(effort)
            dose = 0.0 if is_resting else at.dose_rate * stay / SECONDS_AN_HOUR
            effort = effort.until(seconds, dose)
            if action.kind is ActionKind.RECHARGE:
                # What it has used up to now, no choice can change.
                lowest = -1.0 if self._is_fresh(before) else self.charge_overrun(before)
                effort = Effort(seconds, effort.dose, seconds, lowest)
            elif is_resting or is_a_wait and has_recharge(left):
                effort = effort._replace(idle=effort.idle + stay)
        return effort

    def _is_fresh(self, effort: Effort) -> bool:
        return effort.charged_at is None and effort.seconds - effort.idle <= self.seconds + 1e-9

    def after_arc(self, effort: Effort, to: Waypoint) -> Effort:
        """Add an arc, at the pace that the robot has shown."""
        seconds = self._at_its_pace(to.seconds, to.delay)
        return effort.until(effort.seconds + seconds, to.arc_dose_rate * seconds / SECONDS_AN_HOUR)

    def after_way(self, effort: Effort, way: WayHome | None) -> Effort:
        """Add a way home. Without one, the robot is there."""
        if way is None:
            return effort
        return effort.until(effort.seconds + self._at_its_pace(way.seconds, way.delay),
                            self._at_its_pace(way.dose, way.delay_dose))

    def _at_its_pace(self, planned: float, at_doors: float) -> float:
        """Correct a time or a dose. Doors and lifts take a slow robot no longer than another."""
        return self.pace * max(0.0, planned - at_doors) + at_doors

    def overrun(self, effort: Effort) -> Overrun:
        """Return how an effort stands to the tightest limit.

        A robot that can recharge would rather be late than flat.
        """
        if self.limits.recharge_time is not None and (
                short := self.charge_overrun(effort)) > readings.TOLERANCE:
            return Overrun(1 + short, Reason.BATTERY)
        return max([Overrun(-1.0, Reason.NONE), *self._overruns(effort)])

    def charge_overrun(self, effort: Effort) -> float:
        """Return the share by which an effort overruns the worst of its charges."""
        return max([effort.lowest, *(it.share for it in self._charge_overruns(effort))])

    def cost(self, effort: Effort, instead_of: Effort) -> float:
        """Return the greatest share of what is left of a limit that one effort takes more."""
        left = self._overruns(Effort(self.seconds))
        return max(((more.share - less.share) / max(-now.share, 1e-9) for more, less, now in zip(
            self._overruns(effort), self._overruns(instead_of), left)), default=0.0)

    def _overruns(self, effort: Effort) -> Iterator[Overrun]:
        limits = self.limits
        dose = self._dose + effort.dose * self.dose_factor
        for used, limit, reason in ((effort.seconds, limits.deadline, Reason.TIME),
                                    (dose, limits.max_dose, Reason.DOSE)):
            if limit is not None:
                yield Overrun((used - limit) / max(limit, 1e-9), reason)
        if limits.recharge_time is None:
            yield from self._charge_overruns(effort)
        else:
            yield Overrun(self.charge_overrun(effort), Reason.BATTERY)

    def _charge_overruns(self, effort: Effort) -> Iterator[Overrun]:
        """Yield how the last charge of an effort stands to the endurance and the battery."""
        limits, charge, charged_at = self.limits, self._charge, effort.charged_at
        seconds = effort.seconds - effort.idle
        if limits.endurance is not None:
            since = self.seconds - self._spent if charged_at is None else charged_at
            over = seconds - since - limits.endurance
            yield Overrun(over / max(limits.endurance, 1e-9), Reason.TIME)
        if limits.min_battery is not None and charge:
            if charged_at is not None:
                charge = charge.on_charger(charged_at, charge.full)
            left = charge.battery - charge.drain(limits.drain) * (seconds - charge.seconds)
            yield Overrun(limits.min_battery - left, Reason.BATTERY)


def has_recharge(actions: Iterable[Action]) -> bool:
    """Tell whether one of some actions is a recharge."""
    return any(action.kind is ActionKind.RECHARGE for action in actions)
