"""What the operator can change about a published map, and the sum of those changes.

The operator makes a `Request`. `deciding` turns that into the `MapEdit` that is journalled.
"""
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
import math
import re

from ...formats.positions import shown_position
from ...model import Arc, Node, Origin, Robot
from ...model.paths import Step
from ...model.phrases import quote
from .past import Past
from .rating import Rating

#: The name of an area that the operator has not named.
AUTOMATIC_NAME = 'area_{}'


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

    @property
    def steps(self) -> tuple[Step, ...]:
        """The directions that it concerns, whether or not the map has them."""
        step = self.source, self.target
        return (step,) if self.one_way else (step, step[::-1])

    @property
    def passage(self) -> str:
        """Its arc, in words."""
        return f'{quote(self.source)} {"->" if self.one_way else "<->"} {quote(self.target)}'

    def __str__(self) -> str:
        changes, parts = [], []
        if self.close or self.reopen:
            changes.append('closed' if self.close else 'open')
        if self.survival is not None:
            changes.append(f'survival {self.survival:g}')
        if changes:
            parts.append(f'{self.passage}: {", ".join(changes)}')
        if self.reward is not None:
            parts.append(f'{quote(self.node)}: reward {self.reward:g}')
        return '; '.join(parts)


@dataclass(frozen=True)
class Circle:
    """An area seen from above: on one floor, or without ``floor`` on all."""

    x: float
    y: float
    radius: float
    floor: str = ''

    def apart_from(self, other: 'Circle') -> float:
        """Return the metres between two centres."""
        return math.hypot(self.x - other.x, self.y - other.y)

    def covers(self, other: 'Circle') -> bool:
        """Tell whether all of another circle is inside it."""
        return (self.floor in ('', other.floor)
                and self.apart_from(other) + other.radius <= self.radius)

    def in_words(self, origin: Origin | None = None) -> str:
        """Say where it is: in degrees, if given the origin of a map in degrees."""
        centre = shown_position(origin, self.x, self.y) if origin else f'({self.x:g}, {self.y:g})'
        on_floor = f' on floor {quote(self.floor)}' if self.floor else ''
        return f'{self.radius:g} m round {centre}{on_floor}'

    def __str__(self) -> str:
        return self.in_words()


@dataclass(frozen=True)
class Area:
    """A named circle that is closed, or adds risk or dose to whatever map lies beneath it."""

    name: str
    x: float
    y: float
    radius: float
    floor: str = ''
    closed: bool = False
    risk_per_metre: float = 0.0
    #: In mSv an hour.
    dose_rate: float = 0.0

    @property
    def circle(self) -> Circle:
        """Where it is."""
        return Circle(self.x, self.y, self.radius, self.floor)

    @property
    def number(self) -> int:
        """The number in its name, if that is like an automatic one, or else 0."""
        match = re.fullmatch(AUTOMATIC_NAME.format('([0-9]{1,9})'), self.name)
        return int(match[1]) if match else 0

    @property
    def effects(self) -> list[str]:
        """What it does, in words. An area that does nothing is removed."""
        effects = ['closed'] if self.closed else []
        if self.risk_per_metre:
            effects.append(f'an added risk of {self.risk_per_metre:g} a metre')
        if self.dose_rate:
            effects.append(f'an added {self.dose_rate:g} mSv/h')
        return effects

    def __str__(self) -> str:
        effects = ' and '.join(self.effects) or 'removed'
        return f'the area {quote(self.name)} of {self.circle}: {effects}'


@dataclass(frozen=True)
class AreaEdit:
    """A request to make, change or remove an area. The fields are those of UpdateArea.

    An area that exists is meant by its ``name`` or its ``circle``. To ``reopen`` or ``remove``
    one, the circle need only point at it, and may have a radius of 0. A rate replaces the area's.
    """

    circle: Circle | None = None
    close: bool = False
    reopen: bool = False
    risk_per_metre: float | None = None
    dose_rate: float | None = None
    remove: bool = False
    name: str = ''

    def __str__(self) -> str:
        changes = [word for word, is_asked in (
            ('closed', self.close), ('open', self.reopen), ('removed', self.remove)) if is_asked]
        if self.risk_per_metre is not None:
            changes.append(f'an added risk of {self.risk_per_metre:g} a metre')
        if self.dose_rate is not None:
            changes.append(f'an added {self.dose_rate:g} mSv/h')
        return f'{self.circle or quote(self.name)}: {" and ".join(changes)}'


@dataclass(frozen=True)
class AreasSet:
    """These areas are so from now on, and these passages are no longer closed by themselves."""

    areas: tuple[Area, ...] = ()
    reopened: tuple[Step, ...] = ()

    def __str__(self) -> str:
        passages = (f'{edit.passage}: reopened' for edit in closures(self.reopened))
        return '; '.join((*map(str, self.areas), *passages))


@dataclass(frozen=True)
class NewTarget:
    """A request for a place that is not on the map yet. The fields are those of AddTarget."""

    name: str
    x: float
    y: float
    reward: float
    floor: str = ''

    def __str__(self) -> str:
        return f'the target {quote(self.name)} at ({self.x:g}, {self.y:g}), reward {self.reward:g}'


@dataclass(frozen=True)
class JoinedTarget:
    """A new target with the ``spur`` to it and back.

    Unless that leaves from a node of the map, it leaves from a new ``junction`` on an arc. The
    arc stays, since robots may be on it, and its ``pieces`` run beside it.
    """

    node: Node
    spur: tuple[Arc, Arc]
    junction: Node | None = None
    pieces: tuple[Arc, ...] = ()

    def __str__(self) -> str:
        x, y, _ = self.node.position or (0.0, 0.0, 0.0)
        return str(NewTarget(self.node.id, x, y, self.node.reward))


