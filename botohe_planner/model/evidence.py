"""What a mission's survivals were learned from, so that learning can go on where it stopped.

No search reads it, and it is no part of the digest.
"""
from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class LossEvidence:
    """A robot was to drive these arcs, as (source, target), and did not get to their end."""

    arcs: tuple[tuple[str, str], ...]
    #: The chance that all else spared it, such as hazards by the second.
    spared: float = 1.0


@dataclass(frozen=True)
class TripEvidence:
    """What one robot has shown in one run of a mission."""

    mission_id: str
    robot: str
    risk_factor: float = 1.0
    #: How far into its journal this goes. Of two accounts of a trip, the one that goes further
    #: replaces the other.
    records: int = 0
    #: The stretches that it drove unharmed, as their nodes.
    crossed: tuple[tuple[str, ...], ...] = ()
    losses: tuple[LossEvidence, ...] = ()

    @property
    def key(self) -> tuple[str, str, float]:
        """What two accounts of one trip have in common."""
        return self.mission_id, self.robot, self.risk_factor


@dataclass(frozen=True)
class Evidence:
    """All that one mission has learned from. It is false if there is nothing."""

    trips: tuple[TripEvidence, ...] = ()
    #: For each arc that learning has changed: the survival that the map gave it, and the new one.
    priors: Mapping[tuple[str, str], tuple[float, float]] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.trips or self.priors)
