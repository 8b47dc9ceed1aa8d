"""Makes the snapshot from a view of the controller."""
import contextlib
import dataclasses
import math

from ...execution import readings
from ...execution.protocol import ActionKind, FINISHED, LOST, MOVING, Reason, REFILLS
from ...formats.positions import origin_of_degrees
from ...model.errors import MAX_LISTED
from ..commands.keeping import is_kept_in_limits
from ..forecast.budgets import budget, own_prospect, seconds_to_spare, silence
from ..forecast.changes import budget_matters, Changes
from ..forecast.gauges import battery_at, latest_log
from ..forecast.leftovers import endurance_left
from ..forecast.outlook import expected_reward, Prospect, prospect, standing_still
from ..forecast.standing import is_back, is_confirmed, is_done, is_under_way, obstacle, phase
from ..forecast.unheard import (
    battery_by_now,
    dose_by_now,
    is_flat,
    is_overdue,
    is_stranded,
    may_drive_on_unaware,
    no_better_than_now,
)
from ..messages import Message
from ..planning.fitting import fit, OutOfDateError
from ..planning.trimming import routes_once_resumed
from ..robots.findings import carried
from ..robots.locating import locate
from ..site.names import with_place_names
from ..site.routes import not_before, worked_at
from ..state import Directive, Footing, Hold, Run, State
from ..traffic.waiting import Wait, waits
from ..wording import Say
from .alerts import alerts_of, why_rolling
from .hazards import describe_hazards
from .snapshot import (
    PlannerSnapshot,
    RECHARGING,
    RELOADING,
    RobotSnapshot,
    SILENT,
    Snapshot,
    View,
    WAITING,
    WORKING,
)
from .sorties import refill_in_words, with_sorties

UNKNOWN = 'unknown'


def describe_planner(
    view: View, *, compiling: bool = False, reading: bool = False,
) -> PlannerSnapshot:
    """Describe the search. This is quick, whatever the size of the map."""
    result, site = view.search_result, view.site
    front = result and result.front
    planner = PlannerSnapshot()
    warnings = [notice.text for notice in view.notices]
    if site is not None:
        planner = PlannerSnapshot(map_name=site.published.name, map_id=site.published.digest)
        warnings += [*site.warnings, *site.published.notes,
                     *(result.warnings if result else ()), *site.reminders]
    if front:
        planner = dataclasses.replace(
            planner, search_seconds=float(front.search_seconds), iterations=front.iterations,
            plans=len(front), area=float(front.area))
    problems = (view.map_problems or (result.problems if result else ()))[:MAX_LISTED]
    replanning = result is not None and result.request.situation is not None
    if reading:
        state, message = 'searching', 'reading a new map'
    elif view.map_problems:
        state, message = 'invalid_map', f'the map is invalid: {problems[0]}'
    elif result and result.crashed:
        state, message = 'error', problems[0]
    elif problems and replanning:
        causes = [problem.removeprefix('proved impossible: ') for problem in problems]
        state, message = 'ready', f'there is no new plan: {causes[0]}'
        warnings, problems = [*warnings, *causes], ()
    elif problems:
        state, message = 'invalid_map', f'the mission cannot be met: {problems[0]}'
    elif compiling:
        state, message = 'compiling', (
            'compiling the search for a minute or two, since "botohe compile" has not been run')
    elif result is None:
        state, message = 'waiting_for_map', 'waiting for a map on topological_map'
    elif not result.finished:
        state, message = 'searching', 'replanning' if replanning else 'searching'
    else:
        state, message = 'ready', f'proposal: {front}' if replanning else str(front)
    return dataclasses.replace(planner, state=state, message=message, problems=problems,
                               warnings=tuple(dict.fromkeys(warnings)))