@dataclass(frozen=True)
class RemoveTarget:
    """An added target goes again, with its spur."""

    name: str

    def __str__(self) -> str:
        return f'the target {quote(self.name)}: removed'


@dataclass(frozen=True)
class NewRobot:
    """A spare, or a robot of the map with another start or other limits."""

    robot: Robot

    def __str__(self) -> str:
        return f'the robot {self.robot.name}'


Request = Edit | AreaEdit | NewTarget | RemoveTarget

#: Earlier journals have the requests `AreaEdit` and `NewTarget` in place of what was decided.
MapEdit = Request | AreasSet | JoinedTarget | NewRobot


@dataclass(frozen=True)
class Passage:
    """What the operator has said of one direction of a passage, with where that was."""

    source: Node
    target: Node
    closed: bool = False
    survival: float | None = None

    @property
    def step(self) -> Step:
        """The names that its ends had."""
        return self.source.id, self.target.id


@dataclass(frozen=True)
class Edits:
    """All that is in force: what the operator has said, and what that does to the present map."""

    # What the operator has said. Of an arc that a junction has cut, it is said of the pieces.
    areas: Mapping[str, Area] = field(default_factory=dict)
    closed_passages: frozenset[Step] = frozenset()
    set_survivals: Mapping[Step, float] = field(default_factory=dict)
    #: The passages that are not on this map, and wait for one that has them.
    absent: tuple[Passage, ...] = ()
    rewards: Mapping[str, float] = field(default_factory=dict)
    robots: tuple[Robot, ...] = ()
    #: The highest number of an area so far. No automatic name is given twice.
    areas_named: int = 0
    #: What earlier missions have left. In a mission, it is as that began.
    past: Past = Past()
    #: What the open mission has shown of the shared hazards.
    rating: Rating = field(default_factory=Rating)

    # The added targets, with their junctions, spurs and pieces.
    nodes: tuple[Node, ...] = ()
    arcs: tuple[Arc, ...] = ()
    #: The node from which each target's spur leaves.
    anchors: Mapping[str, str] = field(default_factory=dict)
    #: A circle round each target's spur, by which an area quickly finds those near it.
    spurs: Mapping[str, Circle] = field(default_factory=dict)
    #: The junction on each arc that has been cut, and the arc that each piece is of.
    cuts: Mapping[Step, str] = field(default_factory=dict)
    pieces: Mapping[Step, Step] = field(default_factory=dict)
    #: The targets that an earlier version has joined to the nearest node.
    joined_to_nodes: frozenset[str] = frozenset()

    # What `overlay` makes of it all, for whatever cause.
    closed: frozenset[Step] = frozenset()
    survivals: Mapping[Step, float] = field(default_factory=dict)
    #: The dose rates that are added to the map's.
    arc_doses: Mapping[Step, float] = field(default_factory=dict)
    node_doses: Mapping[str, float] = field(default_factory=dict)
    #: The share of an arc that is in each area. A node counts as an arc to itself.
    shares: Mapping[Step, Mapping[str, float]] = field(default_factory=dict)

    def with_pieces(self, step: Step) -> Iterator[Step]:
        """Yield an arc, its pieces if it has been cut, and theirs."""
        pending = [step]
        while pending:
            yield (step := pending.pop())
            if junction := self.cuts.get(step):
                pending += [(junction, step[1]), (step[0], junction)]

    def uncut(self, step: Step) -> list[Step]:
        """Return an arc, or if it has been cut, the smallest pieces that make it up."""
        return [piece for piece in self.with_pieces(step) if piece not in self.cuts]

    def overlapping(self, steps: Iterable[Step]) -> frozenset[Step]:
        """Return some arcs, with their pieces and the arcs that they are pieces of."""
        found = set[Step]()
        for step in steps:
            found.update(self.with_pieces(step))
            while step in self.pieces:
                found.add(step := self.pieces[step])
        return frozenset(found)

    def areas_closing(self, steps: Iterable[Step]) -> list[str]:
        """Return the names of the closed areas through which some arcs pass."""
        return sorted({name for step in steps for name in self.shares.get(step, ())
                       if self.areas[name].closed})

    def in_words(self) -> list[str]:
        """List the edits, with both directions of a passage as one."""
        closed = self.closed_passages.union(it.step for it in self.absent if it.closed)
        survivals = {it.step: it.survival for it in self.absent if it.survival is not None}
        return list(map(str, [
            *self.areas.values(),
            *(f'the target {quote(name)}' for name in self.anchors),
            *map(NewRobot, self.robots),
            *(Edit(node=node, reward=reward) for node, reward in self.rewards.items()),
            *closures(closed), *assessments({**survivals, **self.set_survivals})]))


def _paired(values: Mapping[Step, object]) -> list[tuple[Step, bool]]:
    """Return one step for two directions with the same value, and whether each is one-way."""
    one_way = {step: values.get(step[::-1]) != value for step, value in values.items()}
    return [(step, alone) for step, alone in sorted(one_way.items()) if alone or step < step[::-1]]


def closures(steps: Iterable[Step]) -> list[Edit]:
    """Return the fewest edits that close some arcs."""
    return [Edit(*step, one_way=alone, close=True)
            for step, alone in _paired(dict.fromkeys(steps, True))]


def assessments(survivals: Mapping[Step, float]) -> list[Edit]:
    """Return the fewest edits that give arcs some survivals."""
    return [Edit(*step, one_way=alone, survival=survivals[step])
            for step, alone in _paired(survivals)]
