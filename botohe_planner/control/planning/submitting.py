"""Checks and scores the operator's own trails, before a mission or in the middle of one."""
import dataclasses
from itertools import pairwise

from ...analysis.evaluation import complete_trails
from ...model import broken_rules, InputError, Mission, Plan, Route, Trails
from ...model.rules import unwalkable
from ...model.walk import walk
from ..forecast.leftovers import past_by_now
from ..forecast.standing import committed, is_confirmed, is_under_way
from ..messages import RefusalError
from ..site.routes import cut
from ..state import State
from ..wording import Say
from .catalogue import Entry
from .joining import join_trail
from .replanning import absent_robots, as_trail, Request, situation_of, what_is_left


def enter_trails(state: State, trails: Trails, dose_cost: float = 0.0) -> Entry:
    """Return trails as a plan that can be selected, or raise `InputError` with every fault.

    In a mission, a trail may begin at the robot or anywhere before, and a robot that is left out
    carries on. Otherwise it begins at the robot's start, and one left out takes its safest trail.
    """
    request = Request(state.known_site, absent_robots(state))
    if absent := [Say.ABSENT_FROM_PLANS(robot=name) for name in trails if name in request.absent]:
        raise RefusalError(*absent)
    if _is_for_the_rest(state, trails):
        return _for_the_rest(state, request, trails, dose_cost)
    if state.run is not None and not is_under_way(state):
        request = dataclasses.replace(request, past=past_by_now(state))
    mission = request.whole_mission
    plan = _score(mission, complete_trails(mission, trails), dose_cost)
    return Entry(plan, request, submitted=True)


def _is_for_the_rest(state: State, trails: Trails) -> bool:
    if not is_confirmed(state):
        return False
    site = state.known_site
    from_starts = all(state.is_in_team(name) and list(nodes[:1]) == [site.start_of(name)]
                      for name, nodes in trails.items())
    whole_team = trails.keys() >= site.whole.robot.keys() - absent_robots(state)
    return not (from_starts and (whole_team or not is_under_way(state)))


def _score(mission: Mission, trails: Trails, dose_cost: float) -> Plan:
    """Walk each trail once: for the rules, and for the objectives."""
    if unwalkable(mission, trails):
        raise InputError(*broken_rules(mission, trails))
    walks = {name: walk(mission, robot, trails[name]) for name, robot in mission.robot.items()}
    if broken := broken_rules(mission, trails, walks):
        raise InputError(*broken)
    return Plan.from_walks(mission, list(walks.values()), dose_cost)


def _for_the_rest(state: State, request: Request, trails: Trails, dose_cost: float) -> Entry:
    whole = request.site.mission
    routes = _from_the_robots(state, whole, trails)
    situation = situation_of(state, routes, lead=0.0, keeps_reserve=False)
    repeats = any(len(set(pairwise(route))) < len(route) - 1 and route != tuple(trails[name])
                  for name, route in routes.items())  # The way that joins a trail may repeat arcs.
    mission = whole.replace(
        nodes=[what_is_left(node, situation.left) for node in whole.nodes],
        robots=situation.robots, repeat_arcs=whole.repeat_arcs or repeats)
    return Entry(_score(mission, routes, dose_cost),
                 dataclasses.replace(request, situation=situation), submitted=True)


def _from_the_robots(state: State, whole: Mission, trails: Trails) -> dict[str, tuple[str, ...]]:
    """Return each trail from the node that its robot is committed to."""
    idle = {robot.name: [whole.start_of(robot)] for robot in whole.robots}
    if faults := unwalkable(whole, {**idle, **trails}):
        raise InputError(*faults)
    if lost := [Say.IS_LOST(robot=name) for name in trails if state.is_lost(name)]:
        raise RefusalError(*lost)
    routes, cut_off = dict[str, tuple[str, ...]](), []
    for name, given in trails.items():
        nodes = given if isinstance(given, Route) else tuple(given)
        start, path = committed(state, name), state.trips[name].path
        since = len(path) if nodes[0] == start[0] else 1
        if nodes[0] == start[-1]:
            routes[name] = nodes
        elif route := join_trail(state, name, nodes, since=since):
            routes[name] = as_trail(state, name, cut(route, len(start) - 1))
        else:
            cut_off.append(Say.NO_WAY_ONTO_TRAIL(robot=name, node=start[-1]))
    if cut_off:
        raise RefusalError(*cut_off)
    return routes
