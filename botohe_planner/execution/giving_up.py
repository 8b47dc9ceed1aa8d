"""Which targets a robot gives up by itself, where the planner cannot shorten its trail.

It has no map, so it can only leave out work, and loops of its trail that lead to none. It keeps
every reload and recharge.
"""
from collections.abc import Sequence
from dataclasses import dataclass
import math
from typing import NamedTuple

from ..model.elements import within_limit
from .limits import Effort
from .protocol import Action, ActionKind, Reason, REFILLS, Waypoint, WORK
from .readings import TOLERANCE
from .turning import Lookout

# So many prices are tried at most, each with one pass along the trail.
_PRICES = 12


class Shortcut(NamedTuple):
    """Do no work here, and go on from the waypoint so many ahead, which is at the same node."""

    reason: Reason
    skipped: int


def shortcut(lookout: Lookout, here: Waypoint) -> Shortcut | None:
    """Return what to leave out now, so that the richer targets further on still fit."""
    waypoints = [here, *lookout.trail.released_ahead()]
    if _refills(lookout.actions_at(here)[:1]) or not here.worth and all(
            it.node != here.node for it in waypoints[1:]):
        return None
    overrun = lookout.going_on(here)
    if overrun.share <= TOLERANCE or overrun.reason is Reason.BATTERY and lookout.can_recharge:
        return None
    stops, worth = _Chooser(lookout, waypoints).best()
    if not worth or stops[0] == 0:
        return None
    refill = next((index for index, it in enumerate(waypoints)
                   if _refills(lookout.actions_at(it))), len(waypoints))
    skipped = max(index for index in range(min(stops[0], refill + 1))
                  if waypoints[index].node == here.node)
    has_work = any(it.kind in WORK for it in lookout.actions_at(here))
    return Shortcut(overrun.reason, skipped) if skipped or has_work else None


def _refills(actions: Sequence[Action]) -> list[Action]:
    return [action for action in actions if action.kind in REFILLS]


class _Choice(NamedTuple):
    stops: list[int]
    worth: float


@dataclass(frozen=True)
class _Chooser:
    """Chooses stops, as indices of the waypoints from the robot's own on."""

    lookout: Lookout
    waypoints: Sequence[Waypoint]

    def best(self) -> _Choice:
        """Refuse the targets above some price, and take the others while they fit."""
        prices = self._prices()
        levels = sorted(set(prices.values()), reverse=True)
        choices = (self._stops_among({stop for stop, price in prices.items() if price <= most})
                   for most in levels[::math.ceil(len(levels) / _PRICES) or 1])
        return max(choices, key=lambda choice: choice.worth, default=_Choice([], 0.0))

    def _prices(self) -> dict[int, float]:
        """Return what each target takes of the limits, beyond passing it by, for its worth."""
        stops = [index for index, it in enumerate(self.waypoints)
                 if it.worth and (index or self.lookout.actions_at(it))]
        account, ends = self.lookout.account, [0, *stops, len(self.waypoints) - 1]
        now, prices = Effort(account.seconds), {}
        for before, stop, after in zip(ends, stops, ends[2:]):
            there = account.after_actions(self._drive(now, before, stop), self.waypoints[stop],
                                          self._work_without_window(stop))
            both = self._drive(there, stop, after), self._drive(now, before, after)
            prices[stop] = account.cost(*both) / self.waypoints[stop].worth
        return prices

    def _work_without_window(self, index: int) -> list[Action]:
        actions = self.lookout.actions_at(self.waypoints[index])
        return [Action(it.id, it.kind, it.duration) for it in actions if it.kind in WORK]

    def _stops_among(self, wanted: set[int]) -> _Choice:
        """Return each of some stops from which a way home still fits, after those before it.

        Radios are stops too, since the planner waits to hear the robot there.
        """
        account, stops = self.lookout.account, []
        efforts = {self.waypoints[0].node: Effort(account.seconds)}
        for index, waypoint in enumerate(self.waypoints):
            arrival = self._step(efforts, waypoint)
            actions = self.lookout.actions_at(waypoint)
            refills = _refills(actions)
            if index in wanted or index and waypoint.radio:
                actions = actions if index in wanted else refills
                done = account.after_actions(arrival, waypoint, actions)
                if all(within_limit(arrival.seconds, it.closes) for it in actions) and (
                        self.lookout.going_home(done, waypoint, index).share <= 0):
                    stops.append(index)
                    efforts = {waypoint.node: done}
                    continue
            if refills:
                efforts = {waypoint.node: account.after_actions(arrival, waypoint, refills)}
        return _Choice(stops, sum(self.waypoints[it].worth for it in stops if it in wanted))

    def _drive(self, effort: Effort, first: int, last: int) -> Effort:
        """Add the trail between two indices, without its loops and its work."""
        efforts = {self.waypoints[first].node: effort}
        for waypoint in self.waypoints[first + 1:last + 1]:
            effort = self._step(efforts, waypoint)
        return effort

    def _step(self, efforts: dict[str, Effort], waypoint: Waypoint) -> Effort:
        """Extend a way, given as the effort at each node. Where it meets itself, cut the loop."""
        account = self.lookout.account
        if waypoint.node in efforts:
            while next(reversed(efforts)) != waypoint.node:
                efforts.popitem()
        else:
            waits = [it for it in waypoint.actions if it.kind is ActionKind.WAIT]
            arrival = account.after_arc(next(reversed(efforts.values())), waypoint)
            efforts[waypoint.node] = account.after_actions(arrival, waypoint, waits)
        return efforts[waypoint.node]
