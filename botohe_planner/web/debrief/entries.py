"""The lines of a debrief's timeline that single records give."""
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ...analysis.wording import amount
from ...control.journal.history import Moment
from ...control.site.edits import Edit, JoinedTarget, MapEdit, NewRobot, NewTarget
from ...control.state import events
from ...control.state.terms import Concern, Directive, Hold, Instruction, Limit, Stamp
from ...control.state.trip import Course, TaskResult, Trip
from ...control.status.limit_alerts import BREACHES, TRIMS, TURNS
from ...control.wording import Say
from ...model.durations import duration
from ...model.phrases import quote, some

_ORDERS = {Directive.PAUSE: 'pause', Directive.RECALL: 'recall', Directive.ABORT: 'abort',
           Directive.FLY: 'release'}
_CONCERNS = {Concern.LATE: 'runs late', Concern.HOT: 'runs hot', Concern.OVERDUE: 'is overdue',
             Concern.MISSES_WINDOW: 'is too late for some of its work',
             Concern.BATTERY: 'runs low on battery'}

# The causes of a hold that a robot has reported as a fact.
_REPORTED = Say.ROBOT_SAYS.code, Say.NO_REASON.code


@dataclass(frozen=True)
class Entry:
    """Something that happened. The docs list the values of ``kind``."""

    seconds: float
    kind: str
    text: str
    robots: tuple[str, ...] = ()
    #: The node, the arc or the stretch that it concerns.
    nodes: tuple[str, ...] = ()
    #: Who gave the order, if the journal says.
    by: str = ''
    #: That of the planner's message, for a hold, a wait, a limit or a withdrawn plan.
    code: str = ''
    #: No robot gave this time. It is a guess, from a journal of an earlier format.
    is_estimated: bool = False


def _stamp_of(moment: Moment) -> Stamp:
    """Return when an event happened, which may be long before the planner heard of it."""
    match moment.record.event:
        case events.Moved(_, at) | events.ActionEnded(_, at) | events.Destroyed(_, at):
            return at
        case events.LimitBroken(seconds=seconds):
            return Stamp(seconds)
        case events.Routed(name, turned_home=reason) if reason:
            return moment.after.trips[name].log.last
        case events.Held((name,), Hold.BLOCKED | Hold.FAULT, cause) if (
                cause.code in _REPORTED and name in moment.after.trips):
            return moment.after.trips[name].log.last
    return Stamp(moment.seconds)


def time_of(moment: Moment) -> float:
    """Return the mission's time at which an event happened."""
    return _stamp_of(moment).seconds


def entries_of(moment: Moment, journal_format: int) -> Iterator[Entry]:
    """Yield what a record says of orders, plans, the map, tasks and robots' troubles."""
    for entry in _of_orders(moment, journal_format):
        yield replace(entry, by=moment.record.by)
    for entry in (*_of_robots(moment), *_of_holds(moment)):
        yield replace(entry, is_estimated=_stamp_of(moment).is_estimated)


def _of_orders(moment: Moment, journal_format: int) -> Iterator[Entry]:
    before, after, now = moment.before, moment.after, moment.seconds
    match moment.record.event:
        case events.Instructed(robots):
            for name, new in robots.items():
                order = _order(before.member(name).instruction, new)
                if order and not before.is_lost(name):
                    nodes = (new.destination,) if new.directive is Directive.GOTO else ()
                    yield Entry(now, 'order', order, (name,), nodes)
        case events.SentOn(name, waived) if waived or (
                before.member(name).holds != after.member(name).holds):
            yield Entry(now, 'order', 'send on', (name,))
        case events.Reinstated(name):
            yield Entry(now, 'order', 'bring back into the team', (name,))
        case events.PlanDispatched() | events.PlannerStarted():
            yield from _of_planner(moment, journal_format)
        case events.PlanWithdrawn(reason):
            yield Entry(now, 'replan', f'A plan was not sent: {reason}', code=reason.code)
        case events.MapEdited(edit) if after.site is not before.site:
            yield _of_edit(moment, edit)
        case events.MapReceived(mission):
            yield Entry(now, 'map', f'A new map came: {mission}')


def _of_robots(moment: Moment) -> Iterator[Entry]:
    before, after, now = moment.before, moment.after, time_of(moment)
    match moment.record.event:
        case events.ContactLost(name) if name in after.trips and not after.is_lost(name):
            yield Entry(now, 'robot', f'{name} is out of contact', (name,))
        case events.Heard(report) if now and report.robot in after.trips and (
                not before.member(report.robot).in_contact):
            yield Entry(now, 'robot', f'{report.robot} is in contact', (report.robot,))
        case events.Restarted(name) if name in after.trips:
            yield Entry(now, 'trouble', f'{name} has restarted', (name,))
        case events.Moved(name, _, place) if not place.heading and _is_back(after.trips[name]):
            yield Entry(now, 'robot', f'{name} is home', (name,))
        case events.ActionEnded(name, node=node) if (
                results := after.trips[name].results) != before.trips[name].results:
            yield Entry(now, 'task', f'{name} {task_in_words(results[-1])}', (name,), (node,))
        case events.Routed(name, place, turned_home=reason, given_up=nodes) if reason in TURNS:
            why = TURNS[reason]()
            yield Entry(now, 'trouble', f'{name} {why}{_giving_up(nodes)}', (name,),
                        (place.node,), code=why.code)
        case events.Routed(trimmed_for=reason) as routed if reason in TRIMS:
            yield from _of_trim(now, routed)
        case events.LimitBroken(name, limit, value):
            yield Entry(now, 'limit', f'{name} broke its {_limit_in_words(limit, value)}', (name,),
                        code=BREACHES[limit].code)
        case events.ConcernsChanged(name, concerns):
            for concern in sorted(concerns - before.trips[name].concerns):
                yield Entry(now, 'trouble', f'{name} {_CONCERNS[concern]}', (name,))
        case events.Located(name, place) if name in before.trips and (
                place is None or place.ends != before.trips[name].place.ends):
            where = f'at {quote(place.node)}' if place else 'far from every arc'
            yield Entry(now, 'trouble', f'{name} is found {where}', (name,))


