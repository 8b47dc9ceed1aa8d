"""Checks each fact that a robot reports, and gives the events for those that hold."""
from dataclasses import replace
from itertools import pairwise

from ...execution.protocol import (
    ActionKind,
    Fact,
    FactKind,
    LIMITS,
    Outcome,
    Place,
    Pose,
    Reason,
    REFILLS,
    WORK,
)
from ..forecast.gauges import stamp
from ..messages import Message
from ..site.routes import amended, cut, Itinerary, joined, without_first_stay, worked_at
from ..state import events, Footing, Hold, Ledger, Stamp, State, Trip
from ..wording import Say
from .findings import deliver, note_arrival
from .locating import is_on_map, metres_astray

_MOST_CHARACTERS = 1000


def take_fact(ledger: Ledger, name: str, fact: Fact) -> None:
    """Take a fact of the open mission, whose time is by the planner's clock."""
    state, trip = ledger.state, ledger.state.trips[name]
    if trip.destroyed:
        return
    at = stamp(state, trip, fact.seconds, fact.dose, fact.battery)
    match fact.kind:
        case FactKind.DEPARTED | FactKind.STOPPED | FactKind.ARRIVED:
            _take_move(ledger, trip, fact, at)
        case FactKind.BEGAN if fact.action and fact.place == trip.place:
            ledger.add(events.ActionBegan(name, at, fact.action.kind, _refill_id(fact)))
        case FactKind.ENDED:
            _take_result(ledger, trip, fact, at)
        case FactKind.SHORTENED | FactKind.TURNED_HOME | FactKind.DIVERTED:
            _take_own_way(ledger, trip, fact, at)
        case FactKind.BLOCKED | FactKind.FAILED:
            ledger.add(events.Moved(name, at, trip.place, pose=fact.pose) if trip.log.is_driving
                       else events.Measured(name, at))
            hold = Hold.BLOCKED if fact.kind is FactKind.BLOCKED else Hold.FAULT
            ledger.add(events.Held((name,), hold, in_its_words(fact.detail)))
        case FactKind.LOST:
            take_loss(ledger, trip, at, fact.place, fact.pose)
    deliver(ledger, name, at.seconds)


def _refill_id(fact: Fact) -> str:
    is_refill = fact.action is not None and fact.action.kind in REFILLS
    return fact.action.id[:_MOST_CHARACTERS] if fact.action and is_refill else ''


def in_its_words(detail: str) -> Message:
    """Return the reason that a robot gives."""
    return Say.ROBOT_SAYS(words=detail[:_MOST_CHARACTERS]) if detail else Say.NO_REASON()


def take_loss(ledger: Ledger, trip: Trip, at: Stamp, place: Place, pose: Pose | None) -> None:
    """Note that a robot is destroyed: where it says, unless that is nowhere on the map."""
    if not (place.sequence and is_on_map(ledger.state.known_site, place)):
        place = trip.place
    ledger.add(events.Destroyed(trip.name, at, place.node, place.heading, pose))


def doubt_report(ledger: Ledger, name: str) -> None:
    """Hold a robot whose words do not add up, and have it located."""
    ledger.add(events.Held((name,), Hold.DOUBT, Say.DOUBT_REPORT()))
    ledger.add(events.WentAdrift(name))


def check_pose(ledger: Ledger, trip: Trip, place: Place, pose: Pose | None) -> bool:
    """Tell whether a pose bears a place out. If not, the robot is held, and located."""
    if not (metres := metres_astray(ledger.state, trip, place, pose)):
        return True
    if trip.route and Hold.STRAY not in ledger.state.members[trip.name].holds:
        cause = Say.STRAYED(metres=metres, place=place.ends)
        ledger.add(events.Held((trip.name,), Hold.STRAY, cause))
    ledger.add(events.WentAdrift(trip.name))
    return False


def _take_move(ledger: Ledger, trip: Trip, fact: Fact, at: Stamp) -> None:
    has_arrived = fact.kind is FactKind.ARRIVED
    expected = trip.place.sequence + 1 if has_arrived else trip.place.sequence
    if fact.place.sequence < expected or trip.footing is not Footing.KNOWN:
        return
    if not _follows_on(ledger.state, trip.place, fact):
        doubt_report(ledger, trip.name)
    elif check_pose(ledger, trip, fact.place, fact.pose):
        is_driving = fact.kind is FactKind.DEPARTED
        ledger.add(events.Moved(trip.name, at, fact.place, is_driving, fact.pose,
                                has_arrived and fact.recharge_at == 0))
        if has_arrived:
            note_arrival(ledger, trip.name, at.seconds)


