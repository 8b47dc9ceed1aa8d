"""What a run should still bring, and each robot's chance, time and dose until it is home."""
from collections.abc import Mapping
from dataclasses import dataclass, replace
import math

from ...execution.protocol import ActionKind, REFILLS
from ...model import Route, Walk
from ...model.draws import chance_of_all
from ...model.objectives import expected_rewards, finding_chances
from ...model.sorties import charges_of
from ..site.charges import charges_ahead, on_this_charge
from ..site.refilling import refilled
from ..site.routes import (
    amended,
    cut,
    joined,
    refills_of,
    with_delay,
    without_first_stay,
    without_work_at,
    worked_at,
)
from ..site.site import takes_work
from ..state import State
from .gauges import at_last_node
from .standing import committed

Routes = Mapping[str, Route]


@dataclass(frozen=True)
class Prospect:
    """What one robot can expect from where it is."""

    #: As much of its route as it will drive, with the findings that it carries or has yet to make.
    walk: Walk | None
    #: Its chance of getting home: along its route, and from wherever that stops by the safest way.
    survival: float
    #: If not, ``survival`` is what it would be if the closed arcs were open again.
    has_way_home: bool = True
    #: The least time and dose with which it can be home after its route, by the map,
    seconds: float = 0.0
    dose: float = 0.0
    #: and the work of its route that closes before it gets there.
    missed: tuple[str, ...] = ()
    #: For a robot that can recharge, the seconds that each charge has to last until it is home.
    charges: tuple[float, ...] = ()


def standing_still(state: State, name: str) -> Route:
    """Return the route of a robot that does no more than it is committed to."""
    return Route(committed(state, name), ())


def _drivable(state: State, name: str, route: Route) -> Route:
    """Return as much of a route as the robot will drive: up to the first closed arc."""
    skipped = int(_drives_on(state, name, route))
    stop = state.known_site.first_closed(route[skipped:], state.trips[name].robot)
    return route if stop is None else cut(route, 0, skipped + stop + 1)


def _drives_on(state: State, name: str, route: Route) -> bool:
    return len(route) > 1 and committed(state, name) == route[:2]


def still_to_do(state: State, name: str, route: Route) -> Route:
    """Return a route from a robot's last node, without what it has done or left behind."""
    route = without_first_stay(route) if _drives_on(state, name, route) else route
    return without_work_at(route, state.trips[name].worked)


def walk_ahead(state: State, name: str, route: Route) -> Walk:
    """Walk a route from a robot's last node, as the robot is now, whether or not it is open."""
    route, doing = still_to_do(state, name, route), state.trips[name].log.action
    wait = dict(route.waits).get(0, 0.0)
    stays_on = bool(wait) if doing is ActionKind.WAIT else 0 in (
        refills_of(route, doing) if doing and doing in REFILLS else route.work)
    robot = at_last_node(
        state, name, drives_on=_drives_on(state, name, route), wait=wait, stays_on=stays_on)
    return state.known_site.timely_walk(robot, with_delay(route, 0.0))


def prospect(state: State, name: str, route: Route | None = None) -> Prospect:
    """Return what a robot can expect of its route, or of another."""
    if state.is_lost(name):
        return Prospect(None, 0.0)
    site, trip = state.known_site, state.trips[name]
    is_going = trip.keeps_to_route and not state.members[name].is_aborted
    whole = route or (trip.route if is_going else standing_still(state, name))
    nodes = _drivable(state, name, whole)
    walked = walk_ahead(state, name, nodes)
    missed = tuple(node for node in worked_at(still_to_do(state, name, nodes))
                   if node not in walked.findings and node not in state.open_run.deliveries
                   and site.node(node).closes is not None)
    first = walked.findings.get(nodes[0])
    if first and first.made_at == 0 and not takes_work(site.node(nodes[0])):
        # A target that needs no work counts on arrival, so the one behind the robot is settled.
        walked = replace(walked, findings={
            node: finding for node, finding in walked.findings.items() if finding is not first})
    ahead = Prospect(walked, walked.survival, True, walked.seconds, walked.dose, missed)
    if site.can_recharge(trip.robot):
        ahead = replace(ahead, charges=_charges(state, name, walked))
    if nodes[-1] == trip.home or trip.robot.end_anywhere and nodes == (route or trip.route):
        return ahead
    ahead = _with_way_home(state, name, ahead, walked)
    return _by_chargers(state, name, ahead, walked) if ahead.charges else ahead


def _charges(state: State, name: str, walked: Walk) -> tuple[float, ...]:
    """A robot that backs out to a charger has yet to get there on its present charge."""
    charges = charges_of(walked) if state.trips[name].place.heading else charges_ahead(walked)
    return tuple(it.seconds for it in charges)


def _by_chargers(state: State, name: str, ahead: Prospect, walked: Walk) -> Prospect:
    """Count the way home against the charge, with the recharges that it needs."""
    site, home, last = state.known_site, state.trips[name].home, walked.nodes[-1]
    if not ahead.has_way_home or not isinstance(walked.nodes, Route):
        return ahead
    way = site.paths.tree(walked.robot, home, least='seconds').path(last)
    route = joined(amended(walked.nodes, times={}), Route(way, ()))
    whole = site.walk(walked.robot, refilled(site, walked.robot, route, len(walked.nodes) - 1))
    ahead = replace(ahead, charges=_charges(state, name, whole))
    if whole.recharges == walked.recharges:
        return ahead
    return replace(ahead, survival=whole.survival, seconds=whole.seconds, dose=whole.dose)


def _with_way_home(state: State, name: str, ahead: Prospect, walked: Walk) -> Prospect:
    site, home = state.known_site, state.trips[name].home
    robot, last = walked.robot, walked.nodes[-1]
    for paths in (site.paths, site.paths_if_reopened):
        if home in site.whole.node and (way := paths.tree(robot, home).reach.get(last)):
            least = {measure: paths.tree(robot, home, least=measure).reach[last]
                     for measure in paths.budgets(on_this_charge(robot)) if measure != 'length'}
            survival = ahead.survival * math.exp(-robot.risk_factor * way.risk)
            if site.whole.shared_hazards:  # The way home may meet those of the way there again.
                back = site.walk(robot, Route(paths.tree(robot, home).path(last), ()))
                survival = chance_of_all([walked.odds(), back.odds()])
            return replace(
                ahead, survival=survival,
                has_way_home=paths is site.paths,
                seconds=ahead.seconds + least.get('seconds', way).seconds,
                dose=ahead.dose + least.get('dose', way).dose)
    return replace(ahead, has_way_home=False)


def prospects(state: State, routes: Routes | None = None) -> dict[str, Prospect]:
    """Return every robot's prospect, with ``routes`` in place of some robots' own."""
    return {name: prospect(state, name, (routes or {}).get(name)) for name in state.trips}


def _walks(team: Mapping[str, Prospect]) -> list[Walk]:
    return [each.walk for each in team.values() if each.walk is not None]


def open_targets(state: State, team: Mapping[str, Prospect]) -> dict[str, float]:
    """Return the chance that some robot delivers each target that one carries or has ahead."""
    return {node: chance for node, chance in finding_chances(_walks(team)).items()
            if node not in state.open_run.deliveries}


def expected_reward(state: State, team: Mapping[str, Prospect]) -> float:
    """Return what has been collected, plus what should still be."""
    delivered = {node: each.reward for node, each in state.open_run.deliveries.items()}
    rewards = expected_rewards(state.known_site.terrain, _walks(team)) | delivered
    return math.fsum(rewards.values())
