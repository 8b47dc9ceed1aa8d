"""The lines of a debrief's timeline that single records give."""
from collections.abc import Iterator
from dataclasses import dataclass

from ...control.journal.history import Moment
from ...control.site.edits import Edit, MapEdit, NewRobot, NewTarget
from ...control.state import events
from ...control.state.terms import Concern, Directive, Hold, Instruction
from ...execution.protocol import TaskResult
from ...model.phrases import quote

_ORDERS = {Directive.PAUSE: 'pause', Directive.RECALL: 'recall', Directive.ABORT: 'abort',
           Directive.FLY: 'release'}
_CONCERNS = {Concern.LATE: 'runs late', Concern.HOT: 'runs hot', Concern.OVERDUE: 'is overdue',
             Concern.MISSES_WINDOW: 'is too late for some of its work'}


@dataclass(frozen=True)
class Entry:
    """Something that happened. The docs list the values of ``kind``."""

    seconds: float
    kind: str
    text: str
    robots: tuple[str, ...] = ()
    #: The node, the arc or the stretch that it concerns.
    nodes: tuple[str, ...] = ()


def entries_of(moment: Moment, journal_format: int) -> Iterator[Entry]:
    """Yield what a record says of orders, plans, the map, tasks and robots' troubles."""
    before, after, now = moment.before, moment.after, moment.seconds
    match moment.record.event:
        case events.Instructed(robots):
            for name, new in robots.items():
                order = _order(before.member(name).instruction, new)
                if order and not before.is_lost(name):
                    yield Entry(now, 'order', order, (name,), (new.destination,) * (
                        new.directive is Directive.GOTO))
        case events.SentOn(name, waived) if waived or (
                before.member(name).holds != after.member(name).holds):
            yield Entry(now, 'order', 'send on', (name,))
        case events.Reinstated(name):
            yield Entry(now, 'order', 'bring back into the team', (name,))
        case events.PlanDispatched() | events.PlannerStarted():
            yield from _of_planner(moment, journal_format)
        case events.PlanWithdrawn(reason):
            yield Entry(now, 'replan', f'A plan was not sent: {reason}')
        case events.MapEdited(edit) if after.site is not before.site:
            yield _of_edit(moment, edit)
        case events.MapReceived(mission):
            yield Entry(now, 'map', f'A new map came: {mission}')
        case events.ContactLost(name) if name in after.trips and not after.is_lost(name):
            yield Entry(now, 'robot', f'{name} is out of contact', (name,))
        case events.TaskEnded(name, result):
            yield Entry(now, 'task', f'{name} {task_in_words(result)}', (name,), (result.node,))
        case events.ConcernsChanged(name, concerns):
            for concern in sorted(concerns - before.trips[name].concerns):
                yield Entry(now, 'trouble', f'{name} {_CONCERNS[concern]}', (name,))
        case events.Located(name, place) if name in before.trips and (
                place != before.trips[name].place):
            where = f'at {quote(place.node)}' if place else 'far from every arc'
            yield Entry(now, 'trouble', f'{name} is found {where}', (name,))
    yield from _of_holds(moment)


def phase_in_words(phase: str) -> str:
    """Say that the mission has entered a phase."""
    return f'The mission is {phase}'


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
    if isinstance(edit, NewRobot | NewTarget):
        return Entry(moment.seconds, 'map', f'Added {edit}')
    if not isinstance(edit, Edit):
        return Entry(moment.seconds, kind, f'Edited {edit}')
    nodes = (edit.source, edit.target) if edit.source else (edit.node,)
    blocked = tuple(name for name, trip in before.trips.items() if edit.close
                    and trip.arc == nodes and Hold.BLOCKED in before.members[name].holds)
    why = f', since {", ".join(blocked)} is blocked there' * bool(blocked)
    return Entry(moment.seconds, kind, f'Edited {edit}{why}', blocked, nodes)


def _of_holds(moment: Moment) -> Iterator[Entry]:
    before, after = moment.before, moment.after
    for name in after.trips if after.members is not before.members else ():
        for hold, text in after.members[name].holds.items():
            if hold not in before.member(name).holds:
                words = 'is blocked' if hold is Hold.BLOCKED else 'is held'
                place = after.trips[name].place
                yield Entry(moment.seconds, 'trouble', f'{name} {words}: {text}', (name,),
                            after.trips[name].arc or (place.node,))
