"""The clocks, and how a mission's own goes on through their steps."""
from collections.abc import Callable
from dataclasses import dataclass, replace

from ..state import Clock, State
from ..state.events import ClockSet

# The ROS clock has stepped if it gains a minute on the steady one, even at a simulation's pace.
_STEP_SECONDS = 60.0
_FASTEST_CLOCK = 100.0


@dataclass(frozen=True)
class Clocks:
    """The clocks, which the owner reads for the controller. Both are in seconds."""

    #: The ROS clock, for the mission's time.
    mission: Callable[[], float]
    #: A clock that never steps, for contact and for every other wait.
    steady: Callable[[], float]


class Timekeeper:
    """Remembers when the clock was last read."""

    def __init__(self, clocks: Clocks) -> None:
        self._clocks = clocks
        self._read_at: float | None = None
        self._rate: float | None = None
        self._rate_is_of: object = None

    def read(self, state: State) -> tuple[State, ClockSet | None]:
        """Return the state at the present time, and the event for a step or a change of pace."""
        time = self._clocks.mission()
        last, self._read_at = self._read_at, self._clocks.steady()
        now = state if time == state.time else replace(state, time=time)
        if state.run is None:
            return now, None
        passed, waited = time - state.time, 0.0 if last is None else self._read_at - last
        has_stepped = passed < 0 or last is not None and (
            passed > _STEP_SECONDS + _FASTEST_CLOCK * waited)
        if state.members is not self._rate_is_of:  # Most reports change no member.
            self._rate_is_of, self._rate = state.members, _rate(state)
        rate = self._rate or state.run.clock.rate
        if not has_stepped and rate == state.run.clock.rate:
            return now, None
        seconds = state.seconds + (waited if has_stepped else passed) * state.run.clock.rate
        return now, ClockSet(Clock(time, seconds, rate))


def _rate(state: State) -> float | None:
    """The mission's clock keeps pace with a simulator, as long as no robot is real."""
    members = state.members
    return min([report.time_scale or 1.0 for name in state.trips
                if (report := members[name].report)], default=None)
