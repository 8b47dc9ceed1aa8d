"""A walk in its parts: the sorties between visits to chargers and depots, and the charges."""
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
import itertools
import math

from .mission import Mission
from .walk import Walk


@dataclass(frozen=True, slots=True)
class Sortie:
    """The part of a trail up to a reload, a recharge or its end."""

    #: The indices of the trail at which it begins and ends.
    first: int
    last: int
    #: The mission's times at which the robot leaves the first, and arrives at the last.
    leaves: float
    arrives: float
    #: The indices at which it works, and what that uses of the robot's load.
    work: tuple[int, ...]
    demand: float
    length: float
    #: What the robot does at its end.
    reloads: bool
    recharges: bool


@dataclass(frozen=True, slots=True)
class Charge:
    """The part of a trail that one battery lasts for. The first includes what was used before."""

    first: int
    last: int
    #: What it uses of the robot's ``endurance`` and ``range``.
    seconds: float
    length: float


@dataclass(frozen=True, slots=True)
class Charging:
    """One robot's time on a charger."""

    robot: str
    node: str
    index: int
    begins: float
    ends: float


def sorties_of(mission: Mission, walked: Walk) -> list[Sortie]:
    """Split a walk at each reload and recharge. One at the last node begins no further sortie."""
    ends = sorted({*walked.reloads, *walked.recharges, len(walked.nodes) - 1})
    sorties, done = [], -1
    for first, last in itertools.pairwise([0, *ends]):
        work = tuple(index for index in walked.work if done < index <= last)
        sorties.append(Sortie(
            first, last, walked.departures[first] if last else walked.arrivals[0],
            walked.arrivals[last], work,
            math.fsum(mission.node[walked.nodes[index]].demand for index in work),
            walked.distances[last] - walked.distances[first],
            last in walked.reloads, last in walked.recharges))
        done = last
    return sorties


def charges_of(walked: Walk) -> list[Charge]:
    """Return what a walk uses of each battery. There is one more than it has recharges."""
    robot, waits = walked.robot, walked.waits
    since, length = robot.start_time - robot.used_endurance, -robot.used_range
    if not (robot.under_way or 0 in walked.recharges):
        since += waits.get(0, 0.0)
    charges, first = [], 0
    for index in walked.recharges:
        until = walked.departures[index] - (robot.recharge_time or 0.0) - waits.get(index, 0.0)
        charges.append(Charge(first, index, until - since, walked.distances[index] - length))
        first, since, length = index, walked.departures[index], walked.distances[index]
    last = len(walked.nodes) - 1
    return [*charges, Charge(first, last, walked.seconds - since, walked.length - length)]


def chargings_of(walks: Iterable[Walk]) -> Iterator[Charging]:
    """Yield every recharge of a team."""
    for walked in walks:
        for index in walked.recharges:
            ends = walked.departures[index]
            yield Charging(walked.robot.name, walked.nodes[index], index,
                           ends - (walked.robot.recharge_time or 0.0), ends)


def loads_of(mission: Mission, walked: Walk) -> list[float]:
    """Return what a robot has on board as it leaves each node. Below 0, it had too little."""
    robot, work, reloads = walked.robot, set(walked.work), set(walked.reloads)
    load, loads = robot.capacity - robot.used_capacity, []
    for index, name in enumerate(walked.nodes):
        if index in work:
            load -= mission.node[name].demand
        if index in reloads:
            load = robot.capacity
        loads.append(load)
    return loads
