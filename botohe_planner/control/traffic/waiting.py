"""Who waits for whom at single lanes."""
from collections.abc import Iterable
from dataclasses import dataclass

from ...execution.protocol import Reason
from ...model.paths import Step
from ..forecast.standing import may_move
from ..messages import Message
from ..state import State
from ..wording import Say
from .claims import holders
from .gates import is_near, stages_ahead, stop_before_closure


@dataclass(frozen=True)
class Wait:
    """A robot stands at a gate, and the robots ``behind`` which it waits have what it needs."""

    entry: Step
    behind: tuple[str, ...]

    @property
    def message(self) -> Message:
        """The wait, in words that follow the robot's name."""
        words = Say.WAITS_FOR if self.behind else Say.WAITS_ITS_TURN
        return words(robots=self.behind, source=self.entry[0], target=self.entry[1])


def waits(state: State, names: Iterable[str] | None = None) -> dict[str, Wait]:
    """Return those of some robots, or of all, that stand for want of a clearance."""
    if state.run is None or not state.known_site.lanes:
        return {}
    held, found = holders(state), {}
    for name in state.trips if names is None else names:
        trip, report = state.trips[name], state.members[name].report
        if not (report and report.reason is Reason.UNRELEASED and may_move(state, name)):
            continue
        stage, order = next(stages_ahead(state, name), None), state.members[name].order
        is_gated = order is not None and order.sent.released <= trip.place.sequence
        stop = stop_before_closure(state, name)
        is_wanted = stage is not None and (stop is None or stage.crossings[0].first < stop)
        if stage and is_gated and is_wanted and is_near(state, name, stage):
            taken = [it for it in stage.crossings if held[it.section] - {name}]
            first = (taken or stage.crossings)[0].first
            others = {other for it in taken for other in held[it.section]} - {name}
            found[name] = Wait((trip.route[first], trip.route[first + 1]), tuple(sorted(others)))
    return found
