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
    #: How far its clock was behind when it was first heard under way. A late order sets it so, and
    #: what it then catches up would pass for slow driving.
    clock_lag: float | None = None
    #: The seconds since it set off that are not of its present charge: those of earlier charges,
    #: and those at a charger.
    rested: float = 0.0


@dataclass(frozen=True)
class Supplies:
    """A robot's reloads and recharges in a mission."""

    #: How many it has done of each, and the sorties that those have ended.
    counts: Mapping[ActionKind, int] = field(default_factory=dict)
    sorties: int = 0
    #: The number of the waypoint at which the last was.
    sequence: int = 0
    #: Their ids, the id of the one that it is at, and whether the operator says that is done.
    done: frozenset[str] = frozenset()
    running: str = ''
    is_confirmed: bool = False
    #: The charger that it is on. A wreck stays there, and so may a robot that has restarted.
    charger: str = ''
    #: It has said that it is to recharge at its node.
    is_due: bool = False
    #: The demand that it has met since its last reload, and the distance at its last recharge.
    handed_over: float = 0.0
    distance: float = 0.0
    #: The most that it has used of an earlier charge.
    most_seconds: float = 0.0
    most_metres: float = 0.0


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
    supplies: Supplies = field(default_factory=Supplies)

    remainder: Remainder = field(default_factory=Remainder)
    course: Course = Course.NONE
    turned_home: Reason = Reason.NONE
    #: If it has taken its route by itself, the order that it had then,
    own_way_from: int = 0
    #: and the last order that a diversion has made longer.
    diverted_from: int = 0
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
        return is_at_its_end and not (
            self.route.work or self.route.reloads or self.route.recharges)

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

    @property
    def is_at_charger(self) -> bool:
        """Whether it recharges, or waits where it is to."""
        is_due = self.supplies.is_due or (
            self.remainder.is_due(ActionKind.RECHARGE) and self.course is Course.ON_ROUTE)
        return self.log.action is ActionKind.RECHARGE or (
            is_due and self.log.action in (None, ActionKind.WAIT))

    @property
    def saves_its_charge(self) -> bool:
        """Whether time uses none of its endurance. A robot that recharges may also rest."""
        return self.robot.recharge_time is not None and (self.is_at_charger or self.is_resting)

    def seconds_used(self, log: Log, seconds: float) -> float:
        """Return what is gone of the endurance of its charge at a time, if it goes on as it is."""
        before = 0.0 if ActionKind.RECHARGE in self.supplies.counts else self.robot.used_endurance
        if log.set_off is None:
            return before
        until = log.last.seconds if self.saves_its_charge else seconds
        return before + max(0.0, until - log.set_off - log.rested)

    @property
    def metres_used(self) -> float:
        """What is gone of the range of its charge."""
        before = 0.0 if ActionKind.RECHARGE in self.supplies.counts else self.robot.used_range
        return before + self.distance - self.supplies.distance

    @property
    def load(self) -> float:
        """What it has on board."""
        before = 0.0 if ActionKind.RELOAD in self.supplies.counts else self.robot.used_capacity
        return max(0.0, self.robot.capacity - before - self.supplies.handed_over)
