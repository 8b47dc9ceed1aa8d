"""Fits a trail to where its robot really is, which has changed since the trail was made."""
from collections.abc import Iterator, Sequence
import dataclasses
from itertools import pairwise
import math

from ..model import Robot
from .standing import committed, with_range_left
from .state import State

#: The share of its survival that a robot may lose by the way that joins it to its new trail.
JOIN_ALLOWANCE = 0.03


def joined(
    state: State, name: str, trail: tuple[str, ...], *, since: int | None = None,
    planned: Robot | None = None, least_survival: float = 0.0,
) -> tuple[str, ...]:
    """Return a route from the robot's last node that does what a trail does, or an empty one.

    The trail was made for the robot when its path had ``since`` nodes. If it has followed the
    trail since, the route is the trail's rest. Otherwise it goes to the targets that are still
    open by the safest way that keeps its limits, or the looser ones of ``planned``.
    """
    trip, start = state.trips[name], committed(state, name)
    gone = (*trip.path[:-1], *start)[since - 1:] if since else start[-1:]
    if gone and trail[:len(gone)] == gone:
        return (*start[:-1], *trail[len(gone) - 1:])
    site, robot = state.known_site, with_range_left(state, name)
    if planned is not None:
        robot = _with_looser_limits(robot, planned, site.length(trail))
    best, most = tuple[str, ...](), 0.0
    for nodes in _ways_onto(state, robot, start[-1], trail):
        survival = site.survival(robot, nodes)
        if (survival > most and survival >= least_survival and robot.above_floor(survival)
                and robot.within_range(site.length(nodes))):
            best, most = (*start[:-1], *nodes), survival
    return best


def rejoined(state: State, name: str) -> tuple[str, ...]:
    """Return the route that takes a robot back to the one that it has left, or an empty one."""
    return joined(state, name, state.trips[name].route)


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
        planned.range is not None and planned.range <= length)
    return dataclasses.replace(
        robot, min_survival=min(robot.min_survival, planned.min_survival),
        range=planned.range if out_of_range else robot.range)


def _ways_onto(
    state: State, robot: Robot, here: str, trail: tuple[str, ...],
) -> Iterator[tuple[str, ...]]:
    """Yield trails from ``here`` through the open targets of a trail to its end."""
    site, collected = state.known_site, state.open_run.collected
    firsts = {node: index for index, node in reversed(list(enumerate(trail)))
              if node in site.targets and robot.meets(site.node(node).needs)}
    stops = sorted(index for node, index in firsts.items() if node not in collected)
    done = sorted(index for node, index in firsts.items() if node in collected)
    stops += [] if robot.end_anywhere and stops else [len(trail) - 1]
    for index in range(stops[0], -1, -1):
        if trail[index] == here:
            yield trail[index:]
            break
    for shortest in (False, True)[:1 + (robot.range is not None)]:
        nodes = _way(state, robot, here, trail[stops[0]], shortest)
        for first, last in pairwise(stops) if nodes else ():
            leg: Sequence[str] = trail[first:last + 1]
            if any(first < index < last for index in done):  # Its detour has no purpose any more.
                leg = _way(state, robot, leg[0], leg[-1], shortest) or leg
            nodes += leg[1:]
        if nodes:
            yield tuple(nodes)


def _way(state: State, robot: Robot, start: str, end: str, shortest: bool) -> list[str]:
    """Keep off the arcs where robots were lost, unless there is no other way."""
    site, flagged = state.known_site, state.open_run.flagged
    if start not in site.whole.node:
        return []
    for without in dict.fromkeys((flagged, frozenset())):
        if nodes := site.paths.between(
                robot, start, end, least='length' if shortest else 'risk', without=without):
            return nodes
    return []
