"""Moves the limits of robots that cannot keep them, so that a replan still has an answer."""
from dataclasses import replace

from ...model import InfeasibleError, Mission, Robot, Route
from ...model.elements import within_limit
from ...model.feasibility import safest_trail
from ...model.paths import Paths
from ...model.walk import walk
from ..site.charges import on_this_charge
from ..site.ways import safest_way

# So that a limit which is worked out from a way allows that way, whatever the rounding.
_ROUNDING = 1e-6


def way_home(paths: Paths, robot: Robot) -> list[str] | None:
    """Return a robot's safest way from its start to its end, if it has any."""
    start = paths.mission.start_of(robot)
    return safest_way(paths, robot, start, paths.mission.end_of(robot) or start)


def within_means(paths: Paths, notes: list[str]) -> Mission:
    """Return a mission in which every robot can at least reach a charger, or else get home."""
    mission, team, stranded = paths.mission, [], set()
    for robot in (_within_reach_of_a_charger(paths, robot) for robot in mission.robots):
        try:
            safest_trail(paths, robot)
        except InfeasibleError as error:
            robot = _only_for_home(paths, robot)
            stranded.add(robot.name)
            if mission.end_of(robot) not in (None, mission.start_of(robot)):
                notes.append(f'{error.causes[0]}; the proposal takes it straight home')
        team.append(robot)
    if not stranded:
        return mission if tuple(team) == mission.robots else mission.replace(robots=team)
    if mission.deadline is not None and any(robot.recharge_time is not None for robot in team):
        return _with_earlier_starts(mission, team, stranded, mission.deadline)

    def on_its_own_clock(robot: Robot) -> Robot:
        """The deadline is one for all, so it becomes each robot's endurance."""
        if robot.name in stranded or mission.deadline is None:
            return robot
        robot = on_this_charge(robot)
        limit = mission.time_limit(robot) or 0.0
        return replace(robot, endurance=max(0.0, limit - robot.start_time))

    return mission.replace(deadline=None, robots=map(on_its_own_clock, team))


def _within_reach_of_a_charger(paths: Paths, robot: Robot) -> Robot:
    """A robot that is into its reserve gets back as much as takes it to its nearest charger."""
    start = paths.mission.start_of(robot)
    chargers = paths.mission.chargers if robot.recharge_time is not None else ()
    ways = (paths.tree(robot, charger, least='seconds').reach.get(start) for charger in chargers)
    if (way := min(filter(None, ways), key=lambda way: way.seconds, default=None)) is None:
        return robot
    end = paths.mission.end_of(robot) or start
    home = paths.tree(robot, end, least='seconds').reach.get(start)
    if home and home.seconds < way.seconds and not (
            within_limit(robot.used_endurance + way.seconds, robot.endurance)
            and within_limit(robot.used_range + way.length, robot.range)):
        return robot

    def at_most(used: float, limit: float | None, needed: float) -> float:
        usable = robot.usable(limit)
        return used if usable is None else min(used, max(0.0, usable - needed - _ROUNDING))

    return replace(robot,
                   used_endurance=at_most(robot.used_endurance, robot.endurance, way.seconds),
                   used_range=at_most(robot.used_range, robot.range, way.length))


def _only_for_home(paths: Paths, robot: Robot) -> Robot:
    """Return a robot whose limits just allow its way home. The mission adds any recharge."""
    robot = on_this_charge(robot)
    home = walk(paths.mission, robot, Route(way_home(paths, robot) or (), ()))
    budgets = paths.budgets(robot)
    return replace(
        robot, min_survival=home.survival, range=home.length if 'length' in budgets else None,
        endurance=home.seconds - robot.start_time if 'seconds' in budgets else None,
        max_dose=home.dose if 'dose' in budgets else None)


def _with_earlier_starts(
    mission: Mission, team: list[Robot], stranded: set[str], deadline: float,
) -> Mission:
    """No endurance can stand in for the deadline of a robot that recharges, so that stays."""
    takes = {robot.name: (robot.endurance or 0.0) + _ROUNDING for robot in team
             if robot.name in stranded}
    deadline = max(deadline, *takes.values())
    return mission.replace(deadline=deadline, robots=[
        replace(robot, start_time=min(robot.start_time, deadline - takes[robot.name]))
        if robot.name in stranded else robot for robot in team])
