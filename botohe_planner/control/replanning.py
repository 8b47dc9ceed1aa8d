"""What is left of a mission, as a mission of its own whose robots start elsewhere."""
from collections.abc import Callable, Collection, Mapping
import dataclasses
from dataclasses import dataclass, field
from functools import cached_property

from ..execution.protocol import CONTINUE
from ..model import Front, InfeasibleError, Mission, Node, Plan, Robot, Trail
from ..model.errors import quote
from ..model.feasibility import obstacles, safest_trail
from ..model.objectives import trail_length, trail_survival
from ..model.paths import Paths, Step
from .outlook import chances_ahead
from .site import Site
from .standing import committed, with_range_left
from .state import Footing, State
from .terms import Directive, Hold
from .ways import safest_way


@dataclass(frozen=True)
class Situation:
    """A run at one moment. It never changes, so the search's thread may read it."""

    mission_id: str
    #: The robots that can take a new trail, each starting where it is committed to.
    robots: tuple[Robot, ...]
    #: How long each one's path will be there, and the trail that it has from there.
    driven: Mapping[str, int]
    trails: Mapping[str, tuple[str, ...]]
    #: The chance that a node is still uncollected once the other robots have done their part.
    left: Mapping[str, float]
    avoid: frozenset[Step] = frozenset()


def is_free(state: State, name: str) -> bool:
    """Tell whether a replan may give a robot a new trail, if it is in contact."""
    member, trip = state.members[name], state.trips[name]
    return (member.instruction.aim is Directive.FLY and not state.is_lost(name)
            and Hold.FAULT not in member.holds and trip.footing is not Footing.OFF_MAP
            and name in state.known_site.whole.robot)


def is_silent(state: State, name: str) -> bool:
    """Tell whether a robot has been heard, but is out of contact now."""
    return state.members[name].report is not None and not state.members[name].in_contact


def free_robots(state: State) -> list[str]:
    """Return the robots that a replan is for."""
    return [name for name in state.trips if is_free(state, name) and not is_silent(state, name)]


def situation_of(state: State, names: Collection[str]) -> Situation:
    """Take stock for a replan of some robots. The others keep the orders that they have."""
    run = state.open_run
    robots, driven, trails = [], {}, {}
    left = dict.fromkeys(run.collected, 0.0)
    for name, trip in run.trips.items():
        if name in names:
            start = committed(state, name)
            robots.append(dataclasses.replace(with_range_left(state, name), start=start[-1]))
            driven[name] = len(trip.path) + len(start) - 1
            trails[name] = trip.route[len(start) - 1:] or start[-1:]
        elif state.members[name].directive.moves and (
                state.policy.on_link_loss == CONTINUE or not is_silent(state, name)):
            for node, chance in chances_ahead(state, name).items():
                left[node] = left.get(node, 1.0) * (1 - chance)
    avoid = run.flagged if state.policy.auto_replan else frozenset()
    return Situation(run.mission_id, tuple(robots), driven, trails, left, avoid)


def absent_robots(state: State) -> frozenset[str]:
    """Return the robots of the map that are kept out of every plan."""
    return frozenset(name for name in state.known_site.whole.robot
                     if state.member(name).instruction.aim in (Directive.LOST, Directive.GOTO))


@dataclass(frozen=True, eq=False)
class Request:
    """A search that is wanted: of the whole mission, or with a situation of the rest of it."""

    site: Site
    absent: frozenset[str] = frozenset()
    situation: Situation | None = None
    earlier: Front | None = field(default=None, repr=False)

    @cached_property
    def whole_mission(self) -> Mission:
        """The site's mission, without the robots that are absent."""
        mission = self.site.mission
        if not self.absent:
            return mission
        if team := [robot for robot in mission.robots if robot.name not in self.absent]:
            return mission.replace(robots=team)
        raise InfeasibleError('every robot is lost or has been sent somewhere; bring one back '
                              'with add-robot or release', proved=True)

    def mission(self, *, required_stops: bool = True) -> Mission:
        """Build the mission to search, with whatever had to be relaxed among its notes."""
        if self.situation is None:
            return self.whole_mission
        return _rest_of_mission(self.site.mission, self.situation, required_stops)

    def answer(self, search: Callable[[Mission], Front]) -> Front:
        """Run a search. In a flight, required stops give way if no plan makes them all."""
        mission = self.mission()
        try:
            return search(mission)
        except InfeasibleError:
            if self.situation is None:
                raise
        return search(self.mission(required_stops=False))

    def warm_start(self, mission: Mission) -> Front | None:
        """Return the plans to start from: carrying on, and then the earlier front's."""
        if self.situation is None:
            return self.earlier
        trails = tuple(Trail(name, nodes, 1.0) for name, nodes in self.situation.trails.items())
        earlier = self.earlier or Front(mission, ())
        return Front(mission, (Plan(mission, trails, 0.0, 0.0), *earlier.plans),
                     pheromone=earlier.pheromone)


