"""The entries for what robots have done, and what has happened to them."""
from collections import defaultdict
from collections.abc import Iterator

from ...analysis.wording import amount
from ...execution.protocol import ActionKind, Outcome, REFILLS
from ...model.durations import duration
from ...model.phrases import quote, some
from ..evidence.crossings import Casualty, Excuse
from ..journal.history import Moment
from ..messages import Message
from ..site.rerating import changes_told
from ..state import Concern, Course, events, Hold, Limit, Stamp, TaskResult, Trip
from ..state.copying import replace
from ..status.limit_alerts import BREACHES, TRIMS, TURNS
from ..wording import LIMIT_NAMES, Say
from .entries import Entry

_CONCERNS = {Concern.LATE: ('runs_late', 'runs late'), Concern.HOT: ('runs_hot', 'runs hot'),
             Concern.BATTERY: ('runs_low', 'runs low on battery'),
             Concern.OVERDUE: ('overdue', 'is overdue'),
             Concern.MISSES_WINDOW: ('misses_window', 'is too late for some of its work')}

# The causes of a hold that a robot has reported as a fact.
_REPORTED = Say.ROBOT_SAYS.code, Say.NO_REASON.code


def _stamp_of(moment: Moment) -> Stamp:
    """Return when an event happened, which may be long before the planner heard of it."""
    trips = moment.after.trips
    match moment.record.event:
        case events.Moved(_, at) | events.ActionEnded(_, at) | events.Destroyed(_, at):
            return at
        case events.LimitBroken(seconds=seconds):
            return Stamp(seconds)
        case events.Delivered(name, seconds):
            return Stamp(seconds, is_estimated=trips[name].log.last.is_estimated)
        case events.Routed(name, turned_home=reason, is_own=is_own) if reason or is_own:
            return trips[name].log.last
        case events.Held((name,), Hold.BLOCKED | Hold.FAULT, cause) if (
                cause.code in _REPORTED and name in trips):
            return trips[name].log.last
    return Stamp(moment.seconds)


def time_of(moment: Moment) -> float:
    """Return the mission's time at which an event happened."""
    return _stamp_of(moment).seconds


def last_heard(moment: Moment, event: events.ContactLost) -> float:
    """Return the mission's time since which a robot has been silent."""
    if event.heard_at is None:
        return moment.seconds
    return min(moment.seconds, moment.after.open_run.clock.seconds_at(event.heard_at))


def is_found_elsewhere(moment: Moment, event: events.Located) -> bool:
    """A robot that is only taken to face the other way along its arc is where it was."""
    was = moment.before.trips.get(event.robot)
    return bool(was and event.place and set(event.place.ends) != set(was.place.ends))


def happenings_in(moment: Moment) -> Iterator[Entry]:
    """Yield what a record of an open mission says of robots, their work and their troubles."""
    for entry in _happenings_in(moment):
        at = _stamp_of(moment)
        yield replace(entry, seconds=at.seconds, is_estimated=at.is_estimated)


def _about(name: str, kind: str, code: str, words: str, nodes: tuple[str, ...]) -> Entry:
    return Entry(kind=kind, text=f'{name} {words}', robots=(name,), nodes=nodes, code=code)


def _happenings_in(moment: Moment) -> Iterator[Entry]:
    before, after = moment.before, moment.after
    trips, event = after.trips, moment.record.event
    match event:
        case events.Moved(name, _, place):
            if not place.heading and _is_back(trips[name]):
                yield _about(name, 'robot', 'is_home', 'is home', place.ends)
        case events.Heard(report):
            name = report.robot
            if moment.seconds and name in trips and not before.member(name).in_contact:
                yield _about(name, 'robot', 'in_contact', 'is in contact', trips[name].place.ends)
        case events.ContactLost(name) if name in trips and not after.is_lost(name):
            yield _about(name, 'robot', 'out_of_contact', 'is out of contact',
                         trips[name].place.ends)
        case events.Restarted(name) if name in trips:
            yield _about(name, 'trouble', 'restarted', 'has restarted', trips[name].place.ends)
        case events.ActionEnded(name, node=node) if (
                results := trips[name].results) is not before.trips[name].results:
            code = 'task_done' if results[-1].succeeded else 'task_failed'
            yield _about(name, 'task', code, task_in_words(results[-1]), (node,))
        case events.ActionEnded(name, _, ActionKind.WORK, node, Outcome.MISSED | Outcome.FAILED):
            yield _about(name, 'trouble', 'work_not_done', work_in_words(event), (node,))
        case events.ActionEnded(name, at, kind, node, Outcome.DONE) if kind in REFILLS:
            code = 'reloaded' if kind is ActionKind.RELOAD else 'recharged'
            took = duration(max(0.0, at.seconds - before.trips[name].log.since))
            yield _about(name, 'sortie', code, f'{code} at {quote(node)}, in {took}', (node,))
        case events.Routed(name, place, is_own=True, diverts=True):
            charger = event.nodes[event.recharges[0]] if event.recharges else place.node
            words = f'runs low, and goes to recharge at {quote(charger)}'
            yield _about(name, 'sortie', 'goes_to_recharge', words, (charger,))
        case events.Delivered(name, seconds, rewards):
            for node in rewards:
                if not _has_just_done_a_task(trips[name], node, seconds):
                    yield _about(name, 'target', 'delivered', f'delivered {quote(node)}', (node,))
        case events.Routed(diverts=False) as routed if (
                routed.turned_home in TURNS or routed.is_own):
            yield _of_own_route(routed, before.trips[routed.robot])
        case events.LimitBroken(name, limit, value):
            yield _about(name, 'limit', BREACHES[limit].code,
                         f'broke its {LIMIT_NAMES[limit.value]} of {_figure(limit, value)}',
                         trips[name].place.ends)
        case events.ConcernsChanged(name, concerns):
            for concern in sorted(concerns - before.trips[name].concerns):
                yield _about(name, 'trouble', *_CONCERNS[concern], trips[name].place.ends)
        case events.Located(name, None) if name in before.trips:
            yield _about(name, 'trouble', 'off_map', 'is found far from every arc', ())
        case events.Located(name, place) if place and is_found_elsewhere(moment, event):
            where = f'at {quote(place.node)}' if not place.heading else (
                f'on the arc from {quote(place.node)} to {quote(place.heading)}')
            yield _about(name, 'trouble', 'found', f'is found {where}', place.ends)
        case events.Held() | events.PlannerStarted() | events.PlanDispatched():
            yield from _of_holds(moment)
        case events.HazardsRated():
            for told in changes_told(before.known_site, after.known_site):
                text = told.text[0].upper() + told.text[1:]
                yield Entry(kind='map', text=text, code=told.code)
        case events.MapReceived(mission):
            yield Entry(kind='map', text=f'A new map came: {mission}', code='new_map')