def describe(view: View, planner: PlannerSnapshot | None = None) -> Snapshot:
    """Describe the planner and the mission. On a large map, this walks long trails."""
    state, planner = view.state, planner or describe_planner(view)
    # Between missions, the last one stays on show. Robots may have been brought back since.
    shown, back = state, list[str]()
    if state.run is None and (last := state.last_run):
        shown = dataclasses.replace(state, run=last, time=last.ended)
        back = [name for name in last.given_up if not state.is_lost(name)]
    for name in back:  # To the mission that is over, it is still lost.
        shown = shown.with_trip(dataclasses.replace(shown.trips[name], destroyed=True))
    team, waiting = {name: own_prospect(shown, name) for name in shown.trips}, waits(state)
    resumed = {name: prospect(state, name, route)
               for name, route in routes_once_resumed(state).items()}
    stranded = {name for name, ahead in team.items()
                if is_stranded(shown, name, ahead, turns_home=is_kept_in_limits(shown, name))}
    team |= {name: dataclasses.replace(team[name], survival=0.0) for name in stranded}
    robots = tuple(_robot(view, state if name in back else shown, name, team, waiting.get(name))
                   for name in state.present)
    snapshot = Snapshot(
        journal_dir=view.journal_dir, stops=view.stops, planner_id=state.planner_id,
        has_map=view.site is not None, timeline_id=view.timeline_id,
        timeline_revision=view.timeline_revision,
        time=state.time, planner=planner, phase=phase(state).value, robots=robots,
        is_under_way=is_confirmed(state) and is_under_way(state),
        unacknowledged=tuple(
            robot.robot for robot in robots if not robot.acknowledged and robot.state != LOST
            and (state.run or not state.members[robot.robot].directive.moves)),
        alerts=alerts_of(view, planner, team, waiting, stranded), proposal=_proposal(view))
    if state.site is not None:
        edits = state.site.edits
        snapshot = dataclasses.replace(
            snapshot, origin_of_degrees=origin_of_degrees(state.site.published),
            closed_arcs=tuple(sorted(edits.closed)), added_nodes=edits.nodes,
            added_arcs=edits.arcs, added_robots=edits.robots, added_targets=tuple(edits.anchors),
            is_timed=state.site.whole.is_timed or bool(edits.arc_doses), areas=state.site.areas,
            added_arc_doses=tuple(edits.arc_doses.items()),
            added_node_doses=tuple(edits.node_doses.items()),
            shared_hazards=describe_hazards(state.site),
            edited_rewards=tuple(edits.rewards.items()),
            targets_done_before=tuple(node for node in state.site.done
                                      if not (shown.run and node in shown.run.deliveries)),
            edited_survivals=tuple(edits.survivals.items()))
    if (run := shown.run) is None:
        return snapshot
    able = {name: ahead for name, ahead in (team | resumed).items() if not is_flat(shown, name)}
    targets, in_hand = shown.known_site.targets, carried(shown)
    flagged = shown.known_site.edits.overlapping(run.flagged)
    return dataclasses.replace(
        snapshot, mission_id=run.mission_id, plan_id=run.plan_id, robot_cost=run.robot_cost,
        mission_seconds=shown.seconds, deliveries=tuple(run.deliveries.values()),
        targets_open=tuple(sorted(targets.difference(run.deliveries, in_hand))),
        targets_carried=tuple(sorted(in_hand)), targets_delivered=tuple(sorted(run.deliveries)),
        expected_value_kept=math.fsum(
            run.trips[name].robot.value * each.survival for name, each in team.items()),
        reward_collected=math.fsum(each.reward for each in run.deliveries.values()),
        visited=_visited(run, targets), expected_reward=expected_reward(shown, able),
        expected_survivors=math.fsum(each.survival for each in team.values()),
        planned_reward=run.planned_reward, planned_survivors=run.planned_survivors,
        flagged_arcs=tuple(sorted(filter(shown.known_site.knows, flagged))), losses=run.losses)


def _visited(run: Run, targets: frozenset[str]) -> tuple[str, ...]:
    """Return the nodes that have been reached, but of the targets only those that count."""
    reached = (node for trip in run.trips.values() for node in trip.path)
    return tuple(dict.fromkeys((
        *(node for node in reached if node not in targets or node in run.deliveries),
        *run.deliveries)))


def _proposal(view: View) -> Changes | None:
    entry = view.previewed
    if entry is not None and entry.request.situation is not None and is_under_way(view.state):
        with contextlib.suppress(OutOfDateError):
            return fit(view.state, entry).changes
    return None


