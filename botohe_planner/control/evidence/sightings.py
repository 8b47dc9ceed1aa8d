"""What crossings and losses say of the shared hazards, by Bayes' rule."""
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
import math

from ...model import Mission, SharedHazard
from ...model.draws import Draws, joined, Survivals
from ...model.shared_hazards import KnownLoss


@dataclass(frozen=True)
class Sightings:
    """All that one run has shown of the shared hazards."""

    #: By hazard, the chance that every crossing so far would have been survived if it held.
    survived: Mapping[str, float] = field(default_factory=dict)
    losses: tuple[KnownLoss, ...] = ()

    def after_crossing(self, met: Survivals) -> 'Sightings':
        """Return these with one more safe crossing."""
        survived = joined(self.survived, met)
        return self if survived == self.survived else replace(self, survived=survived)

    def on_new_map(self, old: Mission, new: Mission) -> 'Sightings':
        """Forget the safe crossings of each hazard to which a new map gives other figures.

        Whoever has changed those knows of something that has happened since.
        """
        was, now = ({(it.name, it.chance, it.survival) for it in each.shared_hazards}
                    for each in (old, new))
        same = {name for name, _, _ in was & now}
        return replace(self, survived={
            name: survival for name, survival in self.survived.items() if name in same})

    def posterior(
        self, hazards: Sequence[SharedHazard],
    ) -> tuple[dict[str, float], tuple[KnownLoss, ...]]:
        """Return each hazard's chance, and the losses that cannot be put into those chances.

        Crossings leave the hazards independent, and so does a loss that only one of them can have
        caused. A loss that nothing on the map can explain is passed over.
        """
        chances = {}
        for hazard in hazards:
            survived = self.survived.get(hazard.name, 1.0)
            chances[hazard.name] = _updated(hazard.chance, survived, 1.0) if survived else 0.0
        tying = []
        for loss in self.losses:
            suspects = tuple((name, survival) for name, survival in loss.survivals
                             if 0 < chances.get(name, 0.0) < 1 and survival < 1)
            spared = loss.spared * math.prod(
                survival for name, survival in loss.survivals if chances.get(name) == 1)
            if len(suspects) == 1:
                (name, survival), = suspects
                chances[name] = _updated(chances[name], 1 - spared * survival, 1 - spared)
            elif suspects:
                tying.append(KnownLoss(suspects, spared))
        return chances, tuple(tying)

    def draws(self, hazards: Sequence[SharedHazard]) -> Draws:
        """Return how likely each draw of some hazards is, given these sightings."""
        chances, tying = self.posterior(hazards)
        return Draws([replace(hazard, chance=chances[hazard.name], arcs=(), shares=())
                      for hazard in hazards], tying)

    def without(self, loss: KnownLoss) -> 'Sightings':
        """Return these as they would be without one of their losses."""
        others = list(self.losses)
        others.remove(loss)
        return replace(self, losses=tuple(others))

    def with_losses(self, losses: Iterable[KnownLoss]) -> 'Sightings':
        """Return these with just some losses."""
        return replace(self, losses=tuple(losses))


def _updated(chance: float, if_it_holds: float, if_not: float) -> float:
    """Return a chance after something has happened, whose own chance depends on it."""
    if if_it_holds == if_not:
        return chance
    holds = chance * if_it_holds
    return holds / (holds + (1 - chance) * if_not) if holds else 0.0
