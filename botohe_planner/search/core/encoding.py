"""Turns a mission into a `Graph`."""
from collections.abc import Collection, Sequence
import math
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ...model import Mission, Robot
from ...model.elements import LIMIT_SLACK, RADIO, SECONDS_AN_HOUR
from ...model.mission import UNPLACED_LENGTH
from ...model.paths import Forbidden, Step
from .graph import ARC, EXPOSURE, Graph, NONE, ROBOT, SITE
from .structs import Array

# Half the model's slack, so that rounding here can never break a rule there.
_SLACK = LIMIT_SLACK / 2

# Relays count among the targets, so there are at most as many as of those, or this many.
_FEW_RELAYS = 32

# The arcs that all trails of a plan may have together.
_TEAM_ARCS = 1_000_000

# The effort of an arc of mean length where no budget is at stake.
_TIE_EFFORT = 1e-6

# Nodes are numbered in this order.
_TARGET, _START_OR_END, _OTHER = range(3)


class _Access(NamedTuple):
    """What decides where a robot may pass and collect."""

    capabilities: frozenset[str]
    forbidden: frozenset[Step]
    carries: frozenset[str]


class Encoding:
    """A mission's `Graph`, with the way between ids and numbers."""

    def __init__(self, mission: Mission, forbidden: Forbidden | None = None) -> None:
        self.mission = mission
        self.forbidden = forbidden or {}
        relays = _relays(mission)
        ends = {node for robot in mission.robots
                for node in (mission.start_of(robot), mission.end_of(robot))}
        ranks = [_TARGET if node.id in mission.targets or node.id in relays
                 else _START_OR_END if node.id in ends else _OTHER for node in mission.nodes]
        self._nodes = nodes = [mission.nodes[i] for i in np.argsort(ranks, kind='stable').tolist()]
        self.ids = np.array([node.id for node in nodes], object)
        self.number = {node.id: number for number, node in enumerate(nodes)}
        self._targets = ranks.count(_TARGET)
        ways, self._order = self._arcs()
        self._ways = ways
        # MAX_NODES fits into 16 bits, which numpy sorts in linear time.
        arcs_in = np.argsort(ways['head'].astype(np.uint16), kind='stable').astype(np.int32)
        bounds = np.arange(len(nodes) + 1)
        self._first_out = np.searchsorted(ways['tail'], bounds).astype(np.int32)
        work = self._work_arcs()
        arcs = np.concatenate((ways, work)) if len(work) else ways
        accesses = list(dict.fromkeys(map(self._access, mission.robots)))
        carried = {node for robot in mission.robots for node in robot.carries}
        # A trail gains nothing by passing a node twice between two of its stops.
        useful = (2 * self._targets + 1) * (len(nodes) + 1)
        longest = max(useful, 1024) if mission.repeat_arcs else len(arcs) + 2
        affordable = max(6 * len(nodes), _TEAM_ARCS // len(mission.robots))
        #: Whether memory keeps trails shorter than they might have to be.
        self.is_capped = affordable < longest
        self.graph = Graph(
            arcs=arcs, first_out=self._first_out, arcs_in=arcs_in,
            first_in=np.searchsorted(ways['head'][arcs_in], bounds).astype(np.int32),
            way_back=np.concatenate((_ways_back(ways, len(nodes)),
                                     np.arange(len(ways), len(arcs), dtype=np.int32))),
            reward=np.array([node.reward for node in nodes], np.float64),
            required=np.array([bool(node.must_visit) and node.id not in carried
                               for node in nodes]),
            robots=self._robots(accesses), collects=self._collects(accesses),
            passable=self._passable(accesses, len(arcs)), exposures=self._exposures(),
            sites=self._sites(relays),
            relays=np.array(sorted(self.number[node] for node in relays), np.int32),
            carried=np.array([target for robot in mission.robots
                              for target in self._carried(robot)], np.int32),
            nodes=len(nodes), targets=self._targets, places=len(nodes) - ranks.count(_OTHER),
            first_work=len(ways), repeat_arcs=mission.repeat_arcs,
            total_reward=mission.total_reward,
            max_trail=min(longest, affordable))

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

    def _work_arcs(self) -> Array:
        work = np.zeros(self._targets if self.mission.is_timed else 0, ARC)
        work['head'] = work['tail'] = np.arange(len(work))
        work['survival'] = 1.0
        return work

    def _exposures(self) -> Array:
        if not self.mission.is_timed:
            return np.zeros(0, EXPOSURE)
        return np.array([
            (1 / (arc.speed_limit or math.inf), arc.delay, arc.risk_per_second,
             arc.dose_rate / SECONDS_AN_HOUR) for arc in self.mission.arcs], EXPOSURE)[self._order]

    def _sites(self, relays: Collection[str]) -> Array:
        mission = self.mission
        return np.array([
            (node.dwell, node.opens, _limit(node.closes),
             math.log(2) / (node.half_life or math.inf), node.risk_per_second,
             node.dose_rate / SECONDS_AN_HOUR, bool(node.radio) or mission.delivery != RADIO,
             node.id in relays, mission.takes_work(node))
            for node in (self._nodes if mission.is_timed else ())], SITE)

    def _access(self, robot: Robot) -> _Access:
        return _Access(frozenset(robot.capabilities),
                       frozenset(self.forbidden.get(robot.name, ())), frozenset(robot.carries))

    def _carried(self, robot: Robot) -> list[int]:
        return sorted(self.number[node] for node in self.mission.targets & set(robot.carries))

    def _collects(self, accesses: list[_Access]) -> Array:
        table = _meeting([node.needs for node in self._nodes], accesses)
        table &= [node.id in self.mission.targets for node in self._nodes]
        for row, access in zip(table, accesses):
            row[[self.number[node] for node in access.carries]] = False
        return table

    def _passable(self, accesses: list[_Access], arcs: int) -> Array:
        table = np.ones((len(accesses) + 1, arcs), np.bool_)
        table[:, :len(self._ways)] = _meeting(
            [arc.needs for arc in self.mission.arcs], accesses).take(self._order, axis=1)
        for row, access in zip(table, accesses):
            for step in access.forbidden:
                row[self.arcs_along(step)] = False
        return table

    def _robots(self, accesses: list[_Access]) -> Array:
        mission = self.mission
        kinds = [(mission.kind_of(robot), self._access(robot)) for robot in mission.robots]
        carried = np.cumsum([0, *(len(self._carried(robot)) for robot in mission.robots)])
        last_closing = max((node.closes or 0.0 for node in self._nodes[:self._targets]),
                           default=0.0)
        first_of_kind: dict[tuple[Robot, _Access], int] = {}
        rows = []
        for index, (robot, access) in enumerate(kinds):
            time_limit = mission.time_limit(robot)
            horizon = (time_limit or last_closing or math.inf) - robot.start_time
            rows.append((
                self.number[mission.start_of(robot)],
                NONE if robot.end is None else self.number[robot.end],
                first_of_kind.setdefault((robot, access), index), accesses.index(access),
                robot.risk_factor, _limit(robot.range), _max_risk(robot),
                _limit(time_limit), _limit(robot.max_dose),
                robot.value * len(kinds) / mission.total_value, 1 / robot.speed,
                robot.start_time, robot.start_dose, horizon if horizon > 0 else math.inf,
                *carried[index:index + 2], *self._effort(robot, time_limit)))
        return np.array(rows, ROBOT)

    def _effort(self, robot: Robot, time_limit: float | None) -> tuple[float, float, float]:
        """Return what a metre, a second and a unit of dose add to a robot's effort."""
        if not self.mission.is_timed:
            return 1.0, 0.0, 0.0

        def share(limit: float | None, spent: float) -> float:
            return 1 / (limit - spent) if limit is not None and limit > spent else 0.0

        tie = _TIE_EFFORT / (self._ways['length'].sum() / max(1, len(self._ways)) or 1.0)
        return (share(robot.range, 0.0) + tie,
                share(time_limit, robot.start_time) + tie * robot.speed,
                share(robot.max_dose, robot.start_dose))

    def arcs_along(self, nodes: Sequence[str]) -> Array:
        """Return the numbers of the arcs of a trail."""
        numbers = [self.number[node] for node in nodes]
        first, heads = self._first_out, self._ways['head']
        return np.array([first[tail] + np.searchsorted(heads[first[tail]:first[tail + 1]], head)
                         for tail, head in zip(numbers, numbers[1:])], np.int32)


def _relays(mission: Mission) -> set[str]:
    """Choose the radio nodes worth going out of one's way for: those at the edge of the cover."""
    if mission.delivery != RADIO or not mission.targets:
        return set()
    radios = {node.id for node in mission.nodes if node.radio}
    edge = list(dict.fromkeys(
        arc.target for arc in mission.arcs if arc.target in radios and arc.source not in radios))
    most = max(_FEW_RELAYS, len(mission.targets))
    return set(edge[::math.ceil(len(edge) / most) or 1])


def _ways_back(arcs: Array, nodes: int) -> Array:
    tails, heads = arcs['tail'].astype(np.int64), arcs['head'].astype(np.int64)
    keys, wanted = np.append(tails * nodes + heads, -1), heads * nodes + tails
    found = np.searchsorted(keys[:-1], wanted)
    return np.where(keys[found] == wanted, found, NONE).astype(np.int32)


def _limit(limit: float | None) -> float:
    return math.inf if limit is None else limit * (1 + _SLACK)


def _max_risk(robot: Robot) -> float:
    if robot.min_survival > 0 and robot.risk_factor > 0:
        return (_SLACK - math.log(robot.min_survival)) / robot.risk_factor
    return math.inf


def _meeting(needs: Sequence[Collection[str]], accesses: list[_Access]) -> Array:
    """Tabulate which accesses meet which needs, with a last row that meets all."""
    table = np.ones((len(accesses) + 1, len(needs)), np.bool_)
    alike: dict[frozenset[str], list[int]] = {}
    if any(needs):
        for index, wanted in enumerate(needs):
            alike.setdefault(frozenset(wanted), []).append(index)
    for wanted, indices in alike.items():
        table[:-1, indices] = [[wanted <= access.capabilities] for access in accesses]
    return table
