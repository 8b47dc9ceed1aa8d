"""The parts of a mission. They are checked together, when a `Mission` is built."""
from collections.abc import Collection
from dataclasses import dataclass, KW_ONLY

Position = tuple[float, float, float]

#: Relative rounding error that a trail's length or survival may have at its limit.
LIMIT_SLACK = 1e-9


@dataclass(frozen=True, slots=True)
class Node:
    """A place. Only a robot with all its ``needs`` collects its reward or counts as a visit."""

    id: str
    reward: float = 0.0
    position: Position | None = None
    _: KW_ONLY
    must_visit: bool = False
    needs: Collection[str] = ()
    yaw: float | None = None
    dwell: float = 0.0
    floor: str = ''


@dataclass(frozen=True, slots=True)
class Arc:
    """A passage in one direction. Without a ``length`` it is as long as the straight line."""

    source: str
    target: str
    survival: float
    length: float | None = None
    _: KW_ONLY
    needs: Collection[str] = ()


@dataclass(frozen=True, slots=True)
class Robot:
    """A member of the team. ``start`` and ``end`` default to the mission's base.

    ``park`` is the (x, y, yaw) where it stands when it has finished, if not on the last node.
    """

    name: str
    _: KW_ONLY
    start: str | None = None
    end: str | None = None
    end_anywhere: bool = False
    range: float | None = None
    min_survival: float = 0.0
    risk_factor: float = 1.0
    capabilities: Collection[str] = ()
    park: tuple[float, float, float] | None = None

    def meets(self, needs: Collection[str]) -> bool:
        """Tell whether this robot has every capability in ``needs``."""
        return not needs or all(need in self.capabilities for need in needs)

    def survival(self, arc: Arc) -> float:
        """Return the chance that this robot gets across ``arc``."""
        return float(arc.survival ** self.risk_factor)

    def within_range(self, length: float) -> bool:
        """Tell whether a trail of this length is short enough."""
        return self.range is None or length <= self.range * (1 + LIMIT_SLACK)

    def above_floor(self, survival: float) -> bool:
        """Tell whether a trail of this survival is safe enough."""
        return survival >= self.min_survival * (1 - LIMIT_SLACK)
