"""Where one robot has to wait: before a closed arc, and for single lanes and shared chargers."""
from collections.abc import Iterator
from dataclasses import dataclass
import heapq
from itertools import pairwise
import math

from ...model.paths import Step
from ..forecast.standing import committed
from ..site.lanes import best_place, Crossing, IN_PLACE, Prices
from ..site.routes import not_before
from ..site.stands import prices_along
from ..state import State
from .chargers import Turn, turns_ahead
from .claims import is_alive_after_all

#: A robot asks for a section this many seconds ahead, so that a free one costs it no stop.
LEAD_SECONDS = 4.0


@dataclass(frozen=True)
class Need:
    """Sections and chargers that are cleared together, at or before the index ``gate``."""

    gate: int
    crossings: tuple[Crossing, ...] = ()
    turns: tuple[Turn, ...] = ()
    #: Whether it costs little to wait at the gate.
    is_cheap: bool = True

    @property
    def sections(self) -> frozenset[Step]:
        """The sections that it needs."""
        return frozenset(crossing.section for crossing in self.crossings)

    @property
    def is_at_charger(self) -> bool:
        """Whether it is one recharge, for which the robot waits at the charger itself."""
        return bool(self.turns) and self.turns[0].at == self.gate

    @property
    def last(self) -> int:
        """The index up to which it takes the robot."""
        return max((*(it.last for it in self.crossings), *(it.at for it in self.turns)))


def _prices(state: State, name: str) -> Prices:
    trip = state.trips[name]
    return prices_along(state.known_site, trip.robot, trip.route, trip.place.heading)


def stop_before_closure(state: State, name: str) -> int | None:
    """Return the index of its route where a robot is to wait for a closed arc, if it has one.

    It does the work before that arc first, if it can be heard afterwards.
    """
    trip, start = state.trips[name], len(committed(state, name)) - 1
    closed = state.known_site.first_closed(trip.route[start:], trip.robot)
    if closed is None:
        return None
    last, prices = start + closed, _prices(state, name)
    last_work = max((index for index in trip.route.work if index <= last), default=IN_PLACE)
    place = best_place(prices, last_work, last)
    return place if prices(place) < math.inf else best_place(prices, IN_PLACE, last)


def needs_ahead(state: State, name: str, stop: int | None) -> Iterator[Need]:
    """Yield what a robot's route needs cleared, beyond the arc that it drives and up to ``stop``.

    A charger that it must ask for beforehand goes together with every lane on the way there.
    """
    site, route, prices = state.known_site, state.trips[name].route, _prices(state, name)
    stages = site.lanes.stages(
        tuple(route), prices, len(committed(state, name)) - 1) if site.lanes else ()
    end, need = len(route) if stop is None else stop, None
    for later in heapq.merge(
            (Need(it.gate, turns=(it,), is_cheap=not prices(it.gate))
             for it in turns_ahead(state, name) if it.at <= end),
            (Need(it.gate, tuple(one for one in it.crossings if one.first < end), (), it.is_cheap)
             for it in stages if it.crossings[0].first < end),
            key=lambda need: (need.gate, not need.is_at_charger)):
        if need and later.gate < need.last and (need.turns or later.turns):
            need = Need(need.gate, need.crossings + later.crossings, need.turns + later.turns,
                        need.is_cheap)
            continue
        if need:
            yield need
        need = later
    if need:
        yield need


def _lead(state: State) -> float:
    return max(LEAD_SECONDS, 2 * state.slack)


def _arrives_at(state: State, name: str) -> float:
    """Return when a robot that drives should be at the end of its arc."""
    site, trip = state.known_site, state.trips[name]
    if trip.arc is None:
        return 0.0
    return trip.log.last.seconds - trip.log.driven + site.whole.seconds(
        trip.robot, site.passage(*trip.arc))


def is_near(state: State, name: str, need: Need) -> bool:
    """Tell whether a robot is about to need something. It asks for no lane before a long stay."""
    site, trip, now = state.known_site, state.trips[name], state.seconds
    route, robot, start = trip.route, trip.robot, len(committed(state, name))
    stays, times = {*route.work, *dict(route.waits)}, dict(not_before(route))
    # Robots get a charger in the order in which they are there, however long their last arcs.
    seconds = max(0.0, _arrives_at(state, name) - now) if need.is_at_charger else 0.0
    for index in range(need.gate + 1):
        if index >= start:
            seconds += site.whole.seconds(robot, site.arc((route[index - 1], route[index])))
        seconds = max(seconds, times.get(index, 0.0) - now)
        is_last = need.is_at_charger and index == need.gate
        if is_last and index == 0 and trip.supplies.charger:
            return True
        if index in stays and (index or need.is_at_charger and index in route.work):
            seconds += site.node(route[index]).dwell
        if index in route.reloads:
            seconds += robot.reload_time
        if index in route.recharges and not is_last:
            return False
        if seconds > _lead(state):
            return False
    return True


def may_be_near_at(state: State, name: str) -> float:
    """Return the mission's time from which `is_near` may change without a word from the robot."""
    route, now = state.trips[name].route, state.seconds
    times = [time for _, time in not_before(route)]
    if route.recharges and state.known_site.shared_chargers:
        times.append(_arrives_at(state, name))
    return min((time - _lead(state) for time in times if time > now), default=math.inf)


def drives_at(state: State, name: str, other: str) -> bool:
    """Tell whether a robot in a section is heading for one there that was declared lost."""
    lanes, trip, there = state.known_site.lanes, state.trips[name], state.trips[other].place
    section = lanes.section_at(*trip.place.ends)
    if not section or section != lanes.section_at(*there.ends) or (
            not is_alive_after_all(state, other)):
        return False
    inside = next(iter(lanes.crossings(tuple(trip.route))), None)
    way = trip.route[:inside.last + 1] if inside and inside.first == 0 else ()
    return any(set(there.ends) <= set(step) for step in pairwise(way))
