"""What one robot has to do with a target's not being delivered."""
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
import math
from typing import NamedTuple

from ...control.evidence.crossings import Casualty, Excuse
from ...control.forecast.standing import waits_on_closed_arc
from ...control.journal.history import Moment
from ...control.site.names import stretch_of
from ...control.site.rerating import names_on
from ...control.site.routes import cut, worked_at
from ...control.site.site import takes_work
from ...control.state import events
from ...control.state.state import State
from ...control.state.terms import Directive, Hold
from ...control.status.limit_alerts import TRIMS, TURNS
from ...control.timeline.happenings import task_in_words, time_of, work_in_words
from ...execution.protocol import Outcome
from ...model import Node
from ...model.durations import duration
from ...model.elements import within_limit
from ...model.phrases import quote, some
from .tracks import Track


class Reason(NamedTuple):
    """docs/debrief.md lists the codes."""

    code: str
    text: str


@dataclass(frozen=True)
class History:
    """One robot's dealings with the targets, at the end of a journal."""

    name: str
    track: Track
    lost: Casualty | None
    #: The targets that its route still has, and all that any route of its has had.
    ahead: Collection[str]
    sent_for: Collection[str]
    #: Why its route has dropped some, and what has stopped it short of others.
    dropped: Mapping[str, Reason]
    stopped: Mapping[str, Reason]


def ahead_of(state: State, name: str) -> set[str]:
    """Return the targets that a robot's route is still to take."""
    site, trip = state.known_site, state.trips[name]
    passed = map(site.node, site.targets.intersection(trip.route[1:]))
    free = (node.id for node in passed if trip.robot.meets(node.needs) and not takes_work(node))
    return {*free, *worked_at(trip.route)}


def reasons_of(state: State, node: Node, history: History) -> Iterator[Reason]:
    """Yield why a robot has not delivered a target, unless it never had to do with that."""
    name, trip = history.name, state.trips[history.name]
    failures = [Reason('task_failed', f'{name} {task_in_words(result)}')
                for result in trip.results if result.node == node.id and not result.succeeded]
    yield from failures
    visit = history.track.last_at.get(node.id)
    if any(loss.robot == name and node.id in loss.findings for loss in state.open_run.losses):
        when = _at(history.lost.seconds) if history.lost else ''
        yield Reason('lost_with_finding',
                     f'{name} was lost with the finding{when}, before it could send it')
    elif node.id in trip.carries:
        yield Reason('carried', f'{name} has the finding, and has not sent it')
    elif node.id in history.ahead:
        yield _why_not_done_yet(state, node.id, history)
    elif node.id in history.dropped:
        yield history.dropped[node.id]
    elif visit and not within_limit(visit.seconds, node.closes):
        yield Reason('too_late', f'{name} got there{_at(visit.seconds)}, after it had closed')
    elif visit and not trip.robot.meets(node.needs):
        yield Reason('not_equipped', f'{name} passed it, but it needs {some(sorted(node.needs))}')
    elif node.id in history.stopped and not failures:
        yield history.stopped[node.id]
    elif node.id in history.sent_for and not failures:
        what = f'passed it{_at(visit.seconds)} without a finding' if visit else 'did not get there'
        yield Reason('not_done', f'{name} was sent there, and {what}')


def _why_not_done_yet(state: State, node: str, history: History) -> Reason:
    name, lost = history.name, history.lost
    member, trip = state.members[name], state.trips[name]
    undone, when = _undone(state, name, node, history.track), _at(lost.seconds) if lost else ''
    if lost and lost.excuse is Excuse.ABORTED and node in history.stopped:
        return history.stopped[node]
    if trip.destroyed:
        return Reason('lost', f'{name} was lost{when}, before it {undone}')
    if state.is_lost(name) and lost and lost.out_of_contact:
        return Reason('declared_lost',
                      f'{name} was declared lost{when}, with no word of its finding')
    if member.is_silent and trip.orders and not state.is_lost(name):  # It may be driving on.
        return _not_known(name, history.track, 'has not been heard')
    if node in history.stopped:
        return history.stopped[node]
    if state.is_lost(name):
        return Reason('declared_lost', f'{name} was declared lost{when}, before it {undone}')
    if closed := _closed_on_the_way(state, name, [node]).get(node):
        return Reason('way_closed', f'the way of {name} is closed {closed}')
    return Reason('still_ahead', f'it is still on the trail of {name}')


def why_aborted(moment: Moment, name: str, track: Track) -> dict[str, Reason]:
    """Return the reason for each target that lies ahead of a robot when it is aborted."""
    state, when = moment.before, _at(moment.seconds)
    nodes = ahead_of(state, name)
    closed, reasons = _closed_on_the_way(state, name, nodes), {}
    for node in nodes:
        text = f'{name} was aborted{when}, before it {_undone(state, name, node, track)}'
        if node in closed:
            text += f'; its way was closed {closed[node]}'
        reasons[node] = Reason('aborted', text)
    return reasons


