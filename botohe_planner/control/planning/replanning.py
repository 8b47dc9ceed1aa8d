"""What is left of a mission, as a mission of its own whose robots start elsewhere."""
from collections.abc import Callable, Collection, Mapping
import dataclasses
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from ...execution.protocol import CONTINUE, REFILLS
from ...model import Front, InfeasibleError, Mission, Node, Plan, Robot, Route
from ...model.feasibility import obstacles
from ...model.paths import Forbidden, Paths, Step
from ...model.phrases import quote
from ...model.rules import broken_limits
from ...model.sorties import Charging, chargings_of
from ...model.walk import walk
from ..forecast.gauges import planned_seconds
from ..forecast.outlook import open_targets, Prospect, prospect, still_to_do
from ..forecast.standing import as_committed, committed, may_move
from ..robots.tasks import bar, given_up
from ..site.past import is_over_dose, Past
from ..site.rating import Rating
from ..site.rerating import with_rating
from ..site.routes import amended, cut, moved, with_first_refill
from ..site.site import Site
from ..state import Concern, Directive, Footing, Hold, State
from ..traffic.chargers import charger_holders
from .means import way_home, within_means
from .queueing import offer

#: A robot that stands is planned for as if it left this many seconds later, since the search
#: and the operator take their time.
LEAD_SECONDS = 10.0


@dataclass(frozen=True)
class Situation:
    """A run at one moment. It never changes, so the search's thread may read it."""

    mission_id: str
    #: The robots that can take a new trail, each with the `Start` that it is committed to.
    robots: tuple[Robot, ...]
    #: How long each one's path will be there, and the trail that it has from there.
    driven: Mapping[str, int]
    trails: Mapping[str, Route]
    #: The chance that a node is still uncollected once the other robots have done their part.
    left: Mapping[str, float]
    avoid: frozenset[Step] = frozenset()
    #: The tasks at which each robot has failed too often.
    given_up: dict[str, frozenset[str]] = field(default_factory=dict)
    #: The recharges that no new trail changes, and how many wrecks are on each charger.
    chargings: tuple[Charging, ...] = ()
    wrecks: Mapping[str, int] = field(default_factory=dict)


def is_free(state: State, name: str) -> bool:
    """Tell whether a replan may give a robot a new trail, if it is in contact."""
    member, trip = state.members[name], state.trips[name]
    return (member.aim is Directive.FLY and not state.is_lost(name)
            and Hold.FAULT not in member.holds and trip.footing is not Footing.OFF_MAP
            and state.is_in_team(name))


def free_robots(state: State) -> list[str]:
    """Return the robots that a replan is for."""
    return [name for name in state.trips
            if is_free(state, name) and not state.members[name].is_silent]


def as_trail(state: State, name: str, route: Route) -> Route:
    """Return a route from the end of `committed` as a trail for the robot of `as_committed`."""
    if (doing := state.trips[name].log.action) and doing in REFILLS:
        route = with_first_refill(route, doing, is_due=False)
    robot = as_committed(state, name)
    if route[:1] != (robot.start,):
        route = amended(route, times={})
    return state.known_site.trail_of(robot, route)


def situation_of(
    state: State, names: Collection[str], lead: float = LEAD_SECONDS, *,
    keeps_reserve: bool = True,
) -> Situation:
    """Take stock for a replan of some robots. The others keep the orders that they have."""
    run = state.open_run
    robots, driven, trails, others = [], {}, {}, {}
    for name, trip in run.trips.items():
        if name in names:
            start, trail = committed(state, name), still_to_do(state, name, trip.route)
            robots.append(as_committed(state, name, stays_on=0 in trail.work and not trip.concerns,
                                       wait=0.0 if may_move(state, name) else lead,
                                       keeps_reserve=keeps_reserve))
            driven[name] = len(trip.path) + len(start) - 1
            rest = cut(trail, len(start) - 1) or Route(start[-1:], ())
            trails[name] = as_trail(state, name, rest)
        elif _is_counted_on(state, name):
            others[name] = prospect(state, name)
    left = {node: 1 - chance for node, chance in open_targets(state, others).items()}
    avoid = state.flagged if state.policy.auto_replan else frozenset()
    return Situation(run.mission_id, _for_the_search(state, robots), driven, trails,
                     left | dict.fromkeys(run.deliveries, 0.0), avoid,
                     {name: given_up(state, name) for name in trails},
                     _chargings(state, others),
                     {node: wrecks for node, holders in charger_holders(state).items()
                      if (wrecks := sum(map(state.is_lost, holders)))})


