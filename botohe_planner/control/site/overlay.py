"""Lays what the operator has said over a map. An arc is open only if nothing closes it.

Each function works out again only the arcs that a change touches, so that a restart replays many
edits at the price of few.
"""
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
import math
from typing import TypeVar

from ...model.paths import Step
from .areas import arcs_near, as_laid, Lines
from .edits import Area, Circle, Edits
from .site import Site

LEAST_SURVIVAL = 1e-12

_Key = TypeVar('_Key')
_Value = TypeVar('_Value')


def updated(
    values: Mapping[_Key, _Value], changes: Mapping[_Key, _Value | None],
) -> Mapping[_Key, _Value]:
    """Return a mapping with some values changed, and without the keys whose change is None."""
    if all(values.get(key) == value for key, value in changes.items()):
        return values
    result = dict(values)
    for key, value in changes.items():
        if value is None:
            result.pop(key, None)
        else:
            result[key] = value
    return result


def inside(site: Site, circle: Circle) -> dict[Step, float]:
    """Return the arcs that pass through a circle, as `Lines.shares_inside` does."""
    if not site.published.has_positions:
        return {}
    centre, edits = complex(circle.x, circle.y), site.edits
    steps = [piece for step in arcs_near(site.published, centre, circle.radius)
             for piece in edits.with_pieces(step)]
    for target, spur in edits.spurs.items():
        if spur.apart_from(circle) <= spur.radius + circle.radius:
            steps += [(edits.anchors[target], target), (target, edits.anchors[target])]
    return Lines(site.whole, steps).shares_inside(circle)


def with_area(site: Site, area: Area) -> Site:
    """Return a site with an area made or changed, or without it if it has no effect."""
    edits, kept = site.edits, area if area.effects else None
    if (was := edits.areas.get(area.name)) == kept:
        return site
    covered = inside(site, as_laid(area, site.published).circle)
    shares: dict[Step, Mapping[str, float] | None] = {}
    for step, share in covered.items():
        others = edits.shares.get(step, {})
        if kept:
            shares[step] = {**others, area.name: share}
        else:
            shares[step] = updated(others, {area.name: None}) or None
    edits = replace(edits, areas=updated(edits.areas, {area.name: kept}),
                    areas_named=max(edits.areas_named, area.number),
                    shares=updated(edits.shares, shares))
    if was is None and not (area.risk_per_metre or area.dose_rate):  # It only closes.
        closed = {step: True for step in covered if step[0] != step[1]}
        return replace(site, edits=replace(edits, closed=_with_members(edits.closed, closed)))
    return laid(site, edits, covered)


def with_passages(
    site: Site, closed: Mapping[Step, bool], survivals: Mapping[Step, float | None],
) -> Site:
    """Return a site with arcs closed or reopened by themselves, and survivals set or unset.

    These are arcs that no junction has cut.
    """
    edits, mapped = site.edits, site.whole.arc
    unlike_the_map = {
        step: None if survival is None or _is_same(survival, mapped[step].survival) else survival
        for step, survival in survivals.items()}
    edits = replace(edits, closed_passages=_with_members(edits.closed_passages, closed),
                    set_survivals=updated(edits.set_survivals, unlike_the_map))
    if edits == site.edits:
        return site
    return laid(site, edits, edits.overlapping({*closed, *survivals}))


def with_new_arcs(site: Site, steps: Collection[Step]) -> Site:
    """Return a site with its areas laid over some arcs that have just been added."""
    lines = Lines(site.whole, steps)
    middle = sum(lines.points.values()) / len(lines.points)
    reach = max(abs(point - middle) for point in lines.points.values())
    shares: dict[Step, dict[str, float]] = {}
    for area in site.edits.areas.values():
        if abs(complex(area.x, area.y) - middle) <= area.radius + reach:
            circle = as_laid(area, site.published).circle
            for step, share in lines.shares_inside(circle).items():
                shares.setdefault(step, {})[area.name] = share
    edits = replace(site.edits, shares=updated(site.edits.shares, shares))
    return laid(site, edits, {*steps, *shares})


def laid(site: Site, edits: Edits, steps: Iterable[Step]) -> Site:
    """Return a site with other edits, whose effects on some arcs and nodes are worked out anew."""
    closed: dict[Step, bool] = {}
    survivals: dict[Step, float | None] = {}
    arc_doses: dict[Step, float | None] = {}
    node_doses: dict[str, float | None] = {}
    for step in steps:
        is_closed, risk, dose = False, 0.0, 0.0
        has_delay = step in site.whole.arc and site.whole.arc[step].delay
        for name, share in edits.shares.get(step, {}).items():
            area = edits.areas[name]
            is_closed |= area.closed
            risk += area.risk_per_metre * share
            dose += area.dose_rate * (1.0 if has_delay else share)  # It may wait in the area.
        if step[0] == step[1]:
            node_doses[step[0]] = dose or None
            continue
        pieces = edits.uncut(step) if step in edits.cuts else [step]
        is_closed |= not edits.rating.barred.isdisjoint(pieces)
        closed[step] = is_closed or not edits.closed_passages.isdisjoint(pieces)
        survivals[step], arc_doses[step] = _survival(site, edits, step, pieces, risk), dose or None
    return replace(site, edits=replace(
        edits, closed=_with_members(edits.closed, closed),
        survivals=updated(edits.survivals, survivals),
        arc_doses=updated(edits.arc_doses, arc_doses),
        node_doses=updated(edits.node_doses, node_doses)))


def _survival(
    site: Site, edits: Edits, step: Step, pieces: list[Step], risk_per_metre: float,
) -> float | None:
    """Return an arc's survival, or None if that is the map's or the arc has gone."""
    is_set = not edits.set_survivals.keys().isdisjoint(pieces)
    if not (is_set or risk_per_metre):
        return None
    arcs = site.whole.arc
    own = arcs[step].survival
    if is_set:
        own = math.prod(edits.set_survivals.get(piece, arcs[piece].survival) for piece in pieces)
    exposed = own * math.exp(-risk_per_metre * site.whole.length(arcs[step]))
    survival = max(exposed, min(own, LEAST_SURVIVAL) or LEAST_SURVIVAL)
    return None if _is_same(survival, arcs[step].survival) else survival


def _is_same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-12)


def _with_members(steps: frozenset[Step], members: Mapping[Step, bool]) -> frozenset[Step]:
    changed = [step for step, is_member in members.items() if is_member != (step in steps)]
    return steps.symmetric_difference(changed) if changed else steps
