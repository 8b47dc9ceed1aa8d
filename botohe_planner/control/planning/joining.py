"""Fits a trail to where its robot really is, which has changed since the trail was made."""
from collections.abc import Iterator, Sequence
import dataclasses
from itertools import pairwise
import math

from ...execution.protocol import ActionKind
from ...model import Robot, Route
from ...model.elements import RADIO
from ...model.paths import Measure
from ..forecast.budgets import budget, has_limits
from ..forecast.outlook import prospect, walk_ahead
from ..forecast.standing import as_committed, committed, route_to, with_its_refill
from ..site.charges import keeps_range, on_this_charge
from ..site.refilling import refilled
from ..site.routes import (
    amended,
    cut,
    joined,
    led_by,
    NO_ROUTE,
    with_first_refill,
    without_first_stay,
    without_work_at,
    worked_at,
)
from ..site.stands import with_cheap_waits
from ..state import Concern, State

#: The share of its survival that a robot may lose by the way that joins it to its new trail.
JOIN_ALLOWANCE = 0.03

# How many targets a trail may give up, to make up for the time or dose that joining it takes.
_MOST_GIVEN_UP = 3

# A robot that has used no more than this share of a charge has just recharged.
_FRESH = 0.02


def join_trail(
    state: State, name: str, trail: Sequence[str], *, since: int | None = None,
    planned: Robot | None = None, least_survival: float = 0.0, may_give_up: bool = False,
) -> Route:
    """Return a route from the robot's last node that does what a trail does, or an empty one.

    The trail was made for the robot when its path had ``since`` nodes. If it has followed the
    trail since, the route is the trail's rest. Otherwise it goes to the targets that are still
    open by the safest way that keeps its limits, or the looser ones of ``planned``. Where time or
    dose have run short, ``may_give_up`` lets it leave out the poorest targets.
    """
    site, trip, start = state.known_site, state.trips[name], committed(state, name)
    trail = site.route_of(planned or trip.robot, trail)
    done = state.open_run.deliveries.keys() | trip.worked
    gone = (*trip.path[:-1], *start)[since - 1:] if since else start[-1:]
    # It has followed the trail if it has gone the same way, and done the work along that.
    has_followed = gone and trail[:len(gone)] == gone and done.issuperset(
        worked_at(cut(trail, 0, len(gone) - 1)))
    robot = as_committed(state, name)
    if has_followed:
        rest = _supplied(state, robot, without_work_at(cut(trail, len(gone) - 1), trip.worked))
        rest = with_its_refill(state, name, led_by(start, rest))
        if _has_time_and_dose(state, name, rest):
            return rest
    if planned is not None:
        robot = _with_looser_limits(robot, planned, site.length(trail))
    may_give_up = may_give_up and has_limits(state, name)
    optional = sorted((node for node in worked_at(trail) if may_give_up and node not in done
                       and not site.node(node).must_visit),
                      key=lambda node: site.node(node).reward)
    for given_up in range(min(len(optional), _MOST_GIVEN_UP) + 1):
        ways = _ways_onto(state, robot, trail, done.union(optional[:given_up]))
        if best := _safest(state, name, robot, ways, least_survival):
            return best
    return NO_ROUTE


def _supplied(state: State, robot: Robot, way: Route) -> Route:
    """Return a way with the refills that it needs, and without those that have just been done."""
    supplies = state.trips[robot.name].supplies
    if not robot.used_capacity:
        way = with_first_refill(way, ActionKind.RELOAD, is_due=False) if 0 not in way.work else way
    is_fresh = robot.used_endurance <= _FRESH * (robot.endurance or math.inf) and (
        not robot.used_range)
    if is_fresh and (supplies.charger or ActionKind.RECHARGE in supplies.counts):
        way = with_first_refill(way, ActionKind.RECHARGE, is_due=False)
    return refilled(state.known_site, robot, way, avoid=state.flagged)


def _safest(
    state: State, name: str, robot: Robot, ways: Iterator[Route], least_survival: float,
) -> Route:
    """Return the route along the safest of some ways that keeps the robot's limits, or none."""
    site, most = state.known_site, (-math.inf, 0.0)
    best: Route = NO_ROUTE
    for way in ways:
        way = with_cheap_waits(site, robot, _supplied(state, robot, way))
        walked = site.timely_walk(robot, way)
        route = with_its_refill(state, name, site.with_doors(led_by(committed(state, name), way)))
        # A way that is too late for some of its work is safer only because it does less.
        merit = len(walked.findings.keys() & worked_at(way)), walked.survival
        if (merit > most and walked.survival > 0 and walked.survival >= least_survival
                and robot.above_floor(walked.survival) and keeps_range(walked)
                and _has_time_and_dose(state, name, route)):
            best, most = route, merit
    return best


