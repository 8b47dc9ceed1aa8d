"""What is left of a mission, as a mission of its own whose robots start elsewhere."""
from collections.abc import Callable, Collection, Mapping
import dataclasses
from dataclasses import dataclass, field

from ..model import Front, InfeasibleError, Mission, Node, Plan, Robot, Trail
from ..model.errors import quote
from ..model.feasibility import obstacles, safest_trail
from ..model.objectives import trail_length, trail_survival
from ..model.paths import Paths, Step
from .flight import Flight
from .homing import way_home
from .policy import Policy
from .protocol import CONTINUE, LOST
from .site import Site


@dataclass(frozen=True)
class Situation:
    """A flight at one moment. It never changes, so the search's thread may read it."""

    #: The robots that can take a new trail, each starting where it is committed to.
    robots: tuple[Robot, ...]
    #: How many arcs each will have driven there, and the trail that it has from there.
    driven: Mapping[str, int]
    trails: Mapping[str, tuple[str, ...]]
    #: The chance that a node is still uncollected once the other robots have done their part.
    left: Mapping[str, float]
    avoid: frozenset[Step] = frozenset()
    #: The robots that get no new trail only because they are out of contact.
    silent: frozenset[str] = frozenset()


def situation_of(
    flight: Flight, site: Site, policy: Policy, out_of_contact: Collection[str],
) -> Situation:
    """Take stock. Recalled, aborted and silent robots keep the orders that they have."""
    robots, driven, trails, silent = [], {}, {}, set()
    left = dict.fromkeys(flight.collected, 0.0)
    for name, track in flight.tracks.items():
        if track.state == LOST or track.is_stopped:
            continue
        if track.recalled or name in out_of_contact:
            silent |= set() if track.recalled else {name}
            if track.is_driving and (track.recalled or policy.on_link_loss == CONTINUE):
                for node, chance in track.outlook(site, track.remaining)[0].items():
                    left[node] = left.get(node, 1.0) * (1 - chance)
            continue
        robots.append(dataclasses.replace(
            track.robot, start=track.committed[-1], end=flight.ends[name],
            range=track.range_left(site)))
        driven[name] = len(track.path) + len(track.committed) - 2
        trails[name] = track.remaining[len(track.committed) - 1:]
    avoid = frozenset(flight.flagged if policy.auto_replan else ())
    return Situation(tuple(robots), driven, trails, left, avoid, frozenset(silent))


@dataclass(frozen=True, eq=False)
class Request:
    """A search that is wanted: of the whole mission, or with a situation of the rest of it."""

    site: Site
    situation: Situation | None = None
    earlier: Front | None = field(default=None, repr=False)

    def mission(self, *, required_stops: bool = True) -> Mission:
        """Build the mission to search, with whatever had to be relaxed among its notes."""
        if self.situation is None:
            return self.site.mission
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
        if way_home(paths, robot, start, end or start) is None:
            notes.append(f'{robot.name} has NO WAY HOME from {quote(start)}, so it gets no trail')
        else:
            robots.append(robot)
    if not robots:
        raise InfeasibleError(*notes or ['no robot can take a new trail'], proved=True)
    nodes = [_what_is_left(node, situation.left) for node in whole.nodes]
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


def _what_is_left(node: Node, left: Mapping[str, float]) -> Node:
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
            way = way_home(paths, granted(permits.values()), start, end) or []
            held = [permits[step] for step in zip(way, way[1:]) if step in permits]
            for permit in list(held):
                if _gets_home(paths, granted(set(held) - {permit}), start, end):
                    held.remove(permit)
        robots.append(granted(held) if held else robot)
    return barred if robots == list(barred.robots) else barred.replace(robots=robots)


def _gets_home(paths: Paths, robot: Robot, start: str, end: str) -> bool:
    way = way_home(paths, robot, start, end)
    return way is not None and robot.within_range(trail_length(paths.mission, way))


def _within_means(paths: Paths, robot: Robot, notes: list[str]) -> Robot:
    """Where a limit cannot be met, move the limits so that they just allow the way home."""
    mission = paths.mission
    try:
        safest_trail(paths, robot)
    except InfeasibleError as error:
        notes.append(f'{error.causes[0]}; it is brought straight home')
        way = way_home(paths, robot, mission.start_of(robot), mission.end_of(robot) or '') or []
        return dataclasses.replace(
            robot, range=None if robot.range is None else trail_length(mission, way),
            min_survival=trail_survival(mission, robot, way))
    return robot
