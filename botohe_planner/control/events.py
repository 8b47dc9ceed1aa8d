"""Everything that can change the state. `transitions.apply` says what each does to it.

The journal stores these by the names of their classes and fields, so once one is released it may
only gain fields that have a default.
"""
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ..execution.protocol import Pose, Report, TaskResult
from ..model import Mission, Route
from ..model.walk import work_of
from .edits import Edits, MapEdit
from .policy import Policy
from .terms import Clock, Concern, Hold, Instruction, Obstacle, Place


@dataclass(frozen=True)
class PlannerStarted:
    """A planner has read its journal. ``doubt`` says why that may not be the whole story."""

    doubt: str = ''


@dataclass(frozen=True)
class Carried:
    """Opens a journal file, with what earlier files have left that no other event gives."""

    dispatch: int
    fleet: Instruction
    last_mission_id: str = ''
    doubt: str = ''


@dataclass(frozen=True)
class PolicyChanged:
    """The planner's parameters have changed."""

    policy: Policy


@dataclass(frozen=True)
class MapReceived:
    """A different map has come. With ``edits``, it is the site from an earlier journal file."""

    mission: Mission
    edits: Edits | None = None


@dataclass(frozen=True)
class MapEdited:
    """The operator has edited the map, or a blocked robot has closed its arc."""

    edit: MapEdit


@dataclass(frozen=True)
class Instructed:
    """The operator has given directives. ``fleet`` is for robots that turn up later."""

    robots: Mapping[str, Instruction]
    fleet: Instruction | None = None


@dataclass(frozen=True)
class SentOn:
    """The operator has answered the holds on a robot, and lets it pass these obstacles."""

    robot: str
    waived: frozenset[Obstacle] = frozenset()
    #: A blocked robot stays held until it gets another way, or its arc is reopened.
    still_blocked: bool = False
    delay: float = 0.0


@dataclass(frozen=True)
class Reinstated:
    """The operator has brought back a robot that was lost."""

    robot: str


@dataclass(frozen=True)
class Routed:
    """A robot has a new route, which begins at ``place``. An empty one takes its route away."""

    robot: str
    place: Place
    nodes: tuple[str, ...]
    delay: float = 0.0
    #: In a timed mission, the indices of the nodes where it is to work.
    work: tuple[int, ...] = ()

    @classmethod
    def along(cls, robot: str, place: Place, route: Sequence[str], delay: float = 0.0) -> 'Routed':
        """Return the event for a route, with the work that it has if it is a `Route`."""
        return cls(robot, place, tuple(route), delay, work_of(route) or ())

    @property
    def route(self) -> Route:
        """The nodes, with the work."""
        return Route(self.nodes, self.work)


@dataclass(frozen=True)
class RunBegan:
    """A mission begins. ``poses`` are where robots stand that are at their starts."""

    mission_id: str
    time: float
    poses: Mapping[str, Pose] = field(default_factory=dict)


@dataclass(frozen=True)
class PlanChosen:
    """A plan is to be dispatched once this is on disk. With ``begins``, it opens a mission."""

    plan_id: str
    expected_reward: float
    expected_survivors: float
    robot_cost: float
    routes: tuple[Routed, ...]
    begins: RunBegan | None = None
    automatic: bool = False
    #: A new mission ends every hold but these: why each of some robots is still in doubt.
    doubts: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class PlanDispatched:
    """The chosen plan takes effect."""


@dataclass(frozen=True)
class PlanWithdrawn:
    """The chosen plan will not be dispatched."""

    reason: str


@dataclass(frozen=True)
class RunEnded:
    """The mission is over. A ``forgotten`` one is from the journal, and no robot knows of it."""

    time: float
    forgotten: bool = False


@dataclass(frozen=True)
class ReportHeard:
    """A robot says something new, or is back in contact."""

    report: Report
    #: In a timed mission, the mission's time until which it went on saying what it said before.
    since: float = 0.0


@dataclass(frozen=True)
class TaskEnded:
    """A robot has given a result, or has left a task and given none."""

    robot: str
    result: TaskResult


@dataclass(frozen=True)
class ClockSet:
    """The ROS clock has stepped or the simulator's pace has changed, in a timed mission."""

    clock: Clock


@dataclass(frozen=True)
class ConcernsChanged:
    """This is what is amiss with a robot from now on."""

    robot: str
    concerns: frozenset[Concern]


@dataclass(frozen=True)
class ReplanAwaited:
    """Whether a run in which every robot is done stays open, for auto_replan to send one out."""

    is_awaited: bool


@dataclass(frozen=True)
class DriverHeard:
    """A node says that it drives a robot."""

    robot: str
    driver: str
    simulated: bool


@dataclass(frozen=True)
class ContactLost:
    """A robot has been silent for the policy's ``contact_timeout``."""

    robot: str


@dataclass(frozen=True)
class Located:
    """A robot that follows none of our orders is here, or with None is off the map.

    This also enlists a robot that has had no part in the mission.
    """

    robot: str
    place: Place | None


@dataclass(frozen=True)
class Held:
    """The planner keeps these robots still until the operator answers."""

    robots: tuple[str, ...]
    hold: Hold
    text: str


@dataclass(frozen=True)
class OrderSent:
    """An order has gone out. One without nodes is a *halt*, which any robot takes anywhere."""

    robot: str
    command: str
    dispatch: int = 0
    nodes: tuple[str, ...] = ()
    offset: int = 0
    on_arc: bool = False
    #: The first arc is the robot's own, reversed, so nodes[0] is not a node that it has reached.
    backs_out: bool = False
    delay: float = 0.0
    #: In a timed mission: the mission's time, and the index and seconds of each stay for work.
    time: float = 0.0
    stays: tuple[tuple[int, float], ...] = ()
    #: The negative index of the node from which it is not cleared, or 0 if it is to the end.
    gate: int = 0


Event = (
    PlannerStarted | Carried | PolicyChanged | MapReceived | MapEdited | Instructed | SentOn
    | Reinstated | Routed | RunBegan | PlanChosen | PlanDispatched | PlanWithdrawn | RunEnded
    | ReportHeard | DriverHeard | ContactLost | Located | Held | OrderSent | ClockSet
    | ConcernsChanged | TaskEnded | ReplanAwaited)
