"""Makes a new site from an old one and an edit. An edit that does not fit is refused."""
from dataclasses import replace

from .added_targets import shares_of_pieces, with_target, without_target
from .deciding import check_edit
from .earlier_edits import areas_set_by, with_target_at_nearest_node
from .edits import (
    AreaEdit,
    AreasSet,
    Edit,
    JoinedTarget,
    MapEdit,
    NewRobot,
    NewTarget,
    RemoveTarget,
)
from .overlay import updated, with_area, with_passages
from .rerating import with_reopened
from .site import Site


def apply_edit(site: Site, edit: MapEdit) -> Site:
    """Return the site after an edit. If that changes nothing, it is the same object."""
    match edit:
        case Edit():
            check_edit(site, edit)
            return _with_reward(_with_arc_edited(site, edit), edit)
        case AreasSet(areas, reopened):
            for area in areas:
                site = with_area(site, area)
            steps = [step for step in reopened if step in site.edits.closed_passages]
            return with_passages(site, dict.fromkeys(steps, False), {}) if steps else site
        case JoinedTarget():
            return with_target(site.after(site.edits.past.with_open([edit.node.id])), edit)
        case RemoveTarget(name):
            return without_target(site, name)
        case NewRobot(robot):
            others = (other for other in site.edits.robots if other.name != robot.name)
            edits = replace(site.edits, robots=(*others, robot))
            return replace(site, whole=Site.of(site.published, edits).whole, edits=edits)
        case AreaEdit():
            return apply_edit(site, areas_set_by(site, edit))
        case NewTarget():
            return with_target_at_nearest_node(site, edit)


def _with_arc_edited(site: Site, edit: Edit) -> Site:
    if edit.reopen and any(it.closed and it.step in edit.steps for it in site.edits.absent):
        absent = tuple(it for it in site.edits.absent if it.step not in edit.steps)
        site = replace(site, edits=replace(site.edits, absent=absent))
    shares = {piece: share for step in edit.steps if step in site.whole.arc
              for piece, share in shares_of_pieces(site.whole, site.edits, step).items()}
    closed = dict.fromkeys(shares, edit.close) if edit.close or edit.reopen else {}
    survivals = {} if edit.survival is None else {
        piece: edit.survival ** share for piece, share in shares.items()}
    return with_passages(with_reopened(site, shares) if edit.reopen else site, closed, survivals)


def _with_reward(site: Site, edit: Edit) -> Site:
    if edit.reward is None:
        return site
    if edit.reward:  # That is how the operator asks for a target to be done again.
        site = site.after(site.edits.past.with_open([edit.node]))
    is_mapped = edit.reward == site.whole.node[edit.node].reward
    rewards = updated(site.edits.rewards, {edit.node: None if is_mapped else edit.reward})
    if rewards is site.edits.rewards:
        return site
    return replace(site, edits=replace(site.edits, rewards=rewards))
