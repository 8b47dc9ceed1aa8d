"""Whether a mission can be met, and what keeps a robot from a node."""
from dataclasses import dataclass
import enum
import math

from .elements import Node, Robot
from .errors import InfeasibleError, quote
from .mission import Mission
from .objectives import trail_survival
from .paths import GaveUpError, Paths, PathTree


class Reason(str, enum.Enum):
    """Why a plan leaves a node out, from the furthest from a visit to the nearest."""

    NO_CAPABLE_ROBOT = 'no capable robot'
    UNREACHABLE = 'unreachable'
    OUT_OF_RANGE = 'out of range'
    BELOW_FLOOR = 'below a floor'
    NOT_WORTH_THE_RISK = 'not worth the risk'


@dataclass(frozen=True, slots=True)
class Obstacle:
    """A reason, and a sentence with the robot, the node and the numbers."""

    reason: Reason
    detail: str


def safest_trails(mission: Mission) -> dict[str, list[str]]:
    """Return each robot's safest trail within its limits, leaving must_visit nodes aside.

    Raises `InfeasibleError` if a robot has none, or if no robot can make a must_visit node.
    """
    paths = Paths(mission)
    trails: dict[str, list[str]] = {}
    refusals: list[InfeasibleError] = []
    for robot in mission.robots:
        try:
            trails[robot.name] = safest_trail(paths, robot)
        except InfeasibleError as refusal:
            refusals.append(refusal)
    proofs = [cause for refusal in refusals if refusal.proved for cause in refusal.causes]
    for node in mission.nodes:
        if node.must_visit:
            proofs += dict.fromkeys(obstacle.detail for obstacle in obstacles(paths, node))
    if proofs:
        raise InfeasibleError(*proofs, proved=True)
    if refusals:
        raise InfeasibleError(*(cause for each in refusals for cause in each.causes), proved=False)
    return trails


def safest_trail(paths: Paths, robot: Robot) -> list[str]:
    """Return one robot's safest trail within its limits, or raise `InfeasibleError`."""
    mission = paths.mission
    start, end = mission.start_of(robot), mission.end_of(robot)
    if end is None:
        return [start]
    refusal = f'{robot.name} cannot get from {quote(start)} to {quote(end)}'
    proved = True
    try:
        nodes = paths.safest_in_range(robot, start, end)
    except GaveUpError:
        nodes, proved = paths.tree(robot, end, shortest=True).path(start), False
    if nodes is None:
        shortest = paths.tree(robot, end, shortest=True).reach.get(start)
        why = ('there is no way that it can pass' if shortest is None
               else f'{shortest.length:g} m at least, range {robot.range:g} m')
        raise InfeasibleError(f'{refusal}: {why}', proved=True)
    survival = trail_survival(mission, robot, nodes)
    if not robot.above_floor(survival):
        within = '' if robot.range is None else f' within its range of {robot.range:g} m'
        raise InfeasibleError(
            f'{refusal}: survival {survival:.4g} by the safest way{within}, '
            f'min_survival {robot.min_survival:g}', proved=proved)
    return nodes


def obstacles(paths: Paths, node: Node) -> list[Obstacle]:
    """Return what provably keeps each robot from a node; nothing if one of them may get there."""
    capable = [robot for robot in paths.mission.robots if robot.meets(node.needs)]
    if not capable:
        needs = ', '.join(sorted(node.needs))
        return [Obstacle(Reason.NO_CAPABLE_ROBOT,
                         f'no robot can collect {quote(node.id)}, which needs {needs}')]
    found = []
    by_kind: dict[Robot, tuple[Reason, str] | None] = {}
    for robot in capable:
        kind = paths.mission.kind_of(robot)
        if kind not in by_kind:
            by_kind[kind] = _hindrance(paths, robot, node.id)
        if (hindrance := by_kind[kind]) is None:
            return []
        reason, why = hindrance
        found.append(Obstacle(reason, f'{robot.name} cannot reach {quote(node.id)}: {why}'))
    return found


def _hindrance(paths: Paths, robot: Robot, node: str) -> tuple[Reason, str] | None:
    start, end = paths.mission.start_of(robot), paths.mission.end_of(robot)

    def legs(shortest: bool) -> list[PathTree]:
        out = paths.tree(robot, start, outward=True, shortest=shortest)
        return [out] if end is None else [out, paths.tree(robot, end, shortest=shortest)]

    safest = legs(shortest=False)
    if node not in safest[0].reach:
        return Reason.UNREACHABLE, f'no way that it can pass leads there from {quote(start)}'
    if node not in safest[-1].reach:
        return Reason.UNREACHABLE, f'no way that it can pass leads from there to {quote(end)}'
    trip = ('to get there' if end is None else 'there and back' if end == start
            else f'there and on to {quote(end)}')
    if robot.range is not None:
        length = sum(leg.reach[node].length for leg in legs(shortest=True))
        if not robot.within_range(length):
            return Reason.OUT_OF_RANGE, f'{length:g} m {trip}, range {robot.range:g} m'
    survival = math.exp(-robot.risk_factor * sum(leg.reach[node].risk for leg in safest))
    if not robot.above_floor(survival):
        return (Reason.BELOW_FLOOR,
                f'survival {survival:.4g} {trip}, min_survival {robot.min_survival:g}')
    if end is not None and not paths.mission.repeat_arcs:
        return _arc_needed_twice(paths, robot, node, start, end)
    return None


def _arc_needed_twice(
    paths: Paths, robot: Robot, node: str, start: str, end: str,
) -> tuple[Reason, str] | None:
    """Look for an arc that both the way there and the way back cannot do without."""
    there = paths.tree(robot, start, outward=True).path(node)
    back = paths.tree(robot, end).path(node)
    for step in sorted(set(zip(there, there[1:])) & set(zip(back, back[1:]))):
        if (node not in paths.tree(robot, start, outward=True, without=step).reach
                and node not in paths.tree(robot, end, without=step).reach):
            return (Reason.UNREACHABLE,
                    f'the way there and the way back both need the arc {quote(step[0])} -> '
                    f'{quote(step[1])}; set repeat_arcs to allow that')
    return None
