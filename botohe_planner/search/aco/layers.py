"""The ways of choosing paths that a mission's robots need."""
from typing import NamedTuple

import numpy as np

from ..core.graph import Graph
from ..core.structs import Array, Element, record

#: Paths over the arcs of one access, at a cost of risk + blend · burden. An arc's *burden* is its
#: length, or in a timed mission a mix of its length and of its time and dose at some pace.
LAYER = record(access=np.int64, blend=np.float64, pace=np.float64, per_metre=np.float64,
               per_second=np.float64, per_dose=np.float64, compromises=np.bool_)

# More layers are allowed on a map so small that all their paths take under this many arcs to find.
_FEW_LAYERS, _MOST_LAYERS, _CHEAP_WORK = 12, 40, 4_000_000

# Multiples of the map's mean risk per unit of burden: the safest path, a compromise, the lightest.
_SAFEST, _FAIR, _LIGHTEST = 1e-9, 1.0, 1e5
_FAIR_IF_TIMED = (2.0,)


class _Mix(NamedTuple):
    """The shares that length, time and dose have in a burden."""

    length: float = 0.0
    seconds: float = 0.0
    dose: float = 0.0


def choose_layers(graph: Graph) -> tuple[Array, Array]:
    """Return the layers, and those that each robot chooses among, the safest first.

    Robots share layers where they can. Past a limit they use layers that ignore what arcs need,
    and that are for the first robot's pace.
    """
    timed, exposures = len(graph.sites) > 0, graph.exposures
    most = _FEW_LAYERS if not timed else np.clip(
        _CHEAP_WORK // (len(graph.arcs) * graph.places + 1), _FEW_LAYERS, _MOST_LAYERS)
    pace_matters = exposures['least_pace'].any() or exposures['risk_rate'].any()
    masks = [mask.tobytes() for mask in graph.passable]
    numbers: dict[tuple[int, float, float, _Mix], int] = {}
    choices = []
    for robot in graph.robots:
        pace = float((robot if pace_matters else graph.robots[0])['pace'])
        own = []
        for blend, mix in _wanted(graph, robot):
            layer = masks.index(masks[robot['access']]), pace, blend, mix
            if layer not in numbers and len(numbers) >= most:
                layer = masks.index(masks[-1]), float(graph.robots[0]['pace']), blend, mix
            own.append(numbers.setdefault(layer, len(numbers)))
        choices.append(own)
    width = np.lcm.reduce([len(own) for own in choices])
    return (np.array([_layer(graph, *layer) for layer in numbers], LAYER),
            np.array([np.resize(own, width) for own in choices], np.int32))


def _totals(graph: Graph, pace: float) -> tuple[float, _Mix]:
    """Add up the risk, and the length, time and dose, of all arcs."""
    arcs, exposures = graph.arcs[:graph.first_work], graph.exposures
    risk, length = arcs['risk'].sum(), arcs['length'].sum()
    if len(graph.sites) == 0:
        return risk, _Mix(length)
    seconds = arcs['length'] * np.maximum(pace, exposures['least_pace'])
    return (risk + (seconds * exposures['risk_rate']).sum(),
            _Mix(length, seconds.sum(), (seconds * exposures['dose_rate']).sum()))


def _wanted(graph: Graph, robot: Element) -> list[tuple[float, _Mix]]:
    """List a robot's layers: the safest, and for each thing that it must spare, two that do."""
    risk, totals = _totals(graph, robot['pace'])
    sites = graph.sites[:graph.targets]
    hurried = robot['horizon'] < np.inf or sites['fading'].any()
    speed_varies = graph.exposures['least_pace'].any()
    spared = [mix for mix, matters in (
        (_Mix(seconds=1.0), hurried),
        (_Mix(length=1.0), robot['max_length'] < np.inf and (speed_varies or not hurried)),
        (_Mix(dose=1.0), robot['max_dose'] < np.inf and totals.dose > 0)) if matters]
    if len(spared) > 1:
        spared.append(_Mix(*np.mean(spared, axis=0).tolist()))
    if not spared or risk == 0:
        return [(_SAFEST, mix) for mix in spared or [_Mix(length=1.0)]]
    blends = *(_FAIR_IF_TIMED if len(graph.sites) else (_FAIR,)), _LIGHTEST
    return [(_SAFEST, spared[0]), *((blend, mix) for mix in spared for blend in blends)]


def _layer(graph: Graph, access: int, pace: float, blend: float, mix: _Mix) -> tuple[float, ...]:
    """Scale a mix so that all arcs' burdens add up to their length."""
    risk, totals = _totals(graph, pace)
    weights = [share * totals.length / total if total else share
               for share, total in zip(mix, totals)]
    if mix.dose == 1:  # Among ways without dose, the shorter.
        weights[0] = 1e-6
    scale = risk / totals.length if risk > 0 and totals.length > 0 else 1.0
    return access, scale * blend, pace, *weights, blend not in (_SAFEST, _LIGHTEST)