def _chargings(state: State, others: Mapping[str, Prospect]) -> tuple[Charging, ...]:
    """Return the recharges at shared chargers that are under way, or that other robots have."""
    found = list(chargings_of(it.walk for it in others.values() if it.walk))
    for name, trip in state.trips.items():
        if trip.supplies.charger and name not in others and not state.is_lost(name):
            ends = max(state.seconds, trip.log.since + planned_seconds(state, trip))
            found.append(Charging(name, trip.supplies.charger, 0, trip.log.since, ends))
    return tuple(it for it in found if it.node in state.known_site.shared_chargers)


def _for_the_search(state: State, robots: list[Robot]) -> tuple[Robot, ...]:
    """Leave the clock out where nothing depends on it, since the plain problem is far quicker."""
    if state.known_site.whole.is_timed or any(robot.endurance is not None for robot in robots):
        return tuple(robots)
    return tuple(dataclasses.replace(state.trips[robot.name].robot, start=robot.start,
                                     range=robot.range, used_range=robot.used_range,
                                     reserve=robot.reserve) for robot in robots)


def _is_counted_on(state: State, name: str) -> bool:
    """Tell whether a robot that keeps its orders can be expected to carry them out."""
    goes_on = state.policy.on_link_loss == CONTINUE or not state.members[name].is_silent
    return (state.members[name].directive.moves and goes_on
            and Concern.OVERDUE not in state.trips[name].concerns)


def absent_robots(state: State) -> frozenset[str]:
    """Return the robots of the map that are kept out of every plan."""
    return frozenset(name for name in state.known_site.whole.robot
                     if state.member(name).aim in (Directive.LOST, Directive.GOTO))


@dataclass(frozen=True, eq=False)
class Problem:
    """What to give `solve`. The mission's notes say whatever had to be relaxed."""

    mission: Mission
    forbidden: Forbidden = field(default_factory=dict)
    warm_start: Front | None = None


@dataclass(frozen=True, eq=False)
class Request:
    """A search that is wanted: of the whole mission, or with a situation of the rest of it."""

    site: Site
    absent: frozenset[str] = frozenset()
    situation: Situation | None = None
    earlier: Front | None = field(default=None, repr=False)
    departure_interval: float = 0.0
    #: What a new mission would start from, while one that was aborted is still open.
    past: Past | None = None

    @cached_property
    def next_site(self) -> Site:
        """The site as a new mission would find it."""
        if self.past is None:
            return self.site
        return with_rating(self.site.after(self.past), Rating())

    @cached_property
    def whole_mission(self) -> Mission:
        """The site's mission, without the robots that are absent or have used up their dose."""
        mission, past = self.next_site.mission, self.next_site.edits.past
        spent = {robot.name for robot in mission.robots
                 if is_over_dose(robot) and past.wear_of(robot.name)}
        if not (self.absent or spent):
            return mission
        if team := [robot for robot in mission.robots if robot.name not in self.absent | spent]:
            return mission.replace(robots=team)
        if spent - self.absent:
            raise InfeasibleError('every robot has used up its dose; bring in another with '
                                  'add-robot, or reset one that has been replaced', proved=True)
        raise InfeasibleError('every robot is lost or has been sent somewhere; bring one back '
                              'with add-robot or release', proved=True)

    def problem(self, *, required_stops: bool = True) -> Problem:
        """Build what is to be searched. In a flight, carrying on is the first plan to try."""
        if self.situation is None:
            return Problem(self.whole_mission, warm_start=self.earlier)
        mission, forbidden = _rest_of_mission(self.site.mission, self.situation, required_stops)
        earlier = self.earlier
        plan = _carrying_on(Paths(mission, forbidden=forbidden), self.situation,
                            earlier.dose_cost if earlier else 0.0)
        return Problem(mission, forbidden, Front(mission, (plan,)) if earlier is None
                       else dataclasses.replace(earlier, plans=(plan, *earlier.plans)))

    def answer(self, search: Callable[[Problem], Front]) -> Front:
        """Run a search. In a flight, required stops give way if no plan makes them all."""
        problem = self.problem()
        try:
            return search(problem)
        except InfeasibleError:
            if self.situation is None:
                raise
        return search(self.problem(required_stops=False))

    def offer(self, front: Front) -> Front:
        """Return what the search has found as it is to be shown: with its waiting counted."""
        return offer(self.site, front, self.departure_interval, is_fresh=self.situation is None,
                     taken=self.situation.chargings if self.situation else ())


