"""The ways that may be the safest under shared hazards, whose risks do not add up along a way.

A hazard that a robot has to cross anyway costs less the second time. So a node keeps each way that
no other beats both in its own risk and in every hazard.
"""
import heapq
import itertools
from typing import NamedTuple
from weakref import WeakKeyDictionary

from .draws import joined, Survivals
from .elements import Robot
from .paths import Paths, Reach

# Past so many ways to one node, further ones are merged, which can only flatter them.
_MOST_WAYS = 8


class ExposedWay(NamedTuple):
    """The risk of a way's arcs themselves, and the hazards that it crosses."""

    risk: float
    met: Survivals


_FOUND = WeakKeyDictionary[Paths, dict[object, dict[str, list[ExposedWay]]]]()


def exposed_ways(
    paths: Paths, robot: Robot, root: str, *, outward: bool,
) -> dict[str, list[ExposedWay]]:
    """Return ways from ``root`` to each node, or back, such that no real one is safer than all."""
    found, key = _FOUND.setdefault(paths, {}), (paths.passing_key(robot), root, outward)
    if key not in found:
        found[key] = _search(paths, robot, root, outward=outward)
    return found[key]


def _search(
    paths: Paths, robot: Robot, root: str, *, outward: bool,
) -> dict[str, list[ExposedWay]]:
    on, may_pass = paths.mission.draws.on, paths.passage(robot)
    plain = paths.mission.with_hazards((), ())
    arcs_at = paths.arcs_from if outward else paths.arcs_into
    ways: dict[str, list[ExposedWay]] = {}
    queue: list[tuple[float, int, str, Survivals]] = [(0.0, 0, root, {})]
    order = itertools.count(1)
    while queue:
        risk, _, node, met = heapq.heappop(queue)
        kept = ways.setdefault(node, [])
        if any(all(met.get(name, 1.0) <= chance for name, chance in way.met.items())
               for way in kept):
            continue
        if len(kept) >= _MOST_WAYS:
            met = {name: max(chance, met[name])
                   for name, chance in kept[-1].met.items() if name in met}
        kept.append(ExposedWay(risk, met))
        for arc in filter(may_pass, arcs_at[node]):
            crossed = on.get((arc.source, arc.target))
            heapq.heappush(queue, (
                risk + Reach().then(plain, robot, arc).risk, next(order),
                arc.target if outward else arc.source, joined(met, crossed) if crossed else met))
    return ways
