"""Where one robot has to wait: before a closed arc, and for each stage of single lanes."""
from collections.abc import Iterator
from itertools import pairwise
import math

from ..forecast.standing import committed
from ..site.lanes import best_place, IN_PLACE, Prices, Stage
from ..site.stands import prices_along
from ..state import State
from .claims import is_alive_after_all

#: A robot asks for a section this many seconds ahead, so that a free one costs it no stop.
LEAD_SECONDS = 4.0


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


def stages_ahead(state: State, name: str) -> Iterator[Stage]:
    """Yield what a robot's route needs cleared, beyond the arc that it is driving."""
    return state.known_site.lanes.stages(
        tuple(state.trips[name].route), _prices(state, name), len(committed(state, name)) - 1)


def is_near(state: State, name: str, stage: Stage) -> bool:
    """Tell whether a robot is about to need a stage."""
    site, trip = state.known_site, state.trips[name]
    stays = {*trip.route.work, *dict(trip.route.waits)}
    seconds, lead = 0.0, max(LEAD_SECONDS, 2 * state.slack)
    for index in range(1, stage.gate + 1):
        if index >= len(committed(state, name)):
            arc = site.arc((trip.route[index - 1], trip.route[index]))
            seconds += site.whole.seconds(trip.robot, arc)
        if index in stays:
            seconds += site.node(trip.route[index]).dwell
        if seconds > lead:
            return False
    return True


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