def _carrying_on(paths: Paths, situation: Situation, dose_cost: float) -> Plan:
    """Return the plan of the trails that the robots have, led round any arcs that are gone."""
    mission, trails = paths.mission, {}
    for robot in mission.robots:
        trail, nodes, kept = situation.trails[robot.name], [mission.start_of(robot)], {}
        for index, node in enumerate(trail):
            if (nodes[-1], node) in mission.arc:
                nodes.append(node)
            elif node != nodes[-1] and node in mission.node:
                nodes += (paths.between(robot, nodes[-1], node) or [])[1:]
            if nodes[-1] == node:
                kept[index] = len(nodes) - 1
        route = moved(trail, nodes, kept)
        trails[robot.name] = Route(nodes, route.work, route.waits, route.reloads, route.recharges)
    return Plan.from_trails(mission, trails, dose_cost)


def _rest_of_mission(
    whole: Mission, situation: Situation, required_stops: bool,
) -> tuple[Mission, Forbidden]:
    paths = Paths(whole)
    notes, robots = [], []
    for robot in situation.robots:
        if way_home(paths, robot) is None:
            notes.append(f'{robot.name} has NO WAY HOME from {quote(whole.start_of(robot))}, so '
                         'it gets no trail')
        else:
            robots.append(dataclasses.replace(
                robot, carries=tuple(filter(whole.node.__contains__, robot.carries))))
    if not robots:
        raise InfeasibleError(*notes or [
            'no robot can take a new trail; resume one that could not drive, or release one that '
            'is recalled, aborted or under a goto'
        ], proved=True)
    nodes = [_without_wrecks(what_is_left(node, situation.left), situation.wrecks)
             for node in whole.nodes]
    mission = bar(whole.replace(nodes=nodes, robots=robots), situation.given_up)
    nodes = list(mission.nodes)
    avoid = situation.avoid.intersection(whole.arc)
    forbidden = {robot.name: _barred_to(paths, robot, avoid) for robot in robots if avoid}
    paths = as_set = Paths(mission, forbidden=forbidden)
    if (relaxed := within_means(paths, notes)) is not mission:
        paths = Paths(mission := relaxed, forbidden=forbidden)
    carried = {node for robot in robots for node in robot.carries}
    for index, node in enumerate(nodes):
        if node.must_visit and node.id not in carried and (
                obstacles(paths, node) or not required_stops):
            nodes[index] = dataclasses.replace(node, must_visit=False)
            why = obstacles(as_set, node)  # In the operator's limits, not the relaxed ones.
            notes.append(f'the must_visit node {quote(node.id)} is no longer required: '
                         + (why[0].detail if why else 'no plan was found that visits them all'))
    if notes or mission.notes:
        mission = mission.replace(nodes=nodes, notes=notes)
    return mission, forbidden


def what_is_left(node: Node, left: Mapping[str, float]) -> Node:
    """Return a node with the reward that is still to be had there."""
    if node.id not in left:
        return node
    return dataclasses.replace(node, reward=node.reward * left[node.id], must_visit=False)


def _without_wrecks(node: Node, wrecks: Mapping[str, int]) -> Node:
    if node.id not in wrecks:
        return node
    return dataclasses.replace(node, charger=max(0, node.charger - wrecks[node.id]) or False)


def _barred_to(paths: Paths, robot: Robot, avoid: frozenset[Step]) -> frozenset[Step]:
    """Return the arcs to avoid, less those without which a robot cannot get home."""
    mission, unfussy = paths.mission, dataclasses.replace(robot, min_survival=0.0)

    def gets_home(barred: frozenset[Step]) -> bool:
        way = way_home(Paths(mission, forbidden={robot.name: barred}), robot)
        return way is not None and not any(
            broken_limits(mission, walk(mission, unfussy, Route(way, ()))))

    needed = [step for step in pairwise(way_home(paths, robot) or ()) if step in avoid]
    if not needed or gets_home(avoid):
        return avoid
    barred = avoid.difference(needed)
    for step in needed:
        if gets_home(barred | {step}):
            barred |= {step}
    return barred
