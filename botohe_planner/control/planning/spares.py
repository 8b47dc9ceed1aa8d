"""Whether a mission stays open for a spare, when the last robot that moved is lost."""
from collections.abc import Iterable

from ..forecast.standing import is_done, may_replan_itself
from ..state import Course, Directive, State
from ..wording import Say
from .catalogue import SearchResult
from .proposals import Cause
from .replanning import is_free

_LOSSES = Say.CAUSE_LOST.code, Say.CAUSE_DECLARED_LOST.code


def _waiting_spares(state: State) -> list[str]:
    """Return the free robots that have no trail, or were added and have not set off.

    One of the map's own team that the plan keeps at home is none, and nor is any until every
    robot is done.
    """
    if not all(is_done(state, name) for name in reversed(list(state.trips))):
        return []
    added = {robot.name for robot in state.known_site.edits.robots}
    return [name for name, trip in state.trips.items() if is_free(state, name)
            and (trip.course is Course.NONE or name in added and trip.log.set_off is None)]


def spares_on_offer(state: State) -> list[str]:
    """Return the spares that a mission stays open for, until the operator has decided."""
    is_waiting = state.run is not None and state.run.awaits_replan and not may_replan_itself(state)
    return _waiting_spares(state) if is_waiting else []


def waits_for_the_operator(
    state: State, causes: Iterable[Cause], shown: SearchResult | None, *, has_just_started: bool,
) -> bool:
    """Tell whether the open run is to wait for the operator to send a spare.

    It begins to with a loss, and stops once a search has found nothing for a spare to do.
    """
    run = state.open_run
    if not any(cause.message.code in _LOSSES for cause in causes) and (
            not (run.awaits_replan and run.losses) or _has_nothing_to_do(shown)):
        return False
    spares = (state.members[name] for name in _waiting_spares(state))
    return (bool(run.plan_id) and state.fleet.aim is Directive.FLY
            and any(member.in_contact or has_just_started for member in spares)
            and bool(state.known_site.targets.difference(run.deliveries)))


def _has_nothing_to_do(shown: SearchResult | None) -> bool:
    if shown is None or not shown.finished or shown.request.situation is None or shown.crashed:
        return False
    return shown.front is None or not (
        shown.front.mission.required or any(plan.expected_reward for plan in shown.front))
