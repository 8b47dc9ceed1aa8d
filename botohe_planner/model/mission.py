"""A map with a team on it."""
from collections.abc import Iterable, Mapping, Sequence
import copy
import dataclasses
from functools import cached_property
import itertools
import math
from numbers import Integral
from typing import Any

from .backdrop import Backdrop
from .digest import digest_of
from .draws import Draws
from .elements import Arc, ARRIVAL, Node, RADIO, Robot, Start, Terms
from .errors import InputError, MissionError, Problem
from .evidence import Evidence
from .fields import fields_of, given_values, is_text, sendable
from .idle_keys import idle_key_notes, in_effect
from .limits import MAX_ROBOTS
from .origin import Origin
from .phrases import count, quote, some, suggest
from .shared_hazards import hazard_problems, KnownLoss, on_arcs, SharedHazard
from .validation import find_problems, is_placed, origin_problems, size_problems, wind_problems
from .wind import ground_speed, Wind

#: The length in metres of an arc that has none given, on a map without positions.
UNPLACED_LENGTH = 1.0

#: The keys beyond format 1 that bring no time, work or dose into a plan.
UNTIMED_KEYS = frozenset({'single_lane', 'altitude', 'reserve', 'used_range', 'shared_hazards'})

#: The seconds for an arc on which the wind stops a robot: beyond any limit, and yet finite.
NO_HEADWAY = 1e15

# A hazard that is sure to kill has a finite risk, so that a way through it is still a way.
_LEAST_SPARED = 1e-12

_ANY_TEAM = (Robot('robot'),)


def numbered_robots(number: int) -> tuple[Robot, ...]:
    """Return identical robots named robot_1, robot_2 and so on."""
    return tuple(Robot(f'robot_{index}') for index in range(1, number + 1))


def _less(limit: float | None, used: float) -> float | None:
    return None if limit is None else max(0.0, limit - used)


