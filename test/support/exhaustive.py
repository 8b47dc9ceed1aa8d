"""The true front of a small mission, from every combination of trails."""
import itertools

from botohe_planner import Route
from botohe_planner.model.objectives import expected_rewards, value_kept
from botohe_planner.model.rules import broken_limits
from botohe_planner.model.walk import walk


def _walks(mission, robot):
    """Yield a robot's valid trails, walked. With repeats, a loop must work or send to count."""
    def extend(nodes, work, since_progress):
        walked, here = walk(mission, robot, Route(nodes, work)), len(nodes) - 1
        if any(broken_limits(mission, walked)):
            return
        node = mission.node[nodes[-1]]
        if (node.is_target and mission.takes_work(node) and robot.meets(node.needs)
                and node.id not in walked.findings):
            yield from extend(nodes, [*work, here], since_progress)
        if mission.end_of(robot) in (None, node.id):
            yield walked
        if here in walked.work or node.radio and any(
                finding.sent_at == here for finding in walked.findings.values()):
            since_progress = {node.id}
        for arc in mission.arcs_from[node.id]:
            barred = (arc.target in since_progress if mission.repeat_arcs
                      else (arc.source, arc.target) in itertools.pairwise(nodes))
            if robot.meets(arc.needs) and not barred:
                yield from extend([*nodes, arc.target], work, since_progress | {arc.target})
    return extend([mission.start_of(robot)], [], {mission.start_of(robot)})


def _unbeaten(mission, robot):
    """Drop the trails that another matches in survival and in every finding."""
    def merits(walked):
        return {'': (walked.survival, 1.0)} | {
            node: (finding.chance, mission.node[node].freshness(finding.time))
            for node, finding in walked.findings.items()}

    def matches(one, other):
        return all(node in one and one[node][0] >= chance and one[node][1] >= fresh
                   for node, (chance, fresh) in other.items())

    kept = []
    for walked in sorted(_walks(mission, robot), key=lambda each: -each.survival):
        own = merits(walked)
        if not any(matches(other, own) for other, _ in kept):
            kept.append((own, walked))
    return [walked for _, walked in kept]


def true_front(mission):
    """Return (reward, value kept) in order of rising reward. It is empty if no plan is valid."""
    scored = [
        (sum(expected_rewards(mission, team).values()), value_kept(team))
        for team in itertools.product(*(_unbeaten(mission, each) for each in mission.robots))
        if all(any(node in each.findings for each in team) for node in mission.required)]
    front = []
    for reward, kept in sorted(scored, key=lambda each: (-round(each[0], 10), -each[1])):
        if not front or kept > front[-1][1] + 1e-10:
            front.append((reward, kept))
    return front[::-1]
