"""Turns a chosen plan into the event that dispatches it. A refusal is an `InputError`."""
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
import functools
import math
import secrets

from ..execution.protocol import CONTINUE, HOLD, LOST, Order, Pose
from ..model import InputError, Plan, Walk
from ..model.elements import RADIO
from ..model.phrases import quote, some
from .budgets import Budget, budget
from .catalogue import Entry
from .changes import Changes, changes_of
from .contacts import Contacts
from .events import PlanChosen, Routed, RunBegan
from .joining import JOIN_ALLOWANCE, joined, unavoidable_share
from .locating import objection_to_start
from .outlook import prospect, prospects, Routes, walk_ahead
from .replanning import is_free
from .routes import cut, worked_at
from .site import Site
from .standing import as_committed, committed, waits_on_closed_arc
from .state import Footing, State
from .stays import stays_of
from .terms import Directive, Hold, Place
from .waiting import forecast
from .waypoints import Waypoints


class OutOfDateError(InputError):
    """The robots have moved on too far for a plan."""


@dataclass(frozen=True, eq=False)
class Dispatch:
    """A plan, the orders that carry it, and what the operator should know."""

    plan: Plan
    orders: tuple[Order, ...]
    notes: tuple[str, ...] = ()


def for_show(site: Site, plan: Plan, routes: Routes | None = None) -> Dispatch:
    """Return a plan with orders that belong to no mission: of its own trails, or of ``routes``."""
    def waypoints(name: str, nodes: tuple[str, ...]) -> Waypoints:
        robot = plan.mission.robot[name]
        if not site.whole.is_timed:
            return Waypoints(site, robot, nodes)
        return Waypoints(
            site, robot, nodes, dwells=False, stays=stays_of(site, site.walk(robot, nodes)))

    return Dispatch(plan, tuple(
        Order(name, HOLD, plan_id=plan.id, has_positions=site.whole.has_positions,
              nodes=tuple(nodes), waypoints=waypoints(name, nodes))
        for name, nodes in (plan.nodes_by_robot if routes is None else routes).items()))


def briefing(state: State, plan: Plan) -> list[str]:
    """Say what each robot of a timed plan works at, and what that takes of its time and dose."""
    mission, notes = plan.mission, []
    for walked in plan.walks if mission.is_timed else ():
        if walked.work or len(walked.nodes) > 1:
            work = some(quote(walked.nodes[index]) for index in walked.work) or 'no target'
            notes.append(f'{walked.robot.name}: {Budget.of(mission, walked)}, for {work}')
    if mission.delivery == RADIO and state.policy.on_link_loss != CONTINUE:
        notes.append(f'on_link_loss is {state.policy.on_link_loss}, so NO ROBOT CROSSES A RADIO '
                     'GAP unless you set it to continue')
    if state.site is not None and state.site.lanes:
        leaving = [trail.robot for trail in plan.trails if len(trail.nodes) > 1]
        notes += forecast(state.site, plan.walks, {walked.robot.name: min(
            _delay(state, leaving, walked.robot.name), _may_wait(state.site, walked))
            for walked in plan.walks})
    return notes


def unready(state: State, contacts: Contacts, names: list[str]) -> list[str]:
    """Note the robots that are silent or not ready, or refuse if the policy says so."""
    reasons = {name: health.not_ready for name in names
               if (health := contacts.health.get(name)) and health.not_ready}
    silent = [name for name in names
              if not state.member(name).in_contact and name not in reasons]
    notes = [f'not heard from: {", ".join(silent)}'] if silent else []
    notes += [f'{name} is not ready: {reason}' for name, reason in reasons.items()]
    if notes and state.policy.require_robots:
        advice = 'start them' if silent else 'put that right'
        raise InputError(*notes, f'{advice}, or unset the parameter require_robots')
    return notes


def new_mission_id() -> str:
    """Return an id that no robot has heard before."""
    return f'm{secrets.token_hex(6)}'


