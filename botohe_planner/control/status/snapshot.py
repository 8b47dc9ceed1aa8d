"""The one picture of the planner and its mission. Every topic, command and page is a view of it.

`mission_snapshot` carries it as JSON, by these names. Within a format, fields are only added.
"""
from collections.abc import Mapping
from dataclasses import dataclass, field
import json

from ...execution.protocol import Pose
from ...model import Arc, InputError, Node, Origin, Robot
from ...model.paths import Step
from ..codec import from_data, to_data
from ..forecast.budgets import Budget, Silence
from ..forecast.changes import Changes
from ..messages import Alert
from ..planning.catalogue import Entry, SearchResult
from ..planning.selecting import Dispatch
from ..site.edits import Area, Edits
from ..site.site import Site
from ..state import Delivery, Loss, State, TaskResult
from .hazards import HazardSnapshot

FORMAT = 1

#: A robot's activity is one of these, or one of the protocol's states.
WORKING, WAITING, SILENT = 'working', 'waiting', 'silent'
RELOADING, RECHARGING = 'reloading', 'recharging'


@dataclass(frozen=True)
class View:
    """The controller at one moment: cheap to take, and all that a `Snapshot` is made from."""

    state: State
    #: The site, if there is a valid one to plan on.
    site: Site | None = None
    map_problems: tuple[str, ...] = ()
    search_result: SearchResult | None = None
    previewed: Entry | None = None
    dispatched: Dispatch | None = None
    #: The robots whose poses keep changing, and the seconds since each was told to stand.
    drifting: frozenset[str] = frozenset()
    stopped_for: Mapping[str, float] = field(default_factory=dict)
    notices: tuple[Alert, ...] = ()
    journal_dir: str = ''
    stops: int = 0
    timeline_id: str = ''
    timeline_revision: int = 0
    #: Robots have had too little time to be heard since the planner started.
    has_just_started: bool = False


@dataclass(frozen=True)
class PlannerSnapshot:
    """The search. The fields are those of the PlannerStatus message."""

    state: str = 'waiting_for_map'
    message: str = ''
    problems: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    map_name: str = ''
    map_id: str = ''
    search_seconds: float = 0.0
    iterations: int = 0
    plans: int = 0
    area: float = 0.0


@dataclass(frozen=True)
class RobotSnapshot:
    """One robot. Up to ``detail``, the fields are those of the RobotProgress message."""

    robot: str
    state: str
    in_contact: bool
    acknowledged: bool
    command: str
    node: str = ''
    next_node: str = ''
    remaining: tuple[str, ...] = ()
    arcs_done: int = 0
    arcs_total: int = 0
    distance: float = 0.0
    survival: float = 1.0
    pose: Pose | None = None
    detail: str = ''
    directive: str = 'fly'
    destination: str = ''
    #: It is backing out of the arc to this node, and is not at ``node`` yet.
    backing_from: str = ''
    in_mission: bool = False
    #: It has heard its order to stand or has finished its trail, and says that it stands.
    stopped: bool = False
    at_home: bool = False
    #: If not, ``survival`` is what it would be if the closed arcs were open again.
    has_way_home: bool = True
    #: What keeps it still beside its directive, as the values of `Hold` and `Obstacle`.
    holds: tuple[str, ...] = ()
    driver: str = ''
    simulated: bool = False
    value: float = 1.0
    #: The robots that have the single lane or the charger for which it waits.
    waits_for: tuple[str, ...] = ()
    #: Why it stands, as a value of `Reason`.
    reason: str = ''
    #: The mission's time at which it was last heard, if it is out of contact.
    last_heard: float | None = None
    #: The same as a ROS time, which it has between missions too.
    heard_at: float | None = None
    #: What it is doing: `silent` out of contact, `working`, `waiting`, `reloading`, `recharging`,
    #: or else its ``state``.
    activity: str = ''
    #: It is out of contact in a mission. Its state, place and dose are as last heard.
    is_forecast: bool = False
    #: A forecast of the dose that it then has by now. Once it is overdue, the most that it may be.
    dose_by_now: float | None = None
    #: Its ``survival``, or None if it is overdue, or silent and may not have its latest order.
    gets_home: float | None = None
    #: Its dose so far, as far as it has been heard, and its battery if it has ever given that.
    dose: float = 0.0
    battery: float | None = None
    #: Whether each is measured now. If not, it is reckoned from the map or the drain so far.
    dose_is_measured: bool = False
    battery_is_measured: bool = False
    #: A forecast of the time, dose and battery with which it will be home, against its limits,
    budget: Budget | None = None
    #: and, if it is kept standing, for how much longer it can be without breaking one.
    seconds_to_spare: float | None = None
    #: The nodes where it is still to work, and when the work at ``node`` ends if it has begun.
    work: tuple[str, ...] = ()
    works_until: float | None = None
    #: When it goes on, if it waits as planned or for ``node`` to open.
    waits_until: float | None = None
    #: The nodes whose findings it has yet to send.
    carries: tuple[str, ...] = ()
    #: When it should be heard again, if it is out of contact on its trail.
    silence: Silence | None = None
    #: The values of `Concern`.
    concerns: tuple[str, ...] = ()
    #: The values of `Limit` that it has broken in this mission.
    broken_limits: tuple[str, ...] = ()
    #: The targets that it has given up to keep a limit, and that limit as a value of `Reason`.
    given_up: tuple[str, ...] = ()
    trimmed_for: str = ''
    #: The targets that it has been told to give up, until it has confirmed that.
    giving_up: tuple[str, ...] = ()
    #: How each of its tries at a task has ended, with the notes and file names.
    task_results: tuple[TaskResult, ...] = ()
    #: The sortie that it is on, from 1, and how many it has in all. 0 for a robot that can neither
    #: reload nor recharge.
    sortie: int = 0
    sorties: int = 0
    #: What it has on board, if it carries anything.
    load: float | None = None
    capacity: float = 0.0
    #: For a robot that can recharge: the seconds that its charge still lasts,
    charge_left: float | None = None
    #: and where and at what time of the mission it should next get to a charger.
    next_recharge: str = ''
    next_recharge_at: float | None = None
    #: The charger for which it waits.
    waits_for_charger: str = ''
    #: When the reload or the recharge that it is at should end. `swapped` ends it at once.
    refills_until: float | None = None


