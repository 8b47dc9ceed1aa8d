"""Shortens or lengthens the trail of a robot in a mission, from where it is now."""
from collections.abc import Callable
from dataclasses import replace
import functools
from typing import NamedTuple

from ...execution.protocol import RETURN
from ...model import Route
from ..forecast.budgets import way_back_instead
from ..forecast.outlook import open_targets, prospect, still_to_do, walk_ahead
from ..forecast.standing import committed
from ..site.routes import gist_of, worked_at
from ..state import Concern, Directive, State
from ..traffic.delays import excess_of
from .shortening import Errand, given_up, lengthen, shorten, Trial

# A target is taken back only if this much more of what is ahead would fit too.
_MARGIN = 0.06

# What a paused robot would give up is worked out anew this often, in the mission's seconds.
_PAUSED_SECONDS = 10.0


class Trim(NamedTuple):
    """A shorter route, and the targets that it gives up."""

    route: Route
    given_up: tuple[str, ...]


def trimmed(state: State, name: str) -> Trim | None:
    """Return a route that is better for a robot's limits, if there is one.

    A robot that drives sees for itself when to turn round. One that stands is turned at once.
    """
    trip, onward = state.trips[name], _trimmed_ahead(state, name)
    route = onward.route if onward else trip.route
    if trip.log.is_driving or trip.robot.end_anywhere or not (
            back := way_back_instead(state, name, route, trip.home)):
        return onward
    return Trim(back, worked_at(still_to_do(state, name, trip.route)))


def _trimmed_ahead(state: State, name: str) -> Trim | None:
    errand = _errand(state, name, _try_out)
    route = errand.route
    if len(route) <= errand.start or (shorter := shorten(errand)) is None or (
            gist_of(shorter.route) == gist_of(route)):
        return None
    is_blocked = errand.site.first_closed(route[errand.start:], errand.robot) is not None
    before, after = errand.try_out(route).excess, shorter.excess
    if is_blocked or not after or after.seconds < before.seconds or after.dose < before.dose:
        return Trim(shorter.route, given_up(route, shorter))
    return None


def with_targets_back(state: State, name: str) -> Route | None:
    """Return a robot's route with targets that it has given up, if any fit after all."""
    if _try_with_margin(state, name, state.trips[name].route).excess:
        return None
    errand = _errand(state, name, _try_with_margin)
    fuller = lengthen(errand) if len(errand.route) > errand.start else None
    return fuller.route if fuller else None


def routes_once_resumed(state: State) -> dict[str, Route]:
    """Return the shorter routes with which paused robots would carry on."""
    routes = {}
    for name, trip in state.trips.items() if state.policy.on_limit == RETURN else ():
        member = state.members[name]
        if (member.directive is Directive.PAUSE and member.aim is Directive.FLY
                and trip.keeps_to_route and not state.is_lost(name)
                and not trip.concerns.isdisjoint((Concern.LATE, Concern.HOT, Concern.BATTERY))):
            routes[name] = _once_resumed(state, name)
    return routes


def _once_resumed(state: State, name: str) -> Route:
    trip, memory = state.trips[name], state.known_site.memory.once_resumed
    key = trip.place, gist_of(trip.route), state.seconds // _PAUSED_SECONDS
    if (known := memory.get(name)) is None or known[0] != key:
        shorter = trimmed(state, name)
        known = memory[name] = key, shorter.route if shorter else trip.route
    return known[1]


def _try_out(state: State, name: str, route: Route) -> Trial:
    walked = walk_ahead(state, name, route)
    return Trial(route, walked, excess_of(state.known_site, walked))


def _try_with_margin(state: State, name: str, route: Route) -> Trial:
    walked = walk_ahead(state, name, route)
    since = walked.departures[walked.recharges[-1]] if walked.recharges else walked.arrivals[0]
    seconds = walked.seconds + _MARGIN * (walked.seconds - since)
    dose = walked.dose + _MARGIN * (walked.dose - walked.arrival_doses[0])
    padded = replace(walked, departures=[*walked.departures[:-1], seconds],
                     doses=[*walked.doses[:-1], dose])
    return Trial(route, walked, excess_of(state.known_site, padded))


def _errand(state: State, name: str, try_out: Callable[[State, str, Route], Trial]) -> Errand:
    run, trip = state.open_run, state.trips[name]
    route, start = still_to_do(state, name, trip.route), len(committed(state, name)) - 1
    wanted = {*worked_at(route), *(it for it in trip.given_up if it not in run.deliveries)}
    targets = [it for it in trip.targets if it in wanted and it in state.known_site.terrain.node]
    others = {other: prospect(state, other) for other in run.trips if other != name and targets}
    left = {node: 1 - chance for node, chance in open_targets(state, others).items()}
    return Errand(
        state.known_site, walk_ahead(state, name, route).robot, route,
        functools.partial(try_out, state, name), start, left | dict.fromkeys(run.deliveries, 0.0),
        run.robot_cost, state.flagged, targets, run.dose_cost)