def launch(
    state: State, contacts: Contacts, plan: Plan, robot_cost: float, time: float,
) -> PlanChosen:
    """Begin a mission with a plan from the robots' starts."""
    names = list(plan.mission.robot)
    if faults := list(filter(None, (_absence(state, contacts, name) for name in names))):
        raise InputError(*faults)
    if faults := list(filter(None, (
            objection_to_start(state, name, contacts.report(name)) for name in names))):
        raise InputError(f'{some(faults)}; bring them there, for example with recall, or publish '
                         'a map with another team')
    mission, poses = plan.mission, dict[str, Pose]()
    for robot in mission.robots if mission.has_positions else ():
        report, start = contacts.report(robot.name), mission.node[mission.start_of(robot)]
        if report and report.pose and start.position and math.dist(
                report.pose.position[:2], start.position[:2]) <= state.policy.start_tolerance:
            poses[robot.name] = report.pose
    leaving = [trail.robot for trail in plan.trails if len(trail.nodes) > 1]
    site, routes = state.known_site, []
    for name, nodes in plan.nodes_by_robot.items():
        robot, delay = mission.robot[name], _delay(state, leaving, name)
        route = site.with_work(robot, nodes)
        if delay and state.is_timed:
            delay = min(delay, _may_wait(site, site.walk(robot, route)))
        routes.append(Routed.along(name, Place(nodes[0]), route, delay))
    # A plan does not lift a pause, so neither does it answer that one may have been forgotten.
    doubts = {name: doubt for name in names if (doubt := state.member(name).holds.get(Hold.DOUBT))}
    return PlanChosen(plan.id, plan.expected_reward, plan.expected_survivors, robot_cost,
                      tuple(routes), RunBegan(new_mission_id(), time, poses), doubts=doubts)


def _may_wait(site: Site, walked: Walk) -> float:
    """Return how much later a walk can surely begin: half of what its limits of time leave."""
    limits = [(site.whole.time_limit(walked.robot), walked.seconds),
              *((site.node(walked.nodes[index]).closes, walked.arrivals[index])
                for index in walked.work)]
    return max(0.0, min((limit - time for limit, time in limits if limit is not None),
                        default=math.inf) / 2)


def _absence(state: State, contacts: Contacts, name: str) -> str:
    instruction, report = state.member(name).instruction, contacts.report(name)
    if instruction.aim is Directive.GOTO:
        return (f'{name} is kept at {quote(instruction.destination)}; release it, or choose from '
                'the current front')
    if instruction.aim is Directive.LOST:
        return f'{name} is lost; bring it back with add-robot, or choose from the current front'
    if report is not None and report.state == LOST:
        return f'{name} is lost; to plan without it, declare it lost'
    return ''


def _delay(state: State, leaving: list[str], name: str) -> float:
    return leaving.index(name) * state.policy.departure_interval if name in leaving else 0.0


def departure_delays(state: State, routes: Routes) -> dict[str, float]:
    """Let the robots that stand at their start leave it one after another."""
    leaving = [name for name, route in routes.items() if len(route) > 1
               and committed(state, name) == (state.trips[name].robot.start,)
               and state.trips[name].arc is None]
    delays = {name: _delay(state, leaving, name) for name in routes}
    for name in leaving if state.is_timed else ():
        walked = walk_ahead(state, name, routes[name])
        delays[name] = min(delays[name], _may_wait(state.known_site, walked))
    return delays


@dataclass(frozen=True)
class Fitting:
    """A plan's trails, joined to where the robots are, and the robots that are left out."""

    routes: Routes
    left_out: Mapping[str, str]
    changes: Changes
    #: The work of each robot's trail for which it no longer has the time or the dose.
    given_up: Mapping[str, list[str]] = field(default_factory=dict)
    #: The waiting that is expected at single lanes, in words.
    waiting: Sequence[str] = ()
    #: The recalls and aborts that it ends, by robot.
    overruled: Mapping[str, Directive] = field(default_factory=dict)

    @property
    def notes(self) -> list[str]:
        """What the operator should know."""
        return [*self.changes.in_words(), *self.waiting,
                *(f'it ENDS THE {aim.name} of {name}' for name, aim in self.overruled.items()),
                *(f'{name} no longer has the time or the dose for {some(map(quote, nodes))}'
                  for name, nodes in self.given_up.items() if nodes),
                *(f'{name} is left out, since {why}' for name, why in self.left_out.items())]


