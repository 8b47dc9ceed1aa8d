"""The events that call for a new plan in a mission. This is the list that the manual gives."""
from ...execution.protocol import Outcome, Reason, WORK
from ..forecast.standing import is_confirmed
from ..site.edits import NewRobot
from ..site.rerating import changes_told
from ..state import Concern, Directive, events, Hold, State
from ..wording import Say
from .proposals import Cause

CONCERNS = {
    Concern.LATE: Say.CAUSE_LATE, Concern.HOT: Say.CAUSE_HOT, Concern.BATTERY: Say.CAUSE_BATTERY,
    Concern.MISSES_WINDOW: Say.CAUSE_MISSES_WINDOW, Concern.OVERDUE: Say.CAUSE_OVERDUE}

_TRIMS = {
    Reason.TIME: Say.CAUSE_LATE, Reason.DOSE: Say.CAUSE_HOT, Reason.BATTERY: Say.CAUSE_BATTERY}


def causes_of(event: events.Event, before: State, after: State, missed: set[str]) -> list[Cause]:
    """Return the reasons to plan again that an event gives.

    ``missed`` are the robots that were silent at the last replan. One that is heard is taken out.
    """
    if before.run is None or after.run is None:
        return []
    match event:
        case events.MapReceived():
            return [Cause(Say.CAUSE_MAP())]
        case events.MapEdited(NewRobot(spare)):
            return [Cause(Say.CAUSE_TEAM(robot=spare.name))]
        case events.MapEdited(edit) if after.site is not before.site:
            return [Cause(Say.CAUSE_EDIT(edit=str(edit)))]
        case events.HazardsRated():
            return list(map(Cause, changes_told(before.known_site, after.known_site)))
        case events.Reinstated(robot):
            return [Cause(Say.CAUSE_TEAM(robot=robot))]
        case events.Destroyed(robot) if before.members[robot].directive is not Directive.LOST:
            return [Cause(Say.CAUSE_LOST(robot=robot))]
        case events.Held(robots, Hold.BLOCKED):
            return [Cause(Say.CAUSE_BLOCKED(robot=robot)) for robot in robots]
        case events.Held(robots, Hold.FAULT):
            return [Cause(Say.CAUSE_FAULT(robot=robot), automatic=False) for robot in robots]
        case events.Routed(robot) if event.diverts:
            return [Cause(Say.CAUSE_BATTERY(robot=robot))]
        case events.Routed(robot) if event.turned_home:
            return [Cause(Say.CAUSE_TURNED_HOME(robot=robot), automatic=False)]
        case events.Routed(robot) if event.trimmed_for and (
                event.given_up or not event.taken_back):
            return [Cause(_TRIMS[event.trimmed_for](robot=robot))]
        case events.Instructed():
            return _of_directives(event, before)
        case events.ConcernsChanged(robot, concerns):
            return [Cause(CONCERNS[concern](robot=robot), concern is not Concern.OVERDUE)
                    for concern in sorted(concerns - before.trips[robot].concerns)]
        case events.ActionEnded(robot, node=node, outcome=Outcome.FAILED | Outcome.MISSED) if (
                event.kind in WORK and node not in after.run.deliveries):
            return [Cause(Say.CAUSE_TASK(robot=robot, node=node, why=event.note))]
        case events.Heard(report) if report.robot in missed:
            missed.remove(report.robot)
            return [Cause(Say.CAUSE_CONTACT(robot=report.robot))]
        case events.Heard() if is_confirmed(after) and not is_confirmed(before):
            return [Cause(Say.CAUSE_RESUMED(mission=after.run.mission_id), automatic=False)]
    return []


def _of_directives(event: events.Instructed, before: State) -> list[Cause]:
    causes = []
    for name, instruction in event.robots.items():
        old, new = before.member(name).aim, instruction.aim
        if new is Directive.LOST:
            causes.append(Cause(Say.CAUSE_DECLARED_LOST(robot=name)))
        elif new is Directive.GOTO and old is not Directive.GOTO:
            causes.append(Cause(Say.CAUSE_GOTO(robot=name)))
        elif new is Directive.FLY and old not in (Directive.FLY, Directive.LOST):
            causes.append(Cause(Say.CAUSE_RELEASED(robot=name)))
    return causes