def _robot(
    view: View, shown: State, name: str, team: dict[str, Prospect], wait: Wait | None,
) -> RobotSnapshot:
    member, trip, report = shown.members[name], shown.trips.get(name), shown.newest_report(name)
    is_rolling, state = why_rolling(view, name) is not None, report.state if report else UNKNOWN
    if shown.is_lost(name):
        state = LOST
    elif is_rolling:
        state = MOVING
    elif trip and trip.has_arrived and trip.is_home and report and state != MOVING:
        state = FINISHED
    has_finished = bool(trip and trip.has_arrived) and member.has_heard and member.says(FINISHED)
    doing = wait.message if wait else _doing(shown, name)
    robot = RobotSnapshot(
        name, state, member.in_contact,
        acknowledged=member.order is None or member.has_heard and not member.has_refused,
        command=member.order.sent.command if member.order else '', survival=float(state != LOST),
        detail=with_place_names(shown.site, str(doing or '')),
        activity=_activity(shown, name, state, is_waiting=wait is not None),
        heard_at=None if member.in_contact else member.heard_at,
        directive=member.directive.value, destination=member.instruction.destination,
        stopped=(member.stands or has_finished) and not is_rolling,
        holds=tuple(hold.value for hold in member.holds),
        simulated=member.is_simulated, waits_for=wait.behind if wait else ())
    if report is not None:
        battery = readings.sane_battery(report.battery)
        robot = dataclasses.replace(
            robot, node=report.place.node, pose=report.pose, driver=report.driver,
            reason=report.reason.value, battery=battery,
            battery_is_measured=battery is not None and member.in_contact)
    if trip is not None:
        robot = _with_gauges(_with_trip(robot, shown, team[name]), shown, team[name])
        robot = with_sorties(robot, shown, team[name], wait)
        if view.state.run is None and robot.charge_left is not None:  # It may have charged since.
            robot = dataclasses.replace(robot, charge_left=endurance_left(view.state, name))
        return robot
    if shown.is_in_team(name):
        robot = dataclasses.replace(robot, dose=shown.known_site.robot(name).start_dose)
    # Outside a mission, the node that a robot names is only the last one that it reached.
    if robot.pose and shown.is_in_team(name) and (place := locate(shown, name)):
        return dataclasses.replace(robot, node=place.node, next_node=place.heading)
    return robot


def _activity(state: State, name: str, own_state: str, *, is_waiting: bool) -> str:
    member = state.members[name]
    if own_state == LOST:
        return LOST
    if not member.in_contact or member.report is None:
        return SILENT
    if is_waiting or member.report.reason in (Reason.WAITING, Reason.UNRELEASED, Reason.CHARGER):
        return WAITING
    trip, reason = state.trips.get(name), member.report.reason
    if trip and trip.log.action in REFILLS:  # That goes on through a pause.
        return RELOADING if trip.log.action is ActionKind.RELOAD else RECHARGING
    return WORKING if reason is Reason.WORKING else own_state


def _doing(state: State, name: str) -> Message | None:
    """Say why a robot stands, or what else is not plain from its state."""
    member, trip = state.members[name], state.trips.get(name)
    if member.holds or member.report is None:
        return next(iter(member.holds.values()), None)
    report, node = member.report, member.report.place.node
    ahead = trip.route[1] if trip and len(trip.route) > 1 else ''
    if report.detail:
        return Say.ROBOT_SAYS(words=report.detail)
    if trip is None or report.mission_id != state.open_run.mission_id:
        return None
    match report.reason:
        case Reason.HELD if member.directive is Directive.PAUSE:
            return Say.IS_PAUSED()
        case Reason.HELD if trip.has_way_to_go and not member.is_aborted:
            return Say.IS_HELD()
        case Reason.RELOADING | Reason.RECHARGING:
            return refill_in_words(trip)
        case Reason.CHARGER:
            return Say.WAITS_ITS_TURN_TO_RECHARGE(node=node)
        case Reason.WAITING if (until := _planned_wait(state, name)) is not None:
            return Say.IS_WAITING_AS_PLANNED(node=node, until=until)
        case Reason.WAITING if (opens := _opens_at(state, name)) is not None:
            return Say.IS_EARLY(node=node, opens=opens)
        case Reason.WAITING:
            return Say.IS_WAITING(node=node)
        case Reason.WORKING if task := state.known_site.node(trip.place.node).task:
            return Say.IS_DOING_TASK(task=task, node=node)
        case Reason.WORKING:
            return Say.IS_WORKING(node=node)
        case Reason.UNRELEASED if ahead:
            is_open = state.known_site.is_open((node, ahead), trip.robot)
            return (Say.IS_UNRELEASED if is_open else Say.IS_BEFORE_CLOSED_ARC)(node=ahead)
        case Reason.FLOOR:
            return Say.IS_BEFORE_FLOOR(node=ahead)
        case Reason.NO_LINK:
            return Say.IS_WITHOUT_LINK()
    return Say.IS_BACKING(node=node) if report.place.backing else None


