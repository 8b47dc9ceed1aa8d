"""Who waits for whom at single lanes and shared chargers."""
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from ...execution.protocol import Reason
from ...model.paths import Step
from ..forecast.standing import may_move
from ..messages import Message
from ..state import State
from ..wording import Say
from .chargers import charger_holders
from .claims import holders
from .gates import is_near, Need, needs_ahead, stop_before_closure


@dataclass(frozen=True)
class Wait:
    """A robot stands at a gate, and the robots ``behind`` which it waits have what it needs."""

    #: The arc that leads into the lane, or the charger's node.
    entry: tuple[str, ...]
    behind: tuple[str, ...]

    @property
    def charger(self) -> str:
        """The charger that it waits for, unless it waits for a lane."""
        return self.entry[0] if len(self.entry) == 1 else ''

    @property
    def message(self) -> Message:
        """The wait, in words that follow the robot's name."""
        if self.charger:
            words = Say.WAITS_FOR_CHARGER if self.behind else Say.WAITS_ITS_TURN_TO_RECHARGE
            return words(robots=self.behind, node=self.charger)
        words = Say.WAITS_FOR if self.behind else Say.WAITS_ITS_TURN
        return words(robots=self.behind, source=self.entry[0], target=self.entry[1])


def waits(state: State, names: Iterable[str] | None = None) -> dict[str, Wait]:
    """Return those of some robots, or of all, that stand for want of a clearance."""
    if state.run is None or not (state.known_site.lanes or state.known_site.shared_chargers):
        return {}
    held, found = holders(state), {}
    for name in state.trips if names is None else names:
        trip, member = state.trips[name], state.members[name]
        if not (member.report and member.report.reason in (Reason.UNRELEASED, Reason.CHARGER)
                and may_move(state, name)):
            continue
        need = next(needs_ahead(state, name, stop_before_closure(state, name)), None)
        if need and member.order and is_near(state, name, need) and (
                not member.order.sent.cleared if need.is_at_charger
                else member.order.sent.released <= trip.place.sequence):
            found[name] = _wait_for(state, name, need, held)
    return found


def _wait_for(state: State, name: str, need: Need, held: Mapping[Step, set[str]]) -> Wait:
    taken = [it for it in need.crossings if held[it.section] - {name}]
    if need.turns and not taken:
        users, rooms = charger_holders(state), state.known_site.shared_chargers
        full = [it.node for it in need.turns if len(users[it.node] - {name}) >= rooms[it.node]]
        others = users[full[0]] - {name} if full else set()
        return Wait((full[0] if full else need.turns[0].node,), tuple(sorted(others)))
    first = (taken or need.crossings)[0].first
    others = {other for it in taken for other in held[it.section]} - {name}
    return Wait(state.trips[name].route[first:first + 2], tuple(sorted(others)))
