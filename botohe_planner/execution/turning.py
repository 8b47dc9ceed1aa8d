"""When a robot gives up its trail by itself: at the last moment at which a way home still fits."""
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .limits import Account, Effort, Overrun
from .protocol import Action, ActionKind, Reason, Waypoint
from .readings import TOLERANCE
from .trail import Leg, Trail, Way

#: How far ahead a robot looks, to see whether its way home will still fit.
LOOKAHEAD_SECONDS = 1.0

_A_MOMENT = Action('', ActionKind.WAIT, LOOKAHEAD_SECONDS)


class Turn(NamedTuple):
    """The way to take, and the limit for which."""

    reason: Reason
    way: Way


@dataclass(frozen=True)
class Lookout:
    """Weighs one robot's choices at one moment."""

    account: Account
    trail: Trail
    #: What is still to be done at a waypoint.
    actions_at: Callable[[Waypoint], Sequence[Action]]

    @property
    def _now(self) -> Effort:
        return Effort(self.account.seconds)

    @property
    def _is_gated(self) -> bool:
        return self.trail.next_leg is not None and not self.trail.is_released

    def turn_at_node(self, here: Waypoint) -> Turn | None:
        """Return the turn to make, if one more action, arc or moment would break a limit."""
        account, leg, actions = self.account, self.trail.next_leg, self.actions_at(here)
        if actions or leg is None or self._is_gated:
            step, node = account.after_actions(self._now, here, actions[:1] or [_A_MOMENT]), here
        else:
            step, node = account.after_arc(self._now, leg.waypoint), leg.waypoint
        at_stake = self._going_home(step, node)
        if at_stake.share <= 0 or (way := self.trail.way_home()) is None:
            return None
        if self._is_gated and not actions:
            return Turn(at_stake.reason, way) if way.released or not way.waypoints else None
        going_on = self._going_on(account.after_actions(self._now, here, actions), here)
        is_better = going_on.share > max(TOLERANCE, self._going_home(self._now, here).share + 1e-6)
        return Turn(going_on.reason, way) if is_better else None

    def turn_on_arc(self, leg: Leg, behind: float, ahead: float) -> Turn | None:
        """Return the turn to make, with so many seconds of the arc to either end."""
        def at_end(seconds: float, end: Waypoint) -> Overrun:
            return self._going_home(self.account.after_time_on(leg.waypoint, seconds), end)

        moment = LOOKAHEAD_SECONDS
        onward = at_end(ahead + moment if self._is_gated else ahead, leg.waypoint)
        if onward.share <= 0 or at_end(behind + 2 * moment, leg.source).share <= 0:
            return None
        back, onward = at_end(behind, leg.source), at_end(ahead, leg.waypoint)
        goes_back = back.share < onward.share and not leg.waypoint.changes_floor
        if not self._is_gated:
            effort = self.account.after_time_on(leg.waypoint, ahead)
            going_on = self._going_on(effort, leg.source, is_on_arc=True)
            if not goes_back or going_on.share <= max(TOLERANCE, back.share):
                return None
        way = self.trail.way_back() if goes_back else self.trail.way_on()
        return Turn(onward.reason, way) if way and way.released else None

    def must_pass(self, here: Waypoint) -> bool:
        """Tell whether it has to leave out its next work, since only its trail leads home."""
        actions = self.actions_at(here)[:1]
        if not actions or actions[0].kind is ActionKind.WAIT or self.trail.way_home():
            return False
        effort = self.account.after_actions(self._now, here, actions)
        for waypoint in self.trail.ahead():
            effort = self.account.after_arc(effort, waypoint)
        return self.account.overrun(effort).share > TOLERANCE

    def _going_home(self, effort: Effort, at: Waypoint) -> Overrun:
        way = self.trail.order.ways_home.get(at.node)
        return self.account.overrun(self.account.after_way(effort, way))

    def _going_on(self, effort: Effort, last: Waypoint, *, is_on_arc: bool = False) -> Overrun:
        """Weigh the trail as far as it is released, and the way home from there."""
        ahead = self.trail.released_ahead()
        for index, waypoint in enumerate(ahead):
            if index or not is_on_arc:
                effort = self.account.after_arc(effort, waypoint)
            effort = self.account.after_actions(effort, waypoint, self.actions_at(waypoint))
        return self._going_home(effort, ahead[-1] if ahead else last)
