"""What makes a mission valid. Every fault is reported, each with its value and its fix."""
from collections.abc import Iterator, Sequence
import re
from typing import TYPE_CHECKING

from .durations import told_apart
from .elements import Arc, Node, Robot, Terms
from .errors import Problem
from .fields import fields_of, given_values, is_text, is_triple, is_within
from .idle_keys import too_heavy
from .limits import MAX_ARCS, MAX_MAGNITUDE, MAX_NODES, MAX_ROBOTS
from .origin import Origin
from .phrases import quote, some, suggest
from .wind import Wind

if TYPE_CHECKING:
    from .mission import Mission

ROBOT_NAME = re.compile(r'[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*')
MAX_ROBOT_NAME = 100

# A suggestion compares a name with every node, which is too slow for thousands of faults.
_COMPARISONS_FOR_SUGGESTIONS = 60_000


def size_problems(nodes: int, arcs: int, robots: int) -> list[Problem]:
    """Check the counts alone, which a reader can do before it builds anything."""
    sizes = (('nodes', nodes, MAX_NODES), ('arcs', arcs, MAX_ARCS), ('robots', robots, MAX_ROBOTS))
    return [
        Problem(f'{size:,} {what} are more than the limit of {most:,}; use fewer', what)
        for what, size, most in sizes if size > most
    ]


def find_problems(
    nodes: Sequence[Node], arcs: Sequence[Arc], base: str, robots: Sequence[Robot], terms: Terms,
) -> list[Problem]:
    """Return every fault of a would-be mission."""
    problems = [*size_problems(len(nodes), len(arcs), len(robots)),
                *_type_problems('nodes', nodes, Node), *_type_problems('arcs', arcs, Arc),
                *_type_problems('robots', robots, Robot)]
    if problems:
        return problems
    if not nodes:
        problems.append(Problem('there are no nodes; a mission needs at least its base', 'nodes'))
    if not robots:
        problems += team_problems(robots)
    known = _KnownNodes(nodes)
    if base == '':
        problems.append(Problem('no base is given; name the node where robots start', 'base'))
    else:
        problems += [Problem(text, 'base') for text in known.check('base', base)]
    return [
        *problems,
        *(Problem(fault, field.name) for field in fields_of(Terms)
          if (fault := field.fault(getattr(terms, field.name)))),
        *_node_problems(nodes),
        *_arc_problems(arcs, known),
        *_robot_problems(robots, known),
        *_unmeasured_range_problems(nodes, arcs, robots),
    ]


def origin_problems(origin: Origin | None) -> list[Problem]:
    """Return the faults of a mission's origin, if it has one."""
    if origin is None:
        return []
    if not isinstance(origin, Origin):
        return [Problem(f'origin is {quote(origin)}; give an Origin(lon, lat, yaw)', 'origin')]
    return [Problem(f'origin: {fault}', 'origin')
            for fault in _field_faults(Origin, [origin]).get(0, [])]


def wind_problems(wind: Wind | None, nodes: Sequence[Node]) -> list[Problem]:
    """Return the faults of a mission's wind, if it has one."""
    if wind is None:
        return []
    if not isinstance(wind, Wind):
        return [Problem(f'wind is {quote(wind)}; give a Wind(speed, blows_from)', 'wind')]
    faults = [fault.replace('blows_from', 'from')
              for fault in _field_faults(Wind, [wind]).get(0, [])]
    if not is_placed(nodes):
        faults.append('it has no direction on a map without positions; give every node x and y')
    return [Problem(f'wind: {fault}', 'wind') for fault in faults]


def refill_problems(mission: 'Mission') -> list[Problem]:
    """Return the faults of charge and cargo in a mission that a user has written.

    These are no faults of what is left of a mission, where a robot may well have overrun.
    """
    problems = [
        Problem(f'robot {quote(robot.name)}: used_{key} is {used:g}, more than its {key} of '
                f'{limit:g}; give what is gone of it', 'robots', index)
        for index, robot in enumerate(mission.robots) for key in ('endurance', 'range', 'capacity')
        if (limit := getattr(robot, key)) is not None
        and (used := getattr(robot, f'used_{key}')) > limit]
    return problems + demand_problems(mission)


def demand_problems(mission: 'Mission') -> list[Problem]:
    """Return a fault if there are demands, and no robot can carry any of them."""
    heavy = [mission.node[name] for name in too_heavy(mission)]
    if not heavy or len(heavy) < sum(bool(mission.node[it].demand) for it in mission.targets):
        return []
    least = min(heavy, key=lambda node: node.demand)
    most = max((robot.capacity for robot in mission.robots if robot.meets(least.needs)), default=0)
    return [Problem(
        f'no robot can carry any demand: the least is {least.demand:g} at {quote(least.id)}, and '
        f'the largest capacity for it is {most:g}; give a robot a capacity of {least.demand:g} or '
        'more, in the same unit', 'robots')]


def _type_problems(part: str, elements: Sequence[object], wanted: type) -> list[Problem]:
    if all(issubclass(kind, wanted) for kind in set(map(type, elements))):
        return []
    stranger = next(each for each in elements if not isinstance(each, wanted))
    return [Problem(f'{part} holds {quote(stranger)}; give {wanted.__name__} objects', part)]


