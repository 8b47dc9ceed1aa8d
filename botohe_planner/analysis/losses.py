"""Where a plan loses robots: on arcs, and at work."""
from collections.abc import Iterator
import dataclasses
from dataclasses import dataclass, field
import heapq
import itertools
import math

from ..model import expected_reward, Plan, Walk
from ..model.objectives import expected_rewards
from ..model.walk import walk

COSTLIEST = 5


@dataclass
class LossSite:
    """An arc as (source, target), or the work at (node,). The numbers are expectations."""

    place: tuple[str, ...]
    attempts: float = 0.0
    robots_lost: float = 0.0
    value_lost: float = 0.0
    #: The indices at which each robot, by its place in the plan, leaves the site behind.
    visits: list[tuple[int, int]] = field(default_factory=list)

    @property
    def is_work(self) -> bool:
        """Whether this is work at a node, and not an arc."""
        return len(self.place) == 1


def loss_sites(plan: Plan) -> list[LossSite]:
    """Return the few places where most value is expected to be lost, the worst first."""
    lost: dict[tuple[str, ...], float] = {}
    for each in plan.walks:
        for place, _, before, after in _exposures(each):
            if after < before:
                lost[place] = lost.get(place, 0.0) + each.robot.value * (before - after)
    sites = {place: LossSite(place, value_lost=lost[place])
             for place in heapq.nlargest(COSTLIEST, lost, key=lost.__getitem__)}
    for robot, each in enumerate(plan.walks):
        for place, index, before, after in _exposures(each):
            if place in sites and after < before:
                sites[place].attempts += before
                sites[place].robots_lost += before - after
                sites[place].visits.append((robot, index))
    return list(sites.values())


def _exposures(each: Walk) -> Iterator[tuple[tuple[str, ...], int, float, float]]:
    """Give a walk's arcs and work: the place, the index after it, and the chances around it."""
    return itertools.chain(
        zip(itertools.pairwise(each.nodes), itertools.count(1), each.chances,
            each.arrival_chances[1:]),
        (((each.nodes[index],), index, each.arrival_chances[index], each.chances[index])
         for index in each.work))


def carried_through(plan: Plan, site: LossSite) -> list[str]:
    """Return the nodes whose findings a robot has made but not sent when it is at a site."""
    carried: dict[str, None] = {}
    for robot, index in site.visits:
        # What a robot brings to a radio is sent before it works there.
        unsent_until = index + 1 if site.is_work else index
        for node, finding in plan.walks[robot].findings.items():
            is_made = finding.made_at is None or finding.made_at < index
            if is_made and (finding.sent_at is None or finding.sent_at >= unsent_until):
                carried[node] = None
    return list(carried)


def reward_lost(plan: Plan, site: LossSite) -> float:
    """Return how much more reward the same trails would bring if one site were safe."""
    mission = plan.mission
    if site.is_work:
        # With no hazard at all the mission might be untimed, and then trails cannot pass work.
        node = dataclasses.replace(mission.node[site.place[0]], risk_per_second=math.ulp(0.0))
        used = {step for trail in plan.trails for step in itertools.pairwise(trail.nodes)}
        safer = mission.replace(nodes={**mission.node, node.id: node}.values(),
                                arcs=map(mission.arc.__getitem__, used))
        return expected_reward(safer, plan.nodes_by_robot) - plan.expected_reward
    risky = mission.arc[site.place[0], site.place[1]]
    safe = dataclasses.replace(risky, survival=1.0, risk_per_second=0.0)
    if site.place in mission.draws.on:
        mission = mission.with_hazards(
            hazard.on({step: share for step, share in hazard.passages.items()
                       if set(step) != set(site.place)}) for hazard in mission.shared_hazards)
    walks = [walk(mission, each.robot, each.nodes,
                  [safe if arc is risky else arc for arc in mission.arcs_along(each.nodes)])
             for each in plan.walks]
    return math.fsum(expected_rewards(mission, walks).values()) - plan.expected_reward
