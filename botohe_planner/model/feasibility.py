"""Whether a mission can be met, and what keeps a robot from a node."""
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
import enum
import itertools
import math

from .draws import joined
from .durations import duration, told_apart
from .elements import dose_in, Node, RADIO, Robot, within_limit
from .errors import InfeasibleError
from .exposed_ways import exposed_ways, ExposedWay
from .mission import Mission
from .paths import (
    charge_budgets,
    Forbidden,
    GaveUpError,
    may_recharge,
    Measure,
    Paths,
    PathTree,
    tireless,
)
from .phrases import quote
from .rules import broken_limits
from .walk import Route, walk


class Reason(str, enum.Enum):
    """Why a plan leaves a node out, from the furthest from a visit to the nearest."""

    NO_CAPABLE_ROBOT = 'no capable robot'
    OVER_CAPACITY = 'over a capacity'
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
) -> dict[str, Sequence[str]]:
    """Return the safest trail of each robot, or of those named, leaving must_visit nodes aside.

    Raises `InfeasibleError` if a robot has none, or if no robot can make a must_visit node.
    """
    paths = Paths(mission, forbidden=forbidden)
    trails: dict[str, Sequence[str]] = {}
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


def safest_trail(paths: Paths, robot: Robot) -> Sequence[str]:
    """Return one robot's safest trail within its limits, or raise `InfeasibleError`.

    It is a `Route` if the robot has to recharge on the way.
    """
    mission = paths.mission
    start = mission.start_of(robot)
    end = mission.end_of(robot) or start
    refusal = (f'{robot.name} cannot even stay at {quote(start)}' if start == end
               else f'{robot.name} cannot get from {quote(start)} to {quote(end)}')
    proved = True
    try:
        route = paths.safest_with_recharges(robot, start, end)
    except GaveUpError:
        route, proved = _any_way_within_limits(paths, robot, start, end), False
    if route is None:
        raise InfeasibleError(f'{refusal}: {_why_no_way(paths, robot, start, end)}', proved=proved)
    survival = walk(mission, robot, route).survival
    if not robot.above_floor(survival):
        within = f' within its {limits}' if (limits := _limits(paths, robot)) else ''
        raise InfeasibleError(
            f'{refusal}: survival {survival:.4g} by the safest way{within}, min_survival '
            f'{robot.min_survival:g}', proved=proved and not mission.shared_hazards)
    return route if route.recharges else list(route)


def _any_way_within_limits(paths: Paths, robot: Robot, start: str, end: str) -> Route | None:
    for measure in paths.budgets(robot):
        route = Route(paths.tree(robot, end, least=measure).path(start), ())
        walked = walk(paths.mission, replace(robot, min_survival=0.0), route)
        if not any(broken_limits(paths.mission, walked)):
            return route
    return None


def _why_no_way(paths: Paths, robot: Robot, start: str, end: str) -> str:
    mission = paths.mission
    if start not in paths.tree(robot, end).reach:
        return f'there is no way that it can pass{_in_wind(mission, robot)}'
    recharges = may_recharge(mission, robot) and start != end
    whole = tireless(robot) if recharges else robot
    for measure, (spent, limit) in paths.budgets(whole).items():
        least = getattr(paths.tree(robot, end, least=measure).reach[start], measure)
        if not within_limit(spent + least, limit):
            return _excess(mission, whole, measure, spent + least, 'at least')
    for measure, (_, limit) in charge_budgets(robot).items() if recharges else ():
        if not within_limit(used := paths.least_drain(robot, measure, outward=True)[end], limit):
            return _drained(robot, measure, used, 'on one charge at least')
    return f'no one way keeps its {_limits(paths, robot)}'


def _in_wind(mission: Mission, robot: Robot) -> str:
    is_stopped = robot.altitude is not None and abs(mission.air) >= robot.speed
    return f' at {robot.speed:g} m/s in a wind of {abs(mission.air):g} m/s' if is_stopped else ''


def _ends_by_deadline(mission: Mission, robot: Robot) -> bool:
    """Tell whether the deadline ends a robot's time, and not the charge that it has."""
    endurance = robot.usable(robot.endurance)
    return endurance is None or (
        mission.deadline is not None
        and mission.deadline <= robot.start_time + endurance - robot.used_endurance)


def _less_reserve(robot: Robot) -> str:
    return f' less a reserve of {robot.reserve:.0%}' if robot.reserve else ''


def _limits(paths: Paths, robot: Robot) -> str:
    """Name each of a robot's limits by its key, with its number."""
    mission, reserve = paths.mission, _less_reserve(robot)
    both_times = may_recharge(mission, robot)
    by_deadline = _ends_by_deadline(mission, robot)
    limits = []
    if robot.range is not None:
        limits.append(f'range of {robot.range:g} m{reserve}')
    if robot.endurance is not None and (both_times or not by_deadline):
        limits.append(f'endurance of {duration(robot.endurance)}{reserve}')
    if mission.deadline is not None and (both_times or by_deadline):
        limits.append(f'deadline of {duration(mission.deadline)}')
    if robot.max_dose is not None:
        limits.append(f'max_dose of {robot.max_dose:g}{reserve}')
    return ' and '.join(limits)


def _excess(mission: Mission, robot: Robot, measure: Measure, total: float, trip: str) -> str:
    """Set what a trip comes to, with what the robot starts with, against its limit."""
    if measure == 'length':
        return _drained(robot, measure, total, trip)
    if measure == 'dose':
        return f'a dose of {total:g} {trip}, max_dose {robot.max_dose:g}{_less_reserve(robot)}'
    if not _ends_by_deadline(mission, robot):
        return _drained(robot, measure, total - robot.start_time + robot.used_endurance, trip)
    needed, limit = told_apart(total, mission.deadline or 0.0)
    return f'{needed}{" on the clock" if robot.start_time else ""} {trip}, deadline {limit}'


