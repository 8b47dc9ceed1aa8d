"""The beliefs in all arcs of a map, where a loss may concern several and neighbours share."""
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
import math

from ..model.evidence import TripEvidence
from ..model.paths import Step
from .posterior import (
    Belief,
    mean_without_losses,
    Observations,
    posterior,
    Prior,
    prior_mean,
    Suspicion,
)

_MOST_SWEEPS = 50
_SETTLED = 1e-6

# Less than this share of an arc's hazard is not worth a change.
_LEAST_SHARED = 0.01


@dataclass(eq=False)
class _Loss:
    """A robot did not get through ``steps``: a chance of 1 - spared · Π s^factor."""

    steps: tuple[Step, ...]
    risk_factor: float
    spared: float
    #: For each arc, the chance of getting across once, and as often as ``steps`` has it, by all
    #: evidence but this loss.
    chances: dict[Step, tuple[float, float]]

    def as_seen_from(self, step: Step) -> Suspicion:
        """Return what this says of one of its arcs."""
        back = step[::-1] if step[0] != step[1] else None
        others = math.prod(every for other, (_, every) in self.chances.items()
                           if other != step and other != back)
        return Suspicion(self.risk_factor * self.steps.count(step), self.spared * others,
                         self.risk_factor * self.steps.count(back),
                         self.chances[back][1] if back in self.chances else 1.0)

    def shares(self) -> Iterable[tuple[Step, float]]:
        """Yield the chance that it was each arc. Whatever else may have struck shares the rest."""
        alive, risks = 1.0, []
        for step in self.steps:
            risks.append(alive * (1 - self.chances[step][0]))
            alive -= risks[-1]
        if not any(risks):
            return []
        share_of_arcs = -math.log(alive or math.ulp(0.0))
        share_of_arcs /= share_of_arcs - math.log(self.spared or math.ulp(0.0)) or 1.0
        return zip(self.steps, (share_of_arcs * risk / sum(risks) for risk in risks))


class Inference:
    """The posterior of each arc, given the ``survivals`` that the map has and some trips.

    A loss that may have been on any of several arcs couples them. Belief propagation solves that:
    each arc sees the loss with the chance that the others spared the robot, until none changes.
    That is exact unless such losses overlap in more than one arc.
    """

    def __init__(
        self, survivals: Mapping[Step, float], trips: Iterable[TripEvidence], prior: Prior,
    ) -> None:
        self.prior = prior
        #: The mean of each arc's prior: the map's figure, with what its neighbours have shown.
        self.survivals = dict(survivals)
        self.crossings = Counter[Step]()
        self._exposures = defaultdict[Step, float](float)
        self._losses_on = defaultdict[Step, list[_Loss]](list)
        self._losses: list[_Loss] = []
        for trip in trips:
            self._take(trip)
        seen = {*self.crossings, *self._losses_on}
        self._seen = sorted(seen.union(step[::-1] for step in seen if step[::-1] in survivals))
        self._means = self._solved()
        if prior.sharing:
            self.survivals |= self._shared()
            self._means = self._solved()

    def _take(self, trip: TripEvidence) -> None:
        factor = trip.risk_factor
        for step in (step for nodes in trip.crossed for step in pairwise(nodes)):
            if step in self.survivals:
                self.crossings[step] += 1
                self._exposures[step] += factor
        for lost in trip.losses if factor else ():
            steps = tuple(step for step in lost.arcs if step in self.survivals)
            once = {step: prior_mean(self.survivals[step]) ** factor for step in steps}
            self._losses.append(loss := _Loss(steps, factor, lost.spared, {
                step: (chance, chance ** steps.count(step)) for step, chance in once.items()}))
            for step in once:
                self._losses_on[step].append(loss)

    def _belief(self, step: Step, but: _Loss | None = None) -> Belief:
        def seen(arc: Step, losses: Iterable[_Loss]) -> Observations:
            return Observations(self._exposures.get(arc, 0.0),
                                [loss.as_seen_from(arc) for loss in losses if loss is not but])

        back, way_back, own = step[::-1], None, self._losses_on.get(step, [])
        if back != step and (back in self.crossings or back in self._losses_on):
            way_back = self.survivals[back], seen(
                back, (loss for loss in self._losses_on.get(back, ()) if loss not in own))
        return posterior(self.prior, self.survivals[step], seen(step, own), way_back)

    def _solved(self) -> dict[Step, float]:
        coupled = sorted({step for loss in self._losses for step in loss.steps
                          if len(loss.steps) > 1 or loss.spared < 1})
        for _ in range(_MOST_SWEEPS):
            if max(map(self._pass_on, coupled), default=0.0) < _SETTLED:
                break
        return {step: self._mean(step) for step in self._seen}

    def _mean(self, step: Step) -> float:
        back, exposures = step[::-1], self._exposures
        if step in self._losses_on or back in self._losses_on:
            return self._belief(step).mean()
        return mean_without_losses(
            self.prior, self.survivals[step], exposures.get(step, 0.0),
            (self.survivals.get(back, 1.0), exposures.get(back, 0.0) if back != step else 0.0))

    def _pass_on(self, step: Step) -> float:
        """Tell each loss what all other evidence says of an arc, and return the largest change."""
        change = 0.0
        for loss in self._losses_on[step]:
            belief, factor = self._belief(step, but=loss), loss.risk_factor
            chances = belief.mean(factor), belief.mean(factor * loss.steps.count(step))
            change = max(change, abs(chances[1] - loss.chances[step][1]))
            loss.chances[step] = chances
        return change

    def _shared(self) -> dict[Step, float]:
        """Move each arc's prior by a share of the mean change of the other arcs at its ends."""
        changes = {step: math.log(prior_mean(self.survivals[step]) / mean)
                   for step, mean in self._means.items()}
        at_node = defaultdict[str, float](float)
        for step, change in changes.items():
            for node in step:
                at_node[node] += change
        degrees, moved = Counter(node for step in self.survivals for node in step), {}
        for step, survival in self.survivals.items():
            if at_node.keys().isdisjoint(step):
                continue
            own = [each for each in {step, step[::-1]} if each in self.survivals]
            others = sum(degrees[node] - len(own) for node in step)
            change = sum(at_node.get(node, 0.0) - sum(changes.get(each, 0.0) for each in own)
                         for node in step) / max(1, others)
            # Good news next door takes no more than that share of an arc's own hazard.
            change = self.prior.sharing * max(change, math.log(survival))
            if abs(change) > -_LEAST_SHARED * math.log(prior_mean(survival)):
                moved[step] = survival * math.exp(-change)
        return moved

    def mean(self, step: Step) -> float:
        """Return an arc's expected survival."""
        survival = self.survivals[step]
        if step not in self._means:
            return survival
        # A map that is surer than any prior stays so, as far as the evidence lets it.
        return min(1.0, self._means[step] * max(1.0, survival / prior_mean(survival)))

    def belief(self, step: Step) -> Belief | None:
        """Return an arc's posterior, if there is evidence of either direction."""
        return self._belief(step) if step in self._means else None

    def losses(self) -> dict[Step, float]:
        """Return the number of losses that each arc is expected to have caused."""
        blamed = defaultdict[Step, float](float)
        for loss in self._losses:
            for step, share in loss.shares():
                blamed[step] += share
        return dict(blamed)
