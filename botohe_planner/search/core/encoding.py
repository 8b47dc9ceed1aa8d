"""Turns a mission into a `Graph`."""
from collections.abc import Collection, Sequence
import math
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ...model import Mission, Node, Robot, Route
from ...model.elements import RADIO, SECONDS_AN_HOUR
from ...model.mission import UNPLACED_LENGTH
from ...model.paths import Forbidden, Step
from .graph import (
    ARC,
    EXPOSURE,
    Graph,
    LEAST_HEADWAY,
    NONE,
    RECHARGE,
    RELOAD,
    ROBOT,
    SITE,
    STATION,
    WIND,
)
from .hazards import new_hazards
from .roster import limit_of, Roster, SLACK
from .structs import Array

# Relays count among the targets, so there are at most as many as of those, or this many.
_FEW_RELAYS = 32

# The arcs that all trails of a plan may have together.
_TEAM_ARCS = 1_000_000

# A trail has room to go by so many stations to each target, and back again.
_MOST_HOPS = 4

# Nodes are numbered in this order.
_TARGET, _START_OR_END, _OTHER = range(3)


class _Access(NamedTuple):
    """What decides where a robot may pass and collect."""

    capabilities: frozenset[str]
    forbidden: frozenset[Step]
    carries: frozenset[str]
    #: Its speed if it feels a wind, and its capacity if there are demands. Otherwise infinite.
    airspeed: float
    capacity: float


