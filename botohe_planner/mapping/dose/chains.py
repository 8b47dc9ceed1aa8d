"""Markov chains that wander over the sets of sources which could have given a survey.

This is reversible-jump Metropolis-Hastings (Green, 1995). All the chains take each step together,
so the first index of every array is the chain.
"""
import math

import numpy as np
from numpy.typing import NDArray

from ...model.backdrop import MAX_SOURCES, PointSource, SourceFit
from ..raster import Numbers
from .evidence import AIR, Effect, Evidence, SHARE, SIZE, WALL, WALL_ATTENUATION, WALL_VARIETY

# Before any reading, each further source makes a site this much less likely.
_ODDS_OF_ANOTHER = 0.7
# Instruments scatter by about a tenth, and no survey is trusted to be better than the least.
_USUAL_SCATTER, _LEAST_SCATTER, _MOST_SCATTER = 0.1, 0.04, 1.0
# Nor can a few readings be put down to scatter: each allows at most this much.
_SCATTER_A_READING = 0.05
# A chain is stuck if the logarithm of its likelihood is this far below that of the better ones.
_STUCK = 12.0

Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]


class Chains:
    """The first ``_counts[chain]`` slots of a chain hold its sources."""

    def __init__(self, evidence: Evidence, chains: int) -> None:
        self._evidence, self._all = evidence, np.arange(chains)
        # The legacy generator, since only its stream is the same in every version of numpy.
        self._random = np.random.RandomState(0)
        readings, slots = len(evidence.points), (chains, MAX_SOURCES + 1)
        self._counts = np.zeros(chains, np.intp)
        self._sources = np.zeros((*slots, evidence.axes + 4))
        self._rates = np.zeros((*slots, readings))
        self._priors, self._strengths = np.zeros(slots), np.zeros(slots)
        self._wall = np.linspace(*WALL_ATTENUATION, chains)
        self._background = np.full(chains, evidence.lowest / 10)
        self._most_scatter = min(_MOST_SCATTER, _SCATTER_A_READING * (readings + 1))
        self._scatter = np.full(chains, self._most_scatter / 2)
        self._total = self._background[:, None] + np.zeros(readings)
        self._likelihood = self._likelihood_of(self._total)

    def move_a_source(self) -> None:
        """Try another place, size, share and shielding for one source, by a step of any length."""
        evidence, slots = self._evidence, self._any_slot()
        old = self._sources[self._all, slots]
        steps = self._random.standard_normal(old.shape) * self._step_lengths()[:, None]
        steps[:, :SHARE] *= evidence.ranges.mean() / 2
        steps[:, SIZE:] *= 2.0, 2.0, 4.0
        # Most steps leave some values alone, since those may be pinned while others are free.
        steps *= self._random.random_sample(old.shape) < 0.6
        new = old + steps
        self._try_in_place(slots, new, (
            (old[:, WALL] - self._wall) ** 2 - (new[:, WALL] - self._wall) ** 2
        ) / (2 * WALL_VARIETY ** 2))

    def swing_a_source(self) -> None:
        """Try to turn a source about a line of readings, to which it then is as near as before.

        Such a line cannot tell on which side a source is, or whether it is wide or far. The
        source's distance from the line and its size are the two axes of the turn.
        """
        evidence, slots = self._evidence, self._any_slot()
        new = self._sources[self._all, slots]
        readings = self._random.randint(len(evidence.points), size=len(slots))
        across, size = evidence.across[readings], np.exp(new[:, SIZE])
        offset = ((new[:, :2] - evidence.points[readings, :2]) * across).sum(axis=1)
        turned = np.hypot(offset, size) * np.exp(1j * self._random.uniform(0, math.pi, len(slots)))
        new[:, :2] += (turned.real - offset)[:, None] * across
        new[:, SIZE] = np.log(np.maximum(turned.imag, 1e-9))
        self._try_in_place(slots, new, np.log(size) - new[:, SIZE])

    def trade_shares(self) -> None:
        """Try to hand some of one source's share to another, which no single move could."""
        evidence, one, other = self._evidence, self._any_slot(), self._any_slot()
        pair = self._all[:, None], np.column_stack((one, other))
        old = np.exp(self._sources[(*pair, SHARE)])
        change = np.exp(4 * self._random.standard_normal(len(one)) * self._step_lengths())
        new = old * np.column_stack((change, np.ones(len(one))))
        new *= (old.sum(axis=1) / new.sum(axis=1))[:, None]
        logs, factors = np.log(new), new / old
        is_allowed = (one != other) & (
            (logs >= evidence.low[SHARE]) & (logs <= evidence.high[SHARE])).all(axis=1)
        rates, strengths = self._rates[pair], self._strengths[pair]
        gains = evidence.log_prior_of_strength(strengths * factors) - (
            evidence.log_prior_of_strength(strengths))
        total = self._total + (rates * (factors - 1)[:, :, None]).sum(axis=1)
        taken = self._try(total, gains.sum(axis=1), is_allowed)
        pair = taken[:, None], pair[1][taken]
        self._sources[(*pair, SHARE)] = logs[taken]
        self._rates[pair] *= factors[taken, :, None]
        self._strengths[pair] *= factors[taken]
        self._priors[pair] += gains[taken]

    def add_or_remove_a_source(self) -> None:
        """Try one more source, most often near a reading that is left too high, or one less."""
        evidence, adds = self._evidence, self._random.random_sample(len(self._all)) < 0.5
        slots = np.where(adds, self._counts, self._any_slot())
        without = self._total - self._rates[self._all, slots] * ~adds[:, None]
        wants = 0.1 + (evidence.misses(without).clip(0) / self._scatter[:, None]) ** 2
        wants /= wants.sum(axis=1, keepdims=True)
        sources = np.where(adds[:, None], self._drawn(wants), self._sources[self._all, slots])
        effect = evidence.effect(sources)
        prior = evidence.log_prior(effect)
        drawing = (evidence.density(effect, evidence.ranges) * wants).sum(axis=1)
        odds = math.log(_ODDS_OF_ANOTHER) + prior - np.log(drawing)
        taken = self._try(without + effect.rates * adds[:, None], np.where(adds, odds, -odds),
                          np.where(adds, self._counts < MAX_SOURCES, self._counts > 0))
        added, removed = taken[adds[taken]], taken[~adds[taken]]
        self._put(added, slots, sources, effect, prior)
        self._counts[added] += 1
        self._counts[removed] -= 1
        for values in (self._sources, self._rates, self._priors, self._strengths):
            values[removed, slots[removed]] = values[removed, self._counts[removed]]

    def change_the_site(self) -> None:
        """Try another background and scatter, and draw how well the site's walls shield."""
        evidence, normal = self._evidence, self._random.standard_normal((3, len(self._all)))
        background = self._background * np.exp(3 * normal[0] * self._step_lengths())
        taken = self._try_rates(self._total + (background - self._background)[:, None], 0.0,
                                evidence.allows_background(background))
        self._background[taken] = background[taken]

        scatter = self._scatter * np.exp(1.5 * normal[1] / math.sqrt(len(evidence.points)))
        likelihood = evidence.log_likelihood(evidence.misses(self._total), scatter)
        odds = np.log(self._scatter / _USUAL_SCATTER) ** 2 - np.log(scatter / _USUAL_SCATTER) ** 2
        taken = self._accepted(likelihood - self._likelihood + odds,
                               (scatter >= _LEAST_SCATTER) & (scatter <= self._most_scatter))
        self._scatter[taken], self._likelihood[taken] = scatter[taken], likelihood[taken]

        is_used = np.arange(MAX_SOURCES + 1) < self._counts[:, None]
        counts = self._counts.clip(1)
        wall = (self._sources[:, :, WALL] * is_used).sum(axis=1) / counts + (
            normal[2] * WALL_VARIETY / np.sqrt(counts))
        is_allowed = (self._counts > 0) & (WALL_ATTENUATION[0] <= wall) & (
            wall <= WALL_ATTENUATION[1])
        self._wall[is_allowed] = wall[is_allowed]

    def replace_the_stuck(self) -> None:
        """Start each chain that is far behind again, from one of the others."""
        is_stuck = self._likelihood < np.quantile(self._likelihood, 0.8) - _STUCK
        donors = self._random.choice(self._all[~is_stuck], is_stuck.sum())
        for values in (self._counts, self._sources, self._rates, self._priors, self._strengths,
                       self._wall, self._background, self._scatter, self._total, self._likelihood):
            values[is_stuck] = values[donors]

    def fits(self) -> list[SourceFit]:
        """Return where each chain is, to as many digits as matter."""
        return [SourceFit(_rounded(self._background[chain]), _rounded(self._scatter[chain]), tuple(
            self._source(chain, slot) for slot in range(self._counts[chain])))
            for chain in range(len(self._all))]

    def _source(self, chain: int, slot: int) -> PointSource:
        source = self._sources[chain, slot]
        x, y, z = (*(round(float(part), 3) for part in source[:SHARE]), 0.0)[:3]
        return PointSource(x, y, z, _rounded(self._strengths[chain, slot]),
                           *(_rounded(math.exp(source[index])) for index in (SIZE, WALL, AIR)))

    def _any_slot(self) -> Indices:
        return (self._random.random_sample(len(self._all)) * self._counts).astype(np.intp)

    def _step_lengths(self) -> Numbers:
        return np.exp(self._random.uniform(math.log(0.02), 0.0, len(self._all)))

    def _drawn(self, wants: Numbers) -> Numbers:
        """Draw a source for each chain, round a reading that is picked by ``wants``."""
        evidence, random, chains = self._evidence, self._random, len(self._all)
        picked = (wants.cumsum(axis=1)[:, :-1] < random.random_sample((chains, 1))).sum(axis=1)
        widths = evidence.ranges[picked] / np.sqrt(random.chisquare(2, chains))
        sources = np.empty((chains, evidence.axes + 4))
        sources[:, :SHARE] = evidence.points[picked] + widths[:, None] * random.standard_normal(
            (chains, evidence.axes))
        for index in (SHARE, SIZE, AIR):
            sources[:, index] = random.uniform(evidence.low[index], evidence.high[index], chains)
        sources[:, WALL] = self._wall + WALL_VARIETY * random.standard_normal(chains)
        return sources

    def _likelihood_of(self, total: Numbers) -> Numbers:
        return self._evidence.log_likelihood(self._evidence.misses(total), self._scatter)

    def _accepted(self, odds: Numbers, is_allowed: Flags) -> Indices:
        return np.flatnonzero(is_allowed & (odds > -self._random.standard_exponential(len(odds))))

    def _try(self, total: Numbers, odds: Numbers | float, is_allowed: Flags) -> Indices:
        """Try the rates of other sources, and return the chains that accept them.

        A high background often makes up for the change. Otherwise no source could take its place,
        and one that is far from every reading would pass for background.
        """
        evidence, old = self._evidence, self._background
        # The odds below allow for this chance, and for a prior that is even in the logarithm.
        makes_up = self._random.random_sample(len(old)) * (old + evidence.lowest) < old
        change = evidence.level_of(self._total - total) * makes_up
        new = np.maximum(old + change, 0.0)
        odds = odds + np.log((old + evidence.lowest) / (new + evidence.lowest))
        taken = self._try_rates(
            total + change[:, None], odds, is_allowed & evidence.allows_background(new))
        self._background[taken] = new[taken]
        return taken

    def _try_rates(self, total: Numbers, odds: Numbers | float, is_allowed: Flags) -> Indices:
        """Give new rates at the readings to the chains that accept them, and return those."""
        likelihood = self._likelihood_of(total)
        taken = self._accepted(likelihood - self._likelihood + odds, is_allowed)
        self._total[taken], self._likelihood[taken] = total[taken], likelihood[taken]
        return taken

    def _try_in_place(self, slots: Indices, new: Numbers, odds: Numbers) -> None:
        """Put a new source in place of one in each chain that accepts it."""
        evidence, effect = self._evidence, self._evidence.effect(new)
        is_allowed = (self._counts > 0) & (
            (new[:, SHARE:] >= evidence.low) & (new[:, SHARE:] <= evidence.high)).all(axis=1)
        prior = evidence.log_prior(effect)
        taken = self._try(self._total - self._rates[self._all, slots] + effect.rates,
                          odds + prior - self._priors[self._all, slots], is_allowed)
        self._put(taken, slots, new, effect, prior)

    def _put(
        self, chains: Indices, slots: Indices, sources: Numbers, effect: Effect, prior: Numbers,
    ) -> None:
        places = chains, slots[chains]
        self._sources[places], self._rates[places] = sources[chains], effect.rates[chains]
        self._priors[places], self._strengths[places] = prior[chains], effect.strength[chains]


def _rounded(value: float) -> float:
    return float(f'{value:.4g}')
