"""What became of each target: who reached it and when, or why nobody did."""
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
import math

from ...analysis.left_out import left_out
from ...control.evidence.crossings import Casualty, Excuse
from ...control.journal.history import Moment
from ...control.site.routes import worked_at
from ...control.site.site import takes_work
from ...control.state import events
from ...control.state.state import State
from ...control.state.terms import Directive
from ...control.status.limit_alerts import TRIMS, TURNS
from ...control.status.snapshot import Snapshot
from ...model import Node
from ...model.durations import duration
from ...model.elements import within_limit
from ...model.phrases import quote, some
from .entries import task_in_words, time_of
from .outcome import FirstPlan
from .tracks import Fix, Track


@dataclass(frozen=True)
class Target:
    """One target. Its ``standing`` is delivered, carried or open."""

    node: str
    reward: float
    must_visit: bool
    standing: str
    #: What it has brought, which is less than its reward if that fades.
    collected: float = 0.0
    #: Whose finding counted, when that robot got there, and when it counted.
    robot: str = ''
    reached: float | None = None
    delivered: float | None = None
    #: No robot gave these times. They are guesses, from a journal of an earlier format.
    is_estimated: bool = False
    why_not: tuple[str, ...] = ()


@dataclass(frozen=True)
class Carrying:
    """A robot had a finding that it had yet to send."""

    node: str
    since: float
    until: float | None = None


class TargetLog:
    """Follows a run, and notes what the last state no longer shows."""

    def __init__(self) -> None:
        self._handed_over: list[Carrying] = []
        self._carried: dict[tuple[str, str], Carrying] = {}
        self._came: dict[tuple[str, str], Fix] = {}  # When a robot came to make a finding
        self._delivered: dict[str, Target] = {}  # As they were then, whatever edits follow
        self._dropped = defaultdict[str, dict[str, str]](dict)

    def take(self, moment: Moment, tracks: Mapping[str, Track]) -> None:
        """Follow one more record, which the tracks have had."""
        before, after, seconds = moment.before, moment.after, time_of(moment)
        match moment.record.event:
            case events.Found(name, node, seconds):
                self._came[name, node] = tracks[name].last_at.get(node) or Fix(seconds, node)
                self._carried[name, node] = Carrying(node, seconds)
            case events.Delivered(_, seconds) as delivery:
                self._note_delivery(after, delivery)
        for name, trip in after.trips.items():
            if (earlier := before.trips.get(name, trip)) is trip:
                continue
            for node in set(earlier.carries).difference(trip.carries):
                if (carrying := self._carried.get((name, node))) and carrying.since < seconds:
                    self._handed_over.append(replace(carrying, until=seconds))
                self._carried.pop((name, node), None)
            if is_rerouted(moment, name):
                for node in _ahead(before, name) - _ahead(after, name):
                    self._dropped[node][name] = _why_dropped(moment, name)

    @property
    def carryings(self) -> list[Carrying]:
        """Each time that a robot has carried a finding, or still does."""
        return [*self._handed_over, *self._carried.values()]

    def _note_delivery(self, state: State, event: events.Delivered) -> None:
        is_estimated = state.trips[event.robot].log.last.is_estimated
        for name, reward in event.rewards.items():
            node = state.known_site.node(name)
            came = self._came.get((event.robot, name), Fix(event.seconds, name))
            self._delivered[name] = Target(
                name, node.reward, node.must_visit, 'delivered', reward, event.robot,
                min(came.seconds, event.seconds), event.seconds, is_estimated or came.is_estimated)

    def targets(
        self, state: State, snapshot: Snapshot, tracks: Mapping[str, Track],
        first: FirstPlan | None, casualties: Mapping[str, Casualty],
    ) -> tuple[Target, ...]:
        """Return the targets: those delivered in that order, and then the rest by reward."""
        site, run = state.known_site, state.open_run
        ahead = {name: _ahead(state, name) for name in run.trips}
        omitted = {each['node']: f'the first plan left it out, {each["reason"]}: {each["detail"]}'
                   for each in (left_out(first.plan) if first and snapshot.targets_open else ())}
        rest = []
        for name in filter(site.terrain.node.__contains__,
                           (*snapshot.targets_carried, *snapshot.targets_open)):
            node = site.node(name)
            reasons = [reason for robot in run.trips for reason in self._reasons(
                state, node, robot, name in ahead[robot], tracks[robot], casualties.get(robot))]
            rest.append(Target(
                name, node.reward, node.must_visit,
                'carried' if name in snapshot.targets_carried else 'open',
                why_not=tuple(reasons) or (omitted.get(name, 'no robot was sent there'),)))
        return (*sorted(self._delivered.values(), key=lambda target: target.delivered or 0.0),
                *sorted(rest, key=lambda target: -target.reward))

    def _reasons(
        self, state: State, node: Node, name: str, is_ahead: bool, track: Track,
        lost: Casualty | None,
    ) -> Iterator[str]:
        """Yield what one robot has to do with a target's not being delivered."""
        trip, when = state.trips[name], '' if lost is None else _at(lost.seconds)
        yield from (f'{name} {task_in_words(result)}' for result in trip.results
                    if result.node == node.id and not result.succeeded)
        if any(loss.robot == name and node.id in loss.findings for loss in state.open_run.losses):
            yield f'{name} was lost with the finding{when}, before it could send it'
        elif node.id in trip.carries:
            yield f'{name} has the finding, and has not sent it'
        elif is_ahead:
            yield _why_not_done_yet(state, name, node.id, lost, track.first_at.get(node.id))
        elif name in self._dropped.get(node.id, ()):
            yield self._dropped[node.id][name]
        elif (fix := track.last_at.get(node.id)) and not within_limit(fix.seconds, node.closes):
            yield f'{name} got there{_at(fix.seconds)}, after it had closed'
        elif fix and not trip.robot.meets(node.needs):
            yield f'{name} passed it, but it needs {some(sorted(node.needs))}'


