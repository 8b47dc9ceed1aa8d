"""Cuts and joins trails so that they keep their work, which a plain slice would lose."""
from collections.abc import Container, Sequence

from ..model import Route
from ..model.walk import work_of


def cut(trail: Sequence[str], start: int, stop: int | None = None) -> Route:
    """Return a slice of a trail. A plain one is taken to have no work."""
    nodes = trail[start:stop]
    return Route(nodes, (index - start for index in work_of(trail) or ()
                         if 0 <= index - start < len(nodes)))


def led_by(way: Sequence[str], trail: Sequence[str]) -> Route:
    """Return a trail with a way before it, which ends where the trail begins and has no work."""
    return Route((*way[:-1], *trail), (index + len(way) - 1 for index in work_of(trail) or ()))


def without_work_at(trail: Route, nodes: Container[str]) -> Route:
    """Return a trail that only passes some nodes."""
    return Route(trail, (index for index in trail.work if trail[index] not in nodes))


def worked_at(trail: Sequence[str]) -> tuple[str, ...]:
    """Return the nodes where a trail says to work, in order."""
    return tuple(trail[index] for index in work_of(trail) or ())
