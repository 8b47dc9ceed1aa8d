"""Decides how far each robot is released. docs/lanes.md argues why that cannot deadlock."""
from collections import Counter
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

from ...model.paths import Step
from ..forecast.standing import may_move
from ..site.lanes import IN_PLACE
from ..site.site import Site
from ..state import Course, Member, State, Trip
from .claims import claims, is_alive_after_all, presumed_claims
from .gates import drives_at, is_near, stages_ahead, stop_before_closure


class _Ask(NamedTuple):
    """Sections that a robot needs now, or else it waits at the waypoint with this number."""

    gate: int
    sections: frozenset[Step]


@dataclass(frozen=True)
class _Demand:
    """What one robot has and needs. This seldom changes as it drives."""

    held: frozenset[Step]
    presumed: frozenset[Step]
    asks: tuple[_Ask, ...] = ()
    #: The number of the waypoint to which it is released if it gets all, unless that is its last.
    limit: int | None = None
    is_heard: bool = False
    #: It would wait inside a section, so nobody who waits for that may go before it.
    goes_first: bool = False
    is_alive_after_all: bool = False


def _number_of(trip: Trip, index: int) -> int:
    """Return the sequence number of an index of a route. To back out of an arc takes one."""
    return trip.place.sequence + max(0, index + (trip.course is Course.TURNING_BACK))


def _demand_of(state: State, name: str) -> _Demand:
    lanes, trip = state.known_site.lanes, state.trips[name]
    held = frozenset(claims(state, name) if lanes else ())
    presumed = frozenset(presumed_claims(state, name) if lanes else ())
    if not may_move(state, name):
        return _Demand(held, presumed, is_alive_after_all=is_alive_after_all(state, name))
    asks, stop, goes_first = [], stop_before_closure(state, name), False
    for stage in stages_ahead(state, name) if lanes else ():
        wanted = frozenset(
            it.section for it in stage.crossings if stop is None or it.first < stop)
        if not wanted:
            break
        if not (is_near(state, name, stage) or wanted <= held and not stage.is_cheap):
            stop = stage.gate
            break
        asks.append(_Ask(_number_of(trip, stage.gate), wanted))
        goes_first |= stage.gate == IN_PLACE and lanes.section_at(*trip.place.ends) is not None
    return _Demand(held, presumed, tuple(asks), None if stop is None else _number_of(trip, stop),
                   state.members[name].in_contact, goes_first)


class Clearing:
    """Remembers only who has asked first. After a restart, robots queue anew."""

    def __init__(self) -> None:
        #: The number of the waypoint to which each robot is released, unless that is its last.
        self.released: dict[str, int] = {}
        self._queue: dict[str, frozenset[Step]] = {}
        self._demands: dict[str, _Demand] = {}
        self._seen: dict[str, tuple[Trip, Member]] = {}
        self._site: Site | None = None
        self._alive_after_all: list[str] = []

    def update(self, state: State) -> list[str]:
        """Bring ``released`` up to date, and return the robots for which that has changed."""
        if not self._take_demands(state) and not self._alive_after_all:
            return []
        before, self.released = self.released, self._serve()
        self._alive_after_all = [
            name for name, demand in self._demands.items() if demand.is_alive_after_all]
        for other in self._alive_after_all:
            self.released |= {name: trip.place.sequence for name, trip in state.trips.items()
                              if name != other and drives_at(state, name, other)}
        return [name for name in state.trips if before.get(name) != self.released.get(name)]

    def _take_demands(self, state: State) -> bool:
        """Look again at the robots that have changed, and tell whether any demand has."""
        has_changed = False
        if state.site is not self._site or not state.trips.keys() >= self._seen.keys():
            self._site, self._seen, self._demands, has_changed = state.site, {}, {}, True
        seen, members = self._seen, state.members
        for name, trip in state.trips.items():
            last = seen.get(name)
            if last is None or last[0] is not trip or last[1] is not members[name]:
                seen[name], demand = (trip, members[name]), _demand_of(state, name)
                has_changed |= demand != self._demands.get(name)
                self._demands[name] = demand
        return has_changed

    def _serve(self) -> dict[str, int]:
        demands, waiting = self._demands, dict[str, frozenset[Step]]()
        released = {name: it.limit for name, it in demands.items() if it.limit is not None}
        holders = Counter(chain.from_iterable(it.held for it in demands.values()))
        presumed = set[Step]().union(*(it.presumed for it in demands.values()))
        wanted = set[Step]()  # By those that are further up the queue
        asking = [name for name in self._queue | demands if name in demands and demands[name].asks]
        for name in sorted(asking, key=lambda name: not demands[name].goes_first):
            own, is_heard = demands[name].held, demands[name].is_heard
            for gate, sections in demands[name].asks:
                new = sections - own
                is_free = all(holders[section] == (section in own) for section in sections)
                is_next = not new or is_heard and new.isdisjoint(wanted | presumed)
                if not (is_free and is_next):
                    released[name] = gate
                    if is_heard:
                        waiting[name] = sections
                        wanted |= sections
                    break
                holders.update(new)
                own |= new
        # A robot that has been served, and now waits for something else, goes to the back.
        self._queue = dict(sorted(
            waiting.items(), key=lambda entry: self._queue.get(entry[0]) != entry[1]))
        return released
