"""The clocks, and how a timed mission's own goes on through their steps."""
from collections.abc import Callable
from dataclasses import dataclass
import math

from ..model.elements import within_limit
from .events import ClockSet
from .reckoning import work_ends
from .state import changed, State
from .terms import Clock

# The ROS clock has stepped if it gains a minute on the steady one, even at a simulation's pace.
_STEP_SECONDS = 60.0
_FASTEST_CLOCK = 100.0


@dataclass(frozen=True)
class Clocks:
    """The clocks, which the owner reads for the controller. All are in seconds."""

    #: The ROS clock, for the mission's time.
    mission: Callable[[], float]
    #: A clock that never steps, for contact and for every other wait.
    steady: Callable[[], float]
    #: The time of day, which keeps orders' numbers rising even without a journal.
    wall: Callable[[], float]


class Timekeeper:
    """Remembers when the clock was last read, and when each robot of a timed mission was heard."""

    def __init__(self, clocks: Clocks) -> None:
        self._clocks = clocks
        self._read_at: float | None = None
        self._heard_at: dict[str, float] = {}

    def read(self, state: State, time_scale: float) -> tuple[State, ClockSet | None]:
        """Return the state at the present time, and the event for a step or a change of pace.

        ``time_scale`` counts only if all robots are simulated.
        """
        time = self._clocks.mission()
        last, self._read_at = self._read_at, self._clocks.steady()
        if state.run is None or not state.is_timed:
            return state if time == state.time else changed(state, time=time), None
        passed, waited = time - state.time, 0.0 if last is None else self._read_at - last
        has_stepped = passed < 0 or last is not None and (
            passed > _STEP_SECONDS + _FASTEST_CLOCK * waited)
        clock, driven = state.run.clock, [it for it in state.members.values() if it.driver]
        rate = time_scale if all(member.simulated for member in driven) else 1.0
        event = None
        if has_stepped or rate != clock.rate:
            self._heard_at.clear()
            seconds = state.seconds + (waited if has_stepped else passed) * clock.rate
            event = ClockSet(Clock(time, seconds, rate))
        return changed(state, time=time, heard_at=dict(self._heard_at)), event

    def hear(self, state: State, name: str) -> tuple[float, bool]:
        """Return when a robot was heard before now, and whether its work has ended since."""
        since = state.open_run.clock.seconds_at(self._heard_at.get(name, -math.inf))
        self._heard_at[name], ends = state.time, work_ends(state, name)
        return since, ends is not None and since <= ends and within_limit(ends, state.seconds)