def why_untold(moment: Moment, name: str, track: Track) -> dict[str, Reason]:
    """Return the same for a robot that has restarted unheard, and so forgotten what it did."""
    return dict.fromkeys(ahead_of(moment.before, name),
                         _not_known(name, track, 'has restarted, and told nothing of the time'))


def _not_known(name: str, track: Track, why: str) -> Reason:
    since = max(track.last_active, track.silences[-1].since if track.silences else 0.0)
    return Reason('not_known', f'whether {name} made the finding is not known: it {why} '
                               f'since {duration(math.floor(since))}')


def why_not_worked(state: State, event: events.ActionEnded) -> Reason:
    """Return the reason for work that has ended without a finding."""
    name, when = event.robot, _at(event.at.seconds)
    if not within_limit(event.at.seconds, state.known_site.node(event.node).closes):
        return Reason('too_late', f'{name} got there{when}, after it had closed')
    trip, demand = state.trips[name], state.known_site.node(event.node).demand
    if event.outcome is Outcome.MISSED and not within_limit(demand, trip.load):
        return Reason('no_load', f'{name} was there{when} with a load of {trip.load:g}, and it '
                                 f'needs {demand:g}')
    return Reason('not_done', f'{name} was there{when}, but {work_in_words(event)}')


def why_dropped(moment: Moment, name: str, nodes: Collection[str]) -> dict[str, Reason]:
    """Return the reason for each of the targets that a record takes off a robot's route."""
    reason = _why_rerouted(moment, name)
    closed = _closed_on_the_way(moment.before, name, nodes) if nodes else {}
    return dict.fromkeys(nodes, reason) | {
        node: Reason('way_closed', f'the way of {name} was closed {where}, and then {reason.text}')
        for node, where in closed.items()}


def _why_rerouted(moment: Moment, name: str) -> Reason:
    event, when = moment.record.event, _at(time_of(moment))
    instruction = moment.after.members[name].instruction
    match event:
        case events.Reinstated() if moment.before.trips[name].destroyed:
            return Reason('lost', f'{name} was lost on its way there')
        case events.Reinstated():
            return Reason('declared_lost', f'{name} was declared lost on its way there')
        case events.WorkDropped():
            return Reason('not_done', f'{name} ended its trail{when} without doing the work')
        case events.Routed(turned_home=cause) if cause in TURNS:
            return Reason('turned_home', f'{name} {TURNS[cause]()}')
        case events.Routed(diverts=True):
            return Reason('went_to_recharge', f'{name} ran low{when}, and its way by a charger '
                                              'left it out')
        case events.Routed(trimmed_for=cause, is_own=False) if cause in TRIMS:
            return Reason('unconfirmed', f'{name} was told{when} to give it up, and has not '
                                         'confirmed that')
        case events.Routed() | events.Heard() if (
                cause := moment.after.trips[name].trimmed_for) in TRIMS:
            return Reason('given_up', f'{name} gave it up{when}: {TRIMS[cause]()}')
    if instruction.aim is Directive.RECALL:
        return Reason('recalled', f'{name} was recalled{when}')
    if instruction.aim is Directive.GOTO:
        return Reason('sent_elsewhere',
                      f'{name} was sent to {quote(instruction.destination)}{when}')
    return Reason('rerouted', f'the new trail that {name} got{when} left it out')


def _closed_on_the_way(state: State, name: str, nodes: Collection[str]) -> dict[str, str]:
    """Say where a robot's route is closed, for those of some nodes that it has only beyond."""
    site, trip = state.known_site, state.trips[name]
    # An arc that has closed behind a robot does not keep it from anything.
    passed = int(bool(trip.arc) and not waits_on_closed_arc(state, name)
                 and Hold.BLOCKED not in state.members[name].holds)
    if (stop := site.first_closed(trip.route[passed:], trip.robot)) is None:
        return {}
    stop += passed
    reached = set(trip.route[1:stop + 1]).union(worked_at(cut(trip.route, 0, stop + 1)))
    where = stretch_of(site, trip.route[stop:stop + 2])
    pieces = site.edits.uncut((trip.route[stop], trip.route[stop + 1]))
    if hazards := names_on(site, site.edits.rating.barred.intersection(pieces)):
        where += f', for the shared hazard {some(map(quote, hazards))}'
    return {node: where for node in nodes if node not in reached}


def _undone(state: State, name: str, node: str, track: Track) -> str:
    if (visit := track.first_at.get(node)) is None:
        return 'got there'
    if state.trips[name].place.ends == (node,):
        return 'had done the work'
    return f'was back there; it had been there{_at(visit.seconds)}, without finishing'


def _at(seconds: float) -> str:
    """The page's clock shows the seconds that have passed, so this does not round up."""
    return f' at {duration(math.floor(seconds))}'