@dataclass(frozen=True)
class Snapshot:
    """The planner, and the mission under way or the last one."""

    format: int = FORMAT
    #: The ROS time, and the seconds from the mission's start to then or to its end.
    time: float = field(default=0.0, compare=False)
    mission_seconds: float = field(default=0.0, compare=False)
    planner: PlannerSnapshot = PlannerSnapshot()
    phase: str = 'idle'
    #: A plan that is selected now would change this mission, and not begin another.
    is_under_way: bool = False
    mission_id: str = ''
    plan_id: str = ''
    robot_cost: float = 0.0
    reward_collected: float = 0.0
    visited: tuple[str, ...] = ()
    expected_reward: float = 0.0
    expected_survivors: float = 0.0
    planned_reward: float = 0.0
    planned_survivors: float = 0.0
    #: Every robot that the planner knows of, in the mission or not.
    robots: tuple[RobotSnapshot, ...] = ()
    unacknowledged: tuple[str, ...] = ()
    #: The urgent come first, and the standing notes last.
    alerts: tuple[Alert, ...] = ()
    closed_arcs: tuple[Step, ...] = ()
    flagged_arcs: tuple[Step, ...] = ()
    losses: tuple[Loss, ...] = ()
    #: What the previewed plan would change in the mission under way.
    proposal: Changes | None = None
    #: The operator's areas. Their arcs are among the closed and the edited ones too.
    areas: tuple[Area, ...] = ()
    #: What the operator has added to the published map.
    added_nodes: tuple[Node, ...] = ()
    added_arcs: tuple[Arc, ...] = ()
    added_robots: tuple[Robot, ...] = ()
    #: Those of the added nodes that are targets. The others are their junctions.
    added_targets: tuple[str, ...] = ()
    #: The rewards of nodes, and the survivals of arcs, that the operator has changed.
    edited_rewards: tuple[tuple[str, float], ...] = ()
    edited_survivals: tuple[tuple[Step, float], ...] = ()
    #: The dose rates that areas add to arcs and to nodes.
    added_arc_doses: tuple[tuple[Step, float], ...] = ()
    added_node_doses: tuple[tuple[str, float], ...] = ()
    #: The map has time, dose, radio or values.
    is_timed: bool = False
    expected_value_kept: float = 0.0
    #: Each target is in one of these three,
    targets_open: tuple[str, ...] = ()
    targets_carried: tuple[str, ...] = ()
    targets_delivered: tuple[str, ...] = ()
    #: and this says who delivered each, and when.
    deliveries: tuple[Delivery, ...] = ()
    #: The targets that missions before this one have delivered, which are in none of the three.
    targets_done_before: tuple[str, ...] = ()
    #: The map's shared hazards, with their present chances.
    shared_hazards: tuple[HazardSnapshot, ...] = ()
    #: The folder of the journal on the planner's machine, if it keeps one.
    journal_dir: str = ''
    #: How many pauses, aborts and recalls this planner has carried out since it started.
    stops: int = 0
    #: New with each start of the planner.
    planner_id: str = ''
    #: It has a valid map to plan on.
    has_map: bool = False
    #: The origin of a map in degrees. Positions here are metres, but its users think in degrees.
    origin_of_degrees: Origin | None = None
    #: When either changes, `get_timeline` has news.
    timeline_id: str = ''
    timeline_revision: int = 0

    @property
    def open_edits(self) -> Edits:
        """How the planner's map differs from the published one, but for its closed arcs."""
        rewards = dict(self.edited_rewards) | dict.fromkeys(self.targets_done_before, 0.0)
        return Edits(survivals=dict(self.edited_survivals), rewards=rewards,
                     arc_doses=dict(self.added_arc_doses), node_doses=dict(self.added_node_doses),
                     nodes=self.added_nodes, arcs=self.added_arcs, robots=self.added_robots)


def snapshot_json(snapshot: Snapshot) -> str:
    """Write a snapshot."""
    return json.dumps(to_data(snapshot), allow_nan=False)


def parse_snapshot(text: str) -> Snapshot:
    """Read a snapshot, or raise `InputError`."""
    try:
        data = json.loads(text)
        if data['format'] == FORMAT:
            return from_data(Snapshot, data)
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(f'mission_snapshot cannot be read: {error!r}') from None
    raise InputError(f'mission_snapshot has format {data["format"]!r}, and this version reads '
                     f'{FORMAT}; upgrade botohe_planner')
