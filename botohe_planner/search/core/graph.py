"""A mission as the arrays that kernels read."""
from collections.abc import Collection, Sequence
import math
from operator import attrgetter

import numpy as np

from ...model import Mission, Robot
from ...model.elements import LIMIT_SLACK
from ...model.mission import UNPLACED_LENGTH
from .jit import kernel
from .structs import Array, record, Struct

#: No node, arc or robot. As a robot's end, it means anywhere.
NONE = -1

ARC = record(head=np.int32, tail=np.int32, risk=np.float64, survival=np.float64, length=np.float64)
ROBOT = record(start=np.int32, end=np.int32, kind=np.int32, access=np.int32, factor=np.float64,
               max_length=np.float64, max_risk=np.float64)


class Graph(Struct):
    """Risk is -log ω. A robot survives risk x with exp(-factor · x).

    Nodes are numbered so that the *targets*, which have a reward or must be visited, come first.
    The robots' other starts and ends follow; with the targets, they are the *places*.
    """

    arcs: Array       # ARC, in order of tail: those that leave u are first_out[u]:first_out[u + 1]
    first_out: Array
    arcs_in: Array    # Arc numbers in order of head, with first_in as their index
    first_in: Array
    way_back: Array   # By arc: the one in the other direction, or NONE
    reward: Array
    required: Array
    robots: Array     # ROBOT. Those of one kind can swap trails
    passable: Array   # [access, arc]. An access is a set of capabilities; the last has them all
    collects: Array   # [access, node], true for targets only
    nodes: int
    targets: int
    places: int
    repeat_arcs: int
    max_trail: int    # The most arcs that a trail may have
    total_reward: float


class Encoding:
    """A mission's `Graph`, with the way between ids and numbers."""

    def __init__(self, mission: Mission) -> None:
        self.mission = mission
        ends = {node for robot in mission.robots
                for node in (mission.start_of(robot), mission.end_of(robot))}
        ranks = [0 if node.reward or node.must_visit else 1 if node.id in ends else 2
                 for node in mission.nodes]
        self._nodes = nodes = [mission.nodes[i] for i in np.argsort(ranks, kind='stable').tolist()]
        self.ids = np.array([node.id for node in nodes], object)
        self.number = {node.id: number for number, node in enumerate(nodes)}
        arcs, order = self._arcs()
        arcs_in = np.argsort(arcs['head'].astype(np.uint16), kind='stable').astype(np.int32)
        bounds = np.arange(len(nodes) + 1)
        accesses = list(dict.fromkeys(frozenset(robot.capabilities) for robot in mission.robots))
        collects = _meeting([node.needs for node in nodes], accesses)
        collects[:, ranks.count(0):] = False
        # With repeats a trail has no natural bound, and without them it is far beyond any use.
        max_trail = max(1024, 6 * len(nodes))
        self.graph = Graph(
            arcs=arcs, first_out=np.searchsorted(arcs['tail'], bounds).astype(np.int32),
            arcs_in=arcs_in,
            first_in=np.searchsorted(arcs['head'][arcs_in], bounds).astype(np.int32),
            way_back=_ways_back(arcs, len(nodes)),
            reward=np.array([node.reward for node in nodes], np.float64),
            required=np.array([bool(node.must_visit) for node in nodes]),
            robots=self._robots(accesses), collects=collects,
            passable=_meeting([arc.needs for arc in mission.arcs], accesses).take(order, axis=1),
            nodes=len(nodes), targets=ranks.count(0), places=len(nodes) - ranks.count(2),
            repeat_arcs=mission.repeat_arcs, total_reward=mission.total_reward,
            max_trail=max_trail if mission.repeat_arcs else min(max_trail, len(arcs) + 1))

    def _arcs(self) -> tuple[Array, Array]:
        """Return the arcs in order of (tail, head), and where each is in the mission."""
        given = self.mission.arcs
        tails, heads = (
            np.fromiter(map(self.number.__getitem__, map(attrgetter(end), given)), np.int64)
            for end in ('source', 'target'))
        lengths = np.fromiter((-1.0 if arc.length is None else arc.length for arc in given), float)
        if self.mission.has_positions:
            axes = np.array([node.position for node in self._nodes], np.float64).T
            straight = np.sqrt(sum((axis[tails] - axis[heads]) ** 2 for axis in axes))
        else:
            straight = np.full(len(given), UNPLACED_LENGTH)
        order = np.argsort(tails * len(self._nodes) + heads)
        arcs = np.empty(len(given), ARC)
        arcs['tail'], arcs['head'] = tails[order], heads[order]
        arcs['length'] = np.where(lengths < 0, straight, lengths)[order]
        arcs['survival'] = survival = np.fromiter(map(attrgetter('survival'), given), float)[order]
        arcs['risk'] = 0.0 - np.log(survival)
        return arcs, order

    def _robots(self, accesses: list[frozenset[str]]) -> Array:
        kinds = [self.mission.kind_of(robot) for robot in self.mission.robots]
        return np.array([
            (self.number[self.mission.start_of(kind)],
             NONE if kind.end is None else self.number[kind.end], kinds.index(kind),
             accesses.index(frozenset(kind.capabilities)), kind.risk_factor, *_limits(kind))
            for kind in kinds], ROBOT)

    def arcs_along(self, nodes: Sequence[str]) -> Array:
        """Return the numbers of the arcs of a trail."""
        graph, numbers = self.graph, [self.number[node] for node in nodes]
        first, heads = graph.first_out, graph.arcs['head']
        return np.array([first[tail] + np.searchsorted(heads[first[tail]:first[tail + 1]], head)
                         for tail, head in zip(numbers, numbers[1:])], np.int32)


def _ways_back(arcs: Array, nodes: int) -> Array:
    tails, heads = arcs['tail'].astype(np.int64), arcs['head'].astype(np.int64)
    keys, wanted = np.append(tails * nodes + heads, -1), heads * nodes + tails
    found = np.searchsorted(keys[:-1], wanted)
    return np.where(keys[found] == wanted, found, NONE).astype(np.int32)


def _limits(robot: Robot) -> tuple[float, float]:
    """Allow half the model's slack, so that rounding here can never break a rule there."""
    slack = LIMIT_SLACK / 2
    floored = robot.min_survival > 0 and robot.risk_factor > 0
    return (math.inf if robot.range is None else robot.range * (1 + slack),
            (slack - math.log(robot.min_survival)) / robot.risk_factor if floored else math.inf)


def _meeting(needs: Sequence[Collection[str]], accesses: list[frozenset[str]]) -> Array:
    """Tabulate which sets of capabilities meet which needs, with a last row that meets all."""
    table = np.ones((len(accesses) + 1, len(needs)), np.bool_)
    alike: dict[frozenset[str], list[int]] = {}
    if any(needs):
        for index, wanted in enumerate(needs):
            alike.setdefault(frozenset(wanted), []).append(index)
    for wanted, indices in alike.items():
        table[:-1, indices] = [[wanted <= access] for access in accesses]
    return table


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