def _has_time_and_dose(state: State, name: str, route: Route) -> bool:
    """Tell whether a route keeps those limits, or else is as good as going straight home."""
    if not has_limits(state, name):
        return True
    planned = budget(state, name, prospect(state, name, route))
    if not planned.broken:
        return True
    walked, home = walk_ahead(state, name, route), state.trips[name].robot.end
    way = route_to(state, name, home or committed(state, name)[-1])
    stays = zip(walked.arrivals, walked.departures)
    if not way or any(arrives != leaves and index not in walked.recharges
                      for index, (arrives, leaves) in enumerate(stays)):
        return False
    straight = budget(state, name, prospect(state, name, way))
    return bool(straight.broken) and all(
        overrun <= max(0.0, straight.overruns[limit]) + (
            state.slack if limit is Concern.LATE else 1e-6)
        for limit, overrun in planned.overruns.items())


def rejoin(state: State, name: str) -> Route:
    """Return the route that takes a robot back to the one that it has left, or an empty one."""
    return join_trail(state, name, state.trips[name].route, may_give_up=True)


def unavoidable_share(state: State, name: str, earlier: str) -> float:
    """Return the share of its chance of getting home that a robot has kept since an earlier node.

    What it has lost by driving deeper in, no plan can give back, so no plan is refused for it.
    """
    site, trip = state.known_site, state.trips[name]
    if trip.robot.end_anywhere or trip.home not in site.whole.node:
        return 1.0
    reach = site.paths.tree(trip.robot, trip.home).reach
    now, then = reach.get(committed(state, name)[-1]), reach.get(earlier)
    if now is None or then is None:
        return 1.0
    return math.exp(-trip.robot.risk_factor * max(0.0, now.risk - then.risk))


def _with_looser_limits(robot: Robot, planned: Robot, length: float) -> Robot:
    """A replan moves the limits of a robot that cannot keep them, so that it gets home."""
    out_of_range = robot.range is not None and not robot.within_range(length) and (
        planned.range is not None and planned.range <= length and robot.recharge_time is None)
    return dataclasses.replace(
        robot, min_survival=min(robot.min_survival, planned.min_survival),
        range=planned.range if out_of_range else robot.range)


def _stops(
    state: State, robot: Robot, trail: Route, done: set[str],
) -> tuple[list[int], list[int]]:
    """Return the indices that a trail is still for, with its radios, and those of done work."""
    site = state.known_site
    walked = site.walk(dataclasses.replace(robot, start_time=0.0, carries=()), trail)
    stops = {index for index in walked.work if trail[index] not in done}
    if site.whole.delivery == RADIO:
        radios = [index for index, node in enumerate(trail) if site.node(node).radio]
        made_at = [*stops, 0] if robot.carries else list(stops)
        for made in made_at:  # A finding is sent from the next radio, if there is one.
            stops.update([index for index in radios if index >= made][:1])
    if not (robot.end_anywhere and stops):
        stops.add(len(trail) - 1)
    return sorted(stops), [index for index in walked.work if trail[index] in done]


def _ways_onto(state: State, robot: Robot, trail: Route, done: set[str]) -> Iterator[Route]:
    """Yield trails from the robot's start through the open targets of a trail to its end."""
    site, here = state.known_site, robot.start or ''
    stops, needless = _stops(state, robot, trail, done)
    trail = without_work_at(trail, done)
    for index in range(stops[0], -1, -1):
        if trail[index] == here:
            yield cut(trail, index)
            break
    measures: list[Measure] = ['risk', *site.paths.budgets(on_this_charge(robot)), 'seconds']
    # The robot may have done the refills before the first stop, or may not need them from here.
    since = max((index for index in needless if index < stops[0]), default=-1)
    refills = sorted({*trail.reloads, *trail.recharges})
    earlier = [index for index in refills if since < index < stops[0]]
    stops = sorted({*stops, *(index for index in refills if stops[0] < index < stops[-1])})
    for least in dict.fromkeys(measures):
        for indices in ([*earlier, *stops], stops) if earlier else (stops,):
            if nodes := _way(state, robot, here, trail[indices[0]], least):
                first = led_by(nodes, cut(trail, indices[0], indices[0] + 1))
                yield amended(joined(first, *(
                    _leg(state, robot, trail, ends, needless, least)
                    for ends in pairwise(indices))), waits={})


def _leg(
    state: State, robot: Robot, trail: Route, ends: tuple[int, int], needless: Sequence[int],
    least: Measure,
) -> Route:
    """Return a trail between two stops, or another way if its detour has lost its purpose."""
    first, last = ends
    if any(first < index < last for index in needless) and (
            nodes := _way(state, robot, trail[first], trail[last], least)):
        return led_by(nodes, cut(trail, last, last + 1))
    return without_first_stay(cut(trail, first, last + 1))


def _way(state: State, robot: Robot, start: str, end: str, least: Measure) -> list[str]:
    """Keep off the arcs where robots were lost, unless there is no other way."""
    site, flagged = state.known_site, state.flagged
    if start not in site.whole.node:
        return []
    for without in dict.fromkeys((flagged, frozenset())):
        if nodes := site.paths.between(robot, start, end, least=least, without=without):
            return nodes
    return []
