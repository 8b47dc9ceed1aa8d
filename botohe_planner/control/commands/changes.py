"""The commands that change the team or the map."""
from dataclasses import replace
import math

from ...model import Robot
from ...model.phrases import quote, some, suggest
from ..forecast.gauges import latest_log
from ..forecast.outlook import prospect
from ..forecast.standing import is_under_way, may_replan_itself, obstacle
from ..messages import Message, RefusalError
from ..site.added_targets import join_by_bends
from ..site.deciding import decide_areas
from ..site.editing import apply_edit
from ..site.edits import AreaEdit, closures, Edit, NewRobot, NewTarget, RemoveTarget, Request
from ..site.names import in_own_units
from ..site.overlay import inside
from ..site.site import Site
from ..state import Directive, Obstacle, State, Trip
from ..state.events import MapEdited, Measured, Reinstated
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
                            start_time=0.0, start_dose=0.0, carries=(), under_way=False,
                            used_endurance=0.0, used_range=0.0, used_capacity=0.0)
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


def edit_map(command: Command, request: Request) -> Message:
    """Edit the map, and say what that has done, above all to the robots that it stops."""
    def worded(message: Message) -> Message:
        return replace(message, text=in_own_units(command.site, message.text))

    try:
        return worded(_edit_map(command, request))
    except RefusalError as refusal:
        raise RefusalError(*map(worded, refusal.causes)) from None


def _edit_map(command: Command, request: Request) -> Message:
    before = command.state
    match request:
        case Edit():
            done = _edit_arc_or_reward(command, request)
        case AreaEdit():
            done = _edit_areas(command, request)
        case NewTarget():
            done = _add_target(command, request)
        case RemoveTarget():
            done = _remove_target(command, request)
    if command.site is before.site:
        return Say.EDIT_CHANGES_NOTHING(**done.fields)
    for name in before.trips:
        if not before.is_lost(name):
            command.notes += _effects_on(name, before, command.state)
    return done


def _edit_arc_or_reward(command: Command, edit: Edit) -> Message:
    old = command.site
    command.add(MapEdited(edit))
    site = command.site
    if edit.survival is not None:
        step = next(step for step in edit.steps if step in site.whole.arc)
        if risky := [name for name in site.edits.shares.get(step, ())
                     if site.edits.areas[name].risk_per_metre]:
            command.notes.append(
                Say.AREA_ADDS_RISK(areas=risky, survival=site.arc(step).survival))
    if edit.reopen and (areas := site.edits.areas_closing(edit.steps)):
        if site.edits.closed_passages == old.edits.closed_passages:
            raise RefusalError(Say.CLOSED_BY_AREA(passage=edit.passage, areas=areas))
        return Say.STILL_CLOSED(passage=edit.passage, areas=areas)
    return Say.EDITED(edit=str(edit))


def _edit_areas(command: Command, request: AreaEdit) -> Message:
    old = command.site
    edit = decide_areas(old, request)
    _note_doses_so_far(command, apply_edit(old, edit))
    command.add(MapEdited(edit))
    site = command.site
    if site is not old:
        command.notes.append(Say.ARCS_CHANGED(number=len(site.changed_since(old))))
    lifted = [area for area in old.areas for now in edit.areas
              if area.name == now.name and area.closed and not now.closed]
    steps = {*edit.reopened, *(step for area in lifted for step in inside(site, area.circle))}
    if closed := site.edits.closed & steps:
        causes = [*(f'the area {quote(name)}' for name in site.edits.areas_closing(closed)),
                  *(f'the closure of {it.passage}'
                    for it in closures(closed & site.edits.closed_passages))]
        command.notes.append(Say.PARTLY_CLOSED(
            number=len(closed), causes=causes or ['a closure further along']))
    return Say.EDITED(edit=str(edit), areas=[area.name for area in edit.areas])


def _note_doses_so_far(command: Command, site: Site) -> None:
    """A new dose rate holds from now on, so bring the robots that it concerns up to date."""
    state = command.state
    for name, trip in state.trips.items():
        was, now = command.site.ground(trip.place), site.ground(trip.place)
        if was.dose_rate != now.dose_rate and not state.is_lost(name):
            command.add(Measured(name, latest_log(state, name).last))


def _add_target(command: Command, target: NewTarget) -> Message:
    trips = command.state.trips.values()
    used = {node for trip in trips for node in (*trip.path, *_nodes_ahead(trip))}
    if target.name in used and target.name not in command.site.whole.node:
        raise RefusalError(Say.NAME_IN_USE(node=target.name))
    for joined in join_by_bends(command.site, target, used):
        command.add(MapEdited(joined))
    site = command.site
    anchor = site.edits.anchors[target.name]
    step = anchor, target.name
    command.notes.append(Say.TARGET_JOINED(
        node=anchor, metres=site.length(step), survival=site.arc(step).survival))
    if moved := math.dist(site.position(target.name)[:2], (target.x, target.y)):
        command.notes.append(Say.TARGET_MOVED(metres=moved))
    if dose_rate := site.node(target.name).dose_rate:
        command.notes.append(Say.TARGET_DOSE(dose_rate=dose_rate))
    if not (site.published.backdrop.floor_plan or site.published.backdrop.area):
        command.notes.append(Say.WALLS_UNKNOWN())
    ways_in = [it for it in site.whole.arc if it[1] == anchor and it[0] not in site.edits.anchors]
    if step in site.edits.closed:
        command.notes.append(Say.TARGET_IN_CLOSED_AREA())
    elif ways_in and site.edits.closed.issuperset(ways_in):
        command.notes.append(Say.TARGET_ON_CLOSED_PASSAGE())
    return Say.ADDED_TARGET(edit=str(target))


def _remove_target(command: Command, edit: RemoveTarget) -> Message:
    state, added = command.state, command.site.edits.anchors
    if edit.name not in added:
        listed = f'those are {some(map(quote, added))}' if added else 'there are none'
        advice = ('set its reward to 0 instead' if edit.name in command.site.published.node
                  else suggest(edit.name, added, listed))
        raise RefusalError(Say.NOT_AN_ADDED_TARGET(node=edit.name, advice=advice))
    command.add(MapEdited(edit))
    gone = state.known_site.whole.node.keys() - command.site.whole.node.keys()
    alive = [trip for name, trip in state.trips.items() if not state.is_lost(name)]
    if robots := [trip.name for trip in alive if not gone.isdisjoint(_nodes_ahead(trip))]:
        raise RefusalError(Say.TARGET_ON_TRAIL(target=edit.name, robots=robots))
    if robots := [trip.name for trip in alive if edit.name in trip.carries]:
        raise RefusalError(Say.TARGET_CARRIED(target=edit.name, robots=robots))
    return Say.REMOVED_TARGET(target=edit.name)


def _nodes_ahead(trip: Trip) -> set[str]:
    """Return the nodes that a robot is at, is to drive to, or may be driving to by any order."""
    nodes = {*trip.place.ends, *trip.route}
    for order in trip.orders.values():
        nodes.update(order.nodes[max(0, trip.place.sequence - order.sequence):])
    return nodes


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
