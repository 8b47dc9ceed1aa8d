"""The dose rate to plan on: what few of the fits exceed, with a margin, and no reading does."""
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...model.backdrop import DoseModel, SourceFit
from ..interpolation import Interpolation, weighed
from ..raster import Numbers
from ..sampling import distinct_lines, pieces_of
from .walls import thickness_from, Walls

#: With fewer places than this, a survey cannot tell where a source is, or how readings scatter.
ENOUGH_PLACES = 6
#: Fits with more scatter than this do not explain a survey.
POOR_FIT = 0.3

_QUANTILE = 0.95
# The margin is this many times the scatter of the readings about the fits, up to the most.
_SCATTERS, _MOST_MARGIN = 1.0, 0.7
# In a survey with too few places, the field comes down to each reading within these metres.
_BESIDE = 0.5
# Where no reading is near, a source could be at more places than there are fits. So it counts as
# nearer, by this share of the way to the readings beyond their spacing, down to the least share of
# its distance.
_LEEWAY, _LEAST_DISTANCE = 0.5, 1 / 3
# Walls are measured in whole cells, so only this share of their thickness is relied on.
_SURE_WALL = 0.95

# An arc is cut into pieces no longer than this share of their distance from a source or a reading.
_FINENESS, _SHORTEST_PIECE = 0.4, 0.2
_CHUNK = 100_000


class Estimate(NamedTuple):
    """At each of some positions: what few fits are below, their median, and what to plan on."""

    low: Numbers
    likely: Numbers
    safe: Numbers


class DoseField:
    """Each row of ``points`` is a position, with a z if heights matter."""

    def __init__(
        self, model: DoseModel, points: Numbers, values: Numbers, walls: Walls | None,
    ) -> None:
        self.model, self._walls = model, walls
        self.readings = Interpolation(points, values, same_place=1e-3)
        self.has_enough_places = len(Interpolation(points, values).kept) >= ENOUGH_PLACES
        self.scatter = float(np.median([fit.scatter for fit in model.fits]))
        self.margin = float(np.exp(min(_SCATTERS * self.scatter, _MOST_MARGIN)))
        sources = [source for fit in model.fits for source in fit.sources]
        self._positions = np.reshape([source[:points.shape[1]] for source in sources],
                                     (-1, points.shape[1]))
        self._leeways = dict(zip(
            sources, self._leeway(self.readings.neighbours(self._positions)[0][:, 0])))

    def at(self, points: Numbers) -> Numbers:
        """Return the field at some positions."""
        return self.estimate(points).safe

    def estimate(self, points: Numbers) -> Estimate:
        """Return the field at some positions, with the spread of the fits."""
        readings = self.readings
        distances, indices = readings.neighbours(points)
        used = np.unique(indices[indices < len(readings.values)])
        low, likely, high = self._quantiles(
            np.vstack((points, readings.points[used])),
            np.append(self._leeway(distances[:, 0]), np.zeros(len(used))))
        high *= self.margin
        # What the fits leave of a reading is added round it, so that none is averaged away.
        excess = np.zeros(len(readings.values))
        excess[used] = np.maximum(readings.values[used] - high[len(points):], 0.0)
        safe = high[:len(points)] + weighed(distances, indices, excess)

        between, nearest = weighed(distances, indices, readings.values), distances[:, 0]
        if self.has_enough_places:
            # Where nobody has measured, or if sources do not explain the readings, the fits are
            # not trusted to say that the rate falls.
            doubt = np.maximum(np.interp(nearest / self.model.reach, (0.5, 1.0), (0.0, 1.0)),
                               np.interp(self.scatter, (POOR_FIT / 2, POOR_FIT), (0.0, 1.0)))
            safe += doubt * np.maximum(between * self.margin - safe, 0.0)
        else:
            safe = between + np.minimum(nearest / _BESIDE, 1.0) * np.maximum(safe - between, 0.0)
        return Estimate(low[:len(points)], likely[:len(points)], safe)

    def along(self, starts: Numbers, ends: Numbers) -> Numbers:
        """Return the mean on each straight line."""
        starts, ends, places = distinct_lines(starts, ends)
        features = cKDTree(np.vstack((self.readings.points, self._positions)))

        def longest(middles: Numbers) -> Numbers:
            return np.asarray(np.maximum(_FINENESS * features.query(middles)[0], _SHORTEST_PIECE))

        lines, middles, shares = pieces_of(starts, ends, longest)
        return np.bincount(lines, shares * self.at(middles))[places].astype(float)

    def _quantiles(self, points: Numbers, leeways: Numbers) -> Numbers:
        parts = []
        for first in range(0, len(points), _CHUNK):
            part = slice(first, first + _CHUNK)
            axes = points[part].T.copy()
            rates = np.array([self._rates_of(fit, axes, leeways[part]) for fit in self.model.fits])
            parts.append(np.vstack((np.quantile(rates[:, 0], (1 - _QUANTILE, 0.5), axis=0),
                                    np.quantile(rates[:, 1], _QUANTILE, axis=0))))
        return np.hstack(parts)

    def _leeway(self, to_readings: Numbers) -> Numbers:
        """Return how far off a source may be, at some distances from the nearest reading."""
        return np.asarray(_LEEWAY * np.maximum(to_readings - self.model.reach / 2, 0.0))

    def _rates_of(self, fit: SourceFit, axes: Numbers, leeways: Numbers) -> Numbers:
        """Return a row of rates as fitted, and a cautious one, with leeway and thinner walls."""
        rates = np.full((2, axes.shape[1]), fit.background)
        for source in fit.sources:
            position = np.array(source[:len(axes)])
            offsets = axes - position[:, None]
            metres = np.sqrt((offsets * offsets).sum(axis=0))
            in_walls = source.wall_attenuation * thickness_from(
                self._walls, position, offsets, metres)
            passed = source.strength * np.exp(-source.air_attenuation * metres)
            nearer = np.maximum(metres - np.minimum(leeways, self._leeways[source]),
                                _LEAST_DISTANCE * metres)
            rates[0] += passed * np.exp(-in_walls) / (metres ** 2 + source.size ** 2)
            rates[1] += passed * np.exp(-_SURE_WALL * in_walls) / (nearer ** 2 + source.size ** 2)
        return rates
