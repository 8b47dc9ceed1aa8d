"""From a choice, the operator's or auto_replan's, to a plan that waits for the disk."""
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ...analysis.choice import best_at_cost, Choice, implied_robot_cost
from ...execution.protocol import FOLLOW, HOLD, Order
from ...model import Front, Plan, Route
from ..forecast.leftovers import is_much_the_same, past_by_now
from ..forecast.outlook import Routes
from ..forecast.past_remarks import notes_on_the_past
from ..forecast.standing import is_confirmed, is_under_way
from ..messages import Answer, Message, RefusalError
from ..site.routes import Itinerary, not_before
from ..site.site import Site
from ..site.waypoints import waypoints_of
from ..state import Directive, State
from ..state.events import PlanChosen, Routed
from ..wording import Say
from .catalogue import Catalogue, Entry
from .fitting import beats_carrying_on, fit, Fitting, OutOfDateError
from .launching import briefing, check_readiness, launch
from .replanning import Request

#: Beyond this, a plan on show has nodes only. Building more would hold up the answer.
MAX_SHOWN_WAYPOINTS = 300


@dataclass(frozen=True, eq=False)
class Dispatch:
    """A plan, its trails as orders for show, and the answer to the operator."""

    plan: Plan
    orders: tuple[Order, ...]
    answer: Answer


@dataclass(eq=False)
class Selection:
    """A plan on its way to the robots. Once the disk has answered, it has an ``outcome``."""

    entry: Entry
    event: PlanChosen
    notes: list[Message]
    #: Each robot's chance of getting home, where that is not its trail's in the plan.
    survivals: Mapping[str, float]
    by: str = ''
    #: The journal's record that it waits for, and since when on the steady clock.
    serial: int = 0
    chosen_at: float = 0.0
    outcome: Dispatch | RefusalError | None = None


def for_show(
    site: Site, plan: Plan, answer: Answer | None = None, routes: Routes | None = None,
    survivals: Mapping[str, float] | None = None,
) -> Dispatch:
    """Return a plan with orders that belong to no mission: of its own trails, or of ``routes``."""
    trails = plan.nodes_by_robot if routes is None else routes
    survivals = survivals or {trail.robot: trail.survival for trail in plan.trails}
    is_brief = sum(map(len, trails.values())) > MAX_SHOWN_WAYPOINTS
    orders = []
    own = {it.robot: Route(it.nodes, it.work, it.waits, it.reloads, it.recharges)
           for it in plan.trails}
    for name, trail in trails.items():
        robot = plan.mission.robot[name]
        waypoints = () if is_brief else waypoints_of(site, robot, site.route_of(robot, trail))
        stops = trail if isinstance(trail, Route) else Route(trail)
        if not_before(stops):
            stops = own[name] if own[name] == trail else site.trail_of(robot, stops)
        orders.append(Order(name, HOLD, plan_id=plan.id, nodes=tuple(trail), waypoints=waypoints,
                            has_positions=site.whole.has_positions, survival=survivals[name],
                            waits=() if isinstance(stops, Itinerary) else stops.waits,
                            reloads=stops.reloads, recharges=stops.recharges))
    return Dispatch(plan, tuple(orders), answer or Answer(Say.PREVIEWED(plan=str(plan))))


def _joins_the_run(state: State, entry: Entry) -> bool:
    """Tell whether a plan would go into the open run, and not begin one."""
    return is_confirmed(state) and (is_under_way(state) or entry.request.situation is not None)


def preview(state: State, entry: Entry, more_notes: list[Message]) -> Dispatch:
    """Return a plan as it would be sent. In a mission, its notes say what it would change."""
    site, plan = entry.request.site, entry.plan

    def answer(*notes: Message) -> Answer:
        return Answer(Say.PREVIEWED(plan=str(plan)), (*notes, *more_notes))

    if not _joins_the_run(state, entry):
        return for_show(site, plan, answer(
            *notes_on_the_past(state, entry.request.next_site), *briefing(state, site, plan),
            *_readiness(state, list(plan.mission.robot))))
    try:
        fitting = fit(state, entry)
    except OutOfDateError as error:
        return for_show(site, plan, answer(*error.causes))
    notes = *fitting.notes, *_readiness(state, list(fitting.routes))
    return for_show(site, plan, answer(*notes), fitting.routes, fitting.survivals)


def _readiness(state: State, names: list[str]) -> Sequence[Message]:
    try:
        return check_readiness(state, names)
    except RefusalError as refusal:
        return refusal.causes


