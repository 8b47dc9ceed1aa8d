"""Chances as the mean over the ways that the draws of the shared hazards can fall.

One robot's chance is a plain number. Chances of several robots must not be multiplied, since a
hazard may take them together: the functions here join their `Odds` instead. Each goes through the
draws of only those hazards that tie two of the odds together, and needs numpy only then.
"""
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
import math
from typing import NamedTuple, TYPE_CHECKING

from .shared_hazards import KnownLoss, SharedHazard, Step

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Numbers = NDArray[np.float64]

#: By the name of a hazard, the chance of getting through some crossings if that hazard holds.
Survivals = Mapping[str, float]


class Draws:
    """How likely each way is that a mission's shared hazards can fall."""

    def __init__(self, hazards: Sequence[SharedHazard], losses: Sequence[KnownLoss] = ()) -> None:
        self._chances = {hazard.name: float(hazard.chance) for hazard in hazards}
        self._losses = losses
        #: The hazards that known losses tie together. All others fall independently.
        self.tied = tuple(dict.fromkeys(name for loss in losses for name, _ in loss.survivals))
        #: What one crossing meets, for both directions of each arc that has a hazard.
        self.on: dict[Step, dict[str, float]] = {}
        for hazard in hazards:
            for step, share in hazard.passages.items():
                met = self.on[step[::-1]] = self.on.setdefault(step, {})
                met[hazard.name] = float(hazard.survival ** share)

    def chance(self, name: str) -> float:
        """Return the chance that a hazard holds, given the known losses."""
        if name not in self.tied:
            return self._chances[name]
        return min(1.0, float(self.tied_weights @ self._tied_holds[name]))

    def spared(self, survivals: Survivals) -> float:
        """Return the chance that the hazards spare some crossings."""
        spared = math.prod(1 - self._chances[name] * (1 - survival)
                           for name, survival in survivals.items() if name not in self.tied)
        if self.touches_tied(survivals):
            spared *= min(1.0, float(self.tied_weights @ self._spared_by_tied(survivals)))
        return spared

    def along(self, steps: Iterable[Step]) -> list['Exposure']:
        """Return what a robot has been exposed to at the start of a way, and after each arc."""
        exposures = [Exposure(self, {}, 1.0)]
        for step in steps:
            last = exposures[-1]
            if step in self.on:
                met = joined(last.survivals, self.on[step])
                last = last if met == last.survivals else Exposure(self, met, self.spared(met))
            exposures.append(last)
        return exposures

    def touches_tied(self, names: Iterable[str]) -> bool:
        """Tell whether any of some hazards is tied to others by a known loss."""
        return bool(self.tied) and any(name in self.tied for name in names)

    def shared_by(self, exposures: Iterable[Survivals]) -> set[str]:
        """Return the hazards in doubt that more than one of some exposures has met."""
        met = Counter(name for survivals in exposures for name in survivals)
        return {name for name, times in met.items() if times > 1 and 0 < self._chances[name] < 1}

    def spared_by_draw(self, exposures: Sequence[Survivals]) -> tuple['Numbers', 'Numbers']:
        """Return the weight of each draw, and a row for each exposure with its chance in those.

        Given a draw, the exposures are survived independently.
        """
        import numpy as np

        met = dict.fromkeys(name for survivals in exposures for name in survivals)
        weights, table = np.ones(1), np.ones((len(exposures), 1))
        if self.touches_tied(met):
            weights, table = self.tied_weights, np.array([*map(self._spared_by_tied, exposures)])
        shared = self.shared_by(exposures)
        for name in sorted((name for name in met if name not in self.tied),
                           key=shared.__contains__):
            chance = self._chances[name]
            column = np.array([[survivals.get(name, 1.0)] for survivals in exposures])
            if name in shared:
                weights = np.concatenate((weights * (1 - chance), weights * chance))
                table = np.concatenate((table, table * column), axis=1)
            else:
                table = table * (1 - chance * (1 - column))
        return weights, table

    @cached_property
    def _tied_holds(self) -> dict[str, 'NDArray[np.bool_]']:
        import numpy as np

        draws = np.arange(2 ** len(self.tied))
        return {name: draws >> bit & 1 == 1 for bit, name in enumerate(self.tied)}

    def _spared_by_tied(self, survivals: Survivals) -> 'Numbers':
        import numpy as np

        spared = np.ones(2 ** len(self.tied))
        for name, holds in self._tied_holds.items():
            if name in survivals:
                spared[holds] *= survivals[name]
        return spared

    @cached_property
    def tied_weights(self) -> 'Numbers':
        """The chance of each draw of the `tied` hazards, whose bits say which of them hold.

        It follows Bayes' rule. A loss that no draw can explain says nothing of the draws.
        """
        import numpy as np

        weights = np.ones(2 ** len(self.tied))
        for name, holds in self._tied_holds.items():
            weights *= np.where(holds, self._chances[name], 1 - self._chances[name])
        for loss in self._losses:
            explained = weights * (1 - loss.spared * self._spared_by_tied(dict(loss.survivals)))
            if total := explained.sum():
                weights = explained / total
        return weights


