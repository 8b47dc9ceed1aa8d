"""The true front of a small mission, from every combination of trails."""
import itertools

from botohe_planner import broken_rules, expected_reward, expected_survivors
from botohe_planner.model.objectives import arrival_chances, trail_length, trail_survival


def _trails(mission, robot):
    """Yield a robot's valid trails. With repeats, a loop that finds nothing new never helps."""
    def extend(nodes, since_new):
        if not (robot.within_range(trail_length(mission, nodes))
                and robot.above_floor(trail_survival(mission, robot, nodes))):
            return
        if mission.end_of(robot) in (None, nodes[-1]):
            yield nodes
        for arc in mission.arcs_from[nodes[-1]]:
            barred = (arc.target in since_new if mission.repeat_arcs
                      else (arc.source, arc.target) in itertools.pairwise(nodes))
            if robot.meets(arc.needs) and not barred:
                yield from extend([*nodes, arc.target],
                                  {arc.target} | (since_new if arc.target in nodes else set()))
    return extend([mission.start_of(robot)], {mission.start_of(robot)})


def _distinct(mission, robot):
    return {(trail_survival(mission, robot, nodes),
             *sorted(arrival_chances(mission, robot, nodes).items())): nodes
            for nodes in _trails(mission, robot)}.values()


def true_front(mission):
    """Return (reward, survivors) in order of rising reward. It is empty if no plan is valid."""
    plans = [dict(zip(mission.robot, team))
             for team in itertools.product(*(_distinct(mission, each) for each in mission.robots))]
    scored = [(expected_reward(mission, plan), expected_survivors(mission, plan), plan)
              for plan in plans]
    front = []
    for reward, survivors, plan in sorted(scored,
                                          key=lambda each: (-round(each[0], 10), -each[1])):
        if (not front or survivors > front[-1][1] + 1e-10) and not broken_rules(mission, plan):
            front.append((reward, survivors))
    return front[::-1]
