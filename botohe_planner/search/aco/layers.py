"""The ways of choosing paths that a mission's robots need."""
import math
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ..core.graph import Graph, LEAST_HEADWAY, NONE
from ..core.structs import Array, Element, record

#: Paths over the arcs of one access, at a cost of risk + blend · burden. An arc's *burden* is its
#: length, or in a timed mission a mix of its length and of its time and dose at some pace.
LAYER = record(access=np.int64, blend=np.float64, pace=np.float64, flies=np.bool_,
               per_metre=np.float64, per_second=np.float64, per_dose=np.float64,
               compromises=np.bool_)

# More layers are allowed on a map so small that all their paths take under this many arcs to find.
_FEW_LAYERS, _MOST_LAYERS, _CHEAP_WORK = 12, 40, 4_000_000

# Multiples of the map's mean risk per unit of burden: the safest path, a compromise, the lightest.
_SAFEST, _FAIR, _LIGHTEST = 1e-9, 1.0, 1e5
_FAIR_IF_TIMED = 2.0

# A node with more arcs one way than this is crowded, and half as many are on its shortlist.
_CROWDED = 256


class _Mix(NamedTuple):
    """The shares that length, time and dose have in a burden."""

    length: float = 0.0
    seconds: float = 0.0
    dose: float = 0.0


class _Gait(NamedTuple):
    """What decides how long a robot takes for an arc."""

    pace: float
    flies: bool


def _gait(robot: Element) -> _Gait:
    """Return the gait of a `ROBOT` or a `LAYER`."""
    return _Gait(float(robot['pace']), bool(robot['flies']))


#: The risk of all arcs together, and their length, time and dose.
_Totals = tuple[float, _Mix]


def choose_layers(graph: Graph) -> tuple[Array, Array]:
    """Return the layers, and those that each robot chooses among, the safest first.

    Robots share layers where they can. Past a limit they use layers that ignore what arcs need,
    and that are for the first robot's pace.
    """
    exposures, affordable = graph.exposures, _CHEAP_WORK // (len(graph.arcs) * graph.places + 1)
    most = np.clip(affordable, _FEW_LAYERS, _MOST_LAYERS) if graph.timed else _FEW_LAYERS
    pace_matters = _speed_varies(graph) or exposures['risk_rate'].any()
    masks = [mask.tobytes() for mask in graph.passable]
    numbers: dict[tuple[int, _Gait, float, _Mix], int] = {}
    choices, totals = [], _totals(graph)
    common = _Gait(float(graph.robots[0]['pace']), flies=False)
    for robot in graph.robots:
        gait = _gait(robot) if pace_matters else common
        sums, own = totals[_gait(robot)], []
        wanted = _wanted(graph, robot, sums)
        if blend := _dose_blend(robot, sums):  # Rounded, so that robots can share it
            wanted.append((2.0 ** round(math.log2(blend)), _Mix(dose=1.0)))
        for blend, mix in wanted:
            layer = masks.index(masks[robot['access']]), gait, blend, mix
            if layer not in numbers and len(numbers) >= most:
                layer = masks.index(masks[-1]), common, blend, mix
            own.append(numbers.setdefault(layer, len(numbers)))
        choices.append(own)
    width = np.lcm.reduce([len(own) for own in choices])
    layers = [_layer(totals[gait], access, gait, blend, mix)
              for access, gait, blend, mix in numbers]
    return np.array(layers, LAYER), np.array([np.resize(own, width) for own in choices], np.int32)


def _speed_varies(graph: Graph) -> bool:
    """Tell whether a way's time depends on more than its length and the robot's pace."""
    return bool(graph.exposures['least_pace'].any() or graph.exposures['delay'].any()
                or len(graph.winds))


def _measures(graph: Graph, gait: _Gait) -> tuple[Array, Array]:
    """Return the risk of each arc, and its length, time and dose."""
    arcs, exposures = graph.arcs[:graph.first_work], graph.exposures
    if not graph.timed:
        return arcs['risk'], np.outer((1, 0, 0), arcs['length'])
    pace: float | Array = gait.pace
    if gait.flies:  # Arcs without headway are never taken, so they count as in still air.
        spare = gait.pace**-2 - graph.winds['cross']**2
        headway = graph.winds['tail'] + np.sqrt(np.maximum(spare, 0.0))
        pace = 1 / np.where((spare > 0) & (headway > LEAST_HEADWAY), headway, 1 / gait.pace)
    seconds = arcs['length'] * np.maximum(pace, exposures['least_pace']) + exposures['delay']
    return (arcs['risk'] + seconds * exposures['risk_rate'],
            np.array((arcs['length'], seconds, seconds * exposures['dose_rate'])))


