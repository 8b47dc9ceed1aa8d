"""What a stored run shows of the arcs: which robot crossed which, and where robots were lost."""
from collections import defaultdict
from dataclasses import dataclass, replace
import enum
from itertools import pairwise
import math

from ...execution.protocol import BLOCKED, LOST, Place, Report
from ...model import Route, SharedHazard, Walk
from ...model.evidence import LossEvidence, TripEvidence
from ...model.phrases import quote
from ...model.shared_hazards import KnownLoss
from ...model.walk import walk
from ..journal.history import Moment, StoredRun
from ..robots.locating import objection_to_start
from ..state import events
from ..state.state import State
from ..state.terms import Hold
from .sightings import Sightings
from .whereabouts import Quiet, unheard_walk

# A battery is journalled in steps of this size, so one that reads no more may be empty.
_FLAT = 0.02


class Excuse(str, enum.Enum):
    """Why a loss is no evidence against an arc."""

    BLOCKED = 'it had been blocked'
    ABORTED = 'it had been aborted'
    FLAT = 'its battery was flat'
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
    #: The chance of getting through, had the map's own survivals there been 1, and no hazard held.
    spared: float = 1.0
    is_declared: bool = False
    out_of_contact: bool = False
    excuse: Excuse | None = None
    is_estimated: bool = False
    #: What it says of the shared hazards on its stretch, if there are any.
    shared: KnownLoss | None = None

    @property
    def place(self) -> str:
        """Where it happened, in words."""
        first, last = quote(self.nodes[0]), quote(self.nodes[-1])
        if len(self.nodes) > 2:
            return f'on one of {len(self.nodes) - 1} arcs from {first} to {last}'
        return f'on {first} -> {last}' if len(self.nodes) == 2 else f'at {first}'


class Crossings:
    """Follows a run. Give it every moment in turn, or call `of`."""

    def __init__(self, journal_format: int) -> None:
        self.casualties: list[Casualty] = []
        #: The robots that a simulator drove, or that ran on simulated time.
        self.simulated: set[str] = set()
        #: What the run has shown of the shared hazards.
        self.sightings = Sightings()
        self._hazards: tuple[SharedHazard, ...] = ()
        self._format, self._mission_id, self._records = journal_format, '', 0
        self._news: list[Casualty] = []
        self._team: set[str] = set()
        self._crossed = defaultdict[tuple[str, float], list[list[str]]](list)
        self._quiet: dict[str, Quiet] = {}
        self._declared: dict[str, Casualty] = {}  # Until the robot is heard again, or replaced

    @classmethod
    def of(cls, run: StoredRun) -> 'Crossings':
        """Follow a whole run."""
        crossings = cls(run.format)
        for moment in run.moments():
            crossings.take(moment)
        return crossings

    def take(self, moment: Moment) -> list[Casualty]:
        """Follow one more record, and return the losses that it tells of or takes back."""
        before, after, event = moment.before, moment.after, moment.record.event
        self._news = []
        self._note_team(moment)
        match event:
            case events.Moved(name, _, place) if place.node != before.trips[name].place.node:
                self._cross(moment, name)
            case events.Destroyed():
                self._destroy(moment, event)
            case events.Heard(report):
                self._hear(moment, report)
            case events.ContactLost(name) if name in before.trips:
                self._quiet[name] = Quiet(before, moment.seconds)
            case events.PlannerStarted():
                self._quiet = {name: replace(
                    self._quiet.get(name) or Quiet(before, moment.seconds), is_watched=False)
                    for name in before.trips}
            case events.Instructed(robots):
                for name in robots:
                    if name in before.trips and after.is_lost(name) and not before.is_lost(name):
                        self._declare(moment, name)
            case events.MapReceived(mission) if before.site and before.run:
                self.sightings = self.sightings.on_new_map(before.site.published, mission)
        if after.run:
            self._hazards = after.known_site.whole.shared_hazards
        if self._news:
            self.sightings = self.sightings.with_losses(
                lost.shared for lost in self.casualties if lost.shared and lost.excuse is None)
        return self._news

    def _note_team(self, moment: Moment) -> None:
        """A fast simulator may be heard of only after the end."""
        state, event, names = moment.after, moment.record.event, set[str]()
        if state.run is not None:
            self._mission_id = state.run.mission_id
        if len(state.trips) > len(self._team) or isinstance(event, events.PolicyChanged):
            names = self._team = self._team.union(state.trips)
        elif isinstance(event, events.Heard):
            names = self._team & {event.report.robot}
        self.simulated.update(name for name in names
                              if state.member(name).is_simulated or state.policy.use_sim_time)

    def _cross(self, moment: Moment, name: str) -> None:
        """Note the arc that a robot has put behind it."""
        source, trip = moment.before.trips[name].place.node, moment.after.trips[name]
        stretches = self._crossed[name, trip.robot.risk_factor]
        if not stretches or stretches[-1][-1] != source:
            stretches.append([source])
        stretches[-1].append(trip.place.node)
        if met := moment.before.known_site.whole.draws.on.get((source, trip.place.node)):
            self.sightings = self.sightings.after_crossing(met)
        self._records = moment.record.number

    def _declare(self, moment: Moment, name: str) -> None:
        state, nodes = moment.before, moment.before.trips[name].place.ends
        # Format 1 does not say who was in contact.
        is_silent = self._format == 1 or not state.members[name].in_contact
        excuse = _excuse(state, name, has_heard=not is_silent)
        if is_silent and excuse is None:
            quiet = self._quiet.get(name) or Quiet(state, moment.seconds)
            state, walked = quiet.state, unheard_walk(quiet, name, moment.seconds)
        else:
            walked = _walk(state, name, nodes)
        self._declared[name] = replace(_casualty(moment.seconds, state, walked, excuse),
                                       is_declared=True, out_of_contact=is_silent)
        self._note(moment, self._declared[name])

    def _destroy(self, moment: Moment, event: events.Destroyed) -> None:
        """Its own word replaces a declared loss."""
        name, state, at = event.robot, moment.after, event.at
        excuse = _excuse(moment.before, name, has_heard=False)
        if declared := self._declared.pop(name, None):
            self.casualties.remove(declared)
            is_excused = declared.excuse in (Excuse.BLOCKED, Excuse.ABORTED, Excuse.FLAT)
            excuse = declared.excuse if is_excused else None
        walked = _walk(state, name, Place(event.node, event.heading).ends)
        self._note(moment, replace(
            _casualty(at.seconds, state, walked, excuse), is_estimated=at.is_estimated))

    def _hear(self, moment: Moment, report: Report) -> None:
        """Take a declared loss back if its robot was silent, has driven on or was brought back."""
        name, state = report.robot, moment.after
        self._quiet.pop(name, None)
        if (declared := self._declared.get(name)) is None or report.state == LOST:
            return
        is_in_the_run = report.mission_id == self._mission_id and report.place.sequence
        has_driven_on = is_in_the_run and report.place.node != declared.nodes[0]
        if declared.out_of_contact or has_driven_on or moment.before.member(name).report is None:
            del self._declared[name]
            if is_in_the_run or not _is_replacement(state, report, declared):
                self.casualties.remove(declared)
                self._note(moment, replace(declared, excuse=Excuse.HEARD_AGAIN))

    def _note(self, moment: Moment, casualty: Casualty) -> None:
        self.casualties.append(casualty)
        self._news.append(casualty)
        self._records = moment.record.number

    def _spared_by_hazards(self, lost: Casualty) -> float:
        """Return the chance that the shared hazards spared a robot, by all else in the run."""
        if lost.shared is None:
            return 1.0
        draws = self.sightings.without(lost.shared).draws(self._hazards)
        known = {hazard.name for hazard in self._hazards}
        return draws.spared({name: survival for name, survival in lost.shared.survivals
                             if name in known})

    def suspects(self, lost: Casualty) -> dict[str, float]:
        """Return the shared hazards that are likelier than all else to have caused a loss.

        Each has the chance that it held, by all that the run has shown.
        """
        if lost.shared is None or lost.excuse is not None:
            return {}
        spared = self._spared_by_hazards(lost)
        if 1 - spared <= spared * (1 - lost.shared.spared):
            return {}
        draws, met = self.sightings.draws(self._hazards), dict(lost.shared.survivals)
        return {hazard.name: draws.chance(hazard.name) for hazard in self._hazards
                if hazard.name in met and draws.chance(hazard.name)}

    def trips(self) -> list[TripEvidence]:
        """Return the evidence of each robot that has any, simulated or not."""
        losses = defaultdict[tuple[str, float], list[LossEvidence]](list)
        for lost in self.casualties:
            if lost.excuse is None:
                losses[lost.robot, lost.risk_factor].append(LossEvidence(
                    tuple(pairwise(lost.nodes)), lost.spared * self._spared_by_hazards(lost)))
        # A loss that was taken back leaves an empty trip, which replaces an earlier account.
        taken_back = {(lost.robot, lost.risk_factor) for lost in self.casualties
                      if lost.excuse is Excuse.HEARD_AGAIN}
        return [TripEvidence(self._mission_id, *key, self._records,
                             tuple(map(tuple, self._crossed.get(key, ()))), tuple(losses[key]))
                for key in sorted({*self._crossed, *losses, *taken_back})]


