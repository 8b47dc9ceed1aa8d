"""How each robot stands to its limits of time, dose and battery, and when it should be heard."""
from dataclasses import dataclass, replace
import math
from typing import NamedTuple

from ...analysis.budgets import has_dose, Usage
from ...execution.readings import planned_drain, TOLERANCE
from ...model import Arc, Mission, Node, Route, Walk
from ...model.elements import RADIO, SECONDS_AN_HOUR
from ..messages import Message
from ..site.charges import ends_by, nearest_charger
from ..site.routes import cut, Itinerary, led_by
from ..state import Concern, State
from ..wording import Say
from .gauges import battery_at, dose_factor_ahead, drain, latest_log
from .outlook import Prospect, prospect, standing_still, walk_ahead
from .standing import closure_ahead, committed, is_back, is_done, may_back_out, may_move, route_to

# A silence may last this much longer than planned, and the contact_timeout, before it is overdue.
_OVERDUE_SHARE = 0.2


@dataclass(frozen=True)
class Budget:
    """A forecast of the mission's time, dose and battery with which a robot will have finished."""

    seconds: float
    time_limit: float | None = None
    #: None in a mission without doses,
    dose: float | None = None
    max_dose: float | None = None
    #: and for a robot that has never reported its battery. For one that can recharge, it is the
    #: lowest on the way, and is reckoned from its endurance if need be.
    battery: float | None = None
    min_battery: float | None = None

    @classmethod
    def of(cls, mission: Mission, walked: Walk) -> 'Budget':
        """Return the budget of a plan's trail."""
        return cls(walked.seconds, ends_by(mission, walked),
                   walked.dose if has_dose(mission) else None, walked.robot.max_dose)

    @property
    def overruns(self) -> dict[Concern, float]:
        """By how much it overruns each limit that it has. That is negative where it does not."""
        found = {}
        if self.time_limit is not None:
            found[Concern.LATE] = self.seconds - self.time_limit
        if self.max_dose is not None:
            found[Concern.HOT] = (self.dose or 0.0) - self.max_dose
        if self.battery is not None and self.min_battery is not None:
            found[Concern.BATTERY] = self.min_battery - self.battery
        return found

    @property
    def broken(self) -> list[Concern]:
        """The limits that it breaks."""
        return [limit for limit, overrun in self.overruns.items() if overrun > 1e-6]

    def breaches(self, robot: str) -> list[Message]:
        """Say which limits it breaks."""
        def breach(limit: Concern) -> Message:
            if limit is Concern.LATE:
                return Say.WILL_BE_LATE(robot=robot, seconds=self.seconds, limit=self.time_limit)
            if limit is Concern.HOT:
                return Say.WILL_BE_OVER_DOSE(robot=robot, dose=self.dose, limit=self.max_dose)
            return Say.WILL_BE_FLAT(
                robot=robot, battery=max(0.0, self.battery or 0.0), limit=self.min_battery)

        return list(map(breach, self.broken))

    def __str__(self) -> str:
        parts = [f'time {Usage("seconds", self.seconds, self.time_limit)}']
        if self.dose is not None:
            parts.append(Usage('dose', self.dose, self.max_dose).labelled)
        if self.battery is not None:
            parts.append(f'battery {max(0.0, self.battery):.0%}')
        return ', '.join(parts)


def budget(state: State, name: str, ahead: Prospect) -> Budget:
    """Return a robot's budget if it does as a prospect says. Its endurance runs once it is off."""
    mission, trip, log = state.known_site.whole, state.trips[name], latest_log(state, name)
    walker = ahead.walk.robot if ahead.walk else trip.robot
    idle = ahead.walk.waits.get(0, 0.0) if ahead.walk and log.set_off is None else 0.0
    set_off = walker.start_time + idle if log.set_off is None else log.set_off
    goes_nowhere = ahead.walk is not None and ahead.walk.arrivals == [ahead.seconds]
    factor = dose_factor_ahead(state, trip, log.last)
    dose = walker.start_dose + factor * (ahead.dose - walker.start_dose)
    seconds = log.since if trip.is_resting and goes_nowhere else ahead.seconds
    battery = battery_at(state, trip, log, seconds - idle)
    time_limit = mission.time_limit(replace(trip.robot, start_time=set_off))
    least = state.policy.min_battery
    if state.known_site.can_recharge(trip.robot):
        time_limit = mission.deadline
        if walker.endurance and ahead.charges:
            battery = 1 - planned_drain(walker.endurance, least) * max(ahead.charges)
    return Budget(seconds, time_limit, dose if has_dose(mission) or log.metered else None,
                  trip.robot.max_dose, battery, None if battery is None else least)


