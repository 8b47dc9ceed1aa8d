"""The map as it stands: the one that was published, with the edits made since."""
from collections.abc import Iterable, Mapping, Sequence
import dataclasses
from dataclasses import dataclass, field
from functools import cached_property
import math

from ..model import Arc, InputError, Mission, Node, Robot
from ..model.errors import count, quote, some, suggest
from ..model.limits import MAX_MAGNITUDE
from ..model.paths import Paths, Step


@dataclass(frozen=True)
class Edit:
    """A change to one arc, one node's reward, or both. The fields are those of UpdateMap."""

    source: str = ''
    target: str = ''
    one_way: bool = False
    close: bool = False
    reopen: bool = False
    survival: float | None = None
    node: str = ''
    reward: float | None = None

    def __str__(self) -> str:
        changes = ['closed'] * self.close + ['open'] * self.reopen
        changes += [] if self.survival is None else [f'survival {self.survival:g}']
        arrow = '->' if self.one_way else '<->'
        parts = [f'{quote(self.source)} {arrow} {quote(self.target)}: {", ".join(changes)}']
        parts = parts if changes else []
        parts += [] if self.reward is None else [f'{quote(self.node)}: reward {self.reward:g}']
        return '; '.join(parts)


@dataclass(frozen=True, eq=False)
class Site:
    """A published map and its edits. It never changes, so other threads may read it."""

    original: Mission
    closed: frozenset[Step] = frozenset()
    survivals: Mapping[Step, float] = field(default_factory=dict)
    rewards: Mapping[str, float] = field(default_factory=dict)
    #: What a newer map has dropped, but a robot's trail still names. Such arcs count as closed.
    former_nodes: Mapping[str, Node] = field(default_factory=dict)
    former_arcs: Mapping[Step, Arc] = field(default_factory=dict)

    @cached_property
    def mission(self) -> Mission:
        """The mission with the edits made, and without the closed arcs."""
        if not (self.closed or self.survivals or self.rewards):
            return self.original
        return self.original.replace(
            nodes=map(self.node, self.original.node),
            arcs=[self.arc(step) if step in self.survivals else arc
                  for step, arc in self.original.arc.items() if step not in self.closed])

    @cached_property
    def paths(self) -> Paths:
        """The best paths over open arcs."""
        edited: dict[Step, Arc | None] = {step: self.arc(step) for step in self.survivals}
        return Paths(self.original, edited | dict.fromkeys(self.closed))

    @cached_property
    def plain_arcs(self) -> Mapping[Step, Arc]:
        """The arcs that are open to every robot, and have not been edited."""
        plain = dict(self.original.arc)
        for step in (*self.closed, *self.survivals,
                     *((arc.source, arc.target) for arc in self.original.arcs if arc.needs)):
            plain.pop(step, None)
        return plain

    @cached_property
    def targets(self) -> frozenset[str]:
        """The nodes that have or had a reward, or must be visited."""
        nodes = (*self.original.nodes, *self.former_nodes.values())
        return frozenset(self.rewards).union(
            node.id for node in nodes if node.reward or node.must_visit)

    @property
    def edits(self) -> list[Edit]:
        """Edits that turn the original into this."""
        return [
            *(Edit(*step, one_way=True, close=True) for step in sorted(self.closed)),
            *(Edit(*step, one_way=True, survival=value) for step, value in self.survivals.items()),
            *(Edit(node=node, reward=reward) for node, reward in self.rewards.items())]

    @property
    def warnings(self) -> list[str]:
        """A reminder of the edits, which outlast both a restart and the same map again."""
        edits = self.edits
        return [f'{count(len(edits), "edit")} in force: {some(map(str, edits))}'] if edits else []

    def node(self, node_id: str) -> Node:
        """Return a node with its present reward."""
        node = self.original.node.get(node_id) or self.former_nodes[node_id]
        if node_id in self.rewards:
            return dataclasses.replace(node, reward=self.rewards[node_id])
        return node

    def arc(self, step: Step) -> Arc:
        """Return an arc, open or not, with its present survival."""
        arc = self.original.arc.get(step) or self.former_arcs[step]
        if step in self.survivals:
            return dataclasses.replace(arc, survival=self.survivals[step])
        return arc

    def changed_since(self, earlier: 'Site') -> set[Step]:
        """Return the arcs that edits of the same map have closed, opened or changed."""
        edited = self.survivals.items() ^ earlier.survivals.items()
        return {step for step, _ in edited} | self.closed ^ earlier.closed

    def is_alike_along(self, nodes: Sequence[str], earlier: 'Site') -> bool:
        """Tell whether a trail has the same arcs, and the map the same `targets`, as earlier."""
        return earlier is self or (
            earlier.original is self.original and earlier.targets == self.targets
            and self.changed_since(earlier).isdisjoint(zip(nodes, nodes[1:])))

    def knows(self, step: Step) -> bool:
        """Tell whether an arc is on the map, or was."""
        return step in self.original.arc or step in self.former_arcs

    def is_open(self, step: Step, robot: Robot) -> bool:
        """Tell whether a robot may enter an arc."""
        return (step in self.original.arc and step not in self.closed
                and robot.meets(self.original.arc[step].needs))

    def length(self, nodes: Sequence[str]) -> float:
        """Return the length of a trail in metres."""
        return math.fsum(self.original.length(self.arc(step)) for step in zip(nodes, nodes[1:]))

    def with_map(self, mission: Mission, trails: Iterable[Sequence[str]] = ()) -> 'Site':
        """Return the site of a new map. Arcs stay closed, but edited values are dropped."""
        nodes, arcs = dict[str, Node](), dict[Step, Arc]()
        for trail in trails:
            nodes |= {node: self.node(node) for node in trail if node not in mission.node}
            arcs |= {step: dataclasses.replace(self.arc(step), length=self.length(step))
                     for step in zip(trail, trail[1:]) if step not in mission.arc}
        closed = frozenset(step for step in self.closed if step in mission.arc)
        return Site(mission, closed, former_nodes=nodes, former_arcs=arcs)

    def edited(self, edit: Edit) -> 'Site':
        """Return the site after an edit, or raise `InputError` with every fault of the edit."""
        both = [(edit.source, edit.target), (edit.target, edit.source)]
        steps = [step for step in both[:2 - edit.one_way] if step in self.original.arc]
        if problems := self._faults(edit, steps):
            raise InputError(*problems)
        closed, survivals, rewards = set(self.closed), dict(self.survivals), dict(self.rewards)
        for step in steps:
            if edit.close:
                closed.add(step)
            elif edit.reopen:
                closed.discard(step)
            if edit.survival is not None:
                survivals[step] = edit.survival
                if edit.survival == self.original.arc[step].survival:
                    del survivals[step]
        if edit.reward is not None:
            rewards[edit.node] = edit.reward
            if edit.reward == self.original.node[edit.node].reward:
                del rewards[edit.node]
        if closed == self.closed and survivals == self.survivals and rewards == self.rewards:
            return self
        return dataclasses.replace(
            self, closed=frozenset(closed), survivals=survivals, rewards=rewards)

    def _faults(self, edit: Edit, steps: list[Step]) -> list[str]:
        changes_arc = edit.close or edit.reopen or edit.survival is not None
        named = [('source', edit.source), ('target', edit.target)] if changes_arc else []
        named += [] if edit.reward is None else [('node', edit.node)]
        faults = [
            f'{role} {quote(node)} is not a node; {suggest(node, self.original.node, "name one")}'
            for role, node in named if node not in self.original.node]
        if changes_arc and not steps and not faults:
            faults.append(f'there is no arc from {quote(edit.source)} to {quote(edit.target)}')
        if not named or (edit.source or edit.target) and not changes_arc:
            faults.append('nothing to change; give an arc with close, reopen or a survival, '
                          'or a node with a reward')
        if edit.node and edit.reward is None and named:
            faults.append(f'no reward is given for {quote(edit.node)}')
        if edit.close and edit.reopen:
            faults.append('close and reopen are both set; keep one')
        if edit.survival is not None and not 0 < edit.survival <= 1:
            faults.append(f'survival is {edit.survival:g}; give a probability in (0, 1], or close '
                          'the arc')
        if edit.reward is not None and not 0 <= edit.reward <= MAX_MAGNITUDE:
            faults.append(f'reward is {edit.reward:g}; give a number from 0 to {MAX_MAGNITUDE:g}')
        return faults
