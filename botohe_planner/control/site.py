"""The map as it stands: the one that was published, with the edits made since."""
from collections.abc import Mapping, Sequence
import dataclasses
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
import math
from typing import Any

from ..model import Arc, Mission, Node, Robot
from ..model.errors import count, some
from ..model.paths import Paths, Step
from .edits import Edits


@dataclass(frozen=True, eq=False)
class Site:
    """A published map and its edits. It never changes, so other threads may read it."""

    published: Mission
    #: That map with the targets and robots that were added, and no other edit.
    whole: Mission
    edits: Edits = field(default_factory=Edits)
    #: What a newer map has dropped, but a robot's trail still names. Such arcs count as closed.
    former_nodes: Mapping[str, Node] = field(default_factory=dict)
    former_arcs: Mapping[Step, Arc] = field(default_factory=dict)
    #: The edits that this map put an end to, in words.
    dropped: tuple[str, ...] = ()

    @classmethod
    def of(cls, published: Mission, edits: Edits | None = None) -> 'Site':
        """Return a map's site, or raise `MissionError` if the additions do not fit it."""
        edits = edits or Edits()
        if not (edits.nodes or edits.robots):
            return cls(published, published, edits)
        team = {robot.name: robot for robot in (*published.robots, *edits.robots)}
        return cls(published, published.replace(
            nodes=(*published.nodes, *edits.nodes), arcs=(*published.arcs, *edits.arcs),
            robots=team.values()), edits)

    @cached_property
    def mission(self) -> Mission:
        """The mission with the edits made, and without the closed arcs."""
        edits = self.edits
        if not (edits.closed or edits.survivals or edits.rewards):
            return self.whole
        return self.whole.replace(
            nodes=map(self.node, self.whole.node),
            arcs=[self.arc(step) if step in edits.survivals else arc
                  for step, arc in self.whole.arc.items() if step not in edits.closed])

    @cached_property
    def paths(self) -> Paths:
        """The best paths over open arcs."""
        edited: dict[Step, Arc | None] = {step: self.arc(step) for step in self.edits.survivals}
        return Paths(self.whole, edited | dict.fromkeys(self.edits.closed))

    @cached_property
    def paths_if_reopened(self) -> Paths:
        """The best paths if no arc were closed."""
        return Paths(self.whole, {step: self.arc(step) for step in self.edits.survivals})

    @cached_property
    def targets(self) -> frozenset[str]:
        """The nodes that have a reward, or must be visited."""
        required = (node.id for node in self.whole.nodes if node.must_visit)
        rewarded = (node for node, reward in {**self.whole.rewards, **self.edits.rewards}.items()
                    if reward)
        return frozenset((*rewarded, *required))

    @property
    def warnings(self) -> tuple[str, ...]:
        """The edits that this map put an end to, in a sentence."""
        return (f'the new map has dropped {some(self.dropped)}',) if self.dropped else ()

    @cached_property
    def reminders(self) -> tuple[str, ...]:
        """The edits in a sentence, since they outlast both a restart and the same map again."""
        edits = self.edits.in_words()
        return (f'{count(len(edits), "edit")} in force: {some(edits)}',) if edits else ()

    def node(self, node_id: str) -> Node:
        """Return a node with its present reward."""
        node = self.whole.node.get(node_id) or self.former_nodes[node_id]
        if node_id in self.edits.rewards:
            return dataclasses.replace(node, reward=self.edits.rewards[node_id])
        return node

    def arc(self, step: Step) -> Arc:
        """Return an arc, open or not, with its present survival."""
        arc = self.whole.arc.get(step) or self.former_arcs[step]
        if step in self.edits.survivals:
            return dataclasses.replace(arc, survival=self.edits.survivals[step])
        return arc

    def knows(self, step: Step) -> bool:
        """Tell whether an arc is on the map, or was."""
        return step in self.whole.arc or step in self.former_arcs

    def is_open(self, step: Step, robot: Robot) -> bool:
        """Tell whether a robot may enter an arc."""
        arc = self.whole.arc.get(step)
        return arc is not None and step not in self.edits.closed and robot.meets(arc.needs)

    def first_closed(self, nodes: Sequence[str], robot: Robot) -> int | None:
        """Return the index of the node before the first arc of a trail that is not open."""
        return next(iter(self.closed_along(nodes, robot)), None)

    def closed_along(self, nodes: Sequence[str], robot: Robot) -> list[int]:
        """Return the index of the node before each arc of a trail that is not open."""
        suspects = self._maybe_closed
        if not suspects or suspects.isdisjoint(pairwise(nodes)):
            return []
        return [index for index, step in enumerate(pairwise(nodes))
                if step in suspects and not self.is_open(step, robot)]

    @cached_property
    def remembered(self) -> dict[object, Any]:
        """Room for answers about this site that are slow to work out. It goes with the site."""
        return {}

    @cached_property
    def _maybe_closed(self) -> frozenset[Step]:
        return self.edits.closed.union(self.former_arcs, self.whole.restricted)

    def changed_since(self, earlier: 'Site') -> set[Step]:
        """Return the arcs that edits of the same map have closed, opened or changed."""
        now, then = self.edits, earlier.edits
        edited = now.survivals.items() ^ then.survivals.items()
        return {step for step, _ in edited} | now.closed ^ then.closed

    def length(self, nodes: Sequence[str]) -> float:
        """Return the length of a trail in metres."""
        return math.fsum(self.whole.length(self.arc(step)) for step in pairwise(nodes))

    def survival(self, robot: Robot, nodes: Sequence[str]) -> float:
        """Return a robot's chance of getting along a trail, whether or not its arcs are open."""
        return math.prod((robot.survival(self.arc(step)) for step in pairwise(nodes)), start=1.0)
