"""What can be said of a robot that is out of contact, or whose battery will not last."""
from bisect import bisect_right
from dataclasses import replace
from itertools import chain

from ...model import Arc, Node
from ...model.elements import dose_in
from ..state import Concern, State
from .budgets import Budget, budget, confirmed_route, silence, way_back_instead
from .gauges import battery_at, dose_factor, drain, latest_log
from .outlook import Prospect, prospect, standing_still, walk_ahead
from .standing import is_back

_EMPTY = 1e-9


def is_overdue(state: State, name: str) -> bool:
    """Tell whether a robot should have been heard by now, so that no timetable holds for it."""
    return Concern.OVERDUE in state.trips[name].concerns and not state.members[name].in_contact


def may_drive_on_unaware(state: State, name: str) -> bool:
    """Tell whether a silent robot on its trail has yet to confirm a later order."""
    return not state.members[name].has_heard and confirmed_route(state, name) is not None


def dose_by_now(state: State, name: str) -> float:
    """Return the dose that a silent robot should have by now, by the order that it has confirmed.

    One that is overdue may have stood all this time at the hottest place on its way.
    """
    site, trip, last = state.known_site, state.trips[name], latest_log(state, name).last
    route, quiet = confirmed_route(state, name), silence(state, name)
    if route is None or quiet is None:
        return last.dose
    factor, walked = dose_factor(trip, last), walk_ahead(state, name, route)
    if is_overdue(state, name):
        way = list(walked.nodes)
        way = way[:way.index(quiet.node, 1) + 1] if quiet.node in way[1:] else way
        grounds: list[Arc | Node] = [site.ground(trip.place), *map(site.node, way[1:])]
        hottest = max(grounds + list(site.arcs_along(way)), key=lambda ground: ground.dose_rate)
        return last.dose + factor * dose_in(hottest, state.seconds - last.seconds)
    times = list(chain.from_iterable(zip(walked.arrivals, walked.departures)))
    doses = list(chain.from_iterable(zip(walked.arrival_doses, walked.doses)))
    index = bisect_right(times, state.seconds)
    planned = doses[max(0, index - 1)]
    if 0 < index < len(times):
        share = (state.seconds - times[index - 1]) / (times[index] - times[index - 1])
        planned += share * (doses[index] - planned)
    return max(last.dose, doses[0] + factor * (planned - doses[0]))


def battery_by_now(state: State, name: str) -> float | None:
    """Return the charge that a robot should have, with the recharges that it has not told of."""
    trip, log, route = state.trips[name], latest_log(state, name), confirmed_route(state, name)
    if log.charge is None or route is None or not route.recharges:
        return battery_at(state, trip, log, state.seconds)
    walked, now = walk_ahead(state, name, route), state.seconds
    reached = [index for index in walked.recharges if walked.arrivals[index] <= now]
    if reached and walked.departures[reached[-1]] > now:
        now = walked.arrivals[reached.pop()]
    if not reached:
        return battery_at(state, trip, log, now)
    return log.charge.full - drain(state, trip, log) * (now - walked.departures[reached[-1]])


def no_better_than_now(state: State, name: str, planned: Budget, dose: float) -> Budget:
    """Return a silent robot's budget, which has used up at least what it may have by now."""
    battery = battery_by_now(state, name)
    return replace(
        planned, seconds=max(planned.seconds, state.seconds),
        dose=None if planned.dose is None else max(planned.dose, dose),
        battery=min(planned.battery, battery) if planned.battery is not None and (
            battery is not None) else planned.battery)


def is_flat(state: State, name: str) -> bool:
    """Tell whether a robot's battery reads empty, where it is neither home nor at a charger."""
    trip, charge = state.trips[name], latest_log(state, name).charge
    return charge is not None and charge.battery < _EMPTY and not (
        state.is_lost(name) or is_back(state, name) or trip.is_at_charger)


def is_stranded(state: State, name: str, ahead: Prospect, *, turns_home: bool) -> bool:
    """Tell whether a robot's battery will be empty before it is home."""
    def is_empty_after(way: Prospect) -> bool:
        battery = budget(state, name, way).battery
        return battery is not None and battery <= 0

    def is_empty_if_it_turns() -> bool:
        still = standing_still(state, name)
        back = way_back_instead(state, name, still, trip.home)
        return is_empty_after(prospect(state, name, back or still))

    trip = state.trips[name]
    if trip.log.charge is None or state.is_lost(name) or is_back(state, name):
        return False
    return is_flat(state, name) or is_empty_after(ahead) and (
        not turns_home or is_empty_if_it_turns())
