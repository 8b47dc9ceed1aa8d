"""Everything that can change the state. `transitions.apply` says what each does to it.

An event is a fact that has been checked, or a decision that has been made. The journal stores
these by the names of their classes and fields, so once one is released it may only gain fields
that have a default.
"""
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ...execution.protocol import ActionKind, Outcome, Place, Pose, Reason, Report
from ...model import Mission, Route
from ..messages import LoggedAlert, Message
from ..site.edits import Edits, MapEdit
from ..site.past import Past
from ..site.rating import Rating
from ..site.routes import Itinerary, not_before
from .policy import Policy
from .terms import Clock, Concern, Hold, Instruction, Limit, Obstacle, Stamp

#: The verb of the abort that stands in for an order which a journal has lost.
STAND_IN = 'stand_in'

# The planner and the map.


@dataclass(frozen=True)
class PlannerStarted:
    """A planner has read its journal. ``doubt`` says why that may not be the whole story."""

    planner_id: str = ''
    doubt: Message | None = None


@dataclass(frozen=True)
class PlannerStopped:
    """A planner exits in good order, so its outage begins now."""


@dataclass(frozen=True)
class AlertsChanged:
    """These alerts have been raised, have ended or have been seen, and are so from now on."""

    alerts: tuple[LoggedAlert, ...]
    #: The highest id that has been given, in this journal file or an earlier one.
    last_id: int


@dataclass(frozen=True)
class Carried:
    """Opens a journal file, with what earlier files have left that no other event gives."""

    dispatch: int
    fleet: Instruction
    last_mission_id: str = ''
    doubt: Message | None = None
    planners: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class PolicyChanged:
    """The planner's parameters have changed."""

    policy: Policy
    #: Those that were set while a planner ran, each with what its launch had given, or None.
    overridden: Mapping[str, Any] = field(default_factory=dict)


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
class PastChanged:
    """A command, a battery or a restart has changed what the next mission starts from."""

    past: Past
    verb: str = ''
    robots: tuple[str, ...] = ()


@dataclass(frozen=True)
class ClockSet:
    """The ROS clock has stepped, or the simulator's pace has changed."""

    clock: Clock


# Commands and plans.


@dataclass(frozen=True)
class Instructed:
    """The operator has given directives. ``fleet`` is for robots that turn up later."""

    robots: Mapping[str, Instruction]
    fleet: Instruction | None = None
    #: The command, such as pause or goto.
    verb: str = ''


@dataclass(frozen=True)
class Refused:
    """An order was not carried out. ``subject`` is what it named beside its robots, in words."""

    verb: str
    causes: tuple[Message, ...]
    robots: tuple[str, ...] = ()
    subject: str = ''
    nodes: tuple[str, ...] = ()


@dataclass(frozen=True)
class SentOn:
    """The operator has answered the holds on a robot, and lets it pass these obstacles."""

    robot: str
    waived: frozenset[Obstacle] = frozenset()
    #: A blocked robot stays held until it gets another way, or its arc is reopened.
    still_blocked: bool = False


@dataclass(frozen=True)
class Reinstated:
    """The operator has brought back a robot that was lost."""

    robot: str


@dataclass(frozen=True)
class Routed:
    """A robot has a new route, which begins at ``place``. An empty one takes its route away."""

    robot: str
    place: Place
    nodes: tuple[str, ...] = ()
    work: tuple[int, ...] = ()
    waits: tuple[tuple[int, float], ...] = ()
    #: Why, if the robot has turned onto this route by itself.
    turned_home: Reason = Reason.NONE
    #: The limit to which the planner has fitted this route.
    trimmed_for: Reason = Reason.NONE
    #: The targets that either gives up, and those given up earlier that fit after all.
    given_up: tuple[str, ...] = ()
    taken_back: tuple[str, ...] = ()
    #: The robot has taken this route by itself.
    is_own: bool = False
    #: It leads to a safer place in which to wait for a closed arc, and back.
    steps_aside: bool = False
    #: As in an `Itinerary`.
    reloads: tuple[int, ...] = ()
    recharges: tuple[int, ...] = ()
    not_before: tuple[tuple[int, float], ...] = ()
    #: It has the same work as the last route, and other recharges, since the robot runs low.
    diverts: bool = False
    #: Of a robot's own route, the order that it had.
    own_way_from: int = 0

    @classmethod
    def along(cls, robot: str, place: Place, route: Route) -> 'Routed':
        """Return the event for a route."""
        return cls(robot, place, tuple(route), route.work, route.waits, reloads=route.reloads,
                   recharges=route.recharges, not_before=not_before(route))

    @property
    def route(self) -> Route:
        """The nodes, with what is to be done there."""
        return Itinerary(
            self.nodes, self.work, self.waits, self.reloads, self.recharges, self.not_before)


@dataclass(frozen=True)
class RefillConfirmed:
    """The operator says that the reload or the recharge that a robot is at is done."""

    robot: str


@dataclass(frozen=True)
class WorkDropped:
    """A robot is only to pass these nodes of its route."""

    robot: str
    nodes: frozenset[str]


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
    doubts: Mapping[str, Message] = field(default_factory=dict)
    dose_cost: float = 0.0


@dataclass(frozen=True)
class PlanDispatched:
    """The chosen plan takes effect."""


@dataclass(frozen=True)
class PlanWithdrawn:
    """The chosen plan will not be dispatched."""

    reason: Message


