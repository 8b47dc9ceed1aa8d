"""Targets that the operator adds to a map: how each is joined, put on the site and taken off."""
from collections.abc import Collection
from dataclasses import replace
import itertools
import math
import re

from ...mapping import with_hazards_of
from ...model import Arc, Mission, Node
from ...model.paths import Step
from ..messages import RefusalError
from ..wording import Say
from .areas import check_place, floor_of, point_of
from .edits import Circle, Edits, JoinedTarget, NewTarget
from .overlay import laid, updated, with_new_arcs, with_passages
from .site import Site


class _OutOfSightError(RefusalError):
    """No straight leg leads to a target on open ground, but a way by ``bends`` may."""

    def __init__(self, name: str, bends: list[complex]) -> None:
        self.bends = bends
        super().__init__(Say.TARGET_CUT_OFF(target=name))


def join_by_bends(site: Site, target: NewTarget, taken: Collection[str]) -> list[JoinedTarget]:
    """Join a target. In a bay of open ground, the bends of the way there are joined first."""
    try:
        return [join(site, target, taken)]
    except _OutOfSightError as error:
        if not (bends := error.bends):
            raise
    names = (f'{target.name}_corner_{number}' for number in itertools.count(1))
    free = (name for name in names if name not in site.whole.node and name not in taken)
    corners = [NewTarget(name, bend.real, bend.imag, 0.0) for bend, name in zip(bends, free)]
    joined = []
    for place in (*corners, target):
        joined.append(join(site, place, taken))
        site = with_target(site, joined[-1])
    return joined


def join(site: Site, target: NewTarget, taken: Collection[str] = ()) -> JoinedTarget:
    """Join a target as `--targets` does, or refuse it. Its junction avoids the names ``taken``."""
    from ...mapping import joining

    whole, edits, x, y = site.whole, site.edits, target.x, target.y
    check_place(site.published, x, y, target.floor)
    if target.name in whole.node:
        raise RefusalError(Say.ALREADY_A_NODE(node=target.name))
    is_named = any(node.floor == target.floor for node in whole.nodes)
    place = Node(target.name, target.reward, floor=target.floor if is_named else '')
    spurs = [step for ends in edits.anchors.items() for step in (ends, ends[::-1])]
    kind = joining.Joining
    if whole.backdrop.area:
        from ...mapping.ground.joining import GroundJoining  # It needs shapely and scipy.

        kind = GroundJoining
    joiner = kind(whole, {target.name, *taken}, without={*edits.cuts, *spurs})
    try:
        joiner.add_place(place, complex(x, y),
                         float(target.floor) if target.floor and not is_named else None)
    except joining.TooFarError as error:
        raise RefusalError(Say.TARGET_TOO_FAR(
            target=target.name, metres=error.metres, node=error.node, limit=error.limit)) from None
    except joining.SeveralFloorsError as error:
        floors = sorted(set(map(floor_of, error.nodes)))
        raise RefusalError(Say.SEVERAL_FLOORS(x=x, y=y, floors=floors)) from None
    except joining.ObstacleError as error:
        raise RefusalError(
            Say.TARGET_IN_OBSTACLE(target=target.name, where=error.where)) from None
    except joining.OutOfSightError as error:
        raise _OutOfSightError(target.name, error.bends) from None
    except joining.BehindKeepOutError:
        raise RefusalError(Say.TARGET_BEHIND_KEEP_OUT(target=target.name)) from None
    except joining.BehindWallError:
        raise RefusalError(Say.TARGET_BEHIND_WALL(target=target.name)) from None
    junctions, (node,), (there, back), cuts = joiner.joined()
    pieces = tuple(piece for cut in cuts.values() for piece in cut)
    return JoinedTarget(node, (there, back), next(iter(junctions), None), pieces)


def with_target(site: Site, target: JoinedTarget) -> Site:
    """Return a site with a target, or raise `MissionError` if that does not fit."""
    nodes = (target.junction, target.node) if target.junction else (target.node,)
    arcs, old = (*target.pieces, *target.spur), site.edits
    whole = with_hazards_of(site.published, site.whole.extended(nodes, arcs))
    steps = [(arc.source, arc.target) for arc in arcs]
    halves = {(first.source, second.target): (first, second)
              for first, second in zip(target.pieces[::2], target.pieces[1::2])}
    if not all(step in site.whole.arc and step not in old.cuts for step in halves):
        raise RefusalError(Say.TARGET_ON_OTHER_MAP(target=target.node.id))
    start, end = (point_of(whole.node[name]) for name in steps[-1])
    middle = (start + end) / 2
    around = Circle(middle.real, middle.imag, abs(end - middle))
    edits = replace(
        old, nodes=old.nodes + nodes, arcs=old.arcs + arcs,
        anchors={**old.anchors, target.node.id: target.spur[0].source},
        spurs={**old.spurs, target.node.id: around},
        cuts=updated(old.cuts, {step: first.target for step, (first, _) in halves.items()}),
        pieces=updated(old.pieces, {(arc.source, arc.target): step
                                    for step, pair in halves.items() for arc in pair}))
    site = replace(
        site, whole=whole, edits=edits,
        former_nodes=updated(site.former_nodes, {node.id: None for node in nodes}),
        former_arcs=updated(site.former_arcs, dict.fromkeys(steps)))
    return _hand_down(with_new_arcs(site, steps), list(halves))


