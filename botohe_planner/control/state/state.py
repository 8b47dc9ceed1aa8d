"""All that the planner knows and the journal can restore. Nothing here is ever mutated."""
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ...execution.protocol import FOLLOW, LOST, MOVING, Pose, Report
from ...model.paths import Step
from ..messages import Message
from ..site.site import Site
from .copying import replace
from .events import OrderSent, PlanChosen
from .policy import Policy
from .terms import Clock, Directive, Hold, Instruction
from .trip import Trip

# Times are not known better than this: in the mission's seconds, and in those of the ROS clock.
_SLACK_SECONDS = 2.0
_LATENCY_SECONDS = 0.25


@dataclass(frozen=True)
class LatestOrder:
    """The order that is latched for a robot, with what it was made from."""

    sent: OrderSent
    revision: int = field(compare=False)
    site: Site | None = field(compare=False)
    policy: Policy = field(compare=False)
    #: The ROS time since which the robot has been told this, whatever has been added since.
    since: float = field(compare=False)


@dataclass(frozen=True)
class Member:
    """A robot that the planner knows of, whether or not it is on the map or in a mission."""

    name: str
    instruction: Instruction = Instruction()
    holds: Mapping[Hold, Message] = field(default_factory=dict)
    #: Rises whenever the robot has to be told something, even if the order would look the same.
    revision: int = field(default=0, compare=False)
    order: LatestOrder | None = None
    #: The last report that was news, and the number of the last fact that has been taken.
    report: Report | None = None
    facts_taken: int = 0
    in_contact: bool = False
    #: The ROS time of that report, or once it is silent of the last that is known to have come.
    heard_at: float | None = field(default=None, compare=False)
    #: The journal has it in a mission, and it has not been heard since the planner started.
    awaited: bool = False

    @property
    def directive(self) -> Directive:
        """Its standing directive."""
        return self.instruction.directive

    @property
    def aim(self) -> Directive:
        """Its directive, looking past a pause."""
        return self.instruction.aim

    @property
    def is_aborted(self) -> bool:
        """Whether it is aborted, even if it has been paused since."""
        return self.aim is Directive.ABORT

    @property
    def is_silent(self) -> bool:
        """Whether it has been heard, but is out of contact now."""
        return self.report is not None and not self.in_contact

    @property
    def is_simulated(self) -> bool:
        """Whether it has said that it is."""
        return self.report is not None and self.report.time_scale > 0

    @property
    def has_heard(self) -> bool:
        """Whether it has heard its latest order."""
        order, report = self.order, self.report
        return order is not None and report is not None and (
            (report.planner_id, report.dispatch) == (order.sent.planner_id, order.sent.dispatch))

    @property
    def has_refused(self) -> bool:
        """Whether it has heard its latest order, and would not take it."""
        return self.has_heard and self.report is not None and self.report.refuses

    @property
    def is_told_to_stand(self) -> bool:
        """Whether its latest order is a hold or a stop."""
        return self.order is not None and self.order.sent.command != FOLLOW

    @property
    def stands(self) -> bool:
        """Whether it has heard that it must stand, and has said that it does."""
        return self.is_told_to_stand and self.has_heard and not self.says(MOVING)

    def says(self, state: str) -> bool:
        """Tell whether its last report has a state."""
        return self.report is not None and self.report.state == state

    def revised(self) -> 'Member':
        """Return it as due a new order."""
        return replace(self, revision=self.revision + 1)

    def without_holds(self, *holds: Hold) -> 'Member':
        """Return it with some holds lifted."""
        return replace(
            self, holds={hold: cause for hold, cause in self.holds.items() if hold not in holds})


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
    """Whose finding counted, the mission's time at which it did, and what it brought."""

    node: str
    robot: str
    time: float
    reward: float = 0.0


