"""All that the planner knows and the journal can restore. Nothing here is ever mutated."""
from collections.abc import Mapping
from dataclasses import dataclass, field
import enum
from typing import Any, TypeVar

from ..execution.protocol import FOLLOW, IDLE, LOST, MOVING, Pose, Report, TaskResult
from ..model import Robot, Route
from ..model.paths import Step
from .events import OrderSent, PlanChosen
from .policy import Policy
from .site import Site
from .terms import Clock, Concern, Directive, Hold, Instruction, Obstacle, Place

T = TypeVar('T')

# Times are not known better than this: in the mission's seconds, and in those of the ROS clock.
_SLACK_SECONDS = 2.0
_LATENCY_SECONDS = 0.25


def changed(record: T, **changes: Any) -> T:
    """Do what `dataclasses.replace` does, five times as fast: every report takes several."""
    copy, fields = object.__new__(type(record)), record.__dict__ | changes
    if len(fields) != len(record.__dict__):
        raise TypeError(f'{type(record).__name__} lacks one of the fields {list(changes)}')
    object.__setattr__(copy, '__dict__', fields)
    return copy


@dataclass(frozen=True)
class LatestOrder:
    """The order that is latched for a robot, with what it was made from."""

    sent: OrderSent
    revision: int = field(compare=False)
    site: Site | None = field(compare=False)
    policy: Policy = field(compare=False)


@dataclass(frozen=True)
class Member:
    """A robot that the planner knows of, whether or not it is on the map or in a mission."""

    name: str
    instruction: Instruction = Instruction()
    holds: Mapping[Hold, str] = field(default_factory=dict)
    #: Rises whenever the robot has to be told something, even if the order would look the same.
    revision: int = field(default=0, compare=False)
    order: LatestOrder | None = None
    report: Report | None = None
    in_contact: bool = False
    #: The journal has it in a mission, and it has not been heard since the planner started.
    awaited: bool = False
    driver: str = ''
    simulated: bool = False

    @property
    def directive(self) -> Directive:
        """Its standing directive."""
        return self.instruction.directive

    @property
    def is_aborted(self) -> bool:
        """Whether it is aborted, even if it has been paused since."""
        return self.instruction.aim is Directive.ABORT

    @property
    def has_taken(self) -> bool:
        """Whether it follows its latest order."""
        order, report = self.order, self.report
        if order is None or report is None or report.dispatch != order.sent.dispatch:
            return False
        # A planner without a journal may have given a halt the number of an earlier order.
        return bool(order.sent.nodes) or not report.mission_id or report.state == IDLE

    @property
    def has_refused(self) -> bool:
        """Whether it has heard its latest order, and would not take it."""
        return bool(self.order and self.report and not self.has_taken
                    and self.report.refused == self.order.sent.dispatch)

    @property
    def is_told_to_stand(self) -> bool:
        """Whether its latest order is a hold or a stop."""
        return self.order is not None and self.order.sent.command != FOLLOW

    @property
    def is_halted(self) -> bool:
        """Whether its latest order is a halt."""
        return self.order is not None and not self.order.sent.nodes

    @property
    def stands(self) -> bool:
        """Whether it has heard that it must stand, and has said that it does."""
        return (self.is_told_to_stand and (self.has_taken or self.has_refused)
                and self.report is not None and self.report.state != MOVING)


class Footing(enum.Enum):
    """How the planner knows where a robot is."""

    PLACED = enum.auto()   # By its start or its pose. It holds no trail of this mission.
    TRACKED = enum.auto()  # By its reports about one of our orders.
    ADRIFT = enum.auto()   # It does not: the robot has to be halted, and then located.
    OFF_MAP = enum.auto()  # It was halted, and stands nowhere near the graph.


class Course(enum.Enum):
    """How a robot stands to its route."""

    NONE = enum.auto()          # It has no route.
    ON_ROUTE = enum.auto()
    TURNING_BACK = enum.auto()  # The route begins by backing out of the arc that it is on.
    OVERTAKEN = enum.auto()     # It has gone another way. It is held first, and routed from there.
    ARRIVED = enum.auto()


