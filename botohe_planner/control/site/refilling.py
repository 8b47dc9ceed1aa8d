"""Gives a route the reloads and recharges that it needs, each as late as it can be."""
from collections.abc import Iterator
import heapq
from itertools import count, pairwise
import math
from typing import NamedTuple

from ...model import Robot, Route
from ...model.elements import within_limit
from ...model.paths import Measure, Step
from .charges import nearest_charger
from .routes import amended, cut, Itinerary, joined, led_by, not_before, without_first_stay
from .shortcuts import Shortcuts
from .site import Site

# A new recharge leaves this share of a charge to spare if it can, so that it need not be moved
# again for every reading of the battery.
_MARGIN = 0.03


class _Tank(NamedTuple):
    """The mission's time, and what is gone of a robot's endurance, range and load."""

    time: float
    seconds: float
    metres: float
    load: float


class _Way(NamedTuple):
    parts: tuple[Route, ...]
    tank: _Tank


def refilled(
    site: Site, robot: Robot, route: Route, start: int = 0, *, least: Measure = 'risk',
    avoid: frozenset[Step] = frozenset(), goes_on: bool = False,
) -> Route:
    """Return a route that keeps its robot's charge and load, and is the same up to ``start``.

    One that does already is returned as it is. Work that no refill makes possible is left out.
    With ``goes_on``, the robot should end with enough charge to reach a charger.
    """
    if not route or not (site.can_recharge(robot) or 'demand' in site.whole.later_keys):
        return route
    return _Refiller(site, robot, least, avoid).mend(route, start, goes_on=goes_on)


