"""Fits a plan to the mission under way, and weighs it against carrying on."""
from dataclasses import dataclass
import functools

from ...model import Route, Trail
from ..forecast.budgets import budget, has_limits
from ..forecast.changes import Changes, changes_of
from ..forecast.outlook import prospect, prospects, Routes, walk_ahead
from ..forecast.standing import as_committed, closure_ahead, committed, waits_on_closed_arc
from ..messages import Message, RefusalError
from ..site.charges import keeps_range
from ..site.routes import cut, worked_at
from ..state import Directive, Footing, State
from ..traffic.delays import forecast
from ..wording import Say
from .catalogue import Entry
from .joining import JOIN_ALLOWANCE, join_trail, unavoidable_share
from .launching import stagger
from .queueing import Convoy
from .replanning import is_free
from .trimming import routes_once_resumed


class OutOfDateError(RefusalError):
    """The robots have moved on too far for a plan."""


@dataclass(frozen=True)
class Fitting:
    """A plan's trails, joined to where the robots are, and what the operator should know."""

    routes: Routes
    changes: Changes
    notes: list[Message]

    @property
    def survivals(self) -> dict[str, float]:
        """Each robot's chance of getting home on its new route."""
        return {robot.robot: robot.survival for robot in self.changes.robots}


def fit(state: State, entry: Entry, *, automatic: bool = False) -> Fitting:
    """Join a plan to the mission under way, or raise `OutOfDateError`."""
    plan, routes = entry.plan, dict[str, Route]()
    left_out, faults, notes = list[Message](), list[Message](), list[Message]()
    for trail in plan.trails:
        name, aim = trail.robot, state.member(trail.robot).aim
        if why := _keeps_its_orders(state, name, entry, automatic):
            left_out.append(why)
        elif route := _join(state, entry, trail):
            routes[name] = route
            if aim is not Directive.FLY:
                notes.append(Say.ENDS_DIRECTIVE(robot=name, directive=aim.value))
        elif (here := committed(state, name)[-1]) == trail.nodes[0]:
            faults.append(Say.NO_TIME_FOR_TRAIL(robot=name))
        else:
            faults.append(Say.HAS_MOVED_ON(robot=name, node=here))
    if faults or not routes:
        raise OutOfDateError(Say.PLAN_OUT_OF_DATE(plan=plan.id, why=faults or left_out))
    routes, waiting = stagger(state, routes), []
    if state.known_site.lanes or state.known_site.shared_chargers:
        convoy = _with_waiting(state, entry, routes)
        routes = dict(convoy.routes)
        waiting = forecast(state.known_site, convoy.walks_of(routes), convoy.resting)
    notes += [Say.GIVES_UP_TARGETS(robot=trail.robot, nodes=nodes, short_of=_means(state, trail))
              for trail in plan.trails
              if trail.robot in routes and (nodes := _given_up(state, trail, routes[trail.robot]))]
    changes = changes_of(state, plan.id, routes, routes_once_resumed(state), plan.dose_cost)
    return Fitting(routes, changes, [*changes.notes, *waiting, *notes, *left_out])


def _with_waiting(state: State, entry: Entry, routes: Routes) -> Convoy:
    """Shorten what waiting would take beyond a limit, unless the operator wrote it."""
    convoy = Convoy(
        state.known_site, routes,
        lambda routes: [ahead.walk for ahead in prospects(state, routes).values() if ahead.walk],
        [name for name, trip in state.trips.items() if trip.log.set_off is None],
        {name: len(committed(state, name)) - 1 for name in routes})
    fitted = convoy.fitted()
    if entry.submitted and fitted.routes != routes:
        raise OutOfDateError(*convoy.breaches())
    return fitted


def _join(state: State, entry: Entry, trail: Trail) -> Route:
    name, situation = trail.robot, entry.request.situation
    join = functools.partial(
        join_trail, state, name, trail.route, since=situation.driven[name] if situation else 1,
        planned=entry.plan.mission.robot[name], may_give_up=not entry.submitted)
    least = trail.survival * (1 - JOIN_ALLOWANCE)
    return join(least_survival=least) or join(
        least_survival=least * unavoidable_share(state, name, trail.nodes[0]))


def _means(state: State, trail: Trail) -> str:
    """Name what a robot can run short of."""
    trip = state.trips[trail.robot]
    has = {'time': True, 'dose': trip.robot.max_dose, 'battery': trip.log.charge,
           'load': trip.robot.capacity}
    return ' or the '.join(name for name, limit in has.items() if limit)


def _given_up(state: State, trail: Trail, route: Route) -> list[str]:
    """Return the work of a trail for which its robot no longer has the means."""
    trip = state.trips[trail.robot]
    if not (has_limits(state, trail.robot) or trip.robot.capacity):
        return []
    kept = trip.worked.union(
        state.open_run.deliveries, walk_ahead(state, trail.robot, route).findings)
    planned = worked_at(state.known_site.route_of(trip.robot, trail.route))
    return [node for node in planned if node not in kept]


def _keeps_its_orders(state: State, name: str, entry: Entry, automatic: bool) -> Message | None:
    """Say why a plan may not give a robot a new trail, if it may not."""
    member = state.member(name)
    if state.is_lost(name):
        return Say.LEFT_OUT_LOST(robot=name)
    if name not in state.trips:
        return Say.LEFT_OUT_ABSENT(robot=name)
    if member.aim is Directive.GOTO:
        return Say.LEFT_OUT_GOTO(robot=name, node=member.instruction.destination)
    if state.trips[name].footing is Footing.OFF_MAP:
        return Say.LEFT_OUT_OFF_MAP(robot=name)
    # Only trails that the operator chose for it by name undo a recall or an abort.
    if entry.request.situation is not None and not entry.submitted and not is_free(state, name):
        reasons = {Directive.RECALL: Say.LEFT_OUT_RECALLED, Directive.ABORT: Say.LEFT_OUT_ABORTED}
        return reasons.get(member.aim, Say.LEFT_OUT_FAULTY)(robot=name)
    if automatic and waits_on_closed_arc(state, name):
        return Say.LEFT_OUT_ON_CLOSED_ARC(robot=name)
    return None


def beats_carrying_on(state: State, fitting: Fitting) -> bool:
    """Tell whether a plan is worth more than the routes that the robots have, or mends one."""
    changes = fitting.changes
    gain = (changes.reward - changes.reward_now
            + state.open_run.robot_cost * (changes.value_gained - changes.dose_price))
    return gain > 1e-9 or any(
        _differs(state, name, route) and _needs_a_route(state, name)
        for name, route in fitting.routes.items())


def _differs(state: State, name: str, route: Route) -> bool:
    trip = state.trips[name]
    other_work = set(worked_at(route)) ^ set(worked_at(trip.route))
    return (route, route.recharges) != (trip.route, trip.route.recharges) or (
        not trip.worked.issuperset(other_work))


def _needs_a_route(state: State, name: str) -> bool:
    """Tell whether a robot's route will not get it to its end within its limits."""
    site, trip = state.known_site, state.trips[name]
    robot, ahead = trip.robot, cut(trip.route, len(committed(state, name)) - 1)
    if not trip.route:
        return not (trip.is_home or robot.end_anywhere)
    if not ahead:  # It is out on an arc, beyond where its route ends.
        return True
    if has_limits(state, name) and budget(state, name, prospect(state, name)).broken:
        return True
    ends_well = robot.end_anywhere or trip.route[-1] == trip.home
    return not (ends_well and not closure_ahead(state, name)
                and robot.above_floor(site.walk(as_committed(state, name), ahead).survival)
                and keeps_range(walk_ahead(state, name, trip.route)))
