"""Cuts and joins trails so that they keep what is done on them, which a plain slice would lose."""
from collections.abc import Container, Iterable, Mapping, Sequence

from ...execution.protocol import ActionKind
from ...model import Route

Times = tuple[tuple[int, float], ...]


class Itinerary(Route):
    """A route in a mission, where a plan's waits are times, so that a late robot waits less.

    At an index of ``not_before``, the robot does nothing until that time of the mission. The
    ``waits`` are those that always take their time: at a door, or for its turn to leave.
    """

    not_before: Times

    def __new__(
        cls, nodes: Iterable[str], work: Iterable[int] | None = (),
        waits: Iterable[tuple[int, float]] = (), reloads: Iterable[int] = (),
        recharges: Iterable[int] = (), not_before: Iterable[tuple[int, float]] = (),
    ) -> 'Itinerary':
        route = super().__new__(cls, nodes, work, waits, reloads, recharges)
        assert isinstance(route, Itinerary)
        route.not_before = tuple(not_before)
        return route


NO_ROUTE = Itinerary(())


def not_before(route: Sequence[str]) -> Times:
    """Return the times that a route waits for."""
    return route.not_before if isinstance(route, Itinerary) else ()


def gist_of(route: Route) -> tuple[object, ...]:
    """Return all that tells two routes apart. As tuples, they compare only their nodes."""
    return tuple(route), route.work, route.waits, route.reloads, route.recharges, not_before(route)


def amended(
    route: Route, *, work: Iterable[int] | None = None, waits: Mapping[int, float] | None = None,
    reloads: Iterable[int] | None = None, recharges: Iterable[int] | None = None,
    times: Mapping[int, float] | None = None,
) -> Itinerary:
    """Return a route with the same nodes, and other things to do there."""
    return Itinerary(
        route, route.work if work is None else work,
        route.waits if waits is None else sorted(waits.items()),
        route.reloads if reloads is None else sorted(set(reloads)),
        route.recharges if recharges is None else sorted(set(recharges)),
        not_before(route) if times is None else sorted(times.items()))


def moved(route: Route, nodes: Sequence[str], indices: Mapping[int, int]) -> Itinerary:
    """Return other nodes, with what a route does at some ``indices`` at the new ones."""
    def stops(old: Iterable[int]) -> list[int]:
        return sorted({indices[index] for index in old if index in indices})

    def times(old: Times) -> list[tuple[int, float]]:
        return sorted({indices[index]: time for index, time in old if index in indices}.items())

    return Itinerary(nodes, stops(route.work), times(route.waits), stops(route.reloads),
                     stops(route.recharges), times(not_before(route)))


def _shifted(nodes: Sequence[str], route: Route, shift: int) -> Itinerary:
    indices = range(-shift, len(nodes) - shift)
    return Itinerary(
        nodes, (index + shift for index in route.work if index in indices),
        ((index + shift, wait) for index, wait in route.waits if index in indices),
        (index + shift for index in route.reloads if index in indices),
        (index + shift for index in route.recharges if index in indices),
        ((index + shift, time) for index, time in not_before(route) if index in indices))


def cut(route: Route, start: int, stop: int | None = None) -> Itinerary:
    """Return a slice of a route."""
    return _shifted(route[start:stop], route, -start)


def led_by(way: Sequence[str], route: Route) -> Itinerary:
    """Return a route with a way before it, which ends where the route begins and has no work."""
    return _shifted((*way[:-1], *route), route, len(way) - 1)


def joined(*parts: Route) -> Itinerary:
    """Return routes as one. Each begins where the last ends, and there it does what both say."""
    nodes, work, reloads, recharges = list(parts[0][:1]), set[int](), set[int](), set[int]()
    waits, times = dict[int, float](), dict[int, float]()
    for part in parts:
        shift = len(nodes) - 1
        nodes += part[1:]
        work.update(index + shift for index in part.work)
        reloads.update(index + shift for index in part.reloads)
        recharges.update(index + shift for index in part.recharges)
        waits.update((index + shift, wait) for index, wait in part.waits)
        times.update((index + shift, time) for index, time in not_before(part))
    return Itinerary(nodes, sorted(work), sorted(waits.items()), sorted(reloads),
                     sorted(recharges), sorted(times.items()))


def without_work_at(route: Route, nodes: Container[str]) -> Itinerary:
    """Return a route that only passes some nodes."""
    return amended(route, work=(index for index in route.work if route[index] not in nodes))


def with_delay(route: Route, seconds: float) -> Itinerary:
    """Return a route whose wait at its first node is so long."""
    later = {index: wait for index, wait in route.waits if index}
    return amended(route, waits={0: seconds} | later if seconds else later)


def without_first_stay(route: Route) -> Itinerary:
    """Return a route with nothing to do at its first node."""
    return led_by(route[:2], cut(route, 1)) if len(route) > 1 else Itinerary(route)


def refills_of(route: Route, kind: ActionKind) -> tuple[int, ...]:
    """Return the indices of a route's reloads or of its recharges."""
    return route.reloads if kind is ActionKind.RELOAD else route.recharges


def with_first_refill(route: Route, kind: ActionKind, *, is_due: bool) -> Itinerary:
    """Return a route with or without a reload or a recharge at its first node."""
    later = [index for index in refills_of(route, kind) if index]
    indices = [0, *later] if is_due and route else later
    if kind is ActionKind.RELOAD:
        return amended(route, reloads=indices)
    return amended(route, recharges=indices)


def worked_at(route: Route) -> tuple[str, ...]:
    """Return the nodes where a route says to work, in order."""
    return tuple(route[index] for index in route.work)