def _with_trip(robot: RobotSnapshot, shown: State, ahead: Prospect) -> RobotSnapshot:
    name, trip = robot.robot, shown.trips[robot.robot]
    place, is_lost = trip.place, robot.state == LOST
    remaining = tuple(trip.route if trip.keeps_to_route else standing_still(shown, name))
    found = None if is_lost else obstacle(shown, name)
    is_staying = len(remaining) == 1 or len(trip.path) == 1
    is_there = not is_lost and Hold.STRAY.value not in robot.holds
    giving_up = tuple(node for node in trip.giving_up if node in trip.given_up)
    is_unknown = (is_overdue(shown, name) or may_drive_on_unaware(shown, name)
                  or trip.footing is Footing.REINSTATED)
    wrecks = [loss.pose for loss in shown.open_run.losses if loss.robot == name and trip.destroyed]
    return dataclasses.replace(
        robot, pose=wrecks[-1] if wrecks else robot.pose, value=trip.robot.value, in_mission=True,
        node=place.node, next_node='' if place.backing else place.heading,
        backing_from=place.heading if place.backing else '', remaining=remaining,
        arcs_done=len(trip.path) - 1, arcs_total=len(trip.path) + len(remaining) - 2,
        distance=trip.distance, survival=ahead.survival, has_way_home=ahead.has_way_home,
        at_home=trip.is_home and is_staying and is_there,
        holds=(*robot.holds, found.value) if found else robot.holds, task_results=trip.results,
        broken_limits=tuple(limit.value for limit in trip.breaches), giving_up=giving_up,
        given_up=tuple(node for node in trip.given_up if node not in giving_up),
        gets_home=None if is_unknown and not is_lost else ahead.survival,
        trimmed_for=trip.trimmed_for.value)


def _with_gauges(robot: RobotSnapshot, shown: State, ahead: Prospect) -> RobotSnapshot:
    name, trip = robot.robot, shown.trips[robot.robot]
    report = shown.newest_report(name)
    if robot.state == LOST:
        return dataclasses.replace(
            robot, dose=trip.log.last.dose, dose_is_measured=trip.log.last.meter is not None)
    log = latest_log(shown, name)
    if not robot.battery_is_measured and log.charge is not None:
        battery = battery_at(shown, trip, log, log.since) if trip.is_resting else (
            battery_by_now(shown, name))
        robot = dataclasses.replace(robot, battery=max(0.0, battery or 0.0))
    meter = readings.sane_dose(report.dose) if report and robot.in_contact else None
    planned = budget(shown, name, ahead) if budget_matters(shown, name) else None
    if planned and None not in (planned.battery, robot.battery) and is_back(shown, name):
        planned = dataclasses.replace(planned, battery=robot.battery)
    if not robot.in_contact and not trip.is_resting:
        dose = dose_by_now(shown, name)
        robot = dataclasses.replace(robot, dose_by_now=dose)
        if planned and robot.gets_home is None:
            planned = no_better_than_now(shown, name, planned, dose)
    return dataclasses.replace(
        robot, dose=log.last.dose, dose_is_measured=meter is not None and log.metered is not None,
        last_heard=_last_heard(shown, name), budget=planned,
        waits_until=_planned_wait(shown, name) or _opens_at(shown, name),
        is_forecast=not (robot.in_contact or is_done(shown, name)),
        seconds_to_spare=seconds_to_spare(shown, name), works_until=_works_until(shown, name),
        work=worked_at(trip.route), carries=trip.carries, silence=silence(shown, name),
        concerns=tuple(sorted(concern.value for concern in trip.concerns)))


def _last_heard(state: State, name: str) -> float | None:
    member, report = state.members[name], state.newest.get(name)
    if member.in_contact or member.heard_at is None:
        return None
    if report is not None and report.mission_id == state.open_run.mission_id:
        return min(report.seconds, state.seconds)
    by_the_journal = state.open_run.clock.seconds_at(member.heard_at)
    return min(max(by_the_journal, state.trips[name].log.last.seconds), state.seconds)


def _works_until(state: State, name: str) -> float | None:
    """Return when the work ends that a robot is doing. A task ends when it ends."""
    trip = state.trips[name]
    if trip.log.action is not ActionKind.WORK:
        return None
    return trip.log.since + state.known_site.node(trip.place.node).dwell


def _planned_wait(state: State, name: str) -> float | None:
    """Return until when a robot waits at its node, if its plan says so."""
    until = dict(not_before(state.trips[name].route)).get(0, 0.0)
    return until if until > state.seconds else None


def _opens_at(state: State, name: str) -> float | None:
    """Return when the window opens for which a robot waits."""
    trip, report = state.trips[name], state.members[name].report
    is_early = report is not None and report.reason is Reason.WAITING and trip.log.action is None
    opens = state.known_site.node(trip.place.node).opens
    return opens if is_early and opens and 0 in trip.route.work else None
