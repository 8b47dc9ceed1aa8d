"""Decides how far each robot is released. docs/lanes.md argues why that cannot deadlock."""
from collections import Counter
from dataclasses import dataclass
from itertools import chain
import math
from typing import NamedTuple

from ...model.paths import Step
from ..forecast.standing import may_move
from ..site.lanes import IN_PLACE
from ..site.site import Site
from ..state import Course, Member, State, Trip
from .chargers import charger_claims, presumed_charger_claims, Turn
from .claims import claims, is_alive_after_all, presumed_claims
from .gates import drives_at, is_near, may_be_near_at, needs_ahead, stop_before_closure


class Clearance(NamedTuple):
    """How far a robot may go, and the id and node of each shared charger that it may use."""

    #: The number of a waypoint, unless that is its last.
    released: int | None = None
    recharges: tuple[tuple[str, str], ...] = ()


#: A section, or the node of a charger.
_Room = Step | str


class _Ask(NamedTuple):
    """What a robot needs now, or else it waits at the waypoint with this number."""

    gate: int
    rooms: frozenset[_Room]
    turns: tuple[Turn, ...]


@dataclass(frozen=True)
class _Demand:
    """What one robot has and needs. This seldom changes as it drives."""

    held: frozenset[_Room]
    presumed: frozenset[_Room]
    asks: tuple[_Ask, ...] = ()
    #: The number of the waypoint to which it is released if it gets all, unless that is its last.
    limit: int | None = None
    is_heard: bool = False
    #: It would wait inside a section or at a charger, so nobody who waits further off may go
    #: before it.
    goes_first: bool = False
    is_alive_after_all: bool = False


def _number_of(trip: Trip, index: int) -> int:
    """Return the sequence number of an index of a route. To back out of an arc takes one."""
    return trip.place.sequence + max(0, index + (trip.course is Course.TURNING_BACK))


def _demand_of(state: State, name: str) -> _Demand:
    lanes, trip = state.known_site.lanes, state.trips[name]
    held = frozenset[_Room]((*(claims(state, name) if lanes else ()),
                             *charger_claims(state, name)))
    presumed = frozenset[_Room]((*(presumed_claims(state, name) if lanes else ()),
                                 *presumed_charger_claims(state, name)))
    if not may_move(state, name):
        return _Demand(held, presumed, is_alive_after_all=is_alive_after_all(state, name))
    asks, stop, goes_first = list[_Ask](), stop_before_closure(state, name), False
    has_needs = lanes or state.known_site.shared_chargers
    for need in needs_ahead(state, name, stop) if has_needs else ():
        wanted = frozenset[_Room]((*need.sections, *(turn.node for turn in need.turns)))
        if not (is_near(state, name, need) or wanted <= held and not need.is_cheap):
            stop = need.gate
            break
        goes_first |= need.is_at_charger and not asks or (
            need.gate == IN_PLACE and lanes.section_at(*trip.place.ends) is not None)
        asks.append(_Ask(_number_of(trip, need.gate), wanted, need.turns))
    return _Demand(held, presumed, tuple(asks), None if stop is None else _number_of(trip, stop),
                   state.members[name].in_contact, goes_first)


class Clearing:
    """Remembers only who has asked first. After a restart, robots queue anew."""

    def __init__(self) -> None:
        self._cleared: dict[str, Clearance] = {}
        self._queue: dict[str, frozenset[_Room]] = {}
        self._demands: dict[str, _Demand] = {}
        self._seen: dict[str, tuple[Trip, Member, float]] = {}
        self._site: Site | None = None
        self._alive_after_all: list[str] = []

    def of(self, name: str) -> Clearance:
        """Return what a robot is cleared for, as of the last `update`."""
        return self._cleared.get(name, Clearance())

    def update(self, state: State) -> list[str]:
        """Clear what can be, and return the robots for which that has changed."""
        if not self._take_demands(state) and not self._alive_after_all:
            return []
        before, self._cleared = self._cleared, self._serve()
        self._alive_after_all = [
            name for name, demand in self._demands.items() if demand.is_alive_after_all]
        for other in self._alive_after_all:
            self._cleared |= {
                name: Clearance(trip.place.sequence) for name, trip in state.trips.items()
                if name != other and drives_at(state, name, other)}
        return [name for name in state.trips if before.get(name, Clearance()) != self.of(name)]

    def _take_demands(self, state: State) -> bool:
        """Look again at the robots that have changed, and tell whether any demand has."""
        has_changed = False
        if state.site is not self._site or not state.trips.keys() >= self._seen.keys():
            self._site, self._seen, self._demands, has_changed = state.site, {}, {}, True
        seen, members = self._seen, state.members
        for name, trip in state.trips.items():
            last = seen.get(name)
            if last is None or last[0] is not trip or last[1] is not members[name] or (
                    last[2] < math.inf and last[2] <= state.seconds):
                seen[name] = trip, members[name], may_be_near_at(state, name)
                demand = _demand_of(state, name)
                has_changed |= demand != self._demands.get(name)
                self._demands[name] = demand
        return has_changed

    def _serve(self) -> dict[str, Clearance]:
        demands, waiting = self._demands, dict[str, frozenset[_Room]]()
        cleared = {name: Clearance(it.limit) for name, it in demands.items()}
        holders = Counter(chain.from_iterable(it.held for it in demands.values()))
        presumed = Counter(chain.from_iterable(it.presumed - it.held for it in demands.values()))
        chargers = self._site.shared_chargers if self._site else {}
        wanted = set[_Room]()  # By those that are further up the queue

        def is_free(room: _Room, own: frozenset[_Room]) -> bool:
            if room in own:
                return isinstance(room, str) or holders[room] == 1
            places = chargers[room] if isinstance(room, str) else 1
            return holders[room] + presumed[room] < places and room not in wanted

        asking = [name for name in self._queue | demands if name in demands and demands[name].asks]
        for name in sorted(asking, key=lambda name: not demands[name].goes_first):
            own, is_heard = demands[name].held, demands[name].is_heard
            for gate, rooms, turns in demands[name].asks:
                new = rooms - own
                if not (all(is_free(room, own) for room in rooms) and (is_heard or not new)):
                    cleared[name] = cleared[name]._replace(released=gate)
                    if is_heard:
                        waiting[name] = rooms
                        wanted |= rooms
                    break
                holders.update(new)
                own |= new
                cleared[name] = cleared[name]._replace(recharges=(
                    *cleared[name].recharges, *((turn.action_id, turn.node) for turn in turns)))
        # A robot that has been served, and now waits for something else, goes to the back.
        self._queue = dict(sorted(
            waiting.items(), key=lambda entry: self._queue.get(entry[0]) != entry[1]))
        return cleared