def _follows_on(state: State, was: Place, fact: Fact) -> bool:
    """Tell whether a robot can have got from one place to a fact's in one step."""
    site, place = state.known_site, fact.place
    if fact.kind is not FactKind.ARRIVED:
        return ((place.node, place.sequence) == (was.node, was.sequence) and bool(place.heading)
                and was.heading in ('', place.heading) and site.knows((was.node, place.heading)))
    if place != Place(place.node, sequence=was.sequence + 1):
        return False
    if was.backing:
        return place.node == was.node
    return was.heading in ('', place.node) and site.knows((was.node, place.node))


def _take_result(ledger: Ledger, trip: Trip, fact: Fact, at: Stamp) -> None:
    state, node = ledger.state, fact.place.node
    if fact.action is None or fact.outcome is None:
        return
    kind, outcome = fact.action.kind, fact.outcome
    is_work = kind in WORK
    if is_work:
        counts = (node not in trip.worked and _was_there_to_work(state, trip, fact)
                  and check_pose(ledger, trip, Place(node), fact.pose))
    elif kind in REFILLS:  # The robot will not do that id again, wherever it is taken to be.
        counts = node in state.known_site.terrain.node
    else:
        counts = fact.place == trip.place
    if not counts:
        return
    if is_work and outcome is Outcome.DONE and not _has_done_the_work(state, fact):
        outcome = Outcome.FAILED
    ledger.add(events.ActionEnded(
        trip.name, at, kind, node, outcome, fact.dispatch, fact.detail[:_MOST_CHARACTERS],
        fact.file[:_MOST_CHARACTERS], _refill_id(fact)))
    if is_work and outcome is Outcome.DONE:
        ledger.add(events.Found(trip.name, node, at.seconds))


def _was_there_to_work(state: State, trip: Trip, fact: Fact) -> bool:
    """It must have had an order to work there, and have got there, as far as that is known."""
    node = fact.place.node
    if node not in trip.asked or not trip.asked[node] <= fact.dispatch <= state.dispatch:
        return False
    has_been_there = node in trip.path or trip.footing is not Footing.KNOWN and bool(fact.pose)
    return has_been_there and node in state.known_site.terrain.node


def _has_done_the_work(state: State, fact: Fact) -> bool:
    """A task ends when it ends. Other work takes its dwell."""
    node = state.known_site.node(fact.place.node)
    if node.task:
        return fact.action is not None and fact.action.kind is ActionKind.TASK
    return fact.seconds - max(0.0, fact.began) >= node.dwell - state.slack


def _take_own_way(ledger: Ledger, trip: Trip, fact: Fact, at: Stamp) -> None:
    """A route that the operator has given it since, and that it has yet to hear of, stands."""
    order = trip.orders.get(fact.dispatch)
    if trip.footing is not Footing.KNOWN or fact.place.sequence < trip.place.sequence:
        return
    if fact.way[:1] != (trip.place.node,) or not all(
            map(ledger.state.known_site.knows, pairwise(fact.way))):
        doubt_report(ledger, trip.name)
    elif order and trip.route and _has_the_route(trip, order):
        ledger.add(events.Measured(trip.name, at))
        ledger.add(_own_route(ledger.state, trip, fact))


def _has_the_route(trip: Trip, order: events.OrderSent) -> bool:
    """Tell whether a robot's route is what an order has, or what the robot has made of that."""
    return order.nodes[-len(trip.route):] == trip.route or trip.own_way_from == order.dispatch


def _own_route(state: State, trip: Trip, fact: Fact) -> events.Routed:
    """A robot that has shortened its trail keeps the work after its node, if that is its way."""
    recharges = [it for it in (fact.recharge_at,) if it is not None and it < len(fact.way)]
    route = Itinerary(fact.way, recharges=recharges)
    has_turned = fact.kind is FactKind.TURNED_HOME
    if fact.kind is FactKind.DIVERTED and fact.way[-1] == trip.route[0]:
        return replace(events.Routed.along(trip.name, trip.place, joined(route, trip.route)),
                       is_own=True, diverts=True, trimmed_for=trip.trimmed_for,
                       own_way_from=fact.dispatch)
    if not has_turned and trip.route[-len(route):] == fact.way:
        rest = cut(trip.route, len(trip.route) - len(route))
        route = amended(without_first_stay(rest), reloads=rest.reloads, recharges=rest.recharges)
    kept = {*worked_at(route), *state.open_run.deliveries}
    routed = replace(events.Routed.along(trip.name, trip.place, route), is_own=True,
                     own_way_from=fact.dispatch,
                     given_up=tuple(node for node in worked_at(trip.route) if node not in kept))
    if has_turned:
        return replace(routed, turned_home=fact.reason)
    return replace(routed, trimmed_for=fact.reason if fact.reason in LIMITS else Reason.TIME)