def _rest_of_mission(whole: Mission, situation: Situation, required_stops: bool) -> Mission:
    paths = Paths(whole)
    notes, robots = [], []
    for robot in situation.robots:
        start, end = whole.start_of(robot), whole.end_of(robot)
        if safest_way(paths, robot, start, end or start) is None:
            notes.append(f'{robot.name} has NO WAY HOME from {quote(start)}, so it gets no trail')
        else:
            robots.append(robot)
    if not robots:
        raise InfeasibleError(*notes or ['no robot can take a new trail'], proved=True)
    nodes = [what_is_left(node, situation.left) for node in whole.nodes]
    mission = _avoiding(whole.replace(nodes=nodes, robots=robots), situation.avoid)
    paths = Paths(mission)
    robots = [_within_means(paths, robot, notes) for robot in mission.robots]
    if robots != list(mission.robots):
        paths = Paths(mission := mission.replace(robots=robots))
    for index, node in enumerate(nodes):
        if node.must_visit and ((why := obstacles(paths, node)) or not required_stops):
            nodes[index] = dataclasses.replace(node, must_visit=False)
            notes.append(f'the must_visit node {quote(node.id)} is no longer required: '
                         + (why[0].detail if why else 'no plan was found that visits them all'))
    return mission.replace(nodes=nodes, notes=notes) if notes or mission.notes else mission


def what_is_left(node: Node, left: Mapping[str, float]) -> Node:
    """Return a node with the reward that is still to be had there."""
    if node.id not in left:
        return node
    return dataclasses.replace(node, reward=node.reward * left[node.id], must_visit=False)


def _avoiding(mission: Mission, avoid: frozenset[Step]) -> Mission:
    """Bar arcs, except to a robot that cannot get home without them.

    Each barred arc needs a capability of its own, which only such a robot is given.
    """
    if not avoid:
        return mission
    permits = {step: f'permit for flagged arc {index}' for index, step in enumerate(sorted(avoid))}
    barred = mission.replace(arcs=[
        dataclasses.replace(arc, needs=(*arc.needs, permits[step])) if step in permits else arc
        for step, arc in mission.arc.items()])
    paths, robots = Paths(barred), []
    for robot in mission.robots:
        start, end = mission.start_of(robot), mission.end_of(robot) or mission.start_of(robot)

        def granted(held: Collection[str], robot: Robot = robot) -> Robot:
            return dataclasses.replace(robot, capabilities=(*robot.capabilities, *held))

        held: list[str] = []
        if not _gets_home(paths, robot, start, end):
            way = safest_way(paths, granted(permits.values()), start, end) or []
            held = [permits[step] for step in zip(way, way[1:]) if step in permits]
            for permit in list(held):
                if _gets_home(paths, granted(set(held) - {permit}), start, end):
                    held.remove(permit)
        robots.append(granted(held) if held else robot)
    return barred if robots == list(barred.robots) else barred.replace(robots=robots)


def _gets_home(paths: Paths, robot: Robot, start: str, end: str) -> bool:
    way = safest_way(paths, robot, start, end)
    return way is not None and robot.within_range(trail_length(paths.mission, way))


def _within_means(paths: Paths, robot: Robot, notes: list[str]) -> Robot:
    """Where a limit cannot be met, move the limits so that they just allow the way home."""
    mission = paths.mission
    try:
        safest_trail(paths, robot)
    except InfeasibleError as error:
        notes.append(f'{error.causes[0]}; it is brought straight home')
        way = safest_way(paths, robot, mission.start_of(robot), mission.end_of(robot) or '') or []
        return dataclasses.replace(
            robot, range=None if robot.range is None else trail_length(mission, way),
            min_survival=trail_survival(mission, robot, way))
    return robot
