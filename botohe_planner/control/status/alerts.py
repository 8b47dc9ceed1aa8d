"""What the operator has to be told about the robots, the most urgent first."""
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from ...execution.protocol import ActionKind, MOVING, Reason
from ...model.phrases import quote
from ..forecast.budgets import silence
from ..forecast.outlook import Prospect
from ..forecast.standing import closure_ahead, is_confirmed, is_done, may_move, obstacle
from ..forecast.unheard import may_drive_on_unaware
from ..messages import Alert, Level, Message
from ..robots.locating import objection_to_start, rests_in_a_lane
from ..robots.tasks import failures, given_up
from ..site.names import named, with_place_names
from ..state import Concern, Course, Directive, Footing, Hold, Obstacle, State
from ..traffic.claims import is_alive_after_all, occupied
from ..traffic.gates import drives_at
from ..traffic.waiting import Wait
from ..wording import Say
from .limit_alerts import (
    about_breaches,
    about_limits,
    about_readings,
    about_silence,
    Remark,
    way_off_closed_arc,
)
from .snapshot import PlannerSnapshot, View
from .sorties import about_refill

# How long a robot has to confirm a stop before that is urgent.
_STOP_SECONDS = 2.0

# A robot whose chance of getting home is below this, or below its own limit, is pointed out.
_LOW_SURVIVAL = 0.1

# The snapshot has all of a robot's results, and the alerts so many of the latest.
_RESULTS_SHOWN = 3

_HOLDS = {Hold.BLOCKED: Say.BLOCKED, Hold.FAULT: Say.CANNOT_DRIVE, Hold.REFUSAL: Say.REFUSED_ORDER}


def alerts_of(
    view: View, planner: PlannerSnapshot, team: Mapping[str, Prospect],
    waiting: Mapping[str, Wait], stranded: Collection[str],
) -> tuple[Alert, ...]:
    """Return every alert. Robots of which the same is to be said share one."""
    state, robots = view.state, defaultdict[Remark, list[str]](list)
    shown = state  # Breaches and results stay on show when the mission is over.
    if state.run is None and state.last_run:
        shown = replace(state, run=state.last_run, time=state.last_run.ended)
    for name in state.present:
        outcome = (*about_breaches(shown, name), *_about_tasks(shown, name)) if (
            name in shown.trips) else ()
        for remark in (*_about(view, name, team.get(name), name in stranded), *outcome):
            robots[remark].append(name)
    for name, remark in _about_lanes(state, waiting):
        robots[remark].append(name)
    alerts = [Alert.of(level, message, names) for (level, message), names in robots.items()]
    if state.run is not None and not is_confirmed(state):
        alerts.append(Alert.of(Level.WARNING, Say.MISSION_FROM_JOURNAL()))
    alerts += view.notices
    alerts += [Alert.of(Level.WARNING, Say.MAP_NOTE(note=note))
               for note in (view.site.warnings if view.site else ())]
    told = {alert.text for alert in alerts}
    alerts += [Alert.of(Level.NOTE, Say.MAP_NOTE(note=note))
               for note in planner.warnings if note not in told]
    alerts.sort(key=lambda alert: list(Level).index(alert.level))
    return tuple(replace(alert, text=with_place_names(state.site, alert.text),
                         words=with_place_names(state.site, alert.words)) for alert in alerts)


def why_rolling(view: View, name: str) -> Message | None:
    """Say why a robot that should stand still may be moving although it says otherwise."""
    member = view.state.members[name]
    if member.report and member.report.unconfirmed_stop:
        return Say.STILL_ROLLING(why=member.report.unconfirmed_stop)
    return Say.POSE_KEEPS_CHANGING() if member.stands and name in view.drifting else None


