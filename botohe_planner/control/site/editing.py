"""Makes a new site from an old one and an edit or a new map. A bad edit is refused."""
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
import math

from ...model import Arc, Mission, MissionError, Node
from ...model.limits import MAX_MAGNITUDE
from ...model.paths import Step
from ...model.phrases import suggest
from ..messages import Message, RefusalError
from ..wording import Say
from .areas import check_place, metres_inside, spur_to
from .edits import AreaEdit, Edit, Edits, MapEdit, NewRobot, NewTarget
from .site import Site

_LEAST_SURVIVAL = 1e-12


def apply_edit(site: Site, edit: MapEdit) -> Site:
    """Return the site after an edit. If that changes nothing, it is the same object."""
    match edit:
        case Edit():
            return _with_edits(site, _edit_arc_or_reward(site, edit))
        case AreaEdit():
            return _with_edits(site, _edit_area(site, edit))
        case NewTarget():
            return _add_target(site, edit)
        case NewRobot():
            others = (robot for robot in site.edits.robots if robot.name != edit.robot.name)
            return _with_additions(site, replace(site.edits, robots=(*others, edit.robot)))


def _with_edits(site: Site, edits: Edits) -> Site:
    return site if edits == site.edits else replace(site, edits=edits)


def _with_additions(site: Site, edits: Edits) -> Site:
    return replace(site, whole=Site.of(site.published, edits).whole, edits=edits)


def _unlike_the_map(site: Site, survivals: Mapping[Step, float]) -> dict[Step, float]:
    return {step: survival for step, survival in survivals.items()
            if not math.isclose(survival, site.whole.arc[step].survival, rel_tol=1e-12)}


def _edit_arc_or_reward(site: Site, edit: Edit) -> Edits:
    edits, step = site.edits, (edit.source, edit.target)
    steps = [it for it in ([step] if edit.one_way else [step, step[::-1]]) if it in site.whole.arc]
    if faults := list(_faults(site.whole, edit, has_arc=bool(steps))):
        raise RefusalError(*faults)
    if edit.close:
        edits = replace(edits, closed=edits.closed.union(steps))
    if edit.reopen:
        edits = _reopen(edits, steps)
    if edit.survival is not None:
        given = dict.fromkeys(steps, edit.survival)
        survivals = _unlike_the_map(site, {**edits.survivals, **given})
        unchanged = (it for it in survivals if survivals[it] == edits.survivals.get(it))
        edits = replace(edits, survivals=survivals,
                        exposed_by_areas=edits.exposed_by_areas.intersection(unchanged))
    if edit.reward is not None:
        edits = replace(edits, rewards={
            node: reward for node, reward in {**edits.rewards, edit.node: edit.reward}.items()
            if reward != site.whole.node[node].reward})
    return edits


def _reopen(edits: Edits, steps: Collection[Step]) -> Edits:
    return replace(edits, closed=edits.closed.difference(steps),
                   closed_by_areas=edits.closed_by_areas.difference(steps))


def _faults(mission: Mission, edit: Edit, *, has_arc: bool) -> Iterator[Message]:
    changes_arc = edit.close or edit.reopen or edit.survival is not None
    named = {'source': edit.source, 'target': edit.target} if changes_arc else {}
    if edit.reward is not None:
        named['node'] = edit.node
    unknown = {role: node for role, node in named.items() if node not in mission.node}
    for role, node in unknown.items():
        advice = suggest(node, mission.node, 'name one')
        yield Say.EDIT_OF_NO_NODE(role=role, node=node, advice=advice)
    if changes_arc and not has_arc and not unknown:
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


def _edit_area(site: Site, edit: AreaEdit) -> Edits:
    circle, risk, faults = edit.circle, edit.risk_per_metre, []
    if risk is not None and not 0 <= risk <= MAX_MAGNITUDE:
        faults.append(
            Say.BAD_AMOUNT(name='risk_per_metre', given=f'{risk:g}', limit=MAX_MAGNITUDE))
    if [edit.close, edit.reopen, risk is not None].count(True) != 1:
        faults.append(Say.ONE_CHANGE_TO_AREA())
    if not 0 < circle.radius <= MAX_MAGNITUDE:
        faults.append(Say.BAD_RADIUS(given=f'{circle.radius:g}'))
    if faults:
        raise RefusalError(*faults)
    check_place(site.whole, circle.x, circle.y, circle.floor)
    if not (inside := metres_inside(site.whole, circle, site.whole.arcs)):
        raise RefusalError(Say.EMPTY_AREA(area=str(circle)))
    if risk is not None:
        risks = dict(site.edits.area_risks)
        edits = _expose(site, inside, risk - risks.pop(circle, 0.0))
        if risk:
            risks[circle] = risk
        return replace(edits, area_risks=risks,
                       exposed_by_areas=edits.exposed_by_areas if risks else frozenset())
    areas = site.edits.closed_areas
    if edit.close:
        return replace(_enclose(site.edits, inside), closed_areas=areas | {circle})
    still_closed = frozenset(it for it in areas if not circle.covers(it))
    return replace(_reopen(site.edits, inside), closed_areas=still_closed)


