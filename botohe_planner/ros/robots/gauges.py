"""A robot's readings of battery and dose, which count only while they are renewed."""
from collections.abc import Callable, Iterable
import math
import numbers
from statistics import fmean
from typing import Any

from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Float64

from ...execution.follower import Follower
from ...execution.readings import is_sane_rise, sane_battery, sane_dose
from ...model.elements import SECONDS_AN_HOUR
from ..parameters import Parameters, Setting
from ..running import BaseNode
from .inbox import Inbox

READING_TIMEOUT = Setting(
    'reading_timeout', 10.0, 'Seconds after which a reading of battery or dose that has not been '
    'renewed no longer counts.', (0.05, 1e9))

#: What is reported for a reading that cannot be true, so that the planner says so.
ABSURD = math.inf

# A gauge that drops out reads 0 for a moment. So a sudden fall counts only once it has lasted.
_DOUBT_SECONDS = 5.0
_SUDDEN_DISCHARGE = 0.2

# A best-effort subscription hears reliable publishers too.
_NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
_RECENT = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)


class Reading:
    """The latest value of one gauge. None and NaN mean that nothing is measured."""

    def __init__(
        self, settings: Parameters, sane: Callable[[float], float | None],
        sudden_fall: float = math.inf,
    ) -> None:
        self._settings, self._sane, self._sudden_fall = settings, sane, sudden_fall
        self._believed = self._believed_at = -math.inf
        #: The value as it was given.
        self.value: Any = None
        self.given_at = -math.inf

    def renew(self, value: Any, now: float) -> None:
        """Take a value, whatever it is."""
        self.value, self.given_at = value, now

    def read(self, now: float) -> float | None:
        """Return what to report: a value that can be true, `ABSURD` or None."""
        value = self.value
        if value is None or now - self.given_at > self._settings['reading_timeout']:
            return None
        if not isinstance(value, numbers.Real):
            return ABSURD
        if math.isnan(value):
            return None
        has_fallen = self._believed - float(value) > self._sudden_fall
        if self._sane(float(value)) is None or (
                has_fallen and now - self._believed_at < _DOUBT_SECONDS):
            return ABSURD
        self._believed, self._believed_at = float(value), now
        return self._believed


def battery_reading(settings: Parameters) -> Reading:
    """Return the reading of a charge."""
    return Reading(settings, sane_battery, _SUDDEN_DISCHARGE)


class DoseTotal:
    """A dosimeter's own running total. Between its readings, it goes on at the expected rate.

    Otherwise a dosimeter that has stopped would pass for no dose, until its timeout.
    """

    def __init__(self, settings: Parameters) -> None:
        self.reading = Reading(settings, sane_dose, sudden_fall=0.0)
        self._read = self._reported = self._since = 0.0
        self._given_at = self._counted_until = -math.inf

    def count(self, expected_rate: float, now: float) -> float | None:
        """Return what to report."""
        total = self.reading.read(now)
        if self.reading.given_at != self._given_at:
            self._given_at = self.reading.given_at
            self._since, self._counted_until = 0.0, self.reading.given_at
        if total is None or total == ABSURD:
            return total
        self._since += expected_rate * max(0.0, now - self._counted_until) / SECONDS_AN_HOUR
        least = 0.0 if total < self._read else self._reported  # Only a reset may lower it.
        self._read, self._counted_until = total, now
        self._reported = max(least, total + self._since)
        return self._reported


def _sane_rate(rate: float) -> float | None:
    return rate if is_sane_rise(rate / SECONDS_AN_HOUR, 1.0) else None


class Dosimeter:
    """Adds dose rates up to a running total. A rate holds until the next, or until its timeout."""

    def __init__(self, settings: Parameters) -> None:
        self._rate = Reading(settings, _sane_rate)
        self._total = 0.0
        self._counted_until: float | None = None

    def count(self, rates: Iterable[float], expected_rate: float, now: float) -> float | None:
        """Take the rates in mSv/h that have come since the last call, and return what to report.

        The planner takes the total's rise for all that the robot has had. So while no rate can be
        believed, the total goes on unseen at the ``expected_rate``.
        """
        believed = []
        for rate in rates:
            self._rate.renew(rate, now)
            if _sane_rate(rate) is not None:
                believed.append(rate)
        latest = self._rate.read(now)
        is_believed = latest is not None and latest != ABSURD
        if not believed:
            believed = [latest if latest is not None and is_believed else expected_rate]
        if self._counted_until is not None:
            self._total += fmean(believed) * max(0.0, now - self._counted_until) / SECONDS_AN_HOUR
        self._counted_until = now or None  # Simulated time is 0 until it is first heard.
        return self._total if is_believed else latest


class TopicGauges:
    """Keeps a follower's battery and dose current from topics. Call `poll` ten times a second."""

    def __init__(self, node: BaseNode, follower: Follower, settings: Parameters) -> None:
        self._node, self._follower = node, follower
        self._battery, self._dosimeter = battery_reading(settings), Dosimeter(settings)
        self._batteries: list[Inbox] = []
        self._dose_rates: list[Inbox] = []
        self._status = Reading(settings, float)

    def listen(self, battery_topics: Iterable[str], dose_topics: Iterable[str]) -> None:
        """Read these topics from now on."""
        self.close()
        self._batteries = [Inbox(self._node, BatteryState, it, _NEWEST) for it in battery_topics]
        self._dose_rates = [Inbox(self._node, Float64, it, _RECENT) for it in dose_topics]

    def poll(self, now: float) -> None:
        """Read what has come."""
        for inbox in self._batteries:
            if (state := inbox.take_latest()) is not None:
                is_unset = state.percentage == 0 and not state.present  # The message's defaults
                self._battery.renew(None if is_unset else state.percentage, now)
                self._status.renew(state.power_supply_status, now)
        rates = [inbox.decode(raw).data for inbox in self._dose_rates for raw in inbox.take_raw()]
        self._follower.battery = self._battery.read(now)
        self._follower.dose = self._dosimeter.count(rates, self._follower.expected_dose_rate, now)

    def is_charging(self, now: float) -> bool:
        """Tell whether the battery says that it is being charged."""
        return bool(self._status.read(now) == BatteryState.POWER_SUPPLY_STATUS_CHARGING)

    def says_full(self, now: float) -> bool:
        """Tell whether the battery says that it is full, whatever its percentage."""
        return bool(self._status.read(now) == BatteryState.POWER_SUPPLY_STATUS_FULL)

    def close(self) -> None:
        """Give the topics up."""
        for inbox in (*self._batteries, *self._dose_rates):
            inbox.close()
        self._batteries, self._dose_rates = [], []
