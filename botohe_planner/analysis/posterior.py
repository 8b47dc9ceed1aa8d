"""What to believe of one arc's survival s, given what robots have met with there.

A distribution is an array of weights, one for each of `HAZARDS`, where a hazard is -log s. Risk
factors and doubtful losses leave no conjugate form, but on this grid every integrand is smooth and
vanishes at both ends, so plain sums are good to many digits.
"""
from collections.abc import Sequence
from dataclasses import dataclass
import functools
import math
import random

import numpy as np
from numpy.typing import NDArray

Weights = NDArray[np.float64]

_STEP = 0.05
_GRID = np.exp(np.arange(-16.0, 6.0, _STEP))

#: Evenly spaced in their logarithm, between two that stand for all that lies beyond.
HAZARDS: Weights = np.concatenate(([1e-30], _GRID, [600.0]))

_LOG_RISKS = np.log(-np.expm1(-_GRID))

#: No prior is surer than this, either way, or evidence could not move it.
LEAST_RISK = 1e-4


@dataclass(frozen=True)
class Prior:
    """How far a map is believed. docs/learning.md explains these, and how they were chosen.

    An arc's survival has one of two Beta distributions, and the mean of both is the map's figure.
    """

    #: The chance that the figure is only a guess,
    doubt: float = 0.25
    #: the crossings that a guess is worth, and those that a sound figure is.
    guess_weight: float = 2.0
    sound_weight: float = 200.0
    #: The chance that the two directions of a passage are wrong alike.
    symmetry: float = 0.7
    #: The share of its neighbours' mean change of hazard by which an arc's own prior moves.
    sharing: float = 0.2

    def moment(self, survival: float, power: float) -> float:
        """Return E[s^power] for an arc of which nothing is known but the map's figure."""
        mean, total = prior_mean(survival), 0.0
        for share, weight in (self.doubt, self.guess_weight), (1 - self.doubt, self.sound_weight):
            total += share * math.exp(
                math.lgamma(weight * mean + power) - math.lgamma(weight * mean)
                - math.lgamma(weight + power) + math.lgamma(weight))
        return total

    def draw(self, survival: float, luck: random.Random) -> float:
        """Draw the survival of an arc of which nothing is known but the map's figure."""
        weight = self.guess_weight if luck.random() < self.doubt else self.sound_weight
        mean = prior_mean(survival)
        return luck.betavariate(weight * mean, weight * (1 - mean))


def prior_mean(survival: float) -> float:
    """Return the mean of the prior for a map's figure."""
    return min(max(survival, LEAST_RISK), 1 - LEAST_RISK)


@functools.lru_cache(maxsize=4096)
def _log_prior(prior: Prior, survival: float) -> Weights:
    mean = prior_mean(survival)
    return np.log(prior.doubt * _beta(mean, prior.guess_weight)
                  + (1 - prior.doubt) * _beta(mean, prior.sound_weight) + 1e-300)


def _beta(mean: float, weight: float) -> Weights:
    alpha, beta = weight * mean, weight * (1 - mean)
    log_scale = math.lgamma(weight) - math.lgamma(alpha) - math.lgamma(beta)
    inner = _STEP * _GRID * np.exp(log_scale - alpha * _GRID + (beta - 1) * _LOG_RISKS)
    above = math.exp(log_scale - alpha * _GRID[-1] * math.exp(_STEP / 2)) / alpha
    return np.concatenate(([max(0.0, 1 - above - inner.sum())], inner, [above]))


@dataclass(frozen=True)
class Suspicion:
    """A robot with the risk factor ``factor`` was lost, perhaps on this arc."""

    factor: float = 1.0
    #: The chance that all else spared it, which is 1 if nothing else can have been the cause.
    spared: float = 1.0
    #: If it may also have been lost on the way back, that is no part of ``spared``. Then these
    #: are its factor there, and the chance that it got across.
    factor_back: float = 0.0
    spared_back: float = 1.0


