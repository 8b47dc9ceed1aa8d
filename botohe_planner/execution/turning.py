"""When a robot gives up its trail by itself: at the last moment at which a way home still fits."""
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .limits import Account, Effort, has_recharge, Overrun
from .protocol import Action, ActionKind, HOLD, Pose, Reason, RETURN, Waypoint, WORK
from .readings import TOLERANCE
from .trail import Leg, Trail, Way, Ways

#: How far ahead a robot looks, to see whether its way home will still fit.
LOOKAHEAD_SECONDS = 1.0

# A real robot takes a while to stop and turn round.
TURNING_SECONDS = 5.0

_A_MOMENT = Action('', ActionKind.WORK, LOOKAHEAD_SECONDS)


class Turn(NamedTuple):
    """The way to take, and the limit for which."""

    reason: Reason
    way: Way


class _Choice(NamedTuple):
    share: float
    way: Way


def _best(choices: list[_Choice]) -> _Choice | None:
    """Return the first way that keeps the limits, or else the one that overruns them least."""
    return min(choices, key=lambda choice: max(0.0, choice.share), default=None)


@dataclass(frozen=True)
class Lookout:
    """Weighs one robot's choices at one moment."""

    account: Account
    trail: Trail
    #: What is still to be done at a waypoint.
    actions_at: Callable[[Waypoint], Sequence[Action]]
    #: The id for a recharge of its own choosing.
    recharge_id: str = ''
    #: It counts on no charger for which it would need an order.
    is_cut_off: bool = False

    @property
    def _now(self) -> Effort:
        return Effort(self.account.seconds)

    @property
    def can_recharge(self) -> bool:
        """Whether its order tells it of chargers."""
        return bool(self.trail.order.chargers) and self.account.limits.recharge_time is not None

    @property
    def is_gated(self) -> bool:
        """Whether its next arc is not released."""
        return self.trail.next_leg is not None and not self.trail.is_released

    @property
    def _kinds_of_way(self) -> tuple[Ways, ...]:
        return self.trail.order.ways_home, *self.trail.order.other_ways

    def turn_to_be_heard(self, here: Waypoint) -> Turn | None:
        """Return the turn that a robot without a link makes at a node, if any.

        At the end of its trail, it does not stay where no further order can reach it.
        """
        order = self.trail.order
        if self.trail.next_leg or self.actions_at(here):
            must_turn = order.on_link_loss == RETURN and bool(order.home)
        else:
            first = order.ways_home.get(here.node)
            must_turn = first is not None and not first.may_wait and order.on_link_loss != HOLD
        choice = _best(self._choices(self._now, here, self.trail.way_home)) if must_turn else None
        if choice is None:
            return None
        # An order that leads straight to a charger does so because the robot needs that.
        may_run_flat = choice.share > 0 or self.account.limits.recharge_time is None
        if may_run_flat and self.until_recharge(self._now, here, with_work=False) is not None:
            return None
        return Turn(Reason.NO_LINK, choice.way)

    def step_from(self, effort: Effort, here: Waypoint) -> tuple[Effort, Waypoint, int]:
        """Add one more action, arc or moment. Return also where that ends, and how many ahead."""
        leg, actions = self.trail.next_leg, self.actions_at(here)
        if actions or leg is None or self.is_gated:
            is_whole = has_recharge(actions) and not (
                self._is_dead_end(here) and actions[0].kind in WORK)
            step = actions if is_whole else actions[:1] or [_A_MOMENT]
            return self.account.after_actions(effort, here, step), here, 0
        return self.account.after_arc(effort, leg.waypoint), leg.waypoint, 1

    def until_recharge(
        self, effort: Effort, here: Waypoint | None, *, with_work: bool,
    ) -> float | None:
        """Return the share by which the trail overruns this charge, if it has a recharge.

        Without ``here``, the effort is that at the next waypoint. Without ``with_work``, only a
        recharge counts that no work comes before.
        """
        ahead = self.trail.released_ahead()
        for index, waypoint in enumerate([here, *ahead] if here else ahead):
            if index:
                effort = self.account.after_arc(effort, waypoint)
            actions = self.actions_at(waypoint)
            if not with_work and any(action.kind in WORK for action in actions):
                return None
            effort = self.account.after_actions(effort, waypoint, actions)
            if has_recharge(actions):
                return effort.lowest
        return None

    def heads_for_charger(self, effort: Effort, here: Waypoint | None) -> bool:
        """Tell whether the trail gets to a recharge as surely as any way to one, or home."""
        share = self.until_recharge(effort, here, with_work=False)
        if share is None:
            return False
        at, passed = (here, 0) if here else (self.trail.ahead()[0], 1)
        others = [self.account.charge_overrun(self.account.after_way(effort, ways.get(at.node)))
                  for ways in self._kinds_of_way
                  if self.trail.order.home and self.trail.could_take(ways, at, passed)]
        if self.has_charger(at, passed):
            others.append(self.after_charger(effort, at).lowest)
        return share <= max(0.0, min(others, default=share)) + TOLERANCE

    def _is_mended_ahead(self, at_stake: Overrun, effort: Effort, here: Waypoint | None) -> bool:
        """Tell whether only the battery is at stake, and the trail's recharge is its best hope."""
        if at_stake.reason is not Reason.BATTERY or self.account.limits.recharge_time is None:
            return False
        if any(map(self._is_dead_end, filter(None, (here, *self.trail.released_ahead())))):
            return False
        share = self.until_recharge(effort, here, with_work=True)
        return share is not None and share <= TOLERANCE or self.heads_for_charger(effort, here)

    def _is_dead_end(self, waypoint: Waypoint) -> bool:
        """Tell whether the trail goes on from a waypoint only by an order that may never come."""
        return self.is_cut_off and not all(it.released for it in self.actions_at(waypoint))

    def counts_on(self, charger: Waypoint) -> bool:
        """Tell whether it expects to get onto a charger that it goes to by itself."""
        return not self.is_cut_off or self.trail.order.chargers.get(charger.node, False)

    def lasts_home(self, effort: Effort, at: Waypoint, passed: int) -> bool:
        """Tell whether its charge gets it home, by any charger that it counts on."""
        overrun = self.going_home(effort, at, passed)
        return overrun.reason is not Reason.BATTERY or overrun.share <= TOLERANCE

    def turn_at_node(self, here: Waypoint) -> Turn | None:
        """Return the turn to make, if one more action, arc or moment would break a limit."""
        actions = self.actions_at(here)
        at_stake = self.going_home(*self.step_from(self._now, here))
        if at_stake.share <= 0 or self._is_mended_ahead(at_stake, self._now, here):
            return None
        if (home := _best(self._choices(self._now, here, self.trail.way_home))) is None:
            return None
        if self.is_gated and not actions:
            is_free = home.way.released or not home.way.waypoints
            return Turn(at_stake.reason, home.way) if is_free else None
        going_on = self.going_on(here)
        # A trail that is no worse than the way home is still of no use, if a limit stops its work.
        has_work = any(it.worth for it in self.trail.released_ahead())
        is_better = going_on.share > max(TOLERANCE, home.share + (-1e-6 if has_work else 1e-6))
        return Turn(going_on.reason, home.way) if is_better else None

    def seconds_to_ends(
        self, to: Waypoint, driven: float, pose: Pose | None,
    ) -> tuple[float, float]:
        """Return how long the robot takes back to the start of its arc, and on to the end."""
        if (share := self.trail.share_driven(pose)) is not None:
            self.account.note_progress(driven, to, share)
        driving = self.account.pace * to.driving_seconds
        whole = driving + to.delay
        behind = min(driven, whole)
        if share is not None:  # What it has not yet spent of the delay is still ahead.
            behind = share * driving + min(to.delay, max(0.0, driven - share * driving))
        return max(behind, driven) * self._slower_back(to), whole - behind

    def _slower_back(self, to: Waypoint) -> float:
        """Return how many times as long an arc takes in reverse, as against a wind, if known."""
        steps = (ways[to.node].waypoint for ways in (
            *self._kinds_of_way, self.trail.order.ways_to_charger) if to.node in ways)
        back = next((step for step in steps if step.node == to.source), to)
        return max(1.0, back.seconds / to.seconds) if to.seconds else 1.0

    def turn_on_arc(self, leg: Leg, driven: float, pose: Pose | None) -> Turn | None:
        """Return the turn to make, after so many seconds of driving on an arc."""
        behind, ahead = self.seconds_to_ends(leg.waypoint, driven, pose)

        def after(seconds: float) -> Effort:
            return self.account.after_time_on(leg.waypoint, seconds)

        moment = LOOKAHEAD_SECONDS
        onward = ahead + moment if self.is_gated else ahead
        at_stake = self.going_home(after(onward), leg.waypoint, 1)
        if at_stake.share <= 0 or self._is_mended_ahead(at_stake, after(ahead), None):
            return None
        back = after(behind + 2 * moment + TURNING_SECONDS)
        later = self._choices(back, leg.source, self.trail.way_back)
        is_last_chance = ahead <= 2 * moment and not self.is_gated
        if not is_last_chance and any(choice.share <= 0 for choice in later):
            return None
        choices = self._choices(after(behind), leg.source, self.trail.way_back)
        if self.is_gated:
            choices += self._choices(after(ahead), leg.waypoint, self.trail.way_on)
        if (home := _best([it for it in choices if it.way.released])) is None:
            return None
        going_on = self._going_on_from(after(ahead), leg.source, is_on_arc=True)
        is_better = self.is_gated or at_stake.share > home.share and (
            going_on.share > max(TOLERANCE, home.share))
        return Turn(at_stake.reason, home.way) if is_better else None

    def must_pass(self, here: Waypoint) -> Reason:
        """Return the limit for which it leaves out its next work, if only its trail leads home."""
        actions = self.actions_at(here)[:1]
        if not actions or actions[0].kind not in WORK:
            return Reason.NONE
        effort = self.account.after_actions(self._now, here, actions)
        if any(it.share <= 0 for it in self._choices(effort, here, self.trail.way_home)):
            return Reason.NONE
        overrun = self._only_driving(effort, 0)
        return overrun.reason if overrun.share > TOLERANCE else Reason.NONE

    def _only_driving(self, effort: Effort, passed: int) -> Overrun:
        for waypoint in self.trail.ahead()[passed:]:
            effort = self.account.after_arc(effort, waypoint)
            if has_recharge(actions := self.actions_at(waypoint)):
                effort = self.account.after_actions(effort, waypoint, actions[-1:])
        return self.account.overrun(effort)

    def _choices(
        self, effort: Effort, at: Waypoint, follow: Callable[[Ways], Way | None],
    ) -> list[_Choice]:
        choices = [_Choice(self._by(ways, effort, at).share, way)
                   for ways in self._kinds_of_way if (way := follow(ways))]
        there = follow(self.trail.order.ways_to_charger) if self.can_recharge else None
        if there and self.counts_on(there.last):
            charger, charged = there.last, self.after_charger(effort, at)
            there = there.with_recharge(self.recharge_at(charger.node))
            choices += [
                _Choice(self._from_charger(ways, charged, charger).share,
                        there.then(way.waypoints, way.released))
                for ways in self._kinds_of_way if (way := self.trail.way_from(ways, charger))]
        return choices

    def recharge_at(self, node: str) -> Action:
        """Return a recharge of the robot's own choosing."""
        seconds = self.account.limits.recharge_time or 0.0
        return Action(self.recharge_id, ActionKind.RECHARGE, seconds,
                      released=self.trail.order.chargers.get(node, False))

    def _charger_for(self, at: Waypoint) -> Waypoint:
        ways = self.trail.order.ways_to_charger
        for _ in ways:
            if at.node not in ways:
                break
            at = ways[at.node].waypoint
        return at

    def after_charger(self, effort: Effort, at: Waypoint) -> Effort:
        """Add the way from a waypoint to its nearest charger, and a recharge there."""
        charger = self._charger_for(at)
        effort = self.account.after_way(effort, self.trail.order.ways_to_charger.get(at.node))
        return self.account.after_actions(effort, charger, [self.recharge_at(charger.node)])

    def has_charger(self, at: Waypoint, passed: int) -> bool:
        """Tell whether it may go to a charger from a waypoint so many ahead."""
        order = self.trail.order
        return self.can_recharge and (
            at.node in order.chargers or at.node in order.ways_to_charger
        ) and self.trail.could_take(order.ways_to_charger, at, passed)

    def _from_charger(self, ways: Ways, charged: Effort, charger: Waypoint) -> Overrun:
        """If home is more than a charge away, it finds further chargers, unless cut off."""
        home = self.account.after_way(charged, ways.get(charger.node))
        if self.is_cut_off:
            return self.account.overrun(home)
        return self.account.overrun(home._replace(charged_at=home.seconds, idle=0.0))

    def _by(self, ways: Ways, effort: Effort, at: Waypoint) -> Overrun:
        return self.account.overrun(self.account.after_way(effort, ways.get(at.node)))

    def going_home(self, effort: Effort, at: Waypoint, passed: int) -> Overrun:
        """Weigh the best way from a waypoint so many ahead. Without one, there is the trail."""
        overruns = [self._by(ways, effort, at) for ways in self._kinds_of_way
                    if self.trail.could_take(ways, at, passed)]
        best = min(overruns) if overruns else self._only_driving(effort, passed)
        if best.share <= 0 or not (
                self.has_charger(at, passed) and self.counts_on(charger := self._charger_for(at))):
            return best
        charged = self.after_charger(effort, at)
        return min(best, *(self._from_charger(it, charged, charger) for it in self._kinds_of_way))

    def going_on(self, here: Waypoint) -> Overrun:
        """Weigh all that is released of the trail, for a robot at a node."""
        actions = self.actions_at(here)
        if self._is_dead_end(here) and actions[0].kind in WORK:
            return self.going_home(*self.step_from(self._now, here))
        return self._going_on_from(self.account.after_actions(self._now, here, actions), here)

    def _going_on_from(
        self, effort: Effort, last: Waypoint, *, is_on_arc: bool = False,
    ) -> Overrun:
        """Weigh the trail as far as it is released, and the way home from there."""
        ahead = self.trail.released_ahead()
        for index, waypoint in enumerate(ahead):
            if index or not is_on_arc:
                effort = self.account.after_arc(effort, waypoint)
            if self._is_dead_end(waypoint):
                released = [it for it in self.actions_at(waypoint) if it.released]
                return self.going_home(
                    self.account.after_actions(effort, waypoint, released), waypoint, index + 1)
            effort = self.account.after_actions(effort, waypoint, self.actions_at(waypoint))
        return self.going_home(effort, ahead[-1] if ahead else last, len(ahead))