class Encoding:
    """A mission's `Graph`, with the way between ids and numbers."""

    def __init__(
        self, mission: Mission, forbidden: Forbidden | None = None, dose_cost: float = 0.0,
    ) -> None:
        self.mission = mission
        self.forbidden = forbidden or {}
        self.dose_cost = dose_cost
        self._roster = roster = Roster(mission, dose_cost)
        relays, stations = _relays(mission), _stations(mission, roster)
        stops = mission.targets | relays | {node for node, _ in stations}
        ends = {node for robot in mission.robots
                for node in (mission.start_of(robot), mission.end_of(robot))}
        ranks = [_TARGET if node.id in stops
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
        actions = self._action_arcs()
        arcs = np.concatenate((ways, actions)) if len(actions) else ways
        winds, sites = self._winds(), self._sites(relays)
        accesses = list(dict.fromkeys(map(self._access, mission.robots)))
        carried = {node for robot in mission.robots for node in robot.carries}
        # A trail gains nothing by passing a node twice between two of its stops.
        max_refills = 2 * self._targets * min(len(stations), _MOST_HOPS)
        useful = (2 * self._targets + 1 + max_refills) * (len(nodes) + 1)
        longest = max(useful, 1024) if mission.repeat_arcs or stations else len(arcs) + 2
        affordable = max(6 * len(nodes), _TEAM_ARCS // len(mission.robots))
        #: Whether memory keeps trails shorter than they might have to be.
        self.is_capped = affordable < longest
        #: Whether a plan may have waits, for a window or for its turn at a charger.
        self.may_wait = roster.has_openings or bool(sites['room'].any())
        floors = np.array([robot.min_survival * (1 - SLACK) for robot in mission.robots])
        self.graph = Graph(
            arcs=arcs, first_out=self._first_out, arcs_in=arcs_in,
            first_in=np.searchsorted(ways['head'][arcs_in], bounds).astype(np.int32),
            way_back=np.concatenate((_ways_back(ways, len(nodes)),
                                     np.arange(len(ways), len(arcs), dtype=np.int32))),
            reward=np.array([node.reward for node in nodes], np.float64),
            required=np.array([bool(node.must_visit) and node.id not in carried
                               for node in nodes]),
            robots=self._robots(accesses), collects=self._collects(accesses),
            passable=self._passable(accesses, len(arcs), winds), exposures=self._exposures(),
            sites=sites, winds=winds, has_queues=sites['room'].any(), max_refills=max_refills,
            stations=np.array([(self.number[node], refill) for node, refill in stations], STATION),
            stations_at=self._stations_at(stations),
            relays=np.array(sorted(self.number[node] for node in relays), np.int32),
            carried=np.array([target for robot in mission.robots
                              for target in self._carried(robot)], np.int32),
            hazards=new_hazards(mission, self.number, ways, len(arcs), floors),
            nodes=len(nodes), targets=self._targets, places=len(nodes) - ranks.count(_OTHER),
            first_work=len(ways), first_reload=len(ways) + self._targets,
            first_recharge=len(ways) + 2 * self._targets, repeat_arcs=mission.repeat_arcs,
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

    def _action_arcs(self) -> Array:
        """Return an arc for the work at each target, and with stations for each refill there."""
        kinds = 3 if self._roster.has_stations else int(self.mission.is_timed)
        actions = np.zeros(kinds * self._targets, ARC)
        actions['head'] = actions['tail'] = np.tile(np.arange(self._targets), kinds)
        actions['survival'] = 1.0
        return actions

    def _winds(self) -> Array:
        if not any(map(self._roster.flies, self.mission.robots)):
            return np.zeros(0, WIND)
        spots = np.array([complex(*(node.position or (0, 0))[:2]) for node in self._nodes])
        legs = spots[self._ways['head']] - spots[self._ways['tail']]
        along = self.mission.air * legs.conjugate() / np.where(legs, abs(legs), 1)
        winds = np.empty(len(legs), WIND)
        winds['tail'], winds['cross'] = along.real, abs(along.imag)
        return winds

    def _exposures(self) -> Array:
        if not self.mission.is_timed:
            return np.zeros(0, EXPOSURE)
        return np.array([
            (1 / (arc.speed_limit or math.inf), arc.delay, arc.risk_per_second,
             arc.dose_rate / SECONDS_AN_HOUR) for arc in self.mission.arcs], EXPOSURE)[self._order]

    def _sites(self, relays: Collection[str]) -> Array:
        mission = self.mission
        rivals = sum(bool(robot.recharge_time and self._roster.refills(robot) & RECHARGE)
                     for robot in mission.robots)

        def site(node: Node) -> tuple[float, ...]:
            return (node.dwell, node.opens, limit_of(node.closes),
                    math.log(2) / (node.half_life or math.inf), node.risk_per_second,
                    node.dose_rate / SECONDS_AN_HOUR, node.demand,
                    node.room if node.room < rivals else 0,
                    bool(node.radio) or mission.delivery != RADIO, node.id in relays,
                    mission.takes_work(node))

        return np.array(list(map(site, self._nodes if mission.is_timed else ())), SITE)

    def _stations_at(self, stations: Sequence[tuple[str, int]]) -> Array:
        table = np.full((self._targets, 2), NONE, np.int32)
        for number, (node, refill) in enumerate(stations):
            table[self.number[node], int(refill == RECHARGE)] = number
        return table

    def _access(self, robot: Robot) -> _Access:
        return _Access(
            frozenset(robot.capabilities), frozenset(self.forbidden.get(robot.name, ())),
            frozenset(robot.carries), robot.speed if self._roster.flies(robot) else math.inf,
            robot.capacity if self._roster.has_cargo else math.inf)

    def _carried(self, robot: Robot) -> list[int]:
        return sorted(self.number[node] for node in self.mission.targets & set(robot.carries))

    def _collects(self, accesses: list[_Access]) -> Array:
        table = _meeting([node.needs for node in self._nodes], accesses)
        table &= [node.id in self.mission.targets for node in self._nodes]
        for row, access in zip(table, accesses):
            row[[self.number[node] for node in access.carries]] = False
            if access.capacity < math.inf:
                row &= [node.demand <= limit_of(access.capacity) for node in self._nodes]
        return table

    def _passable(self, accesses: list[_Access], arcs: int, winds: Array) -> Array:
        table = np.ones((len(accesses) + 1, arcs), np.bool_)
        table[:, :len(self._ways)] = _meeting(
            [arc.needs for arc in self.mission.arcs], accesses).take(self._order, axis=1)
        for row, access in zip(table, accesses):
            for step in access.forbidden:
                row[self.arcs_along(step)] = False
            if access.airspeed < math.inf:
                spare = access.airspeed**2 - winds['cross']**2
                headway = winds['tail'] + np.sqrt(np.maximum(spare, 0.0))
                row[:len(winds)] &= (spare > LEAST_HEADWAY**2) & (headway > LEAST_HEADWAY)
        return table

    def _robots(self, accesses: list[_Access]) -> Array:
        mission = self.mission
        kinds = [(mission.kind_of(robot), self._access(robot)) for robot in mission.robots]
        carried = np.cumsum([0, *(len(self._carried(robot)) for robot in mission.robots)])
        mean_length = self._ways['length'].sum() / max(1, len(self._ways))
        first_of_kind: dict[tuple[Robot, _Access], int] = {}
        rows = []
        for index, (robot, access) in enumerate(kinds):
            fields = self._roster.fields(robot, mean_length) | {
                'start': self.number[mission.start_of(robot)],
                'end': NONE if robot.end is None else self.number[robot.end],
                'kind': first_of_kind.setdefault((robot, access), index),
                'access': accesses.index(access),
                'first_carried': carried[index], 'last_carried': carried[index + 1]}
            rows.append(tuple(fields[name] for name in ROBOT.names or ()))
        return np.array(rows, ROBOT)

    def arcs_along(self, nodes: Sequence[str]) -> Array:
        """Return the numbers of the arcs of a trail, with a `Route`'s recharges."""
        numbers = [self.number[node] for node in nodes]
        first, heads = self._first_out, self._ways['head']
        arcs = [first[tail] + np.searchsorted(heads[first[tail]:first[tail + 1]], head)
                for tail, head in zip(numbers, numbers[1:])]
        for index in reversed(nodes.recharges if isinstance(nodes, Route) else ()):
            arcs.insert(index, self.graph.first_recharge + numbers[index])
        return np.array(arcs, np.int32)


def _stations(mission: Mission, roster: Roster) -> list[tuple[str, int]]:
    """List the nodes and the refills that some robot has a use for."""
    wanted = [roster.refills(robot) for robot in mission.robots]
    return [(node, refill)
            for refill in (RELOAD, RECHARGE) if any(each & refill for each in wanted)
            for node in (mission.depots if refill == RELOAD else mission.chargers)]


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