def _use_a_second(state: State, name: str, where: Arc | Node) -> dict[Concern, float]:
    trip, log = state.trips[name], latest_log(state, name)
    factor = dose_factor_ahead(state, trip, log.last)
    rate = drain(state, trip, log)
    if state.known_site.can_recharge(trip.robot):  # Its endurance counts as its battery too.
        rate = max(rate, planned_drain(trip.robot.endurance, state.policy.min_battery))
    return {Concern.LATE: 1.0, Concern.BATTERY: rate,
            Concern.HOT: factor * where.dose_rate / SECONDS_AN_HOUR}


class Spare(NamedTuple):
    """How long a robot can stand, and the limit that it would break first."""

    seconds: float
    limit: Concern


def may_stand_for(state: State, name: str, planned: Budget, where: Arc | Node) -> Spare | None:
    """Return how long what a budget leaves lets a robot stand somewhere, if there is a limit."""
    use = _use_a_second(state, name, where)
    return min((Spare(-overrun / use[limit], limit) for limit, overrun in planned.overruns.items()
                if use[limit]), default=None)


def time_to_spare(state: State, name: str) -> Spare | None:
    """Return how long a robot that is kept standing can be, and still get home in its limits."""
    site, trip, member = state.known_site, state.trips[name], state.members[name]
    is_going = may_move(state, name) and trip.has_way_to_go and not (
        member.order and member.order.sent.released <= trip.place.sequence
        and closure_ahead(state, name))
    is_unknown = not (member.in_contact or member.stands)
    if is_going or is_unknown or trip.is_resting or is_done(state, name) or (
            is_back(state, name) or not has_limits(state, name)):
        return None
    spares = []
    for route in _ways_off(state, name):
        ahead = prospect(state, name, route)
        # Standing takes only from the present charge, and at a charger not even from that.
        planned = budget(state, name, replace(ahead, charges=ahead.charges[:1]))
        if trip.is_at_charger and route.recharges == (0,):
            planned = replace(planned, battery=None)
        spares.append(may_stand_for(state, name, planned, site.ground(trip.place)))
    return None if None in spares else max(filter(None, spares))


def _ways_off(state: State, name: str) -> list[Route]:
    """Return how a robot could begin its way home, by either end of its arc."""
    start = committed(state, name)
    back = _ways_from(state, name, start[:1]) if may_back_out(state, name) else []
    return [*_ways_from(state, name, start), *(way for way in back if way[:2] != start)]


def _ways_from(state: State, name: str, start: tuple[str, ...]) -> list[Route]:
    """Return the way home and that to the nearest charger, or else only how they begin."""
    site, trip = state.known_site, state.trips[name]
    ways = []
    if site.can_recharge(trip.robot) and trip.home in site.whole.node:
        tree = site.paths.tree(trip.robot, trip.home, least='seconds')
        if start[-1] in tree.reach:
            ways.append(Itinerary(tree.path(start[-1])))
        if ways and (nearest := nearest_charger(site, trip.robot, start[-1])):
            nodes = nearest.tree.path(start[-1])
            ways.append(Itinerary(nodes, recharges=(len(nodes) - 1,)))
    return [led_by(start, way) for way in ways] or [Route(start, ())]


def margin_for_orders(state: State) -> float:
    """Return how long before the last moment an order has to go out, on the slowest live link."""
    return max(2 * state.slack,
               state.slack + state.policy.contact_timeout * state.open_run.clock.rate)


def way_back_instead(state: State, name: str, route: Route, goal: str) -> Route | None:
    """Return a route to a goal that backs out of the arc, if limits call for that and no other."""
    def room(way: Route) -> tuple[int, float]:
        planned = budget(state, name, prospect(state, name, way))
        spare = may_stand_for(state, name, planned, state.known_site.ground(trip.place))
        return -len(planned.broken), math.inf if spare is None else spare.seconds

    trip = state.trips[name]
    if not (route and has_limits(state, name) and may_back_out(state, name)) or (
            (onward := room(route)) >= (0, 0.0)):
        return None
    back = route_to(state, name, goal, backs_out=True)
    return back if back and back[:2] != trip.arc and room(back) > onward else None