def _drained(robot: Robot, measure: Measure, used: float, trip: str) -> str:
    """Set what a trip uses of one charge against the robot's range or endurance."""
    if measure == 'length':
        return f'{used:g} m {trip}, range {robot.range:g} m{_less_reserve(robot)}'
    needed, limit = told_apart(used, robot.endurance or 0.0)
    return f'{needed} {trip}, endurance {limit}{_less_reserve(robot)}'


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

    if shortage := _short_of_load(mission, robot, node):
        return Reason.OVER_CAPACITY, shortage
    no_way = f'no way that it can pass{_in_wind(mission, robot)} leads'
    if node.id not in legs('risk')[0].reach:
        return Reason.UNREACHABLE, f'{no_way} there from {quote(start)}'
    if node.id not in legs('risk')[-1].reach:
        return Reason.UNREACHABLE, f'{no_way} from there to {quote(end)}'
    if not node.must_visit and _cannot_send(paths, robot, node):
        return Reason.NO_RADIO, 'it ends anywhere, and no way leads from there to a radio node'
    if end is None:
        trip = 'to get there'
    else:
        trip = 'there and back' if end == start else f'there and on to {quote(end)}'
    work = {'length': 0.0, 'seconds': 0.0, 'dose': dose_in(node, node.dwell)}
    recharges = may_recharge(mission, robot)
    whole = tireless(robot) if recharges else robot
    if mission.is_timed:
        arrival = robot.start_time + legs('seconds')[0].reach[node.id].seconds
        if node.closes is not None and not within_limit(arrival, node.closes):
            at, closes = told_apart(arrival, node.closes)
            return (Reason.CLOSES_TOO_SOON,
                    f'it gets there at {at} at the earliest, closes {closes}')
        if not robot.under_way:  # It sets off so as to be there when the node opens.
            whole = replace(whole, start_time=robot.start_time + max(0.0, node.opens - arrival))
        work['seconds'] = node.stay(arrival) if robot.under_way else node.dwell
    for measure, (spent, limit) in paths.budgets(whole).items():
        if not within_limit(total := spent + least(measure) + work[measure], limit):
            return _REASONS[measure], _excess(
                mission, whole, measure, total, f'{trip} with the work' if work[measure] else trip)
    if recharges and (drained := _beyond_a_charge(paths, robot, node)):
        return drained
    if robot.min_survival and (survival := _survival_if_too_low(paths, robot, node)) is not None:
        return (Reason.BELOW_FLOOR,
                f'survival {survival:.4g} {trip}, min_survival {robot.min_survival:g}')
    has_sorties = mission.depots or (mission.chargers and robot.recharge_time is not None)
    if end is not None and not (mission.repeat_arcs or has_sorties):
        return _arc_needed_twice(paths, robot, node.id, start, end)
    return None


def _short_of_load(mission: Mission, robot: Robot, node: Node) -> str:
    if not robot.can_supply(node.demand, 0.0):
        return f'demand {node.demand:g}, capacity {robot.capacity:g}'
    if not (mission.depots or robot.can_supply(node.demand, robot.used_capacity)):
        on_board = max(0.0, robot.capacity - robot.used_capacity)
        return f'demand {node.demand:g}, {on_board:g} on board, and there is no depot'
    return ''


def _beyond_a_charge(paths: Paths, robot: Robot, node: Node) -> tuple[Reason, str] | None:
    """Hold the way from the nearest charger, the work and the way on against one charge."""
    for measure, (_, limit) in charge_budgets(robot).items():
        work = node.dwell if measure == 'seconds' else 0.0
        used = work + sum(paths.least_drain(robot, measure, outward=outward)[node.id]
                          for outward in (True, False))
        if not within_limit(used, limit):
            trip = 'on one charge' + (' with the work' if work else '')
            return _REASONS[measure], _drained(
                robot, measure, used, f'{trip}, by the nearest chargers that it can use')
    return None


def _survival_if_too_low(paths: Paths, robot: Robot, node: Node) -> float | None:
    """Return the most survival that a visit leaves, if that is below the robot's floor."""
    mission = paths.mission

    def ways(root: str | None, *, outward: bool) -> list[ExposedWay]:
        if root is None:
            return [ExposedWay(0.0, {})]
        if mission.shared_hazards:
            return exposed_ways(paths, robot, root, outward=outward)[node.id]
        return [ExposedWay(paths.tree(robot, root, outward=outward).reach[node.id].risk, {})]

    survival = robot.outlasts(node, node.dwell) * max(
        math.exp(-robot.risk_factor * (there.risk + back.risk))
        * mission.draws.spared(joined(there.met, back.met))
        for there in ways(mission.start_of(robot), outward=True)
        for back in ways(mission.end_of(robot), outward=False))
    return None if robot.above_floor(survival) else survival


def _cannot_send(paths: Paths, robot: Robot, node: Node) -> bool:
    if paths.mission.delivery != RADIO or not robot.end_anywhere:
        return False
    reached, pending, may_pass = {node.id}, [node.id], paths.passage(robot)
    while pending:
        if paths.mission.node[here := pending.pop()].radio:
            return False
        for arc in paths.arcs_from[here]:
            if arc.target not in reached and may_pass(arc):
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