class _KnownNodes:

    def __init__(self, nodes: Sequence[Node]) -> None:
        self.ids = {node.id: None for node in nodes if isinstance(node.id, str)}
        self._suggestions_left = _COMPARISONS_FOR_SUGGESTIONS // max(1, len(self.ids))
        self._advice: dict[str, str] = {}

    def check(self, role: str, node: object) -> Iterator[str]:
        if isinstance(node, str) and node in self.ids:
            return
        name, advice = str(node), 'add it to the nodes'
        if name not in self._advice and len(self._advice) < self._suggestions_left:
            self._advice[name] = suggest(name, self.ids, advice)
        yield f'{role} {quote(node)} is not a node; {self._advice.get(name, advice)}'


def _field_faults(element: type, elements: Sequence[object]) -> dict[int, list[str]]:
    """Check every described field, and return the faults by the index of their element."""
    faults: dict[int, list[str]] = {}
    for field in fields_of(element):
        for index, value in given_values(field, elements):
            if fault := field.fault(value):
                faults.setdefault(index, []).append(fault)
    return faults


def window_fault(opens: float, closes: float | None) -> str:
    """Say that a node closes before it opens, or return '' if it does not."""
    if closes is None or not (is_within(opens, 0) and is_within(closes, 0)) or opens <= closes:
        return ''
    later, earlier = told_apart(opens, closes)
    return f'it opens at {later}, after it closes at {earlier}; make opens the earlier'


def _node_problems(nodes: Sequence[Node]) -> Iterator[Problem]:
    seen: set[str] = set()
    of_fields = _field_faults(Node, nodes)
    for index, node in enumerate(nodes):
        faults = of_fields.get(index, [])
        if not is_text(node.id) or not node.id:
            faults.append('the id must be text that is not empty and has no NUL character')
        elif node.id in seen:
            faults.append('the id is used twice; give each node its own')
        else:
            seen.add(node.id)
        if node.position is not None and not is_triple(node.position):
            faults.append(f'position is {quote(node.position)}; give three finite numbers below '
                          f'{MAX_MAGNITUDE:g}')
        if node.closes is not None and (fault := window_fault(node.opens, node.closes)):
            faults.append(fault)
        for fault in faults:
            yield Problem(f'node {quote(node.id)}: {fault}', 'nodes', index)
    unplaced = [index for index, node in enumerate(nodes) if node.position is None]
    if 0 < len(unplaced) < len(nodes):
        names = some(quote(nodes[index].id) for index in unplaced)
        yield Problem(f'no position for {names}; give x and y for every node, or for none',
                      'nodes', unplaced[0])


def _arc_problems(arcs: Sequence[Arc], known: _KnownNodes) -> Iterator[Problem]:
    seen: set[tuple[str, str]] = set()
    of_fields = _field_faults(Arc, arcs)
    for index, arc in enumerate(arcs):
        faults: list[str] = []
        if arc.source not in known.ids or arc.target not in known.ids:
            faults += [*known.check('end', arc.source), *known.check('end', arc.target)]
        if arc.source == arc.target:
            faults.append('it leads from a node to itself; remove it')
        elif (arc.source, arc.target) in seen:
            faults.append('it is given twice (an edge is two-way unless one_way is set); '
                          'remove one, or put a node on one of the two ways')
        seen.add((arc.source, arc.target))
        for fault in faults + of_fields.get(index, []):
            yield Problem(
                f'arc {quote(arc.source)} -> {quote(arc.target)}: {fault}', 'arcs', index)


def team_problems(robots: Sequence[Robot]) -> list[Problem]:
    """Return the faults that robots have on any map."""
    if not robots:
        return [Problem('there are no robots; a mission needs at least one', 'robots')]
    return size_problems(0, 0, len(robots)) or list(_robot_problems(robots, None))


def _robot_problems(robots: Sequence[Robot], known: _KnownNodes | None) -> Iterator[Problem]:
    seen: set[str] = set()
    of_fields = _field_faults(Robot, robots)
    for index, robot in enumerate(robots):
        faults = of_fields.get(index, [])
        places = [('start', robot.start), ('end', robot.end),
                  *(('carries', node) for node in (() if faults else robot.carries))]
        name = robot.name
        if not (isinstance(name, str) and len(name) <= MAX_ROBOT_NAME
                and ROBOT_NAME.fullmatch(name)):
            faults.append('the name is not valid in a ROS topic; use a letter, then letters, '
                          'digits and single underscores, such as spot_1')
        elif name in seen:
            faults.append('the name is used twice; give each robot its own')
        else:
            seen.add(name)
        for role, node in places:
            if known and isinstance(node, str):
                faults += known.check(role, node)
        if robot.end_anywhere and robot.end is not None:
            faults.append(f'it has both end {quote(robot.end)} and end_anywhere; keep one')
        for fault in faults:
            yield Problem(f'robot {quote(name)}: {fault}', 'robots', index)


def is_placed(nodes: Sequence[Node]) -> bool:
    """Tell whether nodes have positions. In a message, all zero is the only way to have none."""
    return any(node.position not in (None, (0, 0, 0)) for node in nodes)


def _unmeasured_range_problems(
    nodes: Sequence[Node], arcs: Sequence[Arc], robots: Sequence[Robot],
) -> Iterator[Problem]:
    ranged = [index for index, robot in enumerate(robots) if robot.range is not None]
    if ranged and not is_placed(nodes):
        unmeasured = [f'{quote(arc.source)} -> {quote(arc.target)}'
                      for arc in arcs if arc.length is None]
        if unmeasured:
            yield Problem(
                f'robot {quote(robots[ranged[0]].name)} has a range, but no length is known for '
                f'{some(unmeasured, 3)}; give every edge a length, or every node x and y',
                'robots', ranged[0])