def _hand_down(site: Site, cut: list[Step]) -> Site:
    """Say of the pieces of some arcs what has been said of those."""
    edits = site.edits
    closed: dict[Step, bool] = {}
    survivals: dict[Step, float | None] = {}
    for step in cut:
        shares = shares_of_pieces(site.whole, edits, step)
        if step in edits.closed_passages:
            closed |= {step: False} | dict.fromkeys(shares, True)
        if survival := edits.set_survivals.get(step):
            survivals[step] = None
            survivals |= {piece: survival ** share for piece, share in shares.items()}
    return with_passages(site, closed, survivals)


def shares_of_pieces(whole: Mission, edits: Edits, step: Step) -> dict[Step, float]:
    """Return the uncut arcs that make up an arc, each with its share of the way."""
    lengths = {piece: whole.length(whole.arc[piece]) for piece in edits.uncut(step)}
    total = math.fsum(lengths.values())
    return {piece: length / total if total else 1 / len(lengths)
            for piece, length in lengths.items()}


def without_target(site: Site, name: str) -> Site:
    """Return a site without an added target, and without the junctions that only it needed.

    They stay known as former nodes and arcs, since the mission's past may name them.
    """
    old = site.edits
    if name not in old.anchors:
        raise RefusalError(Say.NOT_AN_ADDED_TARGET(node=name, advice='name one that is'))
    if others := [target for target, anchor in old.anchors.items() if anchor == name]:
        raise RefusalError(Say.TARGET_LEADS_ON(target=name, nodes=others))
    anchors = updated(old.anchors, {name: None})
    steps = [(old.anchors[name], name), (name, old.anchors[name])]
    site = with_passages(site, dict.fromkeys(steps, False), dict.fromkeys(steps))
    edits = replace(site.edits, anchors=anchors, spurs=updated(old.spurs, {name: None}))
    site = _without(replace(site, edits=edits), name, steps)
    pending = [old.anchors[name]]
    while pending:
        junction = pending.pop()
        cut = [step for step, node in site.edits.cuts.items() if node == junction]
        if cut and junction not in anchors.values() and all(
                len(site.edits.uncut(step)) == 2 for step in cut):
            site = _without_junction(site, junction, cut)
            pending += cut[0]
    for corner in reversed(list(anchors)):
        is_its_bend = re.fullmatch(rf'{re.escape(name)}_corner_\d+', corner)
        if is_its_bend and corner not in site.edits.anchors.values():
            site = without_target(site, corner)
    return site


def _without_junction(site: Site, junction: str, cut: list[Step]) -> Site:
    """Say of some arcs what has been said of their pieces, and take those away."""
    old = site.edits
    pieces = [piece for step in cut for piece in old.uncut(step)]
    closed = {step: not old.closed_passages.isdisjoint(old.uncut(step)) for step in cut}
    survivals = {
        step: math.prod(old.set_survivals.get(piece, site.whole.arc[piece].survival)
                        for piece in old.uncut(step))
        for step in cut if not old.set_survivals.keys().isdisjoint(old.uncut(step))}
    site = with_passages(site, dict.fromkeys(pieces, False), dict.fromkeys(pieces))
    edits = replace(site.edits, cuts=updated(old.cuts, dict.fromkeys(cut)),
                    pieces=updated(old.pieces, dict.fromkeys(pieces)))
    return with_passages(_without(replace(site, edits=edits), junction, pieces), closed, survivals)


def _without(site: Site, name: str, steps: list[Step]) -> Site:
    """Take away an added node with all its arcs."""
    if robots := [robot.name for robot in site.edits.robots if name in (robot.start, robot.end)]:
        raise RefusalError(Say.TARGET_IS_A_START(node=name, robots=robots))
    former: dict[Step, Arc] = {
        step: replace(site.arc(step), length=site.length(step)) for step in steps}
    former_nodes = {**site.former_nodes, name: site.node(name)}
    gone, old = [*steps, (name, name)], site.edits
    edits = replace(
        old, nodes=tuple(node for node in old.nodes if node.id != name),
        arcs=tuple(arc for arc in old.arcs if name not in (arc.source, arc.target)),
        rewards=updated(old.rewards, {name: None}),
        shares=updated(old.shares, dict.fromkeys(gone)),
        joined_to_nodes=old.joined_to_nodes - {name})
    site = replace(site, whole=site.whole.without(name, steps), former_nodes=former_nodes,
                   former_arcs={**site.former_arcs, **former})
    return laid(site, edits, gone)
