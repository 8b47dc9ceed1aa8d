"""Checks the operator's request against the site, and decides the edit that carries it out."""
from collections.abc import Iterator, Sequence
from dataclasses import replace
import itertools

from ...model import Mission
from ...model.limits import MAX_MAGNITUDE
from ...model.paths import Step
from ...model.phrases import quote, some, suggest
from ..messages import Message, RefusalError
from ..wording import Say
from .areas import as_laid, check_place
from .edits import Area, AreaEdit, AreasSet, AUTOMATIC_NAME, Circle, Edit
from .overlay import inside
from .site import Site

MAX_NAME = 60

#: Robots do not keep exactly to their arcs, so an area may be closed this far beside them.
BESIDE_METRES = 3.0

# Two circles are meant to be the same if no part of one is further from the other than this
# share of its radius.
_NEARLY = 0.5


def check_edit(site: Site, edit: Edit) -> None:
    """Raise `RefusalError` with every fault of an edit of an arc or a reward."""
    is_absent = any(passage.step in edit.steps for passage in site.edits.absent)
    if is_absent and edit == Edit(edit.source, edit.target, edit.one_way, reopen=True):
        return
    if faults := list(_faults(site.whole, edit)):
        raise RefusalError(*faults)


def _faults(mission: Mission, edit: Edit) -> Iterator[Message]:
    changes_arc = edit.close or edit.reopen or edit.survival is not None
    named = {'source': edit.source, 'target': edit.target} if changes_arc else {}
    if edit.reward is not None:
        named['node'] = edit.node
    unknown = {role: node for role, node in named.items() if node not in mission.node}
    for role, node in unknown.items():
        advice = suggest(node, mission.node, 'name one')
        yield Say.EDIT_OF_NO_NODE(role=role, node=node, advice=advice)
    if changes_arc and not unknown and not any(step in mission.arc for step in edit.steps):
        yield Say.NOT_AN_ARC(source=edit.source, target=edit.target)
    if not named or (edit.source or edit.target) and not changes_arc:
        yield Say.NOTHING_TO_CHANGE()
    if edit.node and edit.reward is None and changes_arc:
        yield Say.NO_REWARD_GIVEN(node=edit.node)
    if edit.close and edit.reopen:
        yield Say.CLOSE_AND_REOPEN()
    if edit.survival is not None and not 0 < edit.survival <= 1:
        yield Say.BAD_SURVIVAL(given=f'{edit.survival:g}')
    if edit.reward is not None and not 0 <= edit.reward <= MAX_MAGNITUDE:
        yield Say.BAD_AMOUNT(name='reward', given=f'{edit.reward:g}', limit=MAX_MAGNITUDE)


def decide_areas(site: Site, edit: AreaEdit) -> AreasSet:
    """Return what a request does to the areas, or raise `RefusalError`."""
    if faults := list(_area_faults(edit)):
        raise RefusalError(*faults)
    circle, named = edit.circle, site.edits.areas.get(edit.name)
    if circle is not None and named is None:
        check_place(site.published, circle.x, circle.y, circle.floor)
    if circle is not None and named is not None and circle != named.circle:
        raise RefusalError(Say.AREA_ELSEWHERE(area=named.name, place=str(named.circle)))
    is_lifted = edit.reopen or edit.remove
    if named is None and (circle is None or edit.name and is_lifted):
        advice = suggest(edit.name, site.edits.areas, _listed(site.areas))
        raise RefusalError(Say.NOT_AN_AREA(area=edit.name, advice=advice))
    if named is None and circle is not None and is_lifted:
        return _lift_by_pointing(site, edit, circle)
    if named is not None and edit.reopen and not named.closed:
        raise RefusalError(Say.AREA_NOT_CLOSED(area=named.name))
    area = changed_area(site, edit)
    if area.name not in site.edits.areas:
        if not area.effects:
            raise RefusalError(
                Say.NO_AREA_THERE(place=str(circle), advice=_listed(site.areas)))
        reach = area.radius + (BESIDE_METRES if area.closed else 0.0)
        if not inside(site, replace(area.circle, radius=reach)):
            raise RefusalError(Say.EMPTY_AREA(area=str(circle)))
    return AreasSet((area,))


