"""Rates the shared hazards again whenever the open mission has shown more of them."""
from collections.abc import Iterator
from dataclasses import replace

from ...model import Mission
from ...model.paths import Step
from ..site.rating import Rating
from ..site.site import Site
from ..state import events
from .sightings import Sightings

#: An arc is closed once what has been seen makes a crossing likelier than this to end in a loss.
DEADLY = 0.5

# A chance has changed much if its odds have changed by this factor, and itself by this much.
_MUCH_FACTOR, _MUCH = 2.0, 0.01


class HazardWatch:
    """Works a rating out only when the sightings or the site have changed."""

    def __init__(self) -> None:
        self._rated: tuple[Sightings, Site] | None = None

    def news(self, site: Site, sightings: Sightings) -> events.HazardsRated | None:
        """Return the event for a site whose rating is out of date."""
        if self._rated and self._rated[0] is sightings and self._rated[1] is site:
            return None
        self._rated = sightings, site
        rating = rating_of(site, sightings)
        return None if rating == site.edits.rating else events.HazardsRated(rating)


def rating_of(site: Site, sightings: Sightings) -> Rating:
    """Return the rating that some sightings give."""
    old, mapped = site.edits.rating, site.whole.draws
    chances, losses = sightings.posterior(site.whole.shared_hazards)
    rating = replace(old, losses=losses, chances={
        name: chance for name, chance in chances.items() if chance != mapped.chance(name)})
    rated, told = rating.applied_to(site.whole), dict(old.told)
    for name in chances:
        if _differs_much(told.get(name, mapped.chance(name)), chance := rated.draws.chance(name)):
            told[name] = chance
    barred = {piece for step in _deadly(site.whole, rated) for piece in site.edits.uncut(step)
              if piece in mapped.on}
    return replace(rating, told=told, barred=frozenset(barred - old.reopened))


def _differs_much(before: float, now: float) -> bool:
    low, high = sorted((before, now))
    return high - low >= _MUCH and high * (1 - low) >= _MUCH_FACTOR * low * (1 - high)


def _deadly(mapped: Mission, rated: Mission) -> Iterator[Step]:
    """A plan that was chosen at the map's odds may take any risk that is no worse than those."""
    for step, met in mapped.draws.on.items():
        if step in mapped.arc:
            lost, as_mapped = 1 - rated.draws.spared(met), 1 - mapped.draws.spared(met)
            if lost > DEADLY and lost > as_mapped + _MUCH:
                yield step
