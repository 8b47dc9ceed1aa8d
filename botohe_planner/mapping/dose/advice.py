"""Where the fits agree on a source, and where they disagree on the rate."""
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..raster import Numbers
from ..sampling import distinct_lines, pieces_of
from .field import DoseField

_MOST_SOURCES, _MOST_DOUBTS = 8, 3
_MOST_TRIED = 5_000
# A source is likely if this share of the fits have it. A line of readings cannot tell on which
# side a source is, so each side may get less than half.
_SUPPORT = 0.4
# Sources within these metres are one, as are those within this share of their way to the readings.
_SAME_SOURCE, _SAME_SHARE = 1.5, 0.7
# A source that is weaker than this share of the strongest is not worth naming.
_WEAK = 0.03
# Beyond the margin, the rate to plan on must be this many times the low one to be a doubt.
_DOUBTFUL = 1.4


class LikelySource(NamedTuple):
    """A source within about ``spread`` metres, whose ``strength`` is a point's rate at 1 m."""

    position: Numbers
    spread: float
    strength: float


class Doubt(NamedTuple):
    """A place where the rate may be anything from ``low`` to ``high``."""

    position: Numbers
    low: float
    high: float


def likely_sources(field: DoseField) -> list[LikelySource]:
    """Return the sources on which many fits agree, the strongest first."""
    fits, axes = field.model.fits, field.readings.points.shape[1]
    sources = [source for fit in fits for source in fit.sources]
    if not sources or not field.has_enough_places:
        return []
    owners = np.repeat(np.eye(len(fits)), [len(fit.sources) for fit in fits], axis=0)
    positions = np.array([source[:axes] for source in sources])
    strengths = np.array([source.strength for source in sources])
    # A wide source may be strong, and yet give little anywhere. So they are ranked by their rate.
    rates = strengths / np.array([1 + source.size ** 2 for source in sources])
    radii = np.maximum(_SAME_SHARE * field.readings.neighbours(positions)[0][:, 1], _SAME_SOURCE)
    distances = np.linalg.norm(positions[:, None] - positions, axis=2)
    is_near = distances <= np.minimum(radii[:, None], radii)
    found, least = list[LikelySource](), 0.0
    while len(found) < _MOST_SOURCES:
        agreed = np.quantile((is_near * rates) @ owners, 1 - _SUPPORT, axis=1, method='lower')
        best = int(agreed.argmax())
        if agreed[best] <= least:
            break
        weights, least = rates * is_near[best], max(least, _WEAK * agreed[best])
        centre = np.average(positions, axis=0, weights=weights)
        squares = np.average(((positions - centre) ** 2).sum(axis=1), weights=weights)
        totals = (strengths * (weights > 0)) @ owners
        found.append(LikelySource(
            centre, 2 * float(np.sqrt(squares)), float(np.median(totals[totals > 0]))))
        rates = rates * ~is_near[best]
    return sorted(found, key=lambda source: -source.strength)


def doubts(field: DoseField, starts: Numbers, ends: Numbers) -> list[Doubt]:
    """Return places on some lines, well apart, where a reading could lower the field the most."""
    if not len(starts):
        return []
    starts, ends, _ = distinct_lines(starts, ends)
    step = max(field.model.reach / 4, np.linalg.norm(ends - starts, axis=1).sum() / _MOST_TRIED)
    _, places, _ = pieces_of(starts, ends, lambda middles: np.full(len(middles), step))
    low, _, safe = field.estimate(places)
    is_measured = field.readings.neighbours(places)[0][:, 0] < field.model.reach / 10
    gains = (safe - low) * (safe > _DOUBTFUL * field.margin * low) * ~is_measured
    tree, found = cKDTree(places), list[Doubt]()
    while len(found) < _MOST_DOUBTS and gains.any():
        best = int(gains.argmax())
        found.append(Doubt(places[best], float(low[best]), float(safe[best])))
        gains[tree.query_ball_point(places[best], field.model.reach)] = 0.0
    return found
