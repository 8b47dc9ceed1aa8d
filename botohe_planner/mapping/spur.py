"""The way from a graph to a place beside it."""
import dataclasses
from dataclasses import dataclass
from typing import Any, TypeVar

from ..model import Arc, Node
from ..model.paths import Step
from .pieces import part_of

#: The hazards that both arcs and nodes have.
TIMED_RATES = ('risk_per_second', 'dose_rate')

_Element = TypeVar('_Element', Arc, Node)


@dataclass(frozen=True)
class Spur:
    """Nothing is known of the ground on a spur, so it is as bad as the arc ``beside`` it.

    ``share`` is its length as a share of that arc's, and at most 1. ``guessed`` are the rates
    that the place did not give for itself.
    """

    junction: str
    place: str
    beside: Step
    share: float
    guessed: tuple[str, ...]

    @property
    def steps(self) -> tuple[Step, Step]:
        """The way there and the way back."""
        return (self.junction, self.place), (self.place, self.junction)

    def worsen(
        self, nodes: dict[str, Node], arcs: dict[Step, Arc], survival: float = 1.0, **rates: float,
    ) -> None:
        """Make the spur and its place at least as bad as these values of the arc beside it."""
        for step in self.steps:
            arcs[step] = at_least(arcs[step], part_of(survival, self.share), **rates)
        nodes[self.place] = at_least(
            nodes[self.place], **{key: rates[key] for key in self.guessed if key in rates})


def rates_of(element: Arc | Node, keys: tuple[str, ...] = TIMED_RATES) -> dict[str, float]:
    """Return some rates of an arc or a node."""
    return {key: getattr(element, key) for key in keys}


def at_least(element: _Element, survival: float = 1.0, **rates: float) -> _Element:
    """Return an arc or a node that is no safer than these values."""
    worse: dict[str, Any] = {
        key: rate for key, rate in rates.items() if rate > getattr(element, key)}
    if isinstance(element, Arc) and survival < element.survival:
        worse['survival'] = survival
    return dataclasses.replace(element, **worse)
