"""The map as it stands: the one that was published, with the edits made since.

A site has it in four forms: `published` as it came, `whole` with what was added, `mission` with
every edit for the search, and `terrain` to walk on what is closed or gone too.
"""
from collections.abc import Iterable, Mapping, Sequence
import copy
import dataclasses
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
import math

from ...execution.protocol import distance_to_segment, Place, Pose
from ...mapping import with_hazards_of
from ...model import Arc, Mission, Node, Position, Robot, Route, Walk
from ...model.elements import LIMIT_SLACK, within_limit
from ...model.paths import Paths, Step
from ...model.phrases import count, quote, some
from ...model.sorties import loads_of
from ...model.walk import walk, work_of
from .areas import as_laid
from .edits import Area, closures, Edits
from .lanes import Lanes
from .past import as_done, Past, without_cargo
from .routes import amended, gist_of, Itinerary, not_before, without_work_at
from .spur_lanes import lanes_with_spurs

#: A robot this near a node is at it, and out of every arc, even if an arc is nearer.
AT_NODE_METRES = 1.0

_REMEMBERED_WALKS = 6

_REQUIRED_WORTH = 1e9

WalkKey = tuple[Robot, tuple[object, ...]]


def takes_work(node: Node) -> bool:
    """Tell whether a robot has to stop at a target. If not, the target counts on arrival."""
    return bool(node.dwell or node.opens or node.task or node.demand)


def worth_of(node: Node) -> float:
    """Return what a robot loses by giving a target up. A required one outweighs all others."""
    return node.reward + _REQUIRED_WORTH * node.must_visit


def _passages(steps: Iterable[Step]) -> str:
    return some(edit.passage for edit in closures(steps))


@dataclass
class Memory:
    """Answers about one site that are slow to work out, and that every snapshot asks for."""

    #: By robot: its last few walks, by its state, its nodes and its work.
    walks: dict[str, dict[WalkKey, Walk]] = field(default_factory=dict)
    #: By robot: the last route asked about, and whether that cuts it off from home.
    cut_off: dict[str, tuple[Robot, tuple[str, ...], bool]] = field(default_factory=dict)
    #: By node: how far its nearest target is, and which that is.
    nearest_targets: dict[str, tuple[float, str] | None] = field(default_factory=dict)
    #: By robot: when it was last asked how a paused one would carry on, and the answer.
    once_resumed: dict[str, tuple[object, Route]] = field(default_factory=dict)
    #: Sites have the same if only slight changes in the shared hazards' chances set them apart.
    basis: object = field(default_factory=object)