@dataclass(frozen=True)
class Log:
    """A robot's clock, dose and findings in a timed mission, as of the mission's ``time``."""

    time: float = 0.0
    dose: float = 0.0
    #: When it first left or worked. Its endurance runs from then.
    set_off: float | None = None
    #: When it reached its node or ended its work there, and when its order's start delay ends.
    arrived: float = 0.0
    leaves: float = 0.0
    #: When the work at its node began or will begin, until that is done or given up.
    work_begins: float | None = None
    #: The seconds that it has driven on its arc, and whether it still does.
    driven: float = 0.0
    is_driving: bool = False
    #: The seconds that the arcs behind it took, and should have taken.
    driving: float = 0.0
    planned_driving: float = 0.0
    #: The nodes where it has worked, and those whose findings it has yet to send.
    worked: frozenset[str] = frozenset()
    carries: tuple[str, ...] = ()
    #: The tasks that it has left and whose results have yet to come, each with when it left.
    awaits: Mapping[str, float] = field(default_factory=dict)
    #: It may have had orders since that the journal lacks, so work before its next report is void.
    has_gap: bool = False


@dataclass(frozen=True)
class Trip:
    """One robot's part in a mission."""

    #: As the latest map that had it lists it, with its start and end spelled out.
    robot: Robot
    place: Place
    #: The nodes that it has reached, with a gap wherever it was found somewhere else.
    path: tuple[str, ...]
    #: Where it stood when the mission began.
    origin: Pose | None = None
    distance: float = 0.0
    footing: Footing = Footing.PLACED
    #: What it is to drive, from ``place.node`` on unless it is overtaken.
    route: tuple[str, ...] = ()
    course: Course = Course.NONE
    delay: float = 0.0
    waived: frozenset[Obstacle] = frozenset()
    #: The orders that it may be following, by number.
    orders: Mapping[int, OrderSent] = field(default_factory=dict)
    refusals: int = 0
    destroyed: bool = False
    #: Where on ``route`` it is to work, as negative indices, which hold while that gets shorter.
    work: tuple[int, ...] = ()
    log: Log = field(default_factory=Log)
    concerns: frozenset[Concern] = frozenset()
    results: tuple[TaskResult, ...] = ()
    #: It says that it is at its node, but is still backing out of the arc to this one.
    reversing_from: str = ''
    #: Its route is the way home that it took by itself, when it lost the link.
    has_turned_home: bool = False

    @property
    def trail(self) -> Route:
        """Its route, with the work."""
        length = len(self.route)
        return Route(self.route, (length + index for index in self.work if -index <= length))

    @property
    def is_resting(self) -> bool:
        """Whether it stands at its start or its end with nothing to do, which costs it nothing."""
        return not (self.has_way_to_go or self.place.heading or self.place.backing_from) and (
            self.place.node == self.home or self.log.set_off is None)

    @property
    def home(self) -> str:
        """Where it is recalled to: its end, or without one its start."""
        return self.robot.end or self.robot.start or self.path[0]

    @property
    def arc(self) -> Step | None:
        """The arc that it is on, unless it is backing out."""
        return (self.place.node, self.place.heading) if self.place.heading else None

    @property
    def has_way_to_go(self) -> bool:
        """Whether it has a route that it has not finished."""
        return self.course not in (Course.NONE, Course.ARRIVED)

    @property
    def has_had_a_trail(self) -> bool:
        """Whether any order that it may be following is more than a halt."""
        return any(order.nodes for order in self.orders.values())

    @property
    def is_home(self) -> bool:
        """Whether it stands at a node where it may end."""
        place = self.place
        if place.heading or place.backing_from or self.footing is Footing.OFF_MAP:
            return False
        return place.node == self.home or self.robot.end_anywhere and self.course is Course.ARRIVED


@dataclass(frozen=True)
class Loss:
    """Where a robot was lost: on the arc to ``heading``, or without one at the node."""

    robot: str
    node: str
    heading: str = ''
    #: Where it said that it was destroyed.
    pose: Pose | None = None
    #: The nodes whose findings it carried.
    findings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Delivery:
    """Whose finding counted, and the mission's time at which it did."""

    node: str
    robot: str
    time: float


@dataclass(frozen=True)
class Run:
    """One run of a mission, from the first order until every robot is home or lost."""

    mission_id: str
    began: float
    trips: Mapping[str, Trip] = field(default_factory=dict)
    #: The plan last dispatched. It is empty while there have only been direct orders.
    plan_id: str = ''
    robot_cost: float = 0.0
    planned_reward: float = 0.0
    planned_survivors: float = 0.0
    #: The reward that each visited node had at the time. In a timed mission, a target is here
    #: once its finding is delivered.
    collected: Mapping[str, float] = field(default_factory=dict)
    losses: tuple[Loss, ...] = ()
    ended: float = 0.0
    #: The robots that stood declared lost when it ended.
    given_up: frozenset[str] = frozenset()
    clock: Clock = Clock()
    #: In a timed mission, how each target came to be collected.
    deliveries: Mapping[str, Delivery] = field(default_factory=dict)
    #: Every robot is done, but auto_replan has yet to answer a cause.
    awaits_replan: bool = False

    @property
    def flagged(self) -> frozenset[Step]:
        """The passages on which robots were lost, in both directions."""
        steps = [(loss.node, loss.heading) for loss in self.losses if loss.heading]
        return frozenset((*steps, *(step[::-1] for step in steps)))


