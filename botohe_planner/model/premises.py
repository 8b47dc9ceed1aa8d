"""What a map was made with, so that what is added to it later is treated alike."""
from dataclasses import dataclass

from .elements import Robot
from .errors import InputError
from .phrases import quote

#: The metres that ways keep from walls and keep-outs, where there is a floor plan.
ASSUMED_RADIUS = 0.3

#: Likewise on open ground, where GPS is some metres off and an autopilot cuts its corners.
ASSUMED_RADIUS_OUTDOORS = 5.0


@dataclass(frozen=True)
class Premises:
    """Each is 0 where there is none. They are false if all are.

    Speed limits that were given in per cent are shares of ``full_speed``. The three rates are
    the background that hazard files have laid everywhere.
    """

    robot_radius: float = 0.0
    full_speed: float = 0.0
    risk_per_metre: float = 0.0
    risk_per_second: float = 0.0
    dose_rate: float = 0.0

    def __bool__(self) -> bool:
        return self != Premises()

    def check_speeds(self, robots: tuple[Robot, ...]) -> None:
        """Refuse robots for which the speed limits are too high."""
        slowest = min(robots, key=lambda robot: robot.speed)
        if slowest.speed < self.full_speed:
            raise InputError(
                f"the map's speed limits were per cent, and were worked out for "
                f'{self.full_speed:g} m/s, but robot {quote(slowest.name)} makes only '
                f'{slowest.speed:g} m/s; give --team together with the Nav2 graph itself, to '
                'plan or to convert it anew')
