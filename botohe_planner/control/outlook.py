"""What a run should still bring, and each robot's chance of getting home."""
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
import math

from ..model import Robot
from .site import Site
from .standing import committed
from .state import Course, State
from .terms import Directive

Routes = Mapping[str, tuple[str, ...]]
_Walk = tuple[dict[str, float], float]

_REMEMBERED_TRAILS = 4


@dataclass(frozen=True)
class Prospect:
    """What one robot can expect from where it is."""

    #: Its chance of collecting each target on the way.
    chances: Mapping[str, float]
    #: Its chance of getting home: along its route, and from wherever that stops by the safest way.
    survival: float
    #: If not, ``survival`` is what it would be if the closed arcs were open again.
    has_way_home: bool = True


def _drivable(state: State, name: str, route: tuple[str, ...] | None) -> tuple[str, ...]:
    """Return as much of a route as the robot will drive: up to the first closed arc."""
    trip, start = state.trips[name], committed(state, name)
    if route is None:
        going = trip.course in (Course.ON_ROUTE, Course.TURNING_BACK) and (
            state.members[name].directive is not Directive.ABORT)
        route = trip.route if going else start
    skipped = len(start) - 1
    stop = state.known_site.first_closed(route[skipped:], trip.robot)
    return route if stop is None else route[:skipped + stop + 1]


def _along(site: Site, robot: Robot, nodes: tuple[str, ...]) -> _Walk:
    """Walk a trail, unless it is one of the last few: every snapshot asks for all of them."""
    known: dict[object, _Walk] = site.remembered.setdefault(('walks', robot.name), {})
    key = robot.risk_factor, tuple(robot.capabilities), nodes
    if (found := known.get(key)) is None:
        if len(known) >= _REMEMBERED_TRAILS:
            known.clear()
        found = known[key] = _walked(site, robot, nodes)
    return found


def _walked(site: Site, robot: Robot, nodes: tuple[str, ...]) -> _Walk:
    alive, chances = 1.0, dict[str, float]()
    arcs, edited, targets = site.whole.arc, site.edits.survivals, site.targets
    for step in pairwise(nodes):
        survival = edited.get(step) or (arcs.get(step) or site.arc(step)).survival
        alive *= survival ** robot.risk_factor
        if step[1] in targets and robot.meets(site.whole.node[step[1]].needs):
            chances.setdefault(step[1], alive)
    return chances, alive


def chances_ahead(state: State, name: str) -> Mapping[str, float]:
    """Return a robot's chance of collecting each target on its route."""
    if state.is_lost(name):
        return {}
    return _along(state.known_site, state.trips[name].robot, _drivable(state, name, None))[0]


def prospect(state: State, name: str, route: tuple[str, ...] | None = None) -> Prospect:
    """Return what a robot can expect of its route, or of another."""
    if state.is_lost(name):
        return Prospect({}, 0.0)
    site, trip = state.known_site, state.trips[name]
    nodes = _drivable(state, name, route)
    chances, alive = _along(site, trip.robot, nodes)
    whole_route = bool(nodes == (route or trip.route))
    if nodes[-1] == trip.home or trip.robot.end_anywhere and whole_route:
        return Prospect(chances, alive)
    for paths in (site.paths, site.paths_if_reopened) if trip.home in site.whole.node else ():
        if way := paths.tree(trip.robot, trip.home).reach.get(nodes[-1]):
            onward = math.exp(-trip.robot.risk_factor * way.risk)
            return Prospect(chances, alive * onward, paths is site.paths)
    return Prospect(chances, alive, has_way_home=False)


def prospects(state: State, routes: Routes | None = None) -> dict[str, Prospect]:
    """Return every robot's prospect, with ``routes`` in place of some robots' own."""
    return {name: prospect(state, name, (routes or {}).get(name)) for name in state.trips}


def open_targets(state: State, team: Mapping[str, Prospect]) -> dict[str, float]:
    """Return the chance that some robot collects each target that is ahead of one."""
    missed: dict[str, float] = {}
    for each in team.values():
        for node, chance in each.chances.items():
            missed[node] = missed.get(node, 1.0) * (1 - chance)
    collected = state.open_run.collected
    return {node: 1 - miss for node, miss in missed.items() if node not in collected}


def expected_reward(state: State, team: Mapping[str, Prospect]) -> float:
    """Return what has been collected, plus what should still be."""
    site = state.known_site
    ahead = (site.node(node).reward * chance for node, chance in open_targets(state, team).items())
    return math.fsum((*state.open_run.collected.values(), *ahead))