def _enclose(edits: Edits, steps: Iterable[Step]) -> Edits:
    """Close arcs because they pass through a closed area."""
    new = frozenset(steps) - edits.closed
    return replace(edits, closed=edits.closed | new, closed_by_areas=edits.closed_by_areas | new)


def _expose(site: Site, inside: Mapping[Step, float], risk_per_metre: float) -> Edits:
    """Add a risk to so many metres of arcs. Less risk never makes one safer than it was known."""
    old, survivals = site.edits, dict(site.edits.survivals)
    if not risk_per_metre:
        return old
    for step, metres in inside.items():
        now, mapped = site.arc(step).survival, site.whole.arc[step].survival
        exponent = min(math.log(now) - risk_per_metre * metres, math.log(max(now, mapped)))
        survivals[step] = max(_LEAST_SURVIVAL, math.exp(exponent))
    survivals = _unlike_the_map(site, survivals)
    return replace(old, survivals=survivals, exposed_by_areas=frozenset(
        step for step in survivals if step in old.exposed_by_areas or step not in old.survivals))


def _add_target(site: Site, target: NewTarget) -> Site:
    if target.name in site.terrain.node:
        raise RefusalError(Say.ALREADY_A_NODE(node=target.name))
    old, (node, arcs) = site.edits, spur_to(site.whole, target)
    site = _with_additions(site, replace(old, nodes=(*old.nodes, node), arcs=(*old.arcs, *arcs)))
    for circle, risk in old.area_risks.items():
        site = _with_edits(site, _expose(site, metres_inside(site.whole, circle, arcs), risk))
    return _close_in_areas(site, arcs)


def _close_in_areas(site: Site, arcs: Sequence[Arc]) -> Site:
    """Close those of some new arcs that pass through a closed area."""
    steps = [step for circle in site.edits.closed_areas
             for step in metres_inside(site.whole, circle, arcs)]
    return _with_edits(site, _enclose(site.edits, steps))


def with_map(site: Site, mission: Mission, trails: Iterable[Sequence[str]] | None) -> Site:
    """Return the site of a new map. What is closed stays closed, and edited values are dropped.

    In a mission, ``trails`` are those that robots may be on, and added targets and robots stay
    where they fit. Otherwise it is None, and they are dropped too.
    """
    old = site.edits
    kept = Edits() if trails is None else _additions_that_fit(old, mission)
    whole = Site.of(mission, kept).whole
    kept = replace(kept, closed=old.closed.intersection(whole.arc))
    if mission.has_positions:
        kept = replace(kept, closed_areas=old.closed_areas,
                                   closed_by_areas=old.closed_by_areas & kept.closed)
    nodes, arcs = dict[str, Node](), dict[Step, Arc]()
    for trail in trails or ():
        nodes |= {node: site.node(node) for node in trail if node not in whole.node}
        arcs |= {step: replace(site.arc(step), length=site.length(step))
                 for step in pairwise(trail) if step not in whole.arc and site.knows(step)}
    still = set(kept.in_words())
    dropped = tuple(edit for edit in old.in_words() if edit not in still)
    new_arcs = [arc for step, arc in whole.arc.items() if step not in site.whole.arc]
    return _close_in_areas(Site(mission, whole, kept, nodes, arcs, dropped), new_arcs)


def _additions_that_fit(old: Edits, mission: Mission) -> Edits:
    known, nodes, arcs = set(mission.node), list[Node](), list[Arc]()
    for node in old.nodes:
        spur = [arc for arc in old.arcs
                if {arc.source, arc.target} - known == {node.id} and node.id not in known]
        if spur and mission.has_positions:
            known.add(node.id)
            nodes.append(node)
            arcs += spur
    robots = tuple(robot for robot in old.robots if robot.name not in mission.robot
                   and {robot.start, robot.end} - {None} <= known)
    kept = Edits(nodes=tuple(nodes), arcs=tuple(arcs), robots=robots)
    try:
        Site.of(mission, kept)
    except MissionError:  # Together they are past a limit.
        return Edits()
    return kept