@dataclass(frozen=True, eq=False)
class Site:
    """A published map and its edits. It never changes, so other threads may read it."""

    published: Mission
    #: That map with the targets and robots that were added, and no other edit.
    whole: Mission
    edits: Edits = field(default_factory=Edits)
    #: What has gone from the map, but a robot's trail may still name. Such arcs count as closed.
    former_nodes: Mapping[str, Node] = field(default_factory=dict)
    former_arcs: Mapping[Step, Arc] = field(default_factory=dict)
    #: The edits that this map put an end to, in words.
    dropped: tuple[str, ...] = ()
    #: The closed passages that this map has under other names: all as they were, and as they are.
    renamed: tuple[frozenset[Step], frozenset[Step]] = frozenset(), frozenset()
    memory: Memory = field(default_factory=Memory, init=False)

    @classmethod
    def of(cls, published: Mission, edits: Edits | None = None) -> 'Site':
        """Return a map's site, or raise `MissionError` if the additions do not fit it."""
        edits = edits or Edits()
        if not (edits.nodes or edits.robots):
            return cls(published, published, edits)
        team = {robot.name: robot for robot in (*published.robots, *edits.robots)}
        return cls(published, with_hazards_of(published, published.replace(
            nodes=(*published.nodes, *edits.nodes), arcs=(*published.arcs, *edits.arcs),
            robots=team.values())), edits)

    @cached_property
    def rated(self) -> Mission:
        """``whole`` with the present chances of its shared hazards."""
        return self.edits.rating.applied_to(self.whole)

    @cached_property
    def mission(self) -> Mission:
        """The mission with the edits made, and without the closed arcs and what is done."""
        edits, whole = self.edits, self.rated
        team = tuple(edits.past.worn(whole, robot) for robot in whole.robots)
        is_worn = team != whole.robots
        if not (edits.closed or edits.rewards or self._changed_arcs or self.done or is_worn):
            return whole
        mission = (whole.replace(robots=team) if is_worn else whole).replace(
            nodes=map(self.node, self.whole.node),
            arcs=[self._changed_arcs.get(step, arc)
                  for step, arc in self.whole.arc.items() if step not in edits.closed])
        is_all_delivered = 'demand' in whole.given_keys and 'demand' not in mission.given_keys
        return without_cargo(mission) if is_all_delivered else mission

    @cached_property
    def done(self) -> Mapping[str, Node]:
        """The targets that earlier missions have delivered, as plain nodes."""
        return as_done(self.whole, self.edits.past.done_on(self.whole))

    def after(self, past: Past) -> 'Site':
        """Return the site as other earlier missions leave it."""
        if past == self.edits.past:
            return self
        return dataclasses.replace(self, edits=dataclasses.replace(self.edits, past=past))

    @cached_property
    def _changed_arcs(self) -> Mapping[Step, Arc]:
        return {step: self.arc(step) for step in (*self.edits.survivals, *self.edits.arc_doses)}

    @cached_property
    def areas(self) -> tuple[Area, ...]:
        """The operator's areas, as they lie on this map."""
        return tuple(as_laid(area, self.published) for area in self.edits.areas.values())

    @cached_property
    def terrain(self) -> Mission:
        """``whole`` with its present and former nodes, for walks and rewards only.

        On a large map, this is far quicker to make than `mission`. Only the search leaves the
        clock out of the paper's plain problem, so this counts as timed whatever its keys.
        """
        terrain = copy.copy(self.rated)
        terrain.is_timed = True
        changed = (*self.edits.rewards, *self.edits.node_doses, *self.done)
        if changed or self.former_nodes:
            terrain.node = {**self.former_nodes, **self.whole.node,
                            **{node: self.node(node) for node in changed}}
        terrain.targets = self.targets
        return terrain

    @cached_property
    def paths(self) -> Paths:
        """The best paths over open arcs."""
        return Paths(self.rated, {**self._changed_arcs, **dict.fromkeys(self.edits.closed)})

    @cached_property
    def paths_if_reopened(self) -> Paths:
        """The best paths if no arc were closed."""
        return Paths(self.rated, self._changed_arcs)

    @cached_property
    def lanes(self) -> Lanes:
        """The sections, which edits neither open nor close."""
        return lanes_with_spurs(self.published, self.edits)

    @cached_property
    def targets(self) -> frozenset[str]:
        """The nodes that have a reward, or must be visited."""
        required = (node.id for node in self.whole.nodes if node.must_visit)
        rewarded = (node for node, reward in {**self.whole.rewards, **self.edits.rewards}.items()
                    if reward)
        return frozenset((*rewarded, *required)).difference(self.done)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What this map has made of the edits, where the operator may expect otherwise."""
        edits, found = self.edits, []
        if self.dropped:
            found.append(f'the new map has dropped {some(self.dropped)}')
        was, now = self.renamed
        if not now.isdisjoint(edits.closed_passages):
            found.append(f'what was closed as {_passages(was)} is closed as {_passages(now)} on '
                         'the new map')
        if absent := [passage.step for passage in edits.absent if passage.closed]:
            found.append(f'the closed {_passages(absent)} cannot be found on this map; if it is '
                         'there under other names, close it again')
        laid = {name for shares in edits.shares.values() for name in shares}
        if idle := [quote(name) for name in edits.areas if name not in laid]:
            found.append(f'no arc of this map passes through the area {some(idle)}')
        if spread := [quote(area.name) for area in self.areas if area != edits.areas[area.name]]:
            found.append(f'this map lacks the floor of the area {some(spread)}, so that holds on '
                         'every floor')
        return tuple(found)

    @cached_property
    def reminders(self) -> tuple[str, ...]:
        """The edits in a sentence, since they outlast both a restart and the same map again."""
        edits = self.edits.in_words()
        return (f'{count(len(edits), "edit")} in force: {some(edits)}',) if edits else ()

    def robot(self, name: str) -> Robot:
        """Return a robot of the team, with its past, and its start and end spelled out."""
        robot = self.edits.past.worn(self.whole, self.whole.robot[name])
        return dataclasses.replace(robot, start=self.start_of(name), end=self.whole.end_of(robot))

    def start_of(self, name: str) -> str:
        """Return the node where a robot of the team starts."""
        return self.whole.start_of(self.whole.robot[name])

    def node(self, node_id: str) -> Node:
        """Return a node with its present reward and dose rate."""
        node = self.whole.node.get(node_id) or self.former_nodes[node_id]
        if node_id in self.done:
            node = self.done[node_id]
        elif node_id in self.edits.rewards:
            node = dataclasses.replace(node, reward=self.edits.rewards[node_id])
        if added := self.edits.node_doses.get(node_id):
            node = dataclasses.replace(node, dose_rate=node.dose_rate + added)
        return node

    def arc(self, step: Step) -> Arc:
        """Return an arc, open or not, with its present survival and dose rate."""
        arc = self.whole.arc.get(step) or self.former_arcs[step]
        if step in self.edits.survivals:
            arc = dataclasses.replace(arc, survival=self.edits.survivals[step])
        if added := self.edits.arc_doses.get(step):
            arc = dataclasses.replace(arc, dose_rate=arc.dose_rate + added)
        return arc

    def passage(self, source: str, target: str) -> Arc:
        """Return the arc between two nodes, or the one-way arc that a robot backs out of."""
        step = source, target
        return self.arc(step if self.knows(step) else step[::-1])

    def ground(self, place: Place) -> Arc | Node:
        """Return the arc or the node that a robot is on."""
        return self.passage(place.node, place.heading) if place.heading else self.node(place.node)

    def knows(self, step: Step) -> bool:
        """Tell whether an arc is on the map, or was."""
        return step in self.whole.arc or step in self.former_arcs

    def is_open(self, step: Step, robot: Robot) -> bool:
        """Tell whether a robot may enter an arc."""
        arc = self.whole.arc.get(step)
        return arc is not None and step not in self.edits.closed and robot.meets(arc.needs)

    def is_closed_only_by_areas(self, step: Step, robot: Robot) -> bool:
        """Tell whether an arc that is not open would be, without the areas."""
        arc = self.whole.arc.get(step)
        return arc is not None and robot.meets(arc.needs) and (
            self.edits.closed_passages.isdisjoint(self.edits.uncut(step)))

    def first_closed(self, nodes: Sequence[str], robot: Robot) -> int | None:
        """Return the index of the node before the first arc of a trail that is not open."""
        return next(iter(self.closed_along(nodes, robot)), None)

    def closed_along(self, nodes: Sequence[str], robot: Robot) -> list[int]:
        """Return the index of the node before each arc of a trail that is not open."""
        suspects = self._maybe_closed
        if not suspects or suspects.isdisjoint(pairwise(nodes)):
            return []
        return [index for index, step in enumerate(pairwise(nodes))
                if step in suspects and not self.is_open(step, robot)]

    @cached_property
    def _maybe_closed(self) -> frozenset[Step]:
        return self.edits.closed.union(self.former_arcs, self.whole.restricted)

    def changed_since(self, earlier: 'Site') -> set[Step]:
        """Return the arcs that edits of the same map have closed, opened or changed."""
        now, then = self.edits, earlier.edits
        edited = (now.survivals.items() ^ then.survivals.items()
                  | now.arc_doses.items() ^ then.arc_doses.items())
        removed = self.former_arcs.keys() - earlier.former_arcs.keys()
        return {step for step, _ in edited} | now.closed ^ then.closed | removed

    def position(self, name: str) -> Position:
        """Return where a node is, or the origin if the map does not say."""
        return self.node(name).position or (0.0, 0.0, 0.0)

    @cached_property
    def longest_span(self) -> float:
        """The greatest distance between the two ends of an arc."""
        return max((math.dist(self.position(arc.source), self.position(arc.target))
                    for arc in self.whole.arcs), default=0.0)

    def metres_from(self, ends: Sequence[str], pose: Pose) -> float:
        """Return how far a pose is from one node, or from the straight line between two."""
        return distance_to_segment(pose.position, self.position(ends[0]), self.position(ends[-1]))

    def arcs_along(self, nodes: Sequence[str]) -> list[Arc]:
        """Return the arcs of a trail as they are now, whether or not they are open."""
        return [self.arc(step) for step in pairwise(nodes)]

    def length(self, nodes: Sequence[str]) -> float:
        """Return the length of a trail in metres."""
        return math.fsum(map(self.whole.length, self.arcs_along(nodes)))

    def walk(self, robot: Robot, route: Route) -> Walk:
        """Walk a route, whether or not its arcs are open, unless it is one of the last few."""
        known = self.memory.walks.setdefault(robot.name, {})
        key = self.whole.kind_of(robot), gist_of(route)
        if (walked := known.get(key)) is None:
            if len(known) >= _REMEMBERED_WALKS:
                known.clear()
            walked = known[key] = self._walk(robot, route)
        return walked

    def _walk(self, robot: Robot, route: Route) -> Walk:
        """The walk's ``waits`` include those for the times of an `Itinerary`."""
        arcs, times = self.arcs_along(route), dict(not_before(route))
        walked = walk(self.terrain, robot, route, arcs)
        if not times:
            return walked
        waits, work, behind = dict(route.waits), frozenset(walked.work), 0.0
        for index in sorted(work.union(times)):
            ready = walked.arrivals[index] + waits.get(index, 0.0)
            if (early := times.get(index, 0.0) - ready - behind) > 0:
                waits[index], behind = waits.get(index, 0.0) + early, behind + early
            if index in work:
                behind = max(0.0, behind - max(0.0, self.node(route[index]).opens - ready))
        return walk(self.terrain, robot, amended(route, waits=waits), arcs)

    def timely_walk(self, robot: Robot, route: Route) -> Walk:
        """Walk a route, and only pass work that has closed, or that the robot has no load for."""
        while (node := self._first_missed(walked := self.walk(robot, route), route)) is not None:
            route = without_work_at(route, {node})
        return walked

    def _first_missed(self, walked: Walk, route: Route) -> str | None:
        waits, robot = walked.waits, walked.robot
        loads = loads_of(self.terrain, walked) if 'demand' in self.whole.later_keys else []
        for index in route.work:
            node = self.node(route[index])
            if not within_limit(walked.arrivals[index] + waits.get(index, 0.0), node.closes):
                return node.id
            if node.demand and loads:
                load = loads[index - 1] if index else robot.capacity - robot.used_capacity
                if node.demand > load + LIMIT_SLACK * robot.capacity:
                    return node.id
        return None

    def route_of(self, robot: Robot, trail: Sequence[str]) -> Itinerary:
        """Return a plan's trail with its work spelled out, and its waits as times.

        A trail that does not say works at its first arrival at each target that is not closed,
        and that it has the load for. The times are those of ``robot`` as the plan has it.
        """
        route = trail if isinstance(trail, Route) else Route(trail)
        says_work = work_of(route) is not None
        if not says_work:
            route = Route(route, self._first_arrivals(robot, route), route.waits, route.reloads,
                          route.recharges)
        if route.waits and not isinstance(route, Itinerary):
            arrivals = self.walk(robot, route).arrivals
            route = amended(route, waits={}, times={
                index: arrivals[index] + seconds for index, seconds in route.waits if seconds})
        route = self.with_doors(route)
        if not says_work and any(self.node(route[it]).closes is not None for it in route.work):
            return amended(route, work=self.timely_walk(robot, route).work)
        return route

    def _first_arrivals(self, robot: Robot, route: Route) -> list[int]:
        first, used = dict[str, int](), robot.used_capacity
        for index, name in enumerate(route):
            if name in self.targets and name not in first:
                node = self.node(name)
                if robot.meets(node.needs) and robot.can_supply(node.demand, used):
                    first[name], used = index, used + node.demand
            if index in route.reloads:
                used = 0.0
        return list(first.values())

    def trail_of(self, robot: Robot, route: Route) -> Route:
        """Undo `route_of`: return a route as a plan has it, with its times as waits."""
        waits = self.walk(robot, amended(route, waits={})).waits if not_before(route) else {}
        return Route(route, route.work, waits.items(), route.reloads, route.recharges)

    def with_doors(self, route: Route) -> Itinerary:
        """Return a route that waits whenever it passes one of the `doors`."""
        doors = {index: self.doors[node] for index, node in enumerate(route[:-1])
                 if index and node in self.doors}
        return amended(route, waits=dict(route.waits) | doors)

    def can_recharge(self, robot: Robot) -> bool:
        """Tell whether a robot's endurance, range and battery count for each charge anew."""
        return robot.recharge_time is not None and bool(self.whole.chargers)

    @cached_property
    def shared_chargers(self) -> Mapping[str, float]:
        """The room of each charger at which robots may have to take turns."""
        users = sum(robot.recharge_time is not None for robot in self.whole.robots)
        return {node: room for node, room in self.whole.chargers.items() if room < users}

    @cached_property
    def doors(self) -> Mapping[str, float]:
        """The map's doors, but for those that the operator has made targets."""
        return {node: dwell for node, dwell in self.whole.doors.items()
                if node not in self.targets}
