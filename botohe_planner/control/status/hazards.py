"""The shared hazards, as the snapshot has them."""
from dataclasses import dataclass

from ..site.site import Site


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
    closed = {name for step in site.edits.rating.barred
              for name in site.whole.draws.on.get(step, ())}
    return tuple(
        HazardSnapshot(hazard.name, site.rated.draws.chance(hazard.name), hazard.chance,
                       hazard.survival, hazard.name in closed)
        for hazard in site.whole.shared_hazards)
