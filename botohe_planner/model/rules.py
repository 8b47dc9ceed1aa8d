"""The rules that a plan must keep."""
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
import itertools
from numbers import Integral

from .durations import told_apart
from .elements import LIMIT_SLACK, Robot, within_limit
from .fields import is_within
from .mission import Mission
from .objectives import Trails
from .phrases import quote, suggest
from .sorties import charges_of, Charging, chargings_of
from .walk import Route, Walk, walk, work_of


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
    walked_all = []
    for name, nodes in walkable.items():
        robot = mission.robot[name]
        rules = [*_ends_and_arcs(mission, robot, nodes), *_work_rules(mission, robot, nodes),
                 *_refill_rules(mission, robot, nodes)]
        if mission.required or mission.is_timed or robot.range is not None or robot.min_survival:
            walked = walks[name] if walks else walk(mission, robot, nodes)
            rules += broken_limits(mission, walked)
            worked.update(walked.findings)
            walked_all.append(walked)
        broken += [f'{name} {rule}' for rule in rules]
    broken += crowded_chargers(mission, walked_all)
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
    if isinstance(nodes, Route):
        yield from _bad_indices(nodes)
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


def _bad_indices(route: Route) -> Iterator[str]:
    if not all(isinstance(wait, Sequence) and len(wait) == 2 and is_within(wait[1], 0.0)
               for wait in route.waits):
        yield (f'has the waits {quote(list(route.waits))}; give pairs of an index and seconds, '
               'such as [[0, 90]]')
        return
    listed = {'work': route.work, 'waits at': [index for index, _ in route.waits],
              'reloads': route.reloads, 'recharges': route.recharges}
    for what, indices in listed.items():
        bounded = (-1, *indices, len(route))
        if indices and not (all(isinstance(index, Integral) for index in indices)
                            and all(one < other for one, other in itertools.pairwise(bounded))):
            yield (f'has the {what} {quote(list(indices))}; give rising indices into its nodes, '
                   f'from 0 to {len(route) - 1}')


def _ends_and_arcs(mission: Mission, robot: Robot, nodes: Sequence[str]) -> Iterator[str]:
    start, end = mission.start_of(robot), mission.end_of(robot)
    if nodes[0] != start:
        yield f'starts at {quote(nodes[0])}, but must start at {quote(start)}'
    if end is not None and nodes[-1] != end:
        yield f'ends at {quote(nodes[-1])}, but must end at {quote(end)}'
    ends = sorted({*nodes.reloads, *nodes.recharges}) if isinstance(nodes, Route) else []
    for first, last in itertools.pairwise([0, *ends, len(nodes) - 1]):
        steps = Counter(itertools.pairwise(nodes[first:last + 1]))
        if not mission.repeat_arcs and len(steps) < last - first:
            yield from (f'uses the arc {quote(source)} -> {quote(target)} {uses} times'
                        f'{" in one sortie" if ends else ""}, which needs repeat_arcs'
                        for (source, target), uses in steps.items() if uses > 1)
    if not (mission.restricted or mission.air):
        return
    for arc in map(mission.arc.__getitem__, dict.fromkeys(itertools.pairwise(nodes))):
        way = f'{quote(arc.source)} -> {quote(arc.target)}'
        if not robot.meets(arc.needs):
            yield f'cannot pass {way}, which needs {", ".join(sorted(arc.needs))}'
        if not mission.speed(robot, arc):
            yield f'cannot fly {way}, since the wind is too strong for it'


def _refill_rules(mission: Mission, robot: Robot, nodes: Sequence[str]) -> Iterator[str]:
    if not isinstance(nodes, Route):
        return
    if nodes.recharges and robot.recharge_time is None:
        yield 'recharges, but has no recharge_time'
    for name in dict.fromkeys(nodes[index] for index in nodes.recharges):
        if name not in mission.chargers:
            yield f'recharges at {quote(name)}, which is no charger'
    for name in dict.fromkeys(nodes[index] for index in nodes.reloads):
        if not mission.node[name].depot:
            yield f'reloads at {quote(name)}, which is no depot'


