"""What a run should still bring, and each robot's chance, time and dose until it is home."""
from collections.abc import Mapping, Sequence
import dataclasses
from dataclasses import dataclass
import math

from ..model import Route, Walk
from ..model.objectives import expected_rewards, finding_chances
from .reckoning import at_last_node
from .routes import cut, without_work_at, worked_at
from .standing import committed
from .state import Course, State

Routes = Mapping[str, tuple[str, ...]]


@dataclass(frozen=True)
class Prospect:
    """What one robot can expect from where it is."""

    #: As much of its route as it will drive, with the findings that it carries or has yet to make.
    walk: Walk | None
    #: Its chance of getting home: along its route, and from wherever that stops by the safest way.
    survival: float
    #: If not, ``survival`` is what it would be if the closed arcs were open again.
    has_way_home: bool = True
    #: In a timed mission, the least time and dose with which it can be home after its route,
    seconds: float = 0.0
    dose: float = 0.0
    #: and the work of its route that closes before it gets there.
    missed: tuple[str, ...] = ()


def _drivable(state: State, name: str, route: Sequence[str]) -> Route:
    """Return as much of a route as the robot will drive: up to the first closed arc."""
    skipped = len(committed(state, name)) - 1
    stop = state.known_site.first_closed(route[skipped:], state.trips[name].robot)
    return cut(route, 0, None if stop is None else skipped + stop + 1)


def _own_route(state: State, name: str) -> Sequence[str]:
    trip = state.trips[name]
    going = trip.course in (Course.ON_ROUTE, Course.TURNING_BACK) and (
        not state.members[name].is_aborted)
    return trip.trail if going else committed(state, name)


def still_to_do(state: State, name: str, route: Sequence[str]) -> Route:
    """Return a route from a robot's last node, without the work that it has done or left."""
    trip, route = state.trips[name], cut(route, 0)
    has_left = trip.arc == route[:2] and 0 in route.work
    return without_work_at(route, trip.log.worked.union(route[:has_left]))


def walk_ahead(state: State, name: str, route: Sequence[str]) -> Walk:
    """Walk a route from a robot's last node, as the robot is now, whether or not it is open."""
    trip, route = state.trips[name], still_to_do(state, name, route)
    robot = at_last_node(
        state, name, drives_on=trip.arc == route[:2], works_on=0 in route.work,
        wait=trip.delay if 0 not in route.work and trip.arc is None else 0.0)
    return state.known_site.timely_walk(robot, route)


def prospect(state: State, name: str, route: Sequence[str] | None = None) -> Prospect:
    """Return what a robot can expect of its route, or of another."""
    if state.is_lost(name):
        return Prospect(None, 0.0)
    site, trip = state.known_site, state.trips[name]
    nodes = _drivable(state, name, _own_route(state, name) if route is None else route)
    walked = walk_ahead(state, name, nodes)
    missed = tuple(node for node in worked_at(still_to_do(state, name, nodes))
                   if node not in walked.findings and node not in state.open_run.collected
                   and site.node(node).closes is not None)
    first = walked.findings.get(nodes[0])
    if first and first.made_at == 0 and not site.whole.takes_work(site.node(nodes[0])):
        # What is free where it has already been, it has or will not get.
        walked = dataclasses.replace(walked, findings={
            node: finding for node, finding in walked.findings.items() if finding is not first})
    ahead = Prospect(walked, walked.survival, True, walked.seconds, walked.dose, missed)
    if nodes[-1] == trip.home or trip.robot.end_anywhere and nodes == (route or trip.route):
        return ahead
    return _with_way_home(state, name, ahead, walked)


def _with_way_home(state: State, name: str, ahead: Prospect, walked: Walk) -> Prospect:
    site, home = state.known_site, state.trips[name].home
    robot, last = walked.robot, walked.nodes[-1]
    for paths in (site.paths, site.paths_if_reopened) if home in site.whole.node else ():
        if way := paths.tree(robot, home).reach.get(last):
            least = {measure: paths.tree(robot, home, least=measure).reach[last]
                     for measure in paths.budgets(robot) if measure != 'length'}
            return dataclasses.replace(
                ahead, survival=ahead.survival * math.exp(-robot.risk_factor * way.risk),
                has_way_home=paths is site.paths,
                seconds=ahead.seconds + least.get('seconds', way).seconds,
                dose=ahead.dose + least.get('dose', way).dose)
    return dataclasses.replace(ahead, has_way_home=False)


def prospects(state: State, routes: Routes | None = None) -> dict[str, Prospect]:
    """Return every robot's prospect, with ``routes`` in place of some robots' own."""
    return {name: prospect(state, name, (routes or {}).get(name)) for name in state.trips}


def _walks(team: Mapping[str, Prospect]) -> list[Walk]:
    return [each.walk for each in team.values() if each.walk is not None]


def open_targets(state: State, team: Mapping[str, Prospect]) -> dict[str, float]:
    """Return the chance that some robot delivers each target that one carries or has ahead."""
    collected = state.open_run.collected
    return {node: chance for node, chance in finding_chances(_walks(team)).items()
            if node not in collected}


def expected_reward(state: State, team: Mapping[str, Prospect]) -> float:
    """Return what has been collected, plus what should still be."""
    collected = state.open_run.collected
    ahead = expected_rewards(state.known_site.terrain, _walks(team))
    return math.fsum((*collected.values(),
                      *(reward for node, reward in ahead.items() if node not in collected)))
