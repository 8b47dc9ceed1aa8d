"""What helps to choose a plan, as plain data. docs/choosing.md has the keys."""
import dataclasses
import heapq
from typing import Any

from ..model import expected_reward, expected_survivors, Front, Plan
from ..model.feasibility import obstacles, Reason
from ..model.objectives import arrival_chances, trail_length, visit_chances
from ..model.paths import Paths, Step
from .monte_carlo import DEFAULT_RUNS, simulate
from .survivors import all_return, survivor_distribution

ASSUMPTIONS = (
    'Losses are independent: one robot being lost says nothing about another.',
    'A reward counts once a robot reaches it, even if that robot is lost afterwards.',
)

COSTLIEST_ARCS = 5


def explain(
    front: Front, plan: Plan, *, runs: int = DEFAULT_RUNS, seed: int = 0,
) -> dict[str, Any]:
    """Explain one plan of a front."""
    mission, trails = plan.mission, plan.nodes_by_robot
    doubled = mission.replace(robots=[
        dataclasses.replace(robot, risk_factor=2 * robot.risk_factor) for robot in mission.robots])
    safer = [other for other in front if other.expected_survivors > plan.expected_survivors]
    bolder = [other for other in front if other.expected_reward > plan.expected_reward]
    return {
        'id': plan.id, 'expected_reward': plan.expected_reward,
        'expected_survivors': plan.expected_survivors, 'total_reward': mission.total_reward,
        'all_return': all_return(plan), 'survivor_distribution': survivor_distribution(plan),
        'reward': simulate(plan, runs, seed).reward_spread() | {'runs': runs, 'seed': seed},
        'trails': [{'robot': trail.robot, 'nodes': list(trail.nodes), 'survival': trail.survival,
                    'length': trail_length(mission, trail.nodes)} for trail in plan.trails],
        'visits': visits(plan),
        'costliest_arcs': [
            {'from': step[0], 'to': step[1], 'survival': mission.arc[step].survival,
             'expected_losses': losses, 'reward_lost': _reward_lost(plan, step)}
            for step, losses in costliest_arcs(plan)],
        'left_out': left_out(plan),
        'double_risk': {'expected_reward': expected_reward(doubled, trails),
                        'expected_survivors': expected_survivors(doubled, trails)},
        'safer': _change(plan, safer[-1]) if safer else None,
        'bolder': _change(plan, bolder[0]) if bolder else None,
        'assumptions': list(ASSUMPTIONS), 'warnings': list(mission.warnings),
    }


def visits(plan: Plan) -> list[dict[str, Any]]:
    """List the rewarded and the required nodes that a plan visits, with who goes there."""
    mission, robots = plan.mission, dict[str, list[str]]()
    for trail in plan.trails:
        for node in arrival_chances(mission, mission.robot[trail.robot], trail.nodes):
            robots.setdefault(node, []).append(trail.robot)
    chances = visit_chances(mission, plan.nodes_by_robot)
    return [
        {'node': node.id, 'reward': node.reward, 'chance': chances[node.id],
         'robots': robots[node.id], 'backup': len(robots[node.id]) > 1,
         'must_visit': bool(node.must_visit)}
        for node in sorted(mission.nodes, key=lambda node: (not node.must_visit, -node.reward))
        if node.id in chances and (node.reward or node.must_visit)]


def costliest_arcs(plan: Plan) -> list[tuple[Step, float]]:
    """Return the arcs on which most robots are expected to be lost, with that number."""
    losses: dict[Step, float] = {}
    for trail in plan.trails:
        robot, alive = plan.mission.robot[trail.robot], 1.0
        for step in zip(trail.nodes, trail.nodes[1:]):
            lost = alive * (1 - robot.survival(plan.mission.arc[step]))
            losses[step] = losses.get(step, 0.0) + lost
            alive -= lost
    worst = heapq.nlargest(COSTLIEST_ARCS, losses.items(), key=lambda item: item[1])
    return [(step, lost) for step, lost in worst if lost > 0]


def _reward_lost(plan: Plan, step: Step) -> float:
    """Return how much more reward the same trails would bring if one arc were safe."""
    used = {step for trail in plan.trails for step in zip(trail.nodes, trail.nodes[1:])}
    arcs = {each: plan.mission.arc[each] for each in used}
    arcs[step] = dataclasses.replace(arcs[step], survival=1.0)
    safe = plan.mission.replace(arcs=arcs.values())
    return expected_reward(safe, plan.nodes_by_robot) - plan.expected_reward


def left_out(plan: Plan) -> list[dict[str, Any]]:
    """Say why each rewarded node that no robot collects is left out, the richest first."""
    mission, paths = plan.mission, Paths(plan.mission)
    visited, found = visit_chances(mission, plan.nodes_by_robot), []
    limited = any(robot.range is not None or robot.min_survival for robot in mission.robots)
    for node in sorted(mission.nodes, key=lambda node: -node.reward):
        if node.reward and node.id not in visited:
            reason, detail = Reason.NOT_WORTH_THE_RISK, (
                'it is within reach, but the range or the risk that it takes buys more elsewhere'
                if limited else 'it is within reach, but adds more risk than this plan accepts')
            if hindrances := obstacles(paths, node):
                nearest = max(hindrances, key=lambda each: list(Reason).index(each.reason))
                reason, detail = nearest.reason, nearest.detail
            found.append(
                {'node': node.id, 'reward': node.reward, 'reason': reason.value, 'detail': detail})
    return found


def _change(plan: Plan, other: Plan) -> dict[str, Any]:
    here, there = ({visit['node']: None for visit in visits(each)} for each in (plan, other))
    return {
        'id': other.id, 'reward_change': other.expected_reward - plan.expected_reward,
        'survivors_change': other.expected_survivors - plan.expected_survivors,
        'adds': [node for node in there if node not in here],
        'drops': [node for node in here if node not in there],
        'robots': [new.robot for old, new in zip(plan.trails, other.trails) if old != new],
    }
