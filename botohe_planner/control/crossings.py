"""What a stored run shows of the arcs: which robot crossed which, and where robots were lost."""
from collections import defaultdict
import dataclasses
from dataclasses import dataclass
import enum
from itertools import pairwise
import math

from ..execution.protocol import BLOCKED, LOST, MOVING, Report
from ..model import Route, Walk
from ..model.evidence import LossEvidence, TripEvidence
from ..model.phrases import quote
from . import events
from .history import Moment, StoredRun
from .locating import objection_to_start
from .state import Loss, State
from .terms import Hold
from .whereabouts import Quiet, unheard_walk


class Excuse(str, enum.Enum):
    """Why a loss is no evidence against an arc."""

    BLOCKED = 'it had been blocked'
    ABORTED = 'it had been aborted'
    HEARD_AGAIN = 'it was heard again afterwards'
    NEVER_HEARD = 'it had never been heard'
    AT_A_NODE = 'it was not on an arc'


@dataclass(frozen=True)
class Casualty:
    """A robot that said it was destroyed, or was declared lost."""

    robot: str
    risk_factor: float
    seconds: float
    #: The stretch on which it happened, or the one node.
    nodes: tuple[str, ...]
    #: The chance of getting through, had the map's own survivals there been 1.
    spared: float = 1.0
    is_declared: bool = False
    out_of_contact: bool = False
    excuse: Excuse | None = None

    @property
    def place(self) -> str:
        """Where it happened, in words."""
        first, last = quote(self.nodes[0]), quote(self.nodes[-1])
        if len(self.nodes) > 2:
            return f'on one of {len(self.nodes) - 1} arcs from {first} to {last}'
        return f'on {first} -> {last}' if len(self.nodes) == 2 else f'at {first}'


def reached(moment: Moment, name: str) -> tuple[str, ...]:
    """Return the node where a robot was before a record, and those that it has reached by it."""
    earlier, trip = moment.before.trips[name], moment.after.trips[name]
    return earlier.place.node, *trip.path[len(earlier.path):]


