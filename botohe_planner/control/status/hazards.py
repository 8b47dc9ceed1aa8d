"""The shared hazards, as the snapshot and its alerts have them."""
from dataclasses import dataclass

from ..messages import Alert, Level
from ..site.rerating import names_on
from ..site.site import Site
from ..state import State
from ..wording import Say


@dataclass(frozen=True)
class HazardSnapshot:
    """One shared hazard of the map."""

    name: str
    #: That it holds: after all that the open mission has shown, and by the map.
    chance: float
    map_chance: float
    survival: float = 0.0
    #: Some of its arcs are closed until the mission ends, since it would probably take a robot.
    is_closed: bool = False


def describe_hazards(site: Site) -> tuple[HazardSnapshot, ...]:
    """Describe each shared hazard of a site."""
    closed = names_on(site, site.edits.rating.barred)
    return tuple(
        HazardSnapshot(hazard.name, site.rated.draws.chance(hazard.name), hazard.chance,
                       hazard.survival, hazard.name in closed)
        for hazard in site.whole.shared_hazards)


def hazard_alerts(state: State) -> list[Alert]:
    """Tell of the arcs that are closed for their hazards."""
    if state.site is None or not (barred := state.site.edits.rating.barred):
        return []
    return [Alert.of(Level.WARNING, Say.HAZARD_CLOSED(
        hazards=names_on(state.site, barred), number=len(barred)))]
