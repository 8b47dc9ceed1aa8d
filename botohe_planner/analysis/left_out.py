"""Why a plan does without some rewards."""
from collections.abc import Iterable, Sequence
import functools
from typing import Any

from ..model import Mission, Node, Plan, Robot, Walk
from ..model.durations import duration
from ..model.feasibility import Obstacle, obstacles, Reason
from ..model.paths import Paths
from ..model.phrases import some
from .budgets import usages
from .distances import Distances
from .side_trips import Shortage, SideTrips

_MOST_DETAILS = 2


class Access:
    """What the map allows, whatever the plan. Plans of one mission can share it."""

    def __init__(self, mission: Mission) -> None:
        paths = Paths(mission)
        self.distances = Distances(mission)
        #: Tells why no robot could do a node.
        self.obstacles_to = functools.cache(lambda node: obstacles(paths, mission.node[node]))
        self.richest_first = sorted(
            (node for node in mission.nodes if node.reward), key=lambda node: -node.reward)


def summary(hindrances: Sequence[Obstacle]) -> tuple[str, str]:
    """Return the reason of the robot that comes nearest to a node, and what stops the team."""
    nearest_first = sorted(hindrances, key=lambda each: -list(Reason).index(each.reason))
    robots: dict[str, list[str]] = {}
    for each in nearest_first:
        robots.setdefault(each.what, []).append(each.who)
    details = [f'{some(names, 3)} {why}' for why, names in robots.items()]
    if len(details) > _MOST_DETAILS:
        details[_MOST_DETAILS:] = ['nor can any other robot']
    return nearest_first[0].reason.value, '; '.join(details)


def beyond_reach(mission: Mission, nodes: Iterable[Node]) -> list[str]:
    """Say why no robot could collect some of these nodes, the richest first.

    Those that the map itself cuts off are among the mission's own warnings.
    """
    obstacles_to, cut_off = Access(mission).obstacles_to, set(mission.unreachable)
    return [summary(found)[1] for node in sorted(nodes, key=lambda node: -node.reward)
            if node.reward and node.id not in cut_off and (found := obstacles_to(node.id))]


def left_out(plan: Plan, access: Access | None = None) -> list[dict[str, Any]]:
    """Say why each rewarded node where no robot works is left out, the richest first."""
    mission, access = plan.mission, access or Access(plan.mission)
    worked = {node for walk in plan.walks for node in walk.findings}
    team = [SideTrips(access.distances, walk) for walk in plan.walks]
    # Asking a robot takes a search of the map, so those that are likeliest to have room go first.
    freest_first = sorted(team, key=lambda each: _share_used(mission, each.walk))
    found = []
    for node in access.richest_first:
        if node.id in worked:
            continue
        if hindrances := access.obstacles_to(node.id):
            reason, detail = summary(hindrances)
        else:
            reason, detail = _why_not_in_this_plan(mission, freest_first, node)
        found.append({'node': node.id, 'reward': node.reward, 'reason': reason, 'detail': detail,
                      'passed_by': [it.walk.robot.name for it in team if node.id in it.passes]})
    return found


def _share_used(mission: Mission, walk: Walk) -> float:
    return max(usage.share or 0.0 for usage in usages(mission, walk).values())


def _why_not_in_this_plan(mission: Mission, team: list[SideTrips], node: Node) -> tuple[str, str]:
    """Look for a robot with room for a node. If some pass it, only they are asked."""
    capable = [each for each in team if each.walk.robot.meets(node.needs)] if node.needs else team
    passing = [each for each in capable if node.id in each.passes]
    shortages: list[Shortage] = []
    for trips in passing or capable:
        if (shortage := trips.shortage(node)) is None:
            return _not_worth_it(mission, node, trips.walk.robot, bool(passing))
        shortages.append(shortage)
    nearest = min(shortages, key=lambda each: each.excess)
    return nearest.reason, nearest.detail


def _not_worth_it(mission: Mission, node: Node, robot: Robot, passes: bool) -> tuple[str, str]:
    reason: str = Reason.NOT_WORTH_THE_RISK.value
    if 'half_life' in mission.later_keys:
        reason += ' or the delay'
    if not passes:
        return reason, f'it is within reach of {robot.name}'
    opening = f' once it opens at {duration(node.opens)}' if node.opens else ''
    return reason, (f'the work takes {duration(node.dwell)}{opening}, and {robot.name} would '
                    f'survive it with {robot.outlasts(node, node.dwell):.4g}')