def fit(state: State, entry: Entry, *, automatic: bool = False) -> Fitting:
    """Join a plan to the mission under way, or raise `OutOfDateError`."""
    plan, situation = entry.plan, entry.request.situation
    routes, left_out, faults = {}, {}, []
    for trail in plan.trails:
        name = trail.robot
        if why := _keeps_its_orders(state, name, entry, automatic):
            left_out[name] = why
            continue
        join = functools.partial(
            joined, state, name, trail.route, since=situation.driven[name] if situation else 1,
            planned=plan.mission.robot[name], may_give_up=not entry.submitted)
        least = trail.survival * (1 - JOIN_ALLOWANCE)
        routes[name] = join(least_survival=least) or join(
            least_survival=least * unavoidable_share(state, name, trail.nodes[0]))
        if not routes[name]:
            *behind, here = committed(state, name)
            faults.append(f'{name} no longer has the time or the dose for its trail'
                          if state.is_timed and here == trail.nodes[0]
                          else f'{name} has {"set off for" if behind else "gone on to"} '
                               f'{quote(here)}')
    if faults or not routes:
        faults = faults or [f'for {name}, {why}' for name, why in left_out.items()]
        raise OutOfDateError(f'plan {plan.id} is out of date: {"; ".join(faults)}')
    return Fitting(routes, left_out, changes_of(state, plan.id, routes), {
        trail.robot: _given_up(state, trail.robot, trail.route, routes[trail.robot])
        for trail in plan.trails if trail.robot in routes and trail.work},
        _waiting(state, routes) if state.known_site.lanes else (),
        {name: aim for name in routes
         if (aim := state.members[name].instruction.aim) is not Directive.FLY})


def _waiting(state: State, routes: Routes) -> list[str]:
    walks = [ahead.walk for ahead in prospects(state, routes).values() if ahead.walk]
    return forecast(state.known_site, walks, departure_delays(state, routes))


def _given_up(state: State, name: str, trail: Sequence[str], route: Sequence[str]) -> list[str]:
    kept = state.trips[name].log.worked.union(
        state.open_run.collected, walk_ahead(state, name, route).findings)
    return [node for node in worked_at(trail) if node not in kept]


def _keeps_its_orders(state: State, name: str, entry: Entry, automatic: bool) -> str:
    """Say why a plan may not give a robot a new trail, if it may not."""
    if name not in state.trips or state.is_lost(name):
        return 'it is lost' if state.is_lost(name) else 'it is not in this mission'
    member, trip = state.members[name], state.trips[name]
    aim = member.instruction.aim
    if aim is Directive.GOTO:
        return f'it is kept at {quote(member.instruction.destination)}'
    if trip.footing is Footing.OFF_MAP:
        return 'it is off the map'
    # Only trails that the operator chose for it by name undo a recall or an abort.
    if entry.request.situation is not None and not entry.submitted and not is_free(state, name):
        return {Directive.RECALL: 'it has been recalled',
                Directive.ABORT: 'it has been aborted'}.get(aim, 'it cannot drive')
    if automatic and waits_on_closed_arc(state, name):
        return 'it waits on a closed arc for the operator'
    return ''


def replacement(
    state: State, plan: Plan, fitting: Fitting, robot_cost: float, *, automatic: bool = False,
) -> PlanChosen:
    """Give robots that are under way new routes."""
    delays = departure_delays(state, fitting.routes)
    routes = tuple(Routed.along(name, state.trips[name].place, nodes, delays[name])
                   for name, nodes in fitting.routes.items())
    others = sum(not state.is_lost(name) for name in state.trips if name not in fitting.routes)
    survivors = others + sum(robot.survival for robot in fitting.changes.robots)
    return PlanChosen(
        plan.id, fitting.changes.reward, survivors, robot_cost, routes, automatic=automatic)


def beats_carrying_on(state: State, fitting: Fitting) -> bool:
    """Tell whether a plan is worth more than the routes that the robots have, or mends one."""
    changes = fitting.changes
    gain = (changes.reward - changes.reward_now
            + state.open_run.robot_cost * changes.value_gained)
    return gain > 1e-9 or any(
        _differs(state, name, route) and _needs_a_route(state, name)
        for name, route in fitting.routes.items())


def _differs(state: State, name: str, route: tuple[str, ...]) -> bool:
    trip = state.trips[name]
    return route != trip.route or not trip.log.worked.issuperset(
        set(worked_at(route)) ^ set(worked_at(trip.trail)))


def _needs_a_route(state: State, name: str) -> bool:
    """Tell whether a robot's route will not get it to its end within its limits."""
    site, trip = state.known_site, state.trips[name]
    robot, ahead = trip.robot, cut(trip.trail, len(committed(state, name)) - 1)
    if not trip.route:
        return not (trip.is_home or robot.end_anywhere)
    if not ahead:  # It is out on an arc, beyond where its route ends.
        return True
    ends_well = robot.end_anywhere or trip.route[-1] == trip.home
    return not (ends_well and site.first_closed(ahead, robot) is None
                and robot.above_floor(site.walk(as_committed(state, name), ahead).survival)
                and robot.within_range(trip.distance + site.length(trip.route))
                and not (state.is_timed and budget(state, name, prospect(state, name)).breaches))