@dataclass(frozen=True, slots=True, eq=False)
class Exposure:
    """The hazards that a robot has crossed so far, and the chance that they have spared it."""

    draws: Draws
    survivals: Survivals
    spared: float


class Odds(NamedTuple):
    """The chance that a robot gets so far, with the shared hazards that have gone into it."""

    chance: float
    exposure: Exposure | None = None

    @property
    def own(self) -> float:
        """The chance if no shared hazard holds, or 0 if one is sure to take the robot."""
        if self.exposure is None:
            return self.chance
        return min(1.0, self.chance / self.exposure.spared) if self.exposure.spared else 0.0

    @property
    def survivals(self) -> Survivals:
        """The chance of having got through each hazard that it has crossed, if that holds."""
        return self.exposure.survivals if self.exposure else {}


def joined(*exposures: Survivals) -> dict[str, float]:
    """Return the chance of getting through several exposures, by the hazard that holds."""
    survivals: dict[str, float] = {}
    for exposure in exposures:
        for name, survival in exposure.items():
            survivals[name] = survivals.get(name, 1.0) * survival
    return survivals


def _tying(odds: Sequence[Odds]) -> Draws | None:
    """Return the draws if they tie some of these odds together."""
    exposed = [each.exposure for each in odds if each.exposure and each.exposure.survivals]
    if len(exposed) < 2:
        return None
    draws, exposures = exposed[0].draws, [exposure.survivals for exposure in exposed]
    return draws if draws.shared_by(exposures) or any(map(draws.touches_tied, exposures)) else None


def by_draw(odds: Sequence[Odds]) -> tuple['Numbers', 'Numbers']:
    """Return the weight of each draw that matters, and a row of chances for each of the odds.

    Within one draw, which is a column, robots are lost independently.
    """
    import numpy as np

    if (draws := _tying(odds)) is None:
        return np.ones(1), np.array([each.chance for each in odds]).reshape(-1, 1)
    weights, spared = draws.spared_by_draw([each.survivals for each in odds])
    return weights, spared * np.array([[each.own] for each in odds])


def first_chances(odds: Sequence[Odds]) -> list[float]:
    """Return, for each robot, the chance that it gets so far and none before it in the list."""
    if _tying(odds):
        weights, chances = by_draw(odds)
        chances[1:] *= (1 - chances[:-1]).cumprod(axis=0)
        return list(map(float, chances @ weights))
    firsts, missed = [], 1.0
    for each in odds:
        firsts.append(each.chance * missed)
        missed *= 1 - each.chance
    return firsts


def chance_of_none(odds: Sequence[Odds]) -> float:
    """Return the chance that none of some robots gets so far."""
    if _tying(odds):
        weights, chances = by_draw(odds)
        return min(1.0, float((1 - chances).prod(axis=0) @ weights))
    return math.prod(1 - each.chance for each in odds)


def chance_of_any(odds: Sequence[Odds]) -> float:
    """Return the chance that at least one of some robots gets so far."""
    return 1 - chance_of_none(odds)


def chance_of_all(odds: Sequence[Odds]) -> float:
    """Return the chance that each of some robots gets so far."""
    if draws := _tying(odds):
        return math.prod(each.own for each in odds) * draws.spared(
            joined(*(each.survivals for each in odds)))
    return math.prod(each.chance for each in odds)