def _about(view: View, name: str, ahead: Prospect | None, is_stranded: bool) -> Iterator[Remark]:
    state = view.state
    member, trip, report = state.members[name], state.trips.get(name), state.newest_report(name)
    if state.is_lost(name):
        yield from _about_loss(view, name)
        return
    if trip is not None and trip.footing is Footing.REINSTATED:
        # All that is known of its place and its limits is the wreck's.
        is_late = member.order and state.time - member.order.since > state.policy.contact_timeout
        yield Level.WARNING if is_late else Level.NOTE, Say.BROUGHT_BACK_UNHEARD()
        return
    yield from _about_stopping(view, name)
    advice = Say.RECALL() if trip and member.is_aborted else Say.RESUME_OR_RECALL()
    for hold, why in member.holds.items():
        is_over = hold is Hold.FAULT and report and not report.not_ready and (
            why.code != Say.TWO_DRIVERS.code)
        words = Say.READY_AGAIN if is_over else _HOLDS.get(hold, Say.HELD)
        yield Level.URGENT if trip else Level.WARNING, words(why=why, advice=advice)
    if report and report.not_ready and member.in_contact:
        yield Level.WARNING, Say.NOT_READY(why=report.not_ready)
    yield from about_readings(state, name)
    if trip is not None and ahead is not None:
        if member.is_silent and (warning := about_silence(state, name)):
            yield warning
        yield from about_limits(state, name, ahead)
        yield from _about_the_way(state, name, ahead)
        yield from about_refill(state, name)
        if is_stranded:
            yield Level.URGENT, Say.WILL_NOT_GET_HOME()
        elif round(ahead.survival, 3) < _LOW_SURVIVAL:
            yield Level.WARNING, Say.LOW_SURVIVAL(limit=_LOW_SURVIVAL)
        elif not trip.robot.above_floor(ahead.survival):
            yield Level.WARNING, Say.BELOW_MIN_SURVIVAL()
    elif member.directive is Directive.PAUSE:
        yield Level.NOTE, Say.PAUSED_FOR_NEXT_MISSION()
    if rests_in_a_lane(state, name):
        yield Level.WARNING, Say.RESTS_IN_LANE()
    if trip is None and state.is_in_team(name) and objection_to_start(state, name, report):
        yield Level.NOTE, Say.AWAY_FROM_START()
    if member.aim is Directive.GOTO:
        yield Level.NOTE, Say.KEPT_UNTIL_RELEASE(node=member.instruction.destination)


def _about_loss(view: View, name: str) -> Iterator[Remark]:
    member, run = view.state.members[name], view.state.run
    if member.directive is not Directive.LOST:
        yield Level.URGENT, _loss_of(view.state, name)
    else:
        yield Level.NOTE, Say.GIVEN_UP()
        is_moving = member.in_contact and member.says(MOVING)
        if is_moving and view.stopped_for.get(name, 0.0) > _STOP_SECONDS:
            yield Level.URGENT, Say.LOST_BUT_MOVING()
    if run and (gone := [node for loss in run.losses if loss.robot == name
                         for node in loss.findings if node not in run.deliveries]):
        yield Level.WARNING, Say.FINDINGS_LOST(nodes=gone)


def loss_alert(state: State, name: str) -> Alert:
    """Return the alert for a robot that has said it is destroyed."""
    return Alert.of(Level.URGENT, named(state.site, _loss_of(state, name)), [name])


def _loss_of(state: State, name: str) -> Message:
    run = state.run or state.last_run
    loss = next((it for it in reversed(run.losses if run else ()) if it.robot == name), None)
    if loss is None:
        return Say.LOST(place='by its own report')
    if not loss.heading:
        return Say.LOST(place=f'at {quote(loss.node)}', node=loss.node)
    return Say.LOST(place=f'on its way from {quote(loss.node)} to {quote(loss.heading)}',
                    source=loss.node, target=loss.heading)


def _about_stopping(view: View, name: str) -> Iterator[Remark]:
    state, member = view.state, view.state.members[name]
    if rolling := why_rolling(view, name):
        yield Level.URGENT, rolling
    if rolling or member.stands or view.has_just_started and _was_left_standing(state, name):
        return
    trip, may_be_out = state.trips.get(name), member.says(MOVING)
    if trip is not None and not is_done(state, name):
        # It stands only if it is heard, has no order to move, and can have none that was lost.
        may_be_out |= bool(trip.orders) or Hold.DOUBT in member.holds or not member.in_contact
    if member.is_told_to_stand and may_be_out:
        if not member.in_contact:
            yield Level.URGENT, Say.STOP_UNHEARD()
        elif view.stopped_for.get(name, 0.0) > _STOP_SECONDS:
            yield Level.URGENT, Say.STOP_UNCONFIRMED()
    elif trip is None and not member.directive.moves and not member.in_contact:
        yield Level.WARNING, Say.STOP_UNHEARD()


def _was_left_standing(state: State, name: str) -> bool:
    """Tell whether a robot has last said that it stands as told, and has not been sent off."""
    member, trip = state.members[name], state.trips.get(name)
    is_held = member.report is not None and member.report.reason is Reason.HELD
    return is_held and not (member.says(MOVING) or Hold.DOUBT in member.holds
                            or trip and trip.orders)


