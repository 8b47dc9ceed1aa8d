"""Adds up the hazards that zones, rasters and readings put on the arcs and nodes of a map.

An arc's survival is the map's own times exp(-∫ risk_per_metre ds). Its other rates gain their
mean along it, and a node's their value at its position. So hazards that overlap add up.
Nobody knows where on an arc its delay is spent, so such an arc gains the highest rate along it.
"""
from collections.abc import Mapping
import dataclasses
import itertools
import math
from typing import TypeVar

import numpy as np

from ..model import Arc, Mission, Node
from ..model.paths import Step
from .exposure import Segments
from .pieces import edge_of
from .raster import Numbers

RISK_PER_METRE = 'risk_per_metre'
RATES = (RISK_PER_METRE, 'risk_per_second', 'dose_rate')

LEAST_SURVIVAL = 1e-12

# The highest rate is looked for in stretches of so many metres, unless they would be too many.
_STRETCH, _MOST_STRETCHES = 0.05, 20_000

_Element = TypeVar('_Element', Arc, Node)


class ExposedMap:
    """Its arrays have an entry for each arc, and then one for each node, as an arc to itself.

    Last come the ends and the short stretches of the arcs that have a delay.
    """

    def __init__(self, mission: Mission) -> None:
        self.mission = mission
        ways = [(mission.node[arc.source], mission.node[arc.target]) for arc in mission.arcs]
        ways += [(node, node) for node in mission.nodes]
        self._first_stretch = len(ways)
        #: For each edge with a delay, the entries where that may be spent.
        self._waits: dict[str | Step, list[int]] = {}
        delayed = [(arc, way) for arc, way in zip(mission.arcs, ways) if arc.delay]
        longest = max(_STRETCH, sum(_span(*way) for _, way in delayed) / _MOST_STRETCHES)
        for arc, way in delayed:
            first = len(ways)
            ways += _stretches(*way, longest)
            self._waits.setdefault(edge_of(arc), []).extend(range(first, len(ways)))
        self.ways, self._ends = ways, list(zip(*ways))
        self.starts, self.ends = (
            np.array([node.position or (0, 0, 0) for node in nodes], float)
            for nodes in self._ends)
        self.segments = Segments(*(ends[:, 0] + 1j * ends[:, 1]
                                   for ends in (self.starts, self.ends)))
        self._rates = {key: np.zeros(len(self.starts)) for key in RATES}

    def on_arcs(self, values: np.ndarray) -> np.ndarray:
        """Return the part of an array that concerns arcs."""
        return values[:len(self.mission.arcs)]

    def on_floor(self, floor: str, z: float | None) -> Numbers:
        """Return 1 for what is on a floor or at a height, a half for what leads there, or 0."""
        if floor:
            there = np.array([[node.floor == floor for node in nodes] for nodes in self._ends])
        elif z is not None:
            there = np.abs(np.array([self.starts[:, 2], self.ends[:, 2]]) - z) <= 1.0
        else:
            return np.ones(len(self.starts))
        return np.asarray(there.mean(axis=0))

    def add(self, rates: Mapping[str, float], shares: Numbers | float) -> None:
        """Add some of `RATES`, each times the share that an arc or a node gets."""
        for key, rate in rates.items():
            self._rates[key] += rate * shares

    def add_zone(self, rates: Mapping[str, float], shares: Numbers) -> None:
        """Likewise for a zone, inside which a robot may wait however little of it is on an arc."""
        shares = shares.copy()
        shares[self._first_stretch:] = shares[self._first_stretch:] > 1e-9
        self.add(rates, shares)

    def elements(self) -> tuple[list[Node], list[Arc]]:
        """Return the nodes and the arcs with their hazards."""
        mission = self.mission
        rates = list(zip(self._rates[RISK_PER_METRE].tolist(),
                         *(self._highest_at_delays(self._rates[key]) for key in RATES[1:])))
        arcs = [_with_rates(self._with_risk(arc, risk), *others)
                for arc, (risk, *others) in zip(mission.arcs, rates)]
        nodes = [_with_rates(node, *others)
                 for node, (_, *others) in zip(mission.nodes, rates[len(arcs):])]
        return nodes, arcs

    def _highest_at_delays(self, means: Numbers) -> list[float]:
        highest = {edge: float(means[entries].max()) for edge, entries in self._waits.items()}
        rates: list[float] = means[:self._first_stretch].tolist()
        for index, arc in enumerate(self.mission.arcs):
            if arc.delay:
                rates[index] = max(rates[index], highest[edge_of(arc)])
        return rates

    def _with_risk(self, arc: Arc, per_metre: float) -> Arc:
        if not per_metre:
            return arc
        survival = arc.survival * math.exp(-per_metre * self.mission.length(arc))
        return dataclasses.replace(arc, survival=max(LEAST_SURVIVAL, survival))


def _span(one: Node, other: Node) -> float:
    return math.dist(one.position or (), other.position or ())


def _stretches(source: Node, target: Node, longest: float) -> list[tuple[Node, Node]]:
    """Return the ends of an arc, and its stretches. Each half is on the floor of its end."""
    start, end = (np.array(node.position or (0, 0, 0), float) for node in (source, target))
    stretches = [(source, source), (target, target)]
    for node, own_end in ((source, start), (target, end)):
        points = np.linspace(own_end, (start + end) / 2,
                             2 + int(_span(source, target) / 2 / longest))
        stretches += itertools.pairwise(
            Node(node.id, position=(x, y, z), floor=node.floor) for x, y, z in points.tolist())
    return stretches


def _with_rates(element: _Element, risk: float, dose: float) -> _Element:
    """Keep ten digits of what is added, since the last bits differ between platforms."""
    return element if not (risk or dose) else dataclasses.replace(
        element, risk_per_second=element.risk_per_second + float(f'{risk:.10g}'),
        dose_rate=element.dose_rate + float(f'{dose:.10g}'))
