"""A mission's shared hazards as kernels read them, and the chance that they spare one robot.

A set of hazards is a mask of bits. A set of *crossings* also tells their directions apart: it has
bit h for hazard h one way, and bit h + `BITS` for the way back.
"""
from collections.abc import Mapping

import numpy as np

from ...model import Mission
from ...model.limits import MAX_SHARED_HAZARDS
from .intrinsics import lowest_bit
from .jit import inlined, kernel
from .structs import Array, record, Struct

BITS = MAX_SHARED_HAZARDS
ALL = (1 << BITS) - 1

#: Stands in for a chance of 0 where its logarithm is needed.
LEAST_CHANCE = 1e-12

#: ``survival`` and ``risk``, that of a first crossing, are of its mean arc, and only guide.
_HAZARD = record(chance=np.float64, survival=np.float64, risk=np.float64)
_PASSAGE = record(crossings=np.int32, row=np.int32)


class Hazards(Struct):
    """Those that known losses tie together come first, and then the others, the worst first."""

    each: Array
    on: Array            # By arc: its crossings, and its row in
    survivals: Array     # [row, hazard]: the chance of getting across if the hazard holds
    spared_by: Array     # By set: about the chance of getting across each of them once
    tied_weights: Array  # By the set of tied hazards that hold
    floors: Array        # By robot: its least survival
    tied: int
    doubtful: int        # The set of those that may hold or not


def new_hazards(
    mission: Mission, number: Mapping[str, int], ways: Array, arcs: int, floors: Array,
) -> Hazards:
    """Tabulate the hazards for so many arcs. ``ways`` are those that drive, by (tail, head)."""
    draws, tied = mission.draws, mission.draws.tied
    hazards = sorted(mission.shared_hazards, key=lambda hazard: (
        tied.index(hazard.name) if hazard.name in tied else len(tied),
        -hazard.chance * (1 - hazard.survival), hazard.name))
    bits = {hazard.name: bit for bit, hazard in enumerate(hazards)}
    forwards = [{(one, other) for one, other in hazard.arcs} for hazard in hazards]
    steps = [step for step in draws.on if step in mission.arc]
    crossings, survivals = [0] * len(steps), np.ones((len(steps), len(hazards)))
    for row, step in enumerate(steps):
        for name, survival in draws.on[step].items():
            bit = bits[name]
            crossings[row] |= 1 << (bit if step in forwards[bit] else bit + BITS)
            survivals[row, bit] = survival
    on = np.zeros(arcs if hazards else 0, _PASSAGE)
    if steps:
        places = np.searchsorted(
            ways['tail'].astype(np.int64) * len(number) + ways['head'],
            [number[tail] * len(number) + number[head] for tail, head in steps])
        on['crossings'][places], on['row'][places] = crossings, np.arange(len(steps))
    each, spared_by = np.zeros(len(hazards), _HAZARD), np.ones(1)
    for bit, (hazard, column) in enumerate(zip(hazards, survivals.T)):
        chance = draws.chance(hazard.name)
        survival = column[column < 1].mean() if (column < 1).any() else 1.0
        spared = max(1 - chance * (1 - survival), LEAST_CHANCE)
        each[bit] = chance, survival, 0.0 - np.log(spared)
        spared_by = np.concatenate((spared_by, spared_by * spared))
    return Hazards(
        each=each, on=on, survivals=survivals, spared_by=spared_by, floors=floors,
        tied_weights=draws.tied_weights if tied else np.ones(1), tied=(1 << len(tied)) - 1,
        doubtful=sum(1 << bit for bit, chance in enumerate(each['chance']) if 0 < chance < 1))


@inlined
def either_way(crossings: int) -> int:
    """Return the set of hazards that some crossings are of."""
    return (crossings | crossings >> BITS) & ALL


@kernel
def cross(hazards: Hazards, arc: int, survivals: Array) -> None:
    """Count an arc into a robot's chances of having got through each hazard, if that holds."""
    for hazard in range(len(survivals)):
        survivals[hazard] *= hazards.survivals[hazards.on[arc].row, hazard]


@kernel
def spared_apart(hazards: Hazards, survivals: Array, among: int) -> float:
    """Return the chance that a set of hazards spares a robot, if they fall independently."""
    chance = 1.0
    while among:
        hazard, among = lowest_bit(among), among & (among - 1)
        chance *= 1 - hazards.each[hazard].chance * (1 - survivals[hazard])
    return chance


@kernel
def tabulate(survivals: Array, drawn: int, chance: float, table: Array) -> None:
    """Write what is left of a robot's own chance in each draw of a set of hazards."""
    table[0], size = chance, 1
    while drawn:
        survival, drawn = survivals[lowest_bit(drawn)], drawn & (drawn - 1)
        for draw in range(size):
            table[size + draw] = table[draw] * survival
        size *= 2


@kernel
def spared(hazards: Hazards, survivals: Array, met: int, table: Array) -> float:
    """Return the chance that the hazards which a robot has met spare it. ``table`` is scratch."""
    chance = spared_apart(hazards, survivals, met & ~hazards.tied)
    if not met & hazards.tied:
        return chance
    tabulate(survivals, hazards.tied, 1.0, table)
    mean = 0.0
    for draw in range(len(hazards.tied_weights)):
        mean += hazards.tied_weights[draw] * table[draw]
    return chance * min(1.0, mean)


@kernel
def spared_along(hazards: Hazards, arcs: Array, survivals: Array, table: Array) -> float:
    """Return the chance that the hazards spare a whole trail. The last two are scratch."""
    met = 0
    for hazard in range(len(survivals)):
        survivals[hazard] = 1.0
    for arc in arcs:
        if hazards.on[arc].crossings:
            cross(hazards, arc, survivals)
            met |= either_way(hazards.on[arc].crossings)
    return spared(hazards, survivals, met, table)
