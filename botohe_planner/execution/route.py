"""A trail as waypoints, each worked out only when it is asked for.

A plan for a large map has tens of thousands. This way the planner answers the operator first, and
another thread builds them for the messages.
"""
from collections.abc import Sequence
from dataclasses import dataclass, field
import math
from typing import overload

from ..model import Node, Robot
from .protocol import Pose, Waypoint
from .site import Site

#: Where floors have no names, an arc that climbs more than this many metres changes floor.
FLOOR_HEIGHT = 2.0


@dataclass(frozen=True, eq=False)
class Route(Sequence[Waypoint]):
    """Each waypoint faces its node's yaw, or else the next one."""

    site: Site
    robot: Robot
    nodes: Sequence[str]
    dwells: bool = True
    #: The operator has dealt with the change of floor on the first arc.
    floor_changed: bool = False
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

    def _waypoint(self, index: int) -> Waypoint:
        site, node = self.site, self.site.node(self.nodes[index])
        yaw = self._heading(index) if node.yaw is None else node.yaw
        pose, dwell = Pose(node.position or (0.0, 0.0, 0.0), yaw), node.dwell * self.dwells
        if index == 0:
            return Waypoint(node.id, pose, dwell)
        step = self.nodes[index - 1], node.id
        arc, dealt_with = site.arc(step), self.floor_changed and index == 1
        return Waypoint(
            node.id, pose, dwell, step[0], self.robot.survival(arc), site.length(step),
            changes_floor=_changes_floor(site.node(step[0]), node) and not dealt_with,
            closed=not site.is_open(step, self.robot))

    def _heading(self, index: int) -> float:
        """Face along the next arc; or at the end and in a lift, along the last that had a way."""
        for start in range(min(index, len(self.nodes) - 2), -1, -1):
            here, ahead = (self.site.node(node).position for node in self.nodes[start:start + 2])
            if here is None or ahead is None:
                break
            if here[:2] != ahead[:2]:
                return math.atan2(ahead[1] - here[1], ahead[0] - here[0])
        return 0.0


def _changes_floor(source: Node, target: Node) -> bool:
    if source.floor and target.floor or source.position is None or target.position is None:
        return source.floor != target.floor
    return abs(source.position[2] - target.position[2]) > FLOOR_HEIGHT