@dataclass(frozen=True)
class Run:
    """One run of a mission, from the first order until every robot is home or lost."""

    mission_id: str
    began: float
    clock: Clock
    trips: Mapping[str, Trip] = field(default_factory=dict)
    #: The plan last dispatched. It is empty while there have only been direct orders.
    plan_id: str = ''
    robot_cost: float = 0.0
    dose_cost: float = 0.0
    planned_reward: float = 0.0
    planned_survivors: float = 0.0
    deliveries: Mapping[str, Delivery] = field(default_factory=dict)
    losses: tuple[Loss, ...] = ()
    #: Every robot is done, but auto_replan or the operator may yet send one out.
    awaits_replan: bool = False
    #: How much hotter than the map a robot expects the site to be, until it has measured that.
    dose_factor: float = 1.0
    #: When it ended, and the robots that stood declared lost then.
    ended: float = 0.0
    given_up: frozenset[str] = frozenset()

    @property
    def flagged(self) -> frozenset[Step]:
        """The passages on which robots were lost, in both directions."""
        steps = [(loss.node, loss.heading) for loss in self.losses if loss.heading]
        return frozenset((*steps, *(step[::-1] for step in steps)))


@dataclass(frozen=True)
class State:
    """The site, the robots and the open run."""

    policy: Policy = Policy()
    #: The parameters that were set while a planner ran, each with what its launch had given.
    overridden: Mapping[str, Any] = field(default_factory=dict)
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
    doubt: Message | None = None
    #: The number of the last order: of all, and of each start of the planner, the latest last.
    dispatch: int = 0
    planners: Mapping[str, int] = field(default_factory=dict)
    #: The ROS time of the latest event, or of a later look at the clock.
    time: float = field(default=0.0, compare=False)
    #: Each robot's newest report, news or not. It is not journalled, so `apply` must not use it.
    newest: Mapping[str, Report] = field(default_factory=dict, compare=False)

    @property
    def planner_id(self) -> str:
        """The id of this start of the planner."""
        return next(reversed(list(self.planners)), '')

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
    def flagged(self) -> frozenset[Step]:
        """The arcs on which the open run has lost robots, with those that share their ground."""
        return frozenset(self.known_site.edits.overlapping(self.open_run.flagged))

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

    @property
    def present(self) -> list[str]:
        """The robots that are of concern. Of others, such as an earlier team, only orders stay."""
        def may_matter(member: Member) -> bool:
            return member.says(MOVING) or member.in_contact and not self.is_lost(member.name)

        return [name for name, member in self.members.items() if self.site is None
                or self.is_in_team(name) or name in self.trips or may_matter(member)]

    def newest_report(self, name: str) -> Report | None:
        """Return the report with a robot's latest pose and readings."""
        report = self.member(name).report
        return report and self.newest.get(name, report)

    def pose_of(self, name: str) -> Pose | None:
        """Return a robot's latest pose, if it gives one and the map has positions to compare."""
        report = self.newest_report(name)
        return report.pose if report and self.site and self.site.whole.has_positions else None

    def is_in_team(self, name: str) -> bool:
        """Tell whether the map has a robot, or the operator has added it."""
        return self.site is not None and name in self.site.whole.robot

    def knows_order_of(self, report: Report) -> bool:
        """Tell whether the order that a robot has heard, if any, is known to be one of ours."""
        return report.dispatch <= self.planners.get(report.planner_id, 0)

    def is_lost(self, name: str) -> bool:
        """Tell whether a robot has been given up, or has said that it is destroyed."""
        member, trip = self.member(name), self.trips.get(name)
        return member.aim is Directive.LOST or member.says(LOST) or bool(trip and trip.destroyed)

    def with_member(self, member: Member) -> 'State':
        """Return the state with one robot changed."""
        return replace(self, members={**self.members, member.name: member})

    def with_trip(self, trip: Trip) -> 'State':
        """Return the state with one robot's trip changed."""
        return replace(self, run=replace(self.open_run, trips={**self.trips, trip.name: trip}))
