"""Makes a new site from an old one and an edit or a new map. A bad edit raises `InputError`."""
from collections.abc import Iterable, Mapping, Sequence
import dataclasses
from itertools import pairwise
import math

from ...model import Arc, InputError, Mission, MissionError, Node
from ...model.limits import MAX_MAGNITUDE
from ...model.paths import Step
from ...model.phrases import quote, suggest
from .areas import check_place, metres_inside, spur_to
from .edits import AreaEdit, Edit, Edits, MapEdit, NewRobot, NewTarget
from .site import Site

_LEAST_SURVIVAL = 1e-12


def edited(site: Site, edit: MapEdit) -> Site:
    """Return the site after an edit. If that changes nothing, it is the same object."""
    match edit:
        case Edit():
            return _with_edits(site, _arc_or_reward(site, edit))
        case AreaEdit():
            return _with_edits(site, _area(site, edit))
        case NewTarget():
            return _with_target(site, edit)
        case NewRobot():
            others = (robot for robot in site.edits.robots if robot.name != edit.robot.name)
            return _with_additions(site, robots=(*others, edit.robot))


def _with_edits(site: Site, edits: Edits) -> Site:
    return site if edits == site.edits else dataclasses.replace(site, edits=edits)


def _with_additions(site: Site, **additions: tuple[object, ...]) -> Site:
    edits = dataclasses.replace(site.edits, **additions)  # type: ignore[arg-type]
    return dataclasses.replace(site, whole=Site.of(site.published, edits).whole, edits=edits)


def _changed_arcs(
    site: Site, steps: Iterable[Step], *, close: bool, reopen: bool,
    survivals: Mapping[Step, float], by_area: bool = True,
) -> Edits:
    old = site.edits
    closed = old.closed
    closed = closed.union(steps) if close else closed.difference(steps) if reopen else closed
    edited = {step: survival for step, survival in {**old.survivals, **survivals}.items()
              if not math.isclose(survival, site.whole.arc[step].survival, rel_tol=1e-12)}
    if by_area:
        enclosed = old.closed_by_areas | (closed - old.closed)
        exposed = old.exposed_by_areas | (edited.keys() - old.survivals.keys())
    else:
        enclosed = old.closed_by_areas
        exposed = old.exposed_by_areas - {
            step for step in survivals if survivals[step] != old.survivals.get(step)}
    return dataclasses.replace(
        old, closed=closed, survivals=edited, closed_by_areas=enclosed & closed,
        exposed_by_areas=exposed.intersection(edited))


def _arc_or_reward(site: Site, edit: Edit) -> Edits:
    both = [(edit.source, edit.target), (edit.target, edit.source)]
    steps = [step for step in both[:2 - edit.one_way] if step in site.whole.arc]
    if problems := _faults(site.whole, edit, steps):
        raise InputError(*problems)
    edits = _changed_arcs(site, steps, close=edit.close, reopen=edit.reopen, by_area=False,
                          survivals=dict.fromkeys(steps, edit.survival) if edit.survival else {})
    if edit.reward is None:
        return edits
    return dataclasses.replace(edits, rewards={
        node: reward for node, reward in {**edits.rewards, edit.node: edit.reward}.items()
        if reward != site.whole.node[node].reward})


def _faults(mission: Mission, edit: Edit, steps: list[Step]) -> list[str]:
    changes_arc = edit.close or edit.reopen or edit.survival is not None
    named = [('source', edit.source), ('target', edit.target)] if changes_arc else []
    named += [] if edit.reward is None else [('node', edit.node)]
    faults = [f'{role} {quote(node)} is not a node; {suggest(node, mission.node, "name one")}'
              for role, node in named if node not in mission.node]
    if changes_arc and not steps and not faults:
        faults.append(f'there is no arc from {quote(edit.source)} to {quote(edit.target)}')
    if not named or (edit.source or edit.target) and not changes_arc:
        faults.append('nothing to change; give an arc with close, reopen or a survival, '
                      'or a node with a reward')
    if edit.node and edit.reward is None and named:
        faults.append(f'no reward is given for {quote(edit.node)}')
    if edit.close and edit.reopen:
        faults.append('close and reopen are both set; keep one')
    if edit.survival is not None and not 0 < edit.survival <= 1:
        faults.append(f'survival is {edit.survival:g}; give a probability in (0, 1], or close '
                      'the arc')
    return faults + _amount_faults('reward', edit.reward)


def _amount_faults(name: str, amount: float | None) -> list[str]:
    if amount is None or 0 <= amount <= MAX_MAGNITUDE:
        return []
    return [f'{name} is {amount:g}; give a number from 0 to {MAX_MAGNITUDE:g}']


