"""What the planner and a robot say to each other. docs/protocol.md has the rules.

The fields are those of the messages in msg/, which describe each.
"""
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
import enum
import math
import secrets

from ..model import Position

FOLLOW, HOLD, STOP = 'follow', 'hold', 'stop'

IDLE, MOVING, HOLDING = 'idle', 'moving', 'holding'
FINISHED, BLOCKED, LOST = 'finished', 'blocked', 'lost'
STATES = (IDLE, MOVING, HOLDING, FINISHED, BLOCKED, LOST)

CONTINUE, RETURN = 'continue', 'return'
LINK_LOSS_POLICIES = (CONTINUE, HOLD, RETURN)


class ActionKind(str, enum.Enum):
    """What a robot does at a waypoint."""

    WAIT = 'wait'
    WORK = 'work'
    TASK = 'task'
    RELOAD = 'reload'
    RECHARGE = 'recharge'


#: The actions that are done for a reward, and those that end a sortie.
WORK = ActionKind.WORK, ActionKind.TASK
REFILLS = ActionKind.RELOAD, ActionKind.RECHARGE


class Outcome(str, enum.Enum):
    """How an action has ended. Only one that was cancelled may be begun again."""

    DONE = 'done'
    FAILED = 'failed'
    MISSED = 'missed'
    CANCELLED = 'cancelled'


class FactKind(str, enum.Enum):
    """What has happened to a robot."""

    DEPARTED = 'departed'
    STOPPED = 'stopped'
    ARRIVED = 'arrived'
    BEGAN = 'began'
    ENDED = 'ended'
    SHORTENED = 'shortened'
    TURNED_HOME = 'turned_home'
    DIVERTED = 'diverted'
    BLOCKED = 'blocked'
    FAILED = 'failed'
    LOST = 'lost'


class Reason(str, enum.Enum):
    """Why a robot stands, refuses its order, or has given up some of its trail."""

    NONE = ''
    HELD = 'held'
    WAITING = 'waiting'
    WORKING = 'working'
    RELOADING = 'reloading'
    RECHARGING = 'recharging'
    CHARGER = 'charger'
    UNRELEASED = 'unreleased'
    FLOOR = 'floor'
    NO_LINK = 'no_link'
    BLOCKED = 'blocked'
    FAULT = 'fault'

    NOT_MINE = 'not_mine'
    OUTDATED = 'outdated'
    TOO_FAR = 'too_far'
    NOT_READY = 'not_ready'

    TIME = 'time'
    DOSE = 'dose'
    BATTERY = 'battery'


LIMITS = Reason.TIME, Reason.DOSE, Reason.BATTERY
REFUSALS = Reason.NOT_MINE, Reason.OUTDATED, Reason.TOO_FAR, Reason.NOT_READY


def new_start_id() -> str:
    """Return the id for one start of a process."""
    return secrets.token_hex(6)


@dataclass(frozen=True, slots=True)
class Pose:
    """A position in metres, and a heading in radians."""

    position: Position = (0.0, 0.0, 0.0)
    yaw: float = 0.0


@dataclass(frozen=True, slots=True)
class Place:
    """Where a robot is on the graph."""

    #: The last node that it reached, and the far end of the arc that it is on, if any.
    node: str = ''
    heading: str = ''
    #: The number of ``node`` among its waypoints in this mission, from 1.
    sequence: int = 0
    #: It has turned round on the arc, and is going back to ``node``.
    backing: bool = False

    @property
    def ends(self) -> tuple[str, ...]:
        """Its node, or both ends of its arc."""
        return (self.node, self.heading) if self.heading else (self.node,)


@dataclass(frozen=True, slots=True)
class Action:
    """Something to do at a waypoint. A robot does each ``id`` once in a mission."""

    id: str
    kind: ActionKind
    duration: float = 0.0
    opens: float = 0.0
    closes: float | None = None
    task: str = ''
    demand: float = 0.0
    #: If not, the charger may be taken, and the robot waits for an order that releases this.
    released: bool = True


@dataclass(frozen=True, slots=True)
class Waypoint:
    """A node of a trail with its actions, and the arc from ``source`` that leads to it."""

    node: str
    pose: Pose = Pose()
    actions: tuple[Action, ...] = ()
    dose_rate: float = 0.0
    source: str = ''
    survival: float = 1.0
    length: float = 0.0
    seconds: float = 0.0
    arc_dose_rate: float = 0.0
    changes_floor: bool = False
    worth: float = 0.0
    radio: bool = False
    #: The part of ``seconds`` that is spent at a door or in a lift.
    delay: float = 0.0

    @property
    def driving_seconds(self) -> float:
        """The part of ``seconds`` that depends on how fast the robot is."""
        return max(0.0, self.seconds - self.delay)


@dataclass(frozen=True, slots=True)
class WayHome:
    """The next waypoint on the way home from a node, and what all of that way takes."""

    waypoint: Waypoint
    seconds: float = 0.0
    length: float = 0.0
    dose: float = 0.0
    released: bool = True
    may_wait: bool = True
    #: The parts of ``seconds`` and of ``dose`` that doors and lifts account for.
    delay: float = 0.0
    delay_dose: float = 0.0


