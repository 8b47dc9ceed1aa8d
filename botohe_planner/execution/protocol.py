"""What the planner and a robot say to each other. docs/fleets.md describes the protocol."""
from collections.abc import Sequence
from dataclasses import dataclass
import itertools
import math

from ..model import Position

FOLLOW, HOLD, STOP = 'follow', 'hold', 'stop'

IDLE, MOVING, HOLDING = 'idle', 'moving', 'holding'
FINISHED, BLOCKED, LOST = 'finished', 'blocked', 'lost'
STATES = (IDLE, MOVING, HOLDING, FINISHED, BLOCKED, LOST)

CONTINUE, RETURN = 'continue', 'return'
LINK_LOSS_POLICIES = (CONTINUE, HOLD, RETURN)

#: Why a robot refuses an order that was latched before it started.
LEFT_OVER = 'it has started since this order was sent'

#: How the detail begins of a blocked robot that has turned, and is not yet back at its node.
GOING_BACK = 'going back to'

#: The detail of a robot that stands under a hold.
PAUSED = 'paused'


@dataclass(frozen=True, slots=True)
class Pose:
    """A position in metres, and a heading in radians."""

    position: Position = (0.0, 0.0, 0.0)
    yaw: float = 0.0


@dataclass(frozen=True, slots=True)
class Waypoint:
    """A node of a trail, and the arc from ``source`` that leads to it."""

    node: str
    pose: Pose = Pose()
    dwell: float = 0.0
    source: str = ''
    survival: float = 1.0
    length: float = 0.0
    changes_floor: bool = False
    closed: bool = False


@dataclass(frozen=True, slots=True)
class Order:
    """What one robot is to do. The fields are those of the TrailPlan message."""

    robot: str
    command: str = FOLLOW
    mission_id: str = ''
    dispatch: int = 0
    plan_id: str = ''
    nodes: tuple[str, ...] = ()
    waypoints: Sequence[Waypoint] = ()
    has_positions: bool = False
    offset: int = 0
    on_arc: bool = False
    start_delay: float = 0.0
    park: Pose | None = None
    on_link_loss: str = CONTINUE
    link_timeout: float = 0.0
    ways_home: tuple[Waypoint, ...] = ()

    @property
    def survival(self) -> float:
        """The chance of getting to the last waypoint."""
        ahead = itertools.islice(self.waypoints, 1, None)
        return math.prod((waypoint.survival for waypoint in ahead), start=1.0)


@dataclass(frozen=True, slots=True)
class Report:
    """Where one robot is. The fields are those of the RobotState message."""

    robot: str
    state: str = IDLE
    mission_id: str = ''
    dispatch: int = 0
    index: int = 0
    stamp: float = 0.0
    pose: Pose | None = None
    on_arc: bool = False
    node: str = ''
    retreat: tuple[str, ...] = ()
    refused: int = 0
    detail: str = ''


@dataclass(frozen=True, slots=True)
class Health:
    """What a `Report` cannot say. The fields are those of the RobotHealth message."""

    robot: str
    dispatch: int = 0
    not_ready: str = ''
    fault: str = ''
    unconfirmed_stop: str = ''


@dataclass(frozen=True, slots=True)
class TaskResult:
    """How one try at a task has ended. The fields are those of the TaskResult message."""

    mission_id: str
    node: str
    #: The order that the robot followed then. The planner puts 0 where a robot gave no result.
    dispatch: int = 0
    succeeded: bool = False
    note: str = ''
    file: str = ''


def distance_to_segment(point: Position, start: Position, end: Position) -> float:
    """Return how far a point is from a straight line between two others, seen from above."""
    dx, dy = end[0] - start[0], end[1] - start[1]
    along = ((point[0] - start[0]) * dx + (point[1] - start[1]) * dy) / (dx * dx + dy * dy or 1.0)
    along = min(1.0, max(0.0, along))
    return math.hypot(point[0] - start[0] - along * dx, point[1] - start[1] - along * dy)


def distance_from_start(order: Order, pose: Pose) -> float:
    """Return how far a robot is from where an order lets it set off."""
    first = order.waypoints[0].pose.position
    last = order.waypoints[:2][-1].pose.position if order.on_arc else first
    distance = distance_to_segment(pose.position, first, last)
    if order.park is not None and order.waypoints[0].node == order.waypoints[-1].node:
        return min(distance, math.dist(pose.position[:2], order.park.position[:2]))
    return distance