def _area(site: Site, edit: AreaEdit) -> Edits:
    circle, risk = edit.circle, edit.risk_per_metre
    faults = _amount_faults('risk_per_metre', risk)
    if edit.close + edit.reopen + (risk is not None) != 1:
        faults.append('give exactly one of close, reopen and risk_per_metre')
    if not 0 < circle.radius <= MAX_MAGNITUDE:
        faults.append(f'radius is {circle.radius:g}; give metres above 0')
    if faults:
        raise InputError(*faults)
    check_place(site.whole, circle.x, circle.y, circle.floor)
    if not (inside := metres_inside(site.whole, circle, site.whole.arcs)):
        raise InputError(f'no arc passes within {circle}; check the coordinates')
    areas, risks = site.edits.closed_areas, dict(site.edits.area_risks)
    survivals = {}
    if risk is not None:
        rise = risk - risks.pop(circle, 0.0)
        risks |= {circle: risk} if risk else {}
        survivals = {step: _exposed(site.arc(step).survival, rise * metres, site.whole.arc[step])
                     for step, metres in inside.items() if rise}
    elif edit.close:
        areas |= {circle}
    else:
        areas = frozenset(area for area in areas if not (
            circle.floor in ('', area.floor)
            and math.dist((area.x, area.y), (circle.x, circle.y)) + area.radius <= circle.radius))
    edits = _changed_arcs(site, inside, close=edit.close, reopen=edit.reopen, survivals=survivals)
    return dataclasses.replace(edits, closed_areas=areas, area_risks=risks,
                               exposed_by_areas=edits.exposed_by_areas if risks else frozenset())


def _exposed(survival: float, risk: float, mapped: Arc) -> float:
    """Add a risk to a survival. Taking one away never makes an arc safer than it was known."""
    most = max(survival, mapped.survival)
    return max(_LEAST_SURVIVAL, math.exp(min(math.log(survival) - risk, math.log(most))))


def _with_target(site: Site, target: NewTarget) -> Site:
    if target.name in site.whole.node or target.name in site.former_nodes:
        raise InputError(f'there is already a node {quote(target.name)}; choose another name, or '
                         'change its reward')
    node, arcs = spur_to(site.whole, target)
    site = _with_additions(site, nodes=(*site.edits.nodes, node), arcs=(*site.edits.arcs, *arcs))
    for circle, risk in site.edits.area_risks.items():
        survivals = {step: _exposed(site.arc(step).survival, risk * metres, site.whole.arc[step])
                     for step, metres in metres_inside(site.whole, circle, arcs).items()}
        site = _with_edits(
            site, _changed_arcs(site, (), close=False, reopen=False, survivals=survivals))
    return _closed_in_areas(site, arcs)


def _closed_in_areas(site: Site, arcs: Sequence[Arc]) -> Site:
    """Close those of some new arcs that pass through a closed area."""
    steps = [step for circle in site.edits.closed_areas
             for step in metres_inside(site.whole, circle, arcs)]
    return _with_edits(site, _changed_arcs(site, steps, close=True, reopen=False, survivals={}))


def with_map(site: Site, mission: Mission, trails: Iterable[Sequence[str]] | None) -> Site:
    """Return the site of a new map. What is closed stays closed, and edited values are dropped.

    In a mission, ``trails`` are those that robots may be on, and added targets and robots stay
    where they fit. Otherwise it is None, and they are dropped too.
    """
    old = site.edits
    kept = Edits() if trails is None else _additions_that_fit(old, mission)
    whole = Site.of(mission, kept).whole
    kept = dataclasses.replace(kept, closed=old.closed.intersection(whole.arc))
    if mission.has_positions:
        kept = dataclasses.replace(kept, closed_areas=old.closed_areas,
                                   closed_by_areas=old.closed_by_areas & kept.closed)
    nodes, arcs = dict[str, Node](), dict[Step, Arc]()
    for trail in trails or ():
        nodes |= {node: site.node(node) for node in trail if node not in whole.node}
        arcs |= {step: dataclasses.replace(site.arc(step), length=site.length(step))
                 for step in pairwise(trail) if step not in whole.arc and site.knows(step)}
    still = set(kept.in_words())
    dropped = tuple(edit for edit in old.in_words() if edit not in still)
    new = Site(mission, whole, kept, nodes, arcs, dropped)
    if not kept.closed_areas:
        return new
    return _closed_in_areas(
        new, [arc for step, arc in whole.arc.items() if step not in site.whole.arc])


def _additions_that_fit(old: Edits, mission: Mission) -> Edits:
    known, nodes, arcs = set(mission.node), list[Node](), list[Arc]()
    for node in old.nodes if mission.has_positions else ():
        spur = [arc for arc in old.arcs
                if {arc.source, arc.target} - known == {node.id} and node.id not in known]
        if spur:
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
