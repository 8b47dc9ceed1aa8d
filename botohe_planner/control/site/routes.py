"""Cuts and joins trails so that they keep their work and waits, which a plain slice would lose."""
from collections.abc import Container, Sequence

from ...model import Route

NO_ROUTE = Route((), ())


def _shifted(nodes: Sequence[str], route: Route, shift: int) -> Route:
    indices = range(-shift, len(nodes) - shift)
    return Route(nodes, (index + shift for index in route.work if index in indices),
                 ((index + shift, wait) for index, wait in route.waits if index in indices))


def cut(route: Route, start: int, stop: int | None = None) -> Route:
    """Return a slice of a route."""
    return _shifted(route[start:stop], route, -start)


def led_by(way: Sequence[str], route: Route) -> Route:
    """Return a route with a way before it, which ends where the route begins and has no work."""
    return _shifted((*way[:-1], *route), route, len(way) - 1)


def without_work_at(route: Route, nodes: Container[str]) -> Route:
    """Return a route that only passes some nodes."""
    return Route(route, (index for index in route.work if route[index] not in nodes), route.waits)


def with_delay(route: Route, seconds: float) -> Route:
    """Return a route whose wait at its first node is so long."""
    later = [(index, wait) for index, wait in route.waits if index]
    return Route(route, route.work, [(0, seconds), *later] if seconds else later)


def without_first_stay(route: Route) -> Route:
    """Return a route with nothing to do at its first node."""
    return with_delay(Route(route, filter(None, route.work), route.waits), 0.0)


def worked_at(route: Route) -> tuple[str, ...]:
    """Return the nodes where a route says to work, in order."""
    return tuple(route[index] for index in route.work)
