"""What the planner does by itself. None of it changes a directive or gives authority to move."""
import dataclasses

from ..execution.protocol import Report
from ..model.phrases import quote
from .edits import Edit
from .events import Event, Held, Located, MapEdited, Routed, RunEnded
from .joining import rejoined
from .locating import locate, may_have_gone_on, objection_to_start
from .replanning import free_robots
from .standing import as_committed, committed, is_done, is_on_closed_arc
from .state import Course, Footing, State
from .terms import Directive, Hold
from .ways import safest_way


def reaction(state: State, name: str, report: Report | None, was_silent: bool) -> list[Event]:
    """Return the next events that a robot's situation calls for. Ask again until there are none.

    ``report`` is its newest, and ``was_silent`` tells whether it was out of contact since it
    last reported on one of our orders.
    """
    member, trip = state.members[name], state.trips.get(name)
    if state.run is None or state.is_lost(name):
        return []
    if trip is None:
        joins = name in state.known_site.whole.robot and (
            member.instruction.aim is not Directive.GOTO)
        return [Located(name, locate(state, name, report))] if joins else []
    if trip.footing is Footing.ADRIFT:
        is_ready = member.is_halted and member.stands and report is not None
        return _found(state, name, report, was_silent) if is_ready and report else []
    is_presumed = trip.footing is Footing.PLACED and not trip.route and Hold.DOUBT in member.holds
    if is_presumed and member.stands and (place := locate(state, name, report)) != trip.place:
        return [Located(name, place)]  # It was put at its start before it was heard.
    if Hold.BLOCKED in member.holds and trip.arc and state.known_site.is_open(
            trip.arc, trip.robot):
        return [MapEdited(Edit(*trip.arc, close=True))]
    if trip.footing is Footing.OFF_MAP or is_on_closed_arc(state, trip) or member.holds:
        return []  # Where it goes from here is for the operator to say.
    return _rerouted(state, name)


def _found(state: State, name: str, report: Report, was_silent: bool) -> list[Event]:
    """Place a robot that has lost its order. It goes on only if it is where it was left."""
    trip, place = state.trips[name], locate(state, name, report)
    located = Located(name, place)
    if place is None or not trip.route:
        return [located]
    if place.node != trip.place.node or trip.place.heading not in ('', place.heading):
        text = (f'it lost its order, and is now at {quote(place.node)}, where '
                f'{quote(trip.place.node)} was expected')
        is_where_wanted = state.members[name].instruction.aim is Directive.RECALL and (
            dataclasses.replace(trip, place=place).is_home)
        return [located] if is_where_wanted else [Held((name,), Hold.RESTART, text), located]
    if trip.has_had_a_trail and may_have_gone_on(state, name, report, was_silent):
        text = 'it lost its order, and may have driven more of its trail than it reported'
        return [Held((name,), Hold.RESTART, text), located]
    return [located]


def _rerouted(state: State, name: str) -> list[Event]:
    """Route a robot that has overtaken its order, or a recalled one whose way has changed."""
    member, trip = state.members[name], state.trips[name]
    aim = member.instruction.aim
    if trip.course is Course.OVERTAKEN:
        if not member.stands or member.is_aborted:
            return []
        if aim is Directive.FLY:
            nodes = rejoined(state, name)
        else:
            nodes = route_to(state, name, trip.home if aim is Directive.RECALL else trip.route[-1])
        if nodes or aim is Directive.RECALL:
            return [Routed.along(name, trip.place, nodes, trip.delay)]
        return [Held((name,), Hold.NO_JOIN, 'it had moved on before its order came, and no way '
                     'from here back to its trail keeps its limits')]
    if aim is not Directive.RECALL or trip.course is Course.TURNING_BACK:
        return []
    ahead = trip.route[len(committed(state, name)) - 1:]
    if trip.route[-1:] == (trip.home,) and (
            state.known_site.first_closed(ahead, trip.robot) is None):
        return []
    nodes = route_to(state, name, trip.home)
    return [Routed(name, trip.place, nodes)] if nodes != trip.route else []


def route_to(state: State, name: str, goal: str) -> tuple[str, ...]:
    """Return a robot's safest route to a node within its limits, or an empty one without a way."""
    start = committed(state, name)
    way = safest_way(state.known_site.paths, as_committed(state, name), start[-1], goal)
    return (*start[:-1], *way) if way else ()


def has_a_reserve(state: State) -> bool:
    """Tell whether every robot is done, although auto_replan could send one to an open target."""
    run = state.open_run
    return bool(
        state.policy.auto_replan and run.plan_id and all(is_done(state, it) for it in run.trips)
        and free_robots(state) and state.known_site.targets.difference(run.collected))


def ending(state: State, time: float) -> RunEnded | None:
    """Return the end of the open mission, if that has come."""
    if state.run is None or state.run.awaits_replan:
        return None
    if all(is_done(state, name) for name in state.trips):
        return RunEnded(time)
    alive = [name for name in state.trips if not state.is_lost(name)]
    if any(Hold.AMNESIA in state.members[name].holds for name in alive) and all(
            _stands_at_its_start(state, name) for name in alive):
        return RunEnded(time, forgotten=True)
    return None


def _stands_at_its_start(state: State, name: str) -> bool:
    member = state.members[name]
    return (member.stands and not member.awaited and name in state.known_site.whole.robot
            and not objection_to_start(state, name, member.report))
