"""The sections of a map, in which robots cannot pass each other, and where a trail meets them."""
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
import functools
from itertools import chain, pairwise
import math

from ...model import Mission
from ...model.paths import Step

#: In place of the index of a trail's node: wherever the robot is when it hears its order.
IN_PLACE = -1

#: What it costs to wait at each index of a trail, or `IN_PLACE`. That is 0 where it is cheap, and
#: infinite where it is out of the question.
Prices = Callable[[int], float]

_REMEMBERED_TRAILS = 1024


@dataclass(frozen=True, slots=True)
class Crossing:
    """A trail is in a section between two of its indices."""

    section: Step
    first: int
    last: int


@dataclass(frozen=True, slots=True)
class Stage:
    """Crossings that are cleared together, while the robot is at or before the index ``gate``."""

    gate: int
    crossings: tuple[Crossing, ...]
    #: Whether it costs little to wait at the gate.
    is_cheap: bool = True

    @property
    def sections(self) -> frozenset[Step]:
        """The sections that it needs."""
        return frozenset(crossing.section for crossing in self.crossings)


class Lanes:
    """Single-lane arcs are of one section if they meet at a node where robots cannot pass.

    They can at the base, at a robot's start or end, and wherever a wider arc ends.
    A section is named by the first of its arcs.
    """

    def __init__(self, mission: Mission) -> None:
        narrow = {step for arc in mission.arcs if arc.single_lane
                  for step in ((arc.source, arc.target), (arc.target, arc.source))}
        homes = {mission.base, *(node for it in mission.robots for node in (it.start, it.end))}
        wide = {node for step in mission.arc if step not in narrow and step[0] != step[1]
                for node in step} if narrow else set()
        inner = {node for step in narrow for node in step} - wide - homes
        #: The single-lane arcs that leave each node.
        self.leaving: dict[str, list[Step]] = {}
        for step in sorted(narrow):
            self.leaving.setdefault(step[0], []).append(step)
        #: The section of each arc that has one, in both directions,
        self.of_arc = _sections(self.leaving, inner)
        #: and of each node where robots cannot pass.
        self.of_node = {step[0]: name for step, name in self.of_arc.items() if step[0] in inner}
        self.crossings = functools.lru_cache(_REMEMBERED_TRAILS)(self._crossings)

    def __bool__(self) -> bool:
        return bool(self.of_arc)

    def section_at(self, node: str, towards: str = '') -> Step | None:
        """Return the section of a node, or of the arc from it to another."""
        return self.of_node.get(node) or self.of_arc.get((node, towards))

    def _crossings(self, nodes: tuple[str, ...]) -> Sequence[Crossing]:
        found: list[Crossing] = []
        for index, step in enumerate(pairwise(nodes)):
            if section := self.of_arc.get(step):
                goes_on = found and found[-1].last == index and step[0] in self.of_node
                found.append(Crossing(section, found.pop().first if goes_on else index, index + 1))
        return found

    def stages(self, nodes: tuple[str, ...], prices: Prices, start: int = 0) -> Iterator[Stage]:
        """Yield what a robot needs cleared from an index on.

        It waits at the mouth of each section, or further back if that is much cheaper. Where that
        place lies before other sections, it asks for all of them at once.
        """
        stage: Stage | None = None
        for crossing in self.crossings(nodes):
            if crossing.first < start or nodes[crossing.first] in self.of_node:
                continue
            gate = best_place(prices, stage.gate if stage else IN_PLACE, crossing.first)
            is_cheap = not prices(gate)
            if stage and (gate < stage.crossings[-1].last
                          or crossing.section in stage.sections and not is_cheap):
                stage = Stage(stage.gate, (*stage.crossings, crossing), stage.is_cheap)
                continue
            if stage:
                yield stage
            stage = Stage(gate, (crossing,), is_cheap)
        if stage:
            yield stage


def best_place(prices: Prices, first: int, last: int) -> int:
    """Return the index at which to wait: the last, or an earlier one for half the price."""
    best, least = first, math.inf
    for index in range(last, first - 1, -1):
        if (price := prices(index)) < least / 2:
            best, least = index, price
        if not least:
            break
    return best


def _sections(leaving: Mapping[str, Sequence[Step]], inner: set[str]) -> dict[Step, Step]:
    sections: dict[Step, Step] = {}
    for first in chain.from_iterable(leaving.values()):
        pending = [first]
        while pending:
            if (step := pending.pop()) not in sections:
                sections[step] = first
                pending += [step[::-1], *(leaving[step[1]] if step[1] in inner else ())]
    return sections
