"""Arcs cut into pieces, at bends and at junctions."""
from collections.abc import Container, Iterator, Sequence
import dataclasses
import itertools
import re

from ..model import Arc, Mission
from ..model.paths import Step

# The id of a node at a bend is the ends of its edge and a number.
_BEND = re.compile(r'(.+~.+)~\d+_*')


def cut(arc: Arc, stops: Sequence[tuple[str, float]]) -> list[Arc]:
    """Cut an arc at nodes, each with its rising share of the way. The pieces add up to it."""
    return [
        dataclasses.replace(
            arc, source=source, target=target, survival=part_of(arc.survival, end - start),
            length=None if arc.length is None else arc.length * (end - start),
            delay=arc.delay * (end - start))
        for (source, start), (target, end) in itertools.pairwise(
            [(arc.source, 0.0), *stops, (arc.target, 1.0)])]


def is_bend(node: str) -> bool:
    """Tell whether a node was put where the line of an edge bends."""
    return bool(_BEND.fullmatch(node))


def edge_of(arc: Arc) -> str | Step:
    """Return what the pieces of a bent edge have in common, or else the arc's own step."""
    bend = _BEND.fullmatch(arc.source) or _BEND.fullmatch(arc.target)
    return bend[1] if bend else (arc.source, arc.target)


def whole_delay(mission: Mission, arc: Arc) -> float:
    """Return the delay of an arc, or that of all the bent edge which it is a piece of."""
    edge = edge_of(arc)
    if not (arc.delay and isinstance(edge, str)):
        return arc.delay
    delays: dict[frozenset[str], float] = {}
    for piece in mission.arcs:
        if piece.delay and edge_of(piece) == edge:
            ends = frozenset((piece.source, piece.target))
            delays[ends] = max(piece.delay, delays.get(ends, 0.0))
    return sum(delays.values())


def part_of(survival: float, share: float) -> float:
    """Return the survival of a share of an arc. One that is not valid stays, to be reported."""
    return float(survival ** share) if 0 < survival < 1 else survival


def pieces_of(mission: Mission, step: Step, cuts: Container[str]) -> Iterator[tuple[Step, float]]:
    """Yield the arcs that a step of the uncut map has become, each with its share of the way."""
    source, target = step
    for first in mission.arcs_from.get(source, ()):
        way = [first]
        while way[-1].target != target and way[-1].target in cuts and len(way) < len(mission.node):
            onward = [arc for arc in mission.arcs_from[way[-1].target]
                      if arc.target != way[-1].source]
            if not onward:
                break
            way.append(onward[0])  # A junction's spurs come after the way that it lies on.
        if way[-1].target == target:
            total = sum(map(mission.length, way))
            for arc in way:
                yield (arc.source, arc.target), (
                    mission.length(arc) / total if total else 1 / len(way))
