"""What a flying robot has left when it has landed. Plans count no climb, descent or park."""
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
import math

from ..model import Mission, Robot, Walk
from ..model.durations import duration
from ..model.sorties import charges_of, Sortie, sorties_of

# A multicopter's usual metres a second. The second allows for the slow last metres.
_CLIMB, _DESCENT = 2.5, 1.0

# Less than the first share of a battery is almost nothing. The advice is to land with the second.
_ALMOST_NOTHING, _ENOUGH = 0.05, 0.1


@dataclass(frozen=True)
class Landing:
    """What one battery is asked for, of the robot's endurance or else of its range."""

    robot: Robot
    is_range: bool
    limit: float
    planned: float
    uncounted: float

    @property
    def left(self) -> float:
        """The share that is left, which is negative if the flight does not fit."""
        return 1 - (self.planned + self.uncounted) / self.limit

    def __str__(self) -> str:
        needed, name = self.planned + self.uncounted, self.robot.name
        needs = (f'{needed:,.0f} m of its range of {self.limit:,.0f} m' if self.is_range else
                 f'{duration(round(needed))} of its {duration(self.limit)} battery, with '
                 f'{duration(round(self.uncounted))} to take off and land')
        reserve = math.ceil(20 * (self.uncounted / self.limit + _ENOUGH)) / 20
        advice = f'reserve: {reserve:g}' if reserve < 1 else 'a lower altitude'
        fate = 'run out in the air' if self.left < 0 else 'land with almost nothing left'
        return (f"{name} would {fate}: it needs {needs}; give it {advice} in the team's file, and "
                'plan again')


def low_landings(mission: Mission, walks: Iterable[Walk]) -> list[Landing]:
    """Return the worst landing of each flying robot that would have almost nothing left."""
    worst = (min(_landings(mission, walk), key=lambda landing: landing.left, default=None)
             for walk in walks if walk.robot.altitude)
    return [landing for landing in worst if landing and landing.left < _ALMOST_NOTHING]


def landing_warnings(mission: Mission, walks: Iterable[Walk]) -> list[str]:
    """Say which flying robots would land with almost nothing left, and what reserve to give."""
    return list(map(str, low_landings(mission, walks)))


def _landings(mission: Mission, walk: Walk) -> Iterator[Landing]:
    robot, sorties = walk.robot, sorties_of(mission, walk)
    # In wind, the way to a park may be the slowest that there is.
    speed = max(robot.speed - abs(mission.air or 0), robot.speed / 10)
    for charge in charges_of(walk):
        flown = [each for each in sorties if charge.first <= each.first < each.last <= charge.last]
        metres = sum(_metres_to_park(mission, walk, each) for each in flown)
        seconds = metres / speed + sum(_seconds_up_and_down(mission, walk, each) for each in flown)
        if flown and robot.endurance:
            yield Landing(robot, False, robot.endurance, charge.seconds, seconds)
        if flown and robot.range:
            yield Landing(robot, True, robot.range, charge.length, metres)


def _seconds_up_and_down(mission: Mission, walk: Walk, sortie: Sortie) -> float:
    start, first, last = ((mission.node[walk.nodes[index]].position or (0, 0, 0))[2]
                          for index in (0, sortie.first, sortie.last))
    level = start + (walk.robot.altitude or 0.0)
    return max(0.0, level - first) / _CLIMB + max(0.0, level - last) / _DESCENT


def _metres_to_park(mission: Mission, walk: Walk, sortie: Sortie) -> float:
    home = mission.node.get(mission.end_of(walk.robot) or '')
    if not (walk.robot.park and home and home.position):
        return 0.0
    times = sum(index in (0, len(walk.nodes) - 1) and walk.nodes[index] == home.id
                for index in (sortie.first, sortie.last))
    return times * math.dist(walk.robot.park[:2], home.position[:2])
