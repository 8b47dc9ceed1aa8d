"""The commands that change the team or the map."""
from dataclasses import replace

from ...model import Robot
from ...model.phrases import suggest
from ..forecast.outlook import prospect
from ..forecast.standing import is_under_way, may_replan_itself, obstacle
from ..messages import Message, RefusalError
from ..site.edits import AreaEdit, MapEdit, NewRobot, NewTarget
from ..state import Directive, Obstacle, State
from ..state.events import MapEdited, Reinstated
from ..wording import Say
from .command import Command


def add_robot(command: Command, name: str, start: str = '', like: str = '') -> Message:
    """Add a spare to the team, or bring back a robot that was lost. A pause of all holds it."""
    state, team = command.state, command.site.whole.robot
    was_lost = name in state.members and state.is_lost(name)
    if name in team and not was_lost:
        raise RefusalError(Say.ALREADY_IN_TEAM(robot=name))
    if like and like not in team:
        advice = suggest(like, team, f'the robots are {", ".join(team)}')
        raise RefusalError(Say.LIKE_NO_ROBOT(like=like, advice=advice))
    if like or start or name not in team:
        robot = team.get(like or name) or Robot(name)
        if robot.name != name:  # It has the other's limits, and not its past or its place.
            robot = replace(robot, name=name, park=None,
                            start_time=0.0, start_dose=0.0, carries=())
        command.add(MapEdited(NewRobot(replace(robot, start=start or robot.start))))
    if was_lost:
        command.add(Reinstated(name))
    command.instruct([name], lambda _: state.fleet.flying())
    command.robots.clear()  # It has no order to acknowledge.
    if state.fleet.directive is Directive.PAUSE:
        command.notes.append(Say.PAUSED_LIKE_OTHERS())
    elif not is_under_way(command.state):
        command.notes.append(Say.IN_NEXT_PLAN())
    else:
        command.notes.append(
            Say.AUTO_REPLAN_MAY_SEND() if may_replan_itself(state) else Say.SELECT_TO_SEND())
    if name in state.trips and state.trips[name].log.set_off is not None:
        return Say.BACK_IN_TEAM(robot=name)
    return Say.ADDED_ROBOT(robot=name, node=command.site.start_of(name))


def edit_map(command: Command, edit: MapEdit) -> Message:
    """Edit the map, and say what that has done, above all to the robots that it stops."""
    before = command.state
    command.add(MapEdited(edit))
    old, site = before.known_site, command.site
    if site is old:
        return Say.EDIT_CHANGES_NOTHING(edit=str(edit))
    if isinstance(edit, AreaEdit):
        command.notes.append(Say.ARCS_CHANGED(number=len(site.changed_since(old))))
    elif isinstance(edit, NewTarget):
        step = site.edits.arcs[-2].source, edit.name
        command.notes.append(Say.TARGET_JOINED(
            node=step[0], metres=site.length(step), survival=site.arc(step).survival))
        if step in site.edits.closed:
            command.notes.append(Say.TARGET_IN_CLOSED_AREA())
    for name in before.trips:
        if not before.is_lost(name):
            command.notes += _effects_on(name, before, command.state)
    return (Say.ADDED_TARGET if isinstance(edit, NewTarget) else Say.EDITED)(edit=str(edit))


def _effects_on(name: str, before: State, state: State) -> list[Message]:
    notes, found = [], obstacle(state, name)
    if found is Obstacle.CLOSED_ARC and obstacle(before, name) is not found:
        is_aborted = state.members[name].is_aborted
        words = Say.CLOSED_UNDER_ABORTED if is_aborted else Say.CLOSED_UNDER_ROBOT
        notes.append(words(robot=name))
    elif found is Obstacle.NO_WAY_HOME and obstacle(before, name) is not found:
        notes.append(Say.NOW_CUT_OFF(robot=name))
    if state.known_site.edits.survivals != before.known_site.edits.survivals:
        was, now = prospect(before, name).survival, prospect(state, name).survival
        if was != now:
            notes.append(Say.SURVIVAL_CHANGES(robot=name, before=was, after=now))
    return notes
