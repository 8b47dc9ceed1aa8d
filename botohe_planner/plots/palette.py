"""Colours that stay apart without colour vision."""
from collections.abc import Iterable, Sequence
import math

from ..model import Mission, Robot
from ..model.paths import Step

Colour = tuple[float, float, float]

# Okabe and Ito's set, adjusted where a colour would sink into the background.
_ROBOTS = ('#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#d55e00', '#333333', '#c9bb1a')
_ROBOTS_ON_DARK = ('#2b8fe0', *_ROBOTS[1:4], '#9ad7f7', _ROBOTS[5], '#e8e8e8', '#f0e442')

_HAZARDS = ('#e4572e', '#a23bb5', '#b08900', '#17a2b8', '#d81b7a', '#6b8e23')

#: Every ramp stands out more from its background with each step, so it reads in grey too.
RISK_RAMP = ('#cfd4da', '#d9b3b0', '#d4837d', '#b5443f', '#6e1016')
REWARD_RAMP = ('#cdc6e8', '#a99cd6', '#8370c0', '#5d45a0', '#35206e')
DARK_RISK_RAMP = ('#59636f', '#80666c', '#b06a6b', '#e3857e', '#ffc9c0')
DARK_REWARD_RAMP = ('#7566ad', '#9080c9', '#ab9de0', '#c9bff1', '#ece7ff')

#: These lie behind the map, so they stay pale.
DOSE_RAMP = ('#fdfad6', '#fbf4ab', '#f7ea7c', '#efdb4a', '#ddc416')
FIELD_RAMP = ('#fde6ee', '#f9c9dc', '#f2a3c4', '#e679aa', '#cf4d8e')
DARK_DOSE_RAMP = ('#403d2c', '#514b28', '#655c23', '#7b6e1c', '#948312')

DOSE_INK, FIELD_INK = '#94800a', '#c2417f'
KEEP_OUT_INK, SOURCE_INK, DOUBT_INK = '#c0281e', '#d55e00', '#0072b2'
RADIO_COLOUR, DELAY_INK = '#0b8f9c', '#007a59'
CHARGER_INK, DEPOT_INK, AREA_INK, WIND_INK = '#1a8a34', '#8a5a1e', '#3d6b50', '#2a6fa8'
INK, MUTED, FAINT = '#1f2933', '#7b8794', '#d9dee3'


def rgb(colour: str) -> Colour:
    """Read #rrggbb."""
    red, green, blue = (part / 255 for part in bytes.fromhex(colour[1:]))
    return red, green, blue


def robot_colour(index: int, *, on_dark: bool = False) -> str:
    """Return a robot's colour. After eight, the same hues return darker and then lighter."""
    lap, place = divmod(index, len(_ROBOTS))
    towards, share = ((0.0, 0.0), (0.0, 0.3), (1.0, 0.45))[lap % 3]
    return _mixed((_ROBOTS_ON_DARK if on_dark else _ROBOTS)[place], towards, share)


def sortie_colour(colour: str, number: int, *, on_dark: bool = False) -> str:
    """Return the shade of a robot's colour for one of its sorties, which count from 1."""
    darker = 0.3 if on_dark else 0.5
    return _mixed(colour, *((0.0, 0.0), (0.0, darker), (1.0, 0.45))[(number - 1) % 3])


def hazard_colour(index: int) -> str:
    """Return a shared hazard's colour, which suits a light background and a dark one."""
    return _HAZARDS[index % len(_HAZARDS)]


def dimmed(colour: str) -> str:
    """Return a colour as it looks when most of a dark background shows through."""
    return _mixed(colour, 0.19, 0.65)


def _mixed(colour: str, towards: float, share: float) -> str:
    return '#' + bytes(round(255 * (part + share * (towards - part)))
                       for part in rgb(colour)).hex()


class Scale:
    """Sorts values into the steps of a ramp, by their logarithms if they span a wide range."""

    def __init__(self, values: Iterable[float], ramp: Sequence[str]) -> None:
        ranked = sorted(values) or [0.0]
        self.ramp, self.low, self.high = ramp, ranked[0], ranked[-1]
        least = max(next((value for value in ranked if value > 0), 0.0), self.high / 1000)
        skewed = self.high > 30 * least and ranked[len(ranked) // 2] < self.high / 8
        self._floor = least if skewed else 0.0

    def share(self, value: float) -> float:
        """Return where a value lies, from 0 to 1."""
        if self._floor:
            return math.log(max(value / self._floor, 1), self.high / self._floor)
        if self.high == self.low:
            return 0.5 if value > 0 else 0.0
        return (value - self.low) / (self.high - self.low)

    def step(self, value: float) -> int:
        """Return the index of a value's colour."""
        return max(0, min(len(self.ramp) - 1, int(self.share(value) * len(self.ramp))))

    def edges(self) -> list[float]:
        """Return the values at which the steps begin, and the highest."""
        shares = [step / len(self.ramp) for step in range(1, len(self.ramp) + 1)]
        if self._floor:
            return [
                self.low, *(self._floor * (self.high / self._floor) ** part for part in shares)]
        return [self.low, *(self.low + (self.high - self.low) * part for part in shares)]


def slowest_speed(mission: Mission) -> float:
    """Return the speed at which a map shows the hazards that strike by the second."""
    return min(robot.speed for robot in mission.robots)


def arc_risks(mission: Mission) -> dict[Step, float]:
    """Return the chance of losing a robot on each arc, at the team's slowest speed."""
    robot = Robot('', speed=slowest_speed(mission))
    return {step: 1 - (robot.survival(arc, mission.seconds(robot, arc))
                       if arc.risk_per_second else arc.survival)
            for step, arc in mission.arc.items()}


def risk_scale(mission: Mission, ramp: Sequence[str] = RISK_RAMP) -> Scale:
    """Return the scale of `arc_risks`."""
    return Scale(arc_risks(mission).values(), ramp)


def dose_scale(mission: Mission, ramp: Sequence[str] = DOSE_RAMP) -> Scale:
    """Return the scale of the dose rates that are not zero."""
    rates = [node.dose_rate for node in mission.nodes] + [arc.dose_rate for arc in mission.arcs]
    return Scale(filter(None, rates), ramp)


def reward_scale(mission: Mission, ramp: Sequence[str] = REWARD_RAMP) -> Scale:
    """Return the scale of the rewards."""
    return Scale(mission.rewards.values(), ramp)