@dataclass(frozen=True, slots=True)
class Limits:
    """What a robot must be home within. It turns home by itself to keep these."""

    deadline: float | None = None
    #: The seconds of one charge. For a robot that has set off and never recharges, they are part
    #: of ``deadline``.
    endurance: float | None = None
    max_dose: float | None = None
    min_battery: float | None = None
    #: The dose that it has by the planner's account, and its planned drain of battery a second.
    dose: float = 0.0
    drain: float = 0.0
    #: The endurance that it has used of this charge, by the planner's account.
    spent: float = 0.0
    recharge_time: float | None = None


@dataclass(frozen=True, slots=True)
class Order:
    """What one robot is to do. A hold or a stop has only seven fields, and ``confirmed``."""

    robot: str
    command: str = FOLLOW
    mission_id: str = ''
    planner_id: str = ''
    dispatch: int = 0
    seconds: float = 0.0
    plan_id: str = ''

    start_id: str = ''
    facts_known: int = 0
    nodes: tuple[str, ...] = ()
    waypoints: Sequence[Waypoint] = ()
    has_positions: bool = False
    survival: float = 1.0
    #: The sequence numbers of the first waypoint, and of the last that it may drive to.
    sequence: int = 1
    released: int | None = None
    on_arc: bool = False
    turn_back: bool = False
    park: Pose | None = None

    home: str = ''
    ways_home: Mapping[str, WayHome] = field(default_factory=dict)
    #: The quickest ways and the coolest, for when those no longer fit its limits.
    other_ways: tuple[Mapping[str, WayHome], ...] = ()
    limits: Limits = Limits()
    on_link_loss: str = CONTINUE
    link_timeout: float = 0.0
    #: The first arc is closed behind the robot, which must not back out of it.
    closed_behind: bool = False

    #: The id of a reload or a recharge that the operator says is done.
    confirmed: str = ''
    capacity: float = 0.0
    load: float = 0.0
    #: Whether it may recharge at each charger without waiting for an order.
    chargers: Mapping[str, bool] = field(default_factory=dict)
    ways_to_charger: Mapping[str, WayHome] = field(default_factory=dict)
    #: By node, the first arc of its way to a charger in reverse, if it may come back by itself.
    ways_back: Mapping[str, Waypoint] = field(default_factory=dict)

    #: Only in a plan on show: as in a `Route`.
    waits: tuple[tuple[int, float], ...] = ()
    reloads: tuple[int, ...] = ()
    recharges: tuple[int, ...] = ()


@dataclass(frozen=True, slots=True)
class Fact:
    """Something that has happened, at a time of the mission's clock, with where that left it."""

    number: int
    kind: FactKind
    seconds: float
    dispatch: int
    place: Place
    pose: Pose | None = None
    battery: float | None = None
    dose: float | None = None
    #: Of an action that has begun or ended.
    action: Action | None = None
    began: float = 0.0
    outcome: Outcome | None = None
    detail: str = ''
    file: str = ''
    #: Of a shortcut, a diversion or a turn for home.
    reason: Reason = Reason.NONE
    way: tuple[str, ...] = ()
    #: The index of the way at which it will recharge. Of an arrival, 0 if it is to do so there.
    recharge_at: int | None = None


@dataclass(frozen=True, slots=True)
class Report:
    """How a robot stands, and all that has happened which the planner has not acknowledged."""

    robot: str
    state: str = IDLE
    reason: Reason = Reason.NONE
    detail: str = ''
    start_id: str = ''
    #: The latest order that it has heard.
    mission_id: str = ''
    planner_id: str = ''
    dispatch: int = 0
    place: Place = Place()
    not_ready: str = ''
    unconfirmed_stop: str = ''
    driver: str = ''
    #: How much faster than the clock a simulated robot is. It is 0 for a real one.
    time_scale: float = 0.0

    number: int = 0
    seconds: float = 0.0
    pose: Pose | None = None
    battery: float | None = None
    dose: float | None = None
    facts: tuple[Fact, ...] = ()

    @property
    def refuses(self) -> bool:
        """Whether it would not take the latest order that it has heard."""
        return self.reason in REFUSALS

    @property
    def status(self) -> tuple[object, ...]:
        """All that is news when it changes, which its pose, clock and readings are not."""
        return (self.state, self.reason, self.detail, self.start_id, self.mission_id,
                self.planner_id, self.dispatch, self.place, self.not_ready,
                self.unconfirmed_stop, self.driver, self.time_scale)


@dataclass(frozen=True, slots=True)
class Receipt:
    """What the planner's beacon says to one robot."""

    robot: str
    planner_id: str
    mission_id: str = ''
    seconds: float = 0.0
    #: The robot's latest order, and the last fact of ``start_id`` that the planner has stored.
    dispatch: int = 0
    start_id: str = ''
    facts_stored: int = 0


def distance_to_segment(point: Position, start: Position, end: Position) -> float:
    """Return how far a point is from a straight line between two others, seen from above."""
    dx, dy = end[0] - start[0], end[1] - start[1]
    along = ((point[0] - start[0]) * dx + (point[1] - start[1]) * dy) / (dx * dx + dy * dy or 1.0)
    along = min(1.0, max(0.0, along))
    return math.hypot(point[0] - start[0] - along * dx, point[1] - start[1] - along * dy)
