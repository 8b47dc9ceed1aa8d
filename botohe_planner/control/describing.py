"""Makes the snapshot from a view of the controller."""
from collections.abc import Callable
import contextlib
import dataclasses
import math

from ..execution.protocol import FINISHED, LOST, MOVING, PAUSED, Report
from ..model.errors import MAX_LISTED
from .alerts import alerts_of, is_astray, is_rolling
from .budgets import budget, seconds_to_spare, silence
from .changes import Changes
from .dispatching import fit, OutOfDateError
from .findings import carried
from .locating import locate
from .outlook import expected_reward, Prospect, prospect
from .reckoning import latest_log, work_ends
from .routes import worked_at
from .snapshot import PlannerSnapshot, RobotSnapshot, Snapshot, View
from .standing import is_confirmed, is_under_way, obstacle, phase
from .state import Course, State
from .terms import Directive
from .waiting import Wait, waits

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
        state, message = 'compiling', 'compiling the search, once, for about a minute'
    elif result is None:
        state, message = 'waiting_for_map', 'waiting for a map on topological_map'
    elif not result.finished:
        state, message = 'searching', 'replanning' if replanning else 'searching'
    else:
        state, message = 'ready', f'{"proposal: " * replanning}{front}'
    return dataclasses.replace(planner, state=state, message=message, problems=problems,
                               warnings=tuple(dict.fromkeys(warnings)))


def describe(
    view: View, planner: PlannerSnapshot | None = None,
    give_way: Callable[[], None] = lambda: None,
) -> Snapshot:
    """Describe the planner and the mission.

    On a large map this walks long trails and may search a path or two, so it calls ``give_way``
    before each robot.
    """
    state, planner = view.state, planner or describe_planner(view)
    shown, back, team = state, list[str](), {}
    if state.run is None and (last := state.last_run):
        shown = dataclasses.replace(state, run=last, time=last.ended)
        back = [name for name in last.given_up if not state.is_lost(name)]
    for name in back:  # To the mission that is over, it is still lost.
        shown = shown.with_trip(name, destroyed=True)
    for name in shown.trips:
        give_way()
        team[name] = prospect(shown, name)
    waiting = waits(state)
    robots = tuple(
        _with_wait(_robot(view, state if name in back else shown, name, team.get(name)),
                   waiting.get(name)) for name in state.members)
    snapshot = Snapshot(
        journal_dir=view.journal_dir, stops=view.stops,
        time=view.time, planner=planner, phase=phase(state).value, robots=robots,
        is_under_way=is_confirmed(state) and is_under_way(state),
        unacknowledged=tuple(
            robot.robot for robot in robots if not robot.acknowledged and robot.state != LOST
            and (state.run or not state.members[robot.robot].directive.moves)),
        alerts=alerts_of(view, planner, team, waiting), proposal=_proposal(view))
    if state.site is not None:
        edits = state.site.edits
        snapshot = dataclasses.replace(
            snapshot, closed_arcs=tuple(sorted(edits.closed)), added_nodes=edits.nodes,
            added_arcs=edits.arcs, added_robots=edits.robots, is_timed=state.is_timed,
            edited_rewards=tuple(edits.rewards.items()),
            edited_survivals=tuple(edits.survivals.items()))
    if (run := shown.run) is None:
        return snapshot
    until = view.time if state.run else run.ended
    targets, in_hand = shown.known_site.targets, carried(shown)
    return dataclasses.replace(
        snapshot, mission_id=run.mission_id, plan_id=run.plan_id, robot_cost=run.robot_cost,
        mission_seconds=run.clock.seconds_at(until), deliveries=tuple(run.deliveries.values()),
        targets_open=tuple(sorted(targets.difference(run.collected, in_hand))),
        targets_carried=tuple(sorted(in_hand)),
        targets_delivered=tuple(sorted(targets.intersection(run.collected).union(run.deliveries))),
        expected_value_kept=math.fsum(
            run.trips[name].robot.value * each.survival for name, each in team.items()),
        reward_collected=math.fsum(run.collected.values()), visited=tuple(run.collected),
        expected_reward=expected_reward(shown, team),
        expected_survivors=math.fsum(each.survival for each in team.values()),
        planned_reward=run.planned_reward, planned_survivors=run.planned_survivors,
        flagged_arcs=tuple(sorted(filter(shown.known_site.knows, run.flagged))), losses=run.losses)