def _totals(graph: Graph) -> dict[_Gait, _Totals]:
    """Add up the risk, and the length, time and dose, of all arcs at each robot's pace."""
    totals, shared_risk = {}, graph.hazards.each['risk'].sum()
    for gait in {_Gait(float(graph.robots[0]['pace']), flies=False), *map(_gait, graph.robots)}:
        risk, burdens = _measures(graph, gait)
        totals[gait] = risk.sum() + shared_risk, _Mix(*burdens.sum(axis=1))
    return totals


def _wanted(graph: Graph, robot: Element, sums: _Totals) -> list[tuple[float, _Mix]]:
    """List a robot's layers: the safest, and for each thing that it must spare, two that do."""
    risk, totals = sums
    sites = graph.sites[:graph.targets]
    hurried = robot['horizon'] < np.inf or sites['fading'].any()
    speed_varies = _speed_varies(graph)
    has_range = min(robot['max_length'], robot['range']) < np.inf
    minds_dose = robot['max_dose'] < np.inf or robot['dose_price'] > 0
    spared = [mix for mix, matters in (
        (_Mix(seconds=1.0), hurried),
        (_Mix(length=1.0), has_range and (speed_varies or not hurried)),
        (_Mix(dose=1.0), minds_dose and totals.dose > 0)) if matters]
    if len(spared) > 1:
        spared.append(_Mix(*np.mean(spared, axis=0).tolist()))
    if not spared or risk == 0:
        return [(_SAFEST, mix) for mix in spared or [_Mix(length=1.0)]]
    blends = _FAIR_IF_TIMED if graph.timed else _FAIR, _LIGHTEST
    return [(_SAFEST, spared[0]), *((blend, mix) for mix in spared for blend in blends)]


def _dose_blend(robot: Element, sums: _Totals) -> float:
    """Return the blend at which a robot's dose and risk weigh as in its safety, or else 0."""
    risk, totals = sums
    if not (robot['dose_price'] and totals.dose and risk and robot['factor']):
        return 0.0
    blend = robot['dose_price'] * totals.dose / (robot['value'] * robot['factor'] * risk)
    return float(np.clip(blend, 2 * _SAFEST, _LIGHTEST / 2))


def _layer(sums: _Totals, access: int, gait: _Gait, blend: float, mix: _Mix) -> tuple[float, ...]:
    """Scale a mix so that all arcs' burdens add up to their length."""
    risk, totals = sums
    weights = [share * totals.length / total if total else share
               for share, total in zip(mix, totals)]
    if mix.dose == 1:  # Among ways without dose, the shorter.
        weights[0] = 1e-6
    scale = risk / totals.length if risk > 0 and totals.length > 0 else 1.0
    return access, scale * blend, *gait, *weights, blend not in (_SAFEST, _LIGHTEST)


def layers_home(graph: Graph) -> Array:
    """Return [robot, choice]: each robot's own layers, from the safest to the lightest."""
    def ladder(robot: Element) -> list[tuple[float, ...]]:
        sums = totals[_gait(robot)]
        wanted = sorted(_wanted(graph, robot, sums), key=itemgetter(0))
        wanted.insert(0, (_SAFEST, _Mix(length=1.0)))
        if robot['dose_price'] and sums[1].dose:
            wanted.insert(0, (_dose_blend(robot, sums) or _LIGHTEST, _Mix(dose=1.0)))
        return [_layer(sums, robot['access'], _gait(robot), *rung)
                for rung in dict.fromkeys(wanted)]

    totals = _totals(graph)
    ladders = list(map(ladder, graph.robots))
    width = max(map(len, ladders))
    return np.array([each + each[-1:] * (width - len(each)) for each in ladders], LAYER)


def shortlists(graph: Graph, layers: Array) -> tuple[Array, Array]:
    """Return `Links.crowd_of` and `Links.shortlists`. Without them a star's lists take O(n²)."""
    degrees = np.diff((graph.first_out, graph.first_in))
    crowds = np.argwhere(degrees > _CROWDED)
    crowd_of = np.full(degrees.shape, NONE, np.int32)
    crowd_of[tuple(crowds.T)] = np.arange(len(crowds))
    cheapest = np.zeros((len(layers), len(crowds), _CROWDED // 2), np.int32)
    for number, layer in enumerate(layers if len(crowds) else ()):
        costs = np.where(graph.passable[layer['access'], :graph.first_work],
                         _costs(graph, layer), np.inf)
        for crowd, (inward, node) in enumerate(crowds):
            arcs = (graph.arcs_in[graph.first_in[node]:graph.first_in[node + 1]] if inward
                    else np.arange(graph.first_out[node], graph.first_out[node + 1]))
            cheapest[number, crowd] = arcs[np.argsort(costs[arcs], kind='stable')[:_CROWDED // 2]]
    return crowd_of, cheapest


def _costs(graph: Graph, layer: Element) -> Array:
    risk, (length, seconds, dose) = _measures(graph, _gait(layer))
    burden = layer['per_metre'] * length + layer['per_second'] * seconds + layer['per_dose'] * dose
    return np.asarray(risk + layer['blend'] * burden)
