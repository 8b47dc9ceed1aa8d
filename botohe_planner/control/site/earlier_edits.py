"""Reads the edits of journals that stored requests, and areas without names."""
from dataclasses import replace
import math
from typing import Any

from ...model import Arc, Mission, Node
from ...model.paths import Step
from ..codec import from_data
from .added_targets import with_target
from .areas import check_place, is_on
from .deciding import changed_area, closed_passages_in
from .edits import AreaEdit, AreasSet, Circle, Edits, JoinedTarget, NewTarget
from .overlay import with_area, with_passages
from .site import Site


def areas_set_by(site: Site, edit: AreaEdit) -> AreasSet:
    """Return what a stored request did. To reopen was for all that its circle covered."""
    if not (edit.reopen and (circle := edit.circle)):
        return AreasSet((changed_area(site, edit),))
    return AreasSet(tuple(replace(area, closed=False) for area in site.edits.areas.values()
                          if circle.covers(area.circle)), closed_passages_in(site, circle))


def with_target_at_nearest_node(site: Site, target: NewTarget) -> Site:
    """Add a stored target as it was then, since the trails that follow name its arcs.

    It hung on the nearest node, by a spur as risky and as hot as the worst there.
    """
    mission = site.whole
    check_place(site.published, target.x, target.y, target.floor)
    metres = {node.id: math.dist(node.position[:2], (target.x, target.y))
              for node in mission.nodes if node.position and is_on(node, target.floor)}
    anchor = mission.node[min(metres, key=metres.__getitem__)]
    around = [arc for arc in mission.arcs if anchor.id in (arc.source, arc.target)]
    rate = max((-math.log(arc.survival) / max(mission.length(arc), 1.0) for arc in around),
               default=0.0)
    survival = max(1e-12, math.exp(-rate * metres[anchor.id]))
    exposure: dict[str, Any] = {key: max(getattr(where, key) for where in (anchor, *around))
                                for key in ('risk_per_second', 'dose_rate')}
    node = Node(target.name, target.reward, (target.x, target.y, site.position(anchor.id)[2]),
                floor=anchor.floor, **exposure)
    return with_spur_from_node(site, node, (Arc(anchor.id, node.id, survival, **exposure),
                                            Arc(node.id, anchor.id, survival, **exposure)))


def with_spur_from_node(site: Site, node: Node, spur: tuple[Arc, Arc]) -> Site:
    """Add a target that a new map is not to join in another way."""
    check_place(site.published, 0.0, 0.0, '')
    site = with_target(site, JoinedTarget(node, spur))
    return replace(site, edits=replace(
        site.edits, joined_to_nodes=site.edits.joined_to_nodes | {node.id}))


def edits_in(data: dict[str, Any], mission: Mission) -> Edits:
    """Read the edits that a journal file opens with, in today's form or the earlier one."""
    stored = from_data(Edits, data)
    if 'areas' in data:
        return stored
    site = Site.of(mission)
    for node, there, back in zip(stored.nodes, stored.arcs[::2], stored.arcs[1::2], strict=True):
        site = with_spur_from_node(site, node, (there, back))
    site = Site.of(mission, replace(site.edits, robots=stored.robots, rewards=stored.rewards))
    requests = [
        *(AreaEdit(from_data(Circle, circle), close=True)
          for circle in data.get('closed_areas', ())),
        *(AreaEdit(from_data(Circle, circle), risk_per_metre=risk)
          for circle, risk in data.get('area_risks', ()))]
    for request in requests:
        site = with_area(site, changed_area(site, request))
    by_areas: dict[str, set[Step]] = {
        key: {(source, target) for source, target in data.get(key, ())}
        for key in ('closed_by_areas', 'exposed_by_areas')}
    # A stored survival had the areas' risk in it, and a set one now has that on top.
    survivals = {
        step: min(1.0, survival * site.whole.arc[step].survival / site.arc(step).survival)
        for step, survival in stored.survivals.items() if step not in by_areas['exposed_by_areas']}
    closed = stored.closed - (by_areas['closed_by_areas'] & site.edits.closed)
    return with_passages(site, dict.fromkeys(closed, True), survivals).edits