class Mission:
    """A valid mission: building one raises `MissionError` with every fault. Do not mutate it.

    ``robots`` is a number of identical robots or a list. Every robot has finished by ``deadline``,
    in seconds. With ``delivery='radio'`` a finding counts only once its robot can send it.
    Robots with an ``altitude`` feel the ``wind``. ``shared_hazards`` strike the whole team or
    nobody, and in a replan ``known_losses`` may have tied the draws of some together.
    ``notes`` are what a reader assumed or repaired; they are passed on as warnings. ``backdrop``
    is for pictures, ``evidence`` is what the survivals were learned from, and ``origin`` ties the
    map to the earth. Missions with the same `digest`, which covers none of the four, are equal.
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
        deadline: float | None = None,
        delivery: str = ARRIVAL,
        wind: Wind | None = None,
        shared_hazards: Iterable[SharedHazard] = (),
        known_losses: Iterable[KnownLoss] = (),
        notes: Iterable[str] = (),
        backdrop: Backdrop | None = None,
        evidence: Evidence | None = None,
        origin: Origin | None = None,
    ) -> None:
        self.nodes = tuple(nodes)
        self.arcs = tuple(arcs)
        self.base = base
        self.name = name
        self.frame_id = frame_id or 'map'
        self.repeat_arcs = bool(repeat_arcs)
        self.deadline = deadline
        self.delivery = delivery
        self.terms = Terms(deadline, delivery)
        self.wind = wind
        self.shared_hazards = tuple(shared_hazards)
        self.known_losses = tuple(known_losses)
        self.notes = tuple(sendable(str(note)) for note in notes)
        self.backdrop = backdrop or Backdrop()
        self.evidence = evidence or Evidence()
        self.origin = origin
        self.lists_robots = isinstance(robots, Iterable)
        problems = [
            Problem(f'{field} is {quote(text)}; give text without a NUL character', field)
            for field, text in (('name', name), ('frame_id', frame_id)) if not is_text(text)
        ]
        if isinstance(robots, Iterable) and not isinstance(robots, str):
            self.robots = tuple(robots)
        elif isinstance(robots, Integral) and 1 <= robots <= MAX_ROBOTS:
            self.robots = numbered_robots(robots)
        else:
            self.robots = numbered_robots(1)
            problems.append(Problem(
                f'robots is {quote(robots)}; give a whole number from 1 to the limit of '
                f'{MAX_ROBOTS}, or a list of robots', 'robots'))
        problems += origin_problems(origin)
        problems += find_problems(self.nodes, self.arcs, base, self.robots, self.terms)
        problems = problems or [*wind_problems(wind, self.nodes), *self._hazard_problems()]
        if problems:
            raise MissionError(problems)
        self.has_positions = is_placed(self.nodes)
        self.node: Mapping[str, Node] = {node.id: node for node in self.nodes}
        self.robot: Mapping[str, Robot] = {robot.name: robot for robot in self.robots}
        #: The rewards that are not zero.
        self.rewards: Mapping[str, float] = {
            node.id: node.reward for node in self.nodes if node.reward}
        self.total_reward = math.fsum(self.rewards.values())
        self.total_value = math.fsum(robot.value for robot in self.robots)
        #: Whether value kept differs from survivors.
        self.has_values = any(robot.value != 1 for robot in self.robots)

    def _hazard_problems(self) -> list[Problem]:
        if not (self.shared_hazards or self.known_losses):
            return []
        return hazard_problems(
            self.shared_hazards, self.known_losses, (node.id for node in self.nodes), self.arc)

    def replace(self, **changes: Any) -> 'Mission':
        """Return a mission with some of the constructor's arguments changed.

        Shared hazards stay on those of their arcs that are left.
        """
        arguments: dict[str, Any] = {
            'nodes': self.nodes, 'arcs': self.arcs, 'base': self.base,
            'robots': self.robots if self.lists_robots else len(self.robots),
            'name': self.name, 'frame_id': self.frame_id, 'repeat_arcs': self.repeat_arcs,
            'deadline': self.deadline, 'delivery': self.delivery, 'notes': self.notes,
            'backdrop': self.backdrop, 'evidence': self.evidence, 'origin': self.origin,
            'wind': self.wind, 'shared_hazards': self.shared_hazards,
            'known_losses': self.known_losses,
        }
        if self.shared_hazards and 'arcs' in changes:
            arcs = changes['arcs'] = tuple(changes['arcs'])
            arguments['shared_hazards'] = on_arcs(self.shared_hazards, {
                (arc.source, arc.target) for arc in arcs if isinstance(arc, Arc)})
        return Mission(**arguments | changes)

    def with_hazards(
        self, hazards: Iterable[SharedHazard], losses: Iterable[KnownLoss] | None = None,
    ) -> 'Mission':
        """Return the mission with other shared hazards, far more quickly than `replace` does."""
        mission = copy.copy(self)
        for name in ('draws', 'digest', 'later_keys', 'warnings'):
            vars(mission).pop(name, None)
        mission.shared_hazards = tuple(hazards)
        mission.known_losses = self.known_losses if losses is None else tuple(losses)
        if problems := mission._hazard_problems():
            raise MissionError(problems)
        return mission

    def extended(self, nodes: Sequence[Node], arcs: Sequence[Arc]) -> 'Mission':
        """Return the mission with more nodes, and arcs that each end or begin at one of those.

        Only what is new is checked, so on a large map this is far quicker than `replace`.
        """
        named = {self.base, *(node.id for node in nodes),
                 *(end for arc in arcs for end in (arc.source, arc.target))}
        around = [self.node[name] for name in named if name in self.node]
        if problems := [
                *size_problems(len(self.nodes) + len(nodes), len(self.arcs) + len(arcs), 0),
                *find_problems([*around, *nodes], arcs, self.base, _ANY_TEAM, self.terms)]:
            raise MissionError(problems)
        return self._with_graph(
            {**self.node, **{node.id: node for node in nodes}},
            {**self.arc, **{(arc.source, arc.target): arc for arc in arcs}},
            {**self.rewards, **{node.id: node.reward for node in nodes if node.reward}})

    def without(self, name: str, steps: Iterable[tuple[str, str]]) -> 'Mission':
        """Undo `extended` for one node, whose arcs are ``steps`` and which no robot names."""
        nodes, arcs, rewards = dict(self.node), dict(self.arc), dict(self.rewards)
        del nodes[name]
        rewards.pop(name, None)
        for step in steps:
            del arcs[step]
        return self._with_graph(nodes, arcs, rewards)

    def _with_graph(
        self, nodes: dict[str, Node], arcs: dict[tuple[str, str], Arc], rewards: dict[str, float],
    ) -> 'Mission':
        mission = copy.copy(self)
        for name in list(vars(mission)):
            if isinstance(getattr(Mission, name, None), cached_property):
                delattr(mission, name)
        mission.node, mission.nodes = nodes, tuple(nodes.values())
        mission.arc, mission.arcs = arcs, tuple(arcs.values())
        mission.rewards, mission.total_reward = rewards, math.fsum(rewards.values())
        mission.shared_hazards = on_arcs(self.shared_hazards, arcs)
        return mission

    def started_from(self, starts: Mapping[str, Start]) -> 'Mission':
        """Return the mission that is left when the named robots go on from other starts."""
        if not (isinstance(starts, Mapping)
                and all(isinstance(start, Start) for start in starts.values())):
            raise InputError(f"starts is {quote(starts)}; give a Start by each robot's name")
        problems = [self.no_such_robot(name) for name in starts if name not in self.robot]
        problems += [f'the start of {name}: {fault}'
                     for name, start in starts.items() for fault in start.faults()]
        if problems:
            raise InputError(*problems)
        return self.replace(robots=[
            self.robot_from(robot, starts[robot.name]) if robot.name in starts else robot
            for robot in self.robots])

    def robot_from(self, robot: Robot, start: Start) -> Robot:
        """Return a robot as it is at a later start, with the charge and the load that it has left.

        Time, dose and findings change nothing in a mission that is not timed, and it stays so.
        """
        later = dataclasses.replace(robot, start=start.node)
        seconds = 0.0
        if self.is_timed:
            seconds = (start.time - robot.start_time if start.spent is None
                       else start.spent - robot.used_endurance)
            has_moved = start.distance > 0 or start.node != self.start_of(robot)
            later = dataclasses.replace(
                later, start_time=start.time, start_dose=start.dose, carries=tuple(start.carries),
                under_way=robot.under_way or (has_moved and self.may_wait))
        if start.load is not None:
            later = dataclasses.replace(later, used_capacity=max(0.0, robot.capacity - start.load))
        metres = max(0.0, start.distance)
        if robot.recharge_time is None and not robot.reserve and not robot.used_endurance:
            # Nothing depends on the whole budgets, so what is left stands in for them.
            return dataclasses.replace(later, range=_less(robot.range, metres),
                                       endurance=_less(robot.endurance, max(0.0, seconds)))
        before = robot.used_range if start.spent is None else 0.0
        return dataclasses.replace(later, used_range=before + metres,
                                   used_endurance=max(0.0, robot.used_endurance + seconds))

    def no_such_robot(self, name: str) -> str:
        """Say that a name is not a robot's, and what may have been meant."""
        advice = suggest(name, self.robot, f'the robots are {", ".join(self.robot)}')
        return f'{quote(name)} is not a robot of this mission; {advice}'

    @property
    def parts(self) -> tuple[Sequence[Any], ...]:
        """Everything that has described fields: the terms, the nodes, the arcs and the robots."""
        return (self.terms,), self.nodes, self.arcs, self.robots

    @cached_property
    def given_keys(self) -> tuple[str, ...]:
        """The keys beyond format 1 that this mission sets."""
        keys = tuple(dict.fromkeys(
            field.name for part in self.parts if part for field in fields_of(part[0].__class__)
            if field.since > 1
            and any(field.is_set(value) for _, value in given_values(field, part))))
        others = {'wind': bool(self.air), 'shared_hazards': bool(self.shared_hazards)}
        return (*keys, *(key for key, is_set in others.items() if is_set))

    @cached_property
    def later_keys(self) -> tuple[str, ...]:
        """Those of `given_keys` that can change a plan. A charger that no robot uses cannot."""
        return in_effect(self.given_keys)

    @cached_property
    def timed_keys(self) -> tuple[str, ...]:
        """Those of `later_keys` that concern work, time, dose, radio or value."""
        return tuple(key for key in self.later_keys if key not in UNTIMED_KEYS)

    @cached_property
    def is_timed(self) -> bool:
        """Whether time, dose, radio or value matter, so that trails say where they work."""
        return bool(self.timed_keys)

    @cached_property
    def draws(self) -> Draws:
        """The ways that the shared hazards can fall, and the arcs that they are on."""
        return Draws(self.shared_hazards, self.known_losses)

    def shared_risk(self, arc: Arc) -> float:
        """Return -log of the chance that the shared hazards spare a first crossing of an arc.

        It serves to choose a way, and for no figure, since further crossings may add less.
        """
        met = self.draws.on.get((arc.source, arc.target))
        return -math.log(max(self.draws.spared(met), _LEAST_SPARED)) if met else 0.0

    @cached_property
    def targets(self) -> frozenset[str]:
        """The nodes that have a reward or must be visited."""
        return frozenset(self.rewards).union(self.required)

    @cached_property
    def required(self) -> tuple[str, ...]:
        """The must_visit nodes."""
        return tuple(node.id for node in self.nodes if node.must_visit)

    @cached_property
    def doors(self) -> Mapping[str, float]:
        """The dwell of each node that is no target.

        In a mission, robots wait there on every pass. A plan's own figures leave that out, so a
        door is better given as an arc's ``delay``.
        """
        return {node.id: node.dwell for node in self.nodes if node.dwell and not node.is_target}

    @cached_property
    def chargers(self) -> Mapping[str, float]:
        """How many robots can recharge at once, at each node where any can."""
        return {node.id: node.room for node in self.nodes if node.charger}

    @cached_property
    def depots(self) -> tuple[str, ...]:
        """The nodes where robots can reload."""
        return tuple(node.id for node in self.nodes if node.depot)

    @cached_property
    def may_wait(self) -> bool:
        """Whether a plan can have a reason to wait: a window, a charger or a single lane."""
        return not {'opens', 'charger', 'single_lane'}.isdisjoint(self.later_keys)

    @cached_property
    def highest_dose_rate(self) -> float:
        """The dose an hour at the map's hottest node or arc."""
        return float(max(itertools.chain(
            (node.dose_rate for node in self.nodes), (arc.dose_rate for arc in self.arcs))))

    def takes_work(self, node: Node) -> bool:
        """Tell whether a trail chooses to work at a node. If not, work there is free."""
        return bool(node.dwell or node.opens or node.task or node.demand) and self.is_timed

    def time_limit(self, robot: Robot) -> float | None:
        """Return the mission's time by which a robot must have finished, if there is one.

        That is for a robot that sets off at its ``start_time`` and does not recharge, and takes
        no account of its reserve. `sorties.charges_of` tells what any trail uses.
        """
        spent = None if robot.endurance is None else (
            robot.start_time + robot.endurance - robot.used_endurance)
        return min((limit for limit in (self.deadline, spent) if limit is not None), default=None)

    @cached_property
    def air(self) -> complex:
        """The wind's velocity as x + yj. Compass directions turn with the origin's yaw."""
        return self.wind.velocity(self.origin.yaw if self.origin else 0.0) if self.wind else 0j

    def speed(self, robot: Robot, arc: Arc) -> float:
        """Return how fast a robot gets along an arc, or 0 if the wind is too strong for it."""
        speed = robot.speed
        if robot.altitude is not None and self.air:
            source, target = self.node[arc.source].position, self.node[arc.target].position
            if source and target:
                leg = complex(target[0] - source[0], target[1] - source[1])
                speed = ground_speed(speed, self.air, leg)
        return min(speed, arc.speed_limit) if arc.speed_limit else speed

    def seconds(self, robot: Robot, arc: Arc) -> float:
        """Return how long a robot takes for an arc, with its delay."""
        return self.driving_seconds(robot, arc) + arc.delay

    def driving_seconds(self, robot: Robot, arc: Arc) -> float:
        """Return the part of `seconds` that depends on how fast the robot is."""
        speed = self.speed(robot, arc)
        return self.length(arc) / speed if speed else NO_HEADWAY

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

    @property
    def lacks_lengths(self) -> bool:
        """Whether some arc is taken to be `UNPLACED_LENGTH` long."""
        return not self.has_positions and any(arc.length is None for arc in self.arcs)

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
            capabilities=tuple(sorted(set(robot.capabilities))),
            carries=tuple(sorted(set(robot.carries))))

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
        if (all(arc.survival == 1 for arc in self.arcs)
                and {'risk_per_second', 'shared_hazards'}.isdisjoint(self.later_keys)):
            outcome = ('plans trade reward against dose alone' if 'dose_rate' in self.later_keys
                       else 'there is no trade-off and the plans say nothing about safety')
            found.append(
                f'NO RISK: every passage has survival 1, so {outcome}; --hazards adds risks')
        found += self.idle_hazard_warnings
        if self.total_reward == 0:
            found.append('NO REWARD: no node has a reward, so there is nothing to collect')
        return (*found, *self._idle_keys(), *idle_key_notes(self))

    @property
    def idle_hazard_warnings(self) -> tuple[str, ...]:
        """Those of `warnings` that are about shared hazards without arcs."""
        return tuple(f'no arc has the shared hazard {quote(hazard.name)}, so it changes no plan'
                     for hazard in self.shared_hazards if not hazard.arcs)

    def _idle_keys(self) -> list[str]:
        """Name the keys that cannot have the effect that their author expects."""
        keys, found = set(self.timed_keys), []
        if 'radio' in keys and self.delivery != RADIO:
            found.append('some nodes have radio, but findings count on arrival; set delivery to '
                         'radio if they count only once they are sent')
        if 'task' in keys and (idle := [
                quote(node.id) for node in self.nodes if node.task and not node.is_target]):
            found.append(f'no plan does the task at {some(idle)}; give a reward, or must_visit')
        if keys - {'value'} and self.doors:
            found.append(f'robots wait at {some(map(quote, self.doors))} on every pass, which a '
                         "plan's times leave out; give a door as an edge's delay, which counts")
        if 'max_dose' in keys and 'dose_rate' not in keys:
            found.append('NO DOSE: a robot has a max_dose, but no node or edge has a dose_rate')
        if 'dose_rate' in keys and 'max_dose' not in keys:
            found.append('no robot has a max_dose, so dose has a price but no limit')
        if keys - {'value', 'radio', 'delivery', 'task'} and self.lacks_lengths:
            found.append(f'times take an edge without a length to be {UNPLACED_LENGTH:g} m long; '
                         'give every edge a length, or every node x and y')
        return found

    @cached_property
    def digest(self) -> str:
        """A hash of the content, on which plan ids are built."""
        return digest_of(self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mission) and (self is other or self.digest == other.digest)

    def __hash__(self) -> int:
        return hash(self.digest)

    def __str__(self) -> str:
        return (f'{self.name or "mission"}: {count(len(self.nodes), "node")}, '
                f'{count(len(self.arcs), "arc")}, {count(len(self.robots), "robot")}')

    def __repr__(self) -> str:
        return f'<Mission {self}>'
