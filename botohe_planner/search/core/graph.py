"""A mission as the arrays that kernels read. `encoding` builds them."""
import math
from typing import NamedTuple

import numpy as np

from .hazards import Hazards
from .jit import inlined, kernel
from .structs import Array, Element, record, Struct

#: No node, arc or robot. As a robot's end, it means anywhere.
NONE = -1

#: What a robot can do at a node, as bits, in the order that it does them. The last two are the
#: *refills*, and a node that offers one is a *station*.
WORK, RELOAD, RECHARGE = 1, 2, 4

#: A flying robot that makes no more metres a second than this cannot take an arc.
LEAST_HEADWAY = 1e-9

ARC = record(head=np.int32, tail=np.int32, risk=np.float64, survival=np.float64, length=np.float64)

#: What time does on an arc. Paces are seconds a metre, and rates are by the second. The
#: delay is seconds that every robot takes on top of its driving.
EXPOSURE = record(
    least_pace=np.float64, delay=np.float64, risk_rate=np.float64, dose_rate=np.float64)

#: The wind along an arc and across it, in metres a second.
WIND = record(tail=np.float64, cross=np.float64)

#: What time does at a node. A finding that counts at time t is worth exp(-fading · t) of itself.
SITE = record(
    dwell=np.float64, opens=np.float64, closes=np.float64, fading=np.float64,
    risk_rate=np.float64, dose_rate=np.float64, demand=np.float64,
    room=np.int16,        # How many robots can recharge at once, or 0 if none ever has to queue
    sends=np.bool_,       # Findings count here. With delivery on arrival, they do everywhere
    relay=np.bool_,       # A trail may come here only to send
    takes_work=np.bool_)  # If not, work is free, and is done at the first arrival

STATION = record(node=np.int32, refill=np.int32)

ROBOT = record(
    start=np.int32, end=np.int32, kind=np.int32, access=np.int32, factor=np.float64,
    max_length=np.float64, max_risk=np.float64, max_time=np.float64, max_dose=np.float64,
    value=np.float64,     # Scaled so that the team's mean is 1
    dose_price=np.float64,  # What a unit of dose takes off the survivors
    pace=np.float64, start_time=np.float64, start_dose=np.float64,
    horizon=np.float64,   # The seconds that it has to spend
    first_carried=np.int32, last_carried=np.int32,
    # A trail's *effort* settles ties. It is its length, or in a timed mission mostly the shares
    # of its budgets that it uses. With stations it also grows with the square of the trail's
    # seconds, by `haste`, so that a team shares its work and ends early.
    per_metre=np.float64, per_second=np.float64, per_dose=np.float64, haste=np.float64,
    # The limits of one charge and one load, where the limits of the whole trail do not cover them
    endurance=np.float64, range=np.float64, capacity=np.float64,
    used_endurance=np.float64, used_range=np.float64, used_capacity=np.float64,
    recharge_time=np.float64, reload_time=np.float64,
    has_sorties=np.bool_,  # Whether any of those limits matters
    refills=np.int8,       # Those that it has a use for
    under_way=np.bool_,
    flies=np.bool_)        # It feels a wind


class Graph(Struct):
    """Risk is -log ω. A robot survives risk x with exp(-factor · x).

    Nodes are numbered so that the *targets* come first: those that have a reward or must be
    visited, the relays and the stations. The robots' other starts and ends follow; with the
    targets, they are the *places*.

    In a *timed* mission, one with time, dose, radio or values, working at target v is the arc
    ``first_work + v`` from v to itself, and a refill is likewise an arc. So a trail is a
    sequence of arcs in any mission. *Survivors* count by value, less the price of their dose.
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
    winds: Array      # WIND by arc, if any robot feels one
    relays: Array
    stations: Array   # STATION
    stations_at: Array  # [target, reload or recharge]: the number of its station, or NONE
    carried: Array    # The targets whose findings robots start with
    hazards: Hazards
    nodes: int
    targets: int
    places: int
    first_work: int
    first_reload: int
    first_recharge: int
    has_queues: int   # Whether some charger has too little room for all
    max_refills: int  # The most that a trail may have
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
def has_hazards(graph: Graph) -> bool:
    """Tell whether the mission has shared hazards. An arc's risk is its own, without them."""
    return len(graph.hazards.each) > 0


@inlined
def action_of(graph: Graph, arc: int) -> int:
    """Tell whether an arc from ``first_work`` on is `WORK`, a `RELOAD` or a `RECHARGE`."""
    if arc < graph.first_reload:
        return WORK
    return RELOAD if arc < graph.first_recharge else RECHARGE


@inlined
def refill_arc(graph: Graph, node: int, refill: int) -> int:
    """Return the arc of a refill at a station."""
    return node + (graph.first_reload if refill == RELOAD else graph.first_recharge)


@inlined
def refill_seconds(who: Element, refills: int) -> float:
    """Return how long a `ROBOT` takes for some refills."""
    return float((who.reload_time if refills & RELOAD else 0.0)
                 + (who.recharge_time if refills & RECHARGE else 0.0))


@kernel
def _pace_in_wind(graph: Graph, arc: int, pace: float) -> float:
    wind = graph.winds[arc]
    spare = 1 / (pace * pace) - wind.cross * wind.cross
    return 1 / max(wind.tail + math.sqrt(spare) if spare >= 0 else 0.0, LEAST_HEADWAY)


@inlined
def passing(graph: Graph, arc: int, pace: float, flies: bool) -> Cost:
    """Return what an arc of a timed mission takes a robot."""
    way, exposure = graph.arcs[arc], graph.exposures[arc]
    if flies:
        pace = _pace_in_wind(graph, arc, pace)
    seconds = way.length * max(pace, exposure.least_pace) + exposure.delay
    return Cost(way.risk + exposure.risk_rate * seconds, way.length, seconds,
                exposure.dose_rate * seconds)


@inlined
def staying(site: Element, seconds: float) -> Cost:
    """Return what so many seconds at a `SITE` take a robot."""
    return Cost(site.risk_rate * seconds, 0.0, seconds, site.dose_rate * seconds)


@inlined
def working(graph: Graph, node: int, arrival: float) -> Cost:
    """Return what the wait and the work at a node take a robot that arrives at a given time."""
    site = graph.sites[node]
    return staying(site, max(0.0, site.opens - arrival) + site.dwell)


@inlined
def timed_effort(who: Element, whole: Cost, busy_seconds: float) -> float:
    """Return the effort of a `ROBOT`'s trail, from its totals and its seconds without waits."""
    seconds = whole.seconds - who.start_time
    return float(who.per_metre * whole.length + who.per_second * busy_seconds
                 + who.per_dose * (whole.dose - who.start_dose) + who.haste * seconds * seconds)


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