def is_rerouted(moment: Moment, name: str) -> bool:
    """Tell whether a record has changed a robot's route, other than by its driving on."""
    event = moment.record.event
    if not isinstance(event, events.Routed | events.PlanDispatched | events.Reinstated):
        return False
    old, new = moment.before.trips[name].route, moment.after.trips[name].route
    return (tuple(old), old.work) != (tuple(new), new.work)


def _ahead(state: State, name: str) -> set[str]:
    """Return the targets that a robot's route is still to take."""
    site, trip = state.known_site, state.trips[name]
    passed = map(site.node, site.targets.intersection(trip.route[1:]))
    free = (node.id for node in passed
            if trip.robot.meets(node.needs) and not takes_work(node))
    return {*free, *worked_at(trip.route)}


def _why_dropped(moment: Moment, name: str) -> str:
    event, when = moment.record.event, _at(moment.seconds)
    instruction = moment.after.members[name].instruction
    if isinstance(event, events.Reinstated):
        how = 'lost' if moment.before.trips[name].destroyed else 'declared lost'
        return f'{name} was {how} on its way there'
    if isinstance(event, events.Routed) and event.turned_home in TURNS:
        return f'{name} {TURNS[event.turned_home]()}'
    if isinstance(event, events.Routed) and event.trimmed_for in TRIMS:
        return f'{name} gave it up{when}: {TRIMS[event.trimmed_for]()}'
    if instruction.aim is Directive.RECALL:
        return f'{name} was recalled{when}'
    if instruction.aim is Directive.GOTO:
        return f'{name} was sent to {quote(instruction.destination)}{when}'
    return f'the new trail that {name} got{when} left it out'


def _at(seconds: float) -> str:
    """The page's clock shows the seconds that have passed, so this does not round up."""
    return f' at {duration(math.floor(seconds))}'


def _why_not_done_yet(
    state: State, name: str, node: str, lost: Casualty | None, visit: Fix | None,
) -> str:
    trip, when = state.trips[name], '' if lost is None else _at(lost.seconds)
    undone = 'got there' if visit is None else 'had done the work'
    if visit and trip.place.ends != (node,):
        undone = f'was back there; it had been there{_at(visit.seconds)}, without finishing'
    if state.members[name].is_aborted or (
            state.is_lost(name) and lost and lost.excuse is Excuse.ABORTED):
        return f'{name} was aborted before it {undone}'
    if state.is_lost(name) and not trip.destroyed:
        return f'{name} was declared lost{when}, ' + (
            f'before it {undone}' if lost and not lost.out_of_contact
            else 'with no word of its finding')
    if state.is_lost(name):
        return f'{name} was lost{when}, before it {undone}'
    way = trip.route[:trip.route.index(node) + 1]
    if (stop := state.known_site.first_closed(way, trip.robot)) is not None:
        return f'the way of {name} is closed from {quote(way[stop])} to {quote(way[stop + 1])}'
    return f'it is still on the trail of {name}'