@dataclass(frozen=True)
class DoseFactorSet:
    """Every robot that has measured enough has found the site at least this much hotter."""

    factor: float


@dataclass(frozen=True)
class HazardsRated:
    """Crossings or losses have changed the chances of the shared hazards."""

    rating: Rating


@dataclass(frozen=True)
class ReplanAwaited:
    """Whether a run in which every robot is done stays open, for a replan to send one out."""

    is_awaited: bool


@dataclass(frozen=True)
class RunEnded:
    """The mission is over. A ``forgotten`` one is from the journal, and no robot knows of it."""

    time: float
    forgotten: bool = False
    #: What this mission and those before it leave to the next.
    past: Past | None = None


@dataclass(frozen=True)
class OrderSent:
    """An order has gone out. The fields are those of `Order`, and ``work`` has indices."""

    robot: str
    command: str
    mission_id: str = ''
    planner_id: str = ''
    dispatch: int = 0
    start_id: str = ''
    facts_known: int = 0
    nodes: tuple[str, ...] = ()
    work: tuple[int, ...] = ()
    sequence: int = 0
    released: int = 0
    on_arc: bool = False
    turn_back: bool = False
    keeps_limits: bool = False
    reloads: tuple[int, ...] = ()
    recharges: tuple[int, ...] = ()
    not_before: tuple[tuple[int, float], ...] = ()
    #: The id and the node of each recharge at a shared charger that it releases.
    cleared: tuple[tuple[str, str], ...] = ()
    confirmed: str = ''
    #: The chargers that it lets the robot use without asking, since they are not shared.
    free_chargers: tuple[str, ...] = ()

    @property
    def route(self) -> Route:
        """The nodes, with what is to be done there."""
        return Itinerary(self.nodes, self.work, (), self.reloads, self.recharges, self.not_before)


# What robots have reported.


@dataclass(frozen=True)
class Heard:
    """A robot says something new, or is back in contact. Its facts are events of their own."""

    report: Report
    #: The number of the last fact that those events cover.
    facts_taken: int = 0


@dataclass(frozen=True)
class ContactLost:
    """A robot has been silent for the policy's ``contact_timeout``."""

    robot: str
    #: The ROS time at which it was last heard.
    heard_at: float | None = None


@dataclass(frozen=True)
class Restarted:
    """A robot reports from another start of its process, which has none of its orders."""

    robot: str


@dataclass(frozen=True)
class Moved:
    """A robot has set off, stopped, turned round or arrived."""

    robot: str
    at: Stamp
    place: Place
    is_driving: bool = False
    pose: Pose | None = None
    #: It has come to recharge, whatever route the planner has given it since.
    is_to_recharge: bool = False


@dataclass(frozen=True)
class ActionBegan:
    """A robot has begun something at its node."""

    robot: str
    at: Stamp
    kind: ActionKind
    #: Only of a reload or a recharge.
    action_id: str = ''


@dataclass(frozen=True)
class ActionEnded:
    """A robot has ended something that it began under the order ``dispatch``."""

    robot: str
    at: Stamp
    kind: ActionKind
    node: str
    outcome: Outcome
    dispatch: int = 0
    note: str = ''
    file: str = ''
    action_id: str = ''


@dataclass(frozen=True)
class Measured:
    """A robot's clock and readings: they differ from the reckoning, or date the next event."""

    robot: str
    at: Stamp


@dataclass(frozen=True)
class Destroyed:
    """A robot says that it is lost: on the arc to ``heading``, or without one at the node."""

    robot: str
    at: Stamp
    node: str
    heading: str = ''
    pose: Pose | None = None


# What the planner has concluded.


@dataclass(frozen=True)
class Found:
    """A robot has a target's finding."""

    robot: str
    node: str
    seconds: float


@dataclass(frozen=True)
class Delivered:
    """A robot has sent all that it carried. ``rewards`` has the findings that count."""

    robot: str
    seconds: float
    rewards: Mapping[str, float]


@dataclass(frozen=True)
class WentAdrift:
    """A robot is not where its facts have put it, and has to be located."""

    robot: str


@dataclass(frozen=True)
class Located:
    """A robot is here, or with None is off the map. This enlists one that had no part."""

    robot: str
    place: Place | None
    at: Stamp | None = None


@dataclass(frozen=True)
class Held:
    """The planner keeps these robots still until the operator answers."""

    robots: tuple[str, ...]
    hold: Hold
    cause: Message


@dataclass(frozen=True)
class ConcernsChanged:
    """This is what is amiss with a robot from now on."""

    robot: str
    concerns: frozenset[Concern]


@dataclass(frozen=True)
class LimitBroken:
    """A robot is beyond a limit, whose ``value`` it passed at about this time of the mission."""

    robot: str
    limit: Limit
    value: float
    seconds: float


Event = (
    PlannerStarted | PlannerStopped | AlertsChanged | Carried | PolicyChanged | MapReceived
    | MapEdited | PastChanged | ClockSet
    | Instructed | Refused | SentOn | Reinstated | Routed | WorkDropped | RunBegan | PlanChosen
    | PlanDispatched | PlanWithdrawn | ReplanAwaited | RunEnded | OrderSent
    | RefillConfirmed | HazardsRated | DoseFactorSet
    | Heard | ContactLost | Restarted | Moved | ActionBegan | ActionEnded | Measured | Destroyed
    | Found | Delivered | WentAdrift | Located | Held | ConcernsChanged | LimitBroken)