@dataclass(frozen=True)
class Observations:
    """What robots have met with on one arc."""

    #: The sum of the risk factors of those that got across.
    exposure: float = 0.0
    losses: Sequence[Suspicion] = ()

    def log_likelihood(self, scale: float = 1.0, ratio_back: float | None = None) -> Weights:
        """Return how well each hazard explains these, if the one met was ``scale`` times it.

        With ``ratio_back``, the hazard of the way back is so many times it.
        """
        total = -self.exposure * scale * HAZARDS
        for loss in self.losses:
            factor, spared = ((loss.factor, loss.spared * loss.spared_back) if ratio_back is None
                              else (loss.factor + ratio_back * loss.factor_back, loss.spared))
            chances = 1 - spared - spared * np.expm1(-factor * scale * HAZARDS)
            total += np.log(np.maximum(chances, 1e-300))
        return total


@functools.lru_cache(maxsize=256)
def _survivals(factor: float) -> Weights:
    return np.exp(-np.minimum(factor * HAZARDS, 100.0))


@dataclass(frozen=True, eq=False)
class Belief:
    """A distribution of an arc's survival."""

    weights: Weights
    #: The logarithm of the chance that the observations had under the prior.
    log_evidence: float = 0.0

    @classmethod
    def after(cls, log_weights: Weights, log_likelihood: Weights) -> 'Belief':
        """Apply Bayes' rule."""
        logs = log_weights + log_likelihood
        # Numbers that underflow are very slow to work with.
        weights = np.exp(np.maximum(logs - (peak := logs.max()), -600.0))
        return cls(weights / (total := weights.sum()), float(peak + math.log(total)))

    def mean(self, factor: float = 1.0) -> float:
        """Return the chance that a robot with this risk factor gets across."""
        return min(1.0, float(self.weights @ _survivals(factor)))

    def quantile(self, share: float) -> float:
        """Return the survival below which so much of the distribution lies."""
        below = np.cumsum(self.weights[::-1]) - self.weights[::-1] / 2
        return math.exp(-float(np.interp(share, below, HAZARDS[::-1])))


def posterior(
    prior: Prior, survival: float, seen: Observations,
    way_back: tuple[float, Observations] | None = None,
) -> Belief:
    """Return the belief in an arc to which the map gives ``survival``.

    ``way_back`` is the same for the opposite arc, without the losses that ``seen`` has. Either its
    hazard is tied to this one's, in the ratio that the map has, or the two are independent.
    """
    log_likelihood = seen.log_likelihood()
    if way_back is not None and prior.symmetry:
        survival_back, seen_back = way_back
        ratio = _ratio(survival_back, survival)
        tied = seen.log_likelihood(ratio_back=ratio) + seen_back.log_likelihood(ratio)
        apart = log_likelihood + posterior(prior, survival_back, seen_back).log_evidence
        log_likelihood = tied if prior.symmetry == 1 else np.logaddexp(
            math.log(prior.symmetry) + tied, math.log(1 - prior.symmetry) + apart)
    return Belief.after(_log_prior(prior, survival), log_likelihood)


def mean_without_losses(
    prior: Prior, survival: float, exposure: float, way_back: tuple[float, float],
) -> float:
    """Return the mean of `posterior` in closed form, for a passage that has only been survived.

    Most are such. ``way_back`` has the survival and the exposure of the opposite arc.
    """
    survival_back, exposure_back = way_back
    tied = exposure + _ratio(survival_back, survival) * exposure_back
    alone = (1 - prior.symmetry) * prior.moment(survival_back, exposure_back)
    evidence, with_one_more = (
        prior.symmetry * prior.moment(survival, tied + more)
        + alone * prior.moment(survival, exposure + more) for more in (0, 1))
    return with_one_more / evidence if evidence else 1.0


def _ratio(survival: float, other: float) -> float:
    """Return how many times the hazard of one arc is that of another."""
    return math.log(prior_mean(survival)) / math.log(prior_mean(other))
