"""The reward that a run was expected to end with, as that changed."""
from ...control.forecast.outlook import expected_reward, prospects
from ...control.state import events
from ...control.state.state import State

# Most records are of these kinds. While there are no others, a run has only so many forecasts.
_ROUTINE = (events.Moved, events.Heard, events.Measured, events.OrderSent, events.ActionBegan,
            events.Found, events.Delivered)
_FORECASTS = 100

# A forecast walks every robot's trail, which on long trails would take most of a debrief's time.
# So forecasts may walk this many nodes at once, and after that so many for each further record.
_NODES_AT_ONCE, _NODES_A_RECORD = 40_000, 1
# What each robot costs beside its trail.
_NODES_A_ROBOT = 30


class Expectations:
    """Follows a run that lasts for about ``length`` seconds."""

    def __init__(self, length: float) -> None:
        #: Each time with the reward that was expected from then on.
        self.rewards: list[tuple[float, float]] = []
        self._gap, self._has_news, self._nodes_left = length / _FORECASTS, True, _NODES_AT_ONCE

    def take(self, event: events.Event) -> None:
        """Note one more record."""
        self._has_news = self._has_news or not isinstance(event, _ROUTINE)
        self._nodes_left += _NODES_A_RECORD

    def look(self, state: State, seconds: float) -> None:
        """Make a forecast if one is due."""
        if self._nodes_left > 0 and (self._has_news or seconds >= self.rewards[-1][0] + self._gap):
            self.forecast(state, seconds)

    def forecast(self, state: State, seconds: float) -> None:
        """Make a forecast."""
        self.rewards.append((seconds, expected_reward(state, prospects(state))))
        self._has_news = False
        self._nodes_left -= sum(_NODES_A_ROBOT + len(trip.route) for trip in state.trips.values())
