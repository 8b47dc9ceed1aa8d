"""The events that call for a new plan in a mission. This is the list that the manual gives."""
from ..model.phrases import quote
from . import events
from .edits import NewRobot
from .proposals import Cause
from .standing import is_confirmed
from .state import State
from .tasks import one_line
from .terms import Concern, Directive, Hold

_CONCERNS = {
    Concern.LATE: 'runs late', Concern.HOT: 'runs hot', Concern.OVERDUE: 'is overdue',
    Concern.MISSES_WINDOW: 'is too late for some of its work'}


def cause_of(event: events.Event, before: State, after: State, missed: set[str]) -> Cause | None:
    """Return the reason to plan again that an event gives, if any.

    ``missed`` are the robots that were silent at the last replan. One that is heard is taken out.
    """
    if before.run is None or after.run is None:
        return None
    match event:
        case events.MapReceived():
            return Cause('there is a new map')
        case events.MapEdited(edit) if after.site is not before.site:
            return Cause(f'{edit} is added' if isinstance(edit, NewRobot) else f'edited {edit}')
        case events.Reinstated(robot):
            return Cause(f'{robot} is back in the team')
        case events.Held(robots, Hold.FAULT):
            return Cause(f'{", ".join(robots)} cannot drive', automatic=False)
        case events.Instructed():
            return _of_directives(event, before)
        case events.ConcernsChanged(robot, concerns):
            raised = concerns - before.trips[robot].concerns
            words = ' and '.join(text for concern, text in _CONCERNS.items() if concern in raised)
            return Cause(f'{robot} {words}', raised != {Concern.OVERDUE}) if raised else None
        case events.TaskEnded(robot, result) if not result.succeeded and (
                result.node not in after.run.collected):
            return Cause(f'{robot} has failed at {quote(result.node)}: {one_line(result.note)}')
        case events.ReportHeard(report):
            return _of_report(report.robot, before, after, missed)
    return None


def _of_directives(event: events.Instructed, before: State) -> Cause | None:
    for name, instruction in event.robots.items():
        old, new = before.member(name).instruction.aim, instruction.aim
        if new is Directive.LOST:
            return Cause(f'{name} is declared lost')
        if new is Directive.GOTO and old is not Directive.GOTO:
            return Cause(f'{name} is taken out of the plan')
        if new is Directive.FLY and old not in (Directive.FLY, Directive.LOST):
            return Cause(f'{name} is released')
    return None


def _of_report(name: str, before: State, after: State, missed: set[str]) -> Cause | None:
    if name not in after.trips:
        return None
    if after.is_lost(name) and not before.is_lost(name):
        return Cause(f'{name} is lost')
    if Hold.BLOCKED in after.members[name].holds.keys() - before.members[name].holds.keys():
        return Cause(f'{name} is blocked')
    if name in missed:
        missed.remove(name)
        return Cause(f'{name} is back in contact')
    if after.trips[name].has_turned_home and not before.trips[name].has_turned_home:
        return Cause(f'{name} turned home when it lost the link', automatic=False)
    if not is_confirmed(before):
        return Cause(f'mission {after.open_run.mission_id} is resumed', automatic=False)
    return None
