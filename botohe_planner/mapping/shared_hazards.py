"""Puts a map's shared hazards on the arcs that are added to it, or cut from its own."""
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ..model import Arc, Mission, Node, SharedHazard
from ..model.backdrop import Zone
from ..model.paths import Step
from .exposed_map import ExposedMap
from .stored_hazards import shares_in

# A node this near to an arc, in metres, lies on it.
_ON_THE_ARC = 1e-4


def hazards_on(
    before: Mission, nodes: Mapping[str, Node], steps: Iterable[Step],
) -> list[SharedHazard]:
    """Return a map's shared hazards as they lie on some arcs, among which are new ones.

    The pieces of a cut arc share what a crossing of it met. Any other new arc has the hazards
    whose zones it touches.
    """
    passages = dict.fromkeys((min(step), max(step)) for step in steps)
    new = [step for step in passages if step not in before.arc and step[::-1] not in before.arc]
    cut = dict.fromkeys(step for hazard in before.shared_hazards for step in hazard.passages)
    pieces = _pieces(before, nodes, cut, new) if new and before.has_positions else {}
    exposed = _exposed(nodes, [*new, *pieces]) if new and before.has_positions else None
    hazards = []
    for hazard in before.shared_hazards:
        zones = [zone for zone in before.backdrop.zones
                 if zone.name == hazard.name and 'chance' in dict(zone.rates)]
        inside = _shares_inside(exposed, zones) if exposed and zones else {}
        shares = {step: 1.0 for step in inside if step not in pieces}
        for step, share in hazard.passages.items():
            if step in passages:
                shares[step] = share
            parts = _parts(pieces.get(step, {}), inside if step in inside else None)
            shares |= {piece: share * part for piece, part in parts.items()}
        hazards.append(hazard.on(shares))
    return hazards


def _exposed(nodes: Mapping[str, Node], steps: Sequence[Step]) -> ExposedMap:
    ends = {name: Node(name, position=nodes[name].position, floor=nodes[name].floor)
            for step in steps for name in step}
    return ExposedMap(Mission(ends.values(), [Arc(*step, 1.0) for step in steps], steps[0][0]))


def _shares_inside(exposed: ExposedMap, zones: Sequence[Zone]) -> dict[Step, float]:
    """Return the arcs that touch some zones, each with the share of it that is inside."""
    shares = sum((shares_in(exposed.segments, zone) * exposed.on_floor(zone.floor, zone.z)
                  for zone in zones), np.zeros(len(exposed.segments)))
    return {step: min(1.0, share)
            for step, share in zip(exposed.mission.arc, shares.tolist()) if share > 0}


def _pieces(
    before: Mission, nodes: Mapping[str, Node], cut: Iterable[Step], new: Sequence[Step],
) -> dict[Step, dict[Step, tuple[float, float]]]:
    """Find the new arcs that lie along each of some old ones, and from where to where on it."""
    names = list(dict.fromkeys(name for step in new for name in step))
    points = np.array([nodes[name].position for name in names], float)
    touched, pieces = set(names), {}
    for step in filter(touched.issuperset, cut):
        start, end = (np.array(before.node[name].position, float) for name in step)
        along = ((points - start) @ (end - start) / max(float(((end - start) ** 2).sum()), 1e-12))
        misses = np.linalg.norm(start + along.clip(0, 1)[:, None] * (end - start) - points, axis=1)
        at = {names[index]: float(along[index]) for index in np.flatnonzero(misses < _ON_THE_ARC)
              if names[index] in step or names[index] not in before.node}
        pieces[step] = {(one, other): (min(at[one], at[other]), max(at[one], at[other]))
                        for one, other in new if one in at and other in at}
    return pieces


def _parts(
    pieces: Mapping[Step, tuple[float, float]], inside: Mapping[Step, float] | None,
) -> dict[Step, float]:
    """Divide an arc's hazard among its pieces, by their lengths ``inside`` its zone, if any.

    Pieces overlap where a map keeps one that was cut again, so the whole is the best chain.
    """
    amounts = {piece: (end - start) * (1.0 if inside is None else inside.get(piece, 0.0))
               for piece, (start, end) in pieces.items()}
    up_to: dict[float, float] = {}
    for piece, (start, end) in sorted(pieces.items(), key=lambda item: item[1]):
        up_to[end] = max(up_to.get(end, 0.0), up_to.get(start, 0.0) + amounts[piece])
    whole = max(up_to.values(), default=0.0)
    # Nine digits, since the last bits differ between platforms and the shares enter the digest.
    return {piece: float(f'{amount / whole:.9g}') for piece, amount in amounts.items() if amount}
