"""The rules that a plan must keep."""
from collections import Counter
from collections.abc import Iterator, Sequence
import itertools

from .elements import Robot
from .errors import quote, suggest
from .mission import Mission
from .objectives import trail_length, trail_survival, Trails, visit_chances


def broken_rules(mission: Mission, trails: Trails) -> list[str]:
    """Name every rule that these trails break. A valid plan gives an empty list."""
    broken = unwalkable(mission, trails)
    walkable = trails if not broken else {
        name: nodes for name, nodes in trails.items()
        if name in mission.robot and not any(_gaps(mission, nodes))}
    for name, nodes in walkable.items():
        broken += [f'{name} {rule}' for rule in _limits(mission, mission.robot[name], nodes)]
    required = [node.id for node in mission.nodes if node.must_visit]
    if required and len(walkable) == len(trails):
        visited = visit_chances(mission, trails)
        broken += [f'no capable robot visits {quote(node)}, which is a must_visit node'
                   for node in required if node not in visited]
    return broken


def unwalkable(mission: Mission, trails: Trails) -> list[str]:
    """Name the faults that make trails impossible even to score."""
    broken = [f'{name} has no trail' for name in mission.robot if name not in trails]
    for name, nodes in trails.items():
        if name in mission.robot:
            broken += [f'{name} {gap}' for gap in _gaps(mission, nodes)]
        else:
            advice = suggest(name, mission.robot, f'the robots are {", ".join(mission.robot)}')
            broken.append(f'{quote(name)} is not a robot of this mission; {advice}')
    return broken


def _gaps(mission: Mission, nodes: Sequence[str]) -> Iterator[str]:
    if len(nodes) > 1 and all(map(mission.arc.__contains__, itertools.pairwise(nodes))):
        return
    if not nodes:
        yield 'has an empty trail; a robot that stays home has a trail of one node'
    unknown = [node for node in dict.fromkeys(nodes) if node not in mission.node]
    for index, node in enumerate(unknown):
        advice = suggest(node, mission.node if index < 3 else (), 'check the spelling')
        yield f'goes to {quote(node)}, which is not a node; {advice}'
    for source, target in dict.fromkeys(zip(nodes, nodes[1:])):
        if (source, target) not in mission.arc and {source, target} <= mission.node.keys():
            why = ('against a one-way arc' if (target, source) in mission.arc
                   else 'where there is no arc')
            yield f'goes from {quote(source)} to {quote(target)}, {why}'


def _limits(mission: Mission, robot: Robot, nodes: Sequence[str]) -> Iterator[str]:
    start, end = mission.start_of(robot), mission.end_of(robot)
    if nodes[0] != start:
        yield f'starts at {quote(nodes[0])}, but must start at {quote(start)}'
    if end is not None and nodes[-1] != end:
        yield f'ends at {quote(nodes[-1])}, but must end at {quote(end)}'
    for step, uses in Counter(itertools.pairwise(nodes)).items():
        arc = mission.arc[step]
        if uses > 1 and not mission.repeat_arcs:
            yield (f'uses the arc {quote(arc.source)} -> {quote(arc.target)} {uses} times, '
                   'which needs repeat_arcs')
        if not robot.meets(arc.needs):
            yield (f'cannot pass {quote(arc.source)} -> {quote(arc.target)}, '
                   f'which needs {", ".join(sorted(arc.needs))}')
    if robot.range is not None and not robot.within_range(length := trail_length(mission, nodes)):
        yield f'travels {length:g} m, beyond its range of {robot.range:g} m'
    if robot.min_survival and not robot.above_floor(
            survival := trail_survival(mission, robot, nodes)):
        yield f'survives with {survival:.6g}, below its min_survival of {robot.min_survival:g}'
