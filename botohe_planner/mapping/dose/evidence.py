"""How likely a set of sources is: before a survey, and given its readings.

A source is a row of its position and then the logarithms of four values, at the indices below.
Its share is the sum, over the readings, of the part of each that it gives. That stands in for
its strength, so that a source which moves or grows still explains about as much.
"""
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..raster import Numbers
from .representatives import across, gaps_between
from .walls import Views, Walls

SHARE, SIZE, WALL, AIR = -4, -3, -2, -1

#: For each metre of wall: from open racks to solid concrete.
WALL_ATTENUATION = math.log(0.03), math.log(30.0)
#: How far the logarithm of one source's differs from that of the site.
WALL_VARIETY = 0.6

# For each metre of air, and of whatever stands in it that no floor plan shows.
_AIR_ATTENUATION = math.log(1e-4), math.log(0.03)
# No detector gets nearer to the middle of a source than this many metres.
_LEAST_SIZE = 0.25
# A source that gives less than this share would not show.
_LEAST_SHARE = 0.2
# Sources are looked for within about twice the gap between readings, or these metres.
_LEAST_RANGE = 3.0
# They may well lie so many times further off, since nobody walks up to a source.
_FURTHER = 3.0
# Readings along a wall cannot tell a source indoors from its harmless mirror image outside.
# So a place beyond what the floor plan shows is only this likely.
_OFF_SITE = 0.03

# Misses follow Student's t, so that a wrong reading does not drag the fit along. A reading that
# is too low, as of a detector that dropped out, is forgiven more readily than one that is high.
_FREEDOM_BELOW, _FREEDOM_ABOVE = 3.0, 8.0
# It takes many readings to outvote one, so with n of them the freedom is at least this over n².
_FREEDOM_OF_FEW = 400.0


class Effect(NamedTuple):
    """Of one source in each chain: its ``rates`` at the readings, and its squared distances."""

    rates: Numbers
    squares: Numbers
    strength: Numbers
    is_on_site: NDArray[np.bool_] | bool


class Evidence:
    """A survey's readings. Each row of ``points`` is a position, and some value is above 0."""

    def __init__(self, points: Numbers, values: Numbers, walls: Walls | None) -> None:
        self.points, self.axes, self._walls = points, points.shape[1], walls
        self._views, self._columns = Views(walls, points), points.T[:, None, :].copy()
        positive = values[values > 0]
        # A zero only says that the rate was less than the detector shows.
        self._least = 0.01 * float(np.median(positive))
        if len(positive) < len(values):
            self._least = max(self._least, float(positive.min()) / 2)
        self._logs = np.log(values + self._least)
        self._weights = 1 / (values + self._least)
        self._freedoms = [max(freedom, _FREEDOM_OF_FEW / len(values) ** 2)
                          for freedom in (_FREEDOM_ABOVE, _FREEDOM_BELOW)]
        self.ranges = np.maximum(2 * gaps_between(points), _LEAST_RANGE)
        self.across = across(points)
        usual_range = float(np.median(self.ranges))
        self._strong = float(values.max()) * float(self.ranges[values.argmax()]) ** 2
        #: The bounds of a source's share, size and attenuations. Between them, all are as likely.
        self.low, self.high = np.array([
            (math.log(_LEAST_SHARE), math.log(2 * len(values))),
            (math.log(_LEAST_SIZE), math.log(usual_range)), (-np.inf, np.inf), _AIR_ATTENUATION]).T
        self._backgrounds = self._least / 1000, float(values.max()) + self._least
        self._levelling = self._weights ** 2 / (self._weights ** 2).sum()
        #: About the lowest that was read.
        self.lowest = float(np.quantile(values, 0.1)) + self._least

    def effect(self, sources: Numbers) -> Effect:
        """Work out what one source in each chain gives."""
        offsets = sources.T[:self.axes, :, None] - self._columns
        squares = (offsets * offsets).sum(axis=0)
        metres = np.sqrt(squares)
        share, size, wall, air = np.exp(sources.T[SHARE:, :, None])
        lost = np.minimum(wall * self._views.thickness(offsets, metres) + air * metres, 50.0)
        rates = np.exp(-lost) / (squares + size * size)
        strength = share / (rates * self._weights).sum(axis=1, keepdims=True)
        return Effect(rates * strength, squares, strength[:, 0],
                      self._walls is None or self._walls.surround(sources))

    def density(self, effect: Effect, ranges: Numbers) -> Numbers:
        """Return Student's t with two degrees of freedom round each reading, at each source."""
        widened = effect.squares + ranges ** 2
        density = ranges ** 2 / (widened * widened)
        return np.asarray(density / np.sqrt(widened) if self.axes == 3 else density)

    def log_prior(self, effect: Effect) -> Numbers:
        """Return how likely sources are for their place, round the readings, and strength."""
        place = self.density(effect, _FURTHER * self.ranges).mean(axis=1)
        place *= np.where(effect.is_on_site, 1.0, _OFF_SITE)
        return np.asarray(np.log(place) + self.log_prior_of_strength(effect.strength))

    def log_prior_of_strength(self, strength: Numbers) -> Numbers:
        """Return how likely strengths are. Few are far beyond what the readings suggest."""
        return -np.log1p(strength / self._strong)

    def allows_background(self, rates: Numbers) -> NDArray[np.bool_]:
        """Tell which backgrounds are possible. Among those, all logarithms are as likely."""
        return np.asarray((self._backgrounds[0] <= rates) & (rates <= self._backgrounds[1]))

    def level_of(self, rates: Numbers) -> Numbers:
        """Return the background that is most like each chain's rates, to the readings."""
        return np.asarray((rates * self._levelling).sum(axis=1))

    def misses(self, rates: Numbers) -> Numbers:
        """Return by how much the logarithm of each reading is above that of some rates."""
        return np.asarray(self._logs - np.log(np.maximum(rates, 0.0) + self._least))

    def log_likelihood(self, misses: Numbers, scatter: Numbers) -> Numbers:
        """Return how likely each chain's misses are, up to a constant."""
        freedom = np.where(misses > 0, *self._freedoms)
        surprise = (freedom + 1) * np.log1p((misses / scatter[:, None]) ** 2 / freedom)
        return np.asarray(-0.5 * surprise.sum(axis=1) - misses.shape[1] * np.log(scatter))
