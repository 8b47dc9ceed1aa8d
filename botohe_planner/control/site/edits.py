"""What the operator can change about a published map, and the sum of those changes."""
from collections.abc import Mapping
from dataclasses import dataclass, field
import math

from ...model import Arc, Node, Robot
from ...model.paths import Step
from ...model.phrases import quote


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
        changes, parts = [], []
        if self.close or self.reopen:
            changes.append('closed' if self.close else 'open')
        if self.survival is not None:
            changes.append(f'survival {self.survival:g}')
        if changes:
            arc = f'{quote(self.source)} {"->" if self.one_way else "<->"} {quote(self.target)}'
            parts.append(f'{arc}: {", ".join(changes)}')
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

    def covers(self, other: 'Circle') -> bool:
        """Tell whether all of another circle is inside it."""
        apart = math.dist((self.x, self.y), (other.x, other.y))
        return self.floor in ('', other.floor) and apart + other.radius <= self.radius

    def __str__(self) -> str:
        on_floor = f' on floor {quote(self.floor)}' if self.floor else ''
        return f'{self.radius:g} m round ({self.x:g}, {self.y:g}){on_floor}'


@dataclass(frozen=True)
class AreaEdit:
    """A change to every arc through a circle. A risk replaces that of the same circle."""

    circle: Circle
    close: bool = False
    reopen: bool = False
    risk_per_metre: float | None = None

    def __str__(self) -> str:
        if self.risk_per_metre is not None:
            return f'{self.circle}: an added risk of {self.risk_per_metre:g} a metre'
        return f'{self.circle}: {"closed" if self.close else "open"}'


@dataclass(frozen=True)
class NewTarget:
    """A place that is not on the map yet. The fields are those of AddTarget."""

    name: str
    x: float
    y: float
    reward: float
    floor: str = ''

    def __str__(self) -> str:
        return f'the target {quote(self.name)} at ({self.x:g}, {self.y:g}), reward {self.reward:g}'


@dataclass(frozen=True)
class NewRobot:
    """A spare, or a robot of the map with another start or other limits."""

    robot: Robot

    def __str__(self) -> str:
        return f'the robot {self.robot.name}'


MapEdit = Edit | AreaEdit | NewTarget | NewRobot


@dataclass(frozen=True)
class Edits:
    """All that is in force. The areas are kept for the sake of arcs that are added later."""

    closed: frozenset[Step] = frozenset()
    survivals: Mapping[Step, float] = field(default_factory=dict)
    rewards: Mapping[str, float] = field(default_factory=dict)
    closed_areas: frozenset[Circle] = frozenset()
    area_risks: Mapping[Circle, float] = field(default_factory=dict)
    nodes: tuple[Node, ...] = ()
    arcs: tuple[Arc, ...] = ()
    robots: tuple[Robot, ...] = ()
    #: The arcs that are in ``closed``, and in ``survivals``, only because of an area.
    closed_by_areas: frozenset[Step] = frozenset()
    exposed_by_areas: frozenset[Step] = frozenset()

    def in_words(self) -> list[str]:
        """List the edits, with an area as one, and both directions of a passage as one."""
        def passages(values: Mapping[Step, object]) -> list[tuple[Step, bool]]:
            one_way = {step: values.get(step[::-1]) != value for step, value in values.items()}
            return [(step, alone) for step, alone in sorted(one_way.items())
                    if alone or step < step[::-1]]

        closed = dict.fromkeys(self.closed - self.closed_by_areas, True)
        survivals = {step: survival for step, survival in self.survivals.items()
                     if step not in self.exposed_by_areas}
        return list(map(str, [
            *(AreaEdit(circle, close=True) for circle in sorted(self.closed_areas, key=str)),
            *(AreaEdit(circle, risk_per_metre=risk) for circle, risk in self.area_risks.items()),
            *(f'the target {quote(node.id)}' for node in self.nodes),
            *map(NewRobot, self.robots),
            *(Edit(node=node, reward=reward) for node, reward in self.rewards.items()),
            *(Edit(*step, one_way=alone, close=True) for step, alone in passages(closed)),
            *(Edit(*step, one_way=alone, survival=survivals[step])
              for step, alone in passages(survivals))]))