def _is_replacement(state: State, report: Report, lost: Casualty) -> bool:
    """Another robot of the same name shows by turning up at the start."""
    mission = state.known_site.whole
    return lost.robot not in mission.robot or not (
        lost.nodes == (mission.start_of(mission.robot[lost.robot]),)
        or objection_to_start(state, lost.robot, report))


def _excuse(state: State, name: str, *, has_heard: bool) -> Excuse | None:
    """An abort excuses nothing if the robot was gone before it could hear it."""
    member = state.members[name]
    if member.report is None:
        return Excuse.NEVER_HEARD
    if Hold.BLOCKED in member.holds or member.report.state == BLOCKED:
        return Excuse.BLOCKED
    if member.is_aborted and (has_heard or member.stands):
        return Excuse.ABORTED
    if (charge := state.trips[name].log.charge) and charge.battery <= _FLAT:
        return Excuse.FLAT
    return None


def _walk(state: State, name: str, nodes: tuple[str, ...]) -> Walk:
    site = state.known_site
    is_known = all(map(site.knows, pairwise(nodes)))
    return site.walk(state.trips[name].robot, Route(nodes if is_known else nodes[:1], ()))


def _casualty(seconds: float, state: State, walked: Walk, excuse: Excuse | None) -> Casualty:
    """Hazards by the second and the operator's edits were known, so the arcs get less blame."""
    site, robot, nodes = state.known_site, walked.robot, tuple(walked.nodes)
    mapped = math.prod(robot.survival(site.whole.arc.get(step) or site.arc(step))
                       for step in pairwise(nodes))
    own, shared = walked.arrival_chances[-1], None
    if met := walked.odds().survivals:
        own = walk(site.terrain.with_hazards((), ()), robot, walked.nodes,
                   site.arcs_along(nodes)).arrival_chances[-1]
        shared = KnownLoss(tuple(met.items()), own)
    spared = min(1.0, round(own / mapped, 9)) if mapped else 1.0
    return Casualty(robot.name, robot.risk_factor, seconds, nodes, spared, shared=shared,
                    excuse=excuse or (None if len(nodes) > 1 else Excuse.AT_A_NODE))