def crowded_chargers(mission: Mission, walks: Iterable[Walk]) -> Iterator[str]:
    """Name each charger that more robots use at once than it has room for."""
    chargings = sorted(chargings_of(walks), key=lambda charging: charging.begins)
    for node, room in mission.chargers.items():
        present: list[Charging] = []
        for charging in (each for each in chargings if each.node == node):
            begins = charging.begins * (1 + LIMIT_SLACK) + LIMIT_SLACK
            present = [each for each in (*present, charging) if each.ends > begins]
            if len(present) > room:
                names = ', '.join(each.robot for each in present)
                yield (f'{names} recharge at {quote(node)} together at {charging.begins:.0f} s, '
                       f'but it has room for {room:g}')
                break


def _work_rules(mission: Mission, robot: Robot, nodes: Sequence[str]) -> Iterator[str]:
    for name, times in Counter(nodes[index] for index in work_of(nodes) or ()).items():
        needs = mission.node[name].needs
        if times + (name in robot.carries) > 1:
            yield f'works at {quote(name)} more than once'
        if not robot.meets(needs):
            yield f'cannot work at {quote(name)}, which needs {", ".join(sorted(needs))}'


def broken_limits(mission: Mission, walked: Walk) -> Iterator[str]:
    """Yield each limit of range, survival, time, dose or load that a walk breaks."""
    robot, charges = walked.robot, charges_of(walked)
    on_one = ' on one charge' if walked.recharges else ''
    reserve = f', less its reserve of {robot.reserve:.0%}' if robot.reserve else ''
    length, out = max(each.length for each in charges), max(each.seconds for each in charges)
    if not within_limit(length, robot.usable(robot.range)):
        yield f'travels {length:g} m{on_one}, beyond its range of {robot.range:g} m{reserve}'
    if not robot.above_floor(walked.survival):
        yield (f'survives with {walked.survival:.6g}, below its min_survival of '
               f'{robot.min_survival:g}')
    if mission.deadline is not None and not within_limit(walked.seconds, mission.deadline):
        at, deadline = told_apart(walked.seconds, mission.deadline)
        yield f'finishes at {at}, after the deadline of {deadline}'
    # Times are differences of the mission's clock, whose rounding grows with it.
    if robot.endurance is not None and not within_limit(
            out - walked.seconds * LIMIT_SLACK, robot.usable(robot.endurance)):
        is_out, endurance = told_apart(out, robot.endurance)
        yield f'is out for {is_out}{on_one}, beyond its endurance of {endurance}{reserve}'
    if not within_limit(walked.dose, robot.usable(robot.max_dose)):
        yield f'takes a dose of {walked.dose:g}, above its max_dose of {robot.max_dose:g}{reserve}'
    yield from _late_work(mission, walked)
    if 'demand' in mission.later_keys:
        yield from _short_loads(mission, walked)


def _late_work(mission: Mission, walked: Walk) -> Iterator[str]:
    waits = walked.waits
    for index in walked.work:
        node = mission.node[walked.nodes[index]]
        ready = walked.arrivals[index] + waits.get(index, 0.0)
        if node.closes is not None and not within_limit(ready, node.closes):
            at, closes = told_apart(ready, node.closes)
            yield f'gets to its work at {quote(node.id)} at {at}, after it closes at {closes}'


def _short_loads(mission: Mission, walked: Walk) -> Iterator[str]:
    robot, used = walked.robot, walked.robot.used_capacity
    work, reloads = set(walked.work), set(walked.reloads)
    for index in sorted(work | reloads):
        node = mission.node[walked.nodes[index]]
        if index in work:
            if not robot.can_supply(node.demand, used):
                yield (f'has {max(0.0, robot.capacity - used):g} on board at {quote(node.id)}, '
                       f'whose demand is {node.demand:g}')
                return
            used += node.demand
        if index in reloads:
            used = 0.0
