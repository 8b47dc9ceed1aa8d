"""Adds up the hazards that zones, rasters and readings put on the arcs and nodes of a map.

An arc's survival is the map's own times exp(-∫ risk_per_metre ds). Its other rates gain their
mean along it, and a node's their value at its position. So hazards that overlap add up.
"""
from collections.abc import Mapping
import dataclasses
import math
from typing import TypeVar

import numpy as np

from ..model import Arc, Mission, Node
from .exposure import Segments
from .raster import Numbers

RISK_PER_METRE = 'risk_per_metre'
RATES = (RISK_PER_METRE, 'risk_per_second', 'dose_rate')

_LEAST_SURVIVAL = 1e-12

_Element = TypeVar('_Element', Arc, Node)


class ExposedMap:
    """Its arrays have an entry for each arc, and then one for each node, as an arc to itself."""

    def __init__(self, mission: Mission) -> None:
        self.mission = mission
        self._ends = [[*(mission.node[getattr(arc, end)] for arc in mission.arcs), *mission.nodes]
                      for end in ('source', 'target')]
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

    def elements(self) -> tuple[list[Node], list[Arc]]:
        """Return the nodes and the arcs with their hazards."""
        mission = self.mission
        rates = list(zip(*(self._rates[key].tolist() for key in RATES)))
        arcs = [_with_rates(self._with_risk(arc, risk), *others)
                for arc, (risk, *others) in zip(mission.arcs, rates)]
        nodes = [_with_rates(node, *others)
                 for node, (_, *others) in zip(mission.nodes, rates[len(arcs):])]
        return nodes, arcs

    def _with_risk(self, arc: Arc, per_metre: float) -> Arc:
        if not per_metre:
            return arc
        survival = arc.survival * math.exp(-per_metre * self.mission.length(arc))
        return dataclasses.replace(arc, survival=max(_LEAST_SURVIVAL, survival))


def _with_rates(element: _Element, risk: float, dose: float) -> _Element:
    """Keep ten digits of what is added, since the last bits differ between platforms."""
    return element if not (risk or dose) else dataclasses.replace(
        element, risk_per_second=element.risk_per_second + float(f'{risk:.10g}'),
        dose_rate=element.dose_rate + float(f'{dose:.10g}'))
