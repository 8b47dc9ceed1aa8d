"""How a robot stands to the limits that count for each charge, and where it can recharge."""
from dataclasses import replace
from typing import NamedTuple

from ...model import Mission, Robot, Walk
from ...model.elements import within_limit
from ...model.paths import Measure, PathTree, Reach
from ...model.sorties import Charge, charges_of
from .site import Site


def on_this_charge(robot: Robot) -> Robot:
    """Return a robot that never recharges, and whose limits are what it may still use."""
    if robot.recharge_time is None and not (
            robot.reserve or robot.used_endurance or robot.used_range):
        return robot

    def left(limit: float | None, used: float) -> float | None:
        return None if limit is None else max(0.0, (robot.usable(limit) or 0.0) - used)

    return replace(
        robot, recharge_time=None, reserve=0.0, max_dose=robot.usable(robot.max_dose),
        endurance=left(robot.endurance, robot.used_endurance), used_endurance=0.0,
        range=left(robot.range, robot.used_range), used_range=0.0)


def charges_ahead(walked: Walk) -> list[Charge]:
    """Return a walk's charges, but for one that is over since the robot is at its charger."""
    charges = charges_of(walked)
    return charges[1:] if 0 in walked.recharges and 0 not in walked.work else charges


def keeps_range(walked: Walk) -> bool:
    """Tell whether a walk keeps its robot's range on every charge."""
    limit = walked.robot.usable(walked.robot.range)
    return limit is None or all(within_limit(it.length, limit) for it in charges_ahead(walked))


def ends_by(mission: Mission, walked: Walk) -> float | None:
    """Return when a walk must have ended: by the deadline, or when its only charge is used up."""
    robot, limits = walked.robot, [mission.deadline]
    if robot.endurance is not None and not (robot.recharge_time is not None and mission.chargers):
        limits.append(
            walked.seconds - charges_of(walked)[-1].seconds
            + (robot.usable(robot.endurance) or 0.0))
    return min((limit for limit in limits if limit is not None), default=None)


class Nearest(NamedTuple):
    """The best way from a node to any of some chargers."""

    reach: Reach
    tree: PathTree


def nearest_charger(
    site: Site, robot: Robot, node: str, *, least: Measure = 'seconds',
    among: tuple[str, ...] | None = None,
) -> Nearest | None:
    """Return the best way to a charger, if there is one. Its time is at the map's speed."""
    listed = site.whole.robot.get(robot.name, robot)
    trees = (site.paths.tree(listed, charger, least=least)
             for charger in (site.whole.chargers if among is None else among))
    return min((Nearest(tree.reach[node], tree) for tree in trees if node in tree.reach),
               key=lambda it: (getattr(it.reach, least), it.reach.length), default=None)
