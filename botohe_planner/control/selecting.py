"""From a choice, the operator's or auto_replan's, to a plan that waits for the disk."""
from collections.abc import Mapping
import dataclasses
from dataclasses import dataclass

from ..analysis.choice import best_at_cost, Choice, implied_robot_cost
from ..execution.protocol import Order
from ..model import Front, InputError
from .answers import still_held
from .catalogue import Catalogue, Entry
from .contacts import Contacts
from .dispatching import (
    beats_carrying_on,
    briefing,
    Dispatch,
    fit,
    for_show,
    launch,
    OutOfDateError,
    replacement,
    unready,
)
from .events import PlanChosen
from .replanning import Request
from .standing import is_confirmed, is_done, is_under_way
from .state import State
from .terms import Directive


@dataclass(eq=False)
class Selection:
    """A plan on its way to the robots. Once the disk has answered, it has an ``outcome``."""

    entry: Entry
    event: PlanChosen
    notes: list[str]
    #: The journal's record that it waits for, and since when on the steady clock.
    serial: int = 0
    chosen_at: float = 0.0
    outcome: Dispatch | InputError | None = None


def _joins_the_run(state: State, entry: Entry) -> bool:
    """Tell whether a plan would go into the open run, and not begin one."""
    return is_confirmed(state) and (is_under_way(state) or entry.request.situation is not None)


def previewed(state: State, entry: Entry) -> Dispatch:
    """Return a plan as it would be sent. In a mission, its notes say what it would change."""
    site, plan = entry.request.site, entry.plan
    if not _joins_the_run(state, entry):
        return dataclasses.replace(for_show(site, plan), notes=tuple(briefing(state, plan)))
    try:
        fitting = fit(state, entry)
    except OutOfDateError as error:
        return dataclasses.replace(for_show(site, plan), notes=error.problems)
    return dataclasses.replace(for_show(site, plan, fitting.routes), notes=tuple(fitting.notes))


def by_operator(
    state: State, contacts: Contacts, catalogue: Catalogue, choice: Choice, time: float, *,
    replace: bool,
) -> Selection:
    """Return exactly the plan that is chosen, or raise `InputError`."""
    entry = catalogue.find(choice, to_dispatch=True)
    cost = choice.value if choice.kind == 'robot_cost' else implied_robot_cost(
        catalogue.result.front if catalogue.result else None, entry.plan,
        otherwise=state.run.robot_cost if state.run else 0.0)
    if _joins_the_run(state, entry):
        if not replace and any(_has_a_trail(state, name) for name in state.trips):
            raise InputError('robots are under way; set replace (--replace) to give them new '
                             'trails, or abort or recall them first')
        fitting = fit(state, entry)
        return Selection(entry, replacement(state, entry.plan, fitting, cost),
                         [*fitting.notes, *unready(state, contacts, list(fitting.routes))])
    if is_under_way(state) and any(state.members[name].report for name in state.trips):
        raise InputError('the journal has robots under way, and none has reported since the '
                         'restart; wait for them, or abort that mission')
    notes = [*briefing(state, entry.plan),
             *unready(state, contacts, list(entry.plan.mission.robot))]
    if replace and (state.run or state.last_run):
        notes.insert(0, 'the last mission is over, so this BEGINS A NEW MISSION')
    return Selection(entry, launch(state, contacts, entry.plan, cost, time), notes)


def _has_a_trail(state: State, name: str) -> bool:
    return (state.members[name].instruction.aim in (Directive.FLY, Directive.RECALL)
            and state.trips[name].has_way_to_go and not is_done(state, name))


def by_auto_replan(
    state: State, contacts: Contacts, request: Request, front: Front,
) -> Selection | None:
    """Return the best proposal at the run's robot_cost, if it beats carrying on."""
    cost = state.open_run.robot_cost
    entry = Entry(best_at_cost(front, cost), request)
    fitting = fit(state, entry, automatic=True)
    if not beats_carrying_on(state, fitting):
        return None
    return Selection(entry, replacement(state, entry.plan, fitting, cost, automatic=True),
                     [*fitting.notes, *unready(state, contacts, list(fitting.routes))])


def as_sent(state: State, selection: Selection, latched: Mapping[str, Order]) -> Dispatch:
    """Return a plan that has just been dispatched, with the orders that have gone out for it."""
    routes = {route.robot: route.route for route in selection.event.routes}
    shown = for_show(selection.entry.request.site, selection.entry.plan, routes)
    sent = {name: order for name, order in latched.items() if order.plan_id == shown.plan.id}
    return Dispatch(shown.plan, tuple(sent.get(order.robot, order) for order in shown.orders),
                    (*selection.notes, *still_held(state, routes)))