def _proposal(view: View) -> Changes | None:
    entry = view.previewed
    if entry is not None and entry.request.situation is not None and is_under_way(view.state):
        with contextlib.suppress(OutOfDateError):
            return fit(view.state, entry).changes
    return None


def _with_wait(robot: RobotSnapshot, wait: Wait | None) -> RobotSnapshot:
    """The robot itself knows only that its next arc is closed."""
    return dataclasses.replace(robot, detail=str(wait), waits_for=wait.behind) if wait else robot


def _placed_by_its_pose(robot: RobotSnapshot, state: State, report: Report) -> RobotSnapshot:
    """Outside a mission, the node that a robot names is only the last one that it reached."""
    is_known = report.pose and state.site and robot.robot in state.site.whole.robot
    place = locate(state, robot.robot, report) if is_known else None
    return dataclasses.replace(robot, node=place.node, next_node=place.heading) if place else robot


def _with_log(robot: RobotSnapshot, shown: State, ahead: Prospect) -> RobotSnapshot:
    name, trip = robot.robot, shown.trips[robot.robot]
    robot = dataclasses.replace(robot, task_results=trip.results)
    if shown.is_lost(name):
        return dataclasses.replace(robot, dose=trip.log.dose)
    has_task = shown.known_site.node(trip.place.node).task  # Which ends when it ends
    return dataclasses.replace(
        robot, dose=latest_log(shown, name).dose, budget=budget(shown, name, ahead),
        seconds_to_spare=seconds_to_spare(shown, name),
        works_until=None if has_task else work_ends(shown, name),
        work=tuple(node for node in worked_at(trip.trail) if node not in trip.log.worked),
        carries=trip.log.carries, silence=silence(shown, name),
        concerns=tuple(sorted(concern.value for concern in trip.concerns)))


def _robot(view: View, shown: State, name: str, ahead: Prospect | None) -> RobotSnapshot:
    member, trip, contact = shown.members[name], shown.trips.get(name), view.contacts.get(name)
    report, rolling = member.report, is_rolling(view, name)
    state = report.state if report else UNKNOWN
    if shown.is_lost(name):
        state = LOST
    elif rolling:
        state = MOVING
    elif trip and trip.course is Course.ARRIVED and trip.is_home and state != MOVING:
        state = FINISHED
    said = report.detail if report else ''
    is_only_held = said == PAUSED and member.directive is not Directive.PAUSE
    details = [*member.holds.values(), 'held' if is_only_held else said]
    robot = RobotSnapshot(
        name, state, member.in_contact, member.order is None or member.has_taken,
        member.order.sent.command if member.order else '',
        node=report.node if report else '', survival=float(state != LOST),
        pose=contact.report.pose if contact else report.pose if report else None,
        detail=next(filter(None, details), ''), directive=member.directive.value,
        destination=member.instruction.destination, stopped=member.stands and not rolling,
        holds=tuple(hold.value for hold in member.holds), driver=member.driver,
        simulated=member.simulated)
    if trip is None or ahead is None:
        return _placed_by_its_pose(robot, shown, contact.report) if contact else robot
    if shown.is_timed:
        robot = _with_log(robot, shown, ahead)
    on_route = trip.course in (Course.ON_ROUTE, Course.TURNING_BACK)
    remaining = trip.route if on_route else trip.arc or (trip.place.node,)
    found = None if state == LOST else obstacle(shown, name)
    is_staying = len(remaining) == 1 or len(trip.path) == 1
    wrecks = [loss.pose for loss in shown.open_run.losses if loss.robot == name and trip.destroyed]
    return dataclasses.replace(
        robot, pose=wrecks[-1] if wrecks else robot.pose,
        value=trip.robot.value, in_mission=True, node=trip.place.node,
        next_node=trip.place.heading,
        backing_from=trip.place.backing_from, remaining=remaining, arcs_done=len(trip.path) - 1,
        arcs_total=len(trip.path) + len(remaining) - 2, distance=trip.distance,
        survival=ahead.survival, has_way_home=ahead.has_way_home,
        at_home=trip.is_home and is_staying and state != LOST and not is_astray(view, name),
        holds=robot.holds + ((found.value,) if found else ()))
