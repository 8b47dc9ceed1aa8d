"""A mission as the arrays that kernels read. `encoding` builds them."""
import math
from typing import NamedTuple

import numpy as np

from .jit import inlined, kernel
from .structs import Array, Element, record, Struct

#: No node, arc or robot. As a robot's end, it means anywhere.
NONE = -1

ARC = record(head=np.int32, tail=np.int32, risk=np.float64, survival=np.float64, length=np.float64)

#: What time does on an arc. Paces are seconds a metre, and rates are by the second. The
#: delay is seconds that every robot takes on top of its driving.
EXPOSURE = record(
    least_pace=np.float64, delay=np.float64, risk_rate=np.float64, dose_rate=np.float64)

#: What time does at a node. A finding that counts at time t is worth exp(-fading · t) of itself.
SITE = record(
    dwell=np.float64, opens=np.float64, closes=np.float64, fading=np.float64,
    risk_rate=np.float64, dose_rate=np.float64,
    sends=np.bool_,       # Findings count here. With delivery on arrival, they do everywhere
    relay=np.bool_,       # A trail may come here only to send
    takes_work=np.bool_)  # If not, work is free, and is done at the first arrival

ROBOT = record(
    start=np.int32, end=np.int32, kind=np.int32, access=np.int32, factor=np.float64,
    max_length=np.float64, max_risk=np.float64, max_time=np.float64, max_dose=np.float64,
    value=np.float64,     # Scaled so that the team's mean is 1
    pace=np.float64, start_time=np.float64, start_dose=np.float64,
    horizon=np.float64,   # The seconds that it has to spend
    first_carried=np.int32, last_carried=np.int32,
    # A trail's *effort* settles ties. It is its length, or in a timed mission mostly the shares
    # of its budgets that it uses.
    per_metre=np.float64, per_second=np.float64, per_dose=np.float64)


class Graph(Struct):
    """Risk is -log ω. A robot survives risk x with exp(-factor · x).

    Nodes are numbered so that the *targets* come first: those that have a reward or must be
    visited, and the relays. The robots' other starts and ends follow; with the targets, they are
    the *places*.

    In a *timed* mission, one with time, dose, radio or values, working at target v is the arc
    ``first_work + v`` from v to itself. So a trail is a sequence of arcs in any mission, and
    *survivors* count by their value.
    """

    arcs: Array       # ARC, in order of tail: those that leave u are first_out[u]:first_out[u + 1]
    first_out: Array
    arcs_in: Array    # Arc numbers in order of head, with first_in as their index
    first_in: Array
    way_back: Array   # By arc: the one in the other direction, or NONE
    reward: Array
    required: Array
    robots: Array     # ROBOT. Those of one kind can swap trails
    passable: Array   # [access, arc]. Robots share an access if they may pass and collect alike
    collects: Array   # [access, node], true for targets only. The last access has no bounds
    exposures: Array  # EXPOSURE by arc, and
    sites: Array      # SITE by node: both empty unless the mission is timed
    relays: Array
    carried: Array    # The targets whose findings robots start with
    nodes: int
    targets: int
    places: int
    first_work: int
    repeat_arcs: int
    max_trail: int    # The most arcs that a trail may have
    total_reward: float

    @property
    def timed(self) -> bool:
        """What `is_timed` tells a kernel, for plain Python."""
        return len(self.sites) > 0


class Cost(NamedTuple):
    """What an arc or a piece of work takes."""

    risk: float
    length: float
    seconds: float
    dose: float


@inlined
def is_timed(graph: Graph) -> bool:
    """Tell whether the mission has time, dose, radio or values."""
    return len(graph.sites) > 0


@inlined
def passing(graph: Graph, arc: int, pace: float) -> Cost:
    """Return what an arc of a timed mission takes a robot."""
    way, exposure = graph.arcs[arc], graph.exposures[arc]
    seconds = way.length * max(pace, exposure.least_pace) + exposure.delay
    return Cost(way.risk + exposure.risk_rate * seconds, way.length, seconds,
                exposure.dose_rate * seconds)


@inlined
def working(graph: Graph, node: int, arrival: float) -> Cost:
    """Return what the wait and the work at a node take a robot that arrives at a given time."""
    site = graph.sites[node]
    seconds = max(0.0, site.opens - arrival) + site.dwell
    return Cost(site.risk_rate * seconds, 0.0, seconds, site.dose_rate * seconds)


@inlined
def timed_effort(who: Element, length: float, busy_seconds: float, dose: float) -> float:
    """Return the effort of a trail that a `ROBOT` ends with this dose. Waiting is none."""
    return float(who.per_metre * length + who.per_second * busy_seconds
                 + who.per_dose * (dose - who.start_dose))


@inlined
def plus(one: Cost, other: Cost) -> Cost:
    """Add two costs."""
    return Cost(one.risk + other.risk, one.length + other.length, one.seconds + other.seconds,
                one.dose + other.dose)


@kernel
def find_arc(graph: Graph, tail: int, head: int) -> int:
    """Return the arc from one node to another, or NONE."""
    low, high = int(graph.first_out[tail]), int(graph.first_out[tail + 1])
    while low < high:
        middle = (low + high) >> 1
        if graph.arcs[middle].head == head:
            return middle
        if graph.arcs[middle].head < head:
            low = middle + 1
        else:
            high = middle
    return NONE


@kernel
def crossing(graph: Graph, arc: int, factor: float) -> float:
    """Return ω to the power of a robot's risk factor."""
    if factor == 1:
        return graph.arcs[arc].survival
    return math.exp(-factor * graph.arcs[arc].risk)
