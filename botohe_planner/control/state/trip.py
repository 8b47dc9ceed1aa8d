"""One robot's part in a mission."""
from collections.abc import Mapping
from dataclasses import dataclass, field
import enum
from functools import cached_property

from ...execution.protocol import ActionKind, Place, Pose, Reason
from ...execution.readings import Charge
from ...model import Robot, Route
from ...model.paths import Step
from .events import LimitBroken, OrderSent
from .growing import Growing, Remainder
from .terms import Concern, Limit, Obstacle, Stamp


class Footing(enum.Enum):
    """Whether the planner knows where a robot is."""

    KNOWN = enum.auto()
    ADRIFT = enum.auto()      # It is located as soon as it stands.
    REINSTATED = enum.auto()  # The same, but until then what it says may be the wreck's words.
    OFF_MAP = enum.auto()     # It stands nowhere near the graph.


class Course(enum.Enum):
    """How a robot stands to its route."""

    NONE = enum.auto()          # It has no route.
    ON_ROUTE = enum.auto()
    TURNING_BACK = enum.auto()  # The route begins by backing out of the arc that it is on.
    OFF_ROUTE = enum.auto()     # It has gone another way, and has to be routed from there.


@dataclass(frozen=True)
class TaskResult:
    """How one try at a task has ended."""

    mission_id: str
    node: str
    #: The order under which the robot began it.
    dispatch: int = 0
    succeeded: bool = False
    note: str = ''
    file: str = ''


@dataclass(frozen=True)
class Log:
    """A robot's clock, dose and battery, as of its ``last`` fact."""

    last: Stamp = Stamp()
    #: The last stamp with a dosimeter's reading, and whether that has ever jumped.
    metered: Stamp | None = None
    has_jumped: bool = False
    #: Its battery's last reading.
    charge: Charge | None = None
    #: When it first drove or worked. Its endurance runs from then.
    set_off: float | None = None
    #: What it is doing at its node, and when it arrived, or began or ended that.
    action: ActionKind | None = None
    since: float = 0.0
    #: The seconds of driving that it is from its node, and whether it drives.
    driven: float = 0.0
    is_driving: bool = False
    #: The seconds that the arcs behind it took, and should have taken.
    driving: float = 0.0
    planned_driving: float = 0.0


@dataclass(frozen=True)
class Trip:
    """Where a robot is and has been, what it is to do, and what it has found."""

    #: As the latest map that had it lists it, with its start and end spelled out.
    robot: Robot
    place: Place
    reached: Growing[str]
    #: Where it stood when the mission began.
    origin: Pose | None = None
    distance: float = 0.0
    footing: Footing = Footing.KNOWN
    destroyed: bool = False
    log: Log = Log()

    remainder: Remainder = field(default_factory=Remainder)
    course: Course = Course.NONE
    turned_home: Reason = Reason.NONE
    waived: frozenset[Obstacle] = frozenset()
    concerns: frozenset[Concern] = frozenset()
    #: The targets that it was last sent for, in order.
    targets: tuple[str, ...] = ()
    #: The limit for which its trail has been shortened, and the targets that it has given up.
    trimmed_for: Reason = Reason.NONE
    given_up: tuple[str, ...] = ()
    #: The first order with a shortening that it has yet to hear, and what that gives up.
    unheard_trim: int = 0
    giving_up: tuple[str, ...] = ()
    breaches: Mapping[Limit, LimitBroken] = field(default_factory=dict)
    sent: Growing[OrderSent] = field(default_factory=Growing)
    #: It restarted during a silence, so it may have driven further than it has told.
    has_gap: bool = False

    #: The first order that asked it to work at each node, and how often it has tried there.
    asked: Mapping[str, int] = field(default_factory=dict)
    tries: Mapping[str, int] = field(default_factory=dict)
    results: tuple[TaskResult, ...] = ()
    #: The nodes whose findings it has made, and those that it has yet to send.
    worked: frozenset[str] = frozenset()
    carries: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        """The robot's name."""
        return self.robot.name

    @property
    def path(self) -> tuple[str, ...]:
        """The nodes that it has reached, with a gap wherever it was found somewhere else."""
        return self.reached.items

    @property
    def route(self) -> Route:
        """What it is still to do, from ``place.node`` on unless it is off its route."""
        return self.remainder.route

    @cached_property
    def orders(self) -> Mapping[int, OrderSent]:
        """The orders to move that it may be following, by number."""
        return {order.dispatch: order for order in self.sent.items}

    @property
    def home(self) -> str:
        """Where it is recalled to: its end, or without one its start."""
        return self.robot.end or self.robot.start or self.path[0]

    @property
    def arc(self) -> Step | None:
        """The arc that it is on, unless it is backing out."""
        place = self.place
        return (place.node, place.heading) if place.heading and not place.backing else None

    @property
    def backs_out(self) -> bool:
        """Whether it is backing out of an arc, or has been told to."""
        return self.place.backing or self.course is Course.TURNING_BACK

    @property
    def keeps_to_route(self) -> bool:
        """Whether it has a route that goes on from where it is."""
        return self.course in (Course.ON_ROUTE, Course.TURNING_BACK)

    @property
    def has_arrived(self) -> bool:
        """Whether it has done all of a route."""
        is_at_its_end = self.course is Course.ON_ROUTE and not self.remainder.node(1)
        return is_at_its_end and not self.route.work

    @property
    def has_way_to_go(self) -> bool:
        """Whether it has a route that it has not finished."""
        return self.course is not Course.NONE and not self.has_arrived

    @property
    def is_home(self) -> bool:
        """Whether it stands at a node where it may end."""
        if self.place.heading or self.footing is Footing.OFF_MAP:
            return False
        return self.place.node == self.home or self.robot.end_anywhere and self.has_arrived

    @property
    def is_resting(self) -> bool:
        """Whether it has not set off, or is home with nothing to do, which costs it nothing."""
        return self.log.set_off is None or self.is_home and not self.has_way_to_go