def _has_just_done_a_task(trip: Trip, node: str, seconds: float) -> bool:
    """A task that counts at once has its entry already."""
    return bool(trip.results) and trip.results[-1].node == node and (
        trip.place.ends == (node,) and seconds <= trip.log.since)


def _of_own_route(event: events.Routed, trip: Trip) -> Entry:
    name, given_up = event.robot, event.given_up
    if event.turned_home in TURNS:
        why = TURNS[event.turned_home]()
        verb, code, words = 'turn_home', why.code, why.text
        given_up = *trip.giving_up, *given_up  # It had not heard that it was to give those up.
    else:
        verb, code = 'shorten', TRIMS[event.trimmed_for].code
        words = f'shortened its trail, for its {event.trimmed_for.value}'
    if given_up:
        words += f'; it gives up {some(map(quote, given_up))}'
    entry = _about(name, 'trouble', code, words, (event.place.node,))
    return replace(entry, verb=verb, by=name).with_outcomes({})


def _figure(limit: Limit, value: float) -> str:
    if limit is Limit.MIN_BATTERY:
        return f'{value:.0%}'
    if limit is Limit.MAX_DOSE:
        return f'{amount("dose", value)} mSv'
    return duration(value)


def _is_back(trip: Trip) -> bool:
    goes_on = trip.course is Course.ON_ROUTE and trip.remainder.node(1)
    return not goes_on and trip.is_home


def task_in_words(result: TaskResult) -> str:
    """Say how a task ended, as the words that follow the robot's name."""
    verb = 'did' if result.succeeded else 'failed at'
    told = ', '.join(filter(None, (result.note, result.file and f'file {result.file}')))
    return f'{verb} its task at {quote(result.node)}' + (f': {told}' if told else '')


def work_in_words(event: events.ActionEnded) -> str:
    """Say the same of other work that a robot has not done."""
    why = f': {event.note}' if event.note else ''
    return f'did not do its work at {quote(event.node)}{why}'


def _of_holds(moment: Moment) -> Iterator[Entry]:
    """Robots that are held for one cause share an entry."""
    before, after = moment.before, moment.after
    robots = defaultdict[tuple[Hold, Message], list[str]](list)
    for name in after.trips:
        for hold, cause in after.members[name].holds.items():
            if hold not in before.member(name).holds:
                robots[hold, cause].append(name)
    for (hold, cause), names in robots.items():
        words = ('is ' if len(names) == 1 else 'are ') + (
            'blocked' if hold is Hold.BLOCKED else 'held')
        nodes = after.trips[names[0]].place.ends if len(names) == 1 else ()
        yield Entry(kind='trouble', text=f'{some(names, 8)} {words}: {cause}',
                    robots=tuple(names), nodes=nodes, code=cause.code)


def of_loss(lost: Casualty) -> Entry:
    """Return the entry for a robot that is destroyed or declared lost."""
    code, words = ('was_declared_lost', 'was declared lost') if lost.is_declared else (
        'was_lost', 'was lost')
    words += f' {lost.place}'
    if lost.excuse and lost.excuse is not Excuse.AT_A_NODE:
        words += f'; {lost.excuse.value}'
    return replace(_about(lost.robot, 'loss', code, words, lost.nodes), seconds=lost.seconds,
                   is_estimated=lost.is_estimated)
