"""What a robot decides by itself: to give up targets, to go to a charger, or to turn home."""
from dataclasses import replace
from typing import NamedTuple

from .agenda import Agenda
from .diverting import diversion_at_node, diversion_on_arc
from .giving_up import Shortcut, shortcut
from .limits import Effort, has_recharge
from .protocol import ActionKind, Pose, Waypoint, WORK
from .trail import Trail
from .turning import Lookout, Turn

# Out of contact, a robot weighs its targets at each node, and this often while it stands there.
_WEIGHING_SECONDS = 5.0


class Moment(NamedTuple):
    """How a robot that follows its order stands now."""

    now: float
    has_link: bool
    keeps_limits: bool
    #: The seconds that it has driven on its arc.
    driven: float
    pose: Pose | None


def _should_be_heard(trail: Trail) -> bool:
    """Tell whether silence is a fault here. In a radio gap, a robot expects to be heard later."""
    ways, leg = trail.order.ways_home, trail.next_leg
    if trail.place.heading and leg and (leg.source.radio or leg.waypoint.radio):
        return False
    return all(node not in ways or ways[node].may_wait for node in trail.place.ends)


def _without_shared_chargers(lookout: Lookout, moment: Moment) -> Lookout:
    """Count on no order, unless it is too late for that: to wait is better than to run flat."""
    account, trail = lookout.account, lookout.trail
    if all(trail.order.chargers.values()):
        return lookout
    wary = replace(lookout, is_cut_off=True)
    if trail.here:
        return wary if wary.lasts_home(Effort(account.seconds), trail.here, 0) else lookout
    if (leg := trail.next_leg) is None:
        return lookout
    behind, ahead = (account.after_time_on(leg.waypoint, seconds) for seconds in
                     lookout.seconds_to_ends(leg.waypoint, moment.driven, moment.pose))
    lasts = wary.lasts_home(behind, leg.source, 0) or wary.lasts_home(ahead, leg.waypoint, 1)
    return wary if lasts else lookout


class Initiative:
    """Remembers only what the robot has weighed and done under its present order."""

    def __init__(self) -> None:
        self._has_turned_home = False
        self._weighed: object = None
        self._diverted_at = 0
        self._is_cut_off = False

    def decide(self, lookout: Lookout, agenda: Agenda, moment: Moment) -> Shortcut | Turn | None:
        """Return what the robot is to do now instead of its trail, if anything."""
        self._is_cut_off = not moment.has_link and (
            self._is_cut_off or _should_be_heard(lookout.trail))
        wary = _without_shared_chargers(lookout, moment) if self._is_cut_off else lookout
        if (here := lookout.trail.here) is None:
            found: Shortcut | Turn | None = self._on_arc(wary, moment)
        else:
            found = (self._shortcut(lookout, agenda, moment, here)
                     or self._at_node(wary, agenda, moment, here))
        self._has_turned_home |= isinstance(found, Turn) and not found.way.comes_back
        return found

    def _on_arc(self, lookout: Lookout, moment: Moment) -> Turn | None:
        leg = lookout.trail.next_leg
        if leg is None or lookout.trail.place.backing or not moment.keeps_limits:
            return None
        turn = diversion_on_arc(lookout, leg, moment.driven, moment.pose)
        if turn or self._has_turned_home:
            return turn
        return lookout.turn_on_arc(leg, moment.driven, moment.pose)

    def _shortcut(
        self, lookout: Lookout, agenda: Agenda, moment: Moment, here: Waypoint,
    ) -> Shortcut | None:
        action, weighing = agenda.next_at(here), (
            lookout.trail.place, moment.now // _WEIGHING_SECONDS)
        if moment.has_link or not moment.keeps_limits or weighing == self._weighed or (
                action and action.kind is ActionKind.WAIT):
            return None
        self._weighed = weighing
        return shortcut(lookout, here)

    def _at_node(
        self, lookout: Lookout, agenda: Agenda, moment: Moment, here: Waypoint,
    ) -> Shortcut | Turn | None:
        has_more = lookout.trail.next_leg is not None or agenda.next_at(here) is not None
        actions, sequence = agenda.at(here), lookout.trail.place.sequence
        recharges_now = has_recharge(actions[:1]) or has_recharge(actions) and not any(
            action.kind in WORK for action in actions)
        if has_more and not recharges_now and sequence != self._diverted_at and (
                turn := diversion_at_node(lookout, here)):
            self._diverted_at = sequence
            return turn
        if not (self._has_turned_home or moment.has_link or agenda.running) and (
                turn := lookout.turn_to_be_heard(here)):
            return turn
        if not (has_more and moment.keeps_limits):
            return None
        if not self._has_turned_home and (turn := lookout.turn_at_node(here)):
            return turn
        if not agenda.running and (reason := lookout.must_pass(here)):
            return Shortcut(reason, 0)
        return None
