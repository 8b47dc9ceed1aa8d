"""The rules that a plan must keep."""
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
import itertools
from numbers import Integral

from .durations import told_apart
from .elements import Robot, within_limit
from .mission import Mission
from .objectives import Trails
from .phrases import quote, suggest
from .walk import Walk, walk, work_of


def broken_rules(
    mission: Mission, trails: Trails, walks: Mapping[str, Walk] | None = None,
) -> list[str]:
    """Name every rule that these trails break. A valid plan gives an empty list.

    A caller that has all their ``walks``, by robot, saves walking them again.
    """
    broken = [] if walks else unwalkable(mission, trails)
    walkable = trails if not broken else {
        name: nodes for name, nodes in trails.items()
        if name in mission.robot and not any(_gaps(mission, nodes))}
    worked: set[str] = set()
    for name, nodes in walkable.items():
        robot = mission.robot[name]
        rules = [*_ends_and_arcs(mission, robot, nodes), *_work_rules(mission, robot, nodes)]
        if mission.required or mission.is_timed or robot.range is not None or robot.min_survival:
            walked = walks[name] if walks else walk(mission, robot, nodes)
            rules += broken_limits(mission, walked)
            worked.update(walked.findings)
        broken += [f'{name} {rule}' for rule in rules]
    if len(walkable) == len(trails):
        verb = 'works at' if mission.is_timed else 'visits'
        broken += [f'no capable robot {verb} {quote(node)}, which is a must_visit node'
                   for node in mission.required if node not in worked]
    return broken


def unwalkable(mission: Mission, trails: Trails) -> list[str]:
    """Name the faults that make trails impossible even to score."""
    broken = [f'{name} has no trail' for name in mission.robot if name not in trails]
    for name, nodes in trails.items():
        if name in mission.robot:
            broken += [f'{name} {gap}' for gap in _gaps(mission, nodes)]
        else:
            broken.append(mission.no_such_robot(name))
    return broken


def _gaps(mission: Mission, nodes: Sequence[str]) -> Iterator[str]:
    if work := work_of(nodes):
        bounded = (-1, *work, len(nodes))
        if not (all(isinstance(index, Integral) for index in work)
                and all(one < other for one, other in itertools.pairwise(bounded))):
            yield (f'has the work {quote(list(work))}; give rising indices into its nodes, from 0 '
                   f'to {len(nodes) - 1}')
    if len(nodes) > 1 and all(map(mission.arc.__contains__, itertools.pairwise(nodes))):
        return
    if not nodes:
        yield 'has an empty trail; a robot that stays home has a trail of one node'
    unknown = [node for node in dict.fromkeys(nodes) if node not in mission.node]
    for index, node in enumerate(unknown):
        advice = suggest(node, mission.node if index < 3 else (), 'check the spelling')
        yield f'goes to {quote(node)}, which is not a node; {advice}'
    for source, target in dict.fromkeys(itertools.pairwise(nodes)):
        if (source, target) not in mission.arc and {source, target} <= mission.node.keys():
            why = ('against a one-way arc' if (target, source) in mission.arc
                   else 'where there is no arc')
            yield f'goes from {quote(source)} to {quote(target)}, {why}'


def _ends_and_arcs(mission: Mission, robot: Robot, nodes: Sequence[str]) -> Iterator[str]:
    start, end = mission.start_of(robot), mission.end_of(robot)
    if nodes[0] != start:
        yield f'starts at {quote(nodes[0])}, but must start at {quote(start)}'
    if end is not None and nodes[-1] != end:
        yield f'ends at {quote(nodes[-1])}, but must end at {quote(end)}'
    steps = Counter(itertools.pairwise(nodes))
    if (mission.repeat_arcs or len(steps) == len(nodes) - 1) and not mission.restricted:
        return
    for step, uses in steps.items():
        arc = mission.arc[step]
        if uses > 1 and not mission.repeat_arcs:
            yield (f'uses the arc {quote(arc.source)} -> {quote(arc.target)} {uses} times, '
                   'which needs repeat_arcs')
        if not robot.meets(arc.needs):
            yield (f'cannot pass {quote(arc.source)} -> {quote(arc.target)}, '
                   f'which needs {", ".join(sorted(arc.needs))}')


def _work_rules(mission: Mission, robot: Robot, nodes: Sequence[str]) -> Iterator[str]:
    for name, times in Counter(nodes[index] for index in work_of(nodes) or ()).items():
        needs = mission.node[name].needs
        if times + (name in robot.carries) > 1:
            yield f'works at {quote(name)} more than once'
        if not robot.meets(needs):
            yield f'cannot work at {quote(name)}, which needs {", ".join(sorted(needs))}'


def broken_limits(mission: Mission, walked: Walk) -> Iterator[str]:
    """Yield each limit of range, survival, time and dose that a walk breaks, with the numbers."""
    robot = walked.robot
    if not robot.within_range(walked.length):
        yield f'travels {walked.length:g} m, beyond its range of {robot.range:g} m'
    if not robot.above_floor(walked.survival):
        yield (f'survives with {walked.survival:.6g}, below its min_survival of '
               f'{robot.min_survival:g}')
    if mission.deadline is not None and not within_limit(walked.seconds, mission.deadline):
        at, deadline = told_apart(walked.seconds, mission.deadline)
        yield f'finishes at {at}, after the deadline of {deadline}'
    if robot.endurance is not None and not within_limit(
            walked.seconds, robot.start_time + robot.endurance):
        out, endurance = told_apart(walked.seconds - robot.start_time, robot.endurance)
        yield f'is out for {out}, beyond its endurance of {endurance}'
    if not within_limit(walked.dose, robot.max_dose):
        yield f'takes a dose of {walked.dose:g}, above its max_dose of {robot.max_dose:g}'
    for index in walked.work:
        node = mission.node[walked.nodes[index]]
        if node.closes is not None and not within_limit(walked.arrivals[index], node.closes):
            at, closes = told_apart(walked.arrivals[index], node.closes)
            yield f'gets to its work at {quote(node.id)} at {at}, after it closes at {closes}'
