"""Whether a mission can be met, and what keeps a robot from a node."""
from collections.abc import Iterable
from dataclasses import dataclass, replace
import enum
import itertools
import math

from .durations import duration, told_apart
from .elements import dose_in, Node, RADIO, Robot, within_limit
from .errors import InfeasibleError
from .mission import Mission
from .paths import Forbidden, GaveUpError, Measure, Paths, PathTree
from .phrases import quote
from .rules import broken_limits
from .walk import Route, walk


class Reason(str, enum.Enum):
    """Why a plan leaves a node out, from the furthest from a visit to the nearest."""

    NO_CAPABLE_ROBOT = 'no capable robot'
    UNREACHABLE = 'unreachable'
    NO_RADIO = 'no radio to send it from'
    OUT_OF_RANGE = 'out of range'
    CLOSES_TOO_SOON = 'closes too soon'
    OUT_OF_TIME = 'out of time'
    OVER_DOSE = 'over a dose budget'
    BELOW_FLOOR = 'below a floor'
    NOT_WORTH_THE_RISK = 'not worth the risk'


@dataclass(frozen=True, slots=True)
class Obstacle:
    """A reason, and a sentence in two parts: who is hindered, and the node and the numbers."""

    reason: Reason
    who: str
    what: str

    @property
    def detail(self) -> str:
        """The whole sentence."""
        return f'{self.who} {self.what}'


def safest_trails(
    mission: Mission, forbidden: Forbidden | None = None, names: Iterable[str] | None = None,
) -> dict[str, list[str]]:
    """Return the safest trail of each robot, or of those named, leaving must_visit nodes aside.

    Raises `InfeasibleError` if a robot has none, or if no robot can make a must_visit node.
    """
    paths = Paths(mission, forbidden=forbidden)
    trails: dict[str, list[str]] = {}
    refusals: list[InfeasibleError] = []
    for robot in mission.robots if names is None else map(mission.robot.__getitem__, names):
        try:
            trails[robot.name] = safest_trail(paths, robot)
        except InfeasibleError as refusal:
            refusals.append(refusal)
    proofs = [cause for refusal in refusals if refusal.proved for cause in refusal.causes]
    for node in mission.nodes:
        if node.must_visit and not any(node.id in robot.carries for robot in mission.robots):
            proofs += dict.fromkeys(obstacle.detail for obstacle in obstacles(paths, node))
    if proofs:
        raise InfeasibleError(*proofs, proved=True)
    if refusals:
        raise InfeasibleError(*(cause for each in refusals for cause in each.causes), proved=False)
    return trails


def safest_trail(paths: Paths, robot: Robot) -> list[str]:
    """Return one robot's safest trail within its limits, or raise `InfeasibleError`."""
    mission = paths.mission
    start = mission.start_of(robot)
    end = mission.end_of(robot) or start
    refusal = (f'{robot.name} cannot even stay at {quote(start)}' if start == end
               else f'{robot.name} cannot get from {quote(start)} to {quote(end)}')
    proved = True
    try:
        nodes = paths.safest_within_limits(robot, start, end)
    except GaveUpError:
        nodes, proved = _any_way_within_limits(paths, robot, start, end), False
    if nodes is None:
        raise InfeasibleError(f'{refusal}: {_why_no_way(paths, robot, start, end)}', proved=proved)
    survival = walk(mission, robot, Route(nodes, ())).survival
    if not robot.above_floor(survival):
        within = f' within its {limits}' if (limits := _limits(paths, robot)) else ''
        raise InfeasibleError(
            f'{refusal}: survival {survival:.4g} by the safest way{within}, min_survival '
            f'{robot.min_survival:g}', proved=proved)
    return nodes


def _any_way_within_limits(paths: Paths, robot: Robot, start: str, end: str) -> list[str] | None:
    for measure in paths.budgets(robot):
        nodes = paths.tree(robot, end, least=measure).path(start)
        walked = walk(paths.mission, replace(robot, min_survival=0.0), Route(nodes, ()))
        if not any(broken_limits(paths.mission, walked)):
            return nodes
    return None


def _why_no_way(paths: Paths, robot: Robot, start: str, end: str) -> str:
    if start not in paths.tree(robot, end).reach:
        return 'there is no way that it can pass'
    for measure, (spent, limit) in paths.budgets(robot).items():
        least = getattr(paths.tree(robot, end, least=measure).reach[start], measure)
        if not within_limit(spent + least, limit):
            return _excess(paths.mission, robot, measure, spent + least, 'at least')
    return f'no one way keeps its {_limits(paths, robot)}'


def _time_key(mission: Mission, robot: Robot) -> tuple[str, float]:
    """Return the key that ends a robot's time first, and its seconds."""
    if mission.deadline is not None and mission.time_limit(robot) == mission.deadline:
        return 'deadline', mission.deadline
    return 'endurance', robot.endurance or 0.0


def _limits(paths: Paths, robot: Robot) -> str:
    """Name each of a robot's limits by its key, with its number."""
    def named(measure: Measure) -> str:
        if measure == 'length':
            return f'range of {robot.range:g} m'
        if measure == 'dose':
            return f'max_dose of {robot.max_dose:g}'
        key, seconds = _time_key(paths.mission, robot)
        return f'{key} of {duration(seconds)}'

    return ' and '.join(map(named, paths.budgets(robot)))