def _area_faults(edit: AreaEdit) -> Iterator[Message]:
    given = {'risk_per_metre': edit.risk_per_metre, 'dose_rate': edit.dose_rate}
    rates = {name: rate for name, rate in given.items() if rate is not None}
    for name, rate in rates.items():
        if not 0 <= rate <= MAX_MAGNITUDE:
            yield Say.BAD_AMOUNT(name=name, given=f'{rate:g}', limit=MAX_MAGNITUDE)
    verbs = [edit.close, edit.reopen, edit.remove].count(True)
    if verbs > 1 or not (verbs or rates) or edit.remove and rates:
        yield Say.ONE_CHANGE_TO_AREA()
    if edit.circle is not None:
        is_a_point = edit.circle.radius == 0 and (edit.reopen or edit.remove)
        if not (is_a_point or 0 < edit.circle.radius <= MAX_MAGNITUDE):
            yield Say.BAD_RADIUS(given=f'{edit.circle.radius:g}')
    elif not edit.name:
        yield Say.NO_AREA_MEANT()
    if len(edit.name) > MAX_NAME or not edit.name.isprintable() or edit.name != edit.name.strip():
        yield Say.BAD_AREA_NAME(area=edit.name, limit=MAX_NAME)


def changed_area(site: Site, edit: AreaEdit) -> Area:
    """Return an area as a request leaves it: that of its name, or of its circle, or a new one."""
    areas, circle = site.edits.areas, edit.circle or Circle(0.0, 0.0, 0.0)
    area = areas.get(edit.name)
    if not edit.name:
        area = next((area for area in areas.values() if area.circle == circle), None)
    if area is None:
        names = map(AUTOMATIC_NAME.format, itertools.count(site.edits.areas_named + 1))
        area = Area(edit.name or next(name for name in names if name not in areas),
                    float(circle.x), float(circle.y), float(circle.radius), circle.floor)
    return _changed(area, edit)


def _changed(area: Area, edit: AreaEdit) -> Area:
    if edit.remove:
        return replace(area, closed=False, risk_per_metre=0.0, dose_rate=0.0)
    if edit.close or edit.reopen:
        area = replace(area, closed=edit.close)
    if edit.risk_per_metre is not None:
        area = replace(area, risk_per_metre=float(edit.risk_per_metre))
    if edit.dose_rate is not None:
        area = replace(area, dose_rate=float(edit.dose_rate))
    return area


def _lift_by_pointing(site: Site, edit: AreaEdit, circle: Circle) -> AreasSet:
    """Reopen or remove the areas that a circle means. Without any, reopen the passages in it."""
    areas = [area for area in site.edits.areas.values() if area.closed or edit.remove]
    if meant := _meant_by(site, circle, areas):
        return AreasSet(tuple(_changed(area, edit) for area in meant))
    if edit.reopen and (passages := closed_passages_in(site, circle)):
        return AreasSet(reopened=passages)
    nearest = sorted(areas, key=lambda area: circle.apart_from(area.circle) - area.radius)
    if edit.remove:
        raise RefusalError(Say.NO_AREA_THERE(place=str(circle), advice=_listed(nearest)))
    raise RefusalError(Say.NOTHING_TO_REOPEN(
        place=str(circle), advice=_listed(nearest, 'closed areas')))


def _meant_by(site: Site, circle: Circle, areas: Sequence[Area]) -> list[Area]:
    """Return the area that is nearly a circle, or else all that it covers, or the one at it."""
    def mismatch(area: Area) -> float:
        return circle.apart_from(area.circle) + abs(circle.radius - area.radius)

    here = [area for area in areas
            if not circle.floor or as_laid(area, site.published).floor in ('', circle.floor)]
    if alike := [area for area in here if mismatch(area) <= _NEARLY * area.radius]:
        least = min(map(mismatch, alike))
        meant = [area for area in alike if mismatch(area) == least]
        meant = [area for area in meant if area.floor == circle.floor] or meant
    elif covered := [area for area in here if circle.covers(area.circle)]:
        return covered
    else:
        meant = [area for area in here if circle.apart_from(area.circle) <= area.radius]
    if len(meant) > 1:
        raise RefusalError(
            Say.SEVERAL_AREAS(x=circle.x, y=circle.y, areas=[area.name for area in meant]))
    return meant


def closed_passages_in(site: Site, circle: Circle) -> tuple[Step, ...]:
    """Return the arcs through a circle that are closed by themselves."""
    if not circle.radius:
        return ()
    return tuple(sorted(site.edits.closed_passages.intersection(inside(site, circle))))


def _listed(areas: Sequence[Area], kind: str = 'areas') -> str:
    if not areas:
        return f'there are no {kind}'
    return f'the {kind} are {some(quote(area.name) for area in areas)}'