class _Refiller:

    def __init__(self, site: Site, robot: Robot, least: Measure, avoid: frozenset[Step]) -> None:
        self._site, self._robot = site, robot
        self._chargers = tuple(site.whole.chargers) if site.can_recharge(robot) else ()
        self._depots = site.whole.depots if robot.capacity else ()
        measures: tuple[Measure, ...] = least, 'seconds'
        self._ways = [Shortcuts(site, robot, it, avoid) for it in dict.fromkeys(measures)]

    def mend(self, route: Route, start: int, *, goes_on: bool) -> Route:
        robot = self._robot
        idle = 0.0 if robot.under_way else max(
            dict(route.waits).get(0, 0.0), dict(not_before(route)).get(0, 0.0) - robot.start_time)
        tank = _Tank(robot.start_time, robot.used_endurance - idle, robot.used_range,
                     robot.used_capacity)
        if (end := self._after(tank, route)) and (not goes_on or self._is_near(end, route[-1], 0)):
            return route
        # The work at ``start`` may have to wait, but what else the robot does there it does now.
        head = amended(cut(route, 0, start + 1), work=(it for it in route.work if it < start))
        parts: list[Route] = [head]
        tank, is_altered = self._after(tank, head, margin=-math.inf) or tank, False
        stops = [start, *(index for index in route.work if index >= start)]
        if len(stops) == 1 or stops[-1] < len(route) - 1:
            stops.append(len(route) - 1)
        for number, (first, last) in enumerate(pairwise(stops)):
            leg = without_first_stay(cut(route, first, last + 1))
            if number == 0 and last == start and start in route.work:
                leg = amended(leg, work=(0,))
            rest = None if last == len(route) - 1 and not goes_on else cut(route, last)
            way = self._through(parts[-1][-1], tank, leg, rest, is_altered=is_altered)
            if way is None and last == len(route) - 1:
                way = self._to_the_end(parts[-1][-1], tank, amended(leg, work=()))
            is_altered |= way is None or way.parts[0] is not leg
            if way is not None:
                parts += way.parts
                tank = way.tank
        mended = self._site.with_doors(joined(*parts))
        if goes_on or len(route) - 1 in route.recharges:
            return mended
        return amended(mended, recharges=(it for it in mended.recharges if it < len(mended) - 1))

    def _through(
        self, here: str, tank: _Tank, leg: Route, rest: Route | None, *, is_altered: bool,
    ) -> _Way | None:
        """Return a way to a leg's stop. Once a refill has moved, later ones may be needless."""
        stop = cut(leg, len(leg) - 1)
        options = [leg] if leg[0] == here else []
        has_refills = any(index < len(leg) - 1 for index in (*leg.reloads, *leg.recharges))
        if (not options or is_altered and has_refills) and (
                nodes := self._ways[0].between(here, leg[-1])):
            options.insert(0, led_by(nodes, stop))
        for margin in (_MARGIN, 0.0):
            for option in options:
                if (after := self._after(tank, option)) and self._is_safe(after, rest, margin):
                    return _Way((option,), after)
            for ways in self._ways:
                for way in self._by_refills(ways, here, tank, stop, margin):
                    if self._is_safe(way.tank, rest, margin):
                        return way
        return None

    def _to_the_end(self, here: str, tank: _Tank, leg: Route) -> _Way | None:
        """Return a way on without work, by the nearest charger if the end is out of reach."""
        if way := self._through(here, tank, leg, None, is_altered=True):
            return way
        nodes = leg if leg[0] == here else self._ways[-1].between(here, leg[-1])
        nearest = nearest_charger(self._site, self._robot, here, among=self._chargers)
        if nearest and (not nodes or nearest.reach.length < self._site.length(nodes)):
            there = nearest.tree.path(here)
            detour = Itinerary(there, recharges=(len(there) - 1,))
            charged = self._after(tank, detour, margin=-math.inf) or tank
            if way := self._through(there[-1], charged, leg, None, is_altered=True):
                return _Way((detour, *way.parts), way.tank)
        return _Way((Itinerary(nodes),), tank) if nodes else None

    def _by_refills(
        self, ways: Shortcuts, here: str, tank: _Tank, stop: Route, margin: float,
    ) -> Iterator[_Way]:
        """Yield the ways to a stop by chargers and depots, the earliest there first."""
        ties, seen = count(), set[tuple[str, bool, bool]]()
        queue = [(tank.time, next(ties), here, _Way((), tank), False)]
        while queue:
            _, _, node, way, is_there = heapq.heappop(queue)
            if is_there:
                yield way
                continue
            key = node, not (way.tank.seconds or way.tank.metres), not way.tank.load
            if key in seen:
                continue
            seen.add(key)
            for goal in (*self._refills(way.tank), *((stop,) if way.parts else ())):
                nodes = ways.between(node, goal[0])
                # At one index, work comes before any refill.
                if nodes and (len(nodes) > 1 or not goal.work) and (
                        after := self._after(way.tank, leg := led_by(nodes, goal), margin=margin)):
                    heapq.heappush(queue, (after.time, next(ties), goal[0],
                                           _Way((*way.parts, leg), after), goal is stop))

    def _refills(self, tank: _Tank) -> Iterator[Route]:
        if tank.load:
            yield from (Itinerary((node,), reloads=(0,)) for node in self._depots)
        if tank.seconds or tank.metres:
            yield from (Itinerary((node,), recharges=(0,)) for node in self._chargers)

    def _is_safe(self, tank: _Tank, rest: Route | None, margin: float) -> bool:
        """Tell whether a charger is in reach, or the ``rest`` of the route gets to one in time."""
        if rest is None or self._is_near(tank, rest[0], margin):
            return True
        rest = without_first_stay(rest)
        until = rest.recharges[0] + 1 if rest.recharges else None
        return len(rest) > 1 and self._after(tank, cut(rest, 0, until)) is not None

    def _is_near(self, tank: _Tank, node: str, margin: float) -> bool:
        site, robot = self._site, self._robot
        if not self._chargers or (nearest := nearest_charger(site, robot, node)) is None:
            return not self._chargers
        there = self._after(tank, Itinerary(nearest.tree.path(node)), margin=margin)
        return there is not None

    def _after(self, tank: _Tank, route: Route, *, margin: float = 0.0) -> _Tank | None:
        """Follow a route, or return None if that overruns a charge or the load."""
        site, robot = self._site, self._robot
        time, seconds, metres, load = tank
        work, waits, times = set(route.work), dict(route.waits), dict(not_before(route))
        for index, name in enumerate(route):
            before = time
            if index:
                arc = site.arc((route[index - 1], name))
                time += site.whole.seconds(robot, arc)
                metres += site.whole.length(arc)
            wait = max(waits.get(index, 0.0), times.get(index, 0.0) - time)
            time += wait
            if index in work:
                node = site.node(name)
                if not robot.can_supply(node.demand, load):
                    return None
                time, load = time + node.stay(time), load + node.demand
            if index in route.reloads:
                time, load = time + robot.reload_time, 0.0
            seconds += time - before
            if index in route.recharges:
                if (index or index in work) and not self._fits(seconds - wait, metres, margin):
                    return None
                time, seconds, metres = time + (robot.recharge_time or 0.0), 0.0, 0.0
        return _Tank(time, seconds, metres, load) if self._fits(seconds, metres, margin) else None

    def _fits(self, seconds: float, metres: float, margin: float) -> bool:
        robot, share = self._robot, 1 - margin
        return not self._chargers or (
            within_limit(seconds / share, robot.usable(robot.endurance))
            and within_limit(metres / share, robot.usable(robot.range)))
