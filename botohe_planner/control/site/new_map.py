"""Makes the site of a new map from that of the old one."""
from collections.abc import Iterable, Sequence
import contextlib
from dataclasses import replace
from itertools import pairwise

from ...model import Arc, InputError, Mission, Node
from ...model.paths import Step
from ...model.phrases import quote
from .added_targets import join, with_target
from .areas import floor_of, has_floor
from .earlier_edits import with_spur_from_node
from .edits import assessments, Edit, Edits, NewRobot, NewTarget, Passage
from .overlay import LEAST_SURVIVAL, with_area, with_passages
from .passages import find, said_of_passages
from .site import Site


def with_map(old: Site, mission: Mission, trails: Iterable[Sequence[str]] | None) -> Site:
    """Return the site of a new map, with the areas and the closed passages laid over it.

    A survival that was set stays where it is below the new map's, and rewards are dropped. In a
    mission, ``trails`` are those that robots may be on, and added targets and robots stay where
    they fit. Otherwise it is None, and they are dropped too.
    """
    site = Site.of(mission, Edits(areas_named=old.edits.areas_named, past=old.edits.past))
    if trails is not None:
        site = _with_spares(_with_targets(site, old), old)
    for area in old.edits.areas.values():
        site = with_area(site, area)
    site = _with_passages(site, old)
    whole, nodes, arcs = site.whole, dict[str, Node](), dict[Step, Arc]()
    for trail in trails or ():
        nodes |= {node: old.node(node) for node in trail if node not in whole.node}
        arcs |= {step: replace(old.arc(step), length=old.length(step))
                 for step in pairwise(trail) if step not in whole.arc and old.knows(step)}
    dropped = [
        *(f'the target {quote(name)}' for name in old.edits.anchors
          if name not in site.edits.anchors),
        *(NewRobot(robot) for robot in old.edits.robots if robot not in site.edits.robots),
        *(Edit(node=node, reward=reward) for node, reward in old.edits.rewards.items()),
        *site.dropped]
    return replace(site, former_nodes=nodes, former_arcs=arcs, dropped=tuple(map(str, dropped)))


def _with_targets(site: Site, old: Site) -> Site:
    """Join the added targets again, since the new map may have other walls and hazards."""
    for name, anchor in old.edits.anchors.items():
        node, (x, y, _) = old.whole.node[name], old.position(name)
        with contextlib.suppress(InputError):  # It does not fit.
            if name in old.edits.joined_to_nodes:
                spur = old.whole.arc[anchor, name], old.whole.arc[name, anchor]
                site = with_spur_from_node(site, node, spur)
            else:
                floor = floor_of(node) if has_floor(site.published, floor_of(node)) else ''
                target = NewTarget(name, x, y, node.reward, floor)
                site = with_target(site, join(site, target, old.edits.anchors))
    return site


def _with_spares(site: Site, old: Site) -> Site:
    known = {None, *site.whole.node}
    edits = replace(site.edits, robots=tuple(
        robot for robot in old.edits.robots
        if robot.name not in site.published.robot and {robot.start, robot.end} <= known))
    try:
        return Site.of(site.published, edits) if edits.robots else site
    except InputError:  # Together they are past a limit.
        return site


def _with_passages(site: Site, old: Site) -> Site:
    # No area can be laid over a map without positions, so there its arcs are closed by name.
    by_name = () if site.whole.has_positions else old.edits.closed.difference(
        old.edits.cuts, old.edits.rating.barred)
    closed, survivals = dict[Step, bool](), dict[Step, float]()
    absent, renamed = list[Passage](), dict[Step, list[Step]]()
    assessed: dict[Step, tuple[float, list[Step]]] = {}
    for passage in said_of_passages(old, by_name):
        shares = find(passage, old, site)
        if not shares:
            absent.append(passage)
            continue
        if passage.closed:
            closed |= dict.fromkeys(shares, True)
            if others := [step for step in shares if step not in old.edits.closed]:
                renamed[passage.step] = others
        if passage.survival is not None:
            assessed[passage.step] = passage.survival, list(shares)
            for step, share in shares.items():
                survivals[step] = survivals.get(step, 1.0) * passage.survival ** share
    lower = {step: survival or LEAST_SURVIVAL for step, survival in survivals.items()
             if survival <= site.whole.arc[step].survival}
    dropped = assessments({step: survival for step, (survival, steps) in assessed.items()
                           if lower.keys().isdisjoint(steps)})
    site = replace(
        site, edits=replace(site.edits, absent=tuple(absent)), dropped=tuple(map(str, dropped)),
        renamed=(frozenset(renamed), frozenset(it for now in renamed.values() for it in now)))
    return with_passages(site, closed, lower)