def _excess(mission: Mission, robot: Robot, measure: Measure, total: float, trip: str) -> str:
    """Set what a trip comes to, with what the robot starts with, against its limit."""
    if measure == 'length':
        return f'{total:g} m {trip}, range {robot.range:g} m'
    if measure == 'dose':
        return f'a dose of {total:g} {trip}, max_dose {robot.max_dose:g}'
    key, seconds = _time_key(mission, robot)
    needed, limit = told_apart(total if key == 'deadline' else total - robot.start_time, seconds)
    if key == 'deadline' and robot.start_time:
        needed += ' on the clock'
    return f'{needed} {trip}, {key} {limit}'


def obstacles(paths: Paths, node: Node) -> list[Obstacle]:
    """Return what provably keeps each robot from a node; nothing if one of them may get there."""
    capable = [robot for robot in paths.mission.robots if robot.meets(node.needs)]
    if not capable:
        needs = ', '.join(sorted(node.needs))
        return [Obstacle(Reason.NO_CAPABLE_ROBOT, 'no robot',
                         f'can collect {quote(node.id)}, which needs {needs}')]
    found = []
    by_kind: dict[object, tuple[Reason, str] | None] = {}
    for robot in capable:
        kind = paths.mission.kind_of(robot), paths.forbidden_to(robot)
        if kind not in by_kind:
            by_kind[kind] = _hindrance(paths, robot, node)
        if (hindrance := by_kind[kind]) is None:
            return []
        reason, why = hindrance
        found.append(Obstacle(reason, robot.name, f'cannot reach {quote(node.id)}: {why}'))
    return found


_REASONS: dict[Measure, Reason] = {
    'length': Reason.OUT_OF_RANGE, 'seconds': Reason.OUT_OF_TIME, 'dose': Reason.OVER_DOSE}


def _hindrance(paths: Paths, robot: Robot, node: Node) -> tuple[Reason, str] | None:
    """Hold the least that a visit takes of each measure, one at a time, against its limit."""
    mission = paths.mission
    start, end = mission.start_of(robot), mission.end_of(robot)

    def legs(measure: Measure) -> list[PathTree]:
        out = paths.tree(robot, start, outward=True, least=measure)
        return [out] if end is None else [out, paths.tree(robot, end, least=measure)]

    def least(measure: Measure) -> float:
        return float(sum(getattr(leg.reach[node.id], measure) for leg in legs(measure)))

    if node.id not in legs('risk')[0].reach:
        return Reason.UNREACHABLE, f'no way that it can pass leads there from {quote(start)}'
    if node.id not in legs('risk')[-1].reach:
        return Reason.UNREACHABLE, f'no way that it can pass leads from there to {quote(end)}'
    if not node.must_visit and _cannot_send(paths, robot, node):
        return Reason.NO_RADIO, 'it ends anywhere, and no way leads from there to a radio node'
    if end is None:
        trip = 'to get there'
    else:
        trip = 'there and back' if end == start else f'there and on to {quote(end)}'
    work = {'length': 0.0, 'seconds': 0.0, 'dose': dose_in(node, node.dwell)}
    if mission.is_timed:
        arrival = robot.start_time + legs('seconds')[0].reach[node.id].seconds
        if node.closes is not None and not within_limit(arrival, node.closes):
            at, closes = told_apart(arrival, node.closes)
            return (Reason.CLOSES_TOO_SOON,
                    f'it gets there at {at} at the earliest, closes {closes}')
        work['seconds'] = node.stay(arrival)
    for measure, (spent, limit) in paths.budgets(robot).items():
        if not within_limit(total := spent + least(measure) + work[measure], limit):
            return _REASONS[measure], _excess(
                mission, robot, measure, total, f'{trip} with the work' if work[measure] else trip)
    survival = math.exp(-robot.risk_factor * least('risk')) * robot.outlasts(node, node.dwell)
    if not robot.above_floor(survival):
        return (Reason.BELOW_FLOOR,
                f'survival {survival:.4g} {trip}, min_survival {robot.min_survival:g}')
    if end is not None and not mission.repeat_arcs:
        return _arc_needed_twice(paths, robot, node.id, start, end)
    return None


def _cannot_send(paths: Paths, robot: Robot, node: Node) -> bool:
    if paths.mission.delivery != RADIO or not robot.end_anywhere:
        return False
    reached, pending = {node.id}, [node.id]
    while pending:
        if paths.mission.node[here := pending.pop()].radio:
            return False
        for arc in paths.arcs_from[here]:
            if arc.target not in reached and robot.meets(arc.needs):
                reached.add(arc.target)
                pending.append(arc.target)
    return True


def _arc_needed_twice(
    paths: Paths, robot: Robot, node: str, start: str, end: str,
) -> tuple[Reason, str] | None:
    """Look for an arc that both the way there and the way back cannot do without."""
    there = paths.tree(robot, start, outward=True).path(node)
    back = paths.tree(robot, end).path(node)
    for step in sorted(set(itertools.pairwise(there)) & set(itertools.pairwise(back))):
        if (node not in paths.tree(robot, start, outward=True, without=step).reach
                and node not in paths.tree(robot, end, without=step).reach):
            return (Reason.UNREACHABLE,
                    f'the way there and the way back both need the arc {quote(step[0])} -> '
                    f'{quote(step[1])}; set repeat_arcs to allow that')
    return None
