"""The ways in which a robot could add one more target to its trail."""
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
import itertools
import math
from typing import NamedTuple

from ..model import Node, Walk
from ..model.paths import may_recharge, Measure
from .distances import Distances
from .slack import Chargers, Turnoff, turnoffs


class Call(NamedTuple):
    """A node on a detour. Where the robot neither reloads nor recharges, it works."""

    node: str
    reloads: bool = False
    recharges: bool = False


class Detour(NamedTuple):
    """A robot turns off, makes some calls and rejoins its trail."""

    turnoff: Turnoff
    calls: Sequence[Call]
    #: Gives the least that the way to each call adds of a measure, and then the way on.
    legs: Callable[[Measure], Sequence[float]]
    #: Its charger is not the nearest, so the robot may recharge at others on the way.
    is_relayed: bool = False


class Detours:
    """Proposes detours from one trail. It does not ask whether they fit."""

    def __init__(self, distances: Distances, walk: Walk, chargers: Chargers) -> None:
        self._distances, self._mission, self._walk = distances, distances.mission, walk
        self._chargers = chargers
        self._by: Measure = 'seconds' if self._mission.is_timed else 'length'
        # Without windows, one moment of a sortie is as good as another.
        self._has_windows = not {'opens', 'closes'}.isdisjoint(self._mission.later_keys)

    @cached_property
    def _turnoffs(self) -> list[list[Turnoff]]:
        return turnoffs(self._mission, self._walk, self._chargers)

    @cached_property
    def _sorties(self) -> list[tuple[frozenset[str], dict[str, list[Turnoff]]]]:
        """The nodes of each sortie, and its turnoffs at each."""
        sorties: dict[int, dict[str, list[Turnoff]]] = {}
        for node, here in zip(self._walk.nodes, self._turnoffs):
            for turnoff in here:
                sorties.setdefault(turnoff.sortie, {}).setdefault(node, []).append(turnoff)
        return [(frozenset(by_node), by_node) for by_node in sorties.values()]

    def to(self, node: Node) -> Iterator[Detour]:
        """Yield the likeliest detours to a node, those without a refill first."""
        yield from self._there_and_back(node)
        yield from self._between_two_nodes(node)
        yield from self._from_the_ends_of_sorties(node)

    def _nearest(self, nodes: frozenset[str], node: str) -> str | None:
        number = self._distances.number[node]
        end = self._distances.nearest(self._by, nodes, True).ends[number]
        return self._mission.nodes[end].id if end >= 0 else None

    def _there_and_back(self, node: Node) -> Iterator[Detour]:
        """Go from the nearest node of each sortie."""
        nearest, number = self._distances.nearest, self._distances.number[node.id]
        calls = (Call(node.id),)
        for nodes, by_node in self._sorties:
            def legs(measure: Measure, nodes: frozenset[str] = nodes) -> Sequence[float]:
                return (nearest(measure, nodes, True).costs[number],
                        nearest(measure, nodes, False).costs[number])

            if (name := self._nearest(nodes, node.id)) is not None:
                for turnoff in by_node[name] if self._has_windows else by_node[name][-1:]:
                    yield Detour(turnoff, calls, legs)

    def _between_two_nodes(self, node: Node) -> Iterator[Detour]:
        """Go by two arcs in place of one of the trail's, as on open ground."""
        legs, trail = self._distances.legs, self._walk.nodes
        best: dict[int, tuple[float, int]] = {}
        for arc in self._mission.arcs_into[node.id]:
            for index in self._departures.get(arc.source, ()):
                if (there := legs.get((arc.source, node.id))) and (
                        on := legs.get((node.id, trail[index + 1]))):
                    instead = legs.get((arc.source, trail[index + 1]), there)
                    added = sum(getattr(leg, self._by) for leg in (there, on))
                    group = index if self._has_windows else self._turnoffs[index][-1].sortie
                    best[group] = min(best.get(group, (math.inf, 0)),
                                      (added - getattr(instead, self._by), index))
        for _, index in best.values():
            def costs(measure: Measure, index: int = index) -> Sequence[float]:
                one, other = trail[index:index + 2]
                there, on, instead = (getattr(legs.get(step), measure, 0.0) for step in (
                    (one, node.id), (node.id, other), (one, other)))
                return there, on - instead

            arriving, leaving = self._turnoffs[index][0], self._turnoffs[index][-1]
            yield Detour(leaving, (Call(node.id),), costs)
            if index in self._only_waits:
                yield Detour(arriving, (Call(node.id),), costs)

    @cached_property
    def _only_waits(self) -> set[int]:
        walk = self._walk
        return walk.waits.keys() - {*walk.work, *walk.reloads, *walk.recharges}

    @cached_property
    def _departures(self) -> dict[str, list[int]]:
        """The indices at which the trail leaves each of its nodes."""
        indices: dict[str, list[int]] = {}
        for index, node in enumerate(self._walk.nodes[:-1]):
            indices.setdefault(node, []).append(index)
        return indices

    @cached_property
    def _ends(self) -> list[Turnoff]:
        """Where another sortie could go: first, last, or where the robot could fill up."""
        mission, trail, found = self._mission, self._walk.nodes, self._turnoffs
        stations: dict[object, Turnoff] = {}
        for index in range(1, len(trail) - 1):
            if mission.node[trail[index]].charger or mission.node[trail[index]].depot:
                key = index if self._has_windows or self._chargers else trail[index]
                stations[key] = found[index][0]
        first, last = found[0][0], found[-1][-1]
        return [last, *stations.values(), *([] if first is last else [first])]

    def _from_the_ends_of_sorties(self, node: Node) -> Iterator[Detour]:
        """Go first or last, and recharge or reload before the work, after it, or both."""
        mission, robot, work = self._mission, self._walk.robot, Call(node.id)
        chargers = frozenset(mission.chargers if may_recharge(mission, robot) else ())
        depots = frozenset(mission.depots if node.demand else ())
        if not (chargers or depots or robot.end_anywhere or self._has_windows):
            return
        for turnoff in self._ends:
            here = self._walk.nodes[turnoff.index]
            near, far = ([self._nearest(nodes, name) if nodes else None
                          for nodes in (chargers, depots)] for name in (here, node.id))
            detours = {
                (*before, work, *after): charger != near[0]
                for charger, depot in (far, near) for before in _refills(charger, depot)
                for after in _refills(charger, depot if turnoff.rest_demand else None)}
            for calls, is_relayed in detours.items():
                yield Detour(turnoff, calls, self._legs_through(turnoff, calls), is_relayed)

    def _legs_through(
        self, turnoff: Turnoff, calls: Sequence[Call],
    ) -> Callable[[Measure], Sequence[float]]:
        nearest, number = self._distances.nearest, self._distances.number
        here = self._walk.nodes[turnoff.index]
        stays = self._walk.robot.end_anywhere and turnoff is self._turnoffs[-1][-1]

        def legs(measure: Measure) -> Sequence[float]:
            # Each search is from a node that all targets share.
            costs = [
                nearest(measure, frozenset([one.node]), True).costs[number[other.node]]
                if one.reloads or one.recharges
                else nearest(measure, frozenset([other.node]), False).costs[number[one.node]]
                for one, other in itertools.pairwise((Call(here, True), *calls, Call(here, True)))]
            return [*costs[:-1], 0.0] if stays else costs

        return legs


def _refills(charger: str | None, depot: str | None) -> Iterator[tuple[Call, ...]]:
    """Yield no refill, each of the two, and both."""
    yield ()
    if depot is not None:
        yield (Call(depot, reloads=True),)
    if charger is not None:
        yield (Call(charger, recharges=True),)
    if charger is not None and depot is not None:
        yield Call(depot, reloads=True), Call(charger, recharges=True)
