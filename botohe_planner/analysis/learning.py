"""A mission with the risks that earlier runs have shown. docs/learning.md has the method."""
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
import dataclasses
from dataclasses import dataclass
from itertools import groupby, pairwise
import math
import random

from ..model import Mission, Position
from ..model.draws import Draws
from ..model.evidence import Evidence, LossEvidence, TripEvidence
from ..model.paths import Step
from .inference import Inference
from .posterior import LEAST_RISK, Prior

# The ends of an arc may have moved by this much, or by half its length, and it is still the same.
_MOVED_METRES = 1.0

_RISK_DIGITS = 4


@dataclass(frozen=True)
class Change:
    """One arc, with all the evidence that there is of it so far."""

    step: Step
    #: The survival on the first map, in the mission that was given, and in the new one.
    prior: float
    before: float
    after: float
    crossings: int
    #: A loss that may have been elsewhere counts in part.
    losses: float


@dataclass(frozen=True)
class Lesson:
    """The outcome of `learn`."""

    mission: Mission
    #: The arcs whose survival has changed, by most first.
    changes: tuple[Change, ...]
    #: The arcs that were edited after they had been learned, and so begin afresh.
    edited: tuple[Step, ...]
    inference: Inference

    def interval(self, step: Step) -> tuple[float, float] | None:
        """Return the 5th and 95th percentiles of an arc, if either direction has evidence."""
        belief = self.inference.belief(step)
        return (belief.quantile(0.05), belief.quantile(0.95)) if belief else None


def learn(
    mission: Mission, trips: Iterable[TripEvidence], *, explore: int | None = None,
    prior: Prior | None = None,
) -> Lesson:
    """Add trips to a mission's evidence, and give each arc the mean of its posterior.

    With a seed to ``explore``, each gets a draw from it. The result depends neither on the order
    of the trips nor on how many calls they came in, and a trip that is known changes nothing.
    """
    survivals, edited = _first_map(mission)
    known = {trip.key: restricted(trip, lambda step: step in survivals and step not in edited,
                                  survivals) for trip in mission.evidence.trips}
    for trip in trips:
        if is_news(trip, known):
            known[trip.key] = trip
    inference = Inference(survivals, (known[key] for key in sorted(known)), prior or Prior())
    found = ({step: inference.mean(step) for step in survivals} if explore is None
             else _drawn(inference, explore))
    learned = {step: rounded for step, survival in found.items() if survival != survivals[step]
               and (rounded := _rounded(survival)) != _rounded(survivals[step])}
    result = mission.replace(
        arcs=[arc if (survival := learned.get(step, survivals[step])) == arc.survival
              else dataclasses.replace(arc, survival=survival)
              for step, arc in mission.arc.items()],
        evidence=Evidence(tuple(known.values()), {
            step: (survivals[step], survival) for step, survival in learned.items()}))
    return Lesson(result, _changes(mission, result, survivals, inference), tuple(sorted(edited)),
                  inference)


def is_news(trip: TripEvidence, known: Mapping[tuple[str, str, float], TripEvidence]) -> bool:
    """Tell whether a trip adds to those that are known by their keys, or replaces one."""
    if trip.key in known:
        return trip.records > known[trip.key].records
    return bool(trip.crossed or trip.losses)


def _first_map(mission: Mission) -> tuple[dict[Step, float], set[Step]]:
    """Return the survivals before any learning, and the arcs that somebody has edited since."""
    survivals, edited = {step: arc.survival for step, arc in mission.arc.items()}, set()
    for step, (prior, learned) in mission.evidence.priors.items():
        if step in survivals and math.isclose(survivals[step], learned, rel_tol=1e-9):
            survivals[step] = prior
        elif step in survivals:
            edited.add(step)
    return survivals, edited


def _drawn(inference: Inference, seed: int) -> dict[Step, float]:
    """The two directions of a passage get the same luck as often as the prior ties them."""
    drawn, prior = {}, inference.prior
    for step, survival in inference.survivals.items():
        passage = f'{seed} {sorted(step)}'
        is_tied = random.Random(f'{passage} tied').random() < prior.symmetry
        luck = random.Random(passage if is_tied else f'{seed} {step}')
        belief = inference.belief(step)
        drawn[step] = belief.quantile(luck.random()) if belief else prior.draw(survival, luck)
    return drawn


def _rounded(survival: float) -> float:
    """Keep a few digits of the risk. No arc becomes impassable."""
    risk = float(f'{1 - survival:.{_RISK_DIGITS}g}')
    return max(LEAST_RISK, round(1 - risk, 9))


def _changes(
    before: Mission, after: Mission, priors: Mapping[Step, float], inference: Inference,
) -> tuple[Change, ...]:
    losses, changes = inference.losses(), []
    for step, arc in after.arc.items():
        if arc.survival != before.arc[step].survival:
            changes.append(Change(
                step, priors[step], before.arc[step].survival, arc.survival,
                inference.crossings[step], losses.get(step, 0.0)))
    return tuple(sorted(changes, key=lambda change: -abs(change.after - change.before)))


def is_same_arc(mission: Mission, step: Step, ends: Sequence[Position | None]) -> bool:
    """Tell whether a mission has an arc of another map, whose nodes were at ``ends`` there."""
    if step not in mission.arc:
        return False
    reach = max(_MOVED_METRES, mission.length(mission.arc[step]) / 2)
    return not mission.has_positions or all(
        here is None or there is None or math.dist(here, there) <= reach
        for here, there in zip((mission.node[node].position for node in step), ends))


def on_map(mission: Mission, trip: TripEvidence, flown: Mission) -> TripEvidence:
    """Return what a trip that was made on the map ``flown`` shows of a mission's arcs."""
    def matches(step: Step) -> bool:
        return is_same_arc(mission, step, [
            flown.node[node].position if flown.has_positions and node in flown.node else None
            for node in step])

    return restricted(_with_later_hazards(mission, trip, flown), matches, {
        step: flown.arc[step].survival for loss in trip.losses for step in loss.arcs
        if step in flown.arc})


def _with_later_hazards(mission: Mission, trip: TripEvidence, flown: Mission) -> TripEvidence:
    """Let the shared hazards that were put on the map after a trip take their share of blame."""
    known = {hazard.name for hazard in flown.shared_hazards}
    draws = Draws([hazard for hazard in mission.shared_hazards if hazard.name not in known])
    return dataclasses.replace(trip, losses=tuple(
        LossEvidence(loss.arcs, loss.spared * draws.along(loss.arcs)[-1].spared)
        for loss in trip.losses))


def restricted(
    trip: TripEvidence, keeps: Callable[[Step], bool], survivals: Mapping[Step, float],
) -> TripEvidence:
    """Return a trip with only some arcs. The others' ``survivals`` may explain a loss."""
    losses = []
    for loss in trip.losses:
        others = math.prod(survivals.get(step, 1.0) ** trip.risk_factor
                           for step in loss.arcs if not keeps(step))
        if kept := tuple(filter(keeps, loss.arcs)):
            losses.append(LossEvidence(kept, loss.spared * others))
    crossed = (piece for nodes in trip.crossed for piece in _pieces(nodes, keeps))
    return dataclasses.replace(trip, crossed=tuple(crossed), losses=tuple(losses))


def _pieces(nodes: Sequence[str], keeps: Callable[[Step], bool]) -> Iterator[tuple[str, ...]]:
    for is_kept, group in groupby(pairwise(nodes), keeps):
        if is_kept:
            steps = list(group)
            yield steps[0][0], *(target for _, target in steps)
