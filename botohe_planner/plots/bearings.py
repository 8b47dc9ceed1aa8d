"""What tells a map's reader size and direction, and where its shared hazards are."""
import cmath
from dataclasses import dataclass
import math

from ..model import Mission
from ..model.paths import Step
from ..model.phrases import percent
from .layout import Layout
from .palette import hazard_colour


def is_to_scale(mission: Mission) -> bool:
    """Tell whether a map's positions are those of a real site, and not of a diagram."""
    backdrop = mission.backdrop
    return mission.has_positions and bool(
        mission.origin or mission.wind or backdrop.area or backdrop.floor_plan)


def north(mission: Mission) -> complex | None:
    """Return the unit vector that points north, on a map that is on the earth or has wind."""
    if not (mission.has_positions and (mission.origin or mission.wind)):
        return None
    return 1j * cmath.rect(1.0, -mission.origin.yaw if mission.origin else 0.0)


def wind_label(mission: Mission) -> str:
    """Say how the wind blows, in letters that RViz can draw."""
    wind = mission.wind
    return f'wind {wind.speed:.3g} m/s from {wind.blows_from:.0f} deg' if wind else ''


def scale_bar(most: float) -> tuple[float, str]:
    """Return the longest round length within so many metres, and its label."""
    decade = 10.0 ** math.floor(math.log10(most))
    metres = next((factor * decade for factor in (5, 2) if factor * decade <= most), decade)
    return metres, f'{metres / 1000:g} km' if metres >= 1000 else f'{metres:g} m'


@dataclass(frozen=True)
class HazardArcs:
    """The arcs of a shared hazard, each once for both directions."""

    name: str
    chance: str
    colour: str
    steps: tuple[Step, ...]
    #: The middle of the most central arc, and whether that runs up the page more than across.
    centre: complex
    is_upright: bool


def hazard_arcs(layout: Layout) -> list[HazardArcs]:
    """Place the shared hazards that are on any arc."""
    mission, found = layout.mission, []
    for index, hazard in enumerate(mission.shared_hazards):
        if steps := tuple(hazard.passages):
            start, end = _most_central([layout.beside(*step, 0.0) for step in steps])
            found.append(HazardArcs(
                hazard.name, percent(mission.draws.chance(hazard.name)), hazard_colour(index),
                steps, (start + end) / 2, abs((end - start).imag) > abs((end - start).real)))
    return found


def _most_central(lines: list[list[complex]]) -> list[complex]:
    mean = sum(start + end for start, end in lines) / len(lines)
    return min(lines, key=lambda ends: abs(ends[0] + ends[1] - mean))