@dataclass(frozen=True)
class State:
    """The site, the robots and the open run."""

    policy: Policy = Policy()
    site: Site | None = field(default=None, compare=False)
    members: Mapping[str, Member] = field(default_factory=dict)
    run: Run | None = None
    #: The run that ended last, for show.
    last_run: Run | None = field(default=None, compare=False)
    last_mission_id: str = ''
    #: The plan that waits for the disk.
    chosen: PlanChosen | None = None
    #: What the operator last told all robots at once, which holds for newcomers too.
    fleet: Instruction = Instruction()
    #: Why robots that turn up are held, until the operator has answered.
    doubt: str = ''
    #: The highest number that any order is known to have had.
    dispatch: int = 0
    #: The ROS time of the latest event, or of a later look at the clock.
    time: float = field(default=0.0, compare=False)
    #: The ROS time of each robot's latest report, news or not. Only forecasts may use it.
    heard_at: Mapping[str, float] = field(default_factory=dict, compare=False)

    @property
    def is_timed(self) -> bool:
        """Whether the mission has time, dose, radio or values."""
        return self.site is not None and self.site.whole.is_timed

    @property
    def seconds(self) -> float:
        """The time of the open run."""
        return self.open_run.clock.seconds_at(self.time)

    @property
    def slack(self) -> float:
        """The seconds by which the time of a robot in the open run may be misjudged."""
        return max(_SLACK_SECONDS, _LATENCY_SECONDS * self.open_run.clock.rate)

    @property
    def trips(self) -> Mapping[str, Trip]:
        """The trips of the open run, by robot."""
        return self.run.trips if self.run else {}

    @property
    def known_site(self) -> Site:
        """The site, for where there must be one, as in any run."""
        if self.site is None:
            raise LookupError('there is no map')
        return self.site

    @property
    def open_run(self) -> Run:
        """The run, for where there must be one, as for any trip."""
        if self.run is None:
            raise LookupError('there is no mission')
        return self.run

    def member(self, name: str) -> Member:
        """Return a robot, or what it would be if it turned up now."""
        if name in self.members:
            return self.members[name]
        called_off = self.fleet.aim is not Directive.FLY
        return Member(name, self.fleet.aborted() if called_off else self.fleet,
                      {Hold.DOUBT: self.doubt} if self.doubt else {})

    def order_in(self, report: Report) -> OrderSent | None:
        """Return the order that a robot of the open mission reports on, if it is one of ours."""
        is_this_run = report.mission_id == self.open_run.mission_id
        return self.trips[report.robot].orders.get(report.dispatch) if is_this_run else None

    def is_lost(self, name: str) -> bool:
        """Tell whether a robot has been given up, or has said that it is destroyed."""
        member, trip = self.member(name), self.trips.get(name)
        return (member.directive is Directive.LOST or trip is not None and trip.destroyed
                or member.report is not None and member.report.state == LOST)

    def with_member(self, name: str, **changes: Any) -> 'State':
        """Return the state with one robot changed."""
        member = changed(self.member(name), **changes)
        return changed(self, members={**self.members, name: member})

    def with_hold(self, name: str, hold: Hold, text: str) -> 'State':
        """Return the state with one more hold on a robot."""
        return self.with_member(name, holds={**self.member(name).holds, hold: text})

    def without_holds(self, name: str, *holds: Hold) -> 'State':
        """Return the state with some holds on a robot lifted."""
        if name in self.members and not self.members[name].holds:
            return self
        return self.with_member(name, holds={
            hold: text for hold, text in self.member(name).holds.items() if hold not in holds})

    def revised(self, name: str) -> 'State':
        """Return the state in which a robot is due a new order."""
        return self.with_member(name, revision=self.member(name).revision + 1)

    def with_run(self, **changes: Any) -> 'State':
        """Return the state with the open run changed."""
        return changed(self, run=changed(self.open_run, **changes))

    def with_trip(self, name: str, **changes: Any) -> 'State':
        """Return the state with one robot's trip changed."""
        return self.with_run(
            trips={**self.trips, name: changed(self.trips[name], **changes)})

    def with_log(self, name: str, **changes: Any) -> 'State':
        """Return the state with one robot's log changed."""
        return self.with_trip(name, log=changed(self.trips[name].log, **changes))
