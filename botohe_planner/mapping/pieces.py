"""Arcs cut into pieces, at bends and at junctions."""
from collections.abc import Container, Iterator, Sequence
import dataclasses
import itertools

from ..model import Arc, Mission
from ..model.paths import Step


def cut(arc: Arc, stops: Sequence[tuple[str, float]]) -> list[Arc]:
    """Cut an arc at nodes, each with its rising share of the way. The pieces add up to it."""
    return [
        dataclasses.replace(
            arc, source=source, target=target, survival=part_of(arc.survival, end - start),
            length=None if arc.length is None else arc.length * (end - start),
            delay=arc.delay * (end - start))
        for (source, start), (target, end) in itertools.pairwise(
            [(arc.source, 0.0), *stops, (arc.target, 1.0)])]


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