def route_in_limits(state: State, name: str, goal: str) -> Route:
    """Return a robot's route to a node. It backs out of its arc, if need be."""
    route = route_to(state, name, goal)
    return way_back_instead(state, name, route, goal) or route


def own_prospect(state: State, name: str) -> Prospect:
    """Return what a robot can expect. One without a route would be sent home as by a recall."""
    trip = state.trips[name]
    if state.is_lost(name) or trip.keeps_to_route and not state.members[name].is_aborted or (
            not way_back_instead(state, name, standing_still(state, name), trip.home)):
        return prospect(state, name)
    return prospect(state, name, Route((trip.place.node,), ()))


def seconds_to_spare(state: State, name: str) -> float | None:
    """Return the seconds of `time_to_spare`."""
    spare = time_to_spare(state, name)
    return None if spare is None else spare.seconds


def has_limits(state: State, name: str) -> bool:
    """Tell whether a robot can run out of time, dose or battery."""
    trip = state.trips[name]
    return (state.known_site.whole.time_limit(trip.robot) is not None
            or trip.robot.max_dose is not None or trip.log.charge is not None)


@dataclass(frozen=True)
class Silence:
    """Where and when a robot that is out of contact should be heard, by the order that it has."""

    node: str
    until: float
    #: None if its trail ends out of radio range.
    overdue_at: float | None
    #: Findings go by radio, and there is none on its way until then.
    is_planned: bool


def confirmed_route(state: State, name: str) -> Route | None:
    """Return what a silent robot was still to drive by the last order that it has confirmed."""
    trip, member = state.trips[name], state.members[name]
    order = trip.orders.get(member.report.dispatch) if member.report else None
    if member.in_contact or order is None or not trip.has_way_to_go:
        return None
    driven = max(trip.place.sequence - order.sequence, int(order.turn_back))
    route: Route = cut(order.route, driven)
    if route == trip.route or trip.turned_home or trip.own_way_from == order.dispatch:
        route = trip.route
    return route if route[:1] == (trip.place.node,) else None


def silence(state: State, name: str) -> Silence | None:
    """Return what to expect of a robot that has fallen silent on its trail."""
    site, trip = state.known_site, state.trips[name]
    if (route := confirmed_route(state, name)) is None:
        return None
    walked, by_radio = walk_ahead(state, name, route), site.whole.delivery == RADIO
    radios = (index for index in range(1, len(route)) if site.node(route[index]).radio)
    index = next(radios, None) if by_radio else None
    until = walked.seconds if index is None else walked.arrivals[index]
    grace = state.policy.contact_timeout * state.open_run.clock.rate + _OVERDUE_SHARE * (
        until - walked.arrivals[0])
    ends_unheard = by_radio and index is None and route[-1] != trip.home
    return Silence(route[-1 if index is None else index], until,
                   None if ends_unheard else until + grace, by_radio)


def concerns(state: State, name: str) -> frozenset[Concern]:
    """Return what is amiss with a robot. A concern is raised with slack, and kept without."""
    site, trip, found = state.known_site, state.trips[name], set[Concern]()
    if is_done(state, name) or is_back(state, name) and state.members[name].stands:
        return frozenset()
    if (quiet := silence(state, name)) and quiet.overdue_at and state.seconds > quiet.overdue_at:
        found.add(Concern.OVERDUE)
    if not (has_limits(state, name) or 'closes' in site.whole.later_keys):
        return frozenset(found)
    ahead = own_prospect(state, name)
    if ahead.missed:
        found.add(Concern.MISSES_WINDOW)
    for limit, overrun in budget(state, name, ahead).overruns.items():
        if overrun > 0 and (limit in trip.concerns or overrun > _slack(state, name, limit)):
            found.add(limit)
    return frozenset(found)


def _slack(state: State, name: str, limit: Concern) -> float:
    """Return how far a forecast may be off: by the time's slack, at the hottest of its nodes."""
    trip, nodes = state.trips[name], state.known_site.terrain.node
    hottest = max((nodes[node] for node in (*trip.path, *trip.route, trip.home) if node in nodes),
                  key=lambda node: node.dose_rate)
    least = {Concern.HOT: trip.robot.max_dose or 0.0, Concern.BATTERY: 1.0}.get(limit, 0.0)
    return max(TOLERANCE * least, state.slack * _use_a_second(state, name, hottest)[limit])