class Crossings:
    """Follows a run. Give it every moment in turn, or call `of`."""

    def __init__(self, run: StoredRun) -> None:
        self.casualties: list[Casualty] = []
        #: The robots that a simulator drove, or that ran on simulated time.
        self.simulated: set[str] = set()
        self._run, self._records = run, 0
        self._crossed = defaultdict[tuple[str, float], list[list[str]]](list)
        self._reported: dict[str, float] = {}
        self._quiet: dict[str, Quiet] = {}
        self._declared: dict[str, Casualty] = {}  # Until the robot is heard again, or replaced
        self._brought_back: set[str] = set()
        self._planned = self._taken = 0.0

    @classmethod
    def of(cls, run: StoredRun) -> 'Crossings':
        """Follow a whole run."""
        crossings = cls(run)
        for moment in run.moments():
            crossings.take(moment)
        return crossings

    def take(self, moment: Moment) -> None:
        """Follow one more record."""
        before, after, event = moment.before, moment.after, moment.record.event
        if after.trips is not before.trips or after.members is not before.members:
            self.simulated.update(name for name in after.trips
                                  if after.members[name].simulated or after.policy.use_sim_time)
        match event:
            case events.ReportHeard(report):
                self._hear(moment, report)
            case events.ContactLost(name) if name in before.trips:
                self._quiet[name] = self._quiet_from(moment, name)
            case events.PlannerStarted():
                self._quiet = {name: dataclasses.replace(
                    self._quiet.get(name) or self._quiet_from(moment, name), is_watched=False)
                    for name in before.trips}
            case events.DriverHeard(name, _, True) if (
                    name in self._reported and not before.member(name).driver):
                self.simulated.add(name)  # A fast simulator may be heard of only after the end.
            case events.Reinstated(name):
                self._brought_back.add(name)
            case events.Instructed(robots):
                for name in robots:
                    if name in before.trips and after.is_lost(name) and not before.is_lost(name):
                        self._declared[name] = self._note(moment, self._given_up(moment, name))
                        self._brought_back.discard(name)

    def _quiet_from(self, moment: Moment, name: str) -> Quiet:
        return Quiet(moment.before, self._reported.get(name, 0.0), moment.seconds)

    def _note(self, moment: Moment, casualty: Casualty) -> Casualty:
        self.casualties.append(casualty)
        self._records = moment.record.number
        return casualty

    def _hear(self, moment: Moment, report: Report) -> None:
        before, after, name = moment.before, moment.after, report.robot
        has_moved = False
        if name in before.trips:
            has_moved = self._cross(moment, name)
            if report.state == LOST and not before.trips[name].destroyed and (
                    after.trips[name].destroyed or not before.is_lost(name)):
                declared = self._declared.pop(name, None)
                if name in self._brought_back:  # This is another loss.
                    declared = None
                elif declared:
                    self.casualties.remove(declared)
                self._note(moment, self._destroyed(moment, name, declared))
        declared = self._declared.get(name)
        if declared and report.state != LOST and (
                declared.out_of_contact or has_moved or name in self._brought_back):
            del self._declared[name]
            if self._is_the_same(after, report, declared):
                self.casualties.remove(declared)
                self._note(moment, dataclasses.replace(declared, excuse=Excuse.HEARD_AGAIN))
        self._reported[name] = moment.seconds
        self._quiet.pop(name, None)

    def _is_the_same(self, state: State, report: Report, declared: Casualty) -> bool:
        """A halted robot names no mission. A replacement shows by turning up at the start."""
        mission = state.known_site.whole
        if report.mission_id == self._run.mission_id:
            return True
        return report.robot in mission.robot and (
            declared.nodes == (mission.start_of(mission.robot[report.robot]),)
            or bool(objection_to_start(state, report.robot, report)))

    def _cross(self, moment: Moment, name: str) -> bool:
        """Note the arcs that a report has put behind a robot, and tell whether there are any."""
        nodes, site = reached(moment, name), moment.after.known_site
        if len(nodes) < 2 or not all(map(site.knows, pairwise(nodes))):
            return False
        robot, member = moment.after.trips[name].robot, moment.before.members[name]
        stretches = self._crossed[name, robot.risk_factor]
        if not stretches or stretches[-1][-1] != nodes[0]:
            stretches.append([nodes[0]])
        stretches[-1] += nodes[1:]
        self._records = moment.record.number
        if member.in_contact and member.report is not None and member.report.state == MOVING:
            self._taken += moment.seconds - self._reported.get(name, 0.0)
            self._planned += math.fsum(
                robot.seconds(arc, site.whole.length(arc)) for arc in site.arcs_along(nodes))
        return True

    def _destroyed(self, moment: Moment, name: str, declared: Casualty | None) -> Casualty:
        state = moment.after
        trip = state.trips[name]
        loss = state.open_run.losses[-1] if trip.destroyed else Loss(name, trip.place.node)
        nodes = (loss.node, loss.heading) if loss.heading else (loss.node,)
        excuse = _excuse(moment.before, name, has_heard=False) if declared is None else (
            declared.excuse if declared.excuse in (Excuse.BLOCKED, Excuse.ABORTED) else None)
        return _casualty(moment, state, _walk(state, name, nodes), excuse)

    def _given_up(self, moment: Moment, name: str) -> Casualty:
        state, trip = moment.before, moment.before.trips[name]
        # Format 1 does not say who was in contact.
        is_silent = self._run.format == 1 or not state.members[name].in_contact
        excuse = _excuse(state, name, has_heard=not is_silent)
        if is_silent and excuse is None:
            quiet = self._quiet.get(name) or self._quiet_from(moment, name)
            state = quiet.state
            walked = unheard_walk(quiet, name, moment.seconds, self._pace(state))
        else:
            ahead = trip.place.heading or trip.place.backing_from
            walked = _walk(state, name, (trip.place.node, ahead) if ahead else (trip.place.node,))
        return dataclasses.replace(
            _casualty(moment, state, walked, excuse), is_declared=True, out_of_contact=is_silent)

    def _pace(self, state: State) -> float:
        """Only a timed mission says how fast its robots are."""
        shown = self._planned / self._taken if self._taken else None
        return max(1.0, shown or 1.0) if state.is_timed else shown or math.inf

    def trips(self) -> list[TripEvidence]:
        """Return the evidence of each robot that has any, simulated or not."""
        losses = defaultdict[tuple[str, float], list[LossEvidence]](list)
        for lost in self.casualties:
            if lost.excuse is None:
                losses[lost.robot, lost.risk_factor].append(
                    LossEvidence(tuple(pairwise(lost.nodes)), lost.spared))
        # A loss that was taken back leaves an empty trip, which replaces an earlier account.
        taken_back = {(lost.robot, lost.risk_factor) for lost in self.casualties
                      if lost.excuse is Excuse.HEARD_AGAIN}
        return [TripEvidence(self._run.mission_id, *key, self._records,
                             tuple(map(tuple, self._crossed.get(key, ()))), tuple(losses[key]))
                for key in sorted({*self._crossed, *losses, *taken_back})]


def _excuse(state: State, name: str, *, has_heard: bool) -> Excuse | None:
    """An abort excuses nothing if the robot was gone before it could hear it."""
    member = state.members[name]
    if member.report is None:
        return Excuse.NEVER_HEARD
    if Hold.BLOCKED in member.holds or member.report.state == BLOCKED:
        return Excuse.BLOCKED
    if member.is_aborted and (has_heard or member.stands):
        return Excuse.ABORTED
    return None


def _walk(state: State, name: str, nodes: tuple[str, ...]) -> Walk:
    site = state.known_site
    is_known = all(map(site.knows, pairwise(nodes)))
    return site.walk(state.trips[name].robot, Route(nodes if is_known else nodes[:1], ()))


def _casualty(moment: Moment, state: State, walked: Walk, excuse: Excuse | None) -> Casualty:
    """Hazards by the second and the operator's edits were known, so the arcs get less blame."""
    site, robot, nodes = state.known_site, walked.robot, tuple(walked.nodes)
    mapped = math.prod(robot.survival(site.whole.arc.get(step) or site.arc(step))
                       for step in pairwise(nodes))
    spared = min(1.0, round(walked.arrival_chances[-1] / mapped, 9)) if mapped else 1.0
    return Casualty(robot.name, robot.risk_factor, moment.seconds, nodes, spared,
                    excuse=excuse or (None if len(nodes) > 1 else Excuse.AT_A_NODE))
