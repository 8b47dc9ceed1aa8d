"""A map with a team on it."""
from collections.abc import Iterable, Mapping, Sequence
import dataclasses
from functools import cached_property
import hashlib
import itertools
import math
from numbers import Integral
from typing import Any

from .elements import Arc, Node, Robot
from .errors import count, MissionError, Problem, quote, some
from .limits import MAX_ROBOTS
from .validation import find_problems, is_placed, is_text

#: The length in metres of an arc that has none given, on a map without positions.
UNPLACED_LENGTH = 1.0


def numbered_robots(number: int) -> tuple[Robot, ...]:
    """Return identical robots named robot_1, robot_2 and so on."""
    return tuple(Robot(f'robot_{index}') for index in range(1, number + 1))


class Mission:
    """A valid mission: building one raises `MissionError` with every fault. Do not mutate it.

    ``robots`` is a number of identical robots or a list. ``notes`` are what a reader assumed or
    repaired; they are passed on as warnings. Missions with the same `digest` are equal.
    """

    def __init__(
        self,
        nodes: Iterable[Node],
        arcs: Iterable[Arc],
        base: str,
        robots: int | Iterable[Robot] = 1,
        *,
        name: str = '',
        frame_id: str = 'map',
        repeat_arcs: bool = False,
        notes: Iterable[str] = (),
    ) -> None:
        self.nodes = tuple(nodes)
        self.arcs = tuple(arcs)
        self.base = base
        self.name = name
        self.frame_id = frame_id or 'map'
        self.repeat_arcs = bool(repeat_arcs)
        self.notes = tuple(notes)
        self.lists_robots = isinstance(robots, Iterable)
        problems = [
            Problem(f'{field} is {quote(text)}; give text without a NUL character', field)
            for field, text in (('name', name), ('frame_id', frame_id)) if not is_text(text)
        ]
        if isinstance(robots, Iterable):
            self.robots = tuple(robots)
        elif isinstance(robots, Integral) and 1 <= robots <= MAX_ROBOTS:
            self.robots = numbered_robots(robots)
        else:
            self.robots = numbered_robots(1)
            problems.append(Problem(
                f'robots is {quote(robots)}; give a whole number from 1 to the limit of '
                f'{MAX_ROBOTS}, or a list of robots', 'robots'))
        problems += find_problems(self.nodes, self.arcs, base, self.robots)
        if problems:
            raise MissionError(problems)
        self.has_positions = is_placed(self.nodes)
        self.node: Mapping[str, Node] = {node.id: node for node in self.nodes}
        self.robot: Mapping[str, Robot] = {robot.name: robot for robot in self.robots}
        #: The rewards that are not zero.
        self.rewards: Mapping[str, float] = {
            node.id: node.reward for node in self.nodes if node.reward}
        self.total_reward = math.fsum(self.rewards.values())

    def replace(self, **changes: Any) -> 'Mission':
        """Return a mission with some of the constructor's arguments changed."""
        arguments: dict[str, Any] = {
            'nodes': self.nodes, 'arcs': self.arcs, 'base': self.base,
            'robots': self.robots if self.lists_robots else len(self.robots),
            'name': self.name, 'frame_id': self.frame_id, 'repeat_arcs': self.repeat_arcs,
            'notes': self.notes,
        }
        return Mission(**arguments | changes)

    @cached_property
    def arc(self) -> Mapping[tuple[str, str], Arc]:
        """The arcs by (source, target)."""
        return {(arc.source, arc.target): arc for arc in self.arcs}

    @cached_property
    def arcs_from(self) -> Mapping[str, Sequence[Arc]]:
        """The arcs that leave each node."""
        leaving: dict[str, list[Arc]] = {node: [] for node in self.node}
        for arc in self.arcs:
            leaving[arc.source].append(arc)
        return leaving

    @cached_property
    def arcs_into(self) -> Mapping[str, Sequence[Arc]]:
        """The arcs that enter each node."""
        entering: dict[str, list[Arc]] = {node: [] for node in self.node}
        for arc in self.arcs:
            entering[arc.target].append(arc)
        return entering

    @cached_property
    def restricted(self) -> frozenset[tuple[str, str]]:
        """The arcs that need a capability, as (source, target)."""
        return frozenset((arc.source, arc.target) for arc in self.arcs if arc.needs)

    def arcs_along(self, nodes: Sequence[str]) -> list[Arc]:
        """Return the arcs between consecutive nodes."""
        return list(map(self.arc.__getitem__, itertools.pairwise(nodes)))

    def length(self, arc: Arc) -> float:
        """Return an arc's length in metres: its own, or else the straight line."""
        if arc.length is not None:
            return arc.length
        source, target = self.node[arc.source].position, self.node[arc.target].position
        if source is None or target is None or not self.has_positions:
            return UNPLACED_LENGTH
        return math.dist(source, target)

    def start_of(self, robot: Robot) -> str:
        """Return the node where a robot starts."""
        return self.base if robot.start is None else robot.start

    def end_of(self, robot: Robot) -> str | None:
        """Return the node where a robot must end, or None if it may end anywhere."""
        if robot.end_anywhere:
            return None
        return self.base if robot.end is None else robot.end

    def kind_of(self, robot: Robot) -> Robot:
        """Return a robot without name or defaults. Robots of one kind can swap trails."""
        return dataclasses.replace(
            robot, name='', start=self.start_of(robot), end=self.end_of(robot), park=None,
            capabilities=tuple(sorted(set(robot.capabilities))))

    @cached_property
    def unreachable(self) -> tuple[str, ...]:
        """The nodes that are on no way from any robot's start to any robot's end."""
        reached = self._flood({self.start_of(robot) for robot in self.robots}, forward=True)
        ends = [self.end_of(robot) for robot in self.robots]
        if None not in ends:
            reached &= self._flood({end for end in ends if end is not None}, forward=False)
        return tuple(node for node in self.node if node not in reached)

    def _flood(self, reached: set[str], *, forward: bool) -> set[str]:
        arcs_at = self.arcs_from if forward else self.arcs_into
        pending = list(reached)
        while pending:
            for arc in arcs_at[pending.pop()]:
                node = arc.target if forward else arc.source
                if node not in reached:
                    reached.add(node)
                    pending.append(node)
        return reached

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What an operator should know before trusting a plan for this mission."""
        found = list(self.notes)
        if self.unreachable:
            lost = math.fsum(self.node[node].reward for node in self.unreachable)
            found.append(
                f'{count(len(self.unreachable), "node")} unreachable, or with no way back, '
                f'holding a reward of {lost:g}: {some(map(quote, self.unreachable))}')
        if all(arc.survival == 1 for arc in self.arcs):
            found.append('NO RISK: every passage has survival 1, so there is no trade-off and '
                         'the plans say nothing about safety')
        if self.total_reward == 0:
            found.append('NO REWARD: no node has a reward, so there is nothing to collect')
        return tuple(found)

    @cached_property
    def digest(self) -> str:
        """A hash of the content: sorted, with defaults resolved, and without the name.

        Plan ids are built on it and are stored by users, so its form must never change. A new
        field may enter it only where that field differs from its default.
        """
        nodes = [
            _row(node.id, _exact(node.reward, node.yaw, node.dwell), bool(node.must_visit),
                 _exact(*node.position) if self.has_positions and node.position else '',
                 _words(node.needs), node.floor)
            for node in self.nodes]
        # Ten digits of a length: the last bits of a straight line differ between platforms.
        arcs = [
            _row(arc.source, arc.target, float(arc.survival).hex(),
                 f'{self.length(arc) + 0.0:.9e}', _words(arc.needs))
            for arc in self.arcs]
        robots = [
            _row(robot.name, self.start_of(robot), self.end_of(robot) or '',
                 _exact(robot.range, robot.min_survival, robot.risk_factor, *robot.park or ()),
                 _words(robot.capabilities))
            for robot in self.robots]
        parts = [[_row(self.base, self.frame_id, self.repeat_arcs)], nodes, arcs, robots]
        text = ''.join(_row(len(part), *sorted(part)) for part in parts)
        return hashlib.sha256(text.encode()).hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mission) and (self is other or self.digest == other.digest)

    def __hash__(self) -> int:
        return hash(self.digest)

    def __str__(self) -> str:
        return (f'{self.name or "mission"}: {count(len(self.nodes), "node")}, '
                f'{count(len(self.arcs), "arc")}, {count(len(self.robots), "robot")}')

    def __repr__(self) -> str:
        return f'<Mission {self}>'


def _row(*fields: object) -> str:
    """Join fields with NUL, which valid text never holds."""
    return '\0'.join(map(str, fields)) + '\0'


def _exact(*numbers: float | None) -> str:
    return ','.join('' if number is None else (float(number) + 0.0).hex() for number in numbers)


def _words(words: Iterable[str]) -> str:
    return _row(len(set(words)), *sorted(set(words))) if words else '0'
