"""What the open mission has shown of the shared hazards. The next mission draws them anew."""
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ...model import Mission
from ...model.paths import Step
from ...model.shared_hazards import KnownLoss


@dataclass(frozen=True)
class Rating:
    """It is false until a robot has crossed a hazard, or been lost in one."""

    #: The chances that differ from the map's, before the ``losses`` that several may have caused.
    chances: Mapping[str, float] = field(default_factory=dict)
    losses: tuple[KnownLoss, ...] = ()
    #: The chance that the operator was last told of, for each hazard that has changed much.
    told: Mapping[str, float] = field(default_factory=dict)
    #: The arcs that are closed since they would probably take a robot, and those of which the
    #: operator has said that they are open all the same. No junction has cut either.
    barred: frozenset[Step] = frozenset()
    reopened: frozenset[Step] = frozenset()

    def __bool__(self) -> bool:
        return self != Rating()

    def applied_to(self, mission: Mission) -> Mission:
        """Return a mission with its hazards' present chances."""
        if not (self.chances or self.losses):
            return mission
        return mission.with_hazards(
            [replace(hazard, chance=self.chances.get(hazard.name, hazard.chance))
             for hazard in mission.shared_hazards], self.losses)