@dataclass(eq=False)
class Weighing:
    """The operator's choice. Fitting long trails to a mission is slow, so any thread may do it."""

    state: State
    entry: Entry
    robot_cost: float
    may_replace: bool
    outcome: Selection | RefusalError | None = None

    def work(self) -> None:
        """Find the outcome: exactly the plan that is chosen, or why not."""
        try:
            self.outcome = _by_operator(self.state, self.entry, self.robot_cost, self.may_replace)
        except RefusalError as refusal:
            self.outcome = refusal


def weigh(state: State, catalogue: Catalogue, choice: Choice, *, may_replace: bool) -> Weighing:
    """Look up the plan that is chosen, or raise `InputError`."""
    is_over = not is_under_way(state) and (state.run or state.last_run)
    if may_replace and is_over and choice.kind != 'id':
        raise RefusalError(Say.MISSION_IS_OVER())
    entry = catalogue.find(choice, to_dispatch=True)
    cost = choice.value if choice.kind == 'robot_cost' else implied_robot_cost(
        catalogue.front, entry.plan, otherwise=state.run.robot_cost if state.run else 0.0)
    return Weighing(state, entry, cost, may_replace)


def _by_operator(state: State, entry: Entry, cost: float, may_replace: bool) -> Selection:
    if _joins_the_run(state, entry):
        if not may_replace and any(_has_a_trail(state, name) for name in state.trips):
            raise RefusalError(Say.NEEDS_REPLACE())
        return _select_fitted(state, entry, fit(state, entry), cost, automatic=False)
    if is_under_way(state) and any(state.members[name].report for name in state.trips):
        raise RefusalError(Say.MISSION_UNCONFIRMED())
    site = entry.request.next_site
    notes = [*notes_on_the_past(state, site), *briefing(state, site, entry.plan),
             *check_readiness(state, list(entry.plan.mission.robot))]
    if may_replace and (state.run or state.last_run):
        notes.insert(0, Say.BEGINS_NEW_MISSION())
    event = launch(state, entry.plan, cost)
    if state.run and not is_much_the_same(state, site.edits.past, past_by_now(state)):
        raise RefusalError(Say.PLAN_FROM_BEFORE(plan=entry.plan.id))
    return Selection(entry, event, notes, {})


def _has_a_trail(state: State, name: str) -> bool:
    return (state.members[name].aim in (Directive.FLY, Directive.RECALL)
            and state.trips[name].has_way_to_go and not state.is_lost(name))


def by_auto_replan(state: State, request: Request, front: Front) -> Selection | None:
    """Return the best proposal at the run's robot_cost, if it beats carrying on."""
    cost = state.open_run.robot_cost
    entry = Entry(best_at_cost(front, cost), request)
    fitting = fit(state, entry, automatic=True)
    if not beats_carrying_on(state, fitting):
        return None
    return _select_fitted(state, entry, fitting, cost, automatic=True)


def _select_fitted(
    state: State, entry: Entry, fitting: Fitting, cost: float, *, automatic: bool,
) -> Selection:
    """Give robots that are under way new routes."""
    routes = tuple(Routed.along(name, state.trips[name].place, route)
                   for name, route in fitting.routes.items())
    others = sum(not state.is_lost(name) for name in state.trips if name not in fitting.routes)
    event = PlanChosen(entry.plan.id, fitting.changes.reward,
                       others + sum(fitting.survivals.values()), cost, routes, automatic=automatic,
                       dose_cost=entry.plan.dose_cost)
    notes = [*fitting.notes, *check_readiness(state, list(fitting.routes))]
    return Selection(entry, event, notes, fitting.survivals)


def as_sent(state: State, selection: Selection) -> Dispatch:
    """Return a plan that has just been dispatched, with the robots that do not set off yet."""
    plan, notes = selection.entry.plan, list(selection.notes)
    routes = {route.robot: route.route for route in selection.event.routes}
    members = [state.member(name) for name, route in routes.items() if len(route) > 1]
    if paused := [member.name for member in members if member.directive is Directive.PAUSE]:
        notes.append(Say.STILL_PAUSED(robots=paused))
    if held := [member.name for member in members if member.holds]:
        notes.append(Say.STILL_HELD(robots=held))
    answer = Answer(Say.DISPATCHED(plan=str(plan)), tuple(notes))
    shown = for_show(selection.entry.request.site, plan, answer, routes, selection.survivals)
    mission_id = state.run.mission_id if state.run else state.last_mission_id
    return replace(shown, orders=tuple(
        replace(order, command=HOLD if order.robot in (*paused, *held) else FOLLOW,
                mission_id=mission_id) for order in shown.orders))