def _about_the_way(state: State, name: str, ahead: Prospect) -> Iterator[Remark]:
    member, trip, found = state.members[name], state.trips[name], obstacle(state, name)
    if trip.footing is Footing.OFF_MAP:
        yield Level.URGENT, Say.OFF_MAP()
    elif found is Obstacle.CLOSED_ARC and Hold.BLOCKED not in member.holds:
        advice = way_off_closed_arc(state, name)
        yield Level.URGENT, Say.ON_CLOSED_ARC(
            source=trip.place.node, target=trip.place.heading,
            advice=advice if ahead.has_way_home else Say.BACK_WITHOUT_WAY_HOME(advice=advice))
    elif not ahead.has_way_home:
        yield Level.URGENT, Say.NO_WAY_HOME(node=trip.home)
    elif member.is_aborted:
        if not trip.is_home:
            yield Level.WARNING, Say.ABORTED_AWAY()
    elif trip.course is Course.NONE and not is_done(state, name):
        yield Level.WARNING, Say.NO_TRAIL()
    elif trip.keeps_to_route and not found and (node := closure_ahead(state, name)):
        if may_drive_on_unaware(state, name):
            yield Level.URGENT, Say.CLOSURE_UNHEARD(node=node)
        else:
            yield Level.WARNING, Say.CLOSED_ARC_AHEAD(node=node)
    goals = {Directive.GOTO: member.instruction.destination, Directive.FLY: trip.robot.end}
    if (goal := goals.get(member.aim)) and trip.route and trip.route[-1] != goal:
        yield Level.WARNING, Say.TRAIL_ENDS_ELSEWHERE(node=trip.route[-1], goal=goal)
    if not state.is_in_team(name):
        yield Level.WARNING, Say.NOT_ON_MAP()
    elif trip.course is Course.NONE and is_done(state, name) and (
            member.directive is Directive.FLY and not member.holds):
        yield Level.NOTE, Say.FREE()


def _about_lanes(state: State, waiting: Mapping[str, Wait]) -> Iterator[tuple[str, Remark]]:
    for name, wait in waiting.items():
        stuck = (_to_free(state, holder, wait) for holder in wait.behind)
        yield name, next(filter(None, stuck), (Level.NOTE, wait.message))
    for other in state.trips:
        if is_alive_after_all(state, other):
            remark = Level.URGENT, Say.STOPPED_FOR_THE_LIVING(robot=other)
            yield from ((name, remark) for name in state.trips
                        if name != other and drives_at(state, name, other))
    inside = defaultdict[tuple[str, str], list[str]](list)
    for name, trip in state.trips.items():
        if not state.is_lost(name) and trip.footing is not Footing.REINSTATED:
            for section in occupied(state, name):
                inside[section].append(name)
    for (source, target), names in inside.items():
        if len(names) > 1:
            remark = Level.URGENT, Say.SHARES_LANE(source=source, target=target)
            yield from ((name, remark) for name in names)


def _to_free(state: State, holder: str, waiting: Wait) -> Remark | None:
    """Say what the operator has to decide, if a robot will not leave its lane or charger."""
    member, trip, wait = state.members[holder], state.trips[holder], waiting.message
    if is_alive_after_all(state, holder):
        return Level.URGENT, Say.ALIVE_IN_LANE(wait=wait, robot=holder)
    if state.is_lost(holder):
        words = Say.WRECK_ON_CHARGER if waiting.charger else Say.WRECK_IN_LANE
        return Level.URGENT, words(wait=wait, robot=holder)
    leaves_by_itself = waiting.charger and trip.log.action is ActionKind.RECHARGE
    stays = trip.has_arrived or member.stands and not may_move(state, holder)
    if stays and not leaves_by_itself:
        return Level.URGENT, Say.STANDS_IN_LANE(wait=wait, robot=holder)
    quiet = silence(state, holder)
    is_expected = quiet and quiet.is_planned and Concern.OVERDUE not in trip.concerns
    if member.is_silent and not is_expected:
        return Level.WARNING, Say.SILENT_IN_LANE(wait=wait, robot=holder)
    return None


def _about_tasks(state: State, name: str) -> Iterator[Remark]:
    if not state.trips[name].results:
        return
    for node, tries in failures(state, name).items():
        failure = Say.TASK_FAILED(node=node, why=tries[-1].note)
        is_final = node in given_up(state, name)
        yield Level.WARNING, Say.TASK_GIVEN_UP(failure=failure) if is_final else failure
    told = [it for it in state.trips[name].results if it.succeeded and (it.note or it.file)]
    for result in told[-_RESULTS_SHOWN:]:
        words = ', '.join(filter(None, (result.note, result.file)))
        yield Level.NOTE, Say.TASK_DONE(node=result.node, words=words)
