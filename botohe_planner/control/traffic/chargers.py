"""Who has each shared charger, and where a robot asks for one."""
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ...execution.protocol import ActionKind
from ..site.lanes import best_place, IN_PLACE
from ..site.stands import may_wait_at, prices_along
from ..site.waypoints import refill_ids
from ..state import Directive, State
from .claims import is_alive_after_all, may_follow_an_unknown_order


class Turn(NamedTuple):
    """A recharge at a shared charger, which the robot asks for at the index ``gate``.

    That is the charger's own, unless the robot could not be heard there or would block a lane.
    """

    gate: int
    at: int
    action_id: str
    node: str


def turns_ahead(state: State, name: str) -> Iterator[Turn]:
    """Yield the recharges of a robot's route that need a clearance."""
    site, trip, gate = state.known_site, state.trips[name], IN_PLACE
    if not (site.shared_chargers and trip.route.recharges):
        return
    prices = prices_along(site, trip.robot, trip.route, trip.place.heading)
    done = trip.supplies.counts.get(ActionKind.RECHARGE, 0)
    ids = refill_ids(trip.route, ActionKind.RECHARGE, done, state.planner_id)
    for index, action_id in ids.items():
        if (node := trip.route[index]) in site.shared_chargers:
            waits_there = may_wait_at(site, trip.robot, node)
            gate = index if waits_there else best_place(prices, gate, index)
            yield Turn(gate, index, action_id, node)


def charger_claims(state: State, name: str) -> set[str]:
    """Return the shared chargers that a robot is on, or may get on under any order that it has."""
    member, trip, shared = state.members[name], state.trips[name], state.known_site.shared_chargers
    if not shared or member.directive is Directive.LOST and not is_alive_after_all(state, name):
        return set()
    nodes = {trip.supplies.charger}
    if trip.destroyed or trip.robot.recharge_time is None:
        return nodes & shared.keys()
    if may_follow_an_unknown_order(state, name):
        return set(shared)
    nodes.update(node for order in trip.orders.values() for action_id, node in order.cleared
                 if action_id not in trip.supplies.done)
    return nodes & shared.keys()


def presumed_charger_claims(state: State, name: str) -> set[str]:
    """Return the shared chargers that a robot may take to be its own, without a clearance.

    Its order may be from before they were shared. Or the last planner may have cleared it, and
    died before writing that.
    """
    shared, trip = state.known_site.shared_chargers, state.trips[name]
    if not shared or trip.destroyed or state.is_lost(name) and not is_alive_after_all(state, name):
        return set()
    nodes = {node for order in trip.orders.values() for node in order.free_chargers}
    if state.members[name].awaited and not state.is_lost(name):
        nodes.update(turn.node for turn in turns_ahead(state, name))
    return nodes & shared.keys()


def charger_holders(state: State) -> dict[str, set[str]]:
    """Return the robots that claim each shared charger."""
    found = defaultdict[str, set[str]](set)
    for name in state.trips:
        for node in charger_claims(state, name) | presumed_charger_claims(state, name):
            found[node].add(name)
    return found