def _of_trim(now: float, event: events.Routed) -> Iterator[Entry]:
    name, nodes, why = event.robot, (event.place.node,), TRIMS[event.trimmed_for]()
    if event.given_up or not event.taken_back:
        yield Entry(now, 'trouble', f'{name}: {why}{_giving_up(event.given_up)}', (name,), nodes,
                    code=why.code)
    if event.taken_back:
        targets = some(map(quote, event.taken_back))
        yield Entry(now, 'robot', f'{name} goes to {targets} after all', (name,), nodes)


def _giving_up(nodes: tuple[str, ...]) -> str:
    return f'; it gives up {some(map(quote, nodes))}' if nodes else ''


def _limit_in_words(limit: Limit, value: float) -> str:
    if limit is Limit.MIN_BATTERY:
        return f'{limit.value} of {value:.0%}'
    if limit is Limit.MAX_DOSE:
        return f'{limit.value} of {amount("dose", value)}'
    return f'{limit.value} of {duration(value)}'


def _is_back(trip: Trip) -> bool:
    return trip.is_home and not (trip.course is Course.ON_ROUTE and len(trip.route) > 1)


def task_in_words(result: TaskResult) -> str:
    """Say how a task ended, as the words that follow the robot's name."""
    verb = 'did' if result.succeeded else 'failed at'
    told = ', '.join(filter(None, (result.note, result.file and f'file {result.file}')))
    return f'{verb} its task at {quote(result.node)}' + f': {told}' * bool(told)


def _order(old: Instruction, new: Instruction) -> str:
    """A loss has a line of its own, and so has a robot's coming back from one."""
    if new == old or Directive.LOST in (old.directive, new.directive):
        return ''
    if old.directive is Directive.PAUSE and new == old.resumed():
        return 'resume'
    return _ORDERS.get(new.directive) or f'goto {quote(new.destination)}'


def _of_planner(moment: Moment, journal_format: int) -> Iterator[Entry]:
    plan, now = moment.before.chosen, moment.seconds
    if isinstance(moment.record.event, events.PlannerStarted):
        yield Entry(now, 'mission', 'The planner has restarted')
    if plan is None or plan.begins:
        return
    if journal_format == 1:  # It has neither figures nor who chose, and its first plan comes late.
        if moment.before.open_run.plan_id != '?':
            yield Entry(now, 'replan', f'The plan is now {plan.plan_id}')
        return
    who = 'auto_replan' if plan.automatic else 'The operator'
    yield Entry(now, 'replan', f'{who} dispatched {plan.plan_id}, which expects a reward of '
                f'{plan.expected_reward:.4g} and {plan.expected_survivors:.3g} survivors',
                tuple(route.robot for route in plan.routes))


def _of_edit(moment: Moment, edit: MapEdit) -> Entry:
    before, site = moment.before, moment.after.known_site
    kind = 'map' if site.edits.closed == before.known_site.edits.closed else 'closure'
    if isinstance(edit, NewRobot | NewTarget | JoinedTarget):
        return Entry(moment.seconds, 'map', f'Added {edit}')
    if not isinstance(edit, Edit):
        return Entry(moment.seconds, kind, f'Edited {edit}')
    nodes = (edit.source, edit.target) if edit.source else (edit.node,)
    if edit.reopen and (areas := site.edits.areas_closing(edit.steps)):
        still = Say.STILL_CLOSED(passage=edit.passage, areas=areas)
        return Entry(moment.seconds, kind, still.text, nodes=nodes, code=still.code)
    blocked = tuple(name for name, trip in before.trips.items() if edit.close
                    and trip.arc == nodes and Hold.BLOCKED in before.members[name].holds)
    why = f', since {", ".join(blocked)} is blocked there' * bool(blocked)
    return Entry(moment.seconds, kind, f'Edited {edit}{why}', blocked, nodes)


def _of_holds(moment: Moment) -> Iterator[Entry]:
    before, after = moment.before, moment.after
    for name in after.trips if after.members is not before.members else ():
        for hold, cause in after.members[name].holds.items():
            if hold not in before.member(name).holds:
                words = 'is blocked' if hold is Hold.BLOCKED else 'is held'
                place = after.trips[name].place
                yield Entry(time_of(moment), 'trouble', f'{name} {words}: {cause}', (name,),
                            after.trips[name].arc or (place.node,), code=cause.code)
