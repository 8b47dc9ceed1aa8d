"""The sections of a map, in which robots cannot pass each other, and where a trail meets them."""
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
import functools
from itertools import chain, pairwise

from ...model import Arc, Mission
from ...model.elements import RADIO
from ...model.paths import Step

_REMEMBERED_TRAILS = 256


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

    @property
    def sections(self) -> frozenset[Step]:
        """The sections that it needs."""
        return frozenset(crossing.section for crossing in self.crossings)


class Lanes:
    """Single-lane arcs are of one section if they meet at a node where robots cannot pass.

    They can at the base, at a robot's start or end, and wherever a wider arc ends. What the
    operator has ``added`` widens nothing. A section is named by the first of its arcs.
    """

    def __init__(self, mission: Mission, added: Iterable[Arc] = ()) -> None:
        narrow = {step for arc in mission.arcs if arc.single_lane
                  for step in ((arc.source, arc.target), (arc.target, arc.source))}
        homes = {mission.base, *(node for it in mission.robots for node in (it.start, it.end))}
        wide = {node for step in mission.arc if step not in narrow and step[0] != step[1]
                for node in step} if narrow else set()
        inner = {node for step in narrow for node in step} - wide - homes
        for arc in added:
            if not inner.isdisjoint(step := (arc.source, arc.target)):
                narrow |= {step, step[::-1]}
                inner.update(node for node in step if node not in mission.node)
        #: The single-lane arcs that leave each node.
        self.leaving: dict[str, list[Step]] = {}
        for step in sorted(narrow):
            self.leaving.setdefault(step[0], []).append(step)
        #: The section of each arc that has one, in both directions,
        self.of_arc = _sections(self.leaving, inner)
        #: and of each node where robots cannot pass.
        self.of_node = {step[0]: name for step, name in self.of_arc.items() if step[0] in inner}
        self._radios = homes.union(node.id for node in mission.nodes if node.radio)
        #: Whether robots are expected to be out of contact between radios.
        self.has_gaps = mission.delivery == RADIO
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

    def stages(self, nodes: tuple[str, ...], start: int = 0) -> Iterator[Stage]:
        """Yield what a robot needs cleared from an index on. It never waits inside a section.

        Without gaps, it waits at each mouth. With them it waits where it can still be heard: at
        its first passing place or at a radio, for all the sections until the next radio.
        """
        ahead = [it for it in self.crossings(nodes)
                 if it.first >= start and nodes[it.first] not in self.of_node]
        if not self.has_gaps:
            yield from (Stage(crossing.first, (crossing,)) for crossing in ahead)
            return
        places = [index for index in range(start, len(nodes)) if nodes[index] not in self.of_node]
        gates = places[:1] + [index for index in places[1:] if nodes[index] in self._radios]
        for gate, following in pairwise([*gates, len(nodes)]):
            if crossings := tuple(it for it in ahead if gate <= it.first < following):
                yield Stage(gate, crossings)


@functools.lru_cache(maxsize=1)
def lanes_of(mission: Mission, added: tuple[Arc, ...]) -> Lanes:
    """Return a map's lanes, which are slow to find on a large one, and the same after an edit."""
    return Lanes(mission, added)


def _sections(leaving: Mapping[str, Sequence[Step]], inner: set[str]) -> dict[Step, Step]:
    sections: dict[Step, Step] = {}
    for first in chain.from_iterable(leaving.values()):
        pending = [first]
        while pending:
            if (step := pending.pop()) not in sections:
                sections[step] = first
                pending += [step[::-1], *(leaving[step[1]] if step[1] in inner else ())]
    return sections
