"""Turns a plan from the robots' starts into the event that begins a mission."""
from collections.abc import Iterator, Sequence
import secrets

from ...analysis.budgets import has_timetables, sortie_budgets
from ...analysis.separation import separation_warnings
from ...execution.protocol import CONTINUE, LOST, Place, Pose
from ...execution.readings import sane_battery
from ...model import Plan, Route, Walk
from ...model.elements import RADIO
from ..forecast.budgets import Budget
from ..forecast.outlook import Routes, walk_ahead
from ..forecast.standing import as_committed
from ..messages import Message, RefusalError
from ..robots.locating import objection_to_start
from ..site.routes import not_before, with_delay
from ..site.site import Site
from ..state import Directive, Hold, State
from ..state.events import PlanChosen, Routed, RunBegan
from ..traffic.delays import forecast
from ..wording import Say
from .queueing import Convoy, has_waiting, take_turns


def new_mission_id() -> str:
    """Return an id that no robot has heard before."""
    return f'm{secrets.token_hex(6)}'


def launch(state: State, plan: Plan, robot_cost: float) -> PlanChosen:
    """Begin a mission with a plan, or raise `RefusalError`."""
    site, names = state.known_site, list(plan.mission.robot)
    if absent := list(filter(None, (_absence(state, name) for name in names))):
        raise RefusalError(*absent)
    if away := list(filter(None, (
            objection_to_start(state, name, state.newest_report(name)) for name in names))):
        raise RefusalError(*away, Say.BRING_TO_START())
    if has_waiting(site) and (breaches := _convoy(state, site, plan).breaches()):
        raise RefusalError(*breaches, Say.SEND_FEWER())
    poses = dict[str, Pose]()
    for trail in plan.trails:
        pose = state.pose_of(trail.robot)
        if pose and site.metres_from(trail.nodes[:1], pose) <= state.policy.start_tolerance:
            poses[trail.robot] = pose
    routes = tuple(Routed.along(name, Place(route[0], sequence=1), route)
                   for name, route in first_routes(state, plan).items())
    # A plan does not lift a pause, so neither does it answer that one may have been forgotten.
    doubts = {name: doubt for name in names if (doubt := state.member(name).holds.get(Hold.DOUBT))}
    return PlanChosen(plan.id, plan.expected_reward, plan.expected_survivors, robot_cost, routes,
                      RunBegan(new_mission_id(), state.time, poses), doubts=doubts,
                      dose_cost=plan.dose_cost)


def _absence(state: State, name: str) -> Message | None:
    member = state.member(name)
    if member.aim is Directive.GOTO:
        return Say.KEPT_AT_GOTO(robot=name, node=member.instruction.destination)
    if member.aim is Directive.LOST:
        return Say.LOST_UNTIL_ADDED(robot=name)
    if member.says(LOST):
        return Say.NOT_DECLARED_LOST(robot=name)
    return None


def first_routes(state: State, plan: Plan) -> dict[str, Route]:
    """Return the routes of a plan from the starts, on which robots leave one after another."""
    site, team = state.known_site, plan.mission.robot
    routes = {name: site.route_of(team[name], it) for name, it in plan.nodes_by_robot.items()}
    return take_turns(site, state.policy.departure_interval, routes, team,
                      lambda name: site.walk(team[name], routes[name]))


def _convoy(state: State, site: Site, plan: Plan) -> Convoy:
    return Convoy.of_plan(site, plan, state.policy.departure_interval, is_fresh=True)


def stagger(state: State, routes: Routes) -> dict[str, Route]:
    """Let those robots of a mission that stand at their starts leave one after another."""
    at_start = {name: as_committed(state, name) for name, trip in state.trips.items()
                if name in routes and trip.place.ends == (trip.robot.start,)}
    return take_turns(state.known_site, state.policy.departure_interval, routes, at_start,
                      lambda name: walk_ahead(state, name, routes[name]))


def briefing(state: State, site: Site, plan: Plan) -> list[Message]:
    """Say what each robot works at, what that takes of its time and dose, and where it waits."""
    mission = plan.mission
    notes = [Say.COME_CLOSE(warning=warning) for warning in separation_warnings(plan)]
    if not (has_timetables(mission) or site.lanes):
        return notes
    routes = first_routes(state, plan)
    walks = [site.walk(mission.robot[name], with_delay(route, 0.0))
             for name, route in routes.items()]
    if has_timetables(mission):
        for walked in walks:
            name, budget = walked.robot.name, Budget.of(mission, walked)
            if work := [walked.nodes[index] for index in walked.work]:
                notes.append(Say.TRAIL_WORK(robot=name, budget=budget, nodes=work))
            elif len(walked.nodes) > 1:
                notes.append(Say.TRAIL_BUDGET(robot=name, budget=budget))
            notes += [*budget.breaches(name), *_about_stays(site, walked)]
    if mission.delivery == RADIO and state.policy.on_link_loss != CONTINUE:
        notes.append(Say.NO_ROBOT_CROSSES_GAP(policy=state.policy.on_link_loss))
    if site.lanes:
        convoy = _convoy(state, site, plan)
        notes += forecast(site, convoy.walks_of(convoy.routes), convoy.resting)
    return notes


def _about_stays(site: Site, walked: Walk) -> Iterator[Message]:
    name, times = walked.robot.name, dict(not_before(walked.nodes))
    if walked.reloads or walked.recharges:
        sorties = [it.sortie for it in sortie_budgets(site.terrain, walked)]
        yield Say.TRAIL_SORTIES(
            robot=name, sorties=len(sorties), recharges=sum(it.recharges for it in sorties),
            reloads=sum(it.reloads for it in sorties))
    if waits := {index: wait for index, wait in walked.waits.items() if index in times}:
        yield Say.TRAIL_WAITS(robot=name, seconds=sum(waits.values()),
                              nodes=list(dict.fromkeys(walked.nodes[it] for it in waits)))


def check_readiness(state: State, names: Sequence[str]) -> list[Message]:
    """Note the robots that are silent or not ready, or refuse if the policy says so."""
    members = [state.member(name) for name in names]
    notes = []
    if silent := [member.name for member in members if not member.in_contact]:
        notes.append(Say.NOT_HEARD_FROM(robots=silent))
    notes += [Say.IS_NOT_READY(robot=member.name, why=member.report.not_ready)
              for member in members
              if member.in_contact and member.report and member.report.not_ready]
    if notes and state.policy.require_robots:
        raise RefusalError(*notes, Say.ROBOTS_REQUIRED())
    for member in members:
        report = state.newest_report(member.name)
        battery = sane_battery(report.battery) if report and member.in_contact else None
        if battery is not None and battery <= state.policy.min_battery:
            notes.append(Say.IS_FLAT(robot=member.name, battery=battery))
    return notes
