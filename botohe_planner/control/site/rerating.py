"""Gives a site another rating of its shared hazards."""
from collections.abc import Iterable
from dataclasses import replace

from ...model.paths import Step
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
