"""Gives a site another rating of its shared hazards, and says what that changes."""
from collections.abc import Iterable
from dataclasses import replace

from ...model.paths import Step
from ..messages import Message
from ..wording import Say
from .overlay import laid
from .rating import Rating
from .site import Site


def with_rating(site: Site, rating: Rating) -> Site:
    """Return a site with a rating, and with the arcs closed that it bars."""
    old = site.edits.rating
    if rating == old:
        return site
    changed = site.edits.overlapping(old.barred ^ rating.barred)
    rated = laid(site, replace(site.edits, rating=rating), changed & site.whole.arc.keys())
    if rating and rating.told == old.told and not changed:
        rated.memory.basis = site.memory.basis
    return rated


def with_reopened(site: Site, steps: Iterable[Step]) -> Site:
    """Return a site on which the operator has opened some arcs, whatever the hazards' chances."""
    rating = site.edits.rating
    opened = rating.barred.intersection(steps)
    return with_rating(site, replace(
        rating, barred=rating.barred - opened, reopened=rating.reopened | opened))


def changes_told(before: Site, after: Site) -> list[Message]:
    """Say which chances a rating has changed much, and which arcs it has closed or opened."""
    old, new = before.edits.rating, after.edits.rating
    told = [Say.HAZARD_RATED(hazard=name, chance=chance,
                             before=old.told.get(name, after.whole.draws.chance(name)))
            for name, chance in new.told.items() if chance != old.told.get(name)]
    for words, steps in ((Say.HAZARD_CLOSES, new.barred - old.barred),
                         (Say.HAZARD_OPENS, old.barred - new.barred)):
        if hazards := names_on(after, steps):
            told.append(words(hazards=hazards, number=len(steps)))
    return told


def names_on(site: Site, steps: frozenset[Step]) -> list[str]:
    """Return the hazards that some arcs have."""
    met = {name for step in steps for name in site.whole.draws.on.get(step, ())}
    return [hazard.name for hazard in site.whole.shared_hazards if hazard.name in met]
