"""A trail as waypoints, each worked out only when it is asked for.

A plan for a large map has tens of thousands. This way the planner answers the operator first, and
another thread builds them for the messages.
"""
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
import math
from typing import overload

from ..execution.protocol import Pose, Waypoint
from ..model import Robot
from .areas import on_two_floors
from .site import Site

# How many waypoints a site keeps for each kind of robot.
_MOST_SHARED = 30_000


@dataclass(frozen=True, eq=False)
class Waypoints(Sequence[Waypoint]):
    """Each waypoint faces its node's yaw, or else the next one."""

    site: Site
    robot: Robot
    nodes: Sequence[str]
    #: It does what a node asks for on the way: to dwell, and to face a yaw.
    dwells: bool = True
    #: The operator has dealt with the change of floor on the first arc.
    floor_changed: bool = False
    #: The robot is on the first arc, and is to drive it to its end, whatever the map says of it.
    clears_arc: bool = False
    #: In a timed mission, which has no ``dwells``: the seconds at each index where it works.
    stays: Mapping[int, float] = field(default_factory=dict)
    #: The indices whose arcs are closed until the robot is cleared for a single lane.
    uncleared: frozenset[int] = frozenset()
    _known: dict[int, Waypoint] = field(default_factory=dict, repr=False)

    def __len__(self) -> int:
        return len(self.nodes)

    @overload
    def __getitem__(self, index: int) -> Waypoint: ...

    @overload
    def __getitem__(self, index: slice) -> Sequence[Waypoint]: ...

    def __getitem__(self, index: int | slice) -> Waypoint | Sequence[Waypoint]:
        places = range(len(self.nodes))[index]
        if isinstance(places, range):
            return [self[place] for place in places]
        if places not in self._known:
            self._known[places] = self._waypoint(places)
        return self._known[places]

    def __iter__(self) -> Iterator[Waypoint]:
        """Take what can be had from the site's other trails, which mostly use the same arcs.

        Away from a trail's ends and from lifts, a waypoint depends only on the nodes beside it.
        """
        nodes, shared = self.nodes, self._shared()
        yield from self[:2]
        waypoint: Waypoint | None
        for index, around in enumerate(zip(nodes[1:], nodes[2:], nodes[3:]), 2):
            if index in self.stays or index in self.uncleared:
                waypoint = self._waypoint(index)
            elif (waypoint := shared.get(around)) is None:
                waypoint = self._waypoint(index)
                here, ahead = (self.site.node(node).position for node in around[1:])
                if here is None or ahead is None or here[:2] != ahead[:2]:
                    shared[around] = waypoint
            yield waypoint
        yield from self[max(2, len(nodes) - 1):]

    def _shared(self) -> dict[tuple[str, str, str], Waypoint]:
        robot = self.robot
        kind = Robot('', risk_factor=robot.risk_factor, capabilities=tuple(robot.capabilities),
                     speed=robot.speed)
        shared = self.site.memory.waypoints.setdefault((kind, self.dwells), {})
        if len(shared) > _MOST_SHARED:
            shared.clear()
        return shared

    def _waypoint(self, index: int) -> Waypoint:
        site, node = self.site, self.site.node(self.nodes[index])
        yaw = self._heading(index) if node.yaw is None or self._only_passes(index) else node.yaw
        pose = Pose(node.position or (0.0, 0.0, 0.0), yaw)
        dwell = self.stays.get(index, node.dwell * self.dwells)
        if index == 0:
            return Waypoint(node.id, pose, dwell)
        step = self.nodes[index - 1], node.id
        arc = site.arc(step if site.knows(step) else step[::-1])  # It backs out of a one-way arc.
        length = site.whole.length(arc)
        cleared = self.clears_arc and index == 1
        dealt_with = cleared or self.floor_changed and index == 1
        return Waypoint(
            node.id, pose, dwell, step[0],
            self.robot.survival(arc, self.robot.seconds(arc, length)), length,
            changes_floor=on_two_floors(site.node(step[0]), node) and not dealt_with,
            closed=index in self.uncleared or not (cleared or site.is_open(step, self.robot)))

    def _only_passes(self, index: int) -> bool:
        return not (self.dwells or index in self.stays) and index < len(self.nodes) - 1

    def _heading(self, index: int) -> float:
        """Face along the next arc; or at the end and in a lift, along the last that had a way."""
        for start in range(min(index, len(self.nodes) - 2), -1, -1):
            here, ahead = (self.site.node(node).position for node in self.nodes[start:start + 2])
            if here is None or ahead is None:
                break
            if here[:2] != ahead[:2]:
                return math.atan2(ahead[1] - here[1], ahead[0] - here[0])
        return 0.0
